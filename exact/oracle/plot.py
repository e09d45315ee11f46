"""The map of the error over the arguments."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exact.errors import unknown
from exact.oracle.floats import Outcome
from exact.oracle.points import Places
from exact.oracle.subject import Rows, Subject
from exact.oracle.tolerance import MEASURES

_MARKS = {
    Outcome.NAN: ("NaN", "x", "red"),
    Outcome.INFINITY: ("infinite", "^", "magenta"),
    Outcome.FLUSHED: ("flushed to zero", "o", "darkorange"),
    Outcome.EXCEPTION: ("exception", "s", "saddlebrown"),
    Outcome.UNDECIDED: ("undecided", "D", "grey"),
}
_DECADES = 24  # shown on either side of the tolerance; at a root the ulps reach 10³⁰⁸


class Coordinate(NamedTuple):
    name: str
    values: NDArray[np.float64]  # at each point
    ticks: list[str] | None = None


def _coordinates(subject: Subject, at: Places) -> list[Coordinate]:
    """The two directions with the most values. A complex argument has two."""
    found = []
    for places, (name, axis) in zip(at.T, subject.axes.items(), strict=True):
        if axis.kind != "state":
            values = np.array(axis.values, complex)[places]
            parts = {f"Re {name}": values.real, f"Im {name}": values.imag}
            parts = parts if values.imag.any() else {name: values.real}
            found += [Coordinate(*part) for part in parts.items()]
            continue
        labels = [axis.label(i) for i in range(len(axis))]
        if all(label.startswith("fock:") for label in labels):
            sizes = np.array([axis.size(i) for i in range(len(axis))], float)
            found.append(Coordinate("n of the Fock state", sizes[places]))
        else:
            found.append(Coordinate(name, places.astype(float), labels))
    counts = [len(np.unique(c.values)) for c in found]
    ranked = sorted(range(len(found)), key=lambda i: -counts[i])
    return [found[i] for i in sorted(i for i in ranked[:2] if counts[i] > 1)] or found[-1:]


def _errors(subject: Subject, rows: Rows, error: str | None) -> tuple[Any, str, float | None]:
    """What to show, its name, and the tolerance on that scale."""
    bounds = subject.tolerance.bounds
    if error is None and len(bounds) > 1:
        return subject.tolerance.excess(rows), "error / tolerance", 1.0
    error = error or next(iter(bounds))
    if error not in MEASURES:
        raise unknown("error", error, MEASURES)
    name = "error in ulps" if error == "ulps" else f"{error} error"
    return rows[error], name, bounds.get(error) or None


def draw(ax: Any, subject: Subject, at: Places, rows: Rows, error: str | None) -> None:
    """Along one argument, the errors. Over two, the largest at each pair of their values."""
    errors, name, bound = _errors(subject, rows, error)
    low, high = _limits(errors, bound)
    errors = np.clip(errors, low, high)
    x, *others = _coordinates(subject, at)
    if others:
        height = others[0].values
        _map(ax, x, others[0], errors, (low, high), name, bound)
    else:
        height = np.full(len(rows), high * 2)
        ax.plot(x.values, errors, ".", markersize=4, rasterized=len(rows) > 5000)
        ax.set(yscale="log", ylabel=name, ylim=(low / 2, high * 4))
        if bound and low <= bound <= high:
            ax.axhline(bound, color="red", linewidth=1, linestyle="--", label="tolerance")
    ax.set_xlabel(x.name)
    for coordinate, side in zip([x, *others], (ax.xaxis, ax.yaxis), strict=False):
        if coordinate.ticks:
            side.set_ticks(range(len(coordinate.ticks)), coordinate.ticks, fontsize="small")
        elif (coordinate.values % 1 == 0).all():
            side.get_major_locator().set_params(integer=True)
        elif (
            coordinate.values.min() > 0
            and np.median(coordinate.values) < coordinate.values.max() / 30
        ):
            (ax.set_xscale if side is ax.xaxis else ax.set_yscale)("log")
    for outcome, (label, marker, colour) in _MARKS.items():
        if (hit := (rows["outcome"] == outcome) & (rows["failed"] | rows["excused"])).any():
            size = 20 if hit.sum() < 100 else 5
            ax.scatter(x.values[hit], height[hit], size, colour, marker, label=label, lw=0.8)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="small", loc="best" if not others else "upper left", framealpha=0.9)
    failed, excused = rows["failed"].sum(), rows["excused"].sum()
    counts = f"{failed:,} of {len(rows):,} points fail"
    counts += f"; {excused:,}: {subject.excuse}" * bool(excused)
    ax.set_title(f"{subject.title}\n{counts}", fontsize="medium")


def _limits(errors: NDArray[np.float64], bound: float | None) -> tuple[float, float]:
    shown = errors[np.isfinite(errors) & (errors > 0)]
    if not len(shown):
        return 1e-2, 1.0
    # The few results that are right by luck would take up most of the scale.
    low, high = float(np.percentile(shown, 5, method="lower")), float(shown.max())
    centre = min(max(bound or float(np.median(shown)), low), high, 1e250)
    low, high = max(min(low, centre), centre * 1e-10, 1e-300), min(high, centre * 10**_DECADES)
    return low, max(high, 10 * low)


def _map(
    ax: Any,
    x: Coordinate,
    y: Coordinate,
    errors: NDArray[np.float64],
    limits: tuple[float, float],
    name: str,
    bound: float | None,
) -> None:
    from matplotlib.colors import LogNorm

    style = {"norm": LogNorm(*limits), "cmap": "viridis", "rasterized": True}
    (xs, i), (ys, j) = (np.unique(c.values, return_inverse=True) for c in (x, y))
    if len(xs) * len(ys) <= 2 * len(errors):
        cells = np.full((len(ys), len(xs)), np.nan)
        np.fmax.at(cells, (j, i), errors)
        image = ax.pcolormesh(xs, ys, cells, shading="nearest", **style)
        if bound and limits[0] < bound < limits[1]:
            ax.contour(
                xs, ys, np.log(cells), [np.log(bound)], colors="red", linewidths=0.8, linestyles="-"
            )
    else:  # scattered, as after a search
        order = np.argsort(errors)
        image = ax.scatter(x.values[order], y.values[order], 12, errors[order], **style)
    shared = len(np.unique(i * len(ys) + j)) < len(errors)
    bar = ax.figure.colorbar(image, ax=ax, label=name + ", the largest at each place" * shared)
    if bound and limits[0] < bound < limits[1]:
        bar.ax.axhline(bound, color="red")
    ax.set_ylabel(y.name)
