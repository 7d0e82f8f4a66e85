"""Choosing a window, and a time span, that show what a model does."""

import math
from collections.abc import Mapping, Sequence
from itertools import compress

import numpy as np

from phaseplane.engine.analysis.frames.landmarks import (
    angles,
    curve_landmarks,
    landmarks,
    phases,
    sizes,
    thresholds,
)
from phaseplane.engine.analysis.frames.populations import amounts, is_linear_escape
from phaseplane.engine.analysis.frames.scouting import (
    EITHER_SIDE,
    reach_of,
    runs_both_ways,
    time_span,
)
from phaseplane.engine.analysis.results import Equilibrium, Stability
from phaseplane.engine.analysis.totals import conserved_totals, level_through
from phaseplane.engine.basics import Bools, Floats, InputError, Range
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.system import System
from phaseplane.engine.solver.evaluation import values_at

_PLAIN_REACH = 3.0  # half the window of a model with no scale of its own
_AXIS_MARGIN = 0.04  # below zero, so that marks on an axis are whole
_ASTRAY = 0.5  # of an attractor's extent
_RADII = ("r", "rho")
_ONE_TURN = (0.0, 2 * math.pi)
_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


@np.errstate(all="ignore")
def frame(
    system: System,
    starts: Floats | None = None,
    given: Mapping[str, Range] | None = None,
    *,
    with_time: bool = True,
    snug: bool = False,
) -> dict[str, Range]:
    """A range for each variable and the independent one.

    `given` wins over the text's window, which wins over the automatic choice. That holds the
    equilibria, the text's initial values, the further `starts`, and what trajectories do. A
    `snug` one, made to be looked at, gives up an unstable equilibrium far from an attractor.
    """
    flow = system.flow
    fixed = {**system.window, **checked_ranges(system, given or {})}
    points = [system.starts] if system.has_initial_values else []
    points += [] if starts is None else [starts]
    seeds = np.vstack([np.zeros((0, len(flow.variables))), *(np.atleast_2d(p) for p in points)])
    seeds = seeds[(np.abs(seeds) < 1e150).all(axis=1)]
    window = {name: fixed[name] for name in flow.variables if name in fixed}
    if len(window) < len(flow.variables):
        box = _choose_box(flow, seeds, system.start_time, fixed, snug)
        chosen = dict(zip(flow.variables, map(tuple, box.tolist()), strict=True))
        window = {name: fixed.get(name, chosen[name]) for name in flow.variables}
    if flow.time in fixed:
        window[flow.time] = fixed[flow.time]
    elif with_time:
        box = np.array([window[name] for name in flow.variables])
        window[flow.time] = _time_range(flow, box, seeds, system.start_time)
    return window


def checked_ranges(system: System, ranges: Mapping[str, Range]) -> dict[str, Range]:
    """The ranges under their variables' canonical names. Raises InputError for a bad one."""
    known, checked = (*system.variables, system.independent), {}
    for spelling, (low, high) in ranges.items():
        name = spelling if spelling in known else _resolved(system, spelling)
        if name not in known:
            raise InputError(
                f"a range is given for {spelling}, which is not one of {', '.join(known)}"
            )
        if not (low < high and math.isfinite(high - low)):
            raise InputError(
                f"the range of {name} must run from a lower to a higher finite number, "
                f"not from {low:g} to {high:g}"
            )
        checked[name] = (float(low), float(high))
    return checked


def _resolved(system: System, spelling: str) -> str | None:
    try:
        return system.resolve(spelling)
    except InputError:
        return None


