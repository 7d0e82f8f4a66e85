"""The one table of colours, widths and symbols, for the screen and for exported figures.

Lengths are in page units: logical pixels on the screen, and 1/96 inch on paper.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Dash = tuple[float, ...]  # lengths on and off, in line widths; the round caps add one width
SOLID: Dash = ()
DASHED: Dash = (3.5, 3.0)
DOTTED: Dash = (0.1, 2.2)
DASH_DOT: Dash = (5.5, 3.0, 0.1, 3.0)
DASHES = (SOLID, DASHED, DOTTED, DASH_DOT, (8.0, 3.5), (4.0, 2.4, 0.1, 2.4, 0.1, 2.4))

TEXT_SIZE = 12.0
AXIS_TITLE_SIZE = 14.5
TITLE_SIZE = 15.0
TICK_LENGTH = 4.0


@dataclass(frozen=True, eq=False)
class Theme:
    dark: bool
    background: str
    ink: str
    muted: str  # the frame, and text that matters less
    faint: str  # the direction field
    crowd: str
    palette: tuple[str, ...]
    nullclines: tuple[str, str]
    separatrices: tuple[str, str]  # stable and unstable
    levels: str
    isoclines: str
    basins: tuple[str, ...]
    scale: float = 1.0  # of every width, symbol and letter

    @property
    def stable_separatrix(self) -> str:
        return self.separatrices[0]

    @property
    def unstable_separatrix(self) -> str:
        return self.separatrices[1]

    def colour(self, index: int) -> str:
        return self.palette[index % len(self.palette)]

    def colours(self, name: str) -> tuple[str, ...]:
        """The field called `name`, as the colours that an item chooses among."""
        found: str | tuple[str, ...] = getattr(self, name)
        return (found,) if isinstance(found, str) else found


# Okabe and Ito's colours. Vermilion and green are kept for the nullclines alone, and yellow does
# not show on white. The dark theme lightens those that would sink into its background.
LIGHT = Theme(
    dark=False,
    background="#ffffff",
    ink="#1c2026",
    muted="#5f6772",
    faint="#bfc5cd",
    crowd="#4d749c",
    palette=("#0072b2", "#e69f00", "#56b4e9", "#cc79a7", "#30343b"),
    nullclines=("#d55e00", "#009e73"),
    separatrices=("#4b3a9e", "#a8235c"),
    levels="#a08b62",
    isoclines="#1b8a99",
    basins=("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7d62c9", "#8c9a1e"),
)
DARK = Theme(
    dark=True,
    background="#1b1e23",
    ink="#e9ecf0",
    muted="#9aa3ae",
    faint="#4b525c",
    crowd="#7599bd",
    palette=("#3d9fe0", "#f0c93c", "#a3dcfa", "#dd8fba", "#e2e5ea"),
    nullclines=("#f07a2b", "#1fbf92"),
    separatrices=("#ab9cf5", "#f2708f"),
    levels="#ad9c78",
    isoclines="#5cc3d1",
    basins=("#3d9fe0", "#f0c93c", "#1fbf92", "#dd8fba", "#a3dcfa", "#f07a2b", "#ab9cf5", "#b5c443"),
)
# From slow to fast. They are translucent, so the one ramp serves on white and on dark.
SPEED_COLOURS = ((240, 220, 90, 0), (120, 200, 150, 34), (70, 160, 215, 60), (125, 95, 215, 96))
PALETTE_NAMES = ("Blue", "Amber", "Sky blue", "Purple", "Plain")
PALETTE_SIZE = len(LIGHT.palette)


@dataclass(frozen=True, kw_only=True)
class Style:
    paint: str = "ink"  # a field of Theme: the role's own colour
    choices: str = "palette"  # the field of Theme that an item's `colour` counts in
    opacity: float = 1.0

    def colour(self, theme: Theme, index: int | None = None) -> str:
        if index is None:
            return theme.colours(self.paint)[0]
        colours = theme.colours(self.choices)
        return colours[index % len(colours)]


@dataclass(frozen=True, kw_only=True)
class LineStyle(Style):
    width: float
    obstacle: float = 1.0  # how much a label minds lying across it
    thinnest: float = 1.0  # the share of its width that is left to a line that fills the frame
    dashes: tuple[Dash, ...] = DASHES  # the first is the role's own

    def dash(self, index: int | None) -> Dash:
        return self.dashes[(index or 0) % len(self.dashes)]


@dataclass(frozen=True, kw_only=True)
class ArrowStyle(Style):
    length: float = 0.0  # of the whole arrow, which shrinks in a tight grid; 0 is a bare head
    width: float = 1.0
    head: float = 0.0  # its length; 0 is a bare dash
    halo: float = 0.0  # of background, so that it is not taken for part of a curve beneath it
    gridded: bool = True  # if not, it keeps its length, and labels keep clear of it


@dataclass(frozen=True, kw_only=True)
class MarkStyle(Style):
    symbol: Literal["filled", "hollow", "half", "dotted", "diamond", "ring", "dot", "square"]
    size: float
    rim: float = 1.5  # the width of its outline


@dataclass(frozen=True, kw_only=True)
class LabelStyle(Style):
    size: float = TEXT_SIZE
    on_point: bool = False  # it interrupts its curve, as a height does on a map
    shy: bool = False  # it covers no curve: it stands off on a leader line, or is left out
    fixed: bool = False  # it is centred on its point, where its maker has left room for it
    backed: bool = False  # fixed among the curves, so it needs clear ground
    italic: bool = False


LINES: Mapping[str, LineStyle] = {
    "trajectory": LineStyle(paint="palette", width=1.8, thinnest=0.55),
    "crowd": LineStyle(paint="crowd", width=1.0),
    "preview": LineStyle(paint="muted", width=1.1, opacity=0.5),
    "nullcline": LineStyle(
        paint="nullclines", choices="nullclines", width=1.7, dashes=(DASHED, DASH_DOT)
    ),
    "equilibrium_level": LineStyle(paint="muted", width=1.0, dashes=((5.0, 5.0),)),
    "rate_graph": LineStyle(width=1.8),
    "phase_line": LineStyle(width=1.3),
    "zero_axis": LineStyle(paint="faint", width=1.0),
    "series": LineStyle(paint="palette", width=1.7),
    "measured": LineStyle(paint="crowd", width=1.1, dashes=(DASHED,), obstacle=0.5),
    "cursor": LineStyle(paint="muted", width=1.0, opacity=0.7),
    "rubber": LineStyle(width=1.3, dashes=(DASHED,)),
    "stable_separatrix": LineStyle(paint="stable_separatrix", width=2.0, thinnest=0.55),
    "unstable_separatrix": LineStyle(paint="unstable_separatrix", width=1.1, thinnest=0.55),
    "stable_cycle": LineStyle(width=2.8),
    "unstable_cycle": LineStyle(width=2.4, dashes=((2.6, 2.6),)),
    "semi_stable_cycle": LineStyle(width=2.4, dashes=((4.5, 2.4, 0.1, 2.4),)),
    "attracting_curve": LineStyle(width=3.6),
    "repelling_curve": LineStyle(width=3.0, dashes=((2.0, 2.4),)),
    "undecided_curve": LineStyle(paint="muted", width=3.0, dashes=(DOTTED,)),
    "stable_branch": LineStyle(width=2.2),
    "unstable_branch": LineStyle(width=1.6, dashes=(DASHED,)),
    "neutral_branch": LineStyle(width=2.2, dashes=(DOTTED,)),
    "semi_stable_branch": LineStyle(width=1.6, dashes=(DASH_DOT,)),
    "undetermined_branch": LineStyle(paint="muted", width=1.4, dashes=(DOTTED,), opacity=0.7),
    "bifurcation_curve": LineStyle(paint="palette", width=2.2),
    "slider": LineStyle(paint="nullclines", width=1.4, opacity=0.85),
    "eigenvector": LineStyle(choices="separatrices", width=2.0),
    "guide": LineStyle(paint="muted", width=1.0, opacity=0.7, obstacle=0.5),
    "wire": LineStyle(paint="muted", width=0.8, opacity=0.5, obstacle=0.2),
    "ruler": LineStyle(paint="muted", width=1.0),
    "particle": LineStyle(paint="crowd", width=1.7),
    "level": LineStyle(paint="levels", width=0.9, opacity=0.75, obstacle=0.2),
    "critical_level": LineStyle(paint="levels", width=1.7, obstacle=0.5),
    "isocline": LineStyle(paint="isoclines", width=1.0, opacity=0.75, obstacle=0.5),
}
ARROWS: Mapping[str, ArrowStyle] = {
    "field": ArrowStyle(paint="faint", length=20.0, head=5.5),
    "field_on_colour": ArrowStyle(paint="muted", length=20.0, head=5.5, opacity=0.5),
    "slope": ArrowStyle(paint="faint", length=18.0, width=1.2),
    "heading": ArrowStyle(paint="palette", head=10.5),
    "crowd_heading": ArrowStyle(paint="crowd", head=9.0),
    "phase_heading": ArrowStyle(head=11.0),
    # Its colour is 0 on a stable separatrix and 1 on an unstable one.
    "separatrix_heading": ArrowStyle(paint="separatrices", choices="separatrices", head=11.5),
    "cycle_heading": ArrowStyle(head=13.0),
    "eigenvector": ArrowStyle(choices="separatrices", head=10.0),
    "crossing": ArrowStyle(
        paint="nullclines", choices="nullclines", length=19.0, width=1.4, head=7.0, gridded=False
    ),
    "sign": ArrowStyle(length=34.0, width=2.4, head=12.0, gridded=False, halo=2.5),
    "small_sign": ArrowStyle(length=19.0, width=1.8, head=8.0, gridded=False, halo=2.0),
    "isocline_dash": ArrowStyle(paint="isoclines", length=14.0, width=1.6, gridded=False),
}
MARKS: Mapping[str, MarkStyle] = {
    "stable": MarkStyle(symbol="filled", size=11.0),
    "unstable": MarkStyle(symbol="hollow", size=11.0),
    "saddle": MarkStyle(symbol="half", size=11.0),
    "neutral": MarkStyle(symbol="dotted", size=11.0),
    "undetermined": MarkStyle(symbol="diamond", size=11.0),
    "start": MarkStyle(paint="crowd", symbol="filled", size=6.0),
    "datum": MarkStyle(symbol="square", size=5.5),
    "dense_datum": MarkStyle(symbol="dot", size=2.6, opacity=0.55),
    "measured": MarkStyle(paint="crowd", symbol="diamond", size=9.0, rim=1.8),
    "special": MarkStyle(symbol="diamond", size=9.0, rim=1.8),
    "sliders": MarkStyle(paint="nullclines", symbol="dotted", size=13.0, rim=2.0),
    "stable_state": MarkStyle(symbol="filled", size=7.5),
    "other_state": MarkStyle(symbol="hollow", size=7.5),
    "cursor": MarkStyle(symbol="hollow", size=9.0, rim=2.2),
    "selected": MarkStyle(symbol="ring", size=21.0, opacity=0.75),
    "particle": MarkStyle(paint="crowd", symbol="dot", size=3.6, opacity=0.85),
}
LABELS: Mapping[str, LabelStyle] = {
    "name": LabelStyle(),
    "special": LabelStyle(shy=True),
    "measured": LabelStyle(),
    "user": LabelStyle(size=14.0, fixed=True, backed=True),
    "note": LabelStyle(paint="muted", size=11.0),
    "tick": LabelStyle(paint="muted", fixed=True),
    "axis_title": LabelStyle(size=AXIS_TITLE_SIZE, fixed=True, italic=True),
    "level": LabelStyle(paint="levels", size=10.0, on_point=True),
    "isocline": LabelStyle(paint="isoclines", size=11.0, on_point=True),
}
# For Regions and Images. An image has colours of its own, and takes only the opacity.
FILLS: Mapping[str, Style] = {
    "basin": Style(paint="muted", choices="basins", opacity=0.15),
    "pane": Style(paint="muted", opacity=0.05),
    "surface": Style(),
    "speed": Style(),
}
