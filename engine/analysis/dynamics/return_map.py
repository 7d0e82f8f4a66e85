"""The return map of a planar flow on a ray, and its fixed points.

An orbit has returned once it has wound right round the ray's pivot, so the ray need not be
transversal everywhere. Distances along the ray are in widths of the window.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from phaseplane.engine.analysis.results import Stability
from phaseplane.engine.basics import Bools, Cancel, Floats
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import Node, Op, apply, symbol
from phaseplane.engine.solver.batch import End, Keep
from phaseplane.engine.solver.driver import run_batch
from phaseplane.engine.solver.evaluation import values_at

_COARSE = 1e-7
_MOST_STEPS = 600  # of a turn, at the coarse tolerance
_STIFF_STEPS = 400
_MOST_EDGES = 4  # places where returns cease that are looked into, in a round
# Up and to the right, away from the axes that a population's cycle may hug; and askew, so as
# to lie along no line of symmetry.
_HEADING = np.array([0.8, 0.6])
_RADII: Floats = np.concatenate(
    [np.geomspace(1e-6, 0.03, 20, endpoint=False), np.linspace(0.03, 1, 37), 1.6 ** np.arange(1, 8)]
)
_NEAREST, _FARTHEST = 1e-9, 1e4  # an orbit that gets there is given up
_PIECES = 12  # into which a doubtful interval is cut
_ROUNDS = 6
_MOST_FAILURES = 12  # changes of sign that turn out to be jumps
_MOST_INTERVALS = 24  # in a round
# No model can spell these names.
_PIVOT, _WIDTHS, _ANGLE = ("pivot 0", "pivot 1"), ("width 0", "width 1"), "winding angle"


class FixedPoint(NamedTuple):
    point: Floats
    period: float
    stability: Stability
    slope: float  # of the map, in the direction of time in which it contracts


@dataclass
class Budget:
    """The solver's steps that a search may still take. A batch shares its steps."""

    left: float = 600_000


@dataclass(eq=False)
class Ray:
    flow: Flow
    pivot: Floats
    widths: Floats
    budget: Budget
    cancel: Cancel | None = None
    # The most steps that a turn has needed. Orbits that take far more will never return.
    longest: int = 0
    scanned: bool = False  # until then, `longest` says nothing
    ran_out: bool = False  # of steps, on a turn forwards

    @property
    def fine(self) -> float:
        """The tolerance for refining. The implicit method pays dearly for the last digits."""
        return 1e-10 if self.longest > _STIFF_STEPS else 1e-12

    def points(self, radii: Floats) -> Floats:
        points: Floats = self.pivot + np.outer(radii, _HEADING * self.widths)
        return points

    def noise(self, radii: Floats, tolerance: float) -> Floats:
        """The displacement that the solver's error alone might cause."""
        return tolerance * (200 * radii + 10 * float(np.abs(self.pivot / self.widths).max()))

    def returns(self, radii: Floats, sense: float, tolerance: float) -> tuple[Floats, Floats]:
        """How far out each start has moved after a turn, and the time taken; NaN without one.

        `sense` is 1 for forwards in time and -1 for backwards.
        """
        flow, coarse = self.flow, tolerance == _COARSE
        if self.budget.left <= 0:
            return np.full(len(radii), np.nan), np.full(len(radii), np.nan)
        most = min(_MOST_STEPS, 60 + 2 * self.longest) if self.scanned else _MOST_STEPS
        # At a fine tolerance the solver may not notice that a turn is stiff.
        stiff = not coarse and self.longest > _MOST_STEPS
        rate, stop = _winding(flow.variables, flow.rates)
        constants = dict(zip(_PIVOT + _WIDTHS, [*self.pivot, *self.widths], strict=True))
        winding = Flow(
            (*flow.variables, _ANGLE), flow.time, (*flow.rates, rate),
            {**flow.parameters, **constants},
        )  # fmt: skip
        starts = np.column_stack([self.points(radii), np.full(len(radii), 4 * math.pi)])
        paths = run_batch(
            winding, starts, 0.0, sense * math.inf, tolerance=tolerance, keep=Keep.STEPS,
            max_steps=most if coarse else 12 * most, stop=stop, stiff=stiff,
            threads=1, cancel=self.cancel,
        )  # fmt: skip
        last, steps = paths.last_rows, np.diff(paths.offsets)
        ends = paths.values[last, :2]
        turned = np.array([end is End.STOP for end in paths.ends], dtype=bool)
        turned &= np.abs(paths.values[last, 2] - 4 * math.pi) > 2 * math.pi - 1e-6
        self.budget.left -= 100 + steps.max() + steps.sum() / 16
        self.ran_out |= sense > 0 and End.STALLED in paths.ends
        if coarse:
            self.longest = max(self.longest, int(steps[turned].max(initial=0)))
        # The angle carries the solver's error, so slide along the flow onto the ray itself.
        place, speed = (ends - self.pivot) / self.widths, values_at(flow, flow.rates, ends)
        speed /= self.widths
        across = np.array([-_HEADING[1], _HEADING[0]])
        delay = np.where(turned, -(place @ across) / (speed @ across), np.nan)
        return (place + delay[:, None] * speed) @ _HEADING - radii, np.abs(paths.t[last] + delay)

    def drift(self, radii: Floats, sense: float = 1.0) -> tuple[Floats, Floats]:
        """The outward displacement in a turn forwards, and the sense in which it was measured.

        An orbit that does not return one way may do so the other, which tells the same.
        """
        moved, senses = np.full(len(radii), np.nan), np.full(len(radii), sense)
        for trial in (sense, -sense):
            if len(open_ := np.flatnonzero(np.isnan(moved))):
                found = self.returns(radii[open_], trial, _COARSE)[0]
                faint = np.abs(found) < self.noise(radii[open_], _COARSE)
                if faint.any():
                    found[faint] = self.returns(radii[open_][faint], trial, self.fine)[0]
                moved[open_], senses[open_] = trial * found, trial
        return moved, senses


