"""Section 4.4 from the remainder on: series (27), and the Remark."""

# ruff: noqa: F403, F405
from typing import Any

from .notation import *
from .prelude import *
from .section4_4 import p, remainder, rho_tilde

Identity(
    "4.4/alternating",
    Sum((-1) ** k * binomial(n, k), (k, 0, m)),
    (-1) ** m * binomial(n - 1, m),
    {n: range(1, 6), m: range(7)},
    given=n >= 1,
    title="a partial alternating sum of binomials",
)

element = sqrt(factorial(n1 + l) * factorial(n1)) * lam**n1 * rho(n1 + l, n1)
alternating = (-1) ** (p + n) / (factorial(p - n) * factorial(n1 - p))
TAILS = {rho: [coherent], lam: ["0.49", "-0.25+0.5j"], (n, k, l): [(0, 0, 0), (0, 2, 1), (1, 3, 2)]}
step: Any = Identity(
    "4.4-12/1",
    remainder(rho_tilde(lam, n1 + l, n1)),
    Sum(alternating * element, (p, n, k), (n1, k + 1, oo)),
    TAILS,
    given=k >= n,
    title="the remainder for ρ̃",
)
step = Identity(
    "4.4-12/2",
    step.right,
    Sum(
        (-1) ** (k + n) * element / ((n1 - n) * factorial(n1 - k - 1) * factorial(k - n)),
        (n1, k + 1, oo),
    ),
    TAILS,
    given=k >= n,
    title="its inner sum in closed form",
)
step = Identity(
    "4.4-12/3",
    step.right,
    Sum(
        (-1) ** (k + n)
        * lam ** (v + k)
        * rho(v + l + k, v + k)
        * sqrt(factorial(v + l + k) * factorial(v + k))
        / ((v + k - n) * factorial(v - 1) * factorial(k - n)),
        (v, 1, oo),
    ),
    TAILS,
    given=k >= n,
    title="with n′ = v + k",
)

size = Symbol("|lam|", positive=True)
front = size**k / factorial(k - n)
root = sqrt(factorial(v + l + k) * factorial(v + k))
first_bound = front * Sum(size**v * root / factorial(v), (v, 1, oo))
BOUNDS = {size: ["1/10", "0.49"], (n, k, l): [(0, 0, 1), (0, 2, 1), (1, 3, 2)]}
Inequality(
    "4.4-13/1",
    Abs(step.right),
    first_bound.subs(size, Abs(lam)),
    TAILS | {rho: [mixed4, coherent, thermal]},
    given=[Abs(lam) < 1, k >= n],
    uses="4.4-12",
    title="the remainder's bound, with |ρ| ≤ 1",
)
step = Inequality(
    "4.4-13/2",
    first_bound,
    factorial(k + l) * front * Sum(size**v * binomial(v + l + k, v), (v, 1, oo)),
    BOUNDS,
    given=[size < 1, k >= n],
    title="with the root bounded by its larger factorial",
)
step = Inequality(
    "4.4-13/3",
    step.right,
    factorial(k + l) * front / (1 - size) ** (l + k + 1),
    BOUNDS,
    given=[size < 1, k >= n],
    title="by the binomial series",
)
step = Identity(
    "4.4-13/4",
    step.right,
    factorial(k + l) / factorial(k - n) / (1 - size) ** (l + 1) * (size / (1 - size)) ** k,
    BOUNDS,
    given=[size < 1, k >= n],
    title="it falls like (|λ|/(1−|λ|))^k",
    slip="The paragraph above it has λ ≥ 1/2 for |λ| ≥ 1/2.",
)
Identity(
    "4.4/remainder",
    Sum(step.right, (k, n, oo)),
    factorial(n + l) * size**n / (1 - 2 * size) ** (n + l + 1),
    {size: ["1/10", "0.4"], n: range(3), l: range(2)},
    given=size < half,
    uses="4.4-13",
    title="for |λ| < 1/2 the remainder tends to 0, as its bounds have a finite sum",
)
Identity(
    "4.4/binomial-series",
    1 / (1 - z) ** (alpha + 1),
    Sum(binomial(n + alpha, n) * z**n, (n, 0, oo)),
    {z: ["0.49", "-0.25+0.5j"], alpha: [0, 3, "1/2"]},
    given=Abs(z) < 1,
    title="the binomial series",
)

order = 2 * p + k
inverted = Sum(
    (-1) ** (p - n)
    / factorial(p - n)
    * W_kl(lam, k, order)
    / binomial(order, p)
    * (1 - lam) ** -(order + 1)
    * lam**p,
    (p, n, oo),
)
FINITE = {rho: [mixed4], lam: ["0.49", "-0.25+0.25j"], n: range(4), k: range(3)}
Identity(
    "4.4-14",
    rho_tilde(lam, n + k, n),
    inverted,
    FINITE,
    given=[Ne(lam, 0), Ne(lam, 1)],
    title="eq. (26) inverted",
)


