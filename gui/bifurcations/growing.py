"""Keeps the session's diagram in step with the model, on a thread of its own."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from phaseplane.engine.basics import Cancel, Range
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.bifurcations import is_amount
from phaseplane.gui.session import Session

REST_MS = 350


@dataclass(frozen=True)
class Question:
    """Two are equal when they have the same answer."""

    parameter: str
    span: Range
    depends_on: tuple[object, ...]
    system: System = field(compare=False)
    second: tuple[str, Range] | None = None


def question_of(system: System, parameter: str, second: str | None = None) -> Question:
    spans = {name: (slider.low, slider.high) for name, slider in system.sliders.items()}
    others = {k: value for k, value in system.parameters.items() if k not in (parameter, second)}
    window = {name: system.window.get(name) for name in system.variables}
    # The initial values fix any conserved total.
    logs = [system.sliders[name].log for name in (parameter, second) if name]
    depends_on = (system.flow.rates, others, window, system.initial, logs)
    pair = None if second is None else (second, spans[second])
    return Question(parameter, spans[parameter], depends_on, system, pair)


def roomy_window(system: System) -> dict[str, Range]:
    """The text's window frames one value of the parameter. Others need more room."""
    return {
        name: (low - (0 if is_amount((low, high)) else (high - low) / 2), high + (high - low) / 2)
        for name, (low, high) in system.window.items()
        if name in system.variables
    }


class Grower(QObject):
    """`session.diagram` answers the scene on show, or is None. Only an active grower computes."""

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self.question: Question | None = None
        self.failure = ""
        self.cancelled = False
        self._active = False
        self._worker = session.add_worker("bifurcations", ("grow",))
        self._rest = QTimer(self, singleShot=True, interval=REST_MS)
        self._rest.timeout.connect(self.start)
        self._worker.failed.connect(self._fail)
        session.scene_changed.connect(self._notice)
        session.emptied.connect(self._notice)
        self._notice()

    @property
    def working(self) -> bool:
        """Whether more is to come without the user's asking."""
        answer = self._answer
        done = self.cancelled or self.failure or (answer is not None and answer.finished)
        return self.question is not None and not done

    def set_active(self, active: bool) -> None:
        if active != self._active:
            self._active = active
            self._halt()
            if active and self.working:
                self.start()

    def start(self) -> None:
        self._rest.stop()
        if self.question is not None:
            self.cancelled, self.failure = False, ""
            self._worker.submit("grow", partial(self._grow, self.question), self._receive)
            self.changed.emit()

    def cancel(self) -> None:
        """What was found stays."""
        self._halt()
        self.cancelled = True
        self.changed.emit()

    @property
    def _answer(self) -> Any:
        """The latest. A subclass that answers another question has its own type for it."""
        return self._session.diagram

    @staticmethod
    def _grow(question: Question, cancel: Cancel) -> Iterator[Any]:
        from phaseplane.engine.analysis.bifurcation.diagram import grow_diagram

        system, window = question.system, roomy_window(question.system)
        yield from grow_diagram(system, question.parameter, question.span, window, cancel=cancel)

    def _halt(self) -> None:
        self._rest.stop()
        self._worker.cancel("grow")

    def _asked(self) -> Question | None:
        scene = self._session.scene
        if scene is None or (choice := scene.document.diagram) is None:
            return None
        if choice.parameter not in scene.system.parameters or not scene.system.flow.autonomous:
            return None
        return question_of(scene.system, choice.parameter)

    def _notice(self) -> None:
        before, now = self.question, self._asked()
        if now == before:
            return
        self._halt()
        self.question, self.cancelled, self.failure = now, False, ""
        self._receive(None)
        if now is None or not self._active:
            return
        if before is None or before.parameter != now.parameter:
            self.start()
        else:
            self._rest.start()

    def _receive(self, answer: Any) -> None:
        self._session.show_diagram(answer)
        self.changed.emit()

    def _fail(self, _lane: str, message: str) -> None:
        self.failure = message
        self.changed.emit()