@lru_cache(maxsize=16)
def _winding(variables: tuple[str, ...], rates: tuple[Node, ...]) -> tuple[Node, Node]:
    """The rate of the angle, which starts at 4π to keep clear of zero, and when to stop."""
    (u, du), (v, dv) = (
        ((symbol(name) - symbol(pivot)) / symbol(width), rate / symbol(width))
        for name, rate, pivot, width in zip(variables, rates, _PIVOT, _WIDTHS, strict=True)
    )
    square, angle = u * u + v * v, symbol(_ANGLE)
    limits = (angle, 2 * math.pi), (6 * math.pi, angle), (_FARTHEST**2, square)
    stop = apply(Op.LESS, _NEAREST**2, square) - 1
    for low, high in limits:
        stop = stop - apply(Op.LESS, low, high)
    return (u * dv - v * du) / square, stop


class _Samples(NamedTuple):
    radii: Floats
    drift: Floats
    senses: Floats
    signs: Floats  # of the drift: 0 where it is lost in the noise, NaN where there is no return


def fixed_points(ray: Ray) -> Iterator[FixedPoint]:
    """The isolated closed orbits round the ray's pivot, from the inside out."""
    samples = _sampled(ray, _RADII)
    radii, signs = samples.radii, samples.signs
    clear = np.flatnonzero(signs != 0)
    failures = 0
    for inner, outer in pairwise(clear):
        band = radii[inner + 1 : outer]
        if len(band) and band[-1] > 1.1 * band[0]:  # a ring of closed orbits
            continue
        found = None
        if signs[inner] == -signs[outer] and failures < _MOST_FAILURES:
            found = _crossing(ray, radii[inner], radii[outer], signs[inner])
            failures += found is None
        elif signs[inner] == signs[outer] and len(band) and band[-1] < 1.002 * band[0]:
            found = _touching(ray, float(band.mean()), signs[inner])
        if found is not None:
            yield found


def _sampled(ray: Ray, radii: Floats) -> _Samples:
    """The drift along the ray, more densely wherever a fixed point might hide."""
    drift, senses = ray.drift(radii)
    ray.scanned = True
    for round_ in range(_ROUNDS + 1):
        signs = np.where(np.abs(drift) < ray.noise(radii, ray.fine), 0.0, np.sign(drift))
        samples = _Samples(radii, drift, senses, signs)
        cut = np.flatnonzero(_doubtful(samples, round_))[:_MOST_INTERVALS]
        if round_ == _ROUNDS or not len(cut):
            break
        more = np.linspace(radii[cut], radii[cut + 1], _PIECES + 1)[1:-1].ravel()
        order = np.argsort(np.concatenate([radii, more]))
        radii, drift, senses = (
            np.concatenate(pair)[order]
            for pair in zip((radii, drift, senses), (more, *ray.drift(more)), strict=True)
        )
    return samples


