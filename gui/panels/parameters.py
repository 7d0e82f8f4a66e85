"""A slider, a number field and a play button for each parameter, and the derived values."""

import math
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QWidget

from phaseplane.engine.language import editing
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.language.system import Slider
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.slider_row import SliderRow
from phaseplane.gui.session import Session
from phaseplane.gui.value_slider import widened
from phaseplane.gui.widgets import (
    FittedScroll,
    IconButton,
    Section,
    column,
    described,
    label,
    shortened,
    show_text,
)

MOST_ROWS = 60
MOST_READOUTS = 20


class ParameterRow(SliderRow):
    def __init__(self, session: Session, appearance: Appearance, name: str) -> None:
        super().__init__(appearance, name)
        self._session = session
        self._name = name
        self._keeps_range = False
        self.vary = IconButton(appearance, "fork")
        shown = display_name(name)
        described(self.vary, f"Vary {shown}", f"Draw the bifurcation diagram in {shown}")
        self.parts.addWidget(self.vary)
        self.vary.clicked.connect(self._vary)
        entry = QAction(f"Bifurcation Diagram in {shortened(shown, 20)}", self)
        entry.triggered.connect(self._vary)
        self.addAction(entry)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        session.diagram_changed.connect(self._show_ticks)
        session.document_changed.connect(self._follow_drag)
        self.slider.moved.connect(self._drag)
        self.slider.released.connect(session.release)
        self.field.committed.connect(self._type)
        self.field.refused.connect(session.announced)
        session.opened.connect(self._forget_range)
        session.interrupted.connect(self.stop)
        session.interrupted.connect(self.slider.let_go)

    def follow_text(self, value: float, scale: Slider) -> None:
        """A default range follows the text's value, but not one that this row wrote there."""
        own_value = self._keeps_range and math.isclose(value, self.slider.number, rel_tol=1e-5)
        if own_value and not scale.declared and not self.slider.scale.declared:
            scale = self.slider.scale
        self._keeps_range = own_value
        self.show_value(value, scale)

    def _vary(self) -> None:
        self._session.vary(self._name, (self.slider.scale.low, self.slider.scale.high))

    def _show_ticks(self) -> None:
        diagram = self._session.diagram
        special = diagram.special if diagram and diagram.parameter == self._name else ()
        self.slider.show_ticks(tuple(each.value for each in special))

    def _follow_drag(self) -> None:
        """The parameter may be dragged from elsewhere, as by its line on the diagram."""
        value = self._session.document.adjusted.get(self._name)
        if value is not None and value != self.slider.number:
            self.show_value(value, self.slider.scale)

    def _forget_range(self) -> None:
        self._keeps_range = False

    def _drag(self, value: float) -> None:
        self._keeps_range = True
        self._session.adjust(self._name, value)

    def _type(self, value: float) -> None:
        self.stop()
        self.slider.let_go()
        text, scale = self._session.document.text, self.slider.scale
        self._keeps_range = False
        self.show_value(value, scale)
        write = partial(_with_value, text, self._name, value, scale)
        self._session.rewrite(write, f"Change {shortened(display_name(self._name), 20)}")


def _with_value(text: str, name: str, value: float, scale: Slider) -> str:
    text = editing.set_parameter(text, name, value)
    if scale.declared and not scale.low <= value <= scale.high:
        text = editing.set_slider(text, name, widened(scale, value))
    return text


class ParametersPanel(Section):
    def __init__(self, session: Session, appearance: Appearance, open_dialog: QAction) -> None:
        super().__init__("Parameters", appearance)
        self._session = session
        self._appearance = appearance
        self._text = ""
        self.rows: dict[str, ParameterRow] = {}
        self._dialog_button = IconButton(appearance, "sliders")
        described(self._dialog_button, "Parameter ranges", open_dialog.toolTip())
        self._dialog_button.clicked.connect(open_dialog.trigger)
        self.header.addWidget(self._dialog_button)
        self.note = label(tone="muted", wrap=True)
        self.others = described(QComboBox(), "Another parameter", "Choose one to give it a slider")
        self.others.setPlaceholderText("Choose a parameter")
        self.others.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.others.hide()
        self.others.activated.connect(self._show_system)
        self._other_names: list[str] = []
        self.readouts = label(wrap=True)
        self._rows_layout = column(None, spacing=3)
        content = QWidget()
        column(content, self._rows_layout, self.readouts).setContentsMargins(6, 0, 0, 0)
        self._scroll = FittedScroll(content, "Sliders", least=170)
        column(self.body, self._scroll, self.note, self.others)
        self.others.activated.connect(self._scroll_to_chosen)
        session.system_changed.connect(self._show_system)
        session.document_changed.connect(self._stop_if_retyped)
        session.scene_paced.connect(self._show_readouts)
        appearance.changed.connect(self._align_names)

    def _stop_if_retyped(self) -> None:
        if self._session.document.text != self._text:
            self._text = self._session.document.text
            for each in self.rows.values():
                each.stop()

    def _show_system(self) -> None:
        system = self._session.system
        assert system is not None
        names = list(system.parameters)
        names = self._chosen_among(names[MOST_ROWS:]) + names[:MOST_ROWS]
        if names != list(self.rows):
            self._arrange(names)
        for name, each in self.rows.items():
            each.follow_text(system.parameters[name], system.sliders[name])
        self._dialog_button.setVisible(bool(names))
        note = "" if names else "Use a new letter in the equations, and its slider appears here."
        if self._other_names:
            note = f"{len(self._other_names)} more, one slider at a time:"
        show_text(self.note, note)

    def _chosen_among(self, others: list[str]) -> list[str]:
        """Offer the parameters that have no row of their own, and give the one picked, if any."""
        if others != self._other_names:
            self._other_names = others
            self.others.clear()
            self.others.addItems([shortened(display_name(name), 30) for name in others])
            self.others.setCurrentIndex(-1)
            self.others.setVisible(bool(others))
        index = self.others.currentIndex()
        return [others[index]] if index >= 0 else []

    def _scroll_to_chosen(self) -> None:
        self._scroll.verticalScrollBar().setValue(0)

    def _arrange(self, names: list[str]) -> None:
        old = self.rows
        for each in old.values():
            self._rows_layout.removeWidget(each)
        self.rows = {
            name: old.pop(name)
            if name in old
            else ParameterRow(self._session, self._appearance, name)
            for name in names
        }
        for each in old.values():
            each.stop()
            each.hide()
            each.deleteLater()
        last: QWidget = self._dialog_button
        for each in self.rows.values():
            self._rows_layout.addWidget(each)
            for control in (each.slider, each.field, each.play, each.vary):
                QWidget.setTabOrder(last, control)
                last = control
        self._align_names()

    def _align_names(self) -> None:
        width = max((each.name_width() for each in self.rows.values()), default=0)
        for each in self.rows.values():
            each.name_label.setFixedWidth(width + 2)

    def _show_readouts(self) -> None:
        if (scene := self._session.scene) is not None:
            values = list(scene.system.readouts.items())[:MOST_READOUTS]
            lines = (f"{display_name(name)} = {display_number(value)}" for name, value in values)
            show_text(self.readouts, "\n".join(lines))
