"""The coordinates in which cycles are continued: windows, spans, and logarithms of populations."""

import numpy as np

from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.basics import Bools, Floats
from phaseplane.engine.language.calculus import differentiate
from phaseplane.engine.language.flow import Flow
from phaseplane.engine.solver.evaluation import values_at

_E_FOLDS = 4.0  # in one unit of a logarithmic coordinate
ABSENT = 1e-7  # of the window: a population this small all the way round is none


class Chart:
    """A model with its parameter as a share of the span, and its variables in widths of the box.

    A variable that cannot pass through 0 is measured by its logarithm, since a predator-prey
    cycle may come within 1e-50 of an axis, and its period depends on how close.
    """

    def __init__(self, flow: Flow, parameter: str, ruler: Ruler, box: Floats, near: Floats) -> None:
        """`near` holds points of a first cycle, which show on which side of 0 it lies."""
        self.parameter, self.ruler, self.box = parameter, ruler, box
        self.variables, self.widths = flow.variables, np.ptp(box, axis=1)
        self._flow = flow
        others = {name: value for name, value in flow.parameters.items() if name != parameter}
        self._wider = Flow((*flow.variables, parameter), flow.time, flow.rates, others)
        drifts = tuple(differentiate(rate, parameter) for rate in flow.rates)
        self._expressions = flow.rates + drifts + flow.jacobian
        sides = np.sign(near[0])
        apart = (near * sides > 0).all(axis=0) & (np.abs(near).max(axis=0) > ABSENT * self.widths)
        self.logarithmic = apart & self._kept_at_zero(near[0])
        self._units = np.where(self.logarithmic, sides, 1.0) * self.widths
        self._origin = np.where(self.logarithmic, 0.0, near.mean(axis=0))

    def _kept_at_zero(self, point: Floats) -> Bools:
        n = len(point)
        # Off the point, where a rate may vanish only because another variable does.
        nudges = np.outer(
            [0.0137, 0.211], np.copysign(self.widths, point) * (2 + np.cos(np.arange(n)))
        )
        trials = np.full((2, n, n + 1), self.ruler.at(0.618))
        trials[:, :, :n] = (point + nudges)[:, None]
        trials[:, range(n), range(n)] = 0.0
        rates = values_at(self._wider, self._flow.rates, trials).reshape(2, n, n)
        own = rates[:, range(n), range(n)]
        return np.asarray((own[0] == 0) & ((own[1] == 0) | np.isnan(own[1])))

    def flow_at(self, share: float) -> Flow:
        return at_value(self._flow, self.parameter, self.ruler.at(share))

    def points(self, coordinates: Floats) -> Floats:
        plain = coordinates.copy()
        plain[..., self.logarithmic] = np.exp(_E_FOLDS * plain[..., self.logarithmic])
        return np.asarray(self._origin + plain * self._units)

    def coordinates(self, points: Floats) -> Floats:
        scaled: Floats = (points - self._origin) / self._units
        scaled[..., self.logarithmic] = np.log(scaled[..., self.logarithmic]) / _E_FOLDS
        return scaled

    def linearised(self, coordinates: Floats, share: float) -> tuple[Floats, Floats, Floats]:
        """At (k, n) coordinates: their rates, and its derivatives by the share and by them."""
        count, n = coordinates.shape
        points = np.empty((count, n + 1))
        points[:, :n], points[:, n] = self.points(coordinates), self.ruler.at(share)
        values = values_at(self._wider, self._expressions, points)
        stretch = np.where(self.logarithmic, _E_FOLDS * points[:, :n], self._units)
        rates = values[:, :n] / stretch
        drifts = values[:, n : 2 * n] * self.ruler.stretch(share) / stretch
        jacobians = values[:, 2 * n :].reshape(-1, n, n) * stretch[:, None] / stretch[:, :, None]
        for i in np.flatnonzero(self.logarithmic):
            jacobians[:, i, i] -= _E_FOLDS * rates[:, i]
        return rates, drifts, jacobians


def at_value(flow: Flow, parameter: str, value: float) -> Flow:
    return Flow(flow.variables, flow.time, flow.rates, {**flow.parameters, parameter: value})
