import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phaseplane.engine.basics import InputError
from phaseplane.engine.language.editing import set_initial_value, set_parameter, set_slider
from phaseplane.engine.language.errors import ModelError
from phaseplane.engine.language.sliders import Slider
from phaseplane.engine.language.system import System


def rows(matrix, within, between):
    return between.join(within.join(map(str, row)) for row in matrix)


def latex(matrix, name="pmatrix"):
    return rf"\begin{{{name}}} " + rows(matrix, " & ", r" \\ ") + rf" \end{{{name}}}"


SPELLINGS = [
    str,
    lambda matrix: str(matrix).replace(" ", ""),
    lambda matrix: f"[{rows(matrix, ' ', '; ')}]",
    lambda matrix: f"[{rows(matrix, ',', ';')}]",
    latex,
    lambda matrix: rf"\left[{latex(matrix, 'matrix')}\right]",
]
FORMS = [
    "x' = {A} x + {b}",
    "dx/dt = {b} + {A}*x",
    "x'(t) = A x(t) + b; A = {A}; b = {b}",
    r"\dot{{\vec{{x}}}} - Ax = b; A = {A}; b = {b}",
    "x' = -(1/2) {A} x + 3 {A} x/2 + {b}^T",
]
ENTRIES = st.integers(-3, 3) | st.sampled_from([0.5, -1.25])


@given(st.data(), st.integers(2, 4), st.sampled_from(SPELLINGS), st.sampled_from(FORMS))
def test_a_linear_system_in_any_spelling_is_the_matrix_product(data, n, spelling, form):
    vectors = st.lists(ENTRIES, min_size=n, max_size=n)
    matrix, b, start = (data.draw(each) for each in (st.tuples(*[vectors] * n), vectors, vectors))
    text = form.format(A=spelling(list(matrix)), b=tuple(b)) + f"\nx(0) = {start}"
    system, point = System.from_text(text), np.arange(1.0, n + 1)
    assert system.variables == tuple(f"x{k + 1}" for k in range(n))
    assert (system.starts.tolist(), dict(system.parameters)) == ([start], {})
    assert system.rhs(0, point) == pytest.approx(np.array(matrix) @ point + b)


XY, DOTS = latex([["x"], ["y"]]), latex([[r"\dot x"], [r"\dot y"]])
SPRING = latex([[0, 1], [r"-\frac{4}{2}", "1 - 2"]])
SPRINGS = [
    f"{DOTS} = {SPRING} {XY}",
    rf"\frac{{d}}{{dt}} {XY} = {SPRING} {XY}",
    f"{XY}' = {SPRING} {XY}",
    r"(x, y)' = \left(\begin{array}{rr}0 & 1 \\ -2 & -1\end{array}\right) (x, y)",
    "(x', y') = cos t (y, -y) - (x > 0, 0) + (x > 0, -2x)",
    "(x', y') = (x < 0, 0) + (y, -2x - y)",
    "(x', y') = (y, -2max(x, 0) - y)",
    "[dx/dt; dy/dt] = [0 1; -k -c] * [x; y]; (k, c) = (2, 1)",
]


@pytest.mark.parametrize("text", SPRINGS)
def test_components_can_have_names_of_their_own(text):
    system = System.from_text(text + "\n(x(0), y(0)) = (1,5)")
    assert (system.variables, system.starts.tolist()) == (("x", "y"), [[1, 5]])
    assert system.rhs(0, [3, 7]) == pytest.approx([7, -13])


def test_a_forced_second_order_system_with_a_mass_matrix():
    text = "M x'' + K x = f(t); M = [1 0; 0 2]; K = [2 -1; -1 2]; f(t) = (0, 4 cos t)"
    system = System.from_text(text + "; x'(0) = (0, 1)")
    assert system.variables == ("x1", "x1'", "x2", "x2'")
    assert system.starts.tolist() == [[0, 0, 0, 1]]
    assert system.rhs(1, [1, 2, 3, 4]) == pytest.approx([2, 1, 4, (4 * math.cos(1) - 5) / 2])


def test_the_reading_is_as_it_would_be_written_by_hand():
    matrix = System.from_text("x' = [0 1; -1 -2] x")
    assert matrix.reading == System.from_text("x1' = x2; x2' = -x1 - 2 x2").reading


REFUSED = {
    "x' = [[1, 2], [3]] x": "not all of one length",
    "x' = [1, 2; 3,] x": "entry is missing",
    "x' = [1 2; 3 4] x + 1": "each term beside a vector",
    "x' = [1 2; 3 4] x^2": "can only be added",
    "x' = [1 2; 3 4] x + 1/x": "can only be added",
    "x' = [1 2; 3 4] x + (1 - x) x": "a number is needed",
    "x' = [1 2; 3 4] x; y' = x": "a number is needed",
    "x' = [1 2; 3 4] x; x(0) = (1, 2, 3)": "have 2 and 3 components",
    "(x, y)' = [1 2; 3 4] (x, y, 1)": "2 columns",
    "(x, y)' = (a, b); (a, b) = (1, 2) in [0, 3]": "no range",
}


@pytest.mark.parametrize("text", REFUSED)
def test_what_has_no_meaning_is_refused(text):
    with pytest.raises(ModelError, match=REFUSED[text]):
        System.from_text(text)


def test_a_matrix_used_over_and_over_meets_the_limit_on_operations():
    with pytest.raises(ModelError, match="100,000 operations"):
        System.from_text(f"A = {[[2] * 100] * 100}; x' = " + " + ".join(["A x"] * 1000))


def test_an_edit_changes_one_component():
    text = "x' = [a 0; 0 b] x; (a, b) = (1, 2); x(0) = [1; 0]"
    text = set_slider(set_parameter(set_initial_value(text, "x2", -4), "a", 3), "a", Slider(0, 9))
    assert text == "x' = [a 0; 0 b] x; (a, b) = (3, 2); x(0) = [1; -4]\na in [0, 9]"


def test_a_component_of_a_formula_is_not_edited():
    with pytest.raises(InputError, match="change it in the text"):
        set_initial_value("x' = [1 0; 0 1] x; x(0) = 2 (1, 3)", "x1", 5)
