"""The Analyse menu."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.rendering.style import PALETTE_NAMES
from phaseplane.gui.actions.table import Action, Menu, has_scene
from phaseplane.gui.panels.measurements import ask
from phaseplane.gui.panels.trajectory_menu import copy_data, recolour
from phaseplane.gui.widgets import present

if TYPE_CHECKING:
    from phaseplane.gui.fitting.panel import FitPanel
    from phaseplane.gui.main_window import MainWindow


def _type_start(window: MainWindow) -> None:
    window.right.show()
    window.trajectories.focus_entry()


def _has_trajectories(window: MainWindow) -> bool:
    return window.session.scene is not None and len(window.session.scene.trajectories) > 0


def _remove(window: MainWindow) -> None:
    session = window.session
    key = session.selected("trajectory")
    if key is None and session.document.starts:
        key = len(session.document.starts) - 1
    if key is None and session.scene is not None:
        key = list(session.scene.trajectories.keys)[-1]
    if key is not None:
        session.remove_trajectory(key)


def _clear(window: MainWindow) -> None:
    window.session.solver.cancel("fill")
    window.session.edit(edits.clear_starts(window.session.document, window.session.system))


def _has_selection(window: MainWindow) -> bool:
    return window.session.selected("trajectory") is not None


def _copy_selected(window: MainWindow) -> None:
    if (key := window.session.selected("trajectory")) is not None:
        copy_data(window.session, key)


def _recolour_selected(colour: int, window: MainWindow) -> None:
    if (key := window.session.selected("trajectory")) is not None:
        recolour(window.session, key, colour)


def _measure(window: MainWindow) -> None:
    window.right.show()
    ask(window.session, window.appearance, window)


def _choose_solving(window: MainWindow) -> None:
    from phaseplane.gui.dialogs.solving import SolvingDialog

    present(SolvingDialog(window.session, window))


def _open_diagram(window: MainWindow) -> None:
    """Of the parameter whose slider has the focus, or of the only one; else the tab asks."""
    rows = window.parameters.rows
    focused = [each for each in rows.values() if each.isAncestorOf(window.focusWidget())]
    for each in focused or (rows.values() if len(rows) == 1 else ()):
        each.vary.click()
    window.stage.split.choose("Bifurcations")
    if window.session.document.diagram is None:  # Tab then leads to the choice of a parameter
        window.stage.tabs.setFocus()


def open_fit(window: MainWindow) -> FitPanel:
    from phaseplane.gui.fitting.panel import FitPanel

    window.stage.split.choose("Fit")
    panel = window.stage.split.panel("Fit", FitPanel)
    panel.setFocus()
    return panel


def _open_solution(window: MainWindow) -> None:
    from phaseplane.gui.solution.panel import SolutionPanel

    window.stage.split.choose("Solution")
    window.stage.split.panel("Solution", SolutionPanel).page.setFocus()


_COLOURS = [
    Action(f"colour {index}", name, partial(_recolour_selected, index), enabled=_has_selection)
    for index, name in enumerate(PALETTE_NAMES)
]

MENU = Menu(
    "&Analyse",
    (
        Action(
            "start",
            "Type a &Start",
            _type_start,
            "Ctrl+T",
            "Start a trajectory at a point that you type",
            enabled=has_scene,
        ),
        Action(
            "fill",
            "&Fill with Trajectories",
            lambda window: window.session.fill(),
            "Ctrl+F",
            "Fill the view with evenly spaced trajectories",
            short="Fill",
            enabled=has_scene,
        ),
        Action(
            "clear",
            "&Clear Trajectories",
            _clear,
            "Ctrl+Shift+K",
            "Remove every trajectory",
            short="Clear",
            enabled=_has_trajectories,
        ),
        None,
        Action(
            "measure",
            "&Measure…",
            _measure,
            "Ctrl+Shift+M",
            "Find a trajectory's value at a time, a first time, its peak, limit or period",
            enabled=_has_trajectories,
        ),
        Action(
            "remove",
            "&Remove Trajectory",
            _remove,
            "Del",
            "Remove the selected trajectory, or else the latest",
            enabled=_has_trajectories,
        ),
        Menu("Trajectory C&olour", _COLOURS),
        Action("copy data", "Copy Trajectory &Data", _copy_selected, enabled=_has_selection),
        None,
        Action(
            "bifurcations",
            "&Bifurcation Diagram",
            _open_diagram,
            "Ctrl+Shift+B",
            "See how equilibria and cycles change over the range of a parameter's slider",
            enabled=has_scene,
        ),
        Action(
            "fit data",
            "F&it to Data",
            open_fit,
            "Ctrl+Shift+F",
            "Fit parameters and initial values to a table of measurements",
            enabled=has_scene,
        ),
        Action(
            "solution",
            "&Worked Solution",
            _open_solution,
            "Ctrl+Shift+W",
            "Work the model out by algebra, step by step",
            enabled=has_scene,
        ),
        Action(
            "solver options",
            "Sol&ver Options…",
            _choose_solving,
            "Ctrl+K",
            "Choose the direction, time span and tolerance of trajectories",
            enabled=has_scene,
        ),
    ),
)
