"""A picture as plain arrays. The screen and the exported figure both draw exactly this.

Coordinates are the data's. Sizes, colours and dashes are not here: each item names a `role`, a
row of the style table. All text is plain Unicode, never markup.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from phaseplane.engine.basics import Floats, Range


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: Literal["numbers", "pi", "log", "none"] = "numbers"  # "log": coordinates are log₁₀


@dataclass(frozen=True, eq=False)
class Lines:
    """Polylines of shape (k, 2); a row of NaN lifts the pen."""

    role: str
    points: Floats
    colour: int | None = None  # a place in the palette, in place of the role's own colour
    dash: int | None = None  # a place in the table of dashes, in place of the role's own
    legend: str = ""
    strength: float = 1.0  # the share of the role's opacity that it has


@dataclass(frozen=True, eq=False)
class Arrows:
    """Arrows, bare heads or bare dashes, as the role says, centred on `points`.

    `directions` are in data units and of any length: all are drawn the same size on the page.
    """

    role: str
    points: Floats
    directions: Floats
    colour: int | None = None


@dataclass(frozen=True, eq=False)
class Marks:
    role: str
    points: Floats
    colour: int | None = None
    legend: str = ""


@dataclass(frozen=True)
class Label:
    """Text beside a point or on it, as the role says, and as clear of the curves as can be."""

    role: str
    point: tuple[float, float]
    text: str
    colour: int | None = None
    elsewhere: tuple[tuple[float, float], ...] = ()  # other points that would do as well


@dataclass(frozen=True, eq=False)
class Regions:
    """A translucent fill. NaN rows part the closed outlines, and one inside another is a hole."""

    role: str
    outlines: Floats
    colour: int | None = None
    legend: str = ""


@dataclass(frozen=True)
class Key:
    """What an image's colours mean: they run evenly from `low` to `high`."""

    title: str
    low: str
    high: str
    colours: tuple[tuple[int, int, int, int], ...]


@dataclass(frozen=True, eq=False)
class Image:
    """RGBA of shape (rows, columns, 4), filling the ranges. Row 0 is at the lowest y."""

    role: str
    pixels: NDArray[np.uint8]
    x_range: Range
    y_range: Range
    key: Key | None = None


Item = Lines | Arrows | Marks | Label | Regions | Image


@dataclass(frozen=True, eq=False)
class Plot:
    """Items are drawn in order, so the last is on top. Equal legend entries show once."""

    x: Axis
    y: Axis
    items: tuple[Item, ...] = ()
    caption: str = ""  # what the picture assumes, such as "z held at 27"
    equal_scales: bool = False  # the page adjusts the horizontal range to make them exactly so
