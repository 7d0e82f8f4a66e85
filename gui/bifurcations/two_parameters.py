"""The plane of two parameters, with a point that moves both sliders, and its list."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from phaseplane.engine.analysis.bifurcation.parameter_plane import (
    MeetingPoint,
    ParameterPlane,
    bare_plane,
    grow_plane,
)
from phaseplane.engine.basics import Cancel
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.parameter_plot import (
    MEANINGS,
    meeting_title,
    parameter_plot,
    remarks_on_plane,
)
from phaseplane.engine.portrait.rendering.plot import Marks
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.bifurcations.growing import Grower, Question, question_of
from phaseplane.gui.bifurcations.listing import SpecialList
from phaseplane.gui.bifurcations.steering import MARK_GRIP, SteeringView
from phaseplane.gui.session import Session
from phaseplane.gui.value_slider import tidied_within
from phaseplane.gui.widgets import row

_ADVICE = "Drag the point, or click anywhere, to set both parameters."


def _bare(question: Question) -> ParameterPlane:
    """With no curves yet. The point can already be dragged on it."""
    assert question.second is not None
    second, span = question.second
    return bare_plane(question.system, (question.parameter, second), (question.span, span))


class PlaneGrower(Grower):
    def __init__(self, session: Session, parent: QObject) -> None:
        self.plane: ParameterPlane | None = None
        super().__init__(session, parent)

    @property
    def _answer(self) -> ParameterPlane | None:
        return self.plane

    @staticmethod
    def _grow(question: Question, cancel: Cancel) -> Iterator[ParameterPlane]:
        bare = _bare(question)
        return grow_plane(question.system, bare.parameters, bare.spans, cancel=cancel)

    def _asked(self) -> Question | None:
        single, scene = super()._asked(), self._session.scene
        if single is None or scene is None or scene.document.diagram is None:
            return None
        second = scene.document.diagram.second
        if second is None or second == single.parameter or second not in scene.system.parameters:
            return None
        return question_of(scene.system, single.parameter, second)

    def _receive(self, answer: ParameterPlane | None) -> None:
        self.plane = answer
        self.changed.emit()


class ParameterView(SteeringView[MeetingPoint]):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Plane of two parameters")
        self.plane: ParameterPlane | None = None
        session.scene_changed.connect(self._show_point)

    def show_plane(self, plane: ParameterPlane) -> None:
        ranges = self._session.document.view.diagram_ranges
        plot = parameter_plot(plane, ranges)
        if plane is not self.plane or (plot.x, plot.y) != (self.plot.x, self.plot.y):
            self.plane = plane
            self.set_plot(plot)
        self._show_point()

    def jump_to(self, special: MeetingPoint) -> None:
        self._set_values(special.values)
        self._session.release()

    def _names(self) -> tuple[str, ...]:
        """None of them, if the model no longer has both."""
        if self.plane is None or (scene := self._session.scene) is None:
            return ()
        names = self.plane.parameters
        return names if set(names) <= scene.system.parameters.keys() else ()

    def _values_at(self, x: float, y: float) -> tuple[float, float]:
        return (x, y) if self.plane is None else self.plane.values_at((x, y))

    def _show_point(self) -> None:
        names, scene = self._names(), self._session.scene
        if self.plane and names and scene and self.isVisible():
            point = np.array([self.plane.positions([scene.system.parameters[n] for n in names])])
            self.set_overlay([Marks("sliders", point)])
            self.set_handles(point)

    def _set_values(self, values: tuple[float, ...]) -> None:
        document = self._session.document
        for name, value in zip(self._names(), values, strict=False):
            document = edits.adjust(document, name, value)
        self._session.edit(document, dragging=True)

    def _drag_handle(self, _handle: int, x: float, y: float) -> None:
        if (scene := self._session.scene) is not None:
            sliders = [scene.system.sliders[name] for name in self._names()]
            view, values = self._values_in_view(), self._values_at(x, y)
            self._set_values(tuple(map(tidied_within, sliders, view, values)))

    def _special_at(self, x: float, y: float) -> MeetingPoint | None:
        if (plane := self.plane) is None:
            return None

        def gap(each: MeetingPoint) -> float:
            offset = np.subtract(plane.positions(each.values), (x, y))
            return float(np.hypot(*(offset / self.pixel_size())))

        nearest = min(plane.special, key=gap, default=None)
        return nearest if nearest is not None and gap(nearest) <= MARK_GRIP else None

    def _point_at(self, x: float, y: float) -> None:
        if self.plane is not None:
            special = self._special_at(x, y)
            words = self.plane.place(self._values_at(x, y))
            if special is not None:
                words = f"{meeting_title(self.plane, special)}. Click to go there."
            self._session.pointed.emit(words)


class TwoParameters(QWidget):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session = session
        self.grower = PlaneGrower(session, self)
        self.view = ParameterView(session, appearance)
        self.list = SpecialList(appearance)
        self.list.chosen.connect(self.view.jump_to)
        layout = row(self, self.view, self.list, spacing=0)
        for index, (part, share) in enumerate(((self.view, 68), (self.list, 32))):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
            layout.setStretch(index, share)

    def hideEvent(self, event: QHideEvent) -> None:
        self.grower.set_active(False)

    def refresh(self) -> None:
        question, plane = self.grower.question, self.grower.plane
        if question is None:
            return
        plane = plane or _bare(question)
        if plane is not self.view.plane:
            rows = [
                f"{meeting_title(plane, each)}\n{MEANINGS[each.kind]}" for each in plane.special
            ]
            remarks = [self.grower.failure, *remarks_on_plane(plane)]
            self.list.show_rows(plane.special, rows, [*filter(None, remarks), _ADVICE])
        self.view.show_plane(plane)

    def export(self, path: Path) -> None:
        """What is on show. Raises InputError."""
        from phaseplane.engine.files.parameter_export import export_parameter_plane

        if self.grower.plane is not None:
            export_parameter_plane(self.grower.plane, path, document=self._session.document)
