"""Reading a model as an epidemic: who is infected, and which terms are new infections."""

import itertools
import re
from collections.abc import Collection, Iterator
from functools import cached_property

import sympy as sp

from phaseplane.engine.study.worked.symbolic import Expr, Model, numeric
from phaseplane.engine.study.worked.tools import ROUGH, coefficients

_MOST_VARIABLES = 14
_INFECTIVE = re.compile(r"[Ii](?:nf\w*|[a-z]?\d*(?:_.*)?)")
_HEALTHY = re.compile(r"[SsRr](?:us\w*|ec\w*|em\w*|[a-z]?\d*(?:_.*)?)")
_DISEASE = re.compile(r"\bSE?I[RS]*\b|(?i:epidem|infect|disease|malaria|virus|contagi)")
_HARVEST = re.compile(r"(?i:harvest|fish|logistic)")


class Compartments:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.variables = model.variables
        self.rates = model.rate
        self.terms = {x: list(self._terms(rate)) for x, rate in self.rates.items()}

    def _terms(self, rate: Expr) -> Iterator[Expr]:
        """The rate multiplied out, but for factors such as N − I that count the susceptible."""
        for term in sp.Add.make_args(rate):
            factors = sp.Mul.make_args(term)
            sums = [f for f in factors if f.is_Add and f.has(*self.variables)]
            opened = next((f for f in sums if not self._is_remainder(f)), None)
            if opened is None:
                yield term
            else:
                rest = sp.Mul(*(f for f in factors if f is not opened))
                for part in opened.args:
                    yield from self._terms(part * rest)

    def _is_remainder(self, factor: Expr) -> bool:
        if not factor.is_Add:
            return False
        whole, taken = factor.as_independent(*self.variables, as_Add=True)
        slopes = {taken.diff(x) for x in self.variables} - {0}
        if len(slopes) != 1 or (slope := slopes.pop()).has(*self.variables):
            return False
        return self._size(whole) > 0 > self._size(slope)

    def _size(self, term: Expr) -> float:
        """The value at small amounts. A parameter at 0 or 1 may be a fraction, as in 1 − p."""
        inside = {0.0: 1e-3, 1.0: 0.3}
        values = {name: inside.get(v, v) for name, v in self.model.system.parameters.items()}
        return numeric(term, values | {x.name: 1e-6 for x in self.variables}).real

    def _is_nonlinear(self, term: Expr) -> bool:
        return any(term.diff(x).has(*self.variables) for x in self.variables)

    def _is_contact(self, term: Expr) -> bool:
        """Whether it takes two: a product of different variables, or of one and a remainder."""
        top = sp.numer(term)
        several = len(top.free_symbols & set(self.variables)) > 1
        return self._is_nonlinear(top) and (several or self._has_remainder(term))

    def _has_remainder(self, term: Expr) -> bool:
        return any(map(self._is_remainder, sp.Mul.make_args(term)))

    def new_infections(self, x: Expr) -> Expr:
        """What an infected compartment gains by contact, or from its own members."""
        gains = (term for term in self.terms[x] if self._size(term) > 0)
        return sp.Add(*(term for term in gains if self._is_contact(term) or term.has(x)))

    @cached_property
    def _contacts(self) -> list[tuple[Expr, Expr, bool]]:
        """Each contact term with its compartment, and whether it is a gain."""
        pairs = ((x, term) for x, terms in self.terms.items() for term in terms)
        return [(x, term, self._size(term) > 0) for x, term in pairs if self._is_contact(term)]

    def stays_free(self, infected: Collection[Expr]) -> bool:
        """Whether a population without any of these never gets any."""
        none = dict.fromkeys(infected, sp.S.Zero)
        return all(sp.cancel(self.rates[x].xreplace(none)) == 0 for x in infected)

    def infected(self) -> tuple[Expr, ...]:
        """The fewest compartments that hold the disease. None if this is no epidemic."""
        rough = any(rate.has(*ROUGH) for rate in self.rates.values())
        if rough or len(self.variables) > _MOST_VARIABLES:
            return ()
        named = {x for x in self.variables if _INFECTIVE.fullmatch(x.name)}
        if not (named or _DISEASE.search(self.model.system.text) or self._only_transfers()):
            return ()
        gainers = {x for x, _, gain in self._contacts if gain}
        if named:
            gainers = {x for x in gainers if not _HEALTHY.fullmatch(x.name)}
        elif len(self.variables) == 1:
            gainers = set(self.variables)
        seeds = gainers | named
        losers = {x for x, _, gain in self._contacts if not gain} - seeds
        others = [x for x in self.variables if x not in seeds | losers]
        for count in range(min(len(others), 4) + 1 if seeds else 0):
            for extra in itertools.combinations(others, count):
                if self.stays_free(chosen := {*seeds, *extra}):
                    return tuple(x for x in self.variables if x in chosen)
        return ()

    def _only_transfers(self) -> bool:
        """Whether every nonlinear term moves individuals by contact, as in no food chain."""
        if not self._contacts or _HARVEST.search(self.model.system.text):
            return False
        balance = sp.S.Zero
        for x, terms in self.terms.items():
            for term in filter(self._is_nonlinear, terms):
                crowd = sp.denom(term).free_symbols & set(self.variables)
                if not self._is_contact(term) or len(crowd) == 1:
                    return False
                if not self._has_remainder(term):
                    balance += term
                elif not any(
                    self._is_remainder(f) and f.diff(x) == -1 for f in sp.Mul.make_args(term)
                ):
                    return False
        return bool(sp.cancel(balance) == 0)

    def population(self, member: Expr) -> list[Expr]:
        """The compartments that exchange individuals with this one, directly or not."""
        parts = {x: coefficients(rate, self.variables) for x, rate in self.rates.items()}
        group = [member]
        for x in group:
            for y in self.variables:
                shared = (parts[x].keys() & parts[y].keys()) - {1}
                if y not in group and any(self._exchange(x, y, key, parts) for key in shared):
                    group.append(y)
        return group

    def _exchange(self, x: Expr, y: Expr, key: Expr, parts: dict[Expr, Expr]) -> bool:
        """Whether a term that the two rates share is the loss of one and the gain of the other."""
        return self._size(parts[x][key] * parts[y][key]) < 0 and bool(key.has(x, y))
