"""Every way to write a derivative, reduced to one name token with an order."""

import re
from collections.abc import Callable, Container
from dataclasses import replace

from phaseplane.engine.language.differentials import divide_differentials
from phaseplane.engine.language.errors import Source
from phaseplane.engine.language.names import is_letter
from phaseplane.engine.language.statements import Statement
from phaseplane.engine.language.tokens import BRACKETS, CLOSERS, Token

# Patterns are matched on a string with one character for each token.
_SHAPES = {"name": "n", "number": "1", "frac": "F", "over": "/", "partial": "d", "dot": "."}
_SHAPES |= {"[": "(", "]": ")", **{kind: kind for kind in "(){}/^,"}}
_POWER = r"(?:\^(?:1|[({]1[)}]))?"
_NAME = r"[nwd]"
_TOP = rf"(?P<top>(?:w|d{_POWER}{_NAME})(?:\({_NAME}\))?|d\({_NAME}\)|d{_POWER})"
_BOTTOM = rf"(?P<bottom>(?:w|d{_NAME}){_POWER})"
_OPERAND = rf"(?P<operand>{_NAME}|[({{]{_NAME}(?:\({_NAME}\))?[)}}])"
_LEIBNIZ = [
    re.compile(rf"F\{{{_TOP}\}}\{{{_BOTTOM}\}}"),
    re.compile(rf"[({{]{_TOP}/{_BOTTOM}[)}}](?<=[)}}])(?={_NAME}|[({{])"),
    re.compile(rf"\({_TOP}\)/\({_BOTTOM}\)"),
    re.compile(rf"\({_TOP}\)/{_BOTTOM}"),
    re.compile(rf"{_TOP}/\({_BOTTOM}\)"),
    re.compile(rf"{_TOP}/{_BOTTOM}"),
]
_AFTER_OPERATOR = re.compile(_OPERAND)
_DOT = re.compile(rf"\.(?:{_NAME}|\{{{_NAME}\}}|\{{\{{{_NAME}\}}\}})")
_CALL = re.compile(rf"n\({_NAME}(?:\({_NAME}\))?(?:,{_NAME}(?:,1)?)?\)")
_BRACKETED_ORDER = re.compile(rf"{_NAME}\^\{{\(1\)\}}")
_RUN_TOGETHER = re.compile(r"d([2-9]?)([^\W\d_].{0,40}?)_?d(t|x|tau)\1")
_OVER_DT = [
    re.compile(r"\^ (?:\d|[({] \d [)}]) \w+ / d(?:t|x|tau)\b"),
    re.compile(r"/ d(?:t|x|tau)\b"),
]
_LOOSE = re.compile(r"d([^\W\d_].*)|(.+?)_?(d?dot|prime)")

Found = tuple[int, Token] | None  # the index after the notation, and the token that it becomes


def mark_derivatives(statements: list[Statement], source: Source) -> None:
    """Rewrite the statements in place."""
    assigned = {s.left[0].text for s in statements if _assigns(s)}
    declared = assigned | {s.left[0].text for s in statements if s.left[0].order}
    for statement in statements:
        statement.left = _Side(statement.left, (), on_left=True).marked()
        statement.right = _Side(statement.right, declared, on_left=False).marked()
    _mark_words(statements, _run_together)
    if not _has_derivatives(statements):
        divide_differentials(statements, source)
    if not _has_derivatives(statements):
        _mark_words(statements, lambda word: _loose(word) if word in assigned else None)


def mark_expression(tokens: list[Token], declared: Container[str]) -> list[Token]:
    return _Side(tokens, declared, on_left=False).marked()


def _has_derivatives(statements: list[Statement]) -> bool:
    return any(token.order for s in statements for token in (*s.left, *s.right))


def _assigns(statement: Statement) -> bool:
    return len(statement.left) == 1 and not statement.left[0].order and bool(statement.right)


def _run_together(word: str) -> tuple[str, int, str] | None:
    """dxdt, dx_dt, d2xdt2."""
    match = _RUN_TOGETHER.fullmatch(word)
    return (match[2], int(match[1] or 1), match[3]) if match else None


def _loose(word: str) -> tuple[str, int, str] | None:
    """dx and xdot, as programs name a rate. They count only where nothing else is a rate."""
    match = _LOOSE.fullmatch(word[:60])
    if not match or not (match[2] or is_letter(match[1])) or word == "dt":
        return None
    return match[1] or match[2], 2 if match[3] == "ddot" else 1, ""


def _mark_words(
    statements: list[Statement], read: Callable[[str], tuple[str, int, str] | None]
) -> None:
    # Beside v' = dvdt, the word dvdt is the user's own name.
    taken = {(t.text, t.order) for s in statements for t in s.left if t.order}
    on_left = {t.text for s in statements for t in s.left if t.kind == "name" and not t.order}
    readings = {word: found for word in on_left if (found := read(word)) and found[:2] not in taken}
    if not readings:
        return
    for statement in statements:
        for token in (*statement.left, *statement.right):
            if token.kind == "name" and not token.order and token.text in readings:
                token.text, token.order, token.against = readings[token.text]
                token.whole = True


