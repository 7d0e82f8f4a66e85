"""The step on structure: what is conserved, and what rules out closed orbits."""

from collections.abc import Generator, Sequence

import numpy as np
import sympy as sp

from phaseplane.engine.study.worked import integrals, no_cycles
from phaseplane.engine.study.worked.content import Block, Heading, Maths, Strong, say, show
from phaseplane.engine.study.worked.findings import Fact, Found, Writing
from phaseplane.engine.study.worked.integrals import Integral
from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.printing import latex, latex_number, python
from phaseplane.engine.study.worked.symbolic import Expr, Model, numeric
from phaseplane.engine.study.worked.tools import (
    ROUGH,
    decimals,
    fresh,
    in_equation_order,
    is_elementary,
    maths,
    partial,
    rate_of,
)

_MOST_VARIABLES = 6  # beyond this only totals are sought


def write(model: Model, found: Found) -> Writing:
    size = len(model.variables)
    sums = [total for total in integrals.totals(model) if is_conserved(model, total)]
    rates = model.rate
    fixed: dict[Expr, Expr] = {}
    if sums:
        yield Fact("conserved", [python(total) for total in sums])
        fixed = yield from _totals(model, sums)
        rates = {x: rate.xreplace(fixed) for x, rate in rates.items() if x not in fixed}
    if size == 1 or size > _MOST_VARIABLES or not model.autonomous:
        return
    if any(rate.has(*ROUGH) for rate in model.rates):
        return
    if not sums:
        yield from _relaxing(model)
    gradient = list(no_cycles.gradient(model))
    yield from gradient
    conserved: list[Expr] = []
    more: list[Integral] = []
    attempt(4, _collect_integrals, model, sums, more)
    for number, integral in enumerate(more, 1):
        conserved.append(integral.formula)
        yield Fact("conserved", [python(formula) for formula in (*sums, *conserved)])
        yield from _integral(model, integral, str(number) if len(more) > 1 else "")
    if len(rates) == 2 and not conserved and not gradient:
        yield from no_cycles.dulac(model, rates, fixed)


def is_conserved(model: Model, formula: Expr) -> bool:
    """Whether its gradient is at right angles to the engine's rates, at generic values."""
    gradient, agreed = [formula.diff(x) for x in model.variables], 0
    for values in model.samples(4):
        terms = np.array([numeric(part, values) for part in gradient]) * model.engine_rates(values)
        if np.isfinite(terms).all():
            if abs(terms.sum()) > 1e-9 * np.abs(terms).sum():
                return False
            agreed += 1
    return agreed > 0


def _collect_integrals(model: Model, sums: Sequence[Expr], kept: list[Integral]) -> None:
    """Add independent first integrals to `kept`, where they survive a time-out."""
    variables, values = model.variables, next(model.samples())
    if len(variables) == 2:
        candidates = integrals.planar_integrals(*variables, *model.rates)
    else:
        candidates = integrals.spatial_integrals(model, sums)
    rows = [[numeric(total.diff(x), values) for x in variables] for total in sums]
    while len(rows) < len(variables) - 1 and (candidate := next(candidates, None)):
        row = [numeric(candidate.formula.diff(x), values) for x in variables]
        if (
            is_elementary(candidate.formula)
            and np.isfinite(row).all()
            and np.linalg.matrix_rank(np.array([*rows, row]), tol=1e-9) > len(rows)
            and is_conserved(model, candidate.formula)
        ):
            rows.append(row)
            kept.append(candidate)


def _totals(model: Model, sums: Sequence[Expr]) -> Generator[Block, None, dict[Expr, Expr]]:
    yield Heading(("Conserved totals" if len(sums) > 1 else "A conserved total",))
    yield say("When the rates are added, every term cancels:")
    yield show(*(f"{_rate_of_total(model, total)} = 0" for total in sums))
    levels: list[Expr] = []
    for total in sums:
        given = model.system.has_initial_values
        levels.append(
            total.xreplace(model.start) if given else fresh(model, "N", "M", taken=levels)
        )
    yield say("So each keeps its initial value:" if sums[1:] else "So it keeps its initial value:")
    yield show(
        *(f"{in_equation_order(model, a)} = {latex(b)}" for a, b in zip(sums, levels, strict=True))
    )
    order = model.variables[::-1]
    (solved,) = sp.linsolve([a - b for a, b in zip(sums, levels, strict=True)], *order)
    fixed = {x: value for x, value in zip(order, solved, strict=True) if value != x}
    reduced = [(x, rate.xreplace(fixed)) for x, rate in model.rate.items() if x not in fixed]
    if reduced:
        put = r",\ ".join(f"{latex(x)} = {latex(value)}" for x, value in fixed.items())
        yield say("Putting ", Maths(put), " leaves the reduced system")
        yield show(*(f"{rate_of(model, x)} = {latex(rate)}" for x, rate in reduced))
    return fixed


def _rate_of_total(model: Model, total: Expr) -> str:
    return rf"\frac{{d}}{{d {latex(model.time)}}}\left({in_equation_order(model, total)}\right)"


