"""The work done off the window's thread.

Each job imports what it needs, so that loading Numba or ziamath never delays the window.
"""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from phaseplane.engine.basics import Cancel, InputError
from phaseplane.engine.language.errors import ModelError
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.editing.document import Document, Start, system_of
from phaseplane.engine.portrait.rendering.plot import Lines
from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui.worker import Result

TYPESET_SIZE = 17
TYPESET_INK = "#010203"  # replaced by the theme's colour when it is painted
LONGEST_TYPESET_LINE = 1500


@dataclass(frozen=True)
class Problem:
    """Why the text cannot be drawn, and which characters of it are at fault."""

    message: str
    span: tuple[int, int] | None = None


@dataclass(frozen=True)
class Reading:
    """What a text turned out to mean: a system or a problem."""

    text: str
    system: System | None
    problem: Problem | None


@dataclass(frozen=True)
class SetLine:
    svg: str
    words: str  # for a screen reader


def draft(
    document: Document, previous: Scene | None, good_text: str | None, aspect: float, cancel: Cancel
) -> Iterator[Reading | Scene]:
    """The quick pass. While the text has an error, the last good one is drawn in its place."""
    try:
        yield Reading(document.text, system_of(document), None)
    except ModelError as error:
        message = f"Line {error.line}: {error.cause}"
        yield Reading(document.text, None, Problem(message, (error.start, error.end)))
        if good_text is None:
            return
        document = replace(document, text=good_text, adjusted={})
    from phaseplane.engine.portrait.builder import build_scene
    from phaseplane.gui.plot.view import warm_up

    if previous is None:
        warm_up()  # or painting would load its kernels on the window's thread
    yield build_scene(document, previous, thorough=False, aspect=aspect, cancel=cancel)


def refine(scene: Scene, aspect: float, cancel: Cancel) -> Iterator[Scene]:
    """The thorough pass over a quick scene, and then its basins, ever sharper."""
    from phaseplane.engine.portrait.builder import build_scene, sharpened

    scene = build_scene(scene.document, scene, thorough=True, aspect=aspect, cancel=cancel)
    yield scene
    yield from sharpened(scene, cancel)


def preview(scene: Scene, x: float, y: float, cancel: Cancel) -> Iterator[tuple[Lines, str]]:
    """The trajectory through a point, and the status bar's words for that point."""
    from phaseplane.engine.portrait import probing

    yield probing.preview(scene, x, y, cancel), probing.readout(scene, x, y)


def fill(scene: Scene, cancel: Cancel) -> Iterator[tuple[Start, ...]]:
    from phaseplane.engine.portrait.filling import fill_starts

    yield fill_starts(scene, cancel)


def once(work: Callable[[], Result], cancel: Cancel) -> Iterator[Result]:
    """A job made of work that has one result, and cannot be interrupted."""
    cancel.check()
    yield work()


def rewritten(write: Callable[[], str]) -> str | InputError:
    try:
        return write()
    except InputError as error:
        return error


def typeset(lines: tuple[str, ...], cancel: Cancel) -> Iterator[list[SetLine]]:
    """Each line of LaTeX that is not too long to set."""
    if "ziamath" not in sys.modules:  # loading it holds the GIL: let the first picture be painted
        time.sleep(0.15)
    from phaseplane.engine.files.reports.plain import plain_maths

    done = []
    for line in lines:
        cancel.check()
        if len(line) <= LONGEST_TYPESET_LINE and (svg := _svg(line)):
            done.append(SetLine(svg, plain_maths(line)))
    yield done


@lru_cache(maxsize=256)
def _svg(latex: str) -> str | None:
    from phaseplane.engine.files.reports.formulas import TYPESETTER
    from phaseplane.engine.files.reports.spacing import mathml

    with TYPESETTER:
        import ziamath

        ziamath.config.svg2 = False  # Qt reads only SVG 1.1
        try:
            maths = mathml(latex, inline=False)
        except ValueError:  # nested too deeply
            return None
        maths.set("mathcolor", TYPESET_INK)
        return str(ziamath.Math(maths, size=TYPESET_SIZE).svg())
