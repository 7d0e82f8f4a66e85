"""The editor, and what is wrong with the text."""

import time

from PySide6.QtCore import QTimer

from phaseplane.engine.portrait.editing import edits
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.editor import Editor
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import Section, column, label, shortened, show_text

PATIENCE_MS = 450  # half-typed text is nearly always wrong, so an error waits for a pause


class EquationsPanel(Section):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__("Equations", appearance)
        self._session = session
        self._afresh = True
        self.editor = Editor(session.scribe, appearance)
        self.message = label(tone="error", wrap=True)
        column(self.body, self.editor, self.message)
        self.message.hide()
        self._patience = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._patience.timeout.connect(self._show_problem)
        self.editor.typed.connect(self._retype)
        session.opened.connect(self._expect_another_model)
        session.document_changed.connect(self._show_document)
        session.restored.connect(self.editor.go_to_change)
        session.problem_changed.connect(self._problem_changed)
        appearance.changed.connect(self._show_problem)

    def focus_editor(self) -> None:
        self.heading.setChecked(True)
        self.editor.setFocus()

    def _retype(self, text: str) -> None:
        if self._session.problem is not None:
            self._patience.start()
        document = edits.with_text(self._session.document, text)
        self._session.edit(document, name="Typing", typed_at=time.monotonic())

    def _expect_another_model(self) -> None:
        self._afresh = True

    def _show_document(self) -> None:
        if self._afresh:
            self._afresh = False
            self.editor.start_afresh(self._session.document.text)
        else:
            self.editor.show_text(self._session.document.text)

    def _problem_changed(self) -> None:
        if self._session.problem is None:
            self._patience.stop()
            self._show_problem()
        else:
            self._patience.start()

    def _show_problem(self) -> None:
        problem = self._session.problem
        self.editor.underline(problem.span if problem else None)
        show_text(self.message, shortened(problem.message, 400) if problem else "")
