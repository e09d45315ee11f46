"""The one exact algebra: what it shows to be zero, and that its rewriting keeps the value."""

import pickle

import mpmath
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.numbers import EXACT, PI, Exact, I, number, working_precision


@pytest.mark.parametrize(
    "text",
    [
        "cos(pi/5)-(1+sqrt(5))/4",
        "cos(pi/7)-cos(2*pi/7)+cos(3*pi/7)-1/2",
        "sin(2*pi/7)+sin(4*pi/7)+sin(8*pi/7)-sqrt(7)/2",
        "cos(pi/9)*cos(2*pi/9)*cos(4*pi/9)-1/8",
        "2*cos(pi/8)^2-1-sqrt(2)/2",
        "1/(1+pi)+pi/(1+pi)-1",
    ],
)
def test_a_zero_in_disguise_is_no_divisor(text):
    assert number(text).is_zero() and not (number(text) + mpq(1, 10**99)).is_zero()
    with pytest.raises(exact.InputError, match="divides by zero"):
        number(f"0/({text})")


def test_a_divisor_that_cannot_be_told_from_zero_is_refused(monkeypatch):
    monkeypatch.setenv("EXACT_MAX_PRECISION", "4096")
    with pytest.raises(exact.Undecided):
        Exact(0) / number("sqrt(3+2*sqrt(2))-1-sqrt(2)")


def test_hyperbolic_functions_are_kept_whole_and_still_cancel():
    a, b, c = (EXACT.tanh(number(r)) for r in ("0.2", "0.3", "0.5"))
    assert ((a + b) / (1 + a * b) - c).is_zero() and not (a + b - c).is_zero()
    assert (1 - a * a - EXACT.cosh(number("0.2")) ** -2).is_zero()
    assert str((a * a).sqrt()) == "tanh(0.2)"


turns = st.fractions(-2, 2, max_denominator=30)


@settings(max_examples=60)
@given(st.lists(st.tuples(turns, st.sampled_from([1, 2, 3, 5, 15])), min_size=1, max_size=3))
def test_a_sum_of_roots_of_unity_is_zero_only_if_it_is(terms):
    x = Exact.sum((I * PI * mpq(t)).exp() * Exact(d).sqrt() for t, d in terms)
    value = sum(mpmath.expjpi(mpmath.mpf(t.numerator) / t.denominator) * d**0.5 for t, d in terms)
    assert x.is_zero() == (abs(value) < 1e-12)
    fifth_roots = Exact.sum((I * PI * mpq(2 * n, 5)).exp() for n in range(5))
    assert (x * fifth_roots).is_zero()


@settings(max_examples=60)
@given(
    st.sampled_from(
        ["-8", "12/5", "-1j", "1-pi", "-sqrt(6)*pi", "-1-1j", "exp(4j)", "exp(0.9j*pi)"]
    ),
    st.fractions(-3, 3, max_denominator=6),
)
def test_a_power_is_the_principal_one(text, exponent):
    x = number(text)
    power = x.power(mpq(exponent))
    with working_precision(80):  # a part may be 0 for a reason that the algebra does not know
        value = complex(power.ball())
    assert value == pytest.approx(complex(x) ** float(exponent), rel=1e-12)
    assert complex(power.to_sympy()) == pytest.approx(value, rel=1e-12)
    assert pickle.loads(pickle.dumps(power)) == power
    if exponent.denominator in (1, 2, 4) and x.is_real:
        assert number(str(power)) == power
