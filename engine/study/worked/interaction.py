"""The step on two species: what each does to the other."""

import sympy as sp

from phaseplane.engine.study.worked.content import Run, Strong, say, show
from phaseplane.engine.study.worked.findings import Fact, Found, Writing
from phaseplane.engine.study.worked.printing import latex
from phaseplane.engine.study.worked.symbolic import Expr, Model
from phaseplane.engine.study.worked.tools import ROUGH, listing, maths, rate_of


def write(model: Model, found: Found) -> Writing:
    if len(model.variables) != 2 or "epidemic" in found.shared or not _are_species(model):
        return
    x, y = model.variables
    cross = [sp.factor(model.jacobian[0, 1]), sp.factor(model.jacobian[1, 0])]
    signs = [_sign(model, slope) for slope in cross]
    general = all(signs)
    if not general:
        signs = [_sign(model, model.now(slope)) for slope in cross]
    if not all(signs) or not model.agrees(cross, lambda v: model.engine_jacobian(v).flat[1:3]):
        return
    kind, meaning = _verdict(x, y, signs[0] == 1, signs[1] == 1)
    roles = _roles(model, *((x, y) if signs[0] == 1 else (y, x))) if signs[0] != signs[1] else []
    yield Fact("interaction", kind)
    when = "While the parameters keep their present signs" if general else "At the present values"
    opening = f"{when}, and where " if sp.Tuple(*cross).has(*model.parameters) else "Where "
    yield say(opening, *listing([x > 0, y > 0]), ", the cross derivatives are")
    yield show(
        *(
            rf"\frac{{\partial}}{{\partial {latex(by)}}}\left({rate_of(model, of)}\right)"
            f" = {latex(slope)} {'>' if sign == 1 else '<'} 0"
            for of, by, slope, sign in zip((x, y), (y, x), cross, signs, strict=True)
        )
    )
    yield say(*meaning, ". These are the signs of ", Strong(kind.replace("-", "–")), *roles, ".")


def _sign(model: Model, slope: Expr) -> int | None:
    """The sign in the positive quadrant, knowing that eᶻ > 1 where z > 0."""
    bounded = {
        call: (1 + sp.Dummy(positive=True)) ** side
        for call in slope.atoms(sp.exp)
        if (side := model.sign(call.args[0], model.variables))
    }
    return model.sign(slope.xreplace(bounded), model.variables)


def _roles(model: Model, eater: Expr, food: Expr) -> list[Run]:
    supply = model.rate[food].subs(food, 0)
    if model.sign(supply, model.variables) != 1:
        return [", with ", maths(eater), " as the predator and ", maths(food), " as the prey"]
    return [
        " in the wide sense of consumer and resource: ",
        maths(eater),
        " is the consumer, and ",
        maths(food),
        " is a resource that is supplied from outside, as a nutrient is",
    ]


def _are_species(model: Model) -> bool:
    """Whether each is affected by the other only when it is there itself."""
    if any(rate.has(*ROUGH) for rate in model.rates):
        return False
    x, y = model.variables
    f, g = model.rates
    met = _vanishes(f.diff(y), x) and _vanishes(g.diff(x), y)
    return met and (_vanishes(f, x) or _vanishes(g, y) or _are_harvested(model))


def _are_harvested(model: Model) -> bool:
    """Populations that are harvested or stocked at constant rates."""
    pairs = model.rate.items()
    return all(rate.is_polynomial(*model.variables) and sp.degree(rate, x) < 3 for x, rate in pairs)


def _vanishes(expression: Expr, x: Expr) -> bool:
    return bool(sp.factor(expression).subs(x, 0) == 0)


def _verdict(x: Expr, y: Expr, x_gains: bool, y_gains: bool) -> tuple[str, list[Run]]:
    if x_gains and y_gains:
        return "mutualism", ["Each helps the other to grow"]
    if not x_gains and not y_gains:
        return "competition", ["Each hinders the growth of the other"]
    eater, food = (x, y) if x_gains else (y, x)
    return "predator-prey", ["So ", maths(eater), " gains at the expense of ", maths(food)]
