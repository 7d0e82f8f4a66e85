"""The linearisation at an exact equilibrium, in formulas that the engine has confirmed."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

from phaseplane.engine.basics import Floats
from phaseplane.engine.study.worked.findings import Rest
from phaseplane.engine.study.worked.forms import cardano, is_long, roots_of, tidy
from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.rests import at, place, present_values, trials
from phaseplane.engine.study.worked.symbolic import Expr, Model, numeric

UNKNOWN = sp.Symbol("(eigenvalue)")


@dataclass(frozen=True)
class Spectrum:
    matrix: Expr
    factors: list[Expr]  # of the characteristic polynomial: monic, and repeated as they divide it
    values: list[Expr] | None
    vectors: list[tuple[Expr, Expr]]  # eigenvalue and eigenvector, where both are short


def free_jacobian(model: Model, fixed: Mapping[Expr, Expr]) -> Expr:
    """The Jacobian of the variables that no total fixes."""
    pairs = [(v, r) for v, r in model.rate.items() if v not in fixed]
    matrix = sp.Matrix([rate.xreplace(fixed) for _, rate in pairs]).jacobian([v for v, _ in pairs])
    return matrix.replace(sp.DiracDelta, lambda *_: sp.S.Zero)


def engine_matrix(model: Model, fixed: Mapping[Expr, Expr], values: dict[str, float]) -> Floats:
    """The engine's Jacobian of the same variables, on the same level."""
    free = [v for v in model.variables if v not in fixed]
    basis = np.array([[float(fixed.get(v, v).diff(u)) for u in free] for v in model.variables])
    values = values | {v.name: numeric(level, values).real for v, level in fixed.items()}
    whole = model.engine_jacobian(values)[[model.variables.index(v) for v in free]]
    return whole @ basis if fixed else whole


def spectrum_at(
    model: Model, fixed: Mapping[Expr, Expr], rest: Rest, *, simplified: bool
) -> Spectrum | None:
    """None where the rates have no derivative, or the engine disagrees."""
    there = dict(zip(model.variables, rest.point, strict=True))
    matrix = free_jacobian(model, fixed).xreplace(there)
    if matrix.has(sp.nan, sp.zoo, sp.oo, sp.Derivative) or _has_a_kink(model, there):
        return None
    if simplified:
        if matrix.has(sp.Abs, sp.sign):
            matrix = model.assuming(lambda m: m.applyfunc(sp.powdenest), matrix)
        matrix = matrix.applyfunc(tidy)
        factors = _factors(matrix)
        values = _eigenvalues(model, factors)
        found = Spectrum(matrix, factors, values, attempt(1.0, _vectors, matrix, values) or [])
    else:
        found = Spectrum(matrix, [], _unsimplified(matrix), [])
    return found if _is_confirmed(model, fixed, rest, found) else None


def _unsimplified(matrix: Expr) -> list[Expr] | None:
    """The eigenvalues by the general formulas, which take no time whatever the entries are."""
    values = []
    for block in matrix.strongly_connected_components():
        part = matrix.extract(block, block)
        if len(block) == 1:
            values.append(part[0])
        elif len(block) == 2:
            a, b, c, d = part
            gap = sp.sqrt((a - d) ** 2 + 4 * b * c)
            values += [(a + d + gap) / 2, (a + d - gap) / 2]
        elif len(block) == 3:
            a, b, c, d, e, f, g, h, i = part
            minors = a * e - b * d + a * i - c * g + e * i - f * h
            determinant = a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
            values += cardano(sp.S.One, -(a + e + i), minors, -determinant)
        else:
            return None
    return values


def _has_a_kink(model: Model, there: dict[Expr, Expr]) -> bool:
    """Whether the slope differs on the two sides of a corner that passes through the point."""
    side = sp.Dummy()
    for step in model.jacobian.atoms(sp.sign, sp.Heaviside):
        on_it = step.args[0].xreplace(there) == 0
        if on_it and model.jacobian.xreplace({step: side}).xreplace(there).has(side):
            return True
    edges = model.jacobian.atoms(sp.core.relational.Relational)
    return any((edge.lhs - edge.rhs).xreplace(there) == 0 for edge in edges)


def _factors(matrix: Expr) -> list[Expr]:
    factors = []
    for block in matrix.strongly_connected_components():
        part = matrix.extract(block, block)
        polynomial = (UNKNOWN * sp.eye(len(block)) - part).det(method="berkowitz")
        pieces = [polynomial]
        if len(block) > 1:
            factored = attempt(1.5, lambda e: sp.factor(sp.cancel(sp.together(e))), polynomial)
            pieces = list(sp.Mul.make_args(polynomial if factored is None else factored))
        for base, power in (piece.as_base_exp() for piece in pieces if piece.has(UNKNOWN)):
            leading, *lower = sp.Poly(base, UNKNOWN).all_coeffs()
            factors += [[sp.S.One, *(tidy(c / leading) for c in lower)]] * int(power)
    return sorted(factors, key=len)


