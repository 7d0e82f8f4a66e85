"""The step on epidemics: R₀, the threshold, and the peak and final size of an outbreak."""

import sympy as sp

from phaseplane.engine.study.worked.compartments import Compartments
from phaseplane.engine.study.worked.content import Caveat, Heading, Maths, Strong, say, show
from phaseplane.engine.study.worked.findings import Fact, Found, Writing
from phaseplane.engine.study.worked.next_generation import (
    Generation,
    generation,
    recovers,
    reproduction_number,
)
from phaseplane.engine.study.worked.printing import latex, latex_number, python
from phaseplane.engine.study.worked.structure import is_conserved
from phaseplane.engine.study.worked.symbolic import Expr, Model
from phaseplane.engine.study.worked.tools import at_start, fresh, listing, maths, rate_of

_R0 = "R_{0}"


def write(model: Model, found: Found) -> Writing:
    if not model.autonomous:
        return
    compartments, chosen = Compartments(model), model.infected is not None
    picked = tuple(x for x in model.variables if x.name in (model.infected or ()))
    infected = picked if chosen else compartments.infected()
    if not infected:
        return
    split = generation(compartments, infected) if compartments.stays_free(infected) else None
    usable = split is not None and recovers(model, split)
    incurable = split is not None and not any(split.moves) and len(model.variables) > 1
    if not (chosen or usable or (incurable and len(infected) == 1)):
        return
    yield Fact("infected", [x.name for x in infected])
    found.shared["epidemic"] = split
    yield say("Take ", *listing(infected), " as infected.")
    if split is None:
        yield Caveat(
            "With this choice there is no disease-free equilibrium at which new infections arise, "
            "so R₀ is not defined. Every variable that carries the disease must be included."
        )
    elif not usable:
        yield say(
            "Even without new cases the infection would never die out, so ",
            Maths(_R0),
            " is not finite, and there is no threshold.",
        )
    else:
        yield from _matrices(model, split)
        if (number := reproduction_number(model, split)) is None:
            yield Caveat(
                "R₀ is the largest eigenvalue of this matrix. No formula was found for it."
            )
            return
        found.shared["R0"] = number
        yield from _threshold(model, number)
        yield from _outbreak(model, infected)


def _matrices(model: Model, split: Generation) -> Writing:
    yield say("The disease-free equilibrium is")
    yield show(*(f"{latex(x)} = {latex(split.state[x])}" for x in model.variables))
    if split.sizes:
        given = all(size.free_symbols <= set(model.parameters) for size in split.sizes)
        yield say(
            "There is a family of such states. In this one nobody is immune, and the population",
            "s are " if split.sizes[1:] else " is ",
            *listing(split.sizes),
            ", as at the start." if given and model.system.has_initial_values else ".",
        )
    pairs = zip(split.infected, split.gains, strict=True)
    losses = [sp.expand_mul(gain - model.rate[x]) for x, gain in pairs]
    yield say("Write the infected rates as new infections less all other changes, ",
              Maths(r"\mathcal{F} - \mathcal{V}"), ":")  # fmt: skip
    yield show(
        rf"\mathcal{{F}} = {_matrix(sp.Matrix(split.gains))}",
        rf"\mathcal{{V}} = {_matrix(sp.Matrix(losses).applyfunc(sp.factor_terms))}",
    )
    yield say(
        "Their derivatives with respect to ", *listing(split.infected), " at that equilibrium are"
    )
    yield show(f"F = {_matrix(split.births)}", f"V = {_matrix(split.moves)}")
    if len(split.infected) > 1:
        yield say("The next-generation matrix is")
        yield show(f"F V^{{-1}} = {_matrix(split.matrix)}")
        yield say("Its largest eigenvalue is the basic reproduction number:")
    else:
        yield say("The next-generation matrix ", Maths("F V^{-1}"), " is a single number:")


def _matrix(matrix: Expr) -> str:
    return latex(matrix[0] if len(matrix) == 1 else matrix)


