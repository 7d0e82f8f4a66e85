"""The plane of two parameters as a figure or a table."""

from collections.abc import Iterator
from pathlib import Path

from phaseplane.engine.analysis.bifurcation.parameter_plane import ParameterPlane
from phaseplane.engine.files.atomic import write_atomically
from phaseplane.engine.files.diagram_export import DIAGRAM_FORMATS, chart_bytes
from phaseplane.engine.files.tables import Cells
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.editing.document import Document, Varying
from phaseplane.engine.portrait.parameter_plot import parameter_plot
from phaseplane.engine.portrait.rendering.figure import Look
from phaseplane.engine.portrait.rendering.paper import DEFAULT_DPI, DEFAULT_SIZE, Size, format_of


def export_parameter_plane(
    plane: ParameterPlane,
    path: str | Path,
    *,
    size: Size = DEFAULT_SIZE,
    dpi: float = DEFAULT_DPI,
    title: str = "",
    document: Document | None = None,
) -> None:
    """Write the curves in two parameters as a figure (.png, .svg, .pdf) or a table (.csv).

    `size` is in inches. Given the model's `document`, a PNG or SVG carries it, and opens with
    this plane. Raises InputError.
    """
    format = format_of(Path(path), DIAGRAM_FORMATS)
    if document is not None:
        document = edits.vary(edits.settle(document), Varying(plane.parameters[0]), plane.spans[0])
        document = edits.vary_second(document, plane.parameters[1], plane.spans[1])
    plot = parameter_plot(plane, document.view.diagram_ranges if document else None)
    write_atomically(
        path, chart_bytes(plot, _rows(plane), format, Look(size, dpi, title), document)
    )


def _rows(plane: ParameterPlane) -> Iterator[Cells]:
    """A row for each point of each curve, and one for each special point."""
    yield ["kind", "curve", *plane.parameters, *plane.variables]
    for number, curve in enumerate(plane.curves, 1):
        rows = zip(curve.values.tolist(), curve.points.tolist(), strict=True)
        yield from ([curve.kind, number, *values, *point] for values, point in rows)
    for each in plane.special:
        yield [each.kind, "", *each.values, *each.point.tolist()]