def _eigenvalues(model: Model, factors: list[Expr]) -> list[Expr] | None:
    values = []
    for coefficients in factors:
        if len(coefficients) == 2:
            values.append(tidy(-coefficients[1]))
            continue
        polynomial = sp.Poly(coefficients, UNKNOWN, domain=sp.EX)
        if len(coefficients) > 3 and all(c.is_number for c in coefficients):
            values += sp.Poly([c.evalf(30) for c in coefficients], UNKNOWN).nroots(maxsteps=200)
        elif (roots := roots_of(polynomial)) is None:
            return None
        else:
            values += [_with_i(model, root) for root in roots] if len(roots) == 2 else roots
    return values


def _with_i(model: Model, root: Expr) -> Expr:
    """i√(ac) for √(−ac). The two differ at most in sign, which the other root of the pair has."""
    for part in root.atoms(sp.Pow):
        if part.exp == sp.S.Half and root.count(part) == 1 and model.sign(part.base) == -1:
            nested = any(p != part and p.has(part) for p in root.atoms(sp.Pow))
            if not nested and not model.jacobian.has(part) and root.coeff(part):
                return root.xreplace({part: sp.I * sp.sqrt(-part.base)})
    return root


def _vectors(matrix: Expr, values: list[Expr] | None) -> list[tuple[Expr, Expr]]:
    if not values or not 1 < matrix.rows < 4 or is_long(*values):
        return []
    found = []
    for value in dict.fromkeys(values):
        shifted = (matrix - value * sp.eye(matrix.rows)).applyfunc(tidy)
        if matrix.rows == 2 and not shifted.is_zero_matrix:
            rows = [row for row in shifted.tolist() if any(row)]
            vectors = [min(([b, -a] for a, b in rows), key=lambda v: sum(map(sp.count_ops, v)))]
        else:
            vectors = shifted.nullspace(iszerofunc=lambda e: sp.simplify(e) == 0)
        found += [(value, _plainest(sp.Matrix(vector))) for vector in vectors]
    return [] if any(sp.count_ops(vector) > 30 for _, vector in found) else found


def _plainest(vector: Expr) -> Expr:
    """Whole numbers where possible, and otherwise the shortest multiple."""
    forms = [(vector / entry).applyfunc(tidy) for entry in vector if entry != 0]
    if all(entry.is_Rational for entry in forms[0]):
        return forms[0] * sp.ilcm(*(entry.q for entry in forms[0]))
    # Without denominators it is also a vector at the values where an entry vanishes.
    cleared = [form * sp.lcm([sp.denom(sp.together(e)) for e in form]) for form in forms]
    first, *others = (form.applyfunc(tidy) for form in cleared)
    return min(first, *others, first, key=lambda form: sp.count_ops(form) - 2 * (form is first))


def _is_confirmed(model: Model, fixed: Mapping[Expr, Expr], rest: Rest, found: Spectrum) -> bool:
    agreed = 0
    general = list(trials(model, rest))
    for values in (*general, general[0] | present_values(model, rest)):
        if (point := place(rest, values)) is None:
            continue
        there = at(model, point, values)
        wanted = engine_matrix(model, fixed, there)
        if np.isfinite(wanted).all() and np.abs(model.engine_rates(there)).max() < 1e-6:
            if not _matches(found, wanted, values):
                return False
            agreed += 1
            if agreed == 2:
                return True
    return agreed > 0 or _matches_itself(found, general[0])


def _matches_itself(found: Spectrum, values: dict[str, float]) -> bool:
    """Where the point is never real the engine has no numbers, but the algebra can be checked."""
    matrix = np.array([numeric(e, values) for e in found.matrix]).reshape(found.matrix.shape)
    return bool(np.isfinite(matrix).all()) and _matches(found, matrix, values)


def _matches(found: Spectrum, wanted: Floats, values: dict[str, float]) -> bool:
    def numbers(formulas: Expr) -> Floats:
        return np.array([numeric(formula, values) for formula in formulas])

    size = 1 + np.abs(wanted).max()
    polynomial = np.poly(wanted / size)
    pairs = [(numbers(found.matrix) / size, wanted.ravel() / size)]
    if found.values:
        pairs.append((np.poly(numbers(found.values) / size), polynomial))
    if found.factors:
        product = np.ones(1)
        for factor in found.factors:
            product = np.convolve(product, numbers(factor) / size ** np.arange(len(factor)))
        pairs.append((product, polynomial))
    for value, formula in found.vectors:
        vector = numbers(formula) / (np.abs(numbers(formula)).max() or 1)
        pairs.append((wanted @ vector / size, numeric(value, values) * vector / size))
    return all(np.allclose(got, right, rtol=0, atol=1e-8) for got, right in pairs)
