"""The scrolling page of the Solution tab, and what the keys do on it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence

from phaseplane.gui.solution.sheet import Sheet
from phaseplane.gui.widgets import KeyedScroll, speak

_STEPS: dict[int, int] = {Qt.Key.Key_Right: 1, Qt.Key.Key_Left: -1}
_COPYING = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)
_ROOM = 24  # pixels kept in sight above and below the chosen formula


class Page(KeyedScroll):
    def __init__(self, sheet: Sheet) -> None:
        super().__init__("The worked solution")
        self._sheet = sheet
        self.setAccessibleDescription(
            "The right and left arrows read on and back, a formula at a time. Enter copies it."
        )
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(sheet)
        self.verticalScrollBar().rangeChanged.disconnect(self._offer_focus)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, bar = event.key(), self.verticalScrollBar()
        if key in _STEPS:
            self._step(_STEPS[key])
        elif key in _COPYING or event.matches(QKeySequence.StandardKey.Copy):
            self._sheet.copy_chosen()
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_End):
            bar.setValue(bar.minimum() if key == Qt.Key.Key_Home else bar.maximum())
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if event.reason() != Qt.FocusReason.ActiveWindowFocusReason:  # as when going to paste it
            self._sheet.choose(None)
        super().focusOutEvent(event)

    def _step(self, step: int) -> None:
        """From the chosen formula, or from the edge of the page if that has been scrolled away."""
        stops, index = self._sheet.stops, self._sheet.chosen
        if not stops:
            return
        top = self.verticalScrollBar().value()
        bottom = top + self.viewport().height()
        reached = [k for k, stop in enumerate(stops) if stop.box.bottom() > top] or [len(stops) - 1]
        seen = [k for k in reached if stops[k].box.top() < bottom]
        if index in seen:
            index = min(max(index + step, 0), len(stops) - 1)
        else:
            index = seen[-1] if seen and step < 0 else reached[0]
        self._sheet.choose(index)
        box = stops[index].box.toRect()
        self.ensureVisible(0, box.center().y(), 0, box.height() // 2 + _ROOM)
        speak(self, stops[index].spoken())
