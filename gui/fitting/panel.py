"""The Fit tab's controls and plots."""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import (
    QApplication,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QWidget,
)

from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number, format_number
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.fitting.choices import Choices
from phaseplane.gui.fitting.fitting import Fitting
from phaseplane.gui.keeping.choosing import ask_to_open
from phaseplane.gui.plot.view import PlotView
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import (
    column,
    described,
    label,
    progress_bar,
    row,
    shortened,
    show_text,
)

_KINDS = "Tables (*.csv *.tsv *.xlsx *.txt *.dat)"
_INVITATION = (
    "Open, drop or paste a table to fit the model to it.\n"
    "It needs a column of times, and one for each variable that was measured."
)


class FitPanel(QWidget):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self.fitting = fitting = Fitting(session, self)
        self.open = _button("Open…", "Open a table: CSV, TSV or .xlsx", self._choose_file)
        self.paste = _button("Paste", "Paste a table copied from a spreadsheet", self._paste)
        self.remove = _button("Remove", "Take the data out of the document", self._remove)
        self.run = _button("Fit", "Find the free values that fit the data best", self._run)
        self.apply = _button("Apply", "Write the fitted values into the equations", fitting.apply)
        self.move_start = _button("Move the start", "Start at the first data", fitting.move_start)
        self.progress = progress_bar("Progress of the fit", 90)
        self.summary, self.offer = label(tone="muted"), label(wrap=True)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message = label(tone="error", wrap=True)
        self.notes = label(tone="muted", wrap=True)
        self.choices = Choices()
        self.curves = PlotView(navigate_x=False, navigate_y=False, name="Data and model")
        self.residuals = PlotView(navigate_x=False, navigate_y=False, name="Residuals")
        self._pages = QStackedWidget()
        self._lay_out()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName("Fit to data")
        self.choices.chosen.connect(fitting.choose)
        fitting.changed.connect(self._show)
        fitting.progressed.connect(self._advance)
        session.opened.connect(fitting.forget)
        session.scene_paced.connect(self._follow)
        appearance.changed.connect(self._restyle)
        self._restyle()

    def showEvent(self, event: QShowEvent) -> None:
        self.fitting.refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        bar = row(None, self.open, self.paste, self.remove, self.summary, self.progress)
        bar.setStretchFactor(self.summary, 1)
        bar.addWidget(self.run)
        bar.addWidget(self.apply)
        invitation = label(_INVITATION, "muted", wrap=True)
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        plots = column(None, self.curves, self.residuals, spacing=0)
        for view, share in (self.curves, 5), (self.residuals, 3):
            view.compact = True
            view.setFocusPolicy(Qt.FocusPolicy.ClickFocus)  # no key moves it
            view.setMinimumHeight(60)
            plots.setStretchFactor(view, share)
        work = QWidget()
        beside = row(work, self.choices, plots, spacing=0)
        beside.setStretch(1, 1)
        beside.addStretch()
        self._pages.addWidget(invitation)
        self._pages.addWidget(work)
        offer = row(None, self.offer, self.move_start)
        offer.setStretch(0, 1)
        layout = column(self, bar, offer, self.message, self.notes, self._pages, spacing=5)
        layout.setStretchFactor(self._pages, 1)
        layout.setContentsMargins(12, 5, 8, 2)

    def _restyle(self) -> None:
        for view in (self.curves, self.residuals):
            view.set_theme(self._appearance.theme)

    def _follow(self) -> None:
        if self.isVisible():
            self.fitting.refresh()

    def _show(self) -> None:
        fitting = self.fitting
        system, data, fit = fitting.system, fitting.data, fitting.fit
        self._pages.setCurrentIndex(int(data is not None))
        for button in (self.remove, self.run, self.apply):
            button.setVisible(data is not None)
        self.run.setText("Cancel" if fitting.running else "Fit")
        self.run.setAccessibleName(self.run.text())
        self.run.setDefault(fit is None and not fitting.running)
        self.apply.setEnabled(fit is not None and not fitting.applied)
        self.apply.setDefault(self.apply.isEnabled())
        self.progress.setVisible(fitting.running)
        self.summary.setText(self._summary())
        trouble = fitting.failure or fitting.obstacle
        said = [trouble[0].upper() + trouble[1:]] if trouble else fit.warnings if fit else ()
        show_text(self.message, shortened(" ".join(said), 500))
        show_text(self.notes, shortened(" ".join(fitting.notes), 300) if data else "")
        self._show_offer()
        if system is not None and data is not None:
            self.choices.present(system, data, fit)
        for view in (self.curves, self.residuals):
            view.setVisible(fitting.comparison is not None)
        if fitting.comparison is not None:
            self.curves.set_headed(True)
            self.curves.set_plot(fitting.comparison.curves)
            self.residuals.set_plot(fitting.comparison.residuals)

    def _summary(self) -> str:
        data, comparison = self.fitting.data, self.fitting.comparison
        if data is None:
            return ""
        parts = [shortened(data.source, 20), f"{len(data.times):,} rows"]
        if comparison is not None:
            reached = math.isfinite(comparison.rss)
            parts.append(
                f"RSS {display_number(comparison.rss, 5)}" if reached else "solution fails"
            )
        return " " + "  ·  ".join(filter(None, parts))

    def _show_offer(self) -> None:
        system, time = self.fitting.system, self.fitting.better_start
        self.move_start.setVisible(time is not None)
        words = ""
        if system is not None and time is not None:
            name, first = display_name(system.independent), format_number(time, 10)
            start = format_number(system.start_time)
            words = f"The data begin at {name} = {first}, but the model starts at {start}."
            self.move_start.setText(f"Start at {first}")
        show_text(self.offer, words)

    def _advance(self, share: float) -> None:
        self.progress.setValue(round(5 + 95 * share))

    def _run(self) -> None:
        if self.fitting.running:
            self.fitting.cancel()
        else:
            self.fitting.start()

    def _remove(self) -> None:
        self.fitting.choose(None, "Remove Data")

    def _paste(self) -> None:
        self.fitting.load(QApplication.clipboard().text())

    def _choose_file(self) -> None:
        ask_to_open(self, "Open a Table", _KINDS, self.fitting.load)


def _button(text: str, tip: str, act: Callable[[], None]) -> QPushButton:
    button = described(QPushButton(text), text, tip)
    button.setStyleSheet("QPushButton { padding: 3px 12px; }")
    button.clicked.connect(lambda: act())
    return button
