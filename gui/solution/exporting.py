"""Asking where a worked solution is to go, and writing it there off the window's thread."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from phaseplane.engine.portrait.scene import Scene
from phaseplane.engine.study.worked.content import Report
from phaseplane.gui.keeping.choosing import ask_to_save
from phaseplane.gui.keeping.prompts import Prompt
from phaseplane.gui.session import Session
from phaseplane.gui.solution import jobs

FORMATS = ("pdf", "html", "tex", "md")


class Exporter(QObject):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session, self._parent = session, parent
        self.worker = session.add_worker("solution export", ("export",))
        self.worker.failed.connect(self._complain)

    def ask(self, answer: Callable[[], Report | jobs.Question], scene: Scene) -> None:
        ask_to_save(
            self._parent.window(),
            "Export the Solution",
            Path("solution.pdf"),
            FORMATS,
            lambda path: self._write(answer(), scene, path),
        )

    def _write(self, answer: Report | jobs.Question, scene: Scene, path: Path) -> None:
        self._session.announced.emit(f"Saving {path.name}…")
        job = partial(jobs.export, answer, scene, path)
        self.worker.submit("export", job, self._announce, interrupt=False)

    def _announce(self, path: Path) -> None:
        self._session.announced.emit(f"Saved {path.name}.")

    def _complain(self, _lane: str, message: str) -> None:
        Prompt(self._parent.window(), "The solution could not be exported", message)
