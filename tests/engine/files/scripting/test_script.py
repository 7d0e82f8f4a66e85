import runpy
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from phaseplane.engine import export, load, load_document, solve
from phaseplane.engine.files.scripting.python_code import Identifiers, printed
from phaseplane.engine.language.graph import Op, apply, number, symbol
from phaseplane.engine.language.numeric import evaluate

TITLE = "\"\"\" ''' $\\frac{ $ \\"


@pytest.fixture
def script(tmp_path):
    def written(model, **options):
        export(load_document(model), tmp_path / "redraw.py", **options)
        return runpy.run_path(str(tmp_path / "redraw.py"))

    return written


def drawn(made):
    made["plt"].switch_backend("agg")
    with np.errstate(all="ignore"):
        figure = made["draw"]()
    made["plt"].close(figure)
    return figure


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("damped-pendulum", {"levels": "E", "slopes": [-1]}),
        ("lorenz", {"axes": ["x", "z", "y"]}),
        ("sir", {}),
        ("harvest", {}),
        ("y' = x - y", {"starts": [(1,)]}),
        ("x' = 1; y' = 2; x(0) = 1", {}),
        ("x' = -1e5 (x - cos t); x(0) = 2; t in [0, 5]", {}),
        ("x'' = -lambda x - K_* x' + np cos(t); lambda = 2; K_* = 0.3; np = 1; x(0) = 1", {}),
        ("state' = -rates state + erf(draw); rates = 2; draw = 1; state(0) = 1", {}),
    ],
)
def test_it_draws_the_solutions_that_we_find(script, model, options):
    made, system = script(model, title=TITLE, **options), load(model)
    time, start, _, after, *_ = made["CURVES"][0]
    times, states = made["follow"](time, start, min(after, 3))
    ours = solve(system, [start], until=times[-1], tol=1e-11)[0].values[-1]
    assert times[-1] > time
    assert states[:, -1] == pytest.approx(ours, rel=1e-6, abs=1e-8)
    figure = drawn(made)
    assert figure.axes[0].get_title() == TITLE
    assert figure.axes[0].lines


def test_the_legend_names_lines_that_are_drawn(script):
    figure = drawn(script("x' = x; y' = -y; z' = -z; z(0) = 2"))
    (legend,) = figure.legends
    assert "z = 2 held" in legend.get_title().get_text()
    figure = drawn(script("x' = x; y' = -y"))
    (legend,) = figure.legends
    words = [text.get_text() for text in legend.get_texts()]
    assert words == ["x′ = 0", "y′ = 0", "stable separatrix", "unstable separatrix"]
    stable = [
        each for each in figure.axes[0].lines if each.get_c() == legend.get_lines()[2].get_c()
    ]
    assert [abs(line.get_xdata()).max() for line in stable] == pytest.approx([0, 0], abs=1e-9)
    assert not drawn(script("x' = x; y' = -y", layers={"legend": False})).legends


def test_arrowheads_point_along_the_flow_in_both_directions_of_time(script):
    heads = drawn(script("x' = 1; y' = -1; x(0) = 0; x in [-1, 1]; y in [-1, 1]")).axes[0].texts
    assert [tuple(np.sign(np.subtract(each.xy, each.xyann))) for each in heads] == [(1, -1)] * 2


def test_each_basin_holds_its_own_attractor(script):
    made = script("x' = x - x^3; y' = -y; x in [-2, 2]; y in [-1, 1]", layers={"basins": True})
    points = [(-1, 0), (-0.05, 0.9), (0.05, -0.9), (1, 0)]
    held = {tuple(each.get_path().contains_points(points)) for each in drawn(made).axes[0].patches}
    assert held == {(True, True, False, False), (False, False, True, True)}


def test_the_phase_line_has_an_arrow_on_each_side_of_a_double_root(script):
    _, line, graph = drawn(script("x' = (1 - x)(x - 2)^2; x in [0, 3]")).axes
    marks = sorted((round(each.get_ydata()[0], 1), each.get_marker()) for each in line.lines[1:])
    assert marks == [(0.5, "^"), (1, "o"), (1.5, "v"), (2, "o"), (2.5, "v")]
    rate, x = graph.lines[1].get_data()
    assert rate[150:450] == pytest.approx(((1 - x) * (x - 2) ** 2)[150:450])


def test_a_center_that_is_only_linear_is_not_called_a_center(script):
    made = script("x' = y + x abs(x)^2.5; y' = -x; x in [-0.5, 0.5]; y in [-0.5, 0.5]", fill=False)
    assert [kind for _, kind, _ in made["EQUILIBRIA"]] == ["linear center"]


def test_it_runs_without_phaseplane(script, tmp_path):
    script("van-der-pol", title=TITLE, dpi=50)
    assert "import phaseplane" not in (tmp_path / "redraw.py").read_text("utf-8")
    subprocess.run([sys.executable, "redraw.py", "out.png"], cwd=tmp_path, check=True)
    with Image.open(tmp_path / "out.png") as image:
        assert image.size == (300, 200)
        assert len(image.getcolors(60_000)) > 100


def value_of(node, x, a):
    lines, (text,) = printed([node], Identifiers(["np", "erf"]), {"a": a}, {})
    scope = {"np": np, "erf": pytest.importorskip("scipy.special").erf, "x": x, "a": a}
    with np.errstate(all="ignore"):
        exec("\n".join([*lines, f"result = {text}"]), scope)  # noqa: S102
    return scope["result"]


BINARY = "ADD SUB MUL DIV POW ODD_POW ATAN2 MIN MAX LESS LESS_EQUAL EQUAL"


@pytest.mark.parametrize("op", [op for op in Op if op not in (Op.NUMBER, Op.PI, Op.SYMBOL)])
def test_every_operation_is_printed_right(op):
    x, a = symbol("x"), symbol("a")
    count = 3 if op is Op.IF else 2 if op.name in BINARY.split() else 1
    operands = [
        x,
        -x,
        a,
        number(-2),
        x - a,
        x / a,
        x**2,
        apply(Op.LESS, x, 1),
        a + 3,
        number(1) / 3,
    ]
    points = np.array([-1.5, 0.25, 2.0])
    for first in operands:
        for second in operands if count > 1 else [x]:
            node = 1 - apply(op, *[first, second, x][:count]) ** -1
            (right,) = evaluate([node], {"x": points, "a": -3.0})
            np.testing.assert_allclose(value_of(node, points, -3.0), right, rtol=1e-12, atol=1e-14)


def test_a_very_long_sum_still_compiles():
    node = x = symbol("x")
    for count in range(3000):
        node = count - node
    assert value_of(node, np.float64(1), 0.0) == evaluate([node], {x.name: 1})[0]
