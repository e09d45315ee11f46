"""Which point each stored result belongs to: from the arguments beside it, and the ranges given."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact.errors import InputError
from exact.numbers.ranges import Range
from exact.oracle.floats import Format
from exact.oracle.points import Axis, Places, axis_of, count, in_order, number_axis, state_axis
from exact.oracle.results import Stored
from exact.quantities import Quantity


def locate(
    quantity: Quantity, stored: Stored, ranges: Mapping[str, Any], form: Format
) -> tuple[dict[str, Axis], Places]:
    """The axes, and the place of each of `stored.values`, flattened."""
    names = in_order(quantity, {**stored.arguments, **ranges})
    extra = {name: points for name, points in ranges.items() if name not in stored.arguments}
    shape = stored.values.shape
    axes, places = {}, {}
    for name, column in stored.arguments.items():
        axes[name], places[name] = _distinct(quantity, stored, name, column, ranges, form)

    # An argument is stored for every result, or else it is one direction of a grid.
    def follows(sizes: tuple[int, ...]) -> bool:
        fits = len(sizes) == len(shape) and all(
            a in (1, b) for a, b in zip(sizes, shape, strict=True)
        )
        return fits or math.prod(sizes) == 1

    sizes = {name: len(points) for name, points in extra.items() if len(points) > 1}
    along = {name: x.size for name, x in places.items() if not follows(x.shape)}
    if sizes and any(x.size > 1 for name, x in places.items() if name not in along):
        raise InputError(
            f"{stored.name} has its arguments row by row, so {next(iter(sizes))} must be one value"
        )
    sizes = {name: along[name] for name in names if name in along} | sizes
    if sizes or all(x.size == 1 for x in places.values()):
        count({name: range(size) for name, size in sizes.items()})
        shape = _grid_shape(stored, sizes)
    for name, points in extra.items():
        axes[name], places[name] = axis_of(quantity, name, points, form), np.arange(len(points))
        _compare_with_linspace(stored, name, points, axes[name], form)
    for name in places:
        if name in sizes:
            places[name] = places[name].reshape([-1 if n == name else 1 for n in sizes])
        elif places[name].size == 1:
            places[name] = places[name].reshape(())
        elif sizes:
            raise InputError(f"{stored.name}: the shapes of its arguments do not fit together")
    at = np.column_stack([np.broadcast_to(places[name], shape).ravel() for name in names])
    return {name: axes[name] for name in names}, at


def _distinct(
    quantity: Quantity,
    stored: Stored,
    name: str,
    column: NDArray[Any],
    ranges: Mapping[str, Any],
    form: Format,
) -> tuple[Axis, NDArray[np.intp]]:
    """A stored argument's distinct values, and which of them each entry is."""
    is_state = quantity.parameters[name].name == "state"
    if not column.size or column.dtype.kind not in ("US" if is_state else "iufc"):
        wanted = "the names of states" if is_state else "numbers"
        raise InputError(f"{stored.name}: its {name} must hold {wanted}")
    values, places = np.unique(column.astype(str) if is_state else column, return_inverse=True)
    given = axis_of(quantity, name, ranges[name], form) if name in ranges else None
    try:
        axis = (
            state_axis(values.tolist(), form)
            if is_state
            else number_axis(quantity, name, values, form)
        )
        if is_state and given and len(given) == len(axis) == 1 and ":" not in axis.values[0]:
            axis = given  # the label of an array, or of a file that has moved
        found = [axis.exact(i) for i in range(len(axis))] if is_state else axis.values
    except InputError as error:
        raise type(error)(f"{stored.name}: {error}") from None
    if given:
        allowed = (
            {str(given.exact(i)) for i in range(len(given))} if is_state else set(given.values)
        )
        if odd := [x for x in found if (str(x) if is_state else x) not in allowed]:
            raise InputError(f"{stored.name} has {name}={odd[0]}, and another {name} was given")
    return axis, places.reshape(column.shape)


def _grid_shape(stored: Stored, sizes: Mapping[str, int]) -> tuple[int, ...]:
    """The grid's shape, if the values have it or are flat. A transposed array has neither."""
    shape, values = tuple(sizes.values()), stored.values
    readings = (shape, (math.prod(shape),) if shape else ())
    found = tuple(size for size in values.shape if size != 1)
    if found in readings:
        return shape
    if values.shape[-1:] == (2,) and found[:-1] in readings and not values.imag.any():
        stored.values = np.ascontiguousarray(values.real).view(complex)
        stored.notes.append("each pair of numbers is taken as a real and an imaginary part")
        return shape
    listed = " × ".join(f"{size:,} of {name}" for name, size in sizes.items()) or "one point"
    raise InputError(
        f"{stored.name} has values in shape {values.shape}, and its arguments give {listed}"
    )


def _compare_with_linspace(
    stored: Stored, name: str, points: Any, axis: Axis, form: Format
) -> None:
    """An argument that is off by an ulp looks like an error of κ ulps in the result."""
    if isinstance(points, Range) and len(points.runs) == 1 and axis.is_continuous:
        usual = np.linspace(axis.values[0], axis.values[-1], len(axis))
        usual = usual.astype(form.dtype(usual.dtype.kind == "c"))
        if differ := int((usual != axis.values).sum()):
            stored.hints.append(
                f"{name} is taken at the floats nearest to {points}, and numpy.linspace differs at "
                f"{differ:,} of them: if you used that, store {name} beside the values in an .npz"
            )
