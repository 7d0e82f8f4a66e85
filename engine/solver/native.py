"""The explicit step as machine code for one model, which keeps its values in registers."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from phaseplane.engine.basics import Floats
from phaseplane.engine.solver.batch import VIEW_COLUMNS, Keep, Section, lanes_in, room_for_lanes
from phaseplane.engine.solver.compiled import inline
from phaseplane.engine.solver.explicit import explicit_dense, explicit_step
from phaseplane.engine.solver.tape import Program, Tape
from phaseplane.engine.solver.tracing import WORD, Rows, Table, Trace

# More lanes at a time than this overflow the processor's registers, and take longer to compile.
_LANES_A_CALL = 8

# (room, registers, view, tolerance, first lane) → whether the interpreter must take over
_SHAPE = ir.FunctionType(WORD, [*[ir.DoubleType().as_pointer()] * 3, ir.DoubleType(), WORD])


class Entries(NamedTuple):
    """The addresses of `explicit_step` and `explicit_dense`, or zeros where there are none."""

    step: int = 0
    dense: int = 0


@dataclass(frozen=True)
class MachineCode:
    entries: Entries
    owner: object  # the addresses hold for as long as this lives


def compile_steps(tape: Tape, drawing: bool) -> MachineCode:
    """Raises UntraceableError for a tape that is very long, or calls the C library."""
    module = ir.Module()
    for name in Entries._fields:
        _write(ir.Function(module, _SHAPE, name), tape, drawing)
    # Numba's own target, so that both round a multiply-add alike.
    triple, cpu, features = cpu_target.target_context.codegen().magic_tuple()
    machine = llvm.Target.from_triple(triple).create_target_machine(cpu, features, jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), machine)
    engine.finalize_object()
    return MachineCode(Entries(*map(engine.get_function_address, Entries._fields)), engine)


def _write(function: Any, tape: Tape, drawing: bool) -> None:
    builder = ir.IRBuilder(function.append_basic_block())
    room, registers, view, tolerance, lane = function.args
    for array in room, registers, view:
        array.add_attribute("noalias")
    trace, n = Trace(builder, _LANES_A_CALL), int(tape.sections[Section.WATCH, 2])
    room = Rows(trace, builder.gep(room, [lane]), room_for_lanes(n, len(tape.outputs) - n))
    held: Any = Rows(trace, builder.gep(registers, [lane]), tape.size, scratch=True)
    lanes = trace.twin(lanes_in)(room, held, n)
    program = Program(tape.code, tape.sections, tape.outputs, held)
    if function.name == "step":
        keep = Keep.DRAWING if drawing else Keep.STEPS
        settings = SimpleNamespace(keep=keep, tolerance=trace.spread(tolerance))
        view = Table(trace, view, VIEW_COLUMNS)
        trace.twin(explicit_step)(lanes, program, settings, view, _LANES_A_CALL)
    else:
        trace.twin(explicit_dense)(lanes, program, _LANES_A_CALL)
    builder.ret(builder.zext(trace.surprised, WORD))


@inline
def ran(
    entry: int, room: Floats, registers: Floats, view: Floats, tolerance: float, width: int
) -> bool:
    """Whether machine code did the work. If not, the interpreter can still start from the top."""
    if entry == 0:
        return False
    surprises = 0
    for lane in range(0, width, _LANES_A_CALL):
        surprises += _call(entry, room, registers, view, tolerance, lane)
    return surprises == 0


def _typed_call(
    typing: Any, entry: Any, room: Any, registers: Any, view: Any, tolerance: Any, lane: Any
) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        arrays = [context.make_array(room)(context, builder, array).data for array in args[1:4]]
        return builder.call(builder.inttoptr(args[0], _SHAPE.as_pointer()), [*arrays, *args[4:]])

    return types.int64(entry, room, registers, view, tolerance, lane), emit


_call = intrinsic(_typed_call)
