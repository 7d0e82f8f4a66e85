"""The window's size, panels and theme, from one run to the next."""

from __future__ import annotations

from typing import TYPE_CHECKING, get_args

from PySide6.QtCore import QByteArray
from PySide6.QtWidgets import QAbstractButton

from phaseplane.gui.appearance import Mode
from phaseplane.gui.keeping.settings import Settings
from phaseplane.gui.widgets import Section

if TYPE_CHECKING:
    from phaseplane.gui.main_window import MainWindow


def restore(window: MainWindow, settings: Settings) -> None:
    window.restoreGeometry(_decoded(settings.get("geometry", "")))
    window.splitter.restoreState(_decoded(settings.get("widths", "")))
    window.left.setHidden(not settings.get("left", True))
    window.right.setHidden(not settings.get("right", True))
    window.stage.split.show_tabs(settings.get("lower", True))
    folded: list[object] = settings.get("folded", [])
    for name, heading in _headings(window).items():
        heading.setChecked(name not in folded)
    window.stage.split.collapse.setChecked(settings.get("tabs_collapsed", False))
    theme = settings.get("theme", "")
    for mode in get_args(Mode):
        if mode == theme != window.appearance.mode:
            window.appearance.choose(mode)
    window.stage.hint.setHidden(settings.get("hint_dismissed", False))
    window.stage.hint.close_button.clicked.connect(lambda: settings.put(hint_dismissed=True))


def remember(window: MainWindow, settings: Settings) -> None:
    if window.presentation is not None:  # the layout was put by as that began
        return
    settings.put(
        geometry=_encoded(window.saveGeometry()),
        widths=_encoded(window.splitter.saveState()),
        left=not window.left.isHidden(),
        right=not window.right.isHidden(),
        lower=window.stage.split.tabs_wanted,
        folded=[name for name, heading in _headings(window).items() if not heading.isChecked()],
        tabs_collapsed=window.stage.split.collapse.isChecked(),
        theme=window.appearance.mode,
    )


def _headings(window: MainWindow) -> dict[str, QAbstractButton]:
    return {type(each).__name__: each.heading for each in window.findChildren(Section)}


def _encoded(state: QByteArray) -> str:
    return bytes(state.data()).hex()


def _decoded(text: str) -> QByteArray:
    return QByteArray.fromHex(text.encode("ascii", "ignore"))
