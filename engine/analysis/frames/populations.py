"""Recognising a model of amounts, whose picture belongs in the first quadrant."""

import numpy as np

from phaseplane.engine.analysis.frames.landmarks import angles, sizes, thresholds
from phaseplane.engine.analysis.search.guesses import scattered
from phaseplane.engine.basics import Bools, Floats
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import Op, in_order, names_in
from phaseplane.engine.solver.evaluation import values_at

_SAMPLES = 24


def amounts(flow: Flow, equilibria: Floats, starts: Floats, time: float) -> Bools:
    """Which variables look like populations or concentrations, or have no negative values."""
    n = len(flow.variables)
    samples = sizes(np.vstack([equilibria, starts])) * 10 ** (4 * scattered(_SAMPLES, n) - 2.5)
    at_zero, undefined_below = np.zeros((_SAMPLES, n)), np.zeros(n, bool)
    walled = np.zeros(n, bool)
    for i in range(n):
        trials = np.array([samples] * 3)
        trials[:, :, i] *= np.array([[0.0], [1e-24], [-1.0]])
        on, near, below = values_at(flow, flow.rates, trials, time).reshape(3, _SAMPLES, n)
        at_zero[:, i], undefined_below[i] = on[:, i], np.isnan(below[:, i]).all()
        walled[i] = (np.abs(near) > 1e10 * np.abs(below)).any(axis=1).all()
    invariant = np.asarray(~at_zero.any(axis=0))
    # S' = γ(N - S - I) points inward only where I is not absurdly large.
    outward = (at_zero < 0).mean(axis=0).max()
    population = (
        flow.autonomous
        and outward <= (0.4 if invariant.any() and n > 1 else 0.0)
        and not angles(flow).any()
        and (starts >= 0).all()
        and not is_linear_escape(flow)
        and _happens_there(flow, equilibria, starts, invariant)
        and not _other_side_matters(flow, equilibria, samples[0], invariant)
    )
    one_sided = undefined_below | (walled & _lies_above(flow, equilibria))
    return np.asarray(population | (one_sided & (starts >= 0).all(axis=0)))


def is_linear_escape(flow: Flow) -> bool:
    """Whether this is a linear saddle or unstable node at the plane's origin, to be seen whole.

    A linear sink may be tanks that drain, whose amounts are positive.
    """
    if len(flow.variables) != 2 or names_in(flow.jacobian) & {*flow.variables, flow.time}:
        return False
    *rates, a, b, c, d = values_at(flow, (*flow.rates, *flow.jacobian), np.zeros((1, 2)))[0]
    trace, determinant = a + d, a * d - b * c
    return not any(rates) and bool(determinant < 0 or 0 < 4 * determinant <= trace * abs(trace))


def _lies_above(flow: Flow, equilibria: Floats) -> Bools:
    """For each variable, whether nothing would be lost below a pole at its zero.

    Beside an angle it is a speed or a radius, whose negative values repeat the positive ones.
    """
    periodic = angles(flow)
    repeated = periodic.any() & ~periodic
    above, below = (equilibria > 0).any(axis=0), (equilibria < 0).any(axis=0)
    return np.asarray(above & (repeated | ~below) & (len(periodic) > 1))


def _happens_there(flow: Flow, equilibria: Floats, starts: Floats, invariant: Bools) -> bool:
    """Whether the first quadrant holds a start, an equilibrium or a threshold."""
    if starts.any() or ((equilibria >= 0).all(axis=1) & equilibria.any(axis=1)).any():
        return True
    if len(invariant) == 1 or len(equilibria):
        return False
    return bool(invariant.all() or thresholds(flow).any())


def _other_side_matters(flow: Flow, equilibria: Floats, probe: Floats, invariant: Bools) -> bool:
    """Whether a negative equilibrium is part of the lesson, as it is for x - x³ or 1 - x².

    It is not where a species has merely died out, or a saturating rate is used beyond its pole.
    """
    negative = (equilibria < 0).any(axis=0)
    if not negative.any():
        return False
    rates = values_at(flow, flow.rates, np.array([probe, -probe]))
    if np.allclose(rates[0], -rates[1], rtol=1e-12, atol=0):
        return True
    divisors = [node.args[1] for node in in_order(flow.rates) if node.op is Op.DIV]
    if not names_in(divisors).isdisjoint(flow.variables):
        return False
    extinct = (equilibria[:, invariant] < 0).any(axis=1)
    return len(probe) == 1 or bool(((equilibria < 0).any(axis=1) & ~extinct).any())
