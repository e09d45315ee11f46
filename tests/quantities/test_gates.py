"""The gates against the exponentials that define them, and s and ħ against λ."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp, mpc, mpf

import exact
from exact.numbers import BALLS, working_precision
from tests.quantities.test_quantities import agree, sixty_digits  # noqa: F401

index = st.integers(0, 7)
small = st.integers(-20, 20).map(lambda n: n / 128)
zetas = st.builds(complex, small, small)
angle = st.integers(-400, 400).map(lambda n: n / 128)


def exponential(generator, start, terms):
    """exp(G)|start⟩ by its series. `generator(ket)` lists (weight, ket) for G|ket⟩."""
    total, term = {start: mpf(1)}, {start: mpf(1)}
    for k in range(1, terms):
        last, term = term, {}
        for ket, amplitude in last.items():
            for weight, image in generator(ket):
                if weight:
                    term[image] = term.get(image, 0) + weight * amplitude / k
        for ket, amplitude in term.items():
            total[ket] = total.get(ket, 0) + amplitude
    return total


@given(index, zetas)
@settings(max_examples=6)
def test_squeeze_is_its_exponential(n, zeta):
    def generator(k):
        down, up = mp.sqrt(k * (k - 1)), mp.sqrt((k + 1) * (k + 2))
        return [(mp.conj(zeta) * down / 2, k - 2), (-mpc(zeta) * up / 2, k + 2)]

    column = exponential(generator, n, 60)
    assert all(agree(exact.squeeze(m, n, zeta), column.get(m, 0), 25) for m in range(10))


@given(index, index, zetas)
@settings(max_examples=6)
def test_two_mode_squeeze_is_its_exponential(n1, n2, zeta):
    def generator(ket):
        a, b = ket
        up, down = mp.sqrt((a + 1) * (b + 1)), mp.sqrt(a * b)
        return [(mpc(zeta) * up, (a + 1, b + 1)), (-mp.conj(zeta) * down, (a - 1, b - 1))]

    column = exponential(generator, (n1, n2), 60)
    for m1 in range(9):
        for m2 in range(9):
            assert agree(exact.two_mode_squeeze(m1, m2, n1, n2, zeta), column.get((m1, m2), 0), 25)


@given(index, index, angle, angle)
@settings(max_examples=8)
def test_beam_splitter_is_its_exponential(n1, n2, theta, phi):
    def generator(ket):
        a, b = ket
        to_b, to_a = theta * mp.sqrt(a * (b + 1)), theta * mp.sqrt((a + 1) * b)
        return [(mp.expj(phi) * to_b, (a - 1, b + 1)), (-mp.expj(-phi) * to_a, (a + 1, b - 1))]

    column = exponential(generator, (n1, n2), 190)
    for m1, m2 in [*column, (n1 + 1, n2)]:
        assert agree(exact.beam_splitter(m1, m2, n1, n2, theta, phi), column.get((m1, m2), 0))


def test_indices_in_the_thousands():
    """The diagonal elements are Legendre functions, and the first column is elementary."""
    sech = mp.sech(1)
    assert agree(exact.squeeze(3000, 3000, 1j), mp.sqrt(sech) * mp.legendre(3000, sech))
    assert agree(exact.beam_splitter(*[3000] * 4, 0.75, 2), mp.legendre(3000, mp.cos(1.5)))
    assert agree(exact.two_mode_squeeze(*[3000] * 4, -1), sech * mp.legendre(3000, 2 * sech**2 - 1))
    assert agree(exact.two_mode_squeeze(5001, 5001, 0, 0, 1j), 1j * sech * mp.tanh(1) ** 5001)


@pytest.mark.parametrize(
    "value",
    [
        exact.squeeze(99_999, 50_000, "0.3"),
        exact.squeeze(4000, 2000, 0),
        exact.two_mode_squeeze(9000, 8000, 7000, 6001, "1+1j"),
        exact.beam_splitter(9000, 8000, 7000, 6000, 1),
        exact.beam_splitter(1, 1, 1, 1, "pi/4"),
        exact.beam_splitter(50_001, 29_999, 40_000, 40_000, "-3*pi/4", "0.3"),
        exact.beam_splitter(9000, 9000, 17_999, 1, "pi/4"),
        exact.beam_splitter(900, 800, 900, 800, "pi/2"),
    ],
)
def test_a_selection_rule_gives_zero_in_the_first_ball(value):
    with working_precision(53):
        assert value.formula(BALLS).is_zero()


def test_other_zeros_and_ties():
    # ⟨1,k|U|1,k⟩ = cos^{k−1}θ·(cos²θ − k·sin²θ)
    assert exact.beam_splitter(1, 3, 1, 3, "pi/6").decimal() == "0"
    assert exact.beam_splitter(4, 0, 4, 0, "pi/4").decimal(1) == "2e-1"
    assert exact.beam_splitter(3, 0, 3, 0, "pi/3").decimal(2) == "1.2e-1"
    assert exact.beam_splitter(2, 5, 5, 2, "pi/2").decimal(3) == "1.00e+0"
    assert exact.squeeze(4004, 0, "0.3+0.3j").decimal().startswith("0+")
    assert exact.beam_splitter(3, 1, 2, 2, "0.3", "pi/2").decimal().startswith("0")


@pytest.mark.parametrize("hbar", [1, 2, 0.375])
def test_the_densities_of_a_coherent_state(hbar):
    hbar = mpf(hbar)
    distance = abs(mpc(0.75, -1) / mp.sqrt(2 * hbar) - mpc(1, 0.5)) ** 2
    point = "coherent:1+0.5j", 0.75, -1, hbar
    assert agree(exact.wigner(*point), mp.exp(-2 * distance) / (mp.pi * hbar))
    assert agree(exact.husimi(*point), mp.exp(-distance) / (2 * mp.pi * hbar))
    assert exact.wigner("fock:1", "0.6", "0.8", hbar=2).decimal() == "0"


def test_s_stands_for_lam(cli, tmp_path):
    assert exact.kernel(2, 3, s="-1/2", r=1).decimal() == exact.kernel(2, 3, "-1/3", 1).decimal()
    s = sympy.Symbol("s")
    assert sympy.simplify(exact.kernel(0, 0, s=s, r=0).expr - 2 / (1 - s)) == 0
    for words in (
        "eval overlap n=1 l=1 k=0 {}={} --symbolic",
        "reconstruct --state fock:1 --method resummed --digits 5 --{} {}",
        "reconstruct --state fock:1 --method markov --digits 3 --{} {}",
        "cancellation --state thermal:1 --n 2 --{} {}",
    ):
        found = cli(*words.format("s", "-1/2").split())
        assert found == cli(*words.format("lam", "-1/3").split()) and found[0] == 0
    exact.table("kernel", n="0..9", m=2, s="-1,0", r=1, output=tmp_path / "k.csv")
    stored = exact.read_table(tmp_path / "k.csv")
    same = exact.table("kernel", n="0..9", m=2, lam="0,-1", r=1)
    assert stored.columns[2] == "s"
    assert [row[-1] for row in stored.rows] == [row[-1] for row in same.rows]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("eval kernel n=0 m=0 r=1 s=1", "s must not be 1"),
        ("eval kernel n=0 m=0 r=1 s=0 lam=-1", "lam or s, not both"),
        ("table kernel n=0..9 m=0 r=1 s=0..2:5", "s must not be 1"),
        ("table kernel n=0..9 m=0 r=1 s=0 lam=-1", "lam or s, not both"),
        ("cancellation --state fock:1 --n 0 --s 0..1:3", "s must not be 1"),
        ("reconstruct --state fock:1 --method resummed --s -1 --lam 0", "lam or s, not both"),
        ("eval wigner state=fock:0 q=0 p=0 hbar=0", "hbar must be more than 0"),
    ],
)
def test_bad_s_or_hbar(cli, words, message):
    code, _, error = cli(*words.split())
    assert code == 2 and message in error
