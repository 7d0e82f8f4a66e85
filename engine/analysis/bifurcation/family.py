"""A model with one parameter set free, on the level of any totals that it conserves."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.analysis.totals import Level, conserved_totals, level_through
from phaseplane.engine.basics import Floats, Range
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import Node, number, substitute, symbol, total
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.system import System
from phaseplane.engine.solver.evaluation import values_at

_PROBES = (0.3819, 0.7236, 0.9137)  # of the span: nothing special happens at all three


@dataclass(frozen=True, eq=False)
class Family:
    """A *place* is the free variables and then the parameter's position on its ruler; a *state*
    is every variable."""

    flow: Flow  # whose variables are those of a place
    states: tuple[Node, ...]  # each of the model's variables, from a place
    free: list[int]
    ruler: Ruler
    notes: tuple[str, ...] = ()

    @property
    def parameter(self) -> str:
        return self.flow.variables[-1]

    def at(self, position: float) -> Flow:
        """The flow of the free variables at one position of the parameter."""
        flow = self.flow
        parameters = {**flow.parameters, self.parameter: float(position)}
        return Flow(flow.variables[:-1], flow.time, flow.rates, parameters)

    def lift(self, places: Floats) -> Floats:
        """The whole state and then the position, for each place."""
        if len(self.free) == len(self.states):
            return places
        return np.column_stack([values_at(self.flow, self.states, places), places[:, -1]])

    def states_at(self, points: Floats, value: float) -> Floats:
        """The whole states for points of the free variables, at one value."""
        positions = np.full(len(points), self.ruler.position(value))
        return self.lift(np.column_stack([points, positions]))[:, :-1]

    def measured_by(self, ruler: Ruler) -> "Family":
        """From a family whose positions are the parameter's values."""
        rates, states = (
            ruler.by_position(each, self.parameter) for each in (self.flow.rates, self.states)
        )
        flow = Flow(self.flow.variables, self.flow.time, rates, self.flow.parameters)
        return Family(flow, states, self.free, ruler, self.notes)


def family_of(system: System, parameter: str, span: Range) -> Family:
    flow = system.flow
    values = [span[0] + share * (span[1] - span[0]) for share in _PROBES]
    levels = [_level(system.with_parameters(**{parameter: value})) for value in values]
    fixed = _fixed_variables(system, parameter, values, levels)
    free = [i for i, name in enumerate(flow.variables) if name not in fixed]
    names = (*(flow.variables[i] for i in free), parameter)
    rates = substitute([flow.rates[i] for i in free], fixed)
    states = tuple(fixed.get(name, symbol(name)) for name in flow.variables)
    notes = (_level_note(levels, parameter),) if fixed else ()
    return Family(Flow(names, flow.time, rates, flow.parameters), states, free, Ruler(span), notes)


def _level(system: System) -> Level:
    """As the analysis chooses it. Two variables with a total need one too: off it, their
    equilibria would fill a surface of the diagram."""
    flow, start = system.flow, system.starts[0]
    if len(start) == 2 and np.isfinite(start).all() and len(totals := conserved_totals(flow)) == 1:
        fixed = 1 if totals[0][1] else 0
        return Level(flow, start, (fixed,), (tuple(w / totals[0][fixed] for w in totals[0]),))
    return level_through(flow, start)


def _fixed_variables(
    system: System, parameter: str, values: list[float], levels: list[Level]
) -> dict[str, Node]:
    """A formula for each variable that a total fixes. The level may move with the parameter."""
    if len({level.fixed for level in levels}) > 1:
        return {}
    names, formulas = system.variables, {}
    for row, i in enumerate(levels[0].fixed):
        shares = [system.initial[0][i]]
        for j in levels[0].free:
            weight = _weight([level.weights[row][j] for level in levels], values, parameter)
            if weight is None:
                return {}
            shares.append(weight * (system.initial[0][j] - symbol(names[j])))
        formulas[names[i]] = total(shares)
    return formulas


def _weight(weights: list[Fraction], values: list[float], parameter: str) -> Node | None:
    """The weight as a formula, if it is constant or a power of the parameter, as a yield is."""
    if len(set(weights)) == 1:
        return number(weights[0])
    for power in (1, -1, 2, -2) if all(values) else ():
        factors = [w / Fraction(repr(v)) ** power for w, v in zip(weights, values, strict=True)]
        if all(math.isclose(factor, factors[0], rel_tol=1e-12) for factor in factors):
            return factors[0] * symbol(parameter) ** power
    return None


def _level_note(levels: list[Level], parameter: str) -> str:
    totals, count = levels[0].in_words(), len(levels[0].fixed)
    if totals == levels[1].in_words() and count <= 6:
        named, each = " and ".join(totals), ""
    else:
        named = "A total" if count == 1 else f"{count} totals"
        each = f" at each value of {display_name(parameter)}"
    note = (
        f"{named} {'is' if count == 1 else 'are'} conserved. "
        f"The diagram is on the level that the initial values fix{each}."
    )
    if not levels[0].through.any():
        first = display_name(levels[0].flow.variables[0])
        note += f" They are all 0: write others, such as {first}(0) = 1, for another level."
    return note
