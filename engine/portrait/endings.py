"""How each leg of a trajectory ends, in words."""

import math
from dataclasses import dataclass

import numpy as np

from phaseplane.engine.analysis.polylines import distances, within
from phaseplane.engine.analysis.results import Analysis, EquilibriumCurve, Stability
from phaseplane.engine.basics import Cancel, Floats
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.editing.document import Start
from phaseplane.engine.portrait.seeds import Seeds
from phaseplane.engine.portrait.slopes import can_turn_vertical
from phaseplane.engine.portrait.stage import Stage
from phaseplane.engine.portrait.tracing import Tracks, leg_ends, time_edges, tolerance_of
from phaseplane.engine.solver.evaluation import values_at
from phaseplane.engine.solver.paths import End, Paths, follow

_SAME_POINT = 5e-3  # of the frame's size
_STEEP = 1e3  # a slope on the page beyond which a curve counts as vertical
_PURSUIT_STEPS = 8000  # a blow-up is known only when its steps have shrunk to nothing
_ACROSS = {
    Stability.STABLE: "attracts",
    Stability.UNSTABLE: "repels",
    Stability.SEMI_STABLE: "attracts on one side",
    Stability.UNDETERMINED: "undetermined",
}


@dataclass(frozen=True, eq=False)
class Fate:
    end: End
    time: float
    state: Floats
    period: float = math.nan


def last_seen(tracks: Tracks, leg: int) -> Fate:
    row = tracks.offsets[leg + 1] - 1
    return Fate(tracks.ends[leg], tracks.t[row], tracks.values[row], tracks.periods[leg])


def later_fates(
    stage: Stage, seeds: Seeds, tracks: Tracks, cancel: Cancel | None
) -> dict[int, Fate]:
    """What becomes of legs after their drawing stops, where that says more. By leg."""
    if not len(seeds):
        return {}
    if stage.against_time:
        fates = _fates_on_the_line(stage, seeds, tracks, cancel)
    else:
        fates = {leg: last_seen(tracks, leg) for leg, e in enumerate(tracks.ends) if e is End.LEFT}
    return fates | _blow_ups(stage, seeds, fates, cancel)


def _fates_on_the_line(
    stage: Stage, seeds: Seeds, tracks: Tracks, cancel: Cancel | None
) -> dict[int, Fate]:
    """The solution itself, unlike its curve, stops at a vertical slope and can settle."""
    flow, states = stage.flow, np.vstack([seeds.states, seeds.states])
    if stage.solving.span is not None or not (flow.autonomous or can_turn_vertical(flow)):
        return {leg: last_seen(tracks, leg) for leg in range(len(states))}
    endless = np.repeat([np.inf, -np.inf], len(seeds))
    usual = endless if flow.autonomous else time_edges(stage, seeds.times)
    times, until = np.tile(seeds.times, 2), leg_ends(stage, seeds.times, usual)
    view, bounds = stage.box(flow.variables), stage.bounds(seeds.states)
    paths = follow(
        flow, states, times, until, view=view, bounds=bounds, tol=tolerance_of(stage), cancel=cancel
    )
    return dict(enumerate(_fates(paths)))


def _blow_ups(
    stage: Stage, seeds: Seeds, fates: dict[int, Fate], cancel: Cancel | None
) -> dict[int, Fate]:
    """Follow the legs that left for as long again, to find those that were blowing up."""
    legs = [leg for leg, fate in fates.items() if fate.end is End.LEFT]
    if not legs:
        return {}
    times, states = (
        np.array([fates[i].time for i in legs]),
        np.array([fates[i].state for i in legs]),
    )
    until = 2 * times - np.tile(seeds.times, 2)[legs]
    view = stage.box(stage.system.variables)
    everywhere = np.tile([-np.inf, np.inf], (len(view), 1))
    paths = follow(
        stage.flow,
        states,
        times,
        until,
        view=view,
        bounds=everywhere,
        axes=stage.columns,
        max_steps=_PURSUIT_STEPS,
        cancel=cancel,
    )
    return {
        leg: fate for leg, fate in zip(legs, _fates(paths), strict=True) if fate.end is End.BLOW_UP
    }


def _fates(paths: Paths) -> list[Fate]:
    rows = paths.last_rows
    return list(map(Fate, paths.ends, paths.t[rows], paths.values[rows]))


