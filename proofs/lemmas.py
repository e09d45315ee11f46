"""Two classical sums that the appendices take for known."""

# ruff: noqa: F403, F405
from .notation import *
from .prelude import *

p, a, d = symbols("p a d", integer=True, nonnegative=True)

_term = (-1) ** (p + n) * binomial(n1, p) * binomial(p, n)
Identity(
    "A/binomial-orthogonality",
    Sum(_term, (p, 0, k)),
    delta(n, n1),
    {n: range(4), n1: range(4), k: range(5)},
    given=k >= n1,
    title="the binomial matrix with signs is its own inverse",
)

_term = (-1) ** l * factorial(l + a) / (factorial(m - l) * factorial(l + d) * factorial(l))
Identity(
    "B/chu-vandermonde",
    Sum(_term, (l, 0, m)),
    factorial(a) / factorial(m + d) * binomial(m + d - a - 1, m),
    {m: range(4), a: range(4), d: range(4)},
    title="the sum that Appendix B takes from Riordan",
)
