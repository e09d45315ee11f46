"""SymPy's functions on forms: exact where they are elementary, else kept whole for Arb."""

# mypy: warn-return-any=False
from __future__ import annotations

from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

import gmpy2
from gmpy2 import mpq

from exact import limits
from exact.claims.evaluation import functions as F
from exact.claims.evaluation.calculus import substitute
from exact.claims.evaluation.enclosures import finite, settle, vanishes
from exact.claims.evaluation.forms import ONE, PI, ZERO, Atom, Diverges, Form, I, Undefined, total
from exact.claims.evaluation.functions import HALF, apply, exp, inverse, sign
from exact.errors import Undecided


def _is_whole(x: Form) -> bool:
    """Whether it is an integer, or a polynomial in indices with integer coefficients."""
    return all(
        q.denominator == 1
        and all(getattr(atom, "kind", "") == "index" and e > 0 and e == int(e) for atom, e in m)
        for m, q in x.terms.items()
    )


def _is_pole(x: Form) -> bool:
    return _is_whole(x) and sign(x) <= 0


def _degree(n: Form) -> int | None:
    if n.integer is not None:
        limits.check("index", abs(n.integer), "an index in the claim")
    return n.integer


def gamma(x: Form) -> Form:
    if _is_pole(x):
        raise Undefined("it takes the factorial of a negative integer")
    if (n := _degree(x)) is not None:
        return Form(gmpy2.fac(n - 1))
    if x.rational is not None:
        start = Form(x.rational % 1)
        value = F.sqrt(PI) if start.rational == HALF else Form(Atom("gamma", start))
        return value * rising_factorial(start, x - start)
    if any(v.kind == "index" for v in x.variables) and sign(F.real_part(x)) < 0:
        (index,) = x.variables
        offset = substitute(x, index, ZERO)
        if not _is_whole(x - offset):
            raise Undecided("a factorial in it has poles without end")
        reflected = gamma(offset) * gamma(1 - offset) * inverse(gamma(1 - x))
        return F.raised(Form(-1), offset - x) * reflected
    return apply("gamma", x)


def reciprocal_gamma(x: Form) -> Form:
    """1/Γ(x), which is 0 at the poles of Γ."""
    return ZERO if _is_pole(x) else inverse(gamma(x))


def rising_factorial(x: Form, k: Form) -> Form:
    if (n := _degree(k)) is not None:
        if n < 0:
            return inverse(rising_factorial(x + n, Form(-n)))
        return prod((x + j for j in range(n)), start=ONE)
    if _is_pole(x) and _is_whole(k):
        return F.raised(Form(-1), k) * gamma(1 - x) * reciprocal_gamma(1 - x - k)
    return gamma(x + k) * reciprocal_gamma(x)


def binomial(n: Form, k: Form) -> Form:
    if _is_whole(k) and sign(k) < 0:
        return ZERO
    if (bottom := _degree(k)) is not None:
        if n.integer is not None:
            return Form(gmpy2.comb(n.integer, bottom))
        return rising_factorial(n - k + 1, k) * mpq(1, gmpy2.fac(bottom))
    if _is_whole(k) and _is_pole(n + 1):
        return F.raised(Form(-1), k) * binomial(k - n - 1, k)
    return gamma(n + 1) * reciprocal_gamma(k + 1) * reciprocal_gamma(n - k + 1)


def double_factorial(n: Form) -> Form:
    if _is_whole(n * HALF):
        return F.raised(Form(2), n * HALF) * gamma(n * HALF + 1)
    if _is_whole((n + 1) * HALF):
        return F.raised(Form(2), (n + 1) * HALF) * gamma(n * HALF + 1) * F.power(PI, -HALF)
    raise Undecided("it takes a double factorial of unknown parity")


def _recurrence(name: str, step: Callable[..., Form], n: Form, *args: Form) -> Form:
    """The polynomial p_n, where p_0 = 1 and p_(j+1) = step(j, p_j, p_(j−1), *args)."""
    if (degree := _degree(n)) is None:
        if n.variables:
            sign(n)
        return apply(name, args[-1], n, *args[:-1])
    if degree < 0:
        raise Undefined("a polynomial in it has a negative degree")
    now, before = ONE, ZERO
    for j in range(degree):
        now, before = step(j, now, before, *args), now
    return now


