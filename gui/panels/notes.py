"""The strips above the plane, which leave the picture in sight and in use."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from phaseplane.engine.portrait.editing.edits import is_rewritten
from phaseplane.engine.portrait.solid.depth import depth_of
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import FittedScroll, IconButton, column, described, label, row, speak

MOST_LINES = 5  # more than these scroll


class Hint(QFrame):
    """One line for a newcomer. It stays until closed or the model is replaced.

    Leaving at the first click would move the plane under the mouse.
    """

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.setObjectName("hint")
        self.text = label()
        self.text.setMinimumWidth(1)
        self.close_button = described(IconButton(appearance, "close"), "Close the hint")
        self.close_button.clicked.connect(self.hide)
        layout = row(self, self.text, self.close_button)
        layout.setStretch(0, 1)
        layout.setContentsMargins(10, 1, 3, 1)
        self._session = session
        session.opened.connect(self._leave_with_first_model)
        session.scene_paced.connect(self._suit_view)
        self._suit_view()

    def _suit_view(self) -> None:
        scene = self._session.scene
        flat = scene is None or depth_of(scene) is None
        first = "Click the plane to start a trajectory" if flat else "Drag the picture to turn it"
        self.text.setText(f"{first}, drag a slider, or edit the equations.")

    def _leave_with_first_model(self) -> None:
        if self._session.scene is not None:
            self.hide()


class ImportNotes(QFrame):
    """What an import changed or passed over. It stays until closed or the model is replaced."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self.setObjectName("hint")
        self.text = label(wrap=True)
        self.text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._area = FittedScroll(self.text, "Notes on this import")
        self._area.setStyleSheet("QScrollArea, QLabel { background: transparent; }")
        self.close_button = described(IconButton(appearance, "close"), "Close the notes")
        heading = label("Notes on this import", "heading")
        top = row(None, heading, label("The file itself is unchanged.", "muted"), spacing=12)
        top.addStretch()
        top.addWidget(self.close_button)
        column(self, top, self._area, spacing=0).setContentsMargins(10, 1, 3, 7)
        self._session = session
        self._about = ""  # the model's text
        self.hide()
        self.close_button.clicked.connect(self.hide)
        session.opened.connect(self.hide)
        session.document_changed.connect(self._leave_with_model)

    def show_notes(self, notes: tuple[str, ...]) -> None:
        self._about = self._session.document.text
        self.text.setText("\n".join(notes))
        self._area.setMaximumHeight(MOST_LINES * self.fontMetrics().lineSpacing())
        self.setVisible(bool(notes))
        speak(self, self.text.text())

    def _leave_with_model(self) -> None:
        if not self.isHidden() and is_rewritten(self._about, self._session.document.text):
            self.hide()
        self._about = self._session.document.text
