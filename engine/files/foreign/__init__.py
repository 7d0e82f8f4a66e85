"""Other programs' files, turned into the model language. Nothing in them is ever executed."""

from phaseplane.engine.basics import InputError
from phaseplane.engine.files.foreign.draft import Converted
from phaseplane.engine.files.foreign.pplane import convert_systems
from phaseplane.engine.files.foreign.xpp import convert_ode
from phaseplane.engine.language.errors import MAX_TEXT_BYTES

__all__ = ["Converted", "convert"]


def convert(text: str, suffix: str) -> tuple[Converted, ...]:
    """The models in a file's text: one, or several for a gallery. Raises InputError."""
    if len(text) > MAX_TEXT_BYTES:
        raise InputError("the file is longer than the limit of 1 MB")
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").translate(_PLAIN)
    lines = [line.strip() for line in text.split("\n")]
    return (convert_ode(lines),) if suffix.lower() == ".ode" else convert_systems(lines)


# What editors and word processors put for line ends, spaces, primes and minus signs.
_PLAIN = str.maketrans("\r\t\xa0\u202f\x1a’‘′−", "\n    '''-")
