"""A whole text read and checked: everything about a model that no slider changes."""

import math
from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache

from phaseplane.engine.basics import LARGEST_NUMBER, Range
from phaseplane.engine.language.building import Builder
from phaseplane.engine.language.declarations import declare
from phaseplane.engine.language.errors import LINE_END, Place, Source, listed, quoted
from phaseplane.engine.language.formula import Formula
from phaseplane.engine.language.graph import ZERO, Node, Op, in_order, names_in, symbol
from phaseplane.engine.language.isolating import Isolated, isolate
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numeric import evaluate
from phaseplane.engine.language.parsing import Limits, parse_all
from phaseplane.engine.language.sliders import Slider, default_slider
from phaseplane.engine.language.typesetting import reading_of


class Model:
    def __init__(self, text: str) -> None:
        self.text = text
        self.title, self.description = _heading(text)
        self._source = source = Source(text)
        self.declarations = declare(source)
        self.formulas = parse_all(self.declarations, source)
        self.scope = self.formulas.scope
        self.independent = self.scope.times[0]
        self._builder = Builder(source)
        self._define()
        isolated = self._isolate()
        self.variables, self.rates = _first_order(isolated)
        self.parameters = self._parameters()
        self._check_rates(isolated)
        self.start_time, self.initial = self._start_time(), self._initial()
        self.window: dict[str, Range] = {}
        self.sliders = {name: default_slider(value) for name, value in self.parameters.items()}
        for name, limits in self.formulas.ranges.items():
            self._add_range(name, limits)
        self._note_loose_ends()
        self.notes = tuple(source.notes)

    @cached_property
    def reading(self) -> tuple[str, ...]:
        return reading_of(self.formulas, self.graphs)

    @cached_property
    def fixed_definitions(self) -> dict[str, Node]:
        """The definitions that depend on parameters alone."""
        moving = _depending_on(self.definitions.values(), {*self.variables, self.independent})
        return {name: node for name, node in self.definitions.items() if node not in moving}

    def _define(self) -> None:
        formulas = self.formulas
        defined = {name: formula for name, formula in formulas.values.items() if formula.names}
        given = {
            key: formulas.initial[key.partition("(")[0]][0] for key in self.scope.initial_values
        }
        users = [side for sides in formulas.equations for side in sides]
        self._builder.define(defined | formulas.functions | given, users)
        self.graphs = self._builder.graphs
        self._defined = list(defined)

    def _isolate(self) -> dict[str, Isolated]:
        build, orders = self._builder.build, self.scope.orders
        for formula in self.formulas:
            for name, token in formula.names.items():
                if name.endswith("'") and name.count("'") > orders[name.rstrip("'")]:
                    cause = f"{quoted(name)} is a higher derivative than any equation gives"
                    raise self._source.error(cause, token)
        pairs = zip(self.declarations.equations, self.formulas.equations, strict=True)
        equations = [(statement, build(left), build(right)) for statement, (left, right) in pairs]
        isolated = isolate(equations, [n + "'" * k for n, k in orders.items()], self._builder)
        self._builder.replace({name: found.rate for name, found in isolated.items()})
        self.definitions = {name: self.graphs[name] for name in self._defined}
        return isolated

    def _parameters(self) -> dict[str, float]:
        """In the order of their declarations, and then of their first use."""
        values = {}
        for name, formula in self.formulas.values.items():
            if not formula.names:
                values[name] = self._finite(self._builder.build(formula), {}, quoted(name), formula)
        known = {*values, *self.graphs, *self.variables, self.independent}
        in_text_order = sorted(self.formulas, key=lambda formula: formula.start)
        new = list(dict.fromkeys(n for f in in_text_order for n in f.names if n not in known))
        if new:
            verb = (
                "has no value, so it is a parameter"
                if len(new) == 1
                else "have no values, so they are parameters"
            )
            self._source.note(f"{listed(map(quoted, new))} {verb} of value 1.")
        return values | dict.fromkeys(new, 1.0)

    def _finite(self, node: Node, values: Mapping[str, float], what: str, place: Place) -> float:
        if node.value is not None:
            return float(node.value)
        self._builder.spend(len(in_order([node])), place)
        if moving := sorted(name for name in names_in([node]) if name not in values):
            raise self._source.error(f"{what} cannot depend on {listed(moving)}", place)
        value = float(evaluate([node], values)[0])
        if not math.isfinite(value):
            said = self._source.quote(place)
            raise self._source.error(f"{what} is {said}, which is not a finite number", place)
        return value

    def _value(self, formula: Formula, what: str) -> float:
        return self._finite(self._builder.build(formula), self.parameters, what, formula)

    def _check_rates(self, isolated: dict[str, Isolated]) -> None:
        for name, found in isolated.items():
            fixed = found.divisor.value is None and names_in([found.divisor]) <= {*self.parameters}
            if fixed and evaluate([found.divisor], self.parameters)[0] == 0:
                cause = f"the coefficient of {name} is zero, so this cannot be solved for it"
                raise self._source.error(cause, found.statement)
            if found.rate.op is not Op.NUMBER and not names_in([found.rate]):
                self._finite(found.rate, {}, "this rate", found.statement)

    def _start_time(self) -> Node:
        formulas = list(self.formulas.start_times.values())
        times = [self._value(formula, "the time of an initial value") for formula in formulas]
        for formula, time in zip(formulas, times, strict=True):
            if time != times[0]:
                both = f"{self._source.quote(formulas[0])} and {self._source.quote(formula)}"
                cause = f"initial values must all be at one time, but these are at {both}"
                raise self._source.error(cause, formula)
        return self._builder.build(formulas[0]) if formulas else ZERO

    def _initial(self) -> tuple[tuple[Node, ...], ...]:
        given = self.formulas.initial
        count = max(map(len, given.values()), default=1)
        columns = {}
        for name, formulas in given.items():
            if len(formulas) not in (1, count):
                cause = (
                    f"{quoted(name)} has {len(formulas)} initial values, but another has {count}"
                )
                raise self._source.error(cause, self.declarations.initial[name])
            nodes = [self._builder.build(formula) for formula in formulas]
            for node, formula in zip(nodes, formulas, strict=True):
                self._finite(node, self.parameters, f"the initial value of {name}", formula)
            columns[name] = nodes * (count // len(nodes))
        self._builder.spend(count * len(self.variables), self.declarations.equations[0])
        return tuple(zip(*(columns.get(n, [ZERO] * count) for n in self.variables), strict=True))

    def _add_range(self, name: str, limits: Limits) -> None:
        place, what = self.declarations.ranges[name], f"an end of the range of {name}"
        low, high = self._value(limits.low, what), self._value(limits.high, what)
        step = self._value(limits.step, "the step") if limits.step else None
        if not 0 < high - low < math.inf:
            cause = f"the range of {name} must run from a smaller number to a larger one"
        elif max(-low, high) > LARGEST_NUMBER and name not in self.parameters:
            cause = f"the range of {name} must lie between -1e300 and 1e300"
        elif name in self.graphs and name not in self.variables:
            cause = f"{quoted(name)} follows from other names, so it cannot have a range"
        elif name in self.variables or name == self.independent:
            self.window[name] = (low, high)
            cause = "only a parameter's range takes “step” or “log”" * (
                bool(limits.step) or limits.log
            )
        elif name not in self.parameters:
            cause = f"{quoted(name)} has a range, but is not in the model"
        elif limits.log and low <= 0:
            cause = "a “log” range must lie above zero"
        else:
            self.sliders[name] = Slider(low, high, step, limits.log)
            cause = "the step must be above zero" if step is not None and step <= 0 else ""
        if cause:
            raise self._source.error(cause, place)

    def _note_loose_ends(self) -> None:
        used = {name for formula in self.formulas for name in formula.names}
        for formula in self.formulas:
            if formula.steps[-1].kind == "compare" and self.text[formula.end - 1] not in ")]}":
                self._source.note(f"{self._source.quote(formula)} is a comparison: 1 or 0.")
        for name in self.variables:
            meant = f"{name}0"
            if meant in self.parameters and meant not in used and name not in self.formulas.initial:
                shown = display_name(meant)
                self._source.note(
                    f"{shown} is not used; to start from it, write {name}(0) = {meant}."
                )


read_model = lru_cache(maxsize=16)(Model)


def _first_order(isolated: dict[str, Isolated]) -> tuple[tuple[str, ...], tuple[Node, ...]]:
    rates = {}
    for highest, found in isolated.items():
        name = highest.rstrip("'")
        while name + "'" != highest:
            rates[name] = symbol(name + "'")
            name += "'"
        rates[name] = found.rate
    return tuple(rates), tuple(rates.values())


def _depending_on(roots: Iterable[Node], names: set[str]) -> set[Node]:
    found: set[Node] = set()
    for node in in_order(roots):
        if node.name in names or not found.isdisjoint(node.args):
            found.add(node)
    return found


def _heading(text: str) -> tuple[str, str]:
    comments = []
    for line in LINE_END.split(text[:10_000].removeprefix("\ufeff").lstrip()):
        if not line.lstrip().startswith("#"):
            break
        comments.append(line.strip().lstrip("#").strip())
    return "".join(comments[:1]), " ".join(filter(None, comments[1:]))
