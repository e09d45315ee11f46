"""NumPy's .npy and .npz files, with each header checked before anything is allocated."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any

from exact import limits
from exact.errors import InputError
from exact.files.source import NPY, ZIP, FilePath, open_bytes

if TYPE_CHECKING:
    from numpy.typing import NDArray

ShapeCheck = Callable[[tuple[int, ...]], None]


def load_arrays(path: FilePath, check: ShapeCheck | None = None) -> dict[str, NDArray[Any]]:
    """The arrays of a file by name. `check` sees each shape first, and may refuse it."""
    import tokenize
    import zipfile
    import zlib

    name = os.fspath(path)
    with open_bytes(path) as file:
        start = file.peek(len(NPY))
        if not start.startswith((NPY, ZIP)):
            raise InputError(f"{name} is not a NumPy file" if start else f"{name} is empty")
        try:
            if start.startswith(NPY):
                return {"": _load(file, os.fstat(file.fileno()).st_size, name, check)}
            with zipfile.ZipFile(file) as archive:
                members = [m for m in archive.infolist() if m.filename.endswith(".npy")]
                unpacked = sum(member.file_size for member in members)
                limits.check("file_bytes", unpacked, f"the unpacked size of {name} in bytes")
                arrays = {}
                for member in members:
                    with archive.open(member) as stream:
                        arrays[member.filename[:-4]] = _load(stream, member.file_size, name, check)
        except InputError:
            raise
        except (
            *(EOFError, OSError, RuntimeError, SyntaxError, TypeError, ValueError),
            *(tokenize.TokenError, zipfile.BadZipFile, zlib.error),
        ) as error:
            cause = str(error).partition("\n")[0][:80]
            raise InputError(f"{name} is damaged: {cause}") from None
    if not arrays:
        raise InputError(f"{name} holds no arrays")
    return arrays


def _load(file: IO[bytes], size: int, name: str, check: ShapeCheck | None) -> NDArray[Any]:
    from numpy.lib import format as npy

    major, _ = npy.read_magic(file)
    read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(
            f"{name} holds pickled objects, which are never loaded: save an array of numbers"
        )
    if check:
        check(shape)
    limits.check("rows", max(shape, default=1), f"the length of the array in {name}")
    needed = math.prod(shape) * max(dtype.itemsize, 1)
    limits.check("file_bytes", needed, f"the size of the array in {name} in bytes")
    if file.tell() + math.prod(shape) * dtype.itemsize > size:
        raise InputError(f"{name} is cut short: it is too small for an array of shape {shape}")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
