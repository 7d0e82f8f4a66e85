"""What stands around a plot: its frame, ticks and axis titles."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from phaseplane.engine.basics import Range
from phaseplane.engine.portrait.rendering.page import Frame, Measure, Shape, Stroke, Text
from phaseplane.engine.portrait.rendering.plot import Axis
from phaseplane.engine.portrait.rendering.style import (
    AXIS_TITLE_SIZE,
    TEXT_SIZE,
    TICK_LENGTH,
    Theme,
)
from phaseplane.engine.portrait.rendering.ticks import NO_TICKS, Ticks, ticks_of

BOTTOM_MARGIN = 42.0
COMPACT_BOTTOM_MARGIN = 22.0  # the title stands at the end of the axis, not under it
NUMBER_GAP = TICK_LENGTH + 3.0  # from the frame to the numbers
_LONGEST_UPRIGHT = 3  # a longer title of the vertical axis is turned on its side


def x_ticks(axis: Axis, width: float, theme: Theme, measure: Measure) -> Ticks:
    """As many as have room for their labels: at the least two, however far apart, for a scale."""
    size = TEXT_SIZE * theme.scale
    tried = []
    for most in range(min(max(int(width / (3.8 * size)), 2), 12), 0, -1):
        ticks = ticks_of(axis, most)
        if len(ticks.values) < 2:
            return ticks
        if _spare(ticks, axis, width, size, measure) >= 0.9 * size:
            return ticks
        tried.append(ticks)
    pairs = [pair for each in tried for pair in _pairs(each)]
    roomy = [pair for pair in pairs if _spare(pair, axis, width, size, measure) >= 0.5 * size]
    if roomy:
        return min(roomy, key=lambda pair: ("0" not in pair.labels, len("".join(pair.labels))))
    value, label = min(zip(ticks.values, ticks.labels, strict=True), key=lambda tick: len(tick[1]))
    return Ticks((value,), (label,), ticks.title)


def _pairs(ticks: Ticks) -> Iterator[Ticks]:
    both = zip(combinations(ticks.values, 2), combinations(ticks.labels, 2), strict=True)
    return (Ticks(values, labels, ticks.title) for values, labels in both)


def _spare(ticks: Ticks, axis: Axis, width: float, size: float, measure: Measure) -> float:
    """The least gap between two neighbouring labels."""
    halves = np.array([measure(label, size) / 2 for label in ticks.labels])
    apart = width * np.diff(ticks.values) / (axis.high - axis.low)
    return float((apart - halves[1:] - halves[:-1]).min())


def y_ticks(axis: Axis, height: float, theme: Theme) -> Ticks:
    return ticks_of(axis, min(max(int(height / (3.0 * TEXT_SIZE * theme.scale)), 3), 11))


def label_spans(across: Ticks, frame: Frame, theme: Theme, measure: Measure) -> list[Range]:
    """Where each number under the frame begins and ends."""
    halves = [measure(label, TEXT_SIZE * theme.scale) / 2 for label in across.labels]
    xs, _ = _places(frame, across, NO_TICKS)
    return [(x - half, x + half) for x, half in zip(xs, halves, strict=True)]


def within(across: Ticks, frame: Frame, room: Range, theme: Theme, measure: Measure) -> Ticks:
    """Half a number would read as another number, so one that `room` would cut is left blank."""
    spans = label_spans(across, frame, theme, measure)
    labels = [
        label if room[0] <= start and end <= room[1] else ""
        for label, (start, end) in zip(across.labels, spans, strict=True)
    ]
    return Ticks(across.values, tuple(labels), across.title)


def _widest(ticks: Ticks, theme: Theme, measure: Measure) -> float:
    return max((measure(label, TEXT_SIZE * theme.scale) for label in ticks.labels), default=0.0)


def left_margin(ticks: Ticks, theme: Theme, measure: Measure) -> float:
    """The room that the vertical axis needs for its numbers and title."""
    title = _title_breadth(ticks.title, theme, measure)
    return _widest(ticks, theme, measure) + title + (NUMBER_GAP + 7) * theme.scale


def _title_breadth(title: str, theme: Theme, measure: Measure) -> float:
    size = AXIS_TITLE_SIZE * theme.scale
    return 1.2 * size if len(title) > _LONGEST_UPRIGHT else measure(title, size)


def frame_lines(frame: Frame, across: Ticks, up: Ticks, theme: Theme) -> list[Shape]:
    """The box and its ticks. A plot with nothing to read across, like a phase line, has none."""
    if frame.x.ticks == "none":
        return []
    left, right, top, bottom = frame.left, frame.right, frame.top, frame.bottom
    tick, lift = TICK_LENGTH * theme.scale, (np.nan, np.nan)
    points = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
    xs, ys = _places(frame, across, up)
    for x in xs:
        points += [lift, (x, bottom), (x, bottom + tick)]
    for y in ys:
        points += [lift, (left, y), (left - tick, y)]
    return [Stroke(np.array(points), theme.muted, theme.scale)]


def _places(frame: Frame, across: Ticks, up: Ticks) -> tuple[list[float], list[float]]:
    along, upward = frame.gain
    xs = [frame.left + (value - frame.x.low) * along for value in across.values]
    return xs, [frame.bottom + (value - frame.y.low) * upward for value in up.values]


def numbers(frame: Frame, across: Ticks, up: Ticks, theme: Theme) -> list[Shape]:
    size, gap = TEXT_SIZE * theme.scale, NUMBER_GAP * theme.scale
    xs, ys = _places(frame, across, up)
    shapes: list[Shape] = []
    for x, label in zip(xs, across.labels, strict=True):
        shapes.append(Text(x, frame.bottom + gap + 0.55 * size, label, theme.muted, size))
    for y, label in zip(ys, up.labels, strict=True):
        shapes.append(Text(frame.left - gap, y, label, theme.muted, size, "right"))
    return shapes


def axis_titles(
    frame: Frame, across: Ticks, up: Ticks, theme: Theme, measure: Measure, compact: bool = False
) -> list[Shape]:
    size = AXIS_TITLE_SIZE * theme.scale

    def title(x: float, y: float, text: str, room: float, rotated: bool = False) -> Text:
        shown, shrunk = fitted(text, room, size, measure)
        # One name is a symbol, and so italic. Words are upright.
        return Text(x, y, shown, theme.ink, shrunk, italic=" " not in text, rotated=rotated)

    below = frame.bottom + (BOTTOM_MARGIN - 10) * theme.scale
    middle = frame.left + frame.width / 2
    shapes: list[Shape] = [title(middle, below, across.title, frame.width + 16 * theme.scale)]
    if compact:
        room = end_margin(across.title, theme, measure)
        shapes = [title(frame.right + room / 2, frame.bottom - 0.3 * size, across.title, room)]
    if up.title:
        beside = frame.left - left_margin(up, theme, measure)
        beside += _title_breadth(up.title, theme, measure) / 2
        rotated = len(up.title) > _LONGEST_UPRIGHT
        shapes.append(title(beside, frame.top + frame.height / 2, up.title, frame.height, rotated))
    return shapes


def end_margin(title: str, theme: Theme, measure: Measure) -> float:
    """The room at the right of a compact plot, for the title of its horizontal axis."""
    return min(measure(title, AXIS_TITLE_SIZE * theme.scale), 70 * theme.scale) + 16 * theme.scale


def fitted(text: str, room: float, size: float, measure: Measure) -> tuple[str, float]:
    """The text and a size for it. It shrinks a little before it is cut short."""
    whole = elided(text, math.inf, size, measure)
    size *= min(max(room / max(measure(whole, size), 1.0), 0.75), 1.0)
    return elided(whole, room + 1, size, measure), size


def elided(text: str, room: float, size: float, measure: Measure) -> str:
    """The text on one line, cut short with an ellipsis if it is wider than `room`."""
    text = " ".join(text[:400].split())
    width = measure(text, size)
    if width <= room:
        return text
    count = int(len(text) * max(room, 0) / max(width, 1))
    while count > 0 and measure(text[:count] + "…", size) > room:
        count -= 1
    return text[:count].rstrip() + "…" if count else ""
