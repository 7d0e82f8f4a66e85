"""Conserved totals, first integrals, potentials and Dulac functions, by direct methods."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from phaseplane.engine.study.worked.symbolic import Expr, Model
from phaseplane.engine.study.worked.tools import (
    ROUGH,
    antiderivative,
    coefficients,
    gathered,
    vanishes,
    with_plain_logarithms,
)

_SMOOTH = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.asinh, sp.erf)


class Integral(NamedTuple):
    formula: Expr
    method: str  # hamiltonian, separable, factor, energy or combination
    pair: tuple[Expr, ...] = ()
    detail: Expr = None  # the slope dy/dx, or the integrating factor


def totals(model: Model) -> list[Expr]:
    """A basis of the linear combinations of the variables that never change."""
    return constant_combinations(model, model.variables) if len(model.variables) > 1 else []


def relaxing_totals(model: Model) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Each total z of several variables, with its k > 0 and its limit, where z′ = k (limit − z)."""
    variables = model.variables
    columns = [coefficients(rate, variables) for rate in model.rates]
    if all(column.keys() <= {1, *variables} for column in columns):
        return  # a linear system is solved outright
    losses = (-column.get(x, sp.S.Zero) for x, column in zip(variables, columns, strict=True))
    for pace in dict.fromkeys(term for loss in losses for term in (loss, *sp.Add.make_args(loss))):
        if model.sign(pace) != 1:
            continue
        shifted = [
            {**column, sp.S.One: 0, x: column.get(x, 0) + pace}
            for x, column in zip(variables, columns, strict=True)
        ]
        for weighted in _cancelling(model, variables, shifted):
            if len(weighted.free_symbols & set(variables)) > 1:
                total = gathered(sp.numer(sp.together(weighted)), variables)  # βy + c
                supplies = zip(variables, columns, strict=True)
                supply = sp.Add(*(total.diff(x) * column.get(1, 0) for x, column in supplies))
                yield total, pace, sp.factor(supply / pace)


def constant_combinations(model: Model, candidates: Sequence[Expr]) -> list[Expr]:
    """The sums of candidates, with weights in the parameters, in whose rate every term cancels."""
    rates = [sp.Add(*(c.diff(x) * f for x, f in model.rate.items())) for c in candidates]
    columns = [coefficients(rate, (*model.variables, model.time)) for rate in rates]
    return _cancelling(model, candidates, columns)


def _cancelling(
    model: Model, candidates: Sequence[Expr], columns: Sequence[Mapping[Expr, Expr]]
) -> list[Expr]:
    """The sums of candidates whose weights make their columns of coefficients add up to nothing."""
    keys = list(dict.fromkeys(key for column in columns for key in column))
    matrix = sp.Matrix([[column.get(key, 0) for column in columns] for key in keys])
    generic = {p: sp.Rational(sp.prime(k + 7), 13) for k, p in enumerate(model.parameters)}
    numbers = np.array(matrix.xreplace(generic), dtype=complex)
    if np.isfinite(numbers).all() and np.linalg.matrix_rank(numbers) == len(candidates):
        return []
    sums = []
    for weights in matrix.nullspace(simplify=sp.cancel):
        first = next(weight for weight in weights if weight != 0)
        terms = zip(weights, candidates, strict=True)
        sums.append(sp.Add(*(sp.factor(weight / first) * c for weight, c in terms)))
    return sums


def potential(variables: Sequence[Expr], gradient: Sequence[Expr]) -> Expr | None:
    """The function with this gradient, if there is one."""
    pairs = list(zip(variables, gradient, strict=True))
    for (x, f), (y, g) in itertools.combinations(pairs, 2):
        if not vanishes(f.diff(y) - g.diff(x)):
            return None
    total = sp.S.Zero
    for x, slope in pairs:
        part = antiderivative(sp.cancel(slope - total.diff(x)), x)
        if part is None:
            return None
        total += part
    return gathered(total, variables)


def planar_integrals(x: Expr, y: Expr, f: Expr, g: Expr) -> Iterator[Integral]:
    """Candidates for a first integral of x′ = f, y′ = g, the most telling first."""
    if (energy := potential((x, y), (-g, f))) is not None:
        yield Integral(energy, "hamiltonian", (x, y))
    if f == 0 or g == 0:
        return
    slope = sp.factor(g / f)
    if (formula := _separated(x, y, slope)) is not None:
        yield Integral(formula, "separable", (x, y), slope)
    top, bottom = sp.fraction(slope)
    for factor in _integrating_factors(x, y, bottom, top):
        if (formula := potential((x, y), (-factor * top, factor * bottom))) is not None:
            yield Integral(_upright(formula), "factor", (x, y), sp.factor(factor * bottom / f))


