"""Parquet files, through pyarrow. Each column is an array."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import BufferedReader
from typing import TYPE_CHECKING, Any

from exact.errors import InputError, quoted
from exact.files.members import Member, Members, check_unpacked
from exact.output import require

if TYPE_CHECKING:
    from numpy.typing import NDArray


@contextmanager
def members(file: BufferedReader, name: str) -> Iterator[Members]:
    parquet = require("pyarrow.parquet", "files")
    metadata = parquet.read_metadata(file)
    sizes: dict[str, int] = {}
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            if chunk.file_path:
                raise InputError(f"{name} keeps its rows in other files, which are never opened")
            size = max(chunk.total_uncompressed_size, 8 * chunk.num_values)
            sizes[chunk.path_in_schema] = sizes.get(chunk.path_in_schema, 0) + size
    # Text is read as a dictionary, or one long word in every row would be unpacked for each.
    table = parquet.ParquetFile(file, metadata=metadata, read_dictionary=list(sizes))

    def load(key: str) -> NDArray[Any]:
        column = table.read([key], use_threads=False).column(0).combine_chunks()
        return _as_array(column, f"{name}, column {quoted(key)}")

    found: Members = {}
    for key in table.schema_arrow.names:
        if key in found:
            raise InputError(f"{name} has two columns called {quoted(key)}")
        size = sum(n for path, n in sizes.items() if f"{path}.".startswith(f"{key}."))
        if not key.startswith("__index_level_"):  # a data frame's index
            found[key] = Member((metadata.num_rows,), size, partial(load, key))
    yield found


def _as_array(column: Any, where: str) -> NDArray[Any]:
    """A missing number is NaN, as pandas means it. A column of lists has a second axis."""
    import numpy as np

    types, kind = require("pyarrow.types", "files"), column.type
    if types.is_dictionary(kind):
        words = column.dictionary.to_pylist()
        check_unpacked(4 * len(column) * max(map(len, map(str, words)), default=0), where)
        missing = "" if not words or isinstance(words[0], str) else np.nan
        places = column.indices.cast("int64").fill_null(len(words)).to_numpy()
        return np.asarray(np.array([*words, missing])[places])
    if types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind):
        if column.null_count or len(column.value_lengths().unique()) > 1:
            raise InputError(f"{where}: its lists differ in length")
        inner = _as_array(column.flatten(), where)
        return inner.reshape(len(column), -1, *inner.shape[1:])
    if types.is_struct(kind) and [field.name[:2].lower() for field in kind] == ["re", "im"]:
        real, imag = (_as_array(part, where) for part in column.flatten())
        both = real.astype(np.result_type(real, imag, np.complex64))
        both.imag = imag
        return both
    if types.is_decimal(kind):
        column = column.cast("string").cast("float64")  # the direct cast is not correctly rounded
    return np.asarray(column.to_numpy(zero_copy_only=False))
