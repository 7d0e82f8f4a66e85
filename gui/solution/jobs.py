"""The Solution tab's work off the window's thread."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from phaseplane.engine.basics import Cancel
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.rendering.style import Theme
from phaseplane.engine.portrait.scene import Scene
from phaseplane.engine.study.worked.content import Report

if TYPE_CHECKING:  # these load Matplotlib
    from phaseplane.engine.files.reports.flowing import Line
    from phaseplane.engine.files.reports.portrait import Portrait

TEXT_SIZE = 16.0
PER_INCH = 100.0


@dataclass(frozen=True)
class Question:
    system: System
    infected: tuple[str, ...] | None  # None leaves them to be recognised


@dataclass(frozen=True)
class Picture:
    portrait: Portrait
    png: bytes


@dataclass(frozen=True)
class Measure:
    width: float  # of a line, in pixels
    scale: float  # of the type


@dataclass(frozen=True)
class Typeset:
    report: Report
    lines: tuple[Line, ...]
    fresh: int  # how many lines are the report's own; the rest are left from the one before
    measure: Measure


def solve(question: Question, cancel: Cancel) -> Iterator[Report]:
    from phaseplane.engine.study.worked.runner import work_out

    yield from work_out(question.system, infected=question.infected, cancel=cancel)


def draw(scene: Scene, theme: Theme, sharpness: float, cancel: Cancel) -> Iterator[Picture]:
    from phaseplane.engine.files.reports.portrait import portrait_of

    portrait = portrait_of(scene, cancel)
    dpi = PER_INCH * sharpness * theme.scale  # the whole picture is enlarged, not just its lines
    yield Picture(portrait, portrait.encoded("png", replace(theme, scale=1.0), dpi))


def lay_out(
    report: Report,
    earlier: Report | None,
    picture: Picture | None,
    measure: Measure,
    cancel: Cancel,
) -> Iterator[Typeset]:
    """Steps still to come keep their place from the earlier report, so the page does not jump."""
    from phaseplane.engine.files.reports.layout import Column, lines_of

    column = Column(
        measure.width, TEXT_SIZE * measure.scale, PER_INCH * measure.scale, buttons=True
    )

    def set_lines(shown: Report, portrait: Portrait | None) -> Iterator[Line]:
        for line in lines_of(shown, portrait, column):
            cancel.check()
            yield line

    portrait = picture.portrait if picture else None
    lines = tuple(set_lines(report, None if report.working_on else portrait))
    fresh = len(lines)
    if report.working_on and earlier is not None:
        sections = report.sections + earlier.sections[len(report.sections) :]
        lines = tuple(set_lines(replace(report, sections=sections), portrait))
    yield Typeset(report, lines, fresh, measure)


def export(answer: Report | Question, scene: Scene, path: Path, cancel: Cancel) -> Iterator[Path]:
    from phaseplane.engine.files.reports import write_report

    if isinstance(answer, Question):
        answer = deque(solve(answer, cancel), maxlen=1)[0]
    write_report(answer, scene, path)
    yield path
