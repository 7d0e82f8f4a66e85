import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phaseplane.engine.language.errors import ModelError
from phaseplane.engine.language.highlighting import spans
from phaseplane.engine.language.system import System


def error_of(text):
    with pytest.raises(ModelError) as caught:
        System.from_text(text)
    return caught.value


@pytest.mark.parametrize(
    ("text", "underlined", "said"),
    [
        ("x' = (x + 1", "(", "never closed"),
        ("x' = x)", ")", "never opened"),
        ("x' = (x]", "]", "closed by"),
        ("x' = |x", "|", "never closed"),
        ("x' = x + * 2", "*", "between"),
        ("x' = x +", "+", "missing after"),
        ("x' =", "=", "missing after"),
        ("x' = a x -\ny' = 1", "-", "missing after"),
        ("x' =\ny' = 1", "=", "missing after"),
        ("x' = a y' = 1", "a y'", "two “=”"),
        ("x' = sinn(x)", "sinn", "“sin”"),
        ("x' = sin", "sin", "argument"),
        ("x' = f(x, 1); f(u) = u", "f(x, 1)", "1 argument"),
        ("x' = g(x, 1)", "g", "not a known function"),
        ("x' = 1 000", "1 000", "operator"),
        ("x' = 10^400 x", "10^400 x", "too large"),
        ("x' = 1e999", "1e999", "too large"),
        ("x' = K; K = 1,000", "1,000", "1000"),
        ("x' = K; K = 1,000,000", "1,000", "commas"),
        ("x' = 5%", "%", "0.05"),
        ("x' = \\foo x", "\\foo", "LaTeX"),
        ("x' = 1; x = 2", "x", "x(0)"),
        ("x' = a; a = 1; a = 2", "a = 2", "already"),
        ("x' = 1; x'' = 2", "x' = 1", "already"),
        ("x' = y'", "x' = y'", "“y” has no equation"),
        ("x' = x' + 1", "x' = x' + 1", "cancels"),
        ("sign(x') = x", "sign(x') = x", "linear"),
        ("m x'' = -x; m = 0", "m x'' = -x", "zero"),
        ("x'(t) = -x(t - 1)", "x(t - 1)", "delay"),
        ("x' = x(2)", "x(2)", "initial value"),
        ("x' = y; y' = x; x(0) = 1; y(1) = 1", "1", "one time"),
        ("x' = y; y' = x; x(0) = y", "y", "cannot depend"),
        ("x' = y; y' = x; x(0) = [1, 2]; y(0) = [1, 2, 3]", "x(0) = [1, 2]", "another has 3"),
        ("x' = 1; x'(0) = 1", "x'(0) = 1", "follows"),
        ("dx/dt = 1; dy/ds = 1", "dy/ds", "choose one"),
        ("x' = 1; x in [2, 2]", "x in [2, 2]", "range"),
        ("dy/dx = -x/y; y in [-3, 1e308]", "y in [-3, 1e308]", "between -1e300 and 1e300"),
        ("x' = a; a = 1 in [0, 2] log", "a = 1 in [0, 2] log", "above zero"),
        ("x' = 1; x + 1 = 2", "x + 1", "derivative"),
        ("x' = 1; hello", "hello", "no “=”"),
    ],
)
def test_an_error_names_its_cause_and_place(text, underlined, said):
    error = error_of(text)
    assert said in error.cause
    assert text[error.start : error.end] == underlined


def test_lines_and_columns_count_in_the_original_text():
    error = pickle.loads(pickle.dumps(error_of("\ufeff# θ\r\nẋ = x²\rẏ = α ? 2")))
    assert str(error).startswith("line 3, column 7: ")


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("x' = 1 #" + "a" * (1 << 20), "1 MB"),
        ("".join(f"x{i}' = 1\n" for i in range(201)), "200"),
        ("x" + "'" * 201 + " = 1", "200"),
        ("x' = " + "(" * 101 + "x" + ")" * 101, "100 deep"),
        ("x' = " + "sin " * 500 + "x", "100 deep"),
        ("x' = " + "x^" * 500 + "x", "100 deep"),
        ("x' = " + "(x)^" * 500 + "x", "100 deep"),
        ("x' = " + "√" * 500 + "x", "100 deep"),
        ("x' = a40; a0 = x\n" + "".join(f"a{i + 1} = a{i} a{i}\n" for i in range(40)), "100,000"),
    ],
    ids=lambda value: value[:12],
)
def test_limits(text, limit):
    assert limit in error_of(text).cause


@pytest.mark.parametrize(
    ("opening", "closing"),
    [("(", ")"), ("abs(", ")"), ("1^(", ")"), ("\\frac{1}{", "}"), ("\\sqrt{", "}"), ("f(", ")")],
)
def test_the_deepest_legal_nesting_is_read(opening, closing):
    system = System.from_text(f"f(u) = u; x' = {opening * 100}x{closing * 100}")
    assert system.rhs(0, [1]) == [1]
    assert system.reading


def test_a_long_sum_and_a_long_chain_do_not_recurse():
    assert System.from_text("x' = " + "+".join(["x"] * 5000)).rhs(0, [2]) == [10_000]
    chain = "".join(f"a{i} = a{i + 1} + 1\n" for i in range(2000))
    assert System.from_text(f"x' = a0\n{chain}a2000 = x").rhs(0, [1]) == [2001]


PIECES = (
    "x y t a e d dx /dt f sin diff if in step log and pi _ _1 ' '' = = == ( ) [ ] { } | , ; . "
    "+ - * / ^ < 0 1 2.5 1e3 ² √ ẋ α ∂ & # % \\frac \\dot \\sqrt \\\\ \\text{ \\begin{cases} "
    "\\end{cases} (0) (t) [0,1] x'= f(u)= \\over"
)
SOUP = st.lists(st.sampled_from([*PIECES.split(), " ", "  ", "\n"]), max_size=12).map("".join)


@settings(max_examples=400)
@given(st.sampled_from(["", "x' = ", "x' = y; y' = a\n"]), SOUP | st.text(max_size=20))
def test_any_text_is_a_system_or_a_placed_error(head, tail):
    text = head + tail
    edges = [0, *(edge for span in spans(text) for edge in span[:2]), len(text)]
    assert edges == sorted(edges)
    try:
        system = System.from_text(text)
    except ModelError as error:
        place = [0, error.start, error.end, len(text)]
    else:
        assert system.rhs(0.5, system.starts[0]).shape == (len(system.variables),)
        assert system.reading
        return
    assert place == sorted(place)
