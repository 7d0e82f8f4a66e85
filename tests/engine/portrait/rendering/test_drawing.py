from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from phaseplane.engine.portrait.rendering.clipping import pieces, visible_part
from phaseplane.engine.portrait.rendering.drawing import draw_items
from phaseplane.engine.portrait.rendering.legend import legend_entries
from phaseplane.engine.portrait.rendering.margins import x_ticks
from phaseplane.engine.portrait.rendering.page import Frame, Text
from phaseplane.engine.portrait.rendering.plot import Arrows, Axis, Label, Lines
from phaseplane.engine.portrait.rendering.style import DARK, LIGHT, LINES

FRAME = Frame(10, 20, 400, 200, Axis("x", -1, 1), Axis("y", -1, 1))


def measure(text, size):
    return 0.6 * size * len(text)


def test_a_line_to_a_far_point_is_cut_where_it_meets_the_frame():
    for points in ([(0, 0), (2e100, 1e100)], [(2e100, 1e100), (0, 0)]):
        kept = visible_part(np.array(points), FRAME, 0.1)
        assert np.sort(kept, axis=0) == pytest.approx(np.array([(210, 70), (410, 120)]), abs=0.01)


def test_a_line_that_leaves_and_returns_is_two_pieces():
    points = np.array([(-0.5, 0), (-0.5, 5), (0.5, 5), (0.5, 0)])
    assert len(pieces(visible_part(points, FRAME, 0.1))) == 2


def test_thinning_keeps_the_shape_and_the_turning_points():
    angle = np.linspace(0, 2 * np.pi, 50_000)
    square = Frame(0, 0, 400, 400, FRAME.x, FRAME.y)
    kept = visible_part(np.c_[np.cos(angle), np.sin(angle)], square, 0.1)
    assert len(kept) < 300
    assert np.hypot(*((kept[1:] + kept[:-1]) / 2 - 200).T).min() > 199.9
    there_and_back = visible_part(np.c_[0.5 * np.sin(angle), 0 * angle], square, 0.1)
    assert there_and_back[:, 0] == pytest.approx([200, 300, 100, 200], abs=0.01)


@given(arrays(float, (12, 2), elements=st.floats() | st.floats(-2, 2)))
def test_whatever_the_points_lines_and_arrows_stay_in_the_frame(points):
    items = [Lines("crowd", points), Arrows("slope", points, points[::-1])]
    for stroke in draw_items(items, FRAME, LIGHT, measure, 0.1):
        assert FRAME.holds(stroke.points[~np.isnan(stroke.points[:, 0])]).all()


def test_arrows_point_along_the_flow_on_the_page_whatever_the_scales():
    frame = Frame(0, 0, 100, 100, Axis("x", -1e-12, 1e-12), Axis("y", -1e11, 1e11))
    item = Arrows("slope", np.zeros((1, 2)), np.array([[1e-12, 1e11]]))
    (stroke,) = draw_items([item], frame, LIGHT, measure, 0.1)
    assert stroke.points[1] - stroke.points[0] == pytest.approx(np.array([18, -18]) / 2**0.5)


def test_labels_keep_off_each_other_and_the_frame():
    points = [(1, 1), (-1, -1), (0, 0), (0.02, 0.02), (0.04, 0), (5, 5)]
    labels = [Label("name", point, "stable node") for point in points]
    texts = [s for s in draw_items(labels, FRAME, LIGHT, measure, 0.1) if isinstance(s, Text)]
    size = np.array([measure("stable node", 12), 12])
    centres = np.array([(text.x, text.y) for text in texts])
    assert len(texts) == 5
    assert FRAME.holds(np.vstack([centres - size / 2, centres + size / 2])).all()
    assert all((abs(a - b) >= size).any() for a, b in combinations(centres, 2))


def test_the_legend_shows_equal_entries_once_and_gives_way_to_the_caption():
    items = [Lines("series", np.eye(2), legend=f"u{n // 2}") for n in range(40)]
    entries = legend_entries(items, "z held", 250, 1, LIGHT, measure)
    *shown, remark = (entry.text for entry in entries)
    assert shown == [f"u{n}" for n in range(len(shown))]
    assert shown
    assert remark == f"+{20 - len(shown)} more; z held"


