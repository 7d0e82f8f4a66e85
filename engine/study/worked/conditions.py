"""When expressions in the parameters are positive, as the fewest and plainest inequalities."""

from collections.abc import Iterable, Sequence

import sympy as sp

from phaseplane.engine.study.worked.content import Maths, Run
from phaseplane.engine.study.worked.printing import latex
from phaseplane.engine.study.worked.symbolic import Expr, Model

_MOST_TRADES = 4


def needed(
    model: Model, positives: Iterable[Expr], given: Sequence[Expr] = (), *, signed: bool = True
) -> list[Expr] | None:
    """What must be positive, beyond `given`, for all of these to be. None if they never are.

    Unless `signed` is false, each parameter is taken to keep its present sign.
    """
    waiting, known = list(positives), list(given)
    while waiting:
        cores = [_core(model, e, known, signed) for e in waiting]
        simplest = min(cores, key=lambda e: (len(sp.Mul.make_args(e)), sp.count_ops(e)))
        del waiting[cores.index(simplest)]
        if not simplest.is_number:
            known.append(simplest)
        elif not simplest.is_positive:
            return None
    found = known[len(given) :]
    for condition in tuple(found):  # a later one may imply an earlier
        others = [*given, *(e for e in found if e != condition)]
        # It stays if it lets another be solved for a parameter: a > q and c > Aq/(a − q).
        slopes = (e.diff(s) for e in found for s in e.free_symbols)
        if signed and condition not in slopes and _sign(model, condition, others) == 1:
            found.remove(condition)
    return found


def _core(model: Model, expression: Expr, known: Sequence[Expr], signed: bool) -> Expr:
    """An expression of the same sign, without the factors whose sign is known."""
    sign, open_factors = 1, []
    for factor in _factors(expression):
        base, power = factor.as_base_exp()
        root = signed and power.is_Rational and power.q == 2  # positive where it is real
        if not factor.is_number and (power.is_even or root):
            continue
        base = base if power.is_odd else factor
        if base.is_number:
            own = int(sp.sign(base)) if base.is_real else None
        else:
            own = _sign(model, base, known) if signed else _among(base, known)
        if own is None:
            open_factors.append(factor if power == -1 else base)
        else:
            sign *= own
    if len(open_factors) == 1 and open_factors[0].as_base_exp()[1] == -1:
        return sign / open_factors[0]
    return sign * sp.Mul(*open_factors)


def _factors(expression: Expr) -> list[Expr]:
    """A sum with a square root in it may have that root for a factor: q − √q is √q(√q − 1)."""
    factors, size = [], sp.Dummy()
    for factor in sp.Mul.make_args(sp.factor(expression)):
        roots = [
            part for part in factor.atoms(sp.Pow) if part.exp == sp.S.Half and part.free_symbols
        ]
        if factor.is_Add and len(roots) == 1:
            plain, rooted = factor.xreplace({roots[0]: size}).as_independent(size, as_Add=True)
            share = sp.cancel(plain / roots[0].base)
            if sp.denom(share).is_number and not (slope := rooted.diff(size)).has(size):
                factor = roots[0] * (share * roots[0] + slope)
        factors += sp.Mul.make_args(factor)
    return factors


def _among(expression: Expr, known: Sequence[Expr]) -> int | None:
    if expression.is_positive or expression in known:
        return 1
    return -1 if -expression in known else None


def _sign(model: Model, expression: Expr, known: Sequence[Expr]) -> int | None:
    if (sign := _among(expression, known) or model.sign(expression)) is not None:
        return sign
    return _sign_by_trading(model, expression, known[:_MOST_TRADES], ())


def _sign_by_trading(
    model: Model, expression: Expr, known: Sequence[Expr], slacks: tuple[Expr, ...]
) -> int | None:
    """Trade a parameter for the amount by which a known inequality holds, and look again."""
    slack = sp.Dummy(positive=True)
    for index, fact in enumerate(known):
        for name in sorted(fact.free_symbols & expression.free_symbols - {*slacks}, key=str):
            slope = fact.diff(name)
            if not slope.has(name) and fact.is_polynomial(name) and model.sign(slope):
                traded = expression.xreplace({name: (slack - fact.subs(name, 0)) / slope})
                later = [e for e in known[index + 1 :] if not e.has(name)]
                sign = model.sign(traded)
                if sign := sign or _sign_by_trading(model, traded, later, (*slacks, slack)):
                    return sign
    return None


def alternatives(model: Model, conditions: Sequence[Expr]) -> list[list[Expr]]:
    """Conditions on quotients, split by the sign of a factor: a < 1 and b < 1, or the reverse."""
    products = [e.as_coeff_Mul()[1] for e in conditions if e.is_Mul]
    factors = [f.as_base_exp()[0] for e in products if e.is_Mul for f in e.args]
    if not factors:
        return [list(conditions)]
    common = max(factors, key=factors.count)
    cases = ((side, needed(model, conditions, [side])) for side in (common, -common))
    return [[*rest, side] for side, rest in cases if rest is not None]


def either(model: Model, cases: Sequence[Sequence[Expr]], given: Sequence[Expr] = ()) -> list[Run]:
    return [run for case in cases for run in (", or when ", *in_words(model, case, given))][1:]


def in_words(model: Model, conditions: Sequence[Expr], given: Sequence[Expr] = ()) -> list[Run]:
    runs: list[Run] = []
    for index, condition in enumerate(conditions):
        joint = "" if not index else " and " if index == len(conditions) - 1 else ", "
        known = [*given, *conditions[:index]]
        runs += [joint, Maths(_inequality(model, condition, known))]
    return runs[1:]


def _inequality(model: Model, positive: Expr, known: Sequence[Expr]) -> str:
    if not positive.is_Add:
        minus = latex(positive).startswith("-")
        return f"{latex(-positive)} < 0" if minus else f"{latex(positive)} > 0"
    for name in (*model.variables, *model.parameters):
        slope = sp.factor(positive.diff(name))
        if not slope or slope.has(name) or not positive.is_polynomial(name):
            continue
        # Solved for a coordinate, or for a parameter whose factor has just been given a sign.
        sign = _sign(model, slope, known)
        if sign and (name in model.variables or (not model.sign(slope) and _among(slope, known))):
            bound = sp.factor(-positive.xreplace({name: sp.S.Zero}) / slope)
            return f"{latex(name)} {'>' if sign > 0 else '<'} {latex(bound)}"
    more = sp.Add(*(term for term in positive.args if not term.could_extract_minus_sign()))
    more, less = sp.factor_terms(more), sp.factor_terms(more - positive)
    turn = more.is_number or (less.is_Mul and more.is_Atom)
    return f"{latex(less)} < {latex(more)}" if turn else f"{latex(more)} > {latex(less)}"


def for_real(expressions: Iterable[Expr]) -> list[Expr]:
    """What must be positive for these to be real, the borderline aside."""
    found = []
    for expression in expressions:
        for part in sp.postorder_traversal(expression):
            if part.is_Pow and part.exp.is_Rational and part.exp.q % 2 == 0:
                found.append(part.base)
            elif isinstance(part, sp.log):
                found.append(part.args[0])
            elif isinstance(part, sp.asin | sp.acos | sp.atanh):
                found += [1 - part.args[0], 1 + part.args[0]]
    return [e for e in dict.fromkeys(found) if not e.is_number]


def signs_in_words(model: Model) -> str:
    """The range of parameters over which conditions are stated."""
    if all(value > 0 for value in model.present.values()):
        return "positive values of the parameters"
    return "values of the parameters with their present signs"
