"""The list of measurements, which takes no room until there is one."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QModelIndex, QObject, QPoint, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QWidget

from phaseplane.engine.portrait.editing.document import Measurement
from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.rows import ICON_SIZE, Row, RowList
from phaseplane.gui.plot.view import render_marker
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import Section, column, context_menu, present, tool_button

_REMOVING = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
_EDITING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2)


def ask(
    session: Session,
    appearance: Appearance,
    parent: QWidget,
    key: int | None = None,
    index: int | None = None,
) -> None:
    """Open the dialog on the measurement at `index`, or on a new one of a trajectory."""
    from phaseplane.gui.dialogs.measuring import MeasureDialog

    if session.scene is None or not (keys := session.scene.trajectories.keys):
        return
    made = session.document.measurements
    # Or else the selected one, the one last measured, the last clicked, or the text's first.
    choices = (key, session.selected("trajectory"), made[-1].key if made else None, max(keys))
    key = next(each for each in choices if each is not None and each in keys)
    asked = Measurement(key, "value", "") if index is None else made[index]
    present(MeasureDialog(session, appearance, asked, index, parent.window()))


class MeasurementsPanel(Section):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__("Measurements", appearance)
        self._session = session
        self._appearance = appearance
        self._scene: Scene | None = None
        self.add = tool_button("Add…", "Add a measurement")
        self.add.setObjectName("bare")
        self.header.addWidget(self.add)
        self.list = RowList(self._describe, appearance, most=6)
        self.list.setAccessibleName("Measurements")
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.list.installEventFilter(self)
        column(self.body, self.list)
        self.add.clicked.connect(self._add)
        self.list.doubleClicked.connect(self._edit_row)
        self.list.customContextMenuRequested.connect(self._open_menu)
        for signal in (session.scene_paced, session.emptied, appearance.changed):
            signal.connect(self._show)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Here Delete removes the measurement, and not a trajectory."""
        if not isinstance(event, QKeyEvent) or event.key() not in _REMOVING + _EDITING:
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress and (index := self._selected()) is not None:
            (self._remove if event.key() in _REMOVING else self._edit)(index)
        return True

    def _selected(self) -> int | None:
        return next((index.row() for index in self.list.selectedIndexes()), None)

    def _show(self) -> None:
        self._scene = scene = self._session.scene
        count = len(scene.measurements.found) if scene else 0
        if count or not self.isHidden():
            selected = self._selected()
            self.list.show_rows(count, None if selected is None or selected >= count else selected)
            self.setVisible(count > 0)

    def _describe(self, index: int) -> Row:
        assert self._scene is not None
        each = self._scene.measurements.found[index]
        icon = render_marker("measured", self._appearance.theme, ICON_SIZE, each.colour)
        return Row(icon, each.result, each.question, each.origin)

    def _is_current(self, index: int) -> bool:
        """The list trails the document for a moment after an edit."""
        shown = self._scene.document.measurements if self._scene else ()
        return index < len(shown) and shown == self._session.document.measurements

    def _add(self) -> None:
        ask(self._session, self._appearance, self)

    def _edit_row(self, index: QModelIndex) -> None:
        self._edit(index.row())

    def _edit(self, index: int) -> None:
        if self._is_current(index):
            ask(self._session, self._appearance, self, index=index)

    def _remove(self, index: int) -> None:
        if self._is_current(index):
            document = self._session.document
            kept = document.measurements[:index] + document.measurements[index + 1 :]
            self._session.edit(replace(document, measurements=kept), name="Remove Measurement")

    def _open_menu(self, position: QPoint) -> None:
        if (index := self.list.indexAt(position)).isValid():
            row = self._describe(index.row())
            menu = context_menu(self)
            menu.addAction("&Edit…", partial(self._edit, index.row()))
            words = f"{row.detail}: {row.title}"
            menu.addAction("&Copy", partial(QGuiApplication.clipboard().setText, words))
            menu.addAction("&Remove", partial(self._remove, index.row()))
            menu.popup(self.list.viewport().mapToGlobal(position))
