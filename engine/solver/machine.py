"""The interpreter: runs a tape's instructions on every lane at once."""

import math

import numpy as np
from numpy.typing import NDArray

from phaseplane.engine.language.graph import Op
from phaseplane.engine.solver.compiled import inline, subroutine
from phaseplane.engine.solver.elementary import LARGEST_ANGLE, cosh, exp, shifted_sin, sinh, tanh
from phaseplane.engine.solver.packs import Block, Pack, any_lane, floor, root, where

# A row for each instruction: the operation's value, the target register, three source registers.
Code = NDArray[np.int32]


@inline
def run(code: Code, first: int, last: int, registers: Block, width: int) -> None:
    """Run instructions first to last - 1. Lanes from `width` on may be left with anything."""
    for at in range(np.uint64(first), np.uint64(last)):
        op, target = code[at, 0], code[at, 1]
        a, b = registers[code[at, 2]], registers[code[at, 3]]
        if op == Op.MUL.value:
            registers[target] = a * b
        elif op == Op.ADD.value:
            registers[target] = a + b
        elif op == Op.SUB.value:
            registers[target] = a - b
        elif op == Op.DIV.value:
            registers[target] = a / b
        elif op == Op.NEG.value:
            registers[target] = -a
        elif op == Op.ABS.value:
            registers[target] = abs(a)
        else:
            _function(op, target, code[at, 2], code[at, 3], code[at, 4], registers, width)


@subroutine
def _function(op: int, target: int, i: int, j: int, k: int, registers: Block, width: int) -> None:
    a, b = registers[i], registers[j]
    if op == Op.EXP.value:
        registers[target] = exp(a)
    elif op == Op.SIN.value or op == Op.COS.value:
        registers[target] = shifted_sin(a, 1.0 if op == Op.COS.value else 0.0)
        if any_lane(abs(a) > LARGEST_ANGLE):
            for lane in range(width):
                if abs(registers[i, lane]) > LARGEST_ANGLE:
                    registers[target, lane] = library_function(op, registers[i, lane], 0.0)
    elif op == Op.TANH.value:
        registers[target] = tanh(a)
    elif op == Op.COSH.value:
        registers[target] = cosh(a)
    elif op == Op.SINH.value:
        registers[target] = sinh(a)
    elif op == Op.SQRT.value:
        registers[target] = root(a)
    elif op == Op.FLOOR.value:
        registers[target] = floor(a)
    elif op == Op.SIGN.value:
        registers[target] = where(a > 0.0, 1.0, where(a < 0.0, -1.0, a))
    elif op == Op.IF.value:
        registers[target] = where(a != a, a, where(a != 0.0, b, registers[k]))
    elif op == Op.MIN.value:
        registers[target] = _unless_nan(where(a < b, a, b), a, b)
    elif op == Op.MAX.value:
        registers[target] = _unless_nan(where(a > b, a, b), a, b)
    elif op == Op.LESS.value:
        registers[target] = _unless_nan(where(a < b, 1.0, 0.0), a, b)
    elif op == Op.LESS_EQUAL.value:
        registers[target] = _unless_nan(where(a <= b, 1.0, 0.0), a, b)
    elif op == Op.EQUAL.value:
        registers[target] = _unless_nan(where(a == b, 1.0, 0.0), a, b)
    else:
        for lane in range(width):
            registers[target, lane] = library_function(op, registers[i, lane], registers[j, lane])


@inline
def _unless_nan(value: Pack, a: Pack, b: Pack) -> Pack:
    return where((a != a) | (b != b), math.nan, value)


@subroutine
def library_function(op: int, a: float, b: float) -> float:
    if op == Op.POW.value:
        return math.pow(a, b)
    if op == Op.LOG.value:
        return math.log(a)
    if op == Op.ODD_POW.value:
        return math.copysign(math.pow(abs(a), b), a)
    if op == Op.SIN.value:
        return math.sin(a)
    if op == Op.COS.value:
        return math.cos(a)
    if op == Op.TAN.value:
        return math.tan(a)
    if op == Op.ASIN.value:
        return math.asin(a)
    if op == Op.ACOS.value:
        return math.acos(a)
    if op == Op.ATAN.value:
        return math.atan(a)
    if op == Op.ATAN2.value:
        return math.atan2(a, b)
    if op == Op.SINH.value:
        return math.sinh(a)
    if op == Op.ASINH.value:
        return math.asinh(a)
    if op == Op.ACOSH.value:
        return math.acosh(a)
    if op == Op.ATANH.value:
        return math.atanh(a)
    if op == Op.ERF.value:
        return math.erf(a)
    return math.nan
