"""Keeping SymPy's formulas flat. In the other arithmetics these functions do nothing.

SymPy multiplies nothing out by itself. Besides being hard to read, a nested number takes it a time
that doubles with each level whenever it asks for a sign, as it does on every call of exp.
"""

from __future__ import annotations

from functools import reduce
from operator import add, mul
from typing import Any

from exact.numbers import Number

MOST_NODES = 1000  # of an expression that is worth rewriting
MOST_GENERATORS = 10


def tidy(F: Any, x: Number) -> Number:
    """A short product of numbers, such as (1+i)·(1−i), worked out."""
    if F.symbolic and (x.is_Mul or x.is_Pow) and _is_short(x, 40) and x.is_number:
        return x.expand()
    return x


def neat(F: Any, x: Number) -> Number:
    """An expression as one fraction in its symbols and function values, unless that is longer."""
    if not F.symbolic or not (x := F(x)).args or not _is_short(x, MOST_NODES):
        return x
    if not 0 < len(generators := sorted(_generators(x), key=F.default_sort_key)) <= MOST_GENERATORS:
        return x
    field, *symbols = F.field(F.symbols(f"g:{len(generators)}"), F.QQ)
    known = dict(zip(generators, symbols, strict=True))

    def converted(y: Any) -> Any:
        if y.is_Rational or y in known:
            return field(y) if y.is_Rational else known[y]
        if y.is_Pow:
            return converted(y.base) ** int(y.exp)
        return reduce(add if y.is_Add else mul, map(converted, y.args))

    fraction = converted(x)
    top, bottom = (
        F.factor_terms(part.as_expr(*generators)) for part in (fraction.numer, fraction.denom)
    )
    found = top / bottom
    is_better = x.is_number or (x.has(F.i) and not found.has(F.i))
    return found if is_better else min(x, found, key=F.count_ops)


def _generators(x: Any) -> set[Any]:
    """The parts in which x is a rational function."""
    if x.is_Add or x.is_Mul or (x.is_Pow and x.exp.is_Integer):
        return set().union(*map(_generators, x.args))
    return set() if x.is_Rational else {x}


def _is_short(x: Any, most: int) -> bool:
    pending = [x]
    while pending and (most := most - 1):
        pending += pending.pop().args
    return not pending
