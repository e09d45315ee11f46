"""Arb balls for forms, and the questions that balls can settle about them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import takewhile
from typing import Any

from flint import acb, arb, ctx, fmpq

from exact.claims.evaluation.forms import MINUS_ONE, Atom, Computed, Form, Undefined, Variable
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


def ball(form: Form) -> acb:
    """An enclosure of a constant at the working precision."""
    result, bits = acb(0), ctx.prec
    for monomial, q in form.terms.items():
        product = real_ball(q)
        for atom, power in monomial:
            product *= _constant(atom, power, bits)
        result += product
    return result


def function_of(form: Form, x: Variable) -> Callable[..., acb]:
    """The form as a function (ball, analytic), with its constant parts worked out once.

    With `analytic`, its value is not finite unless the form is holomorphic on the ball.
    """
    places: dict[tuple[Atom, Any], int] = {(x, 1): 0}
    steps: list[Callable[[list[acb], bool], acb]] = []  # each adds one power of an atom to a list

    def place(atom: Atom, power: Any) -> int:
        if (atom, power) not in places:
            if power == 1:
                args = [compiled(argument) for argument in atom.args]
                steps.append(lambda known, flag: _apply(atom, [f(known) for f in args], flag))
            else:
                i, exponent = place(atom, 1), _exponent(power)
                steps.append(lambda known, flag: _power(known[i], exponent, flag))
            places[atom, power] = len(steps)
        return places[atom, power]

    def compiled(part: Form) -> Callable[[list[acb]], acb]:
        groups = part.split(x).items()
        terms = [(ball(rest), [place(*pair) for pair in moving]) for moving, rest in groups]

        def total(known: list[acb]) -> acb:
            result = acb(0)
            for product, factors in terms:
                for i in factors:
                    product = product * known[i]
                result += product
            return result

        return total

    whole = compiled(form)

    def value(point: acb, analytic: bool = False) -> acb:
        known = [point]
        for step in steps:
            known.append(step(known, analytic))
        return whole(known)

    return value


def _exponent(power: Any) -> int | arb:
    return int(power) if power.denominator == 1 else real_ball(power)


def _power(x: acb, exponent: int | arb, analytic: bool) -> acb:
    if isinstance(exponent, int):
        return x**exponent
    if x.contains(0) and exponent > 0 and not analytic:
        return x if x.is_zero() else disc(x.abs_upper() ** exponent)
    return x.pow(acb(exponent), analytic=analytic)


@lru_cache(maxsize=1 << 14)
def _constant(atom: Atom, power: Any, bits: int) -> acb:
    if atom == MINUS_ONE:
        return acb(real_ball(power)).exp_pi_i()
    if power != 1:
        return _power(_constant(atom, 1, bits), _exponent(power), False)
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
