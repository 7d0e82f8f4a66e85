"""The commonest functions on whole Packs, to within a few units in the last place.

Each reduces its argument (Cody and Waite, 1980) and sums a Taylor series.
"""

import math

from phaseplane.engine.solver.compiled import inline
from phaseplane.engine.solver.packs import (
    Pack,
    floor,
    multiply_add,
    nearest,
    power_of_two,
    spread,
    where,
    with_sign,
)

# Beyond this the parts of π/2 no longer multiply exactly, and the C library takes over.
LARGEST_ANGLE = 1e6

# Constants split into parts whose leading ones end in zero bits.
_LN2 = (0.6931471803691238, 1.9082149292705877e-10)
_HALF_PI = (1.5707963267341256, 6.077100506303966e-11, 2.0222662487959506e-21)

_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, 1, -1))
_SIN_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, 0, -1))
_COS_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, 0, -1))


@inline
def _polynomial(coefficients: tuple[float, ...], x: Pack) -> Pack:
    value = spread(coefficients[0])
    for i in range(1, len(coefficients)):
        value = multiply_add(value, x, coefficients[i])
    return value


@inline
def _reduced_exp(x: Pack) -> tuple[Pack, Pack]:
    """(k, m) such that exp(x) = 2^k (1 + m)."""
    k = nearest(x * (1 / math.log(2)))
    r = multiply_add(k, -_LN2[1], multiply_add(k, -_LN2[0], x))
    return k, multiply_add(r * r, _polynomial(_EXP_SERIES, r), r)


@inline
def exp(x: Pack) -> Pack:
    k, m = _reduced_exp(where(x > 750.0, 750.0, where(x < -750.0, -750.0, x)))
    half = floor(k * 0.5)  # two factors reach both overflow and the subnormals
    return (1.0 + m) * power_of_two(half) * power_of_two(k - half)


@inline
def cosh(x: Pack) -> Pack:
    grown = exp(abs(x))
    return 0.5 * grown + 0.5 / grown


@inline
def _exp_less_one(x: Pack) -> Pack:
    """For x from 0 to 40, and as accurate near 0 as anywhere."""
    k, m = _reduced_exp(x)
    scale = power_of_two(k)
    return multiply_add(scale, m, scale - 1.0)


@inline
def sinh(x: Pack) -> Pack:
    grown = _exp_less_one(where(abs(x) > 20.0, 20.0, abs(x)))
    half = exp(0.5 * abs(x))  # exp(x) itself overflows sooner than sinh(x)
    size = where(abs(x) > 20.0, 0.5 * half * half, 0.5 * (grown + grown / (grown + 1.0)))
    return with_sign(size, x)


@inline
def tanh(x: Pack) -> Pack:
    grown = _exp_less_one(where(abs(x) > 20.0, 40.0, 2.0 * abs(x)))
    return with_sign(grown / (grown + 2.0), x)


@inline
def shifted_sin(x: Pack, quarter_turns: float) -> Pack:
    """sin(x + quarter_turns·π/2), for |x| up to LARGEST_ANGLE."""
    k = nearest(x * (2 / math.pi))
    r = multiply_add(k, -_HALF_PI[0], x)
    r = multiply_add(k, -_HALF_PI[2], multiply_add(k, -_HALF_PI[1], r))
    square = r * r
    sine = multiply_add(r * square, _polynomial(_SIN_SERIES, square), r)
    cosine = multiply_add(square, _polynomial(_COS_SERIES, square), 1.0)
    k += quarter_turns
    quadrant = k - 4.0 * floor(k * 0.25)
    value = where((quadrant == 1.0) | (quadrant == 3.0), cosine, sine)
    return where(quadrant >= 2.0, -value, value)
