"""Every reconstructed matrix is saved, converted and displayed in the same way."""

import numpy as np
import pytest
import qutip
from scipy.io import savemat

import exact
from exact.files import read_matrix
from tests.measured import drawn

GRID = drawn.grid(3, 13)
RESULTS = {
    "state": lambda: exact.reconstruct([0.6, 0.8j], digits=4),
    "homodyne": lambda: exact.reconstruct_data(*exact.sample_homodyne([0.6, 0.8j], 500), 2),
    "wigner": lambda: exact.reconstruct_data(
        *GRID, 2, kind="wigner", values=drawn.wigner(drawn.pure([0.6, 0.8j]), *GRID)
    ),
}


@pytest.mark.parametrize("name", RESULTS)
def test_saved_converted_and_displayed(name, tmp_path):
    result = RESULTS[name]()
    rho = np.array(result)
    assert rho[1, 0] == pytest.approx(0.48j, abs=0.15)
    for suffix in ("npy", "npz", "json"):
        path = result.save(tmp_path / f"rho.{suffix}")[0]
        assert [[complex(x) for x in row] for row in read_matrix(path)] == rho.tolist()
    operator = result.to_qobj()
    assert isinstance(operator, qutip.Qobj) and operator.isherm
    assert np.array_equal(operator.full(), rho)
    page = result._repr_html_()
    assert (page.count("<td"), page.count("<img"), page.count("<small>±")) == (
        6,
        1,
        4 * (name != "state"),
    )


def test_a_distributions_value_is_displayed():
    value = exact.reconstruct_distribution("fock:1", "deconvolution", -1, from_lam=0, digits=3)
    assert "−2.00" in value._repr_html_()


def test_array_picks_the_state(cli, tmp_path):
    savemat(tmp_path / "a.mat", {"before": np.diag([1.0, 0]), "after": np.diag([0.25, 0.75])})
    words = ["reconstruct", "--state", tmp_path / "a.mat", "--digits", 3]
    assert "'before' (2 × 2), 'after'" in cli(*words).err
    assert "7.50e-1" in cli(*words, "--array", "after").out
    assert exact.reconstruct(tmp_path / "a.mat", digits=3, array="after").rho[1][1] == "7.50e-1"