def in_words(fate: Fate, stage: Stage, analysis: Analysis | None) -> str:
    instant = 1e-6 * min(_span(stage), stage.solving.span or math.inf)
    when = f"{display_name(stage.system.independent)} = {_rounded(fate.time, instant)}"
    if _is_vertical(fate, stage):
        return f"turns vertical at {when}"
    match fate.end:
        case End.SETTLED:
            return _rest_in_words(fate.state, stage, analysis)
        case End.CLOSED if stage.against_time:
            return "closed curve"
        case End.CLOSED:
            return f"closed, period {display_number(abs(fate.period))}"
        case End.CYCLE:
            return f"approaches a cycle, period {display_number(abs(fate.period))}"
        case End.LEFT:
            return "leaves the view"
        case End.BLOW_UP:
            return f"blows up at {when}"
        case End.UNDEFINED:
            return f"the rates are undefined beyond {when}"
        case End.STALLED:
            return f"still moving at {when}"
    return f"followed to {when}"


def point_in_words(point: Floats) -> str:
    numbers = ", ".join(map(display_number, point.tolist()))
    return numbers if len(point) == 1 else f"({numbers})"


def start_in_words(start: Start, system: System) -> str:
    """Of a start with every variable filled in: "(1, 2)", or for one variable "P(0) = 1"."""
    words = point_in_words(np.array([start.values[name] for name in system.variables]))
    if len(system.variables) == 1:
        return f"{display_name(system.variables[0])}({display_number(start.time or 0.0)}) = {words}"
    if start.time is not None and start.time != system.start_time:
        return f"{words} at {display_name(system.independent)} = {display_number(start.time)}"
    return words


def curve_in_words(curve: EquilibriumCurve) -> list[str]:
    """A line for each stretch, such as "attracts from (0, 0) to (300, 0)"."""
    lines = []
    for stability, points in curve.stretches():
        first, last = sorted([points[0].tolist(), points[-1].tolist()])
        start, end = (point_in_words(np.array(point)) for point in (first, last))
        where = f"all round, through {start}" if first == last else f"from {start} to {end}"
        lines.append(f"{_ACROSS[stability]} {where}")
    return lines


def _span(stage: Stage) -> float:
    first, last = stage.home[stage.system.independent]
    return last - first


def _is_vertical(fate: Fate, stage: Stage) -> bool:
    """Whether one variable's solution stopped at a finite value with an unbounded slope."""
    if not stage.against_time or fate.end not in (End.BLOW_UP, End.UNDEFINED, End.STALLED):
        return False
    low, high = stage.bounds(np.empty((0, 1)))[0]
    if not can_turn_vertical(stage.flow) or not low < fate.state[0] < high:
        return False
    rate = values_at(stage.flow, stage.flow.rates, fate.state[None], fate.time)[0, 0]
    return bool(abs(rate) > _STEEP * (high - low) / 5 / _span(stage))


def _rest_in_words(state: Floats, stage: Stage, analysis: Analysis | None) -> str:
    """The equilibrium itself where it is known, and otherwise only the digits that are sure."""
    sizes = np.diff(stage.box(stage.system.variables))[:, 0]
    known = [equilibrium.point for equilibrium in analysis.equilibria] if analysis else []
    gaps = [np.max(np.abs(point - state) / sizes) for point in known]
    if gaps and min(gaps) < _SAME_POINT:
        return f"settles at {point_in_words(known[int(np.argmin(gaps))])}"
    steps = 10 ** np.ceil(np.log10(sizes * 5e-4))
    place = point_in_words(np.round(state / steps) * steps + 0.0)
    curves = [curve.points for curve in analysis.equilibrium_curves] if analysis else []
    if distances(state[None], curves, sizes)[0] < _SAME_POINT:
        return f"settles at {place}, on a curve of equilibria"
    if analysis and _was_searched(state, stage, analysis):
        return f"all but stops at {place}, which is no equilibrium"
    return f"settles at {place}"


def _was_searched(state: Floats, stage: Stage, analysis: Analysis) -> bool:
    """Whether every equilibrium near the state is known."""
    if analysis.free != stage.system.variables:  # only one level of the totals was searched
        return False
    box = np.array([analysis.window[name] for name in stage.system.variables])
    margin = _SAME_POINT * np.outer(np.ptp(box, axis=1), [1, -1])
    return analysis.complete and bool(within(state[None], box + margin)[0])


def _rounded(value: float, negligible: float) -> str:
    return display_number(0.0 if abs(value) < negligible else float(value))
