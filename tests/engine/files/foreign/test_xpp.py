import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phaseplane.engine.basics import InputError
from phaseplane.engine.files.foreign import convert
from phaseplane.engine.language.system import System


def opened(text):
    (converted,) = convert(text, ".ode")
    return System.from_text(converted.document.text), converted


def rates(text):
    system, _ = opened(text)
    return list(system.rhs(system.start_time, system.starts[0]))


def test_a_file_becomes_tidy_text():
    _, converted = opened(
        "# Spring\nPAR K=2, c=.10\ndX/dt=((V))\nv'=-k*x-(c*v)\n# start\ni x=1\n"
        "@ xp=v,yp=x,xlo=-2,xhi=2,t0=1,total=5,dt=.1\nset soft {k=1}\ndone\ny'=1"
    )
    assert converted.document.text == (
        "# Spring\nK = 2, c = 0.1\nX' = v\nv' = -K*X - c*v\n\nX(1) = 1, v(1) = 0\n"
        "v in [-2, 2]\nt in [1, 6]\n"
    )
    assert converted.document.view.axes == ("v", "X")
    assert "named sets (line 8)" in converted.notes[0]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2^3^2", 64),
        ("-2**2", -4),
        ("3*2>1", 3),
        ("-1<0", 0),
        ("3>2>1", 0),
        ("1+1&0", 1),
        ("0|1+1", 2),
        ("-1&.5", 1),
        ("not(0)*3", 3),
        ("not(2)>3", 1),
        ("2*if(0)then(2)else(3)^2", 18),
        ("8/(4/2)-(1-3)", 6),
        ("heav(0)+sign(0)+flr(-1.5)", -1),
        ("mod(-1,3)", 2),
        ("mod(1,-3)", 1),
        ("mod(-4,-3)", -4),
        ("LOG(2)+erfc(0)", math.log(2) + 1),
    ],
)
def test_formulas_mean_what_they_do_in_xppaut(formula, value):
    assert rates(f"x'={formula}") == pytest.approx([value])


def test_arrays_blocks_and_continued_lines():
    text = "u[1..2]'=u[j+1]+\\\n[j*10]\nu3'=0\nu[1..3](0)=[j]/2\n%[1..2]\nw[j]'=u[j]\n%"
    assert rates(text) == [11, 21.5, 0, 0.5, 1]


def test_arguments_shadow_names_but_not_inside_fixed_quantities():
    assert rates("par a=2\nq=a*x\nf(a,x,t)=a+q+x*t\ng(t)=t\nx'=f(100,10,3)+g(t)\nx(0)=1") == [132]


@pytest.mark.parametrize(
    ("text", "rate", "words"),
    [
        ("par a=1/2\nx'=a", 1, "as 1"),
        ("x'=x\nx(0)=2*pi", 2, "as 2"),
        ("a=b\nb=3\nx'=a", 3, "before it is defined"),
        ("x'=(-8)^(1/3)", -2, "odd root"),
        ("x'=1\naux x=2*x", 1, "x_a"),
        ("x'=1\n# a \\\ny'=2", 1, "part of a comment"),
    ],
)
def test_surprises_have_a_note(text, rate, words):
    assert rates(text) == pytest.approx([rate])
    assert words in " ".join(opened(text)[1].notes)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("y'=delay(x,1)", "delay"),
        ("w n", "noise"),
        ("y'=ran(1)", "noise"),
        ("markov z 2", "Markov"),
        ("global 1 x {x=0}", "global"),
        ("table f f.tab", "table"),
        ("u(t)=int{u}", "integral"),
        ("y'=sum(0,3)of(i')", "sum"),
        ("0=x", "algebraic"),
        ("y(t+1)=y", "map"),
        ("@ total=9,METH=Discrete", "map"),
        ("export {x} {y}", "DLL"),
        ("#include more.ode", "include"),
        ("y'=besselj(0,x)", "besselj"),
        ("y'=2x", "not understood"),
        ("y'=e^x", "no value"),
        ("!a=x", "derived"),
        ("a=a+1", "in terms of itself"),
        ("init z=1", "no equation"),
        ("par X=1", "already"),
        ("y[1..999999999]'=1", "limit"),
        ("y'=" + "(" * 500, "limit"),
    ],
)
def test_refusals_name_the_line_and_the_cause(line, words):
    with pytest.raises(InputError, match=f"line 2.*{words}"):
        convert(f"x'=1\n{line}\n", ".ode")


AWKWARD = (
    "x y d dx dt dxdt d2xdt2 adx e E1 x1 x_1 x__1 x10 x0 t0 gamma alpha eta theta a ax xy a.b a_b "
    "_u u_ diff sec log2 log7 in and or for let with where step Ceiling pow time xdot mx xprime tau"
)


@given(st.permutations(AWKWARD.split()))
def test_no_name_is_read_as_anything_else(names):
    u, v, p, q, fixed, f, a, b, *_ = names
    text = (
        f"{u}'={p}/{q}+{v}^2\n{v}'={f}({u},{fixed})\npar {p}=3,{q}=4\n{fixed} = {v}/{u}\n"
        f"{f}({a},{b})={a}/{b}*({p}+1)\ninit {u}=2,{v}=5"
    )
    assert rates(text) == pytest.approx([25.75, 3.2])


PIECES = [*"xyj'=()[]{}%\\#@!,+-*/^&|<.0 \n", "..", "par ", "aux ", "x'=1\n", "mod(", "1e999", "H."]


@given(
    st.binary().map(lambda data: data.decode("latin-1"))
    | st.lists(st.sampled_from(PIECES)).map(lambda pieces: "x'=1\n" + "".join(pieces)),
    st.sampled_from([".ode", ".pps"]),
)
def test_any_text_opens_or_is_refused(text, suffix):
    with contextlib.suppress(InputError):
        models = convert(text, suffix)
        assert all(System.from_text(model.document.text).variables for model in models)
