"""The verdict at one point, and the digits that show it."""

from __future__ import annotations

from typing import Any

from flint import acb, arb

from exact.claims.evaluation import functions as F
from exact.claims.evaluation.enclosures import ball, is_closed, rising, settle
from exact.claims.evaluation.forms import ZERO, Computed, Form, I
from exact.errors import Undecided
from exact.numbers import rounding, working_precision

GOOD_BITS = 102  # 30 digits
SHOWN_DIGITS, MOST_DIGITS = 12, 200


def equal(left: Form, right: Form) -> str:
    """One of "exact", "certified" and "failed", or Undecided."""
    gap = left - right
    if gap.is_zero():
        return "exact"
    closed, good = is_closed(gap), False
    for bits in rising(left, right):
        with working_precision(bits):
            difference = ball(gap)
            if difference.is_finite() and not difference.contains(0):
                return "failed"
            sides = ball(left), ball(right)
            good = all(x.is_finite() and x.rel_accuracy_bits() >= GOOD_BITS for x in sides)
            if good and not sides[0].overlaps(sides[1]):
                return "failed"
        # Closed forms are cheap, so the search for a difference goes on to the last precision.
        if good and not closed and not _hidden(gap, bits):
            break
    if good:
        return "certified"
    if not is_closed(left, right):
        a, b = _summed(left), _summed(right)
        if a is not None and b is not None:
            return equal(a, b)
    if not left or not right:
        raise Undecided(
            "one side is 0 and the other is too close to 0 to tell, and no enclosure proves a "
            "zero: move a term to the other side"
        )
    raise Undecided("the two sides could not be enclosed to 30 digits")


def _summed(form: Form) -> Form | None:
    """The form with its series in closed form, or None if one has none."""
    result = ZERO
    for monomial, q in form.terms.items():
        series = {(atom, power) for atom, power in monomial if isinstance(atom, Computed)}
        product = Form({monomial - series: q})
        for atom, power in series:
            if (closed := atom.closed()) is None:
                return None
            product *= F.power(closed, power)
        result += product
    return result if is_closed(result) else None


def _hidden(gap: Form, bits: int) -> bool:
    """Whether a term of the difference, or the last digits of one, may be lost in rounding."""
    if any(q.denominator.bit_length() + 48 > bits for q in gap.terms.values()):
        return True
    with working_precision(bits):
        terms = [ball(Form({monomial: q})) for monomial, q in gap.terms.items()]
        noise = sum(terms, acb(0)).rad()
        return any(x.abs_upper() < noise * 2**32 for x in terms if not x.is_zero())


def ordered(left: Form, right: Form, strict: bool) -> str:
    for name, side in ("left", left), ("right", right):
        if not (F.is_real(side) or settle(side, lambda x: x.imag.is_zero())):
            raise Undecided(f"the {name} side is not known to be real")
    gap = right - left
    if gap.is_zero():
        return "failed" if strict else "exact"
    if gap.rational is not None:
        return "exact" if gap.rational > 0 else "failed"
    verdicts = {1: "certified", -1: "failed"}
    answer = settle(gap, lambda x: verdicts.get(int(x.real > 0) - int(x.real < 0)))
    if answer is None:
        raise Undecided("the two sides are too close to be put in order")
    return str(answer)


def digits_apart(left: Form, right: Form) -> int:
    """Enough digits to show where two different numbers part."""

    def lost(gap: acb) -> Any:
        if gap.contains(0):
            return None
        ratio = ball(left).abs_upper().max(ball(right).abs_upper()) / gap.abs_lower()
        return int(ratio.log_base(10).upper().ceil().unique_fmpz())

    needed = 0 if (left - right).is_zero() else settle(left - right, lost) or 0
    return min(MOST_DIGITS, max(SHOWN_DIGITS, needed + 4))


def decimal(form: Form, digits: int) -> str:
    """Correctly rounded digits, or Arb's [midpoint +/- radius] where they can't be decided."""
    real = F.real_part(form)
    parts = [real, (form - real) * -I] if is_closed(form) else []
    texts: list[Any] = [None, None]
    for bits in rising(form):
        with working_precision(bits):
            value = ball(form)
            enclosures: list[arb] = [value.real, value.imag]
            for i, enclosure in enumerate(enclosures):
                known = (0 if parts[i].is_zero() else parts[i].rational) if parts else None
                if texts[i] is None and (known is not None or enclosure.is_finite()):
                    texts[i] = rounding.to_decimal(enclosure if known is None else known, digits)
            if None not in texts:
                return rounding.complex_text(*texts)
            rough = value.str(digits)
            if not parts and value.rel_accuracy_bits() > 4 * digits + GOOD_BITS:
                break  # a part that is 0 in truth, which more precision would never show
    return str(rough)


def fraction(form: Form) -> str | None:
    """A rational that is short enough to read."""
    q = form.rational
    short = q is not None and q.numerator.bit_length() + q.denominator.bit_length() < 300
    return str(q) if short else None
