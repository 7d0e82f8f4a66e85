"""A model that is solved again and again gets machine code, made in the background.

The interpreter serves until the code is ready. Both give the same bits, so no result depends on
when that is.
"""

import os
import threading
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from phaseplane.engine.solver.native import Entries, MachineCode, compile_steps
from phaseplane.engine.solver.tape import Tape
from phaseplane.engine.solver.tracing import UntraceableError

# Seconds in the interpreter. Compiling takes about as long, so at worst it doubles the work.
WORTH_COMPILING = 0.15


@dataclass
class _Use:
    seconds: float = 0.0
    tried: bool = False
    code: MachineCode | None = None


_uses: WeakKeyDictionary[Tape, dict[bool, _Use]] = WeakKeyDictionary()
_compiling = threading.Lock()


def entries(tape: Tape, drawing: bool) -> Entries:
    """The machine code that there is so far. It lives as long as the tape."""
    code = _use(tape, drawing).code
    return code.entries if code else Entries()


def count_time(tape: Tape, drawing: bool, seconds: float) -> None:
    """Note time spent in explicit steps on this tape."""
    use = _use(tape, drawing)
    use.seconds += seconds
    if use.seconds >= WORTH_COMPILING and not use.tried and _compiling.acquire(blocking=False):
        use.tried = True
        try:
            # No daemon: LLVM must not be at work while the process is taken down.
            threading.Thread(None, _compile, "compiler", (use, tape, drawing), daemon=False).start()
        except RuntimeError:  # Python is shutting down
            _compiling.release()


def wait_for_compiler() -> None:
    with _compiling:
        pass


def _use(tape: Tape, drawing: bool) -> _Use:
    return _uses.setdefault(tape, {False: _Use(), True: _Use()})[drawing]


def _compile(use: _Use, tape: Tape, drawing: bool) -> None:
    try:
        with suppress(UntraceableError):
            use.code = compile_steps(tape, drawing)
    finally:
        _compiling.release()


if hasattr(os, "register_at_fork"):  # a child must not inherit LLVM's lock while it is held
    os.register_at_fork(
        before=_compiling.acquire,
        after_in_parent=_compiling.release,
        after_in_child=_compiling.release,
    )
