import pytest

from phaseplane.engine.language.names import canonical, display_name, latex_name


@pytest.mark.parametrize(
    ("typed", "shown", "latex"),
    [
        ("φ", "φ", r"\varphi"),
        ("ε", "ε", r"\varepsilon"),
        ("ℓ", "ℓ", r"\ell"),
        ("ℓ₁", "ℓ₁", r"\ell_{1}"),
        ("g_l", "g_l", "g_{l}"),
    ],
)
def test_a_letter_keeps_its_shape_in_labels_and_formulas(typed, shown, latex):
    name = canonical(typed)
    assert (display_name(name), latex_name(name)) == (shown, latex)
