"""From the evaluator's numbers to mpmath's, which shares no code with it."""

import mpmath
import sympy

from exact.claims.evaluation.expressions import evaluate
from exact.numbers import working_precision
from exact.numbers.enclosures import ball

DIGITS = 40


def mp(x):
    """A SymPy constant, or the midpoint of an Arb ball."""
    if isinstance(x, sympy.Basic | int):
        return mpmath.mpmathify(sympy.N(x, mpmath.mp.dps + 5))
    real, imag = (mpmath.mpf(tuple(map(int, y.mid().man_exp()))) for y in (x.real, x.imag))
    return mpmath.mpc(real, imag)


def assert_close(expression, expected, point=None, digits=30):
    """The enclosure is tight, and holds mpmath's value."""
    exact = evaluate(expression, {x: evaluate(y, {}) for x, y in (point or {}).items()})
    with working_precision(192):
        value = ball(exact)
        size = max(1, abs(expected))
        assert mp(value.rad()).real < 1e-35 * size, (expression, point)
        assert abs(mp(value) - expected) <= 10**-digits * size, (expression, point)
