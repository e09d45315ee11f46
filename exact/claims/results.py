"""What a run finds, and its forms as text and JSON."""

from __future__ import annotations

import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from exact.claims.claim import Claim, Comparison

STATUSES = {
    "proved": "true for all values of its indices and parameters",
    "exact": "true in exact arithmetic at the stated points",
    "certified": "both sides agree to 30 digits or more at the stated points, or are in order",
    "refuted": "false as printed, and its correction is checked",
    "definition": "it names something and asserts nothing",
    "cited": "it rests on analysis that no computation settles",
    "failed": "false",
    "undecided": "not settled",
}
INDENT = " " * 11


def point_text(point: dict[str, str]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items())


def printable(text: str) -> str:
    """A user's text on one line, with nothing that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text)


@dataclass(frozen=True)
class Counterexample:
    """A point and both values: rounded decimals or "diverges", and fractions where they are."""

    point: dict[str, str]
    left: str
    right: str
    left_exact: str | None = None
    right_exact: str | None = None

    @property
    def values(self) -> tuple[str, str]:
        if self.left_exact and self.right_exact:
            return self.left_exact, self.right_exact
        return self.left_exact or self.left, self.right_exact or self.right


@dataclass(frozen=True)
class Suggestion:
    """A formula that holds, near one that failed. `change` says in words how they differ."""

    formula: str
    left: Any
    right: Any
    change: str
    status: str
    scope: str = ""


@dataclass(frozen=True)
class Result:
    id: str
    status: str
    scope: str = ""
    method: str = ""
    assumes: str = ""
    reason: str = ""
    counterexample: Counterexample | None = None
    correction: Result | None = None
    uses: tuple[str, ...] = ()
    suggestion: Suggestion | None = None
    digits: int | None = None  # to which the sides of a certified identity agree, at every point
    against_terms: bool = False  # a side is 0, so the digits count from the other side's terms

    @property
    def agreement(self) -> str:
        """How closely the sides of a certified identity agree, in words."""
        if self.status != "certified" or self.digits is None:
            return ""
        against = " against the size of its terms" * self.against_terms
        return f"to {self.digits:,} digits{against}"

    @property
    def passed(self) -> bool:
        return self.status not in ("failed", "undecided")


class Entry(NamedTuple):
    """A claim and where it stands: in a section of the paper, or in a user's file."""

    claim: Claim
    section: str = ""
    display: str | None = None
    equation: int | None = None

    @property
    def name(self) -> str:
        return self.claim.id + (f" ({self.equation})" if self.equation else "")


@dataclass(frozen=True)
class Report:
    """The results of `verify`. It is true if every claim passed."""

    entries: list[Entry]
    results: list[Result]

    @property
    def passed(self) -> bool:
        return bool(self.results) and all(result.passed for result in self.results)

    def __bool__(self) -> bool:
        return self.passed

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, key: int | str) -> Result:
        """A result, by position or by id."""
        return self.results[key] if isinstance(key, int) else {r.id: r for r in self}[key]

    def pairs(self) -> list[tuple[Entry, Result]]:
        return list(zip(self.entries, self.results, strict=True))

    @property
    def totals(self) -> dict[str, int]:
        counts = Counter(result.status for result in self)
        return {status: counts[status] for status in STATUSES}

    @property
    def summary(self) -> str:
        displays = len({entry.display for entry in self.entries} - {None})
        cover = f" on {displays} display{'s' * (displays != 1)}" * bool(displays)
        counts = ", ".join(f"{count} {status}" for status, count in self.totals.items() if count)
        open_ = [printable(result.id) for result in self if not result.passed]
        listed = ", ".join(open_[:8]) + ", …" * (len(open_) > 8)
        verdict = f"Not passed: {listed}." if open_ else "Every check passed."
        return f"{len(self)} claim{'s' * (len(self) != 1)}{cover}: {counts}.\n{verdict}"

    def __str__(self) -> str:
        return "\n".join([*(text(*pair) for pair in self.pairs()), "", self.summary])

    def __repr__(self) -> str:
        return f"<Report: {' '.join(self.summary.splitlines())}>"

    def to_json(self) -> dict[str, Any]:
        claims = [_fields(*pair) for pair in self.pairs()]
        return {"passed": self.passed, "totals": self.totals, "claims": claims}

    def html(self) -> str:
        """One page that works offline."""
        from exact.claims.reports.page import page

        return page(self)


def effect(claim: Comparison) -> str:
    assert claim.erratum
    changes = claim.erratum.changes_result
    return "It changes a result." if changes else "It is a slip on the way to a true result."


def formula(claim: Any) -> str:
    if claim.relation == "diverges":
        return f"{claim.left} diverges"
    return f"{claim.left} {claim.relation} {claim.right}"


def text(entry: Entry, result: Result, verbose: bool = False) -> str:
    """One line, and under it whatever the reader must know."""
    claim: Any = entry.claim
    title = claim.title + " (beyond the paper)" * claim.beyond
    scope = result.scope if result.passed and result.status != "definition" else ""
    if title and not verbose:
        scope = scope.partition(":")[0] if result.status in ("exact", "certified") else ""
    scope = ", ".join(filter(None, [result.agreement, scope]))
    about = f"{title}  [{scope}]" if title and scope else title or scope
    lines = [f"{result.status:<10} {entry.name:<22} {about}".rstrip()]
    notes = [result.reason]
    if found := result.counterexample:
        lines += [f"{INDENT}counterexample: {point_text(found.point) or 'it has no parameters'}"]
        lines += [
            f"{INDENT}  {x:<5} = {y}" for x, y in zip(("left", "right"), found.values, strict=True)
        ]
    if result.correction:
        notes += [f"{claim.erratum.explanation} {effect(claim)}"]
        notes += [f"correction: {result.correction.status}"]
    if verbose:
        told = {"method": result.method, "assumes": result.assumes, "note": claim.note}
        told["slip in the paper"] = claim.slip
        notes += [f"{name}: {words}" for name, words in told.items() if words]
    for note in notes:
        lines += textwrap.wrap(note, 100, initial_indent=INDENT, subsequent_indent=INDENT)
    return "\n".join(map(printable, lines))


def _fields(entry: Entry, result: Result) -> dict[str, Any]:
    claim: Any = entry.claim
    always = {"id": result.id, "display": entry.display, "status": result.status}
    fields: dict[str, Any] = {
        "equation": entry.equation,
        "section": entry.section,
        "title": claim.title,
        "method": result.method,
        "assumes": result.assumes,
        "reason": result.reason,
        "digits": result.digits,
        "against_terms": result.against_terms,
        "note": claim.note,
        "slip": claim.slip,
        "beyond": claim.beyond,
    }
    if result.counterexample:
        fields["counterexample"] = {
            name: value
            for name, value in asdict(result.counterexample).items()
            if value is not None
        }
    if fix := result.correction:
        fields["correction"] = {
            "formula": formula(claim.corrected()),
            "explanation": claim.erratum.explanation,
            "changes_result": claim.erratum.changes_result,
            "status": fix.status,
            "scope": fix.scope,
            "method": fix.method,
        }
    return always | {"scope": result.scope} | {k: v for k, v in fields.items() if v}
