"""Expressions and roots in the forms that people write."""

import sympy as sp

from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.symbolic import Expr

LONG = 70  # operations; a longer formula teaches less than its value does


def is_long(*expressions: Expr) -> bool:
    return any(e.has(sp.Float) or _solves_a_cubic(e) or sp.count_ops(e) > LONG for e in expressions)


def _solves_a_cubic(expression: Expr) -> bool:
    cubes = (p.base for p in expression.atoms(sp.Pow) if p.exp.is_Rational and p.exp.q == 3)
    return any(p.exp == sp.S.Half for cube in cubes for p in cube.atoms(sp.Pow))


def tidy(expression: Expr) -> Expr:
    """The shortest of a few equal forms, and the factored one if it is nearly as short."""
    if expression.is_Atom or _solves_a_cubic(expression) or sp.count_ops(expression) > 6 * LONG:
        return expression
    factored = attempt(1.0, lambda: sp.factor(sp.cancel(sp.together(expression))))
    if factored is None:
        return expression
    forms = [factored, sp.factor_terms(expression), expression]
    if not is_long(factored):
        forms[:1] = [_collected(factored), sp.expand(factored)]
    if expression.is_Add and len(expression.args) > 2:
        forms.append(_by_denominators(expression))
    if factored.is_number and (plain := attempt(0.5, sp.radsimp, factored)) is not None:
        forms.insert(0, sp.expand(plain))
    return min(forms, key=lambda form: sp.count_ops(form) - (form is forms[0]))


def _collected(product: Expr) -> Expr:
    """Long sums collected on a name, where that is shorter: ac − q(A + c)."""
    sums = {}
    for factor in sp.Mul.make_args(product):
        base = factor.as_base_exp()[0]
        if base.is_Add and 2 < len(base.args) < 9 and base.is_polynomial():
            names = sorted(base.free_symbols, key=str)
            forms = [base, *(sp.collect(base, name, sp.factor) for name in names)]
            sums[base] = min(forms, key=sp.count_ops)
    return product.xreplace(sums)


def _by_denominators(total: Expr) -> Expr:
    """The fractions of a sum put together, and its other terms left apart."""
    fractions, others = sp.sift(total.args, lambda term: sp.denom(term).has(sp.Add), binary=True)
    return sp.factor(sp.Add(*fractions)) + sp.factor(sp.Add(*others))


def either_root(square: Expr) -> Expr:
    """One of the two square roots, for use after ±: a√b for a²b, whatever the sign of a."""
    size, product = sp.factor(square).as_coeff_Mul()
    outside, surd = sp.sqrt(abs(size)).as_coeff_Mul()
    inside = [sp.sign(size) * surd**2]
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        pairs = int(power / 2) if power.is_Integer and not base.is_number else 0
        outside *= base**pairs
        inside.append(base ** (power - 2 * pairs))
    under = sp.Mul(*inside)
    return outside * sp.sqrt(min(under, sp.expand_mul(under), key=sp.count_ops))


def roots_of(polynomial: Expr) -> list[Expr] | None:
    """Every root of a Poly, real or not, by formulas that hold whatever its coefficients."""
    coefficients = polynomial.all_coeffs()
    if len(coefficients) == 2:
        return [-coefficients[1] / coefficients[0]]
    if len(coefficients) == 3:
        a, b, c = coefficients
        middle, gap = tidy(-b / (2 * a)), either_root(b**2 - 4 * a * c) / (2 * a)
        if not b:
            gap = either_root(-c / a)
        if sp.count_ops(gap) > sp.count_ops(plain := sp.sqrt(b**2 - 4 * a * c) / (2 * a)) + 4:
            gap = plain
        gap = -gap if gap.could_extract_minus_sign() else gap
        return [middle + gap, middle - gap]
    (power,), inner = polynomial.deflate()
    if power > 1 and (powers := roots_of(inner)) is not None:
        turns = [sp.expand_complex(sp.exp(2 * sp.pi * sp.I * k / power)) for k in range(power)]
        return [turn * sp.root(value, power) for value in powers for turn in turns]
    return cardano(*coefficients) if len(coefficients) == 4 else None


def cardano(a: Expr, b: Expr, c: Expr, d: Expr) -> list[Expr]:
    first, second = b**2 - 3 * a * c, 2 * b**3 - 9 * a * b * c + 27 * a**2 * d
    cube = (second + sp.sqrt(second**2 - 4 * first**3)) / 2 if first != 0 else second
    turn = (sp.sqrt(3) * sp.I - 1) / 2
    roots = [sp.cbrt(cube) * factor for factor in (1, turn, sp.conjugate(turn))]
    return [-(b + root + first / root) / (3 * a) for root in roots]


def factored(rate: Expr, variables: tuple[Expr, ...]) -> Expr:
    """Factored where that splits its zeros into cases; one big fraction alone helps nobody."""
    for product in (sp.factor_terms(rate), attempt(0.8, sp.factor, rate)):
        if product is not None and not is_long(product):
            cases = len(zero_factors(product, variables))
            shown = [f for f in sp.Mul.make_args(product) if f.as_numer_denom()[0].has(*variables)]
            if 1 < cases <= len(shown):
                return product
    return rate


def zero_factors(expression: Expr, unknowns: tuple[Expr, ...]) -> list[Expr]:
    """The factors of the numerator that hold an unknown and can vanish."""
    numerator = sp.together(expression).as_numer_denom()[0]
    found = []
    for factor in sp.Mul.make_args(sp.factor(numerator)):
        base = factor.base if factor.is_Pow and factor.exp.is_positive else factor
        never = isinstance(base, sp.exp) or base.is_positive or base.is_negative
        if base.has(*unknowns) and not never and base not in found:
            found.append(base)
    return found
