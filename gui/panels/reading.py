"""How the text was understood: the equations typeset, and a note on each doubtful reading."""

from functools import partial

from PySide6.QtCore import QByteArray, QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QWidget

from phaseplane.gui import jobs
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import FittedScroll, Section, column, label, shortened, show_text

MOST_LINES = 24
MOST_NOTES = 12
LINE_GAP = 7
INDENT = 6
SMALLEST_SCALE = 0.7  # a wider line scrolls instead of shrinking further


class Formulas(QWidget):
    """Lines of typeset mathematics, painted as vectors so that they are sharp at any scaling."""

    def __init__(self, appearance: Appearance) -> None:
        super().__init__()
        self._appearance = appearance
        self._sources: list[str] = []
        self.pictures: list[QSvgRenderer] = []
        appearance.changed.connect(self._load)

    def show_sources(self, sources: list[str]) -> None:
        self._sources = sources
        self._load()

    def sizeHint(self) -> QSize:
        heights = (each.viewBoxF().height() + LINE_GAP for each in self.pictures)
        return QSize(round(self._widest() * SMALLEST_SCALE) + INDENT, round(sum(heights)))

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        scale = min(1.0, (self.width() - INDENT) / self._widest())
        top = LINE_GAP / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for picture in self.pictures:
                size = picture.viewBoxF().size()
                picture.render(
                    painter, QRectF(INDENT, top, size.width() * scale, size.height() * scale)
                )
                top += size.height() + LINE_GAP

    def _widest(self) -> float:
        return max((each.viewBoxF().width() for each in self.pictures), default=1.0)

    def _load(self) -> None:
        ink = self._appearance.colours.text
        self.pictures = [
            QSvgRenderer(QByteArray(source.replace(jobs.TYPESET_INK, ink).encode()))
            for source in self._sources
        ]
        self.updateGeometry()
        self.update()


class ReadingPanel(Section):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__("Read as", appearance)
        self._session = session
        self._lines: tuple[str, ...] = ()
        self.formulas = Formulas(appearance)
        self.omitted = label(tone="muted", wrap=True)
        self.notes = label(tone="muted", wrap=True)
        content = QWidget()
        column(content, self.formulas, self.omitted, self.notes)
        for note in (self.omitted, self.notes):
            note.setIndent(INDENT)
            note.hide()
        column(self.body, FittedScroll(content, "Typeset equations", least=130))
        # After the scene, not the reading: loading the typesetter must not delay the first picture.
        session.scene_paced.connect(self._show)

    def _show(self) -> None:
        if (scene := self._session.scene) is None:
            return
        notes = [shortened(note, 200) for note in scene.system.notes[:MOST_NOTES]]
        if (more := len(scene.system.notes) - MOST_NOTES) > 0:
            notes.append(f"… and {more} more notes.")
        show_text(self.notes, "\n".join(notes))
        if scene.system.reading != self._lines:
            self._lines = scene.system.reading
            job = partial(jobs.typeset, self._lines[:MOST_LINES])
            self._session.scribe.submit("typeset", job, self._receive)

    def _receive(self, lines: list[jobs.SetLine]) -> None:
        self.formulas.show_sources([line.svg for line in lines])
        self.heading.setAccessibleDescription(
            shortened("; ".join(line.words for line in lines), 2000)
        )
        omitted = len(self._lines) - len(lines)
        show_text(self.omitted, f"Too long to typeset: {omitted} more." if omitted else "")
