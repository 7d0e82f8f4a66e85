"""The row in which a parameter, or the time of the field, is set."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.system import Slider
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.value_slider import ValueSlider, fraction_of, value_at, widened
from phaseplane.gui.widgets import (
    IconButton,
    NumberField,
    described,
    name_label,
    row,
    subscripted,
)

SWEEP_SECONDS = 8.0
_LONGEST_NAME = 10


class SliderRow(QWidget):
    """A name, a slider, a number field and a button that sweeps the slider to and fro."""

    def __init__(self, appearance: Appearance, name: str) -> None:
        super().__init__()
        self.name_label = name_label(name, _LONGEST_NAME)
        self.slider = ValueSlider()
        self.field = NumberField()
        self.play = IconButton(appearance, "play", "pause")
        self.parts = row(self, self.name_label, self.slider, self.field, self.play)
        self.rename(name)
        self._fit_field()
        appearance.changed.connect(self._fit_field)
        self._sweep = QTimer(self, interval=16)
        self._sweep.timeout.connect(self._advance)
        self._sweep_origin = 0.0
        self.slider.moved.connect(self.field.show_value)
        self.slider.sliderPressed.connect(self.stop)
        self.play.toggled.connect(self._play_toggled)

    def rename(self, name: str) -> None:
        shown = display_name(name)
        self.name_label.setText(subscripted(name, _LONGEST_NAME))
        self.slider.name = shown
        described(self.slider, shown, f"Drag, or use the arrow keys, to change {shown}")
        described(self.field, f"Value of {shown}", "Type a number, such as 0.5, 1/3 or 4e-4")
        described(self.play, f"Play {shown}", f"Sweep {shown} to and fro")

    def show_value(self, value: float, scale: Slider) -> None:
        self.slider.show_value(value, widened(scale, value))
        if not self.field.isModified():
            self.field.show_value(value)

    def stop(self) -> None:
        self.play.setChecked(False)

    def name_width(self) -> int:
        self.name_label.setMinimumWidth(0)  # or the hint is at least the width last given
        return self.name_label.sizeHint().width()

    def showEvent(self, event: QShowEvent) -> None:
        self._fit_field()

    def _fit_field(self) -> None:
        self.field.setFixedWidth(self.field.fontMetrics().horizontalAdvance("0.000000") + 14)

    def _play_toggled(self, playing: bool) -> None:
        if playing:
            along = fraction_of(self.slider.scale, self.slider.number)
            self._sweep_origin = time.monotonic() - along * SWEEP_SECONDS
            self._sweep.start()
        else:
            self._sweep.stop()
            self.slider.released.emit()

    def _advance(self) -> None:
        phase = (time.monotonic() - self._sweep_origin) / SWEEP_SECONDS % 2
        self.slider.move_to(value_at(self.slider.scale, min(phase, 2 - phase)))
