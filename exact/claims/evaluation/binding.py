"""What the operators that bind a variable share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from math import inf
from typing import Any

import sympy

from exact.claims.evaluation.assumptions import require_symbol
from exact.claims.evaluation.variables import End
from exact.errors import Diverges, Undecided
from exact.numbers import Exact

Point = dict[Any, Any]  # symbols to exact numbers, and arbitrary functions to samples
Evaluate = Callable[[Any, Point], Exact]


class PrincipalValue(sympy.Integral):  # type: ignore[misc]
    """Cauchy's principal value of an integral, written as `Integral` is.

    It is symmetric about each pole inside the range, and about 0 if the range is the whole line.
    """

    def doit(self, **hints: Any) -> Any:
        return self

    def _sympystr(self, printer: Any) -> str:
        return "PrincipalValue" + str(printer._print_Integral(self)).removeprefix("Integral")

    def _latex(self, printer: Any) -> str:
        return r"\mathrm{P.V.}" + str(printer._print_Integral(self))


def end_of(limit: Any, point: Point, evaluate: Evaluate) -> End:
    if limit is sympy.oo or limit is _MINUS_INFINITY:
        return inf if limit is sympy.oo else -inf
    return evaluate(limit, point)


_MINUS_INFINITY = -sympy.oo


def peeled(e: Any, point: Point, evaluate: Evaluate) -> tuple[Any, Any, End, End]:
    """(body, variable, lower end, upper end) of the outermost of nested sums or integrals."""
    *inner, outer = e.limits
    if len(outer) != 3:
        raise Undecided(f"an integral in it has no limits: write ({outer[0]}, a, b)")
    require_symbol(outer[0], "it sums or integrates over")
    body = rebuilt(e.func, e.function, *inner) if inner else e.function
    return body, outer[0], end_of(outer[1], point, evaluate), end_of(outer[2], point, evaluate)


@lru_cache(maxsize=1 << 10)
def rebuilt(operator: Any, *args: Any) -> Any:
    """The expression as it stands, which SymPy's constructor might simplify."""
    return sympy.Expr.__new__(operator, *args)


def numbers_in(point: Point) -> list[Exact]:
    return [value for value in point.values() if isinstance(value, Exact)]


@contextmanager
def as_source(e: Any) -> Iterator[None]:
    """Mark a divergence as that of e itself, unless it is that of a part of e."""
    try:
        yield
    except Diverges as error:
        error.source = e if error.source is None else error.source
        raise
