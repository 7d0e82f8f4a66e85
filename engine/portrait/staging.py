"""Choosing the Stage for a Document: the axes, the time, and when the frame may move."""

import math
from collections.abc import Mapping

from phaseplane.engine.analysis.frames.framing import frame
from phaseplane.engine.basics import Range
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.editing.document import Document, Solving
from phaseplane.engine.portrait.layers.observed import placement, widened_for
from phaseplane.engine.portrait.scene import Scene
from phaseplane.engine.portrait.seeds import Seeds
from phaseplane.engine.portrait.stage import Stage

# A value typed this many times larger or smaller than before is another scale, worth a new frame.
_NEW_SCALE = 3.0
_NEARLY_EQUAL = 0.01  # scales this close are left for the page to even out, so a pan holds still


def stage_for(
    document: Document, system: System, seeds: Seeds, previous: Scene | None, aspect: float
) -> Stage:
    names = (*system.variables, system.independent)
    given = {name: span for name, span in document.view.ranges.items() if name in names}
    if previous is not None and _keeps_frame(document, system, previous):
        home = previous.stage.home
        dropped = previous.document.view.ranges.keys() - given.keys()
        unasked = {**previous.stage.asked, **{name: home[name] for name in dropped & home.keys()}}
    else:
        home = _frame(document, system, seeds, {})
        unasked = dict(
            home
            if given.keys() >= set(names) or not given
            else _frame(document, system, seeds, given)
        )
    time = document.view.time
    if time is None or system.flow.autonomous:
        time = system.start_time
    asked, axes = unasked | given, _axes(document, system)
    ranges = dict(asked)
    if system.independent not in (*given, *axes):
        ranges[system.independent] = _times(asked[system.independent], system, document.solving)
    if document.view.equal_scales:
        ranges |= zip(axes, _widened(ranges[axes[0]], ranges[axes[1]], aspect), strict=True)
    return Stage(system, ranges, home, axes, time, aspect, asked, document.solving)


def _times(usual: Range, system: System, solving: Solving) -> Range:
    """The time range that shows what the solver options ask for."""
    start, span = system.start_time, solving.span
    if span is None:
        mirrored = solving.direction == "backwards" and usual[0] >= start
        return (2 * start - usual[1], start) if mirrored else usual
    first = start if solving.direction == "forwards" else start - span
    last = start if solving.direction == "backwards" else start + span
    return (first, last) if first < last else usual


def _widened(across: Range, up: Range, aspect: float) -> tuple[Range, Range]:
    """The least view that holds both ranges and has the shape of the page."""
    excess = (across[1] - across[0]) / (up[1] - up[0]) / aspect
    if abs(excess - 1) < _NEARLY_EQUAL or not 0 < excess < math.inf:
        return across, up
    return (across, _scaled(up, excess)) if excess > 1 else (_scaled(across, 1 / excess), up)


def _scaled(span: Range, factor: float) -> Range:
    middle, half = (span[0] + span[1]) / 2, (span[1] - span[0]) / 2 * factor
    return middle - half, middle + half


def _frame(
    document: Document, system: System, seeds: Seeds, given: Mapping[str, Range]
) -> Mapping[str, Range]:
    if given.keys() | system.window.keys() >= {*system.variables, system.independent}:
        return {**system.window, **given}
    framed = frame(system, seeds.states if len(seeds) else None, given, snug=True)
    return widened_for(document.data, system, framed, given)


def _axes(document: Document, system: System) -> tuple[str, str]:
    names, chosen = system.variables, document.view.axes
    if len(names) == 1:
        return system.independent, names[0]
    if chosen is not None and len(set(chosen).intersection(names)) == 2:
        return chosen
    return names[0], names[1]


def _keeps_frame(document: Document, system: System, previous: Scene) -> bool:
    old = previous.system
    if document.view.fits != previous.document.view.fits:
        return False
    if placement(document.data) != placement(previous.document.data):
        return False
    if document.text == previous.document.text:
        return True
    if _shape_of(system) != _shape_of(old):
        return False
    if document.adjusted or previous.document.adjusted:
        return True
    return system.window == old.window and not _scale_changed(system, old)


def _shape_of(system: System) -> tuple[object, ...]:
    return (
        system.variables,
        system.independent,
        system.flow.rates,
        system.initial,
        system.start_time,
    )


def _scale_changed(system: System, old: System) -> bool:
    """Whether a parameter leapt to a value that its slider could not have given."""
    for name in system.parameters.keys() & old.parameters.keys():
        value, slider = system.parameters[name], old.sliders[name]
        small, large = sorted([abs(value), abs(old.parameters[name])])
        if large > _NEW_SCALE * small and not slider.low <= value <= slider.high:
            return True
    return False
