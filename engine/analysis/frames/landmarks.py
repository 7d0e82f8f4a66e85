"""What a model's window should hold, found with no idea of its scale."""

from itertools import chain

import numpy as np

from phaseplane.engine.analysis.contours.factors import vanishing_factors
from phaseplane.engine.analysis.contours.nullclines import zero_curves
from phaseplane.engine.analysis.results import Equilibrium, EquilibriumCurve
from phaseplane.engine.analysis.rounding import to_digits, values_and_noise
from phaseplane.engine.analysis.search.continua import judged, shared_nullclines
from phaseplane.engine.analysis.search.equilibria import find_equilibria
from phaseplane.engine.analysis.search.guesses import affordable, scattered
from phaseplane.engine.analysis.search.newton import inverses, newton
from phaseplane.engine.basics import Bools, Floats
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.language.graph import Op, in_order, names_in
from phaseplane.engine.solver.evaluation import values_at

_MOST_LANDMARKS = 12
_ANGLE_NAMES = ("theta", "phi")
_ZOOMS = (5.0, 60.0, 700.0)  # windows in which curves are looked for, in typical sizes


def angles(flow: Flow) -> Bools:
    """Which variables occur inside a sine, cosine or tangent, and so may repeat their roots."""
    waves = [node for node in in_order(flow.rates) if node.op in (Op.SIN, Op.COS, Op.TAN)]
    names = names_in(waves)
    return np.array([name in names for name in flow.variables])


def phases(flow: Flow) -> Bools:
    """Which variables are angles by name and occur in no rate, as θ does beside a radius."""
    used = names_in(flow.rates)
    return np.array([name in _ANGLE_NAMES and name not in used for name in flow.variables])


def sizes(points: Floats) -> Floats:
    """A typical size for each variable; one that has none borrows the others'."""
    size: Floats = np.abs(points).max(axis=0, initial=0.0)
    return np.where(size > 0, size, size.max() or 1.0)


def thresholds(flow: Flow) -> Floats:
    """For each variable, the least positive value at which it alone stops a rate, or else 0.

    An epidemic has no isolated equilibrium to give it a scale, but it has S = γ/α.
    """
    found = np.zeros(len(flow.variables))
    ladder = np.logspace(-15, 15, 601)
    for factor in [f for rate in flow.rates[:8] for f in vanishing_factors(rate)]:
        names = names_in([factor])
        used = [i for i, name in enumerate(flow.variables) if name in names]
        if len(used) == 1 and flow.time not in names:
            signs = np.sign(values_at(flow, (factor,), np.outer(ladder, np.ones(len(found)))))
            crossings = np.flatnonzero((signs[:-1] != 0) & (signs[:-1] * signs[1:] <= 0))
            found[used[0]] = ladder[crossings[0]] if len(crossings) else found[used[0]]
    return found


@np.errstate(all="ignore")
def landmarks(flow: Flow, starts: Floats) -> tuple[Equilibrium, ...]:
    """The isolated equilibria, at any scale; where they repeat, the few nearest to the origin."""
    if not flow.autonomous:
        return ()
    n = len(flow.variables)
    points = _roots_at_any_scale(flow, starts)
    periodic = angles(flow)
    size = sizes(np.vstack([points, starts]))
    for i in np.flatnonzero(periodic):
        distances = np.unique(np.abs(points[:, i]).astype(np.float32))
        size[i] = distances[:3].max(initial=0.0) or size[i]
    box = np.minimum(size, 1e150)[:, None] * np.array([-4.0, 4.0])
    hints = np.vstack([points, starts[:4]])[: affordable(200, n)]
    found = find_equilibria(flow, box, hints, thorough=False)[0]
    repeating = periodic.any() and len(found) > 5
    # Copies differ in their angles alone; a speed common to them all must not hide that.
    counted = periodic if repeating else np.ones(n, bool)
    distance = [np.abs(e.point / size)[counted].max() for e in found]
    order = np.argsort(distance, kind="stable")
    if repeating:
        rings = np.unique(np.round(distance, 6))
        # With one kind to a period, the second ring from the origin is a copy already.
        spectra = np.array([found[i].eigenvalues for i in order if len(found[i].eigenvalues)])
        copies = rings[0] == 0 and np.allclose(spectra, spectra[:1])
        limit = rings[: 2 if copies else 3].max() + 1e-5
        return tuple(found[i] for i in order if distance[i] <= limit)
    return tuple(found[i] for i in order[:_MOST_LANDMARKS])


def curve_landmarks(flow: Flow, size: Floats) -> Floats:
    """What a plane's window should show of its curves of equilibria.

    That is all of a closed one, and of any other its nearest point and where it turns repelling.
    """
    marks = [np.zeros((0, len(size)))]
    for zoom in _ZOOMS if len(size) == 2 and flow.autonomous and not angles(flow).any() else ():
        box = np.minimum(size, 1e150)[:, None] * np.array([-zoom, 1.01 * zoom])
        window = dict(zip(flow.variables, map(tuple, box.tolist()), strict=True))
        nullclines = (zero_curves(flow, rate, window, thorough=False) for rate in flow.rates)
        for curve in shared_nullclines(flow, box, chain.from_iterable(nullclines))[:4]:
            if (curve[0] == curve[-1]).all():
                marks += [curve.min(axis=0), curve.max(axis=0)]
                continue
            points, stability = judged(flow, curve, box[:, 1] - box[:, 0])
            marks += [run[0] for _, run in EquilibriumCurve(points, stability).stretches()[1:3]]
            nearest = points[np.hypot(*(points / size).T).argmin()]
            marks.append(np.where(np.abs(nearest) < 0.03 * zoom * size, 0.0, nearest))
        if len(marks) > 1:
            break
    return np.vstack(marks)


def _roots_at_any_scale(flow: Flow, starts: Floats) -> Floats:
    n = len(flow.variables)
    count = affordable(120, n)
    spread = scattered(count, n + 1)
    signs = np.where(scattered(2 * count, n)[count:, ::-1] < 0.25, -1.0, 1.0)
    typical = np.where(starts.any(axis=0), np.abs(starts).max(axis=0), 1.0)
    guesses = np.vstack(
        [
            signs * 10 ** (2.4 * spread[:, :n] - 1.2) * typical,
            signs * 10 ** (28 * spread[:, n:] - 14 + 2 * spread[:, :n]),
            10 ** (26 * spread[: count // 2, :n] - 13),
        ]
    )
    ends = newton(flow, guesses, np.abs(guesses), steps=40, longest=1e6)
    points = ends.points[ends.converged & (np.abs(ends.points) < 1e30).all(axis=1)]
    if not len(points):
        return points
    slopes, noise = values_and_noise(flow, flow.jacobian, points)
    slopes = np.where(np.isfinite(slopes) & (np.abs(slopes) > 1e3 * noise), slopes, 0.0)
    inverse, singular = inverses(slopes.reshape(-1, n, n))
    blur = (np.abs(inverse) @ values_and_noise(flow, flow.rates, points)[1][..., None])[..., 0]
    points = np.where(np.abs(points) <= 10 * blur, 0.0, points)
    sharp = ~singular & ((blur <= 1e-6 * np.abs(points)) | (points == 0)).all(axis=1)
    # A multiple root draws many guesses to one place; a curve of roots scatters them.
    keys = to_digits(points, 4)
    _, first, hits = np.unique(keys, axis=0, return_index=True, return_counts=True)
    points = points[first[sharp[first] | (hits > 5)]]
    return np.take(points, np.argsort(np.abs(points).max(axis=1), kind="stable"), axis=0)
