"""The step that lists the equilibria, and says when each exists and is positive."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from phaseplane.engine.analysis.results import Equilibrium
from phaseplane.engine.basics import Floats
from phaseplane.engine.study.worked.conditions import (
    alternatives,
    either,
    for_real,
    in_words,
    needed,
    signs_in_words,
)
from phaseplane.engine.study.worked.content import Caveat, Maths, Run, say, show
from phaseplane.engine.study.worked.findings import Fact, Found, Rest, Writing
from phaseplane.engine.study.worked.forms import factored, is_long
from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.printing import latex, latex_number, latex_tuple, python
from phaseplane.engine.study.worked.rests import (
    distinct,
    exact_rests,
    fixed_by_totals,
    passes_through,
    place_now,
)
from phaseplane.engine.study.worked.solving import Solver
from phaseplane.engine.study.worked.symbolic import Expr, Model

MOST_LISTED = 16
_MOST_VARIABLES = 8
_SOLVING_SECONDS = 7.0


def write(model: Model, found: Found) -> Writing:
    if not model.autonomous:
        return
    if len(model.variables) > _MOST_VARIABLES:
        yield say(f"With {len(model.variables)} variables, the equilibria are sought numerically.")
        yield from write_numbers(model, found)
        return
    found.fixed = fixed_by_totals(model)
    solver, rests = Solver(model), list[Rest]()

    def gather() -> bool:  # what was found before the time ran out stays in the list
        rests.extend(exact_rests(model, found.fixed, solver))
        return True

    finished = attempt(_SOLVING_SECONDS, gather)
    found.rests = distinct(model, rests)
    others = unexplained(model, found)
    found.complete = bool(finished and solver.complete and not others)
    found.complete &= not _curves_unexplained(model, found)
    yield from facts(found)
    yield from _opening(model, found, solver)
    for index, rest in enumerate(found.rests[:MOST_LISTED]):
        yield from _described(model, rest, name_of(model, index))
    if len(found.rests) > MOST_LISTED:
        yield say(f"The other {len(found.rests) - MOST_LISTED} are not written out.")
    if found.complete:
        general = ", for general values of the parameters" if model.parameters else ""
        yield say(f"There are no {'others' if found.rests else 'equilibria'}{general}.")
    else:
        if not (finished and solver.complete):
            yield Caveat(
                "There may be other solutions, for which no formula was found."
                if found.rests
                else "No formula was found for the solutions of these equations."
            )
        yield from write_numbers(model, found)


def facts(found: Found, spectra: dict[Rest, list[Expr]] | None = None) -> Writing:
    """A periodic family is listed by its member at n = 0, and curves under a key of their own."""
    points, curves = [], []
    for rest in found.rests:
        first, values = dict.fromkeys(rest.integers, sp.S.Zero), (spectra or {}).get(rest)
        entry: dict[str, object] = {
            "point": [python(x.xreplace(first)) for x in rest.point],
            "eigenvalues": values and [python(value.xreplace(first)) for value in values],
        }
        if rest.integers:
            entry |= {"family": [*map(python, rest.point)], "integers": [*map(str, rest.integers)]}
        if rest.free:
            curves.append(entry | {"free": [*map(str, rest.free)]})
        else:
            points.append(entry)
    yield Fact("equilibria", points if found.rests or found.complete else None)
    yield Fact("equilibrium_sets", curves)
    yield Fact("complete", found.complete)


def name_of(model: Model, index: int) -> str:
    """E₁, E₂, … unless the model has an E of its own."""
    taken = {name[0] for name in (*model.system.variables, *model.system.parameters)}
    if len(model.variables) == 1:
        return rf"{{{latex(model.variables[0])}}}^{{*}}_{{{index + 1}}}"
    letter = next((letter for letter in "EPQX" if letter not in taken), r"\mathcal{E}")
    return f"{letter}_{{{index + 1}}}"


def in_numbers(point: Floats) -> str:
    return latex_tuple(map(latex_number, point.tolist()))


def _opening(model: Model, found: Found, solver: Solver) -> Writing:
    if found.fixed:
        yield say("A total is conserved, so we work on the level that the initial values fix:")
        yield show(*(f"{latex(v)} = {latex(value)}" for v, value in found.fixed.items()))
    if len(model.variables) == 1:
        rate = model.rates[0]
        yield say("At an equilibrium the rate vanishes:")
        yield show(f"{latex(factored(rate, model.variables))} = 0")
    else:
        meet = ": it lies on a nullcline of every variable" * (len(model.variables) <= 4)
        runs: list[Run] = [f"At an equilibrium all the rates vanish{meet}."]
        if found.rests:
            runs += [" Points are written as ", Maths(latex_tuple(model.variables)), "."]
        yield say(*runs)
    hard = [e for e in dict.fromkeys(solver.hard) if not is_long(e)][:3]
    if hard and (len(model.variables) > 1 or len(found.rests) > 3):
        yield say("Elimination leaves an equation whose roots have no short formula:")
        yield show(*(f"{latex(equation)} = 0" for equation in hard))


def _described(model: Model, rest: Rest, name: str) -> Writing:
    point = None if rest.free else place_now(model, rest)
    if is_long(*rest.point) and not rest.free:
        if point is None:
            yield say(Maths(name), " is not real at the present values.")
        else:
            now = " (at the present values; its formula is too long to be of use)"
            yield say(Maths(rf"{name} \approx {in_numbers(point)}"), now * bool(model.parameters))
        return
    yield show(f"{name} = {latex_tuple(rest.point)}")
    runs: list[Run] = []
    if rest.free:
        shape = "curve" if len(rest.free) == 1 else "surface"
        straight = all(not x.diff(v).has(*rest.free) for x in rest.point for v in rest.free)
        shape = {"curve": "line", "surface": "plane"}[shape] if straight else shape
        shape = shape if len(rest.free) < 3 else "set"
        runs += [f"This is a whole {shape} of equilibria: ", _names(rest.free)]
        runs += [" may take any value. "]
    if rest.integers:
        runs += ["There is one for every integer ", _names(rest.integers), ". "]
    runs += attempt(1.5, _conditions, model, rest) or []
    if not rest.free and any(x.has(*model.parameters) for x in rest.point if model.parameters):
        if point is None:
            runs += [absence(model, rest)]
        else:
            first: list[Run] = (
                [", with ", _names(rest.integers, " = 0"), ","] if rest.integers else []
            )
            runs += [
                "At the present values",
                *first,
                " ",
                Maths(f"{name} = {in_numbers(point)}"),
                ".",
            ]
    if runs:
        yield say(*runs)


def absence(model: Model, rest: Rest) -> str:
    if any(model.now(x).has(sp.nan, sp.zoo) for x in rest.point):
        return "The present values are a special case, in which this formula is undefined."
    return "At the present values this equilibrium does not exist."


def _names(symbols: Sequence[Expr], each: str = "") -> Maths:
    return Maths(r",\ ".join(latex(s) + each for s in symbols))


def existence(model: Model, rest: Rest) -> tuple[list[Expr], list[Expr] | None]:
    """What must be positive for the point to be real, and then for it to be positive."""
    real = for_real(rest.point)
    real = needed(model, real) or needed(model, real, signed=False) or []
    coordinates = [x for x in rest.point if x != 0]
    if rest.free or rest.integers or not _counts_things(model):
        return real, []
    return real, needed(model, coordinates, real)


def _counts_things(model: Model) -> bool:
    """Whether no variable can turn negative, or some cannot, as with populations."""
    return any(rate.xreplace({x: sp.S.Zero}) == 0 for x, rate in model.rate.items())


def _conditions(model: Model, rest: Rest) -> list[Run]:
    if not any(x.free_symbols for x in rest.point):
        return []
    real, positive = existence(model, rest)
    runs: list[Run] = ["It exists when ", *in_words(model, real), ". "] if real else []
    subject = "The non-zero coordinates are" if 0 in rest.point else "It is"
    if sum(x != 0 for x in rest.point) == 1 and 0 in rest.point:
        subject = "The non-zero coordinate is"
    if positive and (cases := alternatives(model, positive)):
        runs += [f"{subject} positive when ", *either(model, cases, real), ". "]
    elif positive is None and any(model.sign(x) == -1 for x in rest.point) and not real:
        runs += [f"It has a negative coordinate for all {signs_in_words(model)}. "]
    elif positive == [] and not (real or rest.free or rest.integers) and _counts_things(model):
        runs += [f"{subject} positive for all {signs_in_words(model)}. "]
    return runs


def _tolerance(model: Model) -> Floats:
    assert model.analysis
    return np.array([1e-5 * np.ptp(model.analysis.window[v]) for v in model.system.variables])


def _is_explained(model: Model, found: Found, point: Floats, slack: float = 1.0) -> bool:
    values, near = model.system.parameters, slack * _tolerance(model)
    return any(passes_through(model, rest, values, point, near) for rest in found.rests)


def unexplained(model: Model, found: Found) -> list[Equilibrium]:
    """The engine's equilibria that no formula accounts for."""
    numerical = model.analysis.equilibria if model.analysis else ()
    return [e for e in numerical if not _is_explained(model, found, e.point)]


