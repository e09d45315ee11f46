"""The forms in which a state is given, and what is refused."""

import warnings

import numpy as np
import pytest
import qutip
import sympy

import exact

PSI = np.array([0.5, 0.5j, -0.5, 0.5])
RHO = np.outer(PSI, PSI.conj())


def test_every_form_gives_the_same_state(tmp_path):
    np.save(tmp_path / "ket.npy", PSI)
    np.save(tmp_path / "rho.npy", RHO)
    (tmp_path / "ket.csv").write_text("0.5\n0.5j\n-0.5\n1/2\n")
    (tmp_path / "ket.json").write_text('[0.5, "0.5j", -0.5, 0.5]')
    forms = [PSI, list(PSI), PSI[:, None], PSI.astype(np.complex64), RHO, list(RHO)]
    forms += [sympy.Matrix([1, sympy.I, -1, 1]) / 2, qutip.Qobj(PSI), qutip.Qobj(PSI).dag()]
    forms += [qutip.Qobj(RHO), *tmp_path.iterdir(), str(tmp_path / "ket.csv")]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert {exact.rho(form, 1, 0).decimal(2) for form in forms} == {"0+2.5e-1j"}


def test_numbers_in_a_text_file_are_exact(tmp_path):
    (tmp_path / "rho.csv").write_text("0.1,0\n0,0.9\n")
    assert exact.rho(tmp_path / "rho.csv", 0, 0).decimal(25) == "1." + "0" * 24 + "e-1"


def test_squeezing_has_the_sign_of_qutip():
    theirs = (qutip.squeeze(60, 0.1 + 0.2j) * qutip.basis(60, 0)).proj().full()
    assert complex(exact.rho("squeezed:0.1+0.2j", 4, 2)) == pytest.approx(theirs[4, 2])


@pytest.mark.parametrize("name", ["coherent:0", "cat:0", "thermal:0", "squeezed:0", "Fock: 0"])
def test_each_family_starts_at_the_vacuum(name):
    assert exact.distribution(name, "1/3", 0, 0).decimal(5) == "6.6667e-1"
    assert [exact.rho(name, n, n).decimal(2) for n in (0, 2)] == ["1.0e+0", "0"]


def test_a_rounded_matrix_is_taken_as_it_stands():
    with pytest.warns(exact.ExactWarning, match="trace is 0.999.*negative eigenvalue"):
        state = exact.state([["0.5", "0.501"], ["0.501", "0.499"]])
    assert exact.rho(state, 1, 1).decimal(5) == "4.9900e-1"
    with pytest.warns(exact.ExactWarning):
        assert float(exact.state([["1.01", 0], [0, "-0.01"]]).diagonal_bound(0)) >= 1.02


def test_a_matrix_left_not_quite_hermitian_has_real_distributions():
    state = exact.state([["0.5+1e-17j", "0.25+2e-16"], ["0.25", "0.5"]])
    middle = exact.state([["0.5", "0.25+1e-16"], ["0.25+1e-16", "0.5"]])
    assert exact.rho(state, 0, 0).decimal(2) == "5.0e-1+1.0e-17j"
    for name, ranges in [
        ("quadrature", {"x": "-1..1:9", "theta": "0..3:9"}),
        ("distribution", {"lam": -1, "q": "-1..1:9", "p": "0..3:9"}),
    ]:
        table = exact.table(name, state=state, digits=30, **ranges)
        for row in table.rows:
            values = (exact.QUANTITIES[name](s, *row[1:-1]).decimal(30) for s in (state, middle))
            assert set(values) == {row[-1]}


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (np.ones((2, 3)), "square"),
        ([[1, 0], [0]], "differ in length"),
        ([[0.5, 0.5], [0, 0.5]], "Hermitian"),
        (np.eye(2), "trace is 2"),
        ([[1.5, 0], [0, -0.5]], "negative eigenvalue"),
        ([1, 1], "squared norm is 2"),
        ([0, 0], "squared norm is 0"),
        ([1, np.nan], "finite"),
        ([], "not a state"),
        (np.zeros((2, 2, 2)), "density matrix"),
        (3, "not this int"),
        ("coherant:1", "did you mean 'coherent'"),
        ("thermal", "needs its parameter"),
        ("thermal:-1", "0 or more"),
        ("fock:1.5", "whole number"),
        ("missing.csv", "missing.csv"),
        (qutip.basis([2, 2], [0, 0]), "one mode"),
    ],
)
def test_what_is_not_a_state_is_refused(source, reason):
    with pytest.raises(exact.InputError, match=reason):
        exact.state(source)
