"""What a script cannot work out for itself, as the rows of its tables."""

import math
from collections.abc import Iterator

import numpy as np

from phaseplane.engine.basics import Floats
from phaseplane.engine.files.scripting.curves import dash_of
from phaseplane.engine.files.scripting.literals import literal, numbers, wrapped
from phaseplane.engine.portrait.layers.marks import name_of, role_of
from phaseplane.engine.portrait.layers.observed import together
from phaseplane.engine.portrait.rendering.clipping import pieces
from phaseplane.engine.portrait.rendering.legend import samples_of
from phaseplane.engine.portrait.rendering.plot import Lines, Regions
from phaseplane.engine.portrait.rendering.style import FILLS, LIGHT, LINES
from phaseplane.engine.portrait.scene import Scene
from phaseplane.engine.portrait.solid.depth import names_shown

_SYMBOLS = {
    "stable": '{"marker": "o"}',
    "unstable": '{"marker": "o", "mfc": "white"}',
    "saddle": '{"marker": "o", "fillstyle": "left", "mfcalt": "white"}',
    "neutral": '{"marker": "o", "mfc": "silver"}',
    "undetermined": '{"marker": "D", "mfc": "white"}',
}
_RESTING = ("attracting_curve", "repelling_curve", "undecided_curve")
_FINENESS = 600  # an outline is right to one part in so many of the view


def equilibria(scene: Scene, columns: list[int]) -> Iterator[str]:
    if scene.analysis and scene.document.layers.equilibria:
        for each in scene.analysis.equilibria:
            place = numbers(each.point[columns], 10)
            yield f"({place}, {literal(name_of(each))}, {_SYMBOLS[role_of(each)]})"


def measured(scene: Scene) -> Iterator[str]:
    if (data := scene.document.data) is not None:
        shown = names_shown(scene)
        points = data.points(shown[1]) if scene.stage.against_time else together(data, shown)
        yield from map(numbers, points)


def legend(scene: Scene) -> Iterator[str]:
    for words, sample in samples_of(scene.plane.items).items():
        if isinstance(sample, Lines):
            yield f"({literal(words)}, {_look(sample)})"


def resting(scene: Scene) -> Iterator[str]:
    """The curves of equilibria."""
    for item in scene.plane.items:
        if isinstance(item, Lines) and item.role in _RESTING:
            for curve in _polylines(scene, item.points):
                yield wrapped(f"({_look(item)}, {curve})")


def basins(scene: Scene) -> Iterator[str]:
    for item in scene.plane.items:
        if isinstance(item, Regions) and (outlines := list(_polylines(scene, item.outlines))):
            colour = FILLS[item.role].colour(LIGHT, item.colour)
            yield wrapped(f'("{colour}", [{", ".join(outlines)}])')


def _look(lines: Lines) -> str:
    colour = LINES[lines.role].colour(LIGHT, lines.colour)
    return f'"{colour}", "{dash_of(lines.role, lines.dash)}"'


def _polylines(scene: Scene, points: Floats) -> Iterator[str]:
    """Each as a flat list, with no more points and digits than can be seen."""
    view = scene.stage.view
    widths = np.ptp(view, axis=1)
    digits = math.ceil(math.log10((np.abs(view).max(axis=1) / widths).max() * _FINENESS)) + 1
    for piece in pieces(points):
        yield numbers(piece[_corners((piece - view[:, 0]) / widths)].ravel(), digits)


def _corners(points: Floats) -> list[int]:
    """The points that Douglas and Peucker's rule keeps."""
    places = points[:, 0] + 1j * points[:, 1]
    kept, waiting = [0], [len(places) - 1]
    while waiting:
        offsets = places[kept[-1] : waiting[-1] + 1] - places[kept[-1]]
        chord = offsets[-1]
        shares = (offsets / chord).real.clip(0, 1) if abs(chord) > 1e-9 else 0
        gaps = np.abs(offsets - shares * chord)
        if gaps[:-1].max(initial=0) > 1 / _FINENESS:
            waiting.append(kept[-1] + int(gaps[:-1].argmax()))
        else:
            kept.append(waiting.pop())
    return kept
