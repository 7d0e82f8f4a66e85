"""Asking which file to open, or where one is to go. The folder last used is remembered."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from phaseplane.gui.keeping.prompts import CANCEL, Answer, Prompt, Role, Then
from phaseplane.gui.keeping.settings import Settings
from phaseplane.gui.keeping.work import stamp_of
from phaseplane.gui.widgets import present

Chosen = Callable[[Path], object]

_KINDS = {
    "phaseplane": "PhasePlane document",
    "png": "PNG picture",
    "svg": "SVG drawing",
    "pdf": "PDF",
    "gif": "Animated GIF",
    "py": "Python script",
    "csv": "CSV table",
    "html": "Web page",
    "tex": "LaTeX",
    "md": "Markdown",
}


def ask_to_open(parent: QWidget, title: str, kinds: str, then: Chosen) -> None:
    """`kinds` is a filter, such as `Tables (*.csv *.tsv)`."""
    dialog = QFileDialog(parent, title, str(Settings().folder()), f"{kinds};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.accepted.connect(lambda: then(_take(dialog)))
    present(dialog)


def ask_to_save(
    parent: QWidget, title: str, suggested: Path, formats: Sequence[str], then: Chosen
) -> None:
    """The suggestion ends in one of the formats, and so does the path that `then` is given.

    One with no folder goes to the folder last used.
    """
    suggested = Settings().folder() / suggested
    filters = {f"{_KINDS[each]} (*.{each})": each for each in formats}
    first = suggested.suffix.removeprefix(".")
    dialog = QFileDialog(parent, title, str(suggested.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(sorted(filters, key=lambda kind: filters[kind] != first))
    dialog.setDefaultSuffix(first)
    dialog.selectFile(suggested.name)

    def follow_filter(kind: str) -> None:
        dialog.setDefaultSuffix(filters.get(kind, first))

    def chosen() -> None:
        path = _take(dialog)
        if path.suffix.lower().removeprefix(".") not in formats:
            path = path.with_name(f"{path.name}.{dialog.defaultSuffix()}")
            if stamp_of(path):  # the dialog has asked about the name as typed, not about this one
                again = partial(ask_to_save, parent, title, path, formats, then)
                ask_to_replace(parent, path, "already exists", partial(then, path), again)
                return
        then(path)

    dialog.filterSelected.connect(follow_filter)
    dialog.accepted.connect(chosen)
    present(dialog)


def ask_to_replace(parent: QWidget, path: Path, reason: str, write: Then, elsewhere: Then) -> None:
    answers: tuple[Answer, ...] = (
        ("Save &As…", Role.AcceptRole, elsewhere),
        ("&Replace", Role.DestructiveRole, write),
        CANCEL,
    )
    text = "Replacing it loses what is in it now. Save under another name to keep both."
    Prompt(parent, f"“{path.name}” {reason}", text, answers)


def _take(dialog: QFileDialog) -> Path:
    path = Path(dialog.selectedFiles()[0])
    Settings().put(folder=str(path.parent))
    return path
