"""From a model to an exported file, in one call."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from phaseplane.engine.analysis.frames.framing import checked_ranges
from phaseplane.engine.basics import Cancel, InputError, Range
from phaseplane.engine.files.atomic import write_atomically
from phaseplane.engine.files.documents import pinned, save, to_toml
from phaseplane.engine.files.embedding import embedded
from phaseplane.engine.files.models import as_document
from phaseplane.engine.files.schema import MOST_SLOPES
from phaseplane.engine.files.tables import trajectories_csv
from phaseplane.engine.language.system import System
from phaseplane.engine.portrait.builder import build_scene, sharpened
from phaseplane.engine.portrait.editing.document import (
    LAYER_NAMES,
    Document,
    Layers,
    Start,
    system_of,
)
from phaseplane.engine.portrait.editing.edits import add_crowd, add_starts, settle, with_ranges
from phaseplane.engine.portrait.filling import fill_starts
from phaseplane.engine.portrait.layers.levels import read_expression
from phaseplane.engine.portrait.rendering.figure import Content, Look, figure_bytes
from phaseplane.engine.portrait.rendering.paper import (
    DEFAULT_DPI,
    DEFAULT_SIZE,
    FORMATS,
    GIF_DPI,
    Size,
    check_paper,
    format_of,
)
from phaseplane.engine.portrait.scene import Scene
from phaseplane.engine.portrait.sweep import DEFAULT_FRAMES, Sweep

StartLike = Start | Mapping[str, float] | Sequence[float]


def export(
    model: System | Document,
    path: str | Path,
    *,
    size: Size = DEFAULT_SIZE,
    dpi: float | None = None,
    parameters: Mapping[str, float] | None = None,
    starts: Iterable[StartLike] = (),
    ranges: Mapping[str, Range] | None = None,
    axes: Sequence[str] | None = None,
    fill: bool | None = None,
    layers: Mapping[str, bool] | None = None,
    levels: str | None = None,
    slopes: Iterable[float] | None = None,
    content: Content = "plane",
    title: str = "",
    embed: bool = True,
    vary: Mapping[str, Range | None] | None = None,
    frames: int = DEFAULT_FRAMES,
    back_and_forth: bool = False,
    progress: Callable[[float], None] | None = None,
) -> None:
    """Write a figure (.png, .svg, .pdf), a document (.phaseplane), a script (.py) or a .csv.

    `size` is the width and height in inches. Each of `starts` is a point, or a mapping from
    variables to values, and adds a trajectory to the model's own. `ranges` maps variables
    to the (low, high) that are shown. `axes` names the variables across, up and, for a view in
    space, into the page. `fill` adds evenly spaced trajectories; by default that is done only
    where a picture would otherwise have none. `layers` switches layers by name, as in
    {"basins": True}. `levels` is an expression whose level sets are drawn, and each of `slopes`
    has its isocline. `content` is "plane", "series" (against time), "both", or "surface" or
    "along" for `levels`. With `embed`, a PNG or SVG carries its document.

    A .gif is an animation of `frames` pictures. `vary` names its one parameter, as in
    {"a": (0, 2)}, with None for the slider's range, and `progress` is told the share that is done.
    `dpi` is 300 by default, and 160 for a GIF. Raises InputError.
    """
    format = format_of(Path(path), (*FORMATS, "csv", "py", "phaseplane", "gif"))
    dpi = (GIF_DPI if format == "gif" else DEFAULT_DPI) if dpi is None else dpi
    if format not in ("csv", "phaseplane"):
        check_paper({"py": "svg", "gif": "png"}.get(format, format), size, dpi)
    document = _with_parameters(_prepared(model, starts, ranges, layers), parameters or {})
    system = system_of(document)
    sweep = _sweep(system, format, vary or {}, frames, back_and_forth)
    document = document if axes is None else _with_axes(document, system, axes)
    chosen = _with_formulas(document.layers, system, levels, slopes)
    document = replace(document, layers=chosen)
    if format == "phaseplane" and not fill:
        save(settle(document), path)
        return
    if content in ("surface", "along") and not chosen.level_expression:
        raise InputError(f"The content “{content}” needs an expression to show. Give the levels.")
    scene = scene_for_export(document, fill=fill)
    look = Look(size, dpi, title)
    if sweep is None:
        write_atomically(path, exported(scene, format, look, content, embed))
        return
    from phaseplane.engine.files.animation import write_animation

    for share in write_animation(scene, sweep, Path(path), look, content, Cancel()):
        if progress is not None:
            progress(share)


def exported(scene: Scene, format: str, look: Look, content: Content, embed: bool) -> bytes:
    """The file of a scene in any format. May be called from any thread."""
    if format == "csv":
        return trajectories_csv(scene).encode()
    if format == "py":
        from phaseplane.engine.files.scripting.script import script_of

        if content != "plane":
            raise InputError("A script redraws the plane or the 3D view, and no other content.")
        return script_of(scene, look).encode()
    document = settle(pinned(scene.document, scene))
    if format == "phaseplane":
        return to_toml(document).encode()
    figure = figure_bytes(scene, format, look, content)
    return embedded(figure, format, document) if embed else figure


def scene_for_export(
    model: System | Document,
    starts: Iterable[StartLike] = (),
    ranges: Mapping[str, Range] | None = None,
    fill: bool | None = None,
    layers: Mapping[str, bool] | None = None,
) -> Scene:
    document = _prepared(model, starts, ranges, layers)
    scene = build_scene(document)
    if fill or (fill is None and not scene.trajectories):
        scene = build_scene(add_crowd(document, fill_starts(scene)), scene)
    return [scene, *sharpened(scene)][-1]


def _prepared(
    model: System | Document,
    starts: Iterable[StartLike],
    ranges: Mapping[str, Range] | None,
    layers: Mapping[str, bool] | None,
) -> Document:
    document = as_document(model)
    system = system_of(document)
    document = add_starts(document, [_start(start, system) for start in starts])
    document = with_ranges(document, checked_ranges(system, ranges or {}))
    return replace(document, layers=_switched(document.layers, layers or {}))


def _sweep(
    system: System, format: str, vary: Mapping[str, Range | None], frames: int, back: bool
) -> Sweep | None:
    if format != "gif":
        if vary:
            raise InputError("Only a .gif can vary a parameter.")
        return None
    if len(vary) != 1:
        raise InputError("A .gif needs one parameter to vary, as in --vary a=0:2.")
    ((spelling, span),) = vary.items()
    name = system.parameter_named(spelling)
    slider = system.sliders[name]
    return Sweep(name, span or (slider.low, slider.high), frames, back, slider.log)


def _with_axes(document: Document, system: System, axes: Sequence[str]) -> Document:
    names = [system.resolve(name) for name in axes]
    if len(names) not in (2, 3) or len(set(names) & set(system.variables)) != len(names):
        known = ", ".join(system.variables[:12])
        raise InputError(f"The axes must be two or three different variables. There are: {known}.")
    depth = names[2] if len(names) == 3 else None
    return replace(document, view=replace(document.view, axes=(names[0], names[1]), depth=depth))


def _with_formulas(
    layers: Layers, system: System, levels: str | None, slopes: Iterable[float] | None
) -> Layers:
    if levels is not None:
        try:
            if levels.strip():
                read_expression(system, levels)
        except InputError as error:
            raise InputError(f"The levels cannot be drawn: {error}") from None
        layers = replace(layers, level_expression=levels.strip())
    if slopes is not None:
        layers = replace(layers, slopes=tuple(map(float, slopes)))
        if len(layers.slopes) > MOST_SLOPES or not all(map(math.isfinite, layers.slopes)):
            raise InputError(f"The slopes must be finite numbers, and at most {MOST_SLOPES}.")
    return layers


def _switched(layers: Layers, switches: Mapping[str, bool]) -> Layers:
    changes: dict[str, Any] = {}
    for name, shown in switches.items():
        if name.replace("_", "-") not in LAYER_NAMES:
            raise InputError(f"No layer is called “{name}”. There are: {', '.join(LAYER_NAMES)}.")
        changes[name.replace("-", "_")] = bool(shown)
    return replace(layers, **changes)


def _with_parameters(document: Document, parameters: Mapping[str, float]) -> Document:
    system = system_of(document).with_parameters(**parameters)
    return replace(document, adjusted=as_document(system).adjusted)


def _start(start: StartLike, system: System) -> Start:
    if isinstance(start, Start):
        return start
    if isinstance(start, Mapping):
        names, numbers = [system.resolve(name) for name in start], list(start.values())
    else:
        names = list(system.variables)
        numbers = list(start) if isinstance(start, Iterable) else [start]
    if len(names) != len(numbers) or not set(names) <= set(system.variables):
        raise InputError(f"The start {start} does not fit ({', '.join(system.variables)}).")
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"The start {start} is not finite.")
    return Start(dict(zip(names, map(float, numbers), strict=True)))
