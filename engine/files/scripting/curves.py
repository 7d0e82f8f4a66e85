"""The curves of a scene as starts and durations, from which a script can solve them again."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from phaseplane.engine.analysis.results import Stability
from phaseplane.engine.basics import Floats
from phaseplane.engine.language.numeric import evaluate
from phaseplane.engine.portrait.rendering.style import LIGHT, LINES
from phaseplane.engine.portrait.scene import Scene

_MOST_EXPLICIT_STEPS = 3000
_STABLE_STEP = 6.0  # DOP853's longest stable step, in units of the quickest time scale


class Curve(NamedTuple):
    time: float
    start: Floats
    before: float
    after: float
    colour: str
    style: str = "-"
    width: float = 1.3


def dash_of(role: str, index: int | None = None) -> str:
    """Matplotlib's nearest to the dashes of a role in the style table."""
    dash = LINES[role].dash(index)
    return "-" if not dash else "-." if len(dash) > 2 else ":" if dash[0] < 1 else "--"


def trajectory_curves(scene: Scene) -> Iterator[Curve]:
    seeds, tracks = scene.trajectories.seeds, scene.trajectories.tracks
    drawn = tracks.drawn()
    for ahead, (time, start) in enumerate(zip(seeds.times, seeds.states, strict=True)):
        behind, colour = ahead + len(seeds), int(seeds.colours[ahead])
        before = _duration(-tracks.t[tracks.rows(behind)]) if drawn[behind] else 0.0
        curve = Curve(time, start, before, _duration(tracks.t[tracks.rows(ahead)]), LIGHT.crowd)
        yield (
            curve._replace(width=0.8) if colour < 0 else curve._replace(colour=LIGHT.colour(colour))
        )


def _duration(times: Floats) -> float:
    """A curve that turns back at a vertical slope is a solution only as far as that."""
    turns = np.flatnonzero(np.diff(times) < 0)
    return float(times[turns[0] if len(turns) else -1] - times[0]) if len(times) else 0.0


def skeleton_curves(scene: Scene) -> Iterator[Curve]:
    """The separatrices and limit cycles."""
    analysis, layers = scene.analysis, scene.document.layers
    if analysis is None:
        return
    if layers.separatrices:
        for points in analysis.separatrices.stable:
            if len(points) > 3:
                before = _travel_time(scene, points[:-1])
                yield Curve(0.0, points[-2], before, 0.0, LIGHT.stable_separatrix)
        for points in analysis.separatrices.unstable:
            if len(points) > 3:
                after = _travel_time(scene, points[1:])
                yield Curve(0.0, points[1], 0.0, after, LIGHT.unstable_separatrix)
    for cycle in analysis.cycles if layers.cycles else ():
        # An unstable cycle in the plane attracts in reversed time.
        backwards = cycle.stability is Stability.UNSTABLE and len(analysis.free) == 2
        spans = (cycle.period, 0.0) if backwards else (0.0, cycle.period)
        if (role := f"{cycle.stability}_cycle".replace("-", "_")) in LINES:
            yield Curve(0.0, cycle.points[0], *spans, LIGHT.ink, dash_of(role), 2.0)


def _travel_time(scene: Scene, points: Floats) -> float:
    system = scene.system
    values = {**system.parameters, **dict(zip(system.variables, points.T, strict=True))}
    *rates, _ = np.broadcast_arrays(*evaluate(system.flow.rates, values), points[:, 0])
    with np.errstate(all="ignore"):
        speeds = np.linalg.norm(rates, axis=0)
        # The logarithmic mean is exact beside an equilibrium, where most of the time is spent.
        mean = np.diff(speeds) / np.diff(np.log(speeds))
        mean = np.where(np.isclose(speeds[1:], speeds[:-1], atol=0), speeds[1:], mean)
        times = np.linalg.norm(np.diff(points, axis=0), axis=1) / mean
    return float(times[np.isfinite(times)].sum())


def is_stiff(scene: Scene) -> bool:
    """Whether stability alone would hold an explicit method to many steps on some trajectory."""
    tracks = scene.trajectories.tracks
    for index in range(0, tracks.count, max(tracks.count // 8, 1)):
        t, states = tracks.joined(index)
        if len(t) < 2:
            continue
        rows = np.searchsorted(np.sort(t), np.linspace(t.min(), t.max(), 9)[1:-1]).clip(
            0, len(t) - 1
        )
        matrices = np.nan_to_num(
            [scene.system.jacobian(float(t[i]), states[i]) for i in rows], posinf=0, neginf=0
        )
        quickest = np.median(np.abs(np.linalg.eigvals(matrices)).max(axis=1))
        if float(quickest) * float(np.ptp(t)) > _STABLE_STEP * _MOST_EXPLICIT_STEPS:
            return True
    return False
