"""A bifurcation diagram. A point has one number for each of the model's variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from phaseplane.engine.analysis.bifurcation.rulers import Ruler
from phaseplane.engine.analysis.results import Stability
from phaseplane.engine.basics import Floats, Range


class Bifurcation(StrEnum):
    FOLD = "fold"
    TRANSCRITICAL = "transcritical"
    PITCHFORK = "pitchfork"
    HOPF = "hopf"
    CYCLE_FOLD = "cycle fold"
    HOMOCLINIC = "homoclinic"


class Criticality(StrEnum):
    SUPERCRITICAL = "supercritical"
    SUBCRITICAL = "subcritical"
    UNDETERMINED = "undetermined"


@dataclass(frozen=True, eq=False)
class Special:
    kind: Bifurcation
    value: float  # of the parameter
    point: Floats  # the equilibrium; a point on the cycle; the saddle that the cycle meets
    description: str  # what changes here, in a sentence
    criticality: Criticality | None = None  # of a Hopf point or a pitchfork
    period: float | None = None  # at a Hopf point or a cycle fold


@dataclass(frozen=True, eq=False)
class Branch:
    """Equilibria along a curve. Its special points are among its own points."""

    value: Floats  # (k,)
    points: Floats  # (k, variables)
    stability: tuple[Stability, ...]
    stopped: str = ""  # why it ends early, if it does


@dataclass(frozen=True, eq=False)
class CycleBranch:
    value: Floats  # (k,)
    period: Floats
    min: Floats  # (k, variables)
    max: Floats
    stability: tuple[Stability, ...]
    stopped: str = ""


@dataclass(frozen=True, eq=False)
class Diagram:
    variables: tuple[str, ...]
    parameter: str
    span: Range
    window: Mapping[str, Range]
    branches: tuple[Branch, ...] = ()
    cycle_branches: tuple[CycleBranch, ...] = ()
    special: tuple[Special, ...] = ()
    notes: tuple[str, ...] = ()
    finished: bool = False
    log: bool = False  # whether the parameter's axis is logarithmic

    @property
    def ruler(self) -> Ruler:
        return Ruler(self.span, self.log)
