"""The stability of the cycles on a branch, and the folds at which two of them meet."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from phaseplane.engine.analysis.bifurcation.collocation import Ring, corrected, predicted
from phaseplane.engine.analysis.results import Stability

FLAT = 1e-5  # a slope below this may be all error


def is_family(rings: Sequence[Ring]) -> bool:
    """Whether these are the closed orbits round a center, all at one value of the parameter."""
    upright = np.ptp([ring.share for ring in rings]) < 1e-6
    return bool(upright and all(abs(r.floquet.exponent) <= 100 * r.floquet.doubt for r in rings))


def stabilities(rings: Sequence[Ring]) -> list[Stability]:
    """A cycle too near a bifurcation to tell takes after its nearest neighbour that is not."""
    if is_family(rings):
        return [Stability.NEUTRAL] * len(rings)
    sure = np.array(_decided(rings))
    if not len(sure):
        return [Stability.UNDETERMINED] * len(rings)
    nearest = sure[np.abs(np.arange(len(rings))[:, None] - sure).argmin(axis=1)]
    return [
        Stability.STABLE if rings[i].floquet.exponent < 0 else Stability.UNSTABLE for i in nearest
    ]


@np.errstate(all="ignore")
def folds(rings: Sequence[Ring]) -> dict[int, Ring]:
    """The cycle at each fold, by the index of the one before it. The tangents point onwards.

    A multiplier must pass through 1 there. That is plain even along a canard, where the
    parameter changes by less than its error and so turns back at random.
    """
    found: dict[int, Ring] = {}
    if is_family(rings):
        return found
    planar = len(rings[0].chart.variables) == 2
    for i, j in pairwise(_decided(rings)):
        if rings[i].floquet.odd == rings[j].floquet.odd:
            continue
        before = next((r.slope for r in rings[i::-1] if abs(r.slope) > FLAT), 0.0)
        after = next((r.slope for r in rings[j:] if abs(r.slope) > FLAT), 0.0)
        flat = min(abs(rings[i].slope), abs(rings[j].slope)) <= FLAT
        if before * after < 0 or (planar and flat):
            test = exponent_of if planar or flat else _slope
            k = next((k for k in range(i, j) if test(rings[k]) * test(rings[k + 1]) <= 0), i)
            found[k] = located(rings[k], rings[k + 1], test)
    return found


def _decided(rings: Sequence[Ring]) -> list[int]:
    return [i for i, ring in enumerate(rings) if abs(ring.floquet.exponent) > ring.floquet.doubt]


def exponent_of(ring: Ring) -> float:
    return ring.floquet.exponent


def _slope(ring: Ring) -> float:
    return ring.slope


def located(before: Ring, after: Ring, test: Callable[[Ring], float]) -> Ring:
    """The zero of `test` between two neighbours, by the Illinois method."""
    best = min(before, after, key=lambda ring: abs(test(ring)))
    if test(before) * test(after) >= 0:
        return best
    if after.step <= 0:  # this stretch was followed the other way
        before, after = after, before
    base, a, b = before.remeshed(), 0.0, after.step
    at_a, at_b = test(before), test(after)
    enough = 1e-7 * abs(at_b - at_a)
    for _ in range(12):
        step = (a * at_b - b * at_a) / (at_b - at_a)
        ring = corrected(predicted(base, step))
        if ring is None:
            break
        best = min(best, ring, key=lambda ring: abs(test(ring)))
        if abs(test(ring)) < enough:
            break
        a, at_a = (b, at_b) if test(ring) * at_b < 0 else (a, at_a / 2)
        b, at_b = step, test(ring)
    return best