def _relaxing(model: Model) -> Writing:
    for total, pace, limit in attempt(2, list, integrals.relaxing_totals(model)) or ():
        if not _is_rate(model, pace * (limit - total), total):
            continue
        name = in_equation_order(model, total)
        gap = rf"{latex(limit)} - \left({name}\right)" if limit else name
        factor = rf"\left({latex(pace)}\right)" if pace.is_Add else latex(pace) * (pace != 1)
        yield Heading(("A total that settles",))
        yield say("When the rates are added with these weights, the nonlinear terms cancel:")
        yield show(
            f"{_rate_of_total(model, total)} = {'' if limit else '-'}{factor}"
            rf"\left({gap}\right)"
        )
        yield say(
            "So ",
            Maths(rf"{name} \to {latex(limit)}"),
            " from any start, the difference fading as ",
            maths(sp.exp(-pace * model.time)),
            ". Every equilibrium and every cycle has ",
            Maths(f"{name} = {latex(limit)}"),
            ".",
        )


def _is_rate(model: Model, rate: Expr, total: Expr) -> bool:
    def engine(values: dict[str, float]) -> complex:
        weights = [numeric(total.diff(x), values) for x in model.variables]
        return complex(np.dot(weights, model.engine_rates(values)))

    return model.agrees([rate], engine)


def _integral(model: Model, integral: Integral, number: str) -> Writing:
    formula, rates = integral.formula, model.rate
    name = latex(fresh(model, "H" + number, "Q" + number))
    yield Heading(("A first integral",))
    yield from _derivation(model, integral, name)
    yield show(f"{name} = {latex(formula)}")
    mechanical = integral.method == "hamiltonian" and rates[integral.pair[0]] == integral.pair[1]
    energy = " It is the energy, kinetic plus potential, up to its unit and its zero."
    everywhere = integrals.is_smooth(model, formula, model.variables, positive=False)
    yield say(
        "Along every solution ",
        Maths(rf"\frac{{d {name}}}{{d {latex(model.time)}}} = 0"),
        ", so each orbit lies in a level set of ",
        Maths(name),
        "." if everywhere else ", within any region where it is defined.",
        energy if mechanical or integral.method == "energy" else "",
        " Where the argument of a logarithm is negative, take its absolute value."
        if formula.has(sp.log) and not _stays_positive(model, formula)
        else "",
    )
    present = model.now(formula)
    if present != formula and is_elementary(present):
        yield say("At the present values,")
        yield show(f"{name} = {latex(decimals(present))}")
    level = model.value(formula.xreplace(model.start))
    if model.system.has_initial_values and np.isfinite(level) and not level.imag:
        start = "the first start" if len(model.system.starts) > 1 else "the start"
        yield say(f"On the orbit through {start}, ", Maths(f"{name} = {latex_number(level)}"), ".")
    if mechanical:
        yield from _separatrix(model, integral, name)


def _stays_positive(model: Model, formula: Expr) -> bool:
    """Whether it takes logarithms only of populations, which start positive and cannot reach 0."""
    rates, start = model.rate, model.start
    return all(
        x in rates and model.value(start[x]).real > 0 and rates[x].subs(x, 0) == 0
        for (x,) in (call.args for call in formula.atoms(sp.log))
    )


def _separatrix(model: Model, integral: Integral, name: str) -> Writing:
    """The energy of a pendulum balanced upside down."""
    x, speed = integral.pair
    base, height = integral.formula.subs(speed, 0).as_independent(x, as_Add=True)
    size, wave = height.as_independent(x, as_Add=False)
    pendulum = isinstance(wave, sp.cos | sp.sin) and not wave.args[0].diff(x).has(x)
    if not pendulum or not (sign := model.sign(size)):
        return
    top = base + sign * size
    level = " = ".join(dict.fromkeys([name, latex(top), latex_number(model.value(top))]))
    yield say(
        "The saddles are at the tops of the potential, so the ",
        Strong("separatrices"),
        " that join them have ",
        Maths(level),
        ". Below this level the orbits are closed, and ",
        maths(x),
        " swings to and fro. Above it ",
        maths(speed),
        " never vanishes, and the motion is a rotation.",
    )


def _derivation(model: Model, integral: Integral, name: str) -> Writing:
    if integral.method == "energy":
        yield say("The forces are the gradient of a function of the positions alone, which gives")
        return
    if integral.method == "combination":
        yield say("Every term cancels in the rate of change of")
        return
    x, y = integral.pair
    if integral.method == "separable":
        yield say("Dividing one equation by the other removes the time:")
        yield show(f"{rate_of(model, y, x)} = {latex(integral.detail)}")
        yield say("The variables separate, and integrating both sides gives the constant")
        return
    if integral.method == "factor":
        factor = maths(integral.detail)
        yield say("Times the integrating factor ", factor, ", the field has no divergence. Hence")
        return
    yield say("The divergence is zero, so the system is ", Strong("Hamiltonian"), ":")
    yield show(
        f"{rate_of(model, x)} = {partial(name, y)}", f"{rate_of(model, y)} = -{partial(name, x)}"
    )
    yield say("Integrating these gives")