def _choose_box(
    flow: Flow, starts: Floats, time: float, fixed: Mapping[str, Range], snug: bool
) -> Floats:
    n, turning = len(flow.variables), phases(flow)
    if turning.any() and not turning.all():  # as in polar coordinates: the rest have the scale
        box = np.tile(_ONE_TURN, (n, 1))
        box[~turning] = _choose_box(_part(flow, ~turning), starts[:, ~turning], time, fixed, snug)
        return _with_radii_positive(flow, box, starts)
    hints = starts if len(starts) else np.zeros((1, n))
    # With a conserved total, equilibria are isolated only on a level of it.
    equilibria = () if n > 2 and conserved_totals(flow) else landmarks(flow, hints)
    marks = np.reshape([e.point for e in equilibria], (-1, n))
    positive = amounts(flow, marks, starts, time)
    equilibria = tuple(e for e in equilibria if (e.point[positive] >= 0).all())
    marks = np.reshape([e.point for e in equilibria], (-1, n))
    held = np.vstack([marks, starts])
    visited, recurrent = reach_of(flow, starts, equilibria, sizes(held), positive, time)
    if snug and recurrent and n > 2:
        marks = marks[~_astray(equilibria, visited)]
    if not len(held) and positive.all():
        visited = 3.5 * thresholds(flow)[None]
    resting = _other_resting_places(flow, starts, sizes(held))
    resting = resting[(resting[:, positive] >= 0).all(axis=1)]
    if resting.any():
        marks = np.vstack([marks, resting])
    if is_linear_escape(flow):
        visited = np.vstack([visited, -visited])
    box = _padded(marks, np.vstack([starts, visited]), positive, angles(flow))
    chosen = np.array([name not in fixed for name in flow.variables])
    for i in np.flatnonzero(~chosen):
        box[i] = fixed[flow.variables[i]]
    _fill_flat_ranges(flow, box, equilibria, positive)
    if n == 2 and chosen.all() and positive[0] == positive[1] and not angles(flow).any():
        _equalise(box, positive)
    rounded = [_round_range(box[i, 0], box[i, 1], positive[i]) for i in range(n)]
    return np.array(rounded)


def _part(flow: Flow, kept: Bools) -> Flow:
    names, rates = tuple(compress(flow.variables, kept)), tuple(compress(flow.rates, kept))
    return Flow(names, flow.time, rates, flow.parameters)


def _with_radii_positive(flow: Flow, box: Floats, starts: Floats) -> Floats:
    for i, name in enumerate(flow.variables):
        if name in _RADII and box[i, 0] < 0 < box[i, 1] and (starts[:, i] >= 0).all():
            box[i] = _round_range(0.0, box[i, 1], positive=True)
    return box


def _astray(equilibria: Sequence[Equilibrium], visited: Floats) -> Bools:
    """Which are unstable, and so far from the motion that holding them would squash it."""
    low, high = visited.min(axis=0), visited.max(axis=0)
    gaps = (np.maximum(low - e.point, e.point - high) / (high - low) for e in equilibria)
    far = [bool((gap > _ASTRAY).any()) for gap in gaps]
    return np.logical_and(far, [e.stability is Stability.UNSTABLE for e in equilibria])


def _other_resting_places(flow: Flow, starts: Floats, size: Floats) -> Floats:
    """Equilibria that are isolated only on the level of a total, and landmarks on curves."""
    if len(size) == 2 or not len(starts):
        return curve_landmarks(flow, size)
    level = level_through(flow, starts[0])
    found = landmarks(level.reduced, starts[:1, level.free]) if level.fixed else ()
    return level.lift(np.reshape([e.point for e in found], (-1, len(level.free))))


def _padded(marks: Floats, visited: Floats, positive: Bools, periodic: Bools) -> Floats:
    """The box around both: wide of the equilibria, whose surroundings matter, snug elsewhere."""
    n = len(positive)
    interior = np.asarray((marks[:, positive] > 0).all(axis=1))
    box = np.zeros((n, 2))
    for i in range(n):
        if positive[i]:
            box[i, 1] = _top_of_amount(marks[:, i], interior, visited[:, i].max(initial=0.0), n)
        elif len(marks) or len(visited):
            room = 0.12 if periodic[i] else 0.5 if n == 2 or not len(visited) else 0.15
            box[i] = _signed_range(marks[:, i], visited[:, i], room)
    if n == 1 and 0 < box[0, 0] < box[0, 1] / 3:  # a harvested stock should be seen to reach zero
        box[0, 0] = 0.0
    return box


