"""`check` and `assert_accurate`."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from exact.errors import InputError
from exact.files import FilePath
from exact.oracle import baseline as baselines
from exact.oracle.calling import Caller
from exact.oracle.floats import FLOAT32, FLOAT64, Format, format_of
from exact.oracle.locating import locate
from exact.oracle.points import Axis, Places, axes_of, count, grid, read_ranges
from exact.oracle.report import Report
from exact.oracle.results import read_results
from exact.oracle.search import search as run_search
from exact.oracle.subject import Subject
from exact.oracle.tolerance import tolerance
from exact.quantities import Quantity, lookup


def check(
    quantity: str | Quantity,
    implementation: Callable[..., Any] | FilePath | Any,
    /,
    *,
    max_ulp: Any = None,
    max_rel: Any = None,
    max_abs: Any = None,
    dtype: Any = None,
    inputs: Any = None,
    vectorized: bool | None = None,
    paired: bool = False,
    search: int | None = None,
    seed: int = 0,
    baseline: FilePath | None = None,
    **ranges: Any,
) -> Report:
    """Measure an implementation's errors, against the true values at the very floats it is given.

    >>> from scipy.special import dawsn
    >>> check("dawson", dawsn, x="-5..5:11", max_ulp=200).passed
    True

    `implementation` is a function, a file of results, or an array of results for the ranges.
    A range is a number, a list, an array, or text such as "0..99" or "-5..5:101".

    max_ulp, max_rel, max_abs: a point passes if it is within any that is given. With none, half of
        its digits must be right.
    dtype: "float64" or "float32", the format whose ulps are counted.
    inputs: the format of the arguments, if it is not `dtype`.
    vectorized: whether the function takes arrays. By default this is found by trying.
    paired: take the ranges side by side, as `zip` does, in place of every combination.
    search, seed: try so many random points of the ranges, and shrink a failure to `.smallest`.
    baseline: a file from `Report.save_baseline`. Its points fail only if they got worse.
    """
    if callable(quantity) and not isinstance(quantity, Quantity):
        raise InputError("the quantity comes first, as in check('dawson', function, x='0..9')")
    quantity = lookup(quantity)
    given = {k: x for k, x in ranges.items() if x is not None or k not in quantity.defaults}
    spans = read_ranges(quantity, given)
    form = None if dtype is None else format_of(dtype)
    given_as = None if inputs is None else format_of(inputs)
    tolerance(FLOAT64, max_ulp, max_rel, max_abs)  # a bad one is refused before a file is read
    at: Places | None
    if callable(implementation):
        if paired and search is not None:
            raise InputError("a search combines the ranges freely, so they cannot be paired")
        if search is None and not paired:
            count(spans)
        form = form or given_as or _format_of_ranges(given)
        axes = axes_of(quantity, spans, given_as or form)
        at = _side_by_side(axes) if paired else grid(axes, spans) if search is None else None
        caller = Caller(implementation, axes, given_as or form, vectorized, form)
        results: Any = caller
        notes, hints = [], caller.hints
    else:
        if search is not None or paired:
            raise InputError("search and paired need a function, and these are stored results")
        stored = read_results(quantity, implementation, spans, form)
        form, notes, hints = stored.form, stored.notes, stored.hints
        wide = dtype is None and any(x.dtype.char in "dD" for x in stored.arguments.values())
        axes, at = locate(quantity, stored, spans, given_as or (FLOAT64 if wide else form))
        results = lambda _: (stored.values.ravel(), {})  # noqa: E731
    allowed = tolerance(form, max_ulp, max_rel, max_abs)
    subject = Subject(quantity, axes, form, allowed, results, notes, hints)
    if not callable(implementation) and at is not None and form == FLOAT64:
        stored.printing.round_once(stored.values.reshape(-1), subject, at)
    return examine(subject, at, baseline, search, seed)


def examine(
    subject: Subject, at: Places | None, baseline: FilePath | None, search: Any, seed: Any
) -> Report:
    """The report on these points, or if there are none, on those that a search tries."""
    if at is None:
        if baseline is not None:
            raise InputError("a baseline needs the same points in every run, so it takes no search")
        at, rows = run_search(subject, search, seed)
        subject.notes.append(f"the points are those of a search with seed {seed}")
        return Report(subject, at, rows)
    earlier = None if baseline is None else baselines.load(os.fspath(baseline), subject)
    rows = subject.run(at)
    if earlier is not None:
        baselines.compare(earlier, subject, at, rows)
    return Report(subject, at, rows)


def _format_of_ranges(given: Mapping[str, Any]) -> Format:
    """float32 if the arrays of floats among the ranges are all that."""
    types = {str(getattr(x, "dtype", "")) for name, x in given.items() if name != "state"}
    floats = {name for name in types if name.startswith(("float", "complex"))}
    return FLOAT32 if floats and floats <= {"float32", "complex64"} else FLOAT64


def _side_by_side(axes: Mapping[str, Axis]) -> Places:
    lengths = {len(axis) for axis in axes.values()}
    if len(lengths - {1}) > 1:
        listed = ", ".join(f"{name} has {len(axis)}" for name, axis in axes.items())
        raise InputError(f"paired ranges must have one length: {listed}")
    return np.column_stack([np.arange(max(lengths)) % len(axis) for axis in axes.values()])


def assert_accurate(quantity: str | Quantity, implementation: Any, /, **options: Any) -> Report:
    """`check`, for a test: it raises `AssertionError` with the report unless every point passes.

    >>> from scipy.special import dawsn
    >>> assert_accurate("dawson", dawsn, x="-5..5:11", max_ulp=200).passed
    True
    """
    __tracebackhide__ = True  # pytest then points at the caller's line
    report = check(quantity, implementation, **options)
    if not report.passed:
        raise AssertionError(str(report))
    return report
