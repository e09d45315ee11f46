"""Arb balls for forms, and the questions that balls can settle about them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import takewhile
from typing import Any

from flint import acb, arb, ctx, fmpq

from exact.claims.forms import MINUS_ONE, Atom, Computed, Form, Undefined, Variable
from exact.errors import Undecided
from exact.numbers import precisions, working_precision

START_BITS = 192
MOST_BITS = 32 * START_BITS
MOST_COMPUTED_BITS = 8 * START_BITS  # series and integrals cost far more than closed forms

NAN = acb("nan")
# In their first argument these have poles at worst, and they commute with conjugation.
MEROMORPHIC = {
    *("erf", "gamma", "digamma", "zeta", "sinc", "si", "shi", "airy_ai", "airy_bi"),
    *("hypgeom_0f1", "hypgeom_1f1", "hermite_h", "laguerre_l"),
}
CUT_ON_NEGATIVE_AXIS = {"log", "bessel_j", "bessel_i", "bessel_y", "bessel_k", "ci", "gamma_upper"}


def real_ball(q: Any) -> arb:
    return arb(fmpq(int(q.numerator), int(q.denominator)))


def disc(radius: arb) -> acb:
    """A ball that holds every number of modulus up to `radius`."""
    side = arb(0, radius.abs_upper()) if radius.is_finite() else arb("nan")
    return acb(side, side)


def ball(form: Form, at: dict[Atom, acb] | None = None, analytic: bool = False) -> acb:
    """An enclosure at the working precision, with variables from `at`.

    With `analytic`, it is not finite unless the form is holomorphic on those balls.
    """
    known = {} if at is None else at
    result = acb(0)
    for monomial, q in form.terms.items():
        product = acb(real_ball(q))
        for atom, power in monomial:
            if not atom.variables:
                product *= _constant(atom, power, ctx.prec)
                continue
            if atom not in known:
                known[atom] = _apply(atom, [ball(x, known, analytic) for x in atom.args], analytic)
            product *= _power(known[atom], power, analytic)
        result += product
    return result


def function_of(form: Form, x: Variable) -> Callable[..., acb]:
    """The form as a function (ball, analytic), with its constant parts worked out once."""
    parts = [(Form({moving: 1}), ball(rest)) for moving, rest in form.split(x).items()]

    def value(point: acb, analytic: bool = False) -> acb:
        known: dict[Atom, acb] = {x: point}
        return sum((ball(moving, known, analytic) * rest for moving, rest in parts), acb(0))

    return value


def _power(x: acb, power: Any, analytic: bool) -> acb:
    if power.denominator == 1:
        return x if power == 1 else x ** int(power)
    if x.contains(0) and power > 0 and not analytic:
        return disc(x.abs_upper() ** real_ball(power)) if not x.is_zero() else x
    return x.pow(acb(real_ball(power)), analytic=analytic)


@lru_cache(maxsize=1 << 14)
def _constant(atom: Atom, power: Any, bits: int) -> acb:
    if atom == MINUS_ONE:
        return acb(real_ball(power)).exp_pi_i()
    if power != 1:
        return _power(_constant(atom, 1, bits), power, False)
    if isinstance(atom, Computed):
        return acb(atom.enclose())
    return _apply(atom, [ball(x) for x in atom.args], False)


def _apply(atom: Atom, args: list[acb], analytic: bool) -> acb:
    if atom.name == "base":
        return args[0]
    if analytic and not _holomorphic(atom, args[0]):
        return NAN
    if atom.name.startswith("hypgeom:"):
        upper = 1 + int(atom.name.partition(":")[2])
        return args[0].hypgeom(args[1:upper], args[upper:])
    return acb(getattr(acb, atom.name)(*args))


def _holomorphic(atom: Atom, z: acb) -> bool:
    if any(x.variables for x in atom.args[1:]):
        return False
    if atom.name in CUT_ON_NEGATIVE_AXIS:
        return bool(z.real > 0 or z.imag != 0)
    if atom.name == "atan":
        return bool(z.real != 0 or abs(z.imag) < 1)
    return atom.name == "exp" or atom.name in MEROMORPHIC


def rising(*forms: Form) -> Iterator[int]:
    """The precisions that are worth trying for these forms."""
    most = MOST_BITS if is_closed(*forms) else MOST_COMPUTED_BITS
    return takewhile(lambda bits: bits <= most, precisions(START_BITS))


def is_closed(*forms: Form) -> bool:
    return not any(isinstance(atom, Computed) for form in forms for atom in form.atoms())


def settle(form: Form, question: Callable[[acb], Any]) -> Any:
    """The first answer other than None that `question` gives to ever tighter finite balls."""
    for bits in rising(form):
        with working_precision(bits):
            value = ball(form)
            if value.is_finite() and (answer := question(value)) is not None:
                return answer
    return None


def finite(form: Form, what: str) -> Form:
    """A constant that has been shown to have a value, so that 0·form = 0 is safe."""
    if not form.variables and settle(form, lambda value: True) is None:
        raise Undecided(f"{what} has no finite enclosure there")
    return form


def vanishes(form: Form) -> bool:
    """Whether a constant is zero."""
    if form.rational is not None or form.is_zero():
        return not form.rational
    answer = settle(form, lambda x: True if x.is_zero() else None if x.contains(0) else False)
    if answer is None:
        raise Undecided("a number in it could not be told from zero")
    return bool(answer)


def nonzero(form: Form) -> None:
    if not form or (not form.variables and vanishes(form)):
        raise Undefined("it divides by zero")
