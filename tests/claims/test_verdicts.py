"""Users' claims of many kinds: the true ones pass, and nothing else does."""

import pytest
import sympy as sp
from sympy import (
    Abs,
    Derivative,
    I,
    Integral,
    Rational,
    Subs,
    Sum,
    binomial,
    cos,
    exp,
    factorial,
    hermite,
    log,
    oo,
    pi,
    sin,
    sqrt,
)

import exact
from exact.claims import Divergence, Identity, Inequality

j, k, l, m, n = sp.symbols("j k l m n", integer=True, nonnegative=True)
x, y = sp.symbols("x y", real=True)
z, lam = sp.symbols("z lam")
r = sp.Symbol("r", nonnegative=True)
half = Rational(1, 2)
SMALL = {n: range(4)}


def Y(j, x):
    return exact.y_derivative(j, x).expr


def h(n, x):
    return exact.hermite_function(n, x).expr


def result(claim):
    return exact.verify(claim)[0]


# name: (left, right, where, status). The right sides are textbook values.
TRUE = {
    "row": (
        Sum((-1) ** k * binomial(n, k), (k, 0, m)),
        (-1) ** m * binomial(n - 1, m),
        {n: range(1, 9), m: range(9)},
        "exact",
    ),
    "double sum": (Sum(binomial(k, j), (j, 0, k), (k, 0, n)), 2 ** (n + 1) - 1, SMALL, "exact"),
    "harmonic": (Sum(1 / (k + 1), (k, 0, n - 1)), sp.harmonic(n), SMALL, "exact"),
    "roots": (Sum(1 / (sqrt(k) + sqrt(k + 1)), (k, 0, n)), sqrt(n + 1), {n: range(7)}, "exact"),
    "product": (sp.Product(2 * k + 1, (k, 0, n)), sp.factorial2(2 * n + 1), SMALL, "exact"),
    "trigonometry": (sin(x) ** 2 + cos(x) ** 2, 1, {x: ["0.7", "pi/5"]}, "exact"),
    "roots of unity": (Sum(cos(2 * pi * k / n), (k, 0, n - 1)), 0, {n: range(2, 31)}, "exact"),
    "logarithms": (log(6 * x), log(2) + log(3 * x), {x: ["0.7", 5]}, "exact"),
    "Machin": (4 * sp.atan(1 / x) - sp.atan(1 / y), pi / 4, {x: [5], y: [239]}, "certified"),
    "Rodrigues": (
        (-1) ** n * exp(x**2) * Derivative(exp(-(x**2)), (x, n)),
        hermite(n, x),
        {n: range(9), x: ["0.7", 0]},
        "exact",
    ),
    "Legendre": (
        Derivative((x**2 - 1) ** n, (x, n)) / (2**n * factorial(n)),
        sp.legendre(n, x),
        {n: range(6), x: ["0.3", 1]},
        "exact",
    ),
    "derivative of Y": (Derivative(Y(j, x), x), Y(j + 1, x), {j: range(6), x: ["-1.25"]}, "exact"),
    "derivative at 0": (Subs(Derivative(1 / (1 - z), (z, n)), z, 0), factorial(n), SMALL, "exact"),
    "mixed derivative": (
        Derivative(sin(x * y), x, y),
        cos(x * y) - x * y * sin(x * y),
        {x: [2], y: ["1/3"]},
        "exact",
    ),
    "exponential": (
        Sum(z**k / factorial(k), (k, 0, oo)),
        exp(z),
        {z: [0, "1+2j", -200, "1e-30"]},
        "certified",
    ),
    "a root of the sine": (Sum((-(pi**2)) ** k / factorial(2 * k + 1), (k, 0, oo)), 0, {}, "exact"),
    "a root of the cosine": (
        Sum((-(x**2)) ** k / factorial(2 * k), (k, 0, oo)),
        0,
        {x: ["pi/2"]},
        "exact",
    ),
    "Poisson's mean": (Sum((k - z) * z**k / factorial(k), (k, 0, oo)), 0, {z: [2, "1j"]}, "exact"),
    "a geometric variance": (Sum(((k - 1) ** 2 - 2) / 2**k, (k, 0, oo)), 0, {}, "exact"),
    "near its edge": (Sum(k * z**k, (k, 0, oo)), z / (1 - z) ** 2, {z: ["0.95"]}, "certified"),
    "root": (Sum(binomial(half, k) * z**k, (k, 0, oo)), sqrt(1 + z), {z: ["-0.7", 1]}, "certified"),
    "central": (
        Sum(binomial(2 * k, k) * z**k, (k, 0, oo)),
        1 / sqrt(1 - 4 * z),
        {z: ["1/5", "-1/4"]},
        "certified",
    ),
    "ends": (Sum(binomial(n, k) * z**k, (k, 0, oo)), (1 + z) ** n, SMALL | {z: [5]}, "exact"),
    "Basel": (Sum(1 / (k + 1) ** 2, (k, 0, oo)), pi**2 / 6, {}, "certified"),
    "Leibniz": (Sum((-1) ** k / (2 * k + 1), (k, 0, oo)), pi / 4, {}, "certified"),
    "on the circle": (Sum(z**k / k, (k, 1, oo)), -log(1 - z), {z: ["0.6+0.8j"]}, "certified"),
    "telescoping": (Sum(1 / k - 1 / (k + 1), (k, 1, oo)), 1, {}, "certified"),
    "Gauss": (
        Sum(sp.rf(half, k) * sp.rf(half / 2, k) / sp.rf(2, k) / factorial(k), (k, 0, oo)),
        sp.gamma(Rational(5, 4)) / sp.gamma(Rational(3, 2)) / sp.gamma(Rational(7, 4)),
        {},
        "certified",
    ),
    "Bessel": (
        Sum((-1) ** k * (x / 2) ** (2 * k + n) / factorial(k) / factorial(k + n), (k, 0, oo)),
        sp.besselj(n, x),
        SMALL | {x: [7]},
        "certified",
    ),
    "Hermite series": (
        Sum(hermite(k, x) * y**k / factorial(k), (k, 0, oo)),
        exp(2 * x * y - y**2),
        {x: ["0.7"], y: [2]},
        "certified",
    ),
    "Laguerre series": (
        Sum(sp.assoc_laguerre(k, n, x) * y**k, (k, 0, oo)),
        exp(-x * y / (1 - y)) / (1 - y) ** (n + 1),
        {n: [0, 2], x: [3], y: ["1/2"]},
        "certified",
    ),
    "theta": (
        Sum(exp(-pi * sp.Symbol("i", integer=True) ** 2), (sp.Symbol("i", integer=True), -oo, oo)),
        pi ** Rational(1, 4) / sp.gamma(Rational(3, 4)),
        {},
        "certified",
    ),
    "squeezed trace": (Sum(exact.rho("squeezed:0.5", n, n).expr, (n, 0, oo)), 1, {}, "certified"),
    "cat trace": (Sum(exact.rho("cat:1+0.5j", n, n).expr, (n, 0, oo)), 1, {}, "certified"),
    "thermal mean": (Sum(n * exact.rho("thermal:2", n, n).expr, (n, 0, oo)), 2, {}, "certified"),
    "displaced norm": (
        Sum(Abs(exact.displacement(m, n, z).expr) ** 2, (m, 0, oo)),
        1,
        {n: range(3), z: ["1+0.5j"]},
        "certified",
    ),
    "kernel trace": (
        Sum(exact.kernel(n, n, lam, r).expr, (n, 0, oo)),
        1,
        {lam: [0, "1/3", "-0.25j"], r: ["3/4"]},
        "certified",
    ),
    "eq. (16)": (
        Sum(
            exact.rho("coherent:1j", n + k, n).expr * exact.kernel(n + k, n, lam, r).expr,
            (n, 0, oo),
        ),
        exact.radial("coherent:1j", lam, k, r).expr,
        {lam: [0, "1/3", -3], r: ["3/4"], k: range(3)},
        "certified",
    ),
    "the library's Laguerre": (
        Sum(exact.laguerre(n, z, x).expr * y**n, (n, 0, oo)),
        exp(-x * y / (1 - y)) / (1 - y) ** (z + 1),
        {z: [-3, 0, "1/2"], x: [0, 2], y: ["-1/3"]},
        "certified",
    ),
    "orthonormal": (
        Integral(h(n, x) * h(m, x), (x, -oo, oo)),
        sp.KroneckerDelta(n, m),
        SMALL | {m: range(4)},
        "exact",
    ),
    "elements of Y": (
        Integral(Y(j, x) * h(n, x) * h(m, x), (x, -oo, oo)),
        exact.y_element(j, m, n).expr,
        SMALL | {m: range(3), j: range(4)},
        "exact",
    ),
    "Y on a half-line": (
        Integral(Y(2 * j, x) * h(n, x) ** 2, (x, 0, oo)),
        exact.y_element(2 * j, n, n).expr / 2,
        {j: range(3), n: range(4)},
        "exact",
    ),
    "Y on an interval": (
        Integral(Y(j + 1, x) * exp(-(x**2)), (x, -1, y)),
        Y(j, y) * exp(-(y**2))
        - Y(j, -1) * exp(-1)
        + Integral(2 * x * Y(j, x) * exp(-(x**2)), (x, -1, y)),
        {j: range(3), y: [2, "-1/2"]},
        "certified",
    ),
    "Y alone": (
        Integral(Y(j + 1, x), (x, 0, y)),
        Y(j, y) - Y(j, 0),
        {j: range(3), y: ["3/2"]},
        "exact",
    ),
    "Y, odd": (Integral(x * Y(0, x) * exp(-(x**2)), (x, -1, 1)), 0, {}, "exact"),
    "far Gaussian": (Integral(exp(-((x - 1000) ** 2)), (x, -oo, oo)), sqrt(pi), {}, "exact"),
    "far tail": (
        Integral(exp(-(x**2)), (x, y, oo)),
        sqrt(pi) / 2 * sp.erfc(y),
        {y: [30, -1]},
        "exact",
    ),
    "backwards": (Integral(x * exp(-(x**2)), (x, oo, 0)), -half, {}, "exact"),
    "Fourier": (
        Integral(cos(x * y) * exp(-(x**2)), (x, 0, oo)),
        sqrt(pi) / 2 * exp(-(y**2) / 4),
        {y: [3]},
        "exact",
    ),
    "overlap": (
        Integral(
            exact.kernel(n, n + k, lam, r).expr * exact.kernel(l, l + k, z, r).expr * r, (r, 0, oo)
        ),
        exact.overlap(n, l, k, lam, z).expr,
        {n: range(3), l: range(2), k: range(2), lam: ["-1/3"], z: ["0.25+0.5j"]},
        "exact",
    ),
    "Euler": (Integral(r**x * exp(-r), (r, 0, oo)), sp.gamma(x + 1), {x: ["-1/2", "1/3"]}, "exact"),
    "quartic": (Integral(exp(-(x**4)), (x, -oo, oo)), sp.gamma(half / 2) / 2, {}, "certified"),
    "Lorentz": (Integral(1 / (1 + x**2), (x, 0, oo)), pi / 2, {}, "certified"),
    "kink": (Integral(Abs(x) * exp(-(x**2)), (x, -oo, oo)), 1, {}, "exact"),
    "logarithm": (Integral(1 / x, (x, 1, y)), log(y), {y: [7]}, "certified"),
    "tiny": (
        Integral(exp(-500 - x**4), (x, -oo, oo)),
        2 * exp(-500) * sp.gamma(5 * half / 2),
        {},
        "certified",
    ),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_passes_and_one_part_in_1e25_fails(name):
    left, right, where, status = TRUE[name]
    found = result(Identity(name, left, right, where))
    assert (found.status, found.reason) == (status, "")
    tiny = Rational(1, 10**25)
    spoiled = result(Identity(name, left, right * (1 + tiny) if right else tiny, where))
    assert spoiled.status == "failed"
    assert spoiled.counterexample.left != spoiled.counterexample.right


def test_a_claim_that_is_false_at_one_index_shows_it():
    right = n * (n + 1) / 2 + sp.KroneckerDelta(n, 137)
    found = result(Identity("gauss", Sum(k, (k, 0, n)), right, {n: range(200)}))
    assert found.status == "failed"
    assert found.counterexample.point == {"n": "137"}
    assert found.counterexample.values == ("9453", "9454")


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (sqrt(x) ** 3, x * sqrt(2) + exp(-(10**6) * x)),
        (sp.erf(20 * x), 1),
        (Sum(x**k / factorial(k), (k, 0, oo)), exp(x) + Rational(1, 10**200)),
        (Sum((-100 * x) ** k / factorial(k), (k, 0, oo)), 0),
        (Integral(exp(-(y**4) - 500 * x), (y, 0, 1)), 0),
        (Sum(x**k / factorial(k), (k, 0, oo)), exp(x) * (1 + Rational(1, 10**90))),
        (Sum((-1000 * x) ** k / factorial(k), (k, 0, oo)), 0),
        (exp(-1000 * x), exp(-1001 * x)),
        (Sum(x**k / factorial(k), (k, 0, oo)), exp(x) * (1 + I * Rational(1, 10**28))),
    ],
)
def test_very_small_differences_fail(left, right):
    assert result(Identity("small", left, right, {x: [2]})).status == "failed"


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (Sum(2**k, (k, 0, oo)), -1),
        (Sum((-1) ** k, (k, 0, oo)), half),
        (Sum(k, (k, 0, oo)), Rational(-1, 12)),
        (Sum((-1) ** k * k, (k, 0, oo)), Rational(-1, 4)),
        (Sum(binomial(2 * k, k) * (-1) ** k, (k, 0, oo)), 1 / sqrt(5)),
        (Sum((-1) ** k * factorial(k), (k, 0, oo)), exp(1) * sp.expint(1, 1)),
        (Sum(1 / (k + 1), (k, 0, oo)), sp.EulerGamma),
        (Sum((1 + Rational(1, 10**30)) ** k, (k, 0, oo)), -(10**30)),
        (Sum(1 - 2 * sp.Mod(k, 2), (k, 0, oo)), 0),
        (Sum(2**k, (k, 0, oo)), 2 * Sum(2**k, (k, 0, oo)) + 1),
        (n * Sum(2**k, (k, 0, oo)), 0),
        (Integral(exp(x**2), (x, 0, oo)), I * sqrt(pi) / 2),
        (Integral(x, (x, -oo, oo)), 0),
        (Integral(x / (1 + x**2), (x, -oo, oo)), 0),
        (Integral(sin(x), (x, 0, oo)), 1),
        (Integral(1 / x, (x, -1, 1)), 0),
        (Integral(1 / x**2, (x, -1, 1)), -2),
        (Integral(r ** Rational(-3, 2) * exp(-r), (r, 0, oo)), -2 * sqrt(pi)),
    ],
)
def test_nothing_divergent_passes(left, right):
    found = result(Identity("divergent", left, right, {n: [0]}))
    assert not found.passed
    assert found.reason and "Error" not in found.reason


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        (Identity("a", n, n**2, {n: []}), "is empty"),
        (Identity("a", n, n**2, {n: range(5, 2)}), "is empty"),
        (Identity("a", n * m, m * n**2, {n: [1]}), "no values for m"),
        (Identity("a", n, n**2, {sp.Symbol("n"): [1]}), "other assumptions"),
        (Identity("a", n, n**2, {n: [1]}, given=n > 1), "no point"),
        (Identity("a", sqrt(n**2), 2 * n - Abs(n) + m, {n: [-1], m: [0]}), "declared nonneg"),
        (Identity("a", (-1) ** (2 * n), m, {n: ["1/2"], m: [1]}), "declared integer"),
        (Identity("a", Sum(Abs(k), (k, -1, 1)), 0), "runs outside"),
        (Identity("a", (n**2 - 1) / (n - 1), n + 1, SMALL), "divides by zero"),
        (Identity("a", 1 / (1 + 1 / n), n / (n + 1), SMALL), "divides by zero"),
        (Identity("a", n * factorial(n - 1), factorial(n), SMALL), "negative integer"),
        (Identity("a", Sum(binomial(3, k) / (k - 50), (k, 0, oo)), 0), "divides by zero"),
        (Identity("a", Sum(1 / (k**2 - 2500) / 2**k, (k, 0, oo)), 0), "divides by zero"),
        (Identity("a", sp.tan(x), 1 / sp.cot(x), {x: ["pi/2"]}), "divides by zero"),
        (Identity("a", Derivative(Abs(x), x), 0, {x: [0]}), "sign is not known"),
        (Identity("a", sp.zoo, sp.zoo), "reduced"),
        (Identity("a", Sum(k, (k, n, 1)), 0, {n: [5]}), "Min or Max"),
        (Identity("a", 2**n * (1 + 1e-25), 2**n, SMALL), "float"),
        (Identity("a", exact.c(l, n, 0).expr, exact.c(l, n, 0).expr, SMALL | {l: [2]}), "same"),
        (Identity("a", Y(n, x), Y(n, x), SMALL | {x: [1]}), "same expression"),
        (Identity("a", sp.summation(k - k, (k, 0, n)), 0, SMALL), "same expression"),
        (Identity("a", sp.Function("f")(n), n, SMALL), "no values for f"),
        (Identity("a", sp.primepi(n), n - 1, {n: [2]}), "no rigorous rule"),
        (Identity("a", Integral(x, x), x**2 / 2, {x: [1]}), "no limits"),
        (Identity("a", x, x**2, {x: ["one"]}), "one"),
        (Identity("a", Sum(k, (k, 0, n)), n, {n: [10**12]}), "limit"),
        (Inequality("a", I * x, 2, {x: [1]}), "real"),
        (Inequality("a", Sum(1 / factorial(k), (k, 0, oo)), sp.E), "too close"),
    ],
)
def test_what_cannot_be_settled_is_undecided_and_says_why(claim, reason):
    found = result(claim)
    assert found.status == "undecided"
    assert reason in found.reason


def test_sympy_summation_loses_a_case_and_the_check_finds_it():
    row = Sum((-1) ** k * binomial(n, k), (k, 0, n))
    assert result(Identity("row", row, 0, SMALL)).counterexample.point == {"n": "0"}


def test_a_counterexample_outranks_an_undecided_point():
    assert result(Identity("a", 1 / n, 1, SMALL)).counterexample.point == {"n": "2"}


def test_inequalities():
    where = {x: [0, "1e-40", 3]}
    assert result(Inequality("a", 1 + x, exp(x), where)).status == "certified"
    assert result(Inequality("a", 2 * x, 1 + x**2, where)).status == "exact"
    assert result(Inequality("a", 1 + x, exp(x), where, strict=True)).counterexample.point == {
        "x": "0"
    }
    assert result(Inequality("a", exp(x), 1 + x, where)).counterexample.point == {"x": "1e-40"}


def test_divergence_must_be_shown():
    geometric = Sum(z**k, (k, 0, oo))
    assert result(Divergence("a", geometric, {z: [1, -1, "0.6+0.8j", 2]})).status == "certified"
    assert result(Divergence("a", geometric, {z: [2, "0.9"]})).status == "failed"
