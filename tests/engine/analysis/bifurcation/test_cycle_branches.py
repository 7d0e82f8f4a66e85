import math
from itertools import groupby

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from phaseplane.engine import System
from phaseplane.engine.analysis.bifurcation import cycle_branches
from phaseplane.engine.analysis.bifurcation.cycle_branches import follow_cycles
from phaseplane.engine.analysis.bifurcation.results import Bifurcation, Special
from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.basics import Cancel, Cancelled

SQUARE = [[-2, 2], [-2, 2]]
ORIGIN = [(0, [0, 0])]
LOOP = "y", "x - x^2 + y (p - (y^2/2 - x^2/2 + x^3/3))"  # the level H = p is a cycle


def polar(growth):
    """The rates for r' = r·growth and θ' = 1 + s, with s = r². A period is 2π/(1 + s)."""
    rates = f"x ({growth}) - y (1 + s)", f"y ({growth}) + x (1 + s)"
    return [rate.replace("s", "(x^2 + y^2)") for rate in rates]


def plain(rates):
    return "; ".join(f"{name}' = {rate}" for name, rate in zip("xyz", rates, strict=False))


def disguised(rates):
    """Turned, with u = 1000 (0.8x - 0.6y) + 500, v = (0.6x + 0.8y)/100, and 50 times as fast."""
    return (
        f"x = 0.8 (u - 500)/1000 + 60 v; y = -0.6 (u - 500)/1000 + 80 v; f = {rates[0]}; "
        f"g = {rates[1]}; u' = 50000 (0.8 f - 0.6 g); v' = (0.6 f + 0.8 g)/2"
    )


def start(text, span, box, hopfs=(), cancel=None):
    points = [Special(Bifurcation.HOPF, value, np.array(at, float), "") for value, at in hopfs]
    flow = System.from_text(text).flow
    return follow_cycles(flow, "p", Ruler(span), np.array(box, float), points, (), cancel)


def follow(*arguments):
    branches, special = list(start(*arguments))[-1]
    return branches, sorted(special, key=lambda s: s.value)


def runs(branch):
    return [stability for stability, _ in groupby(branch.stability)]


def test_a_subcritical_branch_has_the_exact_size_period_and_stability():
    (branch,), (fold,) = follow(plain(polar("p + s - s^2")), (-0.5, 0.5), SQUARE, ORIGIN)
    s = branch.max[:, 0] ** 2
    assert branch.value == pytest.approx(s**2 - s, abs=1e-4)
    assert branch.min == pytest.approx(-branch.max, abs=1e-4)
    assert branch.period == pytest.approx(2 * math.pi / (1 + s), rel=1e-4)
    assert set(np.array(branch.stability)[s < 0.499]) == {"unstable"}
    assert set(np.array(branch.stability)[s > 0.501]) == {"stable"}
    assert (branch.value[0], branch.value[-1], branch.stopped) == (0, pytest.approx(0.5), "")
    assert (fold.kind, fold.value) == ("cycle fold", pytest.approx(-0.25, abs=1e-8))
    assert fold.point == pytest.approx([math.sqrt(0.5), 0], abs=1e-3)
    assert "falls past -0.25, a stable and an unstable cycle" in fold.description


def test_a_fold_in_a_turned_and_rescaled_copy():
    box = [[-1500, 2500], [-0.02, 0.02]]
    _, (fold,) = follow(disguised(polar("p + s - s^2")), (-0.5, 0.5), box, [(0, [500, 0])])
    assert fold.value == pytest.approx(-0.25, abs=1e-8)
    assert fold.period == pytest.approx(2 * math.pi / 1.5 / 50, rel=1e-6)


@pytest.mark.parametrize(("third", "pair"), [("x - z", "a stable and"), ("x + z", "two unstable")])
def test_a_fold_in_three_variables(third, pair):
    text = plain([*polar("p + s - s^2"), third])
    _, (fold,) = follow(text, (-0.5, 0.5), [[-2, 2]] * 3, [(0, [0, 0, 0])])
    assert fold.value == pytest.approx(-0.25, abs=1e-8)
    assert pair in fold.description


@pytest.mark.parametrize("gap", [0.01, 0.003, 0.001, 0.0003])
def test_two_folds_close_to_a_cusp(gap):
    text = plain(polar(f"p + {gap} (s - 1) - (s - 1)^3"))
    _, special = follow(text, (-1.5, 1), SQUARE, [(gap - 1, [0, 0])])
    value = 2 * (gap / 3) ** 1.5
    assert [s.value for s in special] == pytest.approx([-value, value], abs=1e-8)


