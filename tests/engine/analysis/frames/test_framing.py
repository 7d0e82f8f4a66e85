from math import pi

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from phaseplane.engine import InputError, System
from phaseplane.engine.analysis.frames.framing import frame


def framed(text, **options):
    return frame(System.from_text(text), **options)


@pytest.mark.parametrize(
    ("text", "name", "holds", "within"),
    [
        ("x' = (x-3)(x-5)", "x", (3, 5), (-1, 9)),
        ("x' = (x-500)^2", "x", (499, 501), (-1000, 2000)),
        ("x' = 0.71x(1 - x/80.5e6)", "x", (0, 80.5e6), (-1e7, 1.3e8)),
        ("c' = 1e-12 - c", "c", (0, 1e-12), (-1e-12, 3e-12)),
        ("x' = x - x^3; y' = -y", "x", (-1, 1), (-3, 3)),
        ("x' = x + y; y' = 4x - 2y; x(0) = 1; y(0) = 0.5", "y", (-2, 2), (-8, 8)),
        ("x' = 2x + y; y' = x + 2y; x(0) = 1", "x", (-2, 2), (-8, 8)),
        ("x' = y/2 - x; y' = x - y; x(0) = 10", "x", (0, 10), (-1, 15)),
        ("x' = x(10-y); y' = y(10-x)", "y", (0, 15), (-1, 25)),
        ("x'' = -9.81 sin x", "x", (-2 * pi, 2 * pi), (-10, 10)),
        ("x'' = -9.81 sin x", "x'", (-6.3, 6.3), (-15, 15)),
        ("x' = y; y' = 10(1-x^2)y - x", "y", (-14, 14), (-25, 25)),
        ("s = x^2+y^2; x' = x(1-s)(4-s) - y; y' = y(1-s)(4-s) + x", "x", (-2.2, 2.2), (-4, 4)),
        ("s = x^2+y^2; x' = x(1-s)(1-s/400) - y; y' = y(1-s)(1-s/400) + x", "x", (-1, 1), (-2, 2)),
        ("x' = 10(y-x); y' = x(28-z) - y; z' = x y - 8z/3", "z", (3, 45), (-15, 70)),
        ("S' = -S I/500; I' = S I/500 - I/2; S(0) = 990; I(0) = 10", "I", (0, 406), (-50, 620)),
        ("N' = 0.02N(1 - N/1e11); N(1986) = 5e9", "t", (1986, 2300), (1986, 2800)),
        ("v' = -sin θ - v^2/5; v θ' = v^2 - cos θ", "theta", (-pi, pi), (-10, 10)),
        ("u' = 10/(1 + v^2) - u; v' = 10/(1 + u^2) - v", "u", (0, 10.5), (-1, 13)),
        ("dy/dx = (3x^2 + 4x + 2)/(2(y - 1)); y(0) = -1", "x", (-2, 2), (-4, 4)),
        ("dy/dx = (3x^2 + 4x + 2)/(2(y - 1)); y(0) = -1", "y", (-6, 1), (-10, 4)),
        ("dy/dx = sqrt(x) - y; y(0) = 1", "x", (0, 3), (0, 10)),
        ("x'' = -1e6 x; x(0) = 1", "t", (0, 0.012), (0, 0.05)),
    ],
)
def test_the_window_holds_what_matters_and_little_else(text, name, holds, within):
    low, high = framed(text)[name]
    assert within[0] <= low <= holds[0]
    assert holds[1] <= high <= within[1]


def test_a_closed_orbit_through_the_start_fits():
    system = System.from_text("x' = x - x y/2; y' = x y/4 - 0.75y; x(0) = 10; y(0) = 5")
    orbit = solve_ivp(system.rhs, (0, 20), [10, 5], rtol=1e-8).y
    window = frame(system)
    for name, values in zip("xy", orbit, strict=True):
        assert window[name][0] < 0 < values.max() < window[name][1] < 2 * values.max()


def test_like_variables_get_equal_round_ranges():
    assert framed("x' = y; y' = -x")["x"] == framed("x' = y; y' = -x")["y"] == (-3, 3)


def test_further_starts_are_held():
    low, high = framed("x' = y; y' = -x", starts=np.array([[40.0, 0.0]]))["y"]
    assert low < -40 < 40 < high


def test_given_ranges_win_over_the_text():
    window = framed("θ' = y; y' = -θ; θ in [0, 1]; y in [2, 3]", given={"θ": (4, 5)})
    assert (window["theta"], window["y"]) == ((4, 5), (2, 3))


@pytest.mark.parametrize("given", [{"x": (1, 1)}, {"x": (0, np.inf)}, {"q": (0, 1)}, {"a": (0, 1)}])
def test_bad_ranges_are_refused(given):
    with pytest.raises(InputError, match="range"):
        framed("x' = a x", given=given)


@pytest.mark.parametrize(
    "text",
    [
        "x' = 0; y' = 0",
        "x' = ln(-1 - x^2)",
        "x' = 1e300 x; x(0) = 1e300",
        "x' = 1e-300 - x",
        "x' = exp(exp(x)); y' = 1/y",
        "x' = sin(1/x)",
        "y' = 1/t",
        "x' = -x; x(1e18) = 1",
    ],
)
def test_odd_models_still_get_a_window(text):
    assert all(np.isfinite(high - low) and low < high for low, high in framed(text).values())


ROSSLER = "x' = -y - z; y' = x + 0.1y; z' = 0.1 + z(x - 14)"  # saddles near y = 0 and y = -140


def test_a_snug_window_gives_up_a_far_saddle_for_the_attractor():
    orbit = solve_ivp(System.from_text(ROSSLER).rhs, (0, 150), [10, 0, 0], rtol=1e-6).y
    window = framed(ROSSLER, snug=True)
    for name, values in zip("xyz", orbit, strict=True):
        low, high = window[name]
        assert low < values.min() < values.max() < high < low + 2 * np.ptp(values)
    assert framed(ROSSLER)["y"][0] < -140


def test_a_snug_window_keeps_a_saddle_near_the_attractor():
    assert framed("x' = 10(y-x); y' = x(28-z) - y; z' = x y - 8z/3", snug=True)["z"][0] < 0


@pytest.mark.parametrize(
    "text",
    [
        "r' = -sin θ - r^2/5; θ' = r - cos θ / r",
        "r' = -sin θ; θ' = r - cos θ / r",
        "r'' = 1/r^3 - 1/r^2",
        "r' = r(1 - r^2); θ' = 1",
    ],
)
def test_a_speed_or_a_radius_is_not_framed_below_zero(text):
    low, high = framed(text)["r"]
    assert -0.05 * high < low < 0
    assert 1.4 < high <= 3


def test_equilibria_on_both_sides_of_a_pole_are_held():
    low, high = framed("x' = y; y' = 1/x - x")["x"]
    assert low < -1 < 1 < high


def test_an_angle_gets_a_whole_turn():
    assert framed("r' = r(1 - r^2); θ' = 2 - r")["theta"] == (0, 2 * pi)
    assert np.ptp(framed("θ' = 1.2 - sin θ")["theta"]) > 2 * pi
