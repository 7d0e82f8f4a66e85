"""The step that linearises at each equilibrium and gives its verdict."""

import math
from dataclasses import replace

import numpy as np
import sympy as sp

from phaseplane.engine.analysis.results import Equilibrium, Kind, Stability
from phaseplane.engine.analysis.stability.classification import classify
from phaseplane.engine.analysis.stability.linearisation import linearise
from phaseplane.engine.analysis.totals import Level
from phaseplane.engine.basics import Floats
from phaseplane.engine.study.worked.content import Caveat, Heading, Maths, Strong, say, show
from phaseplane.engine.study.worked.criteria import stability_condition
from phaseplane.engine.study.worked.equilibria import (
    MOST_LISTED,
    absence,
    facts,
    in_numbers,
    name_of,
    unexplained,
)
from phaseplane.engine.study.worked.findings import Found, Rest, Writing
from phaseplane.engine.study.worked.forms import is_long, tidy
from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.printing import latex, latex_number, latex_tuple
from phaseplane.engine.study.worked.rests import level_of, place_now
from phaseplane.engine.study.worked.spectra import (
    Spectrum,
    engine_matrix,
    free_jacobian,
    spectrum_at,
)
from phaseplane.engine.study.worked.symbolic import Expr, Model
from phaseplane.engine.study.worked.tools import fresh

_LARGEST_MATRIX = 6
_DONE = "equilibria linearised"  # a key of Found.shared, from which the fallback carries on


def write(model: Model, found: Found) -> Writing:
    if not model.autonomous or not (found.rests or unexplained(model, found)):
        return
    if len(model.variables) - len(found.fixed) <= _LARGEST_MATRIX:
        yield from _jacobian(model, found)
    spectra: dict[Rest, Spectrum] = {}
    values: dict[Rest, list[Expr]] = {}
    for simplified in (False, True):  # so that running out of time costs only the polish
        for rest in found.rests:
            if simplified and is_long(*rest.point):
                continue
            spectrum = attempt(4.0, spectrum_at, model, found.fixed, rest, simplified=simplified)
            # Simplifying |a| takes the sign of a as it is now, which the JSON must not.
            signed = any(value.has(sp.Abs, sp.sign) for value in values.get(rest, ()))
            if spectrum and spectrum.values and not signed:
                values[rest] = spectrum.values
                yield from facts(found, values)
            if spectrum and simplified:
                spectra[rest] = spectrum
    for index, rest in enumerate(found.rests[:MOST_LISTED]):
        yield from list(_at_rest(model, found, index, spectra.get(rest)))  # whole, or not at all
        found.shared[_DONE] = index + 1
    yield from write_numbers(model, found)


def write_numbers(model: Model, found: Found) -> Writing:
    for index in range(found.shared.get(_DONE, 0), len(found.rests[:MOST_LISTED])):
        yield from _at_rest(model, found, index, None)
    for index, numbers in enumerate(unexplained(model, found)[:MOST_LISTED], len(found.rests)):
        place = rf"{name_of(model, index)} \approx {in_numbers(numbers.point)}"
        yield Heading(("At ", Maths(place)))
        yield from _in_numbers(model, numbers)
        yield from _verdict(model, numbers, None)


def _letter(model: Model, *choices: str) -> str:
    return latex(fresh(model, *choices, choices[0] + "_*"))


def _eigenvalue(model: Model) -> str:
    return _letter(model, "lambda", "mu", "s", "z")


def _slope(model: Model, argument: str) -> str:
    return rf"{_letter(model, 'f', 'F', 'G')}^{{\prime}}({argument})"


def _jacobian(model: Model, found: Found) -> Writing:
    matrix = free_jacobian(model, found.fixed).applyfunc(tidy)
    if not model.agrees(matrix, lambda values: engine_matrix(model, found.fixed, values)):
        yield Caveat("The Jacobian has no formula that could be checked, so it is left out.")
        return
    free = [v for v in model.variables if v not in found.fixed]
    if len(model.variables) == 1:
        rate = Maths(_letter(model, "f", "F", "G"))
        yield say(
            "Call the rate ",
            rate,
            ". A small disturbance of an equilibrium dies away where its slope is negative, and "
            "grows where it is positive.",
        )
        yield show(f"{_slope(model, latex(free[0]))} = {latex(matrix[0])}")
        return
    breeding = all(rate.xreplace({v: sp.S.Zero}) == 0 for v, rate in model.rate.items())
    epidemic = {name.upper() for name in model.system.variables} == {"S", "I"}
    also = " (for two species, the community matrix)" * (
        len(model.variables) == 2 and breeding and not epidemic
    )
    level = " on the level of the conserved total" * bool(found.fixed)
    yield say(f"Near an equilibrium, small disturbances{level} follow the Jacobian{also}:")
    yield show(f"{_letter(model, 'J', 'M')}{latex_tuple(free)} = {latex(matrix)}")


