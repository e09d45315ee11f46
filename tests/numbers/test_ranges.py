import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact import InputError, LimitError
from exact.numbers import number
from exact.numbers.ranges import parse_range


@pytest.mark.parametrize(
    ("source", "points"),
    [
        ("0..3", "0 1 2 3"),
        ("2..-1", "2 1 0 -1"),
        ("4..4", "4"),
        ("0..10:3", "0 5 10"),
        ("-1..1:4", "-1 -1/3 1/3 1"),
        (".5..1.5:3", "0.5 1 1.5"),
        ("1e-3..3e-3:3", "0.001 0.002 0.003"),
        ("0..pi:5", "0 pi/4 pi/2 3*pi/4 pi"),
        ("-1j..2+1j:3", "-1j 1 2+1j"),
        (" 1/3 , −2,pi", "1/3 -2 pi"),
        ("0..2,10,20..30:2", "0 1 2 10 20 30"),
        ("0.49", "49/100"),
        (0.5, "1/2"),
        (np.float32(0.25), "1/4"),
        (np.array(3), "3"),
        (range(7, 0, -3), "7 4 1"),
        ([1, "1/3", 0.5j], "1 1/3 0.5j"),
        (np.array([0.1]), "0x1.999999999999ap-4"),
        (np.arange(3), "0 1 2"),
    ],
)
def test_points(source, points):
    expected = [number(text) for text in points.split()]
    found = parse_range(source)
    assert list(found) == found[:] == expected
    assert found[-1] == expected[-1]
    assert list(parse_range(str(found))) == list(pickle.loads(pickle.dumps(found))) == expected


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("", "missing"),
        ("1,,2", "missing"),
        ("1..", "missing"),
        ("0.5..2", "number of points"),
        ("0..1:0.1", "number of points"),
        ("0..1:0", "number of points"),
        ("0..1:", "number of points"),
        ("0..1:1", "both ends"),
        ("1...5", "0..99"),
        ("0:10", "0..99"),
        ("0..1..2", "0..99"),
        ("a..b", "not a number"),
        ([], "empty"),
        (range(3, 0), "empty"),
        ({1, 2}, "not a set"),
        (iter([1]), "not a list_iterator"),
        (np.eye(2), "one dimension"),
    ],
)
def test_bad_ranges_name_the_cause(source, cause):
    with pytest.raises(InputError, match=cause):
        parse_range(source)


@pytest.mark.parametrize(
    "source",
    [
        "0..1e30",
        "0..1:1e999",
        "0..6e7,0..6e7",
        range(10**30),
        np.broadcast_to(0.0, 10**10),
    ],
)
def test_too_many_points_are_refused(source):
    with pytest.raises(LimitError, match="EXACT_MAX_ROWS"):
        parse_range(source)


def test_a_long_range_is_not_built():
    points = parse_range("0..1:100000000")
    assert len(points) == 10**8
    assert points[33333333] == number("1/3")
    assert list(points.landmarks()) == [0, number("1/99999999"), 1]


@given(st.fractions(), st.fractions(), st.integers(2, 40))
def test_points_are_evenly_spaced(a, b, size):
    points = parse_range(f"{a}..{b}:{size}")
    expected = [(a * (size - 1 - i) + b * i) / (size - 1) for i in range(size)]
    assert [Fraction(str(x.rational)) for x in points] == expected
    assert list(parse_range(str(points))) == list(points)


@given(st.sampled_from(["0..9,20..30:3,7,5..3", list(range(9)), np.arange(9.0)]), st.data())
def test_parts_are_slices(source, data):
    points = parse_range(source)
    start = data.draw(st.integers(0, len(points) - 1))
    stop = data.draw(st.integers(start + 1, len(points)))
    part = points.part(start, stop)
    assert list(part) == list(part.integers()) == list(points)[start:stop]


def test_landmarks_of_an_array_show_its_extremes_and_a_fraction():
    assert list(parse_range(np.array([3, 4, -1, 4.5, 9, 5])).landmarks()) == [3, -1, number(4.5), 9]
    with pytest.raises(InputError, match="finite"):
        list(parse_range(np.array([3, 4, np.nan, 5])).landmarks())


@given(st.integers(-50, 50), st.integers(-50, 50), st.integers(-7, 7).filter(bool))
def test_python_ranges(start, stop, step):
    if expected := list(range(start, stop, step)):
        assert list(parse_range(str(parse_range(range(start, stop, step))))) == expected


@given(st.lists(st.complex_numbers(allow_nan=False, allow_infinity=False), min_size=1, max_size=4))
def test_floats_survive_the_text(values):
    assert [complex(x) for x in parse_range(str(parse_range(values)))] == values


@given(st.text("0123456789.,:-+/ejpi ", max_size=14))
def test_any_text_is_read_or_refused_in_one_line(text):
    try:
        points = parse_range(text)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert len(parse_range(str(points))) == len(points)
