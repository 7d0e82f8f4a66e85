"""What the user can do to a Document. Each edit is cheap, and solves nothing.

An edit of the starts needs to know those that the text gives. Handed the `system` that is on show,
it does not read the text again, which for a huge one takes seconds.
"""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from phaseplane.engine.basics import InputError, Range
from phaseplane.engine.language.editing import set_parameter, set_slider
from phaseplane.engine.language.system import Slider, System
from phaseplane.engine.portrait.editing.document import Document, Start, Varying, View, system_of
from phaseplane.engine.portrait.rendering.style import PALETTE_SIZE
from phaseplane.engine.portrait.seeds import MOST_COLOURED, own_starts

# Patterns, not the parser: a text in mid-edit seldom parses, and a key press must cost little.
_INITIAL_VALUE = re.compile(r"\([-−\d. ]{1,30}\) {0,9}=[^\n;#]*")
_WINDOW = re.compile(r"(?:^|[;,]) {0,9}[^\s=;,#]{1,30} {1,9}(?:in|∈)[^\n;#\]]*", re.MULTILINE)


def with_text(document: Document, text: str) -> Document:
    """New text. Where it now says otherwise than an earlier gesture did, the text wins."""
    old = document.text
    if text == old:
        return document
    document = replace(document, text=text, adjusted={})
    if is_rewritten(old, text):
        # The last model's starts would clutter the new one, and stretch its frame to hold them.
        document = replace(document, starts=(), measurements=(), labels=(), diagram=None)
        return replace(document, view=View(), dismissed=frozenset(), altered={})
    if _INITIAL_VALUE.findall(old) != _INITIAL_VALUE.findall(text):
        document = replace(document, dismissed=frozenset(), altered={})
    if _WINDOW.findall(old) != _WINDOW.findall(text):
        document = replace(document, view=replace(document.view, ranges={}))
    return document


def adjust(document: Document, name: str, value: float) -> Document:
    """A parameter's value in mid-drag."""
    return replace(document, adjusted={**document.adjusted, name: value})


def settle(document: Document) -> Document:
    """Write the adjusted values into the text."""
    text = document.text
    for name, value in document.adjusted.items():
        text = set_parameter(text, name, value, exact=True)  # at a fold the last digit counts
    return replace(document, text=text, adjusted={})


def add_starts(
    document: Document, starts: Iterable[Start], system: System | None = None
) -> Document:
    """Add starts in the palette's least used colours. A long row of them shares one."""
    added = list(starts)
    uses = Counter(start.colour for start in (*_own(document, system).values(), *document.starts))
    for index, start in enumerate(added):
        if start.colour is None:
            colour = min(range(PALETTE_SIZE), key=uses.__getitem__)
            added[index] = replace(start, colour=colour)
            uses[colour] += len(added) <= MOST_COLOURED
    return replace(document, starts=(*document.starts, *added))


def add_crowd(document: Document, starts: Iterable[Start]) -> Document:
    """Add starts whose trajectories are drawn thin and alike, as Fill's are."""
    crowd = (replace(start, colour=None) for start in starts)
    return replace(document, starts=(*document.starts, *crowd))


def move_start(
    document: Document, key: int, start: Start, system: System | None = None
) -> Document:
    """Give a start new values. It keeps its key, its colour and whatever `start` leaves out."""
    old = _start(document, key, system)
    if old is None:
        return document
    time = old.time if start.time is None else start.time
    return _with_start(document, key, Start({**old.values, **start.values}, time, old.colour))


def recolour_start(
    document: Document, key: int, colour: int | None, system: System | None = None
) -> Document:
    old = _start(document, key, system)
    return document if old is None else _with_start(document, key, replace(old, colour=colour))


def remove_start(document: Document, key: int) -> Document:
    """Its measurements go with it, and those of later starts follow them to their new keys."""
    kept = (each for each in document.measurements if each.key != key)
    moved = tuple(replace(each, key=each.key - (0 <= key < each.key)) for each in kept)
    document = replace(document, measurements=moved)
    if key < 0:
        return replace(document, dismissed=document.dismissed | {~key})
    return replace(document, starts=document.starts[:key] + document.starts[key + 1 :])


def clear_starts(document: Document, system: System | None = None) -> Document:
    dismissed = document.dismissed.union(_own(document, system))
    return replace(document, starts=(), dismissed=dismissed, altered={}, measurements=())


def with_ranges(document: Document, ranges: Mapping[str, Range]) -> Document:
    """Set these ranges of the view, and leave the others."""
    view = replace(document.view, ranges={**document.view.ranges, **ranges})
    return replace(document, view=view)


def refit(document: Document) -> Document:
    """Let framing choose the view again, for the parameters and starts as they are now."""
    view = replace(document.view, ranges={}, diagram_ranges={}, fits=document.view.fits + 1)
    return replace(document, view=view)


def vary(document: Document, choice: Varying, span: Range | None = None) -> Document:
    """Ask for a diagram. The slider's range goes into the text, as a default one would move."""
    text, system = document.text, system_of(document)
    slider = system.sliders[system.parameter_named(choice.parameter)]
    span = span or (slider.low, slider.high)
    if not slider.declared or (slider.low, slider.high) != span:
        text = set_slider(text, choice.parameter, Slider(*span, log=slider.log and span[0] > 0))
    return replace(document, text=text, diagram=choice)


def vary_second(document: Document, name: str | None, span: Range | None = None) -> Document:
    """Give the diagram a second parameter, over `span` or its slider's range; or take it away."""
    choice = document.diagram
    if name is not None:
        document = vary(document, Varying(name), span)
    return replace(document, diagram=choice and replace(choice, second=name))


def is_rewritten(old: str, new: str) -> bool:
    """Whether most of the old text is gone, as when another model is pasted over it."""
    start, old_end, _ = changed_span(old, new)
    return 3 * (start + len(old) - old_end) < len(old)


def changed_span(old: str, new: str) -> tuple[int, int, int]:
    """Where two texts begin to differ, and where that ends in the old one and in the new."""
    head = _shared_start(old, new)
    tail = _shared_start(old[head:][::-1], new[head:][::-1])
    return head, len(old) - tail, len(new) - tail


def _shared_start(a: str, b: str) -> int:
    """By bisection, since comparing slices is far quicker than a loop over a long text."""
    lengths = range(1, min(len(a), len(b)) + 1)
    return bisect_left(lengths, True, key=lambda length: a[:length] != b[:length])


def _own(document: Document, system: System | None) -> dict[int, Start]:
    try:
        return own_starts(document, system or system_of(document))
    except InputError:
        return {}


def _start(document: Document, key: int, system: System | None) -> Start | None:
    """None where the key came from a picture that is out of date."""
    if key < 0:
        return _own(document, system).get(~key)
    return document.starts[key] if key < len(document.starts) else None


def _with_start(document: Document, key: int, start: Start) -> Document:
    if key < 0:
        return replace(document, altered={**document.altered, ~key: start})
    return replace(document, starts=(*document.starts[:key], start, *document.starts[key + 1 :]))
