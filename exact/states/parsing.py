"""From what a user gives to a state, and the checks that it is one."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Callable
from typing import Any

from exact import limits
from exact.errors import ExactWarning, InputError, quoted, unknown
from exact.numbers import Exact, integer, number
from exact.output import progress
from exact.states.base import State
from exact.states.finite import Ket, Matrix
from exact.states.named import Cat, Coherent, Squeezed, Thermal

ROUNDING = 0.05  # how far from a state rounding to two decimals can plausibly take a matrix
ASYMMETRY = 0.015  # and how far from Hermitian: one unit in the last place of each part
NOISE = 1e-12  # below this, the distance is that of any float64 state, and gets no note


def _fock(text: str) -> State:
    n = integer(text, "a Fock state's photon number")
    return Ket({n: Exact(1)}, f"fock:{n}")


def _squeezed(text: str) -> State:
    zeta = number(text)
    return Squeezed(zeta) if zeta else Ket({0: Exact(1)}, "squeezed:0")


NAMED: dict[str, Callable[[str], State]] = {
    "fock": _fock,
    "coherent": lambda text: Coherent(number(text)),
    "thermal": lambda text: Thermal(number(text)),
    "squeezed": _squeezed,
    "cat": lambda text: Cat(number(text)),
}


def state(source: Any) -> State:
    """The state that `source` stands for.

    It is a name such as "coherent:1+0.5j", the path of a file, or a ket or density matrix as a
    list, a NumPy array, a SymPy matrix or a QuTiP `Qobj`. A finite state is taken as it stands:
    it is never normalised.
    """
    if isinstance(source, State):
        return source
    if isinstance(source, str):
        kind, colon, parameter = (part.strip() for part in source.partition(":"))
        if colon and kind.lower() in NAMED:
            return NAMED[kind.lower()](parameter)
        if kind.lower() in NAMED and not os.path.exists(source):
            raise InputError(f"the state {quoted(source)} needs its parameter, as in {kind}:2")
        if kind.isalpha() and len(kind) > 1 and not os.path.exists(source):
            raise unknown("state", kind, NAMED)
    if isinstance(source, (str, os.PathLike)):
        from exact.files import read_matrix

        return _finite(read_matrix(source), os.fspath(source))
    return _finite(_rows(source), None)


def _rows(source: Any) -> list[list[Any]]:
    """An array of any library as rows. A ket is one column."""
    shape = getattr(source, "shape", None)
    if shape is None and isinstance(source, (list, tuple)):
        shape = (len(source),)
    if not shape or len(shape) > 2:
        raise InputError(
            "a state is a name such as 'fock:3', a file, a ket or a density matrix, "
            f"not this {type(source).__name__}"
        )
    limits.check("state_size", max(shape), "the size of the state")
    if type(source).__name__ == "Qobj":
        if any(len(side) > 1 for side in source.dims) or source.issuper:
            raise InputError(f"a state has one mode, and this Qobj has dims {source.dims}")
        source = (source.dag() if source.isbra else source).full()
    if hasattr(source, "toarray"):
        source = source.toarray()
    items = source.tolist() if hasattr(source, "tolist") else source
    return [
        list(row) if isinstance(row, (list, tuple)) or getattr(row, "shape", None) else [row]
        for row in items
    ]


def _finite(rows: list[list[Any]], path: str | None) -> State:
    if len(rows) == 1:
        rows = [[x] for x in rows[0]]
    size, widths = len(rows), {len(row) for row in rows}
    limits.check("state_size", size, "the size of the state")
    what = path or "the array"
    if widths not in ({1}, {size}):
        shape = f"it is {size} × {min(widths, default=0)}, neither a vector nor square"
        why = "its rows differ in length" if len(widths) > 1 else shape
        raise InputError(f"{what} is not a state: {why}")
    elements = {
        (m, n): value
        for m, row in enumerate(progress(rows, unit="row") if size > 200 else rows)
        for n, x in enumerate(row)
        if (value := _element(x, m, n))
    }
    if widths == {1}:
        amplitudes = {m: x for (m, _), x in elements.items()}
        norm = sum(abs(x) * abs(x) for x in map(complex, amplitudes.values()))
        _judge(what, [(f"its squared norm is {norm:.14g}, not 1", abs(norm - 1), ROUNDING)])
        return Ket(amplitudes, path or f"ket of size {size}")
    _judge(what, _defects(elements, size))
    return Matrix(elements, path or f"matrix of size {size}")


def _element(x: Any, m: int, n: int) -> Exact:
    try:
        return number(x)
    except InputError as error:
        raise type(error)(f"the state's element [{m}, {n}]: {error}") from None


def _defects(elements: dict[tuple[int, int], Exact], size: int) -> list[tuple[str, float, float]]:
    """How far a matrix is from a state, in floats: these decide no digit of any result."""
    import numpy as np

    rho = np.zeros((size, size), complex)
    for index, x in elements.items():
        rho[index] = complex(x)
    if not (largest := np.abs(rho).max()) < 1e100:
        return [(f"it has an element of size {largest:.3g}", math.inf, ROUNDING)]
    asymmetry = np.abs(rho - rho.conj().T).max()
    trace = rho.trace().real
    lowest = np.linalg.eigvalsh((rho + rho.conj().T) / 2)[0]
    return [
        (f"it is not Hermitian, by {asymmetry:.2g}", asymmetry, ASYMMETRY),
        (f"its trace is {trace:.14g}, not 1", abs(trace - 1), ROUNDING),
        (f"it has the negative eigenvalue {lowest:.2g}", -lowest, ROUNDING),
    ]


def _judge(what: str, defects: list[tuple[str, float, float]]) -> None:
    """Refuse what is plainly not a state, and note what rounding explains."""
    for text, distance, allowed in defects:
        if not distance <= allowed:
            raise InputError(f"{what} is not a state: {text}")
    if any(distance > NOISE for _, distance, _ in defects):
        notes = "; ".join(text for text, distance, _ in defects if distance > NOISE)
        far = max(distance for _, distance, _ in defects)
        message = f"{what} is taken as it stands, {far:.2g} from a state: {notes}"
        warnings.warn(message, ExactWarning, stacklevel=4)
