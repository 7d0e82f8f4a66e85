"""Each paste stands beside the same rates in Python, which is the independent reading."""

import math

import pytest

from phaseplane.engine.language.system import System

sin, cos, exp, log, sqrt, pi = math.sin, math.cos, math.exp, math.log, math.sqrt, math.pi
t, x, y, a, b, k, m = 0.7, 1.3, 0.4, 2.0, 3.0, 5.0, 7.0
DECLARED = "\na = 2; b = 3; k = 5; m = 7"

EXPRESSIONS = {
    "ax - bxy": a * x - b * x * y,
    "x(1-x)(x-3)": x * (1 - x) * (x - 3),
    "a(x+1) + x(t)y(t) + x[t]": a * (x + 1) + x * y + x,
    "x²(t) + y^3(t)": x**2 + y**3,
    "cos 2πkt + aπb": cos(2 * pi * k * t) + a * pi * b,
    "F(t); F = cos t": cos(t),
    "1/2x + x/ab": x / 2 + x / a * b,
    "xy^2 + x²y³ + x⁻¹": x * y**2 + x**2 * y**3 + 1 / x,
    "-x^2 + 2^-x^2 + a^b^y": -(x**2) + 2 ** -(x**2) + a ** (b**y),
    "2e-1 + 2e^x + 2E+1 + 1.5*^-1": 0.2 + 2 * exp(x) + 20 + 0.15,
    "xe^x + te^{-t} + ae^-kt + e^(-kt)": x * exp(x) + t * exp(-t) + a * exp(-k) * t + exp(-k * t),
    "2.*x./y.^2 + x**2 + 1./x": 2 * x / y**2 + x**2 + 1 / x,
    "x×y − a÷b – x·x ⋅ y": x * y - a / b - x * x * y,
    "x*-y + x/-a - -b": x * -y + x / -a + b,
    "[x + {y - 1}]a + ½x": (x + y - 1) * a + x / 2,
    "80.5×10^6 - 8.05x10^7 + 3·10⁻²": 0.03,
    "0,5x + x(1 - 0,25y)": 0.5 * x + x * (1 - 0.25 * y),
    "sin x cos y + sin 2x + sin2x": sin(x) * cos(y) + 2 * sin(2 * x),
    "sinxcosy + xsin(y) + bcos(kt)": sin(x) * cos(y) + x * sin(y) + b * cos(k * t),
    "sin^2 x + cos²(y) + sin(x)^3": sin(x) ** 2 + cos(y) ** 2 + sin(x) ** 3,
    "sin^2 2x + cos²2y": sin(2 * x) ** 2 + cos(2 * y) ** 2,
    "sin x^2 + sin x/2 + sin -x": sin(x**2) + sin(x) / 2 - sin(x),
    "sin 2πt + cos πx + 2pi": sin(2 * pi * t) + cos(pi * x) + 2 * pi,
    r"\sin^{-1} y + tan⁻¹(x) + ArcCos[y]": math.asin(y) + math.atan(x) + math.acos(y),
    "ln ln 5x + ln|y - 1| + exp(x)y": log(log(5 * x)) + log(1 - y) + exp(x) * y,
    r"\log_{10} x + log2(y) + \log_3 x": math.log10(x) + math.log2(y) + log(x, 3),
    "np.sin(np.pi*x) + math.e**x + Sin[Pi y]": sin(pi * x) + exp(x) + sin(pi * y),
    "sec x + csc x + cot x + sech x": 1 / cos(x) + (1 + cos(x)) / sin(x) + 1 / math.cosh(x),
    "arsinh x + arccosh x + asech y": math.asinh(x) + math.acosh(x) + math.acosh(1 / y),
    "atan2(y, -x) + erf(y) + cbrt(-8)": math.atan2(y, -x) + math.erf(y) - 2,
    "min(x, y, 1) + max(0,1) + mod(-x, 1)": y + 1 + (-x) % 1,
    "floor(-x) + ceil(x) + sgn(-y) + heav(0) + 2heaviside(-y)": -2 + 2 - 1 + 1,
    "(-x)^(1/3) + (-x)^(2/3)": -(x ** (1 / 3)) + x ** (2 / 3),
    "√x + √(x+y) + 2√2x + ∛-8": sqrt(x) + sqrt(x + y) + 2 * sqrt(2) * x - 2,
    "|x||y| + ||y| - 1| + 2|y - x|y": x * y + (1 - y) + 2 * (x - y) * y,
    "x|x| + 2||y|-1|": x * x + 2 * (1 - y),
    "(0 < y < 1) + 2(x ≤ 1) + 4(x != y) + 8(x == x)": 13,
    "if(x > 1 and y > 1, 1, 2) + if(x > 1 && y < 1, 4, 8)": 6,
    "if(x < 1 or y < 1, 1, 2) + if(x<1||y>1, 4, 8) + if(not x < 1, 16, 0)": 25,
    "if(|x| < 1 || |y| < 1, 1, 2) + ((x > 0) & (y > 0))": 2,
    "if(t<1,2,3) + If[x > 1, 1, 0] + np.where(x > 2, 1, 0)": 3,
    r"\frac{ax}{b + x}y + \frac12 x + \frac{1}{2}": a * x / (b + x) * y + x / 2 + 0.5,
    r"\frac ab + \frac1x + {x \over y}": a / b + 1 / x + x / y,
    r"x\left(1 - \frac{x}{k}\right) \cdot y\,a": x * (1 - x / k) * y * a,
    r"\sqrt{x}y + \sqrt[3]{-x} + \sqrt2": sqrt(x) * y - x ** (1 / 3) + sqrt(2),
    r"\left| y - x \right| + \operatorname{sgn}(x) + \mathrm{e}^{-t}": x - y + 1 + exp(-t),
    r"\sin{x}\cos\left(y\right) + \max\{x, y\} + \lfloor x \rfloor": sin(x) * cos(y) + x + 1,
    r"\begin{cases} 1, & \text{if } x < 0, \\ a & x < 2 \\ 3 & \text{otherwise} \end{cases}": a,
    r"x + \begin{cases} 1 & t \ge 1 \\ y & \text{else} \end{cases}": x + y,
    "diff(x^2 y, x) + diff(sin(ay), a)": 2 * x * y + y * cos(a * y),
    "y' + x": -y + x,
    "dy/dt + ẏ x": -y - y * x,
    "a x ...\n + y": a * x + y,
    "a x\n  - y": a * x - y,
    "ax   (2.1)": a * x,
    "a*x; % growth": a * x,
    "a*x  % growth rate": a * x,
    "𝑎𝑥 − 𝑏𝑥𝑦": a * x - b * x * y,
    "a\u00a0x\u2009y.": a * x * y,
}

