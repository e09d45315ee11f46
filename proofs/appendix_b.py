"""Appendix B, first half: the elements of Y^(j)(Q), which give c_ln(k)."""

# ruff: noqa: F403, F405
from typing import Any

from .notation import *
from .prelude import *
from .section3 import c

p = Symbol("p", integer=True, nonnegative=True)
eq8 = define("eq8", c.parameters, c.body, c.shown)  # the closed form, not yet taken as true

even_weight = (-1) ** k * factorial(k + p) / (2**k * factorial(2 * k))
odd_weight = (-1) ** k * factorial(k + p + 1) / (2**k * factorial(2 * k + 1))
POINTS = {p: range(3), x: ["0.7", -2]}
Identity(
    "B-1/even",
    Y(2 * p, x),
    (-1) ** p * 2**p * Sum(even_weight * hermite(2 * k, x), (k, 0, oo)),
    POINTS,
    title="the even derivatives of Y as Hermite series",
)
Identity(
    "B-1/odd",
    Y(2 * p + 1, x),
    (-1) ** (p + 1) * 2**p * Sum(odd_weight * hermite(2 * k + 1, x), (k, 0, oo)),
    POINTS,
    title="the odd derivatives of Y as Hermite series",
)

halves = factorial((m + n - l) / 2) * factorial((n + l - m) / 2) * factorial((l + m - n) / 2)
triple = define(
    "I_triple",
    (m, n, l),
    Piecewise(
        (
            sqrt(pi * 2 ** (m + n + l)) * factorial(m) * factorial(n) * factorial(l) / halves,
            Eq(Mod(m + n + l, 2), 0),
        ),
        (0, True),
    ),
    "I_{#0,#1,#2}",
    uses="B-2",
)
Identity(
    "B-2",
    Integral(hermite(m, x) * hermite(n, x) * hermite(l, x) * exp(-(x**2)), REALS),
    triple.body,
    {m: range(5), n: range(5), l: range(7)},
    title="the integral of three Hermite polynomials",
    note="The factorial of a negative integer counts as infinite, so its reciprocal is 0.",
)

norm = sqrt(pi * 2 ** (m + n) * factorial(m) * factorial(n))
ELEMENTS = {p: range(3), m: range(4), n: range(5)}
Identity(
    "B-3/even",
    Y_element(2 * p, m, n),
    (-2) ** p / norm * Sum(even_weight * triple(m, n, 2 * k), (k, 0, floor((m + n) / 2))),
    ELEMENTS,
    title="the elements of Y^(2p)",
)
Identity(
    "B-3/odd",
    Y_element(2 * p + 1, m, n),
    -((-2) ** p)
    / norm
    * Sum(odd_weight * triple(m, n, 2 * k + 1), (k, 0, Max(0, floor((m + n - 1) / 2)))),
    ELEMENTS,
    title="the elements of Y^(2p+1)",
    note="The bracket [c] rounds towards 0, as the text says.",
)
Identity(
    "B/elements-library",
    Y_element(j, m, n),
    library("y_element")(j, m, n),
    {j: range(6), m: range(4), n: range(5)},
    title="they are the library's, with its zeros and its symmetry",
)

INDICES = {p: range(4), m: range(4), u: range(3)}
VANISHES = Piecewise((1, (p >= u) & (m > p - u)), (0, True))


def falling(top: Any) -> Any:
    return sqrt(factorial(m) / factorial(m + top))


front = (-1) ** (p + u) * 2**p * sqrt(factorial(m) * factorial(m + 2 * u))
step = Identity(
    "B-4/1",
    Y_element(2 * p, m, m + 2 * u),
    (-2) ** p
    * sqrt(factorial(m) * factorial(m + 2 * u))
    * Sum(
        (-1) ** k * factorial(k + p) / (factorial(m - k + u) * factorial(k + u) * factorial(k - u)),
        (k, u, m + u),
    ),
    INDICES,
    title="the elements of even order, as one sum",
)
step = Identity(
    "B-4/2",
    step.right,
    front
    * Sum(
        (-1) ** l * factorial(l + u + p) / (factorial(m - l) * factorial(l + 2 * u) * factorial(l)),
        (l, 0, m),
    ),
    INDICES,
    title="with k = l + u",
)
step = Identity(
    "B-4/3",
    step.right,
    (-1) ** (p + u) * 2**p * factorial(p + u) * falling(2 * u) * binomial(m + u - p - 1, m),
    INDICES,
    title="the sum in closed form",
)
step = Identity(
    "B-4/4",
    step.right,
    (-1) ** (p + u + m) * 2**p * factorial(p + u) * falling(2 * u) * binomial(p - u, m),
    INDICES,
    title="with the binomial reflected",
)
Identity("B-4/5", delta(step.right, 0), VANISHES, INDICES, title="exactly when it is 0")
Identity(
    "B/c-even",
    step.right.subs(p, u + l),
    eq8(l, m, 2 * u),
    {l: range(4), m: range(4), u: range(3)},
    title="B-4 at p = u + l is eq. (8) for even k",
)

front = (-1) ** (p + u + 1) * 2 ** (p + half) * sqrt(factorial(m) * factorial(m + 2 * u + 1))
closed = 2 ** (p + half) * factorial(p + u + 1) * falling(2 * u + 1)
step = Identity(
    "B-5/1",
    Y_element(2 * p + 1, m, m + 2 * u + 1),
    -((-2) ** p)
    * sqrt(2)
    * sqrt(factorial(m) * factorial(m + 2 * u + 1))
    * Sum(
        (-1) ** k
        * factorial(k + p + 1)
        / (factorial(m - k + u) * factorial(k + u + 1) * factorial(k - u)),
        (k, u, m + u),
    ),
    INDICES,
    title="the elements of odd order, as one sum",
)
step = Identity(
    "B-5/2",
    step.right,
    front
    * Sum(
        (-1) ** l
        * factorial(l + u + p + 1)
        / (factorial(m - l) * factorial(l + 2 * u + 1) * factorial(l)),
        (l, 0, m),
    ),
    INDICES,
    title="with k = l + u",
)
step = Identity(
    "B-5/3",
    step.right,
    (-1) ** (p + u + 1) * closed * binomial(m + u - p - 1, m),
    INDICES,
    title="the sum in closed form",
)
step = Identity(
    "B-5/4",
    step.right,
    (-1) ** (p + u + m + 1) * closed * binomial(p - u, m),
    INDICES,
    title="with the binomial reflected",
)
Identity("B-5/5", delta(step.right, 0), VANISHES, INDICES, title="exactly when it is 0")
Identity(
    "B/c-odd",
    step.right.subs(p, u + l),
    eq8(l, m, 2 * u + 1),
    {l: range(4), m: range(4), u: range(3)},
    title="B-5 at p = u + l is eq. (8) for odd k",
)
