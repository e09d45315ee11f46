"""A table as a DataFrame, as a plot and in a notebook."""

import math
from pathlib import Path

import numpy as np
import pytest

import exact


@pytest.mark.parametrize("options", [{}, {"exact": True}, {"format": "hex"}])
def test_to_pandas(options):
    frame = exact.table("laguerre", n=1, alpha="1/4,1j", x="1/2,2", **options).to_pandas()
    assert frame.dtypes.astype(str).tolist()[:4] == ["int64", "complex128", "float64", "float64"]
    assert (frame["real"] + 1j * frame["imag"]).tolist() == (1 + frame.alpha - frame.x).tolist()
    assert frame.attrs["quantity"] == "laguerre"


def test_curves_are_sorted_and_named():
    [panel] = exact.table("laguerre", x="3,0,1", alpha=0, n="0,1").plot().axes
    curves = {line.get_label(): line.get_xydata().tolist() for line in panel.lines}
    assert curves == {"$n$ = 0": [[0, 1], [1, 1], [3, 1]], "$n$ = 1": [[0, 1], [1, 0], [3, -2]]}


def test_a_map_has_its_first_coordinate_along_x():
    panel = exact.table("laguerre", n=1, alpha="0..9", x="0..11").plot().axes[0]  # 1 + α − x
    assert (panel.get_xlabel(), panel.get_ylabel()) == (r"$\alpha$", "$x$")
    assert np.array_equal(panel.collections[0].get_array(), 1 + np.arange(10) - np.c_[:12])


def test_values_past_the_doubles_are_drawn_as_logarithms():
    [panel] = exact.table("c", l="100,400", n=0, k=0).plot().axes
    true = [math.log10(2**l * math.factorial(l)) for l in (100, 400)]
    assert panel.lines[0].get_ydata() == pytest.approx(true) and "log" in panel.get_ylabel()


@pytest.mark.parametrize("output", ["t.csv", "t.h"])
def test_the_command_plots_beside_an_unchanged_table(cli, tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    words = ["table", "dawson", "x=0..1:3", "-o", output]
    cli(*words)
    before = Path(output).read_bytes()
    assert cli(*words, "--plot", "t.svg") == (0, "", "")
    assert Path(output).read_bytes() == before and "dawson" in Path("t.svg").read_text("utf-8")
    run = cli("table", "c", "l=0..20", "n=0..20", "k=0..20", "-o", output, "--plot", "u.png")
    assert run.status == 2 and "fewer values of l" in run.err
    assert Path(output).read_bytes() == before and not Path("u.png").exists()


def test_a_notebook_shows_typeset_cells_and_cuts_a_long_table():
    page = exact.table("c", l=2, n="0..2", k=1, exact=True)._repr_html_()
    assert r"- 24 \sqrt{2}" in page and "<img" not in page
    page = exact.table("dawson", x="0..4:401", digits=3)._repr_html_()
    assert page.count("<tr>") == 14 and "1.00×10<sup>−2</sup>" in page and "<img" in page
