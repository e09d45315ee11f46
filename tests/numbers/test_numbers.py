"""Exact numbers, the parser and correct rounding, against Python's Fraction, Decimal and float."""

import math
from concurrent.futures import ThreadPoolExecutor
from decimal import Context, Decimal
from fractions import Fraction

import flint
import gmpy2
import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp, mpf

import exact
from exact.numbers import Value, number

fractions = st.fractions(max_denominator=10**6)
floats = st.floats(allow_nan=False, allow_infinity=False)
leaves = st.sampled_from(
    ["2", "1/3", "0.7j", "pi", "sqrt(2)", "sqrt(6)", "sqrt(pi)", "exp(1)", "exp(i*pi/5)", "cos(1)"]
)
formulas = st.recursive(
    leaves,
    lambda inner: st.builds("({}){}({})".format, inner, st.sampled_from("+-*/"), inner),
    max_leaves=6,
)


def constant(x):
    return Value(lambda F: F(number(x)))


@pytest.mark.parametrize(
    ("text", "real", "imag"),
    [
        ("0.49", "49/100", 0),
        (" -1/3 ", "-1/3", 0),
        ("1e-12", "1/1000000000000", 0),
        ("1D-3", "1/1000", 0),
        ("1e-017", Fraction(1, 10**17), 0),
        ("1.5*^-3", "3/2000", 0),
        ("−2.5E+001", -25, 0),
        ("-0x1.8p-1", "-3/4", 0),
        ("(1+2j)", 1, 2),
        ("1+2i", 1, 2),
        ("1 - 2im", 1, -2),
        ("1. + 2.*I", 1, 2),
        ("1/3+2j/3", "1/3", "2/3"),
        ("-2^2", -4, 0),
        ("cos(pi/3)", "1/2", 0),
        ("exp(i*pi/5)^5", -1, 0),
        ("1/(1+sqrt(2))-sqrt(2)", -1, 0),
    ],
)
def test_spellings(text, real, imag):
    value = number(text)
    assert (value.real.rational, value.imag.rational) == (Fraction(real), Fraction(imag))


@pytest.mark.parametrize(
    "bad",
    [
        *["", "1 2", "1,5", "1e", "nan", "-inf", "1/0", "(1", "1/2j", "x", "1--", "2^0.3"],
        *["len('a')", True, None, [1], math.nan, math.inf, mpf("inf"), flint.arb(1, 1), "(" * 5000],
    ],
)
def test_bad_numbers(bad):
    with pytest.raises(exact.InputError) as refusal:
        number(bad)
    assert "\n" not in str(refusal.value)


@given(st.text("0123456789.+-*/^()eEdxpij sqrt", max_size=12) | st.text(max_size=5))
def test_any_text_is_read_or_refused(text):
    try:
        value = number(text)
    except exact.InputError:
        return
    assert number(str(value)) == value


@given(floats)
def test_a_float_means_its_binary_value(x):
    forms = [x, x.hex(), np.float64(x), mpf(x), gmpy2.mpfr(x), Decimal(x), flint.arb(x), complex(x)]
    assert all(number(form).rational == Fraction(x) for form in forms)
    assert float(number(repr(x))) == x


@given(formulas)
def test_closed_forms_keep_their_value(text):
    truth = sympy.sympify(text.replace("0.7j", "(7*I/10)").replace("i*", "I*"))
    try:
        value = number(text)
    except exact.InputError:
        assert truth.has(sympy.zoo, sympy.nan) or "/((" in text
        return
    for ours, theirs in [(value, truth), (value.conjugate(), sympy.conjugate(truth))]:
        assert abs(sympy.N(ours.to_sympy(), 50) - sympy.N(theirs, 50)) < 1e-35
    assert number(str(value)) == value


def in_decimal(q, digits):
    return Context(prec=digits).divide(Decimal(q.numerator), Decimal(q.denominator))


@given(fractions, st.integers(-400, 400), st.integers(1, 40))
def test_decimal_is_correctly_rounded(q, power, digits):
    q *= Fraction(10) ** power
    assert Decimal(constant(q).decimal(digits)) == in_decimal(q, digits)


@given(st.integers(-999, 999), st.integers(-30, 30), st.sampled_from([-1, 0, 1]))
def test_ties_and_their_neighbours(whole, power, side):
    q = (10 * whole + 5 + Fraction(side, 10**400)) * Fraction(10) ** power
    digits = max(1, len(str(abs(10 * whole + 5))) - 1)
    assert Decimal(constant(q).decimal(digits)) == in_decimal(q, digits)


@pytest.mark.parametrize(
    ("x", "digits", "text"),
    [
        ("0.15", 1, "2e-1"),
        ("0.25", 1, "2e-1"),
        ("0.9996", 4, "9.996e-1"),
        ("0.99996", 4, "1.000e+0"),
        ("0.001", 3, "1.00e-3"),
        ("-1e200000", 2, "-1.0e+200000"),
        ("-0.5-0.25j", 2, "-5.0e-1-2.5e-1j"),
    ],
)
def test_decimal_form(x, digits, text):
    assert constant(x).decimal(digits) == text


@given(fractions, st.integers(-1100, 990))
def test_float_is_correctly_rounded(q, power):
    q *= Fraction(2) ** power
    if abs(q) < 2**1023:
        assert float(constant(q)) == q.numerator / q.denominator


def test_float_at_the_ends_of_the_range():
    tiny = Fraction(1, 2**1075)
    assert float(constant(3 * tiny - Fraction(1, 2**1140))) == 5e-324  # not rounded twice
    assert float(constant(3 * tiny)) == 1e-323
    assert float(constant(tiny)) == 0
    assert math.copysign(1, float(constant("-1e-200000"))) == -1
    assert float(constant("-1e400")) == -math.inf


def test_a_complex_value_is_no_float():
    with pytest.raises(TypeError):
        float(constant("1+1e-400j"))


def test_mp_and_ball():
    value = exact.hermite_function(0, 0)
    with mp.workdps(200):
        truth = mp.pi ** mpf(-0.25)
    with mp.workdps(50):
        assert value.mp(50) == +truth
    ball = value.ball(50)
    assert ball.rel_accuracy_bits() > 166 and ball.contains(flint.arb(truth))


def test_what_cannot_be_decided_says_so(monkeypatch):
    monkeypatch.setenv("EXACT_MAX_PRECISION", "4096")
    assert constant("cos(pi/5)-(1+sqrt(5))/4").decimal() == "0"
    with pytest.raises(exact.Undecided, match="could not decide"):
        constant("sqrt(3+2*sqrt(2))-1-sqrt(2)").decimal()


def test_contexts_are_neither_used_nor_changed(monkeypatch):
    def values():
        v = exact.kernel(20, 25, "0.49+0.1j", "pi")
        return v.decimal(60), complex(v), v.mp(60), v.ball(60).real.mid().man_exp()

    expected = values()
    monkeypatch.setattr(flint.ctx, "prec", 5)
    with mp.workdps(2), gmpy2.context(precision=3, round=gmpy2.RoundUp):
        assert values() == expected
        assert (mp.dps, flint.ctx.prec) == (2, 5)


def test_threads_get_the_values_of_one_thread():
    def value(n):
        return exact.laguerre(10 * n, 5, "150.1").decimal(5 + 7 * n)

    before = flint.ctx.prec
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(value, range(100))) == list(map(value, range(100)))
    assert flint.ctx.prec == before
