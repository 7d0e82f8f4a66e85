"""A list of titled rows that asks for only a few of them, so a new Scene costs it little."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent, QPainter, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QListView,
    QSizePolicy,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from phaseplane.gui.appearance import Appearance

Index = QModelIndex | QPersistentModelIndex
ICON_SIZE = 16
_ROOT = QModelIndex()
_KEYBOARD_FOCUS = QStyle.StateFlag.State_HasFocus | QStyle.StateFlag.State_KeyboardFocusChange
_MOST_WRAPPED = 16  # a longer list keeps to two lines a row, and is never measured
_MOST_LINES = 3  # of a title, or of its detail
_BESIDE_TEXT = 28  # the icon and the margins
_PADDING = 8


@dataclass(frozen=True)
class Row:
    icon: QPixmap
    title: str
    detail: str
    more: str = ""  # for the tooltip and screen readers


def _wrapped(text: str, metrics: QFontMetrics, width: int) -> list[str]:
    """Broken after a comma where it can be, so that a number stays with its name."""
    lines: list[str] = []
    while len(lines) < _MOST_LINES - 1 and metrics.horizontalAdvance(text) > width:
        fitting = metrics.elidedText(text, Qt.TextElideMode.ElideRight, width)
        head = text[: len(fitting) + 1]
        cut = head.rfind(", ") + 1 or head.rfind(" ")
        if cut <= 0:
            break
        lines.append(text[:cut])
        text = text[cut + 1 :]
    return [*lines, text]


class _Model(QAbstractListModel):
    def __init__(self, describe: Callable[[int], Row], parent: QListView) -> None:
        super().__init__(parent)
        self.describe = describe
        self.count = 0

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.count

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole):
            row = self.describe(index.row())
            return f"{row.title}: {row.detail}"
        if role == Qt.ItemDataRole.AccessibleDescriptionRole:
            return self.describe(index.row()).more
        if role == Qt.ItemDataRole.ToolTipRole:
            row = self.describe(index.row())
            lines = (escape(line) for line in (row.title, row.detail, row.more) if line)
            return f"<p style='white-space: pre'>{'<br>'.join(lines)}</p>"
        return None


class _Delegate(QStyledItemDelegate):
    def __init__(self, model: _Model, appearance: Appearance, view: "RowList") -> None:
        super().__init__(view)
        self._model = model
        self._appearance = appearance
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(50, self._view.height_of(index.row()))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, colours, box = self._model.describe(index.row()), self._appearance.colours, option.rect
        painter.save()
        selected = option.state & QStyle.StateFlag.State_Selected
        if selected or option.state & QStyle.StateFlag.State_MouseOver:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(colours.accent_wash if selected else colours.hover))
            painter.drawRoundedRect(box, 5, 5)
        if option.state & _KEYBOARD_FOCUS == _KEYBOARD_FOCUS:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(colours.accent))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRoundedRect(box.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
        height = option.fontMetrics.height()
        painter.drawPixmap(box.left() + 4, box.top() + 4 + (height - ICON_SIZE) // 2, row.icon)
        line = QRect(box.left() + ICON_SIZE + 10, box.top() + 4, box.width() - _BESIDE_TEXT, height)
        for texts, colour in zip(
            self._view.lines_of(row), (colours.text, colours.muted), strict=True
        ):
            painter.setPen(QColor(colour))
            for text in texts:
                # What matters most, the number, comes last.
                fit = option.fontMetrics.elidedText(
                    text, Qt.TextElideMode.ElideMiddle, line.width()
                )
                painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, fit)
                line.translate(0, height)
        painter.restore()


class RowList(QListView):
    chosen = Signal(int)  # by the user; -1 for none

    def __init__(self, describe: Callable[[int], Row], appearance: Appearance, most: int) -> None:
        """It grows to `most` rows, and scrolls beyond that."""
        super().__init__()
        self._rows = _Model(describe, self)
        self._most = most
        self._showing = False
        self._measured: list[Row] = []
        self._line_counts: list[int] = []
        self.setModel(self._rows)
        self.setItemDelegate(_Delegate(self._rows, appearance, self))
        self.setMouseTracking(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.selectionModel().selectionChanged.connect(self._selection_changed)
        self.hide()

    def show_rows(self, count: int, selected: int | None) -> None:
        self._showing = True
        few = count <= _MOST_WRAPPED
        self._measured = [self._rows.describe(index) for index in range(count if few else 0)]
        self._measure()
        if count != self._rows.count:
            self._rows.beginResetModel()
            self._rows.count = count
            self.setUniformItemSizes(not few)
            self._rows.endResetModel()
            self.setVisible(count > 0)
            self.updateGeometry()
        if selected is None:
            self.clearSelection()
        else:
            self.setCurrentIndex(self._rows.index(selected))
        self._showing = False
        self.viewport().update()

    def lines_of(self, row: Row) -> tuple[list[str], list[str]]:
        """Its title and its detail, as they are broken to fit."""
        if not self._measured:
            return [row.title], [row.detail]
        metrics, width = self.fontMetrics(), self.viewport().width() - _BESIDE_TEXT
        return _wrapped(row.title, metrics, width), _wrapped(row.detail, metrics, width)

    def height_of(self, index: int) -> int:
        lines = self._line_counts[index] if index < len(self._line_counts) else 2
        return lines * self.fontMetrics().height() + _PADDING

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._measure()
        super().resizeEvent(event)

    def sizeHint(self) -> QSize:
        return self._size_for(self._most)

    def minimumSizeHint(self) -> QSize:
        return self._size_for(2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A second click on a row lets go of it."""
        index = self.indexAt(event.position().toPoint())
        if event.button() == Qt.MouseButton.LeftButton and index in self.selectedIndexes():
            self.clearSelection()
        else:
            super().mousePressEvent(event)

    def _size_for(self, rows: int) -> QSize:
        return QSize(100, sum(map(self.height_of, range(min(self._rows.count, rows)))))

    def _measure(self) -> None:
        counts = [sum(map(len, self.lines_of(row))) for row in self._measured]
        if counts != self._line_counts:
            self._line_counts = counts
            self.scheduleDelayedItemsLayout()
            self.updateGeometry()

    def _selection_changed(self) -> None:
        if not self._showing:
            self.chosen.emit(next((index.row() for index in self.selectedIndexes()), -1))