def _top_of_amount(marks: Floats, interior: Bools, reached: float, n: int) -> float:
    # An equilibrium off the axes has orbits around it; one on an axis is a capacity.
    inner = marks[interior].max(initial=0.0)
    if n == 1:
        around = 1.45 if interior.all() else 1.2
    elif n == 2 and reached <= inner:
        levels = np.unique(marks[interior].astype(np.float32))
        around = 2.0 if len(levels) < 3 else 1.2  # a switch's states are its extremes
    else:
        around = 1.3
    return float(max(1.08 * reached, 1.15 * marks.max(initial=0.0), around * inner))


def _signed_range(marks: Floats, visited: Floats, room: float) -> Range:
    every = np.concatenate([marks, visited])
    low, high = every.min(), every.max()
    span = high - low
    if span <= 1e-9 * abs(high):  # a lone value: its distance from zero is the scale
        return high - 1.25 * abs(high), high + 1.25 * abs(high)
    low, high = low - 0.08 * span, high + 0.08 * span
    if len(marks):
        margin = min(room * span, max(np.ptp(marks), 0.1 * span))
        low, high = min(low, marks.min() - margin), max(high, marks.max() + margin)
    return low, high


def _fill_flat_ranges(
    flow: Flow, box: Floats, equilibria: Sequence[Equilibrium], positive: Bools
) -> None:
    """Size each variable that nothing has sized, so that orbits look about as tall as wide."""
    width = box[:, 1] - box[:, 0]
    for i in np.flatnonzero(width == 0):
        reach = 2 * math.pi if angles(flow)[i] else _PLAIN_REACH
        if width.any():
            j = int(width.argmax())
            ratios = [abs(e.jacobian[i, j] / e.jacobian[j, i]) for e in equilibria]
            ratios = [ratio for ratio in ratios if 0 < ratio < np.inf]
            reach = width[j] / 2 * (math.sqrt(min(ratios)) if ratios else 1.0)
            reach *= 0.39 if angles(flow)[j] else 1.0
        box[i] = (0.0, reach * (2 if width.any() else 1)) if positive[i] else (-reach, reach)


def _equalise(box: Floats, positive: Bools) -> None:
    """Give two variables of much the same extent the same one, so that circles are round."""
    width = box[:, 1] - box[:, 0]
    if width.max() > (1.5 if positive.any() else 2.2) * width.min():
        return
    low, high = box[:, 0].min(), box[:, 1].max()
    if high - low <= 1.25 * width.max():
        box[:] = low, high
    else:
        box += np.outer(width.max() - width, [-0.5, 0.5])


def _round_up(value: float) -> float:
    exponent = math.floor(math.log10(value))
    return next(r for m in _ROUND if (r := float(f"{m}e{exponent}")) >= value * (1 - 1e-9))


def _round_range(low: float, high: float, positive: bool) -> Range:
    if not 1e-290 < high - low < 1e290:
        return -_PLAIN_REACH, _PLAIN_REACH
    if positive:
        top = _round_up(high)
        return float(f"{-_AXIS_MARGIN * top:.3g}"), top
    if abs(low + high) < 0.12 * (high - low):
        top = _round_up(max(-low, high) * 0.98)
        return -top, top
    exponent = math.floor(math.log10((high - low) / 6))
    leading = max(m for m in (1, 2, 5) if m == 1 or m * 10.0**exponent <= (high - low) / 6)
    step = leading * 10.0**exponent
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return float(f"{first * leading}e{exponent}"), float(f"{last * leading}e{exponent}")


def _time_range(flow: Flow, box: Floats, starts: Floats, start: float) -> Range:
    if len(box) == 1 and not flow.autonomous and not len(starts):
        # A bare slope field, as in dy/dx = x - y: a square around the origin.
        slopes = values_at(flow, flow.rates, np.array([[0.7]]), -0.9)
        return (-_PLAIN_REACH if np.isfinite(slopes).all() else 0.0), _PLAIN_REACH
    if runs_both_ways(flow, starts, start):
        return start - EITHER_SIDE, start + EITHER_SIDE
    span = _round_up(max(time_span(flow, box, starts, start), 1e-9 * abs(start)))
    return start, start + span
