"""The diagram on the screen, with the parameter's slider as a line across it."""

import numpy as np
from PySide6.QtCore import QPointF

from phaseplane.engine.analysis.bifurcation.results import Special
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.portrait.bifurcations import Chart, special_title, special_value
from phaseplane.engine.portrait.rendering.plot import Item, Lines, Marks
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.bifurcations.steering import MARK_GRIP, SteeringView
from phaseplane.gui.session import Session
from phaseplane.gui.value_slider import tidied_within

_LINE_GRIP = 6.0  # pixels


class DiagramView(SteeringView[Special]):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Bifurcation diagram")
        self.chart: Chart | None = None
        self._current = False
        self.range_changed.connect(self.show_slider)
        session.scene_changed.connect(self.show_slider)

    def show_chart(self, chart: Chart, *, current: bool) -> None:
        self.chart, self._current = chart, current
        self.set_plot(chart.plot if current else chart.outdated)
        self.show_slider()

    def show_slider(self) -> None:
        if self.chart is None or (value := self._value()) is None or not self.isVisible():
            return
        position = self.chart.diagram.ruler.position(value)
        ends = np.array([(position, height) for height in self.ranges()[1]])
        items: list[Item] = [Lines("slider", ends)]
        if self._current:
            diagram = self.chart.diagram
            here = [at for each, at in self.chart.places if special_value(diagram, each) == value]
            items += [Marks("selected", at) for at in here] or self.chart.states_at(value)
        self.set_overlay(items)

    def jump_to(self, special: Special) -> None:
        if self.chart is not None:
            self._set_value(special_value(self.chart.diagram, special))
            self._session.release()

    def _names(self) -> tuple[str, ...]:
        return () if self.chart is None else (self.chart.diagram.parameter, self.chart.shown)

    def _values_at(self, x: float, y: float) -> tuple[float, float]:
        return (x if self.chart is None else self.chart.diagram.ruler.value(x)), y

    def _value(self) -> float | None:
        if self.chart is None or (scene := self._session.scene) is None:
            return None
        return scene.system.parameters.get(self.chart.diagram.parameter)

    def _set_value(self, value: float) -> None:
        if self.chart is not None and self._value() is not None:
            self._session.adjust(self.chart.diagram.parameter, value)

    def _tidied(self, value: float) -> float:
        scene = self._session.scene
        assert scene is not None
        assert self.chart is not None
        slider = scene.system.sliders[self.chart.diagram.parameter]
        return tidied_within(slider, self._values_in_view()[0], value)

    def _handle_at(self, position: QPointF) -> int | None:
        """The line can be caught anywhere along it."""
        if self.chart is None or (value := self._value()) is None:
            return None
        frame, line = self.frame(), self.to_widget(self.chart.diagram.ruler.position(value), 0).x()
        in_sight = frame.left - 1 <= line <= frame.right + 1
        beside = abs(position.x() - line) <= _LINE_GRIP
        return 0 if in_sight and beside and frame.top <= position.y() <= frame.bottom else None

    def _special_at(self, x: float, y: float) -> Special | None:
        if self.chart is None or not self._current:
            return None
        pixel = np.array(self.pixel_size())
        gaps = [np.hypot(*((at - (x, y)) / pixel).T).min() for _, at in self.chart.places]
        near = min(gaps, default=np.inf) <= MARK_GRIP
        return self.chart.places[int(np.argmin(gaps))][0] if near else None

    def _drag_handle(self, _handle: int, x: float, y: float) -> None:
        if self._value() is not None:
            self._set_value(self._tidied(self._values_at(x, y)[0]))

    def _point_at(self, x: float, y: float) -> None:
        if self.chart is None:
            return
        diagram = self.chart.diagram
        if (special := self._special_at(x, y)) is not None:
            words = f"{special_title(diagram, special)}. Click to go there."
        else:
            across = f"{display_name(diagram.parameter)} = {display_number(diagram.ruler.value(x))}"
            words = f"{across}   {self.plot.y.label} = {display_number(y)}"
        self._session.pointed.emit(words)
