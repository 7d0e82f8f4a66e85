"""The model's values at the data's times, and their derivatives, for many guesses at once.

Free parameters are variables with no rate, so each start of a batch has its own.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phaseplane.engine.basics import Cancel, Floats, Ints
from phaseplane.engine.language.calculus import derivative_along, jacobian
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import ONE, ZERO, Node, Op, apply, symbol
from phaseplane.engine.language.system import System
from phaseplane.engine.solver.evaluation import values_at
from phaseplane.engine.solver.orbits import End, integrate

_LANE = "#"
_MOST_SENSITIVITIES = 120  # beyond this a stiff step costs more than differences do


@dataclass(frozen=True)
class Effort:
    tolerance: float
    steps: int


def squares(residuals: Floats) -> Floats:
    """Each row's sum of squares; infinite for a solution that failed."""
    sums = np.einsum("...i,...i", residuals, residuals)
    return np.where(sums < 1e300, sums, np.inf)


def course(flow: Flow, starts: Floats, start_time: float, times: Floats, effort: Effort,
           cancel: Cancel | None) -> Floats:  # fmt: skip
    """Shape (starts, times, variables), for rising times on both sides. NaN where it fails."""
    values = np.full((len(starts), len(times), starts.shape[1]), np.nan)
    values[:, times == start_time] = starts[:, None]
    usable = np.flatnonzero(np.isfinite(starts).all(axis=1))
    for leg in np.flatnonzero(times > start_time), np.flatnonzero(times < start_time)[::-1]:
        if not (len(leg) and len(usable)):
            continue
        paths = integrate(
            flow, starts[usable], start_time, float(times[leg[-1]]), tol=effort.tolerance,
            times=times[leg], max_steps=effort.steps, threads=1, cancel=cancel,
        ).paths  # fmt: skip
        failed = np.array([end is not End.TIME for end in paths.ends])
        if len(usable) == len(starts) and not failed.any():
            values[:, leg] = paths.values.reshape(len(starts), len(leg), -1)
            continue
        # A run that fails adds the point where it did so.
        reached = np.arange(len(leg)) < (np.diff(paths.offsets) - failed)[:, None]
        rows = np.minimum(paths.offsets[:-1, None] + np.arange(len(leg)), len(paths.t) - 1)
        values[np.ix_(usable, leg)] = np.where(reached[..., None], paths.values[rows], np.nan)
    return values


@dataclass(frozen=True, eq=False)
class Sample:
    """Observations one by one: number k is of `variables[k]` at `times[when[k]]`."""

    times: Floats  # rising, each once
    when: Ints
    variables: Ints
    values: Floats

    @classmethod
    def of(cls, times: Floats, variables: Ints, values: Floats) -> "Sample":
        distinct, when = np.unique(times, return_inverse=True)
        return cls(distinct, when, variables, values)

    def nearest(self, start_time: float, share: float, fewest: int, most: int) -> "Sample":
        """This share of the observations, those nearest the start, thinned to `most`."""
        times = self.times[self.when]
        order = np.argsort(np.abs(times - start_time), kind="stable")
        order = order[: max(round(share * len(order)), fewest)]
        if len(order) > most:  # unevenly, since even steps could beat with an oscillation
            order = np.random.default_rng(0).choice(order, most, replace=False)
        return Sample.of(times[order], self.variables[order], self.values[order])

    @cached_property
    def variation(self) -> float:
        """The sum of squares that each variable's mean would leave."""
        groups = (self.values[self.variables == each] for each in np.unique(self.variables))
        return float(sum(np.sum((group - group.mean()) ** 2) for group in groups))


