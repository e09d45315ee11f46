"""A Value behaves as a number. The expected values are mpmath's, or those of exact fractions."""

import math
import operator
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp

import exact
from exact import InputError, Undecided, Value
from exact.numbers import number

ORDERS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]
FRACTIONS = st.fractions(-20, 20, max_denominator=8)


def value(x):
    """x itself, as L_1(1 − x)."""
    return exact.laguerre(1, 0, 1 - number(x))


def dawson(x):
    return mp.sqrt(mp.pi) / 2 * mp.exp(-x * x) * mp.erfi(x)


@pytest.fixture
def little_precision(monkeypatch):
    monkeypatch.setenv("EXACT_MAX_PRECISION", "2048")


def hidden_zero():
    """Y = 2 − 4x·daw, between two functions that the closed forms keep apart."""
    return exact.markov_kernel(0, 0, 0, 1, 0) - (2 - 4 * exact.dawson(1))


def test_equality_and_truth():
    assert exact.c(1, 1, 0) == 2 and exact.c(1, 1, 0) != 3
    assert not exact.laguerre(2, 2, 2) and exact.hermite_function(0, 1000)
    assert exact.dawson(1) == exact.dawson("1") != float(exact.dawson(1))
    assert exact.c(1, 0, 1) == 4 * sympy.sqrt(2) == -exact.c(1, 1, 1) * sympy.sqrt(2)
    assert value("1/10") == Decimal("0.1") and value("1/10") != 0.1
    assert value(1) != "1" and value(1) != [1] and value(1) != math.nan


@given(FRACTIONS, FRACTIONS)
@settings(max_examples=40)
def test_rational_arithmetic_is_that_of_fractions(a, b):
    for x, y in [(value(a), value(b)), (value(a), b), (a, value(b))]:
        assert [holds(x, y) for holds in ORDERS] == [holds(a, b) for holds in ORDERS]
        for name in ["add", "sub", "mul", *["truediv", "floordiv", "mod"] * bool(b)]:
            result = getattr(operator, name)(x, y)
            assert isinstance(result, Value) and result == getattr(operator, name)(a, b)
    assert not b or divmod(value(a), b) == divmod(a, value(b)) == divmod(a, b)
    for rule in [int, round, math.floor, math.ceil, abs, hash, bool, lambda x: round(x, 2)]:
        assert rule(value(a)) == rule(a)


@pytest.mark.parametrize(
    "form",
    [
        lambda x, z: (x + z) * (z - 3) / (1 - x),
        lambda x, z: abs(z) + abs(-x),
        lambda x, z: z.real * z.imag - z.conjugate(),
        lambda x, z: x**-3 + z**5,
        lambda x, z: x**0.25 + z**x + 2**z,
        lambda x, z: (-x) ** 0.5 + (-x) ** z + (-2) ** x,
    ],
)
def test_arithmetic_is_correctly_rounded(form):
    found = form(exact.dawson(1), exact.dawson("1+2j"))
    with mp.workdps(150):
        true = form(dawson(mp.mpf(1)), dawson(mp.mpc(1, 2)))
    with mp.workdps(100):
        assert found.mp(100) == +true == mpmath.mpmathify(found)
        assert mpmath.almosteq(mpmath.mpmathify(found.expr.evalf(40)), true, 1e-35)
    with mp.workdps(100), exact.numbers.working_precision(400):
        closed = found.exact().ball()
        assert mpmath.almosteq(mp.mpc(closed.real.mid(), closed.imag.mid()), true, 1e-90)


def test_exact_zeros_of_arithmetic_are_found():
    x, z = exact.dawson(1), exact.displacement(2, 5, "1/2+j/4")
    assert x / x == 1 and (x**0.5) ** 2 == x and abs(-x) == x and x**0 == 1 == value(0) ** 0
    assert abs(z) ** 2 == z * z.conjugate() == z.real**2 + z.imag**2
    assert value(-4) ** 0.5 == 2j and value("8/27") ** Fraction(-2, 3) == Fraction(9, 4)
    assert value(-2) ** value(3) == -8 and value(0) ** x == 0
    for by_zero in [lambda: x / 0, lambda: 0 / (x - x), lambda: exact.laguerre(2, 2, 2) ** -1]:
        with pytest.raises(ZeroDivisionError):
            by_zero()


