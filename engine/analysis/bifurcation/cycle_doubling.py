"""Period doublings: where they are, and the way from the cycle on one side to the other."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np

from phaseplane.engine.analysis.bifurcation import cycle_mesh as meshes
from phaseplane.engine.analysis.bifurcation.collocation import Ring, corrected, predicted, transfers
from phaseplane.engine.analysis.bifurcation.cycle_folds import exponent_of, located

_FIRST_STEP = 0.01  # of the cycle's swing
_MULTIPLIER_SLACK = 1e-2


@np.errstate(all="ignore")
def doublings(rings: Sequence[Ring]) -> dict[int, Ring]:
    """Each cycle at which a stable one loses its stability by a multiplier of −1, by the index of
    the one before it."""
    found = {}
    for k, (before, after) in enumerate(pairwise(rings)):
        one, other = before.floquet, after.floquet
        if one.flips != other.flips and one.exponent * other.exponent < 0:
            ring = located(before, after, exponent_of)
            if abs(ring.floquet.exponent) < _MULTIPLIER_SLACK:
                found[k] = ring
    return found


@np.errstate(all="ignore")
def doubled(ring: Ring) -> tuple[Ring, Ring] | None:
    """Two turns of the cycle at a doubling, and the first cycle whose two turns differ."""
    maps = transfers(ring)
    multipliers, vectors = np.linalg.eig(reduce(np.matmul, maps[::-1, -1]))
    offset = vectors[:, np.abs(multipliers + 1).argmin()].real
    wave = np.empty_like(ring.curve)
    for piece, onwards in enumerate(maps):
        later = onwards @ offset
        wave[piece, 0], wave[piece, 1:], offset = offset, later[:-1], later[-1]
    mesh = np.append(ring.mesh[:-1], 1 + ring.mesh) / 2
    state = np.append([ring.curve, ring.curve], [math.log(2 * ring.period), ring.share])
    twice = Ring(ring.chart, mesh, state, np.append([wave, -wave], [0.0, 0.0]))
    twice = replace(twice, tangent=twice.unit(twice.tangent))
    first = corrected(predicted(twice, _FIRST_STEP * twice.swing))
    return None if first is None else (twice, first)


@np.errstate(all="ignore")
def halved(ring: Ring) -> Ring | None:
    """The cycle of half the period, beside one whose two turns nearly coincide."""
    mesh = np.append(2 * ring.mesh[ring.mesh < 0.5 - 1e-6], 1.0)
    curve = meshes.sampled(ring.mesh, ring.curve, meshes.phases(mesh) / 2)
    state = np.append(curve, [math.log(ring.period / 2), ring.share])
    once = corrected(Ring(ring.chart, mesh, state, np.zeros_like(state)), pinned=True)
    return once and corrected(once.remeshed(), pinned=True)
