"""The equilibria, their curves and the limit cycles, and the details of the point selected."""

import math

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QAbstractItemView

from phaseplane.engine.analysis.results import Analysis, Cycle, Equilibrium, Stability
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.portrait.endings import curve_in_words, point_in_words
from phaseplane.engine.portrait.layers.marks import name_of, role_of
from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.details import Details
from phaseplane.gui.panels.rows import ICON_SIZE, Row, RowList
from phaseplane.gui.plot.view import render_marker
from phaseplane.gui.session import Selection, Session
from phaseplane.gui.widgets import FittedScroll, Section, column, label, show_text

RECHECK_MS = 200  # the end of a gesture does not always bring a new scene
_MULTIPLIER = "Each turn multiplies a small distance from the cycle by its Floquet multiplier."


class EquilibriaPanel(Section):
    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__("Equilibria", appearance)
        self._session = session
        self._appearance = appearance
        self._equilibria: tuple[Equilibrium, ...] = ()
        self._cycles: tuple[Cycle, ...] = ()
        self._stretches: list[tuple[Stability, str]] = []
        self._prefix = ""
        # A drag alternates unproved and proved scenes. The note keeps to the first kind throughout.
        self._provisional = False
        self._recheck = QTimer(self, singleShot=True, interval=RECHECK_MS)
        self.list = RowList(self._describe, appearance, most=7)
        self.list.setAccessibleName("Equilibria")
        self.others = RowList(self._describe_other, appearance, most=4)
        self.others.setAccessibleName("Curves of equilibria and limit cycles")
        self.others.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.note = label(tone="muted", wrap=True)
        self.note.setIndent(6)
        self.details = Details(appearance)
        self._details_area = FittedScroll(self.details, "Details of the equilibrium", least=150)
        column(self.body, self.list, self.note, self.others, self._details_area)
        self._details_area.hide()
        self.list.chosen.connect(self._choose)
        for signal in (session.scene_paced, session.selection_changed, appearance.changed):
            signal.connect(self._show)
        self._recheck.timeout.connect(self._show)

    def _choose(self, index: int) -> None:
        self._session.select(Selection("equilibrium", index) if index >= 0 else None)

    def _describe(self, index: int) -> Row:
        equilibrium = self._equilibria[index]
        icon = render_marker(role_of(equilibrium), self._appearance.theme, ICON_SIZE)
        name = name_of(equilibrium)
        return Row(icon, self._prefix + point_in_words(equilibrium.point), name, equilibrium.reason)

    def _describe_other(self, index: int) -> Row:
        if index < len(self._stretches):
            stability, words = self._stretches[index]
            shape = "interval" if self._prefix else "curve"
            return Row(self._line_icon(stability, closed=False), f"{shape} of equilibria", words)
        cycle = self._cycles[index - len(self._stretches)]
        known = cycle.stability is not Stability.UNDETERMINED
        title = f"{cycle.stability} limit cycle" if known else "limit cycle, undetermined"
        facts = f"period {display_number(cycle.period)}"
        if math.isfinite(cycle.multiplier):
            facts += f", multiplier {display_number(cycle.multiplier, 3)}"
        return Row(self._line_icon(cycle.stability, closed=True), title, facts, _MULTIPLIER)

    def _line_icon(self, stability: Stability, *, closed: bool) -> QPixmap:
        """Solid where it attracts and broken where it does not, as on the plane."""
        ratio, middle = self.devicePixelRatioF(), ICON_SIZE / 2
        icon = QPixmap(round(ICON_SIZE * ratio), round(ICON_SIZE * ratio))
        icon.setDevicePixelRatio(ratio)
        icon.fill(Qt.GlobalColor.transparent)
        pen = QPen(QColor(self._appearance.theme.ink), 1.8, c=Qt.PenCapStyle.FlatCap)
        if stability is not Stability.STABLE:
            pen.setDashPattern([1.8, 1.2])
        with QPainter(icon) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen)
            if closed:
                painter.drawEllipse(QPointF(middle, middle), middle - 1, middle - 3)
            else:
                painter.drawLine(2, ICON_SIZE - 3, ICON_SIZE - 2, 3)
        return icon

    def _show(self) -> None:
        if (scene := self._session.scene) is None:
            return
        analysis = scene.analysis
        self._equilibria = analysis.equilibria if analysis else ()
        self._cycles = analysis.cycles if analysis else ()
        self._stretches = [
            (stability, words)
            for curve in (analysis.equilibrium_curves if analysis else ())
            for (stability, _), words in zip(curve.stretches(), curve_in_words(curve), strict=True)
        ]
        first, *others = scene.system.variables
        self._prefix = "" if others else f"{display_name(first)} = "
        selected = self._session.selected("equilibrium")
        self.list.show_rows(len(self._equilibria), selected)
        self.others.show_rows(len(self._stretches) + len(self._cycles), None)
        self._show_note(scene)
        self._details_area.setVisible(selected is not None)
        if analysis and selected is not None:
            self.details.show_equilibrium(scene, self._equilibria[selected], analysis.free)

    def _show_note(self, scene: Scene) -> None:
        analysis, name = scene.analysis, scene.system.independent
        unproved = not (analysis and analysis.complete)
        self._provisional = self._session.dragging and (self._provisional or unproved)
        if self._provisional:
            self._recheck.start()
        if not (self._provisional and scene.thorough and not unproved):
            independent = "time" if name == "t" else display_name(name)
            proved = not (unproved or self._provisional)
            show_text(self.note, _note(analysis, independent, proved=proved))


def _note(analysis: Analysis | None, independent: str, *, proved: bool) -> str:
    if analysis is None:
        return f"None are claimed, because the rates change with {independent}."
    count = len(analysis.equilibria)
    if proved:
        note = f"All {count} in this view." if count > 1 else "The only one in this view."
        note = note if count else "There are none in this view."
    elif analysis.equilibrium_curves:
        note = f"{count or 'No'} isolated point{'s' * (count != 1)} found; there may be more."
    else:
        note = f"{count} found; there may be more." if count else "None found; there may be some."
    return "\n".join((note, *analysis.notes))
