from math import cos, exp, sin

import pytest

from phaseplane.engine.language.system import System

x, y = 1.3, 0.4
SLOPES = {
    "(x^2 + 1) dy + 2xy dx = 0": -2 * x * y / (x**2 + 1),
    "2xydx+(x²-1)dy=0": -2 * x * y / (x**2 - 1),
    "cos y dy = e^x dx": exp(x) / cos(y),
    "dy/y = dx/x": y / x,
    "x*dx + y*dy = 0": -x / y,
    "dy = (x + y) dx": x + y,
    "dx - 1/x dy = 0": x,
    r"\frac{\mathrm{d}y}{y} = 3\,\mathrm{d}t": 3 * y,
    r"y \cos x \, d x + \left(\sin x - 1\right) d y = 0": -y * cos(x) / (sin(x) - 1),
}


@pytest.mark.parametrize("text", SLOPES)
def test_an_equation_in_differentials_gives_its_slope(text):
    system = System.from_text(text)
    assert (system.variables, dict(system.parameters)) == (("y",), {})
    assert system.rhs(x, [y]) == pytest.approx([SLOPES[text]])


def test_a_system_can_be_in_differentials():
    assert System.from_text("dx = y dt; dy = -x dt").rhs(0, [x, y]) == pytest.approx([y, -x])


def test_a_programs_own_names_for_its_rates_are_no_differentials():
    system = System.from_text("dS = -2*S*I; dI = -dS")
    assert system.rhs(0, [x, y]) == pytest.approx([-2 * x * y, 2 * x * y])
