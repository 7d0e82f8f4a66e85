"""Attractors, and which of them each start ends on."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from phaseplane.engine.analysis.dynamics.cycles import find_cycles, probe
from phaseplane.engine.analysis.results import Cycle, Equilibrium, Stability
from phaseplane.engine.analysis.search.equilibria import find_equilibria
from phaseplane.engine.basics import Cancel, Floats, Ints
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.solver.evaluation import values_at
from phaseplane.engine.solver.orbits import End, integrate

UNDECIDED = -1
# Distances are fractions of the window.
_WIDEST_TRAP = 0.01
_TRAP_SHARE = 0.1  # of the distance from an attractor to the nearest other equilibrium or cycle
_GONE = 1e4
_PROBES = 64
_ROUNDS = 48
_GROWTH = 1.6  # of the time from one round to the next
_MOST_STEPS = 1200  # in a round
_FIRST_CELLS = 64
_MOST_CELLS = 50_000  # solved for one map


@dataclass(frozen=True, eq=False)
class Attractor:
    points: Floats  # one for an equilibrium; for a cycle, closer together than the trap is wide
    trap: float  # a trajectory that comes this near is taken to end here


@np.errstate(all="ignore")
def find_attractors(flow: Flow, box: Floats, cancel: Cancel | None = None) -> tuple[Attractor, ...]:
    """The stable equilibria and cycles in the box, and those outside that it flows to."""
    widths = np.ptp(box, axis=1)
    starts = box[:, 0] + widths * np.random.default_rng(0).random((_PROBES, len(box)))
    paths = probe(flow, box, starts, np.full(_PROBES, np.inf), cancel)
    stayed = np.array([end in (End.SETTLED, End.CYCLE, End.STALLED) for end in paths.ends])
    ends = paths.values[paths.last_rows][stayed]
    corners = np.vstack([box.T, ends])
    wide = np.column_stack([corners.min(axis=0) - widths / 4, corners.max(axis=0) + widths / 4])
    inner = find_equilibria(flow, box, ends, cancel=cancel)[0]
    hints = np.vstack([ends, *(e.point for e in inner)])
    outer = find_equilibria(flow, wide, hints, cancel=cancel)[0]
    equilibria = [*inner, *(e for e in outer if not _is_among(e, inner, widths))]
    cycles = find_cycles(flow, wide, equilibria, cancel=cancel)[0]
    return _with_traps(equilibria, cycles, widths)


def _is_among(one: Equilibrium, others: Sequence[Equilibrium], widths: Floats) -> bool:
    return any(np.abs((one.point - other.point) / widths).max() < 1e-5 for other in others)


def _with_traps(
    equilibria: Sequence[Equilibrium], cycles: Sequence[Cycle], widths: Floats
) -> tuple[Attractor, ...]:
    sets = [e.point[None] for e in equilibria] + [_evenly(c.points, widths, 2e-3) for c in cycles]
    if not sets:
        return ()
    everything = np.vstack(sets) / widths
    owners = np.repeat(np.arange(len(sets)), [len(points) for points in sets])
    attractors = []
    for index, stability in enumerate(
        [e.stability for e in equilibria] + [c.stability for c in cycles]
    ):
        if stability is Stability.STABLE:
            room = _tree(sets[index] / widths).query(everything[owners != index])[0]
            trap = min(_WIDEST_TRAP, _TRAP_SHARE * room.min(initial=1.0))
            attractors.append(Attractor(_evenly(sets[index], widths, trap), trap))
    return tuple(attractors)


def _evenly(points: Floats, widths: Floats, spacing: float) -> Floats:
    if len(points) == 1:
        return points
    lengths = np.append(0.0, np.linalg.norm(np.diff(points, axis=0) / widths, axis=1).cumsum())
    marks = np.linspace(0, lengths[-1], int(np.clip(lengths[-1] / spacing, 200, 50_000)))
    return np.column_stack([np.interp(marks, lengths, column) for column in points.T])


def _tree(points: Floats) -> Any:
    from scipy.spatial import KDTree

    return KDTree(points)


@np.errstate(all="ignore")
def destinations(
    flow: Flow,
    box: Floats,
    attractors: Sequence[Attractor],
    starts: Floats,
    cancel: Cancel | None = None,
) -> Ints:
    """For each start, the index of the attractor that it reaches, or UNDECIDED."""
    labels = np.full(len(starts), UNDECIDED)
    widths, middle = np.ptp(box, axis=1), box.mean(axis=1)
    speeds = np.abs(values_at(flow, flow.rates, starts) / widths).max(axis=1)
    speeds = speeds[(speeds > 0) & (speeds < np.inf)]
    if not attractors or not len(speeds):
        return labels
    tree = _tree(np.vstack([a.points for a in attractors]) / widths)
    # The last entry answers for a point that is near nothing.
    owners = np.repeat(
        [*range(len(attractors)), UNDECIDED], [*(len(a.points) for a in attractors), 1]
    )
    traps = np.array([*(a.trap for a in attractors), 0.0])[owners]
    span, open_, points = 4 / float(np.median(speeds)), np.arange(len(starts)), starts
    for _ in range(_ROUNDS):
        paths = integrate(
            flow, points, 0.0, span, tol=1e-6, times=np.zeros(0), max_steps=_MOST_STEPS,
            cancel=cancel,
        ).paths  # fmt: skip
        near = np.abs((paths.values - middle) / widths).max(axis=1) < _GONE
        open_, points, ran = open_[near], paths.values[near], paths.t[near] == span
        gaps, nearest = tree.query(points / widths, distance_upper_bound=traps.max())
        caught = gaps < traps[nearest]
        labels[open_[caught]] = owners[nearest[caught]]
        open_, points, span = open_[ran & ~caught], points[ran & ~caught], span * _GROWTH
        if not len(open_):
            break
    return labels


def sharpening(label: Callable[[Floats], Ints], finest: int) -> Iterator[tuple[Ints, bool]]:
    """Ever finer maps of the unit square, indexed [y, x], each with whether it is the last.

    `label` takes points of the square. After the first map it is asked only near boundaries.
    The last has `finest` cells a side, or fewer where boundaries lie everywhere.
    """
    from scipy.ndimage import maximum_filter, minimum_filter

    labels = np.full((_FIRST_CELLS, _FIRST_CELLS), UNDECIDED)
    unsure = np.ones(labels.shape, dtype=bool)
    while True:
        if unsure.any():
            labels[unsure] = label((np.argwhere(unsure)[:, ::-1] + 0.5) / len(labels))
        finer = labels.repeat(2, axis=0).repeat(2, axis=1)
        unsure = maximum_filter(finer, 5) != minimum_filter(finer, 5)
        last = len(finer) > finest or bool(unsure.sum() > _MOST_CELLS)
        yield labels, last
        if last:
            return
        labels = finer