def _at_rest(model: Model, found: Found, index: int, spectrum: Spectrum | None) -> Writing:
    rest, name = found.rests[index], name_of(model, index)
    point, long = None if rest.free else place_now(model, rest), is_long(*rest.point)
    if long and point is None:
        return
    where = rf"\approx {in_numbers(point)}" if long and point is not None else ""
    where = where or f"= {latex_tuple(rest.point)}"
    yield Heading(("Along " if rest.free else "At ", Maths(f"{name} {where}")))
    if long or (spectrum and is_long(*spectrum.matrix)):
        spectrum = None
    if spectrum:
        yield from _in_formulas(model, name, spectrum)
        yield from attempt(2.0, stability_condition, model, rest, spectrum) or []
    if point is None:
        if not rest.free:
            yield say(absence(model, rest))
        elif not spectrum:
            yield Caveat("No formula was found for the linearisation along this set.")
        return
    numbers = _classified(model, found, point)
    if rest.integers and (not spectrum or spectrum.matrix.has(*rest.integers)):
        yield say("What follows is for the member at ", Maths(in_numbers(point)), ".")
    if not spectrum or spectrum.matrix.free_symbols or not _short(spectrum.values):
        yield from _in_numbers(model, _in_order(model, numbers, spectrum))
    yield from _verdict(model, numbers, spectrum)


def _in_order(model: Model, numbers: Equilibrium, spectrum: Spectrum | None) -> Equilibrium:
    """With the eigenvalues numbered as their formulas are."""
    values = numbers.eigenvalues
    if not spectrum or not spectrum.values or len(spectrum.values) != len(values):
        return numbers
    left, order = list(range(len(values))), []
    for formula in spectrum.values:
        first = dict.fromkeys(formula.free_symbols - {*model.parameters}, sp.S.Zero)
        order.append(left.pop(np.abs(values[left] - model.value(formula.xreplace(first))).argmin()))
    return replace(numbers, eigenvalues=values[order], eigenvectors=numbers.eigenvectors[:, order])


def _short(values: list[Expr] | None) -> bool:
    return bool(values) and not is_long(*values or [])


def _in_formulas(model: Model, name: str, spectrum: Spectrum) -> Writing:
    matrix, jacobian, unknown = spectrum.matrix, _letter(model, "J", "M"), _eigenvalue(model)
    if len(model.variables) == 1:
        yield show(f"{_slope(model, name)} = {latex(matrix[0])}")
        return
    if matrix.rows > _LARGEST_MATRIX:
        return
    shown = [f"{jacobian}({name}) = {latex(matrix)}"]
    if matrix.rows == 2:
        shown.append(rf"\operatorname{{tr}} {jacobian} = {latex(tidy(matrix.trace()))}")
        shown.append(rf"\det {jacobian} = {latex(tidy(matrix.det(method='berkowitz')))}")
    yield show(*shown)
    if any(is_long(*factor) for factor in spectrum.factors):
        return
    yield say("The characteristic equation is")
    yield show(f"{_characteristic(spectrum.factors, unknown)} = 0")
    if spectrum.values is None or not _short(spectrum.values):
        return
    values = spectrum.values
    numbered = [f"{unknown}_{{{k}}} = {latex(value)}" for k, value in enumerate(values, 1)]
    if not spectrum.vectors:
        yield say("Its roots, the eigenvalues, are")
        yield show(*numbered)
        return
    yield say("The eigenvalues and eigenvectors are")
    for value in dict.fromkeys(values):
        own = [k for k, other in enumerate(values, 1) if other == value]
        names = " = ".join(f"{unknown}_{{{k}}}" for k in own)
        vectors = zip(own, (v for other, v in spectrum.vectors if other == value), strict=False)
        yield show(
            f"{names} = {latex(value)}",
            *(rf"\mathbf{{v}}_{{{k}}} = {latex(v)}" for k, v in vectors),
        )


def _characteristic(factors: list[Expr], unknown: str) -> str:
    parts = []
    for factor in map(list, dict.fromkeys(map(tuple, factors))):
        text, repeats = _polynomial(factor, unknown), factors.count(factor)
        if len(factors) > 1 and text != unknown:
            text = rf"\left({text}\right)"
        parts.append(text + (f"^{{{repeats}}}" if repeats > 1 else ""))
    return r"\,".join(sorted(parts, key=lambda part: part.startswith(r"\left")))


