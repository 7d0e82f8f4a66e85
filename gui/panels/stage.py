"""The middle of the window: the toolbar, the plane, and the tabs beneath it."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import QMenu, QStackedWidget, QToolButton, QWidget

from phaseplane.engine.portrait.scene import Scene
from phaseplane.engine.portrait.solid.depth import depth_of
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.notes import Hint, ImportNotes
from phaseplane.gui.panels.plane import PlanePanel
from phaseplane.gui.panels.series import AlongPanel, SeriesPanel
from phaseplane.gui.panels.space import SpacePanel, SurfacePanel
from phaseplane.gui.panels.tabs import Tab, TabbedSplit
from phaseplane.gui.panels.view_controls import AxisChoosers, TimeSlider
from phaseplane.gui.panels.waiting import Waiting
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import column, row, tool_button

LEFT_TOOLS = ("field", "nullclines")
RIGHT_TOOLS = ("fill", "clear", "fit", "ranges")


def _has_expression(scene: Scene) -> bool:
    return bool(scene.document.layers.level_expression)


def _bifurcations_panel(session: Session, appearance: Appearance) -> QWidget:
    from phaseplane.gui.bifurcations.panel import BifurcationsPanel

    return BifurcationsPanel(session, appearance)


def _solution_panel(session: Session, appearance: Appearance) -> QWidget:
    from phaseplane.gui.solution.panel import SolutionPanel

    return SolutionPanel(session, appearance)


def _fit_panel(session: Session, appearance: Appearance) -> QWidget:
    from phaseplane.gui.fitting.panel import FitPanel

    return FitPanel(session, appearance)


TABS = (
    # With one variable the plane is itself the time series.
    Tab("Time series", SeriesPanel, lambda scene: not scene.stage.against_time),
    Tab("Along trajectories", AlongPanel, _has_expression),
    Tab("Surface", SurfacePanel, _has_expression, share=0.6),
    Tab("Bifurcations", _bifurcations_panel, lambda scene: True, share=0.5, on_demand=True),
    Tab("Solution", _solution_panel, lambda scene: True, share=0.62, on_demand=True),
    Tab("Fit", _fit_panel, lambda scene: True, share=0.58, on_demand=True),
)


class Stage(QWidget):
    def __init__(
        self,
        session: Session,
        appearance: Appearance,
        actions: Mapping[str, QAction],
        layers: QMenu,
    ) -> None:
        super().__init__()
        self._session = session
        self._newly_opened = False
        self.setAccessibleName("Portrait")
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.plane = PlanePanel(session, appearance)
        self.axes = AxisChoosers(session)
        self.time = TimeSlider(session, appearance)
        self.hint = Hint(session, appearance)
        self.notes = ImportNotes(session, appearance)
        self.waiting = Waiting(session)
        self.buttons = {name: _tool(actions[name]) for name in LEFT_TOOLS + RIGHT_TOOLS}
        self.space = SpacePanel(session, appearance)
        self.space.hide()
        upper = QWidget()
        layout = column(upper, self.plane, self.space, self.time, spacing=0)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        self.split = TabbedSplit(session, appearance, upper, TABS)
        self.tabs = self.split.tabs
        self._pages = QStackedWidget()
        self._pages.addWidget(self.waiting)
        self._pages.addWidget(self.split)
        self.top = QWidget()
        top = column(self.top, self._toolbar(layers), self.hint, self.notes, spacing=2)
        top.setContentsMargins(8, 6, 8, 0)
        column(self, self.top, self._pages, spacing=2).setStretch(1, 1)
        session.scene_paced.connect(self._arrange)
        session.emptied.connect(self._arrange)
        session.opened.connect(self._expect_diagram)
        session.diagram_requested.connect(self._show_diagram)

    def focus_picture(self) -> None:
        (self.plane if self.space.isHidden() else self.space).view.setFocus()

    def _expect_diagram(self) -> None:
        self._newly_opened = True

    def _show_diagram(self) -> None:
        self.split.choose("Bifurcations")

    def _arrange(self) -> None:
        if (scene := self._session.scene) is None:
            self._pages.setCurrentWidget(self.waiting)
            self.axes.hide()
            return
        self._pages.setCurrentWidget(self.split)
        if self._newly_opened and scene.document.text == self._session.document.text:
            self._newly_opened = False
            if self._session.document.diagram is not None:
                self._show_diagram()
        flat = depth_of(scene) is None
        shown, other = (self.plane, self.space) if flat else (self.space, self.plane)
        # The stage itself holds the focus only until there is a picture.
        takes_focus = self.hasFocus() or other.view.hasFocus()
        other.hide()
        shown.show()
        for name in LEFT_TOOLS:  # these layers are the plane's alone
            self.buttons[name].setVisible(flat)
        if takes_focus:
            shown.view.setFocus()

    def _toolbar(self, layers: QMenu) -> QWidget:
        more = tool_button("Layers", "Choose what the plane shows", layers)
        bar = QWidget()
        layout = row(bar, *(self.buttons[name] for name in LEFT_TOOLS), more, spacing=3)
        layout.addStretch()
        layout.addWidget(self.axes)
        layout.addSpacing(18)  # no stretch, so that the 3D button stays under the mouse
        for name in RIGHT_TOOLS:
            layout.addWidget(self.buttons[name])
        return bar


def _tool(action: QAction) -> QToolButton:
    button = QToolButton()
    button.setDefaultAction(action)
    button.setAccessibleName(action.iconText())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button
