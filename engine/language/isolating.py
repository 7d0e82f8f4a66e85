"""Equations solved for their highest derivatives, in which they must be linear."""

from dataclasses import dataclass

from phaseplane.engine.language.building import Builder
from phaseplane.engine.language.calculus import differentiate
from phaseplane.engine.language.errors import quoted
from phaseplane.engine.language.graph import ZERO, Node, Op, in_order, number, substitute
from phaseplane.engine.language.statements import Statement

_MINUS_ONE = number(-1)


@dataclass
class _Row:
    """Σ coefficient · derivative = rest."""

    statement: Statement
    coefficients: dict[str, Node]
    rest: Node


@dataclass
class Isolated:
    rate: Node
    divisor: Node
    statement: Statement


def isolate(
    equations: list[tuple[Statement, Node, Node]], highest: list[str], builder: Builder
) -> dict[str, Isolated]:
    """What each highest derivative equals, in the order of the equations."""
    rows = [_row(*equation, set(highest), builder) for equation in equations]
    solved: dict[str, _Row] = {}
    # Short rows go first, so that `x' = y` is the equation of x whatever else mentions x'.
    for row in sorted(rows, key=lambda row: len(row.coefficients) or len(highest) + 1):
        mentioned = list(row.coefficients)
        for name, pivot in solved.items():
            _eliminate(row, name, pivot, builder)
        if not row.coefficients:
            raise builder.source.error(_surplus(row, mentioned, solved, builder), row.statement)
        solved[next(iter(row.coefficients))] = row
    for name in highest:
        if name not in solved:
            place = next((r for r in rows if name in r.coefficients), rows[0]).statement
            variable = name.rstrip("'")
            cause = f"{quoted(name)} is used, but {quoted(variable)} has no equation of its own"
            raise builder.source.error(cause, place)
    rates: dict[str, Isolated] = {}
    for name, row in reversed(solved.items()):
        rest, divisor = row.rest, row.coefficients.pop(name)
        for other, coefficient in row.coefficients.items():
            rest -= coefficient * rates[other].rate
        rate = -rest if divisor is _MINUS_ONE else rest / divisor
        rates[name] = Isolated(rate, divisor, row.statement)
    places = {id(row.statement): index for index, row in enumerate(rows)}
    return dict(sorted(rates.items(), key=lambda item: places[id(item[1].statement)]))


def _surplus(row: _Row, mentioned: list[str], solved: dict[str, _Row], builder: Builder) -> str:
    written = [t.primed for t in (*row.statement.left, *row.statement.right) if t.order]
    variables = {name.rstrip("'") for name in mentioned or written}
    for highest, earlier in solved.items():
        if (variable := highest.rstrip("'")) in variables:
            line = builder.source.line_of(earlier.statement)
            return f"{quoted(variable)} already has an equation, on line {line}"
    return "this equation does not fix a highest derivative: it cancels out, or is missing"


def _eliminate(row: _Row, name: str, pivot: _Row, builder: Builder) -> None:
    if name not in row.coefficients:
        return
    builder.spend(4 * len(pivot.coefficients), row.statement)
    ratio = row.coefficients.pop(name) / pivot.coefficients[name]
    row.rest -= ratio * pivot.rest
    for other, coefficient in pivot.coefficients.items():
        if other != name:
            row.coefficients[other] = row.coefficients.get(other, ZERO) - ratio * coefficient
            if row.coefficients[other] is ZERO:
                del row.coefficients[other]


def _row(
    statement: Statement, left: Node, right: Node, highest: set[str], builder: Builder
) -> _Row:
    order = in_order([left, right])
    names = [node.name for node in order if node.name in highest]
    if names == [left.name] and left not in in_order([right]):
        return _Row(statement, {left.name: number(1)}, right)
    if culprit := _not_linear_in(order, highest):
        cause = f"this cannot be solved for {culprit}: it must be linear in its highest derivative"
        raise builder.source.error(cause, statement)
    builder.spend(len(order) * len(names), statement)
    slopes = {name: differentiate(left - right, name) for name in names}
    left, right = substitute([left, right], dict.fromkeys(names, ZERO))
    return _Row(statement, {n: s for n, s in slopes.items() if s is not ZERO}, right - left)


def _not_linear_in(order: list[Node], highest: set[str]) -> str:
    holds: dict[Node, str] = {}
    for node in order:
        inside = [holds[arg] for arg in node.args if arg in holds]
        if node.name in highest:
            holds[node] = node.name
        elif inside:
            linear = (
                node.op in (Op.ADD, Op.SUB, Op.NEG)
                or (node.op is Op.MUL and len(inside) == 1)
                or (node.op is Op.DIV and node.args[1] not in holds)
                or (node.op is Op.IF and node.args[0] not in holds)
            )
            if not linear:
                return inside[-1]
            holds[node] = inside[0]
    return ""
