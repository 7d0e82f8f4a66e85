"""Controls that only some models need: which axes to show, and at what time."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.system import Slider
from phaseplane.engine.portrait.solid import depth
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.slider_row import SliderRow
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import described, label, row, shortened, tool_button

_ARROW_ROOM = 42


class AxisChoosers(QWidget):
    """Shown for three variables or more."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._variables: tuple[str, ...] = ()
        self.up = described(QComboBox(), "Vertical axis")
        self.across = described(QComboBox(), "Horizontal axis")
        self.into = described(QComboBox(), "Third axis")
        self.space = tool_button("3D", "Show three variables, and drag to turn them")
        self.space.setCheckable(True)
        self.space.clicked.connect(self._toggle_space)
        self._boxes = (self.across, self.up, self.into)
        self._and = label("and", "muted")
        against = label("against", "muted")
        row(self, self.up, against, self.across, self._and, self.into, self.space, spacing=5)
        for place, box in enumerate(self._boxes):
            box.activated.connect(partial(self._choose, place))
        self.hide()
        session.scene_paced.connect(self._show)

    def _show(self) -> None:
        scene = self._session.scene
        assert scene is not None
        self.setVisible(len(scene.system.variables) > 2)
        if self.isHidden():
            return
        if scene.system.variables != self._variables:
            self._variables = scene.system.variables
            for box in self._boxes:
                box.clear()
                box.addItems([shortened(display_name(name), 8) for name in self._variables])
                # The style's own width would push the toolbar into the side panels.
                widths = (
                    box.fontMetrics().horizontalAdvance(box.itemText(i)) for i in range(box.count())
                )
                box.setFixedWidth(max(widths) + _ARROW_ROOM)
        names = depth.names_shown(scene)
        for box, name in zip(self._boxes, names, strict=False):
            box.setCurrentIndex(self._variables.index(name))
        self.space.setChecked(len(names) > 2)
        for part in (self._and, self.into):
            part.setVisible(len(names) > 2)

    def _choose(self, place: int, index: int) -> None:
        session = self._session
        assert session.scene is not None
        name = self._variables[index]
        session.edit(depth.with_axis(session.document, session.scene, place, name))

    def _toggle_space(self, wanted: bool) -> None:
        session = self._session
        assert session.scene is not None
        session.edit(depth.in_space(session.document, session.scene, wanted))


class TimeSlider(SliderRow):
    """Shown where the rates depend on time, and time is not itself an axis."""

    def __init__(self, session: Session, appearance: Appearance) -> None:
        super().__init__(appearance, "t")
        self._session = session
        self.setContentsMargins(14, 2, 14, 6)
        self.hide()
        self.slider.moved.connect(self._drag)
        self.slider.released.connect(session.finish_gesture)
        self.field.committed.connect(self._type)
        self.field.refused.connect(session.announced)
        session.interrupted.connect(self.stop)
        session.scene_paced.connect(self._show)

    def _show(self) -> None:
        scene = self._session.scene
        assert scene is not None
        name = scene.system.independent
        self.setVisible(not scene.system.flow.autonomous and name not in scene.axes)
        if self.isHidden():
            self.stop()
        elif not (self.slider.isSliderDown() or self.play.isChecked()):
            self.rename(name)
            self.name_label.setText(f"Field at {self.name_label.text()}")
            low, high = scene.ranges[name]
            chosen = self._session.document.view.time  # the scene's may lag behind the keys
            self.show_value(
                scene.time if chosen is None else chosen, Slider(low, high, None, False, False)
            )

    def _drag(self, time: float) -> None:
        self._set_time(time, dragging=True)

    def _type(self, time: float) -> None:
        self.stop()
        self._set_time(time, dragging=False)

    def _set_time(self, time: float, *, dragging: bool) -> None:
        document = self._session.document
        view = replace(document.view, time=time)
        self._session.edit(replace(document, view=view), dragging=dragging)
