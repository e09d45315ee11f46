"""Every method gives back the state, within its bound, and refuses what is outside its range."""

import json
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp, mpc, mpf, mpmathify

import exact

METHODS = [
    ("quadrature", None),
    ("integration", "-1/2"),
    ("integration", "-1"),
    ("integration", "0.6+0.8j"),
    ("differentiation", "0"),
    ("differentiation", "0.49"),
    ("differentiation", "-0.2+0.3j"),
    ("resummed", "0.8"),
    ("resummed", "-0.5-0.6j"),
]
ROUNDED = [  # neither Hermitian nor positive, nor of trace 1
    ["0.51", "0.30+0.21j", "0.10-0.30j"],
    ["0.30-0.20j", "0.27", "-0.06-0.22j"],
    ["0.11+0.30j", "-0.06+0.22j", "0.21"],
]


@pytest.fixture(autouse=True)
def many_digits():
    with mp.workdps(80):
        yield


def element(state, m, n):
    """ρ_mn from the textbook number-basis amplitudes."""
    if not isinstance(state, str):
        return mpmathify(state[m][n]) if max(m, n) < len(state) else 0
    kind, text = state.split(":")
    x = mpmathify(text)
    if kind == "thermal":
        return (m == n) * x**n / (1 + x) ** (n + 1)

    def amplitude(j):
        if kind == "fock":
            return mpf(j == x)
        if kind == "squeezed":
            size = mp.sqrt(mp.factorial(j) / mp.cosh(abs(x))) / mp.factorial(j // 2)
            return (1 - j % 2) * size * (-x / abs(x) * mp.tanh(abs(x)) / 2) ** (j // 2)
        coherent = mp.exp(-(abs(x) ** 2) / 2) * x**j / mp.sqrt(mp.factorial(j))
        if kind == "cat":
            return (1 - j % 2) * 2 * coherent / mp.sqrt(2 + 2 * mp.exp(-2 * abs(x) ** 2))
        return coherent

    return amplitude(m) * mp.conj(amplitude(n))


def assert_certified(state, method, size, lam=None, digits=20):
    result = exact.reconstruct(state, method, size, lam, digits)
    assert [len(row) for row in result.rho] == [size] * size
    errors = [
        abs(mpmathify(text) - element(state, m, n))
        for m, row in enumerate(result.rho)
        for n, text in enumerate(row)
    ]
    assert max(errors) <= mpf(str(result.bound))
    assert result.bound <= Decimal(10) ** -digits
    assert abs(mpf(str(result.distance)) - max(errors)) < max(errors) / 10 + mpf(10) ** -(
        digits + 7
    )


@pytest.mark.parametrize(("method", "lam"), METHODS)
@pytest.mark.parametrize(
    "state", ["fock:2", "coherent:1+0.5j", "thermal:2", "squeezed:-0.3+0.4j", "cat:1-0.5j"]
)
def test_named_states(state, method, lam):
    assert_certified(state, method, 4, lam)


@pytest.mark.parametrize(
    ("method", "lam"),
    [("quadrature", None), ("integration", "-1"), ("differentiation", "0.49"), ("resummed", "0.9")],
)
@pytest.mark.parametrize("state", ["thermal:100", "coherent:5", "squeezed:2", "fock:50"])
def test_large_states(state, method, lam):
    assert_certified(state, method, 6, lam, digits=20 if lam else 12)


@pytest.mark.filterwarnings("ignore::exact.ExactWarning")
@pytest.mark.parametrize(("method", "lam"), [("finite", None), *METHODS])
@pytest.mark.parametrize("size", [2, 5])
def test_a_rounded_matrix_comes_back_as_it_stands(method, lam, size):
    assert_certified(ROUNDED, method, size, lam)


@pytest.mark.parametrize("p", [2, 3, 4, 5, 6])
def test_finite_method_for_even_and_odd_sizes(p):
    rng = np.random.default_rng(p)
    a = rng.normal(size=(p, p)) + 1j * rng.normal(size=(p, p))
    rho = a @ a.conj().T
    assert_certified((rho / rho.trace().real).tolist(), "finite", p)


@settings(max_examples=25)
@given(
    st.lists(st.builds(complex, st.integers(-9, 9), st.integers(1, 9)), min_size=1, max_size=7),
    st.sampled_from([("finite", None), *METHODS]),
    st.integers(1, 5),
    st.integers(1, 40),
)
def test_any_finite_state_size_and_digits(amplitudes, method, size, digits):
    amplitudes = amplitudes + [0] * (len(amplitudes) == 1)  # a 1 × 1 array would be read as a ket
    ket = np.array(amplitudes) / np.linalg.norm(amplitudes)
    assert_certified(np.outer(ket, ket.conj()).tolist(), method[0], size, method[1], digits)


@pytest.mark.parametrize(
    ("state", "method", "lam"),
    [
        ("cat:1", "integration", "-1e-4"),
        ("thermal:3", "integration", "0.5+0.501j"),  # the kernel hardly decays
        ("squeezed:-1", "integration", "0.01j"),  # and here it turns fast
        ("coherent:1", "integration", "exp(j/50)"),
        ("thermal:1", "differentiation", "0.9"),
        ("thermal:100", "differentiation", "-1"),
        ("squeezed:1", "differentiation", "0.1+0.9j"),
        ("coherent:2", "differentiation", "7"),
        ("fock:4", "differentiation", "-30+2j"),
        ("thermal:100", "resummed", "0.95"),
        ("squeezed:1", "resummed", "-0.7"),
        ("cat:1", "resummed", "0"),
        ("coherent:0", "finite", None),
    ],
)
def test_edges_of_the_ranges(state, method, lam):
    assert_certified(state, method, 3, lam)


@pytest.mark.parametrize(
    ("state", "method", "lam", "why", "instead"),
    [
        ("thermal:1", "finite", None, "infinitely many", "quadrature"),
        ("fock:1", "integration", "0.3", "Re(1/lam) < 1", "resummed"),
        ("fock:1", "integration", "0.5+0.5j", "Re(1/lam) < 1", "resummed"),
        ("fock:1", "integration", "0", "0 < |lam|", "resummed"),
        ("fock:1", "integration", "-1.01", "|lam| <= 1", "differentiation"),
        ("thermal:100", "differentiation", "0.505", "diverges", "resummed"),  # on the boundary
        ("squeezed:1", "differentiation", "-0.7", "diverges", "resummed"),
        ("squeezed:1", "differentiation", "-1", "diverges", "integration"),
        ("fock:1", "differentiation", "1", "zero", "quadrature"),
        ("fock:1", "resummed", "-1", "|lam| < 1", "integration"),
        ("thermal:9", "resummed", "1.05", "|lam| < 1", "quadrature"),
    ],
)
def test_a_refusal_says_why_and_names_a_method_that_works(state, method, lam, why, instead):
    with pytest.raises(exact.InputError) as refusal:
        exact.reconstruct(state, method, 2, lam)
    assert why in str(refusal.value)
    assert str(refusal.value).endswith(f"use the method {instead}")
    assert_certified(state, instead, 2, None if instead == "quadrature" else lam, digits=5)


def test_a_continued_distribution_is_noted():
    with pytest.warns(exact.ExactWarning, match="analytic continuation"):
        assert_certified("thermal:1", "differentiation", 2, "-3")


@pytest.mark.parametrize(
    ("method", "lam", "from_lam"),
    [
        ("markov", "0", None),
        ("markov", "-0.4+0.3j", None),
        ("convolution", "0.7", "-1"),
        ("deconvolution", "-1", "0"),
        ("deconvolution", "0", "0.5"),
    ],
)
@pytest.mark.parametrize("state", ["fock:2", "cat:1-0.5j", "thermal:1/2", "squeezed:0.2+0.3j"])
def test_distributions_from_other_distributions(state, method, lam, from_lam):
    result = exact.reconstruct_distribution(state, method, lam, "0.5", "-1.25", from_lam, digits=12)
    expected = exact.distribution(state, lam, "0.5", "-1.25").mp(30)
    assert abs(mpmathify(result.value) - expected) <= mpf(str(result.bound)) <= 1e-12


def test_the_markov_kernel_gives_eq_18():
    u, gap = 1 - mpc("0.3", "0.2"), mpc(1, 1) - mpc(2, -1) / mp.sqrt(2)
    result = exact.reconstruct_distribution("coherent:1+1j", "markov", "0.3+0.2j", 2, -1)
    assert abs(mpmathify(result.value) - u * mp.exp(-u * abs(gap) ** 2)) < 1e-20


def test_deconvolution_stops_where_the_transform_is_not_integrable():
    """For squeezed vacuum that is at λ = −1/tanh r, here −2.16."""
    result = exact.reconstruct_distribution("squeezed:0.5", "deconvolution", -2, 0, 0, -1, 8)
    expected = 3 / mp.cosh(0.5) / mp.sqrt(1 - 4 * mp.tanh(0.5) ** 2)
    assert abs(complex(result) - expected) < 1e-8
    with pytest.raises(exact.InputError, match="not integrable"):
        exact.reconstruct_distribution("squeezed:0.5", "deconvolution", "-2.2", from_lam=-1)


def test_json_and_files(cli, tmp_path):
    words = ["reconstruct", "--state", "thermal:1", "--method", "integration", "--lam", "-1/2"]
    status, out, _ = cli(*words, "--size", 2, "--digits", 5, "--json", "-o", tmp_path / "a.json")
    fields = json.loads(out)
    assert (status, fields["format"], fields["distance"]) == (0, 1, 0)
    assert fields["rho"] == [["5.0000e-1", "0"], ["0", "2.5000e-1"]]
    assert 0 < fields["bound"] <= 1e-5
    assert json.loads((tmp_path / "a.json").read_text()) == fields
    out = cli(*words, "--size", 2, "-o", tmp_path / "a.npy").out
    assert "certified error bound" in out and "distance from the true rho" in out
    assert np.load(tmp_path / "a.npy").tolist() == [[0.5, 0], [0, 0.25]]
    bound = json.loads(cli(*words, "--size", 1, "--digits", 400, "--json").out)["bound"]
    assert 0 < Fraction(bound) <= Fraction(1, 10**400)


def test_a_distribution_from_the_command_line(cli):
    words = "--state fock:1 --method deconvolution --from-lam 0 --lam -1 --digits 4 --json"
    assert json.loads(cli("reconstruct", *words.split()).out)["value"] == "-2.0000e+0"


@pytest.mark.parametrize("flags", ["", "--method resummed --lam 0.5j"])
def test_plot(cli, tmp_path, flags):
    words = f"reconstruct --state squeezed:0.5j --size 3 --digits 3 {flags} --plot".split()
    assert cli(*words, tmp_path / "a.png").status == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_plot_shows_the_distribution():
    left = exact.reconstruct("fock:1", "integration", lam=-1).plot().axes[0]
    assert left.collections[0].get_array().min() == pytest.approx(-2)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--size 2", "--state or --data"),
        ("--state thermal:1", "size must be given"),
        ("--state fock:1 --size 0", "1 or more"),
        ("--state fock:1 --digits 0", "digits"),
        ("--state fock:1 --method integraton", "did you mean 'integration'"),
        ("--state fock:1 --method resummed", "needs lam"),
        ("--state fock:1 --method resummed --lam x", "lam:"),
        ("--state fock:1 --lam 0.2", "takes no lam"),
        ("--state fock:1 --efficiency 0.9", "--efficiency does not go with --state"),
        ("--data a.txt --size 2 --lam 0", "--lam does not go with --data"),
        ("--state fock:1 --q 1", "--q does not go with"),
        ("--state fock:1 -o rho.txt", ".npy or .json"),
        ("--state fock:1 --method markov --lam 0 --size 2", "--size does not go with"),
        ("--state fock:1 --method markov --lam -1", "deconvolution"),
        ("--state fock:1 --method convolution --lam 0", "needs from_lam"),
        ("--state fock:1 --method convolution --lam 0 --from-lam 0.5", "method deconvolution"),
        ("--state fock:1 --method convolution --lam 0.5j --from-lam 0", "method markov"),
        ("--state fock:1 --size 5000", "EXACT_MAX_STATE_SIZE"),
        ("--state fock:1 --size 4000", "EXACT_MAX_WORK"),
        ("--state fock:90000 --size 2", "EXACT_MAX_WORK"),
        ("--state thermal:1e14 --size 2", "EXACT_MAX_WORK"),
        ("--state fock:1 --method resummed --lam 0.9999999", "EXACT_MAX_TERMS"),
        ("--state thermal:1000 --size 6 --method resummed --lam 0.999", "EXACT_MAX_WORK"),
    ],
)
def test_bad_input(cli, flags, cause):
    status, out, err = cli("reconstruct", *flags.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err