def _separated(x: Expr, y: Expr, slope: Expr) -> Expr | None:
    across, rest = slope.as_independent(y, as_Add=False)
    if rest.has(x):
        return None
    left, right = antiderivative(1 / rest, y), antiderivative(across, x)
    if left is None or right is None:
        return None
    difference = with_plain_logarithms(left, y) - with_plain_logarithms(right, x)
    return _upright(gathered(difference, (x, y)))


def _upright(formula: Expr) -> Expr:
    """The sign for which most terms other than logarithms are positive."""
    plain = [term for term in sp.Add.make_args(formula) if not term.has(sp.log)]
    negative = sum(term.could_extract_minus_sign() for term in plain)
    return -formula if 2 * negative > len(plain) else formula


def _integrating_factors(x: Expr, y: Expr, f: Expr, g: Expr) -> Iterator[Expr]:
    """Functions of x alone, of y alone, or products of powers, that remove the divergence."""
    divergence = f.diff(x) + g.diff(y)
    for own, other, rate in ((x, y, f), (y, x, g)):
        if not vanishes((divergence / rate).diff(other)):
            continue
        if (exponent := antiderivative(sp.cancel(-divergence / rate), own)) is not None:
            yield sp.powsimp(sp.Mul(*map(_exponential, sp.Add.make_args(exponent))))
    a, b = sp.Dummy(), sp.Dummy()
    equations = coefficients(a * f * y + b * g * x + divergence * x * y, (x, y)).values()
    for first, second in sp.linsolve(list(equations), a, b):
        yield (x**first * y**second).xreplace({a: 0, b: 0})


def _exponential(term: Expr) -> Expr:
    power, rest = term.as_independent(sp.log, as_Add=False)
    return rest.args[0] ** power if isinstance(rest, sp.log) else sp.exp(term)


def spatial_integrals(model: Model, sums: Sequence[Expr]) -> Iterator[Integral]:
    """Candidates with three or more variables. `sums` are the conserved totals."""
    variables, rates = model.variables, model.rate
    positions = [x for x in variables if rates[x] in rates]
    forces = [rates[rates[x]] for x in positions]
    speeds = [rates[x] for x in positions]
    newtonian = 2 * len(positions) == len(variables) and not sp.Tuple(*forces).has(*speeds)
    if newtonian and (height := potential(positions, [-force for force in forces])) is not None:
        yield Integral(height + sum(speed**2 / 2 for speed in speeds), "energy")
    named = {total: sp.Dummy(real=True) for total in sums}
    back = {dummy: total for total, dummy in named.items()}
    for x, y in itertools.combinations(variables, 2):
        if rates[x] == 0:
            continue
        ratio = (rates[y] / rates[x]).subs(named)
        if all(vanishes(ratio.diff(z)) for z in variables if z not in (x, y)):
            slope = sp.factor(ratio)
            if slope != 0 and (formula := _separated(x, y, slope)) is not None:
                yield Integral(formula.xreplace(back), "separable", (x, y), slope.xreplace(back))
    squares = [a * b for a, b in itertools.combinations_with_replacement(variables, 2)]
    for extra in ([sp.log(x) for x in variables], squares):
        for formula in constant_combinations(model, [*variables, *extra]):
            yield Integral(formula, "combination")


def is_smooth(model: Model, expression: Expr, unknowns: Sequence[Expr], positive: bool) -> bool:
    """Whether it is surely smooth everywhere, or everywhere that the unknowns are positive."""
    if expression.has(*ROUGH):
        return False
    for part in expression.atoms(sp.Function, sp.Pow):
        whole_power = part.is_Pow and part.exp.is_Integer and part.exp > 0
        if not part.has(*unknowns) or whole_power or isinstance(part, _SMOOTH):
            continue
        if not (part.is_Pow or isinstance(part, sp.log)):
            return False
        if not model.sign(part.args[0], unknowns if positive else ()):
            return False
    return True


def divergence_forms(rates: Mapping[Expr, Expr], weight: Expr) -> Iterator[Expr]:
    """The divergence of the weighted field, in forms of which one may show its sign."""
    whole = gathered(sp.Add(*((weight * rate).diff(x) for x, rate in rates.items())), rates)
    yield whole
    terms = (
        (weight * term).diff(x) for x, rate in rates.items() for term in sp.Add.make_args(rate)
    )
    yield sp.Add(*map(sp.factor, terms))
    yield sp.factor(whole)


def dulac_candidates(x: Expr, y: Expr) -> Iterator[tuple[Expr, bool]]:
    """Weights to try, each with whether its region is the positive quadrant or the whole plane."""
    yield sp.S.One, False
    for weight in (sp.S.One, 1 / (x * y), 1 / y, 1 / x, 1 / (x * y**2), 1 / (x**2 * y)):
        yield weight, True
