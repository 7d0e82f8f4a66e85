"""Exporting a parameter sweep as an animated GIF."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QSpinBox,
    QWidget,
)

from phaseplane.engine.basics import InputError
from phaseplane.engine.files.animation import check_animation, write_animation
from phaseplane.engine.language.names import display_name
from phaseplane.engine.portrait.rendering.figure import Look
from phaseplane.engine.portrait.sweep import DEFAULT_FRAMES, FEWEST_FRAMES, MOST_FRAMES, Sweep
from phaseplane.gui.keeping.choosing import ask_to_save
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import (
    DIALOG_MARGINS,
    Message,
    NumberField,
    column,
    described,
    label,
    progress_bar,
    row,
    shortened,
)

_SIZES = ((720, 480), (960, 640), (1280, 720), (1920, 1080), (800, 800))
_HEIGHT = 4.0  # in inches, which sets the lettering
_ABOUT = "Each frame shows the present view, layers and starts."


class AnimationDialog(QDialog):
    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        assert session.scene is not None
        self.setWindowTitle("Export an Animation")
        self._session, self._scene = session, session.scene
        self._worker = session.exporter
        self._worker.failed.connect(self._fail)
        self.parameter = described(QComboBox(), "Parameter", "The parameter to sweep")
        self.pixels = described(QComboBox(), "Size", "The size of each frame")
        for name in self._scene.system.parameters:
            self.parameter.addItem(shortened(display_name(name), 30), name)
        for width, height in _SIZES:
            self.pixels.addItem(f"{width} × {height} pixels")
        self.pixels.setCurrentIndex(1)
        self.low, self.high = described(NumberField(), "From"), described(NumberField(), "To")
        self.frames = QSpinBox(minimum=FEWEST_FRAMES, maximum=MOST_FRAMES, value=DEFAULT_FRAMES)
        described(self.frames, "Frames", "How many values of the parameter are drawn")
        self.back_and_forth = QCheckBox("&Back and forth")
        self.back_and_forth.setChecked(True)
        self.progress = progress_bar("Progress")
        self.message = Message(_ABOUT)
        self._lay_out()
        self.parameter.currentIndexChanged.connect(self._show_range)
        self._show_range()
        self._set_working(False)

    def save(self, path: Path) -> None:
        if (choices := self._choices()) is not None:
            sweep, look = choices
            self._set_working(True)
            self.message.say(f"Drawing {sweep.frames} frames…")
            job = partial(write_animation, self._scene, sweep, path, look, "plane")
            self._worker.submit("output", job, partial(self._advance, path))

    def reject(self) -> None:
        """Cancel stops the work if there is any, and otherwise closes the dialog."""
        if self._form.isEnabled():
            super().reject()
        else:
            self._worker.cancel("output")
            self._set_working(False)
            self.message.say("Cancelled. Nothing was written.")

    def done(self, result: int) -> None:
        self._worker.cancel("output")
        super().done(result)

    def _lay_out(self) -> None:
        self._form = QWidget()
        form = QFormLayout(self._form)
        form.setContentsMargins(0, 0, 0, 0)
        form.setVerticalSpacing(9)
        form.addRow("&Parameter", self.parameter)
        form.addRow("Range", row(None, self.low, label("to"), self.high))
        form.addRow("&Frames", self.frames)
        form.addRow("Si&ze", self.pixels)
        form.addRow("", self.back_and_forth)
        buttons = QDialogButtonBox()
        self.cancel_button = buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        self.save_button = buttons.addButton("&Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._ask_path)
        buttons.rejected.connect(self.reject)
        policy = self.progress.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.progress.setSizePolicy(policy)
        whole = column(self, self._form, self.message, self.progress, buttons, spacing=10)
        whole.setContentsMargins(DIALOG_MARGINS)
        self.save_button.setDefault(True)  # only now does the dialog come back to it after Tab
        self.setMinimumWidth(400)

    def _show_range(self) -> None:
        slider = self._scene.system.sliders[self.parameter.currentData()]
        self.low.show_value(slider.low)
        self.high.show_value(slider.high)

    def _choices(self) -> tuple[Sweep, Look] | None:
        """None where they make no sense, which is then said."""
        name = self.parameter.currentData()
        width, height = _SIZES[self.pixels.currentIndex()]
        look = Look((_HEIGHT * width / height, _HEIGHT), height / _HEIGHT)
        try:
            span = (self.low.value(), self.high.value())
            log = self._scene.system.sliders[name].log
            sweep = Sweep(name, span, self.frames.value(), self.back_and_forth.isChecked(), log)
            check_animation(sweep, look)
        except InputError as error:
            self.message.complain(str(error))
            return None
        return sweep, look

    def _ask_path(self) -> None:
        if self._choices() is not None:
            ask_to_save(self, self.windowTitle(), Path("sweep.gif"), ("gif",), self.save)

    def _advance(self, path: Path, share: float) -> None:
        self.progress.setValue(round(100 * share))
        if share == 1:
            self._session.announced.emit(f"Saved {path.name}.")
            self.accept()

    def _fail(self, _: str, message: str) -> None:
        self._set_working(False)
        self.message.complain(message)

    def _set_working(self, working: bool) -> None:
        self._form.setEnabled(not working)
        self.save_button.setEnabled(not working)
        self.progress.setValue(0)
        self.progress.setVisible(working)
