"""What is kept of each accepted step. Runs write to one log, in the order that they get there."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from phaseplane.engine.basics import Floats, Ints
from phaseplane.engine.solver.batch import (
    DENSE_TERMS,
    HIGH,
    LOW,
    PER_WIDTH,
    SHOWN,
    Keep,
    Lanes,
    Row,
    Settings,
    interpolate,
    next_lane,
    step_end,
)
from phaseplane.engine.solver.compiled import inline, lean_kernel, subroutine
from phaseplane.engine.solver.packs import (
    Block,
    Mask,
    Pack,
    any_lane,
    floor,
    greatest,
    lane_bits,
    least,
    root,
    spread,
    where,
)

MOST_POINTS_A_STEP = 512
_FLATNESS = 1.5e-4  # how far a drawn chord may stray from the curve, as a fraction of the view
_EXTREMUM_SAMPLES = 8
# In tolerances. Of peaks that are equal within this, as on a closed orbit, the first is kept.
EQUAL_PEAKS = 20


class Log(NamedTuple):
    used: Ints  # one number
    owners: NDArray[np.int32]
    points: Floats  # a row is the time, then the variables
    times: Floats  # where to record, for Keep.TIMES
    extrema: Floats  # [run, variable, (max, min), (time, value)], for Keep.EXTREMA


def empty_log(room: int, n: int, times: Floats, extrema: Floats) -> Log:
    used = np.zeros(1, dtype=np.int64)
    return Log(used, np.empty(room, dtype=np.int32), np.empty((room, 1 + n)), times, extrema)


def with_room(log: Log, more: int) -> Log:
    """The log, or a larger copy of it if `more` points would not fit."""
    used, (room, columns) = log.used[0], log.points.shape
    if used + more <= room:
        return log
    owners, points = np.empty(2 * room, dtype=np.int32), np.empty((2 * room, columns))
    owners[:used], points[:used] = log.owners[:used], log.points[:used]
    return log._replace(owners=owners, points=points)


@inline
def _append(log: Log, state: Block, source: Block, lane: int) -> None:
    """Log one lane of `source`, at the lane's RECORDED_TIME."""
    row = np.uint64(log.used[0])
    log.used[0] += 1
    log.owners[row], log.points[row, 0] = state[Row.RUN, lane], state[Row.RECORDED_TIME, lane]
    for i in range(np.uint64(log.points.shape[1] - 1)):
        log.points[row, i + np.uint64(1)] = source[i, lane]


@subroutine
def _record(log: Log, lanes: Lanes, mask: Mask, time: Pack, fraction: Pack) -> None:
    """Log the point at a fraction of the step."""
    state, source = lanes.state, lanes.y_new
    if any_lane(mask & (fraction < 1.0)):
        source = lanes.allowed  # free until the next step
        for i in range(len(source)):
            source[i] = where(fraction < 1.0, interpolate(lanes, i, fraction), lanes.y_new[i])
    state[Row.RECORDED_TIME] = where(mask, time, state[Row.RECORDED_TIME])
    state[Row.POINTS] += where(mask, 1.0, 0.0)
    bits = lane_bits(mask)
    while bits:
        lane, bits = next_lane(bits)
        _append(log, state, source, lane)


@inline
def resume_recording(log: Log, state: Block, lane: int) -> None:
    count = int(state[Row.POINTS, lane])
    state[Row.NEXT_TIME, lane] = log.times[count] if count < len(log.times) else math.nan


@inline
def record_end(log: Log, lanes: Lanes, lane: int) -> None:
    """See that the run's last recorded point is where it ended."""
    state = lanes.state
    if state[Row.RECORDED_TIME, lane] != state[Row.TIME, lane]:
        state[Row.RECORDED_TIME, lane] = state[Row.TIME, lane]
        state[Row.POINTS, lane] += 1
        _append(log, state, lanes.y, lane)


@inline
def _time_is_due(state: Block) -> Mask:
    beyond = (state[Row.NEXT_TIME] - step_end(state)) * (state[Row.UNTIL] - state[Row.START_TIME])
    return (state[Row.ACCEPTED] != 0.0) & (beyond <= 0.0)


@inline
def needs_dense_output(state: Block, settings: Settings) -> bool:
    if settings.keep == Keep.TIMES.value:
        return bool(any_lane(_time_is_due(state)))
    return settings.keep != Keep.STEPS.value


@subroutine
def record_steps(log: Log, lanes: Lanes, settings: Settings, view: Floats) -> None:
    state = lanes.state
    end, accepted = step_end(state), state[Row.ACCEPTED] != 0.0
    smooth = accepted & (state[Row.STEP] != 0.0) & (state[Row.HOP] == 0.0)
    if settings.keep == Keep.TIMES.value:
        _record_due_times(log, lanes, smooth)
    elif settings.keep == Keep.EXTREMA.value:
        _track_extrema(log, lanes, settings, accepted, smooth)
    else:
        if settings.keep == Keep.DRAWING.value:
            _draw_step(log, lanes, view, smooth)
        _record(log, lanes, accepted & (end != state[Row.RECORDED_TIME]), end, state[Row.REACH])


