"""`exact reconstruct --data` at size 20, beside the usual NumPy script on the same samples.

    python benchmarks/homodyne.py [SAMPLES]

The script reads with `numpy.loadtxt` and averages pattern functions from the float64 forward
recurrence, with equal weights. It is wrong at large x, and biased if the phases are uneven.
"""

import sys
import tempfile
from pathlib import Path

from measure import EXACT, measure

SIZE = 20
DIALECTS = {
    "tabs": ("utf-8", lambda line: line),
    "UTF-16, decimal commas": ("utf-16", lambda line: line.replace(".", ",").replace("\t", ";")),
    "quoted cells": ("utf-8", lambda line: '"' + line.replace("\t", '","') + '"'),
    "Fortran's 1D-3, spaces": ("utf-8", lambda line: line.replace("e", "D").replace("\t", "  ")),
}


def write(path, count, dialect):
    import exact

    encoding, spell = DIALECTS[dialect]
    with open(path, "w", encoding=encoding) as file:
        for start in range(0, int(count), 10**6):
            part = exact.sample_homodyne("cat:1.5", min(10**6, int(count) - start), seed=start)
            file.writelines(spell(f"{t:.9e}\t{x:.9e}") + "\n" for t, x in zip(*part, strict=True))


def usual(path):
    import numpy as np
    from scipy.special import dawsn

    samples = np.loadtxt(path)
    total, squares = np.zeros((SIZE, SIZE), complex), np.zeros((SIZE, SIZE))
    for start in range(0, len(samples), 4096):
        theta, x = samples[start : start + 4096].T
        h = [np.exp(-x * x / 2) / np.pi**0.25]
        phi = [2 * dawsn(x) / h[0]]
        h.append(2**0.5 * x * h[0])
        phi.append(2**0.5 * (x * phi[0] - 1 / h[0]))
        for f in (h, phi):
            for n in range(1, SIZE):
                f.append((2**0.5 * x * f[n] - n**0.5 * f[n - 1]) / (n + 1) ** 0.5)
        for k in range(SIZE):
            cos, sin = np.cos(k * theta), np.sin(k * theta)
            for n, m in zip(range(SIZE), range(k, SIZE), strict=False):
                f = (2 * n) ** 0.5 * h[n - 1] * phi[m] - (2 * m + 2) ** 0.5 * h[n] * phi[m + 1]
                total[m, n] += f @ cos + 1j * (f @ sin)
                squares[m, n] += f @ f
    rho = total / len(samples)
    print(rho, np.sqrt((squares / len(samples) - abs(rho) ** 2) / len(samples)))


def main(count=10**6):
    count, script = int(count), [sys.executable, __file__]
    cases = [(count, dialect, []) for dialect in DIALECTS]
    cases += [(count, "tabs", ["--efficiency", "0.8"]), (10 * count, "tabs", [])]
    print("| samples | file and options | seconds | MB | time ÷ NumPy script's |")
    print("|---|---|---|---|---|")
    peer = {}
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "samples.txt"))
        for rows, dialect, options in cases:
            # In a process of its own, lest the measured ones inherit its memory.
            measure([*script, "write", path, str(rows), dialect])
            if rows not in peer:
                peer[rows] = measure([*script, "usual", path])[0]
            command = [*EXACT, "reconstruct", "--data", path, "--size", str(SIZE), *options]
            seconds, megabytes = measure(command)
            label, ratio = " ".join([dialect, *options]), seconds / peer[rows]
            print(f"| {rows:,} | {label} | {seconds:.1f} | {megabytes:.0f} | {ratio:.1f} |")


if __name__ == "__main__":
    steps = {"write": write, "usual": usual}
    if sys.argv[1:] and sys.argv[1] in steps:
        steps[sys.argv[1]](*sys.argv[2:])
    else:
        main(*sys.argv[1:])
