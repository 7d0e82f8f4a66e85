"""The formulas of a page in reading order, each with the words that lead up to it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF

from phaseplane.engine.files.reports.plain import plain_maths
from phaseplane.gui.solution.painting import box_of

if TYPE_CHECKING:
    from phaseplane.engine.files.reports.flowing import Line


@dataclass
class Stop:
    latex: str
    parts: list[QRectF]  # one for each line that it is broken over
    before: list[str]
    after: list[str] = field(default_factory=list)  # only the page's last words

    @property
    def box(self) -> QRectF:
        return reduce(QRectF.united, self.parts)

    def spoken(self) -> str:
        return " ".join([*self.before, plain_maths(self.latex), *self.after])


def stops_of(lines: Iterable[tuple[float, Line]], left: float) -> list[Stop]:
    """Each line comes with the height of its top."""
    stops: list[Stop] = []
    words: list[str] = []
    for top, line in lines:
        from phaseplane.engine.files.reports.flowing import Placed, Word  # loaded, with the line

        for item in line.items:
            if isinstance(item, Word):
                words.append(item.text)
            elif isinstance(item, Placed):
                box = box_of(item).translated(left, top)
                if stops and not words and _continues(stops[-1], item.latex, box):
                    stops[-1].parts.append(box)
                else:
                    stops.append(Stop(item.latex, [box], words))
                    words = []
    if stops:
        stops[-1].after = words
    return stops


def _continues(stop: Stop, latex: str, box: QRectF) -> bool:
    """Equal formulas side by side, as in a table, are not one."""
    return latex == stop.latex and box.center().y() > stop.parts[-1].bottom()
