"""The proof checker, part 3 of 3: sums, integrals, lemmas and induction.

A proof names multiples of known equations. They are subtracted from left − right, and what remains
must cancel term by term, for every value of every index. A sum runs over all integers, with its
limits as conditions, so boundary terms are cases like any other, and reversed limits give 0.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import sympy
from sympy import Integral, KroneckerDelta, S, Sum, oo

from exact.claims.algebra import Algebra
from exact.claims.axioms import TELESCOPING, Axiom, F
from exact.claims.facts import Facts, NotProved, Split, is_whole
from exact.claims.notation import Named, unfolds

MOST_CASES = 2_000


class Term(NamedTuple):
    """Π factors, over the `bound` variables (innermost first), wherever all `limits` are ≥ 0."""

    factors: tuple[Any, ...]
    limits: tuple[Any, ...] = ()
    bound: tuple[tuple[Any, Any], ...] = ()  # (variable, "finite" | "series" | an interval)

    def times(self, other: Term) -> Term:
        # One side must be a finite sum, as the product of two series would need a theorem.
        if dict(self.bound).keys() & dict(other.bound) or (self.infinite() and other.infinite()):
            raise NotProved("a product of sums needs distinct indices, and one of them finite")
        return Term(*(a + b for a, b in zip(self, other, strict=True)))

    def infinite(self) -> tuple[tuple[Any, Any], ...]:
        return tuple(pair for pair in self.bound if pair[1] != "finite")

    def at(self, values: dict[Any, Any]) -> Term:
        factors, limits = (tuple(x.xreplace(values) for x in part) for part in self[:2])
        return Term(factors, limits, self.bound)

    def over(self, x: Any, low: Any, high: Any, name: str, integral: bool = False) -> Term:
        """Summed or integrated over x. Variables of the same name are paired in the end."""
        if integral and (low.free_symbols or high.free_symbols or not low < high):
            raise NotProved("an integral needs fixed limits, in order")
        if not integral and not (low.is_integer and (high == oo or high.is_integer)):
            raise NotProved("a sum needs whole limits")
        kind = {"positive" if low >= 0 else "real": True} if integral else {"integer": True}
        y = sympy.Symbol(name + "′", **kind)
        if any(y.name == other.name for other, _ in self.bound):
            raise NotProved(f"two nested sums have the index {name}")
        inner = self.at({x: y}).times(Term(_assumptions(x, y)))
        if integral:
            return inner._replace(bound=(*self.bound, (y, (low, high))))
        limits = (y - low,) if high == oo else (y - low, high - y)
        factors = inner.factors + ((KroneckerDelta(y, low),) if low == high else ())
        pair = (y, "series" if high == oo else "finite")
        return Term(factors, limits + inner.limits, (*self.bound, pair))

    def sifted(self) -> list[Term]:
        """Σ_k f(k)·δ(k, a) = f(a). The sum is kept with the weight 0, to be searched for poles."""
        for delta in (x for x in self.factors if isinstance(x, KroneckerDelta)):
            gap = sympy.expand(delta.args[0] - delta.args[1])
            for x, kind in [pair for pair in self.bound if gap.has(pair[0])][:1]:
                value = sympy.expand(x - gap / gap.coeff(x))
                solved = gap.coeff(x).is_Rational and is_whole(value) and not value.has(x)
                if solved and kind in ("finite", "series"):
                    rest = tuple(pair for pair in self.bound if pair[0] != x)
                    collapsed = self.at({x: value})._replace(bound=rest)
                    return [self.times(Term((S.Zero,))), *collapsed.sifted()]
        return [self]


def _need(condition: Any) -> Any:
    """A factor that is 1 where the condition holds, and stops the proof elsewhere."""
    if condition == sympy.false:
        raise NotProved("a condition of a lemma is false")
    return sympy.Piecewise((1, condition))


def _assumptions(symbol: Any, value: Any) -> tuple[Any, ...]:
    """The conditions under which `value` may stand for `symbol`."""
    keys = "integer", "real", "nonnegative", "positive"
    kinds = {key: True for key in keys if symbol.assumptions0.get(key)}
    real = all(x.is_real for x in value.free_symbols) and not value.has(sympy.I)
    if (
        sympy.Symbol("x", **kinds).assumptions0 != symbol.assumptions0
        or (symbol.is_integer and not is_whole(sympy.expand(value)))
        or (symbol.is_real and not (real and value.is_rational_function()))
    ):
        raise NotProved(f"{value} is not known to have the assumptions of {symbol}")
    sign = value > 0 if symbol.is_positive else value >= 0 if symbol.is_nonnegative else sympy.true
    return (_need(sign),)


def terms(e: Any, at: dict[Any, Any], weight: Any = S.One) -> list[Term]:
    """weight·e at the values `at`, multiplied out as far as sums, integrals and deltas go."""
    if weight != 1:
        return [a.times(b) for a in terms(e, at) for b in terms(weight, {})]
    if e.func in at or unfolds(e):
        f = at.get(e.func)
        names, body = (e.parameters, e.body) if f is None else (f.variables, f.expr)
        return terms(body, {x: y.xreplace(at) for x, y in zip(names, e.args, strict=True)})
    if isinstance(e, Sum | Integral):
        *inner, (x, low, high) = e.limits
        body = sympy.Expr.__new__(e.func, e.function, *inner) if inner else e.function
        name, y = getattr(at.get(x), "name", x.name), sympy.Dummy(**x.assumptions0)
        ends = low.xreplace(at), high.xreplace(at)
        return [t.over(y, *ends, name, e.func is Integral) for t in terms(body, at | {x: y})]
    if e.is_Add and e.has(Sum, Integral, KroneckerDelta, Named, F):
        return [t for x in e.args for t in terms(x, at)]
    if e.is_Mul:
        found = [Term(())]
        for x in e.args:
            found = [a.times(b) for a in found for b in terms(x, at)]
        return found
    if e.has(Sum, Integral):
        raise NotProved("a sum or an integral stands inside another function")
    return [Term((S(e.xreplace(at)),))]


@dataclass(frozen=True)
class Use:
    """Subtract `times`·(left − right) of an axiom or a proved claim, at the values `at`.

    `over` lists sums (k, first, last), innermost first, to be taken of it; `under` an integral.
    """

    lemma: Any
    at: dict[Any, Any] = field(default_factory=dict)
    times: Any = 1
    over: Any = ()
    under: Any = None

    def terms(self) -> list[Term]:
        lemma, named = self.lemma, {str(x): S(value) for x, value in self.at.items()}
        parts = (lemma.left, lemma.right, *lemma.given)
        functions = {F} if isinstance(lemma, Axiom) else set()
        everything = functions.union(*(x.atoms(sympy.Symbol) for x in parts))
        at = {x: named[str(x)] for x in everything if str(x) in named}
        free = at.keys() & set().union(*(x.free_symbols for x in parts))
        needs = [_need(c.xreplace(at)) for c in lemma.given]
        needs += [factor for x in free for factor in _assumptions(x, at[x])]
        found = terms(lemma.right, at, S(self.times)) + terms(lemma.left, at, -S(self.times))
        found = [t.times(Term(tuple(needs))) for t in found]
        for i, (x, low, high) in enumerate([*([self.under] if self.under else []), *self.over]):
            found = [t.over(x, S(low), S(high), x.name, bool(self.under) and not i) for t in found]
        return found


def Telescope(G: Any, limits: tuple[Any, Any, Any], **options: Any) -> Use:
    """Subtract Σ_k (G(k+1) − G(k)) and add its two boundary terms. G is the certificate."""
    k, first, last = limits
    at = {"F": sympy.Lambda(k, G), "j": k, "first": first, "last": last}
    return Use(TELESCOPING, at, **options)


@dataclass(frozen=True)
class Shift:
    """In the left side, put old = new + by, as the index of its sum."""

    old: Any
    new: Any
    by: Any

    def apply(self, term: Term) -> Term:
        old, new = (sympy.Symbol(x.name + "′", integer=True) for x in (self.old, self.new))
        if old not in dict(term.bound) or not is_whole(S(self.by)):
            return term
        if new != old and new in dict(term.bound):
            raise NotProved(f"the index {self.new} is taken")
        bound = tuple((new if x == old else x, kind) for x, kind in term.bound)
        return term.at({old: new + self.by})._replace(bound=bound)


@dataclass(frozen=True, init=False)
class Proof:
    """Exact algebra, after these steps."""

    steps: tuple[Any, ...]

    def __init__(self, *steps: Use | Shift) -> None:
        object.__setattr__(self, "steps", steps)

    def closes(self, left: list[Term], right: list[Term], given: tuple[Any, ...]) -> bool:
        """Show that the terms add up to 0, and say whether there were series or integrals."""
        for step in self.steps:
            if isinstance(step, Shift):
                left = [step.apply(term) for term in left]
            else:
                right = right + step.terms()
        groups: dict[Any, list[Term]] = {}
        parts = [part for term in left + right for part in term.sifted()]
        series = {x for term in parts for x, kind in term.bound if kind == "series"}
        for term in parts:  # a finite sum can stand beside a series, as one that ends
            bound = [(x, "series" if x in series and k == "finite" else k) for x, k in term.bound]
            key = frozenset(bound), term._replace(bound=tuple(bound)).infinite()
            groups.setdefault(key, []).append(term)
        for group in groups.values():
            _cancel(group, Facts.of(given))
        return any(term.infinite() for term in parts if S.Zero not in term.factors)

    def check(self, left: Any, right: Any, given: tuple[Any, ...]) -> bool:
        return self.closes(terms(left, {}), terms(right, {}, S(-1)), given)


@dataclass(frozen=True)
class Induction:
    """With D(n) = left − right: `base` shows D(0) = 0, and `step` D(n+1) = ratio·D(n)."""

    n: Any
    ratio: Any
    step: Proof
    base: Proof = Proof()

    @property
    def steps(self) -> tuple[Any, ...]:
        return self.base.steps + self.step.steps

    def check(self, left: Any, right: Any, given: tuple[Any, ...]) -> bool:
        n, natural = self.n, sympy.Symbol("n", integer=True, nonnegative=True)
        if n.assumptions0 != natural.assumptions0 or S(given).has(n):
            raise NotProved(f"{n} must range over all of 0, 1, 2, …")

        def difference(value: Any, weight: Any) -> list[Term]:
            return terms(left, {n: value}, weight) + terms(right, {n: value}, -weight)

        later = self.step.closes(difference(n + 1, S.One), difference(n, -S(self.ratio)), given)
        return self.base.closes(difference(S.Zero, S.One), [], given) or later


def _cancel(group: list[Term], facts: Facts) -> None:
    cases = [facts]
    for _ in range(MOST_CASES):
        if not cases:
            return
        case = cases.pop()
        algebra = Algebra(case)
        try:
            inside = [
                t for t in group if all(case.at_least_zero(algebra.normal(x)) for x in t.limits)
            ]
            total = sum(sympy.Mul(*map(algebra.normal, t.factors)) for t in inside)
        except Split as split:
            cases += case.cases(split.args[0])
            continue
        if not algebra.is_zero(S(total)):
            if not (finer := algebra.unsettled or case.equalities()):
                raise NotProved("its terms do not cancel")
            cases += case.cases(finer[0])
    raise NotProved("it has too many cases")


def prove(claim: Any) -> tuple[dict[str, None], bool]:
    """Check a claim's proof and its lemmas'. Gives what they use, and whether any is infinite."""
    if isinstance(claim, Axiom):
        return {claim.id: None}, False
    if getattr(claim, "by", None) is None or claim.relation != "=" or claim.erratum:
        raise NotProved(f"the lemma {claim.id} has no proof")
    if claim not in _proved:
        uses: dict[str, None] = {}
        infinite = claim.by.check(claim.left, claim.right, claim.given)
        for lemma in (step.lemma for step in claim.by.steps if isinstance(step, Use)):
            inherited, also = prove(lemma)
            uses, infinite = uses | inherited, infinite or also
        _proved[claim] = uses, infinite
    return _proved[claim]


_proved: WeakKeyDictionary[Any, tuple[dict[str, None], bool]] = WeakKeyDictionary()
