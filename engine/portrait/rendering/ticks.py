"""Where an axis has its ticks, and what is written at them."""

import math
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from functools import lru_cache

from phaseplane.engine.portrait.rendering.plot import Axis

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DIGITS = 6  # labels that would need more are counted from an offset, named in the title
_MOST_DECADES = 300.0
_EXACT = Context(prec=40)


@dataclass(frozen=True)
class Ticks:
    values: tuple[float, ...]
    labels: tuple[str, ...]
    title: str


NO_TICKS = Ticks((), (), "")


@lru_cache(maxsize=256)
def ticks_of(axis: Axis, most: int) -> Ticks:
    """Round values at least 1/`most` of the axis apart, or closer if that leaves fewer than two."""
    if axis.ticks == "none":
        return Ticks((), (), axis.label)
    if axis.ticks == "log":
        return _logarithmic(axis, max(most, 2))
    for count in range(max(most, 1), max(most, 1) + 6):
        least_step = (axis.high - axis.low) / count
        ticks = _multiples_of_pi(axis, least_step) or _numbers(axis, least_step)
        if len(ticks.values) >= 2:
            break
    return ticks


def _counts(axis: Axis, step: float) -> range:
    return range(math.ceil(axis.low / step - 1e-6), math.floor(axis.high / step + 1e-6) + 1)


def _round_step(least: float) -> Decimal:
    power = math.floor(math.log10(least))
    steps = (Decimal(digit).scaleb(power) for digit in (1, 2, 5, 10))
    return next(step for step in steps if float(step) >= least * (1 - 1e-9)).normalize()


def _multiples_of_pi(axis: Axis, least_step: float) -> Ticks | None:
    least = max(least_step, (axis.high - axis.low) / 9) / math.pi  # more look crowded
    if axis.ticks != "pi" or least < 1 / 24 or max(abs(axis.low), abs(axis.high)) > 3000:
        return None
    parts = (Fraction(1, count) for count in (12, 8, 4, 2))
    step = next((part for part in parts if part >= least), None) or Fraction(_round_step(least))
    multiples = [count * step for count in _counts(axis, step * math.pi)]
    values = tuple(multiple * math.pi for multiple in multiples)
    return Ticks(values, tuple(map(_pi_label, multiples)), axis.label)


def _logarithmic(axis: Axis, most: int) -> Ticks:
    """Powers of ten, with 2 and 5 between if there is room; plain numbers within a decade or so."""
    low, high = (min(max(end, -_MOST_DECADES), _MOST_DECADES) for end in (axis.low, axis.high))
    if high - low < 1.2:
        plain = ticks_of(Axis(axis.label, 10**low, 10**high), most) if low < high else NO_TICKS
        kept = [
            (math.log10(v), text)
            for v, text in zip(plain.values, plain.labels, strict=True)
            if v > 0
        ]
        return Ticks(tuple(at for at, _ in kept), tuple(text for _, text in kept), plain.title)
    least = (high - low) / most
    digits = (1, 2, 5) if least <= 0.3 else (1, 3) if least <= 0.5 or high - low < 2 else (1,)
    step = int(_round_step(max(least, 1)))
    powers = range(math.floor(low / step) * step, math.ceil(high) + 1, step)
    exact = [Decimal(digit).scaleb(power) for power in powers for digit in digits]
    exact = [value for value in exact if low - 1e-6 <= math.log10(value) <= high + 1e-6]
    short = all(-4 < value.adjusted() < 5 for value in exact)
    if not short and high - low >= 2:
        exact = [value for value in exact if value.as_tuple().digits == (1,)]
    labels = (f"{value:f}" if short else _scientific(value).removeprefix("1×") for value in exact)
    return Ticks(tuple(map(math.log10, exact)), tuple(labels), axis.label)


def _pi_label(multiple: Fraction) -> str:
    if multiple == 0:
        return "0"
    top, bottom = abs(multiple.numerator), multiple.denominator
    sign = "−" if multiple < 0 else ""
    return f"{sign}{top if top > 1 else ''}π{f'/{bottom}' if bottom > 1 else ''}"


def _numbers(axis: Axis, least_step: float) -> Ticks:
    step = _round_step(least_step)
    exact = [_EXACT.multiply(count, step) for count in _counts(axis, float(step))]
    if not exact:
        return Ticks((), (), axis.label)
    shown, title = exact, axis.label
    if max(map(abs, exact)).adjusted() - step.adjusted() >= _MOST_DIGITS:
        offset = min(exact, key=lambda value: len(value.normalize().as_tuple().digits))
        shown = [value - offset for value in exact]
        size = abs(offset).normalize()
        written = f"{size:f}" if -5 < size.adjusted() < 9 else _scientific(size)
        title = f"{axis.label} {'−' if offset > 0 else '+'} {written}"
    return Ticks(tuple(map(float, exact)), _labels(shown, step), title)


def _labels(values: list[Decimal], step: Decimal) -> tuple[str, ...]:
    if not -4 < max(*map(abs, values), step).adjusted() < 5:
        return tuple(map(_scientific, values))
    decimals = max(0, -step.adjusted())
    return tuple(f"{value:.{decimals}f}".replace("-", "−") if value else "0" for value in values)


def _scientific(value: Decimal) -> str:
    if not value:
        return "0"
    power = value.adjusted()
    digits = f"{value.scaleb(-power).normalize():f}".replace("-", "−")
    return f"{digits}×10{str(power).translate(_SUPERSCRIPTS)}"
