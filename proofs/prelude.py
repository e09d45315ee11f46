"""The vocabulary of the ledger: SymPy's functions, and the kinds of claim."""

# ruff: noqa: I001, RUF022
# fmt: off
from sympy import (
    Abs, Derivative, E, Eq, I, Integral, KroneckerDelta, Lambda, Matrix, Max, Min, Mod, Mul,
    Ne, Piecewise, Product, Rational, Subs, Sum, Symbol, assoc_laguerre, binomial, ceiling,
    conjugate, cos, erfi, exp, factorial, floor, gamma, hermite, oo, pi, re, sin, sqrt, symbols,
)

import exact
from exact.claims import (
    Cited, Definition, Divergence, Erratum, Identity, Inequality,
)
from exact.claims.notation import Sample, computed, define, unknown

__all__ = [
    "Abs", "Derivative", "E", "Eq", "I", "Integral", "KroneckerDelta", "Lambda", "Matrix", "Max",
    "Min", "Mod", "Mul", "Ne", "Piecewise", "Product", "Rational", "Subs", "Sum", "Symbol",
    "assoc_laguerre", "binomial", "ceiling", "conjugate", "cos", "erfi", "exp", "factorial",
    "floor", "gamma", "hermite", "oo", "pi", "re", "sin", "sqrt", "symbols",
    "exact",
    "Cited", "Definition", "Divergence", "Erratum", "Identity", "Inequality",
    "Sample", "computed", "define", "unknown",
]
