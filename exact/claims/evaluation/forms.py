"""Exact values of the two sides of a claim, which may hold variables of summation or integration.

A form is a sum of terms q·Π atom^power, with q and the powers rational. An atom is a variable, π,
an exponential, a base that is kept whole (a prime, −1, or a sum), or the value of a function.
Every rewriting rule is an identity, so a form that reduces to nothing is zero. The converse can
fail, and then balls decide. No code is shared with `Exact`, whose results the ledger checks.
"""

# mypy: warn-return-any=False
from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import chain
from typing import Any

from flint import fmpz
from gmpy2 import mpq

from exact.errors import Undecided

MOST_PRODUCTS = 2_000_000  # of terms, in one multiplication
MOST_BITS = 200_000_000  # of one rational power


class Undefined(ArithmeticError):
    """The expression has no value: a pole, or 0/0."""


class Diverges(ArithmeticError):
    """A series or an integral has been shown not to converge."""


class Atom:
    """The function `name` at `args`. Names other than "base" are methods of Arb's `acb`."""

    def __init__(self, name: str, *args: Form) -> None:
        self.name, self.args = name, args
        self.variables: frozenset[Variable] = frozenset().union(*(x.variables for x in args))
        self._hash = hash((name, args))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return self is other or (
            type(self) is type(other) is Atom and (self.name, self.args) == (other.name, other.args)
        )


class Variable(Atom):
    """Of the kind "complex", "real", "positive" or "index".

    An index stands for all integers from `start` on. Whatever needs it to be large raises `start`.
    """

    def __init__(self, kind: str) -> None:
        super().__init__("variable")
        self.kind, self.start = kind, 1
        self._hash = id(self)
        self.variables = frozenset({self})


class Computed(Atom):
    """A number known by `enclose()`, which gives a ball at the working precision.

    `closed()` may give its closed form, which is asked for only where no ball decides.
    """

    def __init__(
        self, enclose: Callable[[], Any], closed: Callable[[], Any] = lambda: None
    ) -> None:
        super().__init__("computed")
        self.enclose, self.closed, self._hash = enclose, closed, id(self)


Monomial = frozenset[tuple[Atom, Any]]
UNIT: Monomial = frozenset()


