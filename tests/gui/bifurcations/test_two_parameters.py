import pytest
from PySide6.QtCore import Qt

from phaseplane import engine

LEFT = Qt.MouseButton.LeftButton
CUSP = "x' = a + (b - 1/4) x - x^3; y' = -y; a = 0.5 in [-1, 1]; b = 0.5; x in [-2, 2]"


@pytest.fixture
def panel(qtbot, user):
    user.open(CUSP)
    user.session.vary("a")
    assert user.scene.document.diagram.parameter == "a"
    panel = user.window.stage.split.panels["Bifurcations"].panel
    qtbot.waitUntil(panel.choosers.second.isVisible)
    qtbot.keyClick(panel.choosers.second, Qt.Key.Key_Down)
    assert user.scene.document.diagram.second == "b"
    qtbot.waitUntil(lambda: panel.finished, timeout=60_000)
    return panel


def at(view, x, y):
    return view.to_widget(x, y).toPoint()


def test_dragging_the_point_moves_both_sliders_in_one_step(user, panel):
    view, plane = panel.two_parameters.view, panel.two_parameters.grower.plane
    assert len(user.scene.analysis.equilibria) == 1
    user.drag(view.viewport(), at(view, 0.5, 0.5), at(view, 0.0, 0.9))
    assert dict(user.scene.system.parameters) == pytest.approx({"a": 0, "b": 0.9}, abs=0.02)
    assert len(user.scene.analysis.equilibria) == 3
    assert user.session.document.adjusted == {}
    assert panel.two_parameters.grower.plane is plane
    user.press("Ctrl+Z")
    assert dict(user.scene.system.parameters) == {"a": 0.5, "b": 0.5}
    assert user.session.document.diagram.second == "b"


def test_clicking_the_cusp_goes_there(qtbot, user, panel):
    view = panel.two_parameters.view
    assert user.rows(panel.two_parameters.list)[0].startswith("Cusp at a = 0, b = 0.25\n")
    qtbot.mouseClick(view.viewport(), LEFT, pos=at(view, 0.01, 0.26))
    assert dict(user.scene.system.parameters) == {"a": 0, "b": 0.25}


def test_an_exported_figure_opens_with_the_plane(qtbot, user, panel, tmp_path):
    path = tmp_path / "plane.svg"
    qtbot.mouseClick(panel.export_button, LEFT)
    user.name_file(path)
    qtbot.waitUntil(path.exists, timeout=30_000)
    choice = engine.load_document(path).diagram
    assert (choice.parameter, choice.second) == ("a", "b")
