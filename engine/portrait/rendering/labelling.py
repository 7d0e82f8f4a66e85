"""Labels beside their points, clear of each other, of the marks, the frame and the curves."""

from collections.abc import Iterator, Sequence

import numpy as np

from phaseplane.engine.basics import Floats
from phaseplane.engine.portrait.rendering.page import Frame, Measure, Shape, Stroke, Text
from phaseplane.engine.portrait.rendering.plot import Label
from phaseplane.engine.portrait.rendering.style import LABELS, Theme

# Corners come first, since nullclines so often run level or upright through an equilibrium.
_SIDES = np.array([(1, -1), (-1, -1), (1, 1), (-1, 1), (1, 0), (-1, 0), (0, -1), (0, 1)], float)
_GAPS = np.where(np.abs(_SIDES).sum(axis=1, keepdims=True) == 2, 5.5, 9.0)
_LEADERS = np.array([16.0, 26.0, 38.0, 54.0, 74.0])  # the lengths tried
_TURNS = np.pi / 8 * np.array([-2, -6, 2, 6, -3, -5, 3, 5, -1, -7, 1, 7, -4, 4])  # slanted first
_BEARINGS = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_CLEARANCE = 1.5  # between a shy label and the middle of a curve
_NAMING = ("name", "special")  # the roles that say what a mark is
_MARK_REACH = 5.0
_MOST_LABELS = 60
_SPACING = 3.0  # of the samples of a curve, in page units
_MOST_SAMPLES = 20_000
_CROWDED = 20.0
_SECOND_CHOICE = 0.05  # what each step down the list of places costs, in samples covered

Curves = Sequence[tuple[Floats, float]]  # polylines of the page, and how much each is in the way


def place_labels(
    labels: Sequence[Label],
    marks: Floats,
    curves: Curves,
    frame: Frame,
    theme: Theme,
    measure: Measure,
) -> list[Shape]:
    """Each goes where it covers least of the curves. One with no free place is left out.

    `marks` are points of the page to keep clear of. Labels beside points choose first.
    """
    labels = sorted(labels, key=lambda label: LABELS[label.role].on_point)[:_MOST_LABELS]
    named = [label.point for label in labels if label.role in _NAMING]
    page = _Page(frame, theme, marks, frame.to_page(np.reshape(named, (-1, 2))), _Ink(curves))
    return [shape for label in labels for shape in page.add(label, measure)]


class _Page:
    """The room that is left, as labels take it one by one."""

    def __init__(
        self, frame: Frame, theme: Theme, marks: Floats, named: Floats, ink: "_Ink"
    ) -> None:
        self._frame, self._theme, self._named, self._ink = frame, theme, named, ink
        self._centres, self._halves = marks, np.full_like(marks, _MARK_REACH * theme.scale)
        self._first_label = len(marks)

    def add(self, label: Label, measure: Measure) -> Iterator[Shape]:
        theme, style = self._theme, LABELS[label.role]
        size, half = style.size * theme.scale, half_extent(label, theme, measure)
        points = self._frame.to_page(np.array([label.point, *label.elsewhere], float))
        points = points[self._frame.holds(points)]
        place = self._best(self._beside(label, points, half), half, size)
        if place is None and style.shy:
            place = self._best(self._standing_off(points, half), half, size)
            if place is not None:
                yield _leader(points, place, half, theme)
        if place is not None:
            self._centres = np.vstack([self._centres, place])
            self._halves = np.vstack([self._halves, half])
            x, y = place
            if not style.shy:
                yield backing(x, y, half, theme)
            yield Text(x, y, label.text, style.colour(theme, label.colour), size)

    def _beside(self, label: Label, points: Floats, half: Floats) -> Floats:
        style = LABELS[label.role]
        if style.on_point:
            return self._free(points, half)
        offsets = _SIDES * (half + _GAPS * self._theme.scale)
        free = self._free((points[:, None] + offsets).reshape(-1, 2), half, inkless=style.shy)
        if label.role in _NAMING and len(free):
            # Nearer to another point, “stable” would be read as that one's name.
            own = _gaps(free, half, points).min(axis=1, keepdims=True)
            free = free[~(_gaps(free, half, self._named) < own - 0.5).any(axis=1)]
        return free

    def _standing_off(self, points: Floats, half: Floats) -> Floats:
        """Nearest first."""
        reach = _LEADERS[:, None, None] * self._theme.scale * _BEARINGS
        offsets = reach + half * np.clip(3 * _BEARINGS, -1, 1)
        return self._free((offsets[:, :, None] + points).reshape(-1, 2), half, inkless=True)

    def _free(self, places: Floats, half: Floats, *, inkless: bool = False) -> Floats:
        inside = self._frame.holds(places - half, 1.0) & self._frame.holds(places + half, 1.0)
        overlaps = np.abs(places[:, None] - self._centres) < half + self._halves
        free: Floats = places[inside & ~np.any(overlaps.all(axis=2), axis=1)]
        if inkless and len(free):
            return np.asarray(
                free[self._ink.under(free, half + _CLEARANCE * self._theme.scale) == 0]
            )
        return free

    def _best(self, places: Floats, half: Floats, size: float) -> Floats | None:
        if not len(places):
            return None
        # Two labels close together in a row would read as one.
        reach = half + self._halves[self._first_label :] + (1.5 * size, 0.0)
        close = np.abs(places[:, None] - self._centres[self._first_label :]) < reach
        costs = self._ink.under(places, half) + _CROWDED * close.all(axis=2).sum(axis=1)
        return np.asarray(places[np.argmin(costs + _SECOND_CHOICE * np.arange(len(places)))])


