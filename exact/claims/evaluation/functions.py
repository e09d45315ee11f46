"""Elementary operations on forms: powers, exp, log, conjugates and signs.

All branches are principal.
"""

# mypy: warn-return-any=False
from __future__ import annotations

from functools import lru_cache
from math import prod
from typing import Any

from gmpy2 import mpq

from exact.claims.evaluation.enclosures import (
    MEROMORPHIC,
    finite,
    is_closed,
    nonzero,
    settle,
    vanishes,
)
from exact.claims.evaluation.forms import (
    MINUS_ONE,
    ONE,
    PI,
    ZERO,
    Atom,
    Form,
    I,
    Monomial,
    Undefined,
    Variable,
    prime_factors,
    term,
    total,
)
from exact.errors import Undecided

HALF = mpq(1, 2)
(_I,), (_I_PI,) = I.terms, (I * PI).terms


def _kept(base: Form, exponent: Any) -> Form:
    return term([(Atom("base", base), exponent)])


def _is_positive(atom: Atom) -> bool:
    if isinstance(atom, Variable):
        return atom.kind in ("positive", "index")
    if atom.name == "base":
        return bool((atom.args[0].rational or 0) > 0)
    if atom.name == "exp":
        return is_real(atom.args[0])
    return atom.name == "pi" or (atom.name == "gamma" and _indexed(atom) and is_real(atom.args[0]))


def _is_index(atom: Atom, times: Any) -> bool:
    return isinstance(atom, Variable) and atom.kind == "index" and times == 1


def _indexed(x: Form | Atom) -> bool:
    return bool(x.variables) and all(v.kind == "index" for v in x.variables)


def inverse(x: Form) -> Form:
    nonzero(x)
    if len(x.terms) == 1:
        return x**-1
    if _indexed(x):
        _past_roots(x)
    algebraic = not x.variables and all(atom.name == "base" for atom in x.atoms())
    if algebraic and len((square := norm(x)).terms) == 1:
        return conjugate(x) * square**-1
    return _kept(x, -1)


def power(x: Form, exponent: Any) -> Form:
    """x^exponent for a rational exponent."""
    return (_power.__wrapped__ if x.variables else _power)(x, exponent)


@lru_cache(maxsize=1 << 14)
def _power(x: Form, exponent: Any) -> Form:
    if exponent.denominator == 1:
        return x ** int(exponent) if exponent >= 0 else inverse(x) ** -int(exponent)
    if exponent < 0:
        nonzero(x)
    if len(x.terms) != 1:
        if _indexed(x):
            _past_roots(x)
        return _kept(x, exponent) if x else ZERO
    ((monomial, q),) = x.terms.items()
    powers = dict(monomial)
    angle = powers.pop(MINUS_ONE, 0)
    if q < 0:
        angle += -1 if angle else 1
    if not all(map(_is_positive, powers)):
        return _kept(x, exponent)
    for n, side in (abs(q.numerator), 1), (q.denominator, -1):
        for p, times in prime_factors(int(n)):
            prime = Atom("base", Form(p))
            powers[prime] = powers.get(prime, 0) + side * times
    return term((atom, e * exponent) for atom, e in [*powers.items(), (MINUS_ONE, angle)])


def sqrt(x: Form) -> Form:
    return power(x, HALF)


def raised(x: Form, exponent: Form) -> Form:
    if exponent.rational is not None:
        return power(x, exponent.rational)
    if x.variables or not vanishes(x):
        return exp(exponent * log(x))
    if sign(real_part(exponent)) > 0:
        return ZERO
    raise Undefined("it divides by zero")


def _angle_of(monomial: Monomial) -> Form | None:
    """z, if the monomial is arg z."""
    (atom, times), *others = monomial
    return atom.args[0] if atom.name == "arg" and times == 1 and not others else None


def exp(x: Form) -> Form:
    rest, outside = {}, ONE
    for monomial, q in x.terms.items():
        atom, times = next(iter(monomial)) if len(monomial) == 1 else (MINUS_ONE, 0)
        if monomial == _I_PI:
            outside *= term([(MINUS_ONE, q)])
        elif monomial > _I_PI and all(_is_index(*pair) for pair in monomial - _I_PI):
            rest.update({monomial: q % 2} if q % 2 else {})  # (−1)^(2k) = 1
        elif atom.name == "log" and times == 1:
            outside *= power(atom.args[0], q)
        elif monomial > _I and (z := _angle_of(monomial - _I)):
            outside *= power(z, q) * power(norm(z), -q / 2)
        else:
            rest[monomial] = q
    return outside * term([(Atom("exp", Form(rest)), 1)])


