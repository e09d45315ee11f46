"""The exact value of a SymPy expression at a point.

SymPy only holds the tree. None of its `doit`, `subs`, `summation` or `evalf` is called, because
they continue divergent series, lose special cases, and turn 1/(1/0) into 0.
"""

# mypy: warn-return-any=False
from __future__ import annotations

from functools import cache, lru_cache, reduce
from itertools import count
from math import prod
from operator import mul
from typing import Any

import sympy
from flint import arb, ctx
from gmpy2 import mpq
from sympy.core.function import AppliedUndef

from exact import limits
from exact.claims.evaluation import functions as F
from exact.claims.evaluation import special
from exact.claims.evaluation.calculus import derivative, substitute
from exact.claims.evaluation.enclosures import finite
from exact.claims.evaluation.forms import (
    ONE,
    PI,
    ZERO,
    Computed,
    Form,
    I,
    Undefined,
    Variable,
    total,
)
from exact.claims.evaluation.integrals import End, integral
from exact.claims.evaluation.laguerre_sums import laguerre_sum
from exact.claims.evaluation.series import series
from exact.claims.notation import Named, Sample
from exact.errors import Undecided

Point = dict[Any, Any]  # symbols to forms, and arbitrary functions to samples

_CONSTANTS = {
    sympy.pi: PI,
    sympy.I: I,
    sympy.E: F.exp(ONE),
    sympy.GoldenRatio: (F.sqrt(Form(5)) + 1) * F.HALF,
    sympy.EulerGamma: Form(Computed(arb.const_euler)),
    sympy.Catalan: Form(Computed(arb.const_catalan)),
}
_ORDERS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


def evaluate(e: Any, point: Point) -> Form:
    if e.is_Symbol:
        if e not in point:
            raise Undecided(f"{e} has no value")
        return point[e]
    if e.is_Rational:
        return _rational(e.p, e.q)
    if rule := _STRUCTURES.get(type(e)):
        return rule(e, point)
    if isinstance(e, (Named, AppliedUndef)):
        return _named(e, point)
    name = type(e).__name__
    if e in _CONSTANTS:
        return _CONSTANTS[e]
    if e in (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise Undefined(f"SymPy reduced a part of it to {e}")
    # A user's own subclass may share a name with one of SymPy's functions.
    if name not in special.FUNCTIONS or type(e) is not getattr(sympy, name):
        raise Undecided(f"there is no rigorous rule for {name}")
    return special.FUNCTIONS[name](*(evaluate(x, point) for x in e.args))


@lru_cache(maxsize=1 << 10)
def _rational(p: int, q: int) -> Form:
    return Form(mpq(p, q))


def holds(condition: Any, point: Point) -> bool:
    if condition in (sympy.true, sympy.false):
        return bool(condition)
    if isinstance(condition, sympy.And | sympy.Or):
        join = all if isinstance(condition, sympy.And) else any
        return join(holds(part, point) for part in condition.args)
    if isinstance(condition, sympy.Not):
        return not holds(condition.args[0], point)
    if isinstance(condition, sympy.ITE):
        return holds(condition.args[1 if holds(condition.args[0], point) else 2], point)
    if not condition.is_Relational:
        raise Undecided(f"there is no rigorous rule for the condition {condition}")
    a, b = (evaluate(side, point) for side in condition.args)
    if condition.rel_op in _ORDERS:
        return F.sign(a - b) in _ORDERS[condition.rel_op]
    return special.differ(a, b) == (condition.rel_op == "!=")


def _product(e: Any, point: Point) -> Form:
    # The zero elements of a finite matrix end a series, whatever multiplies them.
    factors = [evaluate(x, point) for x in e.args if getattr(x, "sparse", False)]
    if not all(factors):
        return ZERO
    factors += [evaluate(x, point) for x in e.args if not getattr(x, "sparse", False)]
    return reduce(mul, sorted(factors, key=lambda factor: len(factor.terms)))


def _power(e: Any, point: Point) -> Form:
    base, exponent = e.base, evaluate(e.exp, point)
    if type(base) in (sympy.factorial, sympy.gamma) and (exponent.rational or 0) < 0:
        argument = evaluate(base.args[0], point) + int(isinstance(base, sympy.factorial))
        return F.raised(special.reciprocal_gamma(argument), -exponent)
    if isinstance(base, sympy.Abs):
        inner = evaluate(base.args[0], point)
        if inner.variables or not F.is_real(inner):
            return F.raised(F.norm(inner), exponent * F.HALF)
    return F.raised(evaluate(base, point), exponent)


def _piecewise(e: Any, point: Point) -> Form:
    for value, condition in e.args:
        if holds(condition, point):
            return evaluate(value, point)
    raise Undefined("none of its cases applies")


def _named(e: Any, point: Point) -> Form:
    args = tuple(evaluate(x, point) for x in e.args)
    samples = tuple(item for item in point.items() if isinstance(item[1], Sample))
    # Making a form in an index can raise that index's start, so it is never taken from a cache.
    call = _call.__wrapped__ if any(v.kind == "index" for x in args for v in x.variables) else _call
    return call(e.func, args, samples)


@lru_cache(maxsize=1 << 14)
def _call(function: Any, args: tuple[Form, ...], samples: tuple[tuple[Any, Sample], ...]) -> Form:
    chosen: Point = dict(samples)
    if getattr(function, "enclose", None):
        given = [_to_sympy(x) for x in args]
        value = Computed(lambda: function.enclose(ctx.prec * 3 // 10, chosen, *given))
        return finite(Form(value), str(function))
    definition = chosen.get(function, function)
    if getattr(definition, "body", None) is None:
        raise Undecided(f"the function {function} has no definition")
    return evaluate(definition.body, chosen | dict(zip(definition.parameters, args, strict=True)))


def _to_sympy(form: Form) -> Any:
    def factor(atom: Any, power: Any) -> Any:
        if atom.name not in ("pi", "base", "exp"):
            raise Undecided("a library quantity in it needs plain numbers as arguments")
        base = sympy.pi if atom.name == "pi" else _to_sympy(atom.args[0])
        return (sympy.exp(base) if atom.name == "exp" else base) ** sympy.Rational(str(power))

    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(str(q)), *(factor(*pair) for pair in monomial))
            for monomial, q in form.terms.items()
        )
    )


