"""The kernel: the only code that a `proved` depends on. docs/proofs.md lists what it assumes.

In the order to read them:

terms, translation           its own expressions, and the one way in from SymPy
linear, cases                inequalities, and the cases into which they split a domain
field, signs, powers,
gamma, families, algebra     the value of an expression in one case, as a rational function
calculus, series, integrals,
existence                    derivatives, and that sums and integrals exist
axioms, goals, rules         what is assumed, what is to be shown, and the steps of a proof
"""
