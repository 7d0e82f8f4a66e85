"""Expressions evaluated at many points."""

from collections.abc import Callable

import numpy as np

from phaseplane.engine.basics import Floats
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import Node
from phaseplane.engine.solver.compiled import lean_kernel
from phaseplane.engine.solver.packs import LANES
from phaseplane.engine.solver.tape import Program, compile_tape, run_section


def values_at(
    flow: Flow, expressions: tuple[Node, ...], points: Floats, time: float | Floats = 0.0
) -> Floats:
    """The expressions at points of shape (k, variables), as (k, expressions).

    `time` is one value, or one for each point. What is undefined comes out NaN or infinite.
    """
    return evaluator(flow, expressions)(points, time)


def evaluator(flow: Flow, expressions: tuple[Node, ...]) -> Callable[..., Floats]:
    """`values_at`, set up once for many small calls from one thread."""
    program = compile_tape((*flow.variables, flow.time), expressions).bind(flow.parameters)

    def values(points: Floats, time: float | Floats = 0.0) -> Floats:
        points = np.array(points, np.float64, order="C").reshape(-1, len(flow.variables))
        times, results = np.empty(len(points)), np.empty((len(points), len(expressions)))
        times[:] = time
        _evaluate(program, points, times, results)
        return results

    return values


@lean_kernel
def _evaluate(program: Program, points: Floats, times: Floats, values: Floats) -> None:
    count, n = points.shape
    registers = program.registers
    for first in range(0, count, LANES):
        width = min(LANES, count - first)
        for i in range(n):
            for lane in range(width):
                registers[i, lane] = points[first + lane, i]
        for lane in range(width):
            registers[n, lane] = times[first + lane]
        run_section(program, 0, width)
        for j in range(values.shape[1]):
            output = program.outputs[j]
            for lane in range(width):
                values[first + lane, j] = registers[output, lane]
