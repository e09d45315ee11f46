"""The search for proofs. It is never trusted: all that it finds is a certificate for the kernel.

work, deep, shapes            a proof under construction, and its terms as plain products
cancelling, tidying           terms that cancel, and other moves that never hurt
summing, integrating          what an axiom evaluates
simplifying, matching         all of those in turn; what an earlier theorem evaluates
ansatz, nullspace             creative telescoping
recurrences, equations        induction on a recurrence; differential equations
closing, solving, polishing   guesses at closed forms
strategy, hypotheses          what to try next; the conditions that a proof needs
written, formulas             a proof written by hand, as steps; expressions back in SymPy
"""
