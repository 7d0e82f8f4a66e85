"""Where a branch of cycles ends, and why."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phaseplane.engine.analysis.bifurcation import cycle_mesh as meshes
from phaseplane.engine.analysis.bifurcation.collocation import Ring
from phaseplane.engine.analysis.bifurcation.cycle_chart import ABSENT
from phaseplane.engine.analysis.dynamics.cycles import passes_through
from phaseplane.engine.analysis.search.newton import newton
from phaseplane.engine.basics import Floats
from phaseplane.engine.language.names import display_name
from phaseplane.engine.solver.evaluation import values_at

SMALLEST_SWING = 5e-4
_FARTHEST = 50  # in widths of the window
_SETTLED = 1e-6  # of the span: the change in the parameter while the period grows by a factor e
_TOUCHING = 1e-3  # of the cycle's size
_NEAR = 0.05
_LONGEST = 1e5  # times the shortest period on the branch


class Ending(NamedTuple):
    reason: str = ""  # nothing where the branch is complete
    saddle: Floats | None = None  # of a homoclinic orbit
    shrunk: bool = False  # to an equilibrium
    closed: bool = False
    undoubled: bool = False  # on a cycle of half its period


def place(ring: Ring, digits: int = 6) -> str:
    return f"{display_name(ring.chart.parameter)} = {ring.value:.{digits}g}"


def at_doubling(ring: Ring) -> Ending:
    """For the branch of the longer period."""
    reason = (
        f"At {place(ring, 4)} a cycle of period {ring.period:.4g} branches off one of half that "
        "period: a period doubling."
    )
    return Ending(reason, undoubled=True)


def ending(rings: Sequence[Ring]) -> Ending | None:
    """Why the branch goes no further than its last cycle, if it does not."""
    before, ring = rings[-2:]
    chart, reach = ring.chart, np.abs(ring.extent).max(axis=0) / ring.chart.widths
    small = min(2 * SMALLEST_SWING, before.swing, 0.02 * max(r.swing for r in rings))
    if ring.swing < small and ring.period < 1.05 * before.period:
        return Ending(shrunk=True)
    too_wide = (np.ptp(ring.extent, axis=0) > _FARTHEST * chart.widths).any()
    if too_wide or (_is_seen(before) and not _is_seen(ring)):
        return Ending(f"The cycle leaves the window at {place(ring)}.")
    for i in np.flatnonzero(chart.logarithmic & (reach < ABSENT)):
        name = display_name(chart.variables[i])
        return Ending(f"At {place(ring)} the cycle merges with one on which {name} = 0.")
    if is_undoubled(before, ring):
        return at_doubling(ring)
    if _has_closed(rings):
        return Ending(closed=True)
    return _endless_period(rings)


def giving_up(rings: Sequence[Ring]) -> Ending:
    """For a branch on which no further step succeeds."""
    ring = rings[-1]
    return _endless_period(rings, slack=100) or Ending(
        f"The cycle could not be followed beyond {place(ring)}, where its period is "
        f"{ring.period:.4g}."
    )


def _is_seen(ring: Ring) -> bool:
    return passes_through(np.vstack([ring.points, ring.points[0]]), ring.chart.box)


def is_undoubled(before: Ring, ring: Ring) -> bool:
    """Whether the two turns of a doubled cycle have passed through each other."""
    if len(ring.chart.variables) == 2 or before.at_rest:
        return False
    at = meshes.phases(ring.mesh)
    both = np.array([at, (at + 0.5) % 1])
    old, new = (np.diff(meshes.sampled(r.mesh, r.curve, both), axis=0) for r in (before, ring))
    return bool((ring.weights * old * (new - 0.05 * old)).sum() < 1e-10 * ring.swing**2)


def _has_closed(rings: Sequence[Ring]) -> bool:
    if len(rings) < 8:
        return False
    first, second, before, last = (rings[i].outline for i in (0, 1, -2, -1))
    onwards = (second - first) @ (last - before) > 0
    passed = (first - before) @ (last - before) >= 0 >= (first - last) @ (last - before)
    return bool(onwards and passed and lies_on(first, np.array([before, last])))


def lies_on(outline: Floats, outlines: Floats) -> bool:
    """Whether a cycle is on a branch, to within the bend that a step may hide."""
    steps, offsets = np.diff(outlines, axis=0), outline - outlines[:-1]
    squares = (steps**2).sum(axis=1) + 1e-300
    along = np.clip((offsets * steps).sum(axis=1) / squares, 0, 1)
    gaps = np.linalg.norm(offsets - along[:, None] * steps, axis=1)
    return bool((gaps < 0.15 * np.sqrt(squares) + 2e-4).any())


def _endless_period(rings: Sequence[Ring], slack: float = 1.0) -> Ending | None:
    """The end of a branch whose period grows without bound while its parameter settles."""
    ring = rings[-1]
    earlier = next((r for r in reversed(rings) if r.period < ring.period / 1.2), None)
    if earlier is None or ring.tangent[-2] <= 0:
        return None
    drift = max(
        abs(ring.slope / ring.tangent[-2]),
        0.1 * abs(ring.share - earlier.share) / math.log(ring.period / earlier.period),
    )
    # A population too small for a float ends the branch before the parameter can settle.
    vanishing = (np.abs(ring.extent).min(axis=0)[ring.chart.logarithmic] < 1e-200).any()
    endless = ring.period > _LONGEST * min(r.period for r in rings)
    if drift > _SETTLED * slack and not (vanishing or endless):
        return None
    rests = _rests_near(ring)
    saddles = _saddles_approached(ring, earlier, rests)
    growing = "The period grows without bound"
    if len(saddles) > 1 and _gap(ring, saddles[0]) < _TOUCHING:
        loop = "a loop from saddle to saddle (a heteroclinic cycle)"
        if vanishing or endless:
            return Ending(f"Beyond {place(ring)} the cycle is too near {loop} to be followed.")
        return Ending(f"{growing} at {place(ring)}, where the cycle becomes {loop}.")
    if vanishing:
        return Ending(f"Beyond {place(ring)} the cycle comes too near an axis to be followed.")
    if saddles and _gap(ring, saddles[0]) < _TOUCHING and drift <= _SETTLED * slack:
        return Ending(saddle=saddles[0])
    if not saddles and _lingers(ring):
        if any(_gap(ring, point) < _TOUCHING for point in rests):
            return Ending(f"{growing} at {place(ring)}, where the cycle meets an equilibrium.")
        return Ending(
            f"{growing} at {place(ring)}, where a saddle and a node appear on the cycle "
            "(a saddle-node on an invariant circle, or SNIC)."
        )
    return Ending(f"{growing} near {place(ring)}.") if endless else None


def _offsets(ring: Ring, point: Floats) -> Floats:
    """The distance of each node from a point, in sizes of the cycle."""
    sizes = np.ptp(ring.extent, axis=0) / ring.chart.widths
    sizes = np.maximum(sizes, 1e-2 * sizes.max()) * ring.chart.widths
    return np.asarray(np.abs((ring.points - point) / sizes).max(axis=1))


def _gap(ring: Ring, point: Floats) -> float:
    return float(_offsets(ring, point).min())


def _slow_points(ring: Ring) -> Floats:
    """Where the speed is least, slowest first."""
    flow = ring.chart.flow_at(ring.share)
    speeds = np.linalg.norm(values_at(flow, flow.rates, ring.points) / ring.chart.widths, axis=1)
    dips = np.flatnonzero((speeds <= np.roll(speeds, 1)) & (speeds <= np.roll(speeds, -1)))
    return np.asarray(ring.points[dips[np.argsort(speeds[dips])]])


def _rests_near(ring: Ring) -> Floats:
    roots = newton(ring.chart.flow_at(ring.share), _slow_points(ring), ring.chart.widths, steps=20)
    return np.asarray(roots.points[roots.converged | (roots.remaining < 1e-12)])


def _saddles_approached(ring: Ring, earlier: Ring, rests: Floats) -> list[Floats]:
    """The saddles that the cycle is near, and nearer than it was. The nearest comes first."""
    flow, widths = ring.chart.flow_at(ring.share), ring.chart.widths
    saddles: list[Floats] = []
    for point in rests:
        gap = _gap(ring, point)
        if gap > _NEAR or gap > max(0.9 * _gap(earlier, point), 0.1 * _TOUCHING):
            continue
        jacobian = values_at(flow, flow.jacobian, point).reshape(len(point), -1)
        if not np.isfinite(jacobian).all():
            continue
        growths = np.linalg.eigvals(jacobian).real * ring.period
        known = any(np.abs((point - other) / widths).max() < 1e-6 for other in saddles)
        if growths.min() < -1 and growths.max() > 1 and not known:
            saddles.append(point)
    return sorted(saddles, key=lambda point: _gap(ring, point))


def _lingers(ring: Ring) -> bool:
    """Whether nearly all of the period is spent at a few spots, as no canard's is."""
    gaps = np.min([_offsets(ring, point) for point in _slow_points(ring)[:4]], axis=0)
    return bool(ring.weights.ravel() @ (gaps < 0.01) > 0.9)
