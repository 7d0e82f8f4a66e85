"""Tokens to statements: where one ends and the next begins, and where its equals sign is."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from phaseplane.engine.language.errors import LINE_END, MAX_NESTING, Source
from phaseplane.engine.language.tokens import (
    BRACKETS,
    CLOSERS,
    OPERATORS,
    TIGHT,
    WIDE,
    Token,
    tokenize,
)

_SEPARATORS = frozenset("\n;,.")
_CONNECTIVES = frozenset(["and", "where", "with", "for", "let"])


@dataclass(slots=True)
class Statement:
    """`left = right in limits`. Either of the last two may be missing."""

    left: list[Token]
    right: list[Token]
    limits: list[Token]
    start: int
    end: int
    # In `a = b = 1` each name shares the value; this is the span of its own `a = `.
    link: tuple[int, int] | None = None
    part: bool = False  # one component of a statement about vectors
    editable: bool = True  # `right` is one stretch of the text, and this statement's alone


def read_statements(source: Source) -> list[Statement]:
    return [
        statement
        for line in _joined(_lines(tokenize(source), source), source)
        for part in _side_by_side(_without_label(line, source))
        for statement in _statements_of(part, source)
    ]


def lone_expression(source: Source) -> list[Token]:
    """The tokens of a text that is one expression."""
    lines = _lines(tokenize(source), source)
    if not lines:
        raise source.error_at("there is nothing here", 0, 0)
    if len(lines) > 1:
        raise source.error("only one expression can stand here", lines[1][0], lines[1][-1])
    return lines[0]


def outside_brackets(tokens: list[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens at the top level with their indices, its opening brackets among them."""
    depth = 0
    for index, token in enumerate(tokens):
        if depth == 0:
            yield index, token
        depth += (token.kind in BRACKETS) - (token.kind in CLOSERS)


def split_at(tokens: list[Token], kind: str) -> list[list[Token]]:
    cuts = [index for index, token in outside_brackets(tokens) if token.kind == kind]
    return [tokens[a + 1 : b] for a, b in pairwise([-1, *cuts, len(tokens)])]


def terms_of(tokens: list[Token]) -> list[list[Token]]:
    """The terms of a sum, each with its sign."""
    signs = (i for i, token in outside_brackets(tokens) if token.kind in ("+", "-"))
    cuts = [index for index in signs if index and tokens[index - 1].kind not in OPERATORS]
    return [tokens[a:b] for a, b in pairwise([0, *cuts, len(tokens)]) if a < b]


def inside_brackets(tokens: list[Token]) -> list[Token] | None:
    """What is in the brackets, if the tokens are one bracketed group and no more."""
    if tokens and tokens[0].kind in BRACKETS and len(list(outside_brackets(tokens))) == 1:
        return tokens[1:-1]
    return None


def is_decimal_comma(tokens: list[Token], index: int) -> bool:
    """Whether the token is a comma with digits hard against it on both sides."""
    if not 0 < index < len(tokens) - 1 or tokens[index].kind != ",":
        return False
    before, comma, after = tokens[index - 1 : index + 2]
    return (
        before.kind == after.kind == "number"
        and comma.gap == after.gap == TIGHT
        and before.text.isdigit()
        and after.text[0].isdigit()
    )


def _lines(tokens: list[Token], source: Source) -> list[list[Token]]:
    lines: list[list[Token]] = [[]]
    opened: list[Token] = []
    wrappers = 0  # braces around whole equations, as in {x' = y, y' = -x}
    for index, token in enumerate(tokens):
        line, kind = lines[-1], token.kind
        if kind in BRACKETS:
            opened.append(token)
        elif kind in CLOSERS:
            if kind == "}" and wrappers and not opened:
                wrappers -= 1
                continue
            _close(opened, token, source)
        elif kind in ("=", "==") and opened and _only_wrappers(opened, line):
            wrappers += len(opened)
            del line[: len(opened)]
            opened.clear()
        elif kind == "\n" and (opened or _goes_on(line)):
            continue
        elif kind in _SEPARATORS and not opened and _separates(tokens, index):
            if line:
                lines.append([])
            continue
        line.append(token)
    if opened:
        raise source.error(f"this bracket {source.quote(opened[-1])} is never closed", opened[-1])
    return [line for line in lines if line]


def _goes_on(line: list[Token]) -> bool:
    if not line:
        return False
    last_two = [token.kind for token in line[-2:]]
    return last_two[-1] in OPERATORS or (last_two == ["|", "|"] and line[-2].gap != TIGHT)


def _only_wrappers(opened: list[Token], line: list[Token]) -> bool:
    return all(a is b and a.kind == "{" for a, b in zip(opened, line, strict=False))


def _separates(tokens: list[Token], index: int) -> bool:
    following = tokens[index + 1 : index + 2]
    if tokens[index].kind == "." and following:
        return following[0].gap != TIGHT or following[0].kind in ("\n", "}", ";")
    return not is_decimal_comma(tokens, index)


