"""Limit cycles: in the plane from return maps, and beyond it from where trajectories end up."""

import math
import sys
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from phaseplane.engine.analysis.dynamics.return_map import Budget, FixedPoint, Ray, fixed_points
from phaseplane.engine.analysis.dynamics.shooting import shoot
from phaseplane.engine.analysis.polylines import distances, within
from phaseplane.engine.analysis.results import Cycle, Equilibrium, Kind, Stability
from phaseplane.engine.analysis.search.equilibria import find_equilibria
from phaseplane.engine.basics import Bools, Cancel, Floats
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import ZERO, Node
from phaseplane.engine.solver.evaluation import values_at
from phaseplane.engine.solver.orbits import integrate
from phaseplane.engine.solver.paths import End, Paths, follow

_MOST_PIVOTS = 16
_MOST_GUESSES = 6
_MOST_SHOT_VARIABLES = 40
_MOST_FOLLOWED_POINTS = 1200  # more mean a stiff cycle, too slow to follow in a drag
_PROBES = 16
_REACH = 1e3  # in widths of the window
_LARGEST_EXPONENT = math.floor(math.log(sys.float_info.max))


class _Loop(NamedTuple):
    """The last turn of a trajectory that came round again, in the order that it was followed."""

    t: Floats
    points: Floats
    period: float


@np.errstate(all="ignore")
def find_cycles(
    flow: Flow,
    box: Floats,
    equilibria: Sequence[Equilibrium],
    *,
    previous: Sequence[Cycle] = (),
    thorough: bool = True,
    cancel: Cancel | None = None,
) -> tuple[tuple[Cycle, ...], tuple[str, ...]]:
    """The cycles that pass through `box`, smallest first, and notes on what was left out.

    The quick pass only follows the `previous` ones to where they are now, to about five digits.
    """
    n = len(flow.variables)
    if n < 2 or _keeps_area(flow):
        return (), ()
    previous = [cycle for cycle in previous if cycle.points.shape[1] == n]
    notes: tuple[str, ...] = ()
    if not thorough:
        found = _followed(flow, box, previous, cancel)
    elif n == 2:
        found, notes = _in_the_plane(flow, box, equilibria, previous, cancel)
    elif n <= _MOST_SHOT_VARIABLES:
        found = _in_space(flow, box, equilibria, previous, cancel)
        notes = ("Only stable cycles that trajectories reach are listed. There may be others.",)
    else:
        return (), (f"Cycles are not looked for in more than {_MOST_SHOT_VARIABLES} variables.",)
    shown = [cycle for cycle in found if passes_through(cycle.points, box)]
    shown.sort(key=lambda cycle: float((np.ptp(cycle.points, axis=0) / np.ptp(box, axis=1)).sum()))
    return tuple(shown), notes


def probe(flow: Flow, box: Floats, starts: Floats, until: Floats, cancel: Cancel | None) -> Paths:
    """Follow starts until they settle or repeat, even far outside the box."""
    bounds = box + _REACH * np.outer(np.ptp(box, axis=1), [-1, 1])
    steps = 600 if len(box) == 2 else 3000
    return follow(
        flow, starts, 0.0, until, view=box, bounds=bounds, tol=1e-7, max_steps=steps, cancel=cancel
    )


