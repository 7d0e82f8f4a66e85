"""The forms that a saved value can take. Each writes plain TOML data, and checks what it reads."""

import difflib
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

from phaseplane.engine.basics import LARGEST_NUMBER, InputError, Range

_SURROGATE = re.compile("([\ud800-\udfff])")


@dataclass(frozen=True)
class Form:
    read: Callable[[Any, str], Any]  # takes the data, and its place in the file for messages
    write: Callable[[Any], Any] = lambda value: value


def refuse(place: str, wanted: str) -> NoReturn:
    raise InputError(f"{place} must be {wanted}")


def _read_flag(data: Any, place: str) -> bool:
    return data if isinstance(data, bool) else refuse(place, "true or false")


def _read_text(data: Any, place: str) -> str:
    pieces = data if isinstance(data, list) and data else [data]
    for piece in pieces:
        is_surrogate = pieces is data and type(piece) is int and 0xD800 <= piece <= 0xDFFF
        if not (isinstance(piece, str) or is_surrogate):
            refuse(place, "text in quotes")
    return "".join(piece if isinstance(piece, str) else chr(piece) for piece in pieces)


def _write_text(text: str) -> str | list[str | int]:
    """TOML cannot spell half a surrogate pair, so each stands as a number between the pieces."""
    pieces = _SURROGATE.split(text)
    if len(pieces) == 1:
        return text
    return [ord(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def number(low: float = -LARGEST_NUMBER, high: float = LARGEST_NUMBER) -> Form:
    def read(data: Any, place: str) -> float:
        if type(data) not in (int, float) or not low <= data <= high:
            refuse(place, f"a number from {low:g} to {high:g}")
        return float(data)

    return Form(read, float)


def whole(high: int, least: int = 0) -> Form:
    def read(data: Any, place: str) -> int:
        if type(data) is not int or not least <= data <= high:
            refuse(place, f"a whole number from {least:,} to {high:,}")
        return data

    return Form(read, int)


def one_of(*words: str) -> Form:
    def read(data: Any, place: str) -> Any:
        return data if data in words else refuse(place, "one of " + ", ".join(words))

    return Form(read)


def listing(item: Form, most: int) -> Form:
    def read(data: Any, place: str) -> tuple[Any, ...]:
        if not isinstance(data, list) or len(data) > most:
            refuse(place, f"a list of at most {most:,} entries")
        return tuple(item.read(each, f"{place}[{n}]") for n, each in enumerate(data, 1))

    return Form(read, lambda values: [item.write(value) for value in values])


def pair(item: Form) -> Form:
    both = listing(item, 2)

    def read(data: Any, place: str) -> Any:
        if not isinstance(data, list) or len(data) != 2:
            refuse(place, "a list of two entries")
        return both.read(data, place)

    return Form(read, both.write)


def by_name(item: Form) -> Form:
    def read(data: Any, place: str) -> dict[str, Any]:
        entries = _table(data, place).items()
        return {name: item.read(each, _within(place, name)) for name, each in entries}

    return Form(read, lambda values: {name: item.write(value) for name, value in values.items()})


def converted(form: Form, read: Callable[[Any, str], Any], write: Callable[[Any], Any]) -> Form:
    """`form`, with a step after reading and one before writing."""
    return Form(
        lambda data, place: read(form.read(data, place), place),
        lambda value: form.write(write(value)),
    )


@dataclass(frozen=True)
class Key:
    """A key of a table, and the field that it fills. One left out leaves the field's default."""

    name: str
    field: str
    form: Form
    required: bool = False


def record(make: Callable[..., Any], *keys: Key) -> Form:
    known = {key.name: key for key in keys}

    def read(data: Any, place: str) -> Any:
        fields = {}
        for name, each in _table(data, place).items():
            if name not in known:
                raise InputError(f"{_within(place, name)} is unknown. {_advice(name, known)}")
            fields[known[name].field] = known[name].form.read(each, _within(place, name))
        for key in keys:
            if key.required and key.field not in fields:
                raise InputError(f"{_within(place, key.name)} is missing")
        return make(**fields)

    def write(value: Any) -> dict[str, Any]:
        table = {}
        for key in keys:
            if (content := getattr(value, key.field)) is not None:
                data = key.form.write(content)
                # Left out, it would come back as None where that is the default.
                needed = key.required or getattr(type(value), key.field, "") is None
                if needed or data not in ("", [], {}):
                    table[key.name] = data
        return table

    return Form(read, write)


def _table(data: Any, place: str) -> dict[str, Any]:
    return data if isinstance(data, dict) else refuse(place, "a table")


def _within(place: str, name: str) -> str:
    shown = name[:40] if name.isprintable() else ascii(name[:40])
    return f"{place}.{shown}" if place else shown


def _advice(name: str, known: Mapping[str, Key]) -> str:
    close = difflib.get_close_matches(name[:40], known, n=1, cutoff=0.75)
    return f"Did you mean {close[0]}?" if close else "A newer PhasePlane may have written it"


def _checked_range(ends: Range, place: str) -> Range:
    low, high = ends
    if not low < high:
        refuse(place, "a range from a lower to a higher number")
    if high - low < max(4 * math.ulp(high), 1e-290):
        refuse(place, "a range wide enough to compute with")
    return ends


FLAG = Form(_read_flag, bool)
TEXT = Form(_read_text, _write_text)
NUMBER = number()
RANGE = converted(pair(NUMBER), _checked_range, tuple)
