"""Delimited text, as people and their programs save it."""

import math
import os
import struct
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exact.errors import ExactWarning, InputError, LimitError
from exact.files import open_sheet, to_complex, to_exact, to_float

NAMES = ["phase", "x", "value", "state", "n"]
CLEAN = [[0.5, 1.25], [1.5, -0.25], [3.0, 0.0]]


@pytest.fixture
def save(tmp_path):
    def write(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def columns_of(sheet):
    found = [sheet.find("phase"), sheet.find("x")]
    return sheet.columns if None in found else found


def by_rows(path):
    with open_sheet(path, NAMES) as sheet:
        columns = columns_of(sheet)
        return [[sheet.cell(row, i, to_float) for i in columns] for row in sheet]


def by_blocks(path):
    with open_sheet(path, NAMES) as sheet:
        return np.concatenate(list(sheet.floats(columns_of(sheet)))).tolist()


both_ways = pytest.mark.parametrize("read", [by_rows, by_blocks])


@both_ways
@pytest.mark.parametrize(
    "text",
    [
        "0.5,1.25\n1.5,-0.25\n3,0",
        "X , PHASE\n1.25, 0.5\n-0.25, 1.5\n0, 3\n",
        "0,5;1,25\n1,5;-0,25\n3;0\n",
        "0,5 1,25\n1,5  -0,25\n3 0\n",
        "0,5\t1,25\n1,5\t-0,25\n3\t0\n",
        '"0,5","1,25"\n"1,5","-0,25"\n3,0\n',
        "0.5\t\t1.25\n1.5\t-0.25\n  3 \t 0\n",
        "0.5,\t1.25\n1.5,\t-0.25\n3,\t0\n",
        "sep=;\nx;phase;\n1.25;0.5;\n-0.25;1.5;\n;;\n0;3;\n",
        "Run 5, cooled\nSamples,3\n\nx,phase\n(V),(rad)\n1.25,0.5\n-0.25,1.5\n0,3\n",
        "2000 samples of the run of 2024-01-05\n0.5 1.25\n1.5 -0.25\n3 0\n",
        "# x phase\n1.25 0.5\n% pause\n-0.25 1.5  # relocked, 2 s\n\n0 3\n",
        "# x, phase\n1.25 0.5\n-0.25 1.5\n0 3\n",
        "# x is second\n0.5 1.25\n1.5 -0.25\n3 0\n",
        "x [V]   Phase (rad)\n-----   -----\n1.25 0.5\n-0.25 1.5\n0 3\n",
        ",0,1\n0,0.5,1.25\n1,1.5,-0.25\n2,3,0\n",
        '"x" "phase"\n"1" 1.25 0.5\n"2" -0.25 1.5\n"3" 0 3\n',
        'phase,note,x\n0.5,"a, b\nc",1.25\n1.5,,-0.25\n3,5" lens,0\n',
        'phase,x,note\n0.5,1.25,"26 C, 75 um"\n1.5,-0.25,5 of 7 at 3\n3,0,1 of 2 at 3\n',
        "0.500E+00 1.25+000\n1.5 -0.025+001\n3 0\n",
        "5D-1 0x1.4p+0\n1.5e-000 −0.25\n0.3*^1 0.\n",
        "| phase | x |\n|---|---|\n| 0.5 | 1.25 |\n| 1.5 | -0.25 |\n| 3 | 0 |\n",
        "np.float64(0.5),np.float64(1.25)\n1.5,-0.25\n3,0\n\x1a",
    ],
)
def test_a_file_as_saved_reads_like_a_clean_one(save, read, text):
    assert read(save(text)) == CLEAN


@both_ways
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("phase,x\n0.5,1\n1,oops\n", r"line 3, column 'x': 'oops' is not a number"),
        ("oops,1\n0.5,1\n1,2\n", r"line 1, column 1: 'oops'"),
        ("about 0.5 1\n0.5 1\n1 2\n", "line 1: it has 3 cells"),
        ("0.5\n0.5,1\n1,2\n", "line 1: it has 1 cell,"),
        ("n/a,n/a\n0.5,1\n1,2\n", "line 1, column 1"),
        ("phase,x\nlost,lost\n0.5,1\n1,2\n", "line 2, column 'phase'"),
        ("0.5,1\n#DIV/0!,1\n1,2\n", "line 2, column 1"),
        ("0.5\t1\n1\t#N/A\n1\t2\n", "line 2, column 2"),
        ("0.5,1\n1,\n1,2\n", "line 2, column 2: the cell is empty"),
        ("0.5,1\n1,2,3\n1,2\n", "line 2: it has 3 cells, where other rows have 2"),
        ("0.5,1\n2,1\nphase,x\n1,2\n", "line 3"),
        ("phase,x\n0,5,1,25\n1,5,2,5\n", "line 2: .*decimal commas"),
        ('0.5,1.5\n1,"1,234"\n', "line 2, column 2: '1,234' is ambiguous"),
        ("0,5;1,5\n1;1.234\n", "line 2, column 2: '1.234' is ambiguous"),
        ("0,5;1,5\n1;1.234,5\n", "line 2, column 2: '1.234,5' is ambiguous"),
        ("0.5,1\n1,(0.25)\n", "line 2, column 2: .*negative"),
        ("0.5,1\n1,1+2j\n", "line 2, column 2: .*not a real number"),
        ("0.5,1\n1,0.5-0.25\n", "line 2, column 2: .*run together"),
        ("0.5,1\n1,2024-01-05\n", "line 2, column 2: .*date"),
        ('0.5,1\n1,"1"2\n', "line 2, column 2"),
        ("0.5,1\n1,5 %\n", "line 2, column 2"),
        ("about 0.5\n1.5\n2.5\n", "line 1: .*start it with #"),
        ("0.5,1\n1,1_000\n", "line 2, column 2"),
        ("0.5,1\n1,__import__('os')\n", "line 2, column 2"),
        ("phase,x,X\n1,2,3\n", "columns 2 .* and 3 .* could both be 'x'"),
        ("phase,x\n", "no rows of numbers"),
        ("", "is empty"),
        (b"PK\x03\x04abc", "workbook"),
        (b"\x80\x04\x95abc", "pickle"),
        (bytes(range(256)), "not text"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(save, read, text, message):
    with pytest.raises(InputError, match=message) as error:
        read(save(text))
    assert "\n" not in str(error.value)


@both_ways
@pytest.mark.parametrize("title", ["Run 5", "Gain: 2.5"])
def test_a_title_with_the_shape_of_a_row_is_not_skipped_in_silence(save, read, title):
    with pytest.warns(ExactWarning, match="line 1: .* is taken as a title"):
        assert read(save(title + "\n0.5 1.25\n1.5 -0.25\n3 0\n")) == CLEAN


def test_cells_with_text_and_complex_numbers(save):
    text = (
        "# exact table\nTitle\nstate  n  value\n"
        "coherent:1+0.5j  pi/4  1 + 2im\nfock:3  1/3  (1.5, -2)\ncat:1  2  1. - 2. I\n"
    )
    with open_sheet(save(text), NAMES) as sheet:
        rows = list(sheet)
        assert sheet.preamble == ["exact table", "Title"]
    assert [row.line for row in rows] == [4, 5, 6]
    assert rows[0].cells[:2] == ["coherent:1+0.5j", "pi/4"]
    assert [to_complex(row.cells[2]) for row in rows] == [1 + 2j, 1.5 - 2j, 1 - 2j]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("value\n0,5\n1,25\n", [0.5, 1.25]),
        ("0.5\n1.25\n", [0.5, 1.25]),
        ("1 + 2im\n3 - 4im\n", [1 + 2j, 3 - 4j]),
        ("n,value\n0,(1,2)\n1,(0.5,-3)\n", [1 + 2j, 0.5 - 3j]),
        ("n;value\n0;(0,5+1,5j)\n1;-2,5e-1-1,5i\n", [0.5 + 1.5j, -0.25 - 1.5j]),
        ("n,value\n0,1\n1,25\n", [1, 25]),
    ],
)
def test_the_last_column(save, text, values):
    with open_sheet(save(text), NAMES) as sheet:
        assert [to_complex(row.cells[-1]) for row in sheet] == values


