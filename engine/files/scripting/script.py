"""A Python script that redraws a portrait with NumPy, SciPy and Matplotlib alone.

The user's words reach it only as string literals, and formulas only as printed graphs.
"""

from collections.abc import Iterator, Sequence
from textwrap import fill, indent

import numpy as np

from phaseplane.engine.files.scripting import findings, templates
from phaseplane.engine.files.scripting.curves import (
    Curve,
    dash_of,
    is_stiff,
    skeleton_curves,
    trajectory_curves,
)
from phaseplane.engine.files.scripting.literals import function, literal, numbers, table
from phaseplane.engine.files.scripting.python_code import Identifiers, printed
from phaseplane.engine.language.graph import Node, Op, in_order, names_in, symbol, total
from phaseplane.engine.language.names import display_name
from phaseplane.engine.portrait.layers.labels import shown_text
from phaseplane.engine.portrait.layers.levels import level_node
from phaseplane.engine.portrait.rendering.figure import Look
from phaseplane.engine.portrait.rendering.style import LIGHT
from phaseplane.engine.portrait.scene import Scene
from phaseplane.engine.portrait.solid.depth import names_shown

_RESERVED = (
    "np plt sys solve_ivp erf Path PathPatch state rates level follow on_grid arrowhead "
    "draw_phase_line draw figure CURVES LIMITS EQUILIBRIA RESTING BASINS DATA LEGEND"
)
_NOT_REDRAWN = ("eigenvectors", "nullcline_directions", "signs", "speed")
_COMMENTS = {
    "EQUILIBRIA": "Found for the parameters' values above: place, type and symbol.",
    "RESTING": "Curves of equilibria, found for those values: colour, style and x, y, x, y, ...",
    "BASINS": "Basins, found for those values: colour, and outlines as x, y, x, y, ...",
    "DATA": "Measured data.",
    "LEGEND": "Words, colour and style.",
}
_LEGEND_COLUMN = 1.4  # inches
_LETTERS_PER_INCH = 15


def script_of(scene: Scene, look: Look) -> str:
    return _Script(scene, look).text()


def _row(curve: Curve) -> str:
    spans = f"{curve.before:.7g}, {curve.after:.7g}"
    look = f'"{curve.colour}", "{curve.style}", {curve.width}'
    return f"({float(curve.time)!r}, {numbers(curve.start)}, {spans}, {look})"


