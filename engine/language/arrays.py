"""Vectors and matrices as they are written: (x, y), [1 2; 3 4], [[1, 2], [3, 4]], pmatrix."""

from dataclasses import dataclass
from itertools import pairwise

from phaseplane.engine.language.errors import Source
from phaseplane.engine.language.statements import inside_brackets, outside_brackets, split_at
from phaseplane.engine.language.tokens import OPERATORS, TIGHT, Token

SEPARATORS = frozenset([",", ";", "&", "row"])

Entry = list[Token]


@dataclass(frozen=True)
class Array:
    """A vector has one entry in each row, however it was written."""

    rows: list[list[Entry]]
    start: int
    end: int

    @property
    def is_matrix(self) -> bool:
        return len(self.rows[0]) > 1

    @property
    def column(self) -> list[Entry]:
        return [row[0] for row in self.rows]


def read_array(group: list[Token], source: Source) -> Array | None:
    """None for brackets that hold one expression."""
    inner = inside_brackets(group) or []
    if nested := inside_brackets(inner):  # \left( \begin{matrix} … \end{matrix} \right)
        inner = nested
    kinds = {token.kind for _, token in outside_brackets(inner)} & SEPARATORS
    if not kinds:
        return None
    if kinds & {"&", "row"}:
        rows = [split_at(row, "&") for row in split_at(inner, "row") if row]
    elif ";" in kinds:
        rows = _matlab_rows([row for row in split_at(inner, ";") if row])
    else:
        items = split_at(inner, ",")
        rows = [split_at(inside_brackets(item) or item, ",") for item in items]
        rows = rows if any(len(row) > 1 for row in rows) else [[item] for item in items]
    if not rows or not all(entry for row in rows for entry in row):
        raise source.error("an entry is missing here", group[0], group[-1])
    if len({len(row) for row in rows}) > 1:
        raise source.error("these rows are not all of one length", group[0], group[-1])
    if len(rows) == 1:
        rows = [[entry] for entry in rows[0]]
    return Array(rows, group[0].start, group[-1].end)


def _matlab_rows(rows: list[list[Token]]) -> list[list[Entry]]:
    """Spaces part the entries only if that makes a square, so [a x; b y] is a matrix."""
    by_commas, by_spaces = [split_at(row, ",") for row in rows], list(map(_at_spaces, rows))
    is_square = all(len(row) == len(rows) for row in by_spaces)
    return by_spaces if is_square and all(len(row) == 1 for row in by_commas) else by_commas


def _at_spaces(row: list[Token]) -> list[Entry]:
    cuts = []
    for index, token in outside_brackets(row):
        is_sign = token.kind in ("+", "-") and index + 1 < len(row) and row[index + 1].gap == TIGHT
        begins = token.gap != TIGHT and (is_sign or token.kind not in OPERATORS)
        if index and begins and row[index - 1].kind not in OPERATORS:
            cuts.append(index)
    return [row[a:b] for a, b in pairwise([0, *cuts, len(row)])]
