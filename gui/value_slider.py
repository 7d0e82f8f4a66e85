"""A slider over real numbers that stops only at tidy ones."""

import math

from PySide6.QtCore import QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QSlider

from phaseplane.engine.basics import Range
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.language.system import Slider

POSITIONS = 10_000
HANDLE_WIDTH = 14
KEYS_REST_MS = 700  # longer than a held key waits before it repeats
_KEY_STEPS: dict[int, int] = {
    Qt.Key.Key_Right: 1,
    Qt.Key.Key_Up: 1,
    Qt.Key.Key_Left: -1,
    Qt.Key.Key_Down: -1,
    Qt.Key.Key_PageUp: 10,
    Qt.Key.Key_PageDown: -10,
}


def fraction_of(scale: Slider, value: float) -> float:
    """How far along the slider a value lies, from 0 to 1."""
    if scale.high <= scale.low:
        return 0.0
    value = min(max(value, scale.low), scale.high)
    if scale.log:
        return math.log(value / scale.low) / math.log(scale.high / scale.low)
    return (value - scale.low) / (scale.high - scale.low)


def value_at(scale: Slider, fraction: float) -> float:
    """The tidy value nearest to a place on the slider."""
    if not 0 < fraction < 1:
        return scale.low if fraction <= 0 else scale.high
    if scale.log:
        return _tidy(scale, scale.low * (scale.high / scale.low) ** fraction)
    return _tidy(scale, scale.low + fraction * (scale.high - scale.low))


def tidied_within(scale: Slider, view: Range, value: float) -> float:
    """As the slider would have it, but as fine as a zoomed view allows."""
    low, high = max(view[0], scale.low), min(view[1], scale.high)
    if not scale.step and low < high:
        scale = scale._replace(low=low, high=high)
    return value_at(scale, fraction_of(scale, value))


def stepped(scale: Slider, value: float, steps: int) -> float:
    """The value some presses of an arrow key away."""
    if scale.step:
        return _tidy(scale, value + steps * scale.step)
    if scale.log:
        return value_at(scale, fraction_of(scale, value) + steps / 100)
    return _tidy(scale, value + steps * _round_step((scale.high - scale.low) / 50))


def widened(scale: Slider, value: float) -> Slider:
    """The same scale, stretched if need be to hold a value."""
    low, high = min(scale.low, value), max(scale.high, value)
    return Slider(low, high, scale.step, scale.log and low > 0, scale.declared)


def _tidy(scale: Slider, value: float) -> float:
    if scale.step:
        value = scale.low + round((value - scale.low) / scale.step) * scale.step
    else:
        reach = value * min(1.0, math.log(scale.high / scale.low)) if scale.log else None
        grain = _round_step((reach or scale.high - scale.low) / 200)
        value = round(value / grain) * grain
    if abs(value) < 1e-12 * (scale.high - scale.low) and not scale.log:
        value = 0.0
    return min(max(float(f"{value:.12g}"), scale.low), scale.high)


def _round_step(size: float) -> float:
    """The power of ten at or below a size."""
    return 10.0 ** math.floor(math.log10(size) + 1e-9) if size > 0 else 1.0


class ValueSlider(QSlider):
    """Emits `moved` throughout a gesture of the mouse or the keys, and `released` at its end."""

    moved = Signal(float)
    released = Signal()

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setRange(0, POSITIONS)
        self.scale = Slider(low=0.0, high=1.0, step=None, log=False, declared=False)
        self.name = ""
        self.number = 0.0
        self.ticks: tuple[float, ...] = ()
        self._grip = 0.0
        self._keys_rest = QTimer(self, singleShot=True, interval=KEYS_REST_MS)
        self._keys_rest.timeout.connect(self.released)
        self.valueChanged.connect(self._set_by_assistive_tool)

    def show_value(self, number: float, scale: Slider | None = None) -> None:
        self.scale = scale or self.scale
        self.number = number
        # Qt gives a screen reader only the handle's position, so the name carries the value.
        self.setAccessibleName(f"{self.name} = {display_number(number, 6)}")
        self.blockSignals(True)
        self.setValue(round(POSITIONS * fraction_of(self.scale, number)))
        self.blockSignals(False)

    def show_ticks(self, ticks: tuple[float, ...]) -> None:
        """Mark the values at which something happens."""
        if ticks != self.ticks:
            self.ticks = ticks
            self.update()

    def move_to(self, number: float) -> None:
        if number != self.number:
            self.show_value(number)
            self.moved.emit(number)

    def let_go(self) -> None:
        """End a drag or a run of keys now, whatever the hand goes on to do."""
        if self.isSliderDown() or self._keys_rest.isActive():
            self.setSliderDown(False)
            self._keys_rest.stop()
            self.released.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:  # first, so that the groove and the handle lie on top
            for value in self.ticks:
                mark = QRectF(round(self._place_of(value)) - 1, self.height() / 2 - 8, 2, 16)
                painter.fillRect(mark, self.palette().placeholderText())
        super().paintEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self.let_go()
        self.setSliderDown(True)
        self._grip = event.position().x() - self._place_of(self.number)
        if abs(self._grip) > HANDLE_WIDTH / 2:  # on the groove: jump there
            self._grip = 0.0
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown():
            along = event.position().x() - self._grip - HANDLE_WIDTH / 2
            self.move_to(value_at(self.scale, along / self._travel()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.isSliderDown() and event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(False)
            self.released.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _KEY_STEPS:
            self._nudge(stepped(self.scale, self.number, _KEY_STEPS[event.key()]))
        elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End):
            self._nudge(self.scale.low if event.key() == Qt.Key.Key_Home else self.scale.high)
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the panel must not change the model

    def _place_of(self, value: float) -> float:
        return HANDLE_WIDTH / 2 + self._travel() * fraction_of(self.scale, value)

    def _travel(self) -> int:
        return max(1, self.width() - HANDLE_WIDTH)

    def _nudge(self, number: float) -> None:
        self.move_to(number)
        self._keys_rest.start()

    def _set_by_assistive_tool(self, position: int) -> None:
        self._nudge(value_at(self.scale, position / POSITIONS))
