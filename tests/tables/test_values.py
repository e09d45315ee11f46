"""Each shared path against the single-value path, and the quick rounding against fractions."""

import decimal
import math
from fractions import Fraction
from itertools import product

import mpmath
import pytest
from flint import arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.numbers import Value, number, rounding, working_precision
from exact.states import Matrix
from exact.tables import Grid, balls, floats, tiling

KET = ["0.6", "0", "0.48j", "-0.64"]
RHO = [["0.5", "0.1-0.2j", "0.05j"], ["0.1+0.2j", "0.3", "-0.1"], ["-0.05j", "-0.1", "0.2"]]
SKEW = [["0.5", "0.1-0.2j"], ["0.101+0.2j", "0.5"]]  # not quite Hermitian, as rounding leaves it
LONG_KET = [f"{1j**n / 5}" for n in range(25)]
SPARSE = Matrix(
    {
        (3, 3): number(0.5),
        (3, 299): number(0.25j),
        (299, 3): number(-0.25j),
        (299, 299): number(0.5),
    },
    "sparse",
)

SHARED = [
    ("hermite_function", {"n": "0..40", "x": "0,-7/3,30,1e-30,sqrt(2)/2"}),
    ("hermite_function", {"x": "2j,1-0.5j,pi", "n": "12..0:5,3,3,40"}),
    ("hermite_function", {"n": "1980..2000", "x": "40"}),
    ("y_derivative", {"j": "0..30", "x": "0,0.3,-9,1e6,1e-40"}),
    ("y_derivative", {"x": "1+1j,-2j", "j": "9,2,300,5..8"}),
    ("pattern", {"n": "0..5,20", "k": "0..2,7", "x": "0,8,-1/3,40"}),
    ("pattern", {"k": "3,0", "x": "1j,2-1j", "n": "150..140:3"}),
    ("laguerre", {"n": "0..12", "alpha": "-5,0,2,1/2", "x": "0,2,1/4,1e-9,-3"}),
    ("laguerre", {"x": "150,1+2j", "n": "200..190", "alpha": "5,1j,-195"}),
    ("kernel", {"n": "0..7", "m": "0..7", "lam": "0,1,-1,-0.49,3", "r": "0,1,3.5"}),
    ("kernel", {"r": "1e-9,2", "m": "9,0,4", "lam": "0.3+0.2j,1j", "n": "30..0:7"}),
    ("kernel", {"n": "0..60:4,61,62,150", "m": "0..60:4,61,62,150", "lam": "-0.7", "r": "5"}),
    ("kernel", {"n": "2", "m": "0..90", "lam": "1e-20", "r": "sqrt(2)"}),
    ("kernel", {"n": "400..409", "m": "391..436:10", "lam": "-1", "r": "12"}),
    ("displacement", {"m": "0..6", "n": "0..6", "z": "0,1,-3,2j,0.1+0.1j,exp(i*pi/3),1-2j"}),
    ("displacement", {"n": "9,2,3,0,6", "z": "1-2j,2,0.3+0.3j", "m": "0,2,3,6,9"}),
    ("displacement", {"n": "0..4", "z": "-sqrt(2)", "m": "4..0"}),
    ("displacement", {"z": "3,1+2j", "n": "99..90", "m": "5,0,97"}),
    ("displacement", {"z": "-3,1+2j", "m": "99..90", "n": "0..2"}),
    ("squeeze", {"m": "0..9", "n": "0..9", "zeta": "0,1,-0.3,2j,0.3+0.3j,1-2j,1e-30"}),
    ("squeeze", {"zeta": "0.4-1j,3", "n": "200..191", "m": "0..3,150"}),
    ("squeeze", {"zeta": "0.4-1j", "m": "200..191", "n": "0..3"}),
    ("distribution", {"state": RHO, "lam": "-1,0,1,2,0.5j", "q": "-2..2:5", "p": "0,1/3,-pi"}),
    ("distribution", {"p": "-1..1:3", "state": KET, "q": "-9..9:7", "lam": "-1,-0.3"}),
    ("distribution", {"state": "fock:0..3", "lam": "-1,0", "q": "0..2:5", "p": "-1..1:3"}),
    ("distribution", {"state": SKEW, "lam": "-1", "q": "-1..1:4", "p": "0.1..1:4"}),
    ("distribution", {"state": SPARSE, "lam": "-1,0.5j", "q": "0..20:4", "p": "-1..1:3"}),
    ("quadrature", {"state": RHO, "x": "-3..3:7", "theta": "0..pi:5"}),
    ("quadrature", {"theta": "0..2:9", "x": "0,-11", "state": KET}),
    ("quadrature", {"state": LONG_KET, "x": "-3..3:4", "theta": "0,1"}),
    ("quadrature", {"state": SKEW, "x": "-1..2:3", "theta": "1,2"}),
    ("quadrature", {"state": "fock:1,fock:30", "x": "-3..3:7", "theta": "1"}),
]
pytestmark = pytest.mark.filterwarnings("ignore:.*taken as it stands")


