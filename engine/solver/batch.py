"""The state of a batch of trajectories, as the kernels see it.

A *run* is one trajectory. A *lane* carries one run at a time, at its own step size, and takes the
next run when that one ends. Everything lives in these arrays, so a kernel can return for more
room and be called again.
"""

from enum import IntEnum, StrEnum, auto
from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from phaseplane.engine.basics import Floats
from phaseplane.engine.solver.compiled import inline
from phaseplane.engine.solver.packs import Block, Mask, Pack, block, multiply_add, where

EPSILON = float(np.finfo(float).eps)
TINY = 1e-290  # below this, values count as zero; it keeps clear of the slow subnormals
# As a fraction of the time. Shorter steps could pass over a pole in the rounding of the time.
SHORTEST_STEP = 4096 * EPSILON
DENSE_TERMS = 7
MEMORY_BLOCKS = 7

# The columns of `view`, which has a row for each variable. SHOWN is 1 along an axis of the picture.
VIEW_COLUMNS = 6
LOW, HIGH, PER_WIDTH, LOWER_BOUND, UPPER_BOUND, SHOWN = range(VIEW_COLUMNS)


class End(StrEnum):
    """Why a trajectory ended. The last four come only from `follow`."""

    TIME = "time"
    STOP = "stop"
    BLOW_UP = "blow-up"
    UNDEFINED = "undefined"
    STALLED = "stalled"
    LEFT = "left"
    SETTLED = "settled"
    CLOSED = "closed"
    CYCLE = "cycle"


class Status(IntEnum):
    """A run's state in the kernels: waiting for a method, running, or the End of that name."""

    IDLE = -1  # a lane with no run
    EXPLICIT = 0
    IMPLICIT = 1
    RUNNING = 2
    TIME = 3
    STOP = 4
    BLOW_UP = 5
    UNDEFINED = 6
    STALLED = 7
    LEFT = 8
    SETTLED = 9
    CLOSED = 10
    CYCLE = 11


class Keep(IntEnum):
    """Which points are recorded, besides the last."""

    STEPS = 0
    TIMES = 1
    DRAWING = 2
    EXTREMA = 3


class Stop(IntEnum):
    NEVER = 0
    WHEN_TRUE = 1
    ON_SIGN_CHANGE = 2


class Section(IntEnum):
    """The sections of a solver's tape."""

    RATES = 0
    WATCH = 1  # at each step's end: the rates' rounding scales, the switches, the stop
    JACOBIAN = 2  # row after row, then ∂rates/∂t; only the implicit method's tape has it


class Row(IntEnum):
    """The rows of `Lanes.state`."""

    RUN = 0  # which run the lane carries
    STATUS = auto()
    START_TIME = auto()
    UNTIL = auto()
    TIME = auto()
    SPENT = auto()  # of the budget
    # The step to try.
    STEP = auto()  # signed; zero on a run's first pass, which only evaluates the start
    HOP = auto()  # 1 where it is a tiny Euler step over a switch
    LENIENT = auto()  # 1 where variables that are exactly zero are exempt from error control
    # How it went.
    ERROR = auto()  # in units of the tolerance
    GROWTH = auto()  # the factor on the step size that this error suggests
    STIFFNESS = auto()  # the square of step × largest eigenvalue
    ACCEPTED = auto()
    REACH = auto()  # the fraction of it to keep
    # What the next step goes by.
    NATURAL = auto()  # the size that accuracy alone would choose
    LIMIT = auto()  # the size that the switches allow; negative for a hop
    REJECTIONS = auto()
    STIFF_STEPS = auto()
    TROUBLES = auto()
    LAST_HOP = auto()
    # Recording.
    POINTS = auto()
    RECORDED_TIME = auto()
    NEXT_TIME = auto()
    PEAK_TIME = auto()
    PEAK = auto()
    # Endings.
    PERIOD = auto()
    WINDOW_START = auto()
    CALM_WINDOWS = auto()
    STEPS = auto()
    NEXT_ANCHOR = auto()
    ANCHOR_TIME = auto()
    FOLLOWER_TIME = auto()  # each ANCHOR row is followed by its twin for the second anchor
    ANCHOR_SIZE = auto()
    FOLLOWER_SIZE = auto()
    ANCHOR_SIDE = auto()
    FOLLOWER_SIDE = auto()


