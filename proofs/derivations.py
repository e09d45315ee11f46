"""What `exact derive NAME` starts from: the definitions of the library's quantities."""

# ruff: noqa: F403, F405
from typing import Any, NamedTuple

from .notation import *
from .prelude import *


class Start(NamedTuple):
    """`formula` defines the quantity, or with `inverts` the matrix whose inverse it is."""

    formula: Any
    arguments: tuple[Any, ...]
    source: str  # where the declared formula stands
    given: tuple[Any, ...] = ()
    inverts: tuple[Any, Any] | None = None  # that matrix's row and column


def _element(order: Any, row: Any, column: Any) -> Any:
    return Integral(Y(order, x) * h(row, x) * h(column, x), REALS)


mu = Symbol("mu")
_kernels = K_smooth(n, n + k, lam, r) * K_smooth(l, l + k, mu, r)

STARTS = {
    "c": Start(_element(k + 2 * l, n, n + k), (l, n, k), "eq. (8)"),
    "c_inverse": Start(_element(k + 2 * l, n, n + k), (n, l, k), "eq. (11)", inverts=(l, n)),
    "y_element": Start(_element(j, m, n), (j, m, n), "displays B-4 and B-5"),
    "kernel": Start(
        (1 - lam) * Sum(lam**k * D(n, k, r) * D(k, m, -r), (k, 0, oo)),
        (n, m, lam, r),
        "eqs. (14) and (15)",
    ),
    "overlap": Start(
        Integral(_kernels * r, RADII), (n, l, k, lam, mu), "section 4.3", (re(lam + mu) < 2,)
    ),
}
