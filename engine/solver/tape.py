"""Expression graphs flattened into instructions over registers.

The first registers hold the inputs. Then come the values that are the same in every lane
(numbers, parameters and whatever depends on those alone), which the first section works out once.
The rest are scratch, reused as soon as they are free so that they stay in the fastest cache.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from phaseplane.engine.basics import Floats, Ints
from phaseplane.engine.language.graph import ONE, Node, Op, apply, in_order
from phaseplane.engine.language.numeric import constant_value
from phaseplane.engine.solver.compiled import inline, lean_kernel
from phaseplane.engine.solver.machine import Code, run
from phaseplane.engine.solver.packs import LANES, block, rows

_LARGEST_MULTIPLIED_POWER = 32

Instruction = tuple[int, int, int, int, int]


class Program(NamedTuple):
    """A tape as the kernels take it, with registers of its own."""

    code: Code
    sections: Ints  # for each: first instruction, one past the last, first entry of `outputs`
    outputs: Ints  # the register that holds each output once its section has run
    registers: Floats


@dataclass(frozen=True, eq=False)
class Tape:
    code: Code
    sections: Ints
    outputs: Ints
    size: int  # in registers
    constants: list[float]
    parameters: list[str]
    given: Ints  # the registers of the constants, then of the parameters

    def bind(self, parameters: Mapping[str, float]) -> Program:
        """The tape made ready to run at these parameter values."""
        registers = rows(self.size)
        values = self.constants + [parameters[name] for name in self.parameters]
        registers[self.given] = np.array(values).reshape(-1, 1)
        if self.sections[0, 0]:
            _run_prologue(self.code, self.sections[0, 0], registers)
        return Program(self.code, self.sections, self.outputs, registers)


@lean_kernel
def _run_prologue(code: Code, length: int, registers: Floats) -> None:
    run(code, 0, length, block(registers, 0, len(registers)), LANES)


@inline
def run_section(program: Program, section: int, width: int) -> int:
    """Run one section, and say where its entries in `program.outputs` begin."""
    first, last = program.sections[section, 0], program.sections[section, 1]
    run(program.code, first, last, block(program.registers, 0, len(program.registers)), width)
    return int(program.sections[section, 2])


@lru_cache(maxsize=128)
def compile_tape(inputs: tuple[str, ...], *sections: tuple[Node, ...]) -> Tape:
    """A tape with a section for each tuple of outputs. Other symbols are parameters."""
    sections = tuple(map(_with_powers_multiplied, sections))
    place: dict[Node, int] = {}
    uniform: set[Node] = set()
    for node in in_order(root for section in sections for root in section):
        if node.name in inputs:
            place[node] = inputs.index(node.name)
        elif uniform.issuperset(node.args):
            place[node] = len(inputs) + len(uniform)
            uniform.add(node)

    fixed = [node for node in place if node in uniform]
    code = [_instruction(node, place) for node in fixed if node.args]
    size = scratch = len(inputs) + len(fixed)
    bounds, outputs = [], []
    for section, first_output in zip(sections, accumulate([0, *map(len, sections)]), strict=False):
        instructions, results, used = _flatten(section, dict(place), scratch)
        bounds.append((len(code), len(code) + len(instructions), first_output))
        code += instructions
        outputs += results
        size = max(size, used)
    numbers = [node for node in fixed if not (node.args or node.name)]
    names = [node for node in fixed if node.name]
    return Tape(
        code=np.array(code, dtype=np.int32).reshape(-1, 5),
        sections=np.array(bounds, dtype=np.int64),
        outputs=np.array(outputs, dtype=np.int64),
        size=size,
        constants=[constant_value(node) for node in numbers],
        parameters=[node.name for node in names],
        given=np.array([place[node] for node in numbers + names], dtype=np.int64),
    )


def _instruction(node: Node, place: Mapping[Node, int]) -> Instruction:
    a, b, c = (node.args * 3)[:3]
    return node.op.value, place[node], place[a], place[b], place[c]


def _flatten(
    roots: tuple[Node, ...], place: dict[Node, int], scratch: int
) -> tuple[list[Instruction], list[int], int]:
    """The instructions, the roots' registers, and how many registers are in use."""
    nodes = [node for node in in_order(roots) if node not in place]
    last_reader = {arg: node for node in nodes for arg in node.args}
    kept = set(roots)
    code: list[Instruction] = []
    free: list[int] = []
    size = scratch
    for node in nodes:
        if not free:
            free.append(size)
            size += 1
        place[node] = free.pop()
        code.append(_instruction(node, place))
        for arg in dict.fromkeys(node.args):
            if last_reader[arg] is node and place[arg] >= scratch and arg not in kept:
                free.append(place[arg])
    return code, [place[root] for root in roots], size


def _with_powers_multiplied(roots: tuple[Node, ...]) -> tuple[Node, ...]:
    """Whole and half powers as products, which cost a hundredth of a general power."""
    new: dict[Node, Node] = {}
    for node in in_order(roots):
        if node.op is not Op.POW and new.keys().isdisjoint(node.args):
            continue
        args = [new.get(arg, arg) for arg in node.args]
        power = args[1].value if node.op is Op.POW else None
        if power and power.denominator <= 2 and abs(power) <= _LARGEST_MULTIPLIED_POWER:
            product = _whole_power(args[0], int(abs(power)))
            if power.denominator == 2:
                product = product * apply(Op.SQRT, args[0])
            new[node] = product if power > 0 else 1 / product
        else:
            new[node] = apply(node.op, *args)
    return tuple([new.get(root, root) for root in roots])


def _whole_power(base: Node, power: int) -> Node:
    if power < 2:
        return base if power else ONE
    half = _whole_power(base, power // 2)
    return half * half * base if power % 2 else half * half
