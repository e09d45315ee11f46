"""Section 4.4 up to eq. (26): the derivatives of a λ-distribution at the origin."""

# ruff: noqa: F403, F405
from typing import Any

from .notation import *
from .prelude import *

p, h_ = symbols("p h", integer=True, nonnegative=True)

y_ = define("y_p", (p,), Sum(x_(n1) / factorial(n1 - p), (n1, p, oo)), "y_{#0}")


def remainder(x: Any) -> Any:
    """Display 4.4-2, for a sequence that depends on n′."""
    term = (-1) ** (p + n) * x / (factorial(p - n) * factorial(n1 - p))
    return Sum(term, (p, n, k), (n1, k + 1, oo))


R = define("R", (n, k), remainder(x_(n1)), "R_{#1}^{#0}")
Definition("4.4-1", y_, title="Lemma 3's transform")
Definition("4.4-2", R, title="Lemma 3's remainder")
Identity(
    "4.4-3",
    Sum((-1) ** (p - n) * z**p * exp(z) / factorial(p - n), (p, n, oo)),
    z**n,
    {z: ["-2/3", "0.5+0.5j", 3], n: range(3)},
    title="Lemma 3's inversion, for x_n = zⁿ and y_p = z^p·e^z",
)
Identity(
    "4.4-3/general",
    Sum((-1) ** (p - n) * y_(p) / factorial(p - n), (p, n, k)),
    x_(n) + R(n, k),
    {x_: SEQUENCES, (n, k): [(0, 0), (1, 3)]},
    given=k >= n,
    uses="A-6",
    title="Lemma 3(a): a partial sum is x_n + R, so it holds exactly when R → 0",
)
Identity(
    "4.4/geometric",
    Sum(z**n1 / factorial(n1 - p), (n1, p, oo)),
    z**p * exp(z),
    {z: ["-2/3", "0.5+0.5j", 3], p: range(3)},
    title="the transform of x_n = zⁿ",
)

STATES = {rho: [mixed4], lam: ["0.49", "-0.25+0.5j"], k: range(3)}
scaled = exp((1 - lam) * r**2) * K_smooth(n, n + k, lam, r)
Identity(
    "4.4-4",
    exp((1 - lam) * r**2) * Integral(exp(I * k * theta) * W(lam, r, theta), CIRCLE) / (2 * pi),
    Sum(rho(n + k, n) * scaled, (n, 0, oo)),
    STATES | {r: ["1/10", "3/4"]},
    given=[Ne(lam, 1), r > 0],
    title="eq. (16), without its Gaussian",
)
Identity(
    "4.4-5/finite",
    Derivative(exp((1 - lam) * r**2) * W_k(lam, k, r), (r, l)),
    Sum(rho(n + k, n) * Derivative(scaled, (r, l)), (n, 0, oo)),
    STATES | {l: range(3), r: ["3/4"]},
    title="Lemma 4 for a finite state: the series is the derivative of eq. (22)",
)
Cited(
    "4.4-5",
    rests_on="Weierstrass's M-test",
    checked="each bound on its terms, in A-9 to A-13",
    formula=Sum(rho(n + k, n) * Derivative(scaled, (r, l)), (n, 0, oo)),
    uses=["A-9", "A-10", "A-11", "A-12", "A-13", "A/ratio-test"],
    title="Lemma 4: this series converges uniformly near r = 0",
)
Identity(
    "4.4-6",
    W_kl(lam, k, l),
    Sum(rho(n + k, n) * at_origin(scaled, l), (n, 0, oo)),
    STATES | {l: range(6)},
    title="the derivatives at the origin, term by term",
)
Identity(
    "4.4-6/library",
    W_kl(lam, k, l),
    library("radial_derivative")(lam, k, l),
    STATES | {l: range(6)},
    title="they are the library's radial derivatives",
)
Identity(
    "4.4-6/coherent",
    at_origin(exp((1 - lam) * r**2) * exact.radial(coherent.name, lam, k, r).expr, l),
    library("radial_derivative")(lam, k, l),
    STATES | {rho: [coherent], l: range(5)},
    title="for a coherent state too",
)
Identity(
    "4.4-7",
    at_origin(r ** (2 * u + k), l),
    factorial(l) * delta(2 * u + k, l),
    {u: range(4), k: range(4), l: range(10)},
    title="the derivatives of a power at 0",
)


