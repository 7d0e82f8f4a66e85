import subprocess

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.study.worked import runner
from phaseplane.engine.study.worked.content import Offer, Report, Section, say, show

LEFT = Qt.MouseButton.LeftButton
LONG = " + ".join(f"a_{{{n}}}" for n in range(40))
SCALED = "u' = u(1 - u)"


@pytest.fixture
def asked(monkeypatch):
    """Stands in for the algebra, and lists the questions put to it."""
    questions = []

    def work_out(system, *, infected, cancel):
        questions.append((dict(system.parameters), infected))
        first = Section("One", (show(r"\frac{k}{2}"), Offer("Open it", SCALED)))
        yield Report("Spring", (first,), working_on="Two")
        second = Section("Two", (*(say("Words."),) * 40, show(LONG), show("x^2")))
        yield Report("Spring", (first, second), infected=infected or ())

    monkeypatch.setattr(runner, "work_out", work_out)
    return questions


def opened(user):
    user.press("Ctrl+Shift+W")
    return user.window.stage.split.panels["Solution"].panel


def wait(user, panel):
    user.qtbot.waitUntil(lambda: panel.finished, timeout=90_000)
    return panel


@pytest.fixture
def panel(user, asked):
    return wait(user, opened(user))


def test_a_click_copies_a_formula(user, panel):
    box = panel.sheet.stops[0].box
    user.qtbot.mouseClick(panel.sheet, LEFT, pos=box.center().toPoint())
    assert QGuiApplication.clipboard().text() == r"\frac{k}{2}"
    assert panel.progress.text() == "Copied as LaTeX."
    assert any(line.figure for line in panel.sheet.typeset.lines)


def test_a_drag_dims_the_page_and_is_answered_once_in_the_same_place(user, panel, asked):
    bar = panel.page.verticalScrollBar()
    bar.setValue(500)
    for value in (2.0, 3.0):
        user.session.adjust("k", value)
        assert user.session.wait_until_idle()
        assert panel.sheet.stops == []
        assert panel.progress.text().startswith("Out of date")
    user.session.release()
    wait(user, panel)
    assert [values["k"] for values, _ in asked] == [1.0, 3.0]
    assert bar.value() == 500


def test_a_hidden_tab_waits_until_it_is_seen(user, panel, asked):
    user.window.stage.split.choose("Time series")
    user.open("x' = -c x; y' = x; c = 5")
    user.qtbot.wait(600)
    assert len(asked) == 1
    wait(user, opened(user))
    assert asked[-1] == ({"c": 5.0}, None)


def test_an_offer_opens_through_the_guard_for_unsaved_work(user, panel, prompts):
    user.session.edit(edits.settle(edits.adjust(user.session.document, "k", 2.0)))
    user.qtbot.mouseClick(wait(user, panel).sheet.buttons[0], LEFT)
    assert user.session.document.text != SCALED
    (prompt,) = prompts()
    discard = next(button for words, button in prompt.buttons.items() if words.startswith("D"))
    user.qtbot.mouseClick(discard, LEFT)
    assert user.session.document.text == SCALED


def test_the_infected_variables_can_be_chosen(user, panel, asked):
    menu = panel.choices
    menu.popup(panel.mapToGlobal(panel.rect().center()))
    user.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(menu.actions()[1]).center())
    wait(user, panel)
    assert asked[-1][1] == ("y",)
    assert panel.infected.text().startswith("Infected: y")


def test_the_file_menu_exports_without_the_tab_being_open(user, asked, tmp_path):
    user.window.commands.actions["export solution"].trigger()
    dialog = user.window.findChild(QFileDialog)
    dialog.setDirectory(str(tmp_path))
    user.type(dialog.focusWidget(), "work.md")
    user.qtbot.waitUntil((tmp_path / "work-portrait.svg").exists, timeout=60_000)
    assert r"\frac{k}{2}" in (tmp_path / "work.md").read_text(encoding="utf-8")


def test_quitting_in_mid_computation_leaves_no_child(user, monkeypatch):
    children, start = [], subprocess.Popen

    def recorded(command, **options):
        children.append(start(command, **options))
        return children[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    opened(user)
    user.qtbot.waitUntil(lambda: any("-P" in child.args for child in children), timeout=30_000)
    assert user.session.shutdown(timeout=60)
    assert all(child.poll() is not None for child in children)


def test_another_model_starts_on_a_clean_page(user, panel):
    panel.page.verticalScrollBar().setValue(500)
    user.session.edit(edits.with_text(user.session.document, SCALED))
    assert panel.sheet.typeset is None
    assert wait(user, panel).page.verticalScrollBar().value() == 0


def test_the_keys_choose_a_formula_and_copy_it(user, panel, heard):
    copied = []
    for keys in ("Right", "Right", "Right", "Right", "Left"):
        user.press(keys)
        user.press("Return" if keys == "Right" else "Ctrl+C")
        copied.append(QGuiApplication.clipboard().text())
    assert copied[:2] == [r"\frac{k}{2}", LONG]
    assert copied[2] == "x^2"
    assert len(panel.sheet.stops[1].parts) > 1
    assert panel.sheet.visibleRegion().contains(panel.sheet.stops[2].box.center().toPoint())
    assert heard[:2] == ["Spring 1. One k/2", "Copied as LaTeX."]


def test_after_scrolling_the_keys_begin_with_what_is_in_sight(user, panel):
    for keys in ("Right", "End", "Home", "Left"):
        user.press(keys)
    assert panel.sheet.chosen == 0
    panel.page.verticalScrollBar().setValue(round(panel.sheet.stops[2].box.top()) + 4)
    user.press("Right")
    assert panel.sheet.stops[panel.sheet.chosen].latex == "x^2"


def test_a_presentation_enlarges_the_page(user, panel):
    usual = panel.sheet.stops[0].box.height()
    for keys in ("F5", "Ctrl+Shift+W"):
        user.press(keys)
    assert user.window.isFullScreen()
    assert wait(user, panel).sheet.stops[0].box.height() > 1.3 * usual
    user.press("Esc")
    assert wait(user, panel).sheet.stops[0].box.height() == pytest.approx(usual)
