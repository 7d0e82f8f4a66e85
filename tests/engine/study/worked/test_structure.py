import pytest
from scipy.integrate import solve_ivp

CHEMOSTAT = "y' = a*c*y/(c + A) - q*y; c' = q*(c0 - c) - beta*a*c*y/(c + A)"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("x' = a*x - b*x*y; y' = -c*y + d*x*y", 1),
        ("x' = y; y' = -g/l*sin(x)", 1),
        ("x' = y; y' = -x - y^2", 1),  # needs the integrating factor e^(2x)
        ("S' = -a*S*I; I' = a*S*I - g*I; R' = g*I", 2),
        ("x' = a*y*z; y' = -2*x*z; z' = x*y", 2),
        ("x' = u; y' = v; u' = -x - 2*k*x*y; v' = -y - k*x^2 + k*y^2", 1),
    ],
)
def test_conserved_quantities_are_constant_on_an_orbit_at_other_values(written, text, count):
    work = written(text, "structure")
    values = {name: 0.6 + 0.35 * k for k, name in enumerate(work.system.parameters)}
    system = work.system.with_parameters(**values)
    start = [0.9, 0.4, 0.7, 0.2][: len(system.variables)]
    end = solve_ivp(system.rhs, (0, 0.7), start, rtol=1e-11, atol=1e-13).y[:, -1]
    assert len(work.facts["conserved"]) == count
    for formula in work.facts["conserved"]:
        first, last, elsewhere = (
            work.value(formula, **values, **dict(zip(system.variables, point, strict=True)))
            for point in (start, end, 1.7 * end)
        )
        assert last == pytest.approx(first, abs=1e-8)
        assert elsewhere != pytest.approx(first, abs=1e-3)


def test_a_total_is_in_the_order_of_the_equations_and_reduces_the_system(written):
    text = "S' = -a*S*I; I' = a*S*I - g*I; R' = g*I; S(0) = N - 1; I(0) = 1; N = 9"
    said = written(text, "structure").text
    assert "S + I + R = N" in said
    assert "reduced system" in said
    assert "absolute value" not in said


def test_a_logarithm_of_what_may_be_negative_is_flagged(written):
    assert "absolute value" in written("x' = x; y' = x - 2*x*y; y(0) = 3", "structure").text


def test_the_pendulum_has_its_energy_and_separatrices(written):
    said = written("x' = y; y' = -g/L*sin(x); g = 9.8; L = 2; y(0) = 1", "structure").text
    assert "Hamiltonian" in said
    assert "H = −4.4" in said  # 1/2 − 4.9
    assert "H = g/L = 4.9" in said


def test_a_pendulum_under_torque_is_given_no_level_of_rotation(written):
    said = written("x' = y; y' = 0.5 - sin(x)", "structure").text
    assert "Hamiltonian" in said
    assert "separatrices" not in said


def test_the_chemostat_settles_on_a_line_and_has_no_cycle(written):
    said = written(CHEMOSTAT, "structure").text
    assert "βy + c → c₀" in said
    assert "−βaA/((A + c)²) − q/y" in said
    assert "no closed orbit lies in that quadrant" in said


def test_births_and_deaths_bring_the_population_to_its_level(written):
    text = "S' = L - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R"
    assert "S + I + R → L/m" in written(text, "structure").text


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("x' = y; y' = -sin(x) - b*y", "Bendixson’s criterion"),
        ("x' = y - x^3; y' = x - y", "gradient system"),
    ],
)
def test_closed_orbits_are_ruled_out(written, text, reason):
    said = written(text, "structure").text
    assert reason in said
    assert "there are no closed orbits" in said


@pytest.mark.parametrize(
    "text",
    [
        "x' = y; y' = (1 - x^2)*y - x",
        "x' = 1 - 4*x + x^2*y; y' = 3*x - x^2*y",
        "x' = x*(1 - x/4) - x*y/(1 + x); y' = x*y/(1 + x) - y/2",
    ],
)
def test_nothing_is_claimed_of_a_model_with_a_limit_cycle(written, text):
    work = written(text, "structure")
    assert not work.blocks
    assert not work.facts


@pytest.mark.parametrize(
    ("text", "rotates"),
    [
        ("r' = r (1 - r^2); θ' = 1", True),
        ("x' = y; y' = 2 - sin x - y", True),
        ("x' = -sin x; y' = -y", False),  # the potential is periodic too
        ("x' = y; y' = -x - y", False),
    ],
)
def test_no_closed_orbit_does_not_deny_that_an_angle_goes_round(written, text, rotates):
    said = written(text, "structure").text
    assert "there are no closed orbits" in said
    assert ("is an angle" in said) == rotates
