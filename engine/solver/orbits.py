"""Solutions of a model to a stated tolerance: the solver's public face."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from phaseplane.engine.basics import Cancel, Floats, InputError
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import COMPARISONS, Node, in_order
from phaseplane.engine.solver.batch import End, Keep
from phaseplane.engine.solver.driver import Paths, run_batch
from phaseplane.engine.solver.recording import EQUAL_PEAKS

if TYPE_CHECKING:
    from phaseplane.engine.language.system import System

__all__ = ["End", "Extremum", "Orbit", "Orbits", "integrate", "solve"]

FINEST_TOLERANCE = 1e-14
MOST_NUMBERS = 100_000_000  # in one answer, which is 800 MB
_MOST_STEPS = 3_000_000
_MOST_OPERATIONS = 300_000_000  # steps × the size of the rates: some ten seconds


class Extremum(NamedTuple):
    t: float
    value: float


class Orbit:
    """One solution: `t` of shape (k,), `values` of shape (k, variables), and why it ended."""

    def __init__(self, batch: Orbits, index: int) -> None:
        self._batch, self._index = batch, index
        rows = slice(*batch.paths.offsets[index : index + 2])
        self.t: Floats = batch.paths.t[rows]
        self.values: Floats = batch.paths.values[rows]
        self.end: End = batch.paths.ends[index]

    def __repr__(self) -> str:
        return f"<Orbit of {len(self.t)} points, ended by {self.end} at t = {self.t[-1]:g}>"

    @property
    def max(self) -> Mapping[str, Extremum]:
        """Each variable's greatest value, located between the steps."""
        return self._extrema(0, 1.0)

    @property
    def min(self) -> Mapping[str, Extremum]:
        """Each variable's least value, located between the steps."""
        return self._extrema(1, -1.0)

    def _extrema(self, which: int, sign: float) -> dict[str, Extremum]:
        found = {}
        for i, name in enumerate(self._batch.variables):
            inner = Extremum(*self._batch.turning_points[self._index, i, which].tolist())
            last = Extremum(float(self.t[-1]), float(self.values[-1, i]))
            margin = EQUAL_PEAKS * self._batch.tolerance * abs(inner.value)
            found[name] = inner if sign * (last.value - inner.value) <= margin else last
        return found


class Orbits(Sequence[Orbit]):
    """The solutions from a batch of starts, in their order."""

    def __init__(self, paths: Paths, flow: Flow, tolerance: float, rerun: Callable[..., Paths]):
        self.paths = paths
        self.variables = flow.variables
        self.tolerance = tolerance
        self._rerun = rerun

    def __len__(self) -> int:
        return len(self.paths.ends)

    @overload
    def __getitem__(self, index: int) -> Orbit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Orbit]: ...
    def __getitem__(self, index: int | slice) -> Orbit | list[Orbit]:
        if isinstance(index, slice):
            return [Orbit(self, k) for k in range(len(self))[index]]
        return Orbit(self, range(len(self))[index])

    @property
    def final(self) -> Floats:
        """Where each ended, of shape (starts, variables)."""
        return self.paths.values[self.paths.last_rows]

    @cached_property
    def turning_points(self) -> Floats:
        # Most callers never ask, so the same steps are taken again for those who do.
        return self._rerun(keep=Keep.EXTREMA).extrema


def solve(
    system: System,
    starts: ArrayLike | None = None,
    *,
    until: float,
    start_time: float | None = None,
    tol: float = 1e-8,
    step: float | None = None,
    stop: str | None = None,
    cancel: Cancel | None = None,
) -> Orbits:
    """Solve from each start, all in one batch, from `start_time` (or the model's) to `until`.

    `starts` has a row for each start; without it the model's own initial values are used.
    `tol` is the relative error allowed in each step. Points are the solver's own steps, or
    `step` apart. `stop` is a condition, such as "N <= 0", that ends a solution where it first
    holds.
    """
    start_time = system.start_time if start_time is None else start_time
    for name, time in ("start", start_time), ("end", until):
        if not math.isfinite(time):
            raise InputError(f"The {name} time must be a finite number, not {time}.")
    if not FINEST_TOLERANCE <= tol <= 0.1:
        raise InputError(f"The tolerance must lie between {FINEST_TOLERANCE} and 0.1, not {tol:g}.")
    points = system.starts if starts is None else _checked_starts(starts, system.variables)
    times = None if step is None else _grid(start_time, until, step, points.size)
    condition = None if stop is None else _condition(system, stop)
    return integrate(
        system.flow, points, start_time, until, tol=tol, times=times, stop=condition,
        cancel=cancel,
    )  # fmt: skip


def integrate(
    flow: Flow,
    starts: Floats,
    start_time: float | Floats,
    until: float | Floats,
    *,
    tol: float = 1e-8,
    times: Floats | None = None,
    stop: Node | None = None,
    max_steps: int | None = None,
    threads: int | None = None,
    cancel: Cancel | None = None,
) -> Orbits:
    """As `solve`, for a bare Flow. `times` run from the start towards `until`; if empty, only
    the last point is kept. A `stop` that is an equation fires where its two sides cross.
    """
    starts = np.array(starts, dtype=np.float64).reshape(-1, len(flow.variables))
    if max_steps is None:
        max_steps = min(_MOST_STEPS, _MOST_OPERATIONS // (3 * len(in_order(flow.rates))))
        if times is None:
            max_steps = min(max_steps, max(MOST_NUMBERS // max(2 * starts.size, 1), 1000))
    run = partial(
        run_batch, flow, starts, start_time, until, tolerance=tol, max_steps=max_steps, stop=stop,
        threads=threads, cancel=cancel,
    )  # fmt: skip
    return Orbits(
        run(keep=Keep.STEPS if times is None else Keep.TIMES, times=times), flow, tol, run
    )


def _checked_starts(starts: ArrayLike, variables: tuple[str, ...]) -> Floats:
    n = len(variables)
    wanted = f"Each start needs {n} finite number{'s' * (n > 1)}, for {', '.join(variables)}."
    try:
        points = np.array(starts, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(wanted) from None
    if points.size == 0 or (points.ndim < 2 and (n == 1 or points.size == n)):
        points = points.reshape(-1, n)
    if points.ndim != 2 or points.shape[1] != n or not np.isfinite(points).all():
        raise InputError(wanted)
    return points


def _grid(start: float, until: float, step: float, numbers_a_time: int) -> Floats:
    if not 0 < abs(step) < math.inf:
        raise InputError(f"The step must be a number above zero, not {step:g}.")
    count = abs((until - start) / step)
    if count * max(numbers_a_time, 10) > MOST_NUMBERS:
        raise InputError(
            f"A step of {step:g} makes {count:.3g} points, too many. Take a longer one."
        )
    times = start + math.copysign(step, until - start) * np.arange(math.ceil(count * (1 - 1e-12)))
    # Three steps of 0.1 should read 0.3.
    digits = 12 - math.floor(math.log10(abs(step)))
    if 0 <= digits <= 22 and max(abs(start), abs(until)) * 10.0**digits < 1e18:
        times[1:] = np.round(times[1:], digits)
    return np.append(times, until)


def _condition(system: System, text: str) -> Node:
    condition = system.expression(text)
    if not any(node.op in COMPARISONS for node in in_order([condition])):
        example = f"{system.variables[0]} <= 0"
        raise InputError(f"The stop “{text}” is no condition. Write one such as “{example}”.")
    return condition
