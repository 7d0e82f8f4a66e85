"""Scales that remove parameters, by linear algebra on the exponents of their dimensions."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import sympy as sp

from phaseplane.engine.study.worked.symbolic import Expr, Model

_MOST_CHOICES = 120
_MOST_NAMES = 30


class Scaling(NamedTuple):
    units: tuple[Expr, ...]  # the parameters that become 1
    scales: Mapping[Expr, Expr]  # for the variables, the time and the other parameters


def scaling(model: Model, size: Expr | None, preferred: Collection[Expr]) -> Scaling | None:
    """The textbook's choice of scales. `size` is a parameter that measures the first variable."""
    used = sp.Tuple(*model.rates, size or 0).free_symbols
    parameters = [p for p in model.parameters if p in used]
    names = [*model.variables, model.time, *parameters]
    if not parameters or len(names) > _MOST_NAMES:
        return None
    dimensions = _dimensions(model, names, size)
    rank = sp.Matrix([dimensions[p] for p in parameters]).rank()
    if not rank:
        return None
    merit = {p: _merit(model, p) + 3 * (p in preferred or p == size) for p in parameters}
    usable = [p for p in parameters if model.present[p] > 0 and any(dimensions[p])]
    usable.sort(key=lambda p: -merit[p])
    choices = itertools.islice(itertools.combinations(usable, rank), 20 * _MOST_CHOICES)
    ranked = sorted(choices, key=lambda units: -sum(merit[p] for p in units))[:_MOST_CHOICES]
    for _, equals in itertools.groupby(ranked, key=lambda units: sum(merit[p] for p in units)):
        found = [s for units in equals if (s := _in_units(units, dimensions))]
        if found:
            return min(found, key=lambda s: sum(_clumsiness(s.scales[x]) for x in model.variables))
    return None


def _clumsiness(scale: Expr) -> float:
    powers = scale.as_powers_dict().values() if scale != 1 else ()
    return float(sum(1 if power.is_Integer else 2 for power in powers))


def _dimensions(model: Model, names: Sequence[Expr], size: Expr | None) -> dict[Expr, list[Expr]]:
    """Each name's exponents under every rescaling that leaves the equations as they are."""
    unknown = {name: sp.Dummy() for name in names}
    zero = [] if size is None else [unknown[size] - unknown[model.variables[0]]]

    def dimension(expression: Expr) -> Expr:
        if expression.is_Symbol or not expression.free_symbols:
            return unknown.get(expression, sp.S.Zero)
        if expression.is_Piecewise:
            for _, condition in expression.args:
                dimension(condition)
            return alike([value for value, _ in expression.args])
        if isinstance(expression, sp.Add | sp.Abs | sp.Min | sp.Max) or expression.is_Relational:
            return alike(expression.args)
        parts = [dimension(argument) for argument in expression.args]
        if expression.is_Mul:
            return sp.Add(*parts)
        if expression.is_Pow and not expression.exp.has(*model.variables, model.time):
            zero.append(parts[1])
            return expression.exp * parts[0]
        zero.extend(parts)
        return sp.S.Zero

    def alike(terms: Sequence[Expr]) -> Expr:
        first, *others = [dimension(term) for term in terms if term != 0] or [sp.S.Zero]
        zero.extend(other - first for other in others)
        return first

    for x, rate in model.rate.items():
        alike([rate, x / model.time])
    matrix = sp.Matrix(zero or [0]).jacobian(list(unknown.values()))
    basis = matrix.nullspace(simplify=sp.cancel)
    return {name: [vector[i] for vector in basis] for i, name in enumerate(names)}


def _in_units(units: Sequence[Expr], dimensions: Mapping[Expr, list[Expr]]) -> Scaling | None:
    others = [name for name in dimensions if name not in units]
    reduced, pivots = sp.Matrix([dimensions[name] for name in (*units, *others)]).T.rref()
    if pivots[: len(units)] != tuple(range(len(units))):
        return None
    scales = {
        name: sp.Mul(*(unit ** sp.cancel(reduced[i, column]) for i, unit in enumerate(units)))
        for column, name in enumerate(others, len(units))
    }
    return Scaling(tuple(units), scales)


def _merit(model: Model, p: Expr) -> int:
    """How natural a unit the parameter is."""
    variables, rates = model.variables, model.rate
    sums = (part for rate in model.rates for part in rate.atoms(sp.Pow) if part.exp.is_negative)
    saturations = [s.base for s in sums if s.base.is_Add and s.base.has(*variables)]
    merit = 3 * any(p in {term.as_base_exp()[0] for term in s.args} for s in saturations)
    velocities = {rate: 0 for rate in model.rates if rate in rates}
    for x, rate in rates.items():
        terms = [term for term in sp.Add.make_args(sp.expand_mul(rate)) if term.has(p)]
        if x in velocities:  # a restoring force sets the time, and damping becomes the group
            forces = (t for t in terms if t.has(*variables) and not t.has(*velocities))
            merit += max((2 + _is_linear(force, variables) for force in forces), default=0)
        merit += any((term / p).as_coeff_Mul()[1] in rates for term in terms)
        if len(rates) == 1:  # as for the budworm, the groups stay out of the saturating term
            merit += 2 * any(
                t.has(*saturations) and sp.numer(t).has(p) for t in sp.Add.make_args(rate)
            )
    return int(merit)


def _is_linear(term: Expr, variables: Sequence[Expr]) -> bool:
    return not any(term.diff(x).has(*variables) for x in variables)
