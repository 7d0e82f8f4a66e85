import math
from dataclasses import replace

import numpy as np
import pytest

from phaseplane.engine.basics import Cancel, Cancelled
from phaseplane.engine.portrait.builder import build_scene, reshaped
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.editing.document import Document, Layers, Start, View

PREY = "x' = ax - 0.5xy; y' = -0.75y + 0.25xy; a = 1; x(0) = 5; y(0) = 2"
CIRCLES = "x' = -y; y' = x; x(0) = 1; y(0) = 0; x in [-3, 3]; y in [-2, 2]; t in [0, 40]"


def scene_of(text, **options):
    return build_scene(Document(text, **options))


def items(plot, role):
    return [item for item in plot.items if item.role == role]


def drawn(plot, role):
    points = np.vstack([item.points for item in items(plot, role)])
    return points[~np.isnan(points[:, 0])]


@pytest.mark.parametrize("aspect", [0.6, 1.0, 2.2])
def test_the_field_is_even_on_the_page_and_follows_the_rates(aspect):
    (field,) = items(reshaped(scene_of(CIRCLES), aspect).plane, "field")
    across, up = (np.diff(np.unique(field.points[:, i]))[0] for i in (0, 1))
    assert across / 6 * aspect == pytest.approx(up / 4, rel=0.06)
    np.testing.assert_allclose(field.directions, field.points[:, ::-1] * [-1, 1])


def test_there_is_no_arrow_where_the_rates_are_undefined():
    plane = scene_of("x' = sqrt(x); y' = 1; x in [-1, 1]; y in [-1, 1]").plane
    assert drawn(plane, "field")[:, 0].min() > 0


def test_nullclines_equilibria_and_names_are_shown():
    plane = scene_of(PREY).plane
    assert [item.legend for item in items(plane, "nullcline")] == ["x′ = 0", "y′ = 0"]
    np.testing.assert_allclose(drawn(plane, "saddle"), [[0, 0]], atol=1e-9)
    assert "saddle" in [label.text for label in items(plane, "name")]


def test_layers_switch_off():
    off = Layers(field=False, nullclines=False, equilibria=False, separatrices=False)
    roles = {item.role for item in scene_of(PREY, layers=off).plane.items}
    assert roles == {"trajectory", "heading", "start"}


def test_angles_get_pi_ticks_and_many_equilibria_no_names():
    plane = scene_of("theta' = v; v' = -sin(theta); theta in [-30, 30]; v in [-3, 3]").plane
    assert (plane.x.label, plane.x.ticks, plane.y.ticks) == ("θ", "pi", "numbers")
    assert len(drawn(plane, "saddle")) == 10
    assert not items(plane, "name")


def test_swapped_axes_swap_everything():
    text = "x' = 1 - x; y' = 2 - y; x in [0, 3]; y in [0, 3]"
    plane = scene_of(text, view=View(axes=("y", "x"))).plane
    np.testing.assert_allclose(drawn(plane, "stable"), [[2, 1]])
    first = items(plane, "nullcline")[0]
    assert first.legend == "y′ = 0"
    np.testing.assert_allclose(first.points[:, 0], 2)


def test_arrowheads_lie_on_the_orbit_and_point_with_the_flow():
    text = "x' = -y - x/9; y' = x - y/9; x(0) = 1; y(0) = 0; x in [-3, 3]; y in [-2, 2]"
    (heads,) = items(scene_of(text).plane, "heading")
    x, y = heads.points.T
    assert np.hypot(x, y).min() < 1 < np.hypot(x, y).max()
    turned = np.arctan2(heads.directions[:, 1], heads.directions[:, 0])
    np.testing.assert_allclose(np.cos(turned - np.arctan2(x - y / 9, -y - x / 9)), 1, atol=0.01)


