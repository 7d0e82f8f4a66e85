"""A model with two parameters set free, on the level of any totals that it conserves."""

from collections.abc import Sequence
from dataclasses import dataclass

from phaseplane.engine.analysis.bifurcation.family import Family, family_of
from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.basics import Floats, InputError
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import Node
from phaseplane.engine.language.system import System
from phaseplane.engine.solver.evaluation import values_at

_PROBES = (0.4142, 0.8284)  # of a span


@dataclass(frozen=True, eq=False)
class PairFamily:
    flow: Flow  # whose variables are the free ones and then the two parameters' positions
    states: tuple[Node, ...]  # each of the model's variables, from those
    free: list[int]

    def lift(self, places: Floats) -> Floats:
        return values_at(self.flow, self.states, places)


def pair_family(system: System, names: tuple[str, str], rulers: Sequence[Ruler]) -> PairFamily:
    """From the family in either parameter, so long as the other leaves its formulas alone."""

    def family(varied: int, share: float) -> Family:
        held = system.with_parameters(**{names[1 - varied]: rulers[1 - varied].at(share)})
        return family_of(held, names[varied], rulers[varied].span)

    for varied in (0, 1):
        one, other = (family(varied, share) for share in _PROBES)
        if one.states == other.states:
            variables, rates, states = (
                (*one.flow.variables[:-1], *names),
                one.flow.rates,
                one.states,
            )
            for name, ruler in zip(names, rulers, strict=True):
                rates, states = ruler.by_position(rates, name), ruler.by_position(states, name)
            flow = Flow(variables, one.flow.time, rates, one.flow.parameters)
            return PairFamily(flow, states, one.free)
    raise InputError(
        "The weights of a conserved total change with both parameters. "
        "Use the total to remove a variable from the equations, or choose another parameter."
    )
