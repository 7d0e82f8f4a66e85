"""The basic reproduction number, as the spectral radius of the next-generation matrix."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from phaseplane.engine.study.worked.compartments import Compartments
from phaseplane.engine.study.worked.symbolic import Expr, Model, numeric
from phaseplane.engine.study.worked.tools import fresh


@dataclass(frozen=True)
class Generation:
    infected: tuple[Expr, ...]
    gains: tuple[Expr, ...]  # the new infections in each infected compartment
    state: Mapping[Expr, Expr]  # disease-free
    sizes: tuple[Expr, ...]  # of the populations whose size the equations leave open
    births: Expr  # F
    moves: Expr  # V

    @property
    def matrix(self) -> Expr:
        return (self.births * self.moves.inv(method="ADJ")).applyfunc(sp.factor)


def generation(compartments: Compartments, infected: Sequence[Expr]) -> Generation | None:
    """The split of the linearised infected equations, at a state that the disease can invade."""
    model, rates = compartments.model, compartments.rates
    gains = sp.Matrix([compartments.new_infections(x) for x in infected])
    losses = gains - sp.Matrix([rates[x] for x in infected])
    none = dict.fromkeys(infected, sp.S.Zero)
    exposed = sp.Add(*map(sp.numer, sp.Add.make_args(sum(gains)))).free_symbols
    # The susceptible come last, so that they are the ones left free.
    healthy = sorted((x for x in rates if x not in infected), key=lambda x: x in exposed)
    equations = [e for x in healthy if (e := sp.numer(sp.cancel(rates[x].xreplace(none)))) != 0]
    for solution in sp.solve(equations, healthy, dict=True) if equations else [{}]:
        state = {x: solution.get(x, x) for x in healthy} | none
        sizes: list[Expr] = []
        for x in (x for x in healthy if x not in solution):
            value = sp.S.Zero
            if x in exposed:
                value, size = _share(compartments, x, state, exposed, len(sizes))
                sizes.append(size)
            state = {y: sp.factor(v.xreplace({x: value})) for y, v in state.items()}
        births, moves = (
            part.jacobian(infected).xreplace(none).xreplace(state).applyfunc(sp.factor)
            for part in (gains, losses)
        )
        found = Generation(tuple(infected), tuple(gains), state, tuple(sizes), births, moves)
        possible = all(model.sign(value) != -1 for value in state.values())
        if possible and any(births) and _is_linearisation(model, found):
            return found
    return None


def _share(
    compartments: Compartments, x: Expr, state: Mapping[Expr, Expr], exposed: set[Expr], count: int
) -> tuple[Expr, Expr]:
    """The value of a susceptible compartment that the equations leave open, and its population."""
    model, group = compartments.model, compartments.population(x)
    start = model.start
    total = sp.Add(*(state[y] for y in group))
    if len(total.free_symbols & exposed & set(group)) > 1 and start[x] != 0:
        return start[x], start[x]
    size = sp.Add(*(start[y] for y in group))
    named = [p for p in model.parameters if p.name.startswith("N")]
    if start[x] == 0:
        size = named[0] if len(named) == 1 else fresh(model, f"N{count or ''}", f"M{count or ''}")
    elif size.is_number:  # S(0) = 990 and I(0) = 10 mean the model's N = 1000
        size = next((p for p in named if model.now(p) == size), size)
    return sp.factor(size / total.diff(x)), size


def _stand_ins(model: Model, found: Generation) -> dict[Expr, Expr]:
    """A number for each population size that the model does not give."""
    open_sizes = (s for s in found.sizes if s.is_Symbol and s not in model.parameters)
    return dict.fromkeys(open_sizes, sp.Integer(3))


def _is_linearisation(model: Model, found: Generation) -> bool:
    """Whether the engine is at rest in the state, and has F − V in its Jacobian there."""
    rows, sizes = [model.variables.index(x) for x in found.infected], _stand_ins(model, found)

    def engine(values: dict[str, float]) -> list[float]:
        state = {x.name: numeric(v.xreplace(sizes), values).real for x, v in found.state.items()}
        block = model.engine_jacobian(values | state)[np.ix_(rows, rows)]
        return [*model.engine_rates(values | state), *block.ravel()]

    zeros = [sp.S.Zero] * len(model.variables)
    return model.agrees([*zeros, *(found.births - found.moves).xreplace(sizes)], engine)


def recovers(model: Model, found: Generation) -> bool:
    """Whether infection dies out without new cases, as the method needs: V⁻¹ ≥ 0."""
    for values in _samples(model):
        moves = _numbers(found.moves.xreplace(_stand_ins(model, found)), values)
        if np.isfinite(moves).all() and (moves - np.diag(np.diag(moves)) <= 0).all():
            return bool((np.linalg.eigvals(moves).real > 1e-12).all())
    return False


def _samples(model: Model) -> Iterator[dict[str, float]]:
    """Generic values, and each again so small that parameters can serve as fractions."""
    for values in model.samples(4):
        yield values
        yield {name: value / 6 for name, value in values.items()}


def _numbers(matrix: Expr, values: Mapping[str, float]) -> Expr:
    return np.array([numeric(entry, values).real for entry in matrix]).reshape(matrix.shape)


def reproduction_number(model: Model, found: Generation) -> Expr | None:
    matrix = found.matrix
    rows = [i for i in range(matrix.rows) if any(matrix.row(i))]
    small = matrix.extract(rows, rows)
    trace = sp.factor(small.trace())
    candidates = [trace]
    if small.rows == 2:
        a, b, c, d = small
        across = sp.sqrt(sp.factor(b * c), evaluate=False)
        both = (a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2
        candidates = [trace] if sp.cancel(a * d - b * c) == 0 else [across, both]
    elif small.rows > 2:
        candidates += [sp.sqrt(sp.factor((small * small).trace() / 2), evaluate=False)]
    sizes = _stand_ins(model, found)

    radii = []
    for values in _samples(model):
        births, moves = (_numbers(m.xreplace(sizes), values) for m in (found.births, found.moves))
        product = births @ np.linalg.inv(moves)
        # A fraction drawn above 1 makes a rate negative, and the method does not apply there.
        if (product >= -1e-12).all():
            radii.append((values, np.abs(np.linalg.eigvals(product)).max()))
    for candidate in candidates if radii else ():
        formula = candidate.xreplace(sizes)
        if all(np.isclose(numeric(formula, at), radius, rtol=1e-7) for at, radius in radii):
            return candidate
    return None
