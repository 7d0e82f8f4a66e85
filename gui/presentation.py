"""Presentation mode: the plane and the sliders alone, large enough for the back of a room."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QFontInfo, QKeyEvent
from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from phaseplane.gui.keeping import layout
from phaseplane.gui.widgets import label, row, shortened, tool_button

if TYPE_CHECKING:
    from phaseplane.gui.main_window import MainWindow

# These commands lead to a panel that is hidden, so they end the presentation first.
NEED_PANELS = frozenset({"new", "equations", "start", "measure", "left panel", "right panel"})
SLIDERS_WIDTH = 280
_STYLE_SHEET = """
* {{ font-size: {size:.1f}pt; }}
QToolBar QLabel[tone="heading"] {{ font-size: {title:.1f}pt; }}
QCheckBox::indicator {{ width: {box}px; height: {box}px; }}
QCheckBox::indicator:unchecked {{ width: {box}px; height: {box}px; }}
QSlider {{ min-height: 34px; }}
QSlider::groove:horizontal {{ height: 6px; border-radius: 3px; }}
QSlider::handle:horizontal {{ margin: -10px 0; }}
"""


def scale_for(screen_height: int) -> float:
    """Type takes about the same share of a projector's screen whatever its resolution."""
    return min(max(round(screen_height / 540, 1), 1.5), 3.0)


class Presentation(QObject):
    """It lasts from entering the mode to leaving it, and holds what is to be put back."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, split = window, window.stage.split
        layout.remember(window, window.keeper.settings)
        self._state = window.windowState()
        self._focus = window.focusWidget()
        self._widths = window.splitter.saveState()
        self._tabs = (split.tabs_wanted, split.tabs.currentIndex())
        switches = (window.parameters.heading, split.collapse, split.maximise)
        self._switches = {each: each.isChecked() for each in switches}
        gone = (window.menuBar(), window.status, window.stage.top, window.equations, window.right)
        self._hidden = {each: each.isHidden() for each in (*gone, window.left)}
        self._strip = self._build_strip()
        for each in gone:
            each.hide()
        # A hidden menu bar no longer answers to its shortcuts.
        window.addActions(list(window.commands.actions.values()))
        split.show_tabs(False)
        window.parameters.heading.setChecked(True)
        window.installEventFilter(self)
        window.session.scene_paced.connect(self._follow_model)
        window.session.emptied.connect(self.leave)  # the error is shown beside the editor
        window.session.announced.connect(self._announce)
        self._enlarge(scale_for(window.screen().size().height()))
        self._follow_model()
        window.stage.focus_picture()
        window.showFullScreen()

    def make_way_for(self, command: str) -> None:
        if command in NEED_PANELS:
            self.leave()

    def leave(self) -> None:
        window, split = self._window, self._window.stage.split
        window.presentation = None
        window.removeEventFilter(self)
        window.session.scene_paced.disconnect(self._follow_model)
        window.session.emptied.disconnect(self.leave)
        window.removeToolBar(self._strip)
        for action in window.commands.actions.values():
            window.removeAction(action)
        for part in self._enlarged():
            part.setStyleSheet("")
        window.appearance.enlarge(1.0)
        for part, hidden in self._hidden.items():
            part.setHidden(hidden)
        split.tabs.setCurrentIndex(self._tabs[1])
        split.show_tabs(self._tabs[0])
        for switch, checked in self._switches.items():
            switch.setChecked(checked)
        window.show_results()
        window.splitter.restoreState(self._widths)
        window.setWindowState(self._state)
        # It may have gone meanwhile, with its parameter.
        if self._focus in window.findChildren(QWidget) and self._focus.isVisible():
            self._focus.setFocus()
        self._strip.deleteLater()
        self.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Esc comes here only if nothing else wants it, as a drag or a zoom box does."""
        pressed = event.type() == QEvent.Type.KeyPress
        if pressed and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self.leave()
            return True
        return False

    def _build_strip(self) -> QToolBar:
        self.title, self.message = label(tone="heading"), label(tone="muted")
        self.title.setMinimumWidth(1)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.exit = tool_button("Esc to leave", "Leave the presentation")
        self.exit.setObjectName("leave")
        self.exit.clicked.connect(self.leave)
        content = QWidget()
        parts = row(content, self.title, self.message, self.exit, spacing=24)
        parts.setStretch(1, 1)
        parts.setContentsMargins(16, 6, 10, 6)
        strip = QToolBar(movable=False)
        strip.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        strip.addWidget(content)
        self._window.addToolBar(strip)
        return strip

    def _enlarged(self) -> tuple[QWidget, ...]:
        return self._strip, self._window.left, self._window.stage.time, self._window.stage.tabs

    def _enlarge(self, scale: float) -> None:
        window = self._window
        size = QFontInfo(window.font()).pointSizeF() * scale
        sheet = _STYLE_SHEET.format(size=size, title=1.45 * size, box=round(12 * scale))
        for part in self._enlarged():
            part.setStyleSheet(sheet)
        window.appearance.enlarge(scale)
        window.left.show()
        side = round(SLIDERS_WIDTH * scale)
        window.splitter.setSizes([side, max(window.splitter.width() - side, 1), 0])

    def _follow_model(self) -> None:
        window = self._window
        if (scene := window.session.scene) is None:
            return
        self.title.setText(shortened(scene.system.title or window.keeper.work.name, 60))
        self.message.clear()
        window.reading.hide()
        window.left.setVisible(bool(scene.system.parameters))

    def _announce(self, message: str) -> None:
        self.message.setText(message)
