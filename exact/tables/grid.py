"""The arguments at which a quantity is tabulated."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice, product
from typing import Any

from exact import limits
from exact.errors import InputError, unknown
from exact.numbers import Exact
from exact.numbers.ranges import Range, parse_range
from exact.quantities import Quantity, lookup
from exact.tables.inputs import WIDTHS, doubles, nearest
from exact.tables.state_axis import StateAxis

__all__ = ["WIDTHS", "Axis", "Grid", "doubles", "nearest", "offsets"]

EARLY_CHECKS = 2000  # so many rows have their domain checked before any work is done


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Make an error say which argument it is about."""
    try:
        yield
    except InputError as error:
        named = str(error).startswith((f"{name} ", f"{name}:"))
        raise type(error)(str(error) if named else f"{name}: {error}") from None


class Axis(Sequence[Any]):
    """The values of one numeric argument: ints for an index, and otherwise `Exact`."""

    def __init__(self, quantity: Quantity, name: str, points: Range, inputs: str) -> None:
        self.kind = quantity.kind(name).name
        self.points, self.inputs, self.real = points, inputs, True
        self.samples: list[Any] = []  # the first value, and one that is not real if there is one
        for x in points.landmarks():
            quantity.read(name, x)
            value = self._value(x)
            if self.real and isinstance(value, Exact) and not value.is_real:
                self.real = False
            elif self.samples:
                continue
            self.samples.append(value)

    def _value(self, x: Exact) -> Any:
        return int(x) if self.kind == "index" else nearest(x, self.inputs)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(map(self._value, self.points[index]))
        return self._value(self.points[index])

    def __iter__(self) -> Iterator[Any]:
        if self.kind == "index":
            return self.points.integers()
        return iter(self.points) if self.inputs == "exact" else map(self._value, self.points)

    def landmarks(self) -> Iterator[Any]:
        return map(self._value, self.points.landmarks())

    def part(self, start: int, stop: int) -> Axis:
        axis = copy.copy(self)
        axis.points = self.points.part(start, stop)
        return axis

    def __str__(self) -> str:
        return str(self.points)


class Grid:
    """Every combination of some ranges of a quantity's arguments. The last varies fastest.

    `axes` maps each argument that was given to the sequence of its values, and `real` says whether
    every value of the quantity is real by its kind.
    """

    def __init__(
        self, quantity: str | Quantity, ranges: Mapping[str, Any], inputs: str = "exact"
    ) -> None:
        self.quantity = quantity = lookup(quantity)
        if inputs not in WIDTHS:
            raise unknown("kind of inputs", str(inputs), WIDTHS)
        self.inputs = inputs
        given = {k: x for k, x in ranges.items() if x is not None or k not in quantity.defaults}
        parsed = {}
        for name, source in given.items():
            if quantity.kind(name).name != "state":
                with _naming(name):
                    parsed[name] = parse_range(source)
        limits.check("rows", math.prod(map(len, parsed.values())), "the number of rows")
        self.axes: dict[str, Any] = {}
        for name, source in given.items():
            if name in parsed:
                with _naming(name):
                    self.axes[name] = Axis(quantity, name, parsed[name], inputs)
            else:
                self.axes[name] = StateAxis(source, inputs)
                limits.check(
                    "rows",
                    math.prod(map(len, [self.axes[name], *parsed.values()])),
                    "the number of rows",
                )
        self.real = all(
            quantity.is_real(self._complete(values))
            for values in product(*(axis.samples for axis in self.axes.values()))
        )
        if quantity.requires:
            marks = (
                axis.samples if axis.kind == "index" else list(islice(axis.landmarks(), 100))
                for axis in self.axes.values()
            )
            for values in islice(product(*marks), EARLY_CHECKS):
                self._complete(values)

    def _complete(self, values: Sequence[Any]) -> dict[str, Any]:
        return self.quantity.complete(dict(zip(self.axes, values, strict=True)))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    def __len__(self) -> int:
        return math.prod(self.shape)

    def point(self, row: int) -> dict[str, Any]:
        """The arguments of a row, checked and with their defaults, as `Quantity.at` takes them."""
        values: list[Any] = []
        for axis in reversed(self.axes.values()):
            row, i = divmod(row, len(axis))
            values.append(axis[i])
        return self._complete(values[::-1])

    def part(self, box: Sequence[range]) -> Grid:
        """The smaller grid with these positions on each axis."""
        grid = copy.copy(self)
        grid.axes = {
            name: axis.part(span.start, span.stop)
            for (name, axis), span in zip(self.axes.items(), box, strict=True)
        }
        return grid


def offsets(steps: Iterable[Sequence[int]]) -> list[int]:
    """The sum of one step from each list, for every combination, the last list fastest."""
    sums = [0]
    for along in steps:
        if len(along) > 1 or along[0]:
            sums = [base + step for base in sums for step in along]
    return sums