@pytest.mark.parametrize("kind", [float, np.float64, np.float32, np.longdouble, Fraction])
def test_the_difference_from_a_float_is_the_true_error(kind):
    v = exact.dawson(1)
    mine = kind(float(v))
    with mp.workdps(60):
        true = float(abs(dawson(mp.mpf(1)) - float(mine)))
    assert float(abs(v - mine)) == float(abs(mine - v)) == float(np.abs(v - mine)) == true > 0


def test_with_an_array_each_exact_result_is_rounded_once():
    v = exact.dawson(1)
    mine = np.array([[float(v), 1.0]])
    with mp.workdps(60):
        true = [[float(x - dawson(mp.mpf(1))) for x in mine[0].tolist()]]
    assert (mine - v).tolist() == (-(v - mine)).tolist() == true
    assert (mine == v).tolist() == [[False, False]] and (mine < v).dtype == bool
    mine -= v
    assert mine.tolist() == true
    assert np.exp(v) == np.exp(float(v))


def test_nan_and_infinity():
    tiny, huge = exact.hermite_function(0, 1000), 1 / exact.hermite_function(0, 1000)
    assert math.isnan(abs(tiny - math.nan)) and -tiny * math.inf == -math.inf
    assert huge - math.inf == -math.inf and huge < math.inf and not huge >= math.nan


def test_what_has_no_answer_raises(little_precision):
    zero = hidden_zero()
    for question in [bool, lambda x: x == 0, lambda x: x < 0, lambda x: 0 / x, math.floor]:
        with pytest.raises(Undecided):
            question(zero)
    assert abs(zero) < 1e-100 and zero + 1j and isinstance(hash(zero), int)
    for other in [sympy.log(2), exact.dawson(1).ball()]:
        with pytest.raises(Undecided):
            operator.eq(exact.dawson(1), other)
    for wrong in [
        lambda: value(1j) < value("1+1j"),
        lambda: value(1) + "1",
        lambda: int(value(1j)),
    ]:
        with pytest.raises(TypeError):
            wrong()


def test_equal_numbers_hash_alike():
    assert {2: "found"}[exact.c(1, 1, 0)] and {exact.c(30, 30, 0)} == {2**30 * math.factorial(30)}
    assert len({value("1/2+2j"), 0.5 + 2j, exact.dawson(1), -exact.dawson(-1)}) == 2


def test_a_rational_in_disguise():
    third = (exact.dawson(1) / (1 + exact.dawson(1)) + 1 / (1 + exact.dawson(1))) / 3
    assert third == Fraction(1, 3) and hash(third) == hash(Fraction(1, 3))
    assert math.floor(3 * third) == 1 and f"{third * 4.5:.0f}" == "2" and not 3 * third - 1


