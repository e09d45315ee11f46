"""What a proof may assume: textbook facts, each with its conditions. The tests sample them all."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sympy import (
    Abs,
    Derivative,
    Function,
    I,
    Integral,
    KroneckerDelta,
    Ne,
    Subs,
    Sum,
    Symbol,
    assoc_laguerre,
    binomial,
    exp,
    factorial,
    gamma,
    oo,
    pi,
    symbols,
)

from exact.claims.notation import define


@dataclass(frozen=True, eq=False)
class Axiom:
    """left = right. Its symbols are instantiated by name."""

    id: str
    left: Any
    right: Any
    given: tuple[Any, ...] = ()


k, l, n, u = symbols("k l n u", integer=True, nonnegative=True)
first, last, j = symbols("first last j", integer=True)
alpha, q, p, r, s, theta, x = symbols("alpha q p r s theta x", real=True)
a = Symbol("a", positive=True)
b, c, z = symbols("b c z")
F = Function("F")

power_derivative = define(
    "power_derivative", (l, n), Subs(Derivative(r**n, (r, l)), r, 0), opaque=True, inline=True
)

TELESCOPING = Axiom(
    "telescoping",
    Sum(F(j + 1) - F(j), (j, first, last)),
    F(last + 1) - F(first),
    (last >= first - 1,),
)
GEOMETRIC_SERIES = Axiom(
    "the geometric series", Sum(z**k, (k, 0, oo)), 1 / (1 - z), (Abs(z) < 1, Ne(z, 1))
)
EXPONENTIAL_SERIES = Axiom("the exponential series", Sum(z**k / factorial(k), (k, 0, oo)), exp(z))
POWER_RULE = Axiom("the power rule", power_derivative(l, n), factorial(l) * KroneckerDelta(l, n))
LAGUERRE = Axiom(
    "the sum that defines Laguerre's polynomials",
    assoc_laguerre(n, alpha, z),
    Sum((-1) ** u / factorial(u) * binomial(n + alpha, n - u) * z**u, (u, 0, n)),
)
EULER_INTEGRAL = Axiom(
    "Euler's integral for Γ", Integral(x**s * exp(-x), (x, 0, oo)), gamma(s + 1), (s > -1,)
)
FOURIER_INTEGRAL = Axiom(
    "the orthogonality of exp(ijθ)",
    Integral(exp(I * j * theta), (theta, 0, 2 * pi)),
    2 * pi * KroneckerDelta(j, 0),
)
GAUSSIAN_INTEGRAL = Axiom(
    "the Gaussian integral",
    Integral(exp(-a * (q**2 + p**2) + b * q + c * p), (q, -oo, oo), (p, -oo, oo)),
    pi / a * exp((b**2 + c**2) / (4 * a)),
)
SUBSTITUTION = Axiom(
    "the substitution x = a·r²",
    Integral(F(a * r**2) * r, (r, 0, oo)),
    Integral(F(x), (x, 0, oo)) / (2 * a),
)