def _in_the_plane(
    flow: Flow,
    box: Floats,
    equilibria: Sequence[Equilibrium],
    previous: Sequence[Cycle],
    cancel: Cancel | None,
) -> tuple[list[Cycle], tuple[str, ...]]:
    widths = np.ptp(box, axis=1)
    found: list[Cycle] = []
    budget = Budget()
    rays: list[Ray] = []

    def look_round(pivot: Floats) -> None:
        rays.append(Ray(flow, pivot, widths, budget, cancel))
        for fixed in fixed_points(rays[-1]):
            if not _is_known(found, fixed.point, fixed.period, 1e-6, fixed.stability):
                found.append(_planar_cycle(flow, box, fixed, cancel))
                outline = found[-1].points
                if not passes_through(outline, box) and _surrounds(outline, box[:, 0]):
                    return  # the rest are further out still

    # Every cycle surrounds an equilibrium that is no saddle.
    pivots = [e.point for e in equilibria if e.kind is not Kind.SADDLE]
    pivots.sort(key=lambda point: float(np.abs((point - box.mean(axis=1)) / widths).max()))
    for pivot in pivots[:_MOST_PIVOTS]:
        look_round(pivot)
    # That equilibrium may be out of view, or the rates may have no value there.
    starts = _starts(box, previous)
    until = np.repeat([np.inf, -np.inf], len(starts))
    paths = probe(flow, box, np.vstack([starts, starts]), until, cancel)
    unseen = _pivots_out_of_view(flow, box, paths, cancel)
    for pivot in unseen:
        look_round(pivot)
    tried = pivots[:_MOST_PIVOTS] + unseen
    limit = len(tried) + _MOST_GUESSES
    for loop in _loops(paths):
        if len(tried) == limit or _is_known(found, loop.points[0], loop.period, 1e-3):
            continue
        if _is_attracting(flow, loop) or not any(_surrounds(loop.points, p) for p in tried):
            tried.append(_point_inside(loop.points))
            look_round(tried[-1])
    if budget.left <= 0:
        return found, ("The search for cycles was cut short. There may be others.",)
    if End.STALLED in paths.ends and flow.can_jump:
        return found, ("A cycle that slides along a jump in the rates would not be found.",)
    if _still_wander(paths, until > 0, box) and any(_is_unresolved(ray, found) for ray in rays):
        return found, ("Some trajectories take too long to turn, so a cycle may have been missed.",)
    if len(pivots) <= _MOST_PIVOTS:
        return found, ()
    return found, (f"Cycles were looked for round only {_MOST_PIVOTS} of the equilibria.",)


def _still_wander(paths: Paths, forwards: Bools, box: Floats) -> bool:
    """Whether any ran out of steps in view, having neither settled nor come round again."""
    stalled = np.array([end is End.STALLED for end in paths.ends])
    return bool((stalled & forwards & within(paths.values[paths.last_rows], box)).any())


def _is_unresolved(ray: Ray, found: Sequence[Cycle]) -> bool:
    """Whether orbits leave the pivot for somewhere that the search could not follow them to."""
    repels = values_at(ray.flow, (_divergence(ray.flow),), ray.pivot[None])[0, 0] > 0
    return ray.ran_out and repels and not any(_surrounds(c.points, ray.pivot) for c in found)


def _pivots_out_of_view(
    flow: Flow, box: Floats, paths: Paths, cancel: Cancel | None
) -> list[Floats]:
    """Equilibria outside the box, within the sweep of trajectories that keep coming back to it."""
    inside = within(paths.values, box)
    swept = []
    for first, last in zip(paths.offsets, paths.offsets[1:], strict=False):
        entries = first + np.flatnonzero(inside[first + 1 : last] > inside[first : last - 1])
        if len(entries):
            swept.append(paths.values[first : entries[-1] + 1])
    if not swept:
        return []
    points = np.vstack([box.T, *swept])
    sweep = np.column_stack([points.min(axis=0), points.max(axis=0)])
    found = find_equilibria(flow, sweep, thorough=False, cancel=cancel)[0]
    pivots = [
        e.point for e in found if e.kind is not Kind.SADDLE and not within(e.point[None], box)[0]
    ]
    return pivots[:_MOST_GUESSES]


