"""From events on branches to special points: their kind, criticality and meaning."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from phaseplane.engine.analysis.bifurcation import sentences
from phaseplane.engine.analysis.bifurcation.continuation import Curve, Station
from phaseplane.engine.analysis.bifurcation.detection import Event, Scan, Sign
from phaseplane.engine.analysis.bifurcation.family import Family
from phaseplane.engine.analysis.bifurcation.results import Bifurcation, Criticality, Special
from phaseplane.engine.analysis.stability.normal_forms import (
    Term,
    center_manifold_term,
    lyapunov_term,
)
from phaseplane.engine.basics import Floats

# Of the box.
_SAME, _SAME_CROSSING = 1e-10, 1e-6
_NUDGE = 1e-11
_UPRIGHT = 1e-11


@dataclass(frozen=True, eq=False)
class Passage:
    """One branch's way through an event."""

    scan: Scan
    event: Event

    @property
    def at(self) -> int:
        return self.scan.track.stations.index(self.event.station)

    @property
    def opening(self) -> int:
        """The side, −1 or 1, on which both halves lie if the branch turns here; else 0."""
        headings, at = self.scan.headings(), self.at
        if self.event.sign is Sign.CROSSING and headings[at]:
            return 0
        before, after = (
            np.sign(h[h != 0][:1]).sum() for h in (headings[:at][::-1], headings[at + 1 :])
        )
        return int(after) if before * after < 0 else 0

    def unstable_counts(self) -> tuple[int, int]:
        """How many eigenvalues grow on either side of it, the lower parameter's first."""
        growths, at, stations = self.scan.growths(), self.at, self.scan.track.stations
        counts = []
        for side in (growths[:at][::-1][:4], growths[at + 1 :][:4]):
            decided = side[np.argsort((side == 0).sum(axis=1), kind="stable")[:1]]
            counts.append(int((decided > 0).sum()))
        rising = stations[min(at + 1, len(stations) - 1)].point[-1] >= stations[at].point[-1]
        return (counts[0], counts[1]) if rising else (counts[1], counts[0])


def meetings(scans: Sequence[Scan], curve: Curve) -> Iterator[list[Passage]]:
    """The events, with those at one place together, and a crossing first if there is one."""
    left = [Passage(scan, event) for scan in scans for event in scan.events]
    left.sort(key=lambda p: (p.event.sign is not Sign.CROSSING, p.event.other_way is None))
    while left:
        first = left[0].event
        vague = first.sign is Sign.CROSSING and first.other_way is None
        reach = (_SAME_CROSSING if vague else _SAME) + 8 * curve.grain
        together = [
            p for p in left if curve.distance(p.event.station.point, first.station.point) <= reach
        ]
        left = [passage for passage in left if passage not in together]
        yield together


def name(meeting: list[Passage], family: Family, curve: Curve) -> Special | str:
    """The special point, whose `point` is a place, or a note on what else happens there."""
    first = meeting[0]
    place, sign = first.event.station.point, first.event.sign
    where = exactly(place, family, curve)
    if sign is Sign.JUMP:
        return sentences.jump(roughly(place, family, curve))
    if sign is Sign.IMAGINARY:
        return _hopf(first, family, curve, where)
    if sign is Sign.CROSSING:
        return _crossing(meeting, family, curve, where)
    text = sentences.fold(where, first.opening, first.unstable_counts(), sign is Sign.CORNER)
    return Special(Bifurcation.FOLD, where.value, place, text)


def tidied(places: Floats, scale: Floats) -> Floats:
    """With the numbers that are short decimals but for rounding made so: 0, not 3e-17."""
    digits = 6 - np.floor(np.log10(scale))
    up, down = 10.0 ** np.maximum(digits, 0), 10.0 ** np.maximum(-digits, 0)
    short = np.round(places * up / down) * down / up
    return np.where(np.abs(short - places) < 1e-13 * scale, short, places) + 0.0


def exactly(place: Floats, family: Family, curve: Curve) -> sentences.Where:
    return sentences.Where(family.parameter, family.ruler.value(tidied(place, curve.scale)[-1]))


def roughly(place: Floats, family: Family, curve: Curve) -> sentences.Where:
    """The value at a place that is only known to a few digits, such as the end of a branch."""
    unit = 10 ** np.floor(np.log10(curve.scale[-1]) - 6)
    position = np.round(place[-1] / unit) * unit + 0.0
    return sentences.Where(family.parameter, family.ruler.value(position))


