"""Small parts that several panels and dialogs are built from."""

from html import escape
from typing import TypeVar

from PySide6.QtCore import QEvent, QMargins, QObject, QSize, Qt, Signal
from PySide6.QtGui import QAccessible, QAccessibleAnnouncementEvent, QFocusEvent, QKeyEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QDialog,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QProgressBar,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from phaseplane.engine.basics import InputError
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import format_number, parse_number
from phaseplane.gui.appearance import Appearance

Widget = TypeVar("Widget", bound=QWidget)
Layout = TypeVar("Layout", bound=QBoxLayout)
SCROLL_BAR = 10
ICON_SIZE = QSize(16, 16)
NO_MARGINS = QMargins(0, 0, 0, 0)
DIALOG_MARGINS = QMargins(16, 14, 16, 14)


def described(widget: Widget, name: str, tip: str = "") -> Widget:
    """Give a control its name for screen readers, and a tooltip."""
    widget.setAccessibleName(name)
    widget.setToolTip(tip or name)
    return widget


def speak(source: QWidget, text: str) -> None:
    """Have a screen reader say what has appeared away from the focus."""
    if text and QAccessible.isActive():
        QAccessible.updateAccessibility(QAccessibleAnnouncementEvent(source, text))


def label(text: str = "", tone: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never takes its text for markup."""
    result = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    result.setProperty("tone", tone)
    if wrap:
        result.setMinimumWidth(1)  # a long word must not widen the panel
    return result


def name_label(name: str, length: int) -> QLabel:
    """For a name in the model, such as g_Ca, whose subscript Unicode cannot spell."""
    result = QLabel(textFormat=Qt.TextFormat.RichText)
    result.setText(subscripted(name, length))
    return result


def subscripted(name: str, length: int) -> str:
    base, _, subscript = map(escape, shortened(display_name(name), length).partition("_"))
    return f"{base}<sub>{subscript}</sub>" if subscript else base


def show_text(target: QLabel, text: str) -> None:
    """Set a label's text, and give up its place when there is none. A new error is spoken."""
    if target.property("tone") == "error" and (text != target.text() or target.isHidden()):
        speak(target, text)
    target.setText(text)
    target.setVisible(bool(text))


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def column(parent: QWidget | None, *parts: QWidget | QBoxLayout, spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(parent) if parent else QVBoxLayout(), parts, spacing)


def row(parent: QWidget | None, *parts: QWidget | QBoxLayout, spacing: int = 6) -> QHBoxLayout:
    return _filled(QHBoxLayout(parent) if parent else QHBoxLayout(), parts, spacing)


def _filled(layout: Layout, parts: tuple[QWidget | QBoxLayout, ...], spacing: int) -> Layout:
    layout.setContentsMargins(NO_MARGINS)
    layout.setSpacing(spacing)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part)
        else:
            layout.addLayout(part)
    return layout


def present(dialog: QDialog) -> None:
    """Show a modal dialog without a nested event loop, and free it when it closes."""
    dialog.finished.connect(dialog.deleteLater)
    dialog.setModal(True)
    dialog.show()


