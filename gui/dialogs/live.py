"""A dialog of number fields whose edits show at once, and which Cancel takes back."""

from abc import abstractmethod

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLineEdit, QWidget

from phaseplane.engine.basics import InputError
from phaseplane.engine.portrait.editing.document import Document
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import DIALOG_MARGINS, FittedScroll, Message, column

FIELD_WIDTH = 88


class LiveDialog(QDialog):
    """All that happens in it is one gesture, so it is one edit in the end, or none."""

    def __init__(self, title: str, session: Session, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self._session = session
        session.interrupted.emit()
        session.solver.cancel("fill")  # it would land in the middle of the gesture
        self._before = session.document
        self._advice = ""
        self.message = Message()
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    @abstractmethod
    def edited(self, document: Document) -> Document:
        """The document with what the fields say. Raises InputError."""

    def add_field(self, grid: QGridLayout, field: QLineEdit, line: int, place: int) -> None:
        field.setFixedWidth(FIELD_WIDTH)
        field.textEdited.connect(self.preview)
        grid.addWidget(field, line, place)

    def finish(self, grid: QGridLayout, advice: str) -> None:
        """Lay the dialog out around its fields."""
        content = QWidget()
        content.setLayout(grid)
        grid.setContentsMargins(0, 0, 4, 0)
        grid.setAlignment(Qt.AlignmentFlag.AlignTop)
        grid.setColumnStretch(0, 1)
        area = FittedScroll(content, "Fields")
        area.setMinimumWidth(content.sizeHint().width() + 12)
        self._advice = advice
        self.advise()
        self.message.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        layout = column(self, area, self.message, self.buttons, spacing=10)
        layout.insertStretch(2)
        layout.setContentsMargins(DIALOG_MARGINS)
        if (parent := self.parentWidget()) is not None:  # clear of the middle of the plane
            self.adjustSize()
            corner = parent.geometry()
            self.move(corner.left() + 16, max(corner.top(), corner.bottom() - self.height() - 70))

    def advise(self) -> None:
        self.message.say(self._advice)

    def preview(self) -> bool:
        """Show what the fields say; false, with the reason, if they make no sense."""
        try:
            self._session.edit(self.edited(self._before), dragging=True)
            problem = ""
        except InputError as error:
            problem = str(error)
        if problem:
            self.message.complain(problem)
        else:
            self.advise()
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(not problem)
        return not problem

    def accept(self) -> None:
        if self.preview():
            self._session.edit(self._session.document, name=self.windowTitle())
            super().accept()

    def reject(self) -> None:
        self._session.edit(self.restored(self._before))
        super().reject()

    def restored(self, before: Document) -> Document:
        return before
