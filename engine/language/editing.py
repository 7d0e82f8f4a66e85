"""Changes to a model's text that keep the user's layout and comments."""

import math
from dataclasses import replace

from phaseplane.engine.basics import InputError, Range
from phaseplane.engine.language.errors import LINE_END, quoted
from phaseplane.engine.language.model import Model, read_model
from phaseplane.engine.language.names import canonical
from phaseplane.engine.language.numbers import format_number
from phaseplane.engine.language.sliders import Slider
from phaseplane.engine.language.statements import Statement
from phaseplane.engine.language.system import System


def set_parameter(text: str, name: str, value: float, *, exact: bool = False) -> str:
    model, name = read_model(text), _parameter(text, name)
    statement = model.declarations.values.get(name)
    if statement and model.parameters[name] == value:
        return text
    written = _number(value, exact=exact)
    edited = _with_value(model, statement, _spelled(model, name), written)
    return _checked(edited) if statement else _meaning_the_same(model, edited, name)


def set_slider(text: str, name: str, slider: Slider) -> str:
    model, name = read_model(text), _parameter(text, name)
    limits = _interval((slider.low, slider.high))
    limits += f" step {_number(slider.step)}" if slider.step is not None else ""
    limits += " log" if slider.log else ""
    statement = model.declarations.values.get(name)
    if name in model.declarations.ranges or (statement and (statement.link or statement.part)):
        return _checked(_with_range(model, name, limits))
    if statement:
        return _checked(_spliced(text, statement.end, statement.end, f" in {limits}"))
    edited = _appended(text, f"{_spelled(model, name)} = 1 in {limits}")
    return _meaning_the_same(model, edited, name)


def set_initial_value(text: str, name: str, value: float) -> str:
    """Where the variable has a list of initial values, the first one changes."""
    model, name = read_model(text), System.from_text(text).resolve(name)
    if name not in model.variables:
        raise InputError(f"{quoted(name)} is not a variable, so it has no initial value")
    statement, starts = model.declarations.initial.get(name), model.formulas.initial.get(name, [])
    written = _number(value)
    if statement and len(starts) > 1:
        first, whole = starts[0], statement.right
        written = text[whole[0].start : first.start] + written + text[first.end : whole[-1].end]
    time = next((text[f.start : f.end] for f in model.formulas.start_times.values()), "0")
    return _checked(_with_value(model, statement, f"{_spelled(model, name)}({time})", written))


def _parameter(text: str, name: str) -> str:
    return System.from_text(text).parameter_named(name)


def _checked(text: str) -> str:
    read_model(text)
    return text


def _meaning_the_same(model: Model, text: str, declared: str) -> str:
    """Declaring a would turn the parameter ab into a·b, so ab is then declared too."""
    kept = read_model(text).parameters
    for name in (name for name in model.parameters if name not in kept):
        text = _appended(text, f"{_spelled(model, name)} = 1")
    edited = read_model(text)
    if edited.rates != model.rates or edited.parameters.keys() != model.parameters.keys():
        cause = "would change how the equations are read; give it another name"
        raise InputError(f"a value for {quoted(declared)} {cause}")
    return text


def _number(value: float, *, exact: bool = False) -> str:
    if not math.isfinite(value):
        raise InputError(f"{value} is not a finite number")
    # Fifteen digits drop the noise of 0.1 + 0.2, and keep all that anyone typed.
    return format_number(value, 17 if exact else 15)


def _interval(limits: Range) -> str:
    return f"[{_number(limits[0])}, {_number(limits[1])}]"


def _spelled(model: Model, name: str) -> str:
    """The name as the user writes it, where it stands anywhere by itself."""
    tokens = (formula.names[name] for formula in model.formulas if name in formula.names)
    spellings = (model.text[token.start : token.end] for token in tokens)
    return next((spelling for spelling in spellings if canonical(spelling) == name), name)


def _spliced(text: str, start: int, end: int, new: str) -> str:
    return text[:start] + new + text[end:]


def _appended(text: str, line: str) -> str:
    ending = match[0] if (match := LINE_END.search(text)) else "\n"
    return text + line + ending if text.endswith(ending) else text + ending + line


def _with_value(model: Model, statement: Statement | None, left: str, value: str) -> str:
    text = model.text
    if statement is None:
        return _appended(text, f"{left} = {value}")
    if not statement.editable:
        raise InputError(f"{quoted(left)} is one part of a formula; change it in the text")
    if statement.link is None:
        return _spliced(text, statement.right[0].start, statement.right[-1].end, value)
    # In a = b = 1 the other name must keep its value, so this one moves to a line of its own.
    if statement.limits:
        value += " in " + text[statement.limits[0].start : statement.end]
    return _appended(_spliced(text, *statement.link, ""), f"{left} = {value}")


def _with_range(model: Model, name: str, limits: str) -> str:
    text, statement = model.text, model.declarations.ranges.get(name)
    line = f"{_spelled(model, name)} in {limits}"
    if statement is None:
        return _appended(text, line)
    if not statement.right:
        return _spliced(text, statement.start, statement.end, line)
    if statement.link:
        value = text[statement.right[0].start : statement.right[-1].end]
        unlinked = replace(statement, limits=[])
        return _with_value(model, unlinked, _spelled(model, name), f"{value} in {limits}")
    return _spliced(text, statement.limits[0].start, statement.end, limits)
