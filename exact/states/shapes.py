"""Each state's distributions as Gaussians times polynomials, in balls at the working precision.

The formulas of `State` give one value at a time. In this form a distribution can be summed over a
whole grid, and bounded off the real axis, which is what a certified integral needs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, fmpz_poly

from exact.numbers import BALLS, Exact
from exact.output import progress
from exact.states.base import State
from exact.states.finite import Finite
from exact.states.generating import coefficients, degree, dyads, padded, powers
from exact.states.named import Coherent, Squeezed, Thermal

F = BALLS


@dataclass(eq=False)
class Basis:
    """The functions x^i·exp(−a·x² + b·x) for i up to `degree`."""

    a: acb
    b: acb
    degree: int = 0

    def values(self, nodes: list[acb]) -> acb_mat:
        """A row for each function and a column for each node."""
        a, b = self.a, self.b
        rows = [[(x * (b - a * x)).exp() for x in nodes]]
        for _ in range(self.degree):
            rows.append([x * y for x, y in zip(nodes, rows[-1], strict=True)])
        return acb_mat(rows)


class Slice(NamedTuple):
    """Σ_i row[0,i]·basis_i(x), with |row[0,i]| ≤ sizes[i]."""

    basis: Basis
    row: acb_mat
    sizes: list[arb]


class Sheet(NamedTuple):
    """Σ_ij first_i(q)·matrix[i,j]·second_j(p)."""

    first: Basis
    matrix: acb_mat
    second: Basis


def cartesian(a: int, b: int) -> fmpz_poly:
    """(q+ip)^a·(q−ip)^b/q^{a+b}, as a polynomial in t = ip/q."""
    return fmpz_poly([1, 0, -1]) ** min(a, b) * fmpz_poly([1, 1 if a > b else -1]) ** abs(a - b)


def slices(state: State) -> Callable[[acb], list[Slice]]:
    """For each real θ, the parts whose sum is W^qd(x,θ)."""
    if isinstance(state, Finite):
        return _finite_slices(state)

    def gaussian(scale: acb, width: acb, mean: acb) -> Slice:
        height = scale * (-mean * mean / width).exp() / (F.pi * width).sqrt()
        return Slice(Basis(1 / width, 2 * mean / width), acb_mat([[height]]), [abs(height)])

    if isinstance(state, Coherent):
        peaks = _peaks(state)
        return lambda theta: [
            gaussian(scale, F(1), q * theta.cos() + p * theta.sin()) for scale, q, p in peaks
        ]
    if isinstance(state, Thermal):
        return lambda theta: [gaussian(F(1), F(1 + 2 * state.mean), F(0))]
    assert isinstance(state, Squeezed)
    narrow, wide, axis = F.exp(-2 * state.s), F.exp(2 * state.s), direction(state).arg()
    return lambda theta: [
        gaussian(F(1), narrow + (wide - narrow) * (theta - axis).sin() ** 2, F(0))
    ]


def characteristic_bound(state: State) -> Callable[[arb, arb], arb]:
    """A function of (y, κ) that gives a C with |χ(u,θ)| ≤ C·e^{κu²/4} for real u and |Im θ| ≤ y.

    χ(u,θ) = ∫ e^{iux}·W^qd(x,θ) dx. C is +∞ if there is none. Harmonic d of χ is then at most
    C·e^{κu²/4 − |d|y}.
    """
    if isinstance(state, Finite):  # |⟨m|e^{iuQ}|n⟩| ≤ 1
        offsets = state.signed_offsets()
        total = F.total(F(state.diagonal_bound(k)) for k in offsets).real
        return lambda y, kappa: total * (offsets[-1] * y).exp()
    if isinstance(state, Coherent):  # |exp(−u²/4 + iu·mean)| ≤ exp((Im mean)²) for each dyad
        weights, energy = sum(w for w, _, _ in dyads(state)).real, F(state.alpha.abs2()).real
        return lambda y, kappa: weights * (2 * energy * y.sinh() ** 2).exp()
    if isinstance(state, Thermal):
        return lambda y, kappa: arb(1)
    assert isinstance(state, Squeezed)  # χ = exp(−u²·width/4)
    sinh, cosh = F(2 * state.s).real.sinh_cosh()
    return lambda y, kappa: arb(1) if sinh * (2 * y).cosh() - cosh < kappa else arb.pos_inf()


def direction(state: State) -> acb:
    """The direction, of modulus 1, of the axes along which the state's Gaussians factorise."""
    return F.sqrt(state.phase) if isinstance(state, Squeezed) else F(1)


