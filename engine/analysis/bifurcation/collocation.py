"""Periodic orbits by orthogonal collocation: Newton's method, the tangent, and the multipliers.

The unknowns are one vector: the curve (see cycle_mesh), the logarithm of the period, and the
parameter's share of the span. Each piece's inner nodes are eliminated before the solve.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from phaseplane.engine.analysis.bifurcation import cycle_mesh as meshes
from phaseplane.engine.analysis.bifurcation.cycle_chart import Chart
from phaseplane.engine.analysis.bifurcation.cycle_mesh import AT_GAUSS, DEGREE, SLOPES_AT_GAUSS
from phaseplane.engine.basics import Floats

_PERIOD_WEIGHT = 0.03  # of the squared change in its logarithm, in the length of a step
_MOST_ITERATIONS = 8
_LARGEST_DENSE = 90  # from 100 on, BLAS starts threads, which crawl on a busy machine
_NEUTRAL = 1e-6


class Floquet(NamedTuple):
    """What the multipliers across the orbit say."""

    exponent: float  # the logarithm of the largest modulus
    doubt: float  # an exponent within this of 0 has no certain sign
    odd: bool  # whether an odd number are real and above 1, which changes at a fold
    flips: bool = False  # the same for those below −1, which changes at a period doubling


@dataclass(frozen=True, eq=False)
class Ring:
    """A closed curve with a period and a parameter, and a direction in which to go on."""

    chart: Chart
    mesh: Floats
    state: Floats
    tangent: Floats
    floquet: Floquet = Floquet(0.0, math.inf, False)  # noqa: RUF009
    iterations: int = 0
    step: float = 0.0  # from the cycle before

    def shaped(self, vector: Floats) -> Floats:
        return vector[:-2].reshape(len(self.mesh) - 1, DEGREE, -1)

    @property
    def curve(self) -> Floats:
        return self.shaped(self.state)

    @property
    def at_rest(self) -> bool:
        """Whether it is a Hopf point: a cycle of no size."""
        return self.swing < 1e-12

    @property
    def period(self) -> float:
        return math.exp(self.state[-2])

    @property
    def share(self) -> float:
        return float(self.state[-1])

    @property
    def value(self) -> float:
        return self.chart.ruler.at(self.share)

    @property
    def slope(self) -> float:
        """How fast the parameter changes along the branch."""
        return float(self.tangent[-1])

    @cached_property
    def weights(self) -> Floats:
        return meshes.weights(self.mesh)

    @cached_property
    def metric(self) -> Floats:
        return np.append(np.broadcast_to(self.weights, self.curve.shape), [_PERIOD_WEIGHT, 1.0])

    @cached_property
    def swing(self) -> float:
        """The root mean square distance from its centre."""
        centre = (self.weights * self.curve).sum(axis=(0, 1))
        return math.sqrt((self.weights * (self.curve - centre) ** 2).sum())

    @cached_property
    def points(self) -> Floats:
        """The nodes in the model's own units, as (k, variables)."""
        return self.chart.points(self.curve).reshape(-1, self.curve.shape[2])

    @cached_property
    def extent(self) -> Floats:
        """The minima and the maxima in the model's own units, as (2, variables)."""
        return np.sort(self.chart.points(np.array(meshes.extent(self.curve))), axis=0)

    @cached_property
    def outline(self) -> Floats:
        """A few scaled numbers that tell cycles apart, whatever their phase and mesh."""
        return outline(self.share, self.period, self.extent, self.chart.widths)

    @cached_property
    def motion(self) -> tuple[Floats, Floats]:
        """The tangent in two parts: a shift in phase at each point of the mesh, and the rest."""
        slip = meshes.slippage(self.mesh, self.curve, self.shaped(self.tangent))
        slip[-1] = slip[0]
        shift = meshes.phases(slip)[:, :, None] * meshes.velocities(self.mesh, self.curve)
        return slip, self.tangent - np.append(shift, [0.0, 0.0])

    def length(self, vector: Floats) -> float:
        return math.sqrt((self.metric * vector * vector).sum())

    def unit(self, vector: Floats) -> Floats:
        return vector / self.length(vector)

    def reversed(self) -> "Ring":
        return replace(self, tangent=-self.tangent, step=-self.step)

    def remeshed(self) -> "Ring":
        mesh = meshes.adapted(self.mesh, self.curve)
        both = np.concatenate([self.curve, self.shaped(self.tangent)], axis=2)
        curve, tangent = np.split(meshes.sampled(self.mesh, both, meshes.phases(mesh)), 2, axis=2)
        state, direction = np.append(curve, self.state[-2:]), np.append(tangent, self.tangent[-2:])
        return Ring(self.chart, mesh, state, direction, self.floquet)


