"""The peaks of an expression along a solution, and whether they repeat."""

from typing import NamedTuple

import numpy as np

from phaseplane.engine.analysis.measuring.course import Course, Ending
from phaseplane.engine.basics import Floats
from phaseplane.engine.language.graph import Node, Op, apply
from phaseplane.engine.solver.orbits import integrate

STEPS_ACROSS = 400  # allowed for solving again across one step
_MOST_PEAKS_A_TURN = 32
_DRIFT = 3e5  # tolerances: how far peaks may differ, as a share of the swing and of the period
_LOOKS_SAME = 1e-2
_NOISE = 1e-7  # of the value


class Peaks(NamedTuple):
    t: Floats
    states: Floats
    heights: Floats


class Repetition(NamedTuple):
    period: float
    first: int  # the peak from which the curve looks periodic


def peaks_of(course: Course, expression: Node) -> Peaks:
    """Every local maximum, located by solving again across the step that holds it."""
    run, rate = course.run, course.rate_of(expression)
    slopes = course.along(rate, run.t, run.states)
    before = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
    if not len(before):
        return Peaks(run.t[:0], run.states[:0], run.t[:0])
    found = integrate(
        course.flow, run.states[before], run.t[before], run.t[before + 1], tol=course.tolerance,
        times=np.empty(0), stop=apply(Op.LESS_EQUAL, rate, 0), max_steps=STEPS_ACROSS,
        cancel=course.cancel,
    )  # fmt: skip
    t = found.paths.t[found.paths.last_rows]
    return Peaks(t, found.final, course.along(expression, t, found.final))


def repetition(course: Course, expression: Node, peaks: Peaks) -> Repetition | None:
    """The shortest pattern of peaks that holds all through the later half of the run."""
    run, count = course.run, len(peaks.t)
    if run.ending is not Ending.SPENT or count < 3:
        return None
    late = run.t >= min((run.t[0] + run.t[-1]) / 2, peaks.t[-2])
    values = course.along(expression, run.t[late], run.states[late])
    swing = np.ptp(values)
    if not swing > _NOISE * np.abs(values).max():
        return None
    same = min(_DRIFT * course.tolerance, 1e-4)
    for each in range(1, min(_MOST_PEAKS_A_TURN, (count - 1) // 2) + 1):
        rows = np.arange(count - 1, -1, -each)[::-1]
        turns, heights = np.diff(peaks.t[rows]), peaks.heights[rows[:-1]]
        misses = np.maximum(
            np.abs(turns / turns[-1] - 1), np.abs(heights - peaks.heights[-1]) / swing
        )
        recent = max(len(turns) // 2, 2)
        if misses[-recent:].max() < same and run.t[-1] - peaks.t[-1] < 1.01 * turns[-1]:
            return Repetition(float(turns[-1]), int(rows[np.argmax(misses < _LOOKS_SAME)]))
    return None
