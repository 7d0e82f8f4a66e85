"""The solution of x′ = a x² + b x + c, in the form that suits its roots."""

import sympy as sp

from phaseplane.engine.study.worked.forms import either_root
from phaseplane.engine.study.worked.problems import Problem, Shorthand, Solved
from phaseplane.engine.study.worked.symbolic import Expr, Model

_LARGEST_CLEARED = 6  # a larger common denominator reads better as decimals


def quadratic(problem: Problem, x: Expr, a: Expr, b: Expr, c: Expr) -> Solved:
    model, x0, elapsed = problem.model, problem.start[x], problem.elapsed
    middle, square = sp.factor(-b / (2 * a)), sp.factor((b**2 - 4 * a * c) / (4 * a**2))
    names, method = Shorthand(model), "roots"
    if square == 0:
        formula, method = middle + (x0 - middle) / (1 - a * (x0 - middle) * elapsed), "separable"
    elif c == 0:
        capacity, pace = names.of(sp.factor(-b / a), "K", "K_*"), names.of(b, "r", "r_*")
        formula, method = _between(problem, x0, sp.S.Zero, capacity, pace), "logistic"
    elif model.value(square).real < 0:
        width, method = names.of(_positive_root(model, -square), "w", "q"), "tan"
        formula = middle + width * sp.tan(a * width * elapsed + sp.atan((x0 - middle) / width))
    elif x0 == middle:
        width = names.of(_positive_root(model, square), "w", "q")
        formula = middle - width * sp.tanh(a * width * elapsed)
    else:
        roots = _roots(model, names, x, middle, _positive_root(model, square))
        goal, source = roots[::-1] if model.value(a).real > 0 else roots
        pace = names.of(sp.factor(a * (source - goal)), "lambda", "mu")
        formula = _between(problem, x0, source, goal, pace)
    return Solved({x: formula}, method, names.where)


def _positive_root(model: Model, square: Expr) -> Expr:
    root = either_root(square)
    return -root if model.value(root).real < 0 else root


def _roots(model: Model, names: Shorthand, x: Expr, middle: Expr, width: Expr) -> list[Expr]:
    """The greater and the lesser."""
    if middle == 0:
        return [side * names.of(width, "w", "q") for side in (1, -1)]
    roots = [middle + width, middle - width]
    if width.is_rational_function():
        roots = [root if root.is_number else sp.factor(root) for root in roots]
    elif model.value(middle).real > 0:  # the harvest's K(1 ± √(1 − 4H/rK))/2
        share = sp.sqrt(1 - sp.factor(1 - (width / middle) ** 2))
        if sp.count_ops(share) < sp.count_ops(width) and not middle.is_number:
            roots = [middle * (1 + share), middle * (1 - share)]
    stem = x.name if x.name.isalpha() else "x"
    return [names.of(root, f"{stem}_{sign}") for root, sign in zip(roots, "+-", strict=True)]


def _between(problem: Problem, x0: Expr, source: Expr, goal: Expr, pace: Expr) -> Expr:
    """The mean of the two roots, in which the weight of the one that repels fades."""
    gone, left = x0 - source, goal - x0
    if gone.is_number and left.is_number:
        gone, left = sp.S.One, sp.expand(sp.radsimp(left / gone))
        common = sp.ilcm(
            *(sp.denom(n) if n.is_Rational else 1 for n in (left, goal, source * left))
        )
        if common <= _LARGEST_CLEARED:
            gone, left = common * gone, common * left
    elif problem.model.value(gone).real < 0:
        gone, left = -gone, -left
    fading = left * sp.exp(-pace * problem.elapsed)
    top = goal * gone + source * fading
    return (top if goal.is_number else sp.factor_terms(top)) / (gone + fading)
