"""What "not stale" means, part by part: all that is on show answers the document as it stands."""

import time
from collections import deque
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from phaseplane.engine.basics import InputError
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.portrait.along import along_plot
from phaseplane.engine.portrait.bifurcations import special_title
from phaseplane.engine.portrait.editing.document import system_of
from phaseplane.engine.portrait.endings import point_in_words, start_in_words
from phaseplane.engine.portrait.measurements import measure
from phaseplane.engine.portrait.rendering.page import showable
from phaseplane.engine.portrait.seeds import seeds_of
from phaseplane.engine.portrait.series import series_for
from phaseplane.engine.study.fitting.pictures import compare
from phaseplane.engine.study.fitting.unknowns import present_values
from phaseplane.engine.study.worked import runner
from phaseplane.gui.panels.tabs import OnDemand
from phaseplane.gui.worker import Worker

PATIENCE = 300  # seconds, in which the kernels may have to compile
LISTS = ("equilibria", "trajectories", "measurements")
TABS = ("series", "along", "diagram", "pair", "solution", "fit")


def alike(one, other):
    """Plots compare by identity, so this looks inside them."""
    if is_dataclass(one):
        one, other = ([getattr(each, f.name) for f in fields(each)] for each in (one, other))
    if isinstance(one, list | tuple):
        return len(one) == len(other) and all(map(alike, one, other))
    if isinstance(one, np.ndarray | float):
        return np.shape(one) == np.shape(other) and np.allclose(one, other, 1e-6, 0, equal_nan=True)
    return one == other


@np.errstate(all="ignore")
def at_rest(system, point, sizes):
    """Whether the rates there are next to nothing, beside those a little way off."""
    around = point[:, None] + 1e-2 * np.hstack([np.diag(sizes), -np.diag(sizes)])
    nearby = np.abs(system.rhs(0.0, around)).max(axis=1)
    return not (np.abs(system.rhs(0.0, point)) > 1e-2 * nearby + 1e-12).any()


def shows(view, plot):
    axes = showable(plot.x), showable(plot.y)
    return alike(view.plot, plot) and view.ranges() == tuple((a.low, a.high) for a in axes)


