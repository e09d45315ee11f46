"""The search for proofs. It is never trusted: all that it finds is a certificate for the kernel.

work, shapes, tidying      a proof under construction, and its terms as plain products
cancelling, tables         terms that cancel; sums and integrals that an axiom evaluates
ansatz, nullspace          creative telescoping
recurrences, equations     induction on a recurrence; differential equations
strategy, hypotheses       what to try next; the conditions that a proof needs
written                    a proof written by hand, as steps for the kernel
closing, deriving          closed forms
"""
