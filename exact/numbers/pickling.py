"""Pickling by value, for functions that another process cannot import, such as a notebook's."""

from __future__ import annotations

import copyreg
import io
import pickle
from collections.abc import Callable
from typing import Any

import cloudpickle


def by_value(x: Any, is_own: Callable[[Any], bool] = lambda part: False) -> tuple[Any, ...]:
    """What `__reduce__` returns for `x`. Objects that `is_own` picks go by their attributes."""

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: Any) -> Any:
            if is_own(part):
                return copyreg.__newobj__, (type(part),), vars(part)  # type: ignore[attr-defined]
            return super().reducer_override(part)

    file = io.BytesIO()
    Pickler(file).dump(x)
    return pickle.loads, (file.getvalue(),)
