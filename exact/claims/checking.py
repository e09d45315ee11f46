"""From a claim to its result. Nothing here raises: what goes wrong is `undecided`, with why."""

from __future__ import annotations

from dataclasses import replace

from exact.claims.axioms import TELESCOPING
from exact.claims.certificates import Induction, Use, prove
from exact.claims.claim import Cited, Claim, Comparison, Definition, Erratum
from exact.claims.facts import NotProved
from exact.claims.points import domain
from exact.claims.reading.operators import deciding as operators
from exact.claims.results import Result
from exact.claims.sampling import sample
from exact.errors import Diverges, InputError, Undecided, Undefined
from exact.numbers import number


def check(claim: Claim, prove: bool = False) -> Result:
    if isinstance(claim, Definition):
        return Result(claim.id, "definition", "it asserts nothing")
    if isinstance(claim, Cited):
        return Result(claim.id, "cited", f"checked: {claim.checked}", assumes=claim.rests_on)
    assert isinstance(claim, Comparison)
    try:
        if operators.applies(claim) and not claim.erratum:
            return operators.decide(claim, check, prove)
        return _refute(claim, claim.erratum) if claim.erratum else _confirm(claim)
    except (Undecided, Undefined, Diverges, InputError) as error:
        return Result(claim.id, "undecided", reason=str(error))
    except Exception as error:  # one claim's error must not stop the others
        return Result(claim.id, "undecided", reason=f"{type(error).__name__}: {error}")


def _confirm(claim: Comparison) -> Result:
    result = sample(claim)
    if claim.by is None or not result.passed:
        return result
    try:
        axioms, infinite = prove(claim)
    except NotProved as error:
        reason = f"it holds at its points, but its proof does not go through: {error}"
        return replace(result, status="undecided", reason=reason)
    assumed = [name for name in axioms if name != TELESCOPING.id]
    assumed += [
        "convergence of its series and integrals, which are matched term by term"
    ] * infinite
    return Result(
        claim.id,
        "proved",
        domain(claim),
        f"{_proof_in_words(claim)}; also sampled at {result.scope}",
        assumes="; ".join(assumed) or "only algebra and Γ(x+1) = xΓ(x)",
    )


def _proof_in_words(claim: Comparison) -> str:
    lemmas = dict.fromkeys(step.lemma.id for step in claim.by.steps if isinstance(step, Use))
    words = [f"induction on {claim.by.n}"] if isinstance(claim.by, Induction) else []
    words += ["a telescoping certificate" if x == TELESCOPING.id else x for x in lemmas]
    return "exact algebra" + (" with " + ", ".join(words) if words else "")


def _refute(claim: Comparison, erratum: Erratum) -> Result:
    printed = check(replace(claim, erratum=None)) if operators.applies(claim) else sample(claim)
    if not (found := printed.counterexample):
        reason = printed.reason or "it is entered as false, but it holds at all its points"
        return replace(printed, status="failed" if printed.passed else "undecided", reason=reason)
    if not all(map(_matches, (found.left, found.right), erratum.values)):
        expected = " and ".join(erratum.values)
        return replace(printed, reason=f"it is false, but its erratum has the values {expected}")
    correction = check(claim.corrected())
    if not correction.passed:
        reason = (
            "its correction " + (f"is open: {correction.reason}", "fails")[not correction.reason]
        )
        return replace(correction, reason=reason)
    method = "a counterexample, and a check of the correction"
    return replace(printed, status="refuted", method=method, reason="", correction=correction)


def _matches(found: str, recorded: str) -> bool:
    if "diverges" in (found, recorded):
        return found == recorded
    a, b = complex(number(found)), complex(number(recorded))
    return abs(a - b) <= 1e-5 * abs(b)
