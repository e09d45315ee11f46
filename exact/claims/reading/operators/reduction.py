"""From an expression with operators in it to its kernel, or to its value if it is a number."""

from __future__ import annotations

from functools import reduce
from typing import Any

import sympy
from sympy import I, S, conjugate, exp

from exact import limits
from exact.claims.reading import held, nodes
from exact.claims.reading.operators import exponentials, kernels
from exact.claims.reading.operators.exponentials import Symbol
from exact.claims.reading.operators.kernels import Binder, Term
from exact.claims.reading.operators.scalars import F, Knowledge, vanishes
from exact.claims.reading.printing import printed
from exact.errors import Undecided
from exact.states.bargmann import gaussian

NUMBER, KET, BRA, OPERATOR = "number", "ket", "bra", "operator"
_SHAPES = {nodes.FockKet: KET, nodes.CoherentKet: KET, nodes.FockBra: BRA, nodes.CoherentBra: BRA}
_PRODUCTS = {
    (OPERATOR, OPERATOR): OPERATOR,
    (OPERATOR, KET): KET,
    (BRA, OPERATOR): BRA,
    (BRA, KET): NUMBER,
    (KET, BRA): OPERATOR,
}
_BINDERS = (sympy.Sum, sympy.Integral, sympy.Derivative)
# f(X) = x·e^{kX} + y·e^{−kX}, as (k, x, y)
_WAVES = {
    sympy.cosh: (S.One, S.Half, S.Half),
    sympy.sinh: (S.One, S.Half, -S.Half),
    sympy.cos: (I, S.Half, S.Half),
    sympy.sin: (I, -I / 2, I / 2),
}


def shape(e: Any) -> str:
    if not e.has(nodes.Quantum) or isinstance(e, nodes.Trace):
        return NUMBER
    if isinstance(e, nodes.Quantum):
        return _SHAPES.get(type(e), OPERATOR)
    if isinstance(e, _BINDERS):
        return shape(e.args[0])
    if e.is_Mul:
        found = [shape(x) for x in _runs(e) if shape(x) != NUMBER]
        return reduce(_shape_of_product, found) if found else NUMBER
    if e.is_Add:
        return common_shape(*e.args)
    found = list(map(shape, e.args))
    if isinstance(e, nodes.Dagger):
        return {KET: BRA, BRA: KET}.get(found[0], found[0])
    if KET in found or BRA in found:
        raise Undecided(f"{printed(e)} has no meaning for a bra or a ket")
    return OPERATOR if OPERATOR in found else NUMBER


def common_shape(*sides: Any) -> str:
    """Beside an operator, a number is that multiple of the identity."""
    found = {shape(x) for x in sides if x != 0} or {NUMBER}
    if len(found) > 1 and found != {NUMBER, OPERATOR}:
        raise Undecided(f"it adds or compares different things: {' and '.join(sorted(found))}")
    return max(found)


def _shape_of_product(left: str, right: str) -> str:
    if (left, right) not in _PRODUCTS:
        raise Undecided(f"in one mode, {left} times {right} has no meaning")
    return _PRODUCTS[left, right]


class _Bracket(sympy.Expr):  # type: ignore[misc]
    """The factors from a bra to its ket."""


def _runs(e: Any) -> list[Any]:
    """The factors of a product, with each run from a bra to a ket made one factor."""
    found: list[Any] = []
    bras: list[int] = []
    for x in e.args:
        kind = shape(x)
        bras += [len(found)] * (kind == BRA)
        found.append(x)
        if kind == KET and bras:
            start = bras.pop()
            found[start:] = [nodes.Trace(_Bracket(*found[start:]))]
    return found