PREDATORS = [
    "x' = ax - xy, y' = xy - by.",
    "x ' = ax - xy and y ' = xy - by",
    "x´ = ax − xy\ry’ = xy – by",
    "x\u0307 = ax - xy\ny\u0307 = xy - by",
    "ẋ(t) = ax(t) - x(t)y(t); ẏ(t) = x(t)y(t) - by(t)",
    "dx(t)/dt = ax - xy; dy/dt(t) = xy - by",
    "d/dt x = ax - xy; d/dt(y) = xy - by",
    "(d/dt) x(t) = ax - xy; (dy)/(dt) = xy - by",
    "ⅆx/ⅆt = ax - xy; ∂y/∂t = xy - by",
    "dx / dt = ax - xy   (1)\nd y/d t = xy - by   (2)",
    "(1) x' = ax - xy\n(2) y' = xy - by",
    "d[x]/dt = a[x] - [x][y]; d(y)/dt = xy - by",
    "dx_dt = a*x - x*y\ndy_dt = x*y - b*y",
    "dx = a*x - x*y\ndy = x*y - b*y",
    "xdot = a*x - x*y;\ny_dot = x*y - b*y;",
    "diff(x,t) == a*x - x*y; diff(y(t), t) == x*y - b*y",
    "{x'[t] == a x[t] - x[t] y[t], y'[t] == x[t] y[t] - b y[t], x[0] == 1}",
    "ax - xy = x'; 0 = y' + by - xy",
    "x'/x = a - y; (1/y) dy/dt = x - b",
    "x' + y' = ax - by; x' - y' = ax + by - 2xy",
    r"$\dot x = ax - xy$, $\dot y = xy - by$",
    r"\[ \dot{x} = ax - xy, \qquad \dot{y} = xy - by \]",
    r"\( x^{\prime} = ax - xy \quad y^\prime = xy - by \)",
    r"\dot{x} = ax - xy \quad\text{and}\quad \dot{y} = xy - by",
    r"\dot{x} &= ax - xy, & \dot{y} &= xy - by",
    r"\frac{\mathrm{d}x}{\mathrm{d}t} = ax - xy \\ \dfrac{{\rm d} y}{{\rm d} t} = xy - by",
    r"\frac{d}{dt}x(t) = ax - xy \\ \frac{d y(t)}{d t} = xy - by",
    r"{dx \over dt} = ax - xy; \frac{\partial y}{\partial t} = xy - by",
    r"\left\{\begin{array}{rcl} x' &=& ax - xy \\ y' &=& xy - by \end{array}\right.",
    "\\begin{align*}\n x' &= ax \\nonumber \\\\\n &\\quad - xy \\label{eq:1}\\\\\n"
    " y' &= xy - by.\n\\end{align*}",
    r"{\displaystyle {\begin{aligned}{\frac {dx}{dt}}&=ax-xy,\\[6pt]"
    r"{\frac {dy}{dt}}&=xy-by.\end{aligned}}}",
    r"{\displaystyle {\dot {x}}=ax-xy}" "\n" r"{\displaystyle {\dot {y}}=xy-by}",
    "x' = x f(y); y' = y g; f(u) = a - u; g = x - b",
    "x' = F(x, y); y' = G; F(x, y) = ax - xy; G(x, y) = xy - by",
    "x' = f[x, y]; y' = -f[y, x] + (a - b) y; f[u_, v_] := a u - u v",
    "x' = xy dH/dy; y' = -xy ∂H/∂x; H = a ln y - y + b ln x - x",
    "x' = x V'(y); y' = xy - by; V(u) = a u - u^2/2",
]