def _polynomial(monic: list[Expr], unknown: str) -> str:
    text = ""
    for power, coefficient in zip(range(len(monic) - 1, -1, -1), monic, strict=True):
        if coefficient == 0:
            continue
        signs = [latex(term).startswith("-") for term in sp.Add.make_args(coefficient)]
        minus = all(signs)
        size = -coefficient if minus else coefficient
        number = "" if size == 1 and power else latex(size)
        if number.startswith("-") or (size.is_Add and (power or minus)):
            number = rf"\left({number}\right)"
        letter = "" if not power else unknown + (f"^{{{power}}}" if power > 1 else "")
        text += f" {'-' if minus else '+'} {number} {letter}".rstrip()
    return text.removeprefix(" + ").strip()


def _classified(model: Model, found: Found, point: Floats) -> Equilibrium:
    """The engine's verdict, which looks beyond the linearisation where that says nothing."""
    flow, analysis = model.system.flow, model.analysis
    level = level_of(model) if found.fixed else Level(flow, point, (), ())
    widths = 1 + np.abs(point)
    if analysis:
        widths = np.array([np.ptp(analysis.window[name]) for name in flow.variables])
        for known in analysis.equilibria if len(analysis.free) == len(level.free) else ():
            if (np.abs(known.point - point) <= 1e-9 * widths).all():
                return known
    point, widths = point[level.free], widths[level.free]
    local = linearise(level.reduced, point[None], 4e-16 * np.abs(point)[None], widths)[0]
    return classify(level.reduced, point, local, widths)


def _in_numbers(model: Model, numbers: Equilibrium) -> Writing:
    values, size = numbers.eigenvalues.tolist(), len(numbers.jacobian)
    if not values:
        return
    lead = "At the present values" if model.parameters else "Numerically"
    if len(model.variables) == 1:
        yield say(f"{lead} the slope is ", Maths(latex_number(values[0])), ".")
        return
    shown = [f"{_letter(model, 'J', 'M')} = {_matrix(numbers.jacobian)}"] * (size <= 4)
    for k, value in enumerate(values[:MOST_LISTED], 1):
        text = f"{_eigenvalue(model)}_{{{k}}} = {latex_number(value)}"
        if size <= 3 and not value.imag and values.count(value) == 1:
            vector = numbers.eigenvectors[:, k - 1].real
            if model.analysis and len(vector) > size:  # as the matrix, without what totals fix
                vector = vector[[name in model.analysis.free for name in model.system.variables]]
            first = np.argmax(np.abs(vector) > 1e-3 * np.abs(vector).max())  # as in the formulas
            vector = np.round(vector / vector[first], 12)
            text += rf",\ \mathbf{{v}}_{{{k}}} = {_matrix(vector[:, None])}"
        shown.append(text)
    which = f", with the {MOST_LISTED} eigenvalues furthest right" * (size > MOST_LISTED)
    yield say(f"{lead}{which}:")
    yield show(*shown)


def _matrix(numbers: Floats) -> str:
    rows = r" \\ ".join(" & ".join(map(latex_number, row)) for row in numbers.tolist())
    return rf"\begin{{pmatrix}}{rows}\end{{pmatrix}}"


def _verdict(model: Model, numbers: Equilibrium, spectrum: Spectrum | None) -> Writing:
    kind, stability = numbers.kind, numbers.stability
    if len(model.variables) == 1:
        words = str(stability)
    elif stability is Stability.UNDETERMINED:
        words = f"{'linear center' if kind is Kind.CENTER else kind}, stability undetermined"
    elif kind in (Kind.SADDLE, Kind.SADDLE_NODE, Kind.CENTER, Kind.DEGENERATE):
        neutral = stability is Stability.NEUTRAL
        words = f"{kind} ({'stable, but not asymptotically' if neutral else stability})"
    else:
        words = f"{stability} {kind}"
    yield say(Strong(f"{words.capitalize()}."), f" {numbers.reason}")
    if kind is Kind.CENTER and len(numbers.eigenvalues) == 2 and numbers.eigenvalues.imag.any():
        yield say("Small oscillations about it have the period")
        yield show(_period(model, 2 * math.pi / abs(numbers.eigenvalues[0].imag), spectrum))


def _period(model: Model, number: float, spectrum: Spectrum | None) -> str:
    text = _letter(model, "T", "P", "tau")
    if spectrum:
        determinant = sp.factor(spectrum.matrix.det())
        if abs(model.value(2 * sp.pi / sp.sqrt(determinant)) - number) < 1e-7 * number:
            text += rf" = \frac{{2\pi}}{{\sqrt{{\det {_letter(model, 'J', 'M')}}}}} = "
            if determinant.is_number or sp.denom(determinant).is_number:
                text += latex(2 * sp.pi / sp.sqrt(determinant))
            else:
                text += rf"2\pi\sqrt{{{latex(1 / determinant)}}}"
    return rf"{text} \approx {latex_number(number)}"