def _close(opened: list[Token], closer: Token, source: Source) -> None:
    if not opened:
        raise source.error(f"this bracket {source.quote(closer)} was never opened", closer)
    opener = opened.pop()
    if BRACKETS[opener.kind] != closer.kind:
        cause = f"the bracket {source.quote(opener)} is closed by {source.quote(closer)}"
        raise source.error(cause, closer)


def _joined(lines: list[list[Token]], source: Source) -> list[list[Token]]:
    """A line that starts with a sign and is no statement itself continues the one before."""
    joined: list[list[Token]] = []
    for line in lines:
        stated = any(token.kind in ("=", "==", "<", "<=") for _, token in outside_brackets(line))
        if joined and line[0].kind in ("+", "-") and not stated:
            between = source.text[joined[-1][-1].end : line[0].start]
            if not between.lstrip().startswith((",", ";")):
                source.note(f"{source.quote(line[0], line[-1])} continues the line before it.")
                joined[-1] += line
                continue
        joined.append(line)
    return joined


def _is_label(tokens: list[Token]) -> bool:
    kinds = [token.kind for token in tokens]
    lettered = kinds == ["(", "number", "name", ")"] and tokens[2].text in "abcd"
    return lettered or kinds == ["(", "number", ")"]


def _without_label(line: list[Token], source: Source) -> list[Token]:
    """Without the equation's number, which a page sets well apart: x' = y   (2.1)."""
    for size in (3, 4):
        label, rest = line[-size:], line[:-size]
        apart = not rest or (label[0].gap == WIDE and rest[-1].kind not in OPERATORS)
        if not (apart and _is_label(label)):
            label, rest = line[:size], line[size:]
            apart = bool(rest) and rest[0].gap != TIGHT and rest[0].kind not in OPERATORS
        if apart and _is_label(label):
            source.note(f"{source.quote(label[0], label[-1])} is read as an equation's number.")
            return rest
    return line


def _side_by_side(line: list[Token]) -> list[list[Token]]:
    """Statements that only a wide space or a word such as "and" keeps apart."""
    if len(line) > 2 and line[0].text in _CONNECTIVES and line[1].kind == "name":
        line = line[1:]
    parts, begin, stated = [], 0, False
    cut: tuple[int, int] | None = None
    for index, token in outside_brackets(line):
        if token.kind == "=" or _is_in(line, index):
            if cut and (token.kind == "=" or cut[1] == index - 1):
                parts.append(line[begin : cut[0]])
                begin = cut[1]
            stated, cut = True, None
        elif stated and line[index - 1].kind not in OPERATORS and token.kind not in OPERATORS:
            if token.text in _CONNECTIVES:
                cut = (index, index + 1)
            elif token.gap == WIDE and not (cut and cut[1] > cut[0]):
                cut = (index, index)
    return [part for part in (*parts, line[begin:]) if part]


def _is_in(line: list[Token], index: int) -> bool:
    follows = line[index + 1].kind if index + 1 < len(line) else ""
    after_value = index > 0 and line[index - 1].kind not in OPERATORS
    return line[index].text == "in" and follows in BRACKETS and after_value


def _statements_of(line: list[Token], source: Source) -> list[Statement]:
    start, end = line[0].start, line[-1].end
    at = next((i for i, _ in outside_brackets(line) if _is_in(line, i)), len(line))
    body, limits = line[:at], line[at + 1 :]
    top = list(outside_brackets(body))
    signs = [i for i, t in top if t.kind == "="] or [i for i, t in top if t.kind == "=="][:1]
    if not signs:
        return [Statement(body, [], limits, start, end)]
    sides = [body[a + 1 : b] for a, b in pairwise([-1, *signs, len(body)])]
    for position, side in enumerate(sides):
        if not side:
            where = "after" if position else "before"
            sign = body[signs[max(position - 1, 0)]]
            raise source.error(f"something is missing {where} “=”", sign)
    if len(sides) == 2:
        return [Statement(sides[0], sides[1], limits, start, end)]
    if len(sides) > MAX_NESTING:
        raise source.error("too many “=” stand in one statement", body[signs[MAX_NESTING - 1]])
    for index, side in zip(signs, sides[1:-1], strict=False):
        _check_link(body[index], side, source)
    return [
        Statement(side, sides[-1], limits, side[0].start, end, (side[0].start, after[0].start))
        for side, after in pairwise(sides)
    ]


def _check_link(sign: Token, side: list[Token], source: Source) -> None:
    """Only a name can stand between two equals signs, and an unfinished line must not make one."""
    for before, after in pairwise([sign, *side]):
        if before.kind in OPERATORS and LINE_END.search(source.text, before.end, after.start):
            raise source.error(f"something is missing after {source.quote(before)}", before)
    if side[0].kind != "name" or (len(side) > 1 and not inside_brackets(side[1:])):
        cause = "this stands between two “=”; put each statement on a line of its own"
        raise source.error(cause, side[0], side[-1])
