"""The true values at many points, through the tables' recurrences where the points form a grid."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from gmpy2 import mpq

from exact.errors import InputError, Undecided
from exact.numbers import Exact, Value
from exact.oracle.floats import START_BITS, Reference, settle
from exact.oracle.points import Axis, Places
from exact.quantities import Quantity
from exact.tables import Grid, rounded

FEW = 16  # points, below which a grid is not worth setting up


def value_at(
    quantity: Quantity, axes: Mapping[str, Axis], place: Sequence[int], **moved: Any
) -> Value:
    arguments = {name: axis.exact(i) for (name, axis), i in zip(axes.items(), place, strict=True)}
    return quantity.at(quantity.complete(arguments | moved))


@lru_cache(maxsize=64)
def reference_of(x: Exact) -> Reference:
    real, imag = Value(lambda F: F(x)).rounded(settle, START_BITS)
    return real, imag


def references(
    quantity: Quantity, axes: Mapping[str, Axis], at: Places
) -> Iterator[tuple[int, Reference | None]]:
    """Each point's number and true value, in any order. None is undecided."""
    if not len(at):
        return
    left = np.ones(len(at), bool)
    # One bad entry stops a grid. Whether it is one of our points shows when they are taken singly.
    with suppress(InputError, Undecided):
        for i, true in _from_grid(quantity, axes, at):
            left[i] = False
            yield i, true
    for i in np.flatnonzero(left).tolist():
        try:
            yield i, value_at(quantity, axes, at[i].tolist()).rounded(settle, START_BITS)
        except Undecided:
            yield i, None


def _from_grid(
    quantity: Quantity, axes: Mapping[str, Axis], at: Places
) -> Iterator[tuple[int, Reference]]:
    """The points' values, if they fill a fair share of a grid, as a triangle does."""
    used, ranks = zip(*(np.unique(column, return_inverse=True) for column in at.T), strict=True)
    shape = list(map(len, used))
    if len(at) < FEW or math.prod(shape) > 2 * len(at):
        return
    point_of = np.full(math.prod(shape), -1)
    point_of[np.ravel_multi_index(ranks, shape)] = np.arange(len(at))
    ranges = {
        name: [axis.exact(i) if axis.read else axis.values[i] for i in places.tolist()]
        for (name, axis), places in zip(axes.items(), used, strict=True)
    }
    for rows, (real, *imag) in rounded(Grid(quantity, ranges), settle, START_BITS):
        for j, i in enumerate(point_of[rows].tolist()):
            if i >= 0:
                yield i, (real[j], imag[0][j] if imag else mpq(0))
