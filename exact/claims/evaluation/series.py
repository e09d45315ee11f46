"""Infinite series: a partial sum plus a proved bound on the rest, or a proof of divergence.

Only partial sums are used, so a divergent series never gets its analytic continuation.
"""

# mypy: warn-return-any=False
from __future__ import annotations

from math import prod
from operator import mul

from flint import acb, acb_poly, arb, ctx
from gmpy2 import fac, mpq

from exact.claims.evaluation import functions as F
from exact.claims.evaluation import growth
from exact.claims.evaluation.calculus import derivative, substitute
from exact.claims.evaluation.enclosures import START_BITS, ball, disc, finite, function_of, vanishes
from exact.claims.evaluation.forms import (
    ONE,
    ZERO,
    Computed,
    Diverges,
    Form,
    Monomial,
    Variable,
    term,
    total,
)
from exact.errors import Undecided
from exact.numbers import working_precision

MOST_TERMS = 200_000
LEVEL = (0, 0, 0)


def series(parts: list[Form], k: Variable, first: int) -> Form:
    """Σ over k ≥ first of the terms `parts`, one after another."""
    parts = [part for part in parts if not part.is_zero()]
    if any(part.variables - {k} for part in parts):
        raise Undecided("a series in it depends on the variable of an outer sum or integral")
    if len(parts) > 1:  # brackets may be set only round terms that tend to zero
        with working_precision(START_BITS):
            if any(growth.size(part, k, growth.FAR).trend() >= (*LEVEL, 0) for part in parts):
                raise Undecided("the terms of a series in it could not be shown to tend to zero")
    summand = total(parts)
    if sum(a.name == "base" and k in a.variables for a in set(summand.atoms())) < 8:
        summand = mul(*summand.cleared())  # 1/k − 1/(k+1) converges, though its parts do not
    if not summand:
        return ZERO
    with working_precision(START_BITS):
        trends = [part.trend()[:3] for part in growth.sizes(summand, k, growth.FAR)]
        if max(trends) >= LEVEL:
            _refuse_divergent(summand, k)
    if max(trends) > LEVEL:
        raise Undecided("the terms of a series in it could not be shown to tend to zero")
    groups = list(zip(summand.split(k).items(), trends, strict=True))
    slow = [group for group, trend in groups if trend == LEVEL]
    fast = sum((term(moving) * rest for (moving, rest), trend in groups if trend < LEVEL), ZERO)

    real = F.surely_real(summand)

    def enclose() -> acb:
        value = _geometric(fast, k, first) if fast else acb(0)
        value += sum(ball(rest) * _algebraic(moving, k, first) for moving, rest in slow)
        return acb(value.real) if real else value

    return finite(Form(Computed(enclose, lambda: _elementary(summand, k, first))), "a series in it")


def _elementary(summand: Form, k: Variable, first: int) -> Form | None:
    """The sum of a convergent series of k^p·e^{bk}, perhaps over Γ(αk + β) with α = 1 or 2."""
    b, result = Variable("complex"), ZERO
    for moving, rest in summand.split(k).items():
        powers = dict(moving)
        p = powers.pop(k, 0)
        lines = {(a.name, e): a.args[0].coefficients(k) or [] for a, e in powers.items()}
        offset, rate, *higher = lines.get(("exp", 1), [ZERO, ZERO]) or [ZERO] * 3
        known = lines.keys() & {("exp", 1), ("gamma", -1)}
        if higher or len(known) < len(powers) or p < 0 or p != int(p):
            return None
        if ("gamma", -1) not in lines:
            value = F.exp(Form(b) * first) * F.inverse(1 - F.exp(Form(b)))
        elif (value := _exponential(lines["gamma", -1], Form(b), first)) is ZERO:
            return None
        for _ in range(int(p)):
            value = derivative(value, b)
        result += substitute(value, b, rate) * rest * F.exp(offset)
    return result


def _exponential(line: list[Form], b: Form, first: int) -> Form:
    """Σ e^{bk}/Γ(αk + β) from the series of e^w, cosh w or sinh w, at w = e^{b/α}; else ZERO."""
    whole = [x.integer for x in line if x.integer is not None]
    if not (len(line) == len(whole) == 2 and whole[1] in (1, 2)):
        return ZERO
    beta, alpha = whole
    w, start = F.exp(b * mpq(1, alpha)), alpha * first + beta - 1
    function = F.exp(w) if alpha == 1 else (F.exp(w) + F.exp(-w) * (-1) ** start) * F.HALF
    head = total(w**m * mpq(1, fac(m)) for m in range(start % alpha, start, alpha))
    return (function - head) * w ** (1 - beta)


