"""Coherent, cat, thermal and squeezed states, in closed form: nothing is cut off."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from exact.errors import InputError
from exact.numbers import EXACT, Arithmetic, Exact, Number
from exact.states.base import State


class Coherent(State):
    """|α⟩. Each formula is written for a dyad |α⟩⟨β| with |β| = |α|, so that cats can share it."""

    kind = "coherent"

    def __init__(self, alpha: Exact) -> None:
        self.alpha = alpha
        self.name = f"{self.kind}:{alpha}"
        self.is_real = alpha.is_real

    def dyads(self, F: Arithmetic, term: Callable[[Exact, Exact], Number]) -> Number:
        """The sum of term(α, β̄) over the dyads of ρ, with their weights."""
        return term(self.alpha, self.alpha.conjugate())

    def parity(self, F: Arithmetic, n: Any) -> Any:
        """The condition under which ρ has a row n, or a diagonal n."""
        return True

    def _G(self, F: Arithmetic, a: Exact, b: Exact, k: Any, z: Any) -> Number:
        """G_k(z) = α^k·exp(αβ̄z − |α|²). G_0(1) is ⟨β|α⟩."""
        return F(a) ** k * F.exp(F(a * b) * F(z) - F(a.abs2()))

    def centre(self, F: Arithmetic, a: Exact, b: Exact) -> tuple[Number, Number]:
        """The dyad's (q, p), complex unless β = α."""
        return F(a + b) / F.sqrt(2), F(b - a) * F.i / F.sqrt(2)

    def rho(self, F: Arithmetic, m: Any, n: Any) -> Number:
        def term(a: Exact, b: Exact) -> Number:
            powers = F(a) ** m * F(b) ** n
            return F.exp(-a.abs2()) * powers / F.sqrt(F.factorial(m) * F.factorial(n))

        return F.when(self.parity(F, m) & self.parity(F, n), lambda: self.dyads(F, term))

    def quadrature(self, F: Arithmetic, x: Any, theta: Any) -> Number:
        def term(a: Exact, b: Exact) -> Number:
            q, p = self.centre(F, a, b)
            mean = q * F.cos(theta) + p * F.sin(theta)
            return F.exp(F(a * b - a.abs2()) - (F(x) - mean) ** 2) / F.sqrt(F.pi)

        return self.dyads(F, term)

    def distribution(self, F: Arithmetic, lam: Any, q: Any, p: Any) -> Number:
        """Eq. (18)."""

        def term(a: Exact, b: Exact) -> Number:
            q0, p0 = self.centre(F, a, b)
            distance = ((F(q) - q0) ** 2 + (F(p) - p0) ** 2) / 2
            return F(1 - lam) * F.exp(F(a * b - a.abs2()) - F(1 - lam) * distance)

        return self.dyads(F, term)

    def radial(self, F: Arithmetic, lam: Any, k: Any, r: Any) -> Number:
        s = F((1 - lam) * r)

        def term(a: Exact, b: Exact) -> Number:
            return self._G(F, a, b, k, lam) * F.hyp0f1(k + 1, s**2 * F(a * b))

        scale = F(1 - lam) * s**k * F.exp(-s * F(r)) / F.factorial(k)
        return F.when(self.parity(F, k), lambda: scale * self.dyads(F, term))

    def taylor(self, F: Arithmetic, lam: Any, k: Any, p: Any) -> Number:
        def term(a: Exact, b: Exact) -> Number:
            return self._G(F, a, b, k, lam) * F(a * b) ** p / F.factorial(p)

        return F.when(self.parity(F, k), lambda: self.dyads(F, term))

    def binomial_sum(self, F: Arithmetic, k: Any, l: Any) -> Number:
        def term(a: Exact, b: Exact) -> Number:
            return self._G(F, a, b, k, 0) * F.laguerre(l, k, a * b)

        scale = F.factorial(l) / F.factorial(l + k)
        return F.when(self.parity(F, k), lambda: scale * self.dyads(F, term))


class Cat(Coherent):
    """The even cat, |α⟩ + |−α⟩ normalised."""

    kind = "cat"

    def dyads(self, F: Arithmetic, term: Callable[[Exact, Exact], Number]) -> Number:
        a, b = self.alpha, self.alpha.conjugate()
        total = F.total(term(s * a, t * b) for s in (1, -1) for t in (1, -1))
        return total / (2 + 2 * F.exp(-2 * a * b))

    def parity(self, F: Arithmetic, n: Any) -> Any:
        return F.even(n)


class Thermal(State):
    """ρ_nn = (1−q)·qⁿ with q = n̄/(1+n̄), so G_0(z) = (1−q)/(1−qz) and every other G_k is 0."""

    is_real = True

    def __init__(self, mean: Exact) -> None:
        if not mean.is_real or mean < 0:
            raise InputError(f"a thermal state's mean photon number must be 0 or more, not {mean}")
        self.mean = mean
        self.name = f"thermal:{mean}"

    def rho(self, F: Arithmetic, m: Any, n: Any) -> Number:
        return F.when(F.equal(m, n), lambda: F(self.mean) ** n / F(1 + self.mean) ** (n + 1))

    def quadrature(self, F: Arithmetic, x: Any, theta: Any) -> Number:
        width = F(1 + 2 * self.mean)
        return F.exp(-(F(x) ** 2) / width) / F.sqrt(width) / F.sqrt(F.pi)

    def _gaussian(self, F: Arithmetic, lam: Any, r2: Number) -> Number:
        b = F(1 - lam) / (1 + F(self.mean) * F(1 - lam))
        return b * F.exp(-b * r2)

    def distribution(self, F: Arithmetic, lam: Any, q: Any, p: Any) -> Number:
        return self._gaussian(F, lam, F((q * q + p * p) / 2))

    def radial(self, F: Arithmetic, lam: Any, k: Any, r: Any) -> Number:
        return F.when(F.equal(k, 0), lambda: self._gaussian(F, lam, F(r * r)))

    def taylor(self, F: Arithmetic, lam: Any, k: Any, p: Any) -> Number:
        mean = F(self.mean)
        return F.when(F.equal(k, 0), lambda: mean**p / (1 + mean * F(1 - lam)) ** (p + 1))

    def binomial_sum(self, F: Arithmetic, k: Any, l: Any) -> Number:
        return F.when(F.equal(k, 0), lambda: 1 / F(1 + self.mean) ** (l + 1))

    def singularities(self, k: int) -> list[Exact]:
        return [(1 + self.mean) / self.mean] if self.mean and k == 0 else []


