"""G_k(z) = Σ_n ρ_{n+k,n}·√((n+k)!/n!)·zⁿ in closed form: whole runs of coefficients, and bounds.

A negative k stands for the diagonal ρ_{n,n+|k|}, which matters if a matrix is not Hermitian.
Everything here is in balls, at the working precision.
"""

from __future__ import annotations

from itertools import accumulate
from math import prod
from operator import truediv
from typing import NamedTuple

from flint import acb, acb_poly, acb_series, arb, ctx

from exact.numbers import BALLS, Exact
from exact.states.base import State
from exact.states.finite import Finite
from exact.states.named import Cat, Coherent, Squeezed, Thermal

F = BALLS


class Term(NamedTuple):
    """scale·e^{rate·z}·Π (1 − x·z)^{−order}, over the x in `inverse_poles`."""

    scale: acb
    rate: acb
    inverse_poles: tuple[acb, ...] = ()
    order: float = 0


def dyads(state: Coherent) -> list[tuple[acb, Exact, Exact]]:
    """(weight, α, β̄) for each dyad |α⟩⟨β| of the state."""
    a, b = state.alpha, state.alpha.conjugate()
    if not isinstance(state, Cat):
        return [(F(1), a, b)]
    weight = 1 / (2 + 2 * F.exp(-2 * a * b))
    return [(weight, s * a, t * b) for s in (1, -1) for t in (1, -1)]


def _terms(state: State, k: int) -> list[Term]:
    if isinstance(state, Coherent):
        scales: dict[Exact, acb] = {}
        for weight, a, b in dyads(state) if state.parity(F, k) else ():
            scales[a * b] = scales.get(a * b, 0) + weight * F(a) ** k * F.exp(-a.abs2())
        return [Term(scale, F(rate)) for rate, scale in scales.items() if not scale.is_zero()]
    if isinstance(state, Thermal):
        q = F(state.mean / (1 + state.mean))
        return [] if k else [Term(1 / F(1 + state.mean), F(0), (q,) if state.mean else (), 1)]
    if isinstance(state, Squeezed):
        t = F.tanh(state.s)
        return [] if k % 2 else [Term(state.taylor(F, 0, k, 0), F(0), (t, -t), (k + 1) / 2)]
    raise TypeError(f"{state} has no closed form")


def _monomials(state: Finite, k: int) -> dict[int, acb]:
    """The coefficients of G_k that are not zero."""
    elements = {n + min(k, 0): x for n, x in state.diagonal(F, k).items()}
    return {n: x * F(n + 1).rising(abs(k)).sqrt() for n, x in elements.items()}


def degree(state: State, k: int) -> int | None:
    """The degree of G_k: −1 if it is zero, and None if it is no polynomial."""
    if isinstance(state, Finite):
        return max((n + min(k, 0) for n in state.diagonal(F, k)), default=-1)
    terms = _terms(state, k)
    if state.singularities(k) or any(not term.rate.is_zero() for term in terms):
        return None
    return 0 if terms else -1


def order(state: State, k: int) -> float:
    """The ν with which G_k grows like |z − z₀|^{−ν} at each of its singularities."""
    return max(term.order for term in _terms(state, k))


def coefficients(state: State, k: int, lam: Exact, count: int, disc: bool = False) -> list[acb]:
    """G_k^(p)(λ)/p! for p < count.

    With `disc`, the Taylor coefficients of G_k in w = (z−λ)/(1−λ̄z) instead. Both are expansions
    in the w of z − λ = s·w/(1 + μw), where s = 1 − μλ and μ is 0 or λ̄.
    """
    mu = lam.conjugate() if disc else Exact(0)
    z, m, s = F(lam), F(mu), F(1 - mu * lam)
    if isinstance(state, Finite):
        return padded(_shifted(_monomials(state, k), z, m, s, count), count)
    total = acb_poly([])
    for scale, rate, inverse_poles, nu in _terms(state, k):
        series = acb_poly([scale * (rate * z).exp()])
        if not rate.is_zero():
            series *= _exponential(rate * s, m, count)
        if inverse_poles:
            series *= prod((1 - x * z) ** -F(arb(nu)) for x in inverse_poles)
            series *= _binomials([(x - m) / (1 - x * z) for x in inverse_poles], nu, count)
        if mu and nu:
            series *= acb_poly([1, m]) ** round(nu * len(inverse_poles))
        total += series
    return padded(total, count)


