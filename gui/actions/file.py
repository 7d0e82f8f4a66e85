"""The File menu."""

from __future__ import annotations

from typing import TYPE_CHECKING

from phaseplane.gui.actions.table import Action, Menu, has_scene
from phaseplane.gui.keeping import opening
from phaseplane.gui.keeping.offer import offer_recovery
from phaseplane.gui.widgets import present

if TYPE_CHECKING:
    from phaseplane.gui.main_window import MainWindow


def _recover(window: MainWindow) -> None:
    if not offer_recovery(window):
        window.session.announced.emit("There is no unsaved work to recover.")


def _export(window: MainWindow) -> None:
    from phaseplane.gui.dialogs.export import ExportDialog

    in_sight = window.stage.split.panels["Bifurcations"].isVisible()
    present(ExportDialog(window.session, window, diagram_first=in_sight))


def _export_animation(window: MainWindow) -> None:
    from phaseplane.gui.dialogs.animation import AnimationDialog

    present(AnimationDialog(window.session, window))


def _has_parameters(window: MainWindow) -> bool:
    scene = window.session.scene
    return scene is not None and bool(scene.system.parameters)


def _export_solution(window: MainWindow) -> None:
    from phaseplane.gui.solution.panel import SolutionPanel

    window.stage.split.panel("Solution", SolutionPanel).export()


MENU = Menu(
    "&File",
    (
        Action("new", "&New", opening.new, "Ctrl+N", "Start a model of your own"),
        Action(
            "open",
            "&Open…",
            opening.choose_file,
            "Ctrl+O",
            "Open a document, a model, a figure, or a file from pplane or XPPAUT",
        ),
        Menu("Open &Recent", ()),
        Action("recover", "Recover &Unsaved Work…", _recover),
        None,
        Action("save", "&Save", lambda window: window.keeper.saving.save(), "Ctrl+S"),
        Action(
            "save as", "Save &As…", lambda window: window.keeper.saving.save_as(), "Ctrl+Shift+S"
        ),
        None,
        Action(
            "export",
            "&Export…",
            _export,
            "Ctrl+E",
            "Save the figure as PNG, SVG or PDF, or the trajectories as CSV",
            enabled=has_scene,
        ),
        Action(
            "export animation",
            "Export an Ani&mation…",
            _export_animation,
            tip="Save a sweep of one parameter as an animated GIF",
            enabled=_has_parameters,
        ),
        Action(
            "export solution",
            "Export the So&lution…",
            _export_solution,
            tip="Save the worked solution as PDF, HTML, LaTeX or Markdown",
            enabled=has_scene,
        ),
        None,
        Action("quit", "&Quit", lambda window: window.close(), "Ctrl+Q"),
    ),
)