Identity(
    "4.4-6/expanded",
    W_kl(lam, k, l),
    Sum(
        rho(n + k, n)
        * sqrt(factorial(n) / factorial(n + k))
        * (1 - lam) ** (k + 1)
        * Sum(
            lam ** (n - u)
            / factorial(u)
            * binomial(n + k, n - u)
            * (1 - lam) ** (2 * u)
            * at_origin(r ** (2 * u + k), l),
            (u, 0, n),
        ),
        (n, 0, oo),
    ),
    STATES | {l: range(6)},
    title="with the kernel written out",
)

FROM = (n, Max(0, j - h_), oo)
HALVES = {rho: [mixed4], lam: ["0.49", "-0.25+0.5j"], h_: range(2), j: range(4)}
step = Identity(
    "4.4-8/1",
    W_kl(lam, 2 * h_, 2 * j),
    Sum(
        rho(n + 2 * h_, n)
        * sqrt(factorial(n) / factorial(n + 2 * h_))
        * (1 - lam) ** (2 * h_ + 1)
        * Sum(
            lam ** (n - u)
            / factorial(u)
            * binomial(n + 2 * h_, n - u)
            * (1 - lam) ** (2 * u)
            * factorial(2 * j)
            * delta(u, j - h_),
            (u, 0, n),
        ),
        (n, 0, oo),
    ),
    HALVES,
    title="even k: each power is differentiated",
)
step = Identity(
    "4.4-8/2",
    step.right,
    Sum(
        rho(n + 2 * h_, n)
        * sqrt(factorial(n) / factorial(n + 2 * h_))
        * (1 - lam) ** (2 * j + 1)
        * lam ** (n - j + h_)
        * factorial(n + 2 * h_)
        * factorial(2 * j)
        / (factorial(j - h_) * factorial(n - j + h_) * factorial(j + h_)),
        FROM,
    ),
    HALVES,
    title="only u = j − h remains",
)
step = Identity(
    "4.4-8/3",
    step.right,
    binomial(2 * j, j - h_)
    * (1 - lam) ** (2 * j + 1)
    * lam ** (h_ - j)
    * Sum(
        rho(n + 2 * h_, n)
        * lam**n
        * sqrt(factorial(n + 2 * h_) * factorial(n))
        / factorial(n - j + h_),
        FROM,
    ),
    HALVES,
    given=Ne(lam, 0),
    title="the factors collected",
)
Identity(
    "4.4-8",
    W_kl(lam, 2 * h_, 2 * j),
    step.right,
    HALVES,
    given=Ne(lam, 0),
    title="the derivatives for even k",
)
Identity(
    "4.4-9",
    W_kl(lam, 2 * h_ + 1, 2 * j + 1),
    binomial(2 * j + 1, j - h_)
    * (1 - lam) ** (2 * j + 2)
    * lam ** (h_ - j)
    * Sum(
        rho(n + 2 * h_ + 1, n)
        * lam**n
        * sqrt(factorial(n + 2 * h_ + 1) * factorial(n))
        / factorial(n - j + h_),
        FROM,
    ),
    HALVES,
    given=Ne(lam, 0),
    title="the derivatives for odd k",
)

rho_tilde = define(
    "rho_tilde",
    (lam, m, n),
    rho(m, n) * lam ** Min(m, n) * sqrt(factorial(m) * factorial(n)),
    "ρ̃_{#1,#2}^{#0}",
    sparse=True,
)
Definition("4.4-10", rho_tilde, title="the scaled elements of ρ")


def eq26(k: Any, l: Any) -> tuple[Any, Any]:
    gap = (l - k) / 2
    left = Sum(rho_tilde(lam, n + k, n) / factorial(n - gap), (n, Max(0, gap), oo))
    return left, W_kl(lam, k, l) / binomial(l, gap) * (1 - lam) ** -(l + 1) * lam**gap


DIVISIBLE = [j >= h_, Ne(lam, 0), Ne(lam, 1)]
Identity(
    "4.4-11/even",
    *eq26(2 * h_, 2 * j),
    HALVES,
    given=DIVISIBLE,
    title="eq. (24) as a matrix equation",
    slip="The lower limit max{0, (l−k)/2} suggests that l < k is allowed. There the right side "
    "divides by a binomial that is 0. Only l ≥ k is used.",
)
Identity(
    "4.4-11/odd",
    *eq26(2 * h_ + 1, 2 * j + 1),
    HALVES,
    given=DIVISIBLE,
    title="eq. (25) as the same equation",
)
