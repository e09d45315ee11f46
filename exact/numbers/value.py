"""A number that can be had to any precision, with every digit certain."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, TypeVar

from flint import acb, arb, ctx

from exact import limits
from exact.errors import InputError, Undecided
from exact.numbers import rounding
from exact.numbers.arithmetic import BALLS, EXACT, Arithmetic, Number
from exact.numbers.closed_form import Exact
from exact.numbers.precision import GUARD_BITS, bits_for, refine
from exact.numbers.work import OverBudget, budget

T = TypeVar("T")

DEFAULT_DIGITS = 20
EXACT_FROM_BITS = 1024  # below this, another ball is cheaper than a try at the closed form


class Value:
    """A formula at exact arguments.

    Every numeric form is correctly rounded, half to even, the real and the imaginary part each by
    itself. If the rounding cannot be decided, `Undecided` is raised.
    """

    def __init__(
        self,
        formula: Callable[[Arithmetic], Number],
        symbolic: Callable[[], Any] | None = None,
        name: Callable[[], str] = lambda: "the value",
    ) -> None:
        """`formula(F)` computes the number in the arithmetic F; `symbolic()` gives `.expr`."""
        self.formula = formula
        self._symbolic = symbolic
        self._name = name

    def decimal(self, digits: int = DEFAULT_DIGITS) -> str:
        """The value to `digits` significant digits: 3.748e-2, -2.928e-2+1.611e-1j or 0."""
        parts = self.rounded(partial(rounding.to_decimal, digits=digits), bits_for(digits))
        return rounding.complex_text(*parts)

    def __complex__(self) -> complex:
        return complex(*self.rounded(rounding.to_float, 53 + GUARD_BITS))

    def __float__(self) -> float:
        def part(x: rounding.Part) -> tuple[float, bool] | None:
            """The float, and whether the part is exactly zero: a tiny one rounds to 0.0 too."""
            rounded = rounding.to_float(x)
            return None if rounded is None else (rounded, bool(x == 0))

        (real, _), (_, is_real) = self.rounded(part, 53 + GUARD_BITS)
        if not is_real:
            raise TypeError(f"{self._name()} is not real: use complex()")
        return real

    def mp(self, digits: int = DEFAULT_DIGITS) -> Any:
        """An mpmath `mpf` or `mpc`, at the precision that `mp.dps = digits` stands for."""
        from mpmath import libmp, mp

        start = bits_for(digits)
        real, imag = self.rounded(partial(rounding.to_mpf, bits=libmp.dps_to_prec(digits)), start)
        return mp.make_mpf(real) if imag == libmp.fzero else mp.make_mpc((real, imag))

    def ball(self, digits: int = DEFAULT_DIGITS) -> arb | acb:
        """An Arb enclosure whose parts are each good to `digits` digits; an `arb` if real."""
        start = bits_for(digits)
        real, imag = self.rounded(partial(rounding.to_ball, bits=start - GUARD_BITS + 4), start)
        return real if imag.is_zero() else acb(real, imag)

    def exact(self) -> Exact:
        """The closed form."""
        try:
            with budget(limits.get("precision")):
                return EXACT(self.formula(EXACT))  # type: ignore[no-any-return]
        except OverBudget:
            raise Undecided(f"the closed form of {self._name()} is too long to work out") from None

    @cached_property
    def expr(self) -> Any:
        """The formula as a SymPy expression."""
        return self._symbolic() if self._symbolic else self.exact().to_sympy()

    def rounded(self, round_part: Callable[[rounding.Part], T | None], bits: int) -> tuple[T, T]:
        """Both parts through a function of `rounding`, at precision rising from `bits`."""
        closed: list[Exact] = []
        decided: list[T | None] = [None, None]

        def offer(parts: list[rounding.Part]) -> bool:
            for i, part in enumerate(parts):
                if decided[i] is None:
                    decided[i] = round_part(part)
            return all(part is not None for part in decided)

        def attempt() -> Any:
            if not closed:
                ball = BALLS(self.formula(BALLS))
                if offer([ball.real, ball.imag]):
                    return tuple(decided)
                if ctx.prec < min(EXACT_FROM_BITS, limits.get("precision")):
                    return None
                # The closed form gets about as much work as the balls have had.
                with suppress(OverBudget), budget(ctx.prec):
                    form = EXACT(self.formula(EXACT))
                    closed.extend([form.real, form.imag])
            parts = [x.ball().real if x.rational is None else x.rational for x in closed]
            return tuple(decided) if offer(parts) else None

        return refine(attempt, bits, _Lazy(self._name))  # type: ignore[no-any-return]

    def __str__(self) -> str:
        try:
            return self.decimal()
        except (InputError, Undecided):
            return self._name()

    def __repr__(self) -> str:
        text = str(self)
        return f"<{text}>" if text == self._name() else f"<{self._name()} = {text}>"


class _Lazy:
    """A name that is only written out if a message needs it."""

    def __init__(self, text: Callable[[], str]) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text()
