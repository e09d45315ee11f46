"""The symbols, states and definitions that the sections share."""

# ruff: noqa: F403, F405
from typing import Any

from .prelude import *

j, k, l, m, n, t, u, v, N = symbols("j k l m n t u v N", integer=True, nonnegative=True)
n1 = Symbol("n'", integer=True, nonnegative=True)
x, y, theta = symbols("x y theta", real=True)
r = Symbol("r", nonnegative=True)
z, alpha, lam = symbols("z alpha lam")

delta, half = KroneckerDelta, Rational(1, 2)
REALS, CIRCLE, RADII = (x, -oo, oo), (theta, 0, 2 * pi), (r, 0, oo)


def at_origin(f: Any, order: Any) -> Any:
    return Subs(Derivative(f, (r, order)), r, 0)


# States. A claim about any ρ is sampled on these.

rho = unknown("rho", "ρ_{#0,#1}", sparse=True)


def finite_state(name: str, *kets: list[Any]) -> Any:
    """Σ |ket⟩⟨ket|, scaled to trace 1."""
    mixture = sum((Matrix(ket) * Matrix(ket).H for ket in kets), Matrix.zeros(len(kets[0])))
    matrix, size = (mixture / mixture.trace().expand()).expand(), mixture.rows
    entries = sum(
        matrix[a, b] * delta(m, a) * delta(n, b) for a in range(size) for b in range(size)
    )
    return Sample(name, (m, n), Piecewise((entries, (m < size) & (n < size)), (0, True)), matrix)


def named_state(name: str) -> Any:
    return Sample(name, (m, n), exact.rho(name, m, n).expr, name)


vacuum = finite_state("|0⟩", [1])
plus = finite_state("(|0⟩+|1⟩)/√2", [1, 1])
# Every element of these is non-zero, and none off the diagonal is real.
mixed2 = finite_state("mixed 2×2", [2, 1 + I], [1, 3 * I])
mixed3 = finite_state("mixed 3×3", [2, 1 + I, -1 + 2 * I], [1, 3 * I, 2])
mixed4 = finite_state("mixed 4×4", [2, 1 + I, -1 + 2 * I, 1 - I], [1, 3 * I, 2, -2 - I])
coherent = named_state("coherent:1+0.5j")
thermal = named_state("thermal:1")


def library(name: str) -> Any:
    """The enclosure that `exact.NAME` gives, at the claim's ρ if it takes a state."""
    quantity = getattr(exact, name)  # not QUANTITIES, where a user may have taken the name
    needs = (rho,) if quantity.signature.startswith(f"{name}(state") else ()

    def enclose(digits: int, samples: dict[Any, Any], *args: Any) -> Any:
        return quantity(*(samples[f].source for f in needs), *args).ball(digits)

    return computed(f"exact.{name}", enclose, needs=needs)


# The oscillator.

h = define(
    "h",
    (n, x),
    hermite(n, x) * exp(-(x**2) / 2) / sqrt(2**n * factorial(n) * sqrt(pi)),
    "h_{#0}(#1)",
)
# From the normal order D(z) = exp(−|z|²/2)·exp(z·a*)·exp(−z̄·a).
D = define(
    "D",
    (m, n, z),
    exp(-(Abs(z) ** 2) / 2)
    * sqrt(factorial(m) * factorial(n))
    * Sum(
        z ** (m - j)
        * (-conjugate(z)) ** (n - j)
        / factorial(j)
        / factorial(m - j)
        / factorial(n - j),
        (j, 0, Min(m, n)),
    ),
    "⟨#0|D(#2)|#1⟩",
)
amplitude = define(
    "amplitude", (n, z), exp(-(Abs(z) ** 2) / 2) * z**n / sqrt(factorial(n)), "⟨#0|#1⟩", uses="2-2"
)

# Section 3.

daw = define("daw", (x,), sqrt(pi) / 2 * exp(-(x**2)) * erfi(x), "daw(#0)")
Y = define("Y", (j, x), 2 * Derivative(daw(x), (x, j + 1)), "Y^{(#0)}(#1)")
Y_element = define(
    "Y_element", (j, m, n), Integral(Y(j, x) * h(m, x) * h(n, x), REALS), "⟨#1|Y^{(#0)}(Q)|#2⟩"
)
W_qd = define(
    "W_qd",
    (x, theta),
    Sum(rho(m, n) * exp(I * (n - m) * theta) * h(n, x) * h(m, x), (m, 0, oo), (n, 0, oo)),
    "W_{ρ}^{qd}(#0,#1)",
)

# Section 4. K is eq. (14) as printed, and K_smooth the same with (15), which holds at λ = 0 too.
# The paper defines each quantity by K_operator. `uses` names the claim that leads from there.

K_operator = define(
    "K_operator",
    (n, m, lam, z),
    (1 - lam) * Sum(lam**k * D(n, k, z) * D(k, m, -z), (k, 0, oo)),
    "⟨#0|D(#3)K^{#2}D(#3)^{*}|#1⟩",
)
_front = (
    sqrt(factorial(n) / factorial(m))
    * (1 - lam) ** (m - n + 1)
    * exp(-(1 - lam) * r**2)
    * r ** (m - n)
)
_polynomial = Sum(
    lam ** (n - u) / factorial(u) * binomial(m, n - u) * (1 - lam) ** (2 * u) * r ** (2 * u),
    (u, 0, n),
)
K = define(
    "K",
    (n, m, lam, r),
    _front * lam**n * assoc_laguerre(n, m - n, (2 - lam - 1 / lam) * r**2),
    "K_{#0,#1}^{#2}(#3)",
)
K_smooth = define(
    "K_smooth", (n, m, lam, r), _front * _polynomial, "K_{#0,#1}^{#2}(#3)", uses="4/smooth"
)
W = define(
    "W",
    (lam, r, theta),
    Sum(rho(m, n) * exp(I * (n - m) * theta) * K_smooth(n, m, lam, r), (m, 0, oo), (n, 0, oo)),
    "W_{ρ}^{#0}(#1,#2)",
    uses="4-12/2",
)
W_k = define(
    "W_k",
    (lam, k, r),
    Sum(rho(n + k, n) * K_smooth(n, n + k, lam, r), (n, 0, oo)),
    "W_{ρ,#1}^{#0}(#2)",
    uses="eq16",
)
W_kl = define(
    "W_kl",
    (lam, k, l),
    at_origin(exp((1 - lam) * r**2) * W_k(lam, k, r), l),
    "W_{ρ,#1,#2}^{#0}",
)
W_coherent = define(
    "W_coherent",
    (lam, alpha, z),
    (1 - lam) * exp(-(1 - lam) * Abs(alpha - z) ** 2),
    "W_{|#1⟩⟨#1|}^{#0}(#2)",
    uses="eq18",
)

# An arbitrary sequence, and two that tend to zero.

x_ = unknown("x_n", "x_{#0}")
SEQUENCES = [Lambda(n, Rational(-2, 3) ** n), Lambda(n, (1 + I * n) / (n + 2) ** 2)]