_STATE_ROWS = len(Row)


class Settings(NamedTuple):
    tolerance: float
    budget: int  # for each run
    keep: int
    stop: int
    switches: int
    autonomous: bool


# A run between lanes: while it waits, and when it is over.
RUN = np.dtype(
    [
        ("status", "i8"),
        ("start_time", "f8"),
        ("until", "f8"),
        ("time", "f8"),
        ("spent", "f8"),
        ("points", "i8"),
        ("recorded_time", "f8"),
        ("period", "f8"),
    ]
)
Records = NDArray[Any]


class Lanes(NamedTuple):
    """Blocks have a row for each variable, unless noted."""

    registers: Block  # the tape's
    state: Block  # a row for each Row
    y: Block
    f: Block
    y_new: Block
    f_new: Block
    y_calm: Block  # the last point reached by a step of ordinary length
    allowed: Block  # the error allowed in this step
    stages: Block  # stage s of variable i is in row s·n + i
    dense: Block  # likewise
    memory: Block  # likewise; what the endings remember
    watched: Block  # the outputs of Section.WATCH at the step's start
    watched_new: Block


def room_for_lanes(n: int, watched: int) -> int:
    """How many rows `lanes_in` divides up."""
    return _STATE_ROWS + (6 + 16 + DENSE_TERMS + MEMORY_BLOCKS) * n + 2 * watched


@inline
def lanes_in(room: Floats, registers: Floats, n: int) -> Lanes:
    y = _STATE_ROWS
    dense = y + 22 * n
    memory = dense + DENSE_TERMS * n
    watched = memory + MEMORY_BLOCKS * n
    outputs = (len(room) - watched) // 2
    return Lanes(
        block(registers, 0, len(registers)),
        block(room, 0, y),
        block(room, y, n),
        block(room, y + n, n),
        block(room, y + 2 * n, n),
        block(room, y + 3 * n, n),
        block(room, y + 4 * n, n),
        block(room, y + 5 * n, n),
        block(room, y + 6 * n, 16 * n),
        block(room, dense, memory - dense),
        block(room, memory, watched - memory),
        block(room, watched, outputs),
        block(room, watched + outputs, outputs),
    )


@inline
def next_lane(bits: int) -> tuple[int, int]:
    """The first lane among `lane_bits`, and the bits of the rest."""
    return trailing_zeros(bits), bits & (bits - 1)


@inline
def running(state: Block) -> Mask:
    return state[Row.STATUS] == Status.RUNNING.value


@inline
def end_where(mask: Mask, state: Block, status: int) -> None:
    """Give this status to the lanes under the mask that are still running."""
    state[Row.STATUS] = where(mask & running(state), status, state[Row.STATUS])


@inline
def step_end(state: Block) -> Pack:
    """The time at the end of what is kept of the step."""
    t, h, until = state[Row.TIME], state[Row.STEP], state[Row.UNTIL]
    return where(h == until - t, until, multiply_add(state[Row.REACH], h, t))


@inline
def interpolate(lanes: Lanes, i: int, fraction: Pack) -> Pack:
    """Variable i at a fraction of the step, from the dense output that both methods share."""
    n, dense, rest = len(lanes.y), lanes.dense, 1.0 - fraction
    value = dense[5 * n + i] + fraction * dense[6 * n + i]
    value = dense[3 * n + i] + fraction * (dense[4 * n + i] + rest * value)
    value = dense[n + i] + fraction * (dense[2 * n + i] + rest * value)
    return lanes.y[i] + fraction * (dense[i] + rest * value)
