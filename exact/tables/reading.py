"""A table in memory, and reading one back."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

from exact import files
from exact.errors import InputError, quoted, unknown
from exact.numbers import rounding
from exact.quantities import QUANTITIES
from exact.tables.formats import FORMAT_VERSION

if TYPE_CHECKING:
    from numpy.typing import NDArray

_VALUES = (
    ["value"],
    ["real", "imag"],
    ["value", "residual"],
    ["real", "imag", "real_residual", "imag_residual"],
)
_PLAIN = re.compile(r"-?(?:\d+\.?\d*(?:e[-+]?\d+)?|0x[\da-f.]+p[-+]\d+|inf)")


class Table:
    """The rows of a table. Every cell is text, which holds all its digits and any exponent.

    `meta` says how the table was made, `columns` names the cells of each of the `rows`, and
    `table["x"]` is one column.
    """

    def __init__(self, meta: dict[str, Any], columns: list[str], rows: list[tuple[str, ...]]):
        self.meta, self.columns, self.rows = meta, columns, rows

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each argument's range."""
        return tuple(self.meta["shape"])

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return iter(self.rows)

    def __getitem__(self, column: str | int | slice) -> Any:
        if not isinstance(column, str):
            return self.rows[column]
        if column not in self.columns:
            raise unknown("column", str(column), self.columns)
        i = self.columns.index(column)
        return [row[i] for row in self.rows]

    def array(self, column: str = "value") -> NDArray[Any]:
        """The doubles nearest a column's cells, with an axis for each argument.

        In a complex table, "value" and "residual" join their two columns.
        """
        import numpy as np

        suffix = {"value": "", "residual": "_residual"}.get(column)
        if suffix is not None and f"real{suffix}" in self.columns:
            array = self.array(f"real{suffix}").astype(complex)
            array.imag = self.array(f"imag{suffix}")
            return array
        for axis, name in enumerate(self.columns[: len(self.shape)]):
            cells = np.moveaxis(np.array(self[name], object).reshape(self.shape), axis, -1)
            if (cells != cells[(0,) * (cells.ndim - 1)]).any():
                raise InputError("the table's rows were reordered, so they form no array")
        array = np.array(list(map(_double, self[column]))).reshape(self.shape)
        return array if array.imag.any() else array.real.copy()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and vars(self) == vars(other)

    def __repr__(self) -> str:
        return (
            f"<table of {self.meta['quantity']}: {len(self):,} rows of {', '.join(self.columns)}>"
        )


def _double(text: str) -> complex:
    hexadecimal = "0x" in text and _PLAIN.fullmatch(text)
    return complex(float.fromhex(text)) if hexadecimal else files.to_complex(text)


def from_csv(text: str) -> Table:
    """The table whose CSV we have just made, and which therefore needs no checks."""
    lines = text.split("\n")[:-1]
    start = next(i for i, line in enumerate(lines) if not line.startswith("# "))
    header, *rows = (tuple(line.replace('"', "").split(",")) for line in lines[start:])
    return Table(_meta("", _fields(line[2:] for line in lines[:start])), list(header), rows)


def read_table(path: str | os.PathLike[str]) -> Table:
    """The table in a CSV, hex, JSON or .npz file. Doubles come back as hex floats."""
    name = os.fspath(path)
    if name.lower().endswith((".h", ".c", ".jl", ".tex")):
        raise InputError(f"{name} is source code: only csv, hex, json and npz tables read back")
    read = {"text": _read_text, "json": _read_json}.get(files.file_kind(path), _read_arrays)
    table = read(name)
    if len(table) != math.prod(table.shape):
        raise InputError(
            f"{name} has {len(table):,} rows, and was written with {math.prod(table.shape):,}"
        )
    return table


def _fields(comments: Iterable[str]) -> dict[str, Any]:
    # A spreadsheet pads each comment with separators, up to the table's width.
    found = (re.fullmatch(r"(\w+): +(.*?)[,;\s]*", line.strip()) for line in comments)
    return {match[1]: match[2] for match in found if match}


def _meta(name: str, fields: dict[str, Any]) -> dict[str, Any]:
    """The provenance, with its numbers as numbers."""
    if missing := [key for key in ("format", "quantity", "shape") if key not in fields]:
        raise InputError(f"{name} is not a table made by exact: it records no {missing[0]}")
    if str(fields["format"]) != str(FORMAT_VERSION):
        version = quoted(str(fields["format"]))
        raise InputError(f"{name} has format {version}, and this release reads only format 1")
    shape = [int(size) for size in re.findall(r"\d{1,18}", str(fields["shape"]))]
    return {**fields, "format": FORMAT_VERSION, "shape": shape, "rows": math.prod(shape)}


