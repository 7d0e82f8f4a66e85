"""The arguments that every command shares."""

import argparse
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace

from phaseplane.engine.basics import LARGEST_NUMBER, InputError, Range
from phaseplane.engine.files.documents import LARGEST_DOCUMENT
from phaseplane.engine.files.models import Opened, open_bytes, open_model
from phaseplane.engine.language.names import canonical
from phaseplane.engine.language.numbers import parse_number
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.editing.document import Document, Start, system_of
from phaseplane.engine.portrait.editing.edits import settle
from phaseplane.engine.portrait.editing.typed import NotAVariableError, typed_start


def add_model_arguments(parser: argparse.ArgumentParser, *, for_window: bool = False) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        nargs="?" if for_window else None,
        help="a file, a gallery name, - for standard input, or the equations in quotes",
    )
    for flag, example, meaning in (
        ("--set", "a=1,b=2", "parameter values, such as 1/3 or 2pi (repeatable)"),
        ("--range", "x=-3:3", "a variable's window; by default the model's, or automatic"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=example, help=meaning)
    parser.add_argument(
        "--system", type=int, metavar="N", help="which system of a pplane gallery, from 1"
    )
    if not for_window:
        parser.add_argument("--json", action="store_true", help="write JSON, for programs")


def opened_from(arguments: argparse.Namespace) -> Opened:
    """The model with --set written into it and --range in its view."""
    choice = 0 if arguments.system is None else arguments.system - 1
    opened = _from_input() if arguments.model == "-" else open_model(arguments.model, choice)
    notes = opened.notes
    if choice and not opened.choices:
        raise InputError("--system chooses among the systems of a .ppg file; this model is one")
    if opened.choices and arguments.system is None:
        listed = "; ".join(f"{n}, {name}" for n, name in enumerate(opened.choices[:30], 1))
        notes += (f"This is the file's first system. --system chooses another: {listed}.",)
    return replace(opened, document=_with_options(opened.document, arguments), notes=notes)


def _with_options(document: Document, arguments: argparse.Namespace) -> Document:
    if not (arguments.set or arguments.range):
        return document
    system = system_of(document)
    values = {
        name: number_from(value, f"--set {name}")
        for name, value in _assignments(arguments.set, "--set", "a=1")
    }
    if values:
        system.with_parameters(**values)  # refuses an unknown name, with a suggestion
        adjusted = {system.resolve(name): value for name, value in values.items()}
        document = settle(replace(document, adjusted={**document.adjusted, **adjusted}))
    ranges = dict(document.view.ranges)
    for name, value in _assignments(arguments.range, "--range", "x=-3:3"):
        ranges[_variable(name, system, "--range")] = _range_from(value, f"--range {name}")
    return replace(document, view=replace(document.view, ranges=ranges))


def parse_start(text: str, system: System) -> Start:
    """The start in `x=1,y=0`, or in `1,0`. The independent variable may be named as well."""
    try:
        return typed_start(text, system)
    except InputError as error:
        advice = " Use --set for it." if isinstance(error, NotAVariableError) else ""
        raise InputError(f"--from: {error}{advice}") from None


def parse_vary(text: str, system: System) -> tuple[str, Range | None]:
    """The parameter and range in `a=0:2`. A bare name leaves the range to its slider."""
    spelling, equals, span = (piece.strip() for piece in text.partition("="))
    try:
        name = system.parameter_named(spelling)
    except InputError as error:
        raise InputError(f"--vary: {error}") from None
    return name, _range_from(span, f"--vary {spelling}") if equals else None


def number_from(text: str, place: str) -> float:
    try:
        return parse_number(text)
    except InputError as error:
        raise InputError(f"{place}: {getattr(error, 'cause', error)}") from None


def _from_input() -> Opened:
    data = sys.stdin.buffer.read(LARGEST_DOCUMENT + 1) if sys.stdin else b""
    if len(data) > LARGEST_DOCUMENT:
        raise InputError(
            "standard input holds more than the limit of 1 MB of text, or "
            f"{LARGEST_DOCUMENT // 10**6} MB of a document or figure"
        )
    return replace(open_bytes(data), native=False)


def _assignments(texts: Iterable[str], flag: str, example: str) -> Iterator[tuple[str, str]]:
    for text in texts:
        # A comma separates only where a name and = follow: 0,5 and max(1,2) are values.
        for part in re.split(r"[,;](?=[^,;=]*=)", text.strip(" ,;")):
            name, equals, value = (piece.strip() for piece in part.partition("="))
            if not (name and equals and value):
                raise InputError(f"{flag} takes a name and a value, as in {example}, not {part!r}")
            yield name, value


def _variable(name: str, system: System, flag: str) -> str:
    known = (*system.variables, system.independent)
    if name in known:
        return name
    if canonical(name) in known:
        return canonical(name)
    if canonical(name) in system.parameters:
        raise InputError(f"{flag}: {name} is a parameter, not a variable. Use --set for it.")
    listed = ", ".join(system.variables[:12])
    raise InputError(f"{flag}: the model has no variable {name}. It has {listed}.")


def _range_from(text: str, place: str) -> Range:
    ends = text.split(":")
    if len(ends) != 2 or not all(end.strip() for end in ends):
        raise InputError(f"{place}: write the range as LOW:HIGH, such as -3:3, not {text!r}")
    low, high = (number_from(end, place) for end in ends)
    if not low < high:
        raise InputError(f"{place}: the range {text} is empty. Its low end must come first.")
    too_wide = max(high - low, high, -low) > LARGEST_NUMBER
    if too_wide or high - low < max(1e-13 * abs(high), 1e-290):
        raise InputError(f"{place}: the range {text} is too wide or too narrow to compute with")
    return low, high
