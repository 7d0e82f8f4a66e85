"""What stands in for the plane until there is one."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from phaseplane.gui.session import Session
from phaseplane.gui.widgets import column, label, progress_bar

COMPILING_MS = 2500


class Waiting(QWidget):
    """Says why there is no picture yet."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._slow = False
        self.note = label(tone="muted")
        self.note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._bar = progress_bar("Working", 200, endless=True)
        layout = column(self, self.note, spacing=14)
        layout.addWidget(self._bar, alignment=Qt.AlignmentFlag.AlignHCenter)
        layout.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        QTimer.singleShot(COMPILING_MS, self, self._admit_slowness)
        session.problem_changed.connect(self._show)
        self._show()

    def _admit_slowness(self) -> None:
        self._slow = True
        self._show()

    def _show(self) -> None:
        self._bar.setVisible(self._session.problem is None)
        if self._session.problem is not None:
            self.note.setText("The portrait appears once the equations can be read.")
        elif self._slow:
            self.note.setText(
                "Compiling the solver for this computer.\nThis happens only on the first start."
            )
        else:
            self.note.setText("Starting the solver…")
