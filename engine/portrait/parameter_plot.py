"""The plane of two parameters as a Plot."""

from collections.abc import Mapping

import numpy as np

from phaseplane.engine.analysis.bifurcation.loci import Meeting
from phaseplane.engine.analysis.bifurcation.parameter_plane import MeetingPoint, ParameterPlane
from phaseplane.engine.analysis.bifurcation.results import Bifurcation
from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.basics import Floats, Range
from phaseplane.engine.portrait.bifurcations import parameter_axis
from phaseplane.engine.portrait.polylines import chained
from phaseplane.engine.portrait.rendering.plot import Item, Label, Lines, Marks, Plot

# The legend, a place in the palette and a dash, so that the kinds differ in grey too.
_KINDS = {
    Bifurcation.FOLD: ("fold", 0, 0),
    Bifurcation.HOPF: ("Hopf", 1, 1),
    Bifurcation.TRANSCRITICAL: ("transcritical", 3, 3),
    Bifurcation.PITCHFORK: ("pitchfork", 2, 4),
}
_CROSSING = {
    Bifurcation.FOLD: "Across a fold curve, two equilibria meet and vanish.",
    Bifurcation.HOPF: "Across a Hopf curve, a spiral turns from winding in to winding out.",
    Bifurcation.TRANSCRITICAL: "Across a transcritical curve, two equilibria pass each other.",
    Bifurcation.PITCHFORK: "Across a pitchfork curve, one equilibrium becomes three.",
}
MEANINGS = {
    Meeting.CUSP: "Two fold curves meet. Between them there are two more equilibria.",
    Meeting.BOGDANOV_TAKENS: "Two eigenvalues are zero, and a Hopf curve ends.",
}
NOTHING_FOUND = "No fold, Hopf or branch point found"


def parameter_plot(plane: ParameterPlane, ranges: Mapping[str, Range] | None = None) -> Plot:
    """`ranges` stand in for the parameters' spans."""
    items: list[Item] = []
    for kind, (legend, colour, dash) in _KINDS.items():
        if curves := [_placed(plane, curve.values) for curve in plane.curves if curve.kind is kind]:
            items.append(Lines("bifurcation_curve", chained(curves), colour, dash, legend))
    if plane.special:
        named = [(plane.positions(each.values), each.kind) for each in plane.special]
        items.append(Marks("special", np.array([place for place, _ in named])))
        items += [Label("special", place, kind.replace("-", "–")) for place, kind in named]
    x, y = (
        parameter_axis(name, ruler, (ranges or {}).get(name))
        for name, ruler in zip(plane.parameters, plane.rulers, strict=True)
    )
    caption = NOTHING_FOUND if plane.finished and not plane.curves else ""
    return Plot(x, y, tuple(items), caption)


def _placed(plane: ParameterPlane, values: Floats) -> Floats:
    return np.column_stack([*map(Ruler.positions, plane.rulers, values.T)])


def meeting_title(plane: ParameterPlane, special: MeetingPoint) -> str:
    name = "Cusp" if special.kind is Meeting.CUSP else "Bogdanov–Takens point"
    return f"{name} at {plane.place(special.values)}"


def remarks_on_plane(plane: ParameterPlane) -> list[str]:
    """What crossing each kind of curve does, and then the notes."""
    kinds = {curve.kind for curve in plane.curves}
    return [*(words for kind, words in _CROSSING.items() if kind in kinds), *plane.notes]
