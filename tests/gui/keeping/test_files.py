import pytest
from PySide6.QtCore import QCoreApplication, QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent

from phaseplane.engine.files.documents import save
from phaseplane.engine.files.models import open_file
from phaseplane.engine.portrait.editing.document import Document
from phaseplane.gui.keeping.opening import open_path


@pytest.fixture
def saved(user, tmp_path):
    path = tmp_path / "mine.phaseplane"
    user.press("Ctrl+S")
    user.name_file(tmp_path / "mine")
    user.click(1, 1)
    return path


def test_save_clears_the_mark_and_writes_back(user, saved):
    assert user.window.isWindowModified()
    user.press("Ctrl+S")
    assert not user.window.isWindowModified()
    assert "mine.phaseplane" in user.window.windowTitle()
    assert open_file(saved).document.starts == user.session.document.starts != ()
    assert user.window.keeper.settings.recent() == [saved]


def test_a_panned_example_closes_without_a_question(user):
    before = user.session.document.view
    user.drag(user.plane.viewport(), user.at(2, 2), user.at(1, 1))
    assert user.session.document.view != before
    assert user.window.close()


@pytest.mark.parametrize("action", ["new", "quit", "gallery pendulum"])
def test_cancel_keeps_the_work(user, answer, action):
    user.click(1, 1)
    before = user.session.document
    user.window.commands.actions[action].trigger()
    answer("Cancel")
    assert user.session.document == before
    assert user.window.isVisible()


def test_closing_saves_and_then_closes(user, saved, answer, qtbot):
    assert not user.window.close()
    answer("Save")
    qtbot.waitUntil(user.window.isHidden)
    assert len(open_file(saved).document.starts) == 1


def test_a_failed_save_says_why_and_replaces_nothing(user, saved, answer):
    saved.unlink()
    saved.parent.rmdir()
    user.press("Ctrl+N")
    answer("Save")
    assert "there is no folder" in answer("Cancel")
    assert len(user.session.document.starts) == 1
    assert user.window.isWindowModified()


def test_a_file_changed_on_disk_is_replaced_only_when_asked(user, saved, answer):
    save(Document("u' = 1"), saved)
    user.press("Ctrl+S")
    assert open_file(saved).document.text == "u' = 1"
    assert "changed on disk" in answer("Replace")
    assert open_file(saved).document.text == user.session.document.text


def test_reopening_the_file_just_saved_shows_what_was_saved(user, saved, answer):
    open_path(user.window, saved)
    answer("Save")
    assert len(user.session.document.starts) == 1


@pytest.mark.parametrize("content", ['format = "phaseplane"\nversion = 999\n', "format = [", None])
def test_a_file_that_will_not_open_leaves_the_work(user, saved, answer, content):
    other = saved.with_name("other.phaseplane")
    if content:
        other.write_text(content)
    open_path(user.window, other)
    assert "could not be opened" in answer("Close")
    assert user.window.keeper.work.origin.path == saved


def test_a_model_text_is_never_written_over(user, tmp_path):
    path = tmp_path / "decay.txt"
    path.write_text("u' = -u", encoding="utf-16")
    user.press("Ctrl+O")
    user.name_file(path)
    assert user.scene.system.variables == ("u",)
    user.press("Ctrl+S")
    user.name_file(tmp_path / "fresh.txt")
    assert path.read_text(encoding="utf-16") == "u' = -u"
    assert open_file(tmp_path / "fresh.txt.phaseplane").document.text == "u' = -u"


def test_a_file_dropped_on_the_editor_asks_and_opens(user, tmp_path, answer, prompts, qtbot):
    user.click(1, 1)
    (tmp_path / "decay.txt").write_text("u' = -u")
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(tmp_path / "decay.txt")])
    place = user.window.equations.editor.mapTo(user.window, QPoint(20, 20))
    held = (Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(place.toPointF(), Qt.DropAction.CopyAction, data, *held)
        QCoreApplication.sendEvent(user.window.windowHandle(), event)
    qtbot.waitUntil(lambda: bool(prompts()))
    answer("Don't Save")
    assert user.session.document.text == "u' = -u"


def test_a_recent_file_opens_from_the_menu(user, saved, answer):
    user.press("Ctrl+N")
    answer("Save")
    assert user.session.document.starts == ()
    menu = user.window.commands.menus["Open Recent"]
    menu.aboutToShow.emit()
    menu.actions()[0].trigger()
    assert len(user.session.document.starts) == 1
    assert not user.window.isWindowModified()


def test_a_gallery_offers_its_systems_and_an_import_shows_its_notes(
    user, tmp_path, answer, prompts
):
    def system(name, rate):
        return f"{name}\nx\ny\ny\n{rate}\n" + "\n" * 8 + "arrows\n20\n-1\n1\n-1\n1\n"

    path = tmp_path / "course.ppg"
    path.write_text(system("spring", "-x") + system("saddle", "x") + system("broken", "x+("))
    open_path(user.window, path)
    assert prompts()[0].body.count() == 2
    user.qtbot.keyClick(prompts()[0].body, Qt.Key.Key_Down)
    answer("Open")
    notes = user.window.stage.notes
    assert notes.isVisible()
    assert "left out" in notes.text.text()
    assert not prompts()
    user.qtbot.mouseClick(notes.close_button, Qt.MouseButton.LeftButton)
    assert not notes.isVisible()
    assert user.scene.system.title == "saddle"
    assert not user.window.keeper.work.origin.native
