"""Exporting a figure: what it holds, how large it is, and a preview of just that."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QWidget,
)

from phaseplane.engine.basics import InputError
from phaseplane.engine.files.atomic import write_atomically
from phaseplane.engine.files.diagram_export import exported_diagram
from phaseplane.engine.files.export import exported
from phaseplane.engine.portrait.rendering.figure import Look, figure_bytes
from phaseplane.engine.portrait.rendering.paper import FORMATS, LEAST_DPI, MOST_DPI, check_paper
from phaseplane.gui.dialogs.export_form import ExportForm
from phaseplane.gui.jobs import once
from phaseplane.gui.keeping.choosing import ask_to_save
from phaseplane.gui.keeping.work import stem_of
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import DIALOG_MARGINS, Message, column, row

_PREVIEW_PIXELS = 1300  # along the longer side
_COPIED = "The figure is on the clipboard."
_ABOUT_SCRIPTS = "The script draws a plainer picture than this, with SciPy and Matplotlib alone."


def copy_figure(session: Session) -> None:
    """Put the plane on the clipboard, at the default size."""

    def receive(png: bytes) -> None:
        _to_clipboard(png)
        session.announced.emit(_COPIED)

    assert session.scene is not None
    session.announced.emit("Copying the figure…")
    work = partial(figure_bytes, session.scene, "png", Look())
    session.scribe.submit("copy", partial(once, work), receive)


def _to_clipboard(png: bytes) -> None:
    QGuiApplication.clipboard().setImage(QImage.fromData(png))


class _Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(480, 340)
        self.setAccessibleName("Preview of the figure")

    def show_png(self, png: bytes) -> None:
        self.image = QImage.fromData(png)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            shade = self.palette().windowText().color()
            shade.setAlpha(24)
            painter.fillRect(self.rect(), shade)
            if self.image.isNull():
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Drawing the preview…")
                return
            ratio = self.devicePixelRatioF()
            room = (QSizeF(self.size()) - QSizeF(28, 28)) * ratio
            keep, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode
            shown = self.image.scaled(room.toSize(), keep, smooth.SmoothTransformation)
            shown.setDevicePixelRatio(ratio)
            sheet = QRectF(0, 0, shown.width() / ratio, shown.height() / ratio)
            sheet.moveCenter(QRectF(self.rect()).center())
            painter.drawImage(sheet.topLeft().toPoint(), shown)


class ExportDialog(QDialog):
    def __init__(self, session: Session, parent: QWidget, *, diagram_first: bool = False) -> None:
        super().__init__(parent)
        assert session.scene is not None
        self.setWindowTitle("Export")
        self._session, self._scene, self._diagram = session, session.scene, session.diagram
        self._worker = session.exporter
        self._outputting = False
        self.form = ExportForm(self._scene, self._diagram is not None)
        if self._diagram is not None and diagram_first:
            self.form.choose_diagram()
        self.preview = _Preview()
        self.message = Message()
        self._worker.failed.connect(self._fail)
        self._lay_out(self._buttons())
        self.form.changed.connect(self._refresh)
        self._refresh()

    def save(self, path: Path) -> None:
        """Writes the format that the suffix names. Any but .csv closes the dialog."""
        format = path.suffix.lower().removeprefix(".")
        work = self._figure(format, self.form.look(), embed=self.form.embed_box.isChecked())
        self._start("Saving…", work, partial(self._write, path))

    def done(self, result: int) -> None:
        self._worker.cancel("output", "preview")
        super().done(result)

    def _buttons(self) -> QDialogButtonBox:
        box = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        roles = QDialogButtonBox.ButtonRole
        self.save_button = box.addButton("&Save…", roles.AcceptRole)
        self.copy_button = box.addButton("&Copy", roles.ActionRole)
        self.csv_button = box.addButton("Save &Data…", roles.ActionRole)
        self.copy_button.setToolTip("Copy the figure to the clipboard as a picture")
        self.csv_button.setToolTip("Save the trajectories, or the diagram, as a CSV table")
        box.accepted.connect(lambda: self._ask_path(self.form.format(), (*FORMATS, "py")))
        box.rejected.connect(self.reject)
        self.csv_button.clicked.connect(lambda: self._ask_path("csv", ("csv",)))
        self.copy_button.clicked.connect(self._copy)
        return box

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        side = column(None, self.form, self.message, spacing=10)
        side.addStretch()
        top = row(None, self.preview, side, spacing=16)
        top.setStretch(0, 1)
        whole = column(self, top, buttons, spacing=12)
        whole.setStretch(0, 1)
        whole.setContentsMargins(DIALOG_MARGINS)
        self.save_button.setDefault(True)  # only now does the dialog come back to it after Tab
        self.resize(980, 540)

    def _figure(self, format: str, look: Look, *, embed: bool = False) -> Callable[[], bytes]:
        if self._diagram is not None and self.form.shows_diagram():
            return partial(exported_diagram, self._diagram, self._scene, format, look, embed)
        return partial(exported, self._scene, format, look, self.form.content(), embed)

    def _refresh(self) -> None:
        look, script = self.form.look(), self.form.format() == "py"
        self.csv_button.setEnabled(bool(self._scene.trajectories) or self.form.shows_diagram())
        try:
            check_paper("svg" if script else self.form.format(), look.size, look.dpi)
        except InputError as error:
            self.message.complain(str(error))
            self.save_button.setEnabled(False)
            return
        self.message.say(_ABOUT_SCRIPTS if script else "")
        self.save_button.setEnabled(True)
        dpi = min(max(_PREVIEW_PIXELS / max(look.size), LEAST_DPI), MOST_DPI)
        job = partial(once, self._figure("png", replace(look, dpi=dpi)))
        self._worker.submit("preview", job, self.preview.show_png)

    def _ask_path(self, format: str, formats: tuple[str, ...]) -> None:
        title = self._scene.system.title + " bifurcations" * self.form.shows_diagram()
        suggested = Path(f"{stem_of(title).lower() or 'portrait'}.{format}")
        ask_to_save(self, "Export", suggested, formats, self.save)

    def _copy(self) -> None:
        self._start("Copying…", self._figure("png", self.form.look()), self._copied)

    def _copied(self, png: bytes) -> None:
        self._outputting = False
        _to_clipboard(png)
        self.message.say(_COPIED)

    def _start(self, note: str, work: Callable[[], bytes], then: Callable[[bytes], None]) -> None:
        if not self._outputting:  # a second click must not displace a file on its way
            self._outputting = True
            self.message.say(note)
            self._worker.submit("output", partial(once, work), then)

    def _write(self, path: Path, content: bytes) -> None:
        self._outputting = False
        try:
            write_atomically(path, content)
        except InputError as error:
            self.message.complain(str(error))
            return
        if path.suffix.lower() == ".csv":
            self.message.say(f"Saved {path.name}.")
        else:
            self._session.announced.emit(f"Saved {path.name}.")
            self.accept()

    def _fail(self, lane: str, message: str) -> None:
        if lane == "output":
            self._outputting = False
        self.message.complain(message)
