"""Each mistake is made here in plain floats, and must be named. Other faults must not be."""

import json
import math
import shlex

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.special import dawsn, eval_genlaguerre, eval_hermite, factorial

import exact
from exact.numbers import number

ALPHA, Z = 0.7 + 0.4j, 0.6 - 0.9j
PLANE = {"state": "coherent:0.7+0.4j", "q": "-2..2:5", "p": "-1..3:5"}
MATRIX = {"m": "0..4", "n": "0..4", "z": Z}
LINE = {"n": "0..4", "x": "-1.9..2.1:6"}
Q, P = np.linspace(-2, 2, 5), np.linspace(-1, 3, 5)
A = np.diag(np.sqrt(np.arange(1, 50)), 1)
D = expm(Z * A.T - Z.conjugate() * A)


def W(q, p, hbar=1):
    z = (q + 1j * p) / math.sqrt(2 * hbar)
    return np.exp(-2 * abs(z - ALPHA) ** 2) / (math.pi * hbar)


def h(n, x):
    return eval_hermite(n, x) * np.exp(-x * x / 2) / np.sqrt(2.0**n * factorial(n) * math.pi**0.5)


def summary(report):
    assert not report.passed
    return {(c.kind, c.value or "".join(c.arguments)) for c in report.diagnosis}


@pytest.mark.parametrize(
    ("name", "function", "expected"),
    [
        ("wigner", lambda q, p: W(p, q), {("transposed", "qp")}),
        ("wigner", lambda q, p: W(q, -p), {("sign", "p")}),
        ("wigner", lambda q, p: W(-q, -p), {("sign", "q"), ("sign", "p")}),
        ("wigner", lambda q, p: W(q, p, 2), {("hbar", "2")}),
        ("wigner", lambda q, p: W(q, p, 0.73), {("hbar", "73/100")}),
        ("wigner", lambda q, p: W(q, p, 2 / 1.7**2), {("hbar", "200/289")}),
        ("wigner", lambda q, p: 2 * math.pi * W(q, p), {("factor", "2*pi")}),
        ("wigner", lambda q, p: 1.37 * W(q, p), {("factor", "1.37")}),
        ("wigner", lambda q, p: W(p, q, 0.5), {("hbar", "1/2"), ("transposed", "qp")}),
        ("wigner", lambda q, p: 5 * W(q, p, 3), {("hbar", "3"), ("factor", "5")}),
        ("displacement", lambda m, n: D[m, n].conj(), {("conjugate", "")}),
        ("displacement", lambda m, n: D[n, m], {("transposed", "mn")}),
        ("displacement", lambda m, n: D[n, m].conj(), {("sign", "z")}),
        ("displacement", lambda m, n: D[m + 1, n + 1], {("shift", "1")}),
        ("displacement", lambda m, n: D[m, n] * 1j, {("factor", "1j")}),
        ("displacement", lambda m, n: D[m, n + 1].conj(), {("shift", "1"), ("conjugate", "")}),
        ("hermite_function", lambda n, x: h(n, x / 2**0.5) / 2**0.25, {("hbar", "2")}),
        ("hermite_function", lambda n, x: h(n, x) * math.pi**0.25, {("factor", "sqrt(sqrt(pi))")}),
        ("hermite_function", lambda n, x: h(n - 1, x) if n else 0, {("shift", "-1")}),
        ("hermite_function", lambda n, x: -h(n + 1, x), {("shift", "1"), ("factor", "-1")}),
    ],
)
def test_a_functions_mistake_is_named(name, function, expected):
    ranges = {"wigner": PLANE, "displacement": MATRIX, "hermite_function": LINE}[name]
    assert summary(exact.check(name, function, **ranges)) == expected


def test_qutips_array_is_named_first_and_its_flag_mends_it(cli, tmp_path):
    qutip = pytest.importorskip("qutip")
    np.save(path := tmp_path / "W.npy", qutip.wigner(qutip.coherent(30, ALPHA), Q, P))
    words = [path, *(f"{k}={x}" for k, x in PLANE.items()), "--max-abs", "1e-12"]
    done = cli("check", "wigner", *words)
    first = done.out.splitlines()[0]
    assert done.status == 1 and "[p, q]" in first and "the algorithm" not in done.out
    assert cli("check", "wigner", *words, *shlex.split(first[first.index("--") :])[:2]).status == 0
    found = json.loads(cli("check", "distribution", *words, "s=0", "--json").out)["diagnosis"]
    assert [(c["kind"], c["value"]) for c in found] == [
        ("transposed", None),
        ("factor", "1/(2*pi)"),
    ]
    assert (
        json.loads(cli("check", "wigner", *words, "--axes", "p,q", "--json").out)["diagnosis"] == []
    )


