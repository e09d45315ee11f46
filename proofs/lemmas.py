"""Two classical sums on which several proofs rest, each with its telescoping certificate."""

# ruff: noqa: F403, F405
from .notation import *
from .prelude import *

p, a, d = symbols("p a d", integer=True, nonnegative=True)

_term = (-1) ** (p + n) * binomial(n1, p) * binomial(p, n)
binomial_orthogonality = Identity(
    "A/binomial-orthogonality",
    Sum(_term, (p, 0, k)),
    delta(n, n1),
    {n: range(4), n1: range(4), k: range(5)},
    given=k >= n1,
    by=Proof(
        Telescope(
            Piecewise(((n - p) / (n1 - n) * _term, Ne(n, n1)), (1, p > n), (0, True)), (p, 0, k)
        )
    ),
    title="the binomial matrix with signs is its own inverse",
)

_term = (-1) ** l * factorial(l + a) / (factorial(m - l) * factorial(l + d) * factorial(l))
_lead = (m + 1) * (m + d + 1)
chu_vandermonde = Identity(
    "B/chu-vandermonde",
    Sum(_term, (l, 0, m)),
    factorial(a) / factorial(m + d) * binomial(m + d - a - 1, m),
    {m: range(4), a: range(4), d: range(4)},
    by=Induction(
        m,
        ratio=(m + d - a) / _lead,
        step=Proof(Telescope(-l * (l + d) / _lead * _term.subs(m, m + 1), (l, 0, m + 1))),
    ),
    title="the sum that Appendix B takes from Riordan",
)
