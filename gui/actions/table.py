"""The shape of the action tables, and how they become menus and shortcuts."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from phaseplane.engine.portrait.solid.depth import depth_of

if TYPE_CHECKING:
    from phaseplane.gui.main_window import MainWindow

Question = Callable[["MainWindow"], bool]


@dataclass(frozen=True)
class Action:
    name: str
    text: str
    run: Callable[["MainWindow"], object]
    shortcut: str = ""
    tip: str = ""
    short: str = ""  # on the toolbar, where the text is too long
    checked: Question | None = None
    enabled: Question | None = None
    also: str = ""  # a second shortcut


@dataclass(frozen=True)
class Menu:
    title: str
    entries: Sequence["Action | Menu | None"]  # None is a separator
    one_of: bool = False  # its entries are alternatives

    def actions(self) -> Iterator[Action]:
        for entry in self.entries:
            if isinstance(entry, Menu):
                yield from entry.actions()
            elif entry is not None:
                yield entry


def has_scene(window: "MainWindow") -> bool:
    return window.session.scene is not None


def is_flat(window: "MainWindow") -> bool:
    """Whether the plane is on show, and not the 3D view."""
    return window.session.scene is not None and depth_of(window.session.scene) is None


def plain(text: str) -> str:
    """A menu's text without its mnemonic or ellipsis."""
    return text.replace("&", "").removesuffix("…")


def native(shortcut: str) -> str:
    return QKeySequence(shortcut).toString(QKeySequence.SequenceFormat.NativeText)


class Commands:
    """The tables made live, in the window's menu bar."""

    def __init__(self, window: "MainWindow", menus: Sequence[Menu]) -> None:
        self._window = window
        self.tables = menus
        self.actions: dict[str, QAction] = {}
        self.menus: dict[str, QMenu] = {}
        self._changing = [
            action
            for menu in menus
            for action in menu.actions()
            if action.checked or action.enabled
        ]
        for menu in menus:
            self._fill(window.menuBar().addMenu(menu.title), menu)

    def refresh(self) -> None:
        """Bring ticks and greyed entries up to date."""
        for action in self._changing:
            if action.checked:
                self.actions[action.name].setChecked(action.checked(self._window))
            if action.enabled:
                self.actions[action.name].setEnabled(action.enabled(self._window))

    def _fill(self, target: QMenu, menu: Menu) -> None:
        self.menus[plain(menu.title)] = target
        target.aboutToShow.connect(self.refresh)
        group = QActionGroup(target) if menu.one_of else None
        for entry in menu.entries:
            if entry is None:
                target.addSeparator()
            elif isinstance(entry, Menu):
                self._fill(target.addMenu(entry.title), entry)
            else:
                target.addAction(self._make(entry, group))

    def _make(self, action: Action, group: QActionGroup | None) -> QAction:
        made = QAction(action.text, self._window, checkable=action.checked is not None)
        made.setIconText(action.short or plain(action.text))
        made.setShortcuts([QKeySequence(keys) for keys in (action.shortcut, action.also) if keys])
        keys = f" ({native(action.shortcut)})" if action.shortcut else ""
        made.setToolTip((action.tip or plain(action.text)) + keys)
        made.setStatusTip(action.tip)
        if group is not None:
            group.addAction(made)
        made.triggered.connect(partial(self._run, action))
        self.actions[action.name] = made
        return made

    def _run(self, action: Action, _checked: bool = False) -> None:
        if self._window.presentation is not None:
            self._window.presentation.make_way_for(action.name)
        action.run(self._window)
        self.refresh()
