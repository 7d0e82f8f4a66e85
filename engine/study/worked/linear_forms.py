"""Linear systems with constant coefficients, forced or not, by the Laplace transform."""

import sympy as sp
from sympy.simplify.fu import TR8

from phaseplane.engine.study.worked.forms import either_root
from phaseplane.engine.study.worked.problems import Problem, Shorthand, Solved
from phaseplane.engine.study.worked.symbolic import Expr, Model
from phaseplane.engine.study.worked.tools import ROUGH, gathered

_MOST_VARIABLES = 6


def linear_system(problem: Problem) -> Solved | None:
    variables, t = list(problem.rates), problem.time
    rates = sp.Matrix(list(problem.rates.values()))
    matrix = rates.jacobian(variables).applyfunc(sp.expand)
    if len(variables) > _MOST_VARIABLES or matrix.has(t, *variables) or rates.has(*ROUGH):
        return None
    s, elapsed = sp.Dummy(), sp.Dummy(positive=True)
    forcing = rates.xreplace(dict.fromkeys(variables, sp.S.Zero))
    pushes = forcing.subs(t, elapsed + problem.start_time)
    transformed = pushes.applyfunc(lambda push: _transform(push, elapsed, s))
    if not all(entry.is_rational_function(s) for entry in transformed):
        return None
    shifted = s * sp.eye(len(variables)) - matrix
    start = sp.Matrix([problem.start[x] for x in variables])
    tops = shifted.adjugate(method="berkowitz") * (start + transformed)
    bottom = shifted.det(method="berkowitz")
    formulas, names = {}, Shorthand(problem.model)
    for x, top in zip(variables, tops, strict=True):
        terms = sp.Add.make_args(sp.apart(sp.cancel(top / bottom), s))
        parts = [_inverse(term, s, elapsed, problem.model, names) for term in terms]
        if any(part is None for part in parts):
            return None
        formula = gathered(sp.Add(*parts), (elapsed,))
        formulas[x] = formula.xreplace({elapsed: problem.elapsed})
    return Solved(formulas, "forced" if any(forcing) else "system", names.where)


def _transform(push: Expr, t: Expr, s: Expr) -> Expr:
    if not push.has(t):
        return push / s
    return sp.laplace_transform(sp.expand(TR8(push)), t, s, noconds=True)


def _inverse(fraction: Expr, s: Expr, t: Expr, model: Model, names: Shorthand) -> Expr | None:
    """The function whose transform is this partial fraction, if its poles are within reach."""
    if fraction == 0:
        return fraction
    top, bottom = sp.fraction(sp.factor(fraction))
    scale, bottom = bottom.as_independent(s, as_Add=False)
    base, power = bottom.as_base_exp()
    polynomial = sp.Poly(base, s)
    top = sp.expand(top) / scale / polynomial.LC() ** power
    _, *lower = (sp.factor(c / polynomial.LC()) for c in polynomial.all_coeffs())
    if len(lower) == 1:
        return top * t ** (power - 1) * sp.exp(-lower[0] * t) / sp.factorial(power - 1)
    if len(lower) != 2:
        return None
    centre = -lower[0] / 2
    square = sp.factor(lower[1] - centre**2)
    turning, w = model.value(square).real > 0, sp.Dummy()
    wave = sp.sin(w * t) / w if turning else (sp.exp(w * t) - sp.exp(-w * t)) / (2 * w)
    for k in range(1, power):  # differentiating by w raises the power of the denominator
        wave = wave.diff(w) / (2 * k * w) * (-1 if turning else 1)
    formula = (top.diff(s) * wave.diff(t) + top.subs(s, centre) * wave) * sp.exp(centre * t)
    if not turning:
        formula = sp.powsimp(sp.expand_mul(formula, deep=True))
        formula = formula.replace(sp.exp, lambda exponent: sp.exp(sp.collect(exponent, t)))
    root = either_root(square if turning else -square)
    if not root.is_rational_function():
        root = names.of(root, *(("omega", "Omega") if turning else ("mu", "nu")))
    return formula.xreplace({w: root})
