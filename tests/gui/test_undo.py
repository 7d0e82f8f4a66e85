import threading

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from phaseplane.engine.portrait.editing import edits

LEFT = Qt.MouseButton.LeftButton


def undo_text(user):
    return user.window.commands.actions["undo"].text().replace("&", "")


def test_typing_is_undone_in_the_editor_with_the_cursor_at_the_change(user, qtbot):
    editor, before = user.window.equations.editor, user.session.document
    editor.setFocus()
    user.press("End")
    qtbot.keyClicks(editor, " + 1")
    assert undo_text(user) == "Undo Typing"
    user.press("Ctrl+End")
    user.press("Ctrl+Z")
    assert (editor.toPlainText(), editor.textCursor().position()) == (before.text, 6)
    user.press("Ctrl+Shift+Z")
    assert user.session.document.text.startswith("x' = y + 1\n")


@pytest.mark.parametrize("release", [True, False])
def test_a_slider_drag_is_one_step_even_if_cut_short(user, qtbot, release):
    row, before = user.window.parameters.rows["k"], user.session.document
    user.slide(row.slider, 0.75, release=release)
    user.press("Ctrl+Z")
    qtbot.mouseMove(row.slider, QPoint(20, 5))
    qtbot.mouseRelease(row.slider, LEFT)
    assert (user.session.document, row.slider.number) == (before, 1)
    assert user.session.history.undo_name is None
    assert user.session.history.redo_name == "Change k"


def test_undo_works_from_a_number_field(user):
    field = user.window.parameters.rows["k"].field
    user.type(field, "3")
    user.press("Ctrl+Z")
    assert (user.scene.system.parameters["k"], field.text()) == (1, "1")


def test_a_start_that_is_undone_in_mid_drag_stays_put(user, qtbot):
    user.click(1, 1)
    before, viewport = user.session.document, user.plane.viewport()
    user.drag(viewport, user.at(1, 1), user.at(2, 2), release=False)
    user.press("Ctrl+Z")
    qtbot.mouseMove(viewport, user.at(2, -2))
    qtbot.mouseRelease(viewport, LEFT, pos=user.at(2, -2))
    assert user.session.document == before
    assert (undo_text(user), user.session.history.redo_name) == ("Undo Add Start", "Move Start")


@pytest.mark.parametrize(("key", "step"), [("Return", "Undo Parameters"), ("Escape", "Undo")])
def test_a_dialog_is_one_step_or_none(user, qtbot, key, step):
    dialog = user.dialog("Ctrl+P")
    user.type(dialog.rows["k"].value, "2.5", enter=False)
    qtbot.keyClick(dialog, getattr(Qt.Key, f"Key_{key}"))
    assert undo_text(user) == step
    user.session.undo()
    assert (user.scene.system.parameters["k"], undo_text(user)) == (1, "Undo")


@pytest.mark.parametrize("text", ["x' = y; y' = -x", "x' = y; y' = -x; x in [-3, 3]; y in [-3, 3]"])
def test_undo_leaves_the_view_and_back_leaves_the_work(user, text):
    user.open(text)
    home = user.plane.ranges()
    user.click(0.5, 0.5)
    user.drag(user.plane.viewport(), user.at(-0.5, 0.5), user.at(0, -0.5))
    panned = user.plane.ranges()
    assert panned != home
    user.press("Ctrl+Z")
    assert (user.plane.ranges(), user.session.document.starts) == (panned, ())
    user.press("Ctrl+Shift+Z")
    user.press("Alt+Left")
    assert (user.plane.ranges(), len(user.session.document.starts)) == (home, 1)
    user.press("Alt+Right")
    assert user.plane.ranges() == panned


def test_a_long_text_is_not_read_on_the_windows_thread(user, monkeypatch):
    user.open("x' = y; y' = -k x\nk = 1 in [0, 4]\n" + "# padding\n" * 400)
    threads = set()
    for name in ("set_parameter", "system_of"):

        def watched(*arguments, original=getattr(edits, name), **options):  # noqa: B008
            threads.add(threading.current_thread())
            return original(*arguments, **options)

        monkeypatch.setattr(edits, name, watched)
    user.slide(user.window.parameters.rows["k"].slider, 0.0)
    user.click(0.5, 0.5)
    assert "k = 0 in" in user.session.document.text
    assert threading.main_thread() not in threads


def test_a_parameter_past_the_sixtieth_can_have_a_slider(user, qtbot):
    user.open("x' = y; y' = -x + " + " + ".join(f"a{n}" for n in range(62)))
    panel = user.window.parameters
    last = list(user.scene.system.parameters)[60]
    assert last not in panel.rows
    qtbot.keyClick(panel.others, Qt.Key.Key_Down)
    user.type(panel.rows[last].field, "7")
    assert user.scene.system.parameters[last] == 7


def test_opening_a_text_with_an_error_leaves_nothing_of_the_last_model(user, qtbot):
    user.click(1, 1)
    user.open("u' = -u +")
    assert (user.scene, undo_text(user)) == (None, "Undo")
    assert not user.plane.isVisible()
    assert not user.window.equilibria.isVisible()
    user.window.equations.editor.setFocus()
    user.press("End")
    qtbot.keyClicks(user.window.equations.editor, "1")
    assert user.scene.system.variables == ("u",)
    assert user.plane.isVisible()
    assert user.window.equilibria.isVisible()


def test_a_play_and_a_run_of_keys_are_one_step_each(user, qtbot):
    row, before = user.window.parameters.rows["k"], user.session.document
    qtbot.mouseClick(row.play, LEFT)
    qtbot.waitUntil(lambda: row.slider.number > 1.02)
    user.press("Ctrl+Z")
    assert (user.session.document, row.play.isChecked()) == (before, False)
    for _ in range(3):
        qtbot.keyClick(row.slider, Qt.Key.Key_Right)
    user.press("Ctrl+Z")
    assert (user.session.document, row.slider.number, undo_text(user)) == (before, 1, "Undo")


@pytest.mark.parametrize("on_series", [False, True])
def test_back_takes_a_whole_burst_of_the_wheel_even_at_once(user, on_series):
    view = user.window.stage.tabs.widget(0).view if on_series else user.plane
    home, where = view.ranges(), QPointF(view.viewport().rect().center())
    plain = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase)
    for _ in range(3):
        notch = QWheelEvent(where, where, QPoint(), QPoint(0, 120), *plain, False)
        QApplication.sendEvent(view.viewport(), notch)
    assert view.ranges() != home
    user.press("Alt+Left")
    assert (view.ranges(), user.session.history.can_go_back) == (home, False)


@pytest.mark.parametrize(
    ("keys", "step"),
    [
        ("Ctrl+F", "Undo Fill"),
        ("Ctrl+Shift+K", "Undo Clear Trajectories"),
        ("Ctrl+1", "Undo Hide Field"),
    ],
)
def test_a_command_is_one_named_step(user, keys, step):
    user.click(1, 1)
    user.click(2, 1)
    before = user.session.document
    user.press(keys)
    assert undo_text(user) == step
    user.press("Ctrl+Z")
    assert user.scene.document == before


def test_the_hint_suits_the_view_in_space(user, qtbot):
    user.open("x' = y; y' = -x; z' = -z")
    assert user.window.stage.hint.text.text().startswith("Click the plane")
    qtbot.mouseClick(user.window.stage.axes.space, LEFT)
    assert user.scene.document.view.depth is not None
    assert user.window.stage.hint.text.text().startswith("Drag the picture")