class Squeezed(State):
    """S(ζ)|0⟩ with S(ζ) = exp((ζ̄a² − ζa*²)/2), for ζ = s·e^{iφ} ≠ 0.

    With t = tanh s and τ = t·e^{iφ}, G_2h(z) = (−τ)^h·(2h−1)!!·(1 − t²z²)^{−h−1/2}/cosh s, and G_k
    is 0 for odd k.
    """

    def __init__(self, zeta: Exact) -> None:
        self.s = zeta.abs2().sqrt()
        self.phase = zeta / self.s
        self._repeats = len(self.phase.terms) <= 4 and self.phase.bits < 8 and self.phase**24 == 1
        self.name = f"squeezed:{zeta}"
        self.is_real = zeta.is_real

    def _turn(self, F: Arithmetic, h: Any) -> Number:
        """(−e^{iφ})^h. Taken exactly if it repeats, so that a zero part stays an exact zero."""
        if not F.symbolic and self._repeats:
            return F((-self.phase) ** (h % 24))
        return (-F(self.phase)) ** h

    def rho(self, F: Arithmetic, m: Any, n: Any) -> Number:
        def size(n: Any) -> Number:
            return (F.tanh(self.s) / 2) ** (n // 2) * F.sqrt(F.factorial(n)) / F.factorial(n // 2)

        def element() -> Number:
            return self._turn(F, m // 2 - n // 2) * size(m) * size(n) / F.cosh(self.s)

        return F.when(F.even(m) & F.even(n), element)

    def quadrature(self, F: Arithmetic, x: Any, theta: Any) -> Number:
        cos = F(self.phase.real) * F.cos(2 * theta) + F(self.phase.imag) * F.sin(2 * theta)
        width = (F.exp(2 * self.s) * (1 - cos) + F.exp(-2 * self.s) * (1 + cos)) / 2
        return F.exp(-(F(x) ** 2) / width) / F.sqrt(width) / F.sqrt(F.pi)

    def _shape(self, F: Arithmetic, lam: Any, r2: Number) -> tuple[Number, Number]:
        """(A, c) in W^λ(z) = A·exp(−c·Re(e^{−iφ}z²)), at |z|² = r2."""
        t, u = F.tanh(self.s), F(1 - lam)
        D = 1 - (t * F(lam)) ** 2
        radial = F.exp((u**2 * F(lam) * t**2 / D - u) * r2)
        return u * radial / F.cosh(self.s) / F.sqrt(D), u**2 * t / D

    def distribution(self, F: Arithmetic, lam: Any, q: Any, p: Any) -> Number:
        A, c = self._shape(F, lam, F((q * q + p * p) / 2))
        turned = F(self.phase.real) * F((q * q - p * p) / 2) + F(self.phase.imag) * F(q * p)
        return A * F.exp(-c * turned)

    def radial(self, F: Arithmetic, lam: Any, k: Any, r: Any) -> Number:
        A, c = self._shape(F, lam, F(r * r))
        h, y = k // 2, c * F(r * r) / 2
        return F.when(
            F.even(k),
            lambda: A * self._turn(F, h) * y**h * F.hyp0f1(h + 1, y**2) / F.factorial(h),
        )

    def taylor(self, F: Arithmetic, lam: Any, k: Any, p: Any) -> Number:
        t, h, f = F.tanh(self.s), k // 2, F.factorial
        D = 1 - (t * F(lam)) ** 2

        def term(i: Any) -> Number:
            j = p - i  # the power of t²(2λw + w²)/D that gives w^p with i factors w²
            weight = f(2 * h + 2 * j) / (f(h + j) * f(i) * f(j - i))
            return weight * (2 * F(lam)) ** (j - i) * (t**2 / (4 * D)) ** j

        def coefficient() -> Number:
            scale = self._turn(F, h) * (t / (2 * D)) ** h / F.cosh(self.s) / F.sqrt(D)
            return scale * F.sum(term, 0, p // 2, "i")

        return F.when(F.even(k), coefficient)

    def binomial_sum(self, F: Arithmetic, k: Any, l: Any) -> Number:
        t, h, f = F.tanh(self.s), k // 2, F.factorial

        def term(j: Any) -> Number:
            return (t / 2) ** (2 * j + h) * f(l) / (f(l - 2 * j) * f(j) * f(j + h))

        return F.when(
            F.even(k), lambda: self._turn(F, h) / F.cosh(self.s) * F.sum(term, 0, l // 2, "j")
        )

    def singularities(self, k: int) -> list[Exact]:
        return [] if k % 2 else [sign / EXACT.tanh(self.s) for sign in (1, -1)]