def test_arrays_flattened_or_stored_in_another_order():
    cube = eval_genlaguerre(np.arange(3)[:, None, None], np.array([0.5, 2])[:, None], Q + 0.1)
    ranges = {"n": "0..2", "alpha": "0.5,2", "x": Q + 0.1}
    (change,) = exact.check("laguerre", cube.ravel("F"), **ranges).diagnosis
    assert change.arguments == ("x", "alpha", "n")
    assert exact.check("laguerre", cube.ravel("F"), axes=change.arguments, **ranges)
    assert exact.check("laguerre", cube.transpose(1, 2, 0), axes="alpha,x,n", **ranges)
    q, p = np.meshgrid(Q, P[:4])
    table = {"q": q.ravel(), "p": p.ravel(), "value": W(q, p).T.ravel()}
    (change,) = exact.check("wigner", table, state=PLANE["state"]).diagnosis
    assert change.kind == "transposed" and "--axes" not in change.remedy
    stored = {"q": Q, "p": P, "W": W(Q, P[:, None])}
    assert exact.check("wigner", stored, state=PLANE["state"], axes="p,q")


def test_explanations_that_the_points_cannot_tell_apart_are_all_given():
    report = exact.check("dawson", lambda x: -dawsn(x), x="0.1..3:9")
    assert [[c.kind for c in changes] for changes in report.explanations] == [["sign"], ["factor"]]
    assert "equally" in str(report)


def test_an_hbar_that_was_given_or_ignored():
    report = exact.check("wigner", lambda q, p, hbar: W(q, p), **PLANE, hbar="2,3")
    assert summary(report) == {("hbar", "1")}
    (change,) = exact.check("wigner", lambda q, p: W(q, p, math.e), **PLANE).diagnosis
    assert exact.check("wigner", lambda q, p: W(q, p, math.e), **PLANE, hbar=change.value)


@settings(max_examples=15)
@given(st.floats(-40, 40).filter(lambda x: abs(x) > 1e-3), st.sampled_from([1, -1, 0.6 + 0.8j]))
def test_any_factor_is_found_at_a_tight_tolerance(power, phase):
    factor = 2.0**power * phase
    report = exact.check("laguerre", lambda x: factor * (1 - x), n=1, alpha=0, x="2..9", max_ulp=2)
    (change,) = report.diagnosis
    assert complex(number(change.value)) == pytest.approx(factor, rel=1e-15)


@settings(max_examples=8)
@given(st.integers(0, 63), st.sampled_from([math.nan, math.inf, 0, 1 + 1e-5]))
def test_one_point_that_is_not_explained_leaves_no_diagnosis(i, factor):
    values = D[:8, :8].conj()
    values.flat[i] = values.flat[i] * factor
    assert summary(exact.check("displacement", values, m="0..7", n="0..7", z=Z)) == set()


NOISE = np.random.default_rng(1).normal(size=(5, 5))


@pytest.mark.parametrize(
    ("values", "options"),
    [
        (0 * NOISE, {}),
        (0 * NOISE, {"max_abs": 0.1}),
        (1e-30 * NOISE, {"max_abs": 0.1}),
        (0 * NOISE + 0.1, {"max_abs": 0.15}),
        (W(Q[:, None], P) + 0.02 * NOISE, {"max_abs": 0.035}),
        (W(Q[:, None], P) * (1 + 1e-12 * (1 + np.sin(NOISE))), {"max_rel": 1.2e-12}),
        (W(Q[:, None], P) * np.where((Q[:, None] == 1) & (P == 1), 1e9, 1), {"max_abs": 0.2}),
        (W(Q[:, None], P) ** 1.5, {}),
        (3 * W(-Q[:, None], P, 2), {}),
    ],
)
def test_no_diagnosis_from_zeros_noise_or_a_loose_tolerance(values, options):
    assert summary(exact.check("wigner", values, **PLANE, **options)) == set()


def test_a_free_constant_needs_a_witness():
    assert summary(exact.check("dawson", lambda x: 0.3, x=1)) == set()
    assert summary(exact.check("dawson", lambda x: 0.3 * x, x="-1,0,1")) == set()
    assert summary(exact.check("hermite_function", lambda x: 0.3 + x / 9, n=2, x="1,2")) == set()


def test_a_report_displays_with_its_diagnosis_and_plot():
    page = exact.check("wigner", lambda q, p: W(q, -p), **PLANE)._repr_html_()
    assert page.index("sign of p") < page.index("FAILED") < page.index("data:image/png")
    page = exact.check("dawson", lambda x: int("<b>"), x=1)._repr_html_()
    assert "&lt;b&gt;" in page and "<b>" not in page


def test_rounding_in_the_tails_does_not_hide_a_mistake_from_the_default_tolerance():
    q = np.linspace(-4, 4, 9)
    grid = {"state": PLANE["state"], "q": q, "p": q}
    values = W(q, q[:, None]) + 1e-16 * np.random.default_rng(0).normal(size=(9, 9))
    report = exact.check("wigner", values, **grid)
    assert summary(report) == set()  # the axes alone would not make it pass
    assert "--axes p,q" in report.notes[0] and "the algorithm" not in str(report)
    floor = report.notes[0].split()[2].rstrip(",")
    assert float(floor) < 1e-12 and exact.check("wigner", values, **grid, axes="p,q", max_abs=floor)
    assert "explain every" not in str(exact.check("wigner", values + 1e-9, **grid))
    assert "explain every" not in str(exact.check("wigner", values, **grid, max_rel=1e-8))
