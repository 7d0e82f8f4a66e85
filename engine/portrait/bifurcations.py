"""A bifurcation diagram as a textbook draws it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from phaseplane.engine.analysis.bifurcation.results import (
    Bifurcation,
    Criticality,
    Diagram,
    Special,
)
from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.analysis.results import Stability
from phaseplane.engine.basics import Floats, Range
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.portrait.branch_lines import (
    OF_CYCLES,
    SAME,
    Stretch,
    branch_lines,
    crossings,
    stretches_of,
)
from phaseplane.engine.portrait.editing.document import PERIOD
from phaseplane.engine.portrait.rendering.plot import Axis, Item, Label, Lines, Marks, Plot

_MARGIN = 0.09
_MOST_NAMED = 14
_LONGEST_PERIOD = 5.0  # times the shortest: near a homoclinic end it grows without bound
_NEARLY = 1e-3  # of the span: a branch of cycles stops this short of its homoclinic end
_NEUTRAL = Stability.NEUTRAL
_FADED = 0.22


def special_name(special: Special) -> str:
    """Such as "fold" or "subcritical Hopf"."""
    name = "Hopf" if special.kind is Bifurcation.HOPF else special.kind.value
    known = special.criticality not in (None, Criticality.UNDETERMINED)
    return f"{special.criticality} {name}" if known else name


def special_title(diagram: Diagram, special: Special) -> str:
    name, value = special_name(special), display_number(special_value(diagram, special), 6)
    return f"{name[0].upper()}{name[1:]} at {display_name(diagram.parameter)} = {value}"


def special_value(diagram: Diagram, special: Special) -> float:
    """Without the noise of locating it, so that a fold at 100 is written as 100."""
    if not diagram.log and abs(special.value) <= 1e-3 * SAME * np.ptp(diagram.span):
        return 0.0
    short = float(f"{special.value:.6g}")
    return short if abs(short - special.value) <= 1e-2 * SAME * abs(short) else float(special.value)


def remarks_on(diagram: Diagram) -> list[str]:
    """Why branches stopped early, and what else the reader should know."""
    stopped = [each.stopped for each in diagram.branches]
    stopped += [each.stopped for each in diagram.cycle_branches]
    return list(dict.fromkeys(filter(None, (*stopped, *_exits(diagram), *diagram.notes))))


def _exits(diagram: Diagram) -> Iterator[str]:
    """A branch that leaves the window by one variable ends in mid-air when seen in another."""
    left = [name for name in diagram.variables if _walls_reached(diagram, name)]
    if left:
        names = " and ".join(map(display_name, left[:4]))
        yield f"A branch ends where it leaves the range of {names}. Give a wider one to see more."


def _walls_reached(diagram: Diagram, name: str) -> set[float]:
    """The ends of a variable's window at which branches are cut off, short of the span's ends."""
    column, slack = diagram.variables.index(name), 1e3 * SAME
    low, high = diagram.window[name]
    return {
        wall
        for branch in diagram.branches
        for end in (0, -1)
        for wall in (low, high)
        if slack < diagram.ruler.share(branch.value[end]) < 1 - slack
        and abs(branch.points[end, column] - wall) <= slack * (high - low)
        and not _is_nought_or_less(diagram, branch.points[end])
    }


def _is_nought_or_less(diagram: Diagram, point: Floats) -> bool:
    """Whether an amount has run out there, beyond which the model means nothing."""
    windows = (diagram.window[name] for name in diagram.variables)
    return any(
        is_amount(window) and value <= 1e3 * SAME * window[1]
        for window, value in zip(windows, point, strict=True)
    )


def is_amount(window: Range) -> bool:
    """Whether a window starts at zero or just below it, as that of a population does."""
    return -0.1 * (window[1] - window[0]) <= window[0] <= 0


def parameter_axis(name: str, ruler: Ruler, view: Range | None) -> Axis:
    """Over the values in `view`, or over the whole span if the ruler cannot show those."""
    low, high = view if view and (view[0] > 0 or not ruler.log) else ruler.span
    ends = ruler.position(low), ruler.position(high)
    return Axis(display_name(name), *ends, "log" if ruler.log else "numbers")


def telling_variable(diagram: Diagram) -> str:
    """The first, unless another is absent on one branch and invades on another, as infection is."""
    for special in diagram.special:
        if special.kind is Bifurcation.TRANSCRITICAL:
            sizes = np.array([np.abs(each.points).max(axis=0) for each in diagram.branches])
            absent = np.abs(special.point) < 1e3 * SAME * sizes.max(axis=0)
            if (invading := absent & (sizes.min(axis=0) < SAME * sizes.max(axis=0))).any():
                return diagram.variables[int(invading.argmax())]
    return diagram.variables[0]


@dataclass(frozen=True, eq=False)
class Chart:
    """A diagram seen in one variable."""

    diagram: Diagram
    wanted: str | None = None  # a variable or PERIOD; anything else leaves the choice open
    ranges: Mapping[str, Range] = field(default_factory=dict)  # the user's, by the axes' names
    terse: bool = False  # for a legend of one short row

    @cached_property
    def shown(self) -> str:
        if self.wanted is not None and self.wanted in (*self.diagram.variables, PERIOD):
            return self.wanted
        return telling_variable(self.diagram)

    @cached_property
    def plot(self) -> Plot:
        diagram, name = self.diagram, self.diagram.parameter
        x = parameter_axis(name, diagram.ruler, self.ranges.get(name))
        title = "period" if self.shown == PERIOD else display_name(self.shown)
        y = Axis(title, *(self.ranges.get(self.shown) or self._framed()))
        lines = branch_lines(self._stretches, self.shown != PERIOD and not self.terse)
        items = (*lines, *self._marks())
        empty = "no cycles were found" if self.shown == PERIOD else "no equilibria were found"
        caption = "partial" if not diagram.finished else "" if items else empty
        return Plot(x, y, items, caption)

    @cached_property
    def outdated(self) -> Plot:
        """A faint trace, to stand in until the next diagram comes."""
        lines = (item for item in self.plot.items if isinstance(item, Lines))
        faded = tuple(replace(item, strength=_FADED, legend="") for item in lines)
        return replace(self.plot, items=faded, caption="out of date")

    @cached_property
    def places(self) -> list[tuple[Special, Floats]]:
        """Each special point that shows here, and the one or two points at which it is marked."""
        heights = ((each, self._heights(each)) for each in self.diagram.special)
        at = self.diagram.ruler.position
        return [(each, np.array([(at(each.value), y) for y in ys])) for each, ys in heights if ys]

    def states_at(self, value: float) -> list[Item]:
        """Marks where a line at this value of the parameter meets the branches."""
        position = self.diagram.ruler.position(value)
        return [_state(each, crossings(each, position)) for each in self._stretches]

    @cached_property
    def _column(self) -> int | None:
        return None if self.shown == PERIOD else self.diagram.variables.index(self.shown)

    @cached_property
    def _stretches(self) -> list[Stretch]:
        return stretches_of(self.diagram, self._column)

    def _heights(self, special: Special) -> list[float]:
        column = self._column
        if special.kind is Bifurcation.HOMOCLINIC and (loop := self._loop_heights(special)):
            return loop
        if column is None:
            return [] if special.period is None else [special.period]
        if special.kind is Bifurcation.CYCLE_FOLD and special.period:
            for cycles in self.diagram.cycle_branches:
                here = np.isclose(cycles.period, special.period, rtol=1e-6, atol=0)
                here &= np.isclose(cycles.value, special.value, rtol=1e-6, atol=0)
                if here.any():
                    return [float(ends[here.argmax(), column]) for ends in (cycles.max, cycles.min)]
        return [float(special.point[column])]

    def _loop_heights(self, special: Special) -> list[float]:
        """The saddle and the loop's far side; or, the period being infinite, the frame's top."""
        share, column = self.diagram.ruler.share, self._column
        for cycles in self.diagram.cycle_branches:
            end = int(cycles.period.argmax())
            if abs(share(cycles.value[end]) - share(special.value)) <= _NEARLY:
                if column is None:
                    return [float(min(cycles.period[end], _LONGEST_PERIOD * cycles.period.min()))]
                saddle = float(special.point[column])
                extremes = (float(cycles.min[end, column]), float(cycles.max[end, column]))
                return [saddle, max(extremes, key=lambda height: abs(height - saddle))]
        return []

    def _marks(self) -> Iterator[Item]:
        for each in self._stretches:
            if len(each.points) == 1:  # a cycle that could not be followed
                yield _state(each, each.points)
        for special, points in self.places:
            yield Marks("special", points, 0 if special.kind in OF_CYCLES else None)
        for special, points in self.places if len(self.places) <= _MOST_NAMED else ():
            first, *others = ((x, y) for x, y in points.tolist())
            yield Label("special", first, special_name(special), elsewhere=tuple(others))

    def _framed(self) -> Range:
        """All that was found, with a margin, except where a branch runs on beyond the window."""
        window = self.diagram.window.get(self.shown, (0.0, 1.0))
        # The orbits round a center may go on for ever, and would dwarf the rest.
        bounded = [s for s in self._stretches if not (s.of_cycles and s.stability is _NEUTRAL)]
        with_cycles = any(each.of_cycles for each in bounded)
        curves = [each.points[:, 1] for each in (bounded if with_cycles else self._stretches)]
        marked = [points[:, 1] for _, points in self.places]
        heights = np.concatenate([[], *curves, *marked])
        heights = heights[np.isfinite(heights)]
        if not len(heights):
            return window
        low, high = float(heights.min()), float(heights.max())
        if self.shown == PERIOD:
            high = np.concatenate([[min(high, _LONGEST_PERIOD * low)], *marked]).max()
            return 0.0, float(high) * (1 + _MARGIN)
        size = window[1] - window[0]
        if high - low <= 1e3 * SAME * size:
            return low - size / 2, high + size / 2
        margin, slack = _MARGIN * (high - low), 1e3 * SAME * size
        cut_below = window[0] != 0 and abs(low - window[0]) <= slack
        cut_above = window[1] != 0 and abs(high - window[1]) <= slack
        cut_above &= window[1] in _walls_reached(self.diagram, self.shown)
        return low - (0 if cut_below else margin), high + (0 if cut_above else margin)


def _state(stretch: Stretch, points: Floats) -> Marks:
    role = "stable_state" if stretch.stability is Stability.STABLE else "other_state"
    return Marks(role, points, 0 if stretch.of_cycles else None)
