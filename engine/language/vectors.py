"""A statement about vectors, such as x' = A x + b, written out as one for each component."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from phaseplane.engine.language.arrays import SEPARATORS, Array, Entry, read_array
from phaseplane.engine.language.errors import (
    MAX_OPERATIONS,
    TOO_MANY_OPERATIONS,
    Place,
    Source,
    listed,
    quoted,
)
from phaseplane.engine.language.functions import NEED_A_BRACKET, SPELLINGS, WHOLE_WORD_SPELLINGS
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.statements import (
    Statement,
    is_decimal_comma,
    outside_brackets,
    terms_of,
)
from phaseplane.engine.language.tokens import BRACKETS, COMPARISONS, OPERATORS, SPACED, Token

_FUNCTIONS = (*SPELLINGS, *WHOLE_WORD_SPELLINGS, *NEED_A_BRACKET, "cases")
_MOST_TOKENS = 4 * MAX_OPERATIONS

Piece = list[Token] | Array  # one token, a bracketed group of them, or a vector or matrix


def by_components(statements: list[Statement], source: Source) -> list[Statement]:
    """The same list, if no statement is about vectors."""
    if not any(token.kind in SEPARATORS for s in statements for token in (*s.left, *s.right)):
        return statements
    return _Vectors(statements, source).written_out()


class _Vectors:
    def __init__(self, statements: list[Statement], source: Source) -> None:
        self.statements, self.source, self.spent = statements, source, 0
        self.functions = {s.left[0].text for s in statements if _takes_a_list(s)}
        self.sizes: dict[str, int] = {}  # of the vectors that are known only by name
        self.named: dict[str, Array] = {}
        self.definitions: dict[str, Statement] = {}
        self.used: set[str] = set()
        for statement in statements:
            self._define(statement)

    def written_out(self) -> list[Statement]:
        rest = [s for s in self.statements if self.definitions.get(s.left[0].text) is not s]
        for statement in rest:
            self._find_sizes(statement)
        parts = {id(s): self._components(s) for s in rest if self._is_about_vectors(s)}
        if not parts:
            return self.statements
        parts |= {id(self.definitions[name]): [] for name in self.used}
        result = [part for s in self.statements for part in parts.get(id(s), [s])]
        arrays = {*self.sizes, *self.used}
        for token in (t for s in result for t in (*s.left, *s.right, *s.limits)):
            if token.kind == "name" and token.text in arrays:
                cause = f"{quoted(token.text)} is a vector or a matrix, but a number is needed here"
                raise self.source.error(cause, token)
        for name, size in self.sizes.items():
            components = listed(display_name(f"{name}{k + 1}") for k in range(size))
            self.source.note(f"{quoted(name)} is a vector: its components are {components}.")
        return result

    def _define(self, statement: Statement) -> None:
        """Keep A = [1 2; 3 4] and g(t) = (t, 1)."""
        head, *after = statement.left
        is_name = head.kind == "name" and not head.order and (not after or _is_argument(after))
        if is_name and head.text not in self.named and not (statement.limits or statement.link):
            pieces = self._pieces(statement.right, on_left=False)
            if len(pieces) == 1 and isinstance(pieces[0], Array):
                self.named[head.text], self.definitions[head.text] = pieces[0], statement

    def _pieces(self, tokens: list[Token], on_left: bool) -> list[Piece]:
        starts = [index for index, _ in outside_brackets(tokens)]
        groups = [tokens[a:b] for a, b in pairwise([*starts, len(tokens)])]
        pieces: list[Piece] = []
        for index, group in enumerate(groups):
            after_array = bool(pieces) and isinstance(pieces[-1], Array)
            if after_array and (_is_argument(group) or _is_transposition(groups, index)):
                continue  # the (t) of x(t), and the ^T of (1, 0)^T
            word = groups[index - 1][-1].text if index and not after_array else ""
            is_call = word in self.functions or word.endswith(_FUNCTIONS)
            is_number = on_left and _has_only_decimal_commas(group)
            array = None if is_call or is_number else read_array(group, self.source)
            pieces += [array] if array else self._by_name(group)
        return pieces

    def _by_name(self, group: list[Token]) -> list[Piece]:
        token = group[0]
        if token.kind != "name":
            return [group]
        if token.text in self.sizes:
            names = (f"{token.text}{k + 1}" for k in range(self.sizes[token.text]))
            return [
                Array([[[replace(token, text=name)]] for name in names], token.start, token.end)
            ]
        if token.text in self.named and not token.order:
            self.used.add(token.text)
            return [replace(self.named[token.text], start=token.start, end=token.end)]
        head, rest = token.text[0], token.text[1:]
        if head in self.named and self.named[head].is_matrix and len(rest) == 1:  # Ax
            matrix = replace(token, text=head, order=0)
            return [*self._by_name([matrix]), *self._by_name([replace(token, text=rest)])]
        return [group]

    def _sides(self, statement: Statement) -> Iterator[list[Piece]]:
        yield self._pieces(statement.left, on_left=True)
        yield self._pieces(statement.right, on_left=False)

    def _find_sizes(self, statement: Statement) -> None:
        """A name that follows a matrix is a vector."""
        for side in self._sides(statement):
            factors = [p for p in side if isinstance(p, Array) or p[0].kind != "*"]
            for matrix, after in pairwise(factors):
                name = after[0].text if isinstance(after, list) and after[0].kind == "name" else ""
                if name and isinstance(matrix, Array) and matrix.is_matrix:
                    self.sizes[name] = len(matrix.rows[0])

    def _is_about_vectors(self, statement: Statement) -> bool:
        left, right = self._sides(statement)
        has_matrix = any(isinstance(piece, Array) and piece.is_matrix for piece in right)
        return has_matrix or (bool(right) and any(isinstance(piece, Array) for piece in left))

    def _components(self, statement: Statement) -> list[Statement]:
        if statement.limits or statement.link:
            cause = "a vector takes one “=” and no range; give each component its own"
            raise self.source.error(cause, statement)
        sides = [
            [self._term(term, on_left) for term in terms_of(side) if not _is_zero(term)]
            for side, on_left in ((statement.left, True), (statement.right, False))
        ]
        sizes = sorted({len(term) for side in sides for term in side})
        if len(sizes) != 1:
            cause = f"these vectors do not match: they have {listed(map(str, sizes))} components"
            raise self.source.error(cause, statement)
        right = self._pieces(statement.right, on_left=False)
        is_list = len(right) == 1 and statement.right[0].kind in BRACKETS
        parts = []
        for k in range(sizes[0]):
            left, value = (_sum([term[k] for term in side], statement) for side in sides)
            parts.append(replace(statement, left=left, right=value, part=True, editable=is_list))
        return parts

    def _term(self, tokens: list[Token], on_left: bool) -> list[Entry]:
        """Each component of a product of numbers, perhaps a matrix, and one vector."""
        pieces = self._pieces(tokens, on_left)
        arrays = [(at, piece) for at, piece in enumerate(pieces) if isinstance(piece, Array)]
        shapes = [array.is_matrix for _, array in arrays]
        if shapes not in ([False], [True, False]):
            cause = "each term beside a vector must be one too, or a matrix times a vector"
            raise self.source.error(cause, tokens[0], tokens[-1])
        (first, matrix), (last, vector) = arrays[0], arrays[-1]
        before, between, after = (
            [token for piece in span if isinstance(piece, list) for token in piece]
            for span in (pieces[:first], pieces[first + 1 : last], pieces[last + 1 :])
        )
        divides = before and before[-1].kind in ("/", "^")
        if divides or (after and after[0].kind == "^") or any(t.kind != "*" for t in between):
            cause = "vectors can only be added, and multiplied by numbers and matrices"
            raise self.source.error(cause, tokens[0], tokens[-1])
        entries = self._product(matrix, vector) if matrix.is_matrix else vector.column
        self._spend(len(entries) * len(tokens) + sum(map(len, entries)), vector)
        is_alone = not after and [token.kind for token in before] in ([], ["+"])
        if is_alone and not any(token.kind in COMPARISONS for entry in entries for token in entry):
            return entries
        if before and before[-1].kind not in OPERATORS and not on_left:
            before.append(_made("*", vector))  # or sin t would take the component in
        return [
            [] if _is_zero(entry) else [*before, *_factor(entry, vector), *after]
            for entry in entries
        ]

    def _product(self, matrix: Array, vector: Array) -> list[Entry]:
        if (columns := len(matrix.rows[0])) != len(vector.rows):
            cause = f"this matrix has {columns} columns, but the vector has {len(vector.rows)} rows"
            raise self.source.error(cause, matrix, vector)
        factors = [_factor(entry, vector) for entry in vector.column]
        self._spend(len(matrix.rows) * sum(map(len, factors)), matrix)
        return [
            _sum([_times(*pair, matrix) for pair in zip(row, factors, strict=True)], matrix)
            for row in matrix.rows
        ]

    def _spend(self, tokens: int, place: Place) -> None:
        self.spent += tokens
        if self.spent > _MOST_TOKENS:
            raise self.source.error(TOO_MANY_OPERATIONS, place)


def _takes_a_list(statement: Statement) -> bool:
    """f(u, v) = …"""
    head, *after = statement.left
    return head.kind == "name" and any(token.kind == "," for token in after[2:3])


def _is_argument(group: list[Token]) -> bool:
    return [token.text for token in group] == ["(", "t", ")"]


def _is_transposition(groups: list[list[Token]], index: int) -> bool:
    for pair in (groups[index : index + 2], groups[index - 1 : index + 1]):
        if "".join(token.text for group in pair for token in group) in ("^T", "^{T}"):
            return True
    return False


def _has_only_decimal_commas(group: list[Token]) -> bool:
    places = (index for index, token in enumerate(group) if token.kind in SEPARATORS)
    return all(is_decimal_comma(group, index) for index in places)


def _is_zero(term: Entry) -> bool:
    return [token.text for token in term if token.kind not in ("+", "-")] == ["0"]


def _made(kind: str, place: Place, text: str = "") -> Token:
    return Token(kind, text or kind, place.start, place.end, SPACED)


def _factor(entry: Entry, place: Place) -> Entry:
    is_plain = len(entry) == 1 and entry[0].kind == "name"
    return entry if is_plain else [_made("(", place), *entry, _made(")", place)]


def _times(coefficient: Entry, factor: Entry, place: Place) -> Entry:
    """As it would be written by hand: x and not 1 x, and nothing for 0 x."""
    signs = coefficient[:1] if coefficient[0].kind in ("+", "-") else []
    size = coefficient[len(signs) :]
    if _is_zero(coefficient):
        return []
    if [token.text for token in size] == ["1"]:
        return [*signs, *factor]
    is_simple = len(size) == 1 or all(t.kind in ("number", "/", "frac", "{", "}") for t in size)
    return [
        *(coefficient if is_simple else _factor(coefficient, place)),
        _made("*", place),
        *factor,
    ]


def _sum(terms: list[Entry], place: Place) -> Entry:
    total: Entry = []
    for term in filter(None, terms):
        if total and term[0].kind not in ("+", "-"):
            total.append(_made("+", place))
        total += term
    return total or [_made("number", place, "0")]
