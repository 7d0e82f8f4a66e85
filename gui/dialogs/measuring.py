"""A question about a trajectory, answered as it is typed."""

from dataclasses import replace

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit, QWidget

from phaseplane.engine.basics import InputError
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import format_number
from phaseplane.engine.portrait.editing.document import MOST_MEASUREMENTS, Document, Measurement
from phaseplane.engine.portrait.endings import start_in_words
from phaseplane.engine.portrait.measurements import check
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.dialogs.live import LiveDialog
from phaseplane.gui.panels.rows import ICON_SIZE
from phaseplane.gui.plot.view import render_marker
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import described, label, shortened, speak

_KINDS = {
    "value": "Value at a time",
    "first": "First time that",
    "peak": "Peak",
    "minimum": "Minimum",
    "limit": "Limit",
    "period": "Period",
}
_MOST_CHOICES = 40
_WIDTH = 210


class MeasureDialog(LiveDialog):
    """Adds `asked` to the document, or puts it in place of the measurement at `index`."""

    def __init__(
        self,
        session: Session,
        appearance: Appearance,
        asked: Measurement,
        index: int | None,
        parent: QWidget | None,
    ) -> None:
        super().__init__("Measure" if index is None else "Edit Measurement", session, parent)
        assert session.scene is not None
        self._system = session.scene.system
        self._index = len(session.document.measurements) if index is None else index
        self.trajectory = described(QComboBox(), "Trajectory")
        self._list_trajectories(appearance, asked.key)
        self.kind = described(QComboBox(), "Find")
        for name, text in _KINDS.items():
            self.kind.addItem(text, name)
        self.kind.setCurrentIndex(self.kind.findData(asked.kind))
        self.text = described(QLineEdit(asked.text, maxLength=500), "What is measured")
        self.time = described(QLineEdit(asked.time or self._usual_time(), maxLength=100), "Time")
        self.answer = label(tone="heading", wrap=True)
        self.answer.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self._of, self._at = label(), label(f"At {display_name(self._system.independent)} =")
        self._texts = {True: "", False: self._usual_text()}  # by whether it is a condition
        self._conditional = asked.kind == "first"
        if not asked.text:
            self.text.setText(self._texts[self._conditional])
        self._lay_out()
        self.kind.currentIndexChanged.connect(self._change_kind)
        self.trajectory.currentIndexChanged.connect(self.preview)
        session.scene_changed.connect(self._show_answer)
        self._change_kind()
        self.kind.setFocus()

    def edited(self, document: Document) -> Document:
        if self._index >= MOST_MEASUREMENTS:
            raise InputError(f"A document holds at most {MOST_MEASUREMENTS} measurements.")
        check(asked := self._asked(), self._system)
        old = document.measurements
        return replace(document, measurements=(*old[: self._index], asked, *old[self._index + 1 :]))

    def preview(self) -> bool:
        if not (sound := super().preview()):
            self._session.edit(self._before, dragging=True)
            if not self.text.text().strip():  # nothing is wrong yet
                self.advise()
        self._show_answer()
        return sound

    def _asked(self) -> Measurement:
        kind = self.kind.currentData()
        time = self.time.text().strip() if kind == "value" else ""
        return Measurement(self.trajectory.currentData(), kind, self.text.text().strip(), time)

    def _list_trajectories(self, appearance: Appearance, key: int) -> None:
        assert self._session.scene is not None
        seeds = self._session.scene.trajectories.seeds
        for place, each in enumerate(seeds.keys):
            if place < _MOST_CHOICES or each == key:
                start = seeds.start(place, self._system.variables)
                icon = QIcon(render_marker("start", appearance.theme, ICON_SIZE, start.colour))
                self.trajectory.addItem(
                    icon, shortened(start_in_words(start, self._system), 60), each
                )
        self.trajectory.setCurrentIndex(max(self.trajectory.findData(key), 0))

    def _usual_text(self) -> str:
        assert self._session.scene is not None
        return display_name(self._session.scene.axes[1])

    def _usual_time(self) -> str:
        """A round time some way into the view."""
        assert self._session.scene is not None
        low, high = self._session.scene.ranges[self._system.independent]
        ahead = float(format_number((high - low) / 4, 1))
        return format_number(self._system.start_time + ahead)

    def _lay_out(self) -> None:
        grid = QGridLayout()
        for line, field in enumerate((self.text, self.time), 2):
            self.add_field(grid, field, line, 1)
        names = (label("Trajectory"), label("Find"), self._of, self._at)
        controls = (self.trajectory, self.kind, self.text, self.time)
        for line, (name, control) in enumerate(zip(names, controls, strict=True)):
            grid.addWidget(name, line, 0)
            control.setFixedWidth(_WIDTH)
        for line, choice in enumerate(controls[:2]):
            grid.addWidget(choice, line, 1)
        grid.addWidget(self.answer, len(controls), 0, 1, 2)
        usual = self._usual_text()
        self.finish(grid, f"Any expression in the model's names. {usual}(0) is {usual} at time 0.")
        for first, second in zip(controls, (*controls[1:], self.buttons), strict=True):
            self.setTabOrder(first, second)

    def _change_kind(self) -> None:
        kind, name = self.kind.currentData(), self._usual_text()
        self._texts[self._conditional] = self.text.text()
        self._conditional = kind == "first"
        self.text.setText(self._texts[self._conditional])
        self.text.setPlaceholderText(f"{name} >= 2 {name}(start)" if self._conditional else name)
        self._of.setText("Condition" if self._conditional else "Of")
        for part in (self._at, self.time):
            part.setVisible(kind == "value")
        self.preview()

    def _show_answer(self) -> None:
        scene = self._session.scene
        found = scene.measurements.found[self._index : self._index + 1] if scene else ()
        fresh = [each.result for each in found if each.measurement == self._asked()]
        if (answer := "".join(fresh)) != self.answer.text():
            self.answer.setText(answer)
            speak(self, answer)
