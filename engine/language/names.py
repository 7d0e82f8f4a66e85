"""The one canonical spelling of a name, and how it is shown."""

import re
import unicodedata

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip(_SMALL.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
GREEK |= {name.title(): GREEK[name].upper() for name in _SMALL.split()}
_SPELLED = str.maketrans({letter: name for name, letter in GREEK.items()} | {"ς": "sigma"})
_LATEX_LACKS = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
# A name has one shape, however it was typed. LaTeX's plain \phi and \epsilon are the other ones,
# and a bare l would be taken for 1 or I.
_SHOWN = GREEK | {"l": "ℓ"}
_LATEX_SHAPES = {"phi": r"\varphi", "epsilon": r"\varepsilon"}

SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ₐₑₒₓₕₖₗₘₙₚₛₜᵢⱼᵣᵤᵥᵦᵧᵨᵩᵪ"
_LOWERED = str.maketrans("0123456789", SUBSCRIPTS[:10])
_PRIMES = str.maketrans({"’": "'", "‘": "'", "′": "'", "´": "'", "ʼ": "'", "″": "''", "‴": "'''"})
_ANY_GREEK = "|".join(sorted(GREEK, key=len, reverse=True))
_SUBSCRIPT_RUN = re.compile(f"[{SUBSCRIPTS}]+")
_MATHEMATICA = re.compile(r"\\\[(Capital|Curly|Script)?([A-Za-z]+)\]")
_FONT = re.compile(r"\\(?:text(?:rm|it)?|math(?:rm|it)|rm)(?![a-zA-Z])|\\var(?=[a-z])")
_UNDERSCORE_BEFORE_DIGITS = re.compile(r"(?<=[^\W\d_])_(?=\d)")
_PARTS = re.compile(r"(.[^\d_]*)(\d*)_?(.*)", re.DOTALL)
_ONE_LETTER = re.compile(rf"(?:{_ANY_GREEK}|[^\W\d_])\d*")


def canonical(name: str) -> str:
    r"""`α`, `\alpha` and `\[Alpha]` are `alpha`; `x_1`, `x₁` and `x_{1}` are `x1`."""
    if name.isascii() and name.isalnum():
        return name
    name = _SUBSCRIPT_RUN.sub(r"_\g<0>", name.strip().translate(_PRIMES))
    name = _MATHEMATICA.sub(_mathematica_letter, unicodedata.normalize("NFKC", name))
    name = _FONT.sub("", name).replace("\\ell", "l").replace("\\ast", "*").replace("\\star", "*")
    name = name.replace("∞", "inf").replace("\\infty", "inf").replace("^", "_").replace("∗", "*")
    name = re.sub(r"[\\{}\s]", "", name).replace(",", "_").translate(_SPELLED)
    return _UNDERSCORE_BEFORE_DIGITS.sub("", name.replace("'", "")) + "'" * name.count("'")


def _mathematica_letter(match: re.Match[str]) -> str:
    return match[2] if match[1] == "Capital" else match[2].lower()


def first_letter(name: str) -> str:
    """The letter, Latin or Greek, that a canonical name starts with, and the digits after it."""
    match = _ONE_LETTER.match(name)
    return match[0] if match else ""


def is_letter(name: str) -> bool:
    """Whether the name is one letter, with or without a subscript."""
    stem = name.partition("_")[0]
    return first_letter(stem) == stem


def _parts(name: str) -> tuple[str, str, int]:
    """The stem, the subscript and the number of primes."""
    bare = name.rstrip("'")
    match = _PARTS.fullmatch(bare)
    stem, digits, rest = match.groups() if match else (bare, "", "")
    if digits and rest and "_" not in bare:
        return bare, "", len(name) - len(bare)
    return stem, ",".join(filter(None, [digits, rest])), len(name) - len(bare)


def display_name(name: str) -> str:
    """The name in plain Unicode: θ, x₁, x′."""
    stem, subscript, primes = _parts(name)
    if subscript.isdecimal():
        subscript = subscript.translate(_LOWERED)
    elif subscript:
        subscript = "_" + GREEK.get(subscript, subscript).replace(",", "_")
    return _SHOWN.get(stem, stem) + subscript + ("′" * primes if primes != 2 else "″")


def latex_name(name: str) -> str:
    """The name as LaTeX that ziamath and Matplotlib can both set."""
    stem, subscript, primes = _parts(name)
    lowered = f"_{{{_latex_word(subscript)}}}" if subscript else ""
    letter = r"\ell" if stem == "l" else _latex_word(stem)
    return letter + lowered + ("^{" + r"\prime" * primes + "}" if primes else "")


def _latex_word(word: str) -> str:
    if word in GREEK:
        return _LATEX_LACKS.get(GREEK[word]) or _LATEX_SHAPES.get(word, "\\" + word)
    safe = re.sub(r"[^\w*,+-]", "", word).replace("_", ",")
    return safe if len(safe) == 1 or safe.isdecimal() else rf"\mathrm{{{safe}}}"
