import math
import re
import struct
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from phaseplane.engine.basics import InputError
from phaseplane.engine.files import documents
from phaseplane.engine.files.documents import from_toml, pinned, save, to_toml
from phaseplane.engine.files.models import open_file
from phaseplane.engine.files.schema import MIGRATIONS, VERSION
from phaseplane.engine.portrait.builder import build_scene
from phaseplane.engine.portrait.editing.dataset import Column, Dataset
from phaseplane.engine.portrait.editing.document import (
    Document,
    Layers,
    Measurement,
    Note,
    Solving,
    Start,
    Varying,
    View,
)
from phaseplane.engine.portrait.editing.edits import add_starts

SAVED = Path(__file__).parent / "saved"  # these files are never edited
FIRST = Document(
    "# “Lorenz”\nx' = σ(y - x)\ny' = x(ρ - z) - y\nz' = xy - βz\n"
    "σ = 10; ρ = 28; β = 8/3\nx(0) = [1, 2, 3]\n",
    starts=(Start({"x": 1.5, "y": -2.0}, 0.25, 3), Start({"z": 1e-9})),
    dismissed=frozenset({0}),
    altered={2: Start({"x": 4.0}, 1.0, 4)},
    view=View(
        ranges={"x": (-20.0, 20.0), "y": (-30.0, 30.0), "z": (0.0, 50.0), "t": (0.0, 5.0)},
        axes=("x", "z"),
        time=0.5,
        depth="y",
        turn=(30.0, 10.0),
        equal_scales=True,
        fits=2,
    ),
    layers=Layers(
        **dict.fromkeys(["field", "nullclines", "equilibria", "names", "legend"], False),
        **dict.fromkeys(["separatrices", "cycles"], False),
        **dict.fromkeys(["basins", "eigenvectors", "nullcline_directions", "signs"], True),
        speed=True,
        particles=True,
        field_density=1.5,
        slopes=(0.0, -1.5),
        level_expression="x^2 + z",
    ),
    solving=Solving("forwards", 3.0, 1e-9),
    labels=(Note('a "wing"', {"x": 8.0, "z": 27.0}),),
    adjusted={"rho": 14.0},
)
EVERYTHING = FIRST  # a field that is added gets a value here, with `replace`
COLUMNS = (
    Column("hare", struct.pack("2d", 0.1, float("nan")), "x", "Row 3: “?!” is not a number."),
    Column("year", struct.pack("2d", 1900, 1901)),
)
EVERYTHING = replace(EVERYTHING, data=Dataset(COLUMNS, 1, ("x",), "pelts.csv"))
EVERYTHING = replace(EVERYTHING, measurements=(Measurement(-2, "value", "x + z", "2pi"),))
EVERYTHING = replace(EVERYTHING, diagram=Varying("a", "z", "b"))
EVERYTHING = replace(EVERYTHING, view=replace(FIRST.view, diagram_ranges={"(period)": (0.0, 9.0)}))
TEXT = to_toml(EVERYTHING)


def test_the_file_of_version_1_opens_whole():
    opened = open_file(SAVED / "version-1.phaseplane")
    assert (opened.document, opened.native) == (FIRST, True)


def test_every_version_has_a_file_and_a_way_up():
    assert all((SAVED / f"version-{n + 1}.phaseplane").exists() for n in range(VERSION))
    assert list(MIGRATIONS) == list(range(1, VERSION))


def unset(value):
    """The fields that still have their defaults, so that losing them would not show."""
    if isinstance(value, tuple | dict):
        yield from unset(next(iter(value.values() if isinstance(value, dict) else value)))
    for field in fields(value) if is_dataclass(value) else ():
        content = getattr(value, field.name)
        if content in (field.default, {}):
            yield f"{type(value).__name__}.{field.name}"
        else:
            yield from unset(content)


def test_every_field_is_saved():
    assert list(unset(EVERYTHING)) == []
    assert "Document.labels" in unset(Document(""))
    assert from_toml(TEXT) == EVERYTHING


awkward = st.sampled_from(["\r\n", "\r", "\n", '"""', "'''", "\\", "\x00", "\x1a", "\ud800", "."])
texts = st.lists(awkward | st.text(st.characters(), max_size=5), max_size=8).map("".join)
names = st.sampled_from(["x", "x'", "K_*", "é", "a.b", "end"])
numbers = st.floats(-1e300, 1e300)
points = st.dictionaries(names, numbers, max_size=3)
starts = st.builds(Start, points, st.none() | numbers, st.none() | st.integers(0, 4))
ranges = st.builds(lambda low, w: (low, low + w), st.floats(-1e6, 1e6), st.floats(1e-6, 1e200))


def several(items):
    return st.lists(items, max_size=3).map(tuple)


