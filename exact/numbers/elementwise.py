"""NumPy's functions at a `Value`. Importing this module imports NumPy."""

from __future__ import annotations

import operator
from collections.abc import Callable
from numbers import Number
from typing import Any

import numpy as np

# These are worked out exactly. Every other function gets the nearest double.
_OPERATORS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "floor_divide": operator.floordiv,
    "remainder": operator.mod,
    "negative": operator.neg,
    "positive": operator.pos,
    "absolute": abs,
    "conjugate": lambda x: x.conjugate(),
    "square": lambda x: x * x,
    "sqrt": lambda x: x**0.5,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
}


def apply(
    ufunc: Any,
    method: str,
    inputs: tuple[Any, ...],
    options: dict[str, Any],
    as_value: Callable[[Any], Any],
) -> Any:
    """A `Value` from numbers, and with an array the doubles nearest the exact results."""
    exactly = _OPERATORS.get(ufunc.__name__) if method == "__call__" else None
    if exactly is None:
        doubles = (np.asarray(x) if isinstance(x, Number) else x for x in inputs)
        return getattr(ufunc, method)(*doubles, **options)

    def operand(x: Any) -> Any:
        """Not one of NumPy's scalars, which would bring us here again."""
        value = as_value(x)
        return value if value is not None else x.item() if isinstance(x, np.generic) else x

    boxed = [np.array(x, object) if isinstance(x, Number) else x for x in inputs]
    with np.errstate(all="ignore"):  # the flags would come from guesses, and not from results
        result = np.frompyfunc(lambda *x: exactly(*map(operand, x)), len(boxed), 1)(*boxed)
    holds_objects = any(getattr(x, "dtype", None) == np.dtype(object) for x in inputs)
    if isinstance(result, np.ndarray) and not holds_objects:
        rounded = np.array([np.asarray(x) for x in np.asarray(result).flat]).reshape(result.shape)
        result = np.ma.array(rounded, mask=np.ma.getmask(result)) if np.ma.isMA(result) else rounded
    if not options:
        return result
    result = np.asarray(result)
    return np.maximum(
        result, result, **options
    )  # a copy of any type, which obeys `out` and `where`
