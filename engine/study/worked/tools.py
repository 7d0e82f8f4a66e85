"""Small things that the steps on structure, solutions, epidemics and scales have in common."""

import itertools
from collections.abc import Iterable, Mapping

import sympy as sp

from phaseplane.engine.study.worked.content import Maths, Run
from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.printing import latex
from phaseplane.engine.study.worked.symbolic import Expr, Model, symbol

ROUGH = (sp.Piecewise, sp.Abs, sp.sign, sp.floor, sp.Min, sp.Max, sp.atan2)
_NOT_ELEMENTARY = (sp.Integral, sp.RootSum, sp.I, sp.nan, sp.zoo, sp.oo)
_ELEMENTARY = "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh Abs sign"
_LONGEST_INTEGRAND = 60


def maths(expression: Expr) -> Maths:
    return Maths(latex(expression))


def in_equation_order(model: Model, total: Expr) -> str:
    """A linear combination in the order of the equations: S + I + R."""
    terms = (latex(total.diff(x) * x) for x in model.variables if total.has(x))
    return " + ".join(terms).replace(" + -", " - ")


def listing(items: Iterable[Expr]) -> list[Run]:
    """x, y and z."""
    *first, last = map(maths, items)
    runs: list[Run] = [run for item in first for run in (item, ", ")]
    return [*runs[:-1], " and ", last] if first else [last]


def fresh(model: Model, *names: str, taken: Iterable[Expr] = ()) -> Expr:
    """A symbol with the first of these names that the model does not use."""
    used = model.names | {s.name for s in taken}
    numbered = (f"{names[0]}{k}" for k in itertools.count(1))
    return symbol(next(name for name in itertools.chain(names, numbered) if name not in used))


def at_start(model: Model, variable: Expr) -> Expr:
    """The symbol for a variable's initial value: x₀."""
    name = variable.name.rstrip("'")
    plain = name + "0" if name.isalpha() else name + "_0"
    primes = variable.name[len(name) :]
    return fresh(model, plain + primes, name + "_init" + primes)


def rate_of(model: Model, variable: Expr, time: Expr = None) -> str:
    return rf"\frac{{d {latex(variable)}}}{{d {latex(time or model.time)}}}"


def partial(top: str, variable: Expr) -> str:
    return rf"\frac{{\partial {top}}}{{\partial {latex(variable)}}}"


def decimals(expression: Expr) -> Expr:
    """Awkward numbers as decimals, and simple ones left exact."""
    if expression.is_number:
        simple = expression.is_Rational and expression.q <= 6 and abs(expression.p) < 10**5
        return expression if simple else sp.Float(sp.N(expression), 10)
    if not expression.args:
        return expression
    if expression.is_Add or expression.is_Mul:
        number, rest = expression.as_independent(*expression.free_symbols)
        parts = [decimals(part) for part in expression.func.make_args(rest)]
        return expression.func(decimals(number), *parts)
    return expression.func(*map(decimals, expression.args))


def vanishes(expression: Expr) -> bool:
    """Whether it is zero at a generic point: far quicker than simplifying, and checked later."""
    symbols = sorted(expression.free_symbols, key=sp.default_sort_key)
    point = {s: sp.Float(0.3 + (0.618 * k) % 1.1, 40) for k, s in enumerate(symbols, 1)}
    value = sp.N(abs(expression.xreplace(point)), 30)
    return bool(value.is_finite and value < 1e-25)


def is_elementary(expression: Expr) -> bool:
    functions = {type(call).__name__ for call in expression.atoms(sp.Function)}
    return not expression.has(*_NOT_ELEMENTARY) and functions <= set(_ELEMENTARY.split())


def antiderivative(integrand: Expr, x: Expr) -> Expr | None:
    """An elementary antiderivative, where one comes quickly."""
    if integrand.has(*ROUGH) or sp.count_ops(integrand) > _LONGEST_INTEGRAND:
        return None
    result = attempt(1.5, _integrate, integrand, x)
    return result if result is not None and is_elementary(result) else None


def _integrate(integrand: Expr, x: Expr) -> Expr | None:
    if not integrand.is_rational_function(x):
        terms = sp.Add.make_args(sp.expand_mul(integrand))
    elif any(sp.degree(f, x) > 2 for f, _ in sp.factor_list(sp.denom(sp.cancel(integrand)))[1]):
        return None
    else:
        terms = sp.Add.make_args(sp.apart(integrand, x))
    # Positive parameters give atan and not complex logarithms; the result is checked anyway.
    positive = {s: sp.Dummy(positive=True) for s in integrand.free_symbols - {x}}
    parts = (sp.integrate(t.xreplace(positive), x, meijerg=False, conds="none") for t in terms)
    return sp.Add(*parts).xreplace({dummy: s for s, dummy in positive.items()})


def with_plain_logarithms(integral: Expr, x: Expr) -> Expr:
    """Less a constant: ln(x − 1) for a term ln(2x − 2), but x ln(2x) as it is."""
    terms = []
    for term in sp.Add.make_args(integral):
        size, call = term.as_independent(x, as_Add=False)
        if isinstance(call, sp.log):
            call = sp.log(sp.factor(call.args[0]).as_independent(x, as_Add=False)[1])
        terms.append(size * call)
    return sp.Add(*terms)


def gathered(expression: Expr, unknowns: Iterable[Expr]) -> Expr:
    """Multiplied out, with one factored coefficient for each function of the unknowns."""
    parts = coefficients(expression, unknowns)
    return sp.Add(*(sp.factor(coefficient) * key for key, coefficient in parts.items()))


def coefficients(expression: Expr, unknowns: Iterable[Expr]) -> Mapping[Expr, Expr]:
    unknowns = tuple(unknowns)
    # Functions and denominators stay whole, so that e^(-t) is not multiplied into a fraction.
    whole = {
        part: sp.Dummy()
        for part in expression.atoms(sp.Function, sp.Pow)
        if part.has(*unknowns) and not (part.is_Pow and part.exp.is_Integer and part.exp > 0)
    }
    back = {dummy: part for part, dummy in whole.items()}
    parts: dict[Expr, Expr] = {}
    for term in sp.Add.make_args(sp.expand(expression.xreplace(whole))):
        coefficient, key = sp.factor_terms(term).as_independent(*unknowns, *back, as_Add=False)
        key = key.xreplace(back)
        parts[key] = parts.get(key, 0) + coefficient
    return parts