def test_long_and_branching_arithmetic():
    total = sum(map(value, range(1500)))
    before, fibonacci = value(0), value(1)
    for _ in range(99):
        before, fibonacci = fibonacci, before + fibonacci
    copies = pickle.loads(pickle.dumps([total, fibonacci]))
    assert copies == [1500 * 1499 // 2, 354224848179261915075] and len(repr(total)) < 300


def test_pickling_keeps_every_digit_and_the_formula():
    n = sympy.Symbol("n", integer=True, nonnegative=True)
    for v in [
        exact.rho("coherent:1+1j", 1, 2) / 3,
        exact.rho([0.6, 0.8], 0, 1),
        Value(lambda F: F.pi),
    ]:
        copy = pickle.loads(pickle.dumps(v))
        assert (copy.decimal(60), copy.expr, hash(copy)) == (v.decimal(60), v.expr, hash(v))
    assert pickle.loads(pickle.dumps(exact.c(n, 0, 0) / 2)).expr == exact.c(n, 0, 0).expr / 2


@given(
    st.floats(allow_nan=False, allow_infinity=False).filter(bool)
    | st.sampled_from([0.0, 0.5, 99.5]),
    st.sampled_from(["", "*<", "^", "_="]),
    st.sampled_from(["", "+", " ", "#", "+0", "0"]),
    st.sampled_from(["", "14", "14,", "15_"]),
    st.sampled_from([".0", ".1", ".3", ".25"]),
    st.sampled_from(["e", "E", "f", "g", "G", ""]),
)
@settings(max_examples=300)
def test_formats_are_those_of_a_float(x, align, flags, width, precision, kind):
    specification = align + flags + width + precision + kind
    assert format(value(x), specification) == format(x, specification)


def test_formats_round_the_true_value():
    assert f"{value('0.125'):.2f} {value('0.135'):.2f} {value('-1e-9'):.1%}" == "0.12 0.14 -0.0%"
    assert f"{value('0.1'):.30f}" == "0.1" + "0" * 29 and f"{value('1e-400'):e}" == "1.000000e-400"
    assert f"{value(1.5 - 2j):>16.1e}" == f"{1.5 - 2j:>16.1e}"
    assert f"{value(2)}|{value(2):>25}" == f"{value(2)!s}|{value(2)!s:>25}"
    with mp.workdps(80):
        assert f"{exact.dawson(1):.50f}" == mpmath.nstr(dawson(mp.mpf(1)), 50, strip_zeros=False)
    with pytest.raises(InputError, match="not a format"):
        format(value(1), "d")


def test_sympy_gets_the_formula():
    root, x = sympy.sqrt(2), sympy.Symbol("x")
    found = sympy.Matrix(2, 2, lambda l, n: exact.c(l, n, 1))
    assert found == sympy.Matrix([[-root, 0], [4 * root, -4]])
    assert exact.c(0, 0, 1) * x == x * exact.c(0, 0, 1) == -root * x
    assert (2 * exact.laguerre(1, 0, x)).expr == 2 - 2 * x
    assert sympy.latex(exact.c(1, 0, 1)) == r"4 \sqrt{2}"


def test_mpmath_gets_its_working_precision():
    with mp.workdps(50):
        root = mp.sqrt(2)
        assert mp.mpf(-exact.c(0, 0, 1)) == root == mp.matrix([[-exact.c(0, 0, 1)]])[0, 0]
        assert mp.exp(-exact.c(0, 0, 1)) == mp.exp(root)


@pytest.mark.parametrize("z", [1, 1 + 2j])
def test_the_assertions_of_numpy_and_pytest(z):
    v, near = exact.dawson(z), complex(dawson(mp.mpmathify(z)))
    near = near if near.imag else near.real
    for a, b in [(v, near), (near, v), ([v, v], [near, near]), (np.full(2, near), [v, v])]:
        np.testing.assert_allclose(a, b, rtol=1e-13)
        assert a == pytest.approx(b, rel=1e-13)
    for a, b in [(v, near + 0.001), (near + 0.001, v), ([near + 0.001], [v])]:
        assert a != pytest.approx(b) and "±" in repr(pytest.approx(b))
        with pytest.raises(AssertionError):
            np.testing.assert_allclose(a, b)


def test_a_notebook_shows_the_closed_form_and_the_digits():
    assert exact.c(1, 1, 0)._repr_latex_() == r"$\displaystyle 2$"
    assert r"- \sqrt{2} \approx -1.4142135623730950488$" in exact.c(0, 0, 1)._repr_latex_()
    assert r"\lambda" in exact.kernel.with_symbols({"n": 0, "m": 0})._repr_latex_()


class Floatlike:
    def __float__(self):
        return 0.5

    def as_integer_ratio(self):
        return 1, 2


@pytest.mark.parametrize(
    "x",
    [Floatlike(), mpmath.e, mpmath.iv.mpf([1, 2]), np.timedelta64(1, "s"), {1: 2}, {1}, b"1", None],
    ids=lambda x: type(x).__name__,
)
def test_an_unknown_type_is_refused(x):
    with pytest.raises(InputError):
        exact.dawson(x)
    with pytest.raises(InputError):
        exact.table("dawson", x=x)
