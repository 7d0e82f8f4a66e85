"""The plane in words, for those who cannot see it."""

from phaseplane.engine.language.names import display_name
from phaseplane.engine.language.numbers import display_number
from phaseplane.engine.portrait.endings import point_in_words
from phaseplane.engine.portrait.layers.marks import name_of
from phaseplane.engine.portrait.scene import Scene

_MOST_NAMED = 4  # the list of equilibria has the rest
_KEYS = "Arrow keys pan, and plus and minus zoom."


def plane_in_words(scene: Scene) -> str:
    across, up = (_axis(scene, name) for name in scene.axes)
    sentences = [f"{up}, against {across}.", scene.plane.caption]
    if (analysis := scene.analysis) is not None:
        found = analysis.equilibria
        named = [f"{name_of(each)} at {point_in_words(each.point)}" for each in found[:_MOST_NAMED]]
        named += [f"{len(found) - _MOST_NAMED} more"] * (len(found) > _MOST_NAMED)
        sentences.append(f"Equilibria found: {'; '.join(named) or 'none'}.")
        if analysis.equilibrium_curves:
            sentences.append(f"Curves of equilibria: {len(analysis.equilibrium_curves)}.")
        if analysis.cycles:
            sentences.append(f"Limit cycles: {len(analysis.cycles)}.")
    sentences += [f"Trajectories: {len(scene.trajectories)}.", _KEYS]
    return " ".join(filter(None, sentences))


def _axis(scene: Scene, name: str) -> str:
    low, high = map(display_number, scene.ranges[name])
    return f"{display_name(name)} from {low} to {high}"
