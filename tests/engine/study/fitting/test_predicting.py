import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phaseplane.engine import System
from phaseplane.engine.study.fitting.predicting import Effort, Predictor, Sample

TIMES = np.array([-1.0, 0.0, 0.5, 2.0])
SAMPLE = Sample.of(TIMES, np.zeros(4, dtype=np.int64), np.zeros(4))
EFFORT = Effort(1e-10, 1000)


@given(st.floats(0.1, 2), st.floats(0.5, 3))
def test_every_way_to_the_derivatives_gives_the_closed_form(k, c):
    predictor = Predictor(System.from_text("y' = -k y; y(0) = c^2"), ("k", "c"), None)
    y, guess = c**2 * np.exp(-k * TIMES), np.array([k, c])
    slopes = np.column_stack([-TIMES * y, 2 * y / c])
    for exact, accuracy in (True, 1e-8), (False, 1e-5):
        together = [each[0] for each in predictor.linearised(guess[None], SAMPLE, EFFORT, exact)]
        for values, found in together, predictor.at(guess, SAMPLE, EFFORT, exact):
            assert values == pytest.approx(y, rel=1e-8)
            assert found == pytest.approx(slopes, rel=accuracy)


def test_a_guess_that_blows_up_spoils_only_its_own_later_values():
    predictor = Predictor(System.from_text("y' = k y^2; y(0) = 1"), ("k",), None)
    found = predictor.residuals(np.array([[1.0], [0.1]]), SAMPLE, EFFORT)
    assert found[0] == pytest.approx([0.5, 1, 2, np.nan], nan_ok=True)
    assert found[1] == pytest.approx(1 / (1 - 0.1 * TIMES))


def test_the_derivative_counts_a_jump_of_atan2_that_moves_with_the_guess():
    predictor = Predictor(System.from_text("y' = atan2(a - t, -1); y(0) = 0"), ("a",), None)
    slopes = predictor.at(np.array([1.0]), SAMPLE, EFFORT, predictor.exact)[1]
    assert slopes[:, 0] == pytest.approx(np.arctan2(1, -1) - np.arctan2(1 - TIMES, -1), abs=1e-4)