def _end(limit: Any, point: Point) -> End:
    return 1 if limit == sympy.oo else -1 if limit == -sympy.oo else evaluate(limit, point)


def _peeled(e: Any, point: Point) -> tuple[Any, Any, End, End]:
    """(body, variable, lower end, upper end) of the outermost of nested sums or integrals."""
    *inner, outer = e.limits
    if len(outer) != 3:
        raise Undecided("an integral in it has no limits")
    x, start, end = outer[0], _end(outer[1], point), _end(outer[2], point)
    for y in start, end:
        value = Form(y) if isinstance(y, int) else y
        if not value.variables and (x.is_nonnegative or x.is_nonpositive) and F.is_real(value):
            wrong = F.sign(value) == (-1 if x.is_nonnegative else 1)
            if wrong and (y is start or isinstance(e, sympy.Integral)):
                raise Undecided(f"{x} runs outside the sign that its symbol assumes")
    return _rebuilt(e.func, e.function, *inner) if inner else e.function, x, start, end


@lru_cache(maxsize=1 << 10)
def _rebuilt(operator: Any, *args: Any) -> Any:
    return sympy.Expr.__new__(operator, *args)


def _range(k: Any, start: End, end: End) -> range:
    first, last = (y.integer if isinstance(y, Form) else None for y in (start, end))
    if first is None or last is None:
        varies = any(isinstance(y, Form) and y.variables for y in (start, end))
        what = "move with an outer series or integral" if varies else "are not whole numbers"
        raise Undecided(f"the limits of the sum over {k.name} {what}")
    limits.check("terms", abs(last - first), "the length of a sum")
    if first <= 0 <= last and k.is_zero is False:
        raise Undecided(f"{k} runs through 0, which its symbol excludes")
    return range(first, last + 1)


def _sum(e: Any, point: Point) -> Form:
    body, k, start, end = _peeled(e, point)
    if isinstance(start, int) or isinstance(end, int):
        if start == 1 or end == -1:
            raise Undecided("a series in it has reversed limits")
        if isinstance(start, int):
            middle = end if isinstance(end, Form) else ZERO
            above = _series(body, k, ONE, 1, point) if isinstance(end, int) else ZERO
            return _series(body, k, middle, -1, point) + above
        return _series(body, k, start, 1, point)
    if end.variables and not start:
        known = laguerre_sum(body, k, end, lambda part, at: evaluate(part, point | {k: at}))
        if known is not None:
            return known
    indices = _range(k, start, end)
    try:
        backwards = range(indices.stop, indices.start)
        ambiguous = total(evaluate(body, point | {k: Form(j)}) for j in backwards)
    except Undefined:
        ambiguous = ZERO
    if ambiguous:
        raise Undecided(
            f"a sum runs from {indices.start} down to {indices.stop - 1}, which a paper reads as "
            "empty and SymPy as minus the terms between: bound its limits with Min or Max"
        )
    return total(evaluate(body, point | {k: Form(j)}) for j in indices)


