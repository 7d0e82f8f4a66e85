import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication
from PySide6.QtWidgets import QApplication

from phaseplane.gui.session import Selection


def start_of(user, index=0):
    values = user.scene.trajectories[index].start.values
    return values["x"], values["y"]


def test_a_click_starts_a_trajectory_that_can_be_dragged_and_deleted(user):
    user.click(2, 1)
    assert start_of(user) == pytest.approx((2, 1), abs=0.03)
    assert "settles" in user.scene.trajectories[0].forwards
    user.drag(user.plane.viewport(), user.at(2, 1), user.at(-1, 2))
    assert start_of(user) == pytest.approx((-1, 2), abs=0.03)
    assert user.scene.ranges["x"] == (-3, 3)
    user.press("Del")
    assert len(user.scene.trajectories) == 0


def test_a_row_that_has_outlived_its_trajectory_selects_nothing(user, qtbot):
    user.click(2, 1)
    rows = user.window.trajectories.list
    user.session.scene_paced.disconnect(user.window.trajectories._show)  # as between paced frames
    user.press("Del")
    qtbot.mouseClick(rows.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(30, 8))
    assert (len(user.scene.trajectories), user.session.selection) == (0, None)


def test_a_double_click_starts_only_one(user, qtbot):
    for _ in range(2):
        qtbot.mouseClick(user.plane.viewport(), Qt.MouseButton.LeftButton, pos=user.at(1, 1))
    assert len(user.scene.trajectories) == 1


def test_shift_drag_starts_a_row(user):
    shift = Qt.KeyboardModifier.ShiftModifier
    user.drag(user.plane.viewport(), user.at(-2, 2), user.at(2, 2), shift)
    starts = np.array([start_of(user, index) for index in range(len(user.scene.trajectories))])
    assert len(starts) > 5
    assert starts[:, 0] == pytest.approx(np.linspace(-2, 2, len(starts)), abs=0.03)


def test_dragging_empty_space_pans_and_fit_returns(user):
    user.drag(user.plane.viewport(), user.at(2, 2), user.at(1, 2))
    assert user.scene.ranges["x"] == pytest.approx((-2, 4), abs=0.03)
    assert len(user.scene.trajectories) == 0
    user.press("Ctrl+0")
    assert user.plane.ranges()[0] == (-3, 3)


def test_fill_and_clear(user, qtbot):
    buttons = user.window.stage.buttons
    qtbot.mouseClick(buttons["fill"], Qt.MouseButton.LeftButton)
    assert len(user.scene.trajectories) > 3
    qtbot.mouseClick(buttons["clear"], Qt.MouseButton.LeftButton)
    assert len(user.scene.trajectories) == 0


def test_clicking_an_equilibrium_shows_its_eigenvalues(user):
    user.click(0, 0)
    assert user.session.selection == Selection("equilibrium", 0)
    # The roots of λ² + λ/2 + 1.
    assert "−0.25 ± 0.9682" in user.window.equilibria.details.numbers.text().replace("\xa0", " ")
    assert len(user.scene.trajectories) == 0


def test_the_cursor_links_the_plane_and_the_series_both_ways(user, qtbot):
    user.open("x' = y; y' = -x; x(0) = 2; x in [-3, 3]; y in [-3, 3]; t in [0, 6]")
    qtbot.mouseMove(user.plane.viewport(), user.at(2 * np.cos(1), -2 * np.sin(1)))
    assert user.session.wait_until_idle()
    assert user.session.cursor % (2 * np.pi) == pytest.approx(1, abs=0.03)
    assert "x = 1.0" in user.window.status.position.text()
    series = user.window.stage.tabs.widget(0).view
    qtbot.mouseMove(series.viewport(), series.to_widget(4, 0).toPoint())
    assert user.session.cursor == pytest.approx(4, abs=0.03)


def test_the_context_menu_copies_recolours_and_removes(user):
    user.click(2, 1)
    viewport, place = user.plane.viewport(), user.at(2, 1)
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, place, viewport.mapToGlobal(place))
    QApplication.sendEvent(viewport, event)
    menu = QApplication.activePopupWidget()
    remove, colours, copy = menu.actions()[1:4]
    copy.trigger()
    assert "x,y" in QGuiApplication.clipboard().text().splitlines()[0]
    colours.menu().actions()[2].trigger()
    assert user.scene.trajectories[0].start.colour == 2
    remove.trigger()
    menu.close()
    assert len(user.scene.trajectories) == 0


@pytest.mark.parametrize("text", ["1/2, -1", "(0.5, -1)", "y = -1, x = 0.5"])
def test_a_start_can_be_typed(user, text):
    user.type(user.window.trajectories.entry, text)
    assert start_of(user) == (0.5, -1)


def test_a_wrong_start_is_explained(user):
    user.type(user.window.trajectories.entry, "z = 1")
    assert "not a variable" in user.window.trajectories.message.text()
    assert len(user.scene.trajectories) == 0


def test_each_dimension_gets_its_own_controls(user, qtbot):
    stage = user.window.stage
    extras = (stage.plane.phase_line, stage.axes, stage.time)
    assert [each.isVisible() for each in extras] == [False, False, False]
    user.open("x' = (x-3)(x-5)")
    assert [each.isVisible() for each in extras] == [True, False, False]
    user.open("x' = -x; y' = -y; z' = -z")
    assert [each.isVisible() for each in extras] == [False, True, False]
    qtbot.keyClick(stage.axes.up, Qt.Key.Key_Down)
    assert user.scene.axes == ("x", "z")
    user.open("x' = y; y' = -x + cos t; t in [0, 10]")
    assert [each.isVisible() for each in extras] == [False, False, True]
    user.slide(stage.time.slider, 0.5)
    assert user.scene.time == pytest.approx(5, abs=0.05)
    assert "None are claimed" in user.window.equilibria.note.text()


def test_a_selected_saddle_shows_its_eigenvectors(user):
    user.open("x' = y; y' = x; x in [-2, 2]; y in [-2, 2]")
    shown = []
    user.plane.set_overlay = shown.extend
    user.click(0, 0)
    ends = [each.points[0] for each in shown if each.role == "eigenvector"]
    assert {round(y / x, 6) for x, y in ends} == {-1, 1}
