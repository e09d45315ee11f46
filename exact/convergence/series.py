"""Series (27): its weights, where it converges, and a bound on its tail.

It re-expands G_k from z = λ to z = 0. With g_p = G_k^(p)(λ)/p!, it reads

    ρ_{n+k,n} = √(n!/(n+k)!) · Σ_{p≥n} C(p,n)·(−λ)^{p−n}·g_p.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flint import acb, arb

from exact import limits
from exact.convergence.figures import planning
from exact.errors import InputError
from exact.numbers import BALLS, Arithmetic, Exact, Number, Value, integer, number
from exact.states.generating import powers

F = BALLS


def weight(n: Any, k: Any, p: Any, lam: Any) -> Value:
    """The weight of the p-th datum in series (27): ρ_{n+k,n} = Σ_p weight(n, k, p, λ)·d_p.

    It is √(C(p+k, n+k)·C(p,n))·(−λ)^{p−n}/(1−λ)^{p+k/2}, and 0 for p < n. The datum is the
    derivative W^λ_{ρ,k,2p+k} scaled to d_p = √(p!/(p+k)!)·(1−λ)^{p+k/2}·g_p. For 0 ≤ λ < 1 that
    is the element ⟨p+k|ρ′|p⟩ of the state after a detector of efficiency η = 1−λ, so the same
    weights undo the loss.
    """
    n, k, p, lam = integer(n, "n"), integer(k, "k"), integer(p, "p"), number(lam)
    if lam == 1:
        raise InputError("series (27) has no weights at lam=1, where the distribution is zero")

    def formula(A: Arithmetic) -> Number:
        root = A.sqrt(A.binomial(p + k, n + k) * A.binomial(p, n))
        return root * A(-lam) ** abs(p - n) / (A(1 - lam) ** p * A.sqrt(1 - lam) ** k)

    return Value(formula, name=lambda: f"weight(n={n}, k={k}, p={p}, lam={lam})")


def norm(n: int, k: int) -> arb:
    """√(n!/(n+k)!), which turns the coefficient of zⁿ in G_k into ρ_{n+k,n}."""
    return arb(n + 1).rising(k).rsqrt()


def factors(n: int, lam: Exact, count: int) -> list[acb]:
    """C(p,n)·(−λ)^{p−n} for p < count: the factor of g_p in the coefficient of zⁿ."""
    run, binomial = [acb(0)] * min(n, count), arb(1)
    for j, power in enumerate(powers(F(-lam), max(count - n, 0))):
        run.append(power * binomial)
        binomial = binomial * (n + j + 1) / (j + 1)
    return run


def data_scales(k: int, lam: Exact, count: int) -> list[acb]:
    """d_p/g_p for p < count, with the datum d_p of `weight`."""
    first = F.sqrt(1 - lam) ** k
    return [first * x * (norm(p, k) if k else 1) for p, x in enumerate(powers(F(1 - lam), count))]


def weights(n: int, k: int, lam: Exact, count: int) -> list[acb]:
    """`weight` for p < count, as balls at the working precision."""
    scale = norm(n, k)
    pairs = zip(factors(n, lam, count), data_scales(k, lam, count), strict=True)
    return [scale * x / d for x, d in pairs]


class Verdict(NamedTuple):
    """Whether a series converges, and why."""

    converges: bool
    reason: str
    rate: float | None = None  # the limit of |term p|^{1/p}, where it is not 0
    absolutely: bool = True


def decide(
    lam: Exact, n: int, k: int, singularities: Sequence[Exact], order: Callable[[], float]
) -> Verdict:
    """Series (27) converges if 0 is nearer to λ than every singularity z₀ of G_k.

    |λ| < |z₀ − λ| is Re(λ/z₀) < 1/2. At equality term p has the size p^{n+ν−1}, for a singularity
    of order ν, and a phase that turns. It then converges only if n + ν < 1, by Dirichlet's test.
    """
    if not lam:
        return Verdict(True, "at λ = 0 it has one term, eq. (28)")
    if not singularities:
        return Verdict(True, f"G_{k} has no singularity")
    z = max(singularities, key=lambda z: lam / z)
    where = f"the singularity of G_{k} at z = {float(z):.6g}"
    if z == lam:
        return Verdict(False, f"λ is {where}, so it has no terms")
    rate = Value(lambda A: A.sqrt(A(lam.abs2()) / A((z - lam).abs2())))
    side = (2 * lam - z).sign() * z.sign()  # the singularities are real
    if side < 0:
        return Verdict(True, f"z = 0 is nearer to λ than {where}", float(rate))
    if side > 0:
        return Verdict(False, f"z = 0 is farther from λ than {where}", float(rate))
    edge = f"z = 0 is as far from λ as {where}"
    if n + order() < 1:
        return Verdict(True, f"{edge}, and the terms fall off only like 1/√p", 1.0, False)
    return Verdict(False, f"{edge}, and the terms do not tend to 0", 1.0)


def circles(
    lam: Exact, singularities: Sequence[Exact], maximum: Callable[[arb], arb]
) -> list[tuple[arb, arb]]:
    """(R, a bound on |G_k| in |z − λ| ≤ R), for a range of radii above |λ|."""
    size = abs(F(lam))
    if singularities:
        reach = min((abs(F(z - lam)) for z in singularities), key=arb.mid)
        radii = [reach - (reach - size) / 2**i for i in range(1, 24)]
    else:
        radii = [size * 2 ** (i / 4) for i in range(1, 9)] + [size * 2**i for i in range(3, 40)]
    with planning():
        return [(R, maximum(R)) for R in radii]


def tail(n: int, lam: Exact, circles: Sequence[tuple[arb, arb]]) -> Callable[[int], arb]:
    """A function of P that bounds Σ_{p≥P} C(p,n)·|λ|^{p−n}·|g_p|, for λ ≠ 0.

    On each circle |g_p| ≤ maximum/R^p, by Cauchy's estimate. From P on, the terms of that bound
    shrink at least by the factor (|λ|/R)·(P+1)/(P+1−n).
    """
    size = abs(F(lam))
    scaled = [(size / R, maximum / size**n) for R, maximum in circles]

    def bound(P: int) -> arb:
        best = arb.pos_inf()
        for x, scale in scaled if n < P else ():
            ratio = x * (P + 1) / (P + 1 - n)
            if ratio < 1 and (found := (scale * arb.bin_uiui(P, n) * x**P / (1 - ratio))) < best:
                best = found.upper()
        return best

    return bound


def enough(bound: Callable[[int], arb], tolerance: arb) -> int:
    """A number of terms, near the least, at which `bound` is under the tolerance.

    It stops looking far past the limit on terms: the caller must check that limit.
    """

    def suffices(count: int) -> bool:
        with planning():
            return bool(bound(count) < tolerance)

    low, high = 0, 1
    while not suffices(high):
        if high > 1 << 20 + limits.get("terms").bit_length():
            return high
        low, high = high, 2 * high
    while high - low > max(1, high // 200):
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high
