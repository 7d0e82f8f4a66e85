"""What the mouse does to the labels on the plane. It gets to them before the plot does."""

from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QMouseEvent
from PySide6.QtWidgets import QApplication, QMenu

from phaseplane.engine.portrait.editing.document import Note
from phaseplane.engine.portrait.layers.labels import labels_in_view, with_labels
from phaseplane.engine.portrait.rendering.labelling import half_extent, kept_inside
from phaseplane.gui.plot.view import PlotView
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import context_menu, present

MARGIN = 3  # pixels around its text in which a label is caught


@dataclass
class _Grip:
    index: int
    pressed: QPointF
    offset: QPointF  # from the mouse to the middle of the label
    moved: bool = False


class PlaneLabels(QObject):
    def __init__(self, session: Session, view: PlotView) -> None:
        super().__init__(view)
        self._session = session
        self._view = view
        self._grip: _Grip | None = None
        view.viewport().installEventFilter(self)
        session.interrupted.connect(self._let_go)

    def add(self, x: float, y: float) -> None:
        session = self._session
        assert session.scene is not None
        note = Note("", dict(zip(session.scene.axes, (x, y), strict=True)))
        self._ask("Add Label", {len(session.document.labels): note})

    def add_in_view(self) -> None:
        """Above the middle, where an equilibrium so often is."""
        (left, right), (bottom, top) = self._view.ranges()
        self.add((left + right) / 2, bottom + 0.75 * (top - bottom))

    def edit(self, index: int) -> None:
        self._ask("Edit Label", {index: self._session.document.labels[index]})

    def edit_all(self) -> None:
        self._ask("Edit Labels", dict(enumerate(self._session.document.labels)))

    def delete(self, index: int) -> None:
        self._session.edit(with_labels(self._session.document, {index: None}))

    def menu_at(self, x: float, y: float) -> QMenu | None:
        """What a right click offers, if it is on a label."""
        if (grip := self._grip_at(self._view.to_widget(x, y))) is None:
            return None
        menu = context_menu(self._view)
        menu.addAction("&Edit Label…", partial(self.edit, grip.index))
        menu.addAction("&Delete Label", partial(self.delete, grip.index))
        return menu

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent):
            return False
        if event.type() == QEvent.Type.MouseMove:
            return self._move(event)
        if event.button() != Qt.MouseButton.LeftButton:
            return False
        if event.type() == QEvent.Type.MouseButtonRelease:
            return self._let_go()
        grip = self._grip_at(event.position())
        if grip is not None and event.type() == QEvent.Type.MouseButtonDblClick:
            self.edit(grip.index)
        else:
            self._grip = grip
        return grip is not None

    def _ask(self, title: str, notes: dict[int, Note]) -> None:
        from phaseplane.gui.dialogs.labels import LabelDialog

        present(LabelDialog(title, self._session, notes, self._view.window()))

    def _grip_at(self, position: QPointF) -> _Grip | None:
        scene, notes = self._session.scene, self._session.document.labels
        if scene is None or not notes:
            return None
        for index, label in reversed(list(labels_in_view(scene.stage, notes))):
            half = half_extent(label, self._view.theme, self._width_of)
            point = self._view.to_widget(*label.point)
            middle = QPointF(*kept_inside(point.x(), point.y(), half, self._view.frame()))
            offset = middle - position
            if abs(offset.x()) <= half[0] + MARGIN and abs(offset.y()) <= half[1] + MARGIN:
                return _Grip(index, position, offset)
        return None

    def _width_of(self, text: str, size: float) -> float:
        font = self._view.font()
        font.setPixelSize(round(size))
        return QFontMetricsF(font).horizontalAdvance(text)

    def _move(self, event: QMouseEvent) -> bool:
        if not event.buttons():  # if there was a release, it went to another window
            self._let_go()
            if self._grip_at(event.position()) is None:
                return False
            self._view.viewport().setCursor(Qt.CursorShape.SizeAllCursor)
            self._view.left.emit()  # no trajectory would start here, so none is previewed
            return True
        if (grip := self._grip) is None:
            return False
        travelled = (event.position() - grip.pressed).manhattanLength()
        grip.moved |= travelled >= QApplication.startDragDistance() / 2
        if grip.moved:
            self._place(grip.index, event.position() + grip.offset)
        return True

    def _place(self, index: int, position: QPointF) -> None:
        scene, document, frame = self._session.scene, self._session.document, self._view.frame()
        assert scene is not None
        x = min(max(position.x(), frame.left + MARGIN), frame.right - MARGIN)
        y = min(max(position.y(), frame.top + MARGIN), frame.bottom - MARGIN)
        at = dict(zip(scene.axes, map(float, frame.to_data(x, y)), strict=True))
        moved = {index: replace(document.labels[index], at=at)}
        self._session.edit(with_labels(document, moved), dragging=True)

    def _let_go(self) -> bool:
        grip, self._grip = self._grip, None
        if grip is not None:
            self._session.finish_gesture()
        return grip is not None
