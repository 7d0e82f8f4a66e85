"""The typeset solution, on which a click copies a formula."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QGuiApplication,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
)
from PySide6.QtWidgets import QPushButton, QWidget

from phaseplane.gui.appearance import Appearance
from phaseplane.gui.solution.jobs import Typeset
from phaseplane.gui.solution.painting import paint
from phaseplane.gui.solution.stops import Stop, stops_of
from phaseplane.gui.widgets import context_menu, described

if TYPE_CHECKING:
    from phaseplane.engine.files.reports.flowing import Line

MARGIN = 20
_STALE_OPACITY = 0.28


class Sheet(QWidget):
    copied = Signal()
    offered = Signal(str)  # a model's text

    def __init__(self, appearance: Appearance) -> None:
        super().__init__(mouseTracking=True)
        self._appearance = appearance
        self.typeset: Typeset | None = None
        self.fresh = 0  # the lines after so many are out of date, and dimmed
        self.buttons: list[QPushButton] = []
        self._lines: list[tuple[float, Line]] = []
        self._picture = QImage()
        self.stops: list[Stop] = []  # the formulas that are up to date
        self.chosen: int | None = None  # among those, by the keys
        self._hovered: Stop | None = None
        appearance.changed.connect(self.update)

    def show_lines(self, typeset: Typeset | None) -> None:
        self.typeset, self.fresh = typeset, typeset.fresh if typeset else 0
        self._lines, self._hovered = [], None
        for button in self.buttons:
            button.hide()
            button.deleteLater()
        self.buttons = []
        y = 4.0
        for index, line in enumerate(typeset.lines if typeset else ()):
            self._lines.append((y + line.above, line))
            if line.offer is not None and index < self.fresh:
                self._add_button(line.offer.label, line.offer.model_text, y + line.above)
            y += line.above + line.height
        self.stops = stops_of(self._lines[: self.fresh], MARGIN)
        if self.chosen is not None and self.chosen >= len(self.stops):
            self.chosen = None
        self.setMinimumHeight(round(y) + MARGIN)
        self.update()

    def show_picture(self, png: bytes) -> None:
        self._picture = QImage.fromData(png)
        self.update()

    def dim(self) -> None:
        self.fresh, self.stops, self.chosen, self._hovered = 0, [], None, None
        for button in self.buttons:
            button.hide()
        self.update()

    def choose(self, index: int | None) -> None:
        self.chosen = index
        self.update()

    def copy_chosen(self) -> None:
        if self.chosen is not None:
            self._copy(self.stops[self.chosen].latex)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, area = self._appearance.colours, event.rect()
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(colours.base))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.accent_wash))
            for box in self._hovered.parts if self._hovered else ():
                painter.drawRoundedRect(box, 4, 4)
            painter.setPen(QColor(colours.accent))
            for box in () if self.chosen is None else self.stops[self.chosen].parts:
                painter.drawRoundedRect(box, 4, 4)
            for index, (top, line) in enumerate(self._lines):
                if top - 4 <= area.bottom() and top + line.height + 4 >= area.top():
                    painter.setOpacity(1.0 if index < self.fresh else _STALE_OPACITY)
                    self._paint_line(painter, top, line)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._point_at(event.position())

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(QPointF(-1, -1))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._point_at(event.position())
        if event.button() == Qt.MouseButton.LeftButton and self._hovered:
            self._copy(self._hovered.latex)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self._point_at(QPointF(event.pos()))
        if self._hovered:
            menu = context_menu(self)
            menu.addAction("Copy as &LaTeX", partial(self._copy, self._hovered.latex))
            menu.popup(event.globalPos())

    def _paint_line(self, painter: QPainter, top: float, line: Line) -> None:
        for item in line.moved(MARGIN, top).items:
            paint(painter, item, self._appearance.colours)
        if line.figure and not self._picture.isNull():
            width = line.height * self._picture.width() / self._picture.height()
            painter.drawImage(QRectF(MARGIN, round(top), width, line.height), self._picture)

    def _point_at(self, point: QPointF) -> None:
        under = next((s for s in self.stops if any(box.contains(point) for box in s.parts)), None)
        if under is not self._hovered:
            self._hovered = under
            shapes = Qt.CursorShape
            self.setCursor(shapes.PointingHandCursor if under else shapes.ArrowCursor)
            self.update()

    def _copy(self, latex: str) -> None:
        QGuiApplication.clipboard().setText(latex)
        self.copied.emit()

    def _add_button(self, label: str, model_text: str, top: float) -> None:
        button = QPushButton(label.replace("&", "&&"), self)
        described(button, label, "Open this model in place of the present one")
        button.clicked.connect(lambda: self.offered.emit(model_text))
        button.move(MARGIN, round(top))
        button.show()
        self.buttons.append(button)
