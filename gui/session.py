"""The one holder of state: edit → Document → worker → Scene → panels."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from phaseplane.engine.basics import InputError, Range
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.editing.document import Document, Start, Varying, View
from phaseplane.engine.portrait.editing.history import History
from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui import jobs
from phaseplane.gui.jobs import Problem, Reading
from phaseplane.gui.worker import Worker

if TYPE_CHECKING:
    from phaseplane.engine.analysis.bifurcation.results import Diagram

REST_MS = 160  # the hand has rested, so the thorough pass may start
SECONDARY_MS = 100  # lists and the time series follow a drag at this pace
LONG_TEXT = 3000  # characters; a longer text is rewritten off the window's thread


@dataclass(frozen=True)
class Selection:
    kind: Literal["equilibrium", "trajectory"]
    key: int  # an index among the equilibria, or a Trajectory's key


class Session(QObject):
    """Holds the current Document and the latest Scene. Panels know this and nothing else."""

    opened = Signal()  # another model has taken the place of the last
    emptied = Signal()  # the text just opened has an error, so there is no scene any more
    interrupted = Signal()  # gestures that run by themselves, like play, must end now
    document_changed = Signal()
    history_changed = Signal()
    restored = Signal()  # Undo or Redo has brought back another text
    system_changed = Signal()  # the current text has been read; not emitted in a drag
    problem_changed = Signal()
    scene_changed = Signal()  # for every frame of a drag
    scene_paced = Signal()  # the same, at a pace that suits what is secondary
    selection_changed = Signal()
    cursor_changed = Signal()
    diagram_requested = Signal()  # the user wants to see the bifurcation diagram
    diagram_changed = Signal()
    pointed = Signal(str)  # what is under the mouse
    proposed = Signal(object)  # a Document that a panel asks to have opened
    announced = Signal(str)  # a passing message
    crashed = Signal(str)  # the traceback from any worker

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = Document("")
        self.history = History(self.document)
        self.system: System | None = None  # of the last text that could be read
        self.scene: Scene | None = None
        self.diagram: Diagram | None = None  # of the scene's model, so far as it has been found
        self.problem: Problem | None = None
        self.selection: Selection | None = None
        self.cursor: float | None = None  # the time marked on both the plane and the series
        self.dragging = False
        self._workers: list[Worker] = []
        self.solver = self.add_worker("solver", ("draft", "fill", "preview", "refine"))
        # Text has a thread of its own, so that typesetting never stands in the way of a frame.
        self.scribe = self.add_worker(
            "scribe", ("rewrite", "space", "surface", "highlight", "typeset", "copy")
        )
        self._newly_opened = True
        self._sliders_stale = False
        self._aspect = 1.5
        self._latest_draft = 0
        self._rest = QTimer(self, singleShot=True, interval=REST_MS)
        self._rest.timeout.connect(self._refine)
        self._pace = QTimer(self, singleShot=True, interval=SECONDARY_MS)
        self._pace.timeout.connect(self.scene_paced)
        self.solver.failed.connect(self._report_failure)
        self.scribe.failed.connect(self._report_failure)

    def add_worker(self, name: str, lanes: Sequence[str]) -> Worker:
        """A thread for long work, which stops with the session."""
        worker = Worker(name, lanes, self)
        worker.crashed.connect(self.crashed)
        self._workers.append(worker)
        return worker

    @cached_property
    def exporter(self) -> Worker:
        """For the export dialogs. It outlives them, since a figure cannot be stopped half drawn."""
        return self.add_worker("export", ("output", "preview"))

    def open(self, document: Document) -> None:
        """Start afresh with another model."""
        self.interrupted.emit()
        self.select(None)
        self.opened.emit()
        self._newly_opened = True
        self.scribe.cancel("rewrite")
        self.solver.cancel("fill")
        self.history = History(document)
        self.edit(document)

    def edit(
        self,
        document: Document,
        *,
        dragging: bool = False,
        name: str = "",
        typed_at: float | None = None,
    ) -> None:
        """Every change goes through here.

        A gesture is any number of edits with `dragging`, then one without, and is one step to
        undo. The step is named after what changed, unless it is given a `name`.
        """
        self.dragging = dragging
        if not dragging:
            self.history.record(document, name, typed_at)
            self.history_changed.emit()
        if document == self.document and not self._newly_opened:
            return
        retyped = document.text != self.document.text
        self.document = document
        if retyped:
            self.solver.cancel("fill")
        # A frame under way is left to finish, or a fast drag would never paint.
        self._draft(interrupt=retyped or self._newly_opened)
        self.document_changed.emit()

    def undo(self) -> None:
        """A gesture under way ends here, and is the step that is taken back."""
        self._end_gestures()
        # Values that are still on their way into a long text are not yet a step.
        pending = bool(self.document.adjusted)
        self._restore(replace(self.document, adjusted={}) if pending else self.history.undo())

    def redo(self) -> None:
        self._end_gestures()
        if not self.document.adjusted:
            self._restore(self.history.redo())

    def back(self) -> None:
        self._look(self.history.back)

    def forward(self) -> None:
        self._look(self.history.forward)

    def set_aspect(self, aspect: float) -> None:
        """The plane's width over its height, by which the field's arrows are spaced evenly."""
        slack = 0.008 if self.document.view.equal_scales else 0.03
        if not math.isclose(aspect, self._aspect, rel_tol=slack):
            self._aspect = aspect
            if self.scene is not None or self.solver.busy:
                self._draft(interrupt=False)

    def adjust(self, name: str, value: float) -> None:
        """Move a parameter in mid-drag."""
        self.edit(edits.adjust(self.document, name, value), dragging=True)

    def finish_gesture(self) -> None:
        """End a pan or a start's drag. A parameter that is playing plays on."""
        self.edit(self.document)

    def release(self) -> None:
        """Let go of the parameters, which writes their values into the text."""
        document = self.document
        if not document.adjusted:
            self.finish_gesture()
            return
        first, *others = document.adjusted
        name = "Parameters" if others else display_name(first)[:20]
        self.rewrite(lambda: edits.settle(document).text, f"Change {name}")

    def rewrite(self, write: Callable[[], str], name: str) -> None:
        """Write parameters' values into the text. That reads it, which takes long if it is huge."""
        receive = partial(self._receive_text, self.document, name)
        if len(self.document.text) > LONG_TEXT:
            self.scribe.submit(
                "rewrite", partial(jobs.once, partial(jobs.rewritten, write)), receive
            )
        else:
            receive(jobs.rewritten(write))

    def vary(self, parameter: str, span: Range | None = None) -> None:
        """Ask for the bifurcation diagram over a parameter's slider."""
        self._end_gestures()
        if self.problem is not None or self.system is None:
            self.announced.emit("Mend the error in the equations first.")
            return
        old = self.document.diagram
        choice = Varying(parameter, old.shown if old else None)
        try:
            document = edits.vary(self.document, choice, span)
        except InputError as error:
            self.announced.emit(str(error))
            return
        self.edit(document, name=f"Vary {display_name(parameter)[:20]}")
        self.diagram_requested.emit()

    def vary_second(self, parameter: str | None) -> None:
        """Ask for the plane of two parameters, or with None for the diagram in the first."""
        self._end_gestures()
        if (choice := self.document.diagram) is None:
            return
        try:
            document = edits.vary_second(self.document, parameter)
        except InputError as error:
            self.announced.emit(str(error))
            return
        self.edit(document, name=f"Vary {display_name(parameter or choice.parameter)[:20]}")

    def show_diagram(self, diagram: "Diagram | None") -> None:
        self.diagram = diagram
        self.diagram_changed.emit()

    def add_starts(self, starts: Iterable[Start]) -> None:
        self.edit(edits.add_starts(self.document, starts, self.system))

    def fill(self) -> None:
        if self.scene is not None:
            self.solver.submit("fill", partial(jobs.fill, self.scene), self._receive_fill)

    def remove_trajectory(self, key: int) -> None:
        self.select(None)
        self.edit(edits.remove_start(self.document, key))

    def select(self, selection: Selection | None) -> None:
        if selection is not None and not _is_in(self.scene, selection):
            selection = None  # in a drag the lists lag behind the scene
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def selected(self, kind: str) -> int | None:
        return self.selection.key if self.selection and self.selection.kind == kind else None

    def set_cursor(self, time: float | None) -> None:
        if time != self.cursor:
            self.cursor = time
            self.cursor_changed.emit()

    def wait_until_idle(self, timeout: float = 120.0) -> bool:
        """Finish all work now, the thorough pass included; false if time runs out."""
        while self.solver.busy or self.scribe.busy or self._rest.isActive():
            if self._rest.isActive():
                self._rest.stop()
                self._refine()
            if not (self.solver.wait_until_idle(timeout) and self.scribe.wait_until_idle(timeout)):
                return False
        if self._pace.isActive():
            self._pace.stop()
            self.scene_paced.emit()
        return True

    def shutdown(self, timeout: float = 0.25) -> bool:
        """Stop the threads; false if one is inside something that cannot be interrupted."""
        self._rest.stop()
        self._pace.stop()
        stopped = [worker.shutdown(timeout) for worker in self._workers]
        return all(stopped)

    def _end_gestures(self) -> None:
        self.interrupted.emit()
        self.release()

    def _restore(self, document: Document) -> None:
        before = self.document
        self.solver.cancel("fill")
        self.scribe.cancel("rewrite")
        if document.starts != before.starts and self.selected("trajectory") is not None:
            self.select(None)  # its key may now be another's
        # The text may be back at the one last read, with a slider left somewhere else.
        self._sliders_stale = True
        self.edit(document)
        if document.text != before.text:
            self.restored.emit()

    def _look(self, step: Callable[[], View]) -> None:
        self.interrupted.emit()
        self.finish_gesture()
        self.edit(replace(self.document, view=step()))

    def _receive_text(self, source: Document, name: str, text: str | InputError) -> None:
        document = self.document
        if document.text != source.text:
            return
        # A slider may have moved on meanwhile.
        later = {k: v for k, v in document.adjusted.items() if source.adjusted.get(k) != v}
        if isinstance(text, InputError):
            self.edit(replace(document, adjusted=later))
            self.announced.emit(f"The value could not be written into the equations: {text}")
        else:
            self.edit(replace(document, text=text, adjusted=later), name=name)

    def _draft(self, *, interrupt: bool) -> None:
        self._rest.stop()
        self.solver.cancel("preview", "refine")
        previous = None if self._newly_opened else self.scene
        good_text = self.system.text if self.system and not self._newly_opened else None
        job = partial(jobs.draft, self.document, previous, good_text, self._aspect)
        self._latest_draft += 1
        receive = partial(self._receive_draft, self._latest_draft)
        self.solver.submit("draft", job, receive, interrupt=interrupt)

    def _receive_draft(self, number: int, result: Reading | Scene) -> None:
        if isinstance(result, Reading):
            self._receive_reading(result)
            return
        self._newly_opened = False
        self._show(result)
        if number == self._latest_draft:
            self._rest.start()

    def _receive_reading(self, reading: Reading) -> None:
        self._set_problem(reading.problem)
        if reading.system is None and self._newly_opened and self.scene is not None:
            self.system = self.scene = None
            self._pace.stop()
            self.scribe.cancel("space", "surface")
            self.emptied.emit()
        if reading.system is None or self.document.adjusted:
            return
        is_new = self._newly_opened or self.system is None or self.system.text != reading.text
        self.system = reading.system
        if is_new or self._sliders_stale:
            self._sliders_stale = False
            self.system_changed.emit()

    def _refine(self) -> None:
        if self.scene is not None and not self.scene.thorough:
            self.solver.submit("refine", partial(jobs.refine, self.scene, self._aspect), self._show)

    def _show(self, scene: Scene) -> None:
        selection = _carry_over(self.selection, self.scene, scene)
        self.scene = scene
        self.select(selection)
        self.scene_changed.emit()
        if not self.dragging:
            self._pace.stop()
            self.scene_paced.emit()
        elif not self._pace.isActive():
            self._pace.start()

    def _receive_fill(self, starts: tuple[Start, ...]) -> None:
        if starts:
            self.edit(edits.add_crowd(self.document, starts), name="Fill")
        else:
            self.announced.emit("There is no room for more trajectories in this view.")

    def _set_problem(self, problem: Problem | None) -> None:
        if problem != self.problem:
            self.problem = problem
            self.problem_changed.emit()

    def _report_failure(self, lane: str, message: str) -> None:
        if lane in ("draft", "refine"):
            self._set_problem(Problem(message))
        else:
            self.announced.emit(message)


def _is_in(scene: Scene | None, selection: Selection) -> bool:
    if scene is None:
        return False
    if selection.kind == "trajectory":
        return selection.key in scene.trajectories.keys
    return scene.analysis is not None and 0 <= selection.key < len(scene.analysis.equilibria)


def _carry_over(selection: Selection | None, old: Scene | None, new: Scene) -> Selection | None:
    """The same thing in the new scene: equilibria change places in the list as they move."""
    if selection is None or old is None:
        return None
    if selection.kind == "trajectory":
        return selection
    if not (old.analysis and new.analysis and new.analysis.equilibria):
        return None
    if old.system.variables != new.system.variables:
        return None
    spans = np.array([new.ranges[name][1] - new.ranges[name][0] for name in new.system.variables])
    points = np.array([each.point for each in new.analysis.equilibria])
    distances = np.abs((points - old.analysis.equilibria[selection.key].point) / spans).max(axis=1)
    return Selection("equilibrium", int(distances.argmin())) if distances.min() < 0.2 else None
