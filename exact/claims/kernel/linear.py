"""Linear forms, and their bounds under linear inequalities, by Fourier–Motzkin elimination."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from math import floor, gcd, inf, lcm
from typing import Any, NamedTuple

from gmpy2 import mpq

MOST_ROWS = 400


class Linear(NamedTuple):
    """Σ slope·x + constant. Each x has a `name`, and `integer` says whether it is one."""

    slopes: tuple[tuple[Any, Any], ...] = ()
    constant: Any = mpq(0)

    @staticmethod
    def of(slopes: Mapping[Any, Any], constant: Any = 0) -> Linear:
        pairs = sorted(((x, mpq(c)) for x, c in slopes.items() if c), key=lambda pair: pair[0].key)
        return Linear(tuple(pairs), mpq(constant))

    def plus(self, other: Linear, times: Any = 1) -> Linear:
        slopes = dict(self.slopes)
        for x, c in other.slopes:
            slopes[x] = slopes.get(x, 0) + times * c
        return Linear.of(slopes, self.constant + times * other.constant)

    def times(self, factor: Any) -> Linear:
        slopes = tuple((x, c * factor) for x, c in self.slopes) if factor else ()
        return Linear(slopes, self.constant * factor)

    def moved(self, step: Any) -> Linear:
        return Linear(self.slopes, self.constant + step)

    def at(self, values: Mapping[Any, Linear]) -> Linear:
        if not any(x in values for x, _ in self.slopes):
            return self
        result = Linear(tuple(pair for pair in self.slopes if pair[0] not in values), self.constant)
        for x, c in self.slopes:
            if x in values:
                result = result.plus(values[x], c)
        return result

    def slope(self, x: Any) -> Any:
        return next((c for y, c in self.slopes if y is x), mpq(0))

    @property
    def discrete(self) -> bool:
        """Whether all its symbols are integers."""
        return all(x.integer for x, _ in self.slopes)

    @property
    def whole(self) -> bool:
        denominators = [self.constant.denominator, *(c.denominator for _, c in self.slopes)]
        return self.discrete and all(d == 1 for d in denominators)

    def primitive(self) -> Linear:
        """The positive multiple whose slopes are coprime integers."""
        scale = lcm(*(int(c.denominator) for _, c in self.slopes))
        divisor = gcd(*(int(c * scale) for _, c in self.slopes)) or 1
        return self if scale == divisor else self.times(mpq(scale, divisor))


class Row(NamedTuple):
    """form ≥ 0, or form > 0 if it is strict."""

    form: Linear
    strict: bool


def row(form: Linear, strict: bool = False) -> Row:
    """Between integers an inequality is rounded: 2n > 1 becomes n − 1 ≥ 0."""
    form = form.primitive()
    if form.slopes and form.discrete:
        constant = -floor(-form.constant) - 1 if strict else floor(form.constant)
        return Row(Linear(form.slopes, mpq(constant)), False)
    return Row(form, strict)


class _Bound:
    """The symbol that stands for the form whose bound is sought."""

    key, integer = ("", ""), False


_BOUND = _Bound()


@lru_cache(maxsize=1 << 16)
def _lowest(rows: frozenset[Row], slopes: tuple[tuple[Any, Any], ...]) -> tuple[Any, bool]:
    left = _tightest([*rows, row(Linear.of({_BOUND: 1}).plus(Linear(slopes), -1))])
    while waiting := _costs(left):
        x = min(waiting, key=lambda x: (waiting[x], x.key))
        signed = [(r.form.slope(x), r) for r in left]
        combined = [
            row(a.form.times(-d).plus(b.form, c), a.strict or b.strict)
            for c, a in signed
            if c > 0
            for d, b in signed
            if d < 0
        ]
        # Dropping rows only weakens the bound.
        left = _tightest([r for c, r in signed if not c] + combined[:MOST_ROWS])
    for form, strict in left:
        if not form.slopes and (form.constant < 0 or (strict and not form.constant)):
            return inf, True
    return max(((-form.constant, s) for form, s in left if form.slopes), default=(-inf, True))


def _tightest(rows: Iterable[Row]) -> list[Row]:
    best: dict[Any, Row] = {}
    for new in rows:
        old = best.setdefault(new.form.slopes, new)
        if (new.form.constant, not new.strict) < (old.form.constant, not old.strict):
            best[new.form.slopes] = new
    return list(best.values())


def _costs(rows: list[Row]) -> dict[Any, int]:
    """How many rows the elimination of each symbol would make."""
    counts: dict[Any, list[int]] = {}
    for form, _ in rows:
        for x, c in form.slopes:
            counts.setdefault(x, [0, 0])[c > 0] += 1
    return {x: below * above for x, (below, above) in counts.items() if x is not _BOUND}


@lru_cache(maxsize=1 << 16)
def lowest(rows: frozenset[Row], form: Linear) -> tuple[Any, bool]:
    """A lower bound of the form, and whether it is strict. It is +∞ if the rows cannot hold."""
    if not form.slopes:
        return form.constant, False
    unit = Linear(form.slopes).primitive()
    bound, strict = _lowest(rows, unit.slopes)
    if bound in (inf, -inf):
        return bound, strict
    if unit.discrete:
        bound, strict = (floor(bound) + 1 if strict else -floor(-bound)), False
    return bound * form.slopes[0][1] / unit.slopes[0][1] + form.constant, strict


@lru_cache(maxsize=1 << 16)
def possible_signs(rows: frozenset[Row], form: Linear) -> frozenset[int]:
    """A set that holds every sign that the form takes."""
    signs = {-1, 0, 1}
    for side in 1, -1:
        bound, strict = lowest(rows, form.times(side))
        if bound >= 0:
            signs.discard(-side)
            if bound > 0 or strict:
                return frozenset(signs - {0})
    return frozenset(signs)
