"""Putting another model in the window: a new one, an example, or a file of any kind."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from phaseplane.engine.basics import InputError
from phaseplane.engine.portrait.editing.document import Document
from phaseplane.gui.keeping.choosing import ask_to_open
from phaseplane.gui.keeping.prompts import CANCEL, Answer, Prompt, Role, choices
from phaseplane.gui.keeping.work import Origin, stamp_of
from phaseplane.gui.widgets import shortened

if TYPE_CHECKING:
    from phaseplane.engine.files.models import Opened
    from phaseplane.gui.main_window import MainWindow

NEW_TEXT = "x' = y\ny' = -x\n"


def new(window: MainWindow) -> None:
    def begin() -> None:
        window.session.open(Document(NEW_TEXT))
        window.left.show()
        window.equations.focus_editor()
        window.equations.editor.selectAll()

    window.keeper.saving.before_replacing(begin)


def open_example(window: MainWindow, document: Document) -> None:
    window.keeper.saving.before_replacing(partial(window.session.open, document))


def choose_file(window: MainWindow) -> None:
    from phaseplane.engine.files.models import SUFFIXES

    patterns = " ".join(f"*{suffix}" for suffix in SUFFIXES)
    kinds = f"Documents, models and figures ({patterns})"
    ask_to_open(window, "Open", kinds, partial(open_path, window))


def open_path(window: MainWindow, path: Path, *, choice: int | None = None) -> None:
    """The file is read first, so that nobody gives up work for one that will not open."""
    path = path.absolute()
    if (read := _read(window, path, choice or 0)) is None:
        return
    opened, origin = read
    if choice is None and len(opened.choices) > 1:
        names = choices(opened.choices, "Systems")
        pick: Answer = (
            "&Open",
            Role.AcceptRole,
            lambda: open_path(window, path, choice=names.currentRow()),
        )
        heading = f"“{path.name}” holds {len(opened.choices)} systems"
        Prompt(window, heading, "Choose the one to open.", (pick, CANCEL), names)
        return

    def show() -> None:
        # Answering Save may just have written this very file.
        latest = read if stamp_of(path) == origin.stamp else _read(window, path, choice or 0)
        if latest is not None:
            _show(window, path, *latest)

    window.keeper.saving.before_replacing(show)


def list_recent(window: MainWindow, menu: QMenu) -> None:
    menu.clear()
    settings = window.keeper.settings
    for path in (paths := settings.recent()):
        text = f"{shortened(path.name, 60)}  ({shortened(path.parent.name, 30)})"
        action = menu.addAction(text.replace("&", "&&"), partial(open_path, window, path))
        action.setStatusTip(str(path))
    menu.addSeparator()
    menu.addAction("&Clear the List", partial(settings.put, recent=[])).setEnabled(bool(paths))


def _read(window: MainWindow, path: Path, choice: int) -> tuple[Opened, Origin] | None:
    from phaseplane.engine.files.models import open_file

    stamp = stamp_of(path)
    try:
        opened = open_file(path, choice)
    except InputError as error:
        Prompt(window, f"“{path.name}” could not be opened", str(error))
        return None
    return opened, Origin(path, opened.native, stamp)


def _show(window: MainWindow, path: Path, opened: Opened, origin: Origin) -> None:
    window.session.open(opened.document)
    window.keeper.work.belongs_to(origin, window.session.document)
    window.keeper.settings.note_use(path)
    window.stage.notes.show_notes(opened.notes)
