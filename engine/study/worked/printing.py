"""SymPy expressions as LaTeX for people, and as Python syntax for the JSON."""

from collections.abc import Iterable
from contextvars import ContextVar
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from phaseplane.engine.language.graph import Node, in_order
from phaseplane.engine.language.names import GREEK, latex_name
from phaseplane.engine.language.numbers import format_number
from phaseplane.engine.language.system import System

_LONGEST_DENOMINATOR = 12  # 0.71 was typed as a decimal, and 71/100 would not be recognised

# The system being written about. It decides only orders, and fractions against decimals.
SUBJECT: ContextVar[System | None] = ContextVar("subject", default=None)


def latex(expression: Any) -> str:
    """An expression, a relation or a matrix, with the model's names set as everywhere else."""
    settings = {"ln_notation": True, "mat_delim": "", "mat_str": "pmatrix", "imaginary_unit": "ri"}
    return str(_Latex(settings | {"inv_trig_style": "full"}).doprint(expression))


def latex_tuple(items: Iterable[Any]) -> str:
    """A point, from expressions or from their LaTeX. A lone coordinate has no brackets."""
    parts = [item if isinstance(item, str) else latex(item) for item in items]
    return parts[0] if len(parts) == 1 else r"\left(" + r",\ ".join(parts) + r"\right)"


def latex_number(value: complex, digits: int = 4) -> str:
    value = complex(value)
    if abs(value.imag) <= 1e-12 * abs(value.real):
        return _real(value.real, digits)
    size = _real(abs(value.imag), digits)
    imaginary = ("" if size == "1" else size + r"\,") + r"\mathrm{i}"
    if abs(value.real) <= 1e-12 * abs(value.imag):
        return "-" * (value.imag < 0) + imaginary
    return f"{_real(value.real, digits)} {'-' if value.imag < 0 else '+'} {imaginary}"


def _real(value: float, digits: int) -> str:
    text = format_number(value, digits)
    if text in ("nan", "inf", "-inf"):
        return text.replace("inf", r"\infty").replace("nan", r"\text{undefined}")
    mantissa, _, exponent = text.partition("e")
    return rf"{mantissa} \times 10^{{{exponent}}}" if exponent else mantissa


def python(expression: Any) -> str:
    """The formula in Python syntax, with the functions of `cmath` and `1j`."""
    return str(_Python().doprint(expression))


def _is_decimal(number: Any) -> bool:
    """Whether it is likely to come from decimals that were typed."""
    if not (number.q > _LONGEST_DENOMINATOR or number.q == 10) or 10**12 % number.q:
        return False
    system = SUBJECT.get()
    return system is None or _has_fractions((*system.flow.rates, *system.initial[0]))


@lru_cache(maxsize=4)
def _has_fractions(roots: tuple[Node, ...]) -> bool:
    return any(node.value and node.value.denominator > 1 for node in in_order(roots))


def _moving() -> tuple[str, ...]:
    system = SUBJECT.get()
    return (*system.variables, system.independent) if system else ()


def _moves(expression: Any) -> bool:
    return any(symbol.name in _moving() for symbol in expression.free_symbols)


def _rank(factor: Any) -> tuple[int, int, int]:
    """βSI and (a + b)x(1 − x): numbers, constants, variables, brackets, roots, then functions."""
    base, power = factor.as_base_exp()
    if not (power.is_Integer or base.is_Symbol) or base.is_Function:
        return 4 * (not factor.is_number), 1 + (base is sp.E) + 2 * base.is_Function, 0
    if not base.is_Symbol:
        return (0, 0, 0) if factor.is_number else (3, 0, 0) if _moves(base) else (1, 2, 0)
    if base.name in _moving():
        return 2, _moving().index(base.name), 0
    stem = base.name.partition("_")[0].rstrip("0123456789")
    return 1, stem not in GREEK, stem[:1].isupper()


def _is_difference(factor: Any) -> bool:
    """Judged as it will be printed, since c(q − a) may itself be turned into −c(a − q)."""
    return bool(factor.is_Add) and len({latex(term).startswith("-") for term in factor.args}) == 2


def _is_negative_now(expression: Any) -> bool:
    system = SUBJECT.get()
    if system is None or any(s.name not in system.parameters for s in expression.free_symbols):
        return False
    values = {s: sp.Float(system.parameters[s.name]) for s in expression.free_symbols}
    return bool(expression.xreplace(values).is_negative)


