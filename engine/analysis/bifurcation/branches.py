"""Tracks as the diagram shows them: clipped to the window, with the stability of each point."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby

import numpy as np

from phaseplane.engine.analysis.bifurcation.continuation import Curve, Station
from phaseplane.engine.analysis.bifurcation.detection import Scan
from phaseplane.engine.analysis.bifurcation.family import Family
from phaseplane.engine.analysis.bifurcation.naming import is_upright, roughly, tidied
from phaseplane.engine.analysis.bifurcation.results import Branch
from phaseplane.engine.analysis.results import Stability
from phaseplane.engine.analysis.rounding import at_rest
from phaseplane.engine.analysis.stability.classification import classify
from phaseplane.engine.analysis.stability.linearisation import linearise
from phaseplane.engine.basics import Bools, Floats

_ON_EDGE = 1e-10  # of the window
_FLAT_SAMPLES = 41


class Clipper:
    """`bounds` has a row for each of the model's variables and then the parameter's."""

    def __init__(self, family: Family, curve: Curve, bounds: Floats) -> None:
        self._family, self._curve, self._bounds = family, curve, bounds
        self._widths = bounds[:, 1] - bounds[:, 0]

    def inside(self, places: Floats) -> Bools:
        return np.asarray((self._excess(places) <= _ON_EDGE + self._curve.grain).all(axis=1))

    def shown(self, places: Floats) -> Floats:
        """The state and then the parameter's value, for places inside."""
        lifted, ruler = tidied(self._family.lift(places), self._widths), self._family.ruler
        shown: Floats = np.clip(lifted, self._bounds[:, 0], self._bounds[:, 1])
        shown[:, -1] = ruler.values(shown[:, -1]).clip(*ruler.span)
        return shown

    def branches(self, scan: Scan) -> Iterator[Branch]:
        stations, places = scan.track.stations, scan.track.places
        verdicts = self._stabilities(scan)
        for first, last in _runs(self.inside(places)):
            rows = [(places[k], verdicts[k]) for k in range(first, last + 1)]
            if first and (edge := self._edge(stations[first], stations[first - 1])):
                rows.insert(0, (edge.point, _decided(verdicts[first], verdicts[first - 1])))
            if last + 1 < len(places) and (edge := self._edge(stations[last], stations[last + 1])):
                rows.append((edge.point, _decided(verdicts[last], verdicts[last + 1])))
            stops = [
                f"It ends at {roughly(place, self._family, self._curve)}: {why}."
                for place, why in scan.track.stops
                if any(place is stations[k].point for k in (first, last)) and self._is_early(place)
            ]
            if len(rows) > 1:
                shown = self.shown(np.array([place for place, _ in rows]))
                yield Branch(
                    shown[:, -1], shown[:, :-1], tuple(v for _, v in rows), " ".join(stops)
                )

    def flat_branches(self, seed: Floats) -> list[Branch]:
        """The branch of a singular equilibrium that the parameter does not move, if it is one."""
        places = np.tile(seed, (_FLAT_SAMPLES, 1))
        places[:, -1] = np.linspace(self._bounds[-1, 0], self._bounds[-1, 1], _FLAT_SAMPLES)
        branches = []
        for first, last in _runs(at_rest(self._family.flow, places) & self.inside(places)):
            if last > first:
                run = places[first : last + 1]
                shown, verdicts = self.shown(run), tuple(map(self._classified, run))
                branches.append(Branch(shown[:, -1], shown[:, :-1], verdicts))
        return branches

    def _is_early(self, place: Floats) -> bool:
        return bool(self._excess(place[None])[0, -1] < -1e-6)

    def _excess(self, places: Floats) -> Floats:
        lifted = self._family.lift(places)
        beyond = np.maximum(self._bounds[:, 0] - lifted, lifted - self._bounds[:, 1])
        excess: Floats = beyond / self._widths
        return excess

    def _beyond(self, edges: Bools, station: Station) -> float:
        return float(self._excess(station.point[None])[0, edges].max())

    def _edge(self, inner: Station, outer: Station) -> Station | None:
        """Where the step between them leaves, unless the inner one is on the edge already."""
        edges = ~(self._excess(outer.point[None])[0] <= _ON_EDGE)
        beyond = partial(self._beyond, edges)
        if not beyond(inner) < -_ON_EDGE:
            return None
        forwards = inner.tangent @ ((outer.point - inner.point) / self._curve.scale) > 0
        edge = self._curve.locate(*((inner, outer) if forwards else (outer, inner)), beyond)
        return edge if abs(beyond(edge)) < 1e-6 else None

    def _stabilities(self, scan: Scan) -> list[Stability]:
        leading = scan.growths().max(axis=1)
        upright = is_upright(scan, self._curve)
        if upright:  # the eigenvalue along the curve is zero
            spectra = np.array([scan.spectrum(station) for station in scan.track.stations])
            across = np.take_along_axis(spectra, np.abs(spectra).argsort(axis=1)[:, 1:], axis=1)
            growing = (across.real > 1e-11 * np.abs(across)).any(axis=1)
            return [Stability.UNSTABLE if grows else Stability.NEUTRAL for grows in growing]
        signs = {-1: Stability.STABLE, 0: Stability.UNDETERMINED, 1: Stability.UNSTABLE}
        verdicts = [signs[int(sign)] for sign in np.sign(leading)]
        for first, last in _runs(leading == 0):
            if last - first > 3:  # centers, perhaps, on which the analysis has more to say
                probes = np.linspace(first, last, 5).astype(int)[1:-1]
                found = {self._classified(scan.track.stations[k].point) for k in probes}
                if found == {Stability.NEUTRAL}:
                    verdicts[first : last + 1] = [Stability.NEUTRAL] * (last - first + 1)
        return verdicts

    def _classified(self, place: Floats) -> Stability:
        flow, point, widths = self._family.at(place[-1]), place[:-1], self._curve.scale[:-1]
        if self._curve.cancel:
            self._curve.cancel.check()
        linear = linearise(flow, point[None], 1e-15 * np.abs(point[None]), widths)[0]
        return classify(flow, point, linear, widths, thorough=True).stability


def _decided(own: Stability, other: Stability) -> Stability:
    return other if own is Stability.UNDETERMINED else own


def _runs(flags: Bools) -> Iterator[tuple[int, int]]:
    """The first and last index of each run of true flags."""
    at = 0
    for flag, group in groupby(flags.tolist()):
        count = len(list(group))
        if flag:
            yield at, at + count - 1
        at += count