def sheets(state: State, lam: Exact) -> list[Sheet]:
    """The parts whose sum is W^λ at z = direction·(q+ip)/√2."""
    u = F(1 - lam)
    if isinstance(state, Finite):
        basis = Basis(u / 2, F(0), 2 * state.size - 2)
        return [Sheet(basis, _finite_sheet(state, lam), basis)]

    def gaussian(height: acb, first: Basis, second: Basis) -> Sheet:
        return Sheet(first, acb_mat([[height]]), second)

    if isinstance(state, Coherent):
        return [
            gaussian(
                scale * u * (-u * (q * q + p * p) / 2).exp(),
                Basis(u / 2, u * q),
                Basis(u / 2, u * p),
            )
            for scale, q, p in _peaks(state)
        ]
    height = state.distribution(F, lam, Exact(0), Exact(0))
    if isinstance(state, Thermal):
        return [gaussian(height, Basis(height / 2, F(0)), Basis(height / 2, F(0)))]
    assert isinstance(state, Squeezed)
    t = F.tanh(state.s)
    first, second = (Basis(u * (1 + x) / (2 + 2 * x * F(lam)), F(0)) for x in (t, -t))
    return [gaussian(height, first, second)]


def _peaks(state: Coherent) -> list[tuple[acb, acb, acb]]:
    """The weight times ⟨β|α⟩, and the centre (q, p), of each dyad."""
    return [(w * F.exp(a * b - a.abs2()), *state.centre(F, a, b)) for w, a, b in dyads(state)]


def _finite_slices(state: Finite) -> Callable[[acb], list[Slice]]:
    """Σ_k e^{−ikθ}·Σ_n ρ_{n+k,n}·h_n(x)·h_{n+k}(x)."""
    offsets, length = state.signed_offsets(), 2 * state.size - 1
    diagonals = [state.diagonal(F, k) for k in offsets]
    H = _hermite_polynomials({n for diagonal in diagonals for n in diagonal})
    norms = {n: (arb(2) ** n * arb.fac_ui(n) * arb.pi().sqrt()).rsqrt() for n in H}
    rows = []
    for k, diagonal in zip(progress(offsets, unit="diagonal"), diagonals, strict=True):
        total = acb_poly([])
        for n, x in diagonal.items():
            total += acb_poly(H[n] * H[n + k]) * (x * norms[n] * norms[n + k])
        rows.append(padded(total, length))
    basis, matrix = Basis(F(1), F(0), length - 1), acb_mat(rows)
    sizes = [sum(map(abs, column), arb(0)) for column in zip(*rows, strict=True)]
    return lambda theta: [
        Slice(basis, acb_mat([[(acb(0, -k) * theta).exp() for k in offsets]]) * matrix, sizes)
    ]


def _hermite_polynomials(ns: Collection[int]) -> dict[int, fmpz_poly]:
    kept, before, current = {}, fmpz_poly([]), fmpz_poly([1])
    for n in range(max(ns) + 1):
        if n in ns:
            kept[n] = current
        before, current = current, fmpz_poly([0, 2]) * current - 2 * n * before
    return kept


def _finite_sheet(state: Finite, lam: Exact) -> acb_mat:
    """By eq. (26), e^{u|z|²}·W^λ has the terms u^{2p+k+1}·g_p/(p+k)!·|z|^{2p}·z̄^k, u = 1−λ."""
    homogeneous: dict[int, acb_poly] = defaultdict(acb_poly)
    for k in progress(state.signed_offsets(), unit="diagonal"):
        for p, g in enumerate(coefficients(state, k, lam, (degree(state, k) or 0) + 1)):
            a, b = p + max(-k, 0), p + max(k, 0)
            homogeneous[a + b] += acb_poly(cartesian(a, b)) * (g / arb.fac_ui(max(a, b)))
    length, u = 2 * state.size - 1, F(1 - lam)
    matrix, scales, turns = acb_mat(length, length), powers(u / F.sqrt(2), length), powers(F.i, 4)
    for d, polynomial in homogeneous.items():
        for j, x in enumerate(polynomial.coeffs()):
            matrix[d - j, j] = x * u * scales[d] * turns[j % 4]
    return matrix
