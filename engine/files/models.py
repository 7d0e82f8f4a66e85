"""Finding the model that a user names: a file, a gallery entry or the equations themselves."""

import difflib
import os
import re
from dataclasses import dataclass
from pathlib import Path

from phaseplane.engine.basics import InputError
from phaseplane.engine.files import documents, embedding
from phaseplane.engine.files.text import decode, read_file
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.editing.document import Document, system_of
from phaseplane.engine.portrait.gallery import Entry, document_of, entries, find

LARGEST_MODEL = 4_000_000  # bytes: the language's own limit, in the widest encoding
LARGEST_PICTURE = 200_000_000
_PICTURES = tuple(f".{format}" for format in embedding.CARRIERS)
_FOREIGN = (".ode", ".pps", ".ppg", ".dfs")
SUFFIXES = (documents.SUFFIX, ".txt", *_PICTURES, *_FOREIGN)
_FILE_NAME = re.compile(rf"[^\n;']*({'|'.join(map(re.escape, SUFFIXES))})", re.IGNORECASE)


@dataclass(frozen=True)
class Opened:
    document: Document
    notes: tuple[str, ...] = ()  # what was renamed or passed over in another program's file
    native: bool = False  # whether Save may write back to the file
    choices: tuple[str, ...] = ()  # the names of the systems, in a file that holds several


def open_file(path: str | Path, choice: int = 0) -> Opened:
    """Any file that PhasePlane reads. `choice` is a place in `Opened.choices`."""
    suffix = Path(path).suffix.lower()
    limits = {documents.SUFFIX: documents.LARGEST_DOCUMENT}
    limits |= dict.fromkeys(_PICTURES, LARGEST_PICTURE)
    limit = limits.get(suffix, LARGEST_MODEL)
    return read_file(path, limit, lambda data: open_bytes(data, suffix, choice))


def open_bytes(data: bytes, suffix: str = "", choice: int = 0) -> Opened:
    """Our own formats are known by their content too, as on standard input or in a backup."""
    if suffix in _PICTURES or embedding.is_picture(data):
        return Opened(embedding.extracted(data))
    if suffix == ".pdf" or data.startswith((b"%PDF-", b"\xff\xd8\xff", b"GIF8")):
        raise InputError("of pictures, only a PNG or SVG that PhasePlane exported can be opened")
    text = decode(data)
    if suffix == documents.SUFFIX or documents.is_document(text):
        return Opened(documents.from_toml(text), native=suffix == documents.SUFFIX)
    if suffix not in _FOREIGN:
        return Opened(Document(text))
    from phaseplane.engine.files.foreign import convert

    systems = convert(text, suffix)
    if not 0 <= choice < len(systems):
        raise InputError(f"there is no system {choice + 1}: the file holds {len(systems)}")
    names = tuple(system.name for system in systems) if len(systems) > 1 else ()
    return Opened(systems[choice].document, tuple(systems[choice].notes), choices=names)


def load(model: str | Path, *, choice: int = 0) -> System:
    """The system in a file, in the gallery entry of that name, or in the text itself."""
    return system_of(load_document(model, choice=choice))


def as_document(model: System | Document) -> Document:
    """What the public calls work on. A system's changed parameters stay changed."""
    if isinstance(model, Document):
        return model
    written = System.from_text(model.text).parameters
    changed = {name: value for name, value in model.parameters.items() if value != written[name]}
    return Document(model.text, adjusted=changed)


def gallery() -> dict[str, str]:
    """The names of the built-in models, which `load` takes, each with its title."""
    return {entry.name: entry.title for entry in entries()}


def gallery_entry(name: str) -> Entry:
    if entry := find(name):
        return entry
    raise InputError(f"the gallery has no model {name}. {_advice(name)}")


def load_document(model: str | Path, *, choice: int = 0) -> Document:
    """As `load`, but with all else that the source holds: starts, view, layers and labels."""
    return open_model(model, choice).document


def open_model(model: str | Path, choice: int = 0) -> Opened:
    # os.path, unlike Path, says no to a name too long or too odd for the file system.
    if isinstance(model, Path) or os.path.isfile(model):  # noqa: PTH113
        return open_file(model, choice)
    if entry := find(model):
        return Opened(document_of(entry))
    if not model.strip() or (_is_equations(model) and not _FILE_NAME.fullmatch(model)):
        return Opened(Document(model))
    if os.path.exists(model):  # noqa: PTH110 (a pipe, or a folder to complain of)
        return open_file(model, choice)
    raise InputError(_not_found(model))


def _is_equations(text: str) -> bool:
    return any(sign in text for sign in "=＝\n")


def _not_found(model: str) -> str:
    shown = model if len(model) <= 200 else model[:200] + "…"
    if re.search(r"\.[A-Za-z]\w*$|^[.~]*[/\\]", model):
        return f"there is no file {shown}"
    return f"{shown} is not a file, a gallery name or an equation (x' = -x). {_advice(shown)}"


def _advice(name: str) -> str:
    names, wanted = list(gallery()), name.casefold()
    close = difflib.get_close_matches(wanted, names, n=1) or [n for n in names if wanted in n]
    return f"Did you mean {close[0]}?" if close else "`phaseplane gallery` lists the names."