@pytest.mark.parametrize("size", [0.1, 1e-4])
def test_an_orbit_is_smooth_and_has_a_head_far_from_its_start(size):
    x, y = math.cos(2), math.sin(2)
    view = View({"x": (x - size, x + size), "y": (y - size, y + size)})
    plane = scene_of(CIRCLES, view=view).plane
    heads = drawn(plane, "heading")
    assert np.abs(heads - (x, y)).max() < size
    assert np.hypot(*heads.T) == pytest.approx(1, abs=size / 200)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CIRCLES, "closed, period 6.283"),
        ("x' = 3 - x; y' = 2 - y; x(0) = 1; y(0) = 1", "settles at (3, 2)"),
        ("x' = x; y' = -y; x(0) = 1; y(0) = 1", "leaves the view"),
        ("x' = x^2; y' = -y; x(0) = 1; y(0) = 1", "blows up at t = 1"),
        ("x' = y; y' = (1 - x^2)y - x; x(0) = 0.5", "approaches a cycle, period 6.663"),
        ("x' = x^2; x(0) = 1; t in [0, 2]", "blows up at t = 1"),
        ("dy/dx = 1 + y^2; y(0) = 0", "blows up at x = 1.571"),
        ("x' = x(1 - x); x(0) = 0.1", "settles at 1"),
        (
            "x' = y; y' = 1e5 (1 - x^2) y - x; x(0) = 2; y(0) = 1; x in [-3, 3]; y in [-3, 3]",
            "all but stops at (2, 0), which is no equilibrium",
        ),
        ("x' = x; x(0) = 1", "leaves the view"),
        ("dy/dx = -x/y; y(0) = 2; x in [-3, 3]; y in [-3, 3]", "turns vertical at x = 2"),
        ("dy/dx = y^3/(1 + y); y(0) = 1; x in [0, 3]; y in [0, 4]", "blows up at x = 1.5"),
    ],
)
def test_endings_are_said_in_words(text, words):
    assert scene_of(text).trajectories[0].forwards == words


def test_a_trajectory_runs_from_its_past_to_its_future():
    (trajectory,) = scene_of("x' = x; y' = -y; x(0) = 1; y(0) = 1").trajectories
    assert trajectory.t[0] < 0 < trajectory.t[-1]
    assert (np.diff(trajectory.t) > 0).all()
    np.testing.assert_allclose(trajectory.values, np.exp(trajectory.t[:, None] * [1, -1]), 1e-2)


def test_a_curve_passes_through_vertical_slopes():
    scene = scene_of("dy/dx = -x/y; y(0) = 2; x in [-3, 3]; y in [-3, 3]")
    points = drawn(scene.plane, "trajectory")
    np.testing.assert_allclose(np.hypot(*points.T), 2, atol=2e-3)
    assert points[:, 1].min() == pytest.approx(-2, abs=0.01)
    assert scene.phase_line is scene.rate_graph is scene.analysis is None
    np.testing.assert_allclose(drawn(scene.plane, "nullcline")[:, 0], 0, atol=1e-9)


def test_one_variable_has_a_phase_line_and_a_graph():
    scene = scene_of("x' = (x - 3)(x - 5); x in [2, 6]")
    assert scene.phase_line.y == scene.rate_graph.y == scene.plane.y
    assert set(drawn(scene.plane, "equilibrium_level")[:, 1].round(9)) == {3, 5}
    (arrows,) = items(scene.phase_line, "phase_heading")
    x = arrows.points[:, 1]
    assert set(np.digitize(x, [3, 5])) == {0, 1, 2}
    np.testing.assert_array_equal(np.sign(arrows.directions[:, 1]), np.sign((x - 3) * (x - 5)))
    f, x = drawn(scene.rate_graph, "rate_graph").T
    np.testing.assert_allclose(f, (x - 3) * (x - 5), atol=1e-9)


def test_the_graph_of_f_is_broken_at_a_pole():
    (graph,) = items(scene_of("x' = 1/(x - 0.1234); x in [-1, 1]").rate_graph, "rate_graph")
    assert not (graph.points[:-1, 0] * graph.points[1:, 0] < 0).any()


def test_other_variables_are_held_and_the_caption_says_so():
    text = "x' = z - x; y' = -y; z' = -z^3; x(0) = 1; y(0) = 1; z(0) = 2"
    plane = scene_of(text).plane
    assert "z = 2" in plane.caption
    (field,) = items(plane, "field")
    np.testing.assert_allclose(field.directions[:, 0], 2 - field.points[:, 0])


