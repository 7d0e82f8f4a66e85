"""Statements sorted by what they declare, before any expression in them is read."""

import re
from dataclasses import dataclass, field

from phaseplane.engine.language.derivatives import mark_derivatives
from phaseplane.engine.language.errors import MAX_VARIABLES, Source, quoted, suggestion
from phaseplane.engine.language.functions import SPELLINGS
from phaseplane.engine.language.scope import Scope
from phaseplane.engine.language.statements import (
    Statement,
    inside_brackets,
    outside_brackets,
    read_statements,
    split_at,
)
from phaseplane.engine.language.tokens import COMPARISONS, Token
from phaseplane.engine.language.units import drop_units
from phaseplane.engine.language.variables import find_variables
from phaseplane.engine.language.vectors import by_components

_CONSTANT = re.compile(rf"(?:pi|e|{'|'.join(SPELLINGS)})\d*", re.IGNORECASE)


@dataclass
class Declarations:
    equations: list[Statement] = field(default_factory=list)
    values: dict[str, Statement] = field(default_factory=dict)  # parameters and definitions
    functions: dict[str, Statement] = field(default_factory=dict)
    initial: dict[str, Statement] = field(default_factory=dict)  # by "x" or "x'"
    ranges: dict[str, Statement] = field(default_factory=dict)
    scope: Scope = field(default_factory=Scope)


def declare(source: Source) -> Declarations:
    found = Declarations()
    calls = []
    for statement in _plain_statements(source):
        _drop_braces(statement)
        if not statement.right:
            _add_range(found, statement, source)
        elif _is_assignment(statement):
            _add(found.values, statement.left[0].text, statement, "a value", source)
        elif _is_call(statement):
            calls.append(statement)
        else:
            found.equations.append(statement)
    _settle_scope(found, calls, source)
    return found


def _plain_statements(source: Source) -> list[Statement]:
    """Each about numbers, not vectors, with its derivatives marked and no units."""
    statements = _without_conditions(read_statements(source), source)
    mark_derivatives(statements, source)
    if (parts := by_components(statements, source)) is not statements:
        mark_derivatives(parts, source)  # those of d/dt (x, y) show only now
    drop_units(parts, source)
    return parts


def _without_conditions(statements: list[Statement], source: Source) -> list[Statement]:
    """Without a > 0, and without the a of a, b > 0."""
    kept: list[Statement] = []
    for statement in statements:
        if not (_is_bare(statement, 3) and statement.left[1].kind in COMPARISONS):
            kept.append(statement)
            continue
        first = statement
        while kept and _is_bare(kept[-1], 1):
            if source.text[kept[-1].end : first.start].strip(" ") != ",":
                break
            first = kept.pop()
        source.note(f"The condition {source.quote(first, statement)} is passed over.")
    return kept


def _is_bare(statement: Statement, tokens: int) -> bool:
    return len(statement.left) == tokens and not (statement.right or statement.limits)


def _drop_braces(statement: Statement) -> None:
    while statement.left[0].kind == "{" and (inner := inside_brackets(statement.left)):
        statement.left = inner


def _is_assignment(statement: Statement) -> bool:
    head = statement.left[0]
    return len(statement.left) == 1 and head.kind == "name" and not head.order


def arguments_of(statement: Statement) -> list[Token]:
    """What stands in the brackets of `x(0) = …` or `f(u, v) = …`."""
    return inside_brackets(statement.left[1:]) or []


def _is_call(statement: Statement) -> bool:
    """An initial value or a function, but not x'(t) = … or m(x'' + g) = …"""
    head, inner = statement.left[0], arguments_of(statement)
    if head.kind != "name" or not inner or any(token.order for token in inner):
        return False
    names = [token.text for token in inner if token.kind == "name"]
    return not head.order or all(name in ("pi", "t0", "x0") for name in names)


def _add(
    table: dict[str, Statement], name: str, statement: Statement, what: str, source: Source
) -> None:
    if name in table:
        cause = f"{quoted(name)} already has {what}, on line {source.line_of(table[name])}"
        raise source.error(cause, statement)
    table[name] = statement


def _add_range(found: Declarations, statement: Statement, source: Source) -> None:
    left = statement.left
    signs = [i for i, token in outside_brackets(left) if token.kind in COMPARISONS]
    if len(signs) == 2 == signs[1] - signs[0] and all(left[i].kind[0] == "<" for i in signs):
        low, high = left[: signs[0]], left[signs[1] + 1 :]
        start, end = statement.start, statement.end
        marks = [
            Token(kind, kind, at, at) for kind, at in zip("[,]", (start, end, end), strict=True)
        ]
        statement.limits = [marks[0], *low, marks[1], *high, marks[2]]
        statement.left = left = [left[signs[0] + 1]]
    if not statement.limits:
        cause = f"{source.quote(statement)} is not an equation: it has no “=”"
        raise source.error(cause, statement)
    if len(left) > 1 or left[0].kind != "name":
        raise source.error("only one name can stand before “in”, as in x in [0, 5]", statement)
    _add(found.ranges, left[0].primed, statement, "a range", source)