def _threshold(model: Model, number: Expr) -> Writing:
    yield show(f"{_R0} = {latex(number)}")
    known = number.free_symbols <= set(model.parameters)
    if known:
        yield Fact("R0", python(number))
    yield say(
        "A few cases in a disease-free population multiply if ",
        Maths(f"{_R0} > 1"),
        ", and die out if ",
        Maths(f"{_R0} < 1"),
        ".",
    )
    value = model.value(number).real if known else float("nan")
    if value >= 0:
        verdict = "the disease can invade" if value > 1 else "the disease cannot invade"
        yield say(
            "At the present values ",
            Maths(f"{_R0} = {latex_number(value)}"),
            ": ",
            Strong("the model is at the threshold" if abs(value - 1) < 1e-12 else verdict),
            ".",
        )


def _outbreak(model: Model, infected: tuple[Expr, ...]) -> Writing:
    """The peak and the final size, where dI/dS = ρ/S − 1."""
    if len(infected) != 1:
        return
    (i,), rates, start = infected, model.rate, model.start
    for s in model.variables:
        if s == i or rates[s] == 0:
            continue
        rho = sp.factor((rates[i] / rates[s] + 1) * s)
        total = sp.Add(*model.variables)
        if not is_conserved(model, i + s - rho * sp.log(s)) or rho == 0:
            continue
        if rho.has(*model.variables):
            others = total - s
            rho = sp.factor(rho.xreplace({s: total.xreplace(start) - others}))
        if not rho.has(*model.variables) and model.sign(rates[s], model.variables) == -1:
            yield from _peak_and_size(model, s, i, rho)
            if start[s] != 0 and start[i] != 0:
                yield from _outbreak_numbers(model, s, i, (rho, start[s], start[i]))


def _peak_and_size(model: Model, s: Expr, i: Expr, value: Expr) -> Writing:
    rho, s0, i0 = (latex(z) for z in (_rho(model), at_start(model, s), at_start(model, i)))
    name, last = latex(s), rf"{{{latex(s)}}}_{{\infty}}"
    yield Heading(("The peak and the final size",))
    begin = latex(model.start_time)
    yield say(
        "With the threshold ", Maths(f"{rho} = {latex(value)}"), " and the initial values ",
        Maths(f"{s0} = {name}({begin})"), " and ", Maths(f"{i0} = {latex(i)}({begin})"), ",",
    )  # fmt: skip
    yield show(
        rf"{rate_of(model, i, s)} = \frac{{{rho}}}{{{name}}} - 1",
        rf"{latex(i)} + {name} - {rho} \ln {name} = {i0} + {s0} - {rho} \ln {s0}",
    )
    yield say(
        "Since ", maths(s), " only falls, there is an outbreak only if ", Maths(f"{s0} > {rho}"),
        ". It peaks when ", Maths(f"{name} = {rho}"), ", at",
    )  # fmt: skip
    peak = rf"{i0} + {s0} - {rho} + {rho} \ln \frac{{{rho}}}{{{s0}}}"
    yield show(rf"{{{latex(i)}}}_{{\max}} = {peak}")
    yield say(
        "In the end ", Maths(rf"{latex(i)} \to 0"), ". The number who escape, ", Maths(last),
        ", is the root below ", Maths(rho), " of the final-size equation",
    )  # fmt: skip
    yield show(rf"{last} = {i0} + {s0} + {rho} \ln \frac{{{last}}}{{{s0}}}")


def _rho(model: Model) -> Expr:
    return fresh(model, "rho", "kappa")


def _outbreak_numbers(model: Model, s: Expr, i: Expr, given: tuple[Expr, ...]) -> Writing:
    if not all(model.value(z).real > 0 for z in given):
        return
    rho, s0, i0 = (sp.N(model.now(z), 30) for z in given)
    peak = i0 + s0 - rho + rho * sp.log(rho / s0)
    last = -rho * sp.LambertW(-s0 / rho * sp.exp(-(s0 + i0) / rho))
    numbers = [Maths(f"{latex(_rho(model))} = {latex_number(rho)}")]
    if s0 > rho:
        numbers.append(Maths(rf"{{{latex(i)}}}_{{\max}} = {latex_number(peak)}"))
    yield say(
        "At the present values ",
        numbers[0],
        *((", the peak is ", numbers[1]) if numbers[1:] else (", so ", maths(i), " only falls")),
        ", and ",
        Maths(rf"{{{latex(s)}}}_{{\infty}} = {latex_number(last)}"),
        ". The final size, counting the first cases, is ",
        Maths(latex_number(s0 + i0 - last)),
        ".",
    )