switches = {field.name: st.booleans() for field in fields(Layers) if field.type is bool}
any_document = st.builds(
    Document,
    text=texts,
    starts=several(starts),
    dismissed=st.frozensets(st.integers(0, 99), max_size=3),
    altered=st.dictionaries(st.integers(0, 99), starts, max_size=2),
    view=st.builds(
        View,
        ranges=st.dictionaries(names, ranges, max_size=3),
        axes=st.none() | st.tuples(names, names),
        time=st.none() | numbers,
        depth=st.none() | names,
        turn=st.tuples(numbers, numbers),
        equal_scales=st.booleans(),
        fits=st.integers(0, 999),
    ),
    layers=st.builds(Layers, **switches, slopes=several(numbers), level_expression=texts),
    solving=st.builds(
        Solving,
        st.sampled_from(["both", "forwards", "backwards"]),
        st.none() | st.floats(1e-9, 1e15),
        st.none() | st.floats(1e-14, 0.1),
    ),
    labels=several(st.builds(Note, texts, points)),
)


@given(document=any_document)
@example(document=Document("\n" + "a." * 50 + '"\n[end]\n\\'))
def test_save_then_open_is_equal(tmp_path_factory, document):
    path = tmp_path_factory.getbasetemp() / "any.phaseplane"
    save(document, path)
    assert open_file(path).document == document


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    document, path = Document("# Café\nx’ = -µ x\n"), tmp_path / "a.phaseplane"
    path.write_bytes(to_toml(document).replace("\n", line_end).encode(encoding))
    assert open_file(path).document == document


def test_no_break_spaces_for_spaces():
    assert from_toml(TEXT.replace(" ", "\xa0")) == EVERYTHING


def test_a_file_cut_anywhere_is_refused():
    for length in range(len(TEXT.rstrip())):
        with pytest.raises(InputError):
            from_toml(TEXT[:length])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version = 1", "version = 2\nnovelty = 1", "newer PhasePlane (format version 2"),
        ("version = 1", "version = true", "version must"),
        ("x = 1.5", "x = nan", "starts[1].at.x must"),
        ("x = 1.5", "x = 0x" + "f" * 9000, "starts[1].at.x must"),
        ("x = 1.5", "x = " + "9" * 9000, "thousands of digits"),
        ("x = 1.5", "x = " + "[" * 9000, "nested too deeply"),
        ("fits = 2", "a." * 200_000 + "b = 1", "nested too deeply"),
        ("colour = 3", "colour = 99", "starts[1].colour"),
        ("-20.0", "20.0", "view.ranges.x must"),
        ("basins =", "bassins =", "layers.bassins is unknown. Did you mean basins?"),
        ("rho =", "nu =", "'nu', which is not a parameter"),
        ("altered.2", "altered.-2", "altered"),
        ("fits = 2", "fits = = 2", "at line"),
    ],
    ids=lambda text: text[:20],
)
def test_damage_is_named(old, new, words):
    with pytest.raises(InputError, match=re.escape(words)):
        from_toml(TEXT.replace(old, new, 1))


def test_no_value_takes_a_wrong_type():
    values = list(re.finditer(r"(?<== )[\w.+-]+$", TEXT, re.MULTILINE))
    assert len(values) > 20
    for value in values:
        for wrong in ('"?"', "[]", "{ a = 1 }", "inf", "1979-05-27"):
            with pytest.raises(InputError):
                from_toml(TEXT[: value.start()] + wrong + TEXT[value.end() :])


def test_what_could_not_be_opened_is_not_saved(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot be saved"):
        save(replace(FIRST, starts=(Start({"x": math.nan}),)), tmp_path / "a.phaseplane")
    monkeypatch.setattr(documents, "LARGEST_DOCUMENT", 100)
    with pytest.raises(InputError, match="limit"):
        save(FIRST, tmp_path / "a.phaseplane")
    assert list(tmp_path.iterdir()) == []


def test_a_large_file_is_refused(tmp_path):
    with (tmp_path / "a.phaseplane").open("wb") as file:
        file.truncate(16_000_001)
    with pytest.raises(InputError, match="16 MB"):
        open_file(tmp_path / "a.phaseplane")


def test_pinning_keeps_a_frame_that_earlier_edits_chose():
    first = Document("x' = y; y' = -x - y")
    edited = add_starts(first, [Start({"x": 500.0, "y": 0.0})])
    shown = build_scene(edited, build_scene(first))
    assert build_scene(edited).ranges != shown.ranges
    assert build_scene(from_toml(to_toml(pinned(edited, shown)))).ranges == shown.ranges
    assert pinned(Document("x' = 1"), shown) == Document("x' = 1")


def test_an_empty_name_does_not_come_back_as_no_name():
    document = Document("x' = y; y' = z; z' = -x", view=View(depth=""))
    assert from_toml(to_toml(document)) == document
