"""The tabs beneath the plane, and how they share the height with it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QWidget

from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import IconButton, Widget, column, described, row


@dataclass(frozen=True)
class Tab:
    title: str
    panel: Callable[[Session, Appearance], QWidget]
    wanted: Callable[[Scene], bool]  # whether this scene has the tab
    share: float = 0.29  # of the height, while it is chosen; tabs that ask alike are resized alike
    on_demand: bool = False  # it is built when first seen, and never comes into sight unasked


class OnDemand(QWidget):
    """Stands in for a panel, so that its modules load only when its tab is first opened."""

    def __init__(self, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._build = build

    @cached_property
    def panel(self) -> QWidget:
        panel = self._build()
        column(self, panel)
        return panel

    def showEvent(self, event: QShowEvent) -> None:
        self.panel.show()


class TabbedSplit(QSplitter):
    """`upper` above the tabs, which can be resized, maximised, or collapsed to their titles."""

    def __init__(
        self, session: Session, appearance: Appearance, upper: QWidget, tabs: Sequence[Tab]
    ) -> None:
        super().__init__(Qt.Orientation.Vertical, handleWidth=1, childrenCollapsible=False)
        self._session = session
        self._upper, self._table = upper, tabs
        self._dragged: dict[float, float] = {}  # the user's own shares, by the share asked for
        self.tabs_wanted = True
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.tabBar().setDrawBase(False)
        self.tabs.tabBar().setAccessibleName("Tabs beneath the plane")
        self._folded_unasked = False
        self.panels: dict[str, QWidget] = {}
        for tab in tabs:
            build = partial(tab.panel, session, appearance)
            self.panels[tab.title] = OnDemand(build) if tab.on_demand else build()
        for title, panel in self.panels.items():
            self.tabs.addTab(panel, title)
        self.maximise = IconButton(appearance, "maximise", "restore")
        self.collapse = IconButton(appearance, "expanded", "raise")
        described(self.maximise, "Maximise the tab", "Give this tab the plane's room, or return it")
        described(self.collapse, "Collapse the tabs", "Fold the tabs away, or open them")
        corner = QWidget()
        row(corner, self.maximise, self.collapse, spacing=0).setContentsMargins(0, 0, 6, 0)
        self.tabs.setCornerWidget(corner)
        self.addWidget(upper)
        self.addWidget(self.tabs)
        self._connect()
        appearance.changed.connect(self._fit_titles)  # a presentation enlarges them
        self._share_out()

    def show_tabs(self, shown: bool) -> None:
        self.tabs_wanted = shown
        self._offer()

    def choose(self, title: str) -> None:
        """Bring a tab into sight, with the room that it asks for."""
        self.show_tabs(True)
        self.tabs.setCurrentWidget(self.panels[title])
        self.collapse.setChecked(False)

    def panel(self, title: str, kind: type[Widget]) -> Widget:
        """It is built now, if its tab has not been seen yet."""
        page = self.panels[title]
        panel = page.panel if isinstance(page, OnDemand) else page
        assert isinstance(panel, kind)
        return panel

    def _connect(self) -> None:
        self.maximise.toggled.connect(self._maximise)
        self.collapse.toggled.connect(self._collapse)
        self.tabs.currentChanged.connect(self._share_out)
        self.tabs.tabBarClicked.connect(self._click)
        self.tabs.tabBarDoubleClicked.connect(self.maximise.toggle)
        self.splitterMoved.connect(self._remember)
        self._session.scene_paced.connect(self._offer)

    def _offer(self) -> None:
        if (scene := self._session.scene) is None:
            return
        wanted = [tab.wanted(scene) for tab in self._table]
        was_offered = not self.tabs.isHidden() and wanted[self.tabs.currentIndex()]
        eager = [k for k, tab in enumerate(self._table) if wanted[k] and not tab.on_demand]
        if any(wanted) and not (eager or wanted[self.tabs.currentIndex()]):
            was_open = not self.collapse.isChecked()
            self.collapse.setChecked(True)
            self._folded_unasked = was_open
        returning = eager and (self._folded_unasked or not wanted[self.tabs.currentIndex()])
        if returning:
            self.tabs.setTabVisible(eager[0], True)
            self.tabs.setCurrentIndex(eager[0])
        if returning and self._folded_unasked:
            self._open()
        for index, shown in enumerate(wanted):
            if self.tabs.isTabVisible(index) != shown:
                self.tabs.setTabVisible(index, shown)
        self.tabs.setVisible(self.tabs_wanted and any(wanted))
        if self.tabs.isHidden() or not was_offered:
            self.maximise.setChecked(False)
        if any(wanted) and not wanted[self.tabs.currentIndex()]:
            self.tabs.setCurrentIndex(wanted.index(True))

    def _click(self, index: int) -> None:
        if index >= 0:  # first, so that opening does not build the tab that is being left
            self.tabs.setCurrentIndex(index)
        self._open()

    def _open(self) -> None:
        self.collapse.setChecked(False)

    def _maximise(self, maximised: bool) -> None:
        if maximised:
            self._open()
        self._upper.setHidden(maximised)
        self._share_out()

    def _collapse(self, collapsed: bool) -> None:
        self._folded_unasked = False
        if collapsed:
            self.maximise.setChecked(False)
        pages = self.tabs.findChild(QStackedWidget)
        assert pages is not None
        pages.setHidden(collapsed)
        self._fit_titles()

    def _fit_titles(self) -> None:
        collapsed, titles = self.collapse.isChecked(), self.tabs.tabBar().sizeHint().height()
        self.tabs.setMinimumHeight(titles if collapsed else 0)
        self.tabs.setMaximumHeight(titles if collapsed else self.maximumHeight())
        self._share_out()

    def _asked(self) -> float:
        return self._table[self.tabs.currentIndex()].share

    def _remember(self) -> None:
        if not self.collapse.isChecked():
            self._dragged[self._asked()] = self.sizes()[1] / sum(self.sizes())

    def _share_out(self) -> None:
        lower = round(10_000 * self._dragged.get(self._asked(), self._asked()))
        self.setSizes([10_000 - lower, lower])
