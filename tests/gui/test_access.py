"""The window for those who use a screen reader, or the keyboard alone."""

import re
from collections import Counter

import pytest
from PySide6.QtCore import QCoreApplication, Qt
from PySide6.QtGui import QAccessible
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QDialog,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QSlider,
    QTabBar,
    QTextEdit,
    QToolButton,
    QWidget,
)

from phaseplane.gui.actions.analyse import open_fit

FIELDS = (QLineEdit, QAbstractSpinBox, QComboBox, QSlider)
VIEWS = (QAbstractItemView, QGraphicsView, QPlainTextEdit, QTextEdit, QTabBar)
MOST_LINKS = 10
TABS = ["Time series", "Bifurcations", "Solution", "Fit"]
DIALOGS = [
    "export",
    "export animation",
    "parameters",
    "add label",
    "ranges",
    "level sets",
    "isoclines",
    "measure",
    "solver options",
    "browse",
    "help",
    "about",
]


def controls(root):
    """All but the inner parts of Qt's own controls."""
    for each in root.findChildren(QWidget):
        inner = isinstance(each.parent(), (*FIELDS, QTabBar)) or isinstance(each, QHeaderView)
        inner |= each.objectName().startswith("qt_") and not isinstance(each, QTabBar)
        ours = each.window() is root.window() and not each.inherits("QTableCornerButton")
        if isinstance(each, (QAbstractButton, *FIELDS, *VIEWS)) and ours and not inner:
            yield each


def shows_words(button):
    bare = isinstance(button, QToolButton) and not button.icon().isNull()
    bare = bare and button.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonIconOnly
    return bool(button.text()) and not bare


def undescribed(root):
    faults = []
    for each in controls(root):
        worded = isinstance(each, QAbstractButton) and shows_words(each)
        spoken = QAccessible.queryAccessibleInterface(each).text(QAccessible.Text.Name)
        name = each.accessibleName() or (spoken if not isinstance(each, QComboBox) else "")
        where = f"{type(each).__name__} {name!r} in {type(each.parent()).__name__}"
        if not name:
            faults.append(f"no name: {where}")
        if not (worded or isinstance(each, VIEWS) or each.toolTip()):
            faults.append(f"no tooltip: {where}")
    return faults


def tab_round(qtbot, root, key=Qt.Key.Key_Tab):
    """The controls that Tab visits, until it is back where it began."""
    root.activateWindow()
    qtbot.waitUntil(root.isActiveWindow)
    qtbot.keyClick(root.focusWidget() or root, key)
    visited = []
    while root.focusWidget() not in visited:
        visited.append(root.focusWidget())
        for _ in range(MOST_LINKS):  # in a page of text, Tab first goes through the links
            if root.focusWidget() is visited[-1]:
                qtbot.keyClick(visited[-1], key)
    assert root.focusWidget() is visited[0], f"{root.focusWidget()} traps the focus"
    return visited


def out_of_reach(qtbot, root):
    visited = tab_round(qtbot, root)
    return [
        f"{type(each).__name__} {each.accessibleName()!r}"
        for each in controls(root)
        if each.isVisible() and each.isEnabled() and each not in visited
        if not isinstance(each, QGraphicsView)  # some plots are only to be looked at
        if not (isinstance(each, QAbstractButton) and (each.autoExclusive() or each.group()))
    ]


@pytest.mark.parametrize("tab", TABS)
def test_the_window_is_described_and_within_reach(user, qtbot, tmp_path, tab):
    user.click(1, 1)
    user.click(0, 0)
    user.window.stage.split.choose(tab)
    if tab == "Bifurcations":
        user.session.vary("k")
    if tab == "Fit":
        (tmp_path / "data.csv").write_text("t,x\n0,1\n1,0.5\n2,0.2\n")
        open_fit(user.window).fitting.load(tmp_path / "data.csv")
        qtbot.waitUntil(lambda: bool(open_fit(user.window).choices.ticks))
    assert user.session.wait_until_idle()
    QCoreApplication.processEvents()
    assert undescribed(user.window) + out_of_reach(qtbot, user.window) == []