@inline
def _record_due_times(log: Log, lanes: Lanes, smooth: Mask) -> None:
    state = lanes.state
    due = _time_is_due(state)
    while any_lane(due):
        time, bits = state[Row.NEXT_TIME], lane_bits(due)
        within = smooth & (time != step_end(state))
        _record(
            log, lanes, due, time, where(within, (time - state[Row.TIME]) / state[Row.STEP], 1.0)
        )
        while bits:
            lane, bits = next_lane(bits)
            resume_recording(log, state, lane)
        due = _time_is_due(state)


@subroutine
def _draw_step(log: Log, lanes: Lanes, view: Floats, smooth: Mask) -> None:
    """Points within the step, close enough for a smooth line; fewer where it is far from view."""
    n, dense, state = len(lanes.y), lanes.dense, lanes.state
    bend, length = spread(0.0), spread(0.0)
    for i in range(n):
        cubic = dense[2 * n + i]
        terms = abs(dense[n + i] + 0.5 * cubic) + 1.5 * abs(cubic) + abs(dense[3 * n + i])
        bend = greatest(terms * (0.25 * view[i, PER_WIDTH]), bend)
        length = greatest((abs(dense[i]) + terms) * view[i, PER_WIDTH], length)
    pending = smooth & (bend > _FLATNESS) & (bend < math.inf)
    fine = -1.0 / floor(-root(least(bend * (1 / _FLATNESS), 1e18)))
    per_length, fraction, source = 0.5 / length, spread(0.0), lanes.y
    for drawn in range(MOST_POINTS_A_STEP - 1):
        away = spread(-1.0)
        for i in range(n):
            if view[i, SHOWN]:
                outside = greatest(view[i, LOW] - source[i], source[i] - view[i, HIGH])
                away = greatest(outside * view[i, PER_WIDTH], away)
        share = (1.0 - fraction) * (1 / (MOST_POINTS_A_STEP - drawn))
        stride = where(away < -0.5, greatest(share, fine), fine)
        if any_lane(pending & (away > 0.25)):
            coarse = least(away * per_length, root(0.01 * away / bend))
            stride = where(away > 0.25, greatest(coarse, stride), stride)
        fraction += stride
        pending &= fraction <= state[Row.REACH] - 0.01 * fine
        if not any_lane(pending):
            return
        _record(log, lanes, pending, state[Row.TIME] + fraction * state[Row.STEP], fraction)
        source = lanes.allowed


@subroutine
def _track_extrema(
    log: Log, lanes: Lanes, settings: Settings, accepted: Mask, smooth: Mask
) -> None:
    state = lanes.state
    for i in range(len(lanes.y)):
        slope = _slope(lanes, i, spread(0.0))
        for sample in range(_EXTREMUM_SAMPLES):
            low, high = spread(sample / _EXTREMUM_SAMPLES), spread((sample + 1) / _EXTREMUM_SAMPLES)
            before, slope = slope, _slope(lanes, i, high)
            turns = smooth & (before != slope)
            if any_lane(turns):
                for _ in range(45):
                    middle = 0.5 * (low + high)
                    same = _slope(lanes, i, middle) == before
                    low, high = where(same, middle, low), where(same, high, middle)
                time = state[Row.TIME] + low * state[Row.STEP]
                _offer(log, lanes, settings, i, turns, time, interpolate(lanes, i, low))
        # The start, a corner, or a turn at the very end of the step.
        turns = slope != where(state[Row.STEP] * lanes.f_new[i] > 0.0, 1.0, -1.0)
        _offer(
            log, lanes, settings, i, accepted & (~smooth | turns), step_end(state), lanes.y_new[i]
        )


@subroutine
def _slope(lanes: Lanes, i: int, fraction: Pack) -> Pack:
    """1 where the dense output grows at this fraction of the step, and -1 elsewhere."""
    value, slope = spread(0.0), spread(0.0)
    for term in range(DENSE_TERMS - 1, -1, -1):
        value += lanes.dense[term * len(lanes.y) + i]
        factor, change = (1.0 - fraction, -1.0) if term % 2 else (fraction, 1.0)
        value, slope = value * factor, slope * factor + value * change
    return where(slope > 0.0, 1.0, -1.0)


@subroutine
def _offer(
    log: Log, lanes: Lanes, settings: Settings, i: int, mask: Mask, time: Pack, value: Pack
) -> None:
    state, bits = lanes.state, lane_bits(mask)
    state[Row.PEAK_TIME], state[Row.PEAK] = time, value
    while bits:
        lane, bits = next_lane(bits)
        index, peak = int(state[Row.RUN, lane]), state[Row.PEAK, lane]
        for which, sign in ((0, 1.0), (1, -1.0)):
            best = log.extrema[index, i, which, 1]
            if not sign * (peak - best) <= EQUAL_PEAKS * settings.tolerance * abs(best):
                log.extrema[index, i, which, 0] = state[Row.PEAK_TIME, lane]
                log.extrema[index, i, which, 1] = peak


@lean_kernel
def sort_by_run(log: Log, cursors: Ints, t: Floats, values: Floats) -> None:
    """Copy the log out run after run. `cursors` holds where each run's points begin."""
    for row in range(log.used[0]):
        at = cursors[log.owners[row]]
        cursors[log.owners[row]] += 1
        t[at] = log.points[row, 0]
        for i in range(values.shape[1]):
            values[at, i] = log.points[row, 1 + i]
