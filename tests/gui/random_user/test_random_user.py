"""A seeded user who does anything, and seldom waits. PHASEPLANE_RANDOM_USER=steps,seed sets a run.

The seed fixes the choices but not the threads' timing, so the steps are also written to a file.
"""

import faulthandler
import gc
import os
import random
import re
import subprocess
import sys
import threading
import traceback
from collections import Counter

from PySide6.QtCore import QCoreApplication, QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QLineEdit,
    QMenu,
    QSlider,
    QSplitterHandle,
    QTabBar,
    QWidget,
)

from phaseplane.engine.portrait import gallery, probing
from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui.dialogs.export import ExportDialog
from phaseplane.gui.keeping.prompts import Prompt
from phaseplane.gui.plot.view import PlotView
from phaseplane.gui.value_slider import ValueSlider

STEPS, SEED = map(int, os.environ.get("PHASEPLANE_RANDOM_USER", "60,1").split(","))
PATIENCE = 300  # seconds for one step, which may have to compile the kernels
LEFT, Key, Modifier = Qt.MouseButton.LeftButton, Qt.Key, Qt.KeyboardModifier
PLAIN = Modifier.NoModifier
MODELS = (
    *("", "x' =", "x' = 0\ny' = 0", "x' = 1/x\ny' = ln(y)", "y' = y^2 - t", "x' = a\na = 0"),
    "x'' + c x' + sin x = cos t\nc = 0.1\nx(0) = 1",
    "x' = y\ny' = -sign(x) - a y\na = 1 in [0.01, 10] log",
    "x' = y\ny' = z\nz' = w\nw' = -k x\nk = 1\nx(0) = 1",
    "u' = 1e200 u v\nv' = sqrt(-u)\nu in [1e-300, 2e-300]",
    r"\dot{x} = \mu x - y - x^3 \\ \dot{y} = x",
)
WORDS = ("0", "1", "-2.5", "1e308", "1e-320", "nan", "x", "y", "x > 1", "x y", "1/0", "<b>$", "")
TABLES = ("t,x,y\n0,1,2\n1,2,1\n2,3,0.5\n3,2,1", "t\ty\n1\t4\n1\tNA", "1\n2\n3", "a,b\nc,d")
KEYS = (
    *(Key.Key_Left, Key.Key_Right, Key.Key_Up, Key.Key_Down, Key.Key_Home, Key.Key_End),
    *(Key.Key_Delete, Key.Key_Backspace, Key.Key_Return, Key.Key_Space, Key.Key_Escape),
)
CONTROLS = (
    *(QAbstractButton, QAbstractScrollArea, QAbstractSpinBox, QComboBox, QLineEdit),
    *(QSlider, QSplitterHandle, QTabBar),
)