@pytest.mark.parametrize("command", DIALOGS)
def test_each_dialog_is_described_and_within_reach(user, qtbot, command):
    user.click(1, 1)
    user.window.commands.actions[command].trigger()
    (dialog,) = [each for each in user.window.findChildren(QDialog) if each.isVisible()]
    faults = undescribed(dialog) + out_of_reach(qtbot, dialog)
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Escape)
    assert not dialog.isVisible()
    assert faults == []


def test_tab_goes_from_the_left_panel_to_the_right(user, qtbot):
    window = user.window
    user.click(1, 1)
    window.stage.split.choose("Fit")
    QCoreApplication.processEvents()
    visited = tab_round(qtbot, window)
    first = visited.index(window.equations.heading)
    parts = (window.left, window.stage.top, window.plane, window.stage.tabs, window.right)
    order = [
        next(index for index, part in enumerate(parts) if part.isAncestorOf(each))
        for each in visited[first:] + visited[:first]
    ]
    assert order == sorted(order)
    assert tab_round(qtbot, window, Qt.Key.Key_Backtab) == visited[::-1]


@pytest.mark.parametrize("command", ["export", "export animation"])
def test_enter_still_saves_after_tab_has_passed_the_other_buttons(user, qtbot, command):
    user.window.commands.actions[command].trigger()
    dialog = user.window.findChild(QDialog)
    tab_round(qtbot, dialog)
    assert dialog.save_button.isDefault()
    dialog.reject()


def test_a_plot_shows_the_focus_only_when_it_came_by_tab(user, qtbot):
    def edge():
        return user.plane.grab().toImage().pixelColor(1, 60).name()

    user.press("Ctrl+L")
    user.click(1, 1)
    assert edge() == user.plane.theme.background
    user.press("Shift+Tab")
    user.press("Tab")
    assert edge() == user.window.appearance.colours.accent


def test_no_two_commands_share_a_shortcut(user):
    actions = user.window.commands.actions.values()
    used = Counter(keys.toString() for action in actions for keys in action.shortcuts())
    assert [keys for keys, count in used.items() if count > 1] == []


def test_no_two_entries_of_a_menu_share_a_letter(user):
    bar = user.window.menuBar()
    for menu in (bar, *bar.findChildren(QMenu)):
        texts = [action.text() for action in menu.actions()]
        letters = Counter(letter.lower() for letter in re.findall(r"&(\w)", " ".join(texts)))
        assert [letter for letter, count in letters.items() if count > 1] == [], texts


def told(widget, part=QAccessible.Text.Name):
    return QAccessible.queryAccessibleInterface(widget).text(part)


def test_a_slider_tells_its_value(user):
    slider = user.window.parameters.rows["k"].slider
    assert told(slider) == "k = 1"
    slider.setFocus()
    user.press("End")
    assert told(slider) == "k = 4"


def test_the_plane_and_the_reading_are_told_in_words(user):
    user.click(1, 1)
    assert told(user.plane, QAccessible.Text.Description).startswith(
        "y from −3 to 3, against x from −3 to 3. "
        "Equilibria found: stable spiral at (0, 0). Trajectories: 1."
    )
    assert told(user.window.reading.heading, QAccessible.Text.Description).startswith("x′ = y; ")


def test_labels_tell_their_own_words(user):
    user.open("x' = -k x; y' = -y; k = 2; half = k/2")
    user.click(0, 0)
    assert told(user.window.parameters.readouts) == "half = 1"
    assert "Eigenvalues" in told(user.window.equilibria.details.numbers)


def test_errors_and_passing_messages_are_spoken(user, qtbot, heard):
    user.type(user.window.trajectories.entry, "1, 2, 3")
    assert heard == [user.window.trajectories.message.text()]
    user.window.commands.actions["recover"].trigger()
    assert heard[1:] == ["There is no unsaved work to recover."]
    user.type(user.window.equations.editor, "x' = (", enter=False)
    qtbot.waitUntil(lambda: heard[-1].startswith("Line 1: "))


def test_the_gallery_is_searched_and_opened_by_the_keys(user, qtbot):
    dialog = user.dialog("Ctrl+G")
    user.type(dialog.search, "logistic", enter=False)
    first = dialog.list.currentItem().text()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Right):
        qtbot.keyClick(dialog.focusWidget(), key)
    second = dialog.list.currentItem().text()
    qtbot.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    assert first != second == user.scene.system.title
