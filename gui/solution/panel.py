"""The Solution tab: keeps a worked solution in step with the model, while it is in sight."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from phaseplane.engine.language.names import display_name
from phaseplane.engine.portrait.editing.document import Document
from phaseplane.engine.portrait.editing.edits import is_rewritten
from phaseplane.engine.study.worked.content import Report
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.session import Session
from phaseplane.gui.solution import jobs
from phaseplane.gui.solution.exporting import Exporter
from phaseplane.gui.solution.page import Page
from phaseplane.gui.solution.sheet import MARGIN, Sheet
from phaseplane.gui.widgets import (
    SCROLL_BAR,
    column,
    label,
    row,
    shortened,
    speak,
    tool_button,
)

REST_MS = 450
HINT = "Click a formula, or use ← → and Enter, to copy its LaTeX."
COPIED = "Copied as LaTeX."
_NARROWEST, _WIDEST = 240, 820  # pixels of a line
_MOST_CHOICES = 40


class SolutionPanel(QWidget):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session, self._appearance = session, appearance
        self.report: Report | None = None  # the answer to `_question`, so far
        self._question: jobs.Question | None = None  # None while the page is out of date
        self._earlier: Report | None = None
        self._infected: tuple[str, ...] | None = None
        self._picture: jobs.Picture | None = None
        self._pictured: object = None
        self._failure = ""
        self._text = session.document.text
        self.solver = session.add_worker("solution", ("solve",))
        self.setter = session.add_worker("typesetter", ("lay out", "draw"))
        self.exporter = Exporter(session, self)
        self._rest = QTimer(self, singleShot=True, interval=REST_MS)
        self._feedback = QTimer(self, singleShot=True, interval=1800)
        self._build()
        self._connect()

    @property
    def finished(self) -> bool:
        """Whether the page shows the whole solution of the model as it now stands."""
        busy = self.solver.busy or self.setter.busy or self._rest.isActive()
        return self.report is not None and not self.report.working_on and not busy

    def export(self) -> None:
        if (scene := self._session.scene) is not None:
            self.exporter.ask(partial(self._answer, self._asked()), scene)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._lay_out()

    def hideEvent(self, event: QHideEvent) -> None:
        self._rest.stop()
        if self.report is None or self.report.working_on:
            self._outdate()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_page()

    def _build(self) -> None:
        self.sheet = Sheet(self._appearance)
        self.page = Page(self.sheet)
        self.progress = label(tone="muted")
        self.progress.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.choices = QMenu(self)
        self.infected = tool_button(
            "Infected variables", "Choose the variables that count as infected", self.choices
        )
        self.export_button = tool_button("Export…", "Save it as PDF, HTML, LaTeX or Markdown")
        bar = row(None, self.progress, self.infected, self.export_button)
        bar.setStretch(0, 1)
        bar.setContentsMargins(MARGIN, 2, 8, 0)
        column(self, bar, self.page, spacing=2)

    def _connect(self) -> None:
        session = self._session
        session.opened.connect(self._forget)
        for signal in (session.document_changed, session.scene_paced, session.problem_changed):
            signal.connect(self._notice)
        session.history_changed.connect(self._notice)  # the end of a drag that changed nothing more
        self._appearance.changed.connect(self._refresh)
        self._appearance.changed.connect(self._fit_page)
        self._rest.timeout.connect(self._refresh)
        self._feedback.timeout.connect(self._describe)
        self.solver.failed.connect(self._fail)
        self.setter.failed.connect(self._fail)
        self.sheet.copied.connect(self._acknowledge)
        self.sheet.offered.connect(lambda text: session.proposed.emit(Document(text)))
        self.choices.aboutToShow.connect(self._list_choices)
        self.export_button.clicked.connect(self.export)

    def _asked(self) -> jobs.Question:
        assert self._session.scene is not None
        system = self._session.scene.system
        if not set(self._infected or ()) <= set(system.variables):
            self._infected = None
        return jobs.Question(system, self._infected)

    def _answer(self, question: jobs.Question) -> Report | jobs.Question:
        if question == self._question and self.report and not self.report.working_on:
            return self.report
        return question

    def _settled(self) -> bool:
        """Whether the scene is of the equations and the values as they now stand."""
        document, scene = self._session.document, self._session.scene
        return scene is not None and scene.system.text == document.text and not document.adjusted

    def _notice(self) -> None:
        before, self._text = self._text, self._session.document.text
        if before != self._text and is_rewritten(before, self._text):
            self._forget()  # another model's steps must not stand in for this one's
        if not self._settled() or self._asked() != self._question:
            self._outdate()
        if self.isVisible():
            self._rest.start()

    def _outdate(self) -> None:
        if self.report is not None and not self.report.working_on:
            self._earlier = self.report
        self._question = self.report = self._pictured = None
        self._failure = ""
        self.solver.cancel("solve")
        self.setter.cancel("lay out", "draw")
        self.sheet.dim()
        self._describe()

    def _forget(self) -> None:
        self._outdate()
        self._earlier = self._infected = self._picture = None
        self.sheet.show_lines(None)

    def _refresh(self) -> None:
        scene = self._session.scene
        if self.isVisible() and scene and self._settled() and not self._session.dragging:
            if (question := self._asked()) != self._question:
                self._outdate()
                self._question = question
                self.solver.submit("solve", partial(jobs.solve, question), self._receive)
            look = (self._appearance.theme, self.devicePixelRatioF())
            if (scene.document, look) != self._pictured:
                self._pictured = (scene.document, look)
                self.setter.submit("draw", partial(jobs.draw, scene, *look), self._receive_picture)
        self._describe()

    def _receive(self, report: Report) -> None:
        self.report = report
        self._lay_out()
        self._describe()

    def _receive_picture(self, picture: jobs.Picture) -> None:
        self._picture = picture
        self.sheet.show_picture(picture.png)
        self._lay_out()

    def _measure(self) -> jobs.Measure:
        scale, room = self._appearance.theme.scale, self.width() - 2 * MARGIN - SCROLL_BAR
        return jobs.Measure(min(max(room, _NARROWEST), _WIDEST * scale), scale)

    def _fit_page(self) -> None:
        if self.sheet.typeset is None or self.sheet.typeset.measure != self._measure():
            self._lay_out()

    def _lay_out(self) -> None:
        if self.report is not None and self.isVisible():
            job = partial(jobs.lay_out, self.report, self._earlier, self._picture, self._measure())
            self.setter.submit("lay out", job, self.sheet.show_lines, interrupt=False)

    def _fail(self, _lane: str, message: str) -> None:
        self._failure = message
        self._describe()

    def _acknowledge(self) -> None:
        self._feedback.start()
        speak(self, COPIED)
        self._describe()

    def _describe(self) -> None:
        self.progress.setText(COPIED if self._feedback.isActive() else self._state())
        self.export_button.setEnabled(self._settled())
        scene, taken = self._session.scene, self._taken()
        self.infected.setVisible(scene is not None and len(scene.system.variables) > 1)
        names = shortened(", ".join(map(display_name, taken)), 24)
        self.infected.setText(f"Infected: {names} ▾" if names else "Treat as an epidemic ▾")

    def _state(self) -> str:
        if self._failure:
            return self._failure
        if self._question is None:
            wrong = self._session.problem is not None
            return "Out of date: the equations have an error." if wrong else "Out of date…"
        if self.report is None:
            return "Working…"
        return f"Working: {self.report.working_on}…" if self.report.working_on else HINT

    def _taken(self) -> tuple[str, ...]:
        if self._infected is not None:
            return self._infected
        known = self.report if self.report and not self.report.working_on else self._earlier
        return known.infected if known else ()

    def _list_choices(self) -> None:
        self.choices.clear()
        taken, variables = self._taken(), self._asked().system.variables
        for name in variables[:_MOST_CHOICES]:
            toggled = tuple(each for each in variables if (each in taken) != (each == name))
            action = self.choices.addAction(display_name(name), partial(self._choose, toggled))
            action.setCheckable(True)
            action.setChecked(name in taken)
        self.choices.addSeparator()
        automatic = self.choices.addAction("Recognise Them", partial(self._choose, None))
        automatic.setEnabled(self._infected is not None)

    def _choose(self, infected: tuple[str, ...] | None) -> None:
        self._infected = infected
        self._notice()
