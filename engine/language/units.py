"""Units after a value, as in g = 9.81 m/s². They are left out, and never converted.

Most units are spelled like products, so a text has units only if one of them can be nothing else.
"""

from phaseplane.engine.language.errors import Source, listed
from phaseplane.engine.language.functions import SPELLINGS
from phaseplane.engine.language.names import GREEK
from phaseplane.engine.language.statements import Statement, inside_brackets, outside_brackets
from phaseplane.engine.language.tokens import BRACKETS, CLOSERS, SPACED, Token

_PREFIXED = {
    "m": "k c m mu n",
    "g": "k m mu n",
    "s": "m mu",
    "V": "k m",
    "A": "m mu n p",
    "S": "m mu n",
    "F": "m mu n p",
    "H": "m mu",
    "Omega": "k M",
    "M": "m mu n",
    "L": "m d",
    "l": "m",
    "mol": "m mu",
    "Hz": "k M",
    "N": "k",
    "J": "k",
    "W": "k",
    "Pa": "k",
}
_WORDS = (
    "second sec minute min hour hr day week month year yr metre meter foot ft mile pound lb slug "
    "gram litre liter gallon gal ohm volt farad henry newton radian rad tonne ton cell"
)
_UNITS = frozenset(
    [
        *(prefix + unit for unit, some in _PREFIXED.items() for prefix in ("", *some.split())),
        *(word + ending for word in _WORDS.split() for ending in ("", "s")),
        *["h", "K", "C", "Ns", "Nm", "feet", "mph", "per"],
    ]
)
_MECHANICAL = frozenset("msN")
_WEIGHT = "mg"  # where m and g have values, this is their product as often as not
_LONGEST_RUN = 3  # letters of a word that may be a product


def drop_units(statements: list[Statement], source: Source) -> None:
    """Shorten the values in place."""
    tails = [(statement, tail) for statement in statements if (tail := _tail(statement))]
    if not tails:
        return
    within = {id(token) for _, tail in tails for token in tail}
    tokens = (t for s in statements for t in (*s.left, *s.right, *s.limits) if id(t) not in within)
    names = {token.text for token in tokens if token.kind == "name"}
    runs = (n for n in names if len(n) <= _LONGEST_RUN and n not in SPELLINGS and n not in GREEK)
    known = names.union(*runs)
    if not any(_is_plainly_a_unit(tail, known) for _, tail in tails):
        for statement, tail in tails:
            if len(tail) == 1 and tail[0].text in ("m", "s") and tail[0].gap == SPACED:
                said = source.quote(statement.right[0], tail[0])
                source.note(f"{said} is read as a product, not as a value with a unit.")
        return
    for statement, tail in tails:
        if all(w in names or (w == _WEIGHT and known >= {*w}) for w in _words(tail)):
            cause = f"{source.quote(tail[0], tail[-1])} could be a unit or a factor; "
            raise source.error(cause + "leave a unit out, or put “*” before a factor", *tail[:1])
        statement.right = statement.right[: -len(tail)]
    said = listed(dict.fromkeys(source.quote(tail[0], tail[-1]) for _, tail in tails))
    source.note(f"Units are left out, not converted, so they must fit together: {said}.")


def _tail(statement: Statement) -> list[Token]:
    """What follows the number of a value or an initial value, if it is spelled like a unit."""
    left, right = statement.left, statement.right
    time = inside_brackets(left[1:])
    is_value = len(left) == 1 and not left[0].order
    if not (is_value or (time and all(token.kind != "name" for token in time))):
        return []
    at = next((i for i, token in outside_brackets(right) if token.text in _UNITS), 0)
    if at and right[at - 1].kind == "/":
        at -= 1
    number, tail = right[:at], right[at:]
    if not number or not (number[-1].kind == "number" or number[-1].kind in CLOSERS):
        return []
    is_reciprocal = [token.text for token in number] == ["1"] and tail[0].kind == "/"
    is_number = all(token.kind != "name" or token.text == "pi" for token in number)
    return tail if is_number and not is_reciprocal and _spells_a_unit(tail) else []


def _spells_a_unit(tokens: list[Token]) -> bool:
    in_power = False
    for token in tokens:
        if token.kind == "name":
            fits, in_power = token.text in _UNITS and not (token.order or in_power), False
        elif token.kind in ("-", "number"):
            fits, in_power = in_power, token.kind == "-"
        else:
            fits = token.kind in ("*", "/", "^", *BRACKETS, *CLOSERS)
            in_power |= token.kind == "^"
        if not fits:
            return False
    return tokens[-1].kind in ("name", "number", *CLOSERS)


def _words(tail: list[Token]) -> set[str]:
    return {token.text for token in tail if token.kind == "name"}


def _is_plainly_a_unit(tail: list[Token], known: set[str]) -> bool:
    """Whether it has a word that means nothing else in this text, and is no lone letter."""
    words = _words(tail)
    foreign = [word for word in words if word not in known and not known >= {*word}]
    is_ratio = len(words) > 1 and words <= _MECHANICAL and any(t.kind in "/^" for t in tail)
    return any(len(word) > 1 or is_ratio for word in foreign)
