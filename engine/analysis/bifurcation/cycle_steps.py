"""Starting a branch of cycles, and stepping along it by pseudo-arclength."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from phaseplane.engine.analysis.bifurcation import cycle_mesh as meshes
from phaseplane.engine.analysis.bifurcation.collocation import Ring, corrected, predicted
from phaseplane.engine.analysis.bifurcation.cycle_chart import Chart
from phaseplane.engine.analysis.bifurcation.cycle_ends import (
    SMALLEST_SWING,
    Ending,
    ending,
    giving_up,
    is_undoubled,
)
from phaseplane.engine.analysis.bifurcation.cycle_folds import FLAT
from phaseplane.engine.analysis.bifurcation.results import Special
from phaseplane.engine.analysis.results import Cycle

_LONGEST_STEP = 0.05
_SHORTEST_STEP = 1e-7
_STRIDE = 0.02  # of the window and the span: what a step should show in the diagram
_BEND = 0.12  # radians in a step
_EDGE, _NEARLY_EDGE = 1e-9, 1e-6


def at_hopf(chart: Chart, hopf: Special) -> Ring | None:
    """The equilibrium as a cycle of no size, about to grow as the linear oscillation does."""
    centre, share = chart.coordinates(hopf.point), chart.ruler.share(hopf.value)
    jacobian = chart.linearised(centre[None], share)[2][0]
    if not np.isfinite(jacobian).all():
        return None
    values, vectors = np.linalg.eig(jacobian)
    if not (values.imag > 0).any():
        return None
    misses = np.abs(values - 2j * math.pi / hopf.period) if hopf.period else np.abs(values.real)
    k = np.where(values.imag > 0, misses, np.inf).argmin()
    mesh = np.linspace(0, 1, meshes.FEWEST_PIECES + 1)
    wave = (np.exp(2j * math.pi * meshes.phases(mesh))[:, :, None] * vectors[:, k]).real
    rest = np.broadcast_to(centre, wave.shape)
    state = np.append(rest, [math.log(2 * math.pi / values[k].imag), share])
    ring = Ring(chart, mesh, state, np.append(wave, [0.0, 0.0]))
    return replace(ring, tangent=ring.unit(ring.tangent))


@np.errstate(all="ignore")
def on_cycle(chart: Chart, cycle: Cycle, share: float) -> Ring | None:
    """A cycle that the solver traced, heading towards larger values of the parameter."""
    traced = cycle.t / cycle.t[-1]
    count = int(np.clip(len(traced) // 2, 3 * meshes.FEWEST_PIECES, meshes.MOST_PIECES))
    progress = np.linspace(0, 0.7, len(traced)) + 0.3 * traced
    mesh = np.interp(np.linspace(0, 1, count + 1), progress, traced)
    columns = chart.coordinates(cycle.points).T
    curve = np.stack([np.interp(meshes.phases(mesh), traced, c) for c in columns], axis=2)
    state = np.append(curve, [math.log(cycle.period), share])
    ring = corrected(Ring(chart, mesh, state, np.zeros_like(state)), pinned=True)
    return ring and corrected(ring.remeshed(), pinned=True)


def extend(rings: list[Ring]) -> Generator[None, None, Ending]:
    """Add cycles to a branch that has its first, pausing after each attempt, until it ends."""
    base = rings[0]
    step = SMALLEST_SWING if base.at_rest else min(0.01, _longest_step(base))
    while step > _SHORTEST_STEP:
        yield
        with np.errstate(all="ignore"):
            guess = predicted(base, step)
            ring = corrected(guess)
            strain = math.inf if ring is None else _strain(base, guess, ring)
            if ring is None or strain > 2.5:
                step *= 0.4
                continue
            if not -_EDGE <= ring.share <= 1 + _EDGE:
                edge = float(ring.share > 1)
                if abs(base.share - edge) <= _NEARLY_EDGE:
                    return Ending()
                guess = predicted(base, step * (edge - base.share) / (ring.share - base.share))
                guess.state[-1] = edge
                last = corrected(guess, pinned=True)
                if last is None:
                    step *= 0.4
                    continue
                rings.append(last)
                return Ending()
            rings.append(ring)
            if end := ending(rings):
                return end
            base = ring.remeshed()
            step = min(step / max(strain, 0.5), _longest_step(base))
    with np.errstate(all="ignore"):
        return giving_up(rings)


def _strain(base: Ring, guess: Ring, ring: Ring) -> float:
    """How many times too long the step was, for Newton's method and for a smooth diagram."""
    effort = (0.5, 0.5, 0.5, 0.75, 1.0, 1.4, 2.0, 2.0)[ring.iterations - 1]
    if base.at_rest:  # in a wide window even the smallest swing may step over a fold
        departure = float(np.abs(ring.state[-2:] - base.state[-2:]).max())
        return max(effort, min(departure / 1e-3, ring.step / 1e-6))
    length = ring.step * _pace(base)
    if length > 1e-3 and is_undoubled(base, ring):
        return math.inf  # creep up on a period doubling, where the branch ends
    if length > 1e-3 and _hides_two_folds(base, ring):
        return math.inf
    bend = 2 * ring.length(ring.state - guess.state) / length
    size = max(1.0, float((np.ptp(ring.extent, axis=0) / ring.chart.widths).max()))
    change = np.abs(ring.outline - base.outline)
    stride = max(change[:-2].max() / size, change[-1])
    # A new mesh shifts the cycle a little, however short the step.
    return max(effort, min(bend / _BEND, length / 1e-5), stride / _STRIDE)


def _hides_two_folds(base: Ring, ring: Ring) -> bool:
    """Whether the cubic through the parameter's values and slopes turns back within the step."""
    first, last = base.slope, ring.slope
    if first * last <= 0 or min(abs(first), abs(last)) < FLAT:
        return False
    t = np.linspace(0, 1, 33)
    bulge = 6 * ((ring.share - base.share) / ring.step - (first + last) / 2)
    return bool(((first + (last - first + bulge * (1 - t)) * t) * first < 0).any())


def _pace(ring: Ring) -> float:
    """How much the cycle changes in a unit step, a shift of its jumps counting for little."""
    slip, rest = ring.motion
    return ring.length(rest) + float(np.ptp(slip))


def _longest_step(ring: Ring) -> float:
    """The mesh must not fold over, nor a shrinking cycle step over the equilibrium inside it."""
    squeeze = float(np.abs(np.diff(ring.motion[0]) / np.diff(ring.mesh)).max()) + 1e-9
    widening = ring.shaped(ring.motion[1])
    widening = widening - (ring.weights * widening).sum(axis=(0, 1))
    shrinking = -float((ring.weights * widening * ring.curve).sum()) / ring.swing
    pace = max(shrinking, -0.5 * shrinking, 1e-9)
    longest = _LONGEST_STEP * max(1.0, float(np.abs(ring.curve).max())) / _pace(ring)
    return min(longest, 0.5 * ring.swing / pace, 0.5 / squeeze)
