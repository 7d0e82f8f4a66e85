"""A whole bifurcation diagram, from a model, a parameter and its span."""

import math
import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from phaseplane.engine.analysis.bifurcation import naming, sentences
from phaseplane.engine.analysis.bifurcation.branches import Clipper
from phaseplane.engine.analysis.bifurcation.family import Family, family_of
from phaseplane.engine.analysis.bifurcation.network import Network
from phaseplane.engine.analysis.bifurcation.results import Bifurcation, Branch, Diagram, Special
from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.analysis.bifurcation.seeds import Seeds, find_seeds
from phaseplane.engine.analysis.bifurcation.tracing import Tracer
from phaseplane.engine.analysis.bifurcation.windows import window_over
from phaseplane.engine.basics import Cancel, InputError, Range
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.system import System

_SECONDS_UNSEEN = 0.3  # between two pictures of a growing diagram
_MOST_REMARKS = 8


def bifurcate(
    system: System,
    parameter: str,
    span: Range | None = None,
    ranges: Mapping[str, Range] | None = None,
    *,
    cycles: bool = True,
) -> Diagram:
    """The branches of equilibria and limit cycles as `parameter` runs over `span`, (low, high).

    Without a span it is the slider's range. `ranges` maps a variable's name to (low, high). One
    left out keeps the window in the model's text, or else is framed over the whole span.
    """
    return deque(grow_diagram(system, parameter, span, ranges, cycles=cycles), maxlen=1)[0]


def grow_diagram(
    system: System,
    parameter: str,
    span: Range | None,
    window: Mapping[str, Range] | None,
    *,
    cycles: bool = True,
    cancel: Cancel | None = None,
) -> Iterator[Diagram]:
    """Ever more complete diagrams, equilibria first. The last is `finished`."""
    parameter = system.parameter_named(parameter)
    ruler = ruler_for(system, parameter, span)
    if not system.flow.autonomous:
        raise InputError(
            f"the rates depend on {display_name(system.independent)}, so there are no equilibria "
            "to follow: a bifurcation diagram needs rates that do not"
        )
    family = family_of(system, parameter, ruler.span)
    window = window_over(system, family, ruler, window or {}, cancel)
    diagram = empty = Diagram(
        system.variables, parameter, ruler.span, window, notes=family.notes, log=ruler.log
    )
    for diagram in _with_equilibria(empty, family.measured_by(ruler), cancel):
        yield diagram
    if cycles and len(family.free) > 1:
        resting = diagram
        for diagram in _with_cycles(resting, family, cancel):
            yield diagram
    yield replace(diagram, finished=True)


def ruler_for(system: System, parameter: str, span: Range | None) -> Ruler:
    """Over the span, or else the range of the slider. Raises InputError for a bad one."""
    slider = system.sliders[parameter]
    try:
        low, high = (slider.low, slider.high) if span is None else map(float, span)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the range of {parameter} must be two numbers, (low, high)") from None
    if not (low < high and math.isfinite(high - low)):
        raise InputError(
            f"the range of {parameter} must run from a lower to a higher finite number, "
            f"not from {low:g} to {high:g}"
        )
    if not max(1e-10 * abs(high), 1e-100) < high - low < 1e100:
        raise InputError(f"the range of {parameter} is too wide or too narrow to compute with")
    return Ruler((low, high), slider.log and low > 0)


def _with_equilibria(empty: Diagram, family: Family, cancel: Cancel | None) -> Iterator[Diagram]:
    bounds = np.array([*empty.window.values(), family.ruler.ends], dtype=float)
    box = bounds[[*family.free, -1]]
    seeds = find_seeds(family, box, cancel)
    network = Network(Tracer(family.flow, box, cancel))
    clipper, shown = Clipper(family, network.tracer.curve, bounds), time.monotonic()
    for _ in network.grow(seeds.regular):
        if time.monotonic() > shown + _SECONDS_UNSEEN:
            yield replace(empty, branches=_branches(network, clipper))
            shown = time.monotonic()
    flat, unfollowed = _singular_branches(seeds, network, clipper)
    special, remarks = _special_points(network, family, clipper)
    branches = _branches(network, clipper) + flat
    notes = _notes(seeds, network, unfollowed, found=bool(branches or special))
    yield replace(empty, branches=branches, special=special, notes=(*empty.notes, *remarks, *notes))


