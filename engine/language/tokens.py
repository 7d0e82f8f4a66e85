"""Text to tokens that keep their place. LaTeX's layout commands leave no trace here."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass

from phaseplane.engine.language.characters import FRACTIONS, SUPERSCRIPTS, plain
from phaseplane.engine.language.errors import (
    MAX_NESTING,
    MAX_OPERATIONS,
    MAX_TEXT_BYTES,
    TOO_DEEP,
    TOO_MANY_OPERATIONS,
    Source,
)
from phaseplane.engine.language.functions import SPELLINGS
from phaseplane.engine.language.names import GREEK, SUBSCRIPTS, canonical

TIGHT, SPACED, WIDE = range(3)
BRACKETS = {"(": ")", "[": "]", "{": "}"}
CLOSERS = frozenset(BRACKETS.values())
COMPARISONS = frozenset(["<", "<=", ">", ">=", "==", "!=", "="])
OPERATORS = frozenset(["+", "-", "*", "/", "^", "and", "or", *COMPARISONS])


@dataclass(slots=True)
class Token:
    """`kind` is "name", "number", "comment", "bad" and so on, or the operator itself."""

    kind: str
    text: str  # a name is in its canonical spelling
    start: int
    end: int
    gap: int = TIGHT  # the space before it
    order: int = 0  # how many times a name is differentiated
    against: str = ""  # what stands under the d
    whole: bool = False  # the derivative is of the whole name, which a prime leaves open

    @property
    def primed(self) -> str:
        return self.text + "'" * self.order


_LETTER = rf"[^\W\d_{SUPERSCRIPTS}{SUBSCRIPTS}{FRACTIONS}]"
_MARKS = "\u0300-\u036f\u20db"
_GREEK_COMMAND = rf"\\(?:var)?(?:{'|'.join(GREEK)}|ell)"
_MATHEMATICA_LETTER = r"\\\[(?:[A-Z][a-z]{1,9}|(?:Capital|Curly|Script)[A-Z][a-z]*)\]"
_ONE_LETTER = rf"(?:{_LETTER}|{_GREEK_COMMAND})"
_IN_BRACES = r"\{(?:[^{}\n]|\{[^{}\n]{0,40}\}){1,60}\}"
_SUBSCRIPT = (
    rf"(?:\ ?_\ ?(?:{_IN_BRACES}|\\(?:text|mathrm){_IN_BRACES}|\\[a-zA-Z]+)|_[*∞]"
    rf"|[{SUBSCRIPTS}]+|\^(?:\*(?![*\d])|\{{\*\}}|\\ast|\\star|\{{\\ast\}}|\{{\\star\}}))"
)
_RUN = rf"(?:{_LETTER}|[\d{_MARKS}]|_(?=[^\W{SUPERSCRIPTS}]))*+"
_TOKEN = re.compile(
    rf"""(?P<space>[ \t]++)
    |(?P<module>(?:numpy|np|math|Math|sympy|sp|jnp)\.(?=[A-Za-z]))
    |(?P<name>(?:{_LETTER}|{_GREEK_COMMAND}|{_MATHEMATICA_LETTER}){_RUN}{_SUBSCRIPT}?)
    |(?P<number>(?:[0-9]++(?:\.(?!\.\.)[0-9]*+)?|\.[0-9]++)(?:(?:[eE]|\*\^)[-+]?[0-9]++)?)
    |(?P<comment>\#[^\n]*)
    |(?P<percent>%|//)
    |(?P<goes_on>(?:\.\.\.|…|\\)[ \t]*\n)
    |(?P<prime>['"‴]|\^?\\prime|\^\{{(?:\ ?\\prime\ ?|')+\}})
    |(?P<subscript>{_SUBSCRIPT}|_[^\W_]+)
    |(?P<raised>[{SUPERSCRIPTS}]+)
    |(?P<fraction>[{FRACTIONS}])
    |(?P<row>\\\\(?:\[[-\d.\ ]+[a-z]{{2}}\])?|\\cr\b|\\newline\b)
    |(?P<begin>\\begin\ ?\{{(?:(?:array|alignat|alignedat)\*?\}}\ ?\{{[^{{}}\n]{{0,40}}
        |[a-zA-Z*]+)\}})
    |(?P<end>\\end\ ?\{{[a-zA-Z*]+\}})
    |(?P<layout>\\(?:tag\*?|label|hspace\*?)\ ?{_IN_BRACES}|\\(?:left|right)\.
        |\\[,;:!\ ()\[\]]|\$|~(?!=)|°\ ?[CF]\b|[℃℉])
    |(?P<font>\\(?:text(?:rm|it|bf)?|math(?:rm|it|bf|sf|cal)|operatorname|mbox|boldsymbol)\ ?\{{
        |\\(?:vec|bm)\ ?\{{|\{{\\(?:rm|bf)\b)
    |(?P<accent>\\(?:bar|hat|tilde|overline)
        (?:\ ?\{{{_ONE_LETTER}\}}|\ {_ONE_LETTER}|{_GREEK_COMMAND}))
    |(?P<command>\\(?:[a-zA-Z]+|[{{}}]))
    |(?P<ampersand>&&?)
    |(?P<symbol>\{{,\}}|\.?\*\*|\.[*/^]|[<>=!~:]=|.|\n)""",
    re.VERBOSE,
)
_SYMBOLS = {
    **{s: s for s in [*"+-*/^()[]{}|,;.<>=√∛\n", "<=", ">=", "==", "!="]},
    ".*": "*",
    "./": "/",
    ".^": "^",
    "**": "^",
    ".**": "^",
    ":=": "=",
    "~=": "!=",
    "{,}": ",",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "∧": "and",
    "∨": "or",
    "∈": "in",
    "!": "not",
    "¬": "not",
    "∂": "partial",
    "≈": "=",
}
_COMMANDS = {
    command: kind
    for kind, commands in {
        "*": "cdot times ast",
        "/": "div",
        "<": "lt",
        ">": "gt",
        "<=": "le leq leqslant",
        ">=": "ge geq geqslant",
        "!=": "ne neq",
        "=": "coloneqq equiv approx",
        "and": "land wedge",
        "or": "lor vee",
        "not": "neg lnot",
        "in": "in",
        "|": "vert lvert rvert mid",
        "{": "{ lbrace",
        "}": "} rbrace",
        "[": "lbrack",
        "]": "rbrack",
        ")": "rfloor rceil",
        "frac": "frac dfrac tfrac cfrac",
        "over": "over",
        "root": "sqrt",
        "partial": "partial",
        "dot": "dot ddot dddot",
        "": "left right big Big bigg Bigg bigl bigr Bigl Bigr biggl biggr Biggl Biggr displaystyle "
        "textstyle nonumber notag rm it limits mathbf mathrm vec",
    }.items()
    for command in commands.split()
}
_MATRIX = re.compile(r"\{[pb]matrix")
_LONGEST_MATRIX = 20_000  # characters that are looked through for a sign of equations
_PROSE = re.compile(r" *+(?:$|[\n%]|[^\W\d])")
_AFTER_PI = re.compile(rf"{_LETTER}{{0,20}}?π(?={_LETTER})")
_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3}
# Two dots on a, o or u in the middle of a word are an umlaut.
_DOTTED = re.compile(r"(?![aouAOU]\u0308[a-z])(.)([\u0307\u0308\u20db]+)((?:\d+|_.*|[₀-₉]+)?)")


def scan(text: str) -> list[Token]:
    """Every token, comments included. What cannot be read is a token of the kind "bad"."""
    return list(_Scanner(text).run())


def tokenize(source: Source) -> list[Token]:
    """The tokens that carry meaning."""
    text = source.text
    if len(text) > MAX_TEXT_BYTES or len(text.encode(errors="replace")) > MAX_TEXT_BYTES:
        raise source.error_at("the text is longer than the limit of 1 MB", 0, 0)
    tokens, operations, depth = [], 0, 0
    for token in _Scanner(text).run():
        depth += (token.kind in BRACKETS) - (token.kind in CLOSERS)
        if depth > MAX_NESTING:
            raise source.error(TOO_DEEP, token)
        # Signs and the bar of dx/dt are not operations, so this early count has a margin.
        operations += token.kind in OPERATORS and token.kind != "="
        if operations > 2 * MAX_OPERATIONS:
            raise source.error(TOO_MANY_OPERATIONS, token)
        if token.kind == "bad":
            raise source.error(_complaint(token, source), token)
        if token.kind != "comment":
            tokens.append(token)
        elif token.text == "doubtful":
            source.note(f"{source.quote(token)} is read as a comment; mod(a, b) is a remainder.")
    return tokens


def _complaint(token: Token, source: Source) -> str:
    if token.text == "%":
        return "“%” is not an operator; write 5% as 0.05, and a remainder as mod(a, b)"
    if token.text == "°":
        return "write an angle in radians, as 30 pi/180, and a temperature without “°”"
    if token.text == "'":
        return "a prime must stand straight after a variable's name, as in x'"
    if token.text.startswith("\\") and len(token.text) > 1:
        return f"the LaTeX command {source.quote(token)} has no meaning in a model"
    if token.text.startswith("_"):
        return "a name must start with a letter, and “_” must be followed by a subscript"
    return f"{source.quote(token)} has no meaning in a model"


class _Scanner:
    """Each group of `_TOKEN` is handled by the method of its name."""

    def __init__(self, text: str) -> None:
        self.text = plain(text)
        self.tokens: list[Token] = []
        self.start = self.end = 0
        self.gap = TIGHT
        self.braces: list[bool] = []  # for each open brace, whether it only chose a font
        self.environments: list[bool] = []  # for each open one, whether it is a value in cells
        self.in_cells = 0

    def run(self) -> Iterator[Token]:
        while match := _TOKEN.match(self.text, self.end):
            self.start, self.end = match.span()
            getattr(self, f"_{match.lastgroup}")(match[0])
            # The last few are held back, since a prime or a subscript may still change them.
            if len(self.tokens) > 1000:
                yield from self.tokens[:-4]
                del self.tokens[:-4]
        yield from self.tokens

    def _add(self, kind: str, text: str = "") -> Token:
        token = Token(kind, text or kind, self.start, self.end, self.gap)
        self.tokens.append(token)
        self.gap = TIGHT
        return token

    def _last_kind(self) -> str:
        return self.tokens[-1].kind if self.tokens else "\n"

    def _space(self, text: str) -> None:
        self.gap = max(self.gap, SPACED if text == " " else WIDE)

    def _layout(self, _: str) -> None:
        self._space(" ")

    _goes_on = _layout

    def _module(self, _: str) -> None:
        if re.match(r"[eE]\b", self.text[self.end : self.end + 2]):
            self.end += 1
            self._add("euler")

    def _name(self, text: str) -> None:
        if "π" in text[:-1] and (product := _AFTER_PI.match(text)):
            text, self.end = product[0], self.start + product.end()
        if not text.isascii():
            text = unicodedata.normalize("NFD", text)
            while dotted := _DOTTED.search(text, 0, 200):
                if dotted.start():
                    self._add("name", canonical(text[: dotted.start()]))
                token = self._add("name", canonical(dotted[1] + dotted[3]))
                token.order, token.whole = sum(map(_DOTS.__getitem__, dotted[2])), True
                text = text[dotted.end() :] if len(text) < 200 else "_"
        if text:
            self._add("name" if text[0].isalpha() or text[0] == "\\" else "bad", canonical(text))
        # Mathematica marks a function's arguments: f[u_] := …
        if self.text[self.end : self.end + 2] in ("_]", "_,"):
            self.end += 1

    def _number(self, text: str) -> None:
        self._add("number", text.replace("*^", "e"))

    def _comment(self, _: str) -> None:
        self._add("comment")

    def _percent(self, text: str) -> None:
        """MATLAB's and LaTeX's comment, unless it looks like a percentage or a remainder."""
        sure = self._last_kind() in ("\n", ";", ",")
        if not sure and not (self.gap and text == "%" and _PROSE.match(self.text, self.end)):
            self._add("bad", text)
            return
        line_end = self.text.find("\n", self.end)
        self.end = line_end if line_end >= 0 else len(self.text)
        one_word = len(self.text[self.start + 1 : self.end].split()) == 1
        self._add("comment", "doubtful" if one_word and not sure else "")

    def _accent(self, text: str) -> None:
        r"""\bar{g} is the name g_bar."""
        accent, _, letter = text[1:].replace("{", " ").replace("\\", " ").partition(" ")
        self._add("name", f"{canonical(letter)}_{accent.replace('overline', 'bar')}")

    def _prime(self, text: str) -> None:
        names = self.tokens[-1:] if self._last_kind() == "name" else self._last_list()
        if not names:
            self._add("bad", "'")
            return
        for name in names:
            name.order += {'"': 2, "‴": 3}.get(text) or text.count("'") + text.count("prime")
        self.tokens[-1].end, self.gap = self.end, TIGHT

    def _last_list(self) -> list[Token]:
        """The names of the (x, y) that has just closed, if one has."""
        names, closed = [], self._last_kind() in CLOSERS
        for token in reversed(self.tokens if closed else []):
            if token.kind == "name":
                names.append(token)
            elif token.kind not in (",", ";", "row") and (names or token.kind not in CLOSERS):
                return names if token.kind in BRACKETS and len(names) > 1 else []
        return []

    def _subscript(self, text: str) -> None:
        """One that is parted from its letter: x'_1, \\dot{x}_1, \\log_2."""
        names = [t for t in self.tokens[-3:] if t.kind != "}"]
        if names and names[-1].kind == "name" and len(names[-1].text) < 200:
            names[-1].text = canonical(names[-1].text + text)
            self.tokens[-1].end = self.end
        else:
            self._add("bad", "_")

    def _raised(self, text: str) -> None:
        self._add("^")
        self._add("(")
        for token in scan(unicodedata.normalize("NFKC", text)):
            self._add(token.kind, token.text)
        self._add(")")

    def _fraction(self, text: str) -> None:
        if self._last_kind() == "number":
            self._add("bad", text)
            return
        top, bottom = unicodedata.normalize("NFKC", text).split("⁄")
        for kind, part in (("(", ""), ("number", top), ("/", ""), ("number", bottom), (")", "")):
            self._add(kind, part)

    def _row(self, _: str) -> None:
        self._add("row" if self.in_cells else "\n", "\\\\")

    def _begin(self, text: str) -> None:
        before = [token.kind for token in self.tokens[-4:] if token.kind != "{"]
        piecewise = "cases" in text and bool(before) and before[-1] not in ("\n", ";", ",", ".")
        self.environments.append(piecewise or self._opens_matrix(text))
        if piecewise:
            self._add("cases")
        if self.environments[-1]:
            self.in_cells += 1
            self._add("(")

    def _opens_matrix(self, text: str) -> bool:
        """False where the environment only lines up equations."""
        if not (_MATRIX.search(text) or self._last_kind() in ("(", "[")):
            return False
        end = self.text.find("\\end", self.end, self.end + _LONGEST_MATRIX)
        return end >= 0 and self.text.find("=", self.end, end) < 0

    def _end(self, _: str) -> None:
        has_cells = bool(self.environments) and self.environments.pop()
        self.in_cells -= has_cells
        self._add(")" if has_cells else "\n")

    def _font(self, _: str) -> None:
        self.braces.append(True)

    def _command(self, text: str) -> None:
        command = text[1:]
        if command in ("quad", "qquad"):
            self.gap = WIDE
        elif command in ("lfloor", "lceil"):
            self._add("name", command[1:])
            self._add("(")
        elif command in _COMMANDS:
            if _COMMANDS[command]:
                self._add(_COMMANDS[command], command if "dot" in command else "")
        elif command in SPELLINGS:
            self._add("name", command)
        else:
            self._add("bad", text)

    def _ampersand(self, text: str) -> None:
        aligns = self.text[self.end : self.end + 20].lstrip().startswith("=")
        if self.in_cells and text == "&":
            self._add("&")
        elif aligns or (self.environments and not self.in_cells) or self._last_kind() in "\n=,":
            self.gap = WIDE
        else:
            self._add("and")

    def _symbol(self, text: str) -> None:
        if text == "{":
            self.braces.append(False)
        elif text == "}" and self.braces and self.braces.pop():
            return
        if text in _SYMBOLS:
            self._add(_SYMBOLS[text])
        else:
            self._add("bad", text)
