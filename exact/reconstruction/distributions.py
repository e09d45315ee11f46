"""All that a method may know of a state: one of its distributions.

A method chooses points and weights, and gets weighted sums of the distribution's values there, or
its derivatives at the origin. It is also told some facts beforehand, such as a finite size or an
envelope. Those choose the nodes and bound the error; they never enter a value. Nothing offers ρ.

An object holds balls, so it lasts for one attempt at one working precision.
"""

from __future__ import annotations

from functools import partial

from flint import acb, acb_mat, arb

from exact.convergence.figures import afford
from exact.numbers import BALLS, Exact, working_precision
from exact.output import progress
from exact.reconstruction.trapezoid import Envelope, Rule, monomial_bounds
from exact.states import Finite, State, generating, shapes

F = BALLS


def finite_size(state: State) -> int | None:
    """The p for which ρ_mn = 0 unless m, n < p, if there is one."""
    if isinstance(state, Finite):
        return state.size
    with working_precision(64):
        return 1 if generating.degree(state, 0) == 0 else None


class Distribution:
    """What is known beforehand of either kind of distribution."""

    def __init__(self, state: State) -> None:
        self.size = finite_size(state)
        self.is_hermitian = state.is_hermitian
        self._sums: dict[tuple[shapes.Basis, Rule], acb_mat] = {}

    def _summed(self, basis: shapes.Basis, rule: Rule) -> acb_mat:
        """The rule on each function of a basis. To add these first only reorders a finite sum."""
        if (total := self._sums.get((basis, rule))) is None:
            afford(rule.size * (basis.degree + 1) * (1 + rule.columns // 8), "this integral")
            total = acb_mat(basis.degree + 1, rule.columns)
            for nodes, weights in progress(rule.chunks) if basis.degree else rule.chunks:
                total += basis.values(nodes) * weights
            if basis.degree:
                self._sums[basis, rule] = total
        return total


class Quadratures(Distribution):
    """W^qd_ρ(x,θ)."""

    def __init__(self, state: State) -> None:
        super().__init__(state)
        if isinstance(state, Finite):
            afford(_elements(state) * state.size * 4, "the distribution of this state")
        self._slices = shapes.slices(state)
        self._monomials = monomial_bounds(2 * (self.size or 1) - 2, arb(0.375))
        self.characteristic_bound = shapes.characteristic_bound(state)

    def sums(self, theta: acb, rule: Rule) -> acb_mat:
        """Σ_i W(x_i,θ)·weight_j(x_i), as one row."""
        parts = (part.row * self._summed(part.basis, rule) for part in self._slices(theta))
        return sum(parts, acb_mat(1, rule.columns))

    def envelopes(self, theta: acb) -> list[Envelope]:
        """W(·,θ) is a sum of entire functions that lie under these."""
        return [
            Envelope.gaussian(
                basis.a,
                basis.b,
                slack=arb(0.375 if basis.degree else 0),
                scale=sum(x * m for x, m in zip(sizes, self._monomials, strict=True)),
            )
            for basis, _, sizes in self._slices(theta)
        ]


class PhaseSpace(Distribution):
    """W^λ_ρ as a function of (q, p), on axes that are turned: z = direction·(q+ip)/√2."""

    def __init__(self, state: State, lam: Exact) -> None:
        super().__init__(state)
        if isinstance(state, Finite):
            work = (_elements(state) * 4 + 100 * state.size) * state.size
            afford(work, "the distribution of this state")
        self.lam = lam
        self.direction, self._sheets = shapes.direction(state), shapes.sheets(state, lam)
        first, _, second = self._sheets[0]
        self.decay = first.a.real, second.a.real  # the A of the envelopes, before any slack

    def sums(self, in_q: Rule, in_p: Rule) -> acb_mat:
        """Σ_ij W(q_i,p_j)·weight_a(q_i)·weight_b(p_j), in row a and column b."""
        parts = (
            self._summed(first, in_q).transpose() * matrix * self._summed(second, in_p)
            for first, matrix, second in self._sheets
        )
        return sum(parts, acb_mat(in_q.columns, in_p.columns))

    def envelopes(self, slack: arb) -> list[tuple[Envelope, Envelope]]:
        """W is a sum of entire functions, each under the product of a pair: one in q, one in p.

        A polynomial factor is absorbed by making the Gaussian flatter by `slack`.
        """
        pairs = []
        for first, matrix, second in self._sheets:
            m, used = monomial_bounds(first.degree, slack), slack if first.degree else arb(0)
            indices = ((i, j) for i in range(len(m)) for j in range(len(m) - i))
            scale = sum(abs(matrix[i, j]) * m[i] * m[j] for i, j in indices)
            in_q = Envelope.gaussian(first.a, first.b, used, scale)
            pairs.append((in_q, Envelope.gaussian(second.a, second.b, used)))
        return pairs


class Derivatives(Distribution):
    """The derivatives of W^λ_ρ at the origin. A negative k is the harmonic e^{−i|k|θ}."""

    def __init__(self, state: State, lam: Exact) -> None:
        super().__init__(state)
        self.lam = lam
        self.singularities = state.singularities
        self.diagonal_bound = state.diagonal_bound
        self.degree = partial(generating.degree, state)
        self.maximum = partial(generating.maximum, state)
        self._taylor = partial(generating.coefficients, state)

    def values(self, k: int, count: int) -> list[acb]:
        """W^λ_{ρ,k,2p+k} for p < count, display 4.4-6."""
        scales = derivative_scales(abs(k), self.lam, count)
        return [g * x for g, x in zip(self._taylor(k, self.lam, count), scales, strict=True)]


def derivative_scales(k: int, lam: Exact, count: int) -> list[acb]:
    """(2p+k)!·(1−λ)^{2p+k+1}/(p+k)!, the ratio of W^λ_{ρ,k,2p+k} to G_k^(p)(λ)/p! by eq. (26)."""
    run, factor = [], F(1 - lam) ** (k + 1)
    for p, power in enumerate(generating.powers(F(1 - lam) ** 2, count)):
        run.append(factor * power)
        factor = factor * ((2 * p + k + 1) * (2 * p + k + 2)) / (p + k + 1)
    return run


def _elements(state: Finite) -> int:
    """At least the number of elements that are not zero."""
    return sum(2 * (state.size - k) for k in state.offsets())