def _columns(name: str, meta: dict[str, Any], found: list[str]) -> list[str]:
    """The columns in the order in which they were written, without any that a user added."""
    quantity = QUANTITIES.get(str(meta["quantity"]))
    if quantity is None:
        raise InputError(f"{name}: {unknown('quantity', str(meta['quantity']), QUANTITIES)}")
    arguments = [column for column in found if column in quantity.kinds]
    arguments.sort(key=lambda x: re.sub(" '", " ", str(meta.get("command"))).find(f" {x}="))
    rest = sorted(column for column in found if any(column in names for names in _VALUES))
    values = next((names for names in _VALUES if sorted(names) == rest), None)
    if values is None or not len(arguments) == len(set(arguments)) == len(meta["shape"]):
        listed = quoted(",".join(found))
        raise InputError(f"{name}: {listed} are not the columns of a table of {quantity.signature}")
    return arguments + values


def _number(text: str, closed: bool = False) -> str:
    """A cell as it stands, once it is known to be a number."""
    if not (_PLAIN.fullmatch(text) or (closed and text)):
        files.to_exact(text)
    return text


def _parsers(meta: dict[str, Any], columns: list[str]) -> list[Any]:
    count, closed = len(meta["shape"]), meta.get("values") == "closed forms"
    arguments = [str if name == "state" else lru_cache(4096)(_number) for name in columns[:count]]
    return arguments + [partial(_number, closed=closed)] * (len(columns) - count)


def _read_text(name: str) -> Table:
    known = {column for q in QUANTITIES.values() for column in q.kinds}.union(*_VALUES)
    with files.open_sheet(name, names=known) as sheet:
        meta = _meta(name, _fields(sheet.preamble))
        header = [(sheet.header[i] if sheet.header else "").strip().lower() for i in sheet.columns]
        columns = _columns(name, meta, header)
        places = [sheet.columns[header.index(column)] for column in columns]
        cells = list(zip(places, _parsers(meta, columns), strict=True))
        rows = [tuple([sheet.cell(row, i, parse) for i, parse in cells]) for row in sheet]
    return Table(meta, columns, rows)


def _read_json(name: str) -> Table:
    fields = files.load_json(name)
    if not isinstance(fields, dict):
        fields = {}
    columns, rows = fields.pop("columns", None), fields.get("rows")
    meta = _meta(name, fields)
    if not (isinstance(columns, list) and isinstance(rows, list)):
        raise InputError(f"{name} is not a table made by exact: it needs columns and rows")
    found = list(map(str, columns))
    columns = _columns(name, meta, found)
    cells = list(zip(map(found.index, columns), _parsers(meta, columns), strict=True))
    for i, row in enumerate(rows):
        try:
            if not isinstance(row, list) or len(row) != len(found):
                raise InputError(f"it is not a list of {len(found)} cells")
            rows[i] = tuple([parse(str(row[j])) for j, parse in cells])
        except InputError as error:
            raise type(error)(f"{name}, row {i + 1}: {error}") from None
    return Table(meta, columns, rows)


def _read_arrays(name: str) -> Table:
    import json

    arrays = files.load_arrays(name)
    try:
        fields = dict(json.loads(str(arrays.pop("meta"))))
    except (KeyError, TypeError, ValueError, RecursionError):
        fields = {}
    meta = _meta(name, fields)
    if any(array.shape != (meta["rows"],) for array in arrays.values()):
        raise InputError(
            f"{name}: not every array has the {meta['rows']:,} rows it was written with"
        )
    for column, suffix in (("value", ""), ("residual", "_residual")):
        if column in arrays and arrays[column].dtype.kind == "c":
            array = arrays.pop(column)
            arrays |= {f"real{suffix}": array.real, f"imag{suffix}": array.imag}
    columns = _columns(name, meta, list(arrays))
    cells = (map(_text, arrays[column].tolist()) for column in columns)
    return Table(meta, columns, list(zip(*cells, strict=True)))


def _text(x: Any) -> str:
    if isinstance(x, complex):
        return rounding.complex_text(x.real.hex(), x.imag.hex())
    return x.hex() if isinstance(x, float) else str(x)
