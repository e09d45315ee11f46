"""Substitution and differentiation of forms."""

# mypy: warn-return-any=False
from __future__ import annotations

from functools import lru_cache
from math import prod
from typing import Any

from exact.claims.evaluation.forms import ONE, PI, Atom, Form, Variable, term, total
from exact.claims.evaluation.functions import HALF, apply, exp, inverse, power
from exact.errors import Undecided


def substitute(form: Form, x: Variable, value: Form) -> Form:
    images: dict[Atom, Form] = {x: value}

    def image(atom: Atom) -> Form:
        if atom not in images:
            args = [substitute(argument, x, value) for argument in atom.args]
            images[atom] = args[0] if atom.name == "base" else apply(atom.name, *args)
        return images[atom]

    return total(
        prod((power(image(atom), e) for atom, e in moving), start=rest)
        for moving, rest in form.split(x).items()
    )


def derivative(form: Form, x: Variable) -> Form:
    return total(
        term(moving - {(atom, e)}) * _derivative(atom, e, x) * rest
        for moving, rest in form.split(x).items()
        for atom, e in moving
    )


@lru_cache(maxsize=1 << 12)
def _derivative(atom: Atom, exponent: Any, x: Variable) -> Form:
    outer = term([(atom, exponent - 1)]) * exponent
    if atom is x:
        return outer
    z, *rest = atom.args
    if atom.name not in _SLOPES or any(x in other.variables for other in rest):
        raise Undecided(f"it differentiates {atom.name}, which has no rule here")
    return outer * _SLOPES[atom.name](z, *rest) * derivative(z, x)


_SLOPES: dict[str, Any] = {
    "base": lambda z: ONE,
    "exp": exp,
    "log": inverse,
    "erf": lambda z: exp(-z * z) * power(PI, -HALF) * 2,
    "atan": lambda z: inverse(z * z + 1),
    "gamma": lambda z: apply("gamma", z) * apply("digamma", z),
    "hypgeom_0f1": lambda z, b: apply("hypgeom_0f1", z, b + 1) * inverse(b),
    "hypgeom_1f1": lambda z, a, b: apply("hypgeom_1f1", z, a + 1, b + 1) * a * inverse(b),
}