class Form:
    __slots__ = ("_hash", "_variables", "terms")

    def __init__(self, value: Any = 0) -> None:
        if type(value) is not dict:
            monomial, q = (frozenset({(value, 1)}), 1) if isinstance(value, Atom) else (UNIT, value)
            value = {monomial: mpq(q)} if q else {}
        self.terms: dict[Monomial, Any] = value
        self._hash: int | None = None
        self._variables: frozenset[Variable] | None = None

    @property
    def rational(self) -> Any:
        """The value if it is a plain rational, else None."""
        return self.terms.get(UNIT) if len(self.terms) == 1 else None if self.terms else mpq(0)

    @property
    def integer(self) -> int | None:
        q = self.rational
        return int(q) if q is not None and q.denominator == 1 else None

    @property
    def variables(self) -> frozenset[Variable]:
        if self._variables is None:
            self._variables = frozenset().union(*map(_variables_of, self.terms))
        return self._variables

    def atoms(self) -> Iterable[Atom]:
        for atom in {atom for monomial in self.terms for atom, _ in monomial}:
            yield atom
            for x in atom.args:
                yield from x.atoms()

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Form) and self.terms == other.terms

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(frozenset(self.terms.items()))
        return self._hash

    def __add__(self, other: Any) -> Form:
        return total((self, other if isinstance(other, Form) else Form(other)))

    def __neg__(self) -> Form:
        return self * -1

    def __sub__(self, other: Any) -> Form:
        return self + other * -1

    def __rsub__(self, other: Any) -> Form:
        return -self + other

    def __mul__(self, other: Any) -> Form:
        if not isinstance(other, Form):
            return Form({m: q * other for m, q in self.terms.items()} if other else {})
        for a, b in (self, other), (other, self):
            if len(b.terms) == 1 and (q := b.terms.get(UNIT)):
                return a if q == 1 else Form({m: p * q for m, p in a.terms.items()})
        if len(self.terms) * len(other.terms) > MOST_PRODUCTS:
            raise Undecided("its exact form is too long to multiply out")
        return _collect(
            (m, p * q * factor)
            for a, p in self.terms.items()
            for b, q in other.terms.items()
            for m, factor in _product(a, b)
        )

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, n: int) -> Form:
        """For n ≥ 0, or for a single term that is known not to vanish."""
        if len(self.terms) == 1:
            ((monomial, q),) = self.terms.items()
            if abs(n) * (q.numerator.bit_length() + q.denominator.bit_length() - 2) > MOST_BITS:
                raise Undecided("a power in it has too many digits")
            return (term((a, power * n) for a, power in monomial) if monomial else ONE) * q**n
        if n < 0:
            raise ValueError("only a single term has a formal inverse")
        if n < 2:
            return self if n else ONE
        half = self ** (n // 2)
        return half * half * (self if n % 2 else ONE)

    def split(self, x: Variable) -> dict[Monomial, Form]:
        """The terms grouped by their part that depends on x, each with its coefficient."""
        groups: dict[Monomial, dict[Monomial, Any]] = {}
        for monomial, q in self.terms.items():
            moving = frozenset(pair for pair in monomial if x in pair[0].variables)
            groups.setdefault(moving, {})[monomial - moving] = q
        return {moving: Form(rest) for moving, rest in groups.items()}

    def coefficients(self, x: Variable) -> list[Form] | None:
        """Those of 1, x, x², …, or None unless this is a polynomial in x."""
        found = {}
        for moving, coefficient in self.split(x).items():
            powers = dict(moving)
            degree = powers.pop(x, 0)
            if powers or degree < 0 or degree != int(degree):
                return None
            found[int(degree)] = coefficient
        return [found.get(degree, ZERO) for degree in range(max(found, default=0) + 1)]

    def cleared(self) -> tuple[Form, Form]:
        """(numerator, 1/denominator), where no sum divides the numerator."""
        form, divisor = self, ONE
        while poles := [(e, a) for m in form.terms for a, e in m if e < 0 and a.name == "base"]:
            power, atom = min(poles, key=lambda pole: pole[0])
            form = total(term([*m, (atom, -power)]) * q for m, q in form.terms.items())
            divisor *= term([(atom, power)])
        return form, divisor

    def is_zero(self) -> bool:
        """Whether it vanishes once denominators are cleared and roots of unity are reduced."""
        terms = self.cleared()[0].terms.items()
        return not _collect(pair for item in terms for pair in _cyclotomic(*item))


@lru_cache(maxsize=1 << 16)
def _variables_of(monomial: Monomial) -> frozenset[Variable]:
    return frozenset().union(*(atom.variables for atom, _ in monomial))


def total(forms: Iterable[Form]) -> Form:
    return _collect(chain.from_iterable(form.terms.items() for form in forms))


def _collect(terms: Iterable[tuple[Monomial, Any]]) -> Form:
    """Add up terms, none of which is 0."""
    found: dict[Monomial, Any] = {}
    for monomial, q in terms:
        if monomial not in found or (q := q + found.pop(monomial)):
            found[monomial] = q
    return Form(found)


def term(factors: Iterable[tuple[Atom, Any]]) -> Form:
    """Π atom^power, with one exponential at most and whole powers of a base multiplied out."""
    powers: dict[Atom, Any] = {}
    exponent, outside = ZERO, ONE
    for atom, power in factors:
        if atom.name == "exp":
            exponent += atom.args[0] * power
        else:
            powers[atom] = powers.get(atom, 0) + power
    for atom, power in powers.items():
        if atom.name == "base" and (power >= 1 or (power < 0 and len(atom.args[0].terms) == 1)):
            whole = int(power // 1)
            outside, powers[atom] = outside * atom.args[0] ** whole, power - whole
    if exponent:
        powers[Atom("exp", exponent)] = 1
    return Form({frozenset(pair for pair in powers.items() if pair[1]): mpq(1)}) * outside


@lru_cache(maxsize=1 << 16)
def _product(a: Monomial, b: Monomial) -> tuple[tuple[Monomial, Any], ...]:
    return tuple(term([*a, *b]).terms.items()) if a and b else ((a or b, 1),)


def _cyclotomic(monomial: Monomial, q: Any) -> Iterable[tuple[Monomial, Any]]:
    """One term, in a basis of roots of unity: the p-th roots of any number sum to zero."""
    turn = mpq(dict(monomial).get(MINUS_ONE, 0)) / 2
    order = int(turn.denominator)
    for p, times in prime_factors(order) if order < 10_000 else ():
        part = p**times
        if p > 2 and turn.numerator * pow(order // part, -1, part) % part * p // part == p - 1:
            for j in range(1, p):
                for pair in term([*monomial, (MINUS_ONE, mpq(2 * j, p))]).terms.items():
                    yield from _cyclotomic(pair[0], -q * pair[1])
            return
    yield monomial, q


@lru_cache(maxsize=1 << 12)
def prime_factors(n: int) -> list[tuple[int, int]]:
    """(p, multiplicity). The last p may be composite, which costs only the normal form."""
    return [(int(p), int(times)) for p, times in fmpz(n).factor_smooth(15)]


ZERO, ONE = Form(0), Form(1)
MINUS_ONE = Atom("base", Form(-1))
PI = Form(Atom("pi"))
I = term([(MINUS_ONE, mpq(1, 2))])
