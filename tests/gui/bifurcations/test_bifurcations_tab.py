import threading

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialog

from phaseplane.engine.analysis.bifurcation.diagram import grow_diagram
from phaseplane.engine.files.models import open_file
from phaseplane.engine.portrait.editing.document import Document, Varying
from phaseplane.gui.bifurcations import growing

LEFT = Qt.MouseButton.LeftButton
# The fold is at H = 25r², N = 50r.
HARVEST = "N' = rN - 0.01N^2 - H\nH = 75 in [0, 150]\nr = 2 in [1, 3]\nN in [0, 200]"
FOLD = "x' = a + 1 - b - x^2\ny' = 2x - y\na = 1 in [-1, 2]\nb = 1\nx in [-2, 2]; y in [-4, 4]"


def panel_of(user):
    return user.window.stage.split.panels["Bifurcations"].panel


def settled(user):
    assert user.session.wait_until_idle()
    panel = panel_of(user)
    user.qtbot.waitUntil(lambda: panel.finished, timeout=120_000)
    return panel


def varied(user, text, name):
    user.open(text)
    user.qtbot.mouseClick(user.window.parameters.rows[name].vary, LEFT)
    return settled(user)


def titles(user):
    return [text.partition("\n")[0] for text in user.rows(panel_of(user).list)]


def at(panel, x, y):
    return panel.view.to_widget(x, y).toPoint()


def test_one_click_on_a_slider_gives_the_diagram_and_its_ticks(user):
    panel = varied(user, HARVEST, "H")
    assert panel.view.isVisible()
    assert panel.view.ranges()[0] == (0, 150)
    assert titles(user) == ["Fold at H = 100"]
    rows = user.window.parameters.rows
    assert (rows["H"].slider.ticks, rows["r"].slider.ticks) == (pytest.approx((100,)), ())
    user.press("Ctrl+Z")
    assert (user.session.diagram, rows["H"].slider.ticks) == (None, ())
    assert set(panel.picks) == {"r", "H"}


def test_the_tab_offers_the_parameters_and_a_default_range_stays_put(user):
    user.open("x' = a - x^2 + 0b\na = 1")
    user.press("Ctrl+Shift+B")
    user.qtbot.mouseClick(panel_of(user).picks["a"], LEFT)
    settled(user)
    diagram = user.session.diagram
    user.type(user.window.parameters.rows["a"].field, "0.1")
    assert user.session.diagram is diagram
    assert "a = 0.1 in [0, 2]" in user.session.document.text


def test_a_click_on_a_parameter_that_has_just_gone_is_answered_in_words(user):
    user.open(HARVEST)
    user.press("Ctrl+Shift+B")
    said = []
    user.session.announced.connect(said.append)
    user.session.edit(Document("x' = 1 - x"))
    user.qtbot.mouseClick(panel_of(user).picks["H"], LEFT)
    assert user.session.wait_until_idle()
    user.session.vary("H")  # as a click does between the reading and the picture
    assert said == ["the model has no parameter “H”"] * 2
    assert user.scene.document.diagram is None


def test_dragging_the_line_moves_the_slider_and_the_portrait_in_one_step(user):
    panel = varied(user, HARVEST, "H")
    diagram, viewport = user.session.diagram, panel.view.viewport()
    user.drag(viewport, at(panel, 75, 110), at(panel, 120, 110), release=False)
    moved = user.window.parameters.rows["H"].slider.number
    assert moved == user.scene.system.parameters["H"] == pytest.approx(120, abs=0.5)
    assert user.scene.analysis.equilibria == ()
    user.qtbot.mouseRelease(viewport, LEFT, pos=at(panel, 120, 110))
    assert user.scene.system.text == HARVEST.replace("75", f"{moved:g}")
    user.press("Ctrl+Z")
    assert user.session.document.text == HARVEST
    user.slide(user.window.parameters.rows["H"].slider, 0.2)
    assert user.session.diagram is diagram


@pytest.mark.parametrize("where", ["mark", "list", "keys"])
def test_a_special_point_is_jumped_to_exactly(user, where):
    panel = varied(user, HARVEST, "H")
    if where == "mark":
        user.qtbot.mouseClick(panel.view.viewport(), LEFT, pos=at(panel, 100, 100) + QPoint(5, 2))
    elif where == "list":
        user.qtbot.mouseClick(panel.list.viewport(), LEFT, pos=QPoint(30, 10))
    else:
        user.qtbot.keyClick(panel.list, Qt.Key.Key_Home)
        user.qtbot.keyClick(panel.list, Qt.Key.Key_Return)
    assert "H = 100 in" in user.scene.system.text
    assert [each.stability for each in user.scene.analysis.equilibria] == ["semi-stable"]


def test_a_jump_to_an_irrational_fold_leaves_one_double_equilibrium(user):
    panel = varied(user, "x' = a + x - x^3\na = 0 in [0, 1]\nx in [-2, 2]", "a")
    user.qtbot.mouseClick(panel.list.viewport(), LEFT, pos=QPoint(30, 10))
    assert user.scene.system.parameters["a"] == pytest.approx(2 / 27**0.5, rel=1e-14)
    found = sorted(each.stability for each in user.scene.analysis.equilibria)
    assert found == ["semi-stable", "stable"]


