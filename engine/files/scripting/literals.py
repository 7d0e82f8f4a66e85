"""Words, numbers and tables as Python source."""

from collections.abc import Iterable
from textwrap import fill, indent


def numbers(values: Iterable[float], digits: int | None = None) -> str:
    """A list. Without `digits` it is exact."""
    texts = (repr(float(f"{value:.{digits}g}" if digits else value)) for value in values)
    return f"[{', '.join(texts)}]"


def wrapped(source: str) -> str:
    """Brackets that hold no text, broken into lines."""
    return fill(source, 88, subsequent_indent="  ", break_on_hyphens=False)


def literal(words: str) -> str:
    text = repr("".join(c if c.isprintable() or c == "\n" else " " for c in words))
    return text if '"' in text else f'"{text[1:-1]}"'


def table(comment: str, name: str, rows: Iterable[str]) -> str:
    lines = (indent(f"{row},", "    ") for row in rows)
    return "\n".join([f"# {comment}", f"{name} = [", *lines, "]"])


def function(head: str, body: Iterable[str]) -> str:
    return f"def {head}:\n" + indent("\n".join(body), "    ")
