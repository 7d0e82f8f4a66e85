"""Jumps, kinks and stop conditions, found before a step can pass over them.

Each switch has a *side*, which changes at it, and a smooth *gap*, which is zero there. Steps are
cut to land just short of the gap's predicted zero, which closes in like Newton's method, and one
tiny Euler step hops across. So no step of the method itself straddles a jump, and a pulse much
shorter than a step is still met.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

from phaseplane.engine.language.calculus import derivative_along, rounding_scale
from phaseplane.engine.language.graph import ONE, PI, Node, Op, apply, in_order
from phaseplane.engine.solver.batch import EPSILON, SHORTEST_STEP, TINY, Lanes, Row, Settings
from phaseplane.engine.solver.compiled import inline, subroutine
from phaseplane.engine.solver.packs import (
    Block,
    Mask,
    Pack,
    greatest,
    least,
    spread,
    where,
    with_sign,
)

# Each switch's outputs. The two scales say how much of the gap is the solution's own error, and
# how much is rounding.
SIDE, GAP, SPEED, STATE_SCALE, ROUNDING_SCALE = range(5)
OUTPUTS = 5

_SHORT_OF = 0.999


@lru_cache(maxsize=64)
def switch_outputs(
    variables: tuple[str, ...], time: str, rates: tuple[Node, ...], stop: tuple[Node, ...]
) -> tuple[Node, ...]:
    """OUTPUTS expressions for each switch in the rates and the stop condition."""
    moving = {*variables, time}
    found = dict.fromkeys(_sides_and_gaps(rates + stop, moving))
    if not found:
        return ()
    gaps = [gap for _, gap in found]
    columns = (
        [side for side, _ in found],
        gaps,
        derivative_along(gaps, {**dict(zip(variables, rates, strict=True)), time: ONE}),
        rounding_scale(gaps, variables),
        rounding_scale(gaps, moving),
    )
    return tuple(output for outputs in zip(*columns, strict=True) for output in outputs)


def _sides_and_gaps(roots: tuple[Node, ...], moving: set[str]) -> Iterator[tuple[Node, Node]]:
    varying: set[Node] = set()
    for node in in_order(roots):
        if node.name not in moving and varying.isdisjoint(node.args):
            continue
        varying.add(node)
        match node.op, node.args:
            case Op.LESS | Op.LESS_EQUAL, (a, b):
                yield node, a - b
            case Op.MIN | Op.MAX, (a, b):
                yield apply(Op.LESS, a, b), a - b
            case Op.SIGN | Op.ABS | Op.ATAN2, (a, *_):
                yield apply(Op.SIGN, a), a
            case Op.FLOOR, (a,):
                yield node, apply(Op.SIN, PI * a)


@inline
def resolution(state: Block) -> Pack:
    """How finely a switch is located in time."""
    t, natural = state[Row.TIME], state[Row.NATURAL]
    # Where nothing moves yet, the natural step tells only how far off the end is.
    pace = least(natural, abs(t - state[Row.START_TIME]) + 1e-15 * natural)
    return greatest(1e-11 * pace, 4 * SHORTEST_STEP * abs(t) + TINY)


@inline
def _finite(value: Pack) -> Pack:
    return where(value < math.inf, value, 0.0)


@subroutine
def cut_at_switches(lanes: Lanes, settings: Settings, tested: Mask) -> Mask:
    """Where the step just tried passed a switch. Those lanes get a shorter limit."""
    n, old, new, state = len(lanes.y), lanes.watched, lanes.watched_new, lanes.state
    h, natural = state[Row.STEP], state[Row.NATURAL]
    fraction, finest = spread(1.0), resolution(state)
    for first in range(n, n + settings.switches * OUTPUTS, OUTPUTS):
        gap, new_gap, change = old[first + GAP], new[first + GAP], h * old[first + SPEED]
        size = greatest(abs(gap), abs(new_gap))
        blur = 10 * settings.tolerance * _finite(old[first + STATE_SCALE])
        rounding = 32 * EPSILON * _finite(old[first + ROUNDING_SCALE]) + TINY
        at_rest_on_it = size + abs(old[first + SPEED]) * natural <= blur
        matters = tested & (gap == gap) & (new_gap == new_gap)
        matters &= ~(at_rest_on_it | (size + abs(change) <= rounding))

        crossed = matters & (new[first + SIDE] != old[first + SIDE])
        closing = (gap * new_gap <= 0.0) & (gap != new_gap) & ~(gap * change > 0.0)
        crossing = where(closing, gap / (gap - new_gap), 0.5)
        # After three tries the secant is not closing in.
        crossing = where(state[Row.REJECTIONS] >= 3.0, least(crossing, 0.5), crossing)
        fraction = where(crossed, least(greatest(_SHORT_OF * crossing, 0.01), fraction), fraction)
        # A hop must be long enough to move the gap by more than its rounding.
        felt = _finite(rounding / abs(old[first + SPEED]))
        finest = where(crossed & closing & (abs(gap) <= rounding), greatest(felt, finest), finest)

        # A gap that bends this much within the step may have crossed twice.
        bend = abs(new_gap - gap - change) + abs(new_gap - gap - h * new[first + SPEED])
        unresolved = matters & ~crossed & (bend > 1.5 * size + blur) & (bend < math.inf)
        fraction = where(unresolved, least(fraction, 0.5), fraction)
        state[Row.NATURAL] = where(unresolved, least(natural, 0.5 * abs(h)), state[Row.NATURAL])
    shorter = fraction * abs(h)
    limit = where(shorter > finest, shorter, -least(abs(h), 2.0 * finest))
    state[Row.LIMIT] = where(fraction < 1.0, limit, state[Row.LIMIT])
    return fraction < 1.0


@subroutine
def look_ahead(lanes: Lanes, settings: Settings) -> Pack:
    """The longest step that the switches allow from the present point; negative for a hop."""
    n, watched, state = len(lanes.y), lanes.watched, lanes.state
    natural, finest = state[Row.NATURAL], resolution(state)
    direction = with_sign(1.0, state[Row.UNTIL] - state[Row.TIME])
    limit, hop = spread(math.inf), spread(math.inf)
    for first in range(n, n + settings.switches * OUTPUTS, OUTPUTS):
        gap, speed = watched[first + GAP], direction * watched[first + SPEED]
        blur = 10 * settings.tolerance * _finite(watched[first + STATE_SCALE]) + TINY
        wait = -gap / speed
        ahead = (wait > 0.0) & (wait < math.inf) & (abs(gap) + abs(speed) * natural > blur)
        rounding = 4 * EPSILON * _finite(watched[first + ROUNDING_SCALE]) / abs(speed)
        close = wait <= finest + rounding
        hop = where(ahead & close, least(2.0 * wait + rounding + finest / 64, hop), hop)
        limit = where(ahead & ~close, least(_SHORT_OF * wait, limit), limit)
    return where((hop < limit) & (hop < natural), -hop, limit)
