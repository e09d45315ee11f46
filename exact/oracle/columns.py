"""Which column of stored results is which argument, and which is the value."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact.errors import InputError, quoted
from exact.files import find_column
from exact.oracle.floats import FLOAT64, Format
from exact.oracle.printed import Printing
from exact.quantities import Quantity

_VALUE = ("value", "values", "result", "results", "got", "computed", "output")
_REAL, _IMAG = ("real", "re", "real part"), ("imag", "im", "imaginary", "imaginary part")
_GREEK = {"lam": ("lambda", "λ"), "theta": ("θ",), "alpha": ("α",), "mu": ("μ",)}
_OF_A_TABLE = ("meta", "residual", "real_residual", "imag_residual")

Roles = dict[str, tuple[int, ...]]  # an argument or "value": its column, or its two parts'


@dataclass
class Stored:
    """Results, with the arguments that were stored beside them."""

    name: str
    values: NDArray[Any]
    arguments: dict[str, NDArray[Any]] = field(default_factory=dict)
    form: Format = FLOAT64
    notes: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)
    printing: Printing = field(default_factory=Printing)
    provenance: str = ""


def known_names(quantity: Quantity) -> list[str]:
    return [*_VALUE, *_REAL, *_IMAG, *quantity.parameters, *sum(_GREEK.values(), ()), quantity.name]


def by_name(quantity: Quantity, name: str, header: Sequence[str], notes: list[str]) -> Roles:
    """The roles of the columns, by their names."""

    def find(*names: str) -> int | None:
        taken = sum(roles.values(), ())
        try:
            return find_column(["" if i in taken else x for i, x in enumerate(header)], *names)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    def parts(names: Sequence[str], words: Sequence[str]) -> list[str]:
        forms = ("{n}_{w}", "{w}_{n}", "{n}.{w}", "{w}({n})")
        return [form.format(n=n, w=w) for n in names for w in words for form in forms]

    roles: Roles = {}
    spellings = {n: [n, *_GREEK.get(n, ())] for n in quantity.parameters}
    for role, names in (spellings | {"value": [*_VALUE, quantity.name]}).items():
        bare = role == "value"
        real = find(*names, *parts(names, _REAL), *_REAL * bare)
        imag = find(*parts(names, _IMAG), *_IMAG * bare)
        if real is not None:
            roles[role] = (real,) if imag in (None, real) else (real, imag or 0)
        elif imag is not None:
            raise InputError(f"{name} has the column {quoted(header[imag])}, but no real part")
    taken = sum(roles.values(), ())
    others = [i for i, x in enumerate(header) if i not in taken and x.lower() not in _OF_A_TABLE]
    if "value" not in roles:
        if len(others) != 1:
            listed = ", ".join(map(quoted, header[:12]))
            raise InputError(f"{name} has no column 'value', or 'real' and 'imag': it has {listed}")
        roles["value"] = (others.pop(),)
        notes.append(f"the results are taken from the column {quoted(header[roles['value'][0]])}")
    if others:
        notes.append(f"columns that were not used: {', '.join(header[i] for i in others)}")
    return roles


def by_position(quantity: Quantity, name: str, width: int, given: Collection[str]) -> Roles:
    """With no names: the arguments that were not given, in order, and then the value."""
    missing = [n for n in quantity.parameters if n not in given]
    required = [n for n in missing if n not in quantity.defaults]
    readings = [
        {n: (i,) for i, n in enumerate(names)} | {"value": tuple(range(len(names), width))}
        for names in dict.fromkeys(map(tuple, (required, missing)))
        if width - len(names) in (1, 2)
    ]
    if len(readings) != 1:
        raise InputError(
            f"{name} has {width} unnamed column{'s' * (width != 1)} for {', '.join(missing)} and "
            "then value, or real and imag: name the columns, or give arguments as k=v"
        )
    return readings[0]


def assemble(
    name: str, roles: Roles, columns: Mapping[int, NDArray[Any]], notes: list[str]
) -> Stored:
    def joined(real: NDArray[Any], imag: NDArray[Any] | None = None) -> NDArray[Any]:
        if imag is None:
            return real
        if real.shape != imag.shape or not {real.dtype.kind, imag.dtype.kind} <= set("iufc"):
            raise InputError(f"{name}: a real and an imaginary part must be numbers of one shape")
        if real.imag.any() or imag.imag.any():
            raise InputError(f"{name}: a real or an imaginary part is itself complex")
        both = real.astype(np.result_type(real, imag, np.complex64))
        both.imag = imag.real  # real + 1j·imag would turn an infinity into NaN
        return both

    found = {role: joined(*(columns[i] for i in places)) for role, places in roles.items()}
    return Stored(name, found.pop("value"), found, notes=notes)


def unnamed(
    quantity: Quantity, name: str, columns: Sequence[NDArray[Any]], given: Collection[str]
) -> Stored:
    roles = by_position(quantity, name, len(columns), given)
    listed = [*roles][:-1] + (["value"] if len(roles["value"]) == 1 else ["real", "imag"])
    notes = [f"the columns have no names, and are taken as {', '.join(listed)}"]
    return assemble(name, roles, dict(enumerate(columns)), notes)
