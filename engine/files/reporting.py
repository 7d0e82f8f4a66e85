"""From a model to its worked solution, and to a file: the public call."""

from collections.abc import Sequence
from pathlib import Path

from phaseplane.engine.files.models import as_document
from phaseplane.engine.files.reports import FORMATS, write_report
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.builder import build_scene
from phaseplane.engine.portrait.editing.document import Document, system_of
from phaseplane.engine.portrait.rendering.paper import format_of
from phaseplane.engine.study.worked.content import Report
from phaseplane.engine.study.worked.runner import work_out


def report(
    model: System | Document,
    path: str | Path | None = None,
    *,
    infected: Sequence[str] | None = None,
) -> Report:
    """The worked solution, whose `facts` are the formulas as in the command's JSON.

    With a `path` it is also written, as .html, .pdf, .tex or .md. `infected` names the infected
    variables of an epidemic; by default they are recognised.
    """
    document = as_document(model)
    if path is not None:
        format_of(Path(path), FORMATS)  # refuses a wrong suffix before the long work
    *_, finished = work_out(system_of(document), infected=infected)
    if path is not None:
        write_report(finished, build_scene(document), path)
    return finished
