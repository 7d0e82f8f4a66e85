import pytest
from scipy.integrate import solve_ivp


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x' = r*x*(1 - x/K); x(0) = x0", {"r": 0.71, "K": 80, "x0": 20}),
        ("x' = r*x*(1 - x) - H; x(0) = 2; H = 0.1", {"r": 1.5, "H": 0.6}),  # past the fold
        ("x' = a*x - x^3; x(0) = x0", {"a": 2, "x0": -0.3}),  # a start of the other sign
        ("x' = r*x*ln(K/x); x(0) = 1; K = 3", {"r": 0.4, "K": 7}),
        ("w' = a*w^(2/3) - b*w; w(0) = 2", {"a": 3, "b": 0.7}),
        ("x' = -k*sin(x); x(0) = x0", {"k": 2, "x0": 5}),
        ("T' = -k*(T - A); T(2) = 90", {"k": 0.3, "A": 20}),
        ("y' = -2*t*y + t; y(0) = 2", {}),
        ("S' = -b*S*I + g*I; I' = b*S*I - g*I; S(0) = 9; I(0) = 1", {"b": 0.2, "g": 0.7}),
        ("x' = y; y' = -k*x - c*y; x(0) = 1", {"k": 1, "c": 5}),  # overdamped, unlike the present
        ("x' = y; y' = -x + cos(t)", {}),
        ("x' = x*(1 - x); y' = -x*y; x(0) = 0.5; y(0) = 1", {}),
    ],
)
def test_the_formula_matches_an_integration_at_other_values(written, text, values):
    work = written(text, "solutions")
    system = work.system.with_parameters(**values)
    span = (system.start_time, system.start_time + 0.8)
    end = solve_ivp(system.rhs, span, system.starts[0], rtol=1e-11, atol=1e-13).y[:, -1]
    got = [work.value(work.facts["solution"][x], t=span[1], **values) for x in system.variables]
    assert got == pytest.approx(list(end), rel=1e-7)


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("x' = -k*x; x(0) = 1; k = 0.5", "1.386"),  # the half-life, 2 ln 2
        ("x' = x*(1 - x); x(0) = 0.1", "2.197"),  # half the limit at ln 9
        ("h' = -sqrt(h); h(0) = 4", "has not reached zero"),
    ],
)
def test_what_is_said_beside_the_formula(written, text, phrase):
    assert phrase in written(text, "solutions").text


@pytest.mark.parametrize("text", ["x' = x^2 + t; x(0) = 1", "x' = -abs(x) - 1; x(0) = 1"])
def test_no_formula_is_given_where_none_is_elementary_throughout(written, text):
    assert "solution" not in written(text, "solutions").facts


def test_an_implicit_solution_has_no_constant_factor_in_its_logarithms(written):
    text = written("N' = r N (N/A - 1)(1 - N/K); r = 0.1; A = 20; K = 300", "solutions").text
    assert "ln(|K − N|)" in text
    assert "ln(|A − N₀|)" in text
    assert "³" not in text


def test_a_logarithm_that_multiplies_the_variable_keeps_its_factor(written):
    assert "x ln(|2x + 2|)" in written("x' = 1/ln(2x + 2); x(0) = 2", "solutions").text


def test_the_logistic_needs_no_initial_value(written):
    assert "KN₀/(N₀ + (K − N₀)e^(−rt))" in written("N' = r N (1 - N/K)", "solutions").text


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("I' = b I (N - I) - g I; N = 9", "I₀K/(I₀ + (K − I₀)e^(−rt)) where K = (bN − g)/b"),
        ("N' = r N (1 - N/K) - H; K = 9", "= (K(1 + √(1 − 4H/(rK))))/2"),
        ("x' = k (a - x)(b - x); b = 2; x(0) = 0", "(ab(1 − e^(−λt)))/(b − ae^(−λt))"),
        ("x'' + 2 z w x' + w^2 x = 0; z = 0.1; x(0) = 1", "where ω = w√(1 − z²)"),
    ],
)
def test_a_long_constant_is_named(written, text, phrase):
    assert phrase in written(text, "solutions").text


@pytest.mark.parametrize(("text", "branch"), [("y' = x/(y + 1)", True), ("y' = x/y", False)])
def test_a_formula_that_fails_for_a_negative_start_says_so(written, text, branch):
    assert ("for positive initial values" in written(text, "solutions").text) == branch
