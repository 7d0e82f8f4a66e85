"""The window of a diagram, where the user gives none."""

from collections.abc import Mapping

import numpy as np

from phaseplane.engine.analysis.bifurcation.family import Family
from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.analysis.frames.framing import checked_ranges, frame
from phaseplane.engine.analysis.search.guesses import guesses_in
from phaseplane.engine.analysis.search.roots import roots_in
from phaseplane.engine.basics import Cancel, Range
from phaseplane.engine.language.system import System

_SHARES = (0.0, 0.0917, 0.2371, 0.3819, 0.5279, 0.6833, 0.8429, 1.0)  # of the span


def window_over(
    system: System,
    family: Family,
    ruler: Ruler,
    given: Mapping[str, Range],
    cancel: Cancel | None = None,
) -> dict[str, Range]:
    """`given` wins over the text's window, and that over the hull of the automatic windows at
    several values. One with no equilibrium in it has no scale, and is left out."""
    fixed = {**system.window, **checked_ranges(system, given)}
    if all(name in fixed for name in system.variables):
        return {name: fixed[name] for name in system.variables}
    values = [ruler.at(share) for share in _SHARES]
    if ruler.span[0] < system.parameters[family.parameter] < ruler.span[1]:
        values.append(system.parameters[family.parameter])
    boxes, telling = [], []
    for value in values:
        window = frame(
            system.with_parameters(**{family.parameter: value}), None, fixed, with_time=False
        )
        boxes.append(np.array([window[name] for name in system.variables]))
        flow, box = family.at(value), boxes[-1][family.free]
        roots = roots_in(flow, box, guesses_in(flow, box, thorough=True), cancel=cancel)
        telling.append(roots.isolated.any() + 0.5 * (len(roots.isolated) > 0))
    chosen = np.array(boxes)[np.array(telling) == max(telling)]
    lows, highs = chosen[..., 0].min(axis=0).tolist(), chosen[..., 1].max(axis=0).tolist()
    return dict(zip(system.variables, zip(lows, highs, strict=True), strict=True))
