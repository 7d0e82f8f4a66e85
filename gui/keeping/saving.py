"""Save, Save As, and the question that comes before unsaved work is replaced."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from phaseplane.engine.basics import InputError
from phaseplane.gui.keeping.choosing import ask_to_replace, ask_to_save
from phaseplane.gui.keeping.prompts import CANCEL, Answer, Prompt, Role, Then
from phaseplane.gui.keeping.settings import Settings
from phaseplane.gui.keeping.work import SUFFIX, Origin, Work, stamp_of
from phaseplane.gui.session import Session


class Saving:
    """Each `then` is called only once the work is safe, or the user has given it up."""

    def __init__(self, window: QWidget, session: Session, work: Work, settings: Settings) -> None:
        self._window, self._session, self._work, self._settings = window, session, work, settings

    def before_replacing(self, then: Then) -> None:
        if not self._work.modified:
            then()
            return
        answers: tuple[Answer, ...] = (
            ("&Save", Role.AcceptRole, partial(self.save, then)),
            ("&Don't Save", Role.DestructiveRole, then),
            CANCEL,
        )
        heading = f"Save the changes to “{self._work.name}”?"
        Prompt(self._window, heading, "If you do not save them, they are lost.", answers)

    def save(self, then: Then | None = None) -> None:
        origin = self._work.origin
        if origin.path is None or not origin.native:
            self.save_as(then)
        elif stamp_of(origin.path) in (origin.stamp, ""):
            self._write(origin.path, then)
        else:
            write, elsewhere = partial(self._write, origin.path, then), partial(self.save_as, then)
            reason = "has changed on disk since it was opened"
            ask_to_replace(self._window, origin.path, reason, write, elsewhere)

    def save_as(self, then: Then | None = None) -> None:
        write = partial(self._write, then=then)
        ask_to_save(self._window, "Save As", self._work.suggested_path(), (SUFFIX[1:],), write)

    def _write(self, path: Path, then: Then | None) -> None:
        from phaseplane.engine.files.documents import pinned, save

        self._session.interrupted.emit()  # a playing parameter stops, and its value is saved
        document = self._session.document
        try:
            save(pinned(document, self._session.scene), path)
        except (InputError, OSError) as error:
            text = f"{error}\n\nYour work is still in the window."
            elsewhere: Answer = ("Save &As…", Role.AcceptRole, partial(self.save_as, then))
            Prompt(self._window, f"“{path.name}” was not saved", text, (elsewhere, CANCEL))
            return
        self._work.belongs_to(Origin(path, True, stamp_of(path)), document)
        self._settings.note_use(path)
        self._session.announced.emit(f"Saved {path.name}.")
        if then is not None:
            then()