def _doubtful(samples: _Samples, round_: int) -> Bools:
    """Which intervals between samples deserve a closer look."""
    radii, drift, senses, signs = samples
    lost, moving = np.isnan(signs), np.abs(signs) == 1
    # A change of sign may be three, and a cycle may lie just short of where returns cease.
    doubtful: Bools = (signs[:-1] * signs[1:] < 0) & (round_ < 1)
    edges = np.flatnonzero((lost[:-1] & moving[1:]) | (moving[:-1] & lost[1:]))
    towards = np.where(lost[edges], -(drift * senses)[edges + 1], (drift * senses)[edges])
    edges = edges[towards < np.diff(radii)[edges]]
    doubtful[edges[:_MOST_EDGES]] = round_ < 4
    doubtful |= (((signs[:-1] == 0) & moving[1:]) | (moving[:-1] & (signs[1:] == 0))) & (round_ < 1)
    # A dip towards zero may be a close pair, if its sides are steep enough to get there.
    size, gaps = np.abs(drift) / radii, np.diff(radii)
    slopes = np.diff(size) / gaps
    dip = (slopes[:-1] < 0) & (slopes[1:] > 0) & (signs[:-2] == signs[2:]) & moving[1:-1]
    dip &= signs[1:-1] == signs[2:]
    dip &= size[1:-1] < np.maximum(-slopes[:-1] * gaps[1:], slopes[1:] * gaps[:-1])
    doubtful[:-1] |= dip
    doubtful[1:] |= dip
    # The map is monotone, so no fixed point lies in an interval that one turn carries across.
    leap = np.where(moving, drift * senses, 0.0)
    crossed = (np.maximum(leap[:-1], -leap[1:]) > gaps) & (signs[:-1] == signs[1:])
    doubtful[crossed] = False
    return doubtful


def _crossing(ray: Ray, low: float, high: float, sense: float) -> FixedPoint | None:
    """The fixed point in a bracket, by secants in the sense of time in which it attracts."""
    radii = np.array([low, high])
    tried = list(zip(radii, ray.returns(radii, sense, ray.fine)[0], strict=True))
    for _ in range(24):
        known = sorted((pair for pair in tried if math.isfinite(pair[1])), key=lambda p: abs(p[1]))
        if not known:
            return None
        radius, moved = known[0]
        if abs(moved) < 1e-3 * ray.noise(radius, ray.fine) or high - low < 1e-13 * high:
            break
        step = moved
        if len(known) > 1:
            step *= (radius - known[1][0]) / (known[1][1] - moved)
        if abs(step) < 1e-12 * radius:
            break
        trial = radius + step if low < radius + step < high else (low + high) / 2
        moved = ray.returns(np.array([trial]), sense, ray.fine)[0][0]
        tried.append((trial, moved))
        inside = moved > 0 if math.isfinite(moved) else radius > trial
        low, high = (trial, high) if inside else (low, trial)
    stability = Stability.STABLE if sense > 0 else Stability.UNSTABLE
    fixed = _confirmed(ray, radius, sense, stability)
    if fixed is None or abs(fixed.slope - 1) > 1e-4:
        return fixed
    return _confirmed(ray, _centred(ray, radius, sense), sense, stability) or fixed


def _centred(ray: Ray, radius: float, sense: float) -> float:
    """A triple root is lost in the noise, but shows as the inflection of a cubic through it."""
    spread = 1e-3 * radius
    moved = ray.returns(radius + spread * np.arange(-2, 3), sense, ray.fine)[0]
    bend, twist = np.diff(moved, 2)[1], np.diff(moved, 3).mean()
    flat = abs(twist) > max(abs(moved[3] - moved[1]), ray.noise(np.array([radius]), ray.fine)[0])
    cubic = abs(np.diff(moved, 4)[0]) < 0.1 * abs(twist)
    return float(radius - spread * bend / twist) if flat and cubic else radius


def _touching(ray: Ray, radius: float, sign: float) -> FixedPoint | None:
    """A fixed point where the drift touches zero: the vertex of a parabola through it."""
    for spread in (1e-3, 1e-4):
        inner, here, outer = ray.returns(radius * (1 + spread * np.arange(-1, 2)), 1.0, ray.fine)[0]
        if not min(sign * inner, sign * outer) > abs(here):
            return None
        radius *= 1 - spread * (outer - inner) / (2 * (outer - 2 * here + inner))
    return _confirmed(ray, radius, 1.0, Stability.SEMI_STABLE)


def _confirmed(ray: Ray, radius: float, sense: float, stability: Stability) -> FixedPoint | None:
    """None for a jump in the map, and for a loop through a saddle, whose period has no limit."""
    radii = radius * (1 + np.array([0, -1e-8, 1e-8, -1e-5, 1e-5]))
    moved, periods = ray.returns(radii, sense, ray.fine)
    closes = abs(moved[0]) < ray.noise(radii, ray.fine)[0]
    if not (closes and np.ptp(periods[:3]) < 2e-3 * periods[0]):
        return None
    slope = 1 + (moved[4] - moved[3]) / (radii[4] - radii[3])
    return FixedPoint(ray.points(radii)[0], float(periods[0]), stability, float(slope))
