"""A bifurcation diagram as a figure or a table."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from phaseplane.engine.analysis.bifurcation.results import Diagram
from phaseplane.engine.basics import InputError
from phaseplane.engine.files.atomic import write_atomically
from phaseplane.engine.files.documents import pinned
from phaseplane.engine.files.embedding import embedded
from phaseplane.engine.files.tables import Cells, csv_text
from phaseplane.engine.language.names import canonical
from phaseplane.engine.portrait.bifurcations import Chart, special_name
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.editing.document import PERIOD, Document, Varying
from phaseplane.engine.portrait.rendering.figure import Look, render
from phaseplane.engine.portrait.rendering.figure_layout import Row
from phaseplane.engine.portrait.rendering.paper import (
    DEFAULT_DPI,
    DEFAULT_SIZE,
    FORMATS,
    Size,
    format_of,
)
from phaseplane.engine.portrait.rendering.plot import Plot
from phaseplane.engine.portrait.scene import Scene

DIAGRAM_FORMATS = (*FORMATS, "csv")


def export_diagram(
    diagram: Diagram,
    path: str | Path,
    *,
    variable: str | None = None,
    size: Size = DEFAULT_SIZE,
    dpi: float = DEFAULT_DPI,
    title: str = "",
    document: Document | None = None,
) -> None:
    """Write a bifurcation diagram as a figure (.png, .svg, .pdf) or a table (.csv).

    `variable` is the one shown, or "period" for the cycles' period. `size` is in inches. Given the
    model's `document`, a PNG or SVG carries it, and opens with this diagram. Raises InputError.
    """
    format = format_of(Path(path), DIAGRAM_FORMATS)
    chart = Chart(diagram, None if variable is None else _height_named(diagram, variable))
    if document is not None:
        choice = Varying(diagram.parameter, chart.wanted)
        document = edits.vary(edits.settle(document), choice, diagram.span)
    look = Look(size, dpi, title)
    write_atomically(path, chart_bytes(chart.plot, _rows(diagram), format, look, document))


def exported_diagram(diagram: Diagram, scene: Scene, format: str, look: Look, embed: bool) -> bytes:
    """The file of a diagram as the scene's document shows it. May be called from any thread."""
    document = edits.settle(pinned(scene.document, scene))
    shown = document.diagram.shown if document.diagram else None
    chart = Chart(diagram, shown, document.view.diagram_ranges)
    format_of(Path(f"diagram.{format}"), DIAGRAM_FORMATS)
    return chart_bytes(chart.plot, _rows(diagram), format, look, document if embed else None)


def chart_bytes(
    plot: Plot, rows: Iterable[Cells], format: str, look: Look, document: Document | None
) -> bytes:
    """The table or the figure, which carries the document if there is one."""
    if format == "csv":
        return csv_text(rows).encode()
    figure = render([Row(plot)], format, look)
    return figure if document is None else embedded(figure, format, document)


def _rows(diagram: Diagram) -> Iterator[Cells]:
    """A row for each equilibrium, two for each cycle, and one for each special point."""
    yield ["kind", "branch", diagram.parameter, *diagram.variables, "stability", "period"]
    for number, branch in enumerate(diagram.branches, 1):
        rows = zip(branch.value.tolist(), branch.points.tolist(), branch.stability, strict=True)
        yield from (["equilibrium", number, p, *point, kind, ""] for p, point, kind in rows)
    for number, cycles in enumerate(diagram.cycle_branches, len(diagram.branches) + 1):
        for name, ends in (("cycle minimum", cycles.min), ("cycle maximum", cycles.max)):
            for k, (p, point) in enumerate(zip(cycles.value.tolist(), ends.tolist(), strict=True)):
                yield [name, number, p, *point, cycles.stability[k], cycles.period[k]]
    for each in diagram.special:
        yield [special_name(each), "", each.value, *each.point.tolist(), "", each.period]


def _height_named(diagram: Diagram, spelling: str) -> str:
    if (name := canonical(spelling)) in diagram.variables:
        return name
    if spelling != "period":
        known = ", ".join(diagram.variables[:12])
        raise InputError(f"A diagram cannot show “{spelling}”. It shows one of: {known}, period.")
    return PERIOD
