"""The evaluator's enclosures against mpmath, which shares no code with it."""

import mpmath
import pytest
import sympy as sp
from flint import acb
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import I, Integral, Rational, Sum, erf, exp, factorial, oo, rf

from exact.claims.evaluation import growth, known
from exact.claims.evaluation.compiled import function_of
from exact.claims.evaluation.expressions import evaluate
from exact.claims.evaluation.variables import Index
from exact.numbers import Exact, working_precision
from exact.numbers.enclosures import ball

k = sp.Symbol("k", integer=True, nonnegative=True)
x, z = sp.Symbol("x", real=True), sp.Symbol("z")
fractions = st.fractions(-3, 3, max_denominator=4).map(sp.Rational)
positive = st.fractions(Rational(1, 4), 3, max_denominator=4).map(sp.Rational)


@pytest.fixture(autouse=True, scope="module")
def digits():
    with mpmath.workdps(40):
        yield


def mp(e):
    return mpmath.mpmathify(sp.N(e, 45))


def assert_close(expression, expected, point=None, digits=30):
    with working_precision(192):
        value = ball(evaluate(expression, point or {}))
        found = mpmath.mpc(
            value.real.mid().str(45, radius=False), value.imag.mid().str(45, radius=False)
        )
        assert value.rad() < 1e-35 * max(1, abs(complex(expected)))
    assert abs(found - expected) <= 10**-digits * max(1, abs(expected))


ARGUMENTS = {
    **dict.fromkeys(["atan2", "Mod", "Min", "Max", "KroneckerDelta"], (Rational(-7, 3), 2)),
    **dict.fromkeys(["floor", "ceiling", "frac", "Heaviside"], (-sp.sqrt(5),)),
    **dict.fromkeys(["factorial2", "catalan", "harmonic", "fibonacci", "lucas"], (7,)),
    **dict.fromkeys(
        ["binomial", "beta", "RisingFactorial", "FallingFactorial"], (z, Rational(5, 3))
    ),
    **dict.fromkeys(
        ["hermite", "hermite_prob", "laguerre", "legendre", "bernoulli", "euler", "jn", "yn"],
        (5, z),
    ),
    **dict.fromkeys(["chebyshevt", "chebyshevu", "polygamma", "polylog", "expint"], (3, z)),
    **dict.fromkeys(["besselj", "besseli", "bessely", "besselk"], (2, z)),
    **dict.fromkeys(["uppergamma", "lowergamma"], (Rational(1, 3), z)),
    **dict.fromkeys(["assoc_laguerre", "gegenbauer"], (4, Rational(-1, 3), z)),
    "assoc_legendre": (3, 1, z),
    "jacobi": (3, Rational(1, 2), 2, z),
}


@pytest.mark.parametrize("name", sorted(known.FUNCTIONS.keys() - {"jn", "yn"}))
def test_each_function_means_what_sympy_means(name):
    function, args = getattr(sp, name), [sp.S(a) for a in ARGUMENTS.get(name, [z])]
    symbols = sp.symbols(f"a:{len(args)}")
    real = name in ("Min", "Max", "Heaviside")
    # Points on the real axis lie on the branch cuts, where conventions could part.
    for value in Rational(3, 5) + I / 3, Rational(-7, 3), Rational(5, 2):
        numbers = [a.subs(z, value) for a in args]
        point = {s: evaluate(a, {}) for s, a in zip(symbols, numbers, strict=True)}
        assert_close(function(*symbols, evaluate=not real), mp(function(*numbers)), point)


leaves = st.one_of(fractions, st.sampled_from([I, sp.pi, sp.sqrt(2), 1 + I]))


def branches(children):
    pairs = st.tuples(children, children)
    return st.one_of(
        pairs.map(lambda p: sp.Add(*p, evaluate=False)),
        pairs.map(lambda p: sp.Mul(*p, evaluate=False)),
        st.tuples(children, fractions).map(lambda p: sp.Pow(*p, evaluate=False)),
        st.tuples(st.sampled_from([sp.exp, sp.conjugate, sp.Abs, sp.sin, sp.erf]), children).map(
            lambda p: p[0](p[1], evaluate=False)
        ),
    )


@settings(max_examples=200)
@given(st.recursive(leaves, branches, max_leaves=5))
def test_rewriting_keeps_the_value_on_principal_branches(expression):
    def direct(e):
        if not e.args:
            return mp(e)
        rule = {"Add": lambda *a: sum(a), "Mul": lambda *a: mpmath.fprod(a), "Pow": mpmath.power}
        rule |= {"Abs": abs, "conjugate": mpmath.conj}
        name = type(e).__name__
        return mpmath.chop((rule.get(name) or getattr(mpmath, name))(*map(direct, e.args)), 1e-37)

    try:
        expected = direct(expression)
        evaluate(expression, {})
    except ArithmeticError:
        return
    if abs(expected) < 1e6:
        assert_close(expression, expected, digits=25)


@settings(max_examples=25)
@given(st.integers(0, 4), positive, fractions, fractions, fractions, st.sampled_from([1, I, None]))
def test_gaussian_integrals(degree, a, b, shift, end, turn):
    factor = 1 if turn is None else erf(turn * (x + shift) / 3)
    f = (x**degree + 1) * exp(-a * x**2 + (b + I * shift) * x) * factor
    cut = list(range(-36, 37, 6))
    for limits, path in ((-oo, oo), cut), ((-1, end), [-1, mp(end)]):
        with mpmath.workdps(25):
            expected = mpmath.quad(sp.lambdify(x, f, "mpmath"), path, method="gauss-legendre")
        assert_close(Integral(f, (x, *limits)), expected, digits=15)


@settings(max_examples=30)
@given(fractions, positive, positive, st.sampled_from([1, -1, I, Rational(-2, 3)]))
def test_hypergeometric_series_on_and_inside_the_circle(a, b, excess, z):
    c = abs(a) + b + excess
    series = Sum(rf(a, k, evaluate=False) * rf(b, k) / rf(c, k) * z**k / factorial(k), (k, 0, oo))
    assert_close(series, mpmath.hyp2f1(*map(mp, (a, b, c, z))))


@pytest.mark.parametrize(
    "term",
    [
        sp.gamma(k / 2 + Rational(7, 3)) / factorial(k) * (k - 3) ** 2,
        sp.gamma(k + 1 + 2 * I) / sp.gamma(2 * k - Rational(5, 2)),
        sp.hermite(k, 3) / factorial(k),
        sp.assoc_laguerre(k, -2, -4) / 2**k,
        sp.erfi(k / 3 + 1) * exp(-(k**2) / 8),
        sp.besseli(2, k) * exp(-2 * k) * sp.log(k + 1),
        exp(-(k**3) / 1000 + k / 10) / (k**2 - 7 * k + 20),
        1 / (2**k + k**5),
    ],
    ids=str,
)
def test_a_growth_bound_holds_along_the_tail(term):
    index = Index()
    form = evaluate(term, {k: Exact(index)})
    with working_precision(192):
        value = function_of(form, index)
        for T in 64, 200:
            terms = [abs(value(acb(i))) for i in range(T, T + 300)]
            bound = growth.tail(form, index, T)
            assert index.start <= T and bound.is_finite()
            assert sum(terms) < bound
            assert abs(float(terms[0].log()) - float(mpmath.log(abs(mp(term.subs(k, T)))))) < 1e-9
