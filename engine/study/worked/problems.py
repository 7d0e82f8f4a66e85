"""An initial-value problem, and its solution with names for the constants that recur in it."""

from collections.abc import Mapping
from typing import NamedTuple

import sympy as sp

from phaseplane.engine.study.worked.symbolic import Expr, Model
from phaseplane.engine.study.worked.tools import fresh


class Problem(NamedTuple):
    model: Model  # its present values pick among equivalent forms
    rates: Mapping[Expr, Expr]
    start: Mapping[Expr, Expr]
    start_time: Expr

    @property
    def time(self) -> Expr:
        return self.model.time

    @property
    def elapsed(self) -> Expr:
        return self.model.time - self.start_time


class Solved(NamedTuple):
    formulas: Mapping[Expr, Expr]
    method: str
    where: tuple[tuple[Expr, Expr], ...] = ()  # names and values, which may use the names before

    def written_out(self) -> dict[Expr, Expr]:
        """The formulas in the model's own names."""
        formulas = dict(self.formulas)
        for name, value in reversed(self.where):
            formulas = {x: formula.xreplace({name: value}) for x, formula in formulas.items()}
        return formulas


class Shorthand:
    """Names for constants, as in "where K = N(β − γ)/β"."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._names: dict[Expr, Expr] = {}

    @property
    def where(self) -> tuple[tuple[Expr, Expr], ...]:
        return tuple((name, value) for value, name in self._names.items())

    def of(self, value: Expr, *choices: str) -> Expr:
        """A name that the model does not use. A short value or a decimal stands for itself."""
        decimal = value.is_number and (value.is_Rational or self._model.parameters)
        if decimal or sp.count_ops(value) < 2 or value.as_base_exp()[0].is_Atom:
            return value
        if value not in self._names:
            self._names[value] = fresh(self._model, *choices, taken=self._names.values())
        return self._names[value]
