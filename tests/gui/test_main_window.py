from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QStyleHints
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit, QSlider

from phaseplane.gui.main_window import MENUS


def test_the_plane_dominates_a_small_screen_and_panels_fold_away(user, qtbot):
    assert user.window.minimumSizeHint().width() <= 1024
    assert user.window.minimumSizeHint().height() <= 700
    width = user.plane.width()
    assert width > user.window.left.width() + user.window.right.width()
    user.press("F7")
    user.press("F9")
    qtbot.waitUntil(lambda: user.plane.width() == user.window.width())


def test_a_shortcut_switches_a_layer_and_its_button(user):
    user.press("Ctrl+2")
    assert not user.window.stage.buttons["nullclines"].isChecked()
    assert all(item.role != "nullcline" for item in user.plane.plot.items)


def test_the_theme_reaches_the_window_and_the_plots(user):
    for name, dark in (("dark theme", True), ("light theme", False)):
        user.window.commands.actions[name].trigger()
        assert user.plane.theme.dark == dark
        assert (user.window.palette().window().color().lightness() < 128) == dark


def test_no_two_actions_share_a_name_or_a_shortcut():
    actions = [action for menu in MENUS for action in menu.actions()]
    shortcuts = [action.shortcut for action in actions if action.shortcut]
    assert len({action.name for action in actions}) == len(actions)
    assert len(set(shortcuts)) == len(shortcuts)


def test_controls_have_names_and_tooltips(user):
    for kind in (QAbstractButton, QComboBox, QLineEdit, QSlider):
        controls = [each for each in user.window.findChildren(kind) if each.isVisible()]
        assert all(each.accessibleName() and each.toolTip() for each in controls)


def test_the_theme_follows_the_system_until_one_is_chosen(user, monkeypatch):
    def switch(scheme):
        monkeypatch.setattr(QStyleHints, "colorScheme", lambda _: scheme)
        QGuiApplication.styleHints().colorSchemeChanged.emit(scheme)
        return user.plane.theme.dark, user.window.palette().window().color().lightness() < 128

    actions = user.window.commands.actions
    actions["light theme"].trigger()
    assert switch(Qt.ColorScheme.Dark) == (False, False)
    actions["system theme"].trigger()
    assert user.plane.theme.dark
    assert switch(Qt.ColorScheme.Light) == (False, False)
    assert switch(Qt.ColorScheme.Dark) == (True, True)
    assert switch(Qt.ColorScheme.Unknown) == (False, False)
