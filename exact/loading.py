"""Loading little, and quickly: start-up is most of the time of a value or a small table."""

import gc
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any


@contextmanager
def without_collecting() -> Iterator[None]:
    """Imports make many objects and little garbage, so searching for it is wasted."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def on_first_use(package: str, **names: str) -> Callable[[str], Any]:
    """A package's `__getattr__`. Each keyword is one of its modules, with the names it gives."""
    homes: Mapping[str, str] = {x: module for module in names for x in names[module].split()}

    def attribute(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        found = getattr(import_module(f"{package}.{homes[name]}"), name)
        setattr(sys.modules[package], name, found)
        return found

    return attribute