class Predictor:
    """A guess is a row with a value for each of `names`: parameters, and variables' starts."""

    def __init__(self, system: System, names: tuple[str, ...], cancel: Cancel | None) -> None:
        self.system, self.names, self._cancel = system, names, cancel
        self._free = tuple(name for name in names if name not in system.variables)
        self._fixed = {k: v for k, v in system.parameters.items() if k not in names}
        pairs = zip(system.variables, system.initial[0], strict=True)
        self._initial = tuple(symbol(name) if name in names else node for name, node in pairs)
        self._guesses = Flow(names, system.independent, (), self._fixed)
        # The sensitivity equations know nothing of a jump that moves with the guess.
        self.smooth = not system.flow.can_jump
        self.exact = self.smooth and len(names) * len(system.variables) <= _MOST_SENSITIVITIES

    def residuals(self, guesses: Floats, sample: Sample, effort: Effort) -> Floats:
        """Model less data, of shape (guesses, observations)."""
        values = self._solve(*self._plain, guesses, sample, effort)
        return values[:, sample.when, sample.variables] - sample.values

    def linearised(
        self, guesses: Floats, sample: Sample, effort: Effort, exact: bool
    ) -> tuple[Floats, Floats]:
        """The residuals, and their derivatives of shape (guesses, observations, names)."""
        if not exact:
            return self._differenced(guesses, sample, effort)
        values = self._solve(*self._augmented, guesses, sample, effort)
        columns = sample.variables[:, None] + len(self._initial) * np.arange(len(self.names) + 1)
        picked = values[:, sample.when[:, None], columns]
        return picked[..., 0] - sample.values, picked[..., 1:]

    def at(
        self, guess: Floats, sample: Sample, effort: Effort, exact: bool
    ) -> tuple[Floats, Floats]:
        """As `linearised`, for one guess. Each start then carries one name's derivatives."""
        if not exact:
            residuals, slopes = self._differenced(guess[None], sample, effort)
            return residuals[0], slopes[0]
        variables, rates, start = self._by_lane
        given = self._fixed | dict(zip(self.names, guess.tolist(), strict=True))
        lanes = np.arange(len(guess), dtype=np.float64)
        starts = values_at(Flow((_LANE,), self.system.independent, (), given), start, lanes)
        parameters = {name: given[name] for name in self.system.parameters}
        flow = Flow(variables, self.system.independent, rates, parameters)
        values = course(flow, starts, self.system.start_time, sample.times, effort, self._cancel)
        slopes = values[:, sample.when, sample.variables + len(self._initial)].T
        return values[0, sample.when, sample.variables] - sample.values, slopes

    @cached_property
    def _by_lane(self) -> tuple[tuple[str, ...], tuple[Node, ...], tuple[Node, ...]]:
        """The variables, their derivatives by name number `_LANE`, and that number."""
        own, rates, lane = self.system.variables, self.system.flow.rates, symbol(_LANE)
        added = tuple(f"∂{variable}" for variable in own)
        chosen = {name: apply(Op.IF, lane - k, ZERO, ONE) for k, name in enumerate(self.names)}
        speeds = chosen | dict(zip(own, map(symbol, added), strict=True))
        return (
            (*own, *added, _LANE),
            (*rates, *derivative_along(rates, speeds), ZERO),
            (*self._initial, *derivative_along(self._initial, chosen), lane),
        )

    def _differenced(
        self, guesses: Floats, sample: Sample, effort: Effort
    ) -> tuple[Floats, Floats]:
        count, size = guesses.shape
        steps = 0.1 * effort.tolerance ** (1 / 3) * np.where(guesses == 0, 1.0, np.abs(guesses))
        moves = np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
        moved = guesses[:, None] + moves * steps[:, None]
        found = self.residuals(moved.reshape(-1, size), sample, effort)
        middle, above, below = np.split(found.reshape(count, len(moves), -1), [1, size + 1], axis=1)
        change = (above - below) / 2
        for one_sided in above - middle, middle - below:  # at the edge of the equations' domain
            change = np.where(np.isfinite(change), change, one_sided)
        return middle[:, 0], (change / steps[..., None]).transpose(0, 2, 1)

    def _solve(
        self, flow: Flow, start: tuple[Node, ...], guesses: Floats, sample: Sample, effort: Effort
    ) -> Floats:
        starts = values_at(self._guesses, start, guesses)
        return course(flow, starts, self.system.start_time, sample.times, effort, self._cancel)

    @cached_property
    def _plain(self) -> tuple[Flow, tuple[Node, ...]]:
        return self._carrying(self.system.variables, self.system.flow.rates, self._initial)

    @cached_property
    def _augmented(self) -> tuple[Flow, tuple[Node, ...]]:
        """The variables, then their derivatives by each name in turn."""
        own, own_rates = self.system.variables, self.system.flow.rates
        variables, rates, start = own, own_rates, self._initial
        by_name = zip(*jacobian(self._initial, self.names), strict=True)
        for name, initial in zip(self.names, by_name, strict=True):
            added = tuple(f"∂{variable}/∂{name}" for variable in own)
            speeds = dict(zip(own, map(symbol, added), strict=True))
            variables += added
            rates += derivative_along(own_rates, {name: ONE} | speeds)
            start += initial
        return self._carrying(variables, rates, start)

    def _carrying(
        self, variables: tuple[str, ...], rates: tuple[Node, ...], start: tuple[Node, ...]
    ) -> tuple[Flow, tuple[Node, ...]]:
        rates += (ZERO,) * len(self._free)
        flow = Flow(variables + self._free, self.system.independent, rates, self._fixed)
        return flow, start + tuple(map(symbol, self._free))