def _curves_unexplained(model: Model, found: Found) -> bool:
    curves = model.analysis.equilibrium_curves if model.analysis else ()
    probes = (curve.points[len(curve.points) * k // 7] for curve in curves for k in (2, 5))
    return not all(_is_explained(model, found, point, 300) for point in probes)


def write_numbers(model: Model, found: Found) -> Writing:
    analysis = model.analysis
    if analysis is None:
        yield Caveat("The numerical search for equilibria did not finish in time.")
        return
    others, count = unexplained(model, found), len(found.rests)
    ranges = (
        rf"{latex_number(low)} \le {latex(v)} \le {latex_number(high)}"
        for v in model.variables
        for low, high in [analysis.window[v.name]]
    )
    window: list[Run] = [" in ", Maths(r",\ ".join(ranges))] if len(model.variables) <= 4 else []
    finds = ("also finds" if count else "finds") if others else "finds no isolated equilibrium"
    finds += " besides these." if count and not others else "" if others else "."
    yield say("At the present values, a numerical search", *window, f" {finds}")
    for index, equilibrium in enumerate(others[:MOST_LISTED], count):
        yield show(rf"{name_of(model, index)} \approx {in_numbers(equilibrium.point)}")
    if len(others) > MOST_LISTED:
        yield say(f"It finds {len(others) - MOST_LISTED} more, which are not written out.")
    if _curves_unexplained(model, found):
        yield say("At these values there is a whole curve of equilibria, as the portrait shows.")
    elif analysis.complete:
        yield say("Interval arithmetic proves that this window holds no others.")
    else:
        yield say("There may be others.")
