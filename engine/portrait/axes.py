"""The axes and the caption of the plane."""

import math
from functools import lru_cache

from phaseplane.engine.analysis.frames.landmarks import phases
from phaseplane.engine.language.calculus import differentiate
from phaseplane.engine.language.graph import Node, Op, in_order
from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.portrait.editing.document import Layers
from phaseplane.engine.portrait.rendering.plot import Axis
from phaseplane.engine.portrait.stage import Stage

_MOST_HELD_NAMED = 4
_MOST_TOTALS_NAMED = 2
_MOST_TRIG_TERMS = 20


def axis_for(stage: Stage, name: str) -> Axis:
    low, high = stage.ranges[name]
    flow = stage.flow
    is_angle = name in flow.variables and (
        _is_angle(flow.rates, name) or phases(flow)[flow.variables.index(name)]
    )
    in_pi = is_angle and math.pi <= high - low <= 40 * math.pi
    return Axis(display_name(name), low, high, "pi" if in_pi else "numbers")


def rate_name(name: str) -> str:
    return f"{display_name(name)}′".replace("′′", "″")


def caption_for(stage: Stage, layers: Layers) -> str:
    """What the field assumes: the variables that are held or fixed by a total, and the time."""
    system, assumed = stage.system, []
    held = [
        f"{display_name(name)} = {display_number(value)}"
        for i, (name, value) in enumerate(zip(system.variables, stage.held.tolist(), strict=True))
        if name not in stage.axes and i not in stage.level.fixed
    ]
    fixed = [display_name(system.variables[i]) for i in stage.level.fixed]
    if not (layers.field or layers.nullclines):
        return f"Projected from {len(system.variables)} variables" if held or fixed else ""
    if not stage.against_time and not stage.flow.autonomous:
        assumed.append(f"at {display_name(system.independent)} = {display_number(stage.time)}")
    if len(fixed) > _MOST_TOTALS_NAMED:
        assumed.append(f"with {len(fixed)} variables fixed by conserved totals")
    elif fixed:
        assumed.append(f"with {', '.join(fixed)} fixed by {' and '.join(stage.level.in_words())}")
    joiner = "and" if fixed else "with"
    if len(held) > _MOST_HELD_NAMED:
        assumed.append(f"{joiner} the other {len(held)} variables held at their initial values")
    elif held:
        assumed.append(f"{joiner} {', '.join(held)} held")
    if not assumed:
        return ""
    if stage.flow.autonomous and not held:
        return f"Field {assumed[0]}"
    remark = "curves are projections" if stage.flow.autonomous else "it changes with time"
    return f"Field {' '.join(assumed)}; {remark}"


@lru_cache(maxsize=64)
def _is_angle(rates: tuple[Node, ...], name: str) -> bool:
    """Whether the rates hold a sine, cosine or tangent of a whole multiple of the variable."""
    waves = [node for node in in_order(rates) if node.op in (Op.SIN, Op.COS, Op.TAN)]
    slopes = (differentiate(wave.args[0], name) for wave in waves[:_MOST_TRIG_TERMS])
    return any(s.value and s.value.denominator <= 2 for s in slopes)
