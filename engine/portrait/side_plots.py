"""For one variable: the phase line and the graph of f, on the plane's vertical axis."""

import numpy as np

from phaseplane.engine.analysis.results import Analysis
from phaseplane.engine.basics import LARGEST_NUMBER, Floats
from phaseplane.engine.portrait.axes import axis_for, rate_name
from phaseplane.engine.portrait.layers.marks import equilibrium_marks
from phaseplane.engine.portrait.rendering.plot import Arrows, Axis, Item, Lines, Plot
from phaseplane.engine.portrait.stage import Stage
from phaseplane.engine.solver.evaluation import values_at

_SAMPLES = 601
_SHORTEST_WITH_ARROW = 0.05  # of the line's length
_ARROW_SPACING = 0.3
_BEYOND_HUMPS = 1.5  # the graph is cut at this many times its tallest hump
_NEGLIGIBLE_HUMP = 1e-3


def side_plots(stage: Stage, analysis: Analysis) -> tuple[Plot, Plot]:
    """The phase line and the graph of f."""
    axis = axis_for(stage, stage.axes[1])
    roots = np.array([equilibrium.point[0] for equilibrium in analysis.equilibria])
    levels = np.union1d(np.linspace(axis.low, axis.high, _SAMPLES), roots)
    rates = values_at(stage.flow, stage.flow.rates, levels[:, None])[:, 0]
    rates[np.isin(levels, roots)] = 0
    rates = np.where(np.isfinite(rates), rates.clip(-LARGEST_NUMBER, LARGEST_NUMBER), np.nan)
    on_line = np.column_stack([np.zeros_like(roots), roots])
    marks = equilibrium_marks(analysis.equilibria, on_line)
    upright = np.array([[0, axis.low], [0, axis.high]], dtype=float)
    line: tuple[Item, ...] = (Lines("phase_line", upright), _arrows(levels, rates), *marks)
    graph: tuple[Item, ...] = (
        Lines("zero_axis", upright),
        Lines("rate_graph", _graph(levels, rates)),
        *marks,
    )
    return (
        Plot(Axis("", -1, 1, "none"), axis, line),
        Plot(Axis(rate_name(stage.axes[1]), *_rate_range(rates)), axis, graph),
    )


def _arrows(levels: Floats, rates: Floats) -> Arrows:
    """Evenly spaced heads on each stretch where the rate keeps its sign."""
    signs, height = np.nan_to_num(np.sign(rates)), levels[-1] - levels[0]
    cuts = np.flatnonzero(np.diff(signs)) + 1
    places, directions = [], []
    for first, last in zip([0, *cuts], [*(cuts - 1), len(levels) - 1], strict=True):
        length = (levels[last] - levels[first]) / height
        if signs[first] and length >= _SHORTEST_WITH_ARROW:
            count = max(1, round(length / _ARROW_SPACING))
            for share in (np.arange(count) + 0.5) / count:
                places.append((0.0, levels[first] + share * length * height))
                directions.append((0.0, signs[first] * height))
    return Arrows("phase_heading", np.reshape(places, (-1, 2)), np.reshape(directions, (-1, 2)))


def _graph(levels: Floats, rates: Floats) -> Floats:
    """The curve (f, x), broken where f leaps against its own trend, as it does across a pole."""
    trend = np.sign(np.diff(rates))
    flips = np.sign(rates[1:-2]) * np.sign(rates[2:-1]) < 0
    poles = np.flatnonzero(flips & (trend[1:-1] != trend[:-2]) & (trend[1:-1] != trend[2:])) + 2
    return np.insert(np.column_stack([rates, levels]), poles, np.nan, axis=0)


def _rate_range(rates: Floats) -> tuple[float, float]:
    """A range that shows the humps between the roots, however large f grows elsewhere."""
    finite = rates[np.isfinite(rates)]
    if not finite.any():
        return -1.0, 1.0
    largest = 4 * np.quantile(np.abs(finite[finite != 0]), 0.8)  # a pole must not set the scale
    trend = np.sign(np.diff(finite))
    humps = np.abs(finite[1:-1][trend[:-1] * trend[1:] < 0])
    if humps.max(initial=0) > _NEGLIGIBLE_HUMP * largest:
        largest = min(largest, _BEYOND_HUMPS * humps.max())
    left, right = np.clip([-finite.min(), finite.max()], 0, largest)
    margin = 0.12 * (left + right)
    return float(-left - margin), float(right + margin)
