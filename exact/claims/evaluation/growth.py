"""How a form grows as x → ∞, which bounds the tails of series and integrals alike.

For all x ≥ T,  |f(x)| = M(x)·exp(c·x² + a·x·log x + b·x + p·log x),  where M(x) stays in one
interval. The scale (c, a, b, p) is exact, so what cancels in a product cancels here.
"""

from __future__ import annotations

from functools import lru_cache
from math import isqrt
from typing import Any, NamedTuple

from flint import arb
from gmpy2 import mpq

from exact.claims.evaluation import functions as F
from exact.claims.evaluation.enclosures import ball, real_ball
from exact.claims.evaluation.forms import ONE, ZERO, Atom, Form, Variable
from exact.claims.evaluation.special import gamma
from exact.errors import Undecided

FAR = 1 << 40  # a T at which the leading scale shows
INFINITE = arb("inf")


class Size(NamedTuple):
    """M lies between `low` and `high`; a bound that is not known is 0 or infinite."""

    low: arb
    high: arb
    scale: tuple[Form, ...] = (ZERO,) * 4

    def times(self, other: Size) -> Size:
        scale = tuple(a + b for a, b in zip(self.scale, other.scale, strict=True))
        return between(self.low * other.low, self.high * other.high, scale)

    def power(self, exponent: Any) -> Size:
        e = real_ball(abs(exponent))
        low, high = (x**e if x > 0 else x for x in (self.low, self.high))
        if exponent < 0:
            low, high = 1 / high, 1 / low
        return between(low, high, tuple(x * exponent for x in self.scale))

    def at_most(self) -> Size:
        return self._replace(low=arb(0))

    def trend(self) -> tuple[int, ...]:
        """The signs of c, a, b and p. As a tuple, it is below (0, 0, 0, 0) if the scale decays."""
        return tuple(map(F.sign, self.scale))

    def _slope_and_top(self, T: int) -> tuple[arb, arb, arb]:
        """A bound on the scale's logarithmic slope past T, p's share of it aside; p; max |f(T)|."""
        c, a, b, p = (ball(x).real for x in self.scale)
        t = arb(T)
        slope = 2 * c * t + a * (t.log() + 1) + b if c <= 0 and a + 2 * c * t <= 0 else INFINITE
        return slope, p, self.high * (c * t * t + (a * t + p) * t.log() + b * t).exp()

    def largest(self, T: int) -> arb:
        """A bound on |f| past T."""
        slope, p, top = self._slope_and_top(T)
        return top if slope + p.max(0) / T <= 0 else INFINITE

    def tail(self, T: int) -> arb:
        """A bound on both Σ |f(x)| and ∫ |f(x)| dx over x ≥ T."""
        slope, p, top = self._slope_and_top(T)
        if (steepest := (slope + p.max(0) / T).upper()) < 0:
            return -top / steepest.expm1()
        return top * (1 - T / (p + 1)) if slope <= 0 and p < -1 else INFINITE


def between(low: arb, high: arb, scale: tuple[Form, ...] = (ZERO,) * 4) -> Size:
    return Size(
        low.lower() if low > 0 and low.is_finite() else arb(0),
        high.upper() if high.is_finite() else INFINITE,
        scale,
    )


def sizes(form: Form, x: Variable, T: int) -> list[Size]:
    """The size of each group of terms, for x ≥ T ≥ 2."""
    found, known = [], {}
    for moving, rest in form.split(x).items():
        constant = ball(rest)
        product = between(constant.abs_lower(), constant.abs_upper())
        for atom, exponent in moving:
            if atom not in known:
                known[atom] = _atom(atom, x, T)
            product = product.times(known[atom].power(exponent))
        found.append(product)
    return found


def tail(form: Form, x: Variable, T: int) -> arb:
    return sum((part.tail(T) for part in sizes(form, x, T)), arb(0))


def size(form: Form, x: Variable, T: int) -> Size:
    """The size of the fastest-growing group, widened by all the others."""
    lead, *others = sizes(form, x, T)
    for i, other in enumerate(others):
        if _relative(other, lead).trend() > (0, 0, 0, 0):
            lead, others[i] = other, lead
    rest = sum((_relative(other, lead).largest(T) for other in others), arb(0))
    return between(lead.low - rest, lead.high + rest, lead.scale)


def _relative(part: Size, lead: Size) -> Size:
    return part.times(Size(arb(1), arb(1), tuple(-x for x in lead.scale)))


@lru_cache(maxsize=1 << 10)
def _real_coefficients(form: Form, x: Variable) -> list[Form] | None:
    coefficients = form.coefficients(x)
    return coefficients and [F.real_part(c) for c in coefficients]


