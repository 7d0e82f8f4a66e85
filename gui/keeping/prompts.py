"""Messages and questions. None runs an event loop of its own: answers arrive as calls."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QPlainTextEdit, QWidget

from phaseplane.gui.widgets import DIALOG_MARGINS, column, label, present, shortened

Then = Callable[[], object]
Role = QDialogButtonBox.ButtonRole
Answer = tuple[str, Role, Then | None]
CANCEL: Answer = ("Cancel", Role.RejectRole, None)
CLOSE: Answer = ("Close", Role.RejectRole, None)


class Prompt(QDialog):
    """A heading, an explanation, perhaps a body, and answers, of which the first is the default."""

    def __init__(
        self,
        parent: QWidget,
        heading: str,
        text: str,
        answers: Sequence[Answer] = (CLOSE,),
        body: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("PhasePlane")
        self.heading = label(heading, "heading", wrap=True)
        self.text = label(shortened(text, 900), wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.body = body
        self.box = QDialogButtonBox()
        self.buttons = {}
        for words, role, then in answers:
            button = self.buttons[words.replace("&", "")] = self.box.addButton(words, role)
            button.clicked.connect(partial(self._answer, role, then))
        layout = column(self, self.heading, self.text, *([body] if body else []), spacing=10)
        layout.addSpacing(6)
        layout.addWidget(self.box)
        layout.setContentsMargins(DIALOG_MARGINS)
        width = 580 if body else 460
        self.resize(width, layout.totalHeightForWidth(width))
        default = next(iter(self.buttons.values()))
        default.setDefault(True)
        (body if isinstance(body, QListWidget) else default).setFocus()
        if isinstance(body, QListWidget):
            body.itemDoubleClicked.connect(default.click)
        present(self)

    def _answer(self, role: Role, then: Then | None, _checked: bool = False) -> None:
        if role != Role.ActionRole:
            self.done(role != Role.RejectRole)
        if then is not None:
            then()


def choices(names: Sequence[str], title: str) -> QListWidget:
    view = QListWidget()
    view.setAccessibleName(title)
    view.setSpacing(2)
    view.addItems([shortened(name, 200) for name in names])
    view.setCurrentRow(0)
    return view


def passage(text: str, title: str) -> QPlainTextEdit:
    view = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
    view.setAccessibleName(title)
    view.setPlainText(text)
    return view