def maximum(state: State, k: int, lam: Exact, radius: arb) -> arb:
    """A bound on |G_k| of a named state in |z − λ| ≤ radius. It is +∞ past a singularity."""
    z, total = F(lam), arb(0)
    for scale, rate, inverse_poles, nu in _terms(state, k):
        size = abs(scale * (rate * z).exp()) * (abs(rate) * radius).exp()
        for x in inverse_poles:
            gap = abs(1 - x * z) - abs(x) * radius
            if not gap > 0:
                return arb.pos_inf()
            size /= gap ** arb(nu)
        total += size
    return total


def powers(x: acb, count: int) -> list[acb]:
    """1, x, x², … by halving the exponent, as each complex product can widen a ball by √2."""
    run = [acb(1), x]
    for n in range(2, count):
        run.append(run[n // 2] * run[n - n // 2])
    return run[:count]


def inverse_factorials(count: int) -> list[arb]:
    return list(accumulate(range(1, count), truediv, initial=arb(1)))[:count]


def binomial_series(x: acb, nu: float, count: int) -> acb_poly:
    """The first terms of (1 − x·w)^{−ν}, for ν a multiple of 1/2."""
    run, factor, twice = powers(x, count), arb(1), round(2 * nu)
    for n in range(1, count if nu != 1 else 0):
        factor = factor * (twice + 2 * n - 2) / (2 * n)
        run[n] *= factor
    return acb_poly(run)


def padded(series: acb_poly, count: int) -> list[acb]:
    """The first `count` coefficients, with the zeros at the end."""
    run = series.truncate(count).coeffs()
    return [*run, *[acb(0)] * (count - len(run))]


def _shifted(monomials: dict[int, acb], lam: acb, mu: acb, s: acb, count: int) -> acb_poly:
    """The first terms in w of a polynomial in z = (λ + w)/(1 + μw) = λ + s·w/(1 + μw)."""
    total, top = acb_poly([]), max(monomials, default=-1)
    if 16 * len(monomials) <= top and not lam.contains(0):  # such as a high Fock state
        for n, x in monomials.items():
            power = binomial_series(-1 / lam, -n, min(count, n + 1)) * (x * lam**n)
            total += power * binomial_series(-mu, n, count)
        return total
    taylor = acb_poly([monomials.get(n, 0) for n in range(top + 1)])(acb_poly([lam, 1]))
    if mu.is_zero():
        return taylor
    taylor, power = taylor.truncate(count), acb_poly([1])
    for g in reversed(taylor.coeffs()):
        total, power = total.left_shift(1) * s + power * g, power * acb_poly([1, mu])
    return total * binomial_series(-mu, taylor.degree(), count)


def _binomials(xs: list[acb], nu: float, count: int) -> acb_poly:
    """The first terms of Π (1 − x·w)^{−ν}, over one or two x."""
    if len(xs) == 2 and all(x.imag.is_zero() for x in xs) and (xs[0] * xs[1]).real < 0:
        # Gegenbauer's recurrence is much quicker, and with these signs it does not widen the balls.
        total, minus_product = xs[0] + xs[1], -xs[0] * xs[1]
        run = [acb(0), acb(1)]
        for p in range(count - 1):
            step = total * run[-1] * (p + nu) + minus_product * run[-2] * (p + 2 * nu - 1)
            run.append(step / (p + 1))
        return acb_poly(run[1:])
    return prod(binomial_series(x, nu, count) for x in xs)


def _exponential(c: acb, mu: acb, count: int) -> acb_poly:
    """The first terms of exp(c·w/(1 + μw))."""
    if mu.is_zero():
        return acb_poly(
            [x * y for x, y in zip(powers(c, count), inverse_factorials(count), strict=True)]
        )
    ctx.cap = count  # working_precision puts it back
    exponent = acb_series([0, *(c * x for x in powers(-mu, count - 1))], prec=count)
    return acb_poly(exponent.exp().coeffs())
