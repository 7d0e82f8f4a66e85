import math

import numpy as np
import pytest

from phaseplane.engine import System, bifurcate
from phaseplane.engine.analysis.bifurcation.parameter_plane import bifurcate_in_two
from phaseplane.engine.portrait.bifurcations import Chart
from phaseplane.engine.portrait.parameter_plot import parameter_plot

FOLD = "x' = p/0.0002 - 1 - x^2; p = 1 in [1e-5, 1e-3] log; x in [-3, 3]"


def test_a_log_slider_gives_points_in_every_decade():
    system = System.from_text("x' = p/(p + 0.001) - x; p = 1 in [1e-6, 1e3] log")
    (branch,) = bifurcate(system, "p").branches
    assert sorted(branch.value[[0, -1]]) == [1e-6, 1e3]
    assert np.abs(np.diff(np.log10(branch.value))).max() < 0.15
    assert branch.points[:, 0] == pytest.approx(branch.value / (branch.value + 0.001), abs=1e-9)


def test_special_points_are_told_by_value_and_drawn_by_logarithm():
    diagram = bifurcate(System.from_text(FOLD), "p")
    (fold,) = diagram.special
    assert fold.value == pytest.approx(2e-4, rel=1e-10)
    assert "0.0002" in fold.description
    chart = Chart(diagram)
    assert (chart.plot.x.low, chart.plot.x.high, chart.plot.x.ticks) == (-5, -3, "log")
    assert chart.places[0][1][0] == pytest.approx([math.log10(2e-4), 0], abs=1e-6)
    met = np.vstack([marks.points for marks in chart.states_at(4e-4)])
    assert sorted(met[:, 1]) == pytest.approx([-1, 1], abs=1e-3)


def test_a_span_or_a_view_that_reaches_zero_cannot_be_logarithmic():
    system = System.from_text(FOLD)
    assert not bifurcate(system, "p", (0, 1e-3)).log
    assert Chart(bifurcate(system, "p"), ranges={"p": (-1, 1)}).plot.x.low == -5


def test_cycles_are_followed_by_ratios_too():
    growth = "(ln(p/0.01) - x^2 - y^2)"
    text = f"x' = x {growth} - y; y' = y {growth} + x; p = 1 in [1e-4, 1] log"
    (cycles,) = bifurcate(System.from_text(text), "p", ranges={"x": (-3, 3)}).cycle_branches
    assert cycles.max[:, 0] ** 2 == pytest.approx(np.log(cycles.value / 0.01), abs=1e-3)
    assert cycles.value[[0, -1]] == pytest.approx([0.01, 1])


def test_a_plane_of_two_parameters_with_one_log_axis():
    text = "x' = ln(p/0.01) + q x - x^3; p = 1 in [1e-4, 1] log; q = 1 in [-1, 2]; x in [-3, 3]"
    plane = bifurcate_in_two(System.from_text(text), {"p": None, "q": None})
    (cusp,) = plane.special
    assert cusp.values == pytest.approx((0.01, 0), abs=1e-7)
    p, q = np.vstack([curve.values for curve in plane.curves]).T
    assert 27 * np.log(p / 0.01) ** 2 == pytest.approx(4 * q**3, abs=1e-6)
    plot = parameter_plot(plane)
    assert (plot.x.ticks, plot.y.ticks) == ("log", "numbers")
    assert plot.items[-1].point == pytest.approx((-2, 0), abs=1e-6)
