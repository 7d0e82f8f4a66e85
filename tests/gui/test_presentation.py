import pytest
from PySide6.QtCore import QCoreApplication, Qt

from phaseplane.gui.keeping.settings import Settings
from phaseplane.gui.presentation import NEED_PANELS


def layout_of(window):
    QCoreApplication.processEvents()
    row = window.parameters.rows["k"]
    parts = [window.menuBar(), window.status, window.left, window.right, window.reading]
    parts += [window.equations, window.stage.tabs, window.plane, row.slider, row.field, row.play]
    return window.size(), [part.geometry() if part.isVisible() else None for part in parts]


@pytest.mark.parametrize(("enter", "leave"), [("F5", "Esc"), ("F11", "F11")])
@pytest.mark.parametrize("first", ["Ctrl+L", "F7", "F9", "Shift+F8"])
def test_the_layout_comes_back_exactly(user, qtbot, first, enter, leave):
    window = user.window
    user.press(first)
    qtbot.wait(20)
    before = layout_of(window)
    user.press(enter)
    assert window.isFullScreen()
    assert user.plane.isVisible()
    assert window.parameters.rows["k"].slider.isVisible()
    others = (window.menuBar(), window.equations, window.reading, window.right, window.stage.tabs)
    assert not any(part.isVisible() for part in others)
    assert user.plane.theme.scale >= 1.5
    user.press(leave)
    assert user.plane.theme.scale == 1
    qtbot.waitUntil(lambda: layout_of(window) == before)


def test_the_mouse_and_the_shortcuts_still_work(user):
    user.press("F5")
    user.click(1, 1)
    assert len(user.session.document.starts) == 1
    user.slide(user.window.parameters.rows["k"].slider, 0.5)
    assert user.scene.system.parameters["k"] == pytest.approx(2, abs=0.05)
    user.press("Ctrl+Z")
    assert user.scene.system.parameters["k"] == 1
    assert not user.window.reading.isVisible()


def test_it_follows_the_model_and_shows_its_title_as_text(user, qtbot):
    user.press("F5")
    user.open("# <b>Decay</b>\nx' = -x")
    presentation = user.window.presentation
    assert presentation.title.text() == "<b>Decay</b>"
    assert not user.window.left.isVisible()
    qtbot.mouseClick(presentation.exit, Qt.MouseButton.LeftButton)
    assert user.window.equations.isVisible()


def test_escape_first_calls_off_a_zoom_box(user):
    for keys in ("F5", "Ctrl+B", "Esc"):
        user.press(keys)
    assert user.window.isFullScreen()


def test_what_needs_a_hidden_panel_ends_it(user):
    assert user.window.commands.actions.keys() >= NEED_PANELS
    user.press("F5")
    user.press("Ctrl+L")
    assert not user.window.isFullScreen()
    assert user.window.equations.editor.isVisible()
    user.press("F5")
    user.open("x' = (")
    assert user.window.equations.editor.isVisible()


def test_closing_in_it_remembers_the_layout_from_before(user):
    geometry = bytes(user.window.saveGeometry().data()).hex()
    user.press("F5")
    user.window.keeper.leave()
    settings = Settings()
    assert settings.get("geometry", "") == geometry
    assert settings.get("right", False)
    assert settings.get("lower", False)


def test_the_tabs_are_enlarged_too(user):
    bar = user.window.stage.tabs.tabBar()
    usual = bar.fontMetrics().height()
    for keys in ("F5", "F8"):
        user.press(keys)
    assert bar.isVisible()
    assert bar.fontMetrics().height() > 1.3 * usual
    user.press("Esc")
    assert bar.fontMetrics().height() == usual


def test_the_title_strip_follows_the_theme(user):
    user.press("F5")
    strip = user.window.presentation.title.parent().parent()
    for mode in ("dark", "system"):
        user.window.appearance.choose(mode)
        assert (
            strip.grab().toImage().pixelColor(2, 2).name() == user.window.appearance.colours.panel
        )
