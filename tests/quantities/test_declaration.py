"""What one declaration gives: a user's own quantity, and calls with arrays."""

import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import mpmath
import numpy as np
import pandas as pd
import pytest

import exact
from exact.quantities.declaration import COMPLEX, INDEX, quantity


@pytest.fixture
def own():
    """n + x, under the name and the arguments of a built-in that has a fast path."""

    @quantity(n=INDEX, alpha=COMPLEX, x=COMPLEX)
    def laguerre(F, n, alpha, x):
        return F(x) if n == 0 else 1 + laguerre.formula(F, n - 1, alpha, x)

    yield laguerre
    exact.QUANTITIES["laguerre"] = exact.laguerre


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_users_quantity_keeps_its_values_under_a_built_ins_name(own, jobs):
    ranges = {"n": "0..19", "alpha": 0, "x": "0..9", "jobs": jobs}
    for given in (own, "laguerre"):
        table = exact.table(given, **ranges)
        assert np.array_equal(table.array()[:, 0], np.c_[:20] + np.arange(10))
        assert "user" in table.meta["declared_by"]
    assert exact.table(exact.laguerre, **ranges).array()[1, 0].tolist() == [
        1 - x for x in range(10)
    ]
    assert np.array_equal(own(np.c_[:20], 0, np.arange(10)), np.c_[:20] + np.arange(10))


def test_a_users_quantity_reaches_another_interpreter(own):
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        table = exact.table(own, n=3, alpha=0, x=2, executor=executor, digits=1)
        assert table["value"] == ["5e+0"]
        assert executor.submit(float, own(3, 0, 2) / 2).result() == 2.5
    assert pickle.loads(pickle.dumps(exact.laguerre)) is exact.laguerre


def test_a_users_table_is_read_without_its_declaration(tmp_path):
    program = (
        "import exact; from exact.quantities.declaration import INDEX, quantity\n"
        "@quantity(N=INDEX)\ndef twice(F, N): return F(2 * N)\n"
        "exact.table(twice, N='1..2', output='t.csv')"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    assert exact.read_table(tmp_path / "t.csv").array().tolist() == [2, 4]


def test_arrays_broadcast_to_correctly_rounded_doubles():
    n, x = np.arange(0, 40, 13)[:, None], np.array([0.1, 2.5, -7, 30])
    with mpmath.workdps(60):
        true = [[float(mpmath.laguerre(int(k), 2, y)) for y in x.tolist()] for k in n[:, 0]]
    full = np.broadcast_arrays(n, x)
    for given in [(n, x), full, (n.tolist(), pd.Series(x)), (n.astype(float), tuple(x))]:
        found = exact.laguerre(given[0], 2, given[1])
        assert found.dtype == float and found.tolist() == true
    assert exact.laguerre(n[:, 0], 2, x).tolist() == np.diag(true).tolist()


def test_a_list_keeps_its_numbers_exact():
    assert exact.laguerre(1, "1/3", ["4/3", 1j]).tolist() == [0, 4 / 3 - 1j]
    assert exact.laguerre(1, exact.dawson(1), [1 + exact.dawson(1)]).tolist() == [0]


def test_a_state_is_not_broadcast_and_one_number_gives_a_value():
    rho = np.array([[0.75, 0.25j], [-0.25j, 0.25]])
    assert np.array_equal(exact.rho(rho, *np.ogrid[:2, :2]), rho)
    assert exact.rho(pd.DataFrame([[0.75, 0.25], [0.25, 0.25]]), 0, 0) == 0.75
    assert isinstance(exact.dawson(np.array(1.0)), exact.Value)
    assert exact.dawson(np.zeros((0, 3))).shape == (0, 3)


class WithUnit(np.ndarray):
    pass


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (np.ma.array([1.0, 2], mask=[0, 1]), "masked"),
        (np.ones(2).view(WithUnit), "not a plain array"),
        (np.array([True, False]), "bool"),
        (np.array([1, 2], "timedelta64[s]"), "timedelta"),
        ([{1: 2}, {3: 4}], "dict"),
        ([[1, 2], [3]], "list|shape"),
        ([1, np.nan], "finite"),
        (iter([1, 2]), "iterator"),
        ([1, 2, 3], "shape"),
    ],
)
def test_bad_arrays_are_refused(x, cause):
    with pytest.raises(exact.InputError, match=cause):
        exact.hermite_function([0, 1], x)


@pytest.mark.parametrize("x", ["0/{0}", "{0}/{0}", "0*{0}^-1"])
def test_division_by_a_disguised_zero_is_an_error(cli, x):
    run = cli("eval", "dawson", "x=" + x.format("(cos(pi/5)-(1+sqrt(5))/4)"))
    assert (run.status, run.out) == (2, "") and "divides by zero" in run.err
