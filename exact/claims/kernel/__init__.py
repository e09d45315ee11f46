"""The kernel: the only code that a `proved` depends on. docs/kernel.md lists what it assumes.

In the order to read them:

terms, functions,
translation                  its own expressions, and the one way in from SymPy
linear, cases                inequalities, and the cases into which they split a domain
field, signs, powers,
gamma, families, algebra,
cancelling                   the value of an expression in one case, as a rational function
calculus, series, integrals,
existence                    derivatives, and that sums and integrals exist
axioms, goals                what is assumed, and what is to be shown
rules, domains, proofs       the steps of a proof, and the check of a list of them
"""
