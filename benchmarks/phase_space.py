"""`exact reconstruct --kind heterodyne` and `--kind wigner` at size 20, and at ten times the data.

    python benchmarks/phase_space.py

The peer is the usual NumPy script on the same file: `loadtxt`, SciPy's Laguerre polynomials, and
`lstsq` on the values, or on a 101 × 101 histogram of the samples. It gives no errors and no test.
"""

import math
import sys
import tempfile
from pathlib import Path

from measure import EXACT, measure

SIZE = 20
CASES = [("heterodyne", 10**6), ("heterodyne", 10**7), ("wigner", 201**2), ("wigner", 636**2)]


def write(path, kind, count):
    """A coherent state."""
    import numpy as np

    rng, count = np.random.default_rng(0), int(count)
    if kind == "heterodyne":
        table = rng.normal([1.5, 1], 1, (count, 2))
    else:
        q, p = (x.ravel() for x in np.meshgrid(*[np.linspace(-7, 7, math.isqrt(count))] * 2))
        W = np.exp(-((q - 1.5) ** 2) - (p - 1) ** 2) / np.pi
        table = np.column_stack([q, p, W + rng.normal(0, 0.01, count)])
    np.savetxt(path, table, "%.9e", ",")


def usual(path, kind):
    import numpy as np
    from scipy.special import eval_genlaguerre

    q, p, *values = np.loadtxt(path, delimiter=",").T
    if kind == "heterodyne":
        density, ends, _ = np.histogram2d(p, q, 101, [[-8, 8]] * 2, density=True)
        q, p = (x.ravel() for x in np.meshgrid(*[(ends[1:] + ends[:-1]) / 2] * 2))
        values = [density.ravel()]
    z, columns = (q + 1j * p) / 2**0.5, []
    for m in range(SIZE):
        for n in range(m + 1):
            if kind == "heterodyne":
                f = z**m * z.conj() ** n * np.exp(-(abs(z) ** 2)) / 2
                f /= math.sqrt(math.factorial(m) * math.factorial(n))
            else:
                f = (-1) ** n * (2 * z) ** (m - n) * eval_genlaguerre(n, m - n, 4 * abs(z) ** 2)
                f *= np.exp(-2 * abs(z) ** 2) * math.sqrt(math.factorial(n) / math.factorial(m))
            columns += [f.real.copy()] if m == n else [2 * f.real, 2 * f.imag]
    print(np.linalg.lstsq(np.transpose(columns), np.pi * values[0], rcond=None)[0])


def main():
    script = [sys.executable, __file__]
    print("| kind | rows | seconds | MB | time ÷ script's | memory ÷ script's |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "data.csv"))
        for kind, rows in CASES:
            # In a process of its own, lest the measured ones inherit its memory.
            measure([*script, "write", path, kind, str(rows)])
            peer = measure([*script, "usual", path, kind])
            words = ["reconstruct", "--data", path, "--kind", kind, "--size", str(SIZE)]
            seconds, megabytes = measure([*EXACT, *words])
            ratios = f"{seconds / peer[0]:.1f} | {megabytes / peer[1]:.2f}"
            print(f"| {kind} | {rows:,} | {seconds:.1f} | {megabytes:.0f} | {ratios} |", flush=True)


if __name__ == "__main__":
    steps = {"write": write, "usual": usual}
    steps[sys.argv[1]](*sys.argv[2:]) if sys.argv[1:] else main()
