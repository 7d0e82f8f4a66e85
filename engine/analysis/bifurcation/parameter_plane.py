"""The curves of folds, Hopf points and branch points in the plane of two parameters."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from phaseplane.engine.analysis.bifurcation.defining import Derivatives
from phaseplane.engine.analysis.bifurcation.diagram import grow_diagram, ruler_for
from phaseplane.engine.analysis.bifurcation.loci import Meeting, Seed, Walk, walk_from
from phaseplane.engine.analysis.bifurcation.pair_family import PairFamily, pair_family
from phaseplane.engine.analysis.bifurcation.results import Bifurcation, Diagram
from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.analysis.frames.populations import amounts
from phaseplane.engine.basics import Bools, Cancel, Floats, InputError, Range
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.language.system import System

MOST_CURVES = 40
# Where the plane is sliced: close to its edges, and at no round number, which might be special.
_SLICES = (0.4871, 0.9931, 0.0073, 0.2417, 0.7459)
_REACH = 3.0  # windows beyond its own, to which an equilibrium is followed
_SAME = 5e-4  # of the plane: a little more than a chord strays from its curve
_MOST_NOTES = 6
_CROSSINGS = {Bifurcation.TRANSCRITICAL, Bifurcation.PITCHFORK}


@dataclass(frozen=True, eq=False)
class BifurcationCurve:
    kind: Bifurcation
    values: Floats  # (k, 2), of the two parameters
    points: Floats  # (k, variables), the equilibria


@dataclass(frozen=True, eq=False)
class MeetingPoint:
    kind: Meeting
    values: tuple[float, float]
    point: Floats


@dataclass(frozen=True, eq=False)
class ParameterPlane:
    """Where equilibria bifurcate as two parameters vary."""

    variables: tuple[str, ...]
    parameters: tuple[str, str]
    spans: tuple[Range, Range]
    curves: tuple[BifurcationCurve, ...] = ()
    special: tuple[MeetingPoint, ...] = ()  # cusps and Bogdanov–Takens points
    notes: tuple[str, ...] = ()
    finished: bool = False
    log: tuple[bool, bool] = (False, False)  # which of the two axes are logarithmic

    @property
    def rulers(self) -> tuple[Ruler, ...]:
        return tuple(map(Ruler, self.spans, self.log))

    def positions(self, values: Sequence[float]) -> tuple[float, float]:
        across, up = map(Ruler.position, self.rulers, values)
        return across, up

    def values_at(self, positions: Sequence[float]) -> tuple[float, float]:
        across, up = map(Ruler.value, self.rulers, positions)
        return across, up

    def place(
        self, values: tuple[float, float], written: Callable[[float], str] = display_number
    ) -> str:
        """Such as "a = 1, b = 2"."""
        pairs = zip(self.parameters, values, strict=True)
        return ", ".join(f"{display_name(name)} = {written(x)}" for name, x in pairs)


def bifurcate_in_two(
    system: System, spans: Mapping[str, Range | None], ranges: Mapping[str, Range] | None = None
) -> ParameterPlane:
    """The curves of folds, Hopf points and branch points in the plane of two parameters.

    `spans` maps each of the two to (low, high), or to None for its slider's range. `ranges` maps
    variables to where equilibria are looked for, as in `bifurcate`.
    """
    if len(spans) != 2:
        raise InputError(f"a plane needs two parameters to vary, not {len(spans)}")
    (p, across), (q, up) = spans.items()
    return deque(grow_plane(system, (p, q), (across, up), ranges), maxlen=1)[0]


def bare_plane(
    system: System, parameters: tuple[str, str], spans: tuple[Range | None, Range | None]
) -> ParameterPlane:
    """With no curves yet. Raises InputError."""
    p, q = map(system.parameter_named, parameters)
    if p == q:
        raise InputError(f"{display_name(p)} is given twice: vary two different parameters")
    across, up = ruler_for(system, p, spans[0]), ruler_for(system, q, spans[1])
    return ParameterPlane(
        system.variables, (p, q), (across.span, up.span), log=(across.log, up.log)
    )


def grow_plane(
    system: System,
    parameters: tuple[str, str],
    spans: tuple[Range | None, Range | None],
    window: Mapping[str, Range] | None = None,
    cancel: Cancel | None = None,
) -> Iterator[ParameterPlane]:
    """Each is more complete than the last, and the last is `finished`."""
    plane, cancel = bare_plane(system, parameters, spans), cancel or Cancel()
    # Framing costs more than all the rest, so the two middle slices do it for the others.
    middle = [_slice(system, plane, varied, _SLICES[0], window, cancel) for varied in (0, 1)]
    sides = np.array([list(each.diagram.window.values()) for each in middle])
    box = np.column_stack([sides[..., 0].min(axis=0), sides[..., 1].max(axis=0)])
    hull = dict(zip(system.variables, map(tuple, box.tolist()), strict=True))
    others = (
        _slice(system, plane, varied, share, hull, cancel)
        for share in _SLICES[1:]
        for varied in (0, 1)
    )
    family = pair_family(system, plane.parameters, plane.rulers)
    ends = [ruler.ends for ruler in plane.rulers]
    limits = np.vstack([_limits(system, box, middle)[family.free], ends])
    box = np.vstack([box[family.free], ends])
    seeds = (seed for each in chain(middle, others) for seed in _seeds(each, box, family))
    yield from _from_seeds(seeds, _Found(plane, family), Derivatives(family.flow), limits, cancel)


def _from_seeds(
    seeds: Iterable[Seed], found: "_Found", derivatives: Derivatives, limits: Floats, cancel: Cancel
) -> Iterator[ParameterPlane]:
    lost = []
    for seed in (seed for seed in seeds if not found.holds(seed)):
        if (seed.point < limits[:, 0] - 1e-9 * np.diff(seed.box).ravel()).any():
            continue  # a negative amount, in the window's margin
        if found.tried == MOST_CURVES:
            found.notes.append(f"The search stopped after {MOST_CURVES} curves.")
            break
        walk = walk_from(derivatives, seed, limits, cancel)
        if walk is not None and len(walk.points) > 1:
            found.add(seed.kind, walk)
            yield found.plane()
        else:
            lost.append(seed)
    for seed in (seed for seed in lost if not found.holds(seed)):
        place = found.place(seed.point)
        found.notes.append(f"The {_named(seed.kind)} point at {place} could not be followed.")
    yield replace(found.plane(), finished=True)


class _Slice(NamedTuple):
    diagram: Diagram
    varied: int  # which of the two parameters
    held: float  # the other's position


def _slice(
    system: System,
    plane: ParameterPlane,
    varied: int,
    share: float,
    window: Mapping[str, Range] | None,
    cancel: Cancel,
) -> _Slice:
    name, other = plane.parameters[varied], plane.parameters[1 - varied]
    ruler, span = plane.rulers[1 - varied], plane.spans[varied]
    held = ruler.at(share)
    # The varied one's present value has no say, so that dragging it changes nothing.
    sliced = system.with_parameters(**{other: held, name: span[0]})
    *_, diagram = grow_diagram(sliced, name, span, window, cycles=False, cancel=cancel)
    return _Slice(diagram, varied, ruler.position(held))


def _seeds(sliced: _Slice, box: Floats, family: PairFamily) -> Iterator[Seed]:
    """None from the plane's very edge, where a rate of zero so often makes everything meet."""
    ruler = sliced.diagram.ruler
    for each in sliced.diagram.special:
        if 1e-9 < ruler.share(each.value) < 1 - 1e-9:
            own = ruler.position(each.value)
            both = (sliced.held, own) if sliced.varied else (own, sliced.held)
            yield Seed(each.kind, np.append(each.point[family.free], both), sliced.varied, box)


