"""Which column is what, which values are free, and what the fit made of them."""

import html
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QScrollArea, QWidget

from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.editing.dataset import Dataset
from phaseplane.engine.study.fitting.fitter import Fit
from phaseplane.engine.study.fitting.matching import assigned
from phaseplane.engine.study.fitting.unknowns import present_values, title_of
from phaseplane.gui.widgets import column, described, label, shortened

_MOST_COLUMNS = 60
_WIDTH = 19  # in heights of a line
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Choices(QScrollArea):
    chosen = Signal(object, str)  # the new Dataset, and the step's name

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._fit_width()
        self.roles: list[QComboBox] = []
        self.ticks: dict[str, QCheckBox] = {}
        self.results: dict[str, tuple[QLabel, QLabel]] = {}  # the value, and its standard error
        self._built: object = None
        self._shown: tuple[System, Dataset] | None = None

    def present(self, system: System, data: Dataset, fit: Fit | None) -> None:
        self._shown = system, data
        titles = {name: title_of(system, name) for name in present_values(system)}
        shape = (titles, system.independent, [each.heading for each in data.columns])
        if shape != self._built:
            self._built = shape
            self._build(system, data)
        for place, (box, each) in enumerate(zip(self.roles, data.columns, strict=False)):
            role = system.independent if place == data.time else each.variable
            box.setCurrentIndex(max(box.findData(role), 0))
        for name, value in present_values(system).items():
            self.ticks[name].setChecked(name in data.free)
            number, error = self.results[name]
            fitted = None if fit is None else fit.fitted.get(titles[name])
            spread = None if fit is None else fit.errors.get(titles[name])
            number.setText(display_number(value if fitted is None else fitted, 5))
            number.setEnabled(fitted is not None)
            error.setText("" if spread is None else f"± {display_number(spread, 2)}")
            self.ticks[name].setAccessibleDescription(f"{number.text()} {error.text()}".strip())

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:  # as in a presentation
            self._fit_width()
        super().changeEvent(event)

    def _fit_width(self) -> None:
        self.setFixedWidth(_WIDTH * self.fontMetrics().height())

    def _build(self, system: System, data: Dataset) -> None:
        page = QWidget()
        layout = column(page, self._columns(system, data), self._unknowns(system), spacing=8)
        layout.setContentsMargins(0, 0, 8, 0)
        layout.addStretch()
        self.setWidget(page)
        page.setAutoFillBackground(False)
        self.viewport().setAutoFillBackground(False)

    def _columns(self, system: System, data: Dataset) -> QWidget:
        part, grid = _grid("Column", "Measures")
        self.roles = []
        for place, each in enumerate(data.columns[:_MOST_COLUMNS]):
            box = QComboBox()
            described(box, f"What {each.heading} measures", "The variable that this column holds")
            box.addItem("not used", "")
            for name in (system.independent, *system.variables):
                box.addItem(shortened(display_name(name), 12), name)
            box.activated.connect(partial(self._assign, place))
            heading = label(shortened(each.heading, 22))
            heading.setToolTip(f"<p>{html.escape(each.heading[:300])}</p>")
            grid.addWidget(heading, place + 1, 0)
            grid.addWidget(box, place + 1, 1)
            self.roles.append(box)
        grid.setColumnStretch(0, 1)
        return part

    def _unknowns(self, system: System) -> QWidget:
        part, grid = _grid("Free", "Value", "Std error")
        self.ticks, self.results = {}, {}
        for place, name in enumerate(present_values(system), 1):
            title = display_name(name) + title_of(system, name).removeprefix(name)
            tick = self.ticks[name] = QCheckBox(shortened(title, 12))
            described(tick, f"Fit {title}", "Let the fit change this value")
            tick.clicked.connect(partial(self._free, name))
            grid.addWidget(tick, place, 0)
            self.results[name] = label(), label()
            for across, text in enumerate(self.results[name], 1):
                text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
                grid.addWidget(text, place, across, _RIGHT)
        return part

    def _assign(self, place: int, index: int) -> None:
        if self._shown is not None:
            system, data = self._shown
            role = self.roles[place].itemData(index)
            self.chosen.emit(assigned(data, system, place, role), "Match Columns")

    def _free(self, name: str, *_: object) -> None:
        if self._shown is not None:
            free = tuple(each for each, tick in self.ticks.items() if tick.isChecked())
            step = f"{'Free' if name in free else 'Fix'} {display_name(name)[:20]}"
            self.chosen.emit(replace(self._shown[1], free=free), step)


def _grid(*headings: str) -> tuple[QWidget, QGridLayout]:
    part = QWidget()
    grid = QGridLayout(part)
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setVerticalSpacing(2)
    for place, heading in enumerate(headings):
        last_of_three = place and len(headings) > 2
        alignment = _RIGHT if last_of_three else Qt.AlignmentFlag.AlignLeft
        grid.addWidget(label(heading, "heading"), 0, place, alignment)
    return part, grid