def _atom(atom: Atom, x: Variable, T: int) -> Size:
    if atom is x:
        return Size(arb(1), arb(1), (ZERO, ZERO, ZERO, ONE))
    z, *rest = atom.args
    fixed = not any(other.variables for other in rest)
    if atom.name == "base":
        return size(z, x, T)
    if atom.name == "exp" and (real := _real_coefficients(z, x)):
        return _exponential([*real, ZERO, ZERO], T)
    if atom.name == "gamma" and len(line := z.coefficients(x) or []) == 2:
        return _stirling(line[1], line[0], T)
    if atom.name in ("erf", "atan") and F.is_real(z):
        return Size(arb(0), arb(2))
    if atom.name == "erf":  # |erf z| ≤ 2|z|·max(1, |exp(−z²)|), along the ray from 0 to z
        return size(z * 2, x, T).times(size(F.exp(-z * z) + 1, x, T)).at_most()
    if atom.name == "log":  # |log z| ≤ π + 8·max(|z|, 1/|z|)^(1/8)
        inner = size(z, x, T)
        if inner.trend() > (0, 0, 0, 0):
            grows, decays = inner.power(mpq(1, 8)), inner.power(mpq(-1, 8)).largest(T)
            return between(arb(0), 12 * grows.high * (1 + decays**2), grows.scale)
    if atom.name == "hypgeom_0f1" and fixed and F.sign(rest[0] - 1) >= 0:
        # |0F1(; b; z)| ≤ exp(2√|z|) for b ≥ 1
        rate = 2 * size(z * F.power(Form(x), -2), x, T).largest(T).sqrt()
        if rate.is_finite():
            slope = Form(mpq(int((64 * rate).upper().ceil().unique_fmpz()), 64))
            return Size(arb(0), arb(1), (ZERO, ZERO, slope, ZERO))
    if atom.name in ("hermite_h", "laguerre_l") and not any(y.variables for y in (z, *rest[1:])):
        return _polynomial_of_high_degree(atom.name, z, rest, x, T)
    raise Undecided(f"no bound is known for the tail of a term with {atom.name.partition(':')[0]}")


def _exponential(real: list[Form], T: int) -> Size:
    constant, b, c, *higher = real
    value = ball(constant).real.exp()
    if any(F.sign(x) > 0 for x in higher):
        return Size(arb(0), INFINITE)
    # A falling power x^j is at least T^(j−2)·x².
    c = sum((x * T**j for j, x in enumerate(higher, 1)), c)
    return between(arb(0) if any(higher) else value, value, (c, ZERO, b, ZERO))


def _stirling(alpha: Form, offset: Form, T: int) -> Size:
    """Γ(y) = √(2π)·y^(y−1/2)·exp(−y + θ/12y) with 0 < θ < 1, at y = αx + β = αx·(1 + ε)."""
    beta = F.real_part(offset)
    a, b = ball(alpha).real, ball(beta).real
    scale = (ZERO, alpha, alpha * (F.log(alpha) - 1), beta - F.HALF)
    epsilon, y = (b / (a * T)).union(0), a * T + b
    if not (F.is_real(alpha) and a > 0 and epsilon > -0.5 and y > 2):
        return Size(arb(0), INFINITE, scale)
    shrink = (1 / (1 + epsilon)).union(1)  # log(1 + ε)/ε
    rest = (b + (b - 0.5) * epsilon) * shrink - b + (1 / (12 * y)).union(0)
    front = (2 * arb.pi()).sqrt() * a ** (b - 0.5)
    # An imaginary part t lowers |Γ| by Π (1 + t²/(y+n)²)^(−1/2).
    drop = ball(offset).imag.abs_upper() ** 2 / (2 * (y - 1))
    return between(front * (rest - drop).lower().exp(), front * rest.upper().exp(), scale)


def _polynomial_of_high_degree(name: str, z: Form, rest: list[Form], x: Variable, T: int) -> Size:
    degree, point = rest[0], ball(z).abs_upper()
    line = degree.coefficients(x) or []
    if len(line) != 2 or any(c.integer is None for c in line) or F.sign(line[1]) < 0:
        raise Undecided("the degree of a polynomial in it is not a whole number that grows")
    if name == "laguerre_l":  # Cauchy's estimate on the generating function, at |t| = 1 − 1/s
        s = isqrt(T) + 1
        front = arb(s) ** ball(rest[1] + 1).abs_upper() * (point * s).exp()
        front *= (2 * ball(rest[1]).imag.abs_upper()).exp()
        bound = F.raised(Form(mpq(s, s - 1)), degree)
    elif F.is_real(z):  # Cramér's inequality
        front = arb("1.09") * (point * point / 2).exp()
        bound = F.raised(Form(2), degree * F.HALF) * F.sqrt(gamma(degree + 1))
    else:
        raise Undecided("no bound is known for Hermite polynomials off the real axis")
    return size(bound, x, T).times(between(arb(0), front))