def _turned(minus: bool, factors: list[Any]) -> tuple[bool, list[Any]]:
    """Differences the way round that is positive at present, or that saves a leading minus."""
    parts = [list(factor.as_base_exp()) for factor in factors]
    turnable = [part for part in parts if part[1].is_Integer and _is_difference(part[0])]
    for part in turnable:
        if _is_negative_now(part[0]):
            part[0], minus = -part[0], minus ^ part[1].is_odd
    odd = sorted((part for part in turnable if part[1].is_odd), key=lambda part: -part[1])
    # Where they are all positive, the minus is what shows the sign.
    odd = [part for part in odd if not _is_negative_now(-part[0])]
    if minus and odd:
        odd[0][0], minus = -odd[0][0], False
    return minus, [
        b if p == 1 else sp.Pow(b, p, evaluate=False) if b.is_Add else b**p for b, p in parts
    ]


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return latex_name(symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Float(self, number: Any) -> str:
        return _real(float(number), 12 if number._prec > 53 else 4)

    def _print_Rational(self, number: Any) -> str:
        if _is_decimal(number):
            return _real(float(number), 12)
        return str(super()._print_Rational(number))

    def _print_Mul(self, product: Any) -> str:
        number, factors = product.as_coeff_mul(rational=False)
        if not factors or any(factor.is_Number or factor.is_Mul for factor in factors):
            return str(super()._print_Mul(product))  # left unevaluated on purpose
        minus, factors = _turned(bool(number.is_negative), sorted(factors, key=_rank))
        size = abs(number)
        top, bottom = ([size.p], [size.q]) if size.is_Rational else ([size], [1])
        if size.is_Rational and _is_decimal(size):
            top, bottom = [size], [1]
        for factor in factors:
            base, power = factor.as_base_exp()
            if power.is_Rational and power < 0 and base is not sp.E:
                bottom.append(base if power == -1 else sp.Pow(base, -power, evaluate=False))
            else:
                top.append(factor)
        if bottom == [1]:
            return "-" * minus + self._side_by_side(top, alone=not minus)
        return "-" * minus + rf"\frac{{{self._side_by_side(top)}}}{{{self._side_by_side(bottom)}}}"

    def _side_by_side(self, factors: list[Any], *, alone: bool = True) -> str:
        factors = [factor for factor in factors if factor != 1] or [1]
        if alone and len(factors) == 1:
            return str(self._print(factors[0]))
        text = ""
        for factor in factors:
            part = self._print(factor)
            part = self._add_parens(part) if getattr(factor, "is_Add", False) else part
            text += (r" \cdot " if text and part[0].isdigit() else " ") + part
        return text.strip()

    def _print_Pow(self, power: Any) -> str:
        if power.base.is_Symbol and power.base.name.endswith("'") and power.exp.is_positive:
            return rf"\left({self._print(power.base)}\right)^{{{self._print(power.exp)}}}"
        return str(super()._print_Pow(power))

    def _print_Add(self, total: Any, order: Any = None) -> str:
        """Lead with a positive term: 1 − x, and not −x + 1."""
        terms = self._as_ordered_terms(total, order=order)
        parts = [str(self._print_term(term)) for term in terms]
        if not _moves(total) and (total.has(sp.I) or any(r"\sqrt" in part for part in parts)):
            parts.sort(key=lambda part: (r"\mathrm{i}" in part, r"\sqrt" in part))  # a ± i√b
        else:
            parts.sort(key=lambda part: ("e^{" in part, part.startswith("-")))  # A − B + Ce⁻ᵗ
            parts.insert(0, parts.pop(min(range(len(parts)), key=lambda k: parts[k][0] == "-")))
        text = parts[0]
        for part in parts[1:]:
            text += f" - {part[1:].lstrip()}" if part.startswith("-") else f" + {part}"
        return text

    def _print_term(self, term: Any) -> Any:
        return self._add_parens(self._print(term)) if term.is_Add else self._print(term)


class _Python(StrPrinter):  # type: ignore[misc]
    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "1j"

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_Abs(self, size: Any) -> str:
        return f"abs({self._print(size.args[0])})"

    def _print_sign(self, sign: Any) -> str:
        inner = self._print(sign.args[0])
        return f"(({inner})/(abs({inner}) or 1))"

    def _print_Dummy(self, symbol: Any) -> str:
        return str(symbol.name)