def _refuse_divergent(summand: Form, k: Variable) -> None:
    whole = growth.size(summand, k, growth.FAR)
    if not whole.low > 0:
        return
    if whole.trend() >= (*LEVEL, 0):
        raise Diverges("the terms of its series do not tend to zero")
    if whole.trend()[:3] == LEVEL and F.sign(whole.scale[3] + 1) >= 0:
        # Real terms that never vanish between the integers have one sign.
        smooth = not any(a.name == "exp" and k in a.variables for a in summand.atoms())
        if smooth and F.is_real(summand):
            raise Diverges("the terms of its series have one sign and fall no faster than 1/k")


def _geometric(summand: Form, k: Variable, first: int) -> acb:
    """Terms that fall at least geometrically: add them until the rest is below the rounding."""
    if not growth.tail(summand, k, first + MOST_TERMS).is_finite():
        raise Undecided(f"a series in it needs more than {MOST_TERMS:,} terms")
    value = function_of(summand, k)
    result, scale, done = acb(0), arb(0), first
    while True:
        step = done + max(24, (done - first) // 2)
        for j in range(done, step):
            result += (x := value(acb(j)))
            scale = scale.max(x.abs_upper())
        done = step
        rest = growth.tail(summand, k, done)
        if rest <= scale * arb(2) ** (16 - ctx.prec) or not result.is_finite():
            break
        if done - first > MOST_TERMS:
            if rest <= scale * arb(2) ** -120:
                break
            raise Undecided(f"a series in it needs more than {MOST_TERMS:,} terms")
    return result + disc(rest)


def _ratio(moving: Monomial, k: Variable) -> tuple[Form, Form, Form]:
    """(z, P, Q) with t(k+1)/t(k) = z·P(k)/Q(k), for polynomials P and Q."""
    z, top, bottom = ONE, ONE, ONE
    for atom, exponent in moving:
        inner = Form(k) if atom is k else atom.args[0]
        line = inner.coefficients(k) or []
        if atom.name == "exp" and len(line) == 2:
            z *= F.exp(line[1])
            continue
        if atom.name == "gamma" and len(line) == 2 and (line[1].integer or 0) > 0:
            pair = [prod((inner + j for j in range(line[1].integer or 0)), start=ONE), ONE]
        elif (atom is k or atom.name == "base") and line:
            pair = [substitute(inner, k, Form(k) + 1), inner]
        else:
            pair = []
        if not pair or exponent.denominator != 1:
            raise Undecided("a series in it converges slowly and is not hypergeometric")
        up, down = pair if exponent > 0 else reversed(pair)
        top, bottom = top * up ** abs(int(exponent)), bottom * down ** abs(int(exponent))
    return z, top, bottom


def _algebraic(moving: Monomial, k: Variable, first: int) -> acb:
    """Hypergeometric terms t(k) that fall like a power of k, by Kummer's transformation.

    Find R, a polynomial in u = 1/k, with t(k) = R(k)·t(k) − R(k+1)·t(k+1) + ε(k)·t(k) and
    ε = O(u^order). Then the rest from N on is R(N)·t(N) + Σ ε·t, and that last sum is bounded.
    """
    summand = term(moving)
    z, top, bottom = _ratio(moving, k)
    P, Q = ((x.coefficients(k) or [])[::-1] for x in (top * z, bottom))
    at_one = vanishes(P[0] - Q[0])
    order = ctx.prec // 4
    N = first + 16 * order
    with working_precision(2 * ctx.prec):
        size = growth.size(summand, k, N)
        if len(P) != len(Q) or F.sign(size.scale[3] + int(at_one)) >= 0:  # R·t must tend to zero
            raise Undecided("a series in it could not be shown to converge")
        p, q, step = acb_poly([*map(ball, P)]), acb_poly([*map(ball, Q)]), acb_poly([1, 1])
        below = q * step**order
        residue, R = below, acb(0)  # ε·below
        for i in range(order):
            # What the term u^j of R takes from the residue, divided by the u^i that it starts with.
            j = i - int(at_one)
            taken = (below - p * step ** (order - j)).coeffs()[int(at_one) :]
            c = residue[0] / taken[0]
            residue = acb_poly((residue - acb_poly(taken) * c).coeffs()[1:])
            R += c * arb(N) ** -j
        u = acb((arb(1) / N).union(0))
        epsilon = residue(u).abs_upper() / q(u).abs_lower()
        faster = size._replace(scale=(*size.scale[:3], size.scale[3] - order))
        value = function_of(summand, k)
        partial = sum((value(acb(j)) for j in range(first, N)), acb(0))
        return partial + R * value(acb(N)) + disc(epsilon * faster.tail(N))
