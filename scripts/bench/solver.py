"""Batches of trajectories, at equal error, with equal output, on one thread each."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from statistics import median

import heyoka

from phaseplane.engine import System, solve
from phaseplane.engine.basics import Floats
from phaseplane.engine.solver import warming

from .integrators import DOP853, HEYOKA, ODEINT, OURS, Integrator, scipy_method
from .problems import SMOOTH, STIFF, VAN_DER_POL, Problem
from .timing import Row, in_turns, timed, typical

GOAL = 1e-6
TOLERANCES = [10 ** (-k / 2) for k in range(8, 27)]

_serial = itertools.count(1)


def warm_up(solving: Callable[[], object]) -> None:
    """Solve until the model has its machine code, as a slider's first few frames do."""
    spent = 0.0
    while spent < 3000 * warming.WORTH_COMPILING:
        spent += timed(solving)
    warming.wait_for_compiler()


def novel(problem: Problem) -> Problem:
    """With a number changed, so that neither side finds it in a cache."""
    nudge = next(_serial) * 1e-12
    return replace(
        problem,
        text=f"{problem.text} + {nudge:.3e}",
        formula=lambda *args: [*(f := problem.formula(*args))[:-1], f[-1] + nudge],
    )


@cache
def exact_ends(problem: Problem, count: int) -> Floats:
    referee, tol = (ODEINT, 1e-12) if problem is STIFF else (HEYOKA, 1e-16)
    return referee.prepare(problem, tol)(problem.starts(count))


def error_at(integrator: Integrator, problem: Problem, count: int, tol: float) -> float:
    ends = integrator.prepare(problem, tol)(problem.starts(count)[: integrator.sample])
    return problem.error(ends, exact_ends(problem, count))


def time_at(integrator: Integrator, problem: Problem, count: int, tol: float) -> float:
    starts, run = problem.starts(count)[: integrator.sample], integrator.prepare(problem, tol)
    if integrator is OURS:
        warm_up(lambda: run(starts))
    return typical(lambda: run(starts), 1 if integrator.sample else 5) * count / len(starts)


@cache
def loosest(integrator: Integrator, problem: Problem, count: int) -> float:
    """The loosest tolerance, in half decades, that meets the goal."""
    return next(tol for tol in TOLERANCES if error_at(integrator, problem, count, tol) < GOAL)


def time_to_goal(integrator: Integrator, problem: Problem, count: int) -> float:
    return time_at(integrator, problem, count, loosest(integrator, problem, count))


def public_call() -> Row:
    system, starts = System.from_text(VAN_DER_POL.text), VAN_DER_POL.starts(1000)
    run = partial(solve, system, starts, until=VAN_DER_POL.until, tol=1e-8)
    warm_up(run)
    return Row(
        "`solve`, 1,000 van der Pol starts, tol 1e-8, every step kept, all cores",
        typical(run),
        DOP853.name,
        time_at(DOP853, VAN_DER_POL, 1000, 1e-8),
        remark=f"error {VAN_DER_POL.error(run().final, exact_ends(VAN_DER_POL, 1000)):.0e}",
    )


def interpreted(problem: Problem) -> float:
    """The time for 1,000 starts while a model is too new to have machine code."""
    tol, starts = loosest(OURS, problem, 1000), problem.starts(1000)
    runs = [OURS.prepare(novel(problem), tol) for _ in range(7)]
    return median(typical(partial(run, starts), 1) for run in runs)


def from_new_equations(problem: Problem) -> Row:
    starts = problem.starts(100)
    heyoka.llvm_state.set_diskcache_enabled(False)

    def first_batch(integrator: Integrator) -> float:
        tol, unseen = loosest(integrator, problem, 1000), novel(problem)
        return timed(lambda: integrator.prepare(unseen, tol)(starts))

    ours, theirs = in_turns(partial(first_batch, OURS), partial(first_batch, HEYOKA), 21)
    return Row(f"new equations to 100 trajectories, {problem.name}", ours, HEYOKA.name, theirs)


def stiff() -> Row:
    peers = [replace(ODEINT, sample=4), *(scipy_method(m, 1) for m in ("LSODA", "Radau", "BDF"))]
    theirs, name = min((time_to_goal(peer, STIFF, 100), peer.name) for peer in peers)
    ours = time_to_goal(OURS, STIFF, 100)
    return Row(f"100 starts, {STIFF.name}", ours, name, theirs, remark="SciPy's best of four")


def rows() -> Iterator[Row]:
    yield public_call()
    for problem in SMOOTH:
        for peer in HEYOKA, ODEINT, DOP853:
            mine, other = (partial(time_to_goal, who, problem, 1000) for who in (OURS, peer))
            ours, theirs = in_turns(mine, other, 3 if peer.sample else 7)
            remark = f"{interpreted(problem):.1f} ms on the tape alone" if peer is HEYOKA else ""
            yield Row(f"1,000 starts, {problem.name}", ours, peer.name, theirs, remark=remark)
    yield from map(from_new_equations, SMOOTH)
    yield stiff()
