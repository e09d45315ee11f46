"""From a path to text: opening within the size limit, decoding, and JSON."""

from __future__ import annotations

import codecs
import io
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from exact import limits
from exact.errors import InputError, quoted

FilePath = str | os.PathLike[str]

NPY, ZIP = b"\x93NUMPY", b"PK\x03\x04"
_MARKS = (  # UTF-32 first: its mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = {
    NPY: "a NumPy array",
    ZIP: "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"MATLAB 7.3 MAT": "a MATLAB file",
    **{bytes([0x80, protocol]): "a pickle, which is never loaded" for protocol in range(2, 6)},
}


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    # Digits and separators are ASCII in every code page, so a wrong guess garbles only words.
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("exact.windows", _as_windows)


@contextmanager
def open_bytes(path: FilePath) -> Iterator[io.BufferedReader]:
    """Open a file that is within the size limit."""
    name = os.fspath(path)
    try:
        file = open(path, "rb")  # noqa: SIM115 (errors in the caller's block are not ours to word)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {name}: {cause}") from None
    with file:
        limits.check("file_bytes", os.fstat(file.fileno()).st_size, f"the size of {name} in bytes")
        yield file


def file_kind(path: FilePath) -> str:
    """One of "npy", "npz", "json" and "text". A pipe is left unread, and judged by its name."""
    suffix = Path(path).suffix.lower()[1:]
    if os.path.isfile(path):
        with open_bytes(path) as file:
            start = file.read(len(NPY))
        if start == NPY:
            return "npy"
        if start.startswith(ZIP) and suffix in ("npy", "npz"):
            return "npz"
    return suffix if suffix in ("npy", "npz", "json") else "text"


def _encoding(start: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for magic, what in _NOT_TEXT.items():
        if start.startswith(magic):
            raise InputError(f"{name} is not text: it is {what}; save the numbers as CSV")
    if b"\0" not in start:
        return "utf-8"
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.02 * len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    raise InputError(f"{name} is not text: it has null bytes; save the numbers as CSV")


@contextmanager
def open_text(path: FilePath) -> Iterator[IO[str]]:
    """Open text in UTF-8, UTF-16, UTF-32 or a code page. Every line end becomes a newline."""
    with open_bytes(path) as file:
        encoding = _encoding(file.peek(1024)[:1024], os.fspath(path))
        errors = "exact.windows" if encoding.startswith("utf-8") else "replace"
        with io.TextIOWrapper(file, encoding, errors) as text:
            yield text


def read_blocks(file: IO[str], name: str, size: int = 1 << 18) -> Iterator[str]:
    """The text in blocks of whole lines. A pipe has no size to ask for, so it is counted here."""
    total = 0
    while block := file.read(size):
        parts = [block]
        while True:
            total += len(parts[-1])
            limits.check("file_bytes", total, f"the size of {name} in bytes")
            if not parts[-1] or parts[-1].endswith("\n"):
                break
            parts.append(file.readline(size))
        yield "".join(parts)


def read_text(path: FilePath) -> str:
    with open_text(path) as file:
        return "".join(read_blocks(file, os.fspath(path)))


def is_bracketed(path: FilePath) -> bool:
    """Whether a text opens with the bracket of a list or of JSON. A pipe is left unread."""
    if not os.path.isfile(path):
        return False
    with open_text(path) as file:
        return bool(re.match(r'\s*[\[{]\s*[-+\d.("\[{]', file.read(200)))


def load_json(path: FilePath) -> Any:
    """The content of a JSON file, with each number as its text, so that it stays exact."""
    name = os.fspath(path)

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise InputError(f"{name}: the key {quoted(key)} stands twice in one object")
            members[key] = value
        return members

    text = read_text(path)
    if not text.strip():
        raise InputError(f"{name} is empty")
    try:
        return json.loads(
            text,
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as error:
        where = f"{name}, line {error.lineno}, character {error.colno}"
        raise InputError(f"{where}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError(f"{name}: its lists are nested too deeply") from None
