"""Exact derivatives of expression graphs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache

from phaseplane.engine.language.graph import ONE, PI, ZERO, Node, Op, apply, in_order, total

# The slope of each one-argument function, from its argument and its own node.
_SLOPES: dict[Op, Callable[[Node, Node], Node]] = {
    Op.SQRT: lambda a, f: 1 / (2 * f),
    Op.EXP: lambda a, f: f,
    Op.LOG: lambda a, f: 1 / a,
    Op.SIN: lambda a, f: apply(Op.COS, a),
    Op.COS: lambda a, f: -apply(Op.SIN, a),
    Op.TAN: lambda a, f: 1 + f**2,
    Op.ASIN: lambda a, f: 1 / apply(Op.SQRT, 1 - a**2),
    Op.ACOS: lambda a, f: -1 / apply(Op.SQRT, 1 - a**2),
    Op.ATAN: lambda a, f: 1 / (1 + a**2),
    Op.SINH: lambda a, f: apply(Op.COSH, a),
    Op.COSH: lambda a, f: apply(Op.SINH, a),
    Op.TANH: lambda a, f: 1 - f**2,
    Op.ASINH: lambda a, f: 1 / apply(Op.SQRT, a**2 + 1),
    Op.ACOSH: lambda a, f: 1 / apply(Op.SQRT, a**2 - 1),
    Op.ATANH: lambda a, f: 1 / (1 - a**2),
    Op.ERF: lambda a, f: 2 / apply(Op.SQRT, PI) * apply(Op.EXP, -(a**2)),
    Op.ABS: lambda a, f: apply(Op.SIGN, a),
}


def chain_rule(node: Node, changes: Sequence[Node]) -> Node:
    """The change in `node` for these changes in its arguments. Jumps count as flat."""
    if all(change is ZERO for change in changes):
        return ZERO
    a, b, da, db = node.args[0], node.args[-1], changes[0], changes[-1]
    match node.op:
        case Op.ADD:
            return da + db
        case Op.SUB:
            return da - db
        case Op.NEG:
            return -da
        case Op.MUL:
            return da * b + a * db
        case Op.DIV:
            return (da - node * db) / b
        case Op.POW if db is ZERO:
            return b * a ** (b - 1) * da
        case Op.POW:
            return b * a ** (b - 1) * da + _power_by_exponent(node, a) * db
        case Op.ODD_POW:
            return b * abs(a) ** (b - 1) * da + _power_by_exponent(node, abs(a)) * db
        case Op.ATAN2:
            return (b * da - a * db) / (a**2 + b**2)
        case Op.MIN:
            return apply(Op.IF, apply(Op.LESS_EQUAL, a, b), da, db)
        case Op.MAX:
            return apply(Op.IF, apply(Op.LESS_EQUAL, b, a), da, db)
        case Op.IF:
            return apply(Op.IF, a, changes[1], db)
        case op if op in _SLOPES:
            return _SLOPES[op](a, node) * da
    return ZERO


def _power_by_exponent(power: Node, base: Node) -> Node:
    # 0^n stays 0 as n moves, though 0·log 0 is not a number.
    return apply(Op.IF, power, power * apply(Op.LOG, base), ZERO)


def derivative_along(roots: Iterable[Node], speeds: Mapping[str, Node]) -> tuple[Node, ...]:
    """How fast the roots change while each named symbol moves at its speed."""
    roots = list(roots)
    return _forward(in_order(roots), roots, speeds)


def differentiate(root: Node, name: str) -> Node:
    return derivative_along([root], {name: ONE})[0]


def jacobian(roots: Sequence[Node], names: Sequence[str]) -> tuple[tuple[Node, ...], ...]:
    """A row for each root and a column for each name."""
    order = in_order(roots)
    columns = [_forward(order, roots, {name: ONE}) for name in names]
    return tuple(zip(*columns, strict=True))


@lru_cache(maxsize=64)
def slopes_and_curvatures(root: Node, axes: tuple[str, str]) -> tuple[Node, ...]:
    """The derivatives by x, y, xx, xy and yy."""
    (slopes,) = jacobian([root], axes)
    (xx, xy), (_, yy) = jacobian(slopes, axes)
    return (*slopes, xx, xy, yy)


def _forward(
    order: list[Node], roots: Sequence[Node], speeds: Mapping[str, Node]
) -> tuple[Node, ...]:
    moving: dict[Node, Node] = {}
    for node in order:
        if node.name in speeds:
            moving[node] = speeds[node.name]
        elif not moving.keys().isdisjoint(node.args):
            moving[node] = chain_rule(node, [moving.get(arg, ZERO) for arg in node.args])
    return tuple(moving.get(root, ZERO) for root in roots)


def rounding_scale(roots: Sequence[Node], names: Iterable[str]) -> tuple[Node, ...]:
    """For each root, the size that rounding errors in it are a few epsilons of.

    It is a first-order running error bound in which the named symbols carry one rounding each.
    `x - y` has the scale |x| + |y| however small the difference is.
    """
    rounded = set(names)
    scales: dict[Node, Node] = {}
    for node in in_order(roots):
        if node.name in rounded:
            scales[node] = abs(node)
        elif not scales.keys().isdisjoint(node.args):
            scales[node] = _scale_of(node, [scales.get(arg, ZERO) for arg in node.args])
    return tuple(scales.get(root, ZERO) for root in roots)


def _scale_of(node: Node, scales: list[Node]) -> Node:
    if node.op in (Op.ADD, Op.SUB, Op.NEG):  # an exact term still sets the size of the rounding
        return total(abs(a) if s is ZERO else s for a, s in zip(node.args, scales, strict=True))
    if node.op is Op.IF:
        return apply(Op.IF, node.args[0], scales[1], scales[2])
    if node.op is Op.MUL:  # the commonest case, spared the general rule's work
        return abs(node.args[1]) * scales[0] + abs(node.args[0]) * scales[1]
    inherited = total(
        abs(chain_rule(node, [ONE if j == i else ZERO for j in range(len(scales))])) * scale
        for i, scale in enumerate(scales)
        if scale is not ZERO
    )
    keeps_relative_error = node.op in (Op.DIV, Op.POW, Op.SQRT, Op.ABS)
    return inherited if keeps_relative_error or inherited is ZERO else inherited + abs(node)
