"""(phase, quadrature) pairs from a file or from arrays."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from exact import files
from exact.errors import InputError, quoted, unknown
from exact.measured.arrays import Floats, as_floats
from exact.output import progress

Columns = str | Sequence[int | str] | None

PHASE = ("phase", "phases", "theta", "thetas", "θ", "phi", "φ", "angle", "angles")
QUADRATURE = ("quadrature", "quadratures", "quad", "x", "q", "x_theta", "x_θ", "q_theta")
_ALSO_QUADRATURE = ("value", "values", "voltage", "signal", "samples")
MANY = 20  # columns: with more, the samples may run along the rows
_ASK = "say which hold the phase and the quadrature, as in --columns 1,2"


def from_arrays(phases: Any, quadratures: Any) -> tuple[Floats, Floats]:
    """One phase for each quadrature, or one for each row of quadratures."""
    theta, x = as_floats(phases, "phases"), as_floats(quadratures, "quadratures")
    if x.ndim == 2 and theta.shape in ((len(x),), (len(x), 1)):
        theta = np.repeat(theta, x.shape[1])
    elif theta.shape != x.shape:
        raise InputError(
            f"the phases have shape {theta.shape} and the quadratures {x.shape}: "
            "give one phase for each quadrature, or for each row of quadratures"
        )
    return theta.ravel(), x.ravel()


def from_file(path: files.FilePath, columns: Columns) -> tuple[Floats, Floats]:
    """The samples in a text, JSON or NumPy file."""
    name, kind, chosen = os.fspath(path), files.file_kind(path), _parse_columns(columns)
    if kind == "text":
        named = [column for column in chosen or () if isinstance(column, str)]
        with files.open_sheet(path, (*PHASE, *QUADRATURE, *_ALSO_QUADRATURE, *named)) as sheet:
            if sheet.header is None and sheet.width > MANY and chosen is None:
                return _from_two_rows(sheet)
            pair = _choose(sheet.header, sheet.columns, chosen, name)
            blocks = []
            with progress(unit="row", unit_scale=True) as bar:
                for block in sheet.floats(pair):
                    blocks.append(block)
                    bar.update(len(block))
        theta, x = np.concatenate(blocks).T
        return theta, x
    content = files.load_json(path) if kind == "json" else files.load_arrays(path)
    return from_table(content, columns, name)


def _from_two_rows(sheet: files.Sheet) -> tuple[Floats, Floats]:
    """A row of phases above a row of quadratures, as `numpy.savetxt(path, (theta, x))` writes."""
    rows = list(islice(sheet, 3))
    if len(rows) != 2:
        raise InputError(f"{sheet.name}: it has {len(sheet.columns)} columns: {_ASK}")
    theta, x = ([sheet.cell(row, i, files.to_float) for i in sheet.columns] for row in rows)
    return from_arrays(theta, x)


def from_table(table: Any, columns: Columns, name: str = "the data") -> tuple[Floats, Floats]:
    """The samples in rows of pairs, a data frame, or a dictionary of arrays."""
    header, arrays = _as_columns(table, name)
    pair = _choose(header, range(len(arrays)), _parse_columns(columns), name)
    try:
        return from_arrays(*(arrays[i] for i in pair))
    except InputError as error:
        raise type(error)(f"{name}: {error}") from None


def _as_columns(content: Any, name: str) -> tuple[list[str] | None, list[Any]]:
    """Named arrays, a list of records, or a table with the samples along its longer side."""
    if isinstance(content, dict) and len(content) == 1:
        (content,) = content.values()
    if hasattr(content, "keys"):
        keys = list(content.keys())
        return list(map(str, keys)), [content[key] for key in keys]
    if isinstance(content, list) and content and all(isinstance(row, dict) for row in content):
        return list(content[0]), [[row.get(key) for row in content] for key in content[0]]
    table = np.array(content, dtype=object) if isinstance(content, list) else np.asarray(content)
    if table.dtype.names:
        return list(table.dtype.names), [table[field] for field in table.dtype.names]
    if table.ndim != 2:
        raise InputError(f"{name} is not a table with a phase and a quadrature in each row")
    return None, list(table if len(table) < table.shape[1] else table.T)


def _parse_columns(columns: Columns) -> list[int | str] | None:
    if columns is None:
        return None
    given = columns.split(",") if isinstance(columns, str) else list(np.atleast_1d(columns))
    words = [str(word).strip() for word in given]
    if len(words) != 2 or not all(words):
        raise InputError(
            "columns must be two names or numbers, the phase's and then the quadrature's, "
            f"such as 2,1, not {quoted(','.join(words))}"
        )
    return [int(word) if re.fullmatch(r"-?[0-9]{1,9}", word) else word for word in words]


def _choose(
    header: Sequence[str] | None, present: Sequence[int], chosen: list[int | str] | None, name: str
) -> list[int]:
    """The indices of the phase's column and the quadrature's."""
    try:
        if len(present) < 2:
            raise InputError("each row needs two numbers, a phase and a quadrature")
        if chosen is None:
            return _recognise(header or (), present)
        pair = [_find(header, present, column) for column in chosen]
        if pair[0] == pair[1]:
            raise InputError("the phase and the quadrature cannot be the same column")
        return pair
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _find(header: Sequence[str] | None, present: Sequence[int], column: int | str) -> int:
    if isinstance(column, int):
        if column - 1 not in present:
            span = f"{present[0] + 1} to {present[-1] + 1}"
            raise InputError(f"no data in column {column}: they are in {span}, counted from 1")
        return column - 1
    if header is None:
        raise InputError(f"it has no header with {quoted(column)}; give the columns' numbers")
    found = files.find_column(header, column)
    if found is None:
        raise unknown("column", column, filter(None, header))
    return found


def _recognise(header: Sequence[str], present: Sequence[int]) -> list[int]:
    words = [set(re.findall(r"[^\W\d_]+", title.casefold())) for title in header]

    def find(names: Sequence[str], other: int | None) -> int | None:
        """By the whole name, or else by one word of it, as in 'LO phase'."""
        try:
            found = files.find_column(header, *names)
        except InputError as error:
            raise InputError(f"{error}; {_ASK}") from None
        near = [i for i, title in enumerate(words) if title & set(names) and i != other]
        return near[0] if found is None and len(near) == 1 else found

    phase = find(PHASE, None)
    quadrature = find(QUADRATURE, phase)
    if quadrature is None:
        quadrature = find(_ALSO_QUADRATURE, phase)
    if phase is not None and quadrature is not None and phase != quadrature:
        return [phase, quadrature]
    if len(present) > 2:
        raise InputError(f"it has {len(present)} columns: {_ASK}")
    first, second = present
    if phase is None and quadrature == first and words[first] == {"x"}:  # as in 'x,y'
        raise InputError(f"its columns are {' and '.join(map(quoted, header))}: {_ASK}")
    return [second, first] if phase == second or quadrature == first else [first, second]
