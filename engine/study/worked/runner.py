"""A worked solution, step by step, from a child process that can always be stopped."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from phaseplane.engine.analysis.results import Analysis
from phaseplane.engine.basics import Cancel, Cancelled, InputError
from phaseplane.engine.language.errors import listed, quoted
from phaseplane.engine.language.system import System
from phaseplane.engine.study.worked.content import Block, Caveat, Report, Section
from phaseplane.engine.study.worked.findings import Fact
from phaseplane.engine.study.worked.steps import STEPS, Step

FACTS = ("equilibria", "conserved", "solution", "R0", "interaction")
_WHOLE_SECONDS = 40.0
_ANALYSIS_SECONDS = 8.0
_GRACE_SECONDS = 8.0  # past a step's own limit: for starting up, and for its fallback
_POLL_SECONDS = 0.05
_STOPPED = Caveat("This step could not be finished in the time allowed.")


def work_out(
    system: System,
    *,
    infected: Sequence[str] | None = None,
    cancel: Cancel | None = None,
    steps: Sequence[Step] = STEPS,
) -> Iterator[Report]:
    """Reports, each more complete than the last. Raises Cancelled soon after `cancel` is set."""
    cancel, infected = cancel or Cancel(), _checked(system, infected)
    draft = Report(system.title, facts=dict.fromkeys(FACTS), working_on=steps[0].title)
    yield draft
    child = _Child()  # it loads SymPy while the numbers are worked out here
    try:
        analysis = _numbers(system, cancel)
        deadline, found, fresh = time.monotonic() + _WHOLE_SECONDS - _ANALYSIS_SECONDS, b"", True
        for index, step in enumerate(steps):
            left = deadline - time.monotonic()
            if fresh:
                child.send((system, infected, analysis, steps[index:], found, left - 3))
            blocks: list[Block] = []
            fresh = True
            for item in child.messages(min(step.seconds + _GRACE_SECONDS, left), cancel):
                if isinstance(item, bytes):
                    found, fresh = item, False
                    break
                if isinstance(item, Fact):
                    draft = _with_fact(draft, item)
                else:
                    blocks.append(item)
            if fresh:
                blocks.append(_STOPPED)
                child.close()
                child = _Child()
            section = (Section(step.title, tuple(blocks)),) if blocks else ()
            following = "".join(later.title for later in steps[index + 1 : index + 2])
            draft = replace(draft, sections=draft.sections + section, working_on=following)
            yield draft
    finally:
        child.close()


def _checked(system: System, infected: Sequence[str] | None) -> tuple[str, ...] | None:
    if infected is None:
        return None
    spellings = [infected] if isinstance(infected, str) else infected
    names = tuple(dict.fromkeys(map(system.resolve, spellings)))
    for name in names:
        if name not in system.variables:
            known = listed(system.variables)
            raise InputError(f"{quoted(name)} cannot be infected: the variables are {known}")
    return names


def _with_fact(draft: Report, fact: Fact) -> Report:
    infected = tuple(fact.value or ()) if fact.key == "infected" else draft.infected
    return replace(draft, facts={**draft.facts, fact.key: fact.value}, infected=infected)


def _numbers(system: System, cancel: Cancel) -> Analysis | None:
    """The engine's own analysis, unless it takes too long."""
    from phaseplane.engine.analysis.frames.framing import frame
    from phaseplane.engine.analysis.survey import survey

    stop, over = Cancel(), threading.Event()

    def watch() -> None:
        deadline = time.monotonic() + _ANALYSIS_SECONDS
        while not over.wait(_POLL_SECONDS):
            if cancel.flag[0] or time.monotonic() > deadline:
                stop.set()

    window = frame(system, with_time=not system.flow.autonomous)
    watcher = _started(watch)
    try:
        return survey(system.flow, window, initial=system.starts[0], cancel=stop)
    except Cancelled:
        cancel.check()
        return None
    finally:
        over.set()
        watcher.join()


def _started(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


class _Child:
    def __init__(self) -> None:
        # -P keeps a user's own sympy.py or random.py, in the current folder, from being imported.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "phaseplane.engine.study.worked.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("PHASEPLANE_DEBUG") else subprocess.DEVNULL,
            env=os.environ | {"PYTHONHASHSEED": "0"},  # the same formulas every time
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads = [_started(self._read)]

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put(None)

    def send(self, job: object) -> None:
        """From a thread, since the child reads nothing until it has loaded."""
        self._threads.append(_started(partial(self._write, pickle.dumps(job))))

    def _write(self, data: bytes) -> None:
        assert self._process.stdin
        with suppress(OSError, ValueError):  # a child that has died is noticed by its silence
            self._process.stdin.write(data)
            self._process.stdin.flush()

    def messages(self, seconds: float, cancel: Cancel) -> Iterator[Any]:
        """What arrives until the time is up or the child has ended."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline or not self._inbox.empty():
            cancel.check()
            try:
                item = self._inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if item is None:
                return
            yield item

    def close(self) -> None:
        assert self._process.stdin
        self._process.kill()
        self._process.wait()
        for thread in self._threads:  # each ends with its pipe
            thread.join(_GRACE_SECONDS)
        with suppress(OSError):
            self._process.stdin.close()
