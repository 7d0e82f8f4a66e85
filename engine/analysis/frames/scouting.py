"""A few trial trajectories, to learn how far and for how long a model's solutions go."""

from collections.abc import Iterator, Sequence

import numpy as np

from phaseplane.engine.analysis.results import Equilibrium, Kind
from phaseplane.engine.analysis.search.guesses import scattered
from phaseplane.engine.basics import Bools, Floats
from phaseplane.engine.language.calculus import differentiate
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import Op, in_order
from phaseplane.engine.solver.evaluation import values_at
from phaseplane.engine.solver.orbits import End
from phaseplane.engine.solver.paths import follow

_MOST_SCOUTS = 8
_STEPS = 1500
_FAR = 1e4  # in typical sizes: beyond this a trajectory has escaped
_MOST_NESTED = 2
_WIDEST_NEST = 6.0  # in sizes of the innermost cycle, which a wider one would squash
_SWINGS = 5  # how many oscillations a time series shows
_PLAIN_SPAN = 10.0
EITHER_SIDE = 3.0  # of the initial value of a curve y(x)


def _trips(
    flow: Flow, starts: Floats, time: float, until: float | Floats, view: Floats, bounds: Floats
) -> Iterator[tuple[Floats, Floats, End, float]]:
    paths = follow(flow, starts, time, until, view=view, bounds=bounds, axes=(), max_steps=_STEPS)
    for i, end in enumerate(paths.ends):
        rows = slice(paths.offsets[i], paths.offsets[i + 1])
        finite = np.isfinite(paths.values[rows]).all(axis=1)
        if finite.sum() > 1:
            yield paths.t[rows][finite], paths.values[rows][finite], end, paths.periods[i]


def runs_both_ways(flow: Flow, starts: Floats, time: float) -> bool:
    """Whether this is a curve y(x), whose left of the initial value matters as its right does."""
    if flow.time != "x" or flow.autonomous or starts.shape[1] > 1 or not len(starts):
        return False
    behind = values_at(flow, flow.rates, starts[:1], time - 0.23 * EITHER_SIDE)
    return bool(abs(time) < EITHER_SIDE and np.isfinite(behind).all())