@pytest.mark.parametrize("options", [{}, {"sep": ";", "decimal": ","}, {"sep": "\t"}])
def test_pandas_with_its_index(tmp_path, options):
    pd.DataFrame(CLEAN, columns=["a", "b"]).to_csv(tmp_path / "a.csv", **options)
    assert by_rows(tmp_path / "a.csv") == by_blocks(tmp_path / "a.csv") == CLEAN


def test_a_bad_cell_far_down_keeps_its_line_number(save):
    lines = ["phase;x", *["0,123456789;1,987654321"] * 50_000]
    assert len(by_blocks(save("\r\n".join(lines)))) == 50_000
    lines[41_233] = "0,5;nan"
    with pytest.raises(InputError, match=r"line 41234, column 'x': 'nan' is not a finite"):
        by_blocks(save("\r\n".join(lines)))


@both_ways
@pytest.mark.parametrize("limit", ["ROWS", "FILE_BYTES"])
def test_limits(save, read, monkeypatch, limit):
    monkeypatch.setenv(f"EXACT_MAX_{limit}", "2")
    with pytest.raises(LimitError, match=f"EXACT_MAX_{limit}"):
        read(save("1,2\n3,4\n5,6\n"))


def test_a_missing_file_and_a_folder(tmp_path):
    for path in (tmp_path, tmp_path / "none.csv"):
        with pytest.raises(InputError, match="cannot read"):
            by_rows(path)


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_a_pipe():
    source, sink = os.pipe()
    os.write(sink, b"1,2\n3,4\n")
    os.close(sink)
    assert by_blocks(f"/dev/fd/{source}") == [[1, 2], [3, 4]]
    os.close(source)


