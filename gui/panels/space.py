"""The two views that turn: three variables in space, and an expression's graph as a surface."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from phaseplane.engine.basics import Cancel, Floats, InputError
from phaseplane.engine.portrait.editing.document import View
from phaseplane.engine.portrait.rendering.plot import Axis, Plot
from phaseplane.engine.portrait.scene import Scene
from phaseplane.engine.portrait.solid.camera import PageSize, Turn, turned
from phaseplane.engine.portrait.solid.depth import depth_of
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.selecting import selected_state
from phaseplane.gui.plot.turning import TurningView
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import column
from phaseplane.gui.worker import Job

_BLANK = Axis("", 0.0, 1.0, "none")


class _TurningPanel(QWidget):
    """A drag projects the same Scene again and again. The Document is told where it ends."""

    def __init__(self, session: Session, appearance: Appearance, name: str, lane: str) -> None:
        super().__init__()
        self._session = session
        self._appearance = appearance
        self._lane = lane
        self._held: Turn | None = None
        self.view = TurningView(name)
        column(self, self.view)
        self.view.turned.connect(self._turn)
        self.view.released.connect(self._release)
        self.view.reset.connect(self._reset)
        for signal in (self.view.resized, session.scene_changed, session.selection_changed):
            signal.connect(self._project)
        appearance.changed.connect(self._restyle)
        self._restyle()

    def showEvent(self, event: QShowEvent) -> None:
        self._project()

    @abstractmethod
    def _job(
        self, scene: Scene, turn: Turn, size: PageSize, ringed: Floats | None
    ) -> Job[Plot]: ...

    def _restyle(self) -> None:
        self.view.set_theme(self._appearance.theme)
        self._project()

    def _current(self) -> Turn:
        return self._held or self._session.document.view.turn

    def _turn(self, around: float, upwards: float) -> None:
        self._held = turned(self._current(), around, upwards)
        self._project()

    def _release(self) -> None:
        document, turn, self._held = self._session.document, self._current(), None
        self._session.edit(replace(document, view=replace(document.view, turn=turn)))

    def _reset(self) -> None:
        self._held = View().turn
        self._release()

    def _project(self) -> None:
        session = self._session
        if session.scene is not None and self.isVisible():
            frame, scale = self.view.frame(), self.view.theme.scale
            size = (frame.width / scale, frame.height / scale)
            ringed = selected_state(session.scene, session.selection)
            job = self._job(session.scene, self._current(), size, ringed)
            session.scribe.submit(self._lane, job, self.view.set_plot, interrupt=False)


class SpacePanel(_TurningPanel):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Phase space", "space")

    def _job(self, scene: Scene, turn: Turn, size: PageSize, ringed: Floats | None) -> Job[Plot]:
        return partial(_space, scene, turn, size, ringed)


class SurfacePanel(_TurningPanel):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Surface", "surface")

    def _job(self, scene: Scene, turn: Turn, size: PageSize, ringed: Floats | None) -> Job[Plot]:
        return partial(_surface, scene, turn, size, ringed, self.view.theme.dark)


def _space(
    scene: Scene, turn: Turn, size: PageSize, ringed: Floats | None, cancel: Cancel
) -> Iterator[Plot]:
    from phaseplane.engine.portrait.solid.space import space_plot

    if depth_of(scene) is not None:
        yield space_plot(scene, turn, size, ringed)


def _surface(
    scene: Scene, turn: Turn, size: PageSize, ringed: Floats | None, dark: bool, cancel: Cancel
) -> Iterator[Plot]:
    from phaseplane.engine.portrait.solid.surface import surface_plot

    try:
        yield surface_plot(scene, turn, size, ringed, dark=dark)
    except InputError as error:
        yield Plot(_BLANK, _BLANK, caption=str(error))
