"""The loop that feeds runs through the lanes until all have ended."""

import math
from dataclasses import dataclass
from functools import lru_cache
from time import thread_time

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from phaseplane.engine.basics import Cancel, Floats, Ints
from phaseplane.engine.language.calculus import derivative_along, rounding_scale
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import ONE, Node, Op, apply
from phaseplane.engine.solver import switches, warming
from phaseplane.engine.solver.batch import (
    RUN,
    End,
    Keep,
    Lanes,
    Records,
    Row,
    Settings,
    Status,
    Stop,
    lanes_in,
    next_lane,
    room_for_lanes,
    running,
)
from phaseplane.engine.solver.compiled import lean_kernel, subroutine
from phaseplane.engine.solver.control import advance, judge, plan
from phaseplane.engine.solver.endings import find_endings
from phaseplane.engine.solver.explicit import explicit_dense, explicit_step
from phaseplane.engine.solver.implicit import implicit_dense, implicit_step, matrix_rows
from phaseplane.engine.solver.native import Entries, ran
from phaseplane.engine.solver.packs import LANES, any_lane, block, lane_bits, rows
from phaseplane.engine.solver.recording import (
    MOST_POINTS_A_STEP,
    Log,
    empty_log,
    needs_dense_output,
    record_end,
    record_steps,
    resume_recording,
    sort_by_run,
    with_room,
)
from phaseplane.engine.solver.tape import Program, compile_tape
from phaseplane.engine.solver.threads import CORES, in_parallel

# The implicit method is of lower order, so its steps count for less against the budget.
_EXPLICIT_COST, _IMPLICIT_COST = 4, 1
_ROUNDS_A_CALL = 20_000  # then Python gets a turn, and with it Ctrl-C
_ENDS = {status.value: End[status.name] for status in Status if status.name in End.__members__}


@dataclass(frozen=True, eq=False)
class Paths:
    """Trajectories laid end to end: number k has the rows offsets[k] to offsets[k + 1]."""

    t: Floats
    values: Floats
    offsets: Ints
    ends: tuple[End, ...]
    periods: Floats  # NaN unless the end is CLOSED or CYCLE
    extrema: Floats  # as in Log; empty unless they were asked for

    @property
    def last_rows(self) -> Ints:
        return self.offsets[1:] - 1


