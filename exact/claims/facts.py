"""The proof checker, part 1 of 3: signs, from linear inequalities by Fourier–Motzkin elimination.

A sign of integers that the facts leave open raises `Split`, and the proof goes on in three cases.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from math import floor, gcd, lcm
from typing import Any

import sympy

Row = tuple[frozenset[tuple[Any, Fraction]], Fraction, bool]  # Σ c·symbol + constant ≥ 0, or > 0


class NotProved(Exception):
    pass


class Split(Exception):
    """Its argument is a linear form in integers whose sign is needed."""


def is_whole(e: Any) -> bool:
    """Whether e is a polynomial with integer coefficients in integer symbols."""
    return bool(e.is_integer) and e.is_polynomial() is True


@lru_cache(maxsize=1 << 14)
def row(e: Any, strict: bool = False) -> Row | None:
    """e ≥ 0 or e > 0, or None unless e is linear in real symbols."""
    parts = {x: c for x, c in sympy.expand(e).as_coefficients_dict().items() if c}
    if not all(c.is_Rational and (x == 1 or (x.is_Symbol and x.is_real)) for x, c in parts.items()):
        return None
    slopes = {x: Fraction(c.p, c.q) for x, c in parts.items()}
    constant = slopes.pop(sympy.S.One, Fraction(0))
    if slopes and all(x.is_integer for x in slopes):  # a whole number above 0 is at least 1
        scale = Fraction(lcm(*(c.denominator for c in slopes.values())))
        scale /= gcd(*(int(c * scale) for c in slopes.values()))
        slopes, constant = {x: c * scale for x, c in slopes.items()}, constant * scale
        constant, strict = Fraction(-floor(-constant) - 1 if strict else floor(constant)), False
    return frozenset(slopes.items()), constant, strict


@lru_cache(maxsize=1 << 14)
def impossible(rows: frozenset[Any]) -> bool:
    """True only if no numbers satisfy all the rows and the signs that their symbols assume."""
    symbols = sorted({x for slopes, _, _ in rows for x, _ in slopes}, key=str)
    signs = [row(x, bool(x.is_positive)) for x in symbols if x.is_nonnegative]
    left = [(dict(slopes), c, strict) for slopes, c, strict in [*rows, *filter(None, signs)]]
    for x in symbols:
        left = [r for r in left if not r[0].get(x)] + [
            (
                {y: a[x] * b.get(y, 0) - b[x] * a.get(y, 0) for y in a | b},
                a[x] * d - b[x] * c,
                s | t,
            )
            for a, c, s in left
            if a.get(x, 0) > 0
            for b, d, t in left
            if b.get(x, 0) < 0
        ]
    return any(c < 0 or (strict and c == 0) for _, c, strict in left)


@dataclass(frozen=True)
class Facts:
    """One case: inequalities, symbols that have been solved for, and conditions kept as given."""

    given: tuple[Any, ...] = ()
    rows: frozenset[Any] = frozenset()
    solved: dict[Any, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, given: tuple[Any, ...]) -> Facts:
        orders = [c for c in given if c.is_Relational and c.rel_op in ("<", "<=", ">", ">=")]
        rows = (row(c.gts - c.lts, c.rel_op in "<>") for c in orders)
        return cls(given, frozenset(filter(None, rows)))

    def shows(self, e: Any, strict: bool = False) -> bool:
        """Whether e ≥ 0, or e > 0, follows."""
        denial = row(-e, not strict)
        return denial is not None and impossible(self.rows | {denial})

    def at_least_zero(self, e: Any, strict: bool = False) -> bool:
        """Decide e ≥ 0, or e > 0, for a rational function e."""
        if self.shows(e, strict) or self.shows(-e, not strict):
            return self.shows(e, strict)
        if row(e) and all(x.is_integer for x in e.free_symbols):
            raise Split(sympy.expand(e))
        side = 1
        for factor, times in irreducibles(e):
            if self.shows(-factor, True) or factor.is_negative:
                side *= (-1) ** (times % 2)
            elif not (self.shows(factor, True) or factor.is_positive):
                raise NotProved(f"the sign of {factor} is not known")
        return side > 0

    def vanishes(self, e: Any) -> bool:
        """Decide e = 0 for a rational function e."""
        unequal = [c.lhs - c.rhs for c in self.given if isinstance(c, sympy.Ne)]
        known = {y for x in unequal for y in (x, -x, x.conjugate(), -x.conjugate())}
        return e not in known and any(
            not (self.at_least_zero(factor, True) or self.at_least_zero(-factor, True))
            for factor, times in irreducibles(e)
            if times > 0 and factor not in known and factor.is_zero is not False
        )

    def equalities(self) -> list[Any]:
        """The inequalities between integers that can only be equalities."""
        whole = (e for e in map(_linear, self.rows) if _unit(e))
        return sorted((e for e in whole if self.shows(-e)), key=str)

    def cases(self, e: Any) -> list[Facts]:
        """The cases e > 0, e < 0 and e = 0 that can occur. In the last, a symbol is solved for."""
        found = [replace(self, rows=self.rows | {row(side * e, True)}) for side in (1, -1)]
        level: frozenset[Any] = self.rows | {row(e), row(-e)}
        e = e.as_content_primitive()[1]
        solved = self.solved
        if x := _unit(e):
            value = {x: sympy.expand(x - e * e.coeff(x))}
            level |= {row(x, bool(x.is_positive))} if x.is_nonnegative else set()
            level = frozenset(row(_linear(r).xreplace(value), r[2]) for r in level)
            solved = {y: v.xreplace(value) for y, v in solved.items()} | value
        found.append(Facts(self.given, level, solved))
        return [case for case in found if not impossible(case.rows)]


def _unit(e: Any) -> Any:
    """A symbol for which e = 0 can be solved in integers, or None."""
    units = (x for x in e.free_symbols if abs(e.coeff(x)) == 1)
    return min(units, key=str, default=None) if is_whole(e) else None


def _linear(inequality: Any) -> Any:
    return sum((c * x for x, c in inequality[0]), sympy.Rational(inequality[1]))


@lru_cache(maxsize=1 << 12)
def irreducibles(e: Any) -> list[tuple[Any, int]]:
    """(factor, power) pairs whose product is the rational function e."""
    found = []
    for part, side in zip(sympy.together(e).as_numer_denom(), (1, -1), strict=True):
        constant, factors = (part, []) if part.is_number else sympy.factor_list(part)
        found += [(x, side * int(n)) for x, n in [(constant, 1), *factors] if x != 1]
    return found