class _Script:
    def __init__(self, scene: Scene, look: Look) -> None:
        self.scene, self.look, self.system = scene, look, scene.system
        self.stage, self.layers = scene.stage, scene.document.layers
        self.shown = names_shown(scene)
        self.flat = len(self.shown) == 2
        self.level = level_node(self.stage, self.layers) if self.flat else None
        self.columns = [
            self.system.variables.index(n) for n in self.shown[self.stage.against_time :]
        ]
        self.names = Identifiers(_RESERVED.split())
        self.state = [self.names[name] for name in self.system.variables]
        self.headed = self.flat and not self.stage.against_time
        self.rows = {
            "EQUILIBRIA": list(findings.equilibria(scene, self.columns)),
            "DATA": list(findings.measured(scene)),
            "LEGEND": list(findings.legend(scene)) if self.flat and look.legend else [],
            "RESTING": list(findings.resting(scene)) if self.flat else [],
            "BASINS": list(findings.basins(scene)) if self.flat else [],
        }

    def text(self) -> str:
        washes = list(self._washes()) if self.flat else []
        widths = np.ptp(self.stage.box(self.system.variables), axis=1)
        method = "LSODA" if is_stiff(self.scene) else "DOP853"
        basins = [templates.BASINS] if self.rows["BASINS"] else []
        drawing = [self._frame(), *basins, *washes, *self._lines(), *self._words(), "return figure"]
        parts = [
            self._head(),
            self._formula("rates", self.system.flow.rates, "np.array(np.broadcast_arrays({}))"),
            self._formula("level", [self.level], "{}") if self.level else "",
            self._starts(),
            templates.FOLLOW.format(method=method, atol=f"{max(1e-14 * widths.min(), 1e-300):.0e}"),
            self._grid() if washes else "",
            templates.ARROWHEAD if self.headed else "",
            self._phase_line(),
            function("draw()", ["\n\n".join(drawing)]),
            "\n\n".join(table(_COMMENTS[k], k, rows) for k, rows in self.rows.items() if rows),
            templates.MAIN.format(dpi=self.look.dpi),
        ]
        return "\n\n\n".join(filter(None, parts)) + "\n"

    def _head(self) -> str:
        nodes = in_order([*self.system.flow.rates, *filter(None, [self.level])])
        left_out = [name.replace("_", " ") for name in _NOT_REDRAWN if getattr(self.layers, name)]
        lines = ['"""A portrait from PhasePlane. Given a file name, this saves it there."""']
        lines += [f"# Not redrawn: {', '.join(left_out)}."] if left_out else []
        lines += ["", "import sys", "", "import matplotlib.pyplot as plt", "import numpy as np"]
        if self.rows["BASINS"]:
            lines += [
                "from matplotlib.patches import PathPatch",
                "from matplotlib.path import Path",
            ]
        lines += ["from scipy.integrate import solve_ivp"]
        lines += ["from scipy.special import erf"] * any(node.op is Op.ERF for node in nodes)
        parameters = self.system.parameters.items()
        lines += ["", *(f"{self.names[name]} = {float(value)!r}" for name, value in parameters)]
        return "\n".join(lines).rstrip()

    def _formula(self, name: str, roots: Sequence[Node], result: str) -> str:
        system, time = self.system, self.names[self.system.independent]
        body = [f"{', '.join(self.state)} = state" + "[0]" * (len(self.state) == 1)]
        if system.independent in names_in(roots):
            body.append(f"{time} = np.asarray({time})")
        lines, values = printed(roots, self.names, system.parameters, system.definitions)
        if name == "rates":
            rates = [self.names.fresh(f"d{each}_d{time}") for each in self.state]
            lines += [f"{rate} = {value}" for rate, value in zip(rates, values, strict=True)]
            values = rates
        body += [*lines, f"return {result.format(', '.join(values))}"]
        return function(f"{name}({time}, state)", body)

    def _starts(self) -> str:
        limits = ", ".join(numbers(self.scene.ranges[name]) for name in self.shown)
        curves = [*trajectory_curves(self.scene), *skeleton_curves(self.scene)]
        what = "The start's time and state, how long to go back and on, colour, style and width."
        return f"LIMITS = [{limits}]\n\n" + table(what, "CURVES", map(_row, curves))

    def _phase_line(self) -> str:
        if (graph := self.scene.rate_graph) is None:
            return ""
        span, label = numbers([graph.x.low, graph.x.high], 4), literal(graph.x.label)
        found = self.scene.analysis.equilibria if self.scene.analysis else ()
        rests = numbers((each.point[0] for each in found), 10)
        return templates.PHASE_LINE.format(span=span, label=label, rests=rests, colour=LIGHT.faint)

    def _grid(self) -> str:
        # Variables on neither axis are held, or fixed by linear totals: either way, affine.
        corners = self.stage.lift(np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]))[1]
        weights = np.vstack([corners[0], corners[1:] - corners[0]]).T
        across, up = symbol("across"), symbol("up")
        state = [
            total([float(f"{a:.9g}") * across, float(f"{b:.9g}") * up]) + float(c)
            for c, a, b in np.nan_to_num(weights)
        ]
        lines, values = printed(state, Identifiers(()), {}, {})
        time = "across" if self.stage.against_time else repr(float(self.scene.time))
        body = [
            '"""A grid over the plane, with the time and the state at each of its points."""',
            "sides = np.linspace(*LIMITS[0], columns), np.linspace(*LIMITS[1], rows)",
            "across, up = np.meshgrid(*sides)",
            *lines,
            f"return across, up, {time}, np.broadcast_arrays({', '.join(values)})",
        ]
        return function("on_grid(columns, rows)", body)

    def _frame(self) -> str:
        size = "{:.6g}, {:.6g}".format(*self.look.size)
        lines = [f'figure = plt.figure(figsize=({size}), layout="constrained")']
        if self.scene.rate_graph is not None:
            lines.append(
                "axes, line, graph = figure.subplots(1, 3, sharey=True, width_ratios=[12, 1, 4])"
            )
            lines.append("draw_phase_line(line, graph)")
        elif self.flat:
            lines.append("axes = figure.add_subplot()")
        else:
            azimuth, elevation = self.scene.document.view.turn
            angles = f"azim={azimuth:g}, elev={elevation:g}"
            lines.append(f'axes = figure.add_subplot(projection="3d", {angles})')
        for place, letter in enumerate("xy" if self.flat else "xzy"):
            label = literal(display_name(self.shown[place]))
            lines.append(f"axes.set({letter}lim=LIMITS[{place}], {letter}label={label})")
        if self.look.title.strip():
            lines.append(f"axes.set_title({literal(self.look.title)})")
        if self.scene.document.view.equal_scales and self.flat:
            lines.append('axes.set_aspect("equal")')
        return "\n".join(lines)

    def _washes(self) -> Iterator[str]:
        """What is drawn from a grid."""
        stage, layers = self.stage, self.layers
        picked = "" if self.shown == self.system.variables else f"[{self.columns}]"
        slopes = f"u, v = rates(time, state){picked}"
        if stage.against_time:
            slopes = "u, v = 1, rates(time, state)[0] + 0 * up"
        elif not all(names_in([rate]) & set(self.shown) for rate in self.system.flow.rates):
            slopes += "\nu, v = u + 0 * up, v + 0 * up"
        if layers.field:
            columns, rows = (round(count * layers.field_density) for count in (24, 16))
            yield templates.FIELD.format(
                columns=columns,
                rows=rows,
                slopes=slopes,
                shortness=1.25 * columns,
                colour=LIGHT.faint,
            )
        zeros = [f'(v - {slope!r} * u, "{LIGHT.isoclines}", "-")' for slope in layers.slopes]
        what = ["isoclines"] * bool(zeros)
        if layers.nullclines and len(self.state) - len(stage.level.fixed) <= 2:
            both = [
                f'({rate}, "{LIGHT.nullclines[k]}", "{dash_of("nullcline", k)}")'
                for k, rate in enumerate("v" if stage.against_time else "uv")
            ]
            if not (stage.against_time and stage.flow.autonomous):
                zeros, what = both + zeros, ["nullclines", *what]
        if zeros:
            title = " and ".join(what).capitalize()
            yield templates.ZEROS.format(what=title, slopes=slopes, zeros=", ".join(zeros))
        if self.level:
            yield templates.LEVELS.format(colour=LIGHT.levels)

    def _lines(self) -> Iterator[str]:
        # Matplotlib's third axis is the upright one, which is our second.
        order = [0, 1] if self.flat else [0, 2, 1]
        rows = ["times"] * self.stage.against_time + [f"states[{i}]" for i in self.columns]
        clipping = "" if self.flat else templates.CLIPPING.format(self.columns)
        heading = templates.HEADING.format(self.columns) if self.headed else ""
        shown = ", ".join(rows[place] for place in order)
        yield templates.CURVES.format(clipping=clipping, shown=shown, heading=heading)
        if self.rows["RESTING"]:
            yield templates.RESTING
        if self.rows["DATA"]:
            yield f'axes.plot(*np.transpose(DATA)[{order}], "ks", markersize=4)'
        if self.rows["EQUILIBRIA"]:
            yield "for place, kind, symbol in EQUILIBRIA:\n" + indent(
                "\n".join(self._mark()), "    "
            )

    def _mark(self) -> Iterator[str]:
        look = 'color="black", clip_on=False, in_layout=False, zorder=4, **symbol'
        at = "place" if self.flat else "[place[0], place[2], place[1]]"
        if self.stage.against_time:
            at = "[LIMITS[0][0], *place]"
            yield 'axes.axhline(*place, color="grey", linestyle="--", linewidth=0.8)'
            yield f"line.plot(0, *place, {look})"
            yield f"graph.plot(0, *place, {look})"
        else:
            yield f"axes.plot(*{at}, {look})"
        if self.flat and self.layers.names:
            yield templates.NAME.format(at=at)

    def _words(self) -> Iterator[str]:
        if not self.flat:
            return
        for note in self.scene.document.labels:
            if note.at.keys() == set(self.shown):
                place = numbers(note.at[name] for name in self.shown)
                words = literal(shown_text(note.text))
                yield f'axes.annotate({words}, {place}, ha="center", va="center")'
        width = self.look.size[0]
        caption = literal(fill(self.scene.plane.caption, round(width * _LETTERS_PER_INCH)))
        if self.rows["LEGEND"]:
            columns = max(int(width / _LEGEND_COLUMN), 1)
            yield templates.LEGEND.format(columns=columns, caption=caption)
        elif self.scene.plane.caption:
            yield f"figure.supxlabel({caption}, fontsize=8)"
