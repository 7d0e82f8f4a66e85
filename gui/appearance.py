"""The window's light and dark looks, and its icons."""

from dataclasses import asdict, dataclass, replace
from importlib.resources import files
from typing import Literal

from PySide6.QtCore import QByteArray, QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from phaseplane.engine.portrait.rendering import style

Mode = Literal["system", "light", "dark"]


@dataclass(frozen=True)
class Colours:
    """The colours around the plots. Those within them are in the engine's style table."""

    panel: str
    base: str
    text: str
    muted: str
    line: str
    hover: str
    accent: str
    accent_wash: str
    error: str
    number: str
    parameter: str
    function: str


LIGHT = Colours(
    panel="#f4f5f7",
    base=style.LIGHT.background,
    text="#1f2329",
    muted="#666e79",
    line="#d9dce1",
    hover="#e7e9ed",
    accent="#0b66a3",
    accent_wash="#dcebf6",
    error="#b3261e",
    number="#00745a",
    parameter="#a84b00",
    function="#7d3fa3",
)
DARK = Colours(
    panel="#26292f",
    base=style.DARK.background,
    text="#e3e6ea",
    muted="#9aa2ad",
    line="#3b4049",
    hover="#33373f",
    accent="#62b5ea",
    accent_wash="#29435a",
    error="#ff8f85",
    number="#5fd0ae",
    parameter="#f0b25c",
    function="#cfa2ee",
)

_STYLE_SHEET = """
QMenuBar {{ background: {panel}; border-bottom: 1px solid {line}; padding: 2px 4px; }}
QMenuBar::item {{ padding: 4px 9px; border-radius: 4px; background: transparent; }}
QMenuBar::item:selected {{ background: {hover}; }}
QStatusBar {{ border-top: 1px solid {line}; color: {muted}; }}
QStatusBar::item {{ border: none; }}
QSplitter::handle {{ background: {line}; }}
QToolTip {{ background: {base}; color: {text}; border: 1px solid {line}; padding: 4px; }}
QLabel[tone="muted"] {{ color: {muted}; }}
QLabel[tone="error"] {{ color: {error}; }}
QLabel[tone="heading"] {{ font-weight: 600; }}
QLabel:disabled {{ color: {muted}; }}
QFrame#hint {{ background: {accent_wash}; border-radius: 5px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 5px; padding: 3px 6px; }}
QToolButton:hover, QToolButton:pressed {{ background: {hover}; }}
QToolButton:checked {{ background: {accent_wash}; }}
QToolButton:focus {{ border-color: {accent}; }}
QToolButton::menu-indicator {{ image: none; }}
QToolBar {{ border: none; border-bottom: 1px solid {line}; background: {panel}; }}
QToolButton#leave {{ color: {muted}; }}
QToolButton#bare {{ padding: 2px; }}
QToolButton#heading {{ font-weight: 600; padding: 2px 4px 2px 0; background: transparent; }}
QLineEdit, QPlainTextEdit {{
    background: {base}; border: 1px solid {line}; border-radius: 5px; padding: 2px 3px; }}
QLineEdit:focus, QPlainTextEdit:focus {{ border-color: {accent}; }}
QLineEdit[wrong="true"] {{ border-color: {error}; color: {error}; }}
QPushButton {{
    background: {base}; border: 1px solid {line}; border-radius: 5px; padding: 5px 16px;
    outline: none; }}
QPushButton:hover, QPushButton:focus {{ border-color: {accent}; }}
QPushButton:default:enabled {{ background: {accent}; border-color: {accent}; color: {base}; }}
QPushButton:default:focus:enabled {{ border-color: {text}; }}
QCheckBox::indicator:unchecked {{
    width: 12px; height: 12px; border: 1px solid {muted}; border-radius: 2px; background: {base}; }}
QCheckBox::indicator:unchecked:focus {{ border-color: {accent}; background: {accent_wash}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
RowList, QListView#gallery {{ background: transparent; border: none; outline: none; }}
QListView#gallery::item {{ border-radius: 6px; padding: 5px; }}
QListView#gallery::item:hover {{ background: {hover}; }}
QListView#gallery::item:selected {{ background: {accent_wash}; color: {text}; }}
QTabWidget::pane {{ border: none; }}
QTabWidget::tab-bar {{ left: 8px; }}
QTabBar::tab {{ background: transparent; color: {muted}; padding: 3px 10px;
    border: none; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover, QTabBar::tab:selected {{ color: {text}; }}
QTabBar::tab:selected {{ border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {accent_wash}; }}
QScrollArea {{ border: none; }}
QAbstractScrollArea::corner {{ background: transparent; border: none; }}
QSlider {{ min-height: 20px; }}
QSlider::groove:horizontal {{ height: 4px; border-radius: 2px; background: {line}; }}
QSlider::sub-page:horizontal {{ border-radius: 2px; background: {accent}; }}
QSlider::handle:horizontal {{
    width: 10px; margin: -5px 0; border-radius: 7px;
    background: {base}; border: 2px solid {accent}; }}
QSlider::handle:horizontal:hover, QSlider::handle:horizontal:focus {{ background: {accent}; }}
QSlider::sub-page:horizontal:disabled {{ background: {line}; }}
QSlider::handle:horizontal:disabled {{ border-color: {line}; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 10px; }}
QScrollBar:horizontal {{ height: 10px; }}
QScrollBar::handle {{ background: {line}; border-radius: 3px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::handle:horizontal {{ min-width: 24px; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar[lit="true"]::handle {{ background: {accent}; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
QProgressBar {{ border: none; border-radius: 2px; background: {line}; max-height: 4px; }}
QProgressBar::chunk {{ border-radius: 2px; background: {accent}; }}
"""


