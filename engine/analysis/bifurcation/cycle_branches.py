"""Every branch of limit cycles: from Hopf points, cycles at a few values, and period doublings."""

import time
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from phaseplane.engine.analysis.bifurcation.collocation import Ring, outline
from phaseplane.engine.analysis.bifurcation.cycle_chart import Chart, at_value
from phaseplane.engine.analysis.bifurcation.cycle_doubling import doubled, doublings, halved
from phaseplane.engine.analysis.bifurcation.cycle_ends import Ending, at_doubling, lies_on, place
from phaseplane.engine.analysis.bifurcation.cycle_steps import at_hopf, extend, on_cycle
from phaseplane.engine.analysis.bifurcation.cycle_summary import Lift, summarise
from phaseplane.engine.analysis.bifurcation.results import Branch, CycleBranch, Special
from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.analysis.dynamics.cycles import find_cycles
from phaseplane.engine.analysis.results import Cycle, Stability
from phaseplane.engine.analysis.search.equilibria import find_equilibria
from phaseplane.engine.basics import Cancel, Floats
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.names import display_name

Found = tuple[tuple[CycleBranch, ...], tuple[Special, ...]]

_SECONDS = 18.0
_SECONDS_A_BRANCH = 12.0
_SECONDS_UNSEEN = 0.25  # between two pictures of a growing branch
_MOST_CYCLES = 2000  # on one branch
_MOST_VARIABLES = 40
_SEEDS = (0.513, 0.994, 0.006, 0.259, 0.757)  # shares of the span, off the round values
_MOST_SEEDS = 12
_SPARE_SEEDS = (0.131, 0.881, 0.383, 0.631, 0.067, 0.941, 0.193, 0.821, 0.317, 0.691, 0.443, 0.571)
_MOST_DOUBLINGS = 3  # in a row: a cascade has no end, and its later branches cannot be told apart


def follow_cycles(
    flow: Flow,
    parameter: str,
    ruler: Ruler,
    box: Floats,
    hopfs: Sequence[Special],
    branches: Sequence[Branch],
    cancel: Cancel | None = None,
    lift: Lift | None = None,
) -> Iterator[Found]:
    """The branches of cycles found so far, with their folds and homoclinic ends, as they grow.

    `branches` are those of the equilibria, which suggest where else to look for cycles.
    """
    if not 2 <= len(box) <= _MOST_VARIABLES:
        return
    search = _Search(flow, parameter, ruler, box, hopfs, cancel or Cancel(), lift)
    while search.waiting:
        yield from search.from_hopf(search.waiting.pop(0))
    for share in _seed_shares(ruler, branches):
        yield from search.from_value(share)
    # Beyond the plane only a stable cycle can be a seed, and chaos may hide it at most values.
    for share in _SPARE_SEEDS if len(box) > 2 else ():
        if not _is_explained(ruler.at(share), branches, search.found[0]):
            yield from search.from_value(share)
    yield search.found


def _is_explained(value: float, branches: Sequence[Branch], cycles: Sequence[CycleBranch]) -> bool:
    """Whether a stable equilibrium, or any cycle, is known at this value."""
    resting = (b.value[np.array(b.stability) == Stability.STABLE] for b in branches)
    known = (*resting, *(each.value for each in cycles))
    return any(len(values) and values.min() <= value <= values.max() for values in known)


def _seed_shares(ruler: Ruler, branches: Sequence[Branch]) -> list[float]:
    """Spread over the span, and one in each stretch over which the equilibria stay alike."""
    cuts = [0.0, 1.0]
    for branch in branches:
        shares = np.array([ruler.share(value) for value in branch.value])
        changes = np.array(branch.stability[1:]) != np.array(branch.stability[:-1])
        turns = np.diff(shares)[1:] * np.diff(shares)[:-1] < 0
        cuts += [*shares[1:][changes], *shares[1:-1][turns]]
    cuts = sorted(np.clip(cuts, 0, 1))
    seeds = list(_SEEDS)
    for low, high in pairwise(cuts):
        if high - low > 0.02 and not any(low < seed < high for seed in seeds):
            seeds.append(low + 0.513 * (high - low))
    return seeds[:_MOST_SEEDS]