class Reduction(Knowledge):
    def number(self, e: Any) -> Any:
        """The value of an expression whose shape is that of a number."""
        if not e.has(nodes.Node):
            return e
        if isinstance(e, nodes.Trace):
            return self._trace(e.args[0])
        if isinstance(e, nodes.Dagger):
            return held.applied(conjugate, self.number(e.args[0]))
        if isinstance(e, nodes.Commutator | nodes.AntiCommutator):
            return self.number(_written_out(e))
        if isinstance(e, nodes.Node):
            raise Undecided(f"{printed(e)} needs a matrix")
        if isinstance(e, _BINDERS):
            return held.total(*(wrap(x) for x, wrap in self._under(e, self.number)))
        if e.is_Mul:
            return held.product(*map(self.number, _runs(e)))
        if isinstance(e, sympy.Product | sympy.Subs | sympy.Limit | sympy.Piecewise):
            raise kernels.unknown(e)
        return held.rebuilt(e, list(map(self.number, e.args)))

    def _trace(self, e: Any) -> Any:
        if isinstance(e, _Bracket):
            return kernels.element(self._product(e.args), S.Zero, S.Zero, self)
        if shape(e) != OPERATOR:
            raise Undecided(f"{printed(e)} is no operator, so it has no trace")
        n = sympy.Dummy("n", integer=True, nonnegative=True)
        with self.within(n, S.Zero, S.Infinity):
            return sympy.Sum(kernels.element(self.kernel(e), n, n, self), (n, 0, S.Infinity))

    def scalar(self, e: Any) -> Any:
        found = self.plain(self.number(e))
        if found.has(S.NaN, S.ComplexInfinity):
            raise Undecided(f"{printed(e)} has no value")
        return found

    def kernel(self, e: Any) -> list[Term]:
        if shape(e) == NUMBER:
            return kernels.polynomial({(0, 0): self.scalar(e)})
        if e.is_Add:
            return kernels.collected([X for x in e.args for X in self.kernel(x)])
        if e.is_Mul:
            return self._product(_runs(e))
        if type(e) in kernels.LADDERS:
            return kernels.polynomial(kernels.LADDERS[type(e)])
        if type(e) in _SHAPES:
            label = self.scalar(e.args[0])
            is_fock = isinstance(e, nodes.FockKet | nodes.FockBra)
            ket = kernels.fock(label, self) if is_fock else kernels.coherent(label)
            return [ket if shape(e) == KET else kernels.adjoint(ket)]
        if isinstance(e, nodes.Dagger):
            return list(map(kernels.adjoint, self.kernel(e.args[0])))
        if isinstance(e, nodes.Commutator | nodes.AntiCommutator):
            return self.kernel(_written_out(e))
        if isinstance(e, nodes.Normal):
            return self._normal(e.args[0])
        if isinstance(e, _BINDERS):
            return self._bound(e)
        if (H := self._generator(e)) is not None:
            return [kernels.exponential(H, self)]
        if type(e) in _WAVES:
            k, x, y = _WAVES[type(e)]
            waves = (held.applied(exp, held.product(z, e.args[0])) for z in (k, -k))
            return self.kernel(held.total(*map(held.product, (x, y), waves)))
        found = self._power(e) if e.is_Pow else None
        return self._function_of_number(e) if found is None else found

    def _product(self, factors: Any) -> list[Term]:
        """A factor 0 comes first, so that n·a†^{n−1} is 0 at n = 0."""
        scale = sympy.Mul(*(self.scalar(x) for x in factors if shape(x) == NUMBER))
        if scale == 0:
            return []
        rest = [self.kernel(x) for x in reversed(factors) if shape(x) != NUMBER]
        found = reduce(lambda right, left: kernels.product(left, right, self), rest)
        if any(not X.tame and not all(y.finite for y in X.binders) for X in found if rest[1:]):
            raise Undecided("a series or an integral of operators has an unbounded exponential")
        return [X.scaled(scale) for X in found]

    def _polynomial(self, e: Any, degree: float = float("inf")) -> Symbol | None:
        H = kernels.normal_symbol(self.kernel(e))
        return None if H is None or any(sum(k) > degree for k in H) else H

    def _generator(self, e: Any) -> Symbol | None:
        """The quadratic H for which e is exp(H)."""
        if isinstance(e, nodes.Displace | nodes.Squeeze):
            if shape(e.args[0]) != NUMBER:
                raise kernels.unknown(e)
            z = self.scalar(e.args[0])
            if isinstance(e, nodes.Displace):
                return {(1, 0): z, (0, 1): -conjugate(z)}
            return {(0, 2): conjugate(z) / 2, (2, 0): -z / 2}
        return self._polynomial(e.args[0], 2) if isinstance(e, exp) else None

    def _power(self, e: Any) -> list[Term] | None:
        if shape(e.exp) != NUMBER:
            return self._number_to_an_operator(e) if shape(e.base) == NUMBER else None
        n = self.scalar(e.exp)
        H = self._generator(e.base)
        if H is not None and n.is_integer and (n == -1 or exponentials.is_unitary(H)):
            return [kernels.exponential({k: n * x for k, x in H.items()}, self)]
        H = self._polynomial(e.base)
        is_one_ladder = H is not None and len(H) == 1 and min(k := next(iter(H))) == 0 < max(k)
        if n.is_Integer and n >= 0:
            limits.check("index", int(n), "the power of an operator")
            if H and is_one_ladder:
                return kernels.polynomial({(k[0] * int(n), k[1] * int(n)): H[k] ** n})
            base, found = self.kernel(e.base), kernels.polynomial({(0, 0): S.One})
            for i in range(n):  # a sum in it needs a new variable each time
                base = base if all(X.is_plain for X in base) or not i else self.kernel(e.base)
                found = kernels.product(base, found, self)
            return found
        if H is None or all(j == k for j, k in H):
            return None
        self.need_a_count(n, f"the power {printed(e)}")
        if is_one_ladder:
            ladder = {(min(k[0], 1), min(k[1], 1)): S.One}
            return [kernels.linear_power(ladder, n * max(k)).scaled(H[k] ** n)]
        return [kernels.linear_power(H, n)] if all(sum(k) < 2 for k in H) else None

    def _number_to_an_operator(self, e: Any) -> list[Term] | None:
        """λ^{κ·N + h} = λ^h·(λ^κ)^N, which holds at λ = 0 too. Else it is exp(H·log λ)."""
        lam, H = self.scalar(e.base), self._polynomial(e.exp, 2)
        if H is None:
            return None
        if not set(H) <= {(1, 1), (0, 0)}:
            return [kernels.exponential({k: x * sympy.log(lam) for k, x in H.items()}, self)]
        kappa, h = H.get((1, 1), S.Zero), H.get((0, 0), S.Zero)
        if not (kappa.is_positive and h.is_nonnegative) and self.is_zero(lam, printed(e)):
            raise Undecided(f"{printed(e)} has no value")
        form = gaussian(F, [[0, lam**kappa], [lam**kappa, 0]], c=lam**h)
        return [Term(form, tame=self.shows(sympy.Abs(lam**kappa), S.One, strict=False))]

    def _function_of_number(self, e: Any) -> list[Term]:
        """f(N) = Σ f(j)·|j⟩⟨j|."""
        j = sympy.Dummy("j", integer=True, nonnegative=True)

        def at_j(x: Any, is_whole: bool = False) -> Any:
            if shape(x) == NUMBER:
                return self.number(x)
            is_polynomial = not x.atoms(sympy.Function) - x.atoms(nodes.Node) and not is_whole
            H = self._polynomial(x) if is_polynomial else None
            if H is not None and all(m == n for m, n in H):
                value = sum((c * sympy.ff(j, n) for (_, n), c in H.items()), S.Zero)
                return self.unmasked(sympy.expand(sympy.expand_func(value)))
            if isinstance(x, (nodes.Node, *_BINDERS, conjugate, sympy.re, sympy.im)):
                raise kernels.unknown(e)
            return held.rebuilt(x, list(map(at_j, x.args)))

        with self.within(j, S.Zero, S.Infinity):
            ket, weight = kernels.fock(j, self), self.scalar(at_j(e, is_whole=True))
        binder = Binder(lambda x: sympy.Sum(x, (j, 0, S.Infinity)), finite=False)
        projector = kernels.times(ket, kernels.adjoint(ket), self)
        return [projector.scaled(weight)._replace(binders=(binder,))]

    def _normal(self, e: Any) -> list[Term]:
        """:f(a†, a): has the kernel f(u, w)·e^{uw}, so kernels multiply as functions in it."""
        if shape(e) == NUMBER or type(e) in kernels.LADDERS or e == nodes.Dagger(nodes.A):
            return self.kernel(e)
        if e.is_Add:
            return kernels.collected([X for x in e.args for X in self._normal(x)])
        if e.is_Mul or (e.is_Pow and (n := self.scalar(e.exp)).is_Integer and n >= 0):
            if e.is_Pow:
                limits.check("index", int(n), "the power of an operator")
            found = kernels.polynomial({(0, 0): S.One})
            for x in e.args if e.is_Mul else [e.base] * int(n):
                found = [_commuted(X, Y, e) for X in found for Y in self._normal(x)]
            return kernels.collected(found)
        inner = self._normal(e.args[0]) if e.is_Pow or isinstance(e, exp) else None
        H = None if inner is None else kernels.normal_symbol(inner)
        if H is not None and e.is_Pow and all(sum(k) < 2 for k in H):
            self.need_a_count(n, f"the power {printed(e)}")
            return [kernels.linear_power(H, n, normal=True)]
        if H is not None and e.is_Pow and len(H) == 1:
            [((j, k), c)] = H.items()
            self.need_a_count(n, f"the power {printed(e)}")
            up, down = (
                kernels.linear_power({x: S.One}, n * y) for x, y in [((1, 0), j), ((0, 1), k)]
            )
            return [kernels.times(up, down, self).scaled(c**n)]
        if H is None or e.is_Pow or any(sum(k) > 2 for k in H):
            raise kernels.unknown(nodes.Normal(e))
        A, B, C, f, g, h = exponentials.coefficients(H)
        tame = A == B == 0 and self.shows(sympy.Abs(1 + C), S.One, strict=False)
        return [Term(gaussian(F, [[A, 1 + C], [1 + C, B]], [f, g], exp(h)), tame=tame)]

    def _under(self, e: Any, reduce_body: Any) -> list[tuple[Any, Any]]:
        """The reduced body of a sum, an integral or a derivative, and what then wraps it.

        A sum between numbers is written out, and each of its terms wraps itself.
        """
        body, (*inner, (x, *ends)) = e.args[0], e.args[1:]
        body = e.func(body, *inner) if inner else body
        if isinstance(e, sympy.Derivative):
            t = sympy.Dummy(x.name, **x.assumptions0)
            self.bound.add(t)
            found = reduce_body(held.replaced(body, {x: t}))
            return [(found, lambda f: sympy.Derivative(held.replaced(f, {t: x}), (x, *ends)))]
        if len(ends) != 2:
            raise Undecided("an integral in it has no limits")
        start, end = map(self.plain, ends)
        is_sum = isinstance(e, sympy.Sum)
        if not _fits(x, is_sum, [start] if is_sum else [start, end]):
            raise Undecided(f"the range of {x} breaks its assumptions, which SymPy may have used")
        if is_sum and start.is_Integer and end.is_Integer and end - start > -2:
            limits.check("terms", 100 * int(end - start), "the work for a sum of operators")
            steps = (held.replaced(body, {x: S(i)}) for i in range(start, end + 1))
            return [(reduce_body(step), _itself) for step in steps]
        kind = {"integer" if is_sum else "real": True, "nonnegative": x.is_nonnegative}
        t = sympy.Dummy(x.name, **kind)
        with self.within(t, *((start, end) if is_sum else (-S.Infinity, S.Infinity))):
            found = reduce_body(held.replaced(body, {x: t}))
        return [(found, lambda f: e.func(f, (t, *ends)))]

    def _bound(self, e: Any) -> list[Term]:
        finite = isinstance(e, sympy.Sum) and not any(x.has(*_ENDLESS) for x in e.limits[-1])
        return [
            X if wrap is _itself else X._replace(binders=(*X.binders, Binder(wrap, finite)))
            for terms, wrap in self._under(e, self.kernel)
            for X in terms
        ]


