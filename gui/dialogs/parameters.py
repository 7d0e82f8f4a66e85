"""Each parameter's value, range, step and scale, previewed on the plane as they are typed."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from phaseplane.engine.basics import InputError
from phaseplane.engine.language import editing
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.system import Slider
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.editing.document import Document
from phaseplane.gui.dialogs.live import LiveDialog
from phaseplane.gui.session import Session
from phaseplane.gui.value_slider import widened
from phaseplane.gui.widgets import NumberField, described, label, name_label, shortened

MOST_ROWS = 200
HEADINGS = ("Value", "From", "To", "Step", "Log scale")
_LONGEST_NAME = 20


class _Fields:
    """One parameter's row."""

    def __init__(self, name: str, value: float, scale: Slider) -> None:
        self.name = name
        self.shown = shortened(display_name(name), _LONGEST_NAME)
        self.value, self.low, self.high, self.step = (
            NumberField(number) for number in (value, scale.low, scale.high, scale.step)
        )
        self.step.setPlaceholderText("automatic")
        self.log = QCheckBox()
        self.log.setChecked(scale.log)
        self.numbers = (self.value, self.low, self.high, self.step)
        for control, heading in zip((*self.numbers, self.log), HEADINGS, strict=True):
            described(control, f"{heading}: {self.shown}")
        self._first = self._read()

    def write(self, text: str) -> str:
        """The text with what has changed in this row. Raises InputError."""
        value, scale = self._read()
        if value != self._first[0]:
            text = editing.set_parameter(text, self.name, value)
        if (scale := widened(scale, value)) != self._first[1] and (value, scale) != self._first:
            text = editing.set_slider(text, self.name, scale)
        return text

    def show_widened(self) -> None:
        try:
            value, scale = self._read()
        except InputError:
            return  # the dialog already says what is wrong
        for field, end, wider in (
            (self.low, scale.low, min(scale.low, value)),
            (self.high, scale.high, max(scale.high, value)),
        ):
            if wider != end:
                field.show_value(wider)

    def _read(self) -> tuple[float, Slider]:
        try:
            value, low, high = self.value.value(), self.low.value(), self.high.value()
            step = self.step.value() if self.step.text().strip() else None
        except InputError as error:
            raise InputError(f"{self.shown}: {error}") from error
        if low >= high:
            raise InputError(f"{self.shown}: the range must run from a lower number to a higher.")
        if step is not None and not 0 < step <= high - low:
            raise InputError(f"{self.shown}: the step must be above zero, and fit in the range.")
        if self.log.isChecked() and min(low, value) <= 0:
            raise InputError(f"{self.shown}: a log scale needs a value and a range above zero.")
        return value, Slider(low, high, step, self.log.isChecked(), True)


class ParameterDialog(LiveDialog):
    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__("Parameters", session, parent)
        system = session.system
        assert system is not None
        self.rows = {
            name: _Fields(name, system.parameters[name], system.sliders[name])
            for name in list(system.parameters)[:MOST_ROWS]
        }
        grid = QGridLayout()
        for place, heading in enumerate(HEADINGS, 1):
            side = (
                Qt.AlignmentFlag.AlignRight
                if place < len(HEADINGS)
                else Qt.AlignmentFlag.AlignHCenter
            )
            grid.addWidget(label(heading, "muted"), 0, place, side)
        for line, fields in enumerate(self.rows.values(), 1):
            grid.addWidget(name_label(fields.name, _LONGEST_NAME), line, 0)
            for place, field in enumerate(fields.numbers, 1):
                self.add_field(grid, field, line, place)
            grid.addWidget(fields.log, line, len(HEADINGS), Qt.AlignmentFlag.AlignCenter)
            fields.log.toggled.connect(self.preview)
            fields.value.editingFinished.connect(partial(_Fields.show_widened, fields))
        grid.setColumnMinimumWidth(
            len(HEADINGS), self.fontMetrics().horizontalAdvance(HEADINGS[-1]) + 16
        )
        self.finish(grid, "Fields take 0.5, 1/3, 4e-4 or 2pi. The plane follows as you type.")
        first = next(iter(self.rows.values())).value
        first.setFocus()
        first.selectAll()

    def edited(self, document: Document) -> Document:
        text = document.text
        for fields in self.rows.values():
            text = fields.write(text)
        return edits.with_text(document, text)