def series(derivative: Any, k: Any = k) -> Any:
    """The second line of eq. (27), for a derivative of order 2p + k."""
    return sqrt(factorial(n) / factorial(n + k)) * Sum(
        binomial(p, n)
        * factorial(p + k)
        / factorial(2 * p + k)
        * (-lam) ** (p - n)
        / (1 - lam) ** (2 * p + k + 1)
        * derivative,
        (p, n, oo),
    )


def series_for(state: str) -> Any:
    return series(exact.radial_derivative(state, lam, k, order).expr)


first_line = Sum(
    (-1) ** (p - n)
    * lam ** (p - n)
    / binomial(order, p)
    / ((1 - lam) ** (order + 1) * factorial(p - n))
    * W_kl(lam, k, order),
    (p, n, oo),
) / sqrt(factorial(n + k) * factorial(n))
second_line = series(W_kl(lam, k, order))
Identity(
    "4.4-15/1",
    inverted / (lam**n * sqrt(factorial(n + k) * factorial(n))),
    first_line,
    FINITE,
    given=[Ne(lam, 0), Ne(lam, 1)],
    uses="4.4-14",
    title="its first line is 4.4-14, unscaled",
)
Identity(
    "4.4-15/2",
    first_line,
    second_line,
    FINITE,
    given=Ne(lam, 1),
    title="its two lines agree",
)
Identity(
    "4.4-15",
    rho(n + k, n),
    second_line,
    FINITE,
    given=Ne(lam, 1),
    title="ρ by differentiation, for a finite state",
)
Identity(
    "4.4-15/coherent",
    exact.rho(coherent.name, n + k, n).expr,
    series_for(coherent.name),
    FINITE | {rho: [coherent], n: range(3), k: range(2)},
    uses="4.4-6/coherent",
    title="for a coherent state",
)
Identity(
    "4.4-15/thermal",
    exact.rho(thermal.name, n + k, n).expr,
    series_for(thermal.name),
    FINITE | {rho: [thermal], n: range(3), k: [0]},
    uses="beyond/sharpness-terms",
    title="for a thermal state",
)

Cited(
    "4.4/all-states",
    rests_on="Lemma 4 for eq. (26), and Lemma 3(a) with a remainder that tends to 0",
    checked="that remainder, in 4.4/remainder, and series (27) for two infinite states",
    uses=["4/all-states", "4.4-5", "4.4-3/general", "4.4/remainder"],
    title="series (27) for infinite states, with |λ| < 1/2",
)

w = r * exp(I * theta)
Q = define(
    "Q_function",
    (z,),
    Sum(conjugate(amplitude(m, z)) * rho(m, n) * amplitude(n, z), (m, 0, oo), (n, 0, oo)),
    "Q_{ρ}(#0)",
)
Identity(
    "4.4-16",
    rho(n + k, n),
    sqrt(factorial(n) * factorial(n + k))
    / factorial(2 * n + k)
    * at_origin(exp(r**2) * Integral(exp(I * k * theta) * Q(w), CIRCLE) / (2 * pi), 2 * n + k),
    {rho: [mixed4], n: range(4), k: range(4)},
    title="ρ from the Q-function",
)

# The Remark, on the Wigner function and on finite states.

Identity(
    "4.4/remark-summable",
    Sum(
        Abs(amplitude(n + k, z) * amplitude(n, z)) * sqrt(factorial(n + k) / factorial(n)),
        (n, 0, oo),
    ),
    Abs(z) ** k,
    {z: ["1+0.5j", 3], k: range(3)},
    title="a coherent state meets the Remark's condition",
)
Identity(
    "4.4/remark-coherent",
    rho(n + k, n),
    series_for(coherent.name),
    {rho: [coherent], lam: [-1, "-0.9"], n: range(3), k: range(2)},
    uses="4.4-6/coherent",
    title="differentiation works for a coherent state's Wigner function",
)
Identity(
    "4.4/remark-finite",
    rho(n + k, n),
    second_line,
    {rho: [mixed4], lam: [-1, "0.9", 3], n: range(4), k: range(3)},
    given=Ne(lam, 1),
    title="and for a finite state at any λ",
    slip="The Remark excludes λ = 0, which works, and not λ = 1, which does not.",
)
Identity(
    "4.4/remark-integration",
    rho(n + k, n),
    2 * Integral(W_k(-1, k, r) * K(n, n + k, -1, r) * r, RADII),
    {rho: [mixed4], n: range(4), k: range(3)},
    uses="4.3-2",
    title="integration works for a finite state's Wigner function",
)