_ENDLESS = (S.Infinity, S.NegativeInfinity)


def _itself(x: Any) -> Any:
    return x


def _fits(x: Any, is_sum: bool, ends: list[Any]) -> bool:
    is_whole = x.is_integer and not is_sum
    is_narrow = is_whole or x.is_nonpositive or x.is_even or x.is_odd or x.is_imaginary
    sign = "is_extended_positive" if x.is_positive and is_sum else "is_extended_nonnegative"
    return not is_narrow and (not x.is_nonnegative or all(getattr(y, sign) for y in ends))


def _written_out(e: Any) -> Any:
    x, y = e.args
    sign = S.NegativeOne if isinstance(e, nodes.Commutator) else S.One
    return held.total(held.product(x, y), held.product(sign, y, x))


def _commuted(X: Term, Y: Term, e: Any) -> Term:
    """:X·Y:, whose kernel is X(u,w)·Y(u,w)·e^{−uw}."""
    if X.orders and Y.orders:
        raise kernels.unknown(nodes.Normal(e))
    X, Y = (Y, X) if Y.orders else (X, Y)
    other = Y.form.times(gaussian(F, [[0, -1], [-1, 0]]))
    size = len(X.orders)
    form = X.form.times(other.outer(F, gaussian(F, [[0] * size] * size)))
    is_polynomial = [
        all(vanishes(x - y) for x, y in zip(*_quadratic(Z), strict=True)) for Z in (X, Y)
    ]
    return Term(form, X.orders, tame=X.tame and Y.tame and any(is_polynomial))


def _quadratic(X: Term) -> tuple[list[Any], list[int]]:
    return [X.form.A[0][0], X.form.A[0][1], X.form.A[1][1]], [0, 1, 0]
