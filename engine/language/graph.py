"""Expressions as a graph in which equal subexpressions are one object.

A long sum is a deep chain, so nothing that walks the graph may recurse: use `in_order`.
"""

from __future__ import annotations

import operator
import threading
from collections.abc import Iterable, Mapping
from enum import Enum, auto
from fractions import Fraction
from functools import reduce
from weakref import WeakValueDictionary


class Op(Enum):
    NUMBER = auto()
    PI = auto()
    SYMBOL = auto()
    ADD = auto()
    SUB = auto()
    MUL = auto()
    DIV = auto()
    NEG = auto()
    POW = auto()
    ODD_POW = auto()  # sign(a)·|a|^b: the real value of a^(p/q) for odd p and q
    SQRT = auto()
    EXP = auto()
    LOG = auto()
    SIN = auto()
    COS = auto()
    TAN = auto()
    ASIN = auto()
    ACOS = auto()
    ATAN = auto()
    ATAN2 = auto()
    SINH = auto()
    COSH = auto()
    TANH = auto()
    ASINH = auto()
    ACOSH = auto()
    ATANH = auto()
    ERF = auto()
    ABS = auto()
    MIN = auto()
    MAX = auto()
    SIGN = auto()
    FLOOR = auto()
    LESS = auto()  # comparisons give 1 or 0, and NaN where either side is NaN
    LESS_EQUAL = auto()
    EQUAL = auto()
    IF = auto()  # b where a is not zero, else c

    __hash__ = object.__hash__  # Enum's own is written in Python, and every node asks for it


COMPARISONS = frozenset({Op.LESS, Op.LESS_EQUAL, Op.EQUAL})
JUMPS = COMPARISONS | {Op.SIGN, Op.FLOOR, Op.IF, Op.ATAN2}


class Node:
    """One operation. Build nodes with `number`, `symbol`, `apply` and the Python operators.

    Numbers are exact fractions, so that 0.1 + 0.2 - 0.3 is zero to a proof or a formula.
    """

    __slots__ = ("__weakref__", "args", "name", "op", "value")

    def __init__(self, op: Op, args: tuple[Node, ...], name: str, value: Fraction | None) -> None:
        self.op = op
        self.args = args
        self.name = name
        self.value = value

    def __repr__(self) -> str:
        return f"<{self.name or (self.op.name if self.value is None else self.value)}>"

    def __add__(self, other: Operand) -> Node:
        return apply(Op.ADD, self, other)

    def __radd__(self, other: Operand) -> Node:
        return apply(Op.ADD, other, self)

    def __sub__(self, other: Operand) -> Node:
        return apply(Op.SUB, self, other)

    def __rsub__(self, other: Operand) -> Node:
        return apply(Op.SUB, other, self)

    def __mul__(self, other: Operand) -> Node:
        return apply(Op.MUL, self, other)

    def __rmul__(self, other: Operand) -> Node:
        return apply(Op.MUL, other, self)

    def __truediv__(self, other: Operand) -> Node:
        return apply(Op.DIV, self, other)

    def __rtruediv__(self, other: Operand) -> Node:
        return apply(Op.DIV, other, self)

    def __pow__(self, other: Operand) -> Node:
        return apply(Op.POW, self, other)

    def __neg__(self) -> Node:
        return apply(Op.NEG, self)

    def __abs__(self) -> Node:
        return apply(Op.ABS, self)


Operand = Node | Fraction | float

_nodes: WeakValueDictionary[object, Node] = WeakValueDictionary()
_nodes_lock = threading.RLock()
# Folding stops here, which keeps every folded number a float's size and 9^9^9 cheap.
_LARGEST_FOLDED_BITS = 1000
_SIMPLIFIED_WITHOUT_NUMBERS = {Op.NEG, Op.ABS, Op.IF}


def _shared(key: object, node: Node) -> Node:
    with _nodes_lock:
        return _nodes.setdefault(key, node)


def _operation(op: Op, args: tuple[Node, ...]) -> Node:
    # Keyed on ids so that the table holds no node alive; a live node keeps its args' ids taken.
    key = (op, *map(id, args))
    return _nodes.get(key) or _shared(key, Node(op, args, "", None))


