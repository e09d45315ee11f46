"""The result of a reconstruction from samples, and the forms in which it is shown and stored."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exact.errors import InputError
from exact.files import FilePath
from exact.measured.arrays import Floats
from exact.numbers import number
from exact.numbers.rounding import complex_text, to_decimal
from exact.output import atomic_write, figure
from exact.reconstruction.plots import draw_matrix
from exact.reconstruction.text import matrix_text

SUFFIXES = (".npy", ".npz", ".json")
CAVEAT = (
    "The errors are statistical: one standard error each, sqrt(var Re + var Im). "
    "This estimate need not be positive, nor have trace 1."
)


@dataclass(frozen=True, eq=False)
class Estimate:
    """An estimate of ρ's top corner. It is Hermitian, but need not be positive."""

    rho: NDArray[np.complex128]
    error: Floats  # each element's statistical standard error, √(var Re + var Im)
    trace: float
    trace_error: float
    samples: int
    efficiency: float
    cutoff: int | None  # the photon number at which the loss correction is cut off
    resolved: int | None  # the size that the phases resolve, if the state may be larger
    interpolation_error: float  # the most that interpolating the pattern functions adds

    @property
    def notes(self) -> list[str]:
        """What the numbers rest on."""
        notes = [CAVEAT]
        if self.cutoff is not None:
            notes.append(
                f"Corrected for efficiency {self.efficiency:g}, "
                f"with photon numbers up to {self.cutoff}."
            )
        if self.resolved is not None:
            notes.append(
                f"The phases resolve size {self.resolved}: photon numbers from {self.resolved} up "
                "can add a bias, which the errors do not include."
            )
        if self.error.max() > 1:
            notes.append("An error above 1 leaves its element unknown. A smaller size may help.")
        return notes

    def __str__(self) -> str:
        size = len(self.rho)
        # As many decimals as give the smallest error two digits.
        places = min(12, max(0, 1 - math.floor(math.log10(max(self.error.min(), 1e-12)))))
        lowest = np.linalg.eigvalsh(self.rho)[0]
        return "\n".join(
            [
                f"rho, {size} x {size}, from {self.samples:,} samples by eq. (11)",
                matrix_text(self.rho, places),
                "standard errors",
                matrix_text(self.error, places),
                f"trace {self.trace:.{places}f} +- {self.trace_error:.{places}f}, "
                f"lowest eigenvalue {lowest:.{places}f}, "
                f"interpolation error {self.interpolation_error:.0e}",
                *(line for note in self.notes for line in note.replace(". ", ".\n").splitlines()),
            ]
        )

    def to_json(self) -> dict[str, Any]:
        """The fields as JSON has them: each element of ρ is a string with all its digits."""

        def text(z: complex) -> str:
            parts = (to_decimal(number(float(part)).rational, 17) for part in (z.real, z.imag))
            return complex_text(*map(str, parts))

        rho = [[text(z) for z in row] for row in self.rho]
        fields = {"rho": rho, "error": self.error.tolist(), "notes": self.notes}
        return {"format": 1, **vars(self), **fields}

    def save(self, path: FilePath) -> list[Path]:
        """Write .json, .npz (`rho` and `error`) or .npy, and return the files written.

        A .npy file holds one array, so the errors go beside it: rho.npy and rho.error.npy.
        """
        path = Path(path)
        suffix = check_suffix(path)
        with atomic_write(path, binary=True) as file:
            if suffix == ".json":
                file.write(json.dumps(self.to_json(), indent=1).encode() + b"\n")
            elif suffix == ".npz":
                np.savez(file, format=1, rho=self.rho, error=self.error)
            else:
                np.save(file, self.rho)
                beside = path.with_suffix(".error" + path.suffix)
                with atomic_write(beside, binary=True) as second:
                    np.save(second, self.error)
                return [path, beside]
        return [path]

    def plot(self, path: FilePath | None = None) -> Any:
        """Draw ρ and its errors, save the figure if a path is given, and return it."""
        with figure(path, figsize=(13, 4.2)) as drawing:
            matrix, errors, populations = drawing.subplots(1, 3)
            draw_matrix(matrix, self.rho)
            draw_matrix(errors, self.error, "standard errors")
            n = np.arange(len(self.rho))
            diagonal, error = self.rho.diagonal().real, self.error.diagonal()
            populations.bar(n, diagonal, yerr=error, color="#6baed6", capsize=2)
            populations.axhline(0, color="black", linewidth=0.6)
            populations.set(title=r"$\rho_{nn}$ with one standard error", xlabel="n")
            populations.locator_params(axis="x", integer=True, min_n_ticks=1)
            drawing.suptitle(f"Eq. (11) on {self.samples:,} samples")
            drawing.supxlabel("\n".join(self.notes), fontsize=9)
        return drawing


def check_suffix(path: FilePath) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"cannot save a matrix as {Path(path).name}: use .npy, .npz or .json")
    return suffix