@pytest.mark.parametrize(
    ("text", "box", "centre", "saddle"),
    [
        (plain(LOOP), SQUARE, [1, 0], [0, 0]),
        (disguised(LOOP), [[-1500, 2500], [-0.02, 0.02]], [1300, 0.006], [500, 0]),
    ],
)
def test_a_homoclinic_end(text, box, centre, saddle):
    (branch,), (end,) = follow(text, (-0.3, 0.2), box, [(-1 / 6, centre)])
    assert (end.kind, end.value) == ("homoclinic", pytest.approx(0, abs=1e-6))
    assert end.point == pytest.approx(saddle, abs=1e-8)
    assert runs(branch) == ["stable"]
    assert "rises past" in end.description


def test_a_homoclinic_end_just_outside_the_span_is_not_reported():
    (branch,), special = follow(plain(LOOP), (-0.3, -1e-4), SQUARE, [(-1 / 6, [1, 0])])
    assert not special
    assert branch.value[-1] == pytest.approx(-1e-4)


def test_the_unstable_cycle_of_lorenz_ends_on_the_origin():
    text = "x' = 10 (y - x); y' = x (p - z) - y; z' = x y - 8 z/3"
    value = 470 / 19
    side = math.sqrt(8 / 3 * (value - 1))
    box = [[-20, 20], [-30, 30], [-5, 50]]
    (branch,), (end,) = follow(text, (10, 30), box, [(value, [side, side, value - 1])])
    assert end.value == pytest.approx(13.92656, abs=1e-4)
    assert runs(branch) == ["unstable"]


def test_a_saddle_node_on_the_circle_is_no_homoclinic_end():
    text = "x' = x (1 - x^2 - y^2) - y (p - y); y' = y (1 - x^2 - y^2) + x (p - y)"
    (branch,), special = follow(text, (0, 2), SQUARE)
    assert not special
    assert "SNIC" in branch.stopped
    assert 2 * math.pi / branch.period == pytest.approx(np.sqrt(branch.value**2 - 1), abs=1e-5)


def test_a_heteroclinic_loop_is_no_homoclinic_end():
    text = "x' = y; y' = -x + p y + x^3 - x^2 y"
    (branch,), special = follow(text, (-0.2, 0.5), SQUARE, ORIGIN)
    assert not special
    assert "heteroclinic" in branch.stopped


def test_an_isola_is_closed_and_followed_once():
    (branch,), special = follow(plain(polar("1 - p^2 - (s - 2)^2")), (-2, 2), SQUARE)
    assert [s.value for s in special] == pytest.approx([-1, 1], abs=1e-7)
    assert branch.value[0] == branch.value[-1]


def test_canards_join_two_hopf_points_once_and_without_a_fold():
    hopfs = [(p, [p, p**3 / 3 - p]) for p in (-1, 1)]
    text = "x' = 100 (y - x^3/3 + x); y' = p - x"
    (branch,), special = follow(text, (-1.5, 1.5), [[-3, 3], [-2, 2]], hopfs)
    assert not special
    assert (branch.value[0], branch.value[-1]) == pytest.approx((-1, 1))
    assert runs(branch) == ["stable"]


def test_van_der_pol_has_a_family_at_zero_and_no_fold():
    text = "x' = y; y' = p (1 - x^2) y - x"
    (family, branch), special = follow(text, (-1, 3), [[-4, 4], [-6, 6]], ORIGIN)
    assert not special
    assert runs(family) == ["neutral"]
    assert runs(branch) == ["unstable", "stable"]


def test_a_predator_prey_cycle_that_hugs_the_axes_agrees_with_scipy():
    text = "x' = x (1 - x/p) - x y/(1 + x); y' = x y/(1 + x) - y/2"
    (branch,), special = follow(text, (1, 30), [[0, 30], [0, 20]], [(3, [1, 4 / 3])])

    def logarithmic(t, u):
        x, y = np.exp(u)
        return [1 - x / 30 - y / (1 + x), x / (1 + x) - 0.5]

    def turn(t, u):
        return logarithmic(t, u)[0]

    run = solve_ivp(logarithmic, (0, 600), [0, 0], "DOP853", events=turn, rtol=1e-10, atol=1e-10)
    times, turns = run.t_events[0], run.y_events[0][-2:, 0]
    assert not special
    assert branch.period[-1] == pytest.approx(times[-1] - times[-3], rel=1e-6)
    assert np.log([branch.min[-1, 0], branch.max[-1, 0]]) == pytest.approx(sorted(turns), abs=1e-4)