SPRINGS = [
    "m x'' + b x' + k x = 0",
    "mx'' + bx' + kx = 0",
    "mx″ = -kx - bx′",
    "mx\" = -kx - bx'",
    "mẍ + bẋ + kx = 0",
    "-kx - bx' = mx''",
    "m x''(t) + b x'(t) + k x(t) = 0",
    "x''(t) + b/m x'(t) = -k/m x(t)",
    "m d^2x/dt^2 + b dx/dt + kx = 0",
    "m d²x/dt² = -b(dx/dt) - kx",
    "md^2x/dt^2 + bdx/dt + kx = 0",
    "m d2x/dt2 + b dx/dt + kx = 0",
    "m*d2xdt2 + b*dxdt = -k*x",
    "m(x'' + x) + bx' = (m - k)x",
    "(1 + x^2) m x'' = -(1 + x^2)(kx + bx')",
    "m x'' = F; F = -kx - bx'",
    "m*diff(x,t,2) + b*diff(x,t) + k*x == 0",
    r"m\ddot{x} + b\dot{x} + kx = 0",
    r"m\frac{d^2x}{dt^2} + b\frac{dx}{dt} + kx = 0",
    r"m{\frac {\mathrm {d} ^{2}x}{\mathrm {d} t^{2}}}+b{\frac {\mathrm {d} x}{\mathrm {d} t}}+kx=0",
    r"m\frac{d^2}{dt^2}x + b\frac{d}{dt}x = -kx",
    r"m x^{(2)} + b x' + kx = 0",
]