def log(x: Form) -> Form:
    if not x or (not x.variables and vanishes(x)):
        raise Undefined("it takes the logarithm of zero")
    if (q := x.rational) is not None:
        return I * PI * int(q < 0) + total(
            Form(Atom("log", Form(p))) * (side * times)
            for n, side in ((abs(q.numerator), 1), (q.denominator, -1))
            for p, times in prime_factors(int(n))
        )
    # The modulus stays exact, so a series can see that its ratio lies on the unit circle.
    if not x.variables and is_real(x):
        return log(-x) + I * PI if sign(x) < 0 else Form(Atom("log", x))
    if not x.variables and is_real(square := norm(x)):
        return log(square) * HALF + I * Form(Atom("arg", x))
    if _indexed(x):
        _past_roots(x)
    return Form(Atom("log", x))


def erf(x: Form) -> Form:
    if not x:
        return ZERO
    side = 1 if x.terms[min(x.terms, key=hash)] > 0 else -1  # any fixed choice between ±x will do
    return Form(Atom("erf", x * side)) * side


def apply(name: str, *args: Form) -> Form:
    """The function that Arb calls `name`."""
    if name in _SIMPLIFIED:
        return _SIMPLIFIED[name](*args)
    if name.startswith("hypgeom") and not args[0]:
        return ONE
    return finite(Form(Atom(name, *args)), name.partition(":")[0])


_SIMPLIFIED = {"exp": exp, "log": log, "erf": erf}


def conjugate(x: Form) -> Form:
    return total(
        prod((_conjugate(atom, e) for atom, e in monomial), start=Form(q))
        for monomial, q in x.terms.items()
    )


@lru_cache(maxsize=1 << 12)
def _conjugate(atom: Atom, exponent: Any) -> Form:
    same = term([(atom, exponent)])
    if atom == MINUS_ONE:
        return term([(atom, -exponent)])
    if isinstance(atom, Variable) and atom.kind == "complex":
        raise Undecided("it conjugates a complex variable of differentiation or integration")
    if isinstance(atom, Variable) or atom.name in ("arg", "__abs__") or _is_positive(atom):
        return same
    if atom.name == "base" and exponent.denominator == 1:
        return _kept(conjugate(atom.args[0]), exponent)
    if atom.name in ("base", "log") and _is_above_zero(atom.args[0]):
        return same
    if atom.name == "conjugate" and exponent == 1:
        return atom.args[0]
    if atom.name == "exp" or atom.name in MEROMORPHIC:
        return apply(atom.name, *map(conjugate, atom.args)) ** int(exponent)
    if atom.variables:
        raise Undecided("it conjugates a function with a branch cut")
    if settle(same, lambda value: value.imag.is_zero()):
        return same
    return Form(Atom("conjugate", same))


def real_part(x: Form) -> Form:
    return (x + conjugate(x)) * HALF


def is_real(x: Form) -> bool:
    """True only if it is."""
    return x.rational is not None or (x - conjugate(x)).is_zero()


def surely_real(x: Form) -> bool:
    """As `is_real`, but False where that can't tell. Conjugating first reduces each (−1)^k."""
    try:
        return is_real(conjugate(x))
    except Undecided:
        return False


def _has_sign(x: Form) -> bool:
    return (not x.variables or (_indexed(x) and bool(_polynomial(x)))) and is_real(x)


def _is_above_zero(x: Form) -> bool:
    if _has_sign(x):
        return sign(x) > 0
    return _indexed(x) and all(
        q > 0
        and all(_is_positive(a) or (a.name == "base" and _is_above_zero(a.args[0])) for a, _ in m)
        for m, q in x.terms.items()
    )


def modulus(x: Form) -> Form:
    if not x.variables and not is_closed(x):
        return Form(Atom("__abs__", x))
    if _has_sign(x):
        return x * sign(x)
    return sqrt(norm(x))


def norm(x: Form) -> Form:
    """|x|². It is its own conjugate, and taking that reduces each (−1)^2k."""
    square = x * conjugate(x)
    return conjugate(square) if _indexed(x) else square


def sign(x: Form) -> int:
    """The sign of a real constant, or the one that a polynomial in an index ends up with."""
    if (q := x.rational) is not None:
        return int(q > 0) - int(q < 0)
    if not is_real(x):
        raise Undecided("it orders a number that is not known to be real")
    if not x.variables:
        if vanishes(x):
            return 0
        return int(settle(x, lambda v: 1 if v.real > 0 else -1 if v.real < 0 else None))
    if not _indexed(x) or not (coefficients := _past_roots(x)):
        raise Undecided("a case in it depends on a variable of summation or integration")
    return sign(coefficients[-1])


def _polynomial(x: Form) -> list[Form] | None:
    return x.coefficients(next(iter(x.variables))) if len(x.variables) == 1 else None


def _past_roots(x: Form) -> list[Form] | None:
    """Start the index past a polynomial's roots (Fujiwara's bound), and give its coefficients."""
    if not (coefficients := _polynomial(x)):
        return None
    (index,) = x.variables
    *lower, lead = coefficients
    for gap, coefficient in enumerate(reversed(lower), 1):
        if coefficient:
            size = settle(coefficient * inverse(lead), lambda value: value.abs_upper())
            bound = size.root(gap) * min(len(lower), 2)
            index.start = max(index.start, int(bound.upper().floor().unique_fmpz()) + 1)
    return coefficients
