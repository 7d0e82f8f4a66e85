from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox

from phaseplane.gui.panels.trajectory_menu import trajectory_menu

DECAY = "x' = -k x\nk = 1 in [0, 4]\nx(0) = [8, 2]"


def test_a_measurement_from_the_keyboard_to_its_removal(user):
    user.open(DECAY)
    panel = user.window.measurements
    assert not panel.isVisible()
    assert user.measure("First", "x = x(0)/2") == "t = 0.693147: first time that x = x(0)/2"
    user.type(user.window.parameters.rows["k"].field, "2")
    assert user.rows(panel.list)[0].startswith("t = 0.346574")
    user.qtbot.mouseClick(panel.list.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(40, 10))
    panel.list.setFocus()
    user.press("Del")
    assert not panel.isVisible()
    assert len(user.scene.trajectories) == 2
    user.press("Ctrl+Z")
    assert len(user.rows(panel.list)) == 1


def test_the_context_menu_measures_its_own_trajectory_and_cancel_leaves_nothing(user):
    user.open(DECAY)
    menu = trajectory_menu(user.session, user.window.appearance, ~1, user.window.trajectories)
    menu.actions()[0].trigger()
    dialog = user.window.findChild(QDialog)
    user.type(dialog.time, "0", enter=False)
    assert dialog.answer.text() == "x(0) = 2"
    user.type(dialog.text, "x + <b>", enter=False)
    assert dialog.message.property("tone") == "error"
    assert not dialog.buttons.button(QDialogButtonBox.StandardButton.Ok).isEnabled()
    user.qtbot.keyClick(dialog, Qt.Key.Key_Escape)
    assert user.scene.document.measurements == ()
    assert user.session.history.undo_name is None