def rates(text, point):
    system = System.from_text(text + DECLARED)
    assert set(system.parameters) == set("abkm")
    assert system.reading
    return system.variables, list(system.rhs(t, point))


@pytest.mark.parametrize("text", EXPRESSIONS)
def test_expression(text):
    expected = pytest.approx([-y, EXPRESSIONS[text]])
    assert rates(f"y' = -y\nx' = {text}", [y, x]) == (("y", "x"), expected)


@pytest.mark.parametrize("text", PREDATORS)
def test_first_order_notations(text):
    assert rates(text, [x, y]) == (("x", "y"), pytest.approx([a * x - x * y, x * y - b * y]))


@pytest.mark.parametrize("text", SPRINGS)
def test_second_order_notations(text):
    assert rates(text, [x, y]) == (("x", "x'"), pytest.approx([y, -(k * x + b * y) / m]))


@pytest.mark.parametrize(
    ("text", "variables", "parameters", "independent"),
    [
        ("s' = -Vmax s/(Km + s) + rate - N0 s", "s", "Vmax Km rate N0", "t"),
        ("V' = Vmax - V_max + V_{\\text{min}} + K_* + K^*", "V", "Vmax V_max V_min K_*", "t"),
        ("S' = -betaSI; I' = βSI - γI", "S I", "beta gamma", "t"),
        (r"x' = \[Alpha] x + \alpha + α + µ + μ + ϕ + \varphi", "x", "alpha mu phi", "t"),
        (r"\dot{x}_1 = k_1x_2; x'_2 = -k₂x₁; \dot{x_3} = x_{1}x2", "x1 x2 x3", "k1 k2", "t"),
        (r"\ddot\theta_1 = -\omega_0^2\sin\theta_1", "theta1 theta1'", "omega0", "t"),
        ("θ̈ + (g/ℓ) sinθ = 0", "theta theta'", "g l", "t"),
        ("x' = e x y; y' = cos(ωt) + sin(wt)", "x y", "e omega w", "t"),
        ("x' = cos 2πft", "x", "f", "t"),
        ("prey' = r prey - pred; pred' = prey", "prey pred", "r", "t"),
        ("Räuber' = -Räuber", "Räuber", "", "t"),
        ("x' = vx; vx' = -x", "x vx", "", "t"),
        ("Ca' = -kCa", "Ca", "k", "t"),
        ("Ca' = beta + gamma", "Ca", "beta gamma", "t"),
        ("qa' = k; q = 1", "qa", "q k", "t"),
        ("mv' = mg - kv; m = 1; g = 2", "v", "m g k", "t"),
        ("mu'' + γu' + ku = 0", "u u'", "m gamma k", "t"),
        ("mu' = nu - mu", "mu", "nu", "t"),
        ("CdV/dt = I - gV", "V", "C I g", "t"),
        ("mx'' = -x; E = x'^2", "x x'", "m", "t"),
        (r"V' = {\bar {g}}_{\text{K}}(V - \hat\theta)", "V", "g_bar_K theta_hat", "t"),
        ("τV' = -V + I", "V", "tau I", "t"),
        ("LI' + RI = E", "I", "L R E", "t"),
        ("RC V' + V = 1; R = 2; C = 3", "V", "R C", "t"),
        ("my'' = -mg; m = 1; g = 9.8", "y y'", "m g", "t"),
        ("x^2y'' + xy' + (x^2 - n^2)y = 0", "y y'", "n", "x"),
        ("y' = xy + sinx", "y", "", "x"),
        ("y' = x - t", "y", "x", "t"),
        ("y' = x - y; x = 2", "y", "x", "t"),
        ("y'(x) = y(x); y(0) = 1", "y", "", "x"),
        ("u'(s) = s - u", "u", "", "s"),
        ("dydx = x/y", "y", "", "x"),
        ("dr/dθ = r t", "r", "t", "theta"),
        ("x' = t; t' = 1", "x t", "", "time"),
        ("y''' = -y", "y y' y''", "", "t"),
        ("2x'' + y'' = -x; x'' + 3y'' = -y", "x x' y y'", "", "t"),
        ("x' = -x; x(0) = x0", "x", "x0", "t"),
        ("S' = -S; S(0) = N - 1", "S", "N", "t"),
        ("x' = a r k x; a = 2pi; r = ln(2)/50; k = 2m", "x", "a r m", "t"),
        ("x' = a + b + c; a = b = 2 where c = 1", "x", "a b c", "t"),
        ("v' = dvdt; dvdt = -v", "v", "", "t"),
        ("x' = da/db; da = 1; db = 2", "x", "da db", "t"),
        ("dx/dt = -dx - d/dose; d = 1", "x", "d dose", "t"),
        ("x_10' = g_Na*v12*tau_w*x_10; g_Na=1; v12=2; tau_w=3", "x10", "g_Na v12 tau_w", "t"),
        (
            "x' = pi*e*in*sec*max*max(x,1); pi=3; e=2; in=1; sec=4; max=5",
            "x",
            "pi e in sec max",
            "t",
        ),
        ("x' = or*not + if; or = 1; not = 2; if = 3", "x", "or not if", "t"),
    ],
)
def test_names(text, variables, parameters, independent):
    system = System.from_text(text)
    assert list(system.variables) == variables.split()
    assert list(system.parameters) == parameters.split()
    assert system.independent == independent


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("x' = bxy; y' = 1", "“bxy” is read as b·x·y"),
        ("x' = 1/2x", "“1/2x”"),
        ("x' = f(x)", "“f(x)” is read as a product"),
        ("x' = abx", "“abx” is read as one name"),
        ("x' = x2", "x^2"),
        ("x' = e^2x", "“e^2x”"),
        ("x' = x^1/3", "“x^1/3”"),
        ("x' = sin x (1 - x)", "after “sin x” multiplies"),
        ("x' = cos a (1 - x); a = 1", "“a (1 - x)”"),
        ("x' = asin(x); a = 1", "arcsin"),
        ("x' = mu; m = 1; u = 2", "m·u"),
        ("x' = x(t - 1)", "delay"),
        ("x' = e^x; e = 2", "your own e"),
        ("x' = a; a = 0,5", "“0,5” is read as 0.5"),
        ("x' = a; a = 1; x0 = 2", "x(0) = x0"),
        ("y' = x - y", "independent"),
        ("E' = 2E-1", "one number"),
        ("S' = -S; S(0) = S_0 > 0", "comparison"),
        ("x' = H(t - 1)", "heaviside"),
        ("x' = a - bx, a, b > 0", "“a, b > 0” is passed over"),
        ("x' = k", "“k” has no value"),
    ],
)
def test_a_doubtful_reading_has_a_note(text, said):
    assert any(said in note for note in System.from_text(text).notes)


def test_a_plain_model_has_no_notes():
    assert System.from_text("x' = a x(1 - x) - sin y; y' = x^2 e^(-t); a = 2").notes == ()


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("φ'' = sin φ (γ cos φ − 1)", "φ'' = sin(φ)*(γ*cos(φ) − 1)"),
        (r"x' = \sin 2x \left(1 - x\right)", "x' = sin(2*x)*(1 - x)"),
        ("x' = cos t [1 - x]", "x' = cos(t)*(1 - x)"),
        ("x' = f(x); f(u) = ln u (1 - u)", "x' = ln(x)*(1 - x)"),
        ("x' = cos ω(t - 1)", "x' = cos(ω*(t - 1))"),
        ("x' = sin 2(x + 1)", "x' = sin(2*(x + 1))"),
    ],
)
def test_a_bracket_ends_a_bare_argument_that_holds_a_variable(written, meant):
    assert System.from_text(written).flow.rates == System.from_text(meant).flow.rates
