"""The kinds of claim. A claim is data: a formula as printed, its domain, and how it is checked."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import islice
from typing import Any

import sympy

from exact import limits
from exact.errors import InputError
from exact.numbers import Value, number


def _set(claim: Any, **fields: Any) -> None:
    for name, value in fields.items():
        object.__setattr__(claim, name, value)


@dataclass(frozen=True, eq=False)
class Claim:
    id: str
    _: KW_ONLY
    title: str = ""
    note: str = ""
    slip: str = ""  # of notation or wording in the source, which leaves the claim true
    beyond: bool = False  # it is not in the paper
    uses: Any = ()  # the claims that it takes as true, or their ids; it is no surer than they are

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id.strip():
            raise InputError("a claim's first argument is its name, as text")
        uses = tuple(self.uses) if isinstance(self.uses, list | tuple) else (self.uses,)
        if not all(isinstance(used, Claim | str) for used in uses):
            raise InputError(f"`uses` of {self.id!r} must list claims or their ids")
        _set(self, uses=uses)
        # A claim written at the top of a file is collected even if it has no variable of its own.
        frame: Any = sys._getframe()
        while frame.f_locals.get("self") is self and frame.f_back:
            frame = frame.f_back
        if frame.f_code.co_name == "<module>":
            frame.f_globals.setdefault("__claims__", []).append(self)


@dataclass(frozen=True, eq=False)
class Erratum:
    """A claim is false as printed. `left`, `right`, `where` and `by` make its correction.

    `values` are those of the two sides at the first counterexample, to six digits or "diverges",
    so that the claim cannot drift into being false for another reason.
    """

    explanation: str
    _: KW_ONLY
    values: tuple[str, str]
    changes_result: bool = False
    misprint: bool = False  # a slip of the pen, which the lines around it do not share
    follows: str = ""  # the id of the claim whose fault this one only repeats or inherits
    left: Any = None
    right: Any = None
    where: Any = None
    by: Any = None


@dataclass(frozen=True, eq=False)
class Comparison(Claim):
    left: Any
    right: Any
    where: Any = None
    _: KW_ONLY
    given: Any = ()
    erratum: Erratum | None = None
    by: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.where, Mapping | None):
            raise InputError(f"`where` of {self.id!r} must be a dict, such as {{n: range(5)}}")
        given = self.given if isinstance(self.given, list | tuple) else [self.given]
        conditions = [_expression(c, "a condition", sympy.logic.boolalg.Boolean) for c in given]
        _set(
            self,
            left=_expression(self.left, f"the left side of {self.id!r}"),
            right=_expression(self.right, f"the right side of {self.id!r}"),
            where={key: _values(key, values) for key, values in (self.where or {}).items()},
            given=tuple(part for c in conditions for part in sympy.And.make_args(c)),
        )

    @property
    def relation(self) -> str:
        return "="

    def corrected(self) -> Comparison:
        changes = {name: getattr(self.erratum, name) for name in ("left", "right", "where", "by")}
        return replace(self, erratum=None, **{k: v for k, v in changes.items() if v is not None})


@dataclass(frozen=True, eq=False)
class Identity(Comparison):
    """left = right, at every point of `where` at which the conditions `given` hold.

    `where` maps each symbol to exact values, as in {n: range(9), lam: ["0.49", "-1/3"]}; a tuple
    of symbols takes tuples of values. `by` is a proof for all values, checked besides the points.
    `uses` lists the claims that it takes as true, and it gets the weakest status among them.

    >>> k, n = sympy.symbols("k n", integer=True, nonnegative=True)
    >>> odd = Identity("odd", sympy.Sum(2 * k + 1, (k, 0, n)), (n + 1) ** 2, {n: range(9)})
    >>> exact.verify(odd)["odd"].scope
    '9 points: n = 0..8'
    """


@dataclass(frozen=True, eq=False)
class Inequality(Comparison):
    """left ≤ right, or left < right if `strict`, at the points of `where`, as for `Identity`.

    >>> x = sympy.Symbol("x", real=True)
    >>> wrong = Inequality("square", x, x**2, {x: [2, "1/2"]})
    >>> exact.verify(wrong)["square"].counterexample.values
    ('1/2', '1/4')
    """

    strict: bool = field(default=False, kw_only=True)

    @property
    def relation(self) -> str:
        return "<" if self.strict else "≤"


@dataclass(frozen=True, eq=False)
class Divergence(Comparison):
    """The series or integral `left` has no value at any point of `where`.

    >>> k = sympy.Symbol("k", integer=True, nonnegative=True)
    >>> exact.verify(Divergence("powers", sympy.Sum(2**k, (k, 0, sympy.oo))))[0].status
    'certified'
    """

    right: Any = field(default=0, kw_only=True)

    @property
    def relation(self) -> str:
        return "diverges"


@dataclass(frozen=True, eq=False)
class Definition(Claim):
    """It names `left` and asserts nothing. For a function from `define`, `right` is its body."""

    left: Any
    right: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.right is None:
            _set(self, left=self.left(*self.left.parameters), right=self.left.body)


@dataclass(frozen=True, eq=False)
class Cited(Claim):
    """It rests on analysis that no computation settles. `checked` says which part is checked."""

    rests_on: str
    checked: str
    formula: Any = None


def _expression(x: Any, what: str, kind: Any = sympy.Expr) -> Any:
    if isinstance(x, Value):
        return x.expr
    try:
        converted = number(x).to_sympy() if isinstance(x, str) else sympy.sympify(x, strict=True)
    except (sympy.SympifyError, InputError):
        converted = None
    if not isinstance(converted, kind) or getattr(converted, "is_Matrix", False):
        wanted = "expression" if kind is sympy.Expr else "condition"
        raise InputError(f"{what} must be a SymPy {wanted}, not a {type(x).__name__}")
    return converted


def _values(key: Any, values: Any) -> tuple[Any, ...]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return (values,)
    if isinstance(values, range):
        limits.check("terms", (values.stop - values.start) // values.step, f"the range of {key}")
    found = tuple(islice(values, limits.get("terms") + 1))
    limits.check("terms", len(found), f"the range of {key}")
    return found
