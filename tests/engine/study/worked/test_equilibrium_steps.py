"""The first three steps, run in this process: the system, its equilibria and their stability."""

import cmath
import math

import pytest

from phaseplane.engine import System, analyze
from phaseplane.engine.files.reports import plain_text
from phaseplane.engine.study.worked.child import run_step
from phaseplane.engine.study.worked.content import Report, Section
from phaseplane.engine.study.worked.findings import Fact, Found
from phaseplane.engine.study.worked.steps import STEPS
from phaseplane.engine.study.worked.symbolic import Model

CHEMOSTAT = """
y' = acy/(c + A) - qy; c' = q(c0 - c) - βacy/(c + A)
a = 1; A = 1; q = 0.5; c0 = 4; β = 1
"""


def worked(text):
    """The JSON's facts, and the words with their line breaks taken out."""
    system = System.from_text(text)
    model, found, items = Model(system, None, analyze(system)), Found(), []
    for step in STEPS[:3]:
        run_step(step, model, found, 60, items.append)
    facts = {item.key: item.value for item in items if isinstance(item, Fact)}
    blocks = tuple(item for item in items if not isinstance(item, Fact))
    return facts, " ".join(plain_text(Report("", (Section("", blocks),))).split())


def value(formula, **names):
    """As a user's script would read one of our formulas."""
    return complex(eval(formula, vars(cmath) | names))  # noqa: S307


def in_order(numbers):
    return sorted(map(complex, numbers), key=lambda z: (round(z.real, 9), round(z.imag, 9)))


def evaluated(facts, **names):
    found = [
        (
            [value(x, **names) for x in entry["point"]],
            in_order(value(x, **names) for x in entry["eigenvalues"]),
        )
        for entry in facts["equilibria"]
    ]
    return sorted(found, key=lambda pair: (pair[0][0].real, pair[0][0].imag))


@pytest.mark.parametrize(
    ("text", "names", "wanted"),
    [
        ("x' = rx(1 - x/K)", {"r": -2, "K": 7}, [([0], [-2]), ([7], [2])]),
        ("x' = r + x^2; r = -1", {"r": 4}, [([-2j], [-4j]), ([2j], [4j])]),
        (
            "x' = x(a - y); y' = y(b - x)",
            {"a": 2, "b": 8},
            [([0, 0], [2, 8]), ([8, 2], [-4, 4])],
        ),
        (
            "x' = a - (b + 1)x + x^2 y; y' = bx - x^2 y",
            {"a": 2, "b": 5},
            [([2, 2.5], [-2j, 2j])],
        ),
        (
            CHEMOSTAT,
            {"a": 2, "A": 1, "q": 0.5, "c0": 4, "beta": 1.5},
            [([0, 4], [-0.5, 1.1]), ([22 / 9, 1 / 3], [-4.125, -0.5])],
        ),
        (
            "S' = -βSI + γR; I' = βSI - I; R' = I - γR; β = 3; S(0) = 1",
            {"beta": 2, "gamma": 1},
            [
                ([0.5, 0.25, 0.25], [-0.75 - 1j * 7**0.5 / 4, -0.75 + 1j * 7**0.5 / 4]),
                ([1, 0, 0], [-1, 1]),
            ],
        ),
    ],
    ids=["logistic", "fold", "competition", "Brusselator", "chemostat", "SIRS"],
)
def test_formulas_hold_away_from_the_present_values(text, names, wanted):
    facts, _ = worked(text)
    assert facts["complete"]
    for (point, values), (right_point, right_values) in zip(
        evaluated(facts, **names), wanted, strict=True
    ):
        assert point == pytest.approx(right_point)
        assert values == pytest.approx(in_order(right_values))


def test_the_chemostat_is_written_as_a_lecturer_would():
    _, words = worked(CHEMOSTAT)
    assert "E₂ = ((c₀(a − q) − qA)/(β(a − q)), qA/(a − q))" in words
    assert "positive when a > q and c₀ > qA/(a − q)" in words
    assert "Stable node" in words
    assert "+ −" not in words


def test_the_pendulum_has_two_families_and_a_period():
    facts, words = worked("ℓθ'' = -g sin θ; g = 9.81; ℓ = 2; θ'(0) = 3.5")
    angles = [value(entry["family"][0], n=1) for entry in facts["equilibria"]]
    assert in_order(angles) == pytest.approx([2 * math.pi, 3 * math.pi])
    assert f"≈ {2 * math.pi * math.sqrt(2 / 9.81):.4g}" in words
    assert "= 3.5" in words


def test_a_line_of_equilibria_is_no_list_of_points():
    facts, words = worked("S' = -aSI; I' = aSI - gI")
    assert facts["equilibria"] == []
    assert [entry["point"] for entry in facts["equilibrium_sets"]] == [["S", "0"]]
    assert "community" not in words


def test_without_a_formula_it_says_so_and_gives_numbers():
    facts, words = worked("x' = cos x - x")
    assert (facts["equilibria"], facts["complete"]) == (None, False)
    assert "No formula was found" in words
    assert "0.7391" in words


def test_the_glider_has_its_two_steady_glides(written):
    work = written("v' = -sin θ - D v^2; θ' = v - cos θ / v; D = 0.5", "equilibria")
    points = [[work.value(x, D=2) for x in rest["point"]] for rest in work.facts["equilibria"]]
    assert points == [pytest.approx([side * 5**-0.25, -math.atan(2)]) for side in (1, -1)]
    assert "2πn − arctan(D)" in work.text
    assert work.facts["complete"]


@pytest.mark.parametrize(
    ("rate", "sixths"),
    [
        ("sin 2x - sin x", [0, 2, 6, 10]),
        ("cos 2x + cos x", [2, 6, 10]),
        ("sin x + sqrt(3) cos x - 1", [3, 11]),
    ],
)
def test_every_root_of_a_sum_of_waves_is_found(written, rate, sixths):
    work = written(f"x' = {rate}", "equilibria")
    angles = [work.value(rest["point"][0], pi=math.pi) for rest in work.facts["equilibria"]]
    assert sorted(round(6 * angle / math.pi, 9) % 12 for angle in angles) == sixths
    assert work.facts["complete"]


def test_the_inner_branches_of_a_subcritical_pitchfork_are_never_stable(written):
    said = written("x' = r x + x^3 - x^5; r = -0.1", "equilibria", "stability").text
    assert said.count("it is unstable whenever it exists") == 2
