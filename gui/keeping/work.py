"""Which file the work belongs to, and whether it differs from what is kept there."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from phaseplane.engine.portrait.editing.document import Document
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import shortened

SUFFIX = ".phaseplane"


def stamp_of(path: Path) -> str:
    """Changes when the file does. Empty if there is no file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_mtime_ns} {status.st_size}"


def stem_of(title: str) -> str:
    """The words of a title, as any file system takes them."""
    return "-".join(re.findall(r"\w+", title))[:60]


@dataclass(frozen=True)
class Origin:
    path: Path | None = None
    native: bool = False  # Save may write there
    stamp: str = ""  # of the file, as we last read or wrote it


class Work(QObject):
    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._kept: Document | None = session.document
        self._arriving = False
        self.origin = Origin()
        session.opened.connect(self._expect_another)
        session.document_changed.connect(self._follow)

    @property
    def modified(self) -> bool:
        if self._kept is None:
            return True
        now = self._session.document
        # Looking around an example is not work; the view of one's own document is.
        view = replace(now.view, fits=self._kept.view.fits)
        return replace(now, view=view if self.origin.native else self._kept.view) != self._kept

    @property
    def name(self) -> str:
        if self.origin.path is not None:
            return shortened(self.origin.path.name, 80)
        system = self._session.system
        return shortened(system.title, 80) if system and system.title else "Untitled"

    def suggested_path(self) -> Path:
        if self.origin.path is not None:
            return self.origin.path.with_suffix(SUFFIX)
        return Path((stem_of(self.name) or "Untitled") + SUFFIX)

    def belongs_to(self, origin: Origin, kept: Document | None) -> None:
        """`kept` is what could be had again without this window; None if nothing could."""
        self.origin, self._kept = origin, kept
        self.changed.emit()

    def _expect_another(self) -> None:
        self._arriving = True

    def _follow(self) -> None:
        if self._arriving:
            self._arriving = False
            self.origin, self._kept = Origin(), self._session.document
        self.changed.emit()
