"""Look-alike characters mapped to plain ones, one for one, so that positions hold."""

import unicodedata

from phaseplane.engine.language.names import SUBSCRIPTS

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᵏᵐⁿᵖʳᵗˣʸᶻ"
FRACTIONS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"

_ALIKE = {
    "-": "−–—‐‑‒﹣",
    "*": "×·⋅∙•∗✕⨯",
    "/": "÷∕⁄",
    "'": "’‘′´ʹʼ`˙",
    '"': "″”“ʺ¨",
    "^": "ˆ",
    "|": "∣│",
    "(": "〖",
    ")": "〗",
    "≤": "⩽≦",
    "≥": "⩾≧",
    "=": "≔≡",
    "Δ": "∆",
    "\n": "\r\v\f\x85\u2028\u2029",
    " ": "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\u2061\u2062\u00ad\u20d7",
    "\t": "\u2003",
}


class _Plain(dict[int, str]):
    def __missing__(self, code: int) -> str:
        same = unicodedata.normalize("NFKC", chr(code))
        return self.get(ord(same), same) if len(same) == 1 else chr(code)


_PLAIN = _Plain({ord(odd): plain for plain, odds in _ALIKE.items() for odd in odds})
_PLAIN.update({ord(c): c for c in SUPERSCRIPTS + SUBSCRIPTS + "".join(map(chr, range(32, 127)))})


def plain(text: str) -> str:
    """A text of the same length, with one kind of minus, prime, space and line end."""
    return text.replace("\r\n", " \n").translate(_PLAIN)
