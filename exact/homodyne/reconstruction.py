"""Eq. (11) on samples, from the input to the estimate."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

import numpy as np

from exact import limits
from exact.errors import InputError
from exact.homodyne import conventions, loss, patterns, samples
from exact.homodyne.averages import average
from exact.homodyne.estimate import Estimate
from exact.homodyne.phases import FEWEST, fit
from exact.homodyne.tails import photons_seen, spills_over
from exact.measured.arrays import Floats
from exact.measured.running import one_thread, warn
from exact.numbers import Exact, integer, number
from exact.output import progress


def reconstruct_data(
    phases: Any,
    quadratures: Any = None,
    size: Any = None,
    *,
    efficiency: Any = 1,
    phase_sign: Any = 1,
    degrees: bool = False,
    vacuum_variance: Any = "1/2",
    columns: samples.Columns = None,
    max_photons: Any = None,
) -> Estimate:
    """The top `size` × `size` corner of ρ, with standard errors, from homodyne samples.

    Give the arrays of phases and of quadratures, or in place of both the path of a file or a
    table of (phase, quadrature) rows. There `columns` picks the two, by name or counted from 1.

    `phase_sign`, `degrees` and `vacuum_variance` describe the data. `efficiency` undoes detector
    loss, for data scaled so that the vacuum keeps its variance. `max_photons` is the highest
    photon number in the state, if it is known; otherwise the largest quadratures tell it.
    """
    if size is None:
        raise InputError("give the size of the matrix, as in --size 4 (size=4 in Python)")
    size = _photon_number(size, "size", 1)
    if max_photons is not None:
        max_photons = _photon_number(max_photons, "max_photons", 0)
    eta, sign, variance = (
        loss.efficiency_of(efficiency),
        number(phase_sign),
        number(vacuum_variance),
    )
    if sign not in (number(1), number(-1)):
        raise InputError(f"the phase sign must be 1 or -1, not {phase_sign}")
    if not (variance.is_real and 1e-300 < float(variance) < 1e300):
        raise InputError(f"the vacuum variance must be positive, not {vacuum_variance}")

    theta, x = _read(phases, quadratures, columns)
    if len(x) < 2:
        raise InputError(f"a standard error takes at least 2 samples, not {len(x)}")
    theta, x = conventions.convert(theta, x, int(sign), bool(degrees), float(variance))
    with one_thread():
        return _estimate(theta, x, size, eta, float(variance), max_photons)


def _photon_number(value: Any, name: str, least: int) -> int:
    whole = integer(value, name, least)
    limits.check("data_size", whole, name)
    return whole


def _read(phases: Any, quadratures: Any, columns: samples.Columns) -> tuple[Floats, Floats]:
    is_path = isinstance(phases, str | os.PathLike)
    if quadratures is None:
        return (samples.from_file if is_path else samples.from_table)(phases, columns)
    if is_path:
        raise InputError("after a file's path, give the size by name, as in size=4")
    if columns is not None:
        raise InputError("columns are for a file or a table, not for two arrays")
    return samples.from_arrays(phases, quadratures)


def _estimate(
    theta: Floats, x: Floats, size: int, eta: Exact, variance: float, max_photons: int | None
) -> Estimate:
    photons = photons_seen(x) if max_photons is None else max_photons
    lossy = eta < 1
    if lossy:
        what = "the highest photon number that these quadratures show (see --max-photons)"
        limits.check("data_size", photons, what)
    phase_fit = fit(theta, size, photons)
    conventions.check_moments(theta, x, variance, float(eta))
    cutoff = max(size - 1, photons) if lossy else size - 1
    if eta <= number("1/2"):
        warn(
            f"at efficiency {float(eta):g}, which is 1/2 or less, the loss correction can diverge: "
            f"it is cut off at {cutoff} photons, and holds only if the state has no more"
        )

    # The phases may support fewer harmonics than the state has. The population within them shows.
    checked = phase_fit.resolved if phase_fit.resolved <= photons else 0
    elements = [(n + k, n) for k in range(size) for n in range(size - k)]
    ks = np.array([m - n for m, n in elements] + [0, 0])
    functions = _functions(size, eta, cutoff + 1, checked)
    found = average(theta, x, phase_fit, functions, ks, max(cutoff + 1, checked))

    rho, error = np.zeros((size, size), complex), np.zeros((size, size))
    m, n = np.transpose(elements)
    rho[n, m], rho[m, n] = found.value[:-2].conj(), found.value[:-2]
    error[n, m] = error[m, n] = found.error[:-2]
    trace, within = found.value[-2:].real
    if checked and (1 - within > 3 * found.error[-1] or spills_over(x, checked)):
        warn(
            f"the phases resolve size {checked}, but the state has photon numbers beyond that, "
            "which can bias the estimate: measure at more angles"
        )
    if found.leverage > 1.001 / FEWEST:
        warn("some phases have so few samples that the standard errors are themselves uncertain")
    return Estimate(
        rho=rho,
        error=error,
        trace=float(trace),
        trace_error=float(found.error[-2]),
        samples=len(x),
        efficiency=float(eta),
        cutoff=cutoff if lossy else None,
        resolved=checked or None,
        interpolation_error=float(found.interpolation[:-2].max()),
    )


def _functions(size: int, eta: Exact, levels: int, checked: int) -> Callable[[Floats], Floats]:
    """What is averaged: each element's function, their trace, and the first `checked` levels' sum.

    The loss series is summed inside the function, sample by sample, so the standard errors hold
    all the correlations between its terms. Likewise for the trace.
    """
    inverses = (
        [loss.inverse(eta, k, size, levels) for k in progress(range(size))] if eta < 1 else []
    )

    def functions(points: Floats) -> Floats:
        f = patterns.patterns(points, max(levels, checked))
        diagonals = [np.diagonal(f, -k, 1, 2)[:, : levels - k] for k in range(size)]
        if inverses:
            diagonals = [terms @ b.T for terms, b in zip(diagonals, inverses, strict=True)]
        within = np.diagonal(f, 0, 1, 2)[:, :checked]
        return np.column_stack([*diagonals, diagonals[0].sum(axis=1), within.sum(axis=1)])

    return functions