def singles(name, ranges):
    grid = Grid(name, ranges)
    rows = product(*grid.axes.values())
    return [exact.QUANTITIES[name](**dict(zip(ranges, row, strict=True))) for row in rows]


def texts(table):
    if "value" in table.columns:
        return table["value"]
    return list(map(rounding.complex_text, table["real"], table["imag"]))


@pytest.fixture
def fallbacks(monkeypatch):
    """The values that were rounded one by one."""
    seen, rounded = [], Value.rounded
    monkeypatch.setattr(Value, "rounded", lambda *args: seen.append(args[0]) or rounded(*args))
    return seen


@pytest.mark.parametrize(("name", "ranges"), SHARED)
def test_a_shared_path_equals_the_single_values(name, ranges, fallbacks):
    table = exact.table(name, digits=40, **ranges)
    assert len(fallbacks) <= len(table) / 5  # or this would compare a path with itself
    assert texts(table) == [value.decimal(40) for value in singles(name, ranges)]


@pytest.mark.parametrize(("name", "ranges"), SHARED[::3])
def test_doubles_and_balls_equal_the_single_values(name, ranges):
    grid, values = Grid(name, ranges), singles(name, ranges)
    assert floats(grid).shape == grid.shape
    assert floats(grid).ravel().tolist() == list(map(complex, values))
    for ball, value in zip(balls(grid, 25), values, strict=True):
        assert ball.overlaps(value.ball(60)) if grid.real else (ball + 0j).overlaps(value.ball(60))
        assert min(ball.real.rel_accuracy_bits(), ball.imag.rel_accuracy_bits()) >= 83


@pytest.mark.parametrize("name", exact.QUANTITIES)
def test_every_quantity_has_tables(name):
    kinds = {"index": "1..2", "state": "cat:1+0.5j,fock:2"}
    parameters = exact.QUANTITIES[name].parameters
    ranges = {key: kinds.get(kind.name, "1/4,1/3") for key, kind in parameters.items()}
    ranges |= {"lam2": "0.5"} if "lam2" in ranges else {}
    assert texts(exact.table(name, **ranges)) == [v.decimal() for v in singles(name, ranges)]


def test_against_mpmath():
    table = exact.table("laguerre", n="195..200", alpha=5, x="150,1/8", digits=30)
    with mpmath.workdps(60):
        for n, alpha, x, value in table:
            true = mpmath.laguerre(int(n), int(alpha), mpmath.mpf(x))
            assert mpmath.mpf(value) == mpmath.mpf(mpmath.nstr(true, 30))


def test_ties_and_zeros():
    # L_1(x) = 1 − x
    table = exact.table("laguerre", n=1, alpha=0, x="0.75,0.65,0.85,1,0.05,0.9,-9", digits=1)
    assert table["value"] == ["2e-1", "4e-1", "2e-1", "0", "1e+0", "1e-1", "1e+1"]


@pytest.mark.parametrize(
    ("name", "ranges"),
    [
        ("hermite_function", {"n": "0..5000", "x": "60"}),
        ("laguerre", {"n": "0..5000", "alpha": "-7", "x": "150"}),
        ("y_derivative", {"j": "0..300", "x": "50,1e10"}),
        ("pattern", {"n": "0..1000", "k": "0,5", "x": "30"}),
        ("kernel", {"n": "1000..1050", "m": "1000..1050", "lam": "-1,0", "r": "20"}),
        ("displacement", {"m": "0..1000", "n": "500", "z": "30+1j"}),
    ],
)
def test_high_indices_need_no_single_values(name, ranges, fallbacks):
    table = exact.table(name, **ranges)
    assert not fallbacks
    grid = Grid(name, ranges)
    assert texts(table)[-1] == grid.quantity.at(grid.point(len(grid) - 1)).decimal()


