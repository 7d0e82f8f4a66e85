"""The built-in models, chosen by their pictures."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QKeyEvent, QPixmap
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from phaseplane.engine.portrait import gallery
from phaseplane.engine.portrait.editing.document import Document
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.widgets import DIALOG_MARGINS, column, described, label, row

THUMBNAIL = QSize(192, 128)
COLUMNS = 4


class GalleryDialog(QDialog):
    def __init__(
        self, choose: Callable[[Document], None], appearance: Appearance, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Gallery")
        self._choose = choose
        self._entries = gallery.entries()
        self.search = described(QLineEdit(placeholderText="Search"), "Search the gallery")
        self.groups = described(QComboBox(), "Subject")
        self.groups.addItems(["All subjects", *dict.fromkeys(each.group for each in self._entries)])
        self.list = self._thumbnails(appearance.dark)
        self.description = label(wrap=True)
        self.description.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Open | kinds.Cancel)
        self._open_button = buttons.button(kinds.Open)
        footer = row(None, self.description, buttons, spacing=20)
        footer.setStretch(0, 1)
        layout = column(self, row(None, self.search, self.groups), self.list, footer, spacing=10)
        layout.setContentsMargins(DIALOG_MARGINS)
        self.resize(COLUMNS * self.list.gridSize().width() + 52, 650)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.list.itemDoubleClicked.connect(self.accept)
        self.list.currentRowChanged.connect(self._describe)
        self.search.textChanged.connect(self._filter)
        self.groups.currentIndexChanged.connect(self._filter)
        self._filter()

    def accept(self) -> None:
        if (index := self.list.currentRow()) >= 0:
            super().accept()
            self._choose(gallery.document_of(self._entries[index]))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Down and self.focusWidget() is self.search:
            self.list.setFocus(Qt.FocusReason.TabFocusReason)
        else:
            super().keyPressEvent(event)

    def _thumbnails(self, dark: bool) -> QListWidget:
        view = QListWidget()
        view.setViewMode(QListWidget.ViewMode.IconMode)
        view.setIconSize(THUMBNAIL)
        view.setObjectName("gallery")
        view.setAccessibleName("Examples")
        view.setMovement(QListWidget.Movement.Static)
        view.setResizeMode(QListWidget.ResizeMode.Adjust)
        view.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        view.verticalScrollBar().setSingleStep(24)
        view.setGridSize(THUMBNAIL + QSize(20, self.fontMetrics().height() + 26))
        for entry in self._entries:
            picture = QPixmap(str(gallery.thumbnail_path(entry, dark)))
            icon = QIcon(picture)
            icon.addPixmap(picture, QIcon.Mode.Selected)  # or selection would tint it
            item = QListWidgetItem(icon, entry.title, view)
            item.setSizeHint(view.gridSize() - QSize(6, 6))
            item.setData(Qt.ItemDataRole.AccessibleDescriptionRole, entry.description)
        return view

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        group = self.groups.currentText() if self.groups.currentIndex() else None
        shown = []
        for index, entry in enumerate(self._entries):
            about = f"{entry.name} {entry.title} {entry.description}".casefold()
            matches = group in (None, entry.group) and all(word in about for word in words)
            self.list.setRowHidden(index, not matches)
            shown += [index] * matches
        named = [i for i in shown if all(word in self._entries[i].name for word in words)]
        self.list.setCurrentRow(next(iter(named + shown), -1))

    def _describe(self, index: int) -> None:
        self._open_button.setEnabled(index >= 0)
        self.description.setText(
            self._entries[index].description if index >= 0 else "No example matches."
        )
