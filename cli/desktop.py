"""`phaseplane desktop`: an entry in the applications menu, as freedesktop.org specifies it."""

import argparse
import os
import re
import sys
from importlib.resources import files
from pathlib import Path
from typing import Any

from phaseplane.engine.basics import InputError

_EXAMPLES = """\
examples:
  phaseplane desktop
  phaseplane desktop --remove"""
_ENTRY = """\
[Desktop Entry]
Type=Application
Name=PhasePlane
GenericName=Phase-Plane Explorer
Comment=Paste differential equations and see their portrait
Exec={command} %f
Icon={icon}
Terminal=false
Categories=Education;Math;
Keywords=ODE;differential;equations;portrait;bifurcation;pplane;
StartupWMClass=PhasePlane
"""


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "desktop",
        help="put PhasePlane in the applications menu (Linux)",
        description="Put this installation of PhasePlane in your applications menu, on Linux.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--remove", action="store_true", help="take it out again")


def run(arguments: argparse.Namespace) -> int:
    if sys.platform in ("win32", "darwin"):
        raise InputError(
            "`desktop` writes a menu entry for Linux desktops only. On this system, make a "
            f'shortcut that runs: "{sys.executable}" -P -m phaseplane.main'
        )
    home = _data_home()
    entry = home / "applications" / "phaseplane.desktop"
    icon = home / "icons" / "hicolor" / "scalable" / "apps" / "phaseplane.svg"
    try:
        print(_remove(entry, icon) if arguments.remove else _install(entry, icon))
    except OSError as error:
        raise InputError(f"cannot change {error.filename or home}: {error.strerror}") from error
    return 0


def _data_home() -> Path:
    chosen = Path(os.environ.get("XDG_DATA_HOME", ""))
    return chosen if chosen.is_absolute() else Path.home() / ".local" / "share"


def _install(entry: Path, icon: Path) -> str:
    # The menu has no virtual environment on its PATH. -P keeps its folder off Python's path.
    command = f"{_escaped(_quoted(sys.executable))} -P -m phaseplane.main"
    text = _ENTRY.format(command=command, icon=_escaped(str(icon)))
    picture = (files("phaseplane.resources") / "icons" / "phaseplane.svg").read_bytes()
    for path, content in ((icon, picture), (entry, text.encode("utf-8", "surrogateescape"))):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return f"PhasePlane is in the applications menu: {entry}"


def _remove(entry: Path, icon: Path) -> str:
    was_there = entry.exists()
    for path in (entry, icon):
        path.unlink(missing_ok=True)
    return f"PhasePlane {'is no longer' if was_there else 'was not'} in the applications menu."


def _quoted(argument: str) -> str:
    return '"' + re.sub(r'(["`$\\])', r"\\\1", argument).replace("%", "%%") + '"'


def _escaped(value: str) -> str:
    """Any value in the file is escaped so, on top of the quoting of a command's arguments."""
    return value.translate({ord("\\"): r"\\", ord("\n"): r"\n", ord("\r"): r"\r", ord("\t"): r"\t"})
