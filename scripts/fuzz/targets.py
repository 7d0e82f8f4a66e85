"""What is fuzzed. What a parser accepts must also survive what the program does with it next."""

import ast
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from phaseplane.engine.basics import InputError
from phaseplane.engine.files import documents
from phaseplane.engine.files.data import decode_table
from phaseplane.engine.files.foreign import convert
from phaseplane.engine.files.models import open_bytes
from phaseplane.engine.language.editing import set_parameter
from phaseplane.engine.language.highlighting import spans
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.editing.document import Document
from phaseplane.engine.study.fitting.matching import dataset_from

from . import samples
from .mutation import Mutator

_ENGINE = Path(__file__).resolve().parents[2] / "engine"


class Target(NamedTuple):
    read: Callable[[bytes], None]
    samples: Callable[[], list[bytes]]
    mutate: Callable[[Mutator, bytes], bytes]
    sources: str  # a pattern for the parser's own files
    slow: float = 2.0  # seconds of processor time for one input, with the instrumentation's cost

    def words(self) -> list[str]:
        """The short strings in the parser's source, so that the dictionary is never out of date."""
        trees = (ast.parse(path.read_text("utf-8")) for path in _ENGINE.glob(self.sources))
        values = (getattr(node, "value", None) for tree in trees for node in ast.walk(tree))
        texts = (text for text in values if isinstance(text, str) and not text.endswith("."))
        return sorted({word for text in texts for word in text.split() if len(word) <= 16})


@contextmanager
def _accepted() -> Iterator[None]:
    """From here on, a refusal is a fault too."""
    try:
        yield
    except InputError as error:
        raise AssertionError(f"accepted at first, but then: {error}") from error


def _keep(document: Document) -> None:
    with _accepted():
        assert documents.from_toml(documents.to_toml(document)) == document


def _model(data: bytes) -> None:
    text = data.decode(errors="ignore")
    spans(text)
    system = System.from_text(text)
    with _accepted():
        assert len(system.reading) >= 1
        assert system.jacobian(0.0, system.starts[0]).shape == (len(system.variables),) * 2
    for name in list(system.parameters)[:1]:
        edited = System.from_text(set_parameter(text, name, 0.25))
        assert edited.parameters == {**system.parameters, name: 0.25}
        assert edited.flow.rates == system.flow.rates


def _foreign(suffix: str) -> Callable[[bytes], None]:
    def read(data: bytes) -> None:
        for converted in convert(data.decode(errors="ignore"), suffix):
            _keep(converted.document)

    return read


def _document(data: bytes) -> None:
    _keep(open_bytes(data, documents.SUFFIX).document)


def _table(data: bytes) -> None:
    document = Document("x' = y; y' = -x")
    dataset = dataset_from(decode_table(data), System.from_text(document.text), ())
    with _accepted():
        documents.from_toml(documents.to_toml(replace(document, data=dataset)))


def _portrait(data: bytes) -> None:
    # Imported here, since Numba cannot compile a function that has been instrumented.
    from phaseplane.engine.files.export import exported, scene_for_export
    from phaseplane.engine.portrait.rendering.figure import Look, figure_rows, sheet_of

    scene = scene_for_export(open_bytes(data, documents.SUFFIX).document, fill=False)
    look = Look()
    with _accepted():
        sheet_of(figure_rows(scene, look, "both"), look).shapes()
        ast.parse(exported(scene, "py", look, "plane", embed=False))
        exported(scene, "phaseplane", look, "plane", embed=False)


TARGETS = {
    "model": Target(_model, samples.models, Mutator.text, "language/*.py"),
    "ode": Target(_foreign(".ode"), samples.ode_files, Mutator.text, "files/foreign/xpp*.py"),
    "pps": Target(_foreign(".pps"), samples.pplane_files, Mutator.text, "files/foreign/pplane.py"),
    "document": Target(
        _document, samples.documents_and_pictures, Mutator.document, "files/schema.py"
    ),
    "portrait": Target(_portrait, samples.documents, Mutator.document, "language/functions.py", 15),
    "table": Target(_table, samples.tables, Mutator.text, "files/sheets/*.py"),
    "xlsx": Target(_table, samples.workbooks, Mutator.workbook, "files/sheets/cells.py"),
}
