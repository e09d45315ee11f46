"""docs/errata.md, from the ledger:  python -m exact.claims.errata > docs/errata.md"""

from __future__ import annotations

import re
import textwrap
from typing import Any

from sympy.printing.latex import LatexPrinter

from exact.claims.notation import Named
from exact.claims.results import Entry, Result, effect, point_text
from exact.claims.running import verify
from exact.claims.sources import ledger
from exact.errors import Undecided

HEAD = """# Errata

The statements of arXiv:0909.3416 that are false as printed. `exact verify errata` finds each
counterexample again and checks each correction. A counterexample is the first in its claim's
ranges, smallest values first. An id such as 4.1-9/4 is the fourth step of the ninth display of
section 4.1; [the report](verify.md#the-report) defines every symbol.

This page is generated from the ledger by `python -m exact.claims.errata > docs/errata.md`.
"""
_COMMANDS = str.maketrans(
    {"⟨": r"\langle ", "⟩": r"\rangle ", "ρ": r"\rho ", "∞": r"\infty ", "π": r"\pi "}
)
_NAMES = {"lam": r"\lambda", "n'": "n'"}


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _print_Symbol(self, e: Any, style: str = "plain") -> str:
        return _NAMES.get(e.name) or str(super()._print_Symbol(e, style))

    def _print_Function(self, e: Any, exp: str | None = None) -> str:
        if not isinstance(e, Named):
            return str(super()._print_Function(e, exp))
        look = e.shown or f"{e.func}({','.join(f'#{i}' for i in range(len(e.args)))})"
        look = re.sub(r"[A-Za-z][A-Za-z.]+", r"\\mathrm{\g<0>}", look)
        look = re.sub("(.)̃", r"\\tilde{\1}", look)
        look = look.translate(_COMMANDS)
        text = re.sub(r"#(\d)", lambda i: "{" + self._print(e.args[int(i[1])]) + "}", look)
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    def _print(self, e: Any, **options: Any) -> str:
        printer = self._print_Function if isinstance(e, Named) else super()._print
        return str(printer(e, **options))


def _formula(claim: Any) -> str:
    relation = r"\le" if claim.relation == "≤" else claim.relation
    left, right = map(_Printer().doprint, (claim.left, claim.right))
    return f"```math\n{left} {relation} {right}\n```"


def _wrapped(words: str) -> str:
    return textwrap.fill(words, 100, break_on_hyphens=False)


def _erratum(entry: Entry, result: Result) -> list[str]:
    claim: Any = entry.claim
    if not (result.counterexample and result.correction):
        raise Undecided(f"{claim.id} is {result.status}: {result.reason}")
    left, right = result.counterexample.values
    point, fix = point_text(result.counterexample.point), result.correction
    return [
        f"## {entry.name}: {claim.title}",
        _wrapped(f"{claim.erratum.explanation} {effect(claim)}"),
        "As printed:",
        _formula(claim),
        f"Counterexample: `{point}`.\nLeft: `{left}`. Right: `{right}`.",
        f"Corrected, it is **{fix.status}**:",
        _formula(claim.corrected()),
        f"Scope: `{fix.scope}`.",
    ]


def markdown() -> str:
    report = verify("errata")
    errata = sorted(report.pairs(), key=lambda pair: not pair[0].claim.erratum.changes_result)  # type: ignore[attr-defined]
    notes = [
        f"| {entry.name} | {entry.claim.slip} |".replace("|λ|", r"\|λ\|")
        for entry in ledger()
        if entry.claim.slip
    ]
    blocks = [HEAD.strip(), *(block for pair in errata for block in _erratum(*pair))]
    blocks += [
        "## Slips of notation or wording",
        "\n".join(["| where | note |", "|---|---|", *notes]),
    ]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    print(markdown(), end="")
