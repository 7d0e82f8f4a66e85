"""Kernel code, run in Python on stand-ins for Packs, writes itself out as LLVM code.

Whatever is known beforehand (the tape, the tableau, the number of variables) is worked out by
Python on the way. What is left is the arithmetic, in the very order in which the kernel does it,
so the two agree to the last bit.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, partial
from types import FunctionType
from typing import Any

from llvmlite import ir
from numba.core.dispatcher import Dispatcher

from phaseplane.engine.solver import packs

WORD = ir.IntType(64)
_MOST_INSTRUCTIONS = 8000  # about a second of compiling


class UntraceableError(Exception):
    """The code goes lane by lane, or there is too much of it."""


class Trace:
    """One straight run of LLVM code, on vectors of `lanes` numbers."""

    def __init__(self, builder: Any, lanes: int) -> None:
        self.builder, self.vector = builder, ir.VectorType(ir.DoubleType(), lanes)
        # Every `any_lane` is taken to be false. This bit is set where one of them is not.
        self.surprised = ir.IntType(1)(0)
        self._constant = cache(self.vector)
        self._namespaces: dict[str, dict[str, Any]] = {}

    def twin(self, value: Any) -> Any:
        """What stands for a kernel's subroutine, or any other of its global names, in a trace."""
        if value is packs.any_lane:
            return self._assume_none
        if value is packs.block:
            return Rows.part
        if isinstance(value, FunctionType) and value in packs.EMITTERS:
            return partial(self.apply, value)
        if not isinstance(value, Dispatcher):
            return value
        source = value.py_func
        if source.__module__ not in self._namespaces:
            names = self._namespaces[source.__module__] = {}
            names.update({name: self.twin(other) for name, other in source.__globals__.items()})
        return FunctionType(source.__code__, self._namespaces[source.__module__])

    def apply(self, function: Callable[..., Any], *args: Wire | float) -> Wire:
        if len(self.builder.block.instructions) > _MOST_INSTRUCTIONS:
            raise UntraceableError
        values = (a.value if isinstance(a, Wire) else self._constant(float(a)) for a in args)
        return Wire(self, packs.EMITTERS[function](self.builder, *values))

    def spread(self, scalar: Any) -> Wire:
        """An LLVM number in every lane."""
        return Wire(self, packs.broadcast(self.builder, scalar, self.vector))

    def _assume_none(self, mask: Wire) -> bool:
        self.surprised = self.builder.or_(self.surprised, self.apply(packs.any_lane, mask).value)
        return False


@dataclass(frozen=True, eq=False)
class Wire:
    """Stands in for a Pack or a Mask."""

    trace: Trace
    value: Any

    __array_ufunc__ = None  # so that NumPy's numbers leave the operator to the Wire

    def __bool__(self) -> bool:
        raise TypeError("Traced code cannot branch on a number that is not known yet.")


def _give_wires(name: str, function: Callable[..., Any]) -> None:
    setattr(Wire, f"__{name}__", lambda *args: args[0].trace.apply(function, *args))
    setattr(Wire, f"__r{name}__", lambda *args: args[0].trace.apply(function, *args[::-1]))


for _function in packs.EMITTERS:
    if _function is abs or _function is getattr(operator, _function.__name__, None):
        _give_wires(_function.__name__.rstrip("_"), _function)


@dataclass(frozen=True)
class Rows:
    """Stands in for a Block, or for the array that Blocks are cut from."""

    trace: Trace
    pointer: Any  # to the trace's first lane in the array's first row
    count: int
    scratch: bool = False  # nothing reads it afterwards, so writes need not reach memory
    first: int = 0
    known: dict[int, Wire] = field(default_factory=dict)

    def __len__(self) -> int:
        return self.count

    def part(self, first: int, count: int) -> Rows:
        return replace(self, first=first, count=count)

    def __getitem__(self, index: int | tuple[int, int]) -> Wire:
        if isinstance(index, tuple):
            raise UntraceableError
        row = self.first + int(index)
        if row not in self.known:
            self.known[row] = Wire(self.trace, self.trace.builder.load(self._address(row), align=8))
        return self.known[row]

    def __setitem__(self, index: int, value: Wire | float) -> None:
        row = self.first + int(index)
        self.known[row] = self.trace.apply(packs.spread, value)
        if not self.scratch:
            self.trace.builder.store(self.known[row].value, self._address(row), align=8)

    def _address(self, row: int) -> Any:
        address = self.trace.builder.gep(self.pointer, [WORD(row * packs.LANES)])
        return self.trace.builder.bitcast(address, self.trace.vector.as_pointer())


@dataclass(frozen=True)
class Table:
    """Stands in for a matrix that is only read."""

    trace: Trace
    pointer: Any
    columns: int

    def __getitem__(self, index: tuple[int, int]) -> Wire:
        builder, place = self.trace.builder, WORD(index[0] * self.columns + index[1])
        return self.trace.spread(builder.load(builder.gep(self.pointer, [place])))
