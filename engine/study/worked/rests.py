"""The exact equilibria of a model: found, checked against the engine, and freed of repeats."""

import random
from collections.abc import Iterator, Mapping

import numpy as np
import sympy as sp

from phaseplane.engine.analysis.totals import Level, level_through
from phaseplane.engine.basics import Floats
from phaseplane.engine.study.worked.findings import Rest
from phaseplane.engine.study.worked.forms import tidy
from phaseplane.engine.study.worked.solving import Solver, counters
from phaseplane.engine.study.worked.symbolic import Expr, Model, numeric

Numbers = Mapping[str, float]


def level_of(model: Model) -> Level:
    return level_through(model.system.flow, model.system.starts[0])


def fixed_by_totals(model: Model) -> dict[Expr, Expr]:
    """The variables that conserved totals fix at the initial values, in terms of the others."""
    if len(model.variables) < 3 or not model.system.has_initial_values:
        return {}
    level, fixed = level_of(model), {}
    for index, weights in zip(level.fixed, level.weights, strict=True):
        row = sp.Matrix([sp.Rational(weight) for weight in weights])
        if sp.cancel(row.dot(model.rates)) != 0:
            return {}  # it is conserved only at the present values
        variable = model.variables[index]
        fixed[variable] = variable + row.dot([*model.start.values()]) - row.dot(model.variables)
    return fixed


def exact_rests(model: Model, fixed: Mapping[Expr, Expr], solver: Solver) -> Iterator[Rest]:
    pairs = [(v, r) for v, r in model.rate.items() if v not in fixed]
    unknowns = tuple(variable for variable, _ in pairs)
    for solution in solver.solve([rate.xreplace(fixed) for _, rate in pairs], unknowns):
        point = [fixed.get(v, v).xreplace(solution) for v in model.variables]
        point = [x.evalf(15) if x.has(sp.CRootOf) else x for x in point]
        if any(x.has(sp.nan, sp.zoo, sp.oo) for x in point):
            continue
        used = dict.fromkeys(s for x in point for s in sp.ordered(x.free_symbols) if s.is_integer)
        integers = counters(model, len(used))
        point = [
            _tidied(x.xreplace(dict(zip(used, integers, strict=True))), integers) for x in point
        ]
        rest = Rest(tuple(point), tuple(u for u in unknowns if u not in solution), tuple(integers))
        if _is_at_rest(model, rest):
            yield rest


def _tidied(coordinate: Expr, integers: list[Expr]) -> Expr:
    """With the whole turns of an angle kept apart: π/3 + 2πn."""
    first, turns = sp.expand_mul(coordinate).as_independent(*integers, as_Add=True)
    return tidy(first) + tidy(turns) if integers else tidy(coordinate)


def trials(model: Model, rest: Rest) -> Iterator[dict[str, float]]:
    """Generic values of every name, first of the present signs and then of any sign and size."""
    generator = random.Random(2)
    for index, values in enumerate(model.samples(36)):
        if index > 5:
            for name in values:
                values[name] *= 4 ** generator.uniform(-1, 1) * generator.choice((1, 1, -1))
        yield values | {n.name: float(index % 2) for n in rest.integers}


def present_values(model: Model, rest: Rest) -> dict[str, float]:
    return {**model.system.parameters, **{n.name: 0.0 for n in rest.integers}}


def place(rest: Rest, values: Numbers) -> Floats | None:
    """The point, where it is real and finite."""
    point = np.array([numeric(x, values) for x in rest.point])
    real = np.isfinite(point).all() and (np.abs(point.imag) <= 1e-12 * (1 + np.abs(point))).all()
    return np.where(np.abs(point) < 1e-24, 0.0, point.real) if real else None


def place_now(model: Model, rest: Rest) -> Floats | None:
    """The point at the present values, if it is an equilibrium there."""
    values = present_values(model, rest)
    point = place(Rest(tuple(map(model.now, rest.point))), values)
    return point if point is not None and _rests(model, point, values) else None


def at(model: Model, point: Floats, values: Numbers) -> dict[str, float]:
    return {model.time.name: 0.0, **values, **dict(zip(model.system.variables, point, strict=True))}


def _rests(model: Model, point: Floats, values: Numbers) -> bool:
    there = at(model, point, values)
    slopes = np.nan_to_num(np.abs(model.engine_jacobian(there)), posinf=0.0)
    return bool((np.abs(model.engine_rates(there)) <= 1e-9 * (1 + slopes @ np.abs(point))).all())


def _is_at_rest(model: Model, rest: Rest) -> bool:
    """Whether the engine's rates vanish there, for some generic or the present values."""
    rates = [r.xreplace(dict(zip(model.variables, rest.point, strict=True))) for r in model.rates]
    if any(rate.has(sp.nan, sp.zoo) for rate in rates):
        return False
    real = False
    for values in trials(model, rest):
        if (point := place(rest, values)) is not None:
            real = True
            if _rests(model, point, values):
                return True
    if not rest.free and place_now(model, rest) is not None:
        return True
    # It may be real only in a corner of the parameters that no trial fell in.
    if real or rest.free or any(x.has(sp.I) or x.is_real is False for x in rest.point):
        return False
    values = next(trials(model, rest))
    return all(abs(numeric(rate, values)) < 1e-12 for rate in rates)


def passes_through(
    model: Model, rest: Rest, values: Numbers, target: Floats, tolerance: Floats | float
) -> bool:
    """Whether the point, or some member of the family, is `target`."""
    values = {**at(model, target, values), **{n.name: 0.0 for n in rest.integers}}
    point = place(rest, values)
    steps = [place(rest, values | {n.name: 1.0}) for n in rest.integers]
    if point is not None and steps and all(step is not None for step in steps):
        counts = np.linalg.lstsq((np.array(steps) - point).T, target - point)[0].round()
        point = place(rest, values | dict(zip(map(str, rest.integers), counts, strict=True)))
    return point is not None and bool((np.abs(point - target) <= tolerance).all())


def distinct(model: Model, rests: list[Rest]) -> list[Rest]:
    """Without those that another repeats or contains, the simplest first."""
    kept: list[Rest] = []
    for rest in sorted(dict.fromkeys(rests), key=lambda r: (-len(r.free), -len(r.integers))):
        if not any(_contains(model, other, rest) for other in kept):
            kept.append(rest)
    return sorted(kept, key=_simplicity)


def _contains(model: Model, whole: Rest, part: Rest) -> bool:
    agreed = 0
    for values in trials(model, part):
        if (point := place(part, values)) is not None:
            if not passes_through(model, whole, values, point, 1e-10 * (1 + np.abs(point))):
                return False
            agreed += 1
            if agreed == 3:
                break
    return agreed > 0


def _simplicity(rest: Rest) -> tuple[bool, int, list[float], int]:
    """The origin, then plain numbers from left to right, then formulas with the most zeros."""
    if all(x.is_number for x in rest.point):
        return any(rest.point), -len(rest.point), [complex(x).real for x in rest.point], 0
    return True, -rest.point.count(0), [], sum(map(sp.count_ops, rest.point))
