"""The phase plane and what the mouse does on it. With one variable, the plots beside it too."""

import time
from functools import partial

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QWidget

from phaseplane.engine.basics import Floats, Range
from phaseplane.engine.portrait import probing
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.layers.marks import eigenvector_items, equilibrium_marks
from phaseplane.engine.portrait.rendering.plot import Item, Lines, Marks
from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui import jobs
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.particles import Particles
from phaseplane.gui.panels.plane_labels import PlaneLabels
from phaseplane.gui.panels.plane_words import plane_in_words
from phaseplane.gui.panels.selecting import selected_state
from phaseplane.gui.panels.trajectory_menu import trajectory_menu
from phaseplane.gui.plot.view import PlotView
from phaseplane.gui.session import Selection, Session
from phaseplane.gui.widgets import context_menu, row

REACH = 7  # pixels within which the mouse is on a mark or a curve
ROW_SPACING = 36  # pixels between the starts of a Shift-drag
PHASE_LINE_WIDTH = 64
DOUBLE_CLICK_SECONDS = 0.4


class PlanePanel(QWidget):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._session = session
        self._appearance = appearance
        self._handle_keys: list[int] = []
        self._handles: Floats = np.empty((0, 2))
        self._grabbed: int | None = None
        self._preview: tuple[Lines, ...] = ()
        self._shaped_for: object = None
        self._last_click = (0.0, 0.0, 0.0)
        self.view = PlotView(name="Phase plane")
        self.phase_line = PlotView(navigate_x=False, y_axis=False, name="Phase line")
        self.rate_graph = PlotView(navigate_x=False, y_axis=False, name="Graph of the rate")
        layout = row(self, self.view, self.phase_line, self.rate_graph, spacing=0)
        layout.setStretch(0, 3)
        layout.setStretch(2, 1)
        self._resized = QTimer(self, singleShot=True, interval=80)
        self._resized.timeout.connect(self._report_shape)
        for side in (self.phase_line, self.rate_graph):
            side.hide()
            side.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
            side.range_changed.connect(self._navigate_vertically)
            side.navigation_finished.connect(session.finish_gesture)
            side.clicked.connect(self._click_beside)
        self._marks: list[Item] = []
        self.particles = Particles(session, self.view)
        self.particles.moved.connect(self._show_particles)
        self.labels = PlaneLabels(session, self.view)
        self._connect_view()
        for view in (self.view, self.phase_line, self.rate_graph):
            session.interrupted.connect(view.let_go)
        session.scene_changed.connect(self._show)
        session.scene_paced.connect(self._describe)
        session.document_changed.connect(self._drop_preview)
        session.selection_changed.connect(self._show_overlay)
        session.cursor_changed.connect(self._show_overlay)
        appearance.changed.connect(self._restyle)
        self._restyle()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._resized.start()

    def _connect_view(self) -> None:
        view = self.view
        view.hovered.connect(self._hover)
        view.left.connect(self._leave)
        view.clicked.connect(self._click)
        view.context_requested.connect(self._open_menu)
        view.handle_moved.connect(self._move_start)
        view.handle_released.connect(self._release_start)
        view.row_drawn.connect(self._add_row)
        view.range_changed.connect(self._navigate)
        view.navigation_finished.connect(self._session.finish_gesture)

    def _restyle(self) -> None:
        for view in (self.view, self.phase_line, self.rate_graph):
            view.set_theme(self._appearance.theme)
        self.phase_line.setFixedWidth(round(PHASE_LINE_WIDTH * self._appearance.theme.scale))

    def _report_shape(self) -> None:
        frame = self.view.frame()
        self._session.set_aspect(frame.width / frame.height)

    def _show(self) -> None:
        scene = self._session.scene
        assert scene is not None
        self.view.wraps_legend = scene.phase_line is None
        if scene.plane.equal_scales and scene.document != self._shaped_for:
            self._shaped_for = scene.document  # margins and legends change the frame too
            self._resized.start()
        self.view.set_plot(scene.plane)
        if self.phase_line.isHidden() != (scene.phase_line is None):
            self._resized.start()
        for view, plot in (
            (self.phase_line, scene.phase_line),
            (self.rate_graph, scene.rate_graph),
        ):
            view.setVisible(plot is not None)
            if plot is not None:
                view.set_plot(plot)
        keys, self._handles = probing.start_points(scene)
        self._handle_keys = list(keys)
        self.view.set_handles(self._handles)
        self._show_overlay()

    def _describe(self) -> None:
        if (scene := self._session.scene) is not None:
            self.view.setAccessibleDescription(plane_in_words(scene))

    def _show_overlay(self) -> None:
        session = self._session
        if (scene := session.scene) is None:
            return
        items: list[Item] = [*self._preview, *_eigenvectors(scene, session.selected("equilibrium"))]
        if (point := _selected_point(scene, session.selection)) is not None:
            items.append(Marks("selected", np.array([point])))
        if session.cursor is not None:
            items += probing.markers_at(scene, session.cursor)
        self._marks = items
        self._show_particles()
        if scene.phase_line is not None:
            index = session.selected("equilibrium")
            middle = (scene.phase_line.x.low + scene.phase_line.x.high) / 2
            rings = [] if index is None or point is None else [(middle, point[1])]
            self.phase_line.set_overlay([Marks("selected", np.array([each])) for each in rings])

    def _show_particles(self) -> None:
        self.view.set_overlay([*self.particles.items, *self._marks])

    def _trajectory_at(self, scene: Scene, x: float, y: float) -> int | None:
        dx, dy = self.view.pixel_size()
        reach = REACH * self.view.theme.scale
        return probing.trajectory_near(scene, x, y, reach * dx, reach * dy)

    def _nearest(self, points: Floats, x: float, y: float) -> int | None:
        """The index of the point under the mouse."""
        distances = np.hypot(*((points.reshape(-1, 2) - (x, y)) / self.view.pixel_size()).T)
        near = np.flatnonzero(distances <= REACH * self.view.theme.scale + 1)
        return int(near[distances[near].argmin()]) if len(near) else None

    def _hover(self, x: float, y: float) -> None:
        session = self._session
        if (scene := session.scene) is None:
            return
        key = self._trajectory_at(scene, x, y)
        when = np.nan if key is None else probing.time_near(scene, key, x, y)
        session.set_cursor(when if np.isfinite(when) else None)
        job = partial(jobs.preview, scene, x, y)
        session.solver.submit("preview", job, self._receive_preview, interrupt=False)

    def _receive_preview(self, result: tuple[Lines, str]) -> None:
        self._preview = (result[0],)
        self._session.pointed.emit(result[1])
        self._show_overlay()

    def _drop_preview(self) -> None:
        self._preview = ()  # it leaves the screen with the next scene

    def _leave(self) -> None:
        self._session.solver.cancel("preview")
        self._session.set_cursor(None)
        self._session.pointed.emit("")
        self._drop_preview()
        self._show_overlay()

    def _click(self, x: float, y: float) -> None:
        session = self._session
        if (scene := session.scene) is None or self._is_second_click(x, y):
            return
        if (handle := self._nearest(self._handles, x, y)) is not None:
            session.select(Selection("trajectory", self._handle_keys[handle]))
        elif (index := self._nearest(_equilibria_on_plane(scene), x, y)) is not None:
            session.select(Selection("equilibrium", index))
        else:
            if session.selected("trajectory") is not None:
                session.select(None)  # so that Delete takes the new one
            session.add_starts([probing.start_at(scene, x, y)])

    def _is_second_click(self, x: float, y: float) -> bool:
        """A double click must not put two starts in one place."""
        (when, *where), self._last_click = self._last_click, (time.monotonic(), x, y)
        soon = time.monotonic() - when < DOUBLE_CLICK_SECONDS
        return soon and self._nearest(np.array(where), x, y) is not None

    def _click_beside(self, _x: float, y: float) -> None:
        """On the phase line or the graph of the rate: an equilibrium, or a start at that level."""
        session = self._session
        if (scene := session.scene) is None:
            return
        levels = [each.point[0] for each in scene.analysis.equilibria] if scene.analysis else []
        if (index := self._nearest(np.array([(0, each) for each in levels]), 0, y)) is not None:
            session.select(Selection("equilibrium", index))
        else:
            start = probing.start_at(scene, scene.system.start_time, y)
            session.add_starts([start])

    def _open_menu(self, x: float, y: float, position: QPoint) -> None:
        if (scene := self._session.scene) is not None:
            menu = self.labels.menu_at(x, y) or self._menu_at(scene, x, y)
            menu.popup(position)

    def _menu_at(self, scene: Scene, x: float, y: float) -> QMenu:
        handle = self._nearest(self._handles, x, y)
        key = self._trajectory_at(scene, x, y) if handle is None else self._handle_keys[handle]
        if key is None:
            menu = context_menu(self)
        else:
            self._session.select(Selection("trajectory", key))
            menu = trajectory_menu(self._session, self._appearance, key, self)
            menu.addSeparator()
        menu.addAction("Add &Label Here…", partial(self.labels.add, x, y))
        return menu

    def _move_start(self, index: int, x: float, y: float) -> None:
        session = self._session
        assert session.scene is not None
        if self._grabbed is None:
            if index >= len(self._handle_keys):  # undone between the press and the drag
                return
            self._grabbed = self._handle_keys[index]
        start = probing.start_at(session.scene, x, y)
        moved = edits.move_start(session.document, self._grabbed, start, session.system)
        session.edit(moved, dragging=True)

    def _release_start(self) -> None:
        self._grabbed = None
        self._session.finish_gesture()

    def _add_row(self, x0: float, y0: float, x1: float, y1: float) -> None:
        if (scene := self._session.scene) is None:
            return
        span: QPointF = self.view.to_widget(x1, y1) - self.view.to_widget(x0, y0)
        count = max(2, round(np.hypot(span.x(), span.y()) / ROW_SPACING) + 1)
        points = np.linspace((x0, y0), (x1, y1), count)
        starts = [probing.start_at(scene, float(x), float(y)) for x, y in points]
        self._session.add_starts(starts)

    def _navigate(self, across: Range, up: Range) -> None:
        if (scene := self._session.scene) is not None:
            ranges = dict(zip(scene.axes, (across, up), strict=True))
            self._session.edit(edits.with_ranges(self._session.document, ranges), dragging=True)

    def _navigate_vertically(self, _across: Range, up: Range) -> None:
        (left, right), (low, high) = self.view.ranges()
        if self.view.plot.equal_scales:  # or the plane would widen `up` back to what it was
            shift = (right - left) * (1 - (up[1] - up[0]) / (high - low)) / 2
            left, right = left + shift, right - shift
        self._navigate((left, right), up)


def _equilibria_on_plane(scene: Scene) -> Floats:
    """Where the equilibria are marked; with one variable they are on the phase line instead."""
    if (
        scene.analysis is None
        or scene.phase_line is not None
        or not scene.document.layers.equilibria
    ):
        return np.empty((0, 2))
    columns = [scene.system.variables.index(name) for name in scene.axes]
    return np.array([each.point[columns] for each in scene.analysis.equilibria])


def _eigenvectors(scene: Scene, index: int | None) -> list[Item]:
    """Those of the selected equilibrium, and its mark again, which they would cover."""
    if index is None or scene.analysis is None or scene.stage.against_time:
        return []
    chosen = scene.analysis.equilibria[index]
    mark = equilibrium_marks([chosen], chosen.point[None, scene.stage.columns])
    return [*eigenvector_items(scene.stage, [chosen]), *mark]


def _selected_point(scene: Scene, selection: Selection | None) -> tuple[float, float] | None:
    if (state := selected_state(scene, selection)) is None:
        return None
    x, y = scene.stage.project(state[:1], state[None, 1:])[0]
    return x, y
