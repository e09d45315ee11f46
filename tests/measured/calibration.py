"""How often the errors cover the truth, and how often each warning comes, over many seeds.

make calibration
python -m tests.measured.calibration [SEEDS [WORD]]     only the cases with WORD in their name
"""

import math
import re
import sys
import warnings
from collections import Counter
from functools import partial

import numpy as np
import pytest

import exact
from tests.measured import drawn
from tests.measured.drawn import RHO

ALPHA = 0.7 + 0.4j
ANGLES = np.radians(np.arange(-90, 90, 30))
WARNINGS = {
    "size": "within size|residuals are correlated",
    "trace": "the trace is",
    "grid": "the grid is",
    "kind": "--kind",
    "repeats": "repeat others",
    "offset": "an offset of",
    "other": "",
}


def values(kind, rho, noise, size=3, points=None, read=None, scale=1, **options):
    """`noise` is a standard deviation, or for a whole number the shots at each point."""
    q, p = points or drawn.grid()
    clean = drawn.VALUES[kind](drawn.lossy(rho, options.get("efficiency", 1)), q, p)

    def run(rng):
        if isinstance(noise, int):
            found = drawn.shots(clean, noise, rng)
        else:
            found = clean + rng.normal(0, noise, len(q))
        found = scale * found + 0.05 * ("offset" in options)
        return exact.reconstruct_data((q, p, found), size=size, kind=read or kind, **options)

    return run


def heterodyne(rho, count, size=3, efficiency=1, read="heterodyne", step=1e-12):
    def run(rng):
        q, p = np.round(np.array(drawn.heterodyne(rho, count, rng, efficiency)) / step) * step
        return exact.reconstruct_data(q, p, size, kind=read, efficiency=efficiency)

    return run


def homodyne(count, angles=None, change=lambda theta, x, rng: (theta, x), **options):
    def run(rng):
        theta = rng.uniform(0, 2 * math.pi, count) if angles is None else np.resize(angles, count)
        pairs = change(theta, drawn.homodyne(ALPHA, theta, rng), rng)
        return exact.reconstruct_data(*pairs, 3, **options)

    return run


def shifted(theta, x, rng, by=-0.25):
    return theta, x + by


def digitised(theta, x, rng, step=0.03):
    return theta, np.round(x / step) * step


def partly_repeated(theta, x, rng, step=1e-12, share=0.1):
    theta, x = digitised(theta, x, rng, step)
    return (np.concatenate([a, a[: int(share * len(a))]]) for a in (theta, x))


def resampled(theta, x, rng):
    picked = rng.integers(0, len(x), len(x))
    return theta[picked], x[picked]


def beyond(share, level=3, coherent=False):
    """RHO with a share of its population moved to a level outside it."""
    ket = np.zeros(level + 1, complex)
    ket[:3], ket[level] = math.sqrt(1 - share) * drawn.KET, math.sqrt(share)
    rho = drawn.pure(ket)
    rho[level, :3] *= coherent
    rho[:3, level] *= coherent
    return rho


