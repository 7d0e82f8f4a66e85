"""The Edit menu."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QKeySequence

from phaseplane.gui.actions.table import Action, Menu, has_scene, is_flat
from phaseplane.gui.undo_keys import UndoKeys
from phaseplane.gui.widgets import present

if TYPE_CHECKING:
    from phaseplane.gui.main_window import MainWindow


def follow_history(window: MainWindow) -> None:
    """Keep Undo and Redo named after their steps, and working wherever the focus is."""
    UndoKeys(window)
    redo = window.commands.actions["redo"]
    usual = QKeySequence.keyBindings(QKeySequence.StandardKey.Redo)
    redo.setShortcuts([redo.shortcut(), *(keys for keys in usual if keys != redo.shortcut())])
    for signal in (window.session.history_changed, window.session.document_changed):
        signal.connect(partial(_show_history, window))


def _show_history(window: MainWindow) -> None:
    history, actions = window.session.history, window.commands.actions
    actions["undo"].setText(f"&Undo {history.undo_name or ''}".strip())
    actions["redo"].setText(f"&Redo {history.redo_name or ''}".strip())
    window.commands.refresh()


def _can_undo(window: MainWindow) -> bool:
    return window.session.dragging or window.session.history.undo_name is not None


def _copy_figure(window: MainWindow) -> None:
    from phaseplane.gui.dialogs.export import copy_figure

    copy_figure(window.session)


def _edit_equations(window: MainWindow) -> None:
    window.left.show()
    window.equations.focus_editor()


def _edit_parameters(window: MainWindow) -> None:
    from phaseplane.gui.dialogs.parameters import ParameterDialog

    present(ParameterDialog(window.session, window))


def _can_edit_parameters(window: MainWindow) -> bool:
    system = window.session.system
    return system is not None and bool(system.parameters) and window.session.problem is None


BACK_AND_FORWARD = (
    Action(
        "back",
        "&Back",
        lambda window: window.session.back(),
        "Alt+Left",
        "Return to the view before this one",
        enabled=lambda window: window.session.dragging or window.session.history.can_go_back,
    ),
    Action(
        "forward",
        "For&ward",
        lambda window: window.session.forward(),
        "Alt+Right",
        "Return to the view that Back left",
        enabled=lambda window: window.session.history.can_go_forward,
    ),
)

MENU = Menu(
    "&Edit",
    (
        Action("undo", "&Undo", lambda window: window.session.undo(), "Ctrl+Z", enabled=_can_undo),
        Action(
            "redo",
            "&Redo",
            lambda window: window.session.redo(),
            "Ctrl+Shift+Z",
            enabled=lambda window: window.session.history.redo_name is not None,
        ),
        None,
        Action("equations", "&Equations", _edit_equations, "Ctrl+L", "Go to the equations"),
        Action(
            "parameters",
            "&Parameters…",
            _edit_parameters,
            "Ctrl+P",
            "Set each parameter's value, range, step and scale",
            enabled=_can_edit_parameters,
        ),
        None,
        Action(
            "add label",
            "&Add Label…",
            lambda window: window.plane.labels.add_in_view(),
            "Ctrl+Shift+T",
            "Put your own words on the plane",
            enabled=is_flat,
        ),
        Action(
            "labels",
            "&Labels…",
            lambda window: window.plane.labels.edit_all(),
            tip="Edit, move or delete the labels",
            enabled=lambda window: bool(window.session.document.labels),
        ),
        None,
        Action(
            "copy figure",
            "Copy &Figure",
            _copy_figure,
            "Ctrl+Shift+C",
            "Put the plane on the clipboard as a picture",
            enabled=has_scene,
        ),
    ),
)
