"""Closed-form solutions of single equations, and of systems that come down to them."""

from collections.abc import Iterator

import sympy as sp

from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.problems import Problem, Solved
from phaseplane.engine.study.worked.quadratics import quadratic
from phaseplane.engine.study.worked.symbolic import Expr
from phaseplane.engine.study.worked.tools import antiderivative, coefficients, gathered


def one_by_one(problem: Problem) -> Iterator[Solved]:
    """Candidates, where each rate needs only its own variable and those already solved."""
    if not problem.rates:
        yield Solved({}, "")
    for x, rate in problem.rates.items():
        if rate.has(*(set(problem.rates) - {x})):
            continue
        for solved in _single(rate, x, problem):
            first = solved.written_out()
            rest = {y: g.xreplace(first) for y, g in problem.rates.items() if y != x}
            if not rest:
                yield solved
            for later in one_by_one(problem._replace(rates=rest)) if rest else ():
                yield Solved(first | later.written_out(), "cascade")
        return


def _single(rate: Expr, x: Expr, problem: Problem) -> Iterator[Solved]:
    t, x0, zero = problem.time, problem.start[x], sp.S.Zero
    powers = _powers(rate, x)
    if powers is not None and set(powers) <= {0, 1}:
        formula = _linear(powers.get(1, zero), powers.get(0, zero), x0, t, problem.start_time)
        if formula is not None:
            yield Solved({x: formula}, "linear" if 1 in powers else "quadrature")
    elif sp.cancel(rate.xreplace({x: x0})) == 0:
        yield Solved({x: x0}, "rest")
    elif powers is not None and set(powers) <= {0, 1, 2} and not rate.has(t):
        yield quadratic(problem, x, *(powers.get(k, zero) for k in (2, 1, 0)))
    else:
        if powers is not None and len(set(powers) - {1}) == 1:
            for formula in _bernoulli(powers, x0, problem):
                yield Solved({x: formula}, "bernoulli" if 1 in powers else "separable")
        if (formula := _sine(rate, x, problem)) is not None:
            yield Solved({x: formula}, "separable")
        if (sides := separated(rate, x, problem)) is not None:
            for formula in _inverses(*sides, x):
                yield Solved({x: formula}, "separable")


def _bernoulli(powers: dict[Expr, Expr], x0: Expr, problem: Problem) -> Iterator[Expr]:
    """Each branch of the solution of x′ = p(t) x + q(t) xⁿ."""
    (power,) = set(powers) - {1}
    m, t = 1 - power, problem.time
    u = _linear(m * powers.get(1, sp.S.Zero), m * powers[power], x0**m, t, problem.start_time)
    if u is None:
        return
    if x0.free_symbols and m.is_Integer and abs(m) > 1:  # right for a start of either sign
        yield x0 * gathered(u / x0**m, (t,)) ** (1 / m)
    yield from (u ** (1 / m), -(u ** (1 / m)), -((-u) ** (1 / m)))


def _powers(rate: Expr, x: Expr) -> dict[Expr, Expr] | None:
    """The coefficient of each power of x, if the rate is a sum of powers."""
    powers: dict[Expr, Expr] = {}
    for key, coefficient in coefficients(rate, (x,)).items():
        scale, power = sp.powsimp(sp.expand_power_base(key, force=True)).as_coeff_exponent(x)
        if scale.has(x) or power.has(x):
            return None
        powers[power] = sp.factor(powers.get(power, 0) + scale * coefficient)
    return {power: value for power, value in powers.items() if value != 0}


def _linear(p: Expr, q: Expr, x0: Expr, t: Expr, t0: Expr) -> Expr | None:
    """The solution of x′ = p(t) x + q(t)."""
    if p != 0 and not p.has(t) and not q.has(t):
        rest = sp.factor(-q / p)
        return rest + (x0 - rest) * sp.exp(p * (t - t0))
    if (exponent := antiderivative(p, t)) is None:
        return None
    growth = sp.powsimp(sp.expand(sp.exp(exponent), power_base=False))
    if (gain := antiderivative(sp.powsimp(sp.expand(q / growth)), t)) is None:
        return None
    constant = (x0 / growth - gain).subs(t, t0)
    return sp.powsimp(gathered(growth * gain + constant * growth, (t,)))


def _sine(rate: Expr, x: Expr, problem: Problem) -> Expr | None:
    """The solution of x′ = k sin x, on the turn of the circle where it starts."""
    pace, x0 = rate / sp.sin(x), problem.start[x]
    if pace.has(x, problem.time):
        return None
    turns = x0 - 2 * sp.atan(sp.tan(x0 / 2))
    if x0.is_number:
        turns = 2 * sp.pi * sp.floor(x0 / (2 * sp.pi) + sp.S.Half)
    growth = sp.exp(pace * problem.elapsed)
    return turns + 2 * sp.atan(sp.tan(x0 / 2) * growth)


def separated(rate: Expr, x: Expr, problem: Problem) -> tuple[Expr, Expr] | None:
    """The sides of the implicit solution G(x) = G(x₀) + ∫h dt, where the rate is h(t)/G′(x)."""
    t = problem.time
    pace, shape = sp.factor(sp.expand_power_exp(rate)).as_independent(x, as_Add=False)
    if shape.has(t):
        return None
    left, right = antiderivative(1 / shape, x), antiderivative(pace, t)
    if left is None or right is None:
        return None
    return left, right - right.subs(t, problem.start_time) + left.subs(x, problem.start[x])


def _inverses(left: Expr, right: Expr, x: Expr) -> list[Expr]:
    if left.is_polynomial(x) and sp.degree(left, x) > 2 and left.count(x) > 1:
        return []
    if len({type(call) for call in left.atoms(sp.Function) if call.has(x)}) > 1:
        return []
    level, unknown = sp.Dummy(), sp.Dummy()
    equation = left.xreplace({x: unknown}) - level
    roots = attempt(1.5, sp.solve, equation, unknown, check=False, simplify=False, cubics=False)
    return [sp.powsimp(sp.expand_power_exp(r.xreplace({level: right}))) for r in roots or ()]
