"""Claims about formulas, and the checks that give each its status.

claim, notation                     what a claim is
facts, algebra, certificates        the proof checker, with its axioms
evaluation                          a side's value at a point: exact forms, else balls with tails
checking, running, mutation         the verdicts
results, page, errata               text, JSON, HTML and Markdown
"""

from exact.claims.certificates import Induction, Proof, Shift, Telescope, Use
from exact.claims.claim import Cited, Claim, Definition, Divergence, Erratum, Identity, Inequality
from exact.claims.evaluation.binding import PrincipalValue
from exact.claims.results import Report, Result
from exact.claims.running import assert_claim, verify

__all__ = [
    "Cited",
    "Claim",
    "Definition",
    "Divergence",
    "Erratum",
    "Identity",
    "Induction",
    "Inequality",
    "PrincipalValue",
    "Proof",
    "Report",
    "Result",
    "Shift",
    "Telescope",
    "Use",
    "assert_claim",
    "verify",
]