def is_upright(scan: Scan, curve: Curve) -> bool:
    """Whether the whole branch lies at one value of the parameter."""
    return bool(np.ptp(scan.track.places[:, -1]) < (_UPRIGHT + curve.grain) * curve.scale[-1])


def _crossing(
    meeting: list[Passage], family: Family, curve: Curve, where: sentences.Where
) -> Special | str:
    if any(is_upright(passage.scan, curve) for passage in meeting):
        return sentences.upright(where)
    place = meeting[0].event.station.point
    turning = [passage for passage in meeting if passage.opening]
    through = [passage for passage in meeting if not passage.opening]
    if not turning:
        way = meeting[0].event.other_way
        if len(meeting) == 1 and (way is None or abs(way[-1]) < 1e-9):
            return sentences.degenerate(where)
        stable = any(0 in passage.unstable_counts() for passage in meeting)
        text = sentences.transcritical(where, stable)
        return Special(Bifurcation.TRANSCRITICAL, where.value, place, text)
    if len(turning) > 1 and not through:  # symmetric folds that coincide
        counts = min((passage.unstable_counts() for passage in turning), key=min)
        text = sentences.fold(where, turning[0].opening, counts, at_kink=False)
        return Special(Bifurcation.FOLD, where.value, place, text)
    side, outer = turning[0].opening, min(turning[0].unstable_counts())
    middle = through[0].unstable_counts() if through else None
    criticality = _criticality(_pitchfork_term(meeting[0], family, curve))
    if criticality is Criticality.UNDETERMINED and middle and outer != middle[side > 0]:
        # With no simple zero eigenvalue, the branches themselves say which is the more stable.
        steadier = outer < middle[side > 0]
        criticality = Criticality.SUPERCRITICAL if steadier else Criticality.SUBCRITICAL
    text = sentences.pitchfork(where, criticality, side, middle is not None and 0 in middle)
    return Special(Bifurcation.PITCHFORK, where.value, place, text, criticality)


def _pitchfork_term(passage: Passage, family: Family, curve: Curve) -> Term | None:
    station = passage.event.station
    sizes = np.sort(np.abs(passage.scan.spectrum(station)))
    if passage.event.other_way is None or (len(sizes) > 1 and sizes[0] >= 1e-6 * sizes[1]):
        return None
    place = tidied(station.point, curve.scale)
    flow, jacobian = family.at(place[-1]), station.slopes[:, :-1]
    term = center_manifold_term(flow, place[:-1], jacobian, curve.scale[:-1], degree=6)
    return term if term and term.order % 2 else None


def _hopf(passage: Passage, family: Family, curve: Curve, where: sentences.Where) -> Special:
    station = passage.event.station
    spectrum = passage.scan.spectrum(station)
    pair = spectrum[spectrum.imag > 0]
    frequency = float(pair[np.abs(pair.real / pair.imag).argmin()].imag)
    criticality = Criticality.UNDETERMINED
    if (np.abs(spectrum.real) < 1e-9 * frequency).sum() <= 2:
        criticality = _hopf_criticality(station, frequency, family, curve)
    period = 2 * math.pi / frequency
    text = sentences.hopf(where, criticality, passage.unstable_counts(), period)
    return Special(Bifurcation.HOPF, where.value, station.point, text, criticality, period)


def _hopf_criticality(
    station: Station, frequency: float, family: Family, curve: Curve
) -> Criticality:
    """It must be the same just either side: a coefficient that vanishes with the real part, as
    van der Pol's does, has whatever sign the error in the value gives it."""
    verdicts = set()
    for nudge in (-_NUDGE, _NUDGE):
        guess = (
            station.point
            + (nudge + math.copysign(curve.grain, nudge)) * station.tangent * curve.scale
        )
        beside = curve.correct(guess, station.tangent) or station
        flow, jacobian = family.at(beside.point[-1]), beside.slopes[:, :-1]
        term = lyapunov_term(flow, beside.point[:-1], jacobian, frequency, curve.scale[:-1], 3)
        verdicts.add(_criticality(term))
    return verdicts.pop() if len(verdicts) == 1 else Criticality.UNDETERMINED


def _criticality(term: Term | None) -> Criticality:
    if term is None:
        return Criticality.UNDETERMINED
    return Criticality.SUPERCRITICAL if term.coefficient < 0 else Criticality.SUBCRITICAL
