"""The step that solves the equations in closed form, where they can be."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
import sympy as sp

from phaseplane.engine.study.worked import integrals
from phaseplane.engine.study.worked.closed_forms import one_by_one, separated
from phaseplane.engine.study.worked.content import Maths, Run, say, show
from phaseplane.engine.study.worked.findings import Fact, Found, Writing
from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.linear_forms import linear_system
from phaseplane.engine.study.worked.printing import latex, latex_number, python
from phaseplane.engine.study.worked.problems import Problem, Solved
from phaseplane.engine.study.worked.symbolic import Expr, Model, numeric
from phaseplane.engine.study.worked.tools import (
    ROUGH,
    at_start,
    decimals,
    is_elementary,
    listing,
    maths,
    with_plain_logarithms,
)

_METHODS = {
    "quadrature": "The rate does not depend on the unknown, so integrate it.",
    "linear": "The equation is linear: multiply it by its integrating factor, and integrate.",
    "rest": "The start is an equilibrium, and the solution stays there.",
    "logistic": "The equation is logistic: separate the variables, and use partial fractions.",
    "roots": "The rate is a quadratic with two real roots: separate the variables, and use "
    "partial fractions.",
    "tan": "The rate is a quadratic without real roots: complete the square, and separate the "
    "variables.",
    "bernoulli": "This is a Bernoulli equation: a power of the unknown obeys a linear equation.",
    "separable": "Separate the variables, integrate, and take the branch through the start.",
    "cascade": "The equations can be solved one at a time, each with the help of those before.",
    "system": "The system is linear with constant coefficients, so each eigenvalue gives an "
    "exponential, each complex pair a sine and a cosine, and the start fixes their coefficients.",
    "forced": "The system is linear with constant coefficients, so the solution is a particular "
    "response to the forcing plus the free motion, whose coefficients the start fixes.",
}
_FAR = 7.0  # times a usual start, which may put it on another branch
_LONGEST_SHOWN = 400  # operations in all the formulas together


def write(model: Model, found: Found) -> Writing:
    given = model.start
    general = attempt(5, solve, model, given)
    if general:
        formulas = general.written_out()
        yield Fact("solution", {x.name: python(formulas[x]) for x in model.variables})
    start = given
    if not model.system.has_initial_values:
        start = {x: at_start(model, x) for x in model.variables}
        general = attempt(3, solve, model, start)
    depends = any(e.has(*model.parameters) for e in (*model.rates, *start.values()))
    present = attempt(3, solve, model, start, present=True) if depends else None
    if general and sum(map(sp.count_ops, general.formulas.values())) > _LONGEST_SHOWN and present:
        general = None
    if general:
        yield from _statement(model, general, start, "")
        yield from _formulas(model, general, lambda formula: formula)
    if present:
        if general and general.method == present.method:
            yield say("At the present values,")
        else:
            numbers = {x: decimals(model.now(value)) for x, value in start.items()}
            yield from _statement(model, present, numbers, "At the present values: ")
        yield from _formulas(model, present, decimals)
    if solved := general or present:
        yield from _provisos(model, solved, start, present=not general)
    if len(model.variables) == 1 and not solved:
        yield from _implicit(model, start)
    elif len(model.variables) == 1 and model.autonomous:
        yield from _times(model, start[model.variables[0]])


def solve(model: Model, start: Mapping[Expr, Expr], present: bool = False) -> Solved | None:
    """A solution that has been checked against the engine, in the parameters or at present."""
    put = model.now if present else lambda expression: expression
    rates = dict(zip(model.variables, map(put, model.rates), strict=True))
    rates = {x: _for_amounts(model, x, rate, start[x]) for x, rate in rates.items()}
    if any(rate.has(*ROUGH) for rate in rates.values()):
        return None
    start = {x: put(value) for x, value in start.items()}
    problem = Problem(model, rates, start, put(model.start_time))
    sums = (put(total) for total in integrals.totals(model))
    for solved in _candidates(problem, list(sums)):
        formulas = solved.written_out()
        if all(map(is_elementary, formulas.values())) and _holds(model, start, formulas, present):
            return solved
    return None


def _for_amounts(model: Model, x: Expr, rate: Expr, start: Expr) -> Expr:
    """The rate with x for |x|, where x starts positive and cannot cross zero: growth as x^(2/3)."""
    if (
        not _has_roots(rate, x)
        or rate.subs(x, 0) != 0
        or model.sign(start, start.free_symbols - set(model.parameters)) != 1
    ):
        return rate
    return rate.xreplace({sp.Abs(x): x, sp.sign(x): sp.S.One})


def _has_roots(rate: Expr, x: Expr) -> bool:
    powers = (part for part in rate.atoms(sp.Pow) if part.base in (x, sp.Abs(x)))
    return any(part.exp.is_Rational and 0 < part.exp < 1 for part in powers)


def _candidates(problem: Problem, sums: list[Expr]) -> Iterator[Solved]:
    if all(sp.cancel(rate.xreplace(problem.start)) == 0 for rate in problem.rates.values()):
        yield Solved(problem.start, "rest")
    if len(problem.rates) == 1:
        yield from one_by_one(problem)
    if solved := attempt(4, linear_system, problem):
        yield solved
    if len(problem.rates) == 1:
        return
    if sums:
        order = list(problem.rates)
        (values,) = sp.linsolve([total - total.xreplace(problem.start) for total in sums], *order)
        fixed = {x: value for x, value in zip(order, values, strict=True) if value != x}
        rates = {x: rate.xreplace(fixed) for x, rate in problem.rates.items() if x not in fixed}
        for part in one_by_one(problem._replace(rates=rates)):
            others = {x: value.xreplace(part.formulas) for x, value in fixed.items()}
            yield Solved({**part.formulas, **others}, "total " + part.method, part.where)
    yield from one_by_one(problem)


def _holds(
    model: Model,
    start: Mapping[Expr, Expr],
    formulas: Mapping[Expr, Expr],
    present: bool,
    size: float = 1.0,
) -> bool:
    """Whether the formulas begin at the start, and move at the engine's rates just after it.

    A start that the model leaves open is tried at about this `size`.
    """
    path = [formulas[x] for x in model.variables]
    slopes, agreed = [formula.diff(model.time) for formula in path], 0
    for sample in model.samples(8):
        values = sample | {at_start(model, x).name: size * sample[x.name] for x in model.variables}
        values |= model.system.parameters if present else {}
        begin = numeric(model.start_time, values).real
        first = np.array([numeric(f, values | {model.time.name: begin}) for f in path])
        wanted = np.array([numeric(start[x], values) for x in model.variables])
        values[model.time.name] = begin + sample[model.time.name] / 50
        state = np.array([numeric(formula, values) for formula in path])
        if not np.isfinite([first, wanted, state]).all():
            continue
        if not np.allclose(first, wanted, rtol=1e-9, atol=1e-12):
            return False
        if not np.allclose(state, state.real, rtol=1e-9, atol=1e-12):
            continue  # the solution has already ended
        rates = model.engine_rates(
            values | dict(zip(model.system.variables, state.real, strict=True))
        )
        if not np.isfinite(rates).all():
            continue
        noise = 1e-9 * (1 + np.abs(state).max())
        if not np.allclose([numeric(f, values) for f in slopes], rates, rtol=1e-6, atol=noise):
            return False
        agreed += 1
        if agreed == 3:
            break
    return agreed > 0


def _conditions(model: Model, start: Mapping[Expr, Expr]) -> list[Run]:
    at = latex(model.start_time)
    return [Maths(r",\ ".join(f"{latex(x)}({at}) = {latex(v)}" for x, v in start.items()))]


def _statement(model: Model, solved: Solved, start: Mapping[Expr, Expr], opening: str) -> Writing:
    method = _METHODS.get(solved.method.removeprefix("total "), "")
    if solved.method.startswith("total "):
        method = "Use the conserved total to remove a variable. " + method
    if opening:
        method = opening + method[0].lower() + method[1:]
    yield say(method, " With ", *_conditions(model, start), ",")


def _formulas(model: Model, solved: Solved, style: Callable[[Expr], Expr]) -> Writing:
    time = latex(model.time)
    yield show(
        *(f"{latex(x)}({time}) = {latex(style(solved.formulas[x]))}" for x in model.variables)
    )
    if solved.where:
        yield say("where")
        yield show(*(f"{latex(name)} = {latex(style(value))}" for name, value in solved.where))


def _provisos(model: Model, solved: Solved, start: Mapping[Expr, Expr], present: bool) -> Writing:
    if not model.system.has_initial_values:
        holds = partial(_holds, model, start, solved.written_out(), present)
        if not holds(_FAR):
            yield say("This is one branch: check that it passes through your initial values.")
        elif not (holds(-1) and holds(-_FAR)):
            yield say("This is for positive initial values.")
    for x, rate in model.rate.items():
        if _has_roots(rate, x):
            yield say("This holds only for as long as ", maths(x), " has not reached zero.")


def _implicit(model: Model, start: Mapping[Expr, Expr]) -> Writing:
    (x,), (rate,), t = model.variables, model.rates, model.time
    sides = attempt(2, separated, rate, x, Problem(model, {x: rate}, start, model.start_time))
    if not sides or not model.agrees([sides[1].diff(t) / sides[0].diff(x)], model.engine_rates):
        return
    plain = with_plain_logarithms(sides[0], x)
    sides = plain, sides[1] - sides[0].subs(x, start[x]) + plain.subs(x, start[x])
    left, right = (side.replace(sp.log, lambda a: sp.log(sp.Abs(a))) for side in sides)
    if is_elementary(right):
        yield say("Separate the variables. With ", *_conditions(model, start), ", implicitly,")
        yield show(f"{latex(left)} = {latex(right)}")


def _times(model: Model, start: Expr) -> Writing:
    """The doubling time or half-life of an exponential, and the midpoint of a logistic curve."""
    (x,), (rate,) = model.variables, model.rates
    growth = sp.factor(rate / x)
    if not growth.has(x) and (now := model.value(growth).real):
        time = sp.log(2) / (growth if now > 0 else -growth)
        name = "The doubling time" if now > 0 else "The half-life"
        yield say(name, ", the same from any start, is ", _equals(model, time), ".")
    elif growth.is_polynomial(x) and sp.degree(growth, x) == 1:
        pace = growth.subs(x, 0)
        capacity = sp.factor(-pace / growth.diff(x))
        odds = sp.factor(capacity / start - 1)
        if model.value(pace).real > 0 and model.value(odds).real > 1:
            time = model.start_time + sp.log(odds) / pace
            yield say(
                "Growth is fastest at half the limit, where ",
                *listing([sp.Eq(x, capacity / 2)]),
                ". That is reached at ",
                Maths(f"{latex(model.time)} = {_equals(model, time).latex}"),
                ".",
            )


def _equals(model: Model, formula: Expr) -> Maths:
    number = latex_number(model.value(formula))
    return maths(formula) if formula.is_Rational else Maths(rf"{latex(formula)} \approx {number}")
