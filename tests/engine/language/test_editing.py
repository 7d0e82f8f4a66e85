import pytest
from hypothesis import given
from hypothesis import strategies as st

from phaseplane.engine.basics import InputError
from phaseplane.engine.language.editing import set_initial_value, set_parameter, set_slider
from phaseplane.engine.language.system import Slider, System

TEXT = (
    "x' = a x + b + c + d + μ\r\na = 1/3 in [0, 2]  # rate\r\nb = c = 2; d = 0,5\r\nx(5) = [1, 2]"
)
NAMES = st.sampled_from(["a", "b", "c", "d", "mu"])


@given(NAMES, st.floats(-1e300, 1e300, allow_subnormal=False))
def test_only_the_named_parameter_changes(name, value):
    before, after = System.from_text(TEXT), System.from_text(set_parameter(TEXT, name, value))
    assert after.parameters == pytest.approx({**before.parameters, name: value}, rel=1e-14, abs=0)
    assert after.flow.rates == before.flow.rates
    assert after.sliders["a"] == before.sliders["a"]


@given(NAMES, st.sampled_from([Slider(-1, 4), Slider(0.001, 10, 0.5, log=True)]))
def test_only_the_named_slider_changes(name, slider):
    before, after = System.from_text(TEXT), System.from_text(set_slider(TEXT, name, slider))
    assert after.sliders == {**before.sliders, name: slider}
    assert after.parameters == before.parameters


def test_layout_comments_and_spelling_are_kept():
    assert set_parameter(TEXT, "a", 0.1 + 0.2) == TEXT.replace("1/3", "0.3")
    assert set_parameter(TEXT, "mu", 4e-4) == TEXT + "\r\nμ = 0.0004"
    assert set_initial_value(TEXT, "x", 7) == TEXT.replace("[1, 2]", "[7, 2]")


def test_a_new_initial_value_is_at_the_start_time():
    assert set_initial_value("x'' = 1; x(5) = 1\n", "x'", 2) == "x'' = 1; x(5) = 1\nx'(5) = 2\n"


def test_an_edit_that_would_break_the_model_is_refused():
    with pytest.raises(InputError, match="range"):
        set_slider(TEXT, "a", Slider(2, 1))


@pytest.mark.parametrize(
    "edit", [lambda t: set_parameter(t, "a", 3), lambda t: set_slider(t, "a", Slider(0, 5))]
)
def test_declaring_a_parameter_does_not_split_another_that_begins_with_it(edit):
    text = "x' = a x - ab; b = 2"
    assert System.from_text(edit(text)).flow.rates == System.from_text(text).flow.rates


def test_a_parameter_that_would_hide_a_function_is_not_declared():
    with pytest.raises(InputError, match="another name"):
        set_parameter("x' = Sin[x] Sin - 1", "Sin", 3)