def number(value: Fraction | float) -> Node:
    """The node of a finite number within a float's range."""
    # A Fraction is slow to make and to hash. NumPy's whole numbers have no ratio of their own.
    exact = value if isinstance(value, Fraction | float) else operator.index(value)
    key = exact.as_integer_ratio()
    return _nodes.get(key) or _shared(key, Node(Op.NUMBER, (), "", Fraction(*key)))


def symbol(name: str) -> Node:
    """The node of a variable, a parameter or the independent variable."""
    return _nodes.get(name) or _shared(name, Node(Op.SYMBOL, (), name, None))


ZERO, ONE, PI = number(0), number(1), _operation(Op.PI, ())


def apply(op: Op, *operands: Operand) -> Node:
    """The node for `op` of the operands, with numbers folded and identities removed."""
    args = tuple([a if isinstance(a, Node) else number(a) for a in operands])
    values = [a.value for a in args if a.value is not None]
    if not values and op not in _SIMPLIFIED_WITHOUT_NUMBERS:
        return _operation(op, args)
    if len(values) == len(args):
        folded = _fold(op, values[0], values[-1])
        if folded is not None and _bits(folded) <= _LARGEST_FOLDED_BITS:
            return number(folded)
    return _without_identity(op, args) or _operation(op, args)


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _fold(op: Op, a: Fraction, b: Fraction) -> Fraction | None:
    match op:
        case Op.ADD:
            return a + b
        case Op.SUB:
            return a - b
        case Op.MUL:
            return a * b
        case Op.DIV if b:
            return a / b
        case Op.NEG:
            return -a
        case Op.ABS:
            return abs(a)
        case Op.POW if a and b.denominator == 1 and _bits(a) * abs(b) <= _LARGEST_FOLDED_BITS:
            return a**b.numerator
    return None


def _without_identity(op: Op, args: tuple[Node, ...]) -> Node | None:
    a, b = args[0], args[-1]
    match op:
        case Op.ADD | Op.SUB if b is ZERO:
            return a
        case Op.ADD if a is ZERO:
            return b
        case Op.SUB if a is ZERO:
            return -b
        case Op.MUL if a is ZERO or b is ZERO:
            return ZERO
        case Op.MUL if a is ONE:
            return b
        case Op.MUL | Op.DIV | Op.POW | Op.ODD_POW if b is ONE:
            return a
        case Op.DIV if a is ZERO and b is not ZERO:
            return ZERO
        case Op.POW if b is ZERO:
            return ONE
        case Op.NEG if a.op is Op.NEG:
            return a.args[0]
        case Op.ABS if a.op is Op.ABS:
            return a
        case Op.IF if a.value is not None:
            return args[1] if a.value else b
        case Op.IF if args[1] is b:
            return b
    return None


def real_power(base: Node, exponent: Node) -> Node:
    """base^exponent, taking the real root where the exponent's denominator is odd."""
    power = exponent.value
    if power is None or power.denominator == 1 or power.denominator % 2 == 0:
        return base**exponent
    return apply(Op.ODD_POW, base, exponent) if power.numerator % 2 else abs(base) ** exponent


def total(terms: Iterable[Node]) -> Node:
    nonzero = [term for term in terms if term is not ZERO]
    return reduce(operator.add, nonzero) if nonzero else ZERO


def in_order(roots: Iterable[Node]) -> list[Node]:
    """Every node under the roots, once, each after its arguments."""
    order: dict[Node, None] = {}
    stack = list(roots)[::-1]
    while stack:
        for arg in stack[-1].args:
            if arg not in order:
                stack.append(arg)
                break
        else:
            order[stack.pop()] = None
    return list(order)


def names_in(roots: Iterable[Node]) -> set[str]:
    return {node.name for node in in_order(roots) if node.op is Op.SYMBOL}


def substitute(roots: Iterable[Node], replacements: Mapping[str, Node]) -> tuple[Node, ...]:
    """The roots with the named symbols replaced, all at once."""
    roots = list(roots)
    new: dict[Node, Node] = {}
    for node in in_order(roots):
        if node.args:
            new[node] = apply(node.op, *(new[arg] for arg in node.args))
        else:
            new[node] = replacements.get(node.name, node)
    return tuple(new[root] for root in roots)
