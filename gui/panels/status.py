"""The status bar: what is under the mouse, passing messages, and the solver's progress."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QSizePolicy, QStatusBar

from phaseplane.gui.session import Session
from phaseplane.gui.widgets import label, progress_bar, speak

MESSAGE_MS = 6000
SLOW_MS = 600  # quicker work shows no progress, which would only flicker


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__(sizeGripEnabled=False)
        self._session = session
        self.position = label(tone="muted")
        self.position.setIndent(8)
        self.position.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.progress = progress_bar("Working", 110, endless=True)
        self.addWidget(self.position, 1)
        self.addPermanentWidget(self.progress)
        self.setContentsMargins(0, 0, 10, 0)
        self.progress.hide()
        self._slow = QTimer(self, singleShot=True, interval=SLOW_MS)
        self._slow.timeout.connect(self.progress.show)
        session.pointed.connect(self.position.setText)
        session.system_changed.connect(self.position.clear)  # it gave the last model's rates
        session.announced.connect(self._announce)
        session.solver.busy_changed.connect(self._watch_progress)
        session.scene_changed.connect(self._watch_progress)

    def _announce(self, message: str) -> None:
        self.showMessage(message, MESSAGE_MS)
        speak(self, message)

    def _watch_progress(self) -> None:
        self.progress.hide()
        if self._session.solver.busy and self._session.scene is not None:
            self._slow.start()
        else:
            self._slow.stop()