def test_the_menu_takes_the_slider_that_has_the_focus(user):
    user.open(HARVEST)
    user.slide(user.window.parameters.rows["r"].slider, 0.5)
    user.window.parameters.rows["r"].slider.setFocus()
    user.press("Ctrl+Shift+B")
    settled(user)
    assert titles(user) == ["Fold at r = 1.73205"]


def test_another_parameter_outdates_the_diagram_until_the_hand_rests(user):
    panel = varied(user, HARVEST, "H")
    seen = []
    user.session.diagram_changed.connect(lambda: seen.append(user.session.diagram))
    panel.grower.changed.connect(lambda: seen.append((panel.view.plot.caption, titles(user))))
    user.type(user.window.parameters.rows["r"].field, "1.2")
    assert seen[:2] == [None, ("out of date", [])]
    settled(user)
    assert titles(user) == ["Fold at H = 36"]


def test_a_hidden_tab_computes_nothing_and_leaves_no_stale_ticks(user):
    varied(user, FOLD, "a")
    user.window.stage.split.choose("Time series")
    user.type(user.window.parameters.rows["b"].field, "2")
    user.qtbot.wait(2 * growing.REST_MS)
    assert (user.session.diagram, user.window.parameters.rows["a"].slider.ticks) == (None, ())
    user.window.stage.split.choose("Bifurcations")
    settled(user)
    assert titles(user) == ["Fold at a = 1"]


def test_cancel_keeps_what_was_found_and_says_that_it_is_partial(user, monkeypatch):
    def held_back(question, cancel):
        yield next(grow_diagram(question.system, question.parameter, question.span, {}))
        while not threading.Event().wait(0.005):
            cancel.check()

    user.open(FOLD)
    with monkeypatch.context() as patch:
        patch.setattr(growing.Grower, "_grow", staticmethod(held_back))
        user.qtbot.mouseClick(user.window.parameters.rows["a"].vary, LEFT)
        user.qtbot.waitUntil(lambda: user.session.diagram is not None, timeout=120_000)
    panel = panel_of(user)
    assert panel.progress.isVisible()
    user.qtbot.mouseClick(panel.stop, LEFT)
    assert (panel.view.plot.caption, panel.status.text()) == ("partial", "Cancelled: partial")
    assert panel.view.plot.items
    user.qtbot.mouseClick(panel.again, LEFT)
    assert settled(user).view.plot.caption == ""


def test_an_exported_figure_opens_as_it_was_left(user, tmp_path):
    panel = varied(user, FOLD, "a")
    user.qtbot.keyClicks(panel.choosers.shown, "y")
    assert user.scene.document.diagram == Varying("a", "y")
    whole = panel.view.ranges()
    user.drag(panel.view.viewport(), at(panel, -0.5, 1), at(panel, -0.2, 2))
    panned = panel.view.ranges()
    assert panned != whole
    user.qtbot.mouseClick(panel.export_button, LEFT)
    dialog = next(each for each in user.window.findChildren(QDialog) if each.isVisible())
    dialog.save(tmp_path / "fold.svg")
    user.qtbot.waitUntil((tmp_path / "fold.svg").exists, timeout=60_000)

    user.open(HARVEST)
    user.window.stage.split.collapse.setChecked(True)
    user.session.open(open_file(tmp_path / "fold.svg").document)
    assert settled(user).view.isVisible()
    assert (panel.view.plot.y.label, panel.view.ranges()) == ("y", panned)
    user.qtbot.mouseClick(panel.whole, LEFT)
    assert settled(user).view.ranges() == whole


@pytest.mark.parametrize(
    ("text", "words"), [("x' = -x", "no parameter"), ("x' = a sin t - x", "depend on t")]
)
def test_the_tab_says_why_there_is_no_diagram(user, text, words):
    user.open(text)
    user.press("Ctrl+Shift+B")
    assert words in panel_of(user).message.text()
    assert panel_of(user).message.isVisible()


def test_a_log_slider_is_steered_on_a_log_axis(user):
    panel = varied(user, "x' = 1000p - 1 - x^2\np = 0.01 in [1e-5, 1] log\nx in [-9, 9]", "p")
    assert panel.view.ranges()[0] == (-5, 0)
    user.drag(panel.view.viewport(), at(panel, -2, 1), at(panel, -4, 1))
    assert user.scene.system.parameters["p"] == pytest.approx(1e-4, rel=0.05)
    user.qtbot.mouseClick(panel.view.viewport(), LEFT, pos=at(panel, -3, 0))
    assert user.scene.system.parameters["p"] == 1e-3
    user.drag(panel.view.viewport(), at(panel, -1, 3), at(panel, -2, 3))
    assert user.session.document.view.diagram_ranges["p"] == pytest.approx((1e-4, 10), rel=0.05)
    assert panel.view.ranges()[0] == pytest.approx((-4, 1), abs=0.03)
