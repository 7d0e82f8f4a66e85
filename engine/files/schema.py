"""What a document file holds, key by key.

The keys are promises: a field may be renamed, its key never. A new optional section is a `record`
and a row in DOCUMENT. Its default must give the picture that files without it always gave.
Anything else raises VERSION, with a step in MIGRATIONS and a new sample file in the tests.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from phaseplane.engine.basics import LARGEST_NUMBER
from phaseplane.engine.files.forms import (
    FLAG,
    NUMBER,
    RANGE,
    TEXT,
    Key,
    by_name,
    converted,
    listing,
    number,
    one_of,
    pair,
    record,
    refuse,
    whole,
)
from phaseplane.engine.portrait.editing.dataset import Column, Dataset
from phaseplane.engine.portrait.editing.document import (
    MOST_MEASUREMENTS,
    Document,
    Layers,
    Measurement,
    Note,
    Solving,
    Start,
    Varying,
    View,
)
from phaseplane.engine.portrait.rendering.style import PALETTE_SIZE

VERSION = 1
# By version n: the step that turns that version's TOML data into version n + 1's.
MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {}

MOST_STARTS = 100_000
MOST_LABELS = 10_000
MOST_SLOPES = 100
MOST_COLUMNS = 10_000


def _indexed(starts: Mapping[str, Start], place: str) -> dict[int, Start]:
    if not all(key.isascii() and key.isdigit() and len(key) < 8 for key in starts):
        refuse(f"each key of {place}", "the index of a start, such as 0")
    return {int(key): start for key, start in starts.items()}


def _packed(text: str, place: str) -> bytes:
    try:
        values = np.array([float(word) for word in text.split()])
    except ValueError:
        refuse(place, "numbers with spaces between them")
    if np.isinf(values).any():
        refuse(place, "finite numbers, or nan for a gap")
    return values.tobytes()


def _spelled(packed: bytes) -> str:
    return " ".join(repr(value).removesuffix(".0") for value in np.frombuffer(packed).tolist())


def _rectangular(data: Dataset, place: str) -> Dataset:
    if len({len(column.packed) for column in data.columns}) != 1:
        refuse(f"{place}.columns", "one or more columns of the same length")
    if data.time >= len(data.columns):
        refuse(f"{place}.time", "the index of a column, from 0")
    return data


_START = record(
    Start,
    Key("at", "values", by_name(NUMBER), required=True),
    Key("time", "time", NUMBER),
    Key("colour", "colour", whole(PALETTE_SIZE - 1)),
)
_DISMISSED = converted(
    listing(whole(10**7), MOST_STARTS), lambda indices, _: frozenset(indices), sorted
)
_ALTERED = converted(
    by_name(_START), _indexed, lambda starts: {str(i): starts[i] for i in sorted(starts)}
)
_VIEW = record(
    View,
    Key("axes", "axes", pair(TEXT)),
    Key("time", "time", NUMBER),
    Key("depth", "depth", TEXT),
    Key("turn", "turn", pair(NUMBER)),
    Key("equal-scales", "equal_scales", FLAG),
    Key("fits", "fits", whole(10**15)),
    Key("ranges", "ranges", by_name(RANGE)),
    Key("diagram-ranges", "diagram_ranges", by_name(RANGE)),
)
_LAYERS = record(
    Layers,
    Key("field", "field", FLAG),
    Key("nullclines", "nullclines", FLAG),
    Key("equilibria", "equilibria", FLAG),
    Key("names", "names", FLAG),
    Key("legend", "legend", FLAG),
    Key("separatrices", "separatrices", FLAG),
    Key("cycles", "cycles", FLAG),
    Key("basins", "basins", FLAG),
    Key("eigenvectors", "eigenvectors", FLAG),
    Key("nullcline-directions", "nullcline_directions", FLAG),
    Key("signs", "signs", FLAG),
    Key("speed", "speed", FLAG),
    Key("particles", "particles", FLAG),
    Key("field-density", "field_density", number(0.25, 4.0)),
    Key("slopes", "slopes", listing(NUMBER, MOST_SLOPES)),
    Key("levels", "level_expression", TEXT),
)
_SOLVING = record(
    Solving,
    Key("direction", "direction", one_of("both", "forwards", "backwards")),
    Key("span", "span", number(1 / LARGEST_NUMBER, 1e15)),
    Key("tolerance", "tolerance", number(1e-14, 0.1)),
)
_LABEL = record(
    Note,
    Key("text", "text", TEXT, required=True),
    Key("at", "at", by_name(NUMBER), required=True),
)
_MEASUREMENT = record(
    Measurement,
    Key("start", "key", whole(10**7, least=-(10**7)), required=True),
    Key("find", "kind", one_of("value", "first", "peak", "minimum", "limit", "period"), True),
    Key("of", "text", TEXT, required=True),
    Key("time", "time", TEXT),
)
_COLUMN = record(
    Column,
    Key("heading", "heading", TEXT, required=True),
    Key("variable", "variable", TEXT),
    Key("fault", "fault", TEXT),
    Key("values", "packed", converted(TEXT, _packed, _spelled), required=True),
)
_DATA = record(
    Dataset,
    Key("source", "source", TEXT),
    Key("time", "time", whole(MOST_COLUMNS)),
    Key("free", "free", listing(TEXT, MOST_COLUMNS)),
    Key("columns", "columns", listing(_COLUMN, MOST_COLUMNS), required=True),
)
_DIAGRAM = record(
    Varying,
    Key("vary", "parameter", TEXT, required=True),
    Key("show", "shown", TEXT),
    Key("second", "second", TEXT),
)
DOCUMENT = record(
    Document,
    Key("model", "text", TEXT, required=True),
    Key("starts", "starts", listing(_START, MOST_STARTS)),
    Key("dismissed", "dismissed", _DISMISSED),
    Key("labels", "labels", listing(_LABEL, MOST_LABELS)),
    Key("measurements", "measurements", listing(_MEASUREMENT, MOST_MEASUREMENTS)),
    Key("altered", "altered", _ALTERED),
    Key("adjusted", "adjusted", by_name(NUMBER)),
    Key("view", "view", _VIEW),
    Key("layers", "layers", _LAYERS),
    Key("solving", "solving", _SOLVING),
    Key("diagram", "diagram", _DIAGRAM),
    Key("data", "data", converted(_DATA, _rectangular, lambda data: data)),
)
