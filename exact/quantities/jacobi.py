"""The one sum behind the Gaussian gates and the overlap of two kernels."""

from __future__ import annotations

from functools import singledispatch
from typing import Any

from gmpy2 import mpq

from exact.numbers import BALLS, Arithmetic, Number


@singledispatch
def jacobi(F: Arithmetic, a: int, b: int, d: Any, u: Number, w: Number) -> Number:
    """u^{a+b}·₂F₁(−a, −b; d+1; w/u²), a Jacobi polynomial made homogeneous, for rational d > −1.

    Tables register their own way to take it for many a and b.
    """
    low = min(a, b)
    if F is BALLS and not u.contains(0):
        return u ** (a + b) * (w / (u * u)).hypgeom([-a, -b], [F(d + 1)], n=low + 1)
    if a != b and u == 0:
        return F(0)
    total, term, square = F(1), F(1), u * u
    for j in range(low):
        term = term * w * F(mpq((a - j) * (b - j)) / ((j + 1) * (d + j + 1)))
        total = total * square + term
    return total * u ** (a + b - 2 * low)
