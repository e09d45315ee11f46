"""Stored results: the columns of a file, as the floats that they were printed from."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact import limits
from exact.errors import InputError, quoted
from exact.files import (
    Sheet,
    file_kind,
    load_arrays,
    load_json,
    open_sheet,
    to_complex,
    to_float,
)
from exact.oracle.calling import as_numbers
from exact.oracle.columns import Stored, assemble, by_name, by_position, known_names, unnamed
from exact.oracle.floats import FLOAT32, FLOAT64, Format
from exact.oracle.printed import ENOUGH, Printing
from exact.output import progress
from exact.quantities import Quantity

_ROUNDED = "correctly rounded to"  # as a table says of its values
_ROWS = ("rows", "data", "points", "results", "table")  # where JSON may keep its records


def read_results(
    quantity: Quantity, source: Any, given: Collection[str], form: Format | None
) -> Stored:
    """A file, or an array. `given` are the arguments that it need not hold."""
    if not isinstance(source, (str, os.PathLike)):
        if not (isinstance(source, (list, tuple)) or hasattr(source, "shape")):
            kind = type(source).__name__
            raise InputError(f"expected a function, a file or an array of results, not a {kind}")
        array = source if isinstance(source, np.ndarray) else np.array(source, object)
        array = as_numbers(array) if array.dtype == object or np.ma.isMA(array) else array
        stored = _from_array(quantity, "the array", array, given)
    elif (kind := file_kind(source)) == "text":
        with open_sheet(source, known_names(quantity)) as sheet:
            stored = _from_sheet(quantity, sheet, given)
    elif kind == "json":
        stored = _from_json(quantity, os.fspath(source), load_json(source), given)
    elif len(arrays := load_arrays(source)) == 1:
        stored = _from_array(quantity, os.fspath(source), next(iter(arrays.values())), given)
    else:
        stored = _from_columns(quantity, os.fspath(source), arrays, str(arrays.get("meta")))

    values = stored.values
    if values.dtype.kind not in "iufc":
        raise InputError(f"{stored.name} holds values of type {values.dtype}, not numbers")
    if not values.size:
        raise InputError(f"{stored.name} holds no results")
    limits.check("rows", values.size, f"the number of results in {stored.name}")
    stored.form = form or (FLOAT32 if values.dtype.char in "fF" else FLOAT64)
    with np.errstate(all="ignore"):
        stored.values = values.astype(stored.form.dtype(True)).astype(complex)
        single = np.array_equal(values, values.astype(np.complex64), equal_nan=True)
    if stored.form == FLOAT64 and single:
        stored.hints.append("the values all fit in float32: if they are that, say so with --dtype")
    if (digits := stored.printing.digits or ENOUGH) < (ENOUGH - 1 if stored.form == FLOAT64 else 8):
        stored.hints.append(
            f"the values have at most {digits} digits: a float64 needs 17, and a float32 9"
        )
    if re.search(r"inputs\W+exact", stored.provenance):
        stored.hints.append(
            "the table is at exact arguments, and the check at floats: use --inputs float64 for it"
        )
    return stored


def _all_given(quantity: Quantity, given: Collection[str]) -> bool:
    return all(n in given or n in quantity.defaults for n in quantity.parameters)


def _from_sheet(quantity: Quantity, sheet: Sheet, given: Collection[str]) -> Stored:
    notes: list[str] = []
    places = sheet.columns
    header = [sheet.header[i] for i in places] if sheet.header else None
    if header and header == list(map(str, range(len(header)))):  # from pandas
        header = None
    if header:
        roles = by_name(quantity, sheet.name, header, notes)
    elif _all_given(quantity, given):
        roles = {"value": tuple(range(len(places)))}
    else:
        roles = by_position(quantity, sheet.name, len(places), given)

    def parser(role: str) -> Any:
        if role == "value":
            return to_complex
        return lru_cache(4096)(str if role == "state" else partial(_argument, quantity, role))

    cells: dict[int, list[Any]] = {i: [] for columns in roles.values() for i in columns}
    steps = [(cells[i], places[i], parser(role)) for role in roles for i in roles[role]]
    provenance = "\n".join(sheet.preamble)
    printing = Printing(_ROUNDED in provenance)
    watched = [places[i] for i in roles["value"]] if len(roles) > 1 or header else []
    for number, row in enumerate(progress(sheet, desc="reading", unit="row")):
        for column, place, parse in steps:
            column.append(sheet.cell(row, place, parse))
        for part, place in enumerate(watched):
            printing.see(number, part, row.cells[place])
    columns = {i: np.array(column) for i, column in sorted(cells.items())}
    if header:
        stored = assemble(sheet.name, roles, columns, notes)
    elif len(roles) == 1:
        stored = Stored(sheet.name, np.column_stack(list(columns.values())))
    else:
        stored = unnamed(quantity, sheet.name, list(columns.values()), given)
    stored.printing, stored.provenance = printing, provenance
    return stored


def _argument(quantity: Quantity, name: str, text: str) -> complex:
    if not np.isfinite(value := to_complex(text)):
        raise InputError(f"{quoted(text)} is not a finite number")
    if quantity.parameters[name].name != "complex":
        quantity.read(name, value)
    return value


def _from_array(
    quantity: Quantity, name: str, array: NDArray[Any], given: Collection[str]
) -> Stored:
    if array.dtype.names:
        return _from_columns(quantity, name, {key: array[key] for key in array.dtype.names})
    if _all_given(quantity, given) or not array.size:
        return Stored(name, array)
    if array.ndim != 2 or array.shape[1] > len(quantity.parameters) + 2:
        missing = [n for n in quantity.parameters if n not in given and n not in quantity.defaults]
        ranges = " ".join(f"{n}=RANGE" for n in missing)
        raise InputError(f"{name} holds only values, in shape {array.shape}: give {ranges}")
    return unnamed(quantity, name, list(array.T), given)


def _from_columns(
    quantity: Quantity, name: str, columns: Mapping[str, Any], provenance: str = ""
) -> Stored:
    """Named arrays, or named lists from JSON."""
    notes: list[str] = []
    header = list(columns)
    roles = by_name(quantity, name, header, notes)
    arrays = {}
    for role, places in roles.items():
        for i in places:
            column = columns[header[i]]
            if not isinstance(column, np.ndarray):
                where = f"{name}: {quoted(header[i])}"
                column = np.array(column, str) if role == "state" else _numbers(column, where)
            arrays[i] = column
    stored = assemble(name, roles, arrays, notes)
    stored.printing, stored.provenance = Printing(_ROUNDED in provenance), provenance
    for part, i in enumerate(roles["value"]):
        if isinstance(cells := columns[header[i]], list) and stored.values.ndim == 1:
            for row, cell in enumerate(cells):
                stored.printing.see(row, part, str(cell))
    return stored


def _numbers(nested: Any, where: str) -> NDArray[Any]:
    """Nested lists from JSON. null is what most programs write there for NaN."""

    def read(x: Any, place: str) -> Any:
        if isinstance(x, list):
            return [read(item, f"{place}[{i}]") for i, item in enumerate(x)]
        try:
            if isinstance(x, dict) and [key[:2].lower() for key in sorted(x, key=str.lower)] == [
                "im",
                "re",
            ]:
                imag, real = (to_float(str(x[key])) for key in sorted(x, key=str.lower))
                return complex(real, imag)
            return to_complex("nan" if x is None else str(x))
        except InputError as error:
            raise type(error)(f"{where}{place}: {error}") from None

    try:
        rows = read(nested, "")
    except RecursionError:
        raise InputError(f"{where}: the lists are nested too deeply") from None
    try:
        return np.array(rows, complex)
    except (TypeError, ValueError):
        raise InputError(f"{where}: the lists differ in length") from None


def _from_json(quantity: Quantity, name: str, content: Any, given: Collection[str]) -> Stored:
    """A table, a list of records, an object of columns, or nested lists of values."""
    header, shared, provenance = None, {}, ""
    if isinstance(content, dict):
        members = {key.lower(): x for key, x in content.items()}
        rows = next((members[key] for key in _ROWS if isinstance(members.get(key), list)), None)
        header = members.get("columns")
        if rows is None or (rows and not header and not isinstance(rows[0], dict)):
            return _from_columns(quantity, name, {k: _column(x) for k, x in content.items()})
        content = rows
        provenance = str({key: members.get(key) for key in ("values", "inputs")})
        shared = {n: x for n, x in members.items() if n in quantity.parameters}
    if not isinstance(content, list) or not content:
        raise InputError(f"{name} holds no results")
    if isinstance(content[0], dict):
        header = list(content[0])
    if not isinstance(header, list):
        return _from_array(quantity, name, _numbers(content, name), given)
    header = list(map(str, header))
    for i, row in enumerate(content):
        if isinstance(row, dict) and (absent := [key for key in header if key not in row]):
            raise InputError(f"{name}: row {i + 1} has no {quoted(absent[0])}")
        if not isinstance(row, (dict, list)) or len(row) != len(header):
            raise InputError(
                f"{name}: row {i + 1} does not have the {len(header)} entries of the rest"
            )
    columns = {
        key: [row[key if isinstance(row, dict) else j] for row in content]
        for j, key in enumerate(header)
    }
    return _from_columns(quantity, name, shared | columns, provenance)


def _column(x: Any) -> Any:
    """pandas writes a column as an object whose keys are the row numbers."""
    return list(x.values()) if isinstance(x, dict) and all(map(str.isdigit, x)) else x
