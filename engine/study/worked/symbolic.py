"""A system as SymPy expressions, built from its graph and checked against it in numbers."""

import cmath
import operator
import random
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from phaseplane.engine.analysis.results import Analysis
from phaseplane.engine.basics import Floats
from phaseplane.engine.language.graph import Node, Op, in_order
from phaseplane.engine.language.numbers import fraction_meant
from phaseplane.engine.language.numeric import evaluate
from phaseplane.engine.language.system import System

Expr = Any  # SymPy has no type annotations
Values = Mapping[str, complex]

_SAMPLES, _ENOUGH = 12, 3
_AGREEMENT = 1e-7
_NAMED = "SQRT EXP LOG SIN COS TAN ASIN ACOS ATAN ATAN2 SINH COSH TANH ASINH ACOSH ATANH ERF SIGN"


def _indicator(relation: Callable[[Expr, Expr], Expr]) -> Callable[[Expr, Expr], Expr]:
    return lambda a, b: sp.Piecewise((1, relation(a, b)), (0, True))


_OPERATIONS: dict[Op, Callable[..., Expr]] = {
    **{Op[name]: getattr(sp, name.lower()) for name in _NAMED.split()},
    Op.ADD: operator.add,
    Op.SUB: operator.sub,
    Op.MUL: operator.mul,
    Op.DIV: operator.truediv,
    Op.NEG: operator.neg,
    Op.POW: operator.pow,
    Op.ODD_POW: lambda a, b: sp.sign(a) * sp.Abs(a) ** b,
    Op.ABS: sp.Abs,
    Op.MIN: sp.Min,
    Op.MAX: sp.Max,
    Op.FLOOR: sp.floor,
    Op.LESS: _indicator(sp.Lt),
    Op.LESS_EQUAL: _indicator(sp.Le),
    Op.EQUAL: _indicator(sp.Eq),
    Op.IF: lambda a, b, c: sp.Piecewise((b, sp.piecewise_fold(sp.Ne(a, 0))), (c, True)),
}


def symbol(name: str) -> Expr:
    """Every name is a real symbol of either sign, so that formulas hold in every regime."""
    return sp.Symbol(name, real=True)


def from_graph(roots: Iterable[Node]) -> tuple[Expr, ...]:
    roots = list(roots)
    made: dict[Node, Expr] = {}
    for node in in_order(roots):
        if node.args:
            made[node] = _OPERATIONS[node.op](*(made[arg] for arg in node.args))
        elif node.op is Op.SYMBOL:
            made[node] = symbol(node.name)
        else:
            made[node] = sp.pi if node.value is None else sp.Rational(node.value)
    return tuple(made[root] for root in roots)


def exact(value: float) -> Expr:
    return sp.Rational(fraction_meant(value))


def numeric(expression: Expr, values: Values) -> complex:
    """The value where each name has its number in `values`. NaN where it is undefined."""
    if isinstance(expression, int | float):
        return complex(expression)
    try:
        with mpmath.workdps(30):
            value = complex(_precisely(expression, values, {}))
    except (TypeError, ValueError, ArithmeticError):
        return complex("nan")
    return value if cmath.isfinite(value) else complex("nan")


def _precisely(expression: Expr, values: Values, known: dict[Expr, Any]) -> Any:
    """Arithmetic is done here, since SymPy's own substitution is many times slower."""
    if expression not in known:
        if expression.is_Symbol:
            value = mpmath.mpmathify(values[expression.name])
        elif expression.is_Rational:
            value = mpmath.mpf(expression.p) / expression.q
        elif expression.is_Add or expression.is_Mul or expression.is_Pow:
            parts = [_precisely(part, values, known) for part in expression.args]
            gather = mpmath.fsum if expression.is_Add else mpmath.fprod
            value = mpmath.power(*parts) if expression.is_Pow else gather(parts)
        else:
            numbers = {s: _float(values[s.name]) for s in expression.free_symbols}
            real, imaginary = sp.N(expression.xreplace(numbers), 30).as_real_imag()
            value = mpmath.mpc(sp.Float(real, 30), sp.Float(imaginary, 30))
            value = value if value.imag else value.real
        known[expression] = value
    return known[expression]


def _float(value: complex) -> Expr:
    return sp.Float(value.real, 30) + sp.I * sp.Float(value.imag, 30) if value else sp.S.Zero