def cases():
    """For each name: the run, and the true matrix if the data are sound."""
    scattered = tuple(np.random.default_rng(0).uniform(-4, 4, (2, 1000)))
    laser = drawn.pure(drawn.coherent(ALPHA))
    return {
        "heterodyne, 300 samples": (heterodyne(RHO, 300), RHO),
        "heterodyne, 10,000 samples": (heterodyne(RHO, 10_000), RHO),
        "heterodyne, efficiency 0.6": (heterodyne(RHO, 10_000, efficiency=0.6), RHO),
        "heterodyne, digitised, size 5": (heterodyne(RHO, 10_000, 5, step=0.2), RHO),
        "wigner, 31 × 31": (values("wigner", RHO, 0.01), RHO),
        "wigner, 13 × 13, size 4": (values("wigner", RHO, 0.01, 4, drawn.grid(3, 13)), RHO),
        "wigner, scattered": (values("wigner", RHO, 0.01, points=scattered), RHO),
        "wigner, background": (values("wigner", RHO, 0.01, offset="auto"), RHO),
        "parity, 100 shots": (values("parity", RHO, 100, efficiency=0.8), RHO),
        "husimi, size 5": (values("husimi", RHO, 0.001, 5), RHO),
        "homodyne, 200 samples": (homodyne(200), laser),
        "homodyne, digitised": (homodyne(5000, change=digitised), laser),
        "homodyne, 6 angles, digitised": (homodyne(5000, ANGLES, digitised), laser),
        "homodyne, 6 angles, offset auto": (homodyne(5000, ANGLES, shifted, offset="auto"), laser),
        "homodyne, offset auto": (homodyne(5000, None, shifted, offset="auto"), laser),
        "heterodyne, 2% coherent beyond": (heterodyne(beyond(0.02, coherent=True), 10_000), None),
        "heterodyne, 10% mixed beyond": (heterodyne(beyond(0.1), 10_000), None),
        "heterodyne, 30% mixed beyond": (heterodyne(beyond(0.3), 10_000), None),
        "wigner, 0.1% coherent beyond": (values("wigner", beyond(0.001, 3, True), 0.01), None),
        "wigner, 4% mixed beyond": (values("wigner", beyond(0.04), 0.01), None),
        "wigner, 5% at level 8": (values("wigner", beyond(0.05, 8), 0.01), None),
        "wigner, scale 15% off": (values("wigner", RHO, 0.01, scale=0.85), None),
        "wigner, grid to 1": (values("wigner", RHO, 0.01, 4, drawn.grid(1)), None),
        "wigner, 7 × 7": (values("wigner", RHO, 0.01, 4, drawn.grid(4, 7)), None),
        "parity as wigner": (values("parity", RHO, 100, read="wigner"), None),
        "wigner as parity": (values("wigner", RHO, 0.01, read="parity"), None),
        "wigner as husimi": (values("wigner", RHO, 0.01, read="husimi"), None),
        "husimi as wigner": (values("husimi", RHO, 0.002, read="wigner"), None),
        "heterodyne as homodyne, 200": (heterodyne(RHO, 200, read="homodyne"), None),
        "heterodyne as homodyne, 1,000": (heterodyne(RHO, 1000, read="homodyne"), None),
        "homodyne as heterodyne, 200": (homodyne(200, kind="heterodyne"), None),
        "homodyne as heterodyne, 1,000": (homodyne(1000, kind="heterodyne"), None),
        "homodyne, offset 0.07 left in": (homodyne(5000, change=partial(shifted, by=0.07)), None),
        "homodyne, 10% repeated": (homodyne(5000, change=partly_repeated), None),
        "homodyne, digitised, 10% repeated": (
            homodyne(5000, ANGLES, partial(partly_repeated, step=0.03)),
            None,
        ),
        "homodyne, resampled": (homodyne(5000, ANGLES, resampled), None),
    }


def trial(run, truth, seeds):
    """The deviations in standard errors, and the share of the runs that gave each warning."""
    deviations, counts = [], Counter()
    for seed in range(seeds):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", exact.ExactWarning)
            result = run(np.random.default_rng(seed))
        counts.update(
            {
                next(name for name, text in WARNINGS.items() if re.search(text, message))
                for message in result.warnings
            }
        )
        if truth is not None:
            deviations.append((result.rho - drawn.padded(truth, len(result.rho))) / result.error)
    return np.array(deviations), {name: counts[name] / seeds for name in WARNINGS if counts[name]}


def assert_calibrated(z):
    """z[seed, m, n], in standard errors: centred, of unit size, and with normal coverage."""
    seeds = len(z)
    assert np.abs(z.mean(axis=0)).max() < 3.7 / math.sqrt(seeds)
    assert np.mean(np.abs(z) ** 2) == pytest.approx(1, abs=0.2)
    diagonal = np.abs(np.diagonal(z, axis1=1, axis2=2))
    for width, share in ((1, 0.6827), (2, 0.9545)):
        spread = math.sqrt(share * (1 - share) / seeds)
        assert np.mean(diagonal < width) == pytest.approx(share, abs=3 * spread)


def main(seeds=250, word=""):
    print("| data | within 1 error | within 2 | rms, in errors | warnings |\n|---|---|---|---|---|")
    for name, (run, truth) in cases().items():
        if word not in name:
            continue
        z, shares = trial(run, truth, int(seeds) // (5 if truth is None else 1))
        cells = ["", "", ""]
        if truth is not None:
            diagonal = np.abs(np.diagonal(z, axis1=1, axis2=2))
            cells = [f"{np.mean(diagonal < width):.1%}" for width in (1, 2)]
            cells.append(f"{np.sqrt(np.mean(np.abs(z) ** 2)):.3f}")
        warned = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
        print("|", " | ".join([name, *cells, warned]), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
