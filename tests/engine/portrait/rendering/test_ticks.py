import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from phaseplane.engine.portrait.rendering.page import is_showable, showable
from phaseplane.engine.portrait.rendering.plot import Axis
from phaseplane.engine.portrait.rendering.ticks import ticks_of

PLAIN = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


def read(label):
    return float(label.replace("×10", "e").translate(PLAIN).replace(" ", ""))


@pytest.mark.parametrize(
    ("axis", "labels"),
    [
        (Axis("x", -1, 1), "−1.0 −0.5 0 0.5 1.0"),
        (Axis("x", 0, 0.3), "0 0.1 0.2 0.3"),
        (Axis("x", 1986, 2008), "1990 1995 2000 2005"),
        (Axis("x", 0, 1e8), "0 2×10⁷ 4×10⁷ 6×10⁷ 8×10⁷ 1×10⁸"),
        (Axis("x", -2e-12, 0), "−2×10⁻¹² −1.5×10⁻¹² −1×10⁻¹² −5×10⁻¹³ 0"),
        (Axis("θ", -math.pi, math.pi, "pi"), "−π −π/2 0 π/2 π"),
        (Axis("θ", -7, 7, "pi"), "−2π −π 0 π 2π"),
        (Axis("θ", 1, 1.1, "pi"), "1.00 1.02 1.04 1.06 1.08 1.10"),
        (Axis("", 0, 1, "none"), ""),
    ],
)
def test_labels(axis, labels):
    assert " ".join(ticks_of(axis, 5).labels) == labels


def test_a_deep_zoom_counts_from_an_offset_in_the_title():
    ticks = ticks_of(Axis("x", 3 - 2.2e-9, 3 + 2.2e-9), 5)
    assert ticks.title == "x − 3"
    assert ticks.labels == ("−2×10⁻⁹", "−1×10⁻⁹", "0", "1×10⁻⁹", "2×10⁻⁹")


@given(st.floats(), st.floats(), st.integers(1, 12))
def test_any_axis_gets_ticks(low, high, most):
    axis = showable(Axis("x", low, high))
    assert is_showable(axis.low, axis.high)
    assert 2 <= len(ticks_of(axis, most).values) <= most + 7


@given(st.floats(-9, 9), st.floats(-10, 1), st.integers(-100, 100), st.integers(2, 12))
def test_labels_say_where_the_ticks_are(start, depth, power, most):
    low, span = start * 10.0**power, 10.0 ** (power + depth)
    ticks = ticks_of(Axis("x", low, low + span), most)
    offset = -read(ticks.title[1:] or "0")
    said = np.array([read(label) + offset for label in ticks.labels])
    assert said == pytest.approx(ticks.values, rel=0, abs=1e-4 * span)
    assert (np.abs(said - low - span / 2) <= 0.5001 * span).all()


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (1e-3, 100, "0.001 0.01 0.1 1 10 100"),
        (1, 50, "1 2 5 10 20 50"),
        (1e-12, 1, "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰"),
        (2, 5, "2.0 2.5 3.0 3.5 4.0 4.5 5.0"),
    ],
)
def test_a_logarithmic_axis_is_numbered_by_value(low, high, labels):
    ticks = ticks_of(Axis("p", math.log10(low), math.log10(high), "log"), 7)
    assert ticks.labels == tuple(labels.split())
    assert [10 ** ticks.values[0], 10 ** ticks.values[-1]] == pytest.approx([low, high])