def outline(share: float, period: float, extent: Floats, widths: Floats) -> Floats:
    return np.append(extent / widths, [math.sqrt(_PERIOD_WEIGHT) * math.log(period), share])


def predicted(ring: Ring, step: float) -> Ring:
    """A guess at the cycle a step along the tangent.

    The mesh slides with the jumps of a stiff cycle, which may then move by many of their widths.
    """
    slip, rest = ring.motion
    return Ring(
        ring.chart,
        ring.mesh - step * (slip - slip[0]),
        ring.state + step * rest,
        ring.tangent,
        step=step,
    )


def corrected(ring: Ring, *, pinned: bool = False) -> Ring | None:
    """The cycle near a guess, on the same mesh, or None if Newton's method fails.

    It is sought at right angles to the tangent, or if `pinned` at the same parameter.
    """
    state = ring.state
    phase = ring.weights * meshes.velocities(ring.mesh, ring.shaped(state))
    across = np.append(np.zeros(len(state) - 1), 1.0) if pinned else ring.metric * ring.tangent
    conditions = np.array([np.append(phase / np.abs(phase).sum(), [0.0, 0.0]), across])
    tolerance = 1e-6 * min(1.0, 10 * ring.swing)
    last = 2.0
    for iteration in range(1, _MOST_ITERATIONS + 1):
        try:
            pieces, rates, jacobians = _condensed(ring, state)
            change, tangent = _solved(pieces, conditions)
        except np.linalg.LinAlgError:
            return None
        size = float(np.abs(change).max())
        if not size < (2 * last if iteration < 4 else last):
            return None
        state, last = state + change, size
        if size < tolerance:
            tangent = ring.unit(tangent)
            if pinned and ring.slope < 0:
                tangent = -tangent
            durations = np.diff(ring.mesh) * math.exp(state[-2])
            if rates.shape[2] == 2:
                floquet = _from_divergence(jacobians, durations)
            else:
                starts = ring.chart.linearised(ring.shaped(state)[:, 0], state[-1])[0]
                floquet = _from_transfers(pieces[:, -1, :, :-3], starts)
            return Ring(ring.chart, ring.mesh, state, tangent, floquet, iteration, ring.step)
    return None


def transfers(ring: Ring) -> Floats:
    """How a nudge at each piece's first node reaches its later ones, as (pieces, DEGREE, n, n)."""
    return _condensed(ring, ring.state)[0][..., :-3]


def _condensed(ring: Ring, state: Floats) -> tuple[Floats, Floats, Floats]:
    """Newton's change at each piece's later nodes, with the rates and Jacobians that it used.

    The change is (pieces, DEGREE, n, n + 3): linear in those of the piece's first node, the
    period and the parameter, and in 1.
    """
    curve = meshes.with_ends(ring.shaped(state))
    count, _, n = curve.shape
    rates, drifts, jacobians = ring.chart.linearised((AT_GAUSS @ curve).reshape(-1, n), state[-1])
    rates, jacobians = rates.reshape(count, DEGREE, n), jacobians.reshape(count, DEGREE, n, n)
    durations = (np.diff(ring.mesh) * np.exp(state[-2]))[:, None, None]
    blocks = (jacobians * -durations[..., None])[:, :, :, None] * AT_GAUSS[:, None, :, None]
    blocks += SLOPES_AT_GAUSS[:, None, :, None] * np.eye(n)[:, None]
    blocks = blocks.reshape(count, DEGREE * n, -1)
    moves = durations * rates
    sides = np.empty((count, DEGREE * n, n + 3))
    sides[:, :, :n] = -blocks[:, :, :n]
    sides[:, :, n] = moves.reshape(count, -1)
    sides[:, :, n + 1] = durations[:, 0] * drifts.reshape(count, -1)
    sides[:, :, n + 2] = (moves - SLOPES_AT_GAUSS @ curve).reshape(count, -1)
    pieces = np.linalg.solve(blocks[:, :, n:], sides).reshape(count, DEGREE, n, n + 3)
    return pieces, rates, jacobians


def _solved(pieces: Floats, conditions: Floats) -> tuple[Floats, Floats]:
    """Newton's change, which keeps both conditions, and the tangent, which raises the second."""
    count, _, n, _ = pieces.shape
    nodes = np.empty_like(pieces)
    nodes[:, 0], nodes[:, 1:] = np.eye(n, n + 3), pieces[:, :-1]
    nodes = nodes.reshape(count, DEGREE * n, n + 3)
    rows = conditions[:, :-2].reshape(2, count, -1).transpose(1, 0, 2) @ nodes
    totals = np.column_stack([rows[:, :, n:].sum(axis=0), [0.0, -1.0]])
    totals[:, :2] += conditions[:, -2:]
    links = np.zeros((count, n, 2 * n + 4))
    links[:, :, :n], links[:, :, n : 2 * n] = pieces[:, -1, :, :n], -np.eye(n)
    links[:, :, 2 * n : -1] = pieces[:, -1, :, n:]
    starts, shared = _round_the_ring(links, rows[:, :, :n], totals)
    given = np.empty((count, n + 3, 2))
    given[:, :n], given[:, n:] = starts, shared[:3]
    whole = np.vstack([(nodes @ given).reshape(-1, 2), shared[:2]])
    return whole[:, 0], whole[:, 1]


