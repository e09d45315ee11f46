"""A matrix as text."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any


def matrix_text(matrix: Iterable[Iterable[Any]], places: int = 6) -> str:
    """Aligned rows. Strings stay as they are, and numbers get `places` decimals."""

    def cell(x: Any) -> str:
        if isinstance(x, str):
            return x
        return f"{x.real:.{places}f}" + (f"{x.imag:+.{places}f}j" if x.imag else "")

    rows = [[cell(x) for x in row] for row in matrix]
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    return "\n".join("".join(map(str.rjust, row, widths)) for row in rows)
