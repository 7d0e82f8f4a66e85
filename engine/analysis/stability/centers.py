"""Proofs that a center of the linearisation is a true one. Each gives its reason, or None."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

import numpy as np

from phaseplane.engine.analysis.identities import is_combination, vanishes
from phaseplane.engine.analysis.stability.taylor import Expansion, NoSeriesError, ring
from phaseplane.engine.basics import Floats
from phaseplane.engine.language.calculus import differentiate
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import (
    PI,
    ZERO,
    Node,
    names_in,
    number,
    substitute,
    symbol,
)
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import fraction_meant
from phaseplane.engine.solver.evaluation import values_at

Rates = tuple[Node, ...]
Names = tuple[str, ...]

_CLOSED = "and the orbits around this point are closed."
_CLOSE = 1e-12  # in windows: two simple equilibria this near are one
_LARGEST_LINEAR = 8


def planar_center_proof(flow: Flow, point: Floats, widths: Floats, *, general: bool) -> str | None:
    """For a planar equilibrium whose eigenvalues are purely imaginary.

    A `general` proof holds whatever values the non-zero parameters have, so a drag finds it in the
    cache. The other kind is for the present values alone.
    """
    values = tuple(item for item in flow.parameters.items() if not (general and item[1]))
    rates, names = _with_values(flow.rates, values), flow.variables
    unbroken = not flow.can_jump or _is_smooth(flow, point)
    if unbroken and _is_hamiltonian(rates, names):
        if not names_in(flow.jacobian) & set(names):
            return "The system is linear with purely imaginary eigenvalues, so orbits are ellipses."
        return f"The divergence is zero, so an energy is conserved (it is Hamiltonian) {_CLOSED}"
    if unbroken and _is_separable(rates, names):
        slope = "d{1}/d{0}".format(*map(display_name, names))
        return f"The variables separate in {slope}, so a quantity is conserved {_CLOSED}"
    for line, across, place in _mirrors(point, widths, general):
        if _looks_reversible(flow, point, widths, across) and _is_reversible(
            rates, names, across, place
        ):
            return (
                f"Reflecting in the {line} through this point and reversing time leaves the system "
                f"unchanged, so each half turn is completed by its mirror image {_CLOSED}"
            )
    off_axes = tuple(bool(each) for each in np.abs(point) > 1e-9 * widths)
    if unbroken and _has_integrating_factor(rates, names, off_axes):
        return (
            "Multiplied by powers or exponentials of the variables (an integrating factor), the "
            f"system has zero divergence, so a quantity is conserved {_CLOSED}"
        )
    return None


def has_imaginary_pairs(flow: Flow, pairs: int) -> bool:
    """Whether the system is linear, with exactly this many pairs of eigenvalues ±λ."""
    n = len(flow.variables)
    if n > _LARGEST_LINEAR or flow.can_jump or names_in(flow.jacobian) & {*flow.variables}:
        return False
    entries = [entry.value for entry in _with_values(flow.jacobian, tuple(flow.parameters.items()))]
    if None in entries:
        return False
    # The characteristic polynomial, by Faddeev and LeVerrier.
    matrix, unit = np.array(entries, object).reshape(n, n), np.eye(n, dtype=int).astype(object)
    polynomial, power = [Fraction(1)], unit
    for k in range(1, n + 1):
        power = matrix @ power
        polynomial.append(-np.trace(power) / k)
        power = power + polynomial[-1] * unit
    mirrored = [value * (-1) ** k for k, value in enumerate(polynomial)]
    return _shared_roots(polynomial, mirrored) == 2 * pairs


def _shared_roots(a: list[Fraction], b: list[Fraction]) -> int:
    """The degree of the greatest common divisor; coefficients begin with the highest power."""
    while any(b):
        if not b[0]:
            b = b[1:]
        elif len(a) < len(b):
            a, b = b, a
        else:
            a = [x - a[0] / b[0] * (b[i] if i < len(b) else 0) for i, x in enumerate(a)][1:]
    return len(a) - 1


@lru_cache(maxsize=64)
def _with_values(rates: Rates, values: tuple[tuple[str, float], ...]) -> Rates:
    return substitute(rates, {name: number(fraction_meant(value)) for name, value in values})


def _is_smooth(flow: Flow, point: Floats) -> bool:
    try:
        expansion = Expansion(flow, point)
        line = np.stack([expansion.point, np.ones_like(expansion.point)], axis=2)
        expansion.rates(ring(1, 1), line)
    except NoSeriesError:
        return False
    return True


def _divergence(rates: Rates, names: Names) -> Node:
    return differentiate(rates[0], names[0]) + differentiate(rates[1], names[1])


@lru_cache(maxsize=64)
def _is_hamiltonian(rates: Rates, names: Names) -> bool:
    return vanishes(_divergence(rates, names))


@lru_cache(maxsize=64)
def _is_separable(rates: Rates, names: Names) -> bool:
    """Whether the ratio of the rates is a function of x times a function of y."""
    others = {name: symbol(f"(another {name})") for name in names}
    moves = ({}, others, *({name: others[name]} for name in names))
    (f, g), (f_xy, g_xy), (f_x, g_x), (f_y, g_y) = (substitute(rates, move) for move in moves)
    if vanishes(f * f_xy - f_x * f_y):  # far cheaper, and the usual case
        return vanishes(g * g_xy - g_x * g_y)
    return vanishes((f * f_xy) * (g_x * g_y) - (g * g_xy) * (f_x * f_y))


@lru_cache(maxsize=64)
def _has_integrating_factor(rates: Rates, names: Names, off_axes: tuple[bool, ...]) -> bool:
    """Of the form x^a·y^b·exp(cx + dy). A power is of no use where its variable is zero."""
    powers = [
        rate / symbol(name) for rate, name, ok in zip(rates, names, off_axes, strict=True) if ok
    ]
    return is_combination(_divergence(rates, names), [*rates, *powers])


def _mirrors(
    point: Floats, widths: Floats, general: bool
) -> Iterator[tuple[str, tuple[int, int], Node]]:
    """Lines a·x + b·y = place through the point. It need only be near: its mirror image is an
    equilibrium too, and so is the point itself."""
    lines = [("horizontal line", (0, 1)), ("vertical line", (1, 0))]
    lines += [("diagonal", (1, -1)), ("diagonal", (1, 1))]
    for line, across in lines:
        value = float(point @ across)
        reach = _CLOSE * widths[np.flatnonzero(across)].min() + 1e-14 * abs(value)
        if abs(value) <= reach:
            yield line, across, ZERO
            continue
        turns = Fraction(value / math.pi).limit_denominator(12)
        simple = Fraction(value).limit_denominator(1000)
        if abs(turns * math.pi - value) <= reach:
            yield line, across, turns * PI
        elif abs(simple - value) <= reach:
            yield line, across, number(simple)
        elif not general:
            yield line, across, number(Fraction(f"{value:.14e}"))


def _looks_reversible(flow: Flow, point: Floats, widths: Floats, across: tuple[int, int]) -> bool:
    """A trial at one point, which spares most of the algebra that would fail."""
    mirror = np.eye(2) - 2 * np.outer(across, across) / np.dot(across, across)
    step = widths * (0.031, 0.017)
    here, there = values_at(flow, flow.rates, point + np.array([step, mirror @ step]))
    return not (np.abs(there + mirror @ here) > 1e-6 * np.abs(there)).any()


@lru_cache(maxsize=256)
def _is_reversible(rates: Rates, names: Names, across: tuple[int, int], place: Node) -> bool:
    def reflected(x: Node, y: Node, offset: Node) -> tuple[Node, Node]:
        a, b = across
        beyond = (a * x + b * y - offset) * Fraction(2, a * a + b * b)
        return x - a * beyond, y - b * beyond

    image = reflected(symbol(names[0]), symbol(names[1]), place)
    there = substitute(rates, dict(zip(names, image, strict=True)))
    here = reflected(rates[0], rates[1], ZERO)
    return all(vanishes(a + b) for a, b in zip(there, here, strict=True))
