"""How a parameter's range is measured: evenly, or by ratios where its slider is logarithmic."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phaseplane.engine.basics import Floats, Range
from phaseplane.engine.language.graph import Node, number, substitute, symbol

_DIGITS = 14  # all that survive the way to a logarithm and back
_LARGEST_POWER = 300.0


class Ruler(NamedTuple):
    """A value's *position* is the value itself, or with `log` its logarithm to base 10."""

    span: Range
    log: bool = False

    @property
    def ends(self) -> Range:
        """The positions of the span's ends."""
        return self.position(self.span[0]), self.position(self.span[1])

    def position(self, value: float) -> float:
        return math.log10(max(value, 10**-_LARGEST_POWER)) if self.log else value

    def positions(self, values: Floats) -> Floats:
        return np.log10(values) if self.log else values

    def value(self, position: float) -> float:
        if not self.log:
            return float(position)
        return float(f"{10 ** min(max(position, -_LARGEST_POWER), _LARGEST_POWER):.{_DIGITS}g}")

    def values(self, positions: Floats) -> Floats:
        return np.array([self.value(each) for each in positions]) if self.log else positions

    def at(self, share: float) -> float:
        """The value that share of the way along the span."""
        low, high = self.ends
        return self.value((1 - share) * low + share * high)

    def share(self, value: float) -> float:
        low, high = self.ends
        return (self.position(value) - low) / (high - low)

    def stretch(self, share: float) -> float:
        """The derivative of `at`."""
        low, high = self.ends
        return (high - low) * (math.log(10) * self.at(share) if self.log else 1.0)

    def by_position(self, formulas: Sequence[Node], parameter: str) -> tuple[Node, ...]:
        """The same formulas, in which the parameter's name now stands for its position."""
        if not self.log:
            return tuple(formulas)
        return substitute(formulas, {parameter: number(10) ** symbol(parameter)})
