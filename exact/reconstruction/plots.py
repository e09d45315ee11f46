"""Pictures of a density matrix and of the distribution that it came from."""

from __future__ import annotations

from typing import Any


def draw_matrix(axes: Any, matrix: Any, title: str = r"$\rho_{mn}$") -> None:
    """Draw a matrix of numbers or of strings on one Matplotlib `Axes`.

    The colour of a cell is the element's modulus. Up to size 8 the cell also shows its value.
    """
    values = [[complex(x) for x in row] for row in matrix]
    sizes = [[abs(x) for x in row] for row in values]
    top = max(map(max, sizes)) or 1
    image = axes.imshow(sizes, cmap="Blues", vmin=0, vmax=top)
    axes.figure.colorbar(image, ax=axes, label="modulus", shrink=0.85)
    axes.set(title=title, xlabel="n", ylabel="m")
    axes.locator_params(integer=True, min_n_ticks=1)
    for m, row in enumerate(values if len(values) <= 8 else []):
        for n, x in enumerate(row):
            real, imag = (part if abs(part) >= top / 1000 else 0 for part in (x.real, x.imag))
            label = f"{real:.2g}" + f"\n{imag:+.2g}j" * bool(imag)
            colour = "white" if abs(x) > 0.6 * top else "black"
            axes.text(n, m, label, ha="center", va="center", fontsize=7, color=colour)
