import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication


@pytest.fixture
def dialog(user):
    user.open("# Spring\nx' = y; y' = -x - y/4; x(0) = 1")
    yield user.dialog("Ctrl+E")
    QGuiApplication.clipboard().clear()


@pytest.fixture
def press(qtbot, user):
    def press(button, path=None):
        qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        if path is not None:
            user.name_file(path)
        assert user.session.exporter.wait_until_idle()

    return press


def enter(qtbot, box, text):
    box.setFocus()
    box.selectAll()
    qtbot.keyClicks(box, text)
    qtbot.keyClick(box, Qt.Key.Key_Tab)


def test_a_typed_size_reaches_the_preview_and_the_file(qtbot, user, dialog, press, tmp_path):
    press(dialog.save_button)
    qtbot.keyClick(user.file_dialog(), Qt.Key.Key_Escape)
    qtbot.keyClicks(dialog.form.unit_box, "c")
    for box, text in ((dialog.form.width_box, "10"), (dialog.form.height_box, "10")):
        enter(qtbot, box, text)
    assert user.session.exporter.wait_until_idle()
    assert dialog.preview.image.width() == dialog.preview.image.height()
    assert dialog.form.preset_box.currentText() == "Custom"
    press(dialog.save_button, tmp_path / "spring")
    with Image.open(tmp_path / "spring.png") as image:
        assert image.size == (1181, 1181)
    assert not dialog.isVisible()
    assert user.window.status.currentMessage() == "Saved spring.png."


def test_errors_show_in_place(user, dialog, tmp_path):
    dialog.save(tmp_path / "absent" / "spring.pdf")  # as if it went after it was chosen
    assert user.session.exporter.wait_until_idle()
    assert "no folder" in dialog.message.text()
    assert dialog.isVisible()
    dialog.form.width_box.setValue(100)
    dialog.form.dpi_box.setValue(2400)
    assert "too large" in dialog.message.text()
    assert not dialog.save_button.isEnabled()


def test_the_data_and_the_clipboard(user, dialog, press, tmp_path):
    press(dialog.csv_button, tmp_path / "spring.csv")
    assert (tmp_path / "spring.csv").read_text().splitlines()[0].endswith("t,x,y")
    dialog.form.dpi_box.setValue(100)
    press(dialog.copy_button)
    assert QGuiApplication.clipboard().image().width() == 600
    dialog.reject()
    user.press("Ctrl+Shift+C")
    assert QGuiApplication.clipboard().image().width() == 1800


@pytest.mark.parametrize("included", [True, False])
def test_the_figure_carries_the_document_if_asked(qtbot, dialog, press, tmp_path, included):
    if not included:
        qtbot.keyClick(dialog.form.embed_box, Qt.Key.Key_Space)
    press(dialog.save_button, tmp_path / "spring.svg")
    assert (b"phaseplane:document" in (tmp_path / "spring.svg").read_bytes()) == included


def test_a_script(qtbot, dialog, press, tmp_path):
    qtbot.keyClicks(dialog.form.format_box, "Py")
    assert not dialog.form.embed_box.isEnabled()
    press(dialog.save_button, tmp_path / "spring")
    assert "dy_dt = -x - y / 4" in (tmp_path / "spring.py").read_text("utf-8")


def test_a_file_is_not_replaced_unasked_when_a_suffix_is_added(
    user, dialog, press, answer, tmp_path
):
    (path := tmp_path / "fig.1.png").write_text("mine")
    press(dialog.save_button, tmp_path / "fig.1")
    assert path.read_text() == "mine"
    assert "“fig.1.png” already exists" in answer("Replace")
    assert user.session.exporter.wait_until_idle()
    assert path.read_bytes().startswith(b"\x89PNG")


def test_every_file_dialog_opens_where_the_last_one_ended(user, dialog, press, tmp_path):
    press(dialog.csv_button, tmp_path / "spring.csv")
    dialog.reject()
    user.press("Ctrl+S")
    assert user.file_dialog().selectedFiles() == [(tmp_path / "Spring.phaseplane").as_posix()]