def set_look(widget: QWidget, name: str, value: object) -> None:
    """Change a property by which the style sheet chooses."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().polish(widget)
        widget.update()


def mark_wrong(field: QLineEdit, wrong: bool) -> None:
    set_look(field, "wrong", wrong)


def tool_button(text: str, tip: str, menu: QMenu | None = None) -> QToolButton:
    """A flat button with words on it. A click leaves the focus where it is."""
    button = described(QToolButton(), text.removesuffix("…"), tip)
    button.setText(f"{text} ▾" if menu else text)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if menu:
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


def progress_bar(name: str, width: int | None = None, *, endless: bool = False) -> QProgressBar:
    """It runs to 100, unless the length of the work is not known."""
    bar = described(QProgressBar(maximum=0 if endless else 100, textVisible=False), name)
    if width is not None:
        bar.setFixedWidth(width)
    return bar


def context_menu(parent: QWidget) -> QMenu:
    """It is freed when it closes."""
    menu = QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return menu


class Message(QLabel):
    """A dialog's line of advice, progress or complaint."""

    def __init__(self, text: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setMinimumWidth(1)
        self.say(text)

    def say(self, text: str) -> None:
        self.setText(text)
        set_look(self, "tone", "muted")

    def complain(self, text: str) -> None:
        if text != self.text():
            speak(self, text)
        self.setText(text)
        set_look(self, "tone", "error")


class IconButton(QToolButton):
    """A bare icon in the theme's colour. It may show another while checked."""

    def __init__(self, appearance: Appearance, icon: str, checked_icon: str = "") -> None:
        super().__init__()
        self.setObjectName("bare")
        self.setCheckable(bool(checked_icon))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._appearance = appearance
        self._icons = (icon, checked_icon)
        appearance.changed.connect(self._paint_icon)
        self.toggled.connect(self._paint_icon)
        self._paint_icon()

    def _paint_icon(self) -> None:
        self.setIcon(self._appearance.icon(self._icons[self.isChecked()]))
        self.setIconSize(ICON_SIZE * self._appearance.theme.scale)


class Section(QWidget):
    """A panel under a heading that folds it away."""

    def __init__(self, title: str, appearance: Appearance) -> None:
        super().__init__()
        self.heading = IconButton(appearance, "collapsed", "expanded")
        self.heading.setObjectName("heading")
        self.heading.setText(title)
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setChecked(True)
        described(self.heading, title, f"Show or hide: {title}")
        self.header = row(None, self.heading)
        self.header.addStretch()
        self.body = QWidget()
        column(self, self.header, self.body, spacing=4)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.heading.toggled.connect(self.body.setVisible)


class KeyedScroll(QScrollArea):
    """Tab stops here while there is something to scroll, and its bar then lights up."""

    def __init__(self, name: str) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.verticalScrollBar().rangeChanged.connect(self._offer_focus)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._light(True)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._light(False)

    def _offer_focus(self, low: int, high: int) -> None:
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus if high > low else Qt.FocusPolicy.NoFocus)

    def _light(self, lit: bool) -> None:
        set_look(self.verticalScrollBar(), "lit", lit)


class FittedScroll(KeyedScroll):
    """As tall as its content while there is room, and scrolling when there is not."""

    def __init__(self, content: QWidget, name: str, least: int = 60) -> None:
        super().__init__(name)
        self._content = content
        self._least = least
        self.setWidget(content)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)

    def sizeHint(self) -> QSize:
        content = self._content
        height = content.sizeHint().height()
        if content.hasHeightForWidth():
            # Room is left for the scroll bar, or once shown it would keep itself needed.
            height = content.heightForWidth(self.width() - SCROLL_BAR)
        if content.minimumSizeHint().width() > self.width():
            height += SCROLL_BAR
        return QSize(100, height)

    def minimumSizeHint(self) -> QSize:
        return QSize(100, min(self._least, self.sizeHint().height()))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self.updateGeometry()
        return super().eventFilter(watched, event)


class NumberField(QLineEdit):
    """Takes a number as the model language writes it: 1/3, 4e-4, 2pi."""

    committed = Signal(float)
    refused = Signal(str)

    def __init__(self, value: float | None = None) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignRight, maxLength=100)
        self._shown = ""
        self.show_value(value)
        self.editingFinished.connect(self._commit)

    def show_value(self, value: float | None) -> None:
        self._shown = "" if value is None else format_number(value)
        self.setText(self._shown)
        self.setCursorPosition(0)
        mark_wrong(self, False)

    def value(self) -> float:
        """Raises InputError, and shows the field as wrong, if it holds no number."""
        try:
            number = parse_number(self.text())
        except InputError:
            mark_wrong(self, True)
            raise
        mark_wrong(self, False)
        return number

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setText(self._shown)
            mark_wrong(self, False)
        super().keyPressEvent(event)

    def _commit(self) -> None:
        if self.isModified():
            self.setModified(False)
            try:
                self.committed.emit(self.value())
            except InputError as error:
                self.refused.emit(str(error))
