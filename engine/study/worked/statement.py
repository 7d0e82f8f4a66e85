"""The system as it was understood, and its nullclines."""

import sympy as sp

from phaseplane.engine.language.names import latex_name
from phaseplane.engine.study.worked.content import Caveat, Heading, Maths, Run, say, show
from phaseplane.engine.study.worked.findings import Found, Writing
from phaseplane.engine.study.worked.forms import factored, tidy, zero_factors
from phaseplane.engine.study.worked.printing import latex, latex_number
from phaseplane.engine.study.worked.symbolic import Expr, Model, exact, symbol
from phaseplane.engine.study.worked.tools import rate_of

_MOST_SHOWN = 24


def write(model: Model, found: Found) -> Writing:
    system = model.system
    lines = system.reading[:_MOST_SHOWN]
    equations = sum(not name.endswith("'") for name in system.variables)
    yield from map(show, lines[:equations])
    if lines[equations:]:
        yield say("with")
        yield show(*lines[equations:])
    if len(system.reading) > _MOST_SHOWN:
        yield say(f"There are {len(system.reading) - _MOST_SHOWN} more lines like these.")
    if any(name.endswith("'") for name in system.variables) and len(model.variables) <= 6:
        yield say("As a system of first order, with each derivative a variable of its own:")
        yield show(*(f"{_rate_of(model, v)} = {latex(rate)}" for v, rate in model.rate.items()))
    if system.parameters:
        yield say("The present values of the parameters are")
        yield show(*(f"{latex_name(k)} = {_typed(v)}" for k, v in system.parameters.items()))
    if system.has_initial_values and len(model.variables) <= _MOST_SHOWN:
        start, pairs = latex(model.start_time), model.start.items()
        yield say(
            "The initial values" + " of the first solution" * (len(system.initial) > 1) + " are"
        )
        yield show(*(rf"{latex(v)}({start}) = {_as_typed(value)}" for v, value in pairs))
    if not model.autonomous:
        yield say(
            "The rates depend on ",
            Maths(latex(model.time)),
            ", so the system is not autonomous: its direction field changes as it runs, and the "
            "analysis by nullclines, equilibria and eigenvalues does not apply.",
        )
    elif 1 < len(model.variables) <= 4:
        yield from _nullclines(model)


def _typed(value: float) -> str:
    fraction = exact(value)
    return (
        latex(fraction) if 2 < fraction.q < 1000 and 10**6 % fraction.q else latex_number(value, 8)
    )


def _as_typed(value: Expr) -> str:
    return _typed(float(value)) if value.is_Rational else latex(value)


def _rate_of(model: Model, variable: Expr) -> str:
    if any(name.endswith("'") for name in model.system.variables):
        return rate_of(model, variable)
    return latex(symbol(variable.name + "'"))


def _nullclines(model: Model) -> Writing:
    rates = [factored(rate, model.variables) for rate in model.rates]
    if not model.agrees(rates, model.engine_rates):
        yield Caveat("The factored rates could not be checked numerically, so they are left out.")
        return
    yield Heading(("Nullclines",))
    yield say("A variable is momentarily at rest where its rate, or a factor of it, vanishes.")
    for variable, rate in zip(model.variables, rates, strict=True):
        name, factors = Maths(latex(variable)), zero_factors(rate, model.variables)
        yield show(f"{_rate_of(model, variable)} = {latex(rate)}" + " = 0" * bool(factors))
        if not factors:
            where = "everywhere" if rate == 0 else "nowhere"
            yield say("So ", name, f" is at rest {where}.")
            continue
        runs: list[Run] = []
        for factor in sorted(factors, key=sp.count_ops):
            runs += [" together with ", Maths(_solved(factor, model.variables))]
        runs[2:-2:2] = [", "] * len(runs[2:-2:2])
        yield say("The ", name, "-nullcline is ", *runs[1:], ".")


def _solved(factor: Expr, variables: tuple[Expr, ...]) -> str:
    """The curve as a graph, where it is one."""
    if isinstance(factor, sp.sin | sp.cos):
        angle = r"n\pi" if isinstance(factor, sp.sin) else r"\frac{\pi}{2} + n\pi"
        return rf"{latex(factor.args[0])} = {angle}\ (n = 0, \pm 1, \ldots)"
    graphs = []
    for variable in reversed(variables):
        slope = factor.diff(variable)
        if slope and not slope.has(variable) and factor.is_polynomial(variable):
            rest = factor.xreplace({variable: sp.S.Zero})
            # Dividing by the slope must not lose a point at which both vanish.
            if len(variables) == 2 or not slope.has(*variables):
                graphs.append((variable, tidy(-rest / slope)))
    if not graphs:
        return f"{latex(factor)} = 0"
    variable, height = min(graphs, key=lambda graph: sp.count_ops(graph[1]) // 6)
    return f"{latex(variable)} = {latex(height)}"