def _without_coefficients(tokens: list[Token], declared: Container[str]) -> list[Token]:
    """The tokens with the C of CdV/dt, and the m of md²x/dt², set apart."""
    result: list[Token] = []
    for index, token in enumerate(tokens):
        coefficient, d, rest = token.text.partition("d")
        if token.kind == "name" and coefficient and d and token.text not in declared:
            ahead = " ".join(t.text for t in tokens[index + 1 : index + 8])
            if is_letter(rest) and _OVER_DT[bool(rest)].match(ahead):
                result.append(replace(token, text=coefficient))
                token = replace(token, text=d + rest)
        result.append(token)
    return result


def _shape(token: Token) -> str:
    if token.kind == "name" and token.text[0] == "d" and not token.order:
        return "d" if token.text == "d" else "w"
    return _SHAPES.get(token.kind, "?")


class _Side:
    def __init__(self, tokens: list[Token], declared: Container[str], on_left: bool) -> None:
        self.tokens = _without_coefficients(tokens, declared)
        self.shape = "".join(map(_shape, self.tokens))
        self.declared = declared
        self.on_left = on_left

    def marked(self) -> list[Token]:
        if not re.search(r"[dw.]", self.shape) and not (self.on_left and len(self.shape) > 3):
            return self.tokens
        result, index = [], 0
        while index < len(self.tokens):
            found = self._leibniz(index) or self._dot(index) or self._on_left_only(index)
            index, token = found or (index + 1, self.tokens[index])
            result.append(token)
        return result

    def _found(self, first: int, stop: int, name: str, order: int, against: str = "") -> Found:
        head, end = self.tokens[first], self.tokens[stop - 1].end
        token = replace(head, kind="name", text=name, end=end, order=order, against=against)
        token.whole = True
        return stop, token

    def _words(self, first: int, stop: int) -> list[Token]:
        return [t for t in self.tokens[first:stop] if t.kind in ("name", "partial")]

    def _order(self, first: int, stop: int) -> int:
        digits = [t.text for t in self.tokens[first:stop] if t.kind == "number"] or ["1"]
        return int(digits[0]) if digits[0].isdigit() and len(digits[0]) < 4 else 0

    def _after_d(self, first: int, stop: int) -> str:
        words = self._words(first, stop)
        if self.shape[first] == "w":
            return words[0].text[1:]
        return words[1].text if len(words) > 1 else ""

    def _leibniz(self, index: int) -> Found:
        if self.shape[index] not in "F({dw":
            return None
        match = next(filter(None, (form.match(self.shape, index) for form in _LEIBNIZ)), None)
        if not match:
            return None
        name, against = self._after_d(*match.span("top")), self._after_d(*match.span("bottom"))
        order, stop = self._order(*match.span("top")), match.end()
        bottom_order = self._order(*match.span("bottom"))
        if name[:1] in tuple("23456789") and against.endswith(name[0]):  # d2x/dt2, from a PDF
            name, against, order, bottom_order = name[1:], against[:-1], int(name[0]), int(name[0])
        elif bottom_order != order == 1 and match.end("bottom") == stop:  # the power is not ours
            return None
        if not name and (operand := _AFTER_OPERATOR.match(self.shape, stop)):
            inner, stop = self._words(*operand.span())[0], operand.end()
            name, order, bottom_order = inner.text, order + inner.order, bottom_order + inner.order
        elif self.shape[match.start("top")] == "d" and name:
            primes = self._words(*match.span("top"))[1].order
            order, bottom_order = order + primes, bottom_order + primes
        sound = name[:1].isalpha() and against[:1].isalpha() and order == bottom_order > 0
        top = self.tokens[match.start("top")].text
        if not sound or (top != "d" and top in self.declared):
            return None
        if not (is_letter(against) or against == "time"):
            return None
        if self.shape[index] in "({" and not self._balanced(index, stop):
            return None
        return self._found(index, stop, name, order, against)

    def _balanced(self, first: int, stop: int) -> bool:
        """False for the brackets of a call, which must stay: sin(dx/dt) y."""
        kinds = [token.kind for token in self.tokens[first:stop]]
        called = first > 0 and self.tokens[first - 1].kind in ("name", "frac", "root", "}")
        encloses = "/" not in kinds[: next(i for i, k in enumerate(kinds) if k in CLOSERS)]
        return kinds[0] in BRACKETS and (encloses or not called)

    def _dot(self, index: int) -> Found:
        if not (match := _DOT.match(self.shape, index)):
            return None
        name = self._words(*match.span())[0]
        order = name.order + self.tokens[index].text.count("d")
        return self._found(index, match.end(), name.text, order)

    def _on_left_only(self, index: int) -> Found:
        """diff(y, t, 2) and y^{(4)}, which mean something else in an expression."""
        if not self.on_left:
            return None
        head = self.tokens[index]
        if match := _BRACKETED_ORDER.match(self.shape, index):
            order = self._order(*match.span())
            return self._found(index, match.end(), head.text, order) if order else None
        shape = "n" + self.shape[index + 1 : index + 12]
        if head.text == "diff" and (match := _CALL.match(shape)):
            stop = index + match.end()
            _, name, *against = [word.text for word in self._words(index, stop)]
            order = self._order(index, stop)
            return self._found(index, stop, name, order, "".join(against[-1:])) if order else None
        return None
