"""The proof checker, part 2 of 3: whether a sum of products is zero throughout one case.

Each product becomes a rational function of the symbols and of atoms: one Γ for each class of
arguments that differ by integers, one atom for each b^n, and one for each function that is kept
whole. If the numerator expands to 0, the sum vanishes wherever the rewriting divides by nothing
that is 0, which is a dense set if the indices may be real. Every factor is also shown to have no
pole in the case, so the sum is continuous there and vanishes at the integers too.
"""

# mypy: warn-return-any=False
from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

import sympy
from sympy import Add, Mul, S, expand
from sympy.core.function import AppliedUndef

from exact.claims.facts import Facts, NotProved, irreducibles, is_whole
from exact.claims.notation import Named, unfolds

FACTORS = (sympy.exp, sympy.factorial, sympy.gamma, sympy.binomial)
ENTIRE = (AppliedUndef, Named, sympy.assoc_laguerre, sympy.hermite, sympy.cos, sympy.sin)


@lru_cache(maxsize=1 << 12)
def _canonical(x: Any) -> Any:
    return expand(x) if x.is_polynomial() else sympy.cancel(x)


@lru_cache(maxsize=1 << 12)
def _symbol(key: tuple[Any, ...]) -> Any:
    return sympy.Dummy()


def _multiplied(x: Any) -> Any:
    return expand(x, power_base=False, power_exp=False, log=False, basic=False)


def _gamma(x: Any) -> Any:
    return sympy.gamma(x, evaluate=False)


