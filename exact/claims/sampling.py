"""A claim's verdict at the points of its `where`."""

from __future__ import annotations

from typing import Any

import sympy

from exact.claims.claim import Comparison, Divergence
from exact.claims.evaluation import comparison
from exact.claims.evaluation.expressions import Point, evaluate
from exact.claims.evaluation.forms import Diverges, Form, Undefined
from exact.claims.notation import definitions
from exact.claims.points import points, ranges
from exact.claims.results import Counterexample, Result, point_text
from exact.errors import Undecided

MOST_UNDECIDED = 25  # points, before the search for a counterexample is given up
METHODS = {
    "exact": "exact arithmetic",
    "certified": "ball arithmetic with bounded tails",
}


def sample(claim: Comparison) -> Result:
    """The result at the points of `where` alone."""
    parts = [claim.left, claim.right, *claim.given]
    for part in parts + [f.body for f in definitions(*parts)]:
        if floats := part.atoms(sympy.Float):
            raise Undecided(
                f"it holds the float {float(min(floats))!r}, so it may have been rounded before "
                "it got here: write fractions as Rational(1, 2)"
            )
    scope = ranges(claim)
    verdicts, doubts = [], []
    for point, text in points(claim):
        try:
            verdict, sides = _verdict(claim, point)
        except (Undecided, Undefined) as error:
            doubts.append(f"at {point_text(text)}: {error}" if text else str(error))
            if len(doubts) >= MOST_UNDECIDED:
                break
            continue
        if verdict == "failed":
            reason = next((str(x) for x in sides if isinstance(x, Diverges)), "")
            found = _counterexample(text, *sides)
            return Result(claim.id, "failed", scope, reason=reason, counterexample=found)
        verdicts.append(verdict)
    if doubts:
        return Result(claim.id, "undecided", scope, reason=doubts[0])
    if not verdicts:
        raise Undecided("no point of `where` meets its conditions")
    if not claim.read and _same(claim.left, claim.right):  # text is held as it was typed
        raise Undecided(
            "both sides are the same expression, so nothing is checked; if SymPy worked one out "
            "by itself, use Sum, Integral and Derivative, not summation, integrate, diff and doit"
        )
    status = "certified" if "certified" in verdicts else "exact"
    count = f"{len(verdicts):,} point{'s' * (len(verdicts) != 1)}"
    method = "a bound on its growth" if isinstance(claim, Divergence) else METHODS[status]
    return Result(claim.id, status, f"{count}: {scope}" if scope else "no parameters", method)


def _same(left: Any, right: Any) -> bool:
    """Whether they differ at most in their dummy indices, as two calls of `.expr` do."""
    dummies = left.has(sympy.Dummy) and right.has(sympy.Dummy)
    return bool(left == right or (dummies and left.as_dummy() == right.as_dummy()))


def side(name: str, expression: Any, point: Point) -> Form | Diverges:
    try:
        return evaluate(expression, point)
    except Diverges as error:
        return Diverges(f"the {name} side diverges: {error}")
    except Undefined as error:
        raise Undefined(f"the {name} side has no value, as {error}") from None


def _verdict(claim: Comparison, point: Point) -> tuple[str, tuple[Any, Any]]:
    left = side("left", claim.left, point)
    if isinstance(claim, Divergence):
        return "certified" if isinstance(left, Diverges) else "failed", (left, Diverges())
    right = side("right", claim.right, point)
    if isinstance(left, Diverges) or isinstance(right, Diverges):
        return "failed", (left, right)
    if claim.relation == "=":
        return comparison.equal(left, right), (left, right)
    return comparison.ordered(left, right, claim.relation == "<"), (left, right)


def _counterexample(point: dict[str, str], left: Any, right: Any) -> Counterexample:
    values = [x for x in (left, right) if isinstance(x, Form)]
    digits = comparison.digits_apart(*values) if len(values) == 2 else comparison.SHOWN_DIGITS
    a, b = (
        (comparison.decimal(x, digits), comparison.fraction(x))
        if x in values
        else ("diverges", None)
        for x in (left, right)
    )
    return Counterexample(point, a[0], b[0], a[1], b[1])