def reach_of(
    flow: Flow,
    starts: Floats,
    equilibria: Sequence[Equilibrium],
    size: Floats,
    positive: Bools,
    time: float,
) -> tuple[Floats, bool]:
    """Points that bound where the starts go, and any cycle or attractor around an equilibrium;
    and whether there is such a one."""
    found, recurrent = [np.zeros((0, len(size)))], False
    starts = starts[:: len(starts) // _MOST_SCOUTS + 1]
    if not flow.autonomous and not len(starts) and len(size) > 1:
        starts = np.zeros((1, len(size)))
    unit = size[:, None] * np.array([-1.0, 1.0])
    if len(starts):
        until: float | Floats = np.inf
        if runs_both_ways(flow, starts, time):
            until = time + np.repeat([EITHER_SIDE, -EITHER_SIDE], len(starts))
            starts = np.vstack([starts, starts])
        elif not flow.autonomous:
            until = time + _forced_span(flow, starts, time)
        for _, values, end, _ in _trips(flow, starts, time, until, 8 * unit, _FAR * unit):
            if end in (End.LEFT, End.BLOW_UP) or _drifts(values, end):
                if len(equilibria) > 1:  # they frame the picture better than an escape does
                    continue
                values = _before_escape(values, size)
            found += [values.min(axis=0), values.max(axis=0)]
    scouts, untils, beside = _scouts(equilibria, size)
    for index, (t, values, end, _) in enumerate(
        _trips(flow, scouts, time, untils, 8 * unit, _FAR * unit) if len(scouts) else ()
    ):
        lasting = end in (End.CLOSED, End.STALLED) and index < beside and not _drifts(values, end)
        if (end is End.CYCLE or lasting) and (values[:, positive] >= 0).all():
            if index >= beside or len(size) > 2:  # the way there may have been a long one
                values = values[len(values) // 2 :]
            if end is End.CYCLE and len(size) == 2:
                values = _outermost(flow, values, np.copysign(np.inf, t[-1] - time), unit, positive)
            middle, half = (values.max(0) + values.min(0)) / 2, np.ptp(values, axis=0) / 2
            if (half > 0.05 * size).any():
                half *= 1.2 if len(size) == 2 else 1.0
                found += [middle - half, middle + half]
                recurrent = True
    return np.vstack(found), recurrent


def _outermost(flow: Flow, cycle: Floats, until: float, unit: Floats, positive: Bools) -> Floats:
    """The last of a few cycles round this one. Neighbours attract in opposite senses of time."""
    most = _WIDEST_NEST * np.ptp(cycle, axis=0)
    for _ in range(_MOST_NESTED):
        until = -until
        outside = cycle[[cycle[:, 0].argmax()]] + [0.05 * np.ptp(cycle[:, 0]), 0.0]
        trips = _trips(flow, outside, 0.0, until, 8 * unit, _FAR * unit)
        outer = next((values for _, values, end, _ in trips if end is End.CYCLE), None)
        if outer is None or (np.ptp(outer, axis=0) > most).any() or (outer[:, positive] < 0).any():
            break
        cycle = np.vstack([cycle, outer])
    return cycle


def _before_escape(values: Floats, size: Floats) -> Floats:
    """The early part of a trajectory that leaves for good, with its turning points."""
    steps = np.diff(values, axis=0)
    turns = np.where(steps[:-1] * steps[1:] < 0, np.abs(values[1:-1]), 0.0)
    peak = np.where(turns <= 20 * size, turns, 0.0).max(axis=0, initial=0.0)
    limit = np.where(peak > np.abs(values[0]), 1.5 * peak, 5 * size)
    inside = np.logical_and.accumulate((np.abs(values) <= limit).all(axis=1))
    return values[: max(1, int(inside.sum()))]


def _drifts(values: Floats, end: End) -> bool:
    """Whether a trajectory that ran out of steps was still spreading."""
    early = np.ptp(values[: len(values) // 2], axis=0)
    return end is End.STALLED and bool((np.ptp(values, axis=0) > 1.5 * early).any())


def _scouts(equilibria: Sequence[Equilibrium], size: Floats) -> tuple[Floats, Floats, int]:
    """Starts, each with a direction of time, and how many of them lie beside an equilibrium.

    Those lead away from it. The last comes in from afar, to meet an outer cycle.
    """
    starts, untils = [], []
    for e in equilibria[:4] if len(size) > 1 else ():
        if not len(e.eigenvalues) or not e.eigenvalues.real.any():
            continue
        planar = len(size) == 2
        away = e.eigenvalues[0].real > 0
        if (planar and e.kind is Kind.SADDLE) or not (away or (planar and e.kind is Kind.SPIRAL)):
            continue
        direction = e.eigenvectors[:, 0].real + 0.3 * e.eigenvectors[:, 0].imag
        for sign in (1,) if planar else (1, -1):
            starts.append(e.point + sign * 0.02 * direction / np.abs(direction / size).max())
            untils.append(np.inf if away else -np.inf)
    beside = len(starts)
    if beside:
        starts.append(starts[0] + np.abs(starts[0]) + size * (np.arange(len(size)) == 0))
        untils.append(np.inf)
    return np.reshape(starts, (-1, len(size))), np.array(untils), beside


def _forced_span(flow: Flow, starts: Floats, time: float) -> float:
    """Several periods of the slowest forcing, where there is one."""
    waves = [node.args[0] for node in in_order(flow.rates) if node.op in (Op.SIN, Op.COS)]
    if waves:
        speeds = tuple(differentiate(phase, flow.time) for phase in waves)
        frequencies = np.abs(values_at(flow, speeds, starts[:1], time)[0])
        frequencies = frequencies[(frequencies > 0) & np.isfinite(frequencies)]
        if len(frequencies):
            return float((8 if starts.shape[1] > 1 else 3) * 2 * np.pi / frequencies.min())
    return _PLAIN_SPAN if starts.shape[1] > 1 else _PLAIN_SPAN / 2


def time_span(flow: Flow, box: Floats, starts: Floats, time: float) -> float:
    """How long it takes the starts (or typical ones) to settle, leave or swing a few times."""
    low, width = box[:, 0], box[:, 1] - box[:, 0]
    chosen = len(starts) > 0
    if chosen:
        starts = starts[:: len(starts) // _MOST_SCOUTS + 1]
    else:
        starts = low + (0.13 + 0.77 * scattered(_MOST_SCOUTS, len(box))) * width
    if not flow.autonomous:
        return _forced_span(flow, starts, time)
    bounds = box + np.outer(width, [-0.05, 0.05])
    bounds = np.stack(
        [np.minimum(bounds[:, 0], starts.min(0)), np.maximum(bounds[:, 1], starts.max(0))], 1
    )
    staying: list[float] = []
    leaving: list[float] = []
    for t, values, end, period in _trips(flow, starts, 0.0, np.inf, box, bounds):
        if end in (End.LEFT, End.BLOW_UP, End.UNDEFINED):
            leaving.append(t[-1])
        elif np.ptp(values / width, axis=0).max() > 1e-6:
            staying.append(_duration(t, values / width, end, period))
    spans = [span for span in staying or leaving if 1e-290 < span < 1e290]
    if not spans:
        return time_span(flow, box, starts[:0], time) if chosen else _PLAIN_SPAN
    return float(max(spans) if chosen else np.quantile(spans, 0.7))


def _duration(t: Floats, values: Floats, end: End, period: float) -> float:
    if np.isfinite(period):
        return abs(period) * (3 if end is End.CLOSED else _SWINGS)
    swing = np.ptp(values, axis=0)
    visible = swing > 1e-3 * swing.max()
    away = (np.abs(values - values[-1])[:, visible] / swing[visible]).max(axis=1)
    nearly, mostly = (t[np.flatnonzero(away > share)[-1] + 1] for share in (0.02, 0.2))
    # An approach like 1/t has a long tail with nothing in it to see.
    settled = min(1.4 * nearly, 4 * mostly)
    lead = values[:, swing.argmax()]
    peaks = t[1:-1][(lead[1:-1] > lead[:-2]) & (lead[1:-1] >= lead[2:])]
    most = (4 if len(swing) > 2 else 2) * _SWINGS
    return float(min(settled, peaks[most]) if len(peaks) > most else settled)