def _in_space(
    flow: Flow,
    box: Floats,
    equilibria: Sequence[Equilibrium],
    previous: Sequence[Cycle],
    cancel: Cancel | None,
) -> list[Cycle]:
    widths = np.ptp(box, axis=1)
    nudge = 1e-2 * widths * np.cos(np.arange(len(box)))
    unstable = [e.point for e in equilibria if e.stability is Stability.UNSTABLE][:_MOST_PIVOTS]
    starts = np.vstack(
        [_starts(box, previous), *(p + s * nudge for p in unstable for s in (1, -1))]
    )
    found: list[Cycle] = []
    failures = 0
    for loop in _loops(probe(flow, box, starts, np.full(len(starts), np.inf), cancel)):
        if failures == _MOST_GUESSES or _is_known(found, loop.points[0], loop.period, 1e-3):
            continue
        shares = np.ptp(loop.points, axis=0) / widths
        sizes = np.maximum(shares, 0.1 * shares.max()) * widths
        shot = shoot(flow, loop.points[-1], loop.period, sizes, cancel)
        if shot is None or _is_known(found, shot.point, shot.period, 1e-6):
            failures += 1
            continue
        t, points = _drawn(flow, box, shot.point, shot.period, loop.points, cancel)
        found.append(Cycle(shot.period, Stability.STABLE, shot.multiplier, t, points))
    return found


def _followed(
    flow: Flow, box: Floats, previous: Sequence[Cycle], cancel: Cancel | None
) -> list[Cycle]:
    """Those of the previous cycles that a few turns find again. The others wait for a rest."""
    previous = [cycle for cycle in previous if len(cycle.t) < _MOST_FOLLOWED_POINTS]
    if not previous:
        return []
    starts = np.array([cycle.points[0] for cycle in previous])
    until = np.array([-np.inf if c.stability is Stability.UNSTABLE else np.inf for c in previous])
    bounds = box + _REACH * np.outer(np.ptp(box, axis=1), [-1, 1])
    paths = follow(flow, starts, 0.0, until, view=box, bounds=bounds, max_steps=220, cancel=cancel)
    found: list[Cycle] = []
    for loop in _loops(paths):
        if _is_attracting(flow, loop) and not _is_known(found, loop.points[0], loop.period, 1e-3):
            stability = Stability.STABLE if loop.t[-1] > loop.t[0] else Stability.UNSTABLE
            exponent = _expansion(flow, loop) * (1 if stability is Stability.STABLE else -1)
            # Beyond the plane the divergence gives only the product of the multipliers.
            multiplier = _exp(exponent) if len(box) == 2 else math.nan
            found.append(Cycle(loop.period, stability, multiplier, *_closed(loop.t, loop.points)))
    return found


def _planar_cycle(flow: Flow, box: Floats, fixed: FixedPoint, cancel: Cancel | None) -> Cycle:
    sense = -1 if fixed.stability is Stability.UNSTABLE else 1
    swelling = Flow(
        (*flow.variables, "log area"), flow.time, (*flow.rates, _divergence(flow)), flow.parameters
    )
    until = sense * fixed.period
    orbit = integrate(
        swelling, np.append(fixed.point, 1.0), 0.0, until, tol=1e-9, max_steps=100_000,
        cancel=cancel,
    )[0]  # fmt: skip
    exponent = orbit.values[-1, 2] - 1
    if flow.can_jump and math.isfinite(fixed.slope):  # the divergence leaves the jumps out
        exponent = np.log(max(fixed.slope, 0.0))
    t, points = _drawn(flow, box, fixed.point, until, orbit.values[:, :2], cancel)
    return Cycle(fixed.period, fixed.stability, _exp(sense * exponent), t, points)


def _drawn(
    flow: Flow, box: Floats, point: Floats, until: float, outline: Floats, cancel: Cancel | None
) -> tuple[Floats, Floats]:
    """One turn, smooth in the box and at its own size, which `outline` shows."""
    own = np.column_stack([outline.min(axis=0), outline.max(axis=0)])
    shares = np.ptp(own, axis=1) / np.ptp(box, axis=1)
    small = (shares < 1) & (shares > 1e-3 * shares.max())
    everywhere = np.tile([-np.inf, np.inf], (len(box), 1))
    paths = follow(
        flow, point[None], 0.0, until, view=np.where(small[:, None], own, box), bounds=everywhere,
        axes=() if shares.max() < 20 else None, tol=1e-8, max_steps=100_000, cancel=cancel,
    )  # fmt: skip
    return _closed(paths.t, paths.values)


