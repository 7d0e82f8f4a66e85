"""The View menu."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.rendering.page import is_showable
from phaseplane.gui.actions import edit, layers
from phaseplane.gui.actions.table import Action, Menu, has_scene, is_flat
from phaseplane.gui.widgets import present

if TYPE_CHECKING:
    from phaseplane.gui.appearance import Mode
    from phaseplane.gui.main_window import MainWindow

ZOOM_STEP = 1.4


def _theme(mode: Mode, text: str) -> Action:
    return Action(
        f"{mode} theme",
        text,
        lambda window: window.appearance.choose(mode),
        checked=lambda window: window.appearance.mode == mode,
    )


def _zoom(factor: float, window: MainWindow) -> None:
    session, ranges = window.session, {}
    assert session.scene is not None
    for name in session.scene.axes:
        low, high = session.document.view.ranges.get(name, session.scene.ranges[name])
        middle, half = (low + high) / 2, (high - low) / 2 / factor
        ranges[name] = (middle - half, middle + half)
    if all(is_showable(*each) for each in ranges.values()):
        session.edit(edits.with_ranges(session.document, ranges))


def _fit(window: MainWindow) -> None:
    window.session.edit(edits.refit(window.session.document))


def _type_ranges(window: MainWindow) -> None:
    from phaseplane.gui.dialogs.ranges import RangesDialog

    present(RangesDialog(window.session, window))


def _in_space(window: MainWindow) -> bool:
    return has_scene(window) and not is_flat(window)


def _has_three_variables(window: MainWindow) -> bool:
    scene = window.session.scene
    return scene is not None and len(scene.system.variables) > 2


def _await_box(window: MainWindow) -> None:
    window.stage.split.maximise.setChecked(False)
    window.plane.view.await_box()
    window.session.announced.emit("Drag a box on the plane, or press Esc. Ctrl-drag does the same.")


def _toggle_equal_scales(window: MainWindow) -> None:
    document = window.session.document
    view = replace(document.view, equal_scales=not document.view.equal_scales)
    window.session.edit(replace(document, view=view))


def _has_tabs(window: MainWindow) -> bool:
    return has_scene(window) and not window.stage.tabs.isHidden()


def _present(window: MainWindow) -> None:
    from phaseplane.gui.presentation import Presentation

    if window.presentation is None:
        window.presentation = Presentation(window)
    else:
        window.presentation.leave()


_SHAPE = (
    Action(
        "equal scales",
        "E&qual Scales",
        _toggle_equal_scales,
        tip="Make a unit as long on one axis as on the other, so that circles look round",
        checked=lambda window: window.session.document.view.equal_scales,
        enabled=is_flat,
    ),
    Action(
        "space",
        "&3D View",
        lambda window: window.stage.axes.space.click(),
        tip="Show three variables, and drag to turn them",
        checked=_in_space,
        enabled=_has_three_variables,
    ),
)
_TABS = (
    Action(
        "maximise tab",
        "&Maximise the Tab",
        lambda window: window.stage.split.maximise.toggle(),
        "Shift+F8",
        "Give the tab beneath the plane all the room, or return it",
        checked=lambda window: window.stage.split.maximise.isChecked(),
        enabled=_has_tabs,
    ),
    Action(
        "collapse tabs",
        "&Collapse the Tabs",
        lambda window: window.stage.split.collapse.toggle(),
        tip="Fold the tabs away to their titles, or open them",
        checked=lambda window: window.stage.split.collapse.isChecked(),
        enabled=_has_tabs,
    ),
)
_PANELS = (
    Action(
        "left panel",
        "&Equations and Parameters",
        lambda window: window.left.setHidden(not window.left.isHidden()),
        "F7",
        checked=lambda window: not window.left.isHidden(),
    ),
    Action(
        "lower panel",
        "Tab&s Beneath the Plane",
        lambda window: window.stage.split.show_tabs(not window.stage.split.tabs_wanted),
        "F8",
        checked=lambda window: window.stage.split.tabs_wanted,
    ),
    Action(
        "right panel",
        "Equilibria and Tra&jectories",
        lambda window: window.right.setHidden(not window.right.isHidden()),
        "F9",
        checked=lambda window: not window.right.isHidden(),
    ),
)
_THEMES = (
    _theme("system", "Follow the &System"),
    _theme("light", "&Light"),
    _theme("dark", "&Dark"),
)

MENU = Menu(
    "&View",
    (
        *edit.BACK_AND_FORWARD,
        None,
        Action("zoom in", "Zoom &In", partial(_zoom, ZOOM_STEP), "Ctrl+=", enabled=has_scene),
        Action("zoom out", "Zoom &Out", partial(_zoom, 1 / ZOOM_STEP), "Ctrl+-", enabled=has_scene),
        Action(
            "zoom to box",
            "Zoom to a Bo&x",
            _await_box,
            "Ctrl+B",
            "Drag a box to zoom to",
            enabled=is_flat,
        ),
        Action(
            "fit",
            "Reset &View",
            _fit,
            "Ctrl+0",
            "Return to the model's own view",
            enabled=has_scene,
        ),
        Action(
            "ranges",
            "&Ranges…",
            _type_ranges,
            "Ctrl+R",
            "Type the limits of the axes and of time",
            short="Ranges…",
            enabled=has_scene,
        ),
        *_SHAPE,
        None,
        layers.MENU,
        Menu("&Theme", _THEMES, one_of=True),
        None,
        *_PANELS,
        *_TABS,
        None,
        Action(
            "presentation",
            "&Presentation",
            _present,
            "F5",
            "Fill the screen with the plane and the sliders, in large type. Esc leaves",
            checked=lambda window: window.presentation is not None,
            enabled=has_scene,
            also="F11",
        ),
    ),
)