def _series(body: Any, k: Any, start: Form, step: int, point: Point) -> Form:
    """Σ body over k = start, start + step, …"""
    first = _range(k, start, start).start
    # Terms that depend on the parity of k are taken in pairs.
    width = 2 if body.has(sympy.Mod, sympy.floor, sympy.ceiling, sympy.factorial2) else 1
    # Counting from 0 where possible keeps k itself a single variable.
    origin = 0 if step * first >= 0 and width == 1 else first
    j = Variable("index")
    j.start = max(1, step * (first - origin))
    parts = [
        evaluate(body, point | {k: (Form(j) * width + i) * step + origin}) for i in range(width)
    ]
    settled = j.start
    indices = range(first, origin + step * width * settled, step)
    limits.check("terms", len(indices), "the length of a sum")
    head = total(evaluate(body, point | {k: Form(i)}) for i in indices)
    return head + series(parts, j, settled)


def _finite_product(e: Any, point: Point) -> Form:
    body, k, start, end = _peeled(e, point)
    indices = _range(k, start, end)
    if indices.stop < indices.start:
        raise Undecided("a product in it has reversed limits")
    return prod((evaluate(body, point | {k: Form(j)}) for j in indices), start=ONE)


def _fresh(kind: str, point: Point) -> Variable:
    """A variable that the point does not use. They are reused, so that cached forms match."""
    taken = {v for value in point.values() if isinstance(value, Form) for v in value.variables}
    return next(x for i in count() if (x := _variable(kind, i)) not in taken)


@cache
def _variable(kind: str, number: int) -> Variable:
    return Variable(kind)


def _integral(e: Any, point: Point) -> Form:
    body, symbol, start, end = _peeled(e, point)
    if start == end:
        return ZERO
    side = -1 if start == 1 or end == -1 else 1
    start, end = (start, end)[::side]
    ends = [y for y in (start, end) if isinstance(y, Form)]
    if not all(map(F.is_real, ends)):
        raise Undecided("an integral in it has a limit that is not real")
    positive = start != -1 and all(not y.variables and F.sign(y) >= 0 for y in ends)
    x = _fresh("positive" if positive else "real", point)
    return integral(evaluate(body, point | {symbol: Form(x)}), x, start, end) * side


def _derivative(e: Any, point: Point) -> Form:
    *inner, (symbol, times) = e.variable_count
    body = _rebuilt(e.func, e.expr, *inner) if inner else e.expr
    at, order = evaluate(symbol, point), evaluate(times, point)
    evaluate(body, point)  # a pole must not cancel unseen
    x = _fresh("real" if F.is_real(at) else "complex", point)
    f = evaluate(body, point | {symbol: Form(x)})
    polynomial = order.variables and f.coefficients(x)
    if polynomial and F.sign(order - len(polynomial) + 1) > 0:
        return ZERO
    if order.integer is None or order.integer < 0:
        raise Undecided("the order of a derivative in it is not a fixed whole number")
    limits.check("index", order.integer, "the order of a derivative")
    for _ in range(order.integer):
        f = derivative(f, x)
    return substitute(f, x, at)


def _substitution(e: Any, point: Point) -> Form:
    values = [evaluate(value, point) for value in e.point]
    return evaluate(e.expr, point | dict(zip(e.variables, values, strict=True)))


def _hypergeometric(e: Any, point: Point) -> Form:
    upper, lower = ([evaluate(x, point) for x in part] for part in (e.ap, e.bq))
    return special.hypergeometric(upper, lower, evaluate(e.argument, point))


_STRUCTURES: dict[Any, Any] = {
    sympy.Add: lambda e, point: total(evaluate(x, point) for x in e.args),
    sympy.Mul: _product,
    sympy.Pow: _power,
    sympy.Piecewise: _piecewise,
    sympy.Sum: _sum,
    sympy.Product: _finite_product,
    sympy.Integral: _integral,
    sympy.Derivative: _derivative,
    sympy.Subs: _substitution,
    sympy.hyper: _hypergeometric,
    sympy.UnevaluatedExpr: lambda e, point: evaluate(e.args[0], point),
}
