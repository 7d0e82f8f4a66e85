import gc
import threading

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QPoint, Qt
from PySide6.QtGui import QAccessible
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit

from phaseplane.engine.portrait.editing.document import Document
from phaseplane.gui.app import Collector
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.keeping.prompts import Prompt
from phaseplane.gui.main_window import MainWindow
from phaseplane.gui.session import Session

SPRING = "x' = y\ny' = -k x - b y\nk = 1 in [0, 4]\nb = 0.5\nx in [-3, 3]; y in [-3, 3]"
LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


class User:
    """Works a window with the mouse and the keys, and waits for each picture."""

    def __init__(self, qtbot, window):
        self.qtbot = qtbot
        self.window = window
        self.session = window.session
        self.plane = window.plane.view

    @property
    def scene(self):
        assert self.session.wait_until_idle()
        return self.session.scene

    def open(self, text):
        self.session.open(Document(text))
        assert self.session.wait_until_idle()
        for _ in range(2):  # a change of layout climbs one parent at each pass
            QCoreApplication.processEvents()

    def at(self, x, y):
        return self.plane.to_widget(x, y).toPoint()

    def click(self, x, y):
        self.qtbot.mouseClick(self.plane.viewport(), LEFT, pos=self.at(x, y))
        assert self.session.wait_until_idle()

    def drag(self, widget, start, end, modifier=PLAIN, release=True):
        self.qtbot.mousePress(widget, LEFT, modifier, start)
        for share in (0.3, 0.7, 1.0):
            self.qtbot.mouseMove(widget, start + (end - start) * share)
        if release:
            self.qtbot.mouseRelease(widget, LEFT, modifier, end)
        assert self.session.wait_until_idle()

    def slide(self, slider, share, release=True):
        end = QPoint(round(7 + share * (slider.width() - 14)), slider.height() // 2)
        self.drag(slider, QPoint(slider.width() - 1, end.y()), end, release=release)

    def type(self, field, text, enter=True):
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClicks(field, text)
        if enter:
            self.qtbot.keyClick(field, Qt.Key.Key_Return)
        assert self.session.wait_until_idle()

    def press(self, keys):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)
        self.qtbot.keySequence(self.window.focusWidget(), keys)
        assert self.session.wait_until_idle()

    def dialog(self, keys):
        self.press(keys)
        return next(each for each in self.window.findChildren(QDialog) if each.isVisible())

    def file_dialog(self):
        (dialog,) = [each for each in self.window.findChildren(QFileDialog) if each.isVisible()]
        return dialog

    def name_file(self, path):
        field = self.file_dialog().findChild(QLineEdit, "fileNameEdit")
        field.setText(str(path))  # typing would open the completer, which keeps Return to itself
        self.qtbot.keyClick(field, Qt.Key.Key_Return)

    def rows(self, view):
        model = view.model()
        return [model.data(model.index(i)) for i in range(model.rowCount())]

    def measure(self, kind, text, time=""):
        """Returns the new row of the list of measurements."""
        dialog = self.dialog("Ctrl+Shift+M")
        self.qtbot.keyClicks(dialog.kind, kind)
        if time:
            self.type(dialog.time, time, enter=False)
        self.type(dialog.text, text)
        return self.rows(self.window.measurements.list)[-1]


@pytest.fixture(autouse=True)
def collector(qapp):
    """Freeing a widget on a worker thread crashes Qt, so only this thread collects garbage."""
    collector = Collector()
    yield
    collector.stop()


@pytest.fixture(scope="module", autouse=True)
def no_widget_outlives_these_tests():
    """The engine's tests have threads too, and must not inherit widgets to free."""
    yield
    gc.collect()


@pytest.fixture(scope="session")
def appearance(qapp):
    return Appearance(qapp)


@pytest.fixture
def session(qapp):
    threads = set(threading.enumerate())
    session = Session()
    yield session
    assert session.shutdown(timeout=60)
    for thread in threading.enumerate():
        if thread.name == "compiler":  # the solver's, not the session's: it ends by itself
            thread.join(60)
    assert set(threading.enumerate()) <= threads


@pytest.fixture
def user(qtbot, session, appearance):
    window = MainWindow(session, appearance)
    window.resize(1366, 740)
    window.show()
    user = User(qtbot, window)
    user.open(SPRING)
    yield user
    assert session.wait_until_idle()
    window.keeper.leave()
    if window.presentation is not None:  # every test's window shares the one appearance
        window.presentation.leave()
    window.close()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def prompts(user):
    """The messages and questions now on show."""
    return lambda: [each for each in user.window.findChildren(Prompt) if each.isVisible()]


@pytest.fixture
def answer(qtbot, prompts):
    """Presses a button of the one prompt on show, and returns the prompt's words."""

    def press(button):
        (prompt,) = prompts()
        words = f"{prompt.heading.text()} {prompt.text.text()}"
        qtbot.mouseClick(prompt.buttons[button], LEFT)
        return words

    return press


@pytest.fixture
def heard(monkeypatch):
    """What a screen reader is asked to say."""
    said = []
    monkeypatch.setattr(QAccessible, "isActive", lambda: True)
    monkeypatch.setattr(QAccessible, "updateAccessibility", lambda e: said.append(e.message()))
    return said
