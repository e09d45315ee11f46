"""The operators of section 2, for the claims that the paper states about operators."""

from typing import Any

from sympy import I, exp

from exact.claims.reading import nodes

star, displace = nodes.Dagger, nodes.Displace
bra, ket, coherent_ket = nodes.FockBra, nodes.FockKet, nodes.CoherentKet
lower, number, position = nodes.A, nodes.Number(), nodes.Position()


def rotate(theta: Any) -> Any:
    """R(θ) = e^{iθN}."""
    return exp(I * theta * number)


def kernel(lam: Any, z: Any) -> Any:
    """D(z)·K^λ·D(z)*, with K^λ = (1−λ)·λ^N."""
    return (1 - lam) * displace(z) * lam**number * star(displace(z))
