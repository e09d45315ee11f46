"""Exact numbers: what inputs are, and what settles a zero or a tie that no ball can.

A number is a sum of terms q·√d·exp(w)·Π atom^power, with q rational, d a square-free integer
(d = −1 is i) and w another such number. An atom is π or a function value that is kept whole.
Every rewriting rule is an identity, so a number that reduces to a rational is that rational. The
converse can fail, as for a sum of fifth roots of unity; the caller then stays undecided.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from math import prod
from typing import Any, NamedTuple

import gmpy2
from flint import acb, arb, fmpq
from gmpy2 import mpq, mpz

from exact.numbers import rounding
from exact.numbers.precision import refine
from exact.numbers.spelling import rational_text, term_text
from exact.numbers.work import budget, spend


class Atom(NamedTuple):
    """The value of the `acb` method `name` at `arguments`; "inverse" is 1/x."""

    name: str
    arguments: tuple[Exact, ...] = ()


class Monomial(NamedTuple):
    radicand: int = 1
    atoms: frozenset[tuple[Atom, int]] = frozenset()
    exponent: Exact | None = None


UNIT = Monomial()
_PI_ONLY = frozenset({(Atom("pi"), 1)})


class Exact:
    """An exact complex number in closed form. `exact.numbers.number` makes one from any input.

    `==` compares normal forms, so True is a proof and False is not. `<` compares real parts.
    """

    __slots__ = ("terms",)
    terms: dict[Monomial, Any]

    def __init__(self, value: Any = 0) -> None:
        """From a rational, or from a dict of terms none of which is zero."""
        if isinstance(value, dict):
            self.terms = value
        else:
            self.terms = {UNIT: mpq(value)} if value else {}

    @classmethod
    def atom(cls, name: str, *arguments: Exact) -> Exact:
        """A function value kept whole. The function must satisfy f(z̄) = conj f(z) there."""
        return cls({Monomial(atoms=frozenset({(Atom(name, arguments), 1)})): mpq(1)})

    # What kind of number it is

    @property
    def rational(self) -> Any:
        """The number as an `mpq`, or None if it does not reduce to one."""
        if not self.terms:
            return mpq(0)
        return self.terms.get(UNIT) if len(self.terms) == 1 else None

    @property
    def is_integer(self) -> bool:
        return self.rational is not None and self.rational.denominator == 1

    @property
    def is_real(self) -> bool:
        return self.rational is not None or self == self.conjugate()

    @property
    def bits(self) -> int:
        """The length of the longest coefficient."""
        sizes = (q.numerator.bit_length() + q.denominator.bit_length() for q in self.terms.values())
        return max(sizes, default=0)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        other = _coerce(other)
        return self.terms == other.terms if isinstance(other, Exact) else NotImplemented

    def __hash__(self) -> int:
        q = self.rational
        return hash(frozenset(self.terms.items()) if q is None else q)

    def sign(self) -> int:
        """The sign of the real part."""
        real = self.real
        if real.rational is not None:
            return int(gmpy2.sign(real.rational))

        def attempt() -> int | None:
            ball = real.ball().real
            return 1 if ball > 0 else -1 if ball < 0 else None

        return refine(attempt, 64, "the sign of a number")

    def __lt__(self, other: Any) -> bool:
        return self.__sub__(other).sign() < 0

    def __le__(self, other: Any) -> bool:
        return self.__sub__(other).sign() <= 0

    def __gt__(self, other: Any) -> bool:
        return self.__sub__(other).sign() > 0

    def __ge__(self, other: Any) -> bool:
        return self.__sub__(other).sign() >= 0

    # Field operations

    def __add__(self, other: Any) -> Exact:
        other = _coerce(other)
        if not isinstance(other, Exact):
            return NotImplemented
        return _collect(other.terms.items(), dict(self.terms))

    __radd__ = __add__

    @staticmethod
    def sum(numbers: Iterable[Exact]) -> Exact:
        """The same as the built-in, without its copy of the total at every step."""
        return _collect(term for x in numbers for term in x.terms.items())

    def __neg__(self) -> Exact:
        return Exact({monomial: -q for monomial, q in self.terms.items()})

    def __sub__(self, other: Any) -> Exact:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Exact:
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Exact:
        other = _coerce(other)
        if not isinstance(other, Exact):
            return NotImplemented
        return _collect(
            (monomial, p * q * factor)
            for a, p in self.terms.items()
            for b, q in other.terms.items()
            for monomial, factor in _product(a, b)
        )

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Exact:
        other = _coerce(other)
        return self * other.inverse() if isinstance(other, Exact) else NotImplemented

    def __rtruediv__(self, other: Any) -> Exact:
        return self.inverse().__mul__(other)

    def __pow__(self, n: int) -> Exact:
        if n < 0:
            return self.inverse() ** -n
        if n < 2:
            return self if n else Exact(1)
        half = self ** (n // 2)
        return half * half * self if n % 2 else half * half

    def inverse(self) -> Exact:
        if not self.terms:
            raise ZeroDivisionError("division by an exact zero")
        if len(self.terms) == 1:
            [((d, atoms, w), q)] = self.terms.items()
            return _term(d, ((atom, -power) for atom, power in atoms), w and -w) * Exact(
                1 / (q * d)
            )
        if len(self.terms) <= 4 and self._is_algebraic:
            # Multiply by the conjugate in one square root, which then leaves the denominator.
            radicands = [m.radicand for m in self.terms]
            root = max(map(abs, radicands))
            for d in radicands:
                root = common if (common := gmpy2.gcd(root, d)) > 1 else root
            odd = {d: d % root == 0 if root > 1 else d < 0 for d in radicands}
            flipped = Exact({m: -q if odd[m.radicand] else q for m, q in self.terms.items()})
            if len((norm := self * flipped).terms) in range(1, len(self.terms)):
                return flipped / norm
        return Exact.atom("inverse", self)

    # Complex parts and functions

    @property
    def _is_algebraic(self) -> bool:
        """Whether it is a sum of square roots, so that each term is real or imaginary."""
        return not any(m.atoms or m.exponent for m in self.terms)

    def conjugate(self) -> Exact:
        if self._is_algebraic:
            return Exact({m: -q if m.radicand < 0 else q for m, q in self.terms.items()})
        total: dict[Monomial, Any] = {}
        for (d, atoms, w), q in self.terms.items():
            mirrored = (
                (Atom(name, tuple(x.conjugate() for x in arguments)), power)
                for (name, arguments), power in atoms
            )
            term = _term(d, mirrored, w and w.conjugate()) * (-q if d < 0 else q)
            _collect(term.terms.items(), total)
        return Exact(total)

    @property
    def real(self) -> Exact:
        if self._is_algebraic:
            return Exact({m: q for m, q in self.terms.items() if m.radicand > 0})
        return (self + self.conjugate()) / 2

    @property
    def imag(self) -> Exact:
        if self._is_algebraic:
            return Exact({Monomial(-d): q for (d, _, _), q in self.terms.items() if d < 0})
        return (self.conjugate() - self) * I / 2

    def abs2(self) -> Exact:
        """|z|²."""
        return self * self.conjugate()

    def sqrt(self) -> Exact:
        """The principal root of a real number, or of one off the negative axis."""
        if self.is_real and self < 0:
            return I * (-self).sqrt()
        if (q := self.rational) is None:
            return Exact.atom("sqrt", self)
        if not q:
            return self
        root, d = _split_square(q.numerator * q.denominator)
        return Exact({Monomial(d): mpq(root, q.denominator)})

    def exp(self) -> Exact:
        # Multiples of π/12 are sums of square roots; writing them so exposes cos(π/3) = 1/2.
        angle = mpq(self.terms.get(Monomial(-1, _PI_ONLY), 0))
        twelfths = int(12 * angle if (12 * angle).denominator == 1 else 6 * (2 * angle // 1))
        if not twelfths:
            return Exact({Monomial(exponent=self or None): mpq(1)})
        return _root_of_unity(twelfths % 24) * (self - I * PI * twelfths / 12).exp()

    def cos(self) -> Exact:
        return ((I * self).exp() + (-I * self).exp()) / 2

    def sin(self) -> Exact:
        return ((I * self).exp() - (-I * self).exp()) / (2 * I)

    # Other forms

    def fold(self, rational: Callable[[Any], Any], call: Callable[..., Any]) -> Any:
        """The same number in another arithmetic, where `call(name, *x)` applies a function."""

        def factors(monomial: Monomial) -> Iterator[Any]:
            d, atoms, w = monomial
            if d != 1:
                yield call("sqrt", rational(mpq(d)))
            if w:
                yield call("exp", w.fold(rational, call))
            for (name, arguments), power in atoms:
                inner = [x.fold(rational, call) for x in arguments]
                yield inner[0] ** -power if name == "inverse" else call(name, *inner) ** power

        terms = (prod(factors(m), start=rational(q)) for m, q in self.terms.items())
        return sum(terms, rational(mpq(0)))

    def ball(self) -> acb:
        """An enclosure at the working precision. A real number has no imaginary radius."""
        if (q := self.rational) is not None:
            return rational_ball(q)
        ball = self.fold(rational_ball, lambda name, *x: getattr(acb, name)(*x))
        return acb(ball.real) if not ball.imag.is_zero() and self.is_real else ball

    def to_sympy(self) -> Any:
        import sympy as S

        special: dict[str, Any] = {
            "pi": lambda: S.pi,
            "hypgeom_0f1": lambda x, b: S.hyper([], [b], x),
            "hypgeom_1f1": lambda x, a, b: S.hyper([a], [b], x),
        }
        return self.fold(
            lambda q: S.Rational(int(q.numerator), int(q.denominator)),
            lambda name, *x: (special.get(name) or getattr(S, name))(*x),
        )

    def __float__(self) -> float:
        if not self.is_real:
            raise TypeError(f"{self} is not real")
        if (q := self.rational) is not None:
            return float(rounding.to_float(q))  # type: ignore[arg-type]
        return refine(lambda: rounding.to_float(self.ball().real), 85, self)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def __int__(self) -> int:
        if not self.is_integer:
            raise TypeError(f"{self} is not an integer")
        return int(self.rational)

    def __str__(self) -> str:
        """Text that `number` reads back as the same number, if `number` could have made it."""
        if q := self.rational:
            return rational_text(q, decimal=True)
        parts = sorted((m != UNIT, m.radicand < 0, term_text(m, q)) for m, q in self.terms.items())
        return "+".join(text for *_, text in parts).replace("+-", "-") or "0"

    def __repr__(self) -> str:
        return f"Exact({str(self)!r})"


def rational_ball(q: Any) -> acb:
    return acb(arb(fmpq(int(q.numerator), int(q.denominator))))


def _coerce(x: Any) -> Any:
    return Exact(x) if isinstance(x, _RATIONALS) else x


def _collect(
    terms: Iterable[tuple[Monomial, Any]], total: dict[Monomial, Any] | None = None
) -> Exact:
    """Add terms into `total`."""
    total = {} if total is None else total
    for monomial, q in terms:
        spend(q.numerator.bit_length() + q.denominator.bit_length())
        if q := q + total.pop(monomial, 0):
            total[monomial] = q
    return Exact(total)


def _term(d: int, atoms: Iterable[tuple[Atom, int]], w: Exact | None) -> Exact:
    """√d·exp(w)·Π atom^power in normal form."""
    powers: dict[Atom, int] = {}
    for atom, power in atoms:
        powers[atom] = powers.get(atom, 0) + power
    factors = [w.exp()] if w else []
    for atom, power in powers.items():
        if atom.name == "sqrt" and power not in (0, 1):
            factors.append(atom.arguments[0] ** (power // 2))
            powers[atom] = power % 2
        elif atom.name == "inverse" and power < 0:
            factors.append(atom.arguments[0] ** -power)
            powers[atom] = 0
    kept = frozenset(pair for pair in powers.items() if pair[1])
    if len(factors) == 1 and w and list(factors[0].terms) == [Monomial(exponent=w)]:
        return Exact({Monomial(d, kept, w): mpq(1)})  # nothing was rewritten
    return prod(factors, start=Exact({Monomial(d, kept): mpq(1)}))


def _product(a: Monomial, b: Monomial) -> Iterable[tuple[Monomial, Any]]:
    if a == UNIT or b == UNIT:
        return [(b if a == UNIT else a, 1)]
    factor = gmpy2.gcd(a.radicand, b.radicand)
    d = a.radicand * b.radicand // factor**2
    if gmpy2.is_square(abs(d)):
        factor, d = factor * gmpy2.isqrt(abs(d)), gmpy2.sign(d)
    if a.radicand < 0 and b.radicand < 0:
        factor = -factor
    if not (a.atoms and b.atoms) and not (a.exponent and b.exponent):
        return [(Monomial(d, a.atoms or b.atoms, a.exponent or b.exponent), factor)]
    w = (a.exponent or Exact()) + (b.exponent or Exact())
    return [(m, factor * q) for m, q in _term(d, [*a.atoms, *b.atoms], w).terms.items()]


def _split_square(n: Any) -> tuple[Any, Any]:
    """n = root²·d. Repeated primes above 2¹⁴ may stay in d, which costs only the normal form."""
    small = gmpy2.gcd(n, _small_primes())
    repeated = gmpy2.gcd(n // small, small)
    spend(n.bit_length(), 1 + repeated.bit_length() // 32)
    root, p = mpz(1), mpz(1)
    while repeated > 1:
        p = gmpy2.next_prime(p)
        if repeated % p == 0:
            repeated //= p
            n, times = gmpy2.remove(n, p)
            root, n = root * p ** (times // 2), n * p ** (times % 2)
    d = gmpy2.gcd(n, small)
    return (root * gmpy2.isqrt(n // d), d) if gmpy2.is_square(n // d) else (root, n)


@cache
def _small_primes() -> Any:
    return gmpy2.primorial(1 << 14)


@cache
def _root_of_unity(k: int) -> Exact:
    """exp(iπk/12)."""
    with budget(float("inf")):  # cached, so a charge would depend on earlier calls
        root2, root6 = Exact(2).sqrt(), Exact(6).sqrt()
        return ((root6 + root2 + I * (root6 - root2)) / 4) ** k


_RATIONALS = (int, type(mpz()), type(mpq()))
I = Exact({Monomial(-1): mpq(1)})
PI = Exact.atom("pi")
