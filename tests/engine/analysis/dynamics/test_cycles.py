import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from phaseplane.engine import System
from phaseplane.engine.analysis.dynamics.cycles import find_cycles
from phaseplane.engine.analysis.search.equilibria import find_equilibria
from phaseplane.engine.basics import Cancel, Cancelled

VAN_DER_POL = "x' = y; y' = mu (1 - x^2) y - x"
SQUARE = [[-3, 3], [-3, 3]]


def polar(growth):
    """r' = r·growth and θ' = 1 + s, for s = r². A cycle has the period 2π/(1 + s)."""
    return f"s = x^2 + y^2; x' = x*({growth}) - y*(1 + s); y' = y*({growth}) + x*(1 + s)"


def search(text, box=SQUARE, **options):
    flow, box = System.from_text(text).flow, np.array(box, dtype=float)
    return find_cycles(flow, box, find_equilibria(flow, box)[0], **options)


@pytest.mark.parametrize(
    ("growth", "squares", "stabilities"),
    [
        ("-(s - 1)(s - 2)(s - 4)", [1, 2, 4], ["stable", "unstable", "stable"]),
        ("(s - 1)(s - 1.002)", [1, 1.002], ["stable", "unstable"]),
        ("300 (s - 1)(s - 1.02)", [1, 1.02], ["stable", "unstable"]),
        ("1e-5 - s", [1e-5], ["stable"]),
        ("(s - 1)^2", [1], ["semi-stable"]),
        ("(1 - s)^3", [1], ["stable"]),
        ("1/sqrt(s) - 1", [1], ["stable"]),
        ("(s - 1)^2 + 1e-6", [], []),
    ],
)
def test_circles_are_found_once_each(growth, squares, stabilities):
    cycles, _ = search(polar(growth))
    assert [c.stability for c in cycles] == stabilities
    periods = [2 * math.pi / (1 + s) for s in squares]
    assert [c.period for c in cycles] == pytest.approx(periods, rel=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_multiplier_and_the_direction(sign):
    (cycle,), _ = search(polar(f"{sign} (1 - s)"))
    assert cycle.multiplier == pytest.approx(math.exp(-2 * sign * math.pi), rel=1e-6)
    circle = np.exp(2j * cycle.t) * complex(*cycle.points[0])
    assert cycle.points @ [1, 1j] == pytest.approx(circle, abs=1e-5)


@pytest.mark.parametrize(
    ("mu", "box", "period"),
    [
        (0.01, [[1.5, 2.5], [-0.5, 0.5]], 2 * math.pi * (1 + 1e-4 / 16)),
        (1, [[1.5, 2.5], [-0.5, 0.5]], 6.6632868593),
        (1000, [[-3, 3], [-1500, 1500]], 1614.4011258),
        (-1000, SQUARE, 1614.4011258),
    ],
)
def test_van_der_pol_weak_stiff_and_partly_in_view(mu, box, period):
    (cycle,), _ = search(f"{VAN_DER_POL}; mu = {mu}", box)
    assert cycle.period == pytest.approx(period, rel=1e-7)
    assert cycle.stability == ("stable" if mu > 0 else "unstable")
    assert math.isfinite(cycle.multiplier)


def test_a_cycle_that_attracts_far_faster_than_it_turns():
    (cycle,), _ = search("g = 1 - x^2 - y^2; x' = g x - y/1000; y' = g y + x/1000")
    assert cycle.period == pytest.approx(2000 * math.pi, rel=1e-7)
    assert np.hypot(*np.diff(cycle.points, axis=0).T).max() < 0.2


def test_a_cycle_too_slow_to_follow_is_owned_up_to():
    """Enrichment leaves one cycle for every K > 13/7; here its prey fall below 1e-100."""
    text = "x' = x (1 - x/100) - x y/(1 + x); y' = y (x/(1 + x) - 0.3)"
    cycles, (note,) = search(text, [[-6, 150], [-6, 150]])
    assert cycles == ()
    assert "a cycle may have been missed" in note


@pytest.mark.parametrize(
    "text",
    [
        "x' = y; y' = -x + 0.001 y",
        "x' = x (3 - x - 2y); y' = y (2 - x - y)",
        "x' = y; y' = -x + x^3/4 + 0.01 y",
    ],
)
def test_a_source_alone_raises_no_doubt(text):
    assert search(text) == ((), ())


def test_a_clock_with_a_jump_in_its_rates():
    (cycle,), _ = search("x' = y; y' = -x - 0.5 y + sign(y)", [[-6, 6], [-6, 6]])
    period = 2 * math.pi / math.sqrt(1 - 0.25**2)
    assert cycle.period == pytest.approx(period, rel=1e-7)
    assert cycle.multiplier == pytest.approx(math.exp(-0.25 * period), rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "x' = y; y' = -x - 0.001 y",
        "x' = x - x y; y' = x y - y",
        "x' = y - y^3; y' = -x - y^2",
        "x' = y; y' = x - x^3 - y (y^2/2 - x^2/2 + x^4/4)",  # an attracting homoclinic loop
    ],
)
def test_what_is_no_cycle(text):
    assert search(text)[0] == ()


@pytest.mark.parametrize(
    ("text", "box"),
    [
        ("x' = y; y' = x - x^3 - y (y^2/2 - x^2/2 + x^4/4 - 0.3)", SQUARE),
        ("x' = -y - z; y' = x + 0.2 y; z' = 0.2 + z (x - 2.5)", [[-9, 9], [-9, 9], [0, 9]]),
    ],
)
def test_scipy_comes_back_after_one_period_and_no_sooner(text, box):
    (cycle,), notes = search(text, box)
    start, times = cycle.points[0], [cycle.period / 2, cycle.period]
    rates = System.from_text(text).rhs
    half, whole = solve_ivp(
        rates, (0, times[1]), start, "DOP853", times, rtol=1e-11, atol=1e-12
    ).y.T
    assert whole == pytest.approx(start, abs=1e-7)
    assert np.abs(half - start).max() > 1
    assert bool(notes) == (len(box) > 2)


def test_the_quick_pass_moves_a_cycle_or_drops_it():
    before, _ = search(polar("1 - s"))
    (moved,), _ = search(polar("2 - s"), previous=before, thorough=False)
    assert np.hypot(*moved.points.T) == pytest.approx(math.sqrt(2), rel=1e-3)
    for growth in "0", "-1":
        assert search(polar(growth), previous=before, thorough=False)[0] == ()


def test_the_search_can_be_cancelled():
    cancel = Cancel()
    cancel.set()
    with pytest.raises(Cancelled):
        search(VAN_DER_POL, cancel=cancel)
