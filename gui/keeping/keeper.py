"""Joins the parts that keep the work to one window, from its opening to its closing."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer

from phaseplane.gui.actions.analyse import open_fit
from phaseplane.gui.keeping import layout, opening
from phaseplane.gui.keeping.drops import Drops
from phaseplane.gui.keeping.faults import Faults
from phaseplane.gui.keeping.recovery import Recovery
from phaseplane.gui.keeping.saving import Saving
from phaseplane.gui.keeping.settings import Settings
from phaseplane.gui.keeping.work import Work

if TYPE_CHECKING:
    from phaseplane.gui.main_window import MainWindow


def _is_table(path: Path) -> bool:
    """A .txt file could be either, and is taken for a model."""
    return path.suffix.lower() in (".csv", ".tsv", ".dat", ".xlsx", ".xls")


class Keeper(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, session = window, window.session
        self._left = False
        self.settings: Settings = Settings()
        self.work: Work = Work(session, self)
        self.saving: Saving = Saving(window, session, self.work, self.settings)
        self.recovery: Recovery = Recovery(session, self.work, self)
        self.faults: Faults = Faults(window, self.recovery)
        self.drops = Drops(self)
        # Queued, so that the program that the file came from is not kept waiting.
        self.drops.dropped.connect(self._open, Qt.ConnectionType.QueuedConnection)
        session.crashed.connect(self.faults.raised)
        session.proposed.connect(lambda document: opening.open_example(window, document))
        self.work.changed.connect(self._entitle)
        session.scene_paced.connect(self._entitle)
        recent = window.commands.menus["Open Recent"]
        recent.aboutToShow.connect(lambda: opening.list_recent(window, recent))
        window.setAcceptDrops(True)
        layout.restore(window, self.settings)
        self._entitle()

    def may_close(self) -> bool:
        """If not, the user is being asked, and the window closes when the answer allows."""
        if self._left or not self.work.modified:
            self.leave()
        else:
            self.saving.before_replacing(self._close)
        return self._left

    def leave(self, *, keep_copy: bool = False) -> None:
        """Finish without asking anything."""
        if not self._left:
            self._left = True
            self.recovery.close(keep=keep_copy)
            layout.remember(self._window, self.settings)

    def _close(self) -> None:
        self.leave()
        QTimer.singleShot(0, self._window, self._window.close)  # once the dialogs have gone

    def _open(self, path: Path) -> None:
        if self._window.session.scene is not None and _is_table(path):
            open_fit(self._window).fitting.load(path)
        else:
            opening.open_path(self._window, path)

    def _entitle(self) -> None:
        # Qt takes [*] in a title for the place of the modified mark unless it is doubled.
        name = self.work.name.replace("[*]", "[*][*]")
        self._window.setWindowTitle(f"{name}[*] – PhasePlane")
        self._window.setWindowModified(self.work.modified)
