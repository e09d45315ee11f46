"""Stored results: the columns of a file, as the floats that they were printed from."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact import limits
from exact.errors import InputError, quoted
from exact.files import (
    Sheet,
    file_kind,
    find_column,
    load_arrays,
    load_json,
    open_sheet,
    to_complex,
    to_float,
)
from exact.oracle.calling import as_numbers
from exact.oracle.floats import FLOAT32, FLOAT64, Format
from exact.output import progress
from exact.quantities import Quantity

_VALUE = ("value", "values", "result", "results", "got", "computed", "output")
_REAL, _IMAG = ("real", "re", "real part"), ("imag", "im", "imaginary", "imaginary part")
_GREEK = {"lam": ("lambda", "λ"), "theta": ("θ",), "alpha": ("α",), "mu": ("μ",), "state": ("rho",)}
_ROWS = ("rows", "data", "points", "results", "table")  # where JSON may keep its records

Roles = dict[str, tuple[int, ...]]  # an argument or "value": its column, or its two parts'


@dataclass
class Stored:
    """Results, with the arguments that were stored beside them."""

    name: str
    values: NDArray[Any]
    arguments: dict[str, NDArray[Any]] = field(default_factory=dict)
    form: Format = FLOAT64
    notes: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)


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
        names = [*_VALUE, *_REAL, *_IMAG, *quantity.parameters, *sum(_GREEK.values(), ())]
        with open_sheet(source, [*names, quantity.name]) as sheet:
            stored = _from_sheet(quantity, sheet, given)
    elif kind == "json":
        stored = _from_json(quantity, os.fspath(source), load_json(source), given)
    elif len(arrays := load_arrays(source)) == 1:
        stored = _from_array(quantity, os.fspath(source), *arrays.values(), given=given)
    else:
        stored = _from_columns(quantity, os.fspath(source), arrays)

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
    return stored


def _named(quantity: Quantity, name: str, header: Sequence[str], notes: list[str]) -> Roles:
    """The roles of the columns, by their names."""

    def find(*names: str) -> int | None:
        try:
            return find_column(header, *names)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def parts(names: Sequence[str], words: Sequence[str]) -> list[str]:
        forms = ("{n}_{w}", "{w}_{n}", "{n}.{w}", "{w}({n})")
        return [form.format(n=n, w=w) for n in names for w in words for form in forms]

    roles: Roles = {}
    spellings = {n: [n, *_GREEK.get(n, ())] for n in quantity.parameters if n != quantity.name}
    if quantity.name == "rho":
        spellings["state"] = ["state"]
    for role, names in (spellings | {"value": [*_VALUE, quantity.name]}).items():
        bare = role == "value"
        real = find(*names, *parts(names, _REAL), *_REAL * bare)
        imag = find(*parts(names, _IMAG), *_IMAG * bare)
        if real is not None:
            roles[role] = (real,) if imag in (None, real) else (real, imag or 0)
        elif imag is not None:
            raise InputError(f"{name} has the column {quoted(header[imag])}, but no real part")
    taken = {i for columns in roles.values() for i in columns}
    others = [i for i, title in enumerate(header) if title and i not in taken]
    if "value" not in roles:
        if len(others) != 1:
            listed = ", ".join(map(quoted, header[:12]))
            raise InputError(f"{name} has no column 'value', or 'real' and 'imag': it has {listed}")
        roles["value"] = (others.pop(),)
        notes.append(f"the results are taken from the column {quoted(header[roles['value'][0]])}")
    if others := [i for i in others if "residual" not in header[i]]:
        notes.append(f"columns that were not used: {', '.join(header[i] for i in others)}")
    return roles


def _by_position(quantity: Quantity, name: str, width: int, given: Collection[str]) -> Roles:
    """With no names: the arguments that were not given, in order, and then the value."""
    missing = [n for n in quantity.parameters if n not in given]
    required = [n for n in missing if n not in quantity.defaults]
    readings = [
        {n: (i,) for i, n in enumerate(names)} | {"value": tuple(range(len(names), width))}
        for names in dict.fromkeys(map(tuple, (required, missing)))
        if width - len(names) in (1, 2)
    ]
    if len(readings) != 1:
        raise InputError(
            f"{name} has {width} unnamed column{'s' * (width != 1)}, and needs {', '.join(missing)} "
            "and then value, or real and imag: name the columns, or give arguments as k=v"
        )
    return readings[0]


def _assemble(
    name: str, roles: Roles, columns: Mapping[int, NDArray[Any]], notes: list[str]
) -> Stored:
    def joined(real: NDArray[Any], imag: NDArray[Any] | None = None) -> NDArray[Any]:
        if imag is None:
            return real
        if real.shape != imag.shape or not {real.dtype.kind, imag.dtype.kind} <= set("iufc"):
            raise InputError(f"{name}: a real and an imaginary part must be numbers of one shape")
        if real.imag.any() or imag.imag.any():
            raise InputError(f"{name}: a real or an imaginary part is itself complex")
        both = real.astype(np.result_type(real, imag, np.complex64))
        both.imag = imag.real  # real + 1j·imag would turn an infinity into NaN
        return both

    found = {role: joined(*(columns[i] for i in places)) for role, places in roles.items()}
    return Stored(name, found.pop("value"), found, notes=notes)


def _unnamed(
    quantity: Quantity, name: str, columns: Sequence[NDArray[Any]], given: Collection[str]
) -> Stored:
    roles = _by_position(quantity, name, len(columns), given)
    listed = [*roles][:-1] + (["value"] if len(roles["value"]) == 1 else ["real", "imag"])
    notes = [f"the columns have no names, and are taken as {', '.join(listed)}"]
    return _assemble(name, roles, dict(enumerate(columns)), notes)


def _all_given(quantity: Quantity, given: Collection[str]) -> bool:
    return all(n in given or n in quantity.defaults for n in quantity.parameters)


def _from_sheet(quantity: Quantity, sheet: Sheet, given: Collection[str]) -> Stored:
    notes: list[str] = []
    places = sheet.columns
    header = [sheet.header[i] for i in places] if sheet.header else None
    if header and header == list(map(str, range(len(header)))):  # from pandas
        header = None
    if header:
        roles = _named(quantity, sheet.name, header, notes)
    elif _all_given(quantity, given):
        roles = {"value": tuple(range(len(places)))}
    else:
        roles = _by_position(quantity, sheet.name, len(places), given)

    def parser(role: str) -> Any:
        if role == "value":
            return to_complex
        return str if role == "state" else lambda text: _argument(quantity, role, text)

    cells: dict[int, list[Any]] = {i: [] for columns in roles.values() for i in columns}
    steps = [(cells[i], places[i], parser(role)) for role in roles for i in roles[role]]
    digits, shown = 0, places[roles["value"][0]]
    for row in progress(sheet, desc="reading", unit="row"):
        for column, place, parse in steps:
            column.append(sheet.cell(row, place, parse))
        if digits < 16:
            digits = max(digits, _digits(row.cells[shown]))
    columns = {i: np.array(column) for i, column in sorted(cells.items())}
    if header:
        stored = _assemble(sheet.name, roles, columns, notes)
    elif len(roles) == 1:
        stored = Stored(sheet.name, np.column_stack(list(columns.values())))
    else:
        stored = _unnamed(quantity, sheet.name, list(columns.values()), given)
    if digits < 16:
        stored.hints.append(
            f"the values are printed to at most {digits} digits, and it takes 17 to give a float64 "
            "back, or 9 for a float32"
        )
    return stored


def _argument(quantity: Quantity, name: str, text: str) -> complex:
    if not np.isfinite(value := to_complex(text)):
        raise InputError(f"{quoted(text)} is not a finite number")
    kind = quantity.parameters[name].name
    if kind != "complex" and (value.imag or value.real < 0 or kind == "index"):
        whole = value.real.is_integer() and not value.imag
        if kind != "real" or value.imag:
            quantity.read(name, int(value.real) if whole else text)
    return value


def _digits(text: str) -> int:
    if "x" in text.lower():
        return 17
    return max(
        (len(m.replace(".", "").lstrip("0")) for m in re.findall(r"[\d.]+", text)), default=0
    )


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
    return _unnamed(quantity, name, list(array.T), given)


def _from_columns(quantity: Quantity, name: str, columns: Mapping[str, Any]) -> Stored:
    """Named arrays, or named lists from JSON."""
    notes: list[str] = []
    header = list(columns)
    roles = _named(quantity, name, header, notes)
    arrays = {}
    for role, places in roles.items():
        for i in places:
            column = columns[header[i]]
            if not isinstance(column, np.ndarray):
                where = f"{name}: {quoted(header[i])}"
                column = np.array(column, str) if role == "state" else _numbers(column, where)
            arrays[i] = column
    return _assemble(name, roles, arrays, notes)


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
    header, shared = None, {}
    if isinstance(content, dict):
        members = {key.lower(): x for key, x in content.items()}
        rows = next((members[key] for key in _ROWS if isinstance(members.get(key), list)), None)
        header = members.get("columns")
        if rows is None or (rows and not header and not isinstance(rows[0], dict)):
            return _from_columns(quantity, name, {k: _column(x) for k, x in content.items()})
        content = rows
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
    return _from_columns(quantity, name, shared | columns)


def _column(x: Any) -> Any:
    """pandas writes a column as an object whose keys are the row numbers."""
    return list(x.values()) if isinstance(x, dict) and all(map(str.isdigit, x)) else x