def test_a_long_legend_wraps_or_else_is_shortened():
    texts = [f"{n} unstable separatrices" for n in range(6)]
    items = [Lines("series", np.eye(2), legend=text) for text in texts]
    wrapped = legend_entries(items, "", 700, 3, LIGHT, measure)
    assert [entry.text for entry in wrapped] == texts
    assert wrapped[-1].row > 0
    shortened = legend_entries(items, "", 700, 1, LIGHT, measure)
    assert [(entry.text[0], entry.text[-1], entry.row) for entry in shortened] == [
        (str(n), "…", 0) for n in range(6)
    ]


@pytest.mark.parametrize("theme", [LIGHT, DARK])
def test_no_trajectory_has_a_nullcline_colour(theme):
    assert not set(theme.palette) & set(theme.nullclines)


def test_a_narrow_axis_keeps_its_zero():
    assert x_ticks(Axis("x′", -5e7, 2e7), 60, LIGHT, measure).labels[-1] == "0"


def test_only_a_curve_that_fills_the_frame_is_thinned():
    def width(turns):
        angle = np.linspace(0, 2 * np.pi * turns, 20_000)
        spiral = Lines(
            "trajectory", np.c_[np.cos(angle), np.sin(angle)] * angle[:, None] / angle[-1]
        )
        return draw_items([spiral], FRAME, LIGHT, measure, 0.1)[0].width

    assert width(5) == LINES["trajectory"].width > width(60)


def test_a_label_takes_the_side_that_no_curve_crosses():
    x, y = FRAME.to_data(FRAME.left + FRAME.width / 2, FRAME.top + FRAME.height / 2)
    middle = FRAME.to_page(np.array([x, y]))
    offsets = [(-90, -12), (90, -12), (np.nan, np.nan), (-90, 12), (-2, 12)]
    curve = np.array([FRAME.to_data(*(middle + offset)) for offset in offsets])
    items = [Lines("trajectory", curve), Label("name", (x, y), "saddle")]
    text = draw_items(items, FRAME, LIGHT, measure, 0.1)[-1]
    assert (np.array([text.x, text.y]) > middle).all()


def test_a_name_is_left_out_rather_than_put_on_its_neighbours_line():
    labels = [Label("name", (1, -0.95), "stable"), Label("name", (1, -0.83), "unstable")]
    texts = [s for s in draw_items(labels, FRAME, LIGHT, measure, 0.1) if isinstance(s, Text)]
    assert [text.text for text in texts] == ["unstable"]


def test_a_special_points_name_stands_off_on_a_leader_rather_than_cover_a_branch():
    fan = [[(-1, -slope), (1, slope), (np.nan, np.nan)] for slope in (-0.6, -0.25, 0, 0.25, 0.6)]
    items = [Lines("stable_branch", np.vstack(fan)), Label("special", (0, 0), "transcritical")]
    *_, leader, text = draw_items(items, FRAME, LIGHT, measure, 0.1)
    half = measure(text.text, text.size) / 2
    x, y = FRAME.to_data(abs(text.x - 210) + 210 + half, 120 - abs(text.y - 120) + text.size / 2)
    assert y > 0.6 * x  # its outer corner is clear of the steepest line
    assert np.hypot(*(leader.points[0] - (210, 120))) < 6


def test_a_special_points_name_with_no_clear_place_is_left_out():
    bars = [[(-1, y), (1, y), (np.nan, np.nan)] for y in np.linspace(-1, 1, 21)]
    items = [Lines("stable_branch", np.vstack(bars)), Label("special", (0, 0), "fold")]
    assert not [s for s in draw_items(items, FRAME, LIGHT, measure, 0.1) if isinstance(s, Text)]


@pytest.mark.parametrize(
    ("low", "high"), [(-0.00021, 0.00058), (-3.1e7, 1.8e7), (-0.0031, 0.0017), (-19000, 14000)]
)
def test_a_narrow_axis_keeps_two_numbers_for_a_scale(low, high):
    ticks = x_ticks(Axis("x′", low, high), 100, LIGHT, measure)
    assert len(ticks.labels) >= 2
    assert "0" in ticks.labels
