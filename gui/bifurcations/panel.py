"""The Bifurcations tab: the choices, the diagram, and the list of its special points."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import (
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QWidget,
)

from phaseplane.engine.basics import InputError
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.bifurcations import Chart
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.bifurcations.choosers import Choosers
from phaseplane.gui.bifurcations.growing import Grower
from phaseplane.gui.bifurcations.listing import SpecialList
from phaseplane.gui.bifurcations.view import DiagramView
from phaseplane.gui.keeping.choosing import ask_to_save
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import (
    column,
    described,
    label,
    present,
    progress_bar,
    row,
    shortened,
    tool_button,
)

if TYPE_CHECKING:
    from phaseplane.gui.bifurcations.two_parameters import TwoParameters

INVITATION = "Pick a parameter to see how the equilibria and cycles change over its slider's range."
NO_PARAMETER = (
    "This model has no parameter to vary. Replace a number in the equations by a letter, "
    "and it gets a slider and a diagram."
)
DEPENDS_ON_TIME = (
    "The rates depend on {}, so there are no fixed equilibria to follow. "
    "Replace the forcing by a parameter to see what each constant level of it does."
)
_MOST_BUTTONS = 7


class BifurcationsPanel(QWidget):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self.grower = Grower(session, self)
        self.choosers = Choosers(session)
        self.view = DiagramView(session, appearance)
        self.list = SpecialList(appearance)
        self.message = label(tone="muted", wrap=True)
        self.picks: dict[str, QPushButton] = {}
        self.status = label(tone="muted")
        self.progress = progress_bar("Progress", 56, endless=True)
        self.stop = tool_button("Cancel", "Stop here, and keep what has been found")
        self.again = tool_button("Start again", "Compute the whole diagram")
        self.whole = tool_button("Show all", "Frame the whole diagram again")
        self.export_button = tool_button("Export…", "Save the diagram as PNG, SVG, PDF or CSV")
        self._current = self.grower  # whose picture is on show
        self._lay_out()
        self._connect()

    @property
    def finished(self) -> bool:
        return not self._current.working

    @cached_property
    def two_parameters(self) -> TwoParameters:
        from phaseplane.gui.bifurcations.two_parameters import TwoParameters

        view = TwoParameters(self._session, self._appearance)
        view.grower.changed.connect(self._refresh)
        self.pages.addWidget(view)
        return view

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.grower.set_active(False)

    def _lay_out(self) -> None:
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.status.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        tools = (self.progress, self.stop, self.again, self.whole, self.export_button)
        bar = row(None, self.choosers, self.status, *tools)
        bar.setStretch(1, 1)
        bar.setContentsMargins(18, 2, 8, 0)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._picks_row = row(None)
        self._picks_row.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self._words, self._picture = QWidget(), QWidget()
        words = column(self._words, self.message, self._picks_row, spacing=12)
        words.setContentsMargins(40, 0, 40, 20)
        words.insertStretch(0)
        words.addStretch()
        picture = row(self._picture, self.view, self.list, spacing=0)
        for index, (part, share) in enumerate(((self.view, 68), (self.list, 32))):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
            picture.setStretch(index, share)
        self.pages = QStackedWidget()
        self.pages.addWidget(self._words)
        self.pages.addWidget(self._picture)
        column(self, bar, self.pages, spacing=2).setStretch(1, 1)

    def _connect(self) -> None:
        session = self._session
        for signal in (self.grower.changed, session.scene_paced):
            signal.connect(self._refresh)
        session.opened.connect(self._forget)
        self.list.chosen.connect(self.view.jump_to)
        self.stop.clicked.connect(self._stop)
        self.again.clicked.connect(self._start)
        self.whole.clicked.connect(self._show_all)
        self.export_button.clicked.connect(self._export)

    def _stop(self) -> None:
        self._current.cancel()

    def _start(self) -> None:
        self._current.start()

    def _forget(self) -> None:
        self.view.chart = None

    def _refresh(self) -> None:
        if (scene := self._session.scene) is None or not self.isVisible():
            return
        question, choice = self.grower.question, scene.document.diagram
        parameter = question.parameter if question else None
        second = choice.second if choice and parameter else None
        second = second if second in scene.system.parameters and second != parameter else None
        self.grower.set_active(second is None)
        self._current = self.two_parameters.grower if second else self.grower
        if second:
            self._show_pair()
        elif parameter and self._show_diagram(parameter):
            self.pages.setCurrentWidget(self._picture)
        else:
            self._show_words(scene.system)
        shown = self.view.chart.shown if self.view.chart else choice.shown if choice else None
        self.choosers.show_choices(parameter, second, shown)
        self.choosers.setVisible(bool(scene.system.parameters) and scene.system.flow.autonomous)
        self._show_progress(single=bool(parameter) and not second, pair=bool(second))

    def _show_pair(self) -> None:
        self.pages.setCurrentWidget(self.two_parameters)
        self.two_parameters.grower.set_active(True)
        self.two_parameters.refresh()

    def _show_diagram(self, parameter: str) -> bool:
        """False if there is none yet, and no earlier one to stand in for it."""
        diagram, document, old = self._session.diagram, self._session.document, self.view.chart
        if diagram is None or document.diagram is None:
            self.list.show_diagram(None)
            if old is None or old.diagram.parameter != parameter or not self.grower.working:
                self.view.chart = None
                return False
            self.view.show_chart(old, current=False)
            return True
        parts = (diagram, document.diagram.shown, document.view.diagram_ranges)
        if old is None or old.diagram is not diagram:
            self.list.show_diagram(diagram)
        if old is None or (old.diagram, old.wanted, old.ranges) != parts:
            self.view.show_chart(Chart(*parts, terse=True), current=True)
        self.view.show_slider()
        return True

    def _show_words(self, system: System) -> None:
        grower, names = self.grower, []
        if not system.flow.autonomous:
            words = DEPENDS_ON_TIME.format(display_name(system.independent))
        elif not system.parameters:
            words = NO_PARAMETER
        elif grower.question is None:
            words, names = INVITATION, list(system.parameters)[:_MOST_BUTTONS]
        else:
            words = grower.failure or ("Nothing had been found yet." if grower.cancelled else "")
        self.message.setText(words)
        if names != list(self.picks):
            self._offer(names)
        self.pages.setCurrentWidget(self._words)

    def _offer(self, names: list[str]) -> None:
        for button in self.picks.values():
            button.hide()
            button.deleteLater()
        self.picks = {name: QPushButton(shortened(display_name(name), 8)) for name in names}
        for name, button in self.picks.items():
            described(button, f"Vary {display_name(name)}")
            button.clicked.connect(partial(self._pick, name))
            self._picks_row.addWidget(button)

    def _pick(self, name: str, _checked: bool = False) -> None:
        self.setFocus()  # the button is about to go
        self._session.vary(name)

    def _show_progress(self, *, single: bool, pair: bool) -> None:
        grower, diagram, either = self._current, self._session.diagram, single or pair
        working, stopped = either and grower.working, either and grower.cancelled
        words = ""
        if working and pair:
            words = "Following curves…"
        elif working:
            words = "Following cycles…" if diagram and diagram.branches else "Finding equilibria…"
        elif pair or (single and diagram is not None):
            words = grower.failure or ("Cancelled: partial" if stopped else "")
        self.status.setText(words)
        self.progress.setVisible(working)
        self.stop.setVisible(working)
        self.again.setVisible(stopped)
        self.whole.setVisible(either and bool(self._session.document.view.diagram_ranges))
        self.export_button.setVisible(either)
        self.export_button.setEnabled(bool(self.two_parameters.grower.plane if pair else diagram))

    def _show_all(self) -> None:
        document = self._session.document
        (self.view if self._current is self.grower else self.two_parameters.view).let_go()
        self._session.edit(replace(document, view=replace(document.view, diagram_ranges={})))

    def _export(self) -> None:
        from phaseplane.engine.files.diagram_export import DIAGRAM_FORMATS
        from phaseplane.gui.dialogs.export import ExportDialog

        if self.pages.currentWidget() is not self._picture:
            suggested = Path("two-parameters.png")
            ask_to_save(self, "Export", suggested, DIAGRAM_FORMATS, self._export_pair)
        elif self._session.scene is not None:
            present(ExportDialog(self._session, self, diagram_first=True))

    def _export_pair(self, path: Path) -> None:
        try:
            self.two_parameters.export(path)
            self._session.announced.emit(f"Saved {path.name}.")
        except InputError as error:
            self._session.announced.emit(str(error))