def _leader(points: Floats, place: Floats, half: Floats, theme: Theme) -> Stroke:
    """From the rim of the nearest point's mark to the label's box."""
    point = points[_gaps(place[None], half, points).argmin()]
    end = np.clip(point, place - half, place + half)
    start = point + (end - point) * _MARK_REACH * theme.scale / np.hypot(*(end - point))
    return Stroke(np.array([start, end]), theme.muted, 0.8 * theme.scale)


def _gaps(centres: Floats, half: Floats, points: Floats) -> Floats:
    """From a box at each centre to each point."""
    gaps: Floats = np.linalg.norm((np.abs(centres[:, None] - points) - half).clip(0), axis=2)
    return gaps


def half_extent(label: Label, theme: Theme, measure: Measure) -> Floats:
    size = LABELS[label.role].size * theme.scale
    return np.array([measure(label.text, size) / 2 + 0.2 * size, 0.6 * size])


def kept_inside(x: float, y: float, half: Floats, frame: Frame) -> tuple[float, float]:
    """The nearest centre at which a text fits in the frame. One too wide keeps its beginning."""
    across, up = half + 0.4 * half[1]  # the backing's round ends reach beyond the text
    return (
        max(min(x, frame.right - across), frame.left + across),
        max(min(y, frame.bottom - up), frame.top + up),
    )


def backing(x: float, y: float, half: Floats, theme: Theme) -> Stroke:
    """Clear ground for a text centred here."""
    run = max(half[0] - 0.8 * half[1], 0.1)
    ends = np.array([(x - run, y), (x + run, y)])
    return Stroke(ends, theme.background, 2 * half[1], opacity=0.85)


class _Ink:
    """Points strewn evenly along the curves, each standing for some length of them."""

    def __init__(self, curves: Curves) -> None:
        self._samples, self._weights = np.empty(0, complex), np.empty(0)
        # A picture with more vertices than this has no clear place to find.
        if not 0 < sum(len(points) for points, _ in curves) <= _MOST_SAMPLES:
            return
        path = np.concatenate([np.append(p[:, 0] + 1j * p[:, 1], np.nan) for p, _ in curves])
        weights = np.repeat([weight for _, weight in curves], [len(p) + 1 for p, _ in curves])
        lengths = np.nan_to_num(np.abs(np.diff(path)))
        travelled = np.cumsum(lengths)
        spacing = max(_SPACING, travelled[-1] / _MOST_SAMPLES)
        goals = np.arange(spacing / 2, travelled[-1] - spacing / 4, spacing)
        steps = np.searchsorted(travelled, goals)
        back = (travelled[steps] - goals) / lengths[steps]
        self._samples = path[steps + 1] + back * (path[steps] - path[steps + 1])
        self._weights = weights[steps]

    def under(self, centres: Floats, half: Floats) -> Floats:
        """How much lies under a box at each centre."""
        low, high = centres.min(axis=0) - half, centres.max(axis=0) + half
        x, y = self._samples.real, self._samples.imag
        near = (x > low[0]) & (x < high[0]) & (y > low[1]) & (y < high[1])
        across = np.abs(x[near] - centres[:, :1]) < half[0]
        covered: Floats = (across & (np.abs(y[near] - centres[:, 1:]) < half[1])) @ self._weights[
            near
        ]
        return covered
