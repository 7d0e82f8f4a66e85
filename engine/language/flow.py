"""The bare mathematics of a model, which is all that the solver and the analysis need."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from phaseplane.engine.language.calculus import jacobian
from phaseplane.engine.language.graph import JUMPS, Node, in_order, names_in


@dataclass(frozen=True, eq=False)
class Flow:
    """d(variables)/d(time) = rates, at given parameter values.

    A reduced, reversed or augmented system is just another Flow. Work derived from the graphs is
    cached on `rates`, so a Flow that differs only in parameter values costs nothing to set up.
    """

    variables: tuple[str, ...]
    time: str
    rates: tuple[Node, ...]
    parameters: Mapping[str, float]

    @property
    def autonomous(self) -> bool:
        return self.time not in _names(self.rates)

    @property
    def can_jump(self) -> bool:
        """Whether the rates may be discontinuous. No derivative of them sees such a jump."""
        return _can_jump(self.rates)

    @property
    def jacobian(self) -> tuple[Node, ...]:
        """The entries of ∂rates/∂variables, row after row."""
        return _flat_jacobian(self.rates, self.variables)


@lru_cache(maxsize=64)
def _names(rates: tuple[Node, ...]) -> set[str]:
    return names_in(rates)


@lru_cache(maxsize=64)
def _can_jump(rates: tuple[Node, ...]) -> bool:
    return any(node.op in JUMPS for node in in_order(rates))


@lru_cache(maxsize=64)
def _flat_jacobian(rates: tuple[Node, ...], variables: tuple[str, ...]) -> tuple[Node, ...]:
    return tuple(entry for row in jacobian(rates, variables) for entry in row)
