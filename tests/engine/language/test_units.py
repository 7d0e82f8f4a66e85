import pytest

from phaseplane.engine.language.editing import set_initial_value, set_parameter, set_slider
from phaseplane.engine.language.errors import ModelError
from phaseplane.engine.language.sliders import Slider
from phaseplane.engine.language.system import System

WITH_UNITS = {
    "m x'' = -kx + mg; m = 2; g = 9.81 m/s^2; k = 4 N/m": {"m": 2, "g": 9.81, "k": 4},
    "m v' = mg - kv²; m = 80 kg, g = 9.81 m/s², k = 0.25": {"m": 80, "g": 9.81, "k": 0.25},
    "θ'' = -(g/L) sin θ; g = 9.8 m s^{-2}; L = 2 m": {"g": 9.8, "L": 2},
    r"x' = g; g = 9.8\,\text{m/s}^2": {"g": 9.8},
    "L q'' + R q' + q/C = 0; L = 1 H, R = 10 Ω, C = 0.01 F": {"L": 1, "R": 10, "C": 0.01},
    "V' = gm(E - V); m' = -m; g = 0.3 mS/cm²; E = -54.4 mV": {"g": 0.3, "E": -54.4},
    "I' = (β - γ) I; β = 3×10^-4 day⁻¹; γ = 0.1/day": {"beta": 3e-4, "gamma": 0.1},
    "T' = -k(T - 20°C); k = 0.1 per minute; T(0) = 90 ℃": {"k": 0.1},
}
PRODUCTS = {
    "x' = w; w = 2 mg; m = 3; g = 10": 60,
    "x' = w; w = 2 kg; k = 3; g = 10": 60,
    "x' = w; w = 2 N/K; N = 3; K = 10": 0.6,
    "x' = w; w = 2 m/s; m = 3; s = 10": 0.6,
    "x' = w; w = 7/days; days = 14": 0.5,
    "x' = w; w = 2*m; m = 3 kg": 6,
}


@pytest.mark.parametrize("text", WITH_UNITS)
def test_units_are_left_out_with_a_note(text):
    system = System.from_text(text)
    assert system.parameters == pytest.approx(WITH_UNITS[text])
    assert any("not converted" in note for note in system.notes)


@pytest.mark.parametrize("text", PRODUCTS)
def test_a_product_that_is_spelled_like_a_unit_stays_a_product(text):
    assert System.from_text(text).rhs(0, [0]) == pytest.approx([PRODUCTS[text]])


@pytest.mark.parametrize("text", ["x' = w; w = 2 N", "x' = w; w = 1/days"])
def test_a_new_name_after_a_number_still_gets_its_slider(text):
    assert len(System.from_text(text).parameters.keys() - {"w"}) == 1


@pytest.mark.parametrize("value", ["2 m", "2 mg"])
def test_what_could_be_either_beside_other_units_is_an_error(value):
    with pytest.raises(ModelError, match="could be a unit or a factor") as raised:
        System.from_text(f"x' = w; m = 3 kg; g = 9.8\nw = {value}")
    assert (raised.value.line, raised.value.column) == (2, 7)


def test_metres_that_are_read_as_a_mass_get_a_note():
    notes = System.from_text("x' = L; L = 2 m; m = 3").notes
    assert "“2 m” is read as a product, not as a value with a unit." in notes


def test_degrees_could_be_an_angle_or_a_temperature():
    with pytest.raises(ModelError, match="radians"):
        System.from_text("θ' = 1; θ(0) = 30°")


def test_edits_keep_the_units():
    text = set_parameter("v' = g; g = 9.8 m/s²; v(0) = 1 m/s", "g", 1.6)
    text = set_slider(set_initial_value(text, "v", -3), "g", Slider(0, 10))
    assert text == "v' = g; g = 1.6 m/s² in [0, 10]; v(0) = -3 m/s"
