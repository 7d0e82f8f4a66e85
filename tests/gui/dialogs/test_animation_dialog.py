import pytest
from PIL import Image
from PySide6.QtCore import Qt

from phaseplane.gui.dialogs.animation import AnimationDialog

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def dialog(user):
    dialog = AnimationDialog(user.session, user.window)
    dialog.show()
    yield dialog
    dialog.done(0)


def test_the_sliders_range_is_swept_into_a_file(qtbot, user, dialog, tmp_path):
    assert (dialog.low.text(), dialog.high.text()) == ("0", "4")
    user.type(dialog.frames, "3", enter=False)
    with qtbot.waitSignal(dialog.accepted, timeout=60_000):
        qtbot.mouseClick(dialog.save_button, LEFT)
        user.name_file(tmp_path / "k")
    with Image.open(tmp_path / "k.gif") as gif:
        assert (gif.size, gif.n_frames) == ((960, 640), 4)


def test_cancel_stops_the_work_and_keeps_the_dialog(qtbot, user, dialog, tmp_path):
    qtbot.mouseClick(dialog.save_button, LEFT)
    user.name_file(tmp_path / "k")
    qtbot.waitUntil(lambda: dialog.progress.value() > 0, timeout=60_000)
    qtbot.mouseClick(dialog.cancel_button, LEFT)
    assert dialog.isVisible()
    assert dialog.save_button.isEnabled()
    assert not list(tmp_path.glob("*.gif"))


def test_an_empty_range_is_explained(qtbot, user, dialog):
    user.type(dialog.low, "5", enter=False)
    qtbot.mouseClick(dialog.save_button, LEFT)
    assert dialog.message.text() == "k must run from a lower number to a higher."