def _limits(system: System, box: Floats, slices: Sequence[_Slice]) -> Floats:
    """How far the variables are followed. An amount whose window begins at zero stays above it."""
    (low, high), width = box.T, np.diff(box).ravel()
    points = [branch.points[::10] for each in slices for branch in each.diagram.branches]
    seen = np.vstack([np.empty((0, len(box))), *points])
    seen = seen[(seen >= 0).all(axis=1)]
    positive = (low > -0.1 * width) & amounts(system.flow, seen, system.starts, system.start_time)
    return np.column_stack([np.where(positive, 0.0, low - _REACH * width), high + _REACH * width])


def _named(kind: Bifurcation) -> str:
    return "Hopf" if kind is Bifurcation.HOPF else kind.value


class _Found:
    """The curves so far. Two that coincide in the plane, as mirror images do, count as one."""

    def __init__(self, empty: ParameterPlane, family: PairFamily) -> None:
        self._empty, self._family, self._n = empty, family, len(family.flow.rates)
        self._sides = np.diff([ruler.ends for ruler in empty.rulers]).ravel()
        self.walks: list[tuple[Bifurcation, Walk]] = []
        self.notes: list[str] = []
        self.tried = 0

    def holds(self, seed: Seed) -> bool:
        return any(
            _alike(kind, seed.kind) and self._on(walk, [seed.point]).all()
            for kind, walk in self.walks
        )

    def add(self, kind: Bifurcation, walk: Walk) -> None:
        """It takes the place of any piece of itself that stopped early."""
        self.tried += 1
        self.walks = [
            (other, old)
            for other, old in self.walks
            if not (_alike(other, kind) and self._on(walk, old.points[::10]).all())
        ] + [(kind, walk)]

    def place(self, point: Floats) -> str:
        return self._empty.place(self._values(point))

    def plane(self) -> ParameterPlane:
        curves, special, notes = [], list[MeetingPoint](), []
        for kind, walk in self.walks:
            points = np.array(walk.points)
            positions = self._cleaned(points[:, self._n :]).T
            values = np.column_stack([*map(Ruler.values, self._empty.rulers, positions)])
            curves.append(BifurcationCurve(kind, values, self._family.lift(points)))
            for meeting, point in walk.meetings:
                new = MeetingPoint(meeting, self._values(point), self._family.lift(point[None])[0])
                if not any(self._same(new, old) for old in special):
                    special.append(new)
            notes += [
                f"A {_named(kind)} curve stops at {self.place(point)}: {why}."
                for why, point in walk.stops
            ]
        notes += self.notes
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES} more such places."]
        return replace(
            self._empty, curves=tuple(curves), special=tuple(special), notes=tuple(notes)
        )

    def _values(self, point: Floats) -> tuple[float, float]:
        p, q = self._empty.values_at(self._cleaned(point[self._n : self._n + 2]).tolist())
        return float(f"{p:.12g}"), float(f"{q:.12g}")

    def _cleaned(self, values: Floats) -> Floats:
        """Without the rounding error that would make a zero read as 1e-17."""
        return np.where(np.abs(values) < 1e-12 * self._sides, 0.0, values)

    def _same(self, a: MeetingPoint, b: MeetingPoint) -> bool:
        here, there = self._empty.positions(a.values), self._empty.positions(b.values)
        gaps = np.abs(np.subtract(here, there)) / self._sides
        return a.kind is b.kind and bool(gaps.max() < 1e-5)

    def _on(self, walk: Walk, points: Sequence[Floats]) -> Bools:
        path, places = (
            (np.array(each)[:, self._n :] / self._sides) @ np.array([1, 1j])
            for each in (walk.points, points)
        )
        chords, offsets = np.diff(path), places[:, None] - path[:-1]
        shares = (offsets * chords.conj()).real / np.maximum(np.abs(chords) ** 2, 1e-300)
        near: Bools = np.abs(offsets - shares.clip(0, 1) * chords).min(axis=1) < _SAME
        return near


def _alike(a: Bifurcation, b: Bifurcation) -> bool:
    return a is b or {a, b} == _CROSSINGS
