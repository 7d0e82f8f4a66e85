"""Every tab and list follows every kind of change. A short random run seldom reaches them all."""

from dataclasses import replace

from phaseplane.engine.portrait.editing.document import Layers, Measurement, Start

FOLD = "x' = a - x^2 + b x\ny' = -y\na = 1 in [-2, 2]\nb = 0.5 in [0, 1]\nx(0) = 0; y(0) = 1"


def test_all_that_is_on_show_follows_the_document(user, inspector):
    session, split = user.session, user.window.stage.split
    user.open(FOLD)
    asked = (Measurement(-1, "value", "x", "1"),)
    session.edit(
        replace(session.document, layers=Layers(level_expression="x y"), measurements=asked)
    )
    session.add_starts([Start({"x": 0.5, "y": -1.0}, colour=1)])
    session.vary("a")
    split.choose("Fit")
    inspector.settle()
    inspector.tab("Fit").fitting.load("t,x\n0,0\n1,0.8\n2,1.1")
    inspector.check()

    def slide(share):
        user.slide(user.window.parameters.rows["b"].slider, share)
        inspector.check()

    titles = ["Time series", "Along trajectories", "Bifurcations", "Fit", "Solution"]
    for step, title in enumerate(titles, 1):
        split.choose(title)
        inspector.check()  # it has missed the changes made under the other tabs
        slide(0.15 * step)
    split.choose("Bifurcations")
    session.vary_second("b")
    inspector.check()
    session.edit(
        replace(
            session.document,
            text=session.document.text.replace("x^2", "3 x^2").replace("a = 1 ", "a = 0.5 "),
        )
    )
    inspector.check()
    assert all(inspector.seen.values()), inspector.seen
