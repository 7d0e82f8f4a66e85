"""A followed branch of cycles as the diagram holds it, with its special points in words."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from phaseplane.engine.analysis.bifurcation import cycle_mesh as meshes
from phaseplane.engine.analysis.bifurcation.collocation import Ring
from phaseplane.engine.analysis.bifurcation.cycle_ends import Ending, place
from phaseplane.engine.analysis.bifurcation.cycle_folds import folds, stabilities
from phaseplane.engine.analysis.bifurcation.results import Bifurcation, CycleBranch, Special
from phaseplane.engine.analysis.results import Stability
from phaseplane.engine.basics import Floats
from phaseplane.engine.language.names import display_name

# From points of the free variables, at a value, to states with those that a total fixes too.
Lift = Callable[[Floats, float], Floats]

_FAMILY = "These closed orbits surround a center, and none is a limit cycle."
_JUMPS = "The rates jump, so these cycles are approximate and their stability is undetermined."


def summarise(
    rings: Sequence[Ring],
    smooth: bool,
    ends: tuple[Ending, Ending] | None = None,
    lift: Lift | None = None,
    doublings: Mapping[int, Ring] | None = None,
) -> tuple[CycleBranch, list[Special]]:
    """A branch that still grows has no `ends`, and is not yet searched for special points."""
    rings = list(rings)
    stability = stabilities(rings) if smooth else [Stability.UNDETERMINED] * len(rings)
    special: list[Special] = []
    reasons = [end.reason for end in ends or ()]
    if stability[0] is Stability.NEUTRAL and len(rings) > 2:
        reasons = [_FAMILY]
    elif ends:
        for end, side in zip(ends, (1, -1), strict=True):
            if end.saddle is not None:
                special.append(_homoclinic(rings[::side], stability[::side][0], end.saddle))
        if not smooth:
            reasons.append(_JUMPS)
        turns = folds(rings) if smooth else {}
        for k, ring in sorted({**(doublings or {}), **turns}.items(), reverse=True):
            if 0 <= ring.share <= 1:
                stable = Stability.STABLE in stability[k : k + 2]
                if k in turns:
                    special.append(_fold(ring, rings, stable))
                rings.insert(k + 1, ring)
                stability.insert(k + 1, Stability.UNDETERMINED if stable else Stability.UNSTABLE)
    extents = np.array([_lifted_extent(ring, lift) if lift else ring.extent for ring in rings])
    branch = CycleBranch(
        np.array([ring.value for ring in rings]),
        np.array([ring.period for ring in rings]),
        extents[:, 0],
        extents[:, 1],
        tuple(stability),
        " ".join(filter(None, reasons)),
    )
    return branch, special


def _lifted_extent(ring: Ring, lift: Lift) -> Floats:
    phases = ring.mesh[:-1, None] + np.diff(ring.mesh)[:, None] * np.linspace(0, 1, 32)
    points = ring.chart.points(meshes.sampled(ring.mesh, ring.curve, phases.ravel()))
    states = lift(points, ring.value)
    return np.array([states.min(axis=0), states.max(axis=0)])


def _direction(ring: Ring, rings: Sequence[Ring]) -> str:
    """Which way the parameter passes the value at `ring` as the cycles near it vanish."""
    nearest = min(range(len(rings)), key=lambda i: np.abs(rings[i].outline - ring.outline).max())
    outwards = sorted(range(len(rings)), key=lambda i: abs(i - nearest))
    other = next((rings[i] for i in outwards if abs(rings[i].share - ring.share) > 1e-6), None)
    name = display_name(ring.chart.parameter)
    if other is None:
        return f"At {place(ring)}"
    return f"As {name} {'rises' if other.value < ring.value else 'falls'} past {ring.value:.6g}"


def _fold(ring: Ring, rings: Sequence[Ring], stable: bool) -> Special:
    pair = "a stable and an unstable cycle" if stable else "two unstable cycles"
    description = f"{_direction(ring, rings)}, {pair} meet and vanish."
    return Special(
        Bifurcation.CYCLE_FOLD, ring.value, _summit(ring), description, period=ring.period
    )


def _summit(ring: Ring) -> Floats:
    """The point of the cycle at which the first variable is greatest."""
    phases = meshes.phases(ring.mesh).ravel()
    around = np.concatenate([[phases[-1] - 1], phases, [1.0]])
    top = int(ring.points[:, 0].argmax())
    near = np.linspace(around[top], around[top + 2], 201) % 1
    points = ring.chart.points(meshes.sampled(ring.mesh, ring.curve, near))
    return np.asarray(points[points[:, 0].argmax()])


def _homoclinic(rings: Sequence[Ring], stability: Stability, saddle: Floats) -> Special:
    """At the first of these cycles."""
    kind = f"{stability} " if stability in (Stability.STABLE, Stability.UNSTABLE) else ""
    description = (
        f"{_direction(rings[0], rings)}, the {kind}cycle runs into a saddle and vanishes: its "
        "period grows without bound."
    )
    return Special(Bifurcation.HOMOCLINIC, rings[0].value, saddle + 0.0, description)