ROSSLER = "x' = -y - z; y' = x + 0.2 y; z' = 0.2 + z (x - p)"
# The unit circle, with multipliers -exp(2πp) and -exp(-2π) from a half twist in each turn.
# (u, v) turn with the twist: u' = pu - u³ and v' = -v, so the doubled cycle has u = √p.
TWISTED = (
    "r = sqrt(x^2 + y^2); a = r - 1; A = (a + (a x + z y)/r)/2; Z = (z + (a y - z x)/r)/2; "
    "g = p + 1 - A^2 - Z^2; f = g A - a - z/2; x' = f x/r - y; y' = f y/r + x; z' = g Z - z + a/2"
)


def test_a_branch_switches_at_a_period_doubling():
    branches, special = follow(TWISTED, (-0.3, 0.2), [[-2, 2], [-2, 2], [-1, 1]])
    once, twice = sorted(branches, key=lambda branch: branch.period[0])
    assert not special
    assert runs(once) == ["stable", "undetermined", "unstable"]
    assert once.value[once.stability.index("undetermined")] == pytest.approx(0, abs=1e-6)
    assert set(twice.stability) == {"stable"}
    assert twice.period == pytest.approx(4 * math.pi, rel=1e-6)
    assert twice.max[:, 2] ** 2 == pytest.approx(twice.value, abs=1e-4)
    assert sorted(twice.value[[0, -1]]) == pytest.approx([0, 0.2], abs=1e-5)


def test_a_doubled_cycle_leads_to_the_one_it_came_from(monkeypatch):
    monkeypatch.setattr(cycle_branches, "_SEEDS", (0.9,))
    monkeypatch.setattr(cycle_branches, "_SPARE_SEEDS", ())
    branches, _ = follow(TWISTED, (-0.3, 0.2), [[-2, 2], [-2, 2], [-1, 1]])
    assert [branch.period[0] for branch in branches] == pytest.approx([4 * math.pi, 2 * math.pi])


def test_cycles_are_found_where_chaos_fills_most_of_the_range(monkeypatch):
    monkeypatch.setattr(cycle_branches, "_SEEDS", (0.513,))
    monkeypatch.setattr(cycle_branches, "_MOST_DOUBLINGS", 1)
    (once, twice), _ = follow(ROSSLER, (1, 10), [[-20, 20], [-20, 20], [-1, 60]])
    assert sorted(once.value[[0, -1]]) == pytest.approx([1, 10])
    assert "doubles again at p = 3.837" in twice.stopped


def test_a_doubled_cycle_ends_where_it_was_born_without_a_fold():
    branches, special = follow(ROSSLER, (2, 3.6), [[-12, 12], [-12, 12], [-1, 25]])
    doubled = max(branches, key=lambda branch: branch.period[0])
    assert not special
    assert "period doubling" in doubled.stopped
    assert doubled.value[0] == pytest.approx(2.832, abs=2e-3)


def test_a_cycle_that_leaves_the_window_says_so():
    (branch,), _ = follow(plain(polar("p - s")), (-1, 20), SQUARE, ORIGIN)
    assert "leaves the window" in branch.stopped


def test_a_spent_budget_says_so(monkeypatch):
    monkeypatch.setattr(cycle_branches, "_MOST_CYCLES", 5)
    branches, _ = follow(plain(polar("p - s")), (-1, 1), SQUARE, ORIGIN)
    assert "budget" in branches[0].stopped


def test_a_branch_is_shown_as_it_grows_and_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(cycle_branches, "_SECONDS_UNSEEN", -1)
    cancel = Cancel()
    growing = start(plain(polar("p - s")), (-1, 1), SQUARE, ORIGIN, cancel)
    assert [len(next(growing)[0][0].value) for _ in range(3)] == [2, 3, 4]
    cancel.set()
    with pytest.raises(Cancelled):
        next(growing)


def test_a_variable_whose_rate_vanishes_only_at_the_hopf_point_may_change_sign():
    text = "x' = y; y' = 1 - x + y (p - (x - 1)^2 - y^2)"  # the circle of radius √p round (1, 0)
    (branch,), _ = follow(text, (-1, 4), [[-3, 4], [-3, 3]], [(0, [1, 0])])
    assert branch.min[-1] == pytest.approx([-1, -2], abs=1e-4)
