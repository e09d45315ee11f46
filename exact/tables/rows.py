"""Whole rows of Taylor coefficients, each from the last by products of polynomials in Arb.

Nothing is divided by an argument, so λ = 0 or z = 0 is no special case, and the balls widen no more
than in the explicit sums.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from flint import acb, acb_poly, arb, arb_poly

from exact.numbers import BALLS
from exact.quantities.jacobi import jacobi
from exact.states.bargmann import Form
from exact.tables.many import Ball, plain

TERMS_PER_VALUE = 100  # one value by itself costs as much as this, and its own terms


def _polynomials(*coefficients: Ball) -> Any:
    return acb_poly if acb in map(type, coefficients) else arb_poly


def _series(a: Ball, b: Ball, first: Ball, top: int) -> list[Ball]:
    """The coefficients of first·exp(½·a·v² + b·v), up to v^top."""
    before, series = arb(0), [first]
    for m in range(1, top + 1):
        step = series[-1] * b if a.is_zero() else series[-1] * b + before * a
        before = series[-1]
        series.append(step / m)
    return series


def gaussian_rows(
    form: Form, ns: Sequence[int], top: int, lowest: Callable[[int], int]
) -> Iterator[tuple[int, Any]]:
    """For rising n, ∂_uⁿ of c·exp(½·xᵀAx + bᵀx) at u = 0, as a series in v up to v^top.

    It is the calculus's recurrence H_{n+1} = (b_u + A_uv·v)·H_n + n·A_uu·H_{n−1}. From row n on, no
    power below `lowest(n)` matters, so a row comes as (j, H_n/v^j) with the lower powers dropped.
    """
    (a, cross, _, d), (b, e) = map(plain, [*form.A[0], *form.A[1]]), map(plain, form.b)
    c = plain(form.c)
    polynomial = _polynomials(a, cross, d, b, e, c)
    before, row, step = polynomial(), polynomial(_series(d, e, c, top)), polynomial([b, cross])
    last = dropped = 0
    for n in ns:
        gap = n - last
        if not a.is_zero():
            for k in range(last, n):
                before, row = row, (row * step + before * (a * k)).truncate(top + 1 - dropped)
        elif gap == 1:
            row *= step
        elif 0 < gap <= min(top, 64):
            row *= step**gap
        elif gap:  # only the terms that are needed
            js = range(min(gap, top) + 1)
            row *= polynomial([b ** (gap - j) * cross**j * arb.bin_uiui(gap, j) for j in js])
        if (unused := lowest(n) - dropped) > 16:
            before, row = before.right_shift(unused), row.right_shift(unused)
            dropped += unused
        last, row = n, row.truncate(top + 1 - dropped)
        yield dropped, row


def coefficients(form: Form, ms: Sequence[int], ns: Sequence[int]) -> list[Ball]:
    """The form's coefficient of u^m·vⁿ for each pair."""
    wanted = defaultdict(list)
    for i, m in enumerate(ms):
        wanted[m].append(i)
    factors: defaultdict[int, dict[int, Ball]] = defaultdict(dict)
    for (i, j), x in form.P.items():
        factors[i][j] = plain(x)
    P = {i: [terms.get(j, 0) for j in range(max(terms) + 1)] for i, terms in factors.items()}
    P = {i: _polynomials(*terms)(terms) for i, terms in P.items()}
    needed = sorted({m - i for m in wanted for i in P if m >= i})
    found: list[Ball] = [arb(0)] * len(ms)
    rows, top = {}, max(ns)
    pending = deque(sorted(wanted))
    for k, (_, row) in zip(needed, gaussian_rows(form, needed, top, lambda n: 0), strict=True):
        rows[k] = row * (1 / arb.fac_ui(k))
        while pending and pending[0] - min(P) <= k:
            m = pending.popleft()
            if terms := [rows[m - i] * factor for i, factor in P.items() if m >= i]:
                total = sum(terms[1:], terms[0])
                for place in wanted[m]:
                    found[place] = total[ns[place]]
        rows.pop(k - max(P) - 1, None)
    return found


def jacobi_entries(triples: Sequence[tuple[int, int, Any]], u: Ball, w: Ball) -> list[Ball]:
    """`jacobi` at each (a, b, d), by rows wherever there are enough with one d."""
    found: list[Ball] = [None] * len(triples)
    planes: defaultdict[Any, defaultdict[int, list[tuple[int, int]]]]
    planes = defaultdict(lambda: defaultdict(list))
    for i, (a, b, d) in enumerate(triples):  # it is symmetric in a and b
        planes[d][a if a < b else b].append((i, b if a < b else a))
    for d, wanted in planes.items():
        top = max(b for row in wanted.values() for _, b in row)
        singly = sum(len(row) * (a + TERMS_PER_VALUE) for a, row in wanted.items())
        if (max(wanted) + 3) * (top + 30) > singly:
            for a, row in wanted.items():
                for i, b in row:
                    found[i] = jacobi(BALLS, a, b, d, acb(u), acb(w))
            continue
        factorials = list(map(arb.fac_ui, range(top + 1)))
        for a, series in zip(
            range(max(wanted) + 1), _jacobi_rows(plain(d + 1), u, w, top), strict=False
        ):
            for i, b in wanted.get(a, ()):
                found[i] = series[b] * factorials[b]
    return found


def _jacobi_rows(c: Any, u: Ball, w: Ball, top: int) -> Iterator[Any]:
    """Σ_b jacobi(a, b, c−1, u, w)·t^b/b! = e^{ut}·u^a·₁F₁(−a; c; −wt/u) for a = 0, 1, …

    Laguerre's recurrence is taken in differences, which loses fewer bits.
    """
    polynomial = _polynomials(u, w)
    row, change, a = polynomial(_series(arb(0), u, arb(1), top)), polynomial(), 0
    while True:
        yield row
        change = change * (u * a / (a + c)) + (row * (w / (a + c))).left_shift(1).truncate(top + 1)
        row, a = row * u + change, a + 1
