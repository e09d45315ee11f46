"""Whole rows of K^λ_nm(r) and of ⟨m|D(z)|n⟩, from their normal order.

Each is a constant times √(m!/n!) times the coefficient of w^m in (a + b·w)ⁿ·e^{cw}. So one row
follows from the last by one product of polynomials, which Arb takes. Nothing is divided by, so
λ = 0 and r = 0 are no special cases, and the balls widen no more than in the sum of eq. (15).
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from operator import mul
from typing import Any

from flint import acb, acb_poly, arb, arb_poly

from exact.numbers import Exact
from exact.tables.grid import offsets
from exact.tables.plan import STEPS_PER_VALUE, Ball, Plan, ball, factorials, sizes

FIRST_ROW = 10  # the first row costs about as much as so many others


class _Rows(Plan):
    """Rows by one index, and the powers of w by the other, whichever way round is quicker."""

    def _arrange(self, first: list[int], second: list[int], x: float, symmetric: bool) -> None:
        """`x` is the size of the Laguerre polynomial's argument."""

        def steps(rows: list[int], columns: list[int]) -> int:
            return (len(rows) + FIRST_ROW) * (columns[-1] + 20)

        self.turned = steps(second, first) < steps(first, second)
        self.rows, self.columns = (second, first) if self.turned else (first, second)
        self.pays = steps(self.rows, self.columns) <= 8 * STEPS_PER_VALUE * len(first) * len(second)
        low, high = sorted((first[-1] + 1, second[-1] + 1))
        self.loss = min(2.9 * math.sqrt(high * x), low * (1.6 + math.log2(high / low) / 2))
        self.triangle = symmetric and first == second

    def places(self, part: int) -> list[int] | None:
        rows, columns = len(self.rows), len(self.columns)
        if not self.triangle:
            return (
                offsets([range(columns), range(0, rows * columns, columns)])
                if self.turned
                else None
            )
        bases = [i * rows - i * (i + 1) // 2 for i in range(rows)]
        places: list[int] = []
        for i, base in enumerate(bases):
            places += self._mirrored([above + i for above in bases[:i]], self.rows[i], part)
            places += range(base + i, base + rows)
        return places

    def _mirrored(self, places: list[int], n: int, part: int) -> list[int]:
        """The places for row n below the diagonal, given those of their mirror images."""
        return places

    def _roots(self) -> tuple[list[arb], list[arb]]:
        """√m! for the columns, and for each row the factor by which 1/√n! has changed."""
        changes = [(a / b).sqrt() for a, b in pairwise(factorials([0, *self.rows]))]
        return [x.sqrt() for x in factorials(self.columns)], changes

    def _each_row(
        self, constant: Ball, a: Ball, b: Ball, c: Ball, roots: list[arb], changes: list[arb]
    ) -> Iterator[Iterable[Ball]]:
        polynomial = arb_poly if all(type(x) is arb for x in (constant, a, b, c)) else acb_poly
        top, series = self.columns[-1], [constant]
        for m in range(1, top + 1):
            series.append(series[-1] * c / m)
        row, columns = polynomial(series), self.columns
        last = dropped = 0
        for i, (n, change) in enumerate(zip(self.rows, changes, strict=True)):
            gap, last = n - last, n
            if gap == 1:
                row *= polynomial([a * change, b * change])
            elif 0 < gap <= min(top, 64):
                row *= polynomial([a, b]) ** gap * change
            elif gap:  # only the terms that are needed
                js = range(min(gap, top) + 1)
                row *= polynomial(
                    [a ** (gap - j) * b**j * arb.bin_uiui(gap, j) * change for j in js]
                )
            # A power of w feeds only itself and higher ones, one step up in each row.
            lowest = n if self.triangle else self.columns[0] - (self.rows[-1] - n)
            if (unused := lowest - dropped) > 16:
                row, dropped = row.right_shift(unused), dropped + unused
                columns = [m - dropped for m in self.columns]
            row = row.truncate(top + 1 - dropped)
            skip = i if self.triangle else 0
            yield map(mul, map(row.__getitem__, columns[skip:]), roots[skip:])


class Kernel(_Rows):
    """With s = (1−λ)r: a = c = s, b = λ, and the constant is (1−λ)·e^{−sr}."""

    inner, outer = ("n", "m"), ("lam", "r")

    def __init__(self, n: list[int], m: list[int], lam: list[Exact], r: list[Exact]) -> None:
        ratio = max((1 + size) ** 2 / max(size, 1e-30) for size in sizes(lam))
        self._arrange(n, m, ratio * max(sizes(r)) ** 2, symmetric=True)
        if all(x.rational is not None and x.rational >= 0 for x in lam):
            self.loss = 0  # the terms have one sign

    def lines(self, points: Iterable[tuple[Any, ...]]) -> Iterator[Iterable[Ball]]:
        roots, known = self._roots(), None
        for lam, radius in points:
            if lam is not known:
                known, u, b = lam, ball(1 - lam), ball(lam)
            r = ball(radius)
            s = u * r
            yield chain.from_iterable(self._each_row(u * (-s * r).exp(), s, b, s, *roots))


class Displacement(_Rows):
    """With z = r·e^{iθ}: a = −r, b = 1, c = r, and the constant is e^{−r²/2}·e^{i(m−n)θ}."""

    inner, outer = ("n", "m"), ("z",)

    def __init__(self, n: list[int], m: list[int], z: list[Exact]) -> None:
        self._arrange(n, m, max(sizes(z)) ** 2, symmetric=False)

    def allow_negation(self) -> None:
        self.triangle = self.rows == self.columns

    def _mirrored(self, places: list[int], n: int, part: int) -> list[int]:
        """⟨m|D|n⟩ = (−1)^{n−m}·conj ⟨n|D|m⟩."""
        pairs = zip(places, self.columns, strict=False)
        return [~place if (n - m + part) % 2 else place for place, m in pairs]

    def lines(self, points: Iterable[tuple[Any, ...]]) -> Iterator[Iterable[Ball]]:
        roots = self._roots()
        differences = None
        for (z,) in points:
            z = -z.conjugate() if self.turned else z
            w = ball(z)
            r = w if type(w) is arb else abs(w)
            rows = self._each_row((r * r / -2).exp(), -r, arb(1), r, *roots)
            if type(w) is arb:
                yield chain.from_iterable(rows)
                continue
            differences = differences or {m - n for n in self.rows for m in self.columns}
            phase = _phases(z, w / r, differences)
            yield chain.from_iterable(
                map(mul, [phase[m - n] for m in self.columns[i * self.triangle :]], row)
                for i, (n, row) in enumerate(zip(self.rows, rows, strict=True))
            )


def _phases(z: Exact, turn: acb, powers: Iterable[int]) -> dict[int, acb]:
    """e^{ikθ}. Where θ is a multiple of π/24, parts that vanish are made exactly 0."""
    phases = {k: turn**k if k >= 0 else turn.conjugate() ** -k for k in powers}
    if (turn**24).imag.contains(0) and (z**24).is_real:
        # A part of a 48th root of unity is 0, or at least sin(π/24).
        for k, phase in phases.items():
            phases[k] = acb(*(0 if abs(x) < 0.1 else x for x in (phase.real, phase.imag)))
    return phases
