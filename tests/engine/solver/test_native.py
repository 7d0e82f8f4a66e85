"""Machine code must give the interpreter's very bits, since nobody knows when it takes over."""

import math
import os
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phaseplane.engine import System
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import Op, apply, number, symbol
from phaseplane.engine.solver import warming
from phaseplane.engine.solver.native import Entries
from phaseplane.engine.solver.orbits import integrate
from phaseplane.engine.solver.paths import follow

STARTS = np.random.default_rng(0).uniform(-2, 2, (45, 2))
VIEW = np.array([[-3.0, 3.0], [-2.0, 2.0]])


def solved(flow, starts=STARTS):
    return integrate(flow, starts, 0.0, 4.0, times=np.linspace(0, 4, 9), max_steps=500).paths


def drawn(flow, starts=STARTS):
    return follow(flow, starts, 0.0, -6.0, view=VIEW, bounds=10 * VIEW, max_steps=300)


def both_ways(work, flow):
    """The result from the interpreter, then once the compiler has had its turn, and its code."""
    offered, entries = [], warming.entries
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(warming, "WORTH_COMPILING", 0.0)
        patch.setattr(warming, "entries", lambda *_: Entries())
        interpreted = work(flow)
        warming.wait_for_compiler()
        patch.setattr(warming, "entries", lambda *a: offered.append(entries(*a)) or offered[-1])
        return interpreted, work(flow), offered[0]


def assert_same(one, other):
    assert one.ends == other.ends
    np.testing.assert_array_equal(one.t, other.t)
    np.testing.assert_array_equal(one.values, other.values)


@pytest.mark.parametrize("work", [solved, drawn])
@pytest.mark.parametrize(
    "text",
    [
        "x' = y; y' = a (1 - x^2) y - x + cos(t)/3; a = 1.5",
        "x' = y; y' = -sign(x) - max(y, 0) + floor(t)",
        "x' = tanh(y) - sinh(x)/3; y' = exp(-x^2) - cosh(y)/2",
        "x' = sqrt(x) - y; y' = y^2",
    ],
)
def test_machine_code_gives_the_interpreters_bits(work, text):
    interpreted, compiled, entries = both_ways(work, System.from_text(text).flow)
    assert all(entries)
    assert_same(interpreted, compiled)


rates = st.recursive(
    st.sampled_from([*map(symbol, "xyxyat"), number(2), number(-0.3)]),
    lambda inner: st.one_of(
        st.builds(apply, st.sampled_from([Op.ADD, Op.SUB, Op.MUL, Op.DIV, Op.MIN]), inner, inner),
        st.builds(apply, st.sampled_from([Op.NEG, Op.ABS, Op.SQRT]), inner),
        st.builds(lambda a, b: apply(Op.IF, apply(Op.LESS_EQUAL, a, b), a, 1), inner, inner),
    ),
    max_leaves=6,
)


@settings(max_examples=12)
@given(rates, rates)
def test_rates_of_any_shape_give_the_same_bits(first, second):
    flow = Flow(("x", "y"), "t", (first, second), {"a": 0.75})
    interpreted, compiled, entries = both_ways(solved, flow)
    assert all(entries)
    assert_same(interpreted, compiled)


def test_the_kernel_really_runs_the_machine_code(monkeypatch):
    decay = System.from_text("x' = -x; y' = -y").flow
    growth = System.from_text("x' = y; y' = x").flow
    *_, entries = both_ways(solved, decay)
    monkeypatch.setattr(warming, "entries", lambda *_: entries)
    assert solved(growth, np.ones((1, 2))).values[-1] == pytest.approx([math.exp(-4)] * 2)


def test_an_angle_too_large_for_the_series_goes_back_to_the_interpreter():
    flow = System.from_text("x' = 0; y' = sin(x)").flow
    starts = np.array([[1.0, 0.0], [1e15, 0.0]])
    _, compiled, entries = both_ways(lambda flow: solved(flow, starts), flow)
    assert all(entries)
    assert compiled.values[-1, 1] == pytest.approx(4 * math.sin(1e15), rel=1e-12)


@pytest.mark.parametrize(
    "rate", ["atan(x)", " + ".join(f"sin({k}x)" for k in range(1, 30))], ids=["library", "long"]
)
def test_what_would_not_pay_stays_with_the_interpreter(rate):
    flow = System.from_text(f"x' = y; y' = -({rate})").flow
    interpreted, again, entries = both_ways(solved, flow)
    assert entries == Entries()
    assert_same(interpreted, again)


def test_a_model_solved_once_starts_no_compiler(monkeypatch):
    monkeypatch.setattr(warming, "WORTH_COMPILING", 3600.0)
    monkeypatch.setattr(threading.Thread, "start", lambda _: pytest.fail("a thread was started"))
    flow = System.from_text("x' = 7y; y' = -7x").flow
    assert solved(flow, np.array([[1.0, 0.0]])).values[-1, 0] == pytest.approx(math.cos(28), 1e-6)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_waits_for_the_compiler(monkeypatch):
    monkeypatch.setattr(warming, "WORTH_COMPILING", 0.0)
    finished = []

    def slow_compiler(*_):
        threading.Event().wait(0.2)
        finished.append(True)

    monkeypatch.setattr(warming, "compile_steps", slow_compiler)
    solved(System.from_text("x' = 11y; y' = -x").flow)
    if (child := os.fork()) == 0:
        os._exit(0 if finished else 1)
    assert os.waitpid(child, 0)[1] == 0