def test_with_time_in_the_rates_the_field_is_that_of_one_moment():
    scene = scene_of("x' = t - x; y' = -y; x in [0, 4]; y in [-1, 1]", view=View(time=3.0))
    assert scene.analysis is None
    assert "t = 3" in scene.plane.caption
    np.testing.assert_allclose(items(scene.plane, "nullcline")[0].points[:, 0], 3)


def test_the_series_spans_the_time_range():
    x, y = items(scene_of(CIRCLES).series, "series")
    assert (x.legend, y.legend) == ("x", "y")
    t, values = x.points[~np.isnan(x.points[:, 0])].T
    assert (t.min(), t.max()) == (0, 40)
    np.testing.assert_allclose(values, np.cos(t), atol=0.01)


def test_the_series_shows_a_handful_and_magnifies_small_variables():
    crowd = tuple(Start({"V": v, "w": 0.1}) for v in range(100))
    series = scene_of("V' = -V; w' = -w; V in [0, 100]; w in [0, 1]", starts=crowd).series
    assert series.caption == "3 of 100 trajectories"
    assert [item.legend for item in series.items] == ["V", "w × 100"]


def test_a_runaway_does_not_flatten_the_series():
    text = "x' = x; y' = -y; x(0) = 1; y(0) = 1; x in [-2, 2]; y in [-2, 2]; t in [0, 6]"
    assert scene_of(text).series.y.high < 3


@pytest.mark.parametrize(
    "text",
    [
        "x' = 0; y' = 0; x(0) = 1",
        "x' = sqrt(-1 - x^2); x(0) = 1",
        "x' = 1/x; y' = 1/y; x(0) = 0",
        "dy/dx = x/y; y(0) = 0",
        "x' = exp(exp(x)); y' = 1e300 y; x(0) = 1; y(0) = 1",
        "x' = -x; y' = -y; x(0) = 1e300; x in [-1, 1]; y in [-1e-12, 1e-12]",
        "x' = 1e308 sin(x); x(0) = 1; x in [-4, 4]",
        "x' = floor(x) - y; y' = sign(x); x(0) = 1; t in [5, 6]",
        "; ".join(f"x{i}' = x{(i + 1) % 30} - x{i}" for i in range(30)) + "; x0(0) = 1",
    ],
)
def test_awkward_models_still_give_finite_pictures(text):
    scene = scene_of(text)
    assert scene.trajectories[0].forwards
    for plot in filter(None, (scene.plane, scene.series, scene.phase_line, scene.rate_graph)):
        assert -math.inf < plot.x.low < plot.x.high < math.inf
        assert -math.inf < plot.y.low < plot.y.high < math.inf
    assert all(np.isfinite(heads.points).all() for heads in items(scene.plane, "heading"))


def test_the_frame_holds_still_under_a_drag_until_refitted():
    first = scene_of(PREY)
    dragged = build_scene(edits.adjust(first.document, "a", 30), first, thorough=False)
    settled = build_scene(edits.settle(dragged.document), dragged)
    assert settled.ranges == dragged.ranges == first.ranges
    assert build_scene(edits.refit(settled.document), settled).ranges["y"][1] > 60


def test_new_equations_or_a_new_scale_are_framed_anew():
    first = scene_of("x' = x(1 - x/K); K = 1")
    for text in ("x' = x(1 - x/K); K = 5000", "x' = x(5000 - x/K); K = 1"):
        assert build_scene(edits.with_text(first.document, text), first).ranges["x"][1] > 5000


def test_what_did_not_change_is_not_computed_again():
    first = scene_of(PREY)
    moved = build_scene(edits.move_start(first.document, ~0, Start({"x": 6})), first)
    assert moved.analysis is first.analysis
    assert moved.trajectories[0].start.values == {"x": 6, "y": 2}
    plain = build_scene(replace(moved.document, layers=Layers(field=False)), moved)
    assert plain.trajectories.tracks is moved.trajectories.tracks
    assert plain.series is moved.series


def test_a_cancelled_build_stops():
    cancel = Cancel()
    cancel.set()
    with pytest.raises(Cancelled):
        build_scene(Document(PREY), cancel=cancel)