class Appearance(QObject):
    """Follows the system's light or dark setting, unless the user chooses one."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.mode: Mode = "system"
        self.dark = False
        self.theme = style.LIGHT
        QApplication.setStyle("Fusion")
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    @property
    def colours(self) -> Colours:
        return DARK if self.dark else LIGHT

    def choose(self, mode: Mode) -> None:
        self.mode = mode
        self._apply()

    def enlarge(self, scale: float) -> None:
        """Scale the plots' lines and letters, and the icons."""
        theme = style.DARK if self.dark else style.LIGHT
        self.theme = theme if scale == theme.scale else replace(theme, scale=scale)
        self.changed.emit()

    def icon(self, name: str) -> QIcon:
        return svg_icon(name, self.colours.muted)

    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.dark = system_is_dark if self.mode == "system" else self.mode == "dark"
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.setPalette(_palette(self.colours))
        application.setStyleSheet(_STYLE_SHEET.format(**asdict(self.colours)))
        self.enlarge(self.theme.scale)


def svg_icon(name: str, colour: str = "", sizes: tuple[int, ...] = (16, 32, 48)) -> QIcon:
    source = (files("phaseplane.resources") / "icons" / f"{name}.svg").read_text("utf-8")
    renderer = QSvgRenderer(QByteArray(source.replace("currentColor", colour).encode()))
    icon = QIcon()
    for size in sizes:
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        icon.addPixmap(pixmap)
    return icon


def application_icon() -> QIcon:
    return svg_icon("phaseplane", sizes=(32, 64, 128))


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.panel), QColor(colours.panel))
    inks = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for roles, colour in (
        (inks, colours.text),
        ((role.Base, role.ToolTipBase, role.HighlightedText), colours.base),
        ((role.Highlight, role.Accent, role.Link), colours.accent),
        ((role.PlaceholderText,), colours.muted),
        ((role.AlternateBase,), colours.hover),
        ((role.Mid,), colours.line),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(colours.muted)
    faded.setAlpha(150)
    for each in inks:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette
