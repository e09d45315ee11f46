"""What a reconstruction returns, and the forms in which it is shown and stored."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from exact.convergence.figures import json_number, text
from exact.errors import InputError
from exact.numbers import Exact
from exact.output import atomic_write
from exact.reconstruction.text import matrix_text
from exact.states import State

FilePath = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """The top corner of ρ. `numpy.array(result)` gives it in complex doubles."""

    rho: list[list[str]]
    bound: Decimal  # certified, on the absolute error of every string in `rho`
    distance: Decimal  # the largest of those errors, measured against the true ρ
    state: State
    method: str
    formula: str
    lam: Exact | None
    digits: int

    def __str__(self) -> str:
        size, at = len(self.rho), "" if self.lam is None else f" at lam={self.lam}"
        title = f"rho of {self.state}, {size} x {size}, by {self.method}{at}: {self.formula}"
        return "\n".join([title, matrix_text(self.rho), *_errors(self.bound, self.distance, "rho")])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        import numpy as np

        return np.array([[complex(x) for x in row] for row in self.rho], dtype)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": 1,
            "state": str(self.state),
            "method": self.method,
            "lam": None if self.lam is None else str(self.lam),
            "size": len(self.rho),
            "digits": self.digits,
            "rho": self.rho,
            "bound": json_number(self.bound),
            "distance": json_number(self.distance),
        }

    def save(self, path: FilePath) -> None:
        """Write .json, with every digit and the bound, or .npy, rounded to complex doubles."""
        suffix = check_suffix(path)
        with atomic_write(path, binary=True) as file:
            if suffix == ".json":
                file.write(json.dumps(self.to_json(), indent=1).encode() + b"\n")
            else:
                import numpy as np

                np.save(file, np.array(self))

    def plot(self, path: FilePath | None = None) -> Any:
        """Draw the distribution and the matrix. The figure is returned, and saved under `path`."""
        from exact.reconstruction.plots import draw_reconstruction

        title = f"{self.state} by {self.method}, error at most {text(self.bound)}"
        return draw_reconstruction(self.state, self.lam, self.rho, title, path)


@dataclass(frozen=True, eq=False)
class DistributionValue:
    """W^λ(q,p), integrated from another distribution. `complex(result)` gives it as a double."""

    value: str
    bound: Decimal
    distance: Decimal
    state: State
    method: str
    lam: Exact
    q: Exact
    p: Exact
    from_lam: Exact | None
    digits: int

    def __complex__(self) -> complex:
        return complex(self.value)

    def __str__(self) -> str:
        source = "the quadratures" if self.from_lam is None else f"lam={self.from_lam}"
        title = (
            f"distribution of {self.state} at lam={self.lam}, q={self.q}, p={self.p}, "
            f"by {self.method} from {source}"
        )
        return "\n".join([title, f"  {self.value}", *_errors(self.bound, self.distance, "value")])

    def to_json(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in ("state", "lam", "from_lam", "q", "p")}
        return {
            "format": 1,
            "method": self.method,
            **{name: None if x is None else str(x) for name, x in given.items()},
            "digits": int(self.digits),
            "value": self.value,
            "bound": json_number(self.bound),
            "distance": json_number(self.distance),
        }


def check_suffix(path: FilePath) -> str:
    if (suffix := Path(path).suffix.lower()) not in (".npy", ".json"):
        raise InputError(f"cannot save a matrix as {os.fspath(path)!r}: use .npy or .json")
    return suffix


def _errors(bound: Decimal, distance: Decimal, what: str) -> list[str]:
    return [
        f"certified error bound: {text(bound)} (integration, tails and rounding)",
        f"distance from the true {what}: {text(distance)}",
    ]