def _closed(t: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Running with the flow from time zero, and ending exactly where it begins."""
    if t[-1] < t[0]:
        t, points = t[::-1], points[::-1]
    return t - t[0], np.vstack([points[:-1], points[0]])


def _starts(box: Floats, previous: Sequence[Cycle]) -> Floats:
    shares = np.random.default_rng(0).random((_PROBES, len(box)))
    return np.vstack([*(c.points[0] for c in previous), box[:, 0] + shares * np.ptp(box, axis=1)])


def _loops(paths: Paths) -> Iterator[_Loop]:
    for index, end in enumerate(paths.ends):
        if end in (End.CLOSED, End.CYCLE):
            rows = slice(*paths.offsets[index : index + 2])
            t, points, period = paths.t[rows], paths.values[rows], float(paths.periods[index])
            first = np.searchsorted(np.abs(t), abs(t[-1]) - period * (1 - 1e-9))
            began = t[-1] - math.copysign(period, t[-1])
            yield _Loop(
                np.append(began, t[first:]), np.vstack([points[-1], points[first:]]), period
            )


def _expansion(flow: Flow, loop: _Loop) -> float:
    """The logarithm of the factor by which volumes grow along the loop."""
    rates = values_at(flow, (_divergence(flow),), loop.points)[:, 0]
    return float(np.diff(loop.t) @ (rates[:-1] + rates[1:]) / 2)


def _is_attracting(flow: Flow, loop: _Loop) -> bool:
    """Whether it plainly draws its neighbours in, as no member of a family does."""
    return _expansion(flow, loop) < -0.05


def _is_known(
    cycles: Sequence[Cycle],
    point: Floats,
    period: float,
    tolerance: float,
    stability: Stability | None = None,
) -> bool:
    for cycle in cycles:
        if abs(cycle.period / period - 1) < tolerance and stability in (None, cycle.stability):
            sizes = np.ptp(cycle.points, axis=0)
            sizes = np.where(sizes > 1e-6 * sizes.max(), sizes, sizes.max())
            if distances(point[None], [cycle.points], sizes)[0] < 4e-4 + 2 * tolerance:
                return True
    return False


def _crossings(points: Floats, height: float) -> Floats:
    """Where a closed curve crosses a horizontal line, from left to right."""
    at = np.flatnonzero((points[:-1, 1] < height) != (points[1:, 1] < height))
    (x, y), (dx, dy) = points[at].T, (points[at + 1] - points[at]).T
    return np.sort(x + dx * (height - y) / dy)


def _surrounds(points: Floats, point: Floats) -> bool:
    return bool(np.count_nonzero(_crossings(points, point[1]) < point[0]) % 2)


def _point_inside(points: Floats) -> Floats:
    height = (points[:, 1].min() + points[:, 1].max()) / 2
    return np.array([_crossings(points, height)[:2].mean(), height])


def passes_through(points: Floats, box: Floats) -> bool:
    low, high = np.minimum(points[:-1], points[1:]), np.maximum(points[:-1], points[1:])
    return bool(((low <= box[:, 1]) & (high >= box[:, 0])).all(axis=1).any())


def _divergence(flow: Flow) -> Node:
    return sum(flow.jacobian[:: len(flow.variables) + 1], start=ZERO)


def _keeps_area(flow: Flow) -> bool:
    return _divergence(flow) is ZERO and not flow.can_jump


def _exp(exponent: float) -> float:
    """It stays finite, though a stiff cycle may repel by more than a float can hold."""
    return math.exp(min(exponent, _LARGEST_EXPONENT))
