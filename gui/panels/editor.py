"""The text box for the equations: colours, the underline at an error, and gentle rewriting."""

import math
from functools import partial

from PySide6.QtCore import QMimeData, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFontDatabase,
    QTextCharFormat,
    QTextCursor,
    QTextLayout,
    QTextOption,
)
from PySide6.QtWidgets import QPlainTextEdit, QSizePolicy, QTextEdit

from phaseplane.engine.language.highlighting import Span, spans
from phaseplane.engine.portrait.editing.edits import changed_span
from phaseplane.gui import jobs
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.widgets import described
from phaseplane.gui.worker import Worker

COLOURED_CHARACTERS = 20_000  # beyond these the text is left plain
LONGEST_WORD_WRAPPED_LINE = 3000
PADDING = 14
FEWEST_LINES, MOST_LINES = 5, 22


def qt_length(text: str) -> int:
    """Qt counts in UTF-16 units, so a letter such as 𝑥 is two."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class Editor(QPlainTextEdit):
    typed = Signal(str)

    def __init__(self, scribe: Worker, appearance: Appearance) -> None:
        super().__init__()
        self._scribe = scribe
        self._appearance = appearance
        self._text = ""
        self._given = ""
        self._rewriting = False
        self._change_end = 0
        self._height = 0
        self._refit = QTimer(self, singleShot=True, interval=0)
        self._refit.timeout.connect(self._fit)
        self._prose_families = self.font().families()
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(self.font().pointSizeF())
        self.setFont(font)
        self.setUndoRedoEnabled(False)  # the window has one history for everything
        self.setTabChangesFocus(True)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.setPlaceholderText("x' = y\ny' = -sin x - b y")
        described(self, "Equations", "Type or paste equations, parameters and initial values")
        self.textChanged.connect(self._text_changed)
        self.document().documentLayout().documentSizeChanged.connect(self._fit_soon)
        appearance.changed.connect(self._ask_for_colours)

    def show_text(self, text: str) -> None:
        """Change only what differs, so that the cursor and the scroll are undisturbed."""
        if text in (self._given, self._text):
            return
        self._given = text
        old, new = self._text, text.replace("\r\n", "\n").replace("\r", "\n")
        head, old_end, self._change_end = changed_span(old, new)
        self._prepare_for(new)
        scroll = self.verticalScrollBar().value()
        self._rewriting = True
        self._cursor_over(head, old_end).insertText(new[head : self._change_end])
        self._rewriting = False
        self.verticalScrollBar().setValue(scroll)

    def go_to_change(self) -> None:
        """Put the cursor after what `show_text` last changed."""
        self.setTextCursor(self._cursor_over(self._change_end, self._change_end))

    def start_afresh(self, text: str) -> None:
        self._given = text
        self._rewriting = True
        self.clear()
        self.setWordWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self._prepare_for(text)
        self.setPlainText(text)
        self._rewriting = False
        self._ask_for_colours()

    def underline(self, span: tuple[int, int] | None) -> None:
        if span is None or not self._text:
            self.setExtraSelections([])
            return
        start, end = span
        if not self._text[start:end].strip():  # something is missing: mark what it should follow
            end = max(1, len(self._text[:end].rstrip()))
            start = end - 1
        colour = QColor(self._appearance.colours.error)
        look = QTextCharFormat()
        look.setUnderlineStyle(QTextCharFormat.UnderlineStyle.WaveUnderline)
        look.setUnderlineColor(colour)
        colour.setAlpha(36)
        look.setBackground(colour)
        selection = QTextEdit.ExtraSelection()
        selection.cursor = self._cursor_over(start, min(end, start + 500))
        selection.format = look
        self.setExtraSelections([selection])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = self.createStandardContextMenu()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for action in menu.actions():
            if action.objectName() in ("edit-undo", "edit-redo"):  # they would be grey for ever
                menu.removeAction(action)
        menu.popup(event.globalPos())

    def insertFromMimeData(self, source: QMimeData) -> None:
        self._prepare_for(source.text())
        super().insertFromMimeData(source)

    def sizeHint(self) -> QSize:
        return QSize(100, self._height + PADDING).expandedTo(self.minimumSizeHint())

    def minimumSizeHint(self) -> QSize:
        return QSize(100, FEWEST_LINES * self.fontMetrics().lineSpacing() + PADDING)

    def _prepare_for(self, text: str) -> None:
        """Qt's search for word breaks takes minutes on one enormous line."""
        if max(map(len, text.split("\n"))) > LONGEST_WORD_WRAPPED_LINE:
            self.setWordWrapMode(QTextOption.WrapMode.WrapAnywhere)

    def _fit_soon(self) -> None:
        self._refit.start()

    def _fit(self) -> None:
        """Keep a line to spare, so that a slider's new number does not shift the sliders."""
        line = self.fontMetrics().lineSpacing()
        block, needed = self.document().firstBlock(), 0
        while block.isValid() and needed < MOST_LINES * line:
            needed += math.ceil(self.blockBoundingRect(block).height())
            block = block.next()
        needed = min(needed, MOST_LINES * line)
        if not needed <= self._height <= needed + 2 * line + 4:
            self._height = needed + line + 2
            self.updateGeometry()

    def _cursor_over(self, start: int, end: int) -> QTextCursor:
        cursor = QTextCursor(self.document())
        cursor.setPosition(qt_length(self._text[:start]))
        cursor.setPosition(qt_length(self._text[:end]), QTextCursor.MoveMode.KeepAnchor)
        return cursor

    def _text_changed(self) -> None:
        text = self.toPlainText()
        if text == self._text:
            return
        self._text = text
        self._ask_for_colours()
        if not self._rewriting:
            self._given = text
            self.typed.emit(text)

    def _ask_for_colours(self) -> None:
        text = self._text[:COLOURED_CHARACTERS]
        job = partial(jobs.once, partial(spans, text))
        self._scribe.submit("highlight", job, partial(self._colour, text))

    def _colour(self, text: str, found: list[Span]) -> None:
        """Spans come from the worker, whole, so no highlighter has to run for each line here."""
        looks = self._looks()
        waiting = sorted(found, key=lambda span: span.start, reverse=True)
        block, offset = self.document().firstBlock(), 0
        for line in text.split("\n"):
            if block.length() > LONGEST_WORD_WRAPPED_LINE:  # too slow to lay out once more
                break
            ranges = []
            while waiting and waiting[-1].start <= offset + len(line):
                span = waiting.pop()
                if span.kind in looks:
                    piece = QTextLayout.FormatRange()
                    piece.start = qt_length(line[: span.start - offset])
                    piece.length = qt_length(text[span.start : span.end])
                    piece.format = looks[span.kind]
                    ranges.append(piece)
            block.layout().setFormats(ranges)
            block, offset = block.next(), offset + len(line) + 1
        self.document().markContentsDirty(0, max(0, qt_length(text[:offset]) - 1))
        self._fit_soon()

    def _looks(self) -> dict[str, QTextCharFormat]:
        colours = self._appearance.colours
        looks = {}
        for kind, colour in {
            "comment": colours.muted,
            "number": colours.number,
            "variable": colours.accent,
            "parameter": colours.parameter,
            "function": colours.function,
        }.items():
            looks[kind] = QTextCharFormat()
            looks[kind].setForeground(QColor(colour))
        looks["comment"].setFontFamilies(self._prose_families)
        return looks
