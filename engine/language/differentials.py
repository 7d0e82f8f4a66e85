"""Equations in differentials, such as M dx + N dy = 0, divided through to give derivatives."""

from dataclasses import replace

from phaseplane.engine.language.errors import Source
from phaseplane.engine.language.names import display_name, is_letter
from phaseplane.engine.language.statements import Statement, terms_of
from phaseplane.engine.language.tokens import CLOSERS, TIGHT, Token

_USUALLY_INDEPENDENT = ("t", "x", "theta")


def divide_differentials(statements: list[Statement], source: Source) -> None:
    """Rewrite the statements in place. Only for a text with no derivative in it."""
    for statement in statements:
        sides = [_with_differentials(side) for side in (statement.left, statement.right)]
        terms = [term for side in sides for term in terms_of(side) if term[-1].text != "0"]
        found = [[token.text for token in term if token.kind == "d"] for term in terms]
        if any(len(names) != 1 for names in found) or len(pair := {n[0] for n in found}) != 2:
            continue
        words = {"d" + name for name in pair}
        others = (other.left for other in statements if other is not statement)
        if any(len(left) == 1 and left[0].text in words for left in others):
            continue  # a program's own dt = 0.01, or its dS in dI = -dS
        by = next((name for name in _USUALLY_INDEPENDENT if name in pair), min(pair))
        statement.left, statement.right = (_divided(side, by) for side in sides)
        top, bottom = (display_name(name) for name in (*pair - {by}, by))
        source.note(f"{source.quote(statement)} is read as an equation for d{top}/d{bottom}.")


def _with_differentials(tokens: list[Token]) -> list[Token]:
    """With the dx of `y dx`, `ydx` and `y d x` as a token of the kind "d"."""
    result: list[Token] = []
    for token in tokens:
        factor, d, letter = token.text.rpartition("d")
        if token.kind != "name":
            result.append(token)
        elif d and letter and is_letter(letter):
            result += [replace(token, text=factor)] * bool(factor)
            result.append(replace(token, kind="d", text=letter, gap=TIGHT))
        elif result and (result[-1].kind, result[-1].text) == ("name", "d"):
            result[-1] = replace(result[-1], kind="d", text=token.text, end=token.end)
        else:
            result.append(token)
    return result


def _divided(tokens: list[Token], by: str) -> list[Token]:
    result: list[Token] = []
    for token in tokens:
        after_factor = bool(result) and result[-1].kind in ("name", "number", "|", *CLOSERS)
        if token.kind != "d":
            result.append(token)
        elif token.text != by:
            # The sign keeps the derivative out of a bare argument, as in cos y dy.
            result += [replace(token, kind="*", text="*")] * after_factor
            result.append(replace(token, kind="name", order=1, against=by, whole=True))
        elif not after_factor:
            result.append(replace(token, kind="number", text="1"))
    return result
