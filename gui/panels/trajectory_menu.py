"""What a right click on a trajectory offers, on the plane and in the list alike."""

from functools import partial

from PySide6.QtGui import QGuiApplication, QIcon
from PySide6.QtWidgets import QMenu, QWidget

from phaseplane.engine.portrait.editing import edits
from phaseplane.engine.portrait.rendering.style import PALETTE_NAMES
from phaseplane.gui.appearance import Appearance
from phaseplane.gui.panels.measurements import ask
from phaseplane.gui.plot.view import render_marker
from phaseplane.gui.session import Session
from phaseplane.gui.widgets import context_menu


def trajectory_menu(session: Session, appearance: Appearance, key: int, parent: QWidget) -> QMenu:
    menu = context_menu(parent)
    menu.addAction("&Measure…", partial(ask, session, appearance, parent, key))
    menu.addAction("&Remove", partial(session.remove_trajectory, key))
    colours = menu.addMenu("C&olour")
    for colour, name in enumerate(PALETTE_NAMES):
        swatch = QIcon(render_marker("start", appearance.theme, 16, colour))
        colours.addAction(swatch, name, partial(recolour, session, key, colour))
    menu.addAction("&Copy Data", partial(copy_data, session, key))
    return menu


def recolour(session: Session, key: int, colour: int) -> None:
    document = edits.recolour_start(session.document, key, colour, session.system)
    session.edit(document, name="Change Colour")


def copy_data(session: Session, key: int) -> None:
    from phaseplane.engine.files.tables import trajectories_csv

    if session.scene is not None:
        QGuiApplication.clipboard().setText(trajectories_csv(session.scene, [key]))
        session.announced.emit("The trajectory is on the clipboard, as CSV.")