class RandomUser:
    """Mouse events go to the window, so Qt decides which widget gets them, as it does in life."""

    def __init__(self, user, inspector, folder, journal):
        self.user, self.window, self.session = user, user.window, user.session
        self.inspector, self.folder, self.journal = inspector, folder, journal
        self.random = random.Random(SEED)
        self.pick = self.random.choice
        self.habits = [self.poke] * 5 + [self.command] * 4 + [self.use_plot] * 4
        self.habits += [self.slide, self.undo, self.type, self.change_tab, self.use_tab] * 2
        self.habits += [self.paste, self.drag_start, self.open_example, self.use_file, self.feed]
        self.habits += [self.vary, self.measure, self.choose_levels]

    def note(self, *words):
        print(*words, file=self.journal, flush=True)

    def step(self):
        if popup := QApplication.activePopupWidget():
            self.answer_popup(popup)
        elif dialog := QApplication.activeModalWidget():
            self.answer_dialog(dialog)
        else:
            habit = self.pick(self.habits)
            self.note(habit.__name__)
            self.window.activateWindow()
            QApplication.processEvents()
            habit()
        self.pause(self.pick((0, 0, 0, 5, 20, 80)))

    def pause(self, milliseconds):
        QApplication.processEvents()
        if milliseconds:
            self.user.qtbot.wait(milliseconds)
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def spot(self, widget):
        return QPoint(*(self.random.randrange(max(n, 1)) for n in widget.size().toTuple()))

    def visible(self, kinds, parent=None):
        found = (parent or self.window).findChildren(QWidget)
        return [w for w in found if isinstance(w, kinds) and w.isVisible() and w.isEnabled()]

    def click(self, widget, spot=None, send=QTest.mouseClick):
        top = widget.window()
        send(top.windowHandle(), LEFT, PLAIN, widget.mapTo(top, spot or self.spot(widget)))

    def drag(self, widget, start=None, modifier=PLAIN):
        top = widget.window()
        handle = top.windowHandle()
        path = [widget.mapTo(top, start or self.spot(widget))]
        path += [widget.mapTo(top, self.spot(widget) * 1.1) for _ in range(3)]
        QTest.mousePress(handle, LEFT, modifier, path[0])
        for point in path[1:]:
            QTest.mouseMove(handle, point)
            QApplication.processEvents()
            if top is self.window and self.random.random() < 0.05:
                self.undo()
        QTest.mouseRelease(handle, LEFT, modifier, path[-1])

    def wheel(self, widget):
        spot, turn = self.spot(widget), QPoint(0, 120 * self.pick((-30, -2, -1, 1, 2, 30)))
        places = QPointF(spot), QPointF(widget.mapToGlobal(spot))
        rest = Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
        QApplication.sendEvent(widget, QWheelEvent(*places, QPoint(), turn, *rest))

    def right_click(self, widget):
        spot = self.spot(widget)
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, spot, widget.mapToGlobal(spot))
        QApplication.sendEvent(widget, event)

    def key(self, widget):
        widget.setFocus()
        QTest.keyClick(widget, self.pick(KEYS))

    def keys(self, sequence):
        QTest.keySequence(self.window.windowHandle(), sequence)

    def fill_in(self, field, text):
        self.note("  ", repr(text))
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Key.Key_Return)

    def poke(self, parent=None):
        if not (controls := self.visible(CONTROLS, parent)):
            return
        widget = self.pick(controls)
        self.note("  ", type(widget).__name__, widget.accessibleName())
        if isinstance(widget, QLineEdit | QAbstractSpinBox):
            self.fill_in(widget, self.pick(WORDS))
        elif isinstance(widget, QAbstractButton):
            self.click(widget, widget.rect().center())
        else:
            inner = widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
            self.pick((self.click, self.drag, self.wheel, self.right_click, self.key))(inner)

    def use_plot(self):
        if views := self.visible(PlotView):
            area = self.pick(views).viewport()
            self.pick(
                (
                    *(self.click, self.click, self.drag, self.wheel, self.right_click),
                    lambda area: self.drag(area, modifier=Modifier.ShiftModifier),
                    lambda area: self.drag(area, modifier=Modifier.ControlModifier),
                    lambda area: self.click(area, send=QTest.mouseDClick),
                )
            )(area)

    def drag_start(self):
        if self.session.scene and self.user.plane.isVisible():
            spots = [
                self.user.plane.to_widget(*p) for p in probing.start_points(self.session.scene)[1]
            ]
            if spots := [p for p in spots if self.user.plane.rect().toRectF().contains(p)]:
                self.drag(self.user.plane.viewport(), self.pick(spots).toPoint())

    def slide(self):
        if sliders := self.visible(ValueSlider):
            self.drag(self.pick(sliders))

    def undo(self):
        for _ in range(self.random.randint(1, 3)):
            self.keys(self.pick(("Ctrl+Z", "Ctrl+Z", "Ctrl+Shift+Z")))

    def type(self):
        editor = self.window.equations.editor
        if editor.isVisible():
            self.click(editor.viewport())
            QTest.keyClicks(editor, self.pick(("+x", "-1", "2", " y", "^2", "(", "/t", "+q", "=")))
            self.pause(self.pick((0, 30)))
            if self.random.random() < 0.4:
                self.keys("Ctrl+Z")

    def paste(self):
        text = self.pick((*MODELS, self.pick(gallery.entries()).text))
        self.note("  ", repr(text))
        QApplication.clipboard().setText(text)
        self.window.equations.editor.setFocus()
        self.keys("Ctrl+A")
        self.keys("Ctrl+V" if text else "Del")

    def feed(self):
        own = f"t,{self.variable()}\n0,1\n1,{self.random.random()}\n2,0.5\n3,0.4"
        QApplication.clipboard().setText(self.pick((own, own, self.pick(TABLES))))
        self.keys("Ctrl+Shift+F")
        self.pause(0)
        self.keys("Ctrl+V")
        self.pause(self.pick((0, 100)))
        if (panel := self.inspector.tab("Fit")) and panel.run.isVisible():
            self.click(panel.run, panel.run.rect().center())

    def variable(self):
        return self.pick(self.session.system.variables if self.session.system else "x")

    def vary(self):
        if rows := [row for row in self.window.parameters.rows.values() if row.vary.isVisible()]:
            self.click(self.pick(rows).vary)
            if self.random.random() < 0.3 and self.session.system:
                self.session.vary_second(self.pick((None, *self.session.system.parameters)))

    def measure(self):
        self.ask("measure", "What is measured", self.variable())

    def choose_levels(self):
        self.ask("level sets", "", f"{self.variable()}^2 - {self.variable()}")

    def ask(self, command, field_name, text):
        self.choose(command)
        if dialog := QApplication.activeModalWidget():
            fields = self.visible(QLineEdit, dialog)
            for field in [each for each in fields if field_name in each.accessibleName()][:1]:
                self.fill_in(field, text)

    def change_tab(self):
        bar = self.window.stage.split.tabs.tabBar()
        if bar.isVisible():
            self.click(bar, bar.tabRect(self.random.randrange(bar.count())).center())

    def use_tab(self):
        self.poke(self.window.stage.split.tabs.currentWidget())

    def use_file(self):
        self.keys(self.pick(("Ctrl+S", "Ctrl+Shift+S", "Ctrl+O")))

    def open_example(self):
        self.choose(f"gallery {self.pick(gallery.entries()).name}")

    def command(self):
        names = self.window.commands.actions
        self.choose(self.pick([n for n in names if n != "quit" and not n.startswith("gallery ")]))

    def choose(self, name):
        self.note("  ", name)
        commands = self.window.commands
        action = commands.actions[name]
        menu = next(menu for menu in commands.menus.values() if action in menu.actions())
        menu.popup(self.window.pos())
        QTest.mouseClick(menu, LEFT, PLAIN, menu.actionGeometry(action).center())
        menu.close()

    def answer_popup(self, popup):
        self.note("popup", type(popup).__name__)
        target = popup if isinstance(popup, QMenu) else popup.focusWidget() or popup
        for _ in range(self.random.randint(1, 8)):
            QTest.keyClick(target, Key.Key_Down)
        QTest.keyClick(target, self.pick((Key.Key_Return, Key.Key_Return, Key.Key_Escape)))

    def answer_dialog(self, dialog):
        self.note("dialog", type(dialog).__name__, dialog.windowTitle())
        if isinstance(dialog, QFileDialog):  # never poked, since it can delete and rename files
            saving = dialog.acceptMode() == QFileDialog.AcceptMode.AcceptSave
            fresh = self.folder / f"work-{self.random.randrange(10**9)}"
            path = fresh if saving else self.pick(sorted(self.folder.iterdir()))
            self.fill_in(dialog.findChild(QLineEdit, "fileNameEdit"), str(path))
        elif isinstance(dialog, Prompt):
            self.click(self.pick(list(dialog.buttons.values())))
        elif self.random.random() < 0.25:
            QTest.keyClick(dialog, Key.Key_Escape)
        else:
            self.poke(dialog)

    def leave_menu(self):
        """A button's menu runs an event loop of its own, inside the click that opened it."""
        if popup := QApplication.activePopupWidget():
            self.answer_popup(popup)

    def inspect(self):
        """First what is on show, and then a tab that has missed the latest changes."""
        self.note("rest")
        self.inspector.check()
        assert not self.session.dragging or QApplication.activeModalWidget()  # a dialog previews so
        if not (QApplication.activeModalWidget() or QApplication.activePopupWidget()):
            self.change_tab()
            self.inspector.check()

    def clear_up(self, text):
        """Leaves the window on one model, with every tab built and all work finished."""
        while top := QApplication.activePopupWidget() or QApplication.activeModalWidget():
            top.close()
        for dialog in self.visible(QDialog):
            dialog.close()
        self.user.open(text)
        split = self.window.stage.split
        for title in reversed(split.panels):
            split.choose(title)
            self.pause(1)
        # The threads of these two start on first use, and stay.
        assert self.session.exporter.wait_until_idle(PATIENCE)
        assert not split.panels["Bifurcations"].panel.two_parameters.isVisible()
        self.inspector.check()
        self.pause(1)
        gc.collect()