def _branches(network: Network, clipper: Clipper) -> tuple[Branch, ...]:
    return tuple(branch for scan in network.scans for branch in clipper.branches(scan))


def _singular_branches(
    seeds: Seeds, network: Network, clipper: Clipper
) -> tuple[tuple[Branch, ...], bool]:
    """Those that stay in one place, and whether there are others, which cannot be followed."""
    left = network.uncovered(seeds.singular)
    left, scale = left[clipper.inside(left)], network.tracer.curve.scale
    branches: list[Branch] = []
    unfollowed = False
    for _ in range(min(len(left), 20)):
        if len(left):
            found = clipper.flat_branches(left[0])
            branches, unfollowed = branches + found, unfollowed or not found
            left = left[(np.abs((left - left[0]) / scale)[:, :-1] > 1e-6).any(axis=1)]
    return tuple(branches), unfollowed or len(left) > 0


def _special_points(
    network: Network, family: Family, clipper: Clipper
) -> tuple[tuple[Special, ...], list[str]]:
    """The special points in the window, and remarks on events of no usual kind."""
    curve, special, remarks = network.tracer.curve, [], []
    for meeting in naming.meetings(network.scans, curve):
        if curve.cancel:
            curve.cancel.check()
        place = meeting[0].event.station.point[None]
        if clipper.inside(place)[0]:
            named, shown = naming.name(meeting, family, curve), clipper.shown(place)[0]
            if isinstance(named, str):
                remarks.append(named)
            else:
                special.append(replace(named, value=float(shown[-1]), point=shown[:-1]))
    for scan in network.scans:
        places = scan.track.places
        if naming.is_upright(scan, curve) and clipper.inside(places).any():
            remarks.append(sentences.upright(naming.exactly(places[0], family, curve)))
    return _in_order(special), list(dict.fromkeys(remarks))[:_MOST_REMARKS]


def _notes(seeds: Seeds, network: Network, unfollowed: bool, *, found: bool) -> Iterator[str]:
    if seeds.crowded:
        yield (
            "Some equilibria are not isolated: at each value they fill a curve or a region, "
            "and are not drawn."
        )
    elif not found and not unfollowed:
        yield "No equilibrium was found in this window at any value in the range."
    if unfollowed:
        yield "Some equilibria are degenerate, or lie on a kink of the rates, and are not drawn."
    if network.cut_short:
        yield (
            "The search ran out of its budget, so some branches are missing. "
            "Choose a smaller window or range."
        )


def _with_cycles(resting: Diagram, family: Family, cancel: Cancel | None) -> Iterator[Diagram]:
    from phaseplane.engine.analysis.bifurcation.cycle_branches import follow_cycles  # slow to load

    free, ruler = family.free, resting.ruler
    box = np.array(list(resting.window.values()), dtype=float)[free]
    hopfs = [replace(s, point=s.point[free]) for s in resting.special if s.kind is Bifurcation.HOPF]
    branches = [replace(branch, points=branch.points[:, free]) for branch in resting.branches]
    flow = family.at(ruler.at(0.5))
    lift = family.states_at if len(free) < len(resting.variables) else None
    growing = follow_cycles(flow, family.parameter, ruler, box, hopfs, branches, cancel, lift)
    for found, special in growing:
        lifted = [replace(s, point=family.states_at(s.point[None], s.value)[0]) for s in special]
        yield replace(resting, cycle_branches=found, special=_in_order([*resting.special, *lifted]))


def _in_order(special: Iterable[Special]) -> tuple[Special, ...]:
    return tuple(sorted(special, key=lambda s: (float(f"{s.value:.10g}"), s.point.tolist())))
