"""Claims about formulas, and the checks that give each its status.

claim, notation, reading/           what a claim is; text, LaTeX and operators into formulas
kernel/                             it checks proofs, and is all that `proved` trusts
search/, certificates, stored       proofs that are found, written by hand, or kept in the ledger
evaluation/, points, sampling       a claim's verdict at points
counterexamples, suggestions        points for a claim without any; the near misses of a false one
proving, checking, links, running   the verdicts, and what each rests on
deriving, mutation, renewing        closed forms; checks of the checks; the ledger's certificates
results, reports/, errata           text, JSON, HTML and Markdown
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