def alive(kind):
    return [each for each in gc.get_objects() if type(each) is kind]


def census():
    """How many widgets there are, by their own class and those of their ancestors."""

    def lineage(widget):
        return f"{lineage(widget.parentWidget())}/{type(widget).__name__}" if widget else ""

    # The help, and the Fit tab's form for its last table, are built late and kept.
    names = map(lineage, QApplication.allWidgets())
    return Counter(name for name in names if not re.search("/HelpDialog/|/Choices(/.+){3}", name))


def test_a_random_user_meets_no_fault(user, inspector, qtbot, tmp_path, monkeypatch, capfd):
    folder = tmp_path / "files"
    folder.mkdir()
    samples = {"a.ode": "x'=-a*x\npar a=2x", "b.csv": TABLES[0], "c.phaseplane": "format = "}
    for name, text in samples.items():
        (folder / name).write_text(text)
    monkeypatch.chdir(folder)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(folder / "export"), ""))
    monkeypatch.setattr(ExportDialog, "_folder", folder, raising=False)
    faults = []
    user.window.keeper.faults.raised.connect(faults.append)
    monkeypatch.setattr(threading, "excepthook", faults.append)

    def watch_collections(*_):
        if threading.current_thread() is not threading.main_thread():
            faults.append(
                "garbage was collected on a worker:\n" + "".join(traceback.format_stack())
            )

    gc.callbacks.append(watch_collections)
    text = user.session.document.text
    with (
        (tmp_path / "steps.txt").open("w", encoding="utf-8") as journal,
        capfd.disabled(),
        qtbot.captureExceptions() as raised,
    ):
        someone = RandomUser(user, inspector, folder, journal)
        menus = QTimer(interval=500, timeout=someone.leave_menu)
        menus.start()
        try:
            someone.clear_up(text)
            threads, scenes = threading.active_count(), len(alive(Scene))
            widgets = census()
            for step in range(1, STEPS + 1):
                faulthandler.dump_traceback_later(PATIENCE, exit=True, file=sys.__stderr__)
                someone.note(f"{step}:")
                someone.step()
                assert not faults, faults[0]
                assert not raised, "".join(traceback.format_exception(*raised[0]))
                if step % 15 == 0:
                    someone.inspect()
            someone.clear_up(text)
        finally:
            someone.note("checked:", inspector.seen)
            gc.callbacks.remove(watch_collections)
            menus.stop()
            faulthandler.cancel_dump_traceback_later()
            user.window.appearance.choose("system")  # later tests share these two
            QApplication.clipboard().clear()
    assert not faults
    assert not raised

    def no_thread_is_left():
        assert threading.active_count() <= threads, ", ".join(t.name for t in threading.enumerate())

    qtbot.waitUntil(no_thread_is_left, timeout=60_000)
    assert not [child for child in alive(subprocess.Popen) if child.poll() is None]
    assert len(user.window.findChildren(QDialog)) <= 1  # the help keeps its place when closed
    # Each panel may keep the last scene that it showed, and rows that it has hidden.
    assert len(alive(Scene)) <= scenes + 8
    added = census() - widgets
    assert added.total() <= 40, str(added)
