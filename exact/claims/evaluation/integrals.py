"""Definite integrals of forms: in closed form by parts, else by Arb with a bounded tail.

The closed forms cover polynomial × exp(quadratic), and that times erf(linear), which is what a
derivative of Y brings.
"""

# mypy: warn-return-any=False
from __future__ import annotations

from typing import Any

from flint import acb, arb, ctx
from gmpy2 import mpq

from exact.claims.evaluation import functions as F
from exact.claims.evaluation import growth
from exact.claims.evaluation.calculus import substitute
from exact.claims.evaluation.enclosures import START_BITS, ball, disc, finite, function_of, vanishes
from exact.claims.evaluation.forms import PI, ZERO, Computed, Diverges, Form, Variable, total
from exact.claims.evaluation.special import gamma
from exact.errors import Undecided
from exact.numbers import working_precision

End = Form | int  # the integers −1 and 1 stand for −∞ and ∞
MOST_EVALUATIONS = 60_000


class _NoClosedForm(Exception):
    pass


def integral(f: Form, x: Variable, start: End, end: End) -> Form:
    shapes: dict[tuple[Form, Form | None], dict[Any, Form]] = {}
    try:
        for moving, rest in f.split(x).items():
            exponent, error, degree = ZERO, None, 0
            for atom, power in moving:
                if atom is x:
                    degree = power
                elif atom.name == "exp":
                    exponent = atom.args[0]
                elif atom.name == "erf" and power == 1 and error is None:
                    error = atom.args[0]
                else:
                    raise _NoClosedForm
            shapes.setdefault((exponent, error), {})[degree] = rest
        return total(_closed(powers, *shape, x, start, end) for shape, powers in shapes.items())
    except _NoClosedForm:
        return _numerical(f, x, start, end)


def _coefficients(form: Form, x: Variable, count: int) -> list[Form]:
    found = form.coefficients(x)
    if found is None or len(found) > count:
        raise _NoClosedForm
    return found + [ZERO] * (count - len(found))


def _falls(rate: Form) -> bool:
    return not rate.variables and F.sign(F.real_part(rate)) < 0


def _closed(
    powers: dict[Any, Form], Q: Form, L: Form | None, x: Variable, start: End, end: End
) -> Form:
    """∫ Σ c_j·x^j·exp(Q) dx, with a factor erf(L) unless L is None."""
    q0, q1, q2 = _coefficients(Q, x, 3)
    lead = q2 or q1
    if lead.variables or (lead and vanishes(lead)):
        raise _NoClosedForm
    for side in start, end:
        if isinstance(side, int) and not _falls(q2 or q1 * side):
            raise _NoClosedForm
    if any(j < 0 or j != int(j) for j in powers):
        if L is not None or (start, end) != (ZERO, 1) or min(powers) <= -1 or (q1 and q2):
            raise _NoClosedForm
        order = 2 if q2 else 1  # Euler's integral
        shares = {j: mpq(j + 1) / order for j in powers}
        parts = (powers[j] * gamma(Form(s)) * F.power(-lead, -s) for j, s in shares.items())
        return total(parts) * F.exp(q0) * mpq(1, order)
    P, rest = _by_parts(powers, q1, q2)
    primitive = total(c * Form(x) ** j for j, c in P.items()) * F.exp(Q)
    result = ZERO
    if L is not None:
        # ∫ (P·e^Q)′·erf L = [P·e^Q·erf L] − ∫ P·e^Q·(erf L)′
        l0, l1 = _coefficients(L, x, 2)
        narrower = q2 - l1 * l1
        if (isinstance(start, int) or isinstance(end, int)) and not _falls(narrower):
            raise _NoClosedForm
        slope = l1 * F.power(PI, -F.HALF) * 2
        result -= _closed({j: c * slope for j, c in P.items()}, Q - L * L, None, x, start, end)
        primitive *= F.erf(L)
    for side, weight in (end, 1), (start, -1):
        if isinstance(side, Form):
            result += substitute(primitive, x, side) * weight
    if not rest:
        return result
    # What remains is rest·∫ e^Q, or rest·∫ e^Q·erf L.
    root, centre = F.sqrt(-q2), q1 * F.inverse(q2) * -F.HALF
    whole = rest * F.sqrt(PI) * F.inverse(root) * F.exp(q0 + q1 * centre * F.HALF)
    if L is None:
        a, b = (Form(y) if isinstance(y, int) else F.erf(root * (y - centre)) for y in (start, end))
        return result + whole * (b - a) * F.HALF
    if (start, end) != (-1, 1):
        raise _NoClosedForm
    return result + whole * F.erf((l0 + l1 * centre) * root * F.power(-narrower, -F.HALF))