@settings(max_examples=25)
@given(
    st.permutations(["n", "m", "lam", "r"]),
    st.lists(st.integers(0, 9), min_size=1, max_size=5),
    st.lists(st.integers(0, 9), min_size=1, max_size=5),
    st.integers(1, 60),
)
def test_tiles_of_any_size_give_the_same_rows(order, ns, ms, size):
    values = {"n": ns, "m": ms, "lam": ["-1/3", "1j"], "r": "0..2:3"}
    ranges = {name: values[name] for name in order}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tiling, "SHARED_ROWS", size)
        table, array = exact.table("kernel", **ranges), floats(Grid("kernel", ranges))
    expected = singles("kernel", ranges)
    assert texts(table) == [value.decimal() for value in expected]
    assert array.ravel().tolist() == list(map(complex, expected))
    assert [tuple(map(number, row[:4])) for row in table] == list(
        product(*Grid("kernel", ranges).axes.values())
    )


def enclosure(q):
    return arb(fmpq(q.numerator, q.denominator))


NUDGES = st.sampled_from([0, 1, -1]).flatmap(
    lambda sign: st.integers(1, 45).map(lambda n: 1 + sign * Fraction(1, 10**n))
)


@settings(max_examples=400)
@given(
    st.one_of(st.integers(-(10**7), 10**7), st.sampled_from([1, -1, 95, 995, 9995, -99995, 105])),
    st.one_of(st.integers(-9, 9), st.integers(-400, 400)),
    NUDGES,
    st.integers(1, 8),
)
def test_decimals_near_ties_and_powers_of_ten(whole, exponent, nudge, digits):
    q = whole * Fraction(10) ** exponent * nudge
    context = decimal.Context(digits, decimal.ROUND_HALF_EVEN)
    expected = context.divide(q.numerator, q.denominator)
    half_up, half_down = (
        decimal.Context(digits, rule).divide(q.numerator, q.denominator)
        for rule in (decimal.ROUND_HALF_UP, decimal.ROUND_HALF_DOWN)
    )
    is_tie = half_up != half_down
    for bits in (20, 40, 300):
        with working_precision(bits):
            [text] = rounding.to_decimals([enclosure(q)], digits)
        if text is None:
            assert bits < 300 or is_tie
        else:
            assert decimal.Decimal(text) == expected
            assert not q or len(decimal.Decimal(text).as_tuple().digits) == digits


@pytest.mark.parametrize("exponent", [10**6, -(10**11), 10**13, -(10**40)])
def test_decimals_with_huge_exponents(exponent):
    with working_precision(400):
        parts = [arb(10) ** exponent * x for x in (arb(-2) / 3, arb(1), arb(1) - 1e-9)]
        texts = rounding.to_decimals([*parts, arb(0, 1), arb("nan"), arb("inf")], 3)
    one = f"1.00e{exponent:+}"
    assert texts == [f"-6.67e{exponent - 1:+}", one, one, None, None, None]


@settings(max_examples=400)
@given(
    st.one_of(
        st.floats(-1e307, 1e307), st.integers(-1074, 1022).map(lambda exponent: 2.0**exponent)
    ),
    st.sampled_from([0, Fraction(1, 2), Fraction(-1, 2), Fraction(-1, 4), Fraction(1, 3)]),
    NUDGES,
)
def test_doubles_and_residuals_near_ties(near, ulps, nudge):
    q = Fraction(near) + Fraction(math.ulp(near)) * ulps * nudge
    expected = float(q), float(q - Fraction(float(q)))
    assert rounding.to_float_pair(number(q).rational) == expected
    for bits in (60, 130, 3000):
        with working_precision(bits):
            pair = rounding.to_float_pair(enclosure(q))
        assert pair == expected or (pair is None and bits < 3000)