def _laguerre_step(j: int, now: Form, before: Form, alpha: Form, x: Form) -> Form:
    return ((alpha - x + (2 * j + 1)) * now - (alpha + j) * before) * mpq(1, j + 1)


def _gegenbauer_step(j: int, now: Form, before: Form, a: Form, x: Form) -> Form:
    return ((a + j) * x * now * 2 - (a * 2 + (j - 1)) * before) * mpq(1, j + 1)


hermite = partial(_recurrence, "hermite_h", lambda j, now, before, x: (x * now - before * j) * 2)
gegenbauer = partial(_recurrence, "gegenbauer_c", _gegenbauer_step)


def laguerre(n: Form, alpha: Form, x: Form) -> Form:
    if n.variables and not x:
        return binomial(n + alpha, n)
    return _recurrence("laguerre_l", _laguerre_step, n, alpha, x)


def jacobi(n: Form, a: Form, b: Form, x: Form) -> Form:
    if (degree := _degree(n)) is None:
        return apply("jacobi_p", x, n, a, b)
    return total(
        binomial(n + a, n - s)
        * binomial(n + b, Form(s))
        * ((x - 1) * HALF) ** s
        * ((x + 1) * HALF) ** (degree - s)
        for s in range(degree + 1)
    )


def hypergeometric(upper: list[Form], lower: list[Form], z: Form) -> Form:
    """pFq, which SymPy defines by analytic continuation where p = q + 1."""
    ends = [-a.integer for a in upper if a.integer is not None and a.integer <= 0]
    if ends:
        limits.check("terms", min(ends), "the length of a hypergeometric sum")
        terms = [ONE]
        for j in range(min(ends)):
            ratio = prod((a + j for a in upper), start=z) * mpq(1, j + 1)
            terms.append(prod((inverse(b + j) for b in lower), start=terms[-1] * ratio))
        return total(terms)
    if any(map(_is_pole, lower)):
        raise Undefined("a hypergeometric series in it divides by zero")
    if len(upper) > len(lower) + 1 and z:
        raise Diverges("a hypergeometric series in it has no disc of convergence")
    name = f"hypgeom_{len(upper)}f1" if len(upper) < 3 and len(lower) == 1 else None
    return apply(name or f"hypgeom:{len(upper)}", z, *upper, *lower)


def _bessel(name: str, side: int, order: Form, z: Form) -> Form:
    if (n := _degree(order)) is None or n < 0:
        return apply(name, z, order)
    series = apply("hypgeom_0f1", z * z * mpq(side, 4), order + 1)
    return (z * HALF) ** n * reciprocal_gamma(order + 1) * series


def floor(x: Form) -> Form:
    moving = Form({m: q for m, q in x.terms.items() if any(atom.variables for atom, _ in m)})
    rest = x - moving
    if not _is_whole(moving) or not F.is_real(rest):
        raise Undecided("it rounds a number that varies or is not real")
    if rest.rational is not None:
        return moving + rest.rational // 1
    whole = settle(rest, lambda value: value.real.floor().unique_fmpz())
    if whole is None:
        raise Undecided("it rounds a number too close to an integer")
    return moving + int(whole)


def differ(a: Form, b: Form) -> bool:
    return sign(a - b) != 0 if (a - b).variables else not vanishes(a - b)


def _extreme(side: int, best: Form, *others: Form) -> Form:
    for x in others:
        best = x if side * sign(x - best) > 0 else best
    return best


def _harmonic(n: Form, order: Form = ONE) -> Form:
    if (last := _degree(n)) is None or last < 0:
        raise Undecided("a harmonic number in it has no fixed length")
    return total(F.raised(Form(j), -order) for j in range(1, last + 1))


def cosh(x: Form) -> Form:
    return (exp(x) + exp(-x)) * HALF


def sinh(x: Form) -> Form:
    return (exp(x) - exp(-x)) * HALF


def _argument(x: Form) -> Form:
    if x.variables or vanishes(x):
        raise Undecided("it takes the argument of zero or of a variable")
    return PI * int(sign(x) < 0) if F.is_real(x) else finite(Form(Atom("arg", x)), "arg")


def _last_first(name: str, *args: Form) -> Form:
    return apply(name, args[-1], *args[:-1])