class _Search:
    def __init__(
        self,
        flow: Flow,
        parameter: str,
        ruler: Ruler,
        box: Floats,
        hopfs: Sequence[Special],
        cancel: Cancel,
        lift: Lift | None,
    ) -> None:
        self.flow, self.parameter, self.ruler, self.box = flow, parameter, ruler, box
        self.cancel, self.widths = cancel, np.ptp(box, axis=1)
        self.hopfs, self.waiting = hopfs, list(hopfs)
        self.found: Found = ((), ())
        self.deadline = time.monotonic() + _SECONDS
        self._outlines: list[Floats] = []
        self._lift = lift
        self._smooth = not flow.can_jump

    def from_hopf(self, hopf: Special) -> Iterator[Found]:
        start = at_hopf(self._chart(hopf.point[None]), hopf)
        if start is not None:
            rings = [start]
            end = yield from self._grown(rings)
            if len(rings) > 1 or end.reason:
                yield from self._kept(rings, Ending(), end)

    def from_value(self, share: float) -> Iterator[Found]:
        if time.monotonic() > self.deadline:
            return
        value = self.ruler.at(share)
        flow = at_value(self.flow, self.parameter, value)
        equilibria = find_equilibria(flow, self.box, thorough=False, cancel=self.cancel)[0]
        for cycle in find_cycles(flow, self.box, equilibria, cancel=self.cancel)[0]:
            extent = np.array([cycle.points.min(axis=0), cycle.points.max(axis=0)])
            if self._is_known(outline(share, cycle.period, extent, self.widths)):
                continue
            start = on_cycle(self._chart(cycle.points), cycle, share)
            if start is not None:
                yield from self._both_ways(start)
            elif cycle.stability in (Stability.STABLE, Stability.UNSTABLE):
                self._keep_alone(cycle, value)

    def _both_ways(self, start: Ring) -> Iterator[Found]:
        onwards, back = [start], [start.reversed()]
        last = yield from self._grown(onwards)
        first = Ending() if last.closed else (yield from self._grown(back, onwards[1:]))
        rings = [ring.reversed() for ring in back[:0:-1]] + onwards
        yield from self._kept(rings, first, last)

    def _from_doubling(self, ring: Ring, depth: int) -> Iterator[Found]:
        if (pair := doubled(ring)) is not None and self._is_new(pair[1]):
            twice, rings = pair[0], [pair[1]]
            end = yield from self._grown(rings)
            yield from self._kept([twice, *rings], at_doubling(twice), end, depth)

    def _grown(
        self, rings: list[Ring], other_half: Sequence[Ring] = ()
    ) -> Generator[Found, None, Ending]:
        shown = time.monotonic()
        deadline = min(self.deadline, shown + _SECONDS_A_BRANCH)
        steps = extend(rings)
        while True:
            self.cancel.check()
            try:
                next(steps)
            except StopIteration as stop:
                return self._completed(rings, stop.value)
            if self._retraces(rings):
                del rings[-5:]
                return Ending()
            now = time.monotonic()
            if now > deadline or len(rings) > _MOST_CYCLES:
                return Ending(f"The budget for following this cycle ran out at {place(rings[-1])}.")
            if now > shown + _SECONDS_UNSEEN and len(rings) > 1:
                partial = summarise([*rings[::-1], *other_half], self._smooth, lift=self._lift)[0]
                yield (*self.found[0], partial), self.found[1]
                shown = time.monotonic()

    def _retraces(self, rings: Sequence[Ring]) -> bool:
        """Whether it runs along an earlier branch, and does not merely cross it."""
        return len(rings) > 6 and all(self._is_known(ring.outline) for ring in rings[:-7:-1])

    def _completed(self, rings: list[Ring], end: Ending) -> Ending:
        """Close a loop, or end on the Hopf point to which the cycle has shrunk."""
        last = rings[-1]
        if end.closed:
            rings[-1] = replace(rings[0], step=last.step)
        for hopf in self.hopfs if end.shrunk else ():
            offsets = np.abs(last.points.mean(axis=0) - hopf.point) / self.widths
            if max(offsets.max(), abs(self.ruler.share(hopf.value) - last.share)) < 0.01:
                rest = at_hopf(last.chart, hopf)
                if rest is not None and abs(rest.period / last.period - 1) < 0.1:
                    rings.append(rest)
                    self.waiting = [other for other in self.waiting if other is not hopf]
                    break
        return end

    def _kept(
        self, rings: list[Ring], first: Ending, last: Ending, depth: int = 0
    ) -> Iterator[Found]:
        """Keep a branch, `depth` doublings from a seed, and follow those that it meets at more."""
        flips = doublings(rings) if self._smooth else {}
        if flips and depth == _MOST_DOUBLINGS:
            more = f"It doubles again at {place(flips[min(flips)], 4)}, which is not followed."
            first = first._replace(reason=f"{first.reason} {more}")
        branch, special = summarise(rings, self._smooth, (first, last), self._lift, flips)
        new = tuple(s for s in special if not any(self._same(s, old) for old in self.found[1]))
        self.found = (*self.found[0], branch), self.found[1] + new
        if branch.stability[0] is not Stability.NEUTRAL:
            self._outlines.append(np.array([ring.outline for ring in rings]))
        yield self.found
        for end, ring in ((first, rings[0]), (last, rings[-1])):
            once = halved(ring) if end.undoubled and not depth else None
            if once is not None and self._is_new(once):
                yield from self._both_ways(once)
        for ring in flips.values() if depth < _MOST_DOUBLINGS else ():
            yield from self._from_doubling(ring, depth + 1)

    def _keep_alone(self, cycle: Cycle, value: float) -> None:
        states = self._lift(cycle.points, value) if self._lift else cycle.points
        extent = np.array([states.min(axis=0), states.max(axis=0)])
        reason = (
            f"The cycle at {display_name(self.parameter)} = {value:.6g} could not be followed to "
            "other values."
        )
        values, periods = np.array([value]), np.array([cycle.period])
        branch = CycleBranch(values, periods, extent[:1], extent[1:], (cycle.stability,), reason)
        self.found = (*self.found[0], branch), self.found[1]

    def _same(self, one: Special, other: Special) -> bool:
        """Two loops of a figure eight share a saddle and a value, and are one event."""
        close = abs(self.ruler.share(one.value) - self.ruler.share(other.value)) < 1e-5
        met = np.abs((one.point - other.point) / self.widths).max() < 1e-3
        return bool(one.kind is other.kind and close and met)

    def _is_new(self, ring: Ring) -> bool:
        """Whether a branch from here is wanted, and there is time for it."""
        return time.monotonic() < self.deadline and not self._is_known(ring.outline)

    def _is_known(self, shape: Floats) -> bool:
        return any(lies_on(shape, outlines) for outlines in self._outlines)

    def _chart(self, near: Floats) -> Chart:
        return Chart(self.flow, self.parameter, self.ruler, self.box, near)