class Algebra:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.unsettled: list[Any] = []  # whole x at which 1/Γ(x) may be 0
        self.normal = cache(self._normal)
        self.atoms: dict[tuple[Any, ...], Any] = {}

    def atom(self, *key: Any) -> Any:
        return self.atoms.setdefault(key, _symbol(key))

    def _normal(self, e: Any) -> Any:
        """e as a rational function, or NotProved if it may have a pole."""
        if e.is_Symbol:
            return self.facts.solved.get(e, e)
        if e.is_Rational or e in (sympy.pi, sympy.I):
            return e
        if e.is_Add:
            return Add(*map(self.normal, e.args))
        if isinstance(e, sympy.conjugate) and e.args[0].is_Symbol:
            return e
        if isinstance(e, sympy.KroneckerDelta):
            return S(int(self.vanishes(e.args[0] - e.args[1])))
        if isinstance(e, sympy.Piecewise):
            for value, condition in e.args:
                if self.holds(condition):
                    return self.normal(value)
            raise NotProved(f"the condition {e.args[-1][1]} can fail")
        if isinstance(e, sympy.Max | sympy.Min) and len(e.args) == 2:
            a, b = map(self.normal, e.args)
            return a if self.facts.at_least_zero(a - b) == isinstance(e, sympy.Max) else b
        if unfolds(e):
            return self.normal(e.body.xreplace(dict(zip(e.parameters, e.args, strict=True))))
        if isinstance(e, ENTIRE):
            return self.atom(e.func, *(_canonical(self.normal(x)) for x in e.args))
        if e.is_Mul or e.is_Pow or e == sympy.E or isinstance(e, FACTORS):
            return Mul(*(self.power(*pair) for pair in self.factors(e, S.One)))
        raise NotProved(f"there is no rule for {type(e).__name__}")

    def factors(self, e: Any, n: Any) -> Iterator[tuple[Any, Any]]:
        """(base, exponent) pairs whose product is e^n. Only safe powers are distributed."""
        pairs: list[tuple[Any, Any]] = []
        if e.is_Mul:
            pairs = [(x, 1) for x in e.args]
        elif e.is_Pow or isinstance(e, sympy.exp):
            pairs = [(e.base, self.normal(e.exp))]
        elif isinstance(e, sympy.factorial):
            pairs = [(_gamma(e.args[0] + 1), 1)]
        elif isinstance(e, sympy.Abs) and is_whole(half := expand(n / 2)):
            yield from self.factors(e.args[0] * e.args[0].conjugate(), half)
            return
        elif isinstance(e, sympy.binomial):
            top, k = map(self.normal, e.args)
            pairs = [(_gamma(top + 1), 1), (_gamma(k + 1), -1), (_gamma(top - k + 1), -1)]
            if is_whole(top) and is_whole(k) and not self.facts.at_least_zero(top):
                # The product top·(top−1)…(top−k+1), read backwards.
                pairs = [(S(-1), k), (_gamma(k - top), 1), (_gamma(k + 1), -1), (_gamma(-top), -1)]
                pairs = pairs if self.facts.at_least_zero(k) else [(S.Zero, 1)]
        if not pairs:
            yield e, n
        elif is_whole(n) or all(S(m).is_real and self.positive(x) for x, m in pairs):
            if n != 1 and not isinstance(e, sympy.factorial):
                self.normal(e)  # a pole must not cancel, as in 1/(1/x)
            for x, m in pairs:
                yield from self.factors(x, expand(m * n))
        else:
            raise NotProved(f"{e} is not known to be positive")

    def power(self, base: Any, n: Any) -> Any:
        if base == sympy.E:
            return self.atom(sympy.exp, _canonical(n))
        if isinstance(base, sympy.gamma):
            x = expand(self.normal(base.args[0]))
            if not n.is_Rational or not ((n.is_Integer and n < 0) or self.positive(base)):
                raise NotProved(f"{base} may have a pole")
            if is_whole(x) and self.facts.shows(-x):
                return S.Zero
            if x.is_Rational:
                return sympy.gamma(x) ** n
            if is_whole(x) and not self.facts.shows(x, True):
                self.unsettled.append(x)
            shift = x.as_coeff_Add()[0].floor()
            return (self.atom(sympy.gamma, x - shift) * sympy.rf(x - shift, shift)) ** n
        x = self.normal(base)
        if n.is_Integer and n >= 0:
            return x**n
        if not (is_whole(n) or self.positive(base)):
            raise NotProved(f"{base} is not known to be positive")
        # 0^n is continuous in its base for n ≥ 0, but only a base without indices may move.
        moves = x.free_symbols and not any(y.is_integer or y.is_Dummy for y in x.free_symbols)
        if not (moves and self.facts.shows(n)) and self.vanishes(base):
            raise NotProved(f"{base} can be 0 where it has the exponent {n}")
        if n.is_Integer:
            return x**n
        result = S.One
        parts: dict[Any, int] = {}
        for factor, times in irreducibles(x):
            if factor.is_Rational:
                pieces = sympy.factorrat(factor).items()
            else:
                pieces = (
                    [(-1, 1), (-factor, 1)] if self.facts.shows(-factor, True) else [(factor, 1)]
                )
            for piece, m in pieces:
                parts[S(piece)] = parts.get(piece, 0) + m * times
        parts[S(-1)] = parts.get(-1, 0) % 2
        for piece, m in parts.items():
            if m and not is_whole(n) and not self.facts.at_least_zero(piece, True):
                raise NotProved(f"{piece} is not known to be positive")
            for monomial, c in expand(n * m).as_coefficients_dict().items():
                result *= (piece if monomial == 1 else self.atom(piece, monomial)) ** c
        return result

    def positive(self, e: Any) -> bool:
        """True only if it is."""
        pairs = list(self.factors(e, S.One))
        if pairs != [(e, 1)]:
            return all(m.is_real and self.positive(x) for x, m in pairs)
        x = e.args[0] if isinstance(e, sympy.gamma) else e
        return x == sympy.E or self.facts.at_least_zero(self.normal(x), True)

    def vanishes(self, e: Any) -> bool:
        self.normal(e)
        zero = False
        for base, n in self.factors(e, S.One):
            if isinstance(base, sympy.gamma):
                if not self.positive(base):  # then it is a reciprocal, or `normal` had refused it
                    if not is_whole(expand(self.normal(base.args[0]))):
                        raise NotProved(f"1/{base} may vanish")
                    return True
            elif base != sympy.E and self.facts.vanishes(self.plain(self.normal(base))):
                zero |= self.facts.at_least_zero(n, True)  # 0^0 is 1
        return zero

    def plain(self, x: Any) -> Any:
        """With exponentials written out again, as a claim's conditions have them."""
        return x.xreplace({v: sympy.exp(k[1]) for k, v in self.atoms.items() if k[0] is sympy.exp})

    def holds(self, condition: Any) -> bool:
        if condition in self.facts.given or condition in (sympy.true, sympy.false):
            return condition != sympy.false
        if isinstance(condition, sympy.And | sympy.Or):
            join = all if isinstance(condition, sympy.And) else any
            return join(map(self.holds, condition.args))
        if not condition.is_Relational:
            raise NotProved(f"there is no rule for the condition {condition}")
        if condition.rel_op in ("==", "!="):
            return self.vanishes(condition.lhs - condition.rhs) == (condition.rel_op == "==")
        gap = self.normal(condition.gts - condition.lts)
        return self.facts.at_least_zero(gap, condition.rel_op in "<>")

    def is_zero(self, x: Any) -> bool:
        """Whether a result of `normal` is 0, given that (−1)^2n = 1 and e^a·e^b = e^(a+b)."""
        for _ in range(2):  # squares of roots can bring new denominators
            x = _multiplied(x if x.is_Number else sympy.together(x).as_numer_denom()[0])
        signs = {v for key, v in self.atoms.items() if key[0] == -1}
        exponents = {v: key[1] for key, v in self.atoms.items() if key[0] is sympy.exp}
        classes: dict[Any, Any] = {}
        for product in Add.make_args(x):
            rest, exponent = S.One, S.Zero
            for base, n in (y.as_base_exp() for y in Mul.make_args(product)):
                if base in exponents and n.is_Integer:
                    exponent += exponents[base] * n
                else:
                    rest *= base ** (n % 2 if base in signs else n)
            same = (known for known in classes if sympy.exp(_canonical(known - exponent)) == 1)
            key = exponent if exponent in classes else next(same, exponent)
            classes[key] = classes.get(key, 0) + rest
        return all(rest == 0 for rest in classes.values())