class Inspector:
    """`seen` counts the checks that had something to look at."""

    def __init__(self, user):
        self.user, self.window, self.session = user, user.window, user.session
        self.reports = deque(maxlen=100)  # each with the system that it was worked out for
        self.seen = dict.fromkeys(("plane", *LISTS, *TABS), 0)

    def tab(self, title):
        """Its panel, if that is on show."""
        panel = self.window.stage.split.panels[title]
        if panel.isVisible():
            return panel.panel if isinstance(panel, OnDemand) else panel
        return None

    def settle(self):
        self.session.interrupted.emit()  # a parameter that is playing never comes to rest
        deadline = time.monotonic() + PATIENCE
        while self.session.wait_until_idle(PATIENCE) and (waiting := self.unfinished()):
            assert time.monotonic() < deadline, f"{waiting} never finished"
            self.user.qtbot.wait(5)
        assert not self.session.solver.busy

    def unfinished(self):
        session, diagram, solution = self.session, self.tab("Bifurcations"), self.tab("Solution")
        if any(worker.busy for worker in session.findChildren(Worker)):
            return "a worker"
        if diagram and not diagram.finished:
            return "the diagram"
        readable = session.problem is None and not session.dragging
        return "the solution" if solution and readable and not solution.finished else None

    def check(self):
        self.settle()
        session, scene = self.session, self.session.scene
        assert self.window.equations.editor.toPlainText() == session.document.text
        if session.problem is None:
            assert scene.document == session.document
            assert scene.system == system_of(session.document)
            self.check_plane(scene)
            self.check_sliders(scene)
        if scene is not None and scene.finished:  # under a text with an error, the last good one
            for name in (*LISTS, *TABS):
                self.seen[name] += bool(getattr(self, f"check_{name}")(scene))

    def check_plane(self, scene):
        self.seen["plane"] += 1
        assert scene.finished
        assert shows(self.user.plane, scene.plane)
        if scene.phase_line is not None:
            assert shows(self.window.plane.phase_line, scene.phase_line)

    def check_sliders(self, scene):
        rows = self.window.parameters.rows
        values = {name: row.slider.number for name, row in rows.items()}
        assert values == pytest.approx(dict(scene.system.parameters), rel=1e-5, abs=0)

    def check_equilibria(self, scene):
        rows = self.user.rows(self.window.equilibria.list)
        found = scene.analysis.equilibria if scene.analysis else ()
        sizes = np.ptp([scene.ranges[name] for name in scene.system.variables], axis=1)
        assert len(rows) == len(found)
        for row, each in zip(rows, found, strict=True):
            assert point_in_words(each.point) in row
            assert at_rest(scene.system, each.point, sizes)
        return rows

    def check_trajectories(self, scene):
        rows, system = self.user.rows(self.window.trajectories.list), scene.system
        seeds = seeds_of(scene.document, system)
        assert len(rows) == len(seeds)
        for index, row in enumerate(rows):
            assert row.startswith(start_in_words(seeds.start(index, system.variables), system))
            trajectory = scene.trajectories[index]
            assert row.endswith((trajectory.forwards, trajectory.backwards))
        return rows

    def check_measurements(self, scene):
        asked, seeds = scene.document.measurements, seeds_of(scene.document, scene.system)
        afresh = measure(asked, scene.stage, seeds, None, True, None).found
        assert self.window.measurements.isHidden() == (not asked)
        if asked:
            rows = self.user.rows(self.window.measurements.list)
            assert rows == [f"{each.result}: {each.question}" for each in afresh]
        return asked

    def check_series(self, scene):
        if panel := self.tab("Time series"):
            document = scene.document
            seeds, keys = seeds_of(document, scene.system), [m.key for m in document.measurements]
            assert alike(
                scene.series, series_for(scene.stage, seeds, None, document.data, keys).plot
            )
            views = [view for view in panel.views if view.isVisible()]
            assert len(views) == len(scene.series_plots)
            assert all(map(shows, views, scene.series_plots))
        return panel and len(scene.trajectories)

    def check_along(self, scene):
        if panel := self.tab("Along trajectories"):
            assert shows(panel.view, along_plot(scene))
        return panel

    def check_diagram(self, scene):
        system, choice, diagram = scene.system, scene.document.diagram, self.session.diagram
        panel = self.tab("Bifurcations")
        if not (choice and choice.parameter in system.parameters and system.flow.autonomous):
            assert diagram is None
            assert not (panel and panel.view.isVisible())
            return False
        if diagram is not None:  # it marks the slider, even while its tab is out of sight
            slider = system.sliders[choice.parameter]
            assert (diagram.parameter, diagram.span) == (
                choice.parameter,
                (slider.low, slider.high),
            )
            sizes = np.ptp([diagram.window[name] for name in system.variables], axis=1)
            for branch in diagram.branches:
                middle = len(branch.value) // 2
                there = system.with_parameters(**{choice.parameter: branch.value[middle]})
                assert at_rest(there, branch.points[middle], sizes)
        if not panel or self.is_pair(scene) or panel.grower.cancelled or panel.grower.failure:
            return False
        chart = panel.view.chart
        assert diagram.finished
        assert panel.view.isVisible()
        assert chart.diagram is diagram
        assert (chart.wanted, chart.ranges) == (choice.shown, scene.document.view.diagram_ranges)
        assert shows(panel.view, chart.plot)
        titles = [row.partition("\n")[0] for row in self.user.rows(panel.list)]
        assert list(filter(None, titles)) == [special_title(diagram, s) for s in diagram.special]
        return diagram.branches

    @staticmethod
    def is_pair(scene):
        choice, system = scene.document.diagram, scene.system
        names = {choice.parameter, choice.second} if choice else set()
        return len(names & system.parameters.keys()) == 2 and system.flow.autonomous

    def check_pair(self, scene):
        if not ((panel := self.tab("Bifurcations")) and self.is_pair(scene)):
            return False
        choice, view = scene.document.diagram, panel.two_parameters.view
        sliders = [scene.system.sliders[name] for name in (choice.parameter, choice.second)]
        assert view.isVisible()
        assert view.plane.parameters == (choice.parameter, choice.second)
        assert view.plane.spans == tuple((slider.low, slider.high) for slider in sliders)
        for curve in view.plane.curves:
            middle = len(curve.values) // 2
            values = dict(zip(view.plane.parameters, curve.values[middle], strict=True))
            point = curve.points[middle]
            assert at_rest(scene.system.with_parameters(**values), point, np.abs(point) + 1e-2)
        return True

    def check_solution(self, scene):
        if not (panel := self.tab("Solution")) or self.session.dragging:
            return False
        if scene.system.text != self.session.document.text:
            assert panel.sheet.fresh == 0  # all of it is dimmed
            return False
        typeset = panel.sheet.typeset
        assert typeset.fresh == panel.sheet.fresh == len(typeset.lines)
        assert not typeset.report.working_on
        assert [system for report, system in self.reports if report is typeset.report] == [
            scene.system
        ]
        assert panel._picture.portrait.scene.system == scene.system
        return True

    def check_fit(self, scene):
        if not (panel := self.tab("Fit")):
            return False
        system, data, fit = scene.system, self.session.document.data, panel.fitting.fit
        assert panel.choices.isVisible() == (data is not None)
        if data is None:
            return False
        values = present_values(system)
        ticked = {name: tick.isChecked() for name, tick in panel.choices.ticks.items()}
        assert ticked == {name: name in data.free for name in values}
        if fit is not None:
            assert fit.system.flow.rates == system.flow.rates
            held = system.parameters.keys() - set(data.free)
            assert all(fit.system.parameters[name] == values[name] for name in held)
            # As graphs, since x(0) = K/4 moves with a free K.
            starts = zip(system.variables, system.initial[0], fit.system.initial[0], strict=True)
            assert all(ours is theirs for name, ours, theirs in starts if name not in data.free)
        offered = fit is not None and not panel.fitting.applied
        try:
            afresh = compare(fit.system, data, system) if offered else compare(system, data)
        except InputError:
            assert not panel.curves.isVisible()
            return False
        assert shows(panel.curves, afresh.curves)
        assert shows(panel.residuals, afresh.residuals)
        assert display_number(afresh.rss, 5) in panel.summary.text() or not np.isfinite(afresh.rss)
        return True


@pytest.fixture
def inspector(user, monkeypatch):
    inspector, work_out = Inspector(user), runner.work_out
    reports = inspector.reports

    def noted(system, **options):
        for report in work_out(system, **options):
            reports.append((report, system))
            yield report

    monkeypatch.setattr(runner, "work_out", noted)
    return inspector