def _fibonacci(n: Form) -> Form:
    root = F.sqrt(Form(5))
    if not _is_whole(n):
        raise Undecided("a Fibonacci number in it has no whole index")
    return (F.raised((1 + root) * HALF, n) - F.raised((1 - root) * HALF, n)) * inverse(root)


# By the name of the SymPy class, with the arguments in SymPy's order.
FUNCTIONS: dict[str, Any] = {
    "exp": exp,
    "log": F.log,
    "cosh": cosh,
    "sinh": sinh,
    "tanh": lambda x: sinh(x) * inverse(cosh(x)),
    "coth": lambda x: cosh(x) * inverse(sinh(x)),
    "sech": lambda x: inverse(cosh(x)),
    "csch": lambda x: inverse(sinh(x)),
    "cos": lambda x: cosh(I * x),
    "sin": lambda x: -I * sinh(I * x),
    "tan": lambda x: -I * sinh(I * x) * inverse(cosh(I * x)),
    "cot": lambda x: I * cosh(I * x) * inverse(sinh(I * x)),
    "sec": lambda x: inverse(cosh(I * x)),
    "csc": lambda x: I * inverse(sinh(I * x)),
    "atan2": lambda y, x: _argument(x + I * y),
    "erf": F.erf,
    "erfc": lambda x: 1 - F.erf(x),
    "erfi": lambda x: -I * F.erf(I * x),
    "conjugate": F.conjugate,
    "re": F.real_part,
    "im": lambda x: F.real_part(-I * x),
    "arg": _argument,
    "Abs": F.modulus,
    "sign": lambda x: Form(sign(x)) if F.is_real(x) else x * inverse(F.modulus(x)),
    "Heaviside": lambda x, at_zero: (at_zero, ONE, ZERO)[sign(x)],
    "floor": floor,
    "ceiling": lambda x: -floor(-x),
    "Mod": lambda a, b: a - b * floor(a * inverse(b)),
    "Min": partial(_extreme, -1),
    "Max": partial(_extreme, 1),
    "KroneckerDelta": lambda a, b: Form(int(not differ(a, b))),
    "gamma": gamma,
    "factorial": lambda n: gamma(n + 1),
    "factorial2": double_factorial,
    "binomial": binomial,
    "beta": lambda a, b: gamma(a) * gamma(b) * reciprocal_gamma(a + b),
    "catalan": lambda n: binomial(n * 2, n) * inverse(n + 1),
    "RisingFactorial": rising_factorial,
    "FallingFactorial": lambda x, k: rising_factorial(x - k + 1, k),
    "harmonic": _harmonic,
    "fibonacci": _fibonacci,
    "hermite": hermite,
    "hermite_prob": lambda n, x: F.raised(Form(2), -n * HALF) * hermite(n, x * F.sqrt(Form(HALF))),
    "laguerre": lambda n, x: laguerre(n, ZERO, x),
    "assoc_laguerre": laguerre,
    "gegenbauer": gegenbauer,
    "legendre": lambda n, x: gegenbauer(n, Form(HALF), x),
    "chebyshevu": lambda n, x: gegenbauer(n, ONE, x),
    "chebyshevt": lambda n, x: hypergeometric([-n, n], [Form(HALF)], (1 - x) * HALF),
    "jacobi": jacobi,
    "besselj": partial(_bessel, "bessel_j", -1),
    "besseli": partial(_bessel, "bessel_i", 1),
    **{name: partial(apply, name) for name in ("asin", "acos", "atan", "zeta", "sinc")},
    **{name: partial(apply, name) for name in ("asinh", "acosh", "atanh")},
    **{
        name: partial(_last_first, method)
        for name, method in {
            "bessely": "bessel_y",
            "besselk": "bessel_k",
            "airyai": "airy_ai",
            "airybi": "airy_bi",
            "uppergamma": "gamma_upper",
            "lowergamma": "gamma_lower",
            "polygamma": "polygamma",
            "polylog": "polylog",
            "expint": "expint",
            "loggamma": "lgamma",
            "fresnels": "fresnel_s",
            "fresnelc": "fresnel_c",
            "elliptic_k": "elliptic_k",
            "Si": "si",
            "Ci": "ci",
            "Shi": "shi",
            "Ei": "ei",
        }.items()
    },
}
