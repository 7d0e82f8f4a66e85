"""The limits of the axes and of time, typed."""

from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from phaseplane.engine.basics import InputError, Range
from phaseplane.engine.language.names import display_name
from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.editing.document import Document
from phaseplane.engine.portrait.rendering.page import is_showable
from phaseplane.gui.dialogs.live import LiveDialog
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import NumberField, described, label, name_label


class RangesDialog(LiveDialog):
    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__("Ranges", session, parent)
        scene = session.scene
        assert scene is not None
        names = dict.fromkeys((*scene.axes, scene.system.independent))
        self._first = {name: scene.ranges[name] for name in names}
        self._previewed = False
        self.fields = {name: [NumberField(end) for end in self._first[name]] for name in names}
        grid = QGridLayout()
        for place, heading in enumerate(("From", "To"), 1):
            grid.addWidget(label(heading, "muted"), 0, place, Qt.AlignmentFlag.AlignRight)
            for line, (name, fields) in enumerate(self.fields.items(), 1):
                field = described(fields[place - 1], f"{heading}: {display_name(name)}")
                self.add_field(grid, field, line, place)
        for line, name in enumerate(names, 1):
            grid.addWidget(name_label(name, 20), line, 0)
        in_order = [field for fields in self.fields.values() for field in fields]
        advice = "Fields take 0.5, 1/3, 4e-4 or 2pi."
        if session.document.view.equal_scales:
            advice += " One axis is widened to keep the scales equal."
        self.finish(grid, advice)
        for field, following in pairwise(in_order):
            self.setTabOrder(field, following)
        in_order[0].setFocus(Qt.FocusReason.TabFocusReason)

    def edited(self, document: Document) -> Document:
        ranges = {name: self._read(name) for name in self.fields}
        self._previewed = True
        return edits.with_ranges(document, ranges)

    def restored(self, before: Document) -> Document:
        """Ranges that a document leaves open stay as last drawn, so the first ones are named."""
        return edits.with_ranges(before, self._first) if self._previewed else before

    def _read(self, name: str) -> Range:
        low, high = (field.value() for field in self.fields[name])
        if not low < high:
            raise InputError(f"{display_name(name)} must run from a lower number to a higher.")
        if not is_showable(low, high):
            raise InputError(f"That range of {display_name(name)} is too narrow or wide to draw.")
        return low, high
