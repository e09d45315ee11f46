"""Correct rounding, half to even, of a real ball or a rational.

Each function returns None when the points of the ball do not all round alike. For speed, a result
is first guessed in floats and proved in balls. What that does not settle goes to a general rule,
so a bad guess costs only time.
"""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import gmpy2
from flint import arb
from gmpy2 import mpq, mpz

from exact import limits
from exact.numbers.precision import bits_for, working_precision

Part = Any  # an arb or an mpq

_TINY, _HUGE = 1e-300, 1e300  # between these, a double and the gaps around it are doubles
_POWERS = [10.0**n for n in range(-300, 301)]
_BOUNDS = [-x for x in reversed(_POWERS)] + _POWERS
_WITHIN_HALF = arb(0, 0.5)


def to_decimal(x: Part, digits: int) -> str | None:
    """`x` to `digits` significant digits, as 3.748e-2, or 0 for an exact zero."""
    return to_decimals([x], digits)[0]


def to_decimals(parts: Iterable[Part], digits: int) -> list[str | None]:
    """`to_decimal` of each part.

    If the ball x·10^(digits−1−lead) ± 1/2 holds just one integer, then that integer is the
    nearest to every point, with no tie. If it also has `digits` digits and is not 10…0, then every
    point lies in the decade `lead`.
    """
    texts: list[str | None] = []
    lowest, point = "1".ljust(digits, "0"), "." * (digits > 1)
    near = far = _decades(digits, 0)
    within_half, append = _WITHIN_HALF, texts.append
    low, high, decade = 0.0, 0.0, None
    for x in parts:
        if type(x) is arb:
            size = float(x)
            if not low < size < high:  # neighbours often lie in one decade
                if not size and x.is_zero():
                    append("0")
                    continue
                place = bisect(_BOUNDS, size)
                if (decade := near[place]) is not None:
                    low, high = _BOUNDS[place - 1], _BOUNDS[place]
                else:  # beyond the doubles, where its neighbour's range is a good guess
                    low, decade = high, far[bisect(_BOUNDS, float(x * far.unit))]
                    if decade is None and (lead := _far_decade(x)) is not None:
                        far = _decades(digits, 500 * round(lead / 500))
                        decade = far[bisect(_BOUNDS, float(x * far.unit))]
            if decade is not None:
                scale, sign, exponent = decade
                if (whole := (x * scale + within_half).unique_fmpz()) is not None:
                    text = whole.str()
                    # A wrong sign gives "-…", which sorts before `lowest`.
                    if len(text) == digits and text > lowest:
                        append(f"{sign}{text[0]}{point}{text[1:]}{exponent}")
                        continue
        append(_any_decimal(x, digits))
    return texts


class _Decades(dict[int, Any]):
    """By the place of x/10^centre in `_BOUNDS`: x's sign and exponent as text, after the factor
    that makes it positive with `digits` digits before the point. None is beyond the bounds.
    """

    def __init__(self, digits: int, centre: int) -> None:
        self.digits, self.centre = digits, centre
        with working_precision(64):
            self.unit = arb(10) ** -centre

    def __missing__(self, place: int) -> Any:
        from_zero = place - len(_POWERS)
        self[place] = None
        if 0 < abs(from_zero) < len(_POWERS):
            lead = self.centre + abs(from_zero) - 301
            with working_precision(bits_for(self.digits) + 64):
                scale = arb(10) ** (self.digits - 1 - lead) * (1 if from_zero > 0 else -1)
            self[place] = scale, "-" * (from_zero < 0), f"e{lead:+d}"
        return self[place]


_decades = lru_cache(maxsize=16)(_Decades)


def _far_decade(x: arb) -> int | None:
    """A guess at ⌊log10 |x|⌋ outside the range of doubles."""
    if not x.is_finite():
        return None
    mantissa, exponent = map(int, x.mid().man_exp())
    if not mantissa or abs(exponent) > 1 << 40:
        return None
    return math.floor(math.log10(abs(mantissa)) + exponent * math.log10(2))


def _any_decimal(x: Part, digits: int) -> str | None:
    if not isinstance(x, arb):
        return _decimal_text(x < 0, *_round_rational(abs(x), digits), digits) if x else "0"
    if x.is_zero():
        return "0"
    if not x.is_finite() or x.rel_accuracy_bits() < 3 * digits + 4:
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
    if width == 64 and _TINY < abs(guess := float(x)) < _HUGE:
        # The gap towards zero is never the wider of the two.
        if abs(x - guess) < abs(guess - math.nextafter(guess, 0)) / 2:
            return guess
    elif x.is_zero():
        return 0.0
    if not x.is_finite():
        return None
    low, high = (to_float(_clamped(*end), width) or _zero(end[0]) for end in _ends(x))
    return low if low == high and math.copysign(1, low) == math.copysign(1, high) else None


def to_float_pair(x: Part) -> tuple[float, float] | None:
    """The double nearest `x`, and the double nearest the rest.

    The rest is +0 where it underflows, whatever its sign, and where the first is infinite.
    """
    value = to_float(x)
    if value is None:
        return None
    if math.isinf(value):
        return value, 0.0
    rest = x - (value if isinstance(x, arb) else mpq(*value.as_integer_ratio()))
    residual = to_float(rest)
    if residual is None:
        return (value, 0.0) if to_float(abs(rest).upper()) == 0 else None
    return value, residual or 0.0


def _zero(mantissa: int) -> float:
    return -0.0 if mantissa < 0 else 0.0


def _clamped(mantissa: int, exponent: int) -> Any:
    """mantissa·2^exponent, moved to where it still overflows or underflows if it is far out."""
    size = mantissa.bit_length()
    return mantissa * mpq(2) ** max(-2000 - size, min(exponent, 2000))


def to_sign(x: Part) -> int | None:
    return 1 if x > 0 else -1 if x < 0 else 0 if x == 0 else None


def to_integer(x: Part, rule: Callable[[Any], Any], places: int = 0) -> int | None:
    """`rule(x·10^places)`, for a rule that never decreases, such as `round` or `math.floor`."""
    if not isinstance(x, arb):
        return int(rule(x * mpq(10) ** places))
    x = x * arb(10) ** places
    if not (x.is_finite() and x.rad() < 1):
        return None
    ends = _ends(x)
    limits.check("exponent", max(e for _, e in ends) * 30102 // 100000, "a whole number's length")
    # An end that is far below 1 is moved up to where it still rounds alike.
    low, high = (rule(m * mpq(2) ** max(e, -2 - m.bit_length())) for m, e in ends)
    return int(low) if low == high else None


def to_mpf(x: Part, bits: int, direction: str = "n") -> Any:
    """`x` to `bits` bits, as the raw tuple of an mpmath number. `direction` is mpmath's letter."""
    from mpmath.libmp import from_man_exp, from_rational

    if not isinstance(x, arb):
        return from_rational(int(x.numerator), int(x.denominator), bits, direction)
    if not x.is_finite():
        return None
    low, high = (from_man_exp(*end, bits, direction) for end in _ends(x))
    return low if low == high else None


def to_ball(x: Part, bits: int) -> arb | None:
    """An enclosure of `x` that is good to `bits` bits."""
    if not isinstance(x, arb):
        x = arb(int(x.numerator)) / arb(int(x.denominator))
    return x if x.is_finite() and x.rel_accuracy_bits() >= bits else None


def _ends(x: arb) -> list[tuple[int, int]]:
    """The ends of a finite ball, rounded outwards, each as (mantissa, exponent)."""
    return [(int(m), int(e)) for m, e in (x.lower().man_exp(), x.upper().man_exp())]
