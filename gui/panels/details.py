"""All that is known of the selected equilibrium."""

from html import escape

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from phaseplane.engine.analysis.results import Equilibrium
from phaseplane.engine.basics import Floats
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.portrait.diagrams import (
    linearised_plot,
    trace_and_determinant,
    trace_determinant_plot,
)
from phaseplane.engine.portrait.endings import point_in_words
from phaseplane.engine.portrait.layers.marks import real_eigenvectors
from phaseplane.engine.portrait.rendering.page import Frame
from phaseplane.engine.portrait.scene import Scene
from phaseplane.gui.appearance import Appearance, Colours
from phaseplane.gui.plot.canvas import PlotCanvas
from phaseplane.gui.widgets import column, described, label, row

LARGEST_MATRIX = 6
LONGEST_VECTOR = 4
MOST_EIGENVALUES = 12
DIAGRAM_HEIGHT = 120


class Details(QWidget):
    def __init__(self, appearance: Appearance) -> None:
        super().__init__()
        self._appearance = appearance
        self._shown: tuple[object, ...] = ()
        self.reason = label(wrap=True)
        self.reason.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        # It wraps, but is never narrower than the matrix, which scrolls.
        self.numbers = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
        self.numbers.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.numbers.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.linearised = _diagram("The linearised system", "Orbits of the linearised system")
        self.regions = _diagram(
            "The trace–determinant plane",
            "Trace τ across and determinant Δ up. Spirals lie above the parabola τ² = 4Δ,\n"
            "nodes below it and saddles below the axis. The left half is stable.",
        )
        self.diagrams = QWidget()
        titled = (("Linearised", self.linearised), ("Trace–det plane", self.regions))
        pair = row(
            self.diagrams, *(column(None, label(t, "muted"), v, spacing=3) for t, v in titled)
        )
        for place in range(2):
            pair.setStretch(place, 1)
        column(self, self.reason, self.diagrams, self.numbers).setContentsMargins(6, 4, 0, 0)

    def show_equilibrium(
        self, scene: Scene, equilibrium: Equilibrium, free: tuple[str, ...]
    ) -> None:
        """`free` names the variables of its Jacobian."""
        theme = self._appearance.theme
        if self._shown == (equilibrium, theme):
            return
        self._shown = (equilibrium, theme)
        self.reason.setText(equilibrium.reason)
        self.numbers.setText(_numbers(equilibrium, free, self._appearance.colours))
        planar = len(equilibrium.eigenvalues) == 2
        self.diagrams.setVisible(planar)
        if planar:
            columns = [scene.system.variables.index(name) for name in free]
            spans = np.ptp(scene.stage.box(free), axis=1)
            for view, plot in (
                (self.linearised, linearised_plot(equilibrium, columns, spans)),
                (self.regions, trace_determinant_plot(equilibrium)),
            ):
                if view.theme is not theme:
                    view.set_theme(theme)
                view.set_plot(plot)


class _Diagram(PlotCanvas):
    """All picture, with no room for axes."""

    def _fit_frame(self) -> Frame:
        size = self.viewport().size()
        frame = Frame(0, 0, max(size.width(), 1), max(size.height(), 1), self.plot.x, self.plot.y)
        self._place_axes(frame)
        self._surround.stale = True
        return frame


def _diagram(name: str, tip: str) -> PlotCanvas:
    view = _Diagram(y_axis=False)
    view.setFixedHeight(DIAGRAM_HEIGHT)
    view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return described(view, name, tip)


def _numbers(equilibrium: Equilibrium, free: tuple[str, ...], colours: Colours) -> str:
    def heading(text: str) -> str:
        return f"<p style='color: {colours.muted}; margin: 8px 0 2px 0'>{escape(text)}</p>"

    def lines(texts: list[str]) -> str:
        return f"<p style='margin: 0'>{'<br>'.join(texts)}</p>"

    parts = []
    if len(equilibrium.point) > 3:  # too long for its row in the list
        parts += [heading("Place"), lines([point_in_words(equilibrium.point)])]
    if not len(equilibrium.eigenvalues):  # the rates have no derivative here
        return "".join(parts)
    with_vectors = 1 < len(equilibrium.point) <= LONGEST_VECTOR
    parts.append(heading("Eigenvalues and eigenvectors" if with_vectors else "Eigenvalues"))
    parts.append(lines(_eigenvalue_texts(equilibrium, with_vectors)))
    if len(free) <= LARGEST_MATRIX:
        reduced = len(free) < len(equilibrium.point)
        parts.append(heading("Jacobian" + f" in {', '.join(map(display_name, free))}" * reduced))
        parts.append(_matrix(equilibrium, colours.text))
    if len(free) == 2:
        trace, determinant = map(display_number, trace_and_determinant(equilibrium))
        parts.append(f"<p style='margin: 4px 0 0 0'>trace {trace}, det {determinant}</p>")
    return "".join(parts)


def _matrix(equilibrium: Equilibrium, ink: str) -> str:
    """A table whose outer columns are ruled so as to make square brackets."""
    size = len(equilibrium.jacobian)
    digits = 4 if size <= 2 else 3
    rule = f"1px solid {ink}"

    def bracket(side: str) -> str:
        edges = "; ".join(f"border-{edge}: {rule}" for edge in (side, "top", "bottom"))
        return f"<td rowspan={size} width=4 style='{edges}; font-size: 2px'></td>"

    cell = "<td align=right style='padding: 2px 4px; white-space: nowrap'>{}</td>"
    rows = [
        "".join(cell.format(display_number(entry, digits)) for entry in entries)
        for entries in equilibrium.jacobian
    ]
    rows[0] = bracket("left") + rows[0] + bracket("right")
    look = "border-collapse: collapse; margin-top: 4px" + "; font-size: small" * (size > 3)
    body = "".join(f"<tr>{cells}</tr>" for cells in rows)
    return f"<table cellspacing=0 style='{look}'>{body}</table>"


def _eigenvalue_texts(equilibrium: Equilibrium, with_vectors: bool) -> list[str]:
    texts = []
    real_vectors = real_eigenvectors(equilibrium)
    for value, vector in zip(equilibrium.eigenvalues, equilibrium.eigenvectors.T, strict=True):
        if value.imag < 0:  # a conjugate is shown with its partner
            continue
        text = _complex_text(value, 4)
        if with_vectors and value.imag:
            text += f"<br>\N{EM SPACE}for {_vector_text(vector)}"  # too long to share a line
        elif with_vectors and real_vectors and real_vectors[0][0] == value:
            text += f" for {_vector_text(real_vectors.pop(0)[1])}"
        elif with_vectors:
            text += " again, with no other"
        texts.append(text)
    return texts[:MOST_EIGENVALUES] + ["…"] * (len(texts) > MOST_EIGENVALUES)


def _vector_text(vector: Floats) -> str:
    """Scaled to begin with 1, as it would be written by hand."""
    sizes = np.abs(vector)
    vector = np.where(sizes > 1e-14 * sizes.max(), vector, 0)
    entries = (_complex_text(complex(entry), 3) for entry in vector / vector[vector != 0][0])
    return f"({', '.join(entries)})"


def _complex_text(value: complex, digits: int) -> str:
    """A number that stands for its conjugate too."""
    real = display_number(value.real, digits)
    if abs(value.imag) <= 1e-14 * abs(value.real):
        return real
    sign = "±" if value.imag > 0 else "∓"
    imaginary = f"{sign}\xa0{display_number(abs(value.imag), digits)}\xa0<i>i</i>"
    return f"{real}\xa0{imaginary}" if abs(value.real) > 1e-14 * abs(value.imag) else imaginary
