"""What rules out closed orbits: a potential, or the Bendixson–Dulac criterion."""

from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from phaseplane.engine.study.worked import integrals
from phaseplane.engine.study.worked.content import Heading, Maths, Run, Strong, say, show
from phaseplane.engine.study.worked.findings import Writing
from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.printing import latex
from phaseplane.engine.study.worked.symbolic import Expr, Model, numeric
from phaseplane.engine.study.worked.tools import (
    decimals,
    fresh,
    listing,
    maths,
    partial,
    rate_of,
    vanishes,
)

_ANGLES = ("theta", "phi", "psi")


def gradient(model: Model) -> Writing:
    variables = model.variables
    height = attempt(2, integrals.potential, variables, [-rate for rate in model.rates])
    if not height or not integrals.is_smooth(model, height, variables, positive=False):
        return
    if not model.agrees([-height.diff(x) for x in variables], model.engine_rates):
        return
    name = latex(fresh(model, "V", "U", "Phi"))
    yield Heading(("A potential",))
    yield say("The cross derivatives are equal, so this is a ", Strong("gradient system"), ":")
    yield show(*(f"{rate_of(model, x)} = -{partial(name, x)}" for x in variables))
    yield show(f"{name} = {latex(height)}")
    falling = rf"\frac{{d {name}}}{{d {latex(model.time)}}} = -\left|\nabla {name}\right|^{{2}}"
    yield say(
        "Orbits cross its level sets at right angles, and ",
        Maths(falling),
        " is negative except at equilibria. No orbit can return to where it was: ",
        Strong("there are no closed orbits"),
        ".",
    )
    yield from _rotations(model, [x for x in variables if not _is_periodic(height, x)])


def _is_periodic(expression: Expr, x: Expr) -> bool:
    return vanishes(expression.xreplace({x: x + 2 * sp.pi}) - expression)


def _rotations(model: Model, candidates: Iterable[Expr]) -> Writing:
    """A cycle in polar coordinates, or a pendulum's full turn, does not close in this plane."""
    rates = sp.Tuple(*model.rates)
    for x in candidates:
        named = x.name.startswith(_ANGLES) or rates.has(x)
        if named and all(_is_periodic(rate, x) for rate in rates):
            yield say(
                "If ",
                maths(x),
                " is an angle, this does not rule out a periodic orbit on which it goes right "
                "round.",
            )


def dulac(model: Model, rates: Mapping[Expr, Expr], fixed: Mapping[Expr, Expr]) -> Writing:
    (x, f), (y, g) = rates.items()
    levels = (f.free_symbols | g.free_symbols) - {x, y, *model.parameters}
    # Where orbits leave through the axes, as round the origin, a quadrant's verdict misleads.
    inflows = [model.sign(rate.subs(z, 0), (x, y, *levels)) for z, rate in rates.items()]
    amounts = 0 in inflows or inflows == [1, 1]
    for present in (False, True):
        for weight, quadrant in integrals.dulac_candidates(x, y):
            smooth = (integrals.is_smooth(model, rate, (x, y), quadrant) for rate in (f, g))
            if (quadrant and not amounts) or not all(smooth):
                continue
            positive = (x, y, *levels) if quadrant else ()
            divergence = next(integrals.divergence_forms(rates, weight))
            sign = model.sign(model.now(divergence) if present else divergence, positive)
            if not sign or not _is_divergence(model, divergence, weight, (x, y), fixed):
                continue
            at = {z: model.now(rate) for z, rate in rates.items()} if present else rates
            for shown in integrals.divergence_forms(at, weight):
                if all(model.sign(term, positive) == sign for term in sp.Add.make_args(shown)):
                    break
            forms = (divergence if present else shown, shown)
            yield from _criterion(model, (x, y), weight, forms, sign, quadrant)
            yield from _rotations(model, (x, y))
            return


def _is_divergence(
    model: Model, formula: Expr, weight: Expr, pair: Sequence[Expr], fixed: Mapping[Expr, Expr]
) -> bool:
    """Check against the engine's Jacobian, on the level that the totals fix."""
    index = {x: i for i, x in enumerate(model.variables)}
    levels = set().union(*(v.free_symbols for v in fixed.values())) - {*pair, *model.parameters}
    ones = dict.fromkeys(levels, sp.Integer(5))

    def engine(values: dict[str, float]) -> complex:
        values = values | {z.name: numeric(v.xreplace(ones), values).real for z, v in fixed.items()}
        rates, jacobian, total = model.engine_rates(values), model.engine_jacobian(values), 0j
        for x in pair:
            moves = [numeric(fixed.get(z, z).diff(x), values) for z in model.variables]
            total += numeric(weight, values) * (jacobian[index[x]] @ moves)
            total += numeric(weight.diff(x), values) * rates[index[x]]
        return total

    return model.agrees([formula.xreplace(ones)], engine)


def _criterion(
    model: Model,
    pair: Sequence[Expr],
    weight: Expr,
    divergence: tuple[Expr, Expr],
    sign: int,
    quadrant: bool,
) -> Writing:
    general, shown = divergence
    name = "" if weight == 1 else latex(fresh(model, "B", "D"))
    yield Heading(("Bendixson’s criterion" if weight == 1 else "The Bendixson–Dulac criterion",))
    if weight == 1:
        yield say("The divergence of the field is")
    else:
        yield say("With the weight ", Maths(f"{name} = {latex(weight)}"), ", the divergence is")
    parts = (rf"{partial('', x)}\left({name} {rate_of(model, x)}\right)" for x in pair)
    yield show(f"{' + '.join(parts)} = {latex(general)}")
    region: list[Run]
    opening: list[Run]
    region = ["where ", *listing(x > 0 for x in pair)] if quadrant else ["in the whole plane"]
    if shown != general:
        opening = ["At the present values it equals ", maths(decimals(shown)), ", which is"]
    elif general.free_symbols & set(model.parameters):
        opening = ["While the parameters keep their present signs, this is"]
    else:
        opening = ["This is"]
    yield say(
        *opening,
        " positive " if sign > 0 else " negative ",
        *region,
        ". By Green’s theorem its integral over the inside of a closed orbit would be zero, so ",
        Strong(
            "no closed orbit lies in that quadrant" if quadrant else "there are no closed orbits"
        ),
        ".",
    )
