"""What a quantity takes and gives, for editors and type checkers. Nothing imports it to run."""

from collections.abc import Sequence
from decimal import Decimal
from os import PathLike
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from exact.numbers import Exact, Value
from exact.states import State


class _Rational(Protocol):
    """Of `fractions`, gmpy2 or python-flint."""

    @property
    def denominator(self) -> Any: ...


class _Binary(Protocol):
    """Of mpmath or gmpy2."""

    @property
    def _mpf_(self) -> Any: ...


class _BinaryComplex(Protocol):
    @property
    def _mpc_(self) -> Any: ...


class _SymPy(Protocol):
    def as_real_imag(self) -> Any: ...


class _Shaped(Protocol):
    """An array of NumPy, pandas, SciPy, SymPy or QuTiP."""

    @property
    def shape(self) -> Any: ...


_Foreign = Decimal | np.number[Any] | _Rational | _Binary | _BinaryComplex | _SymPy
Scalar = complex | str | Value | Exact | _Foreign
Index = Scalar  # any of them, if it is whole
Scalars = Scalar | Sequence[Any] | _Shaped
StateLike = State | str | PathLike[str] | Sequence[Any] | _Shaped | _SymPy
Doubles = NDArray[Any]  # float64, or complex128 if the values may be complex