def run_batch(
    flow: Flow,
    starts: Floats,
    start_times: float | Floats,
    until: float | Floats,
    *,
    tolerance: float,
    max_steps: int,
    keep: Keep,
    times: Floats | None = None,
    view: Floats | None = None,
    stop: Node | None = None,
    stiff: bool = False,
    threads: int | None = None,
    cancel: Cancel | None = None,
) -> Paths:
    """Integrate all starts. Each takes the explicit method until it turns `stiff`."""
    n = len(flow.variables)
    points = np.array(starts, dtype=np.float64, order="C").reshape(-1, n)
    count = len(points)
    runs = np.zeros(count, RUN)
    runs["status"] = Status.IMPLICIT.value if stiff else Status.EXPLICIT.value
    runs["time"] = runs["start_time"] = start_times
    runs["until"], runs["recorded_time"], runs["period"] = until, np.nan, np.nan
    stop_kind, stop_nodes = _stop_condition(stop)
    watched = _watched(flow.variables, flow.time, flow.rates, stop_nodes)
    job = _Job(
        flow=flow,
        watched=watched,
        settings=Settings(
            tolerance=float(tolerance),
            budget=int(max_steps) * _EXPLICIT_COST,
            keep=keep.value,
            stop=stop_kind.value,
            switches=(len(watched) - n) // switches.OUTPUTS,
            autonomous=flow.autonomous,
        ),
        runs=runs,
        points=points,
        view=np.zeros((0, 0)) if view is None else view,
        times=np.zeros(0) if times is None else np.array(times, dtype=np.float64),
        extrema=np.full((count if keep is Keep.EXTREMA else 0, n, 2, 2), np.nan),
        cancel=cancel or Cancel(),
    )
    parts = max(1, min(threads or CORES, count // LANES))
    # Dealt out in small blocks, since neighbouring starts tend to cost about the same.
    owner = np.arange(count) // 8 % parts
    logs = in_parallel(job.complete, [np.flatnonzero(owner == part) for part in range(parts)])

    offsets = np.concatenate([[0], np.cumsum(runs["points"])])
    t, values = np.empty(offsets[-1]), np.empty((offsets[-1], n))
    for log in logs:
        sort_by_run(log, offsets.copy(), t, values)
    ends = tuple(map(_ENDS.__getitem__, runs["status"].tolist()))
    return Paths(t, values, offsets, ends, runs["period"].copy(), job.extrema)


@dataclass(frozen=True, eq=False)
class _Job:
    """What the threads share. Each touches only the rows of its own runs."""

    flow: Flow
    watched: tuple[Node, ...]
    settings: Settings
    runs: Records
    points: Floats
    view: Floats
    times: Floats
    extrema: Floats
    cancel: Cancel

    def complete(self, share: Ints) -> Log:
        """Take these runs to their ends."""
        flow, n, keep = self.flow, len(self.flow.variables), Keep(self.settings.keep)
        room = rows(room_for_lanes(n, len(self.watched)))
        room[Row.STATUS] = Status.IDLE
        drawing = keep is Keep.DRAWING
        headroom = LANES * ((MOST_POINTS_A_STEP if drawing else 1) + 1)
        expected = {Keep.STEPS: 160, Keep.DRAWING: 320}.get(keep, len(self.times) + 1)
        log = empty_log(len(share) * expected + headroom + 1, n, self.times, self.extrema)
        while len(waiting := share[self.runs["status"][share] < Status.RUNNING.value]):
            methods = self.runs["status"][waiting]
            implicit = methods.min() == Status.IMPLICIT.value
            queue, taken = waiting[methods == methods.min()], np.zeros(1, dtype=np.int64)
            sections = [flow.rates, self.watched, *([_linearisation(flow)] if implicit else [])]
            tape = compile_tape((*flow.variables, flow.time), *sections)
            program = tape.bind(flow.parameters)
            matrix = rows(matrix_rows(n) if implicit else 0)
            while True:
                began, native = thread_time(), warming.entries(tape, drawing)
                done = _drive(
                    program, native, room, self.settings, matrix, self.view, log, self.runs,
                    self.points, queue, taken, headroom, self.cancel.flag,
                )  # fmt: skip
                if not implicit:
                    warming.count_time(tape, drawing, thread_time() - began)
                if done:
                    break
                self.cancel.check()
                log = with_room(log, headroom)
        return log


def _stop_condition(stop: Node | None) -> tuple[Stop, tuple[Node, ...]]:
    if stop is None:
        return Stop.NEVER, ()
    if stop.op is Op.EQUAL:  # no step lands on it exactly
        return Stop.ON_SIGN_CHANGE, (apply(Op.SIGN, stop.args[0] - stop.args[1]),)
    return Stop.WHEN_TRUE, (stop,)


@lru_cache(maxsize=64)
def _watched(
    variables: tuple[str, ...], time: str, rates: tuple[Node, ...], stop: tuple[Node, ...]
) -> tuple[Node, ...]:
    scales = rounding_scale(rates, [*variables, time])
    return scales + switches.switch_outputs(variables, time, rates, stop) + stop


def _linearisation(flow: Flow) -> tuple[Node, ...]:
    return flow.jacobian + derivative_along(flow.rates, {flow.time: ONE})


@lean_kernel
def _drive(
    program: Program,
    native: Entries,
    room: Floats,
    settings: Settings,
    matrix: Floats,
    view: Floats,
    log: Log,
    runs: Records,
    points: Floats,
    queue: Ints,
    taken: Ints,
    headroom: int,
    cancelled: Ints,
) -> bool:
    """Step until the queue is done (True), or until Python is needed (False)."""
    lanes, implicit = lanes_in(room, program.registers, points.shape[1]), len(matrix) > 0
    state = lanes.state
    for _ in range(_ROUNDS_A_CALL):
        if cancelled[0] or log.used[0] + headroom > len(log.owners):
            break
        ended = ~running(state) & (state[Row.STATUS] != Status.IDLE.value)
        if any_lane(ended):
            _unload(lanes, lane_bits(ended), log, runs, points)
        if taken[0] < len(queue) and any_lane(~running(state)):
            _load(lanes, log, runs, points, queue, taken)
        busy = lane_bits(running(state))
        if busy == 0:
            return True
        width = 64 - leading_zeros(busy)
        if implicit:
            implicit_step(lanes, program, settings, view, block(matrix, 0, len(matrix)), width)
        elif not ran(native.step, room, program.registers, view, settings.tolerance, width):
            explicit_step(lanes, program, settings, view, width)
        judge(lanes, settings)
        if needs_dense_output(state, settings):
            if implicit:
                implicit_dense(lanes)
            elif not ran(native.dense, room, program.registers, view, settings.tolerance, width):
                explicit_dense(lanes, program, width)
        if settings.keep == Keep.DRAWING.value:
            find_endings(lanes, settings, view)
        record_steps(log, lanes, settings, view)
        advance(lanes, settings)
        plan(lanes, settings, _IMPLICIT_COST if implicit else _EXPLICIT_COST)
    return False


@subroutine
def _unload(lanes: Lanes, ended: int, log: Log, runs: Records, points: Floats) -> None:
    state = lanes.state
    while ended:
        lane, ended = next_lane(ended)
        index = int(state[Row.RUN, lane])
        if state[Row.STATUS, lane] > Status.RUNNING.value:
            record_end(log, lanes, lane)
        run = runs[index]
        run["status"], run["points"] = int(state[Row.STATUS, lane]), int(state[Row.POINTS, lane])
        run["time"], run["recorded_time"] = state[Row.TIME, lane], state[Row.RECORDED_TIME, lane]
        run["spent"], run["period"] = state[Row.SPENT, lane], state[Row.PERIOD, lane]
        for i in range(len(lanes.y)):
            points[index, i] = lanes.y[i, lane]
        state[Row.STATUS, lane] = Status.IDLE.value


@subroutine
def _load(lanes: Lanes, log: Log, runs: Records, points: Floats, queue: Ints, taken: Ints) -> None:
    state, idle = lanes.state, lane_bits(~running(lanes.state))
    while idle and taken[0] < len(queue):
        lane, idle = next_lane(idle)
        index = queue[taken[0]]
        taken[0] += 1
        run = runs[index]
        for row in range(len(state)):
            state[row, lane] = 0.0
        state[Row.RUN, lane], state[Row.STATUS, lane] = index, Status.RUNNING.value
        state[Row.START_TIME, lane], state[Row.UNTIL, lane] = run["start_time"], run["until"]
        state[Row.TIME, lane], state[Row.RECORDED_TIME, lane] = run["time"], run["recorded_time"]
        state[Row.SPENT, lane], state[Row.POINTS, lane] = run["spent"], run["points"]
        state[Row.LIMIT, lane], state[Row.LAST_HOP, lane] = math.inf, math.inf
        state[Row.PERIOD, lane] = math.nan
        resume_recording(log, state, lane)
        for i in range(len(lanes.y)):
            lanes.y[i, lane], lanes.f[i, lane] = points[index, i], 0.0