class Model:
    def __init__(
        self,
        system: System,
        infected: Sequence[str] | None = None,
        analysis: Analysis | None = None,
    ) -> None:
        self.system = system
        self.infected = None if infected is None else tuple(infected)  # the user's choice
        self.analysis = analysis  # the engine's numbers, unless they took too long
        self.variables = tuple(map(symbol, system.variables))
        self.parameters = tuple(map(symbol, system.parameters))
        self.time = symbol(system.independent)
        self.names = {*system.variables, *system.parameters, system.independent}
        self.autonomous = system.flow.autonomous
        self.present = {symbol(name): exact(value) for name, value in system.parameters.items()}
        self._signed = {
            p: sp.Dummy(p.name, positive=bool(value > 0), negative=bool(value < 0), real=True)
            for p, value in self.present.items()
            if value
        }

    @cached_property
    def rates(self) -> tuple[Expr, ...]:
        return from_graph(self.system.flow.rates)

    @cached_property
    def rate(self) -> Mapping[Expr, Expr]:
        """Each variable's rate."""
        return dict(zip(self.variables, self.rates, strict=True))

    @cached_property
    def jacobian(self) -> Expr:
        return sp.Matrix(self.rates).jacobian(self.variables)

    @cached_property
    def start(self) -> Mapping[Expr, Expr]:
        """Each variable's first start, in the parameters, with zeros where the text is silent."""
        return dict(zip(self.variables, from_graph(self.system.initial[0]), strict=True))

    @cached_property
    def start_time(self) -> Expr:
        return from_graph([self.system.start_time_graph])[0]

    def now(self, expression: Expr) -> Expr:
        """The expression at the parameters' present values, still exact."""
        return expression.xreplace(self.present)

    def value(self, expression: Expr) -> complex:
        """The number that an expression in the parameters has at present; NaN for any other."""
        now = self.now(expression)
        return complex("nan") if now.free_symbols else numeric(now, {})

    def assuming(self, simplify: Callable[[Expr], Expr], expression: Expr) -> Expr:
        """`simplify(expression)` where each parameter keeps its present sign. Not for the JSON."""
        plain = {signed: p for p, signed in self._signed.items()}
        return simplify(expression.xreplace(self._signed)).xreplace(plain)

    def sign(self, expression: Expr, positive: Iterable[Expr] = ()) -> int | None:
        """The sign that follows from the parameters' present signs and the `positive` symbols."""
        signed = self._signed | {s: sp.Dummy(positive=True) for s in positive}
        for form in (lambda e: e, sp.factor):
            e = form(expression.xreplace(signed))
            if e.is_zero or e.is_positive or e.is_negative:
                return 0 if e.is_zero else 1 if e.is_positive else -1
        return None

    def samples(self, count: int = _SAMPLES) -> Iterator[dict[str, float]]:
        """Generic values for every name: parameters of their present signs, the rest positive."""
        generator = random.Random(1)
        for _ in range(count):
            values = {s.name: generator.uniform(0.2, 1.8) for s in (*self.variables, self.time)}
            for name, value in self.system.parameters.items():
                values[name] = generator.uniform(0.3, 2.5) * (-1 if value < 0 else 1)
            yield values

    def engine_rates(self, values: Mapping[str, float]) -> Floats:
        return np.array(evaluate(self.system.flow.rates, values), dtype=float)

    def engine_jacobian(self, values: Mapping[str, float]) -> Floats:
        flat = np.array(evaluate(self.system.flow.jacobian, values), dtype=float)
        return flat.reshape(len(self.variables), -1)

    def agrees(self, formulas: Iterable[Expr], engine: Callable[[dict[str, float]], Any]) -> bool:
        """Whether the formulas give the numbers `engine(values)` at generic values of every name.

        Samples where the engine's numbers are not finite are passed over, but some must remain.
        """
        formulas, agreed = list(formulas), 0
        for values in self.samples():
            wanted = np.ravel(np.asarray(engine(values), dtype=complex))
            if not np.isfinite(wanted).all():
                continue
            got = np.array([numeric(formula, values) for formula in formulas])
            if not (np.abs(got - wanted) <= _AGREEMENT * (1 + np.abs(wanted))).all():
                return False
            agreed += 1
            if agreed == _ENOUGH:
                break
        return agreed > 0
