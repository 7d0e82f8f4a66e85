"""What the pictures in one parameter and in two share: the mouse on them moves the sliders."""

from dataclasses import replace
from typing import Generic, TypeVar

from phaseplane.engine.basics import Range
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.plot.view import PlotView
from phaseplane.gui.session import Session

MARK_GRIP = 9.0  # pixels
Point = TypeVar("Point")


class SteeringView(PlotView, Generic[Point]):
    """A click goes exactly to the special point under it, or else to where it was made."""

    def __init__(self, session: Session, appearance: Appearance, name: str) -> None:
        super().__init__(name=name)
        self._session, self._appearance = session, appearance
        self.compact = True
        self._restyle()
        appearance.changed.connect(self._restyle)
        self.handle_moved.connect(self._drag_handle)
        self.handle_released.connect(session.release)
        self.clicked.connect(self._click)
        self.hovered.connect(self._point_at)
        self.left.connect(self._point_away)
        self.navigation_finished.connect(self._keep_ranges)
        session.interrupted.connect(self.let_go)

    def jump_to(self, special: Point) -> None:
        raise NotImplementedError

    def _special_at(self, x: float, y: float) -> Point | None:
        raise NotImplementedError

    def _drag_handle(self, _handle: int, x: float, y: float) -> None:
        raise NotImplementedError

    def _point_at(self, x: float, y: float) -> None:
        raise NotImplementedError

    def _names(self) -> tuple[str, ...]:
        """Of the two axes, or none while nothing is shown."""
        raise NotImplementedError

    def _values_at(self, x: float, y: float) -> tuple[float, float]:
        """What a point of the plot stands for, which differs on a logarithmic axis."""
        raise NotImplementedError

    def _values_in_view(self) -> tuple[Range, Range]:
        (left, bottom), (right, top) = map(self._values_at, *self.ranges())
        return (left, right), (bottom, top)

    def _restyle(self) -> None:
        self.set_theme(self._appearance.theme)

    def _click(self, x: float, y: float) -> None:
        if (special := self._special_at(x, y)) is not None:
            self.jump_to(special)
        else:
            self._drag_handle(0, x, y)
            self._session.release()

    def _point_away(self) -> None:
        self._session.pointed.emit("")

    def _keep_ranges(self) -> None:
        if names := self._names():
            document = self._session.document
            moved = dict(zip(names, self._values_in_view(), strict=True))
            view = replace(document.view, diagram_ranges={**document.view.diagram_ranges, **moved})
            self._session.edit(replace(document, view=view))