def _round_the_ring(links: Floats, rows: Floats, totals: Floats) -> tuple[Floats, Floats]:
    """Solve links[j] @ (x[j], x[j + 1], s) = 0 and Σ rows[j] @ x[j] + totals @ s = 0 for x and s.

    There are two solutions, side by side: s is two unknowns followed by (1, 0) or by (0, 1).
    Every other x is removed by rotations, which is stable however the cycle attracts or repels.
    """
    count, n, _ = links.shape
    if count * n <= _LARGEST_DENSE:
        index, size = np.arange(count), count * n
        square = np.zeros((count, n, count, n))
        square[index, :, index] = links[:, :, :n]
        square[index, :, (index + 1) % count] += links[:, :, n : 2 * n]
        matrix = np.empty((size + 2, size + 4))
        matrix[:size, :size] = square.reshape(size, size)
        matrix[:size, size:] = links[:, :, 2 * n :].reshape(size, 4)
        matrix[size:, :size], matrix[size:, size:] = np.hstack(list(rows)), totals
        solution = np.linalg.solve(matrix[:, :-2], -matrix[:, -2:])
        return solution[:size].reshape(count, n, 2), np.vstack([solution[size:], np.eye(2)])
    half = count // 2
    first, second = links[: 2 * half : 2], links[1::2]
    pairs = np.zeros((half, 2 * n, 3 * n + 4))  # by the middle x, its two neighbours, and s
    pairs[:, :n, :n], pairs[:, :n, n : 2 * n] = first[:, :, n : 2 * n], first[:, :, :n]
    pairs[:, n:, :n], pairs[:, n:, 2 * n :] = second[:, :, :n], second[:, :, n:]
    pairs[:, :n, 3 * n :] = first[:, :, 2 * n :]
    turned = np.asarray(np.linalg.qr(pairs, mode="r"))
    middles = -np.linalg.solve(turned[:, :n, :n], turned[:, :n, n:])
    passed, kept = rows[1::2] @ middles, rows[::2].copy()
    following = np.arange(1, half + 1) % len(kept)
    kept[:half] += passed[:, :, :n]
    kept[following] += passed[:, :, n : 2 * n]
    fewer = np.concatenate([turned[:, n:, n:], links[2 * half :]])
    outer, shared = _round_the_ring(fewer, kept, totals + passed[:, :, 2 * n :].sum(axis=0))
    known = [outer[:half], outer[following], np.broadcast_to(shared, (half, 4, 2))]
    starts = np.empty((count, n, 2))
    starts[::2], starts[1::2] = outer, middles @ np.concatenate(known, axis=1)
    return starts, shared


def _from_divergence(jacobians: Floats, durations: Floats) -> Floquet:
    divergence = jacobians[:, :, 0, 0] + jacobians[:, :, 1, 1]
    exponent = float(durations @ divergence @ meshes.GAUSS_WEIGHTS)
    gross = float(durations @ np.abs(divergence) @ meshes.GAUSS_WEIGHTS)
    return Floquet(exponent, _NEUTRAL * (1 + gross), exponent > 0)


def _from_transfers(across: Floats, rates: Floats) -> Floquet:
    """The direction of the flow is taken out piece by piece, so that no error grows along it."""
    frames = np.linalg.qr(rates[:, :, None], mode="complete")[0][:, :, 1:]
    maps = np.roll(frames, -1, axis=0).transpose(0, 2, 1) @ across @ frames
    scale = 0.0
    while len(maps) > 1:
        paired = len(maps) // 2 * 2
        maps = np.concatenate([maps[1:paired:2] @ maps[:paired:2], maps[paired:]])
        sizes = np.abs(maps).max(axis=(1, 2), keepdims=True) + 1e-300
        maps, scale = maps / sizes, scale + float(np.log(sizes).sum())
    if not np.isfinite(maps).all():
        return Floquet(0.0, math.inf, False)
    multipliers = np.linalg.eigvals(maps[0])
    exponents = np.log(np.abs(multipliers) + 1e-300) + scale
    telling = np.abs(multipliers) > 1e-13  # the rest are rounding errors of the largest
    outside = multipliers.real[telling & (multipliers.imag == 0) & (exponents > 0)]
    odd, flips = (bool(side.sum() % 2) for side in (outside > 0, outside < 0))
    return Floquet(float(exponents.max()), 10 * _NEUTRAL, odd, flips)