def _by_parts(powers: dict[Any, Form], q1: Form, q2: Form) -> tuple[dict[int, Form], Form]:
    """(P, c) with Σ c_j·x^j = P′ + (q1 + 2·q2·x)·P + c."""
    if not q1 and not q2:
        return {int(j) + 1: c * mpq(1, int(j) + 1) for j, c in powers.items()}, ZERO
    left, P = {int(j): c for j, c in powers.items()}, {}
    gap, share = (1, F.inverse(q2 * 2)) if q2 else (0, F.inverse(q1))
    for j in range(max(left, default=0) - gap, -1, -1):
        P[j] = left.pop(j + gap, ZERO) * share
        left[j - 1] = left.get(j - 1, ZERO) - P[j] * j
        if q2:
            left[j] = left.get(j, ZERO) - P[j] * q1
    return P, left.get(0, ZERO)


def _numerical(f: Form, x: Variable, start: End, end: End) -> Form:
    if f.variables - {x} or any(isinstance(y, Form) and y.variables for y in (start, end)):
        raise Undecided("an inner integral in it has no closed form here")
    if isinstance(start, Form):
        if isinstance(end, int):
            _refuse_divergent(f, x)
        value = finite(Form(Computed(lambda: _enclose(f, x, start, end))), "an integral in it")
    else:
        mirrored = substitute(f, x, -Form(x))
        middle = end if isinstance(end, Form) else ZERO
        value = _numerical(mirrored, x, -middle, 1)
        if isinstance(end, int):
            value += _numerical(f, x, ZERO, 1)
    # No ball shows that a number is zero, but an odd integrand does, now that it converges.
    odd = start == -end and (f + substitute(f, x, -Form(x))).is_zero()
    return ZERO if odd else value


def _refuse_divergent(f: Form, x: Variable) -> None:
    with working_precision(START_BITS):
        whole = growth.size(f * Form(x), x, growth.FAR)
        # A real integrand that never vanishes has one sign.
        if whole.low > 0 and whole.trend() >= (0, 0, 0, 0) and F.surely_real(f):
            raise Diverges("its integrand has one sign and falls no faster than 1/x")
        if not growth.tail(f, x, growth.FAR).is_finite():
            raise Undecided("an integral in it could not be shown to converge")


def _enclose(f: Form, x: Variable, start: Form, end: End) -> acb:
    value, a = function_of(f, x), ball(start)
    if isinstance(end, Form):
        b = ball(end)
        samples = [a + (b - a) * arb(j) / 17 for j in range(1, 17)]
    else:
        samples = [a + arb(2) ** (arb(j) / 2) / 3 for j in range(-4, 16)]
    # The tolerance follows the integrand's size, which may be 1e-300.
    heights = [y.abs_upper() for y in map(value, samples) if y.is_finite()]
    tolerance = max(heights, default=arb(1)) * arb(2) ** (24 - ctx.prec)
    rest = arb(0)
    if isinstance(end, int):
        T = max(4, int(a.real.upper().ceil().unique_fmpz()) + 1)
        while not (rest := growth.tail(f, x, T)) <= tolerance:
            if 1 << ctx.prec < T:
                break
            T += T // 4 if T < 1 << 12 else T * T
        b = acb(T)
    result = acb.integral(
        value, a, b, abs_tol=tolerance, eval_limit=MOST_EVALUATIONS, depth_limit=4 * ctx.prec
    )
    if not result.is_finite():
        raise Undecided("an integrand in it has a singularity on or too near its range")
    result += disc(rest)
    return acb(result.real) if F.surely_real(f) else result