def test_importing_is_light():
    code = "import sys, exact.files; sys.exit('numpy' in sys.modules or 'sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-Inf", "(-inf+0j)"),
        ("-nan(ind)", "(nan+0j)"),
        ("1.#INF", "(inf+0j)"),
        ("Indeterminate", "(nan+0j)"),
        ("(nan+nanj)", "(nan+nanj)"),
        ("NaN + NaN*im", "(nan+nanj)"),
        ("1e-3-Infi", "(0.001-infj)"),
        ("Inf + 1.5e-3i", "(inf+0.0015j)"),
        ("(inf,-1)", "(inf-1j)"),
    ],
)
def test_results_that_are_not_finite(text, value):
    assert repr(to_complex(text)) == value
    with pytest.raises(InputError):
        to_exact(text)


finite = st.floats(allow_nan=False, allow_infinity=False)
spellings = st.sampled_from(
    [
        repr,
        float.hex,
        lambda x: f"{x:.17E}".replace("E", "D"),
        lambda x: f"{x:.17e}".replace("e+", "e+0").replace("e-", "e-0"),
        lambda x: f"{x:.17e}".replace("e+", "e").replace("e", "*^"),
        lambda x: repr(x).replace("-", "−"),
    ]
)


@given(finite, spellings)
def test_a_cell_is_the_float_it_was_printed_from(x, spell):
    assert struct.pack("d", to_float(spell(x)) + 0.0) == struct.pack("d", x + 0.0)


@given(finite, finite, st.sampled_from(["({}{}{}j)", "{}{}{}i", "{} {} {}im", "{} {} {}*I"]))
def test_complex_cells(a, b, form):
    assert to_complex(form.format(a, "-" if b < 0 else "+", abs(b))) == complex(a, b)


@st.composite
def saved_files(draw):
    values = st.one_of(finite, st.integers(-99, 99).map(float), st.floats(-9, 9))
    rows = draw(st.lists(st.tuples(values, values), min_size=1, max_size=8))
    separator = draw(st.sampled_from([",", ", ", ";", "\t", " ", "    "]))
    mark = "." if "," in separator else draw(st.sampled_from(".,"))
    spell, quote = draw(spellings), draw(st.sampled_from(["", '"']))
    table = [[spell(x).replace(".", mark) for x in row] for row in rows]
    if header := draw(st.sampled_from([None, ["phase", "x"], ["PHASE", "X"]])):
        step = draw(st.sampled_from([1, -1]))
        table = [cells[::step] for cells in [header, *table]]
    lines = [separator.join(quote + cell + quote for cell in cells) for cells in table]
    for extra in draw(st.lists(st.sampled_from(["", "  ", "# 1, 2; 3", "% café"]), max_size=3)):
        lines.insert(draw(st.integers(0, len(lines))), extra)
    if draw(st.booleans()):
        lines.insert(0, "Mesure du lundi à 20 °C")
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    text = end.join(lines) + draw(st.sampled_from(["", end]))
    if encoding in ("cp1252", "utf-16-be"):
        text = text.replace("−", "-")
    return text.encode(encoding), [list(row) for row in rows]


@settings(max_examples=300, deadline=None)
@given(saved_files())
def test_every_dialect_gives_the_same_rows(tmp_path_factory, saved):
    path = tmp_path_factory.getbasetemp() / "dialect.txt"
    path.write_bytes(saved[0])
    assert by_rows(path) == by_blocks(path) == saved[1]


@settings(max_examples=300, deadline=None)
@given(st.one_of(st.binary(), st.text('019.,;\t \n"#()+-eDxj|/').map(str.encode)))
@pytest.mark.filterwarnings("ignore::exact.ExactWarning")
def test_any_content_is_read_alike_both_ways_or_refused(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "noise.txt"
    path.write_bytes(content)
    results = []
    for read in (by_rows, by_blocks):
        try:
            rows = read(path)
            results.append(rows if all(math.isfinite(x) for row in rows for x in row) else None)
        except InputError:
            results.append(None)
    assert results[0] == results[1]