def _settle_scope(found: Declarations, calls: list[Statement], source: Source) -> None:
    scope = found.scope
    signatures = {call.left[0].text: _signature(call) for call in calls}
    defined = {*found.values, *(name for name, names in signatures.items() if _takes(names))}
    started = {call.left[0].text for call in calls if not _takes(_signature(call))}
    _move_implicit_equations(found, defined)
    if not found.equations:
        raise source.error_at("there is no equation yet; type one, such as x' = -x", 0, 0)
    others = [*found.values.values(), *calls]
    scope.orders = find_variables(found.equations, others, defined, started, source)
    if sum(scope.orders.values()) > MAX_VARIABLES:
        cause = f"the model has more than {MAX_VARIABLES} variables, which is the limit"
        raise source.error(cause, found.equations[min(MAX_VARIABLES, len(found.equations) - 1)])
    for call in calls:
        _add_call(found, call, source)
    for name, statement in found.values.items():
        _check_value(found, name, statement, source)
    scope.values = set(found.values) | (set(found.ranges) - {"t", "x", *scope.orders})
    scope.definitions = {name for name, s in found.values.items() if _uses_names(s, found)}
    scope.times = _independent(found, source)
    scope.values -= set(scope.times)


def _move_implicit_equations(found: Declarations, defined: set[str]) -> None:
    """`F = m x''` is an equation where nothing else gives x one."""
    # Last letters are compared, since mx'' and bx' are not yet split.
    stated = {t.text[-1] for s in found.equations for t in (*s.left, *s.right) if t.order}
    for name, statement in list(found.values.items()):
        moving = [t.text for t in statement.right if t.order and t.text not in defined]
        if any(word[-1] not in stated for word in moving):
            found.equations.append(found.values.pop(name))
            defined.discard(name)
            if len(found.equations) > MAX_VARIABLES:
                break
    found.equations.sort(key=lambda statement: statement.start)


def _uses_names(statement: Statement, found: Declarations) -> bool:
    """A first guess at what is a definition; only the reading of `N(t)` and diff rests on it."""
    return any(
        token.kind == "name" and (token.text in found.values or not _CONSTANT.fullmatch(token.text))
        for token in statement.right
    )


def _signature(call: Statement) -> tuple[str, ...]:
    parts = split_at(arguments_of(call), ",")
    if all(len(part) == 1 and part[0].kind == "name" for part in parts):
        return tuple(part[0].text for part in parts)
    return ()


def _takes(signature: tuple[str, ...]) -> bool:
    return bool(signature) and signature not in (("pi",), ("t0",), ("x0",))


def _add_call(found: Declarations, call: Statement, source: Source) -> None:
    head, signature, scope = call.left[0], _signature(call), found.scope
    said = source.quote(head, call.left[-1])
    if head.text in scope.orders:
        if head.order >= scope.orders[head.text]:
            cause = f"{said} follows from the equation of {head.text}, and cannot be given too"
            raise source.error(cause, call)
        _add(found.initial, head.primed, call, "an initial value", source)
        if len(call.left) == 4 and len(split_at(inside_brackets(call.right) or [], ",")) == 1:
            scope.initial_values.add(f"{head.primed}({call.left[2].text})")
    elif not signature or head.order:
        cause = f"{said} is an initial value, but {quoted(head.text)} has no equation"
        raise source.error(cause + suggestion(head.text, scope.orders), head)
    elif len(signature) > MAX_VARIABLES:
        raise source.error(f"a function has more than the limit of {MAX_VARIABLES} arguments", call)
    elif len(set(signature)) < len(signature):
        raise source.error(f"{said} names an argument twice", call)
    else:
        _add(found.functions, head.text, call, "a definition", source)
        scope.functions[head.text] = signature


def _check_value(found: Declarations, name: str, statement: Statement, source: Source) -> None:
    if name in found.scope.orders:
        cause = f"{quoted(name)} is a variable; for its initial value write {name}(0) = …"
        raise source.error(cause, statement.left[0])
    if name in found.functions:
        line = source.line_of(found.functions[name])
        raise source.error(f"{quoted(name)} is already a function, on line {line}", statement)
    if statement.limits:
        _add(found.ranges, name, statement, "a range", source)


def _independent(found: Declarations, source: Source) -> tuple[str, ...]:
    """The independent variable, or both t and x where only the expressions can tell."""
    scope = found.scope
    taken = {*scope.orders, *found.values, *found.functions}
    named: dict[str, Token] = {}
    for equation in found.equations:
        for token in (*equation.left, *equation.right):
            if token.against and token.text in scope.orders:
                named.setdefault(token.against, token)
        head, inner = equation.left[0], arguments_of(equation)
        if head.order and len(inner) == 1 and inner[0].kind == "name":
            scope.writes_time = True
            named.setdefault(inner[0].text, inner[0])
    for position, (name, token) in enumerate(named.items()):
        if position:
            cause = f"the derivatives are by {next(iter(named))} and by {name}; choose one"
            raise source.error(cause, token)
        if name in taken:
            cause = f"{quoted(name)} is the independent variable, so it cannot be given a meaning"
            raise source.error(cause, found.values.get(name, token))
    if named:
        return tuple(named)
    if "t" in taken:
        spare = next(n for n in ("time", *(f"t{i}" for i in range(len(taken)))) if n not in taken)
        source.note(f"“t” has a meaning of its own here, so time is called {spare}.")
        return (spare,)
    dotted = any(token.whole for token in found.equations[0].left)
    return ("t", "x") if list(scope.orders) == ["y"] and "x" not in taken and not dotted else ("t",)
