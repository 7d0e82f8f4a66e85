"""Plots against time, linked to the plane by a cursor."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from phaseplane.engine.basics import Range
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.rendering.legend import samples_of
from phaseplane.engine.portrait.rendering.plot import Lines, Plot
from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.plot.view import PlotView
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import row


class _TimePanel(QWidget):
    """Plots side by side, which share their time range and their cursor."""

    def __init__(self, session: Session, appearance: Appearance, name: str) -> None:
        super().__init__()
        self._session = session
        self._appearance = appearance
        self._name = name
        self._row = row(self, spacing=0)
        self.views: list[PlotView] = []
        self.view = self._add_view()
        session.scene_paced.connect(self._show)
        session.cursor_changed.connect(self._show_cursor)
        appearance.changed.connect(self._restyle)

    @abstractmethod
    def plots(self, scene: Scene) -> Sequence[Plot]: ...

    def showEvent(self, event: QShowEvent) -> None:
        self._show()

    def _add_view(self) -> PlotView:
        view = PlotView(navigate_y=False, name=self._name)
        view.compact = True
        view.set_theme(self._appearance.theme)
        view.hovered.connect(self._hover)
        view.left.connect(self._leave)
        view.range_changed.connect(self._navigate)
        view.navigation_finished.connect(self._session.finish_gesture)
        self._session.interrupted.connect(view.let_go)
        if self.views:  # the keys move them all together, so Tab stops only at the first
            view.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._row.addWidget(view, 1)
        self.views.append(view)
        return view

    def _restyle(self) -> None:
        for view in self.views:
            view.set_theme(self._appearance.theme)

    def _show(self) -> None:
        if self._session.scene is None or not self.isVisible():
            return
        plots = self.plots(self._session.scene)
        while len(self.views) < len(plots):
            self._add_view()
        headed = any(plot.caption or samples_of(plot.items) for plot in plots)
        for index, view in enumerate(self.views):
            view.set_headed(headed)
            view.setVisible(index < len(plots))
            if index < len(plots):
                view.set_plot(plots[index])
        self._show_cursor()

    def _show_cursor(self) -> None:
        for view in self.views:
            if (time := self._session.cursor) is None:
                view.set_overlay(())
            else:
                ends = np.array([(time, height) for height in view.ranges()[1]])
                view.set_overlay([Lines("cursor", ends)])

    def _hover(self, time: float, _height: float) -> None:
        if (scene := self._session.scene) is not None:
            self._session.set_cursor(time)
            name = display_name(scene.system.independent)
            self._session.pointed.emit(f"{name} = {display_number(time)}")

    def _leave(self) -> None:
        self._session.set_cursor(None)
        self._session.pointed.emit("")

    def _navigate(self, times: Range, _heights: Range) -> None:
        if (scene := self._session.scene) is not None:
            ranges = {scene.system.independent: times}
            self._session.edit(edits.with_ranges(self._session.document, ranges), dragging=True)


class SeriesPanel(_TimePanel):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Time series")

    def plots(self, scene: Scene) -> Sequence[Plot]:
        return scene.series_plots


class AlongPanel(_TimePanel):
    """The expression of the level sets, along the trajectories."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(session, appearance, "Values along the trajectories")

    def plots(self, scene: Scene) -> Sequence[Plot]:
        from phaseplane.engine.portrait.along import along_plot

        return (along_plot(scene),) if scene.document.layers.level_expression.strip() else ()
