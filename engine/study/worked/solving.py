"""Equations solved by cases and elimination, as on paper, so that we know if any root is lost."""

from collections.abc import Iterator, Sequence

import sympy as sp

from phaseplane.engine.study.worked.forms import roots_of, zero_factors
from phaseplane.engine.study.worked.limits import attempt
from phaseplane.engine.study.worked.symbolic import Expr, Model, numeric
from phaseplane.engine.study.worked.tools import fresh

Solutions = Iterator[dict[Expr, Expr]]
_DEEPEST = 40
_INVERSES = {
    sp.exp: sp.log,
    sp.log: sp.exp,
    sp.tanh: sp.atanh,
    sp.sinh: sp.asinh,
    sp.atan: sp.tan,
}


class Solver:
    """Solutions for general parameter values. Some may be repeats or poles: check each."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.complete = True
        self.hard: list[Expr] = []  # what the problem came down to, where no short formula exists

    def solve(
        self, equations: Sequence[Expr], unknowns: tuple[Expr, ...], depth: int = 0
    ) -> Solutions:
        """An unknown that a solution does not mention may take any value."""
        cases = []
        for equation in equations:
            if equation.has(sp.nan, sp.zoo, sp.oo):
                return
            if not self._vanishes(equation):
                cases.append(zero_factors(equation, unknowns) if unknowns else [])
        if not cases:
            yield {}
        elif depth > _DEEPEST:
            self.complete = False
        elif all(cases):
            products = [sp.Mul(*factors) for factors in cases]
            split = min(range(len(cases)), key=lambda i: (len(cases[i]) == 1, len(cases[i])))
            if len(cases[split]) == 1:
                yield from self._eliminate(list(dict.fromkeys(products)), unknowns, depth + 1)
                return
            for factor in sorted(cases[split], key=sp.count_ops):
                others = products[:split] + products[split + 1 :]
                yield from self.solve([factor, *others], unknowns, depth + 1)

    def _vanishes(self, equation: Expr) -> bool:
        if equation.is_Atom:
            return bool(equation == 0)
        for values in self._model.samples(2):
            values = {s.name: values.get(s.name, 1.0) for s in equation.free_symbols}
            sizes = [numeric(term, values) for term in sp.Add.make_args(equation)]
            if not abs(sum(sizes)) <= 1e-13 * max(map(abs, sizes)) + 1e-25:
                return False
        simple = attempt(1.0, sp.simplify, equation)
        return bool(simple == 0 or equation.has(sp.CRootOf))

    def _eliminate(
        self, equations: list[Expr], unknowns: tuple[Expr, ...], depth: int
    ) -> Solutions:
        options = [
            (polynomial, equation)
            for equation in equations
            for unknown in reversed(unknowns)
            if equation.has(unknown) and (polynomial := _polynomial(equation, unknown))
        ]

        def cost(option: tuple[Expr, Expr]) -> tuple[bool, bool, int, int]:
            polynomial, equation = option
            held = len(equation.free_symbols & {*unknowns})
            return (
                polynomial.degree() > 1,
                polynomial.LC().has(*unknowns),
                held,
                polynomial.degree(),
            )

        best = min(options, key=cost, default=None)
        alone = [e for e in equations if len(e.free_symbols & {*unknowns}) == 1]
        if best and best[0].degree() == 1:
            yield from self._by_roots(*best, equations, unknowns, depth)
        elif squares := next((e for e in equations if _is_sum_of_squares(e)), None):
            others = [e for e in equations if e != squares]
            yield from self.solve([*squares.args, *others], unknowns, depth)
        elif lone := [option for option in options if option[1] in alone]:
            yield from self._by_roots(*min(lone, key=cost), equations, unknowns, depth)
        elif alone:
            yield from self._by_inverse(alone[0], equations, unknowns, depth)
        elif basis := _triangular(equations, unknowns):
            yield from self.solve(basis, unknowns, depth)
        elif best and best[0].degree() == 2:
            yield from self._by_roots(*best, equations, unknowns, depth)
        else:
            yield from self._by_inverse(equations[0], equations, unknowns, depth)

    def _by_roots(
        self,
        polynomial: Expr,
        equation: Expr,
        equations: list[Expr],
        unknowns: tuple[Expr, ...],
        depth: int,
    ) -> Solutions:
        others, leading = [e for e in equations if e != equation], polynomial.LC()
        yield from self._each(polynomial.gen, self._roots(polynomial), others, unknowns, depth)
        if leading.has(*unknowns):  # we divided by it, so its vanishing is a case of its own
            lower = sp.expand(equation - leading * polynomial.gen ** polynomial.degree())
            yield from self.solve([leading, lower, *others], unknowns, depth)

    def _roots(self, polynomial: Expr) -> list[Expr]:
        short = polynomial.deflate()[1].degree() <= 2
        if not short:
            self.hard.append(polynomial.as_expr())
            if polynomial.domain in (sp.ZZ, sp.QQ):
                return list(dict.fromkeys(polynomial.real_roots()))
        roots = roots_of(polynomial)
        self.complete &= roots is not None
        return [root for root in roots or [] if not (root.is_number and root.is_real is False)]

    def _each(
        self,
        unknown: Expr,
        values: list[Expr],
        others: list[Expr],
        unknowns: tuple[Expr, ...],
        depth: int,
    ) -> Solutions:
        left = tuple(u for u in unknowns if u != unknown)
        for value in values:
            for rest in self.solve([e.xreplace({unknown: value}) for e in others], left, depth):
                yield {**rest, unknown: value.xreplace(rest)}

    def _by_inverse(
        self, equation: Expr, equations: list[Expr], unknowns: tuple[Expr, ...], depth: int
    ) -> Solutions:
        """For an equation in one function of the unknowns, such as sin x or exp(−x y)."""
        others, inner = [e for e in equations if e != equation], sp.Dummy()
        for call in sorted(equation.atoms(sp.Function, sp.Pow), key=sp.default_sort_key):
            outer = equation.xreplace({call: inner})
            polynomial = None if outer.has(*unknowns) else _polynomial(outer, inner)
            if polynomial and (values := roots_of(polynomial)) is not None:
                inverses = [self._inverse(call, value, equations) for value in values]
                if all(cases is not None for cases in inverses):
                    for case in (case for cases in inverses for case in cases or []):
                        yield from self.solve([case, *others], unknowns, depth)
                    return
        held = [u for u in unknowns if equation.has(u)]
        if len(held) == 1 and (simpler := _in_one_wave(equation, held[0])) is not None:
            yield from self.solve([simpler, *others], unknowns, depth)
            return
        self.complete = False
        if len(held) == 1:
            self.hard.append(equation)
            # Some roots, perhaps not all. Zero is the one that symmetry so often gives.
            size = sp.Dummy(positive=True)
            guesses = attempt(1.5, sp.solve, equation.xreplace({held[0]: size}), size) or []
            values = [g for g in guesses if not g.has(sp.LambertW, sp.Piecewise, sp.CRootOf)]
            values += [sp.S.Zero] * (equation.xreplace({held[0]: sp.S.Zero}) == 0)
            yield from self._each(held[0], values, others, unknowns, depth)

    def _inverse(self, call: Expr, value: Expr, equations: list[Expr]) -> list[Expr] | None:
        """Equations, one of which holds where `call` has this value."""
        inside = call.args[0]
        if call.func in _INVERSES:
            return [inside - _INVERSES[call.func](value)]
        if call.func is sp.Abs:
            return [inside - value, inside + value]
        if call.is_Pow and not call.exp.has(*self._model.variables):
            self.complete &= bool(call.exp.is_number)  # a whole power may have negative roots
            return [inside - value ** (1 / call.exp)]
        turn = 2 * sp.pi * self._counter(equations)
        if call.func is sp.sin:
            return [inside - angle - turn for angle in (sp.asin(value), sp.pi - sp.asin(value))]
        if call.func is sp.cos:
            return [inside - angle - turn for angle in (sp.acos(value), -sp.acos(value))]
        return [inside - sp.atan(value) - turn / 2] if call.func is sp.tan else None

    def _counter(self, equations: list[Expr]) -> Expr:
        """A whole number for this equation, named unlike the model's names and the others'."""
        return counters(self._model, len(equations))[-1]


def counters(model: Model, count: int) -> list[Expr]:
    """Symbols for whole numbers: n, m, k and j, as far as the model leaves them free."""
    names: list[Expr] = []
    for _ in range(count):
        names.append(fresh(model, *"nmkj", taken=names))
    return [sp.Symbol(name.name, integer=True) for name in names]


def _polynomial(equation: Expr, unknown: Expr) -> Expr | None:
    if equation.is_polynomial(unknown) is not True:
        return None
    polynomial = sp.Poly(equation, unknown)
    return polynomial if polynomial.degree() > 0 else None


def _in_one_wave(equation: Expr, unknown: Expr) -> Expr | None:
    """An equation in sines and cosines of the unknown, brought nearer to having only one."""
    waves = [call for call in equation.atoms(sp.sin, sp.cos) if call.has(unknown)]
    if len(waves) < 2 or equation.xreplace(dict.fromkeys(waves, sp.Dummy())).has(unknown):
        return None
    angle, *others = {call.args[0] for call in waves}
    if others:
        opened = sp.expand_trig(equation)
        return opened if opened != equation else None
    sine, cosine = sp.sin(angle), sp.cos(angle)
    if (polynomial := equation.as_poly(sine, cosine)) is None:
        return None
    for place, (wave, other) in enumerate([(sine, cosine), (cosine, sine)]):
        if all(powers[place] % 2 == 0 for powers in polynomial.monoms()):
            return sp.expand(equation.xreplace({wave: sp.sqrt(1 - other**2)}))
    if polynomial.total_degree() > 1:
        return None
    a, b, c = map(polynomial.coeff_monomial, (sine, cosine, 1))
    return sp.sin(angle + sp.atan(b / a)) + c / (a * sp.sqrt(1 + (b / a) ** 2))


def _is_sum_of_squares(equation: Expr) -> bool:
    return bool(equation.is_Add and all(term.is_nonnegative for term in equation.args))


def _triangular(equations: list[Expr], unknowns: tuple[Expr, ...]) -> list[Expr] | None:
    """An equivalent system in which unknowns are eliminated, unless this is one already."""
    if len(equations) < 2 or not all(e.is_polynomial(*unknowns) for e in equations):
        return None
    basis = attempt(3.0, sp.groebner, equations, *reversed(unknowns), order="lex")
    if basis is None:
        return None
    known = {sp.expand(sign * e) for e in equations for sign in (1, -1)}
    return None if {*basis.exprs} <= known else list(basis.exprs)
