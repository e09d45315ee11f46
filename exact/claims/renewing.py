"""Search the whole ledger for proofs, and store the certificates: `make certificates`.

python -m exact.claims.renewing FILE [ID …] renews those of some claims only, and keeps the rest.
"""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import Any

from exact.claims import running, stored
from exact.claims.claim import Claim, Comparison
from exact.claims.kernel.terms import NotProved
from exact.claims.proving import Problem
from exact.claims.reading.operators import deciding as operators
from exact.claims.sampling import sample
from exact.claims.search.work import Effort, OutOfTime
from exact.claims.sources import contents, gather, ledger
from exact.output import atomic_write, progress

SECONDS = 45


def _entry(claim: Claim) -> list[Any] | None:
    if not isinstance(claim, Comparison) or operators.applies(claim) or claim.id in contents().SLOW:
        return None
    claim = claim.corrected() if claim.erratum else claim
    try:
        problem = Problem(claim)
        proved = None if claim.by else problem.searched(Effort(time.monotonic() + SECONDS))
    except (NotProved, OutOfTime):
        return None
    if proved and claim.where and sample(claim).counterexample:
        raise AssertionError(f"{claim.id} is proved, but fails at a point")
    return stored.encoded(problem.formula, proved.certificate) if proved else None


def renew(path: Path, names: tuple[str, ...] = ()) -> None:
    def lost(claim: Claim, why: str) -> None:
        raise RuntimeError(f"{claim.id}: {why}")

    entries = gather(names)
    found = stored.entries_of(path.read_text("utf-8")) if names else {}
    results = running.each(_entry, lost, entries, None, None)
    for entry, result in zip(entries, progress(results, total=len(entries)), strict=True):
        found.pop(entry.claim.id, None)
        found |= {entry.claim.id: result} if result else {}
    with atomic_write(path) as file:
        file.write(
            stored.text({x.claim.id: found[x.claim.id] for x in ledger() if x.claim.id in found})
        )


if __name__ == "__main__":
    renew(Path(sys.argv[1]), tuple(sys.argv[2:]))
