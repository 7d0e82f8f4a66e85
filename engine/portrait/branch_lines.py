"""The branches of a bifurcation diagram as lines whose dashes tell their stability."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from phaseplane.engine.analysis.bifurcation.results import Bifurcation, Diagram
from phaseplane.engine.analysis.results import Stability
from phaseplane.engine.basics import Bools, Floats
from phaseplane.engine.portrait.polylines import chained
from phaseplane.engine.portrait.rendering.plot import Lines

OF_CYCLES = (Bifurcation.CYCLE_FOLD, Bifurcation.HOMOCLINIC)
SAME = 1e-9  # of a range: two numbers this close stand for one point
_DEFINITE = (Stability.STABLE, Stability.UNSTABLE)


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of a branch that has one stability."""

    points: Floats  # the parameter's position on its ruler, and the height shown
    stability: Stability
    of_cycles: bool


def stretches_of(diagram: Diagram, column: int | None) -> list[Stretch]:
    """Against the variable in `column`, or with None against the cycles' period."""
    found: list[Stretch] = []
    ruler = diagram.ruler
    slack = SAME * (ruler.ends[1] - ruler.ends[0])
    for branch in diagram.branches if column is not None else ():
        special, across = np.zeros(len(branch.value), bool), ruler.positions(branch.value)
        near = 1e3 * SAME * (np.abs(branch.points).max(initial=0.0) or 1.0)
        for each in diagram.special:
            here = (np.abs(branch.points - each.point) <= near).all(axis=1)
            special |= here & (np.abs(across - ruler.position(each.value)) <= slack)
        points = np.column_stack([across, branch.points[:, column]])
        found += _cut(points, branch.stability, special, of_cycles=False)
    turns = ruler.positions(np.array([each.value for each in diagram.special]))
    for cycles in diagram.cycle_branches:
        ends = [cycles.period] if column is None else [cycles.max[:, column], cycles.min[:, column]]
        for heights in ends:
            points = np.column_stack([ruler.positions(cycles.value), heights])
            points, stability = _with_turns(points, cycles.stability, turns)
            found += _cut(points, stability, np.isin(points[:, 0], turns), of_cycles=True)
    return found


def branch_lines(stretches: Sequence[Stretch], extremes: bool) -> list[Lines]:
    """One item for each look, in the legend's order. With `extremes` it explains the pairs."""
    lines: list[Lines] = []
    for of_cycles in (False, True):
        for stability in Stability:
            alike = [
                each.points
                for each in stretches
                if (each.of_cycles, each.stability) == (of_cycles, stability)
            ]
            if alike:
                name = f"{stability} cycle" if of_cycles else stability.value
                first_of_cycles = of_cycles and not any(line.colour == 0 for line in lines)
                name += " (min, max)" if extremes and first_of_cycles else ""
                role = f"{stability.name.lower()}_branch"
                lines.append(Lines(role, chained(alike), 0 if of_cycles else None, legend=name))
    return lines


def crossings(stretch: Stretch, value: float) -> Floats:
    """The points of a stretch at which the parameter has this position."""
    before, after = stretch.points[:-1], stretch.points[1:]
    behind, ahead = value - before[:, 0], after[:, 0] - value
    met = (np.sign(behind) * np.sign(ahead) >= 0) & (before[:, 0] != after[:, 0])
    shares = behind[met] / (behind[met] + ahead[met])
    points: Floats = before[met] + shares[:, None] * (after[met] - before[met])
    return points


def _with_turns(
    points: Floats, stability: Sequence[Stability], turns: Floats
) -> tuple[Floats, list[Stability]]:
    """Adds a point where the stability changes in a step across another branch's special value."""
    kinds = list(stability)
    for step in reversed(range(len(points) - 1)):
        if set(kinds[step : step + 2]) == set(_DEFINITE):
            before, after = points[step : step + 2]
            passed = turns[(turns - before[0]) * (after[0] - turns) > 0]
            if len(passed) and not np.isin([before[0], after[0]], turns).any():
                share = (passed[0] - before[0]) / (after[0] - before[0])
                point = (passed[0], before[1] + share * (after[1] - before[1]))
                points = np.insert(points, step + 1, point, axis=0)
                kinds.insert(step + 1, Stability.UNDETERMINED)
    return points, kinds


def _cut(
    points: Floats, stability: Sequence[Stability], special: Bools, *, of_cycles: bool
) -> Iterator[Stretch]:
    """A special point belongs to the stretches on both sides, so the dashes change just there."""
    steps = [_between(*pair) for pair in pairwise(zip(stability, special.tolist(), strict=True))]
    if len(points) == 1:
        yield Stretch(points, stability[0], of_cycles)
    start = 0
    for kind, run in groupby(steps):
        end = start + len(list(run))
        yield Stretch(points[start : end + 1], kind, of_cycles)
        start = end


def _between(*ends: tuple[Stability, bool]) -> Stability:
    """The stability of a step, from that of its ends and whether each is a special point."""
    ordinary = [kind for kind, special in ends if not special] or [kind for kind, _ in ends]
    if set(ordinary) == set(_DEFINITE):  # it changes somewhere in between, for no known cause
        return Stability.UNDETERMINED
    return next((kind for kind in ordinary if kind in _DEFINITE), ordinary[0])
