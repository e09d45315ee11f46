"""Correct rounding, half to even, of a real ball or a rational.

Each function returns None when the points of the ball do not all round alike.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import gmpy2
from flint import arb
from gmpy2 import mpq, mpz

Part = Any  # an arb or an mpq


def to_decimal(x: Part, digits: int) -> str | None:
    """`x` to `digits` significant digits, as 3.748e-2, or 0 for an exact zero."""
    if not isinstance(x, arb):
        return _decimal_text(x < 0, *_round_rational(abs(x), digits), digits) if x else "0"
    if x.is_zero():
        return "0"
    if x.rel_accuracy_bits() < 3 * digits + 4:
        return None
    size = abs(x)
    # A ball across a power of ten is rounded in the lower decade, where the grid is finer.
    logarithm = size.log_base(10)
    if not logarithm.rad() < 0.25:
        return None
    exponent = int(logarithm.lower().floor().unique_fmpz())
    for lead in (exponent, exponent + 1):
        shifted = size * arb(10) ** (digits - 1 - lead) + 0.5
        if shifted.contains_integer() and not shifted > 10**digits + 1:
            return None
        if shifted < 10**digits + 1:
            whole = shifted.floor().unique_fmpz()
            return None if whole is None else _decimal_text(x < 0, mpz(int(whole)), lead, digits)
        if not shifted > 10**digits + 1:
            return None
    return None


def _round_rational(q: Any, digits: int) -> tuple[Any, int]:
    """(whole, lead) with q ≈ whole·10^(lead + 1 − digits), for q > 0."""
    lead = q.numerator.num_digits(10) - q.denominator.num_digits(10) - 2  # never too large
    scaled = q * mpq(10) ** (digits - 1 - lead)
    while scaled >= _power_of_ten(digits):
        scaled, lead = scaled / 10, lead + 1
    return round(scaled), lead


@lru_cache(maxsize=16)
def _power_of_ten(n: int) -> Any:
    return mpz(10) ** n


def _decimal_text(negative: bool, whole: Any, lead: int, digits: int) -> str:
    text = str(mpz(whole))
    lead += len(text) - digits  # 9.99 may have rounded up to 10.0
    sign, point = "-" * negative, "." * (digits > 1)
    return f"{sign}{text[0]}{point}{text[1:digits]}e{'-' if lead < 0 else '+'}{mpz(abs(lead))}"


def complex_text(real: str, imag: str) -> str:
    """Two rounded parts as one number: -2.928e-2+1.611e-1j."""
    return real if imag == "0" else f"{real}{'' if imag[0] == '-' else '+'}{imag}j"


def to_float(x: Part, width: int = 64) -> float | None:
    """`x` in the IEEE binary format of `width` bits, with subnormals, ±0 and ±inf."""
    if not isinstance(x, arb):
        with gmpy2.ieee(width):
            return float(gmpy2.mpfr(x))
    if not x.is_finite():
        return None
    low, high = (to_float(_clamped(*end), width) or _zero(end[0]) for end in _ends(x))
    return low if low == high and math.copysign(1, low) == math.copysign(1, high) else None


def _zero(mantissa: int) -> float:
    return -0.0 if mantissa < 0 else 0.0


def _clamped(mantissa: int, exponent: int) -> Any:
    """mantissa·2^exponent, moved to where it still overflows or underflows if it is far out."""
    size = mantissa.bit_length()
    return mantissa * mpq(2) ** max(-2000 - size, min(exponent, 2000))


def to_mpf(x: Part, bits: int) -> Any:
    """`x` to `bits` bits, as the raw tuple of an mpmath number."""
    from mpmath.libmp import from_man_exp, from_rational

    if not isinstance(x, arb):
        return from_rational(int(x.numerator), int(x.denominator), bits, "n")
    if not x.is_finite():
        return None
    low, high = (from_man_exp(*end, bits, "n") for end in _ends(x))
    return low if low == high else None


def to_ball(x: Part, bits: int) -> arb | None:
    """An enclosure of `x` that is good to `bits` bits."""
    if not isinstance(x, arb):
        x = arb(int(x.numerator)) / arb(int(x.denominator))
    return x if x.is_finite() and x.rel_accuracy_bits() >= bits else None


def _ends(x: arb) -> list[tuple[int, int]]:
    """The ends of a finite ball, rounded outwards, each as (mantissa, exponent)."""
    return [(int(m), int(e)) for m, e in (x.lower().man_exp(), x.upper().man_exp())]
