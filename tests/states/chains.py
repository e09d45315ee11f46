"""Random states, each beside its density matrix from QuTiP's operators on many levels."""

from functools import cache
from math import comb

import numpy as np
import qutip

import exact

LEVELS = 130
N = np.arange(LEVELS)
A = np.diag(np.sqrt(N[1:]), 1)
KET = [0.5, 0.5j, -0.5, 0.5]
MATRIX = [[0.5, 0.125j, 0.25], [-0.125j, 0.25, 0], [0.25, 0, 0.25]]


@cache
def gate(name, x):
    return getattr(qutip, name)(LEVELS, x).full()


def normalised(x):
    return x / (np.linalg.norm(x) if x.ndim == 1 else x.trace().real)


def density(x):
    return np.outer(x, x.conj()) if x.ndim == 1 else x


def after(x, step, value):
    """A ket or a matrix after one step."""
    if step == "loss":
        rho, total = density(x), np.zeros((LEVELS, LEVELS), complex)
        for j in N:  # the Kraus operator that takes j photons
            w = np.sqrt(
                [float(comb(n + j, n)) * value**n * (1 - value) ** j for n in N[: LEVELS - j]]
            )
            total[: LEVELS - j, : LEVELS - j] += np.outer(w, w) * rho[j:, j:]
        return total
    if step in ("add", "subtract"):
        X = np.linalg.matrix_power(A.T if step == "add" else A, value)
    else:
        X = np.diag(np.exp(1j * value * N)) if step == "rotate" else gate(step, value)
    return normalised(X @ x if x.ndim == 1 else X @ x @ X.conj().T)


def start(random, pure):
    z = random.choice([0.5, -0.25 + 0.5j, 0.5j])
    plus, minus = gate("displace", z)[:, 0], gate("displace", -z)[:, 0]
    choices = [
        ("vacuum", 1.0 * (N == 0)),
        ("fock:2", 1.0 * (N == 2)),
        (f"coherent:{z}", plus),
        (f"cat:{z}", normalised(plus + minus)),
        (f"oddcat:{z}", normalised(plus - minus)),
        (f"squeezed:{z / 4}", gate("squeeze", z / 4)[:, 0]),
        (KET, np.pad(KET, (0, LEVELS - 4))),
        ("thermal:0.125", np.diag(8 / 9.0 ** (N + 1))),
        (MATRIX, np.pad(MATRIX, (0, LEVELS - 3))),
    ]
    source, x = random.choice(choices[: 7 if pure else 9])
    return exact.state(source), x


STEPS = {
    "displace": [0.5, -0.5, 0.25j, 0.25 - 0.375j],
    "squeeze": [0.125, -0.125, 0.125j, 0.09375 + 0.125j],
    "rotate": [0.5, -2],
    "add": [1, 2],
    "subtract": [1, 2],
    "loss": [0.75, 0.25],
}


def chain(random, steps=3, pure=False, sums=True):
    """A state, and its ket or matrix."""
    if sums and random.random() < 0.35:
        coherent = pure or random.random() < 0.5
        parts = [chain(random, 1, coherent, False) for _ in range(2)]
        weights = [1, random.choice([0.5j, -2] if coherent else [0.5, 3])]
        add = exact.superposition if coherent else exact.mixture
        state = add([(w, part) for w, (part, _) in zip(weights, parts, strict=True)])
        arrays = [x if coherent else density(x) for _, x in parts]
        x, steps = normalised(sum(w * x for w, x in zip(weights, arrays, strict=True))), steps - 1
    else:
        state, x = start(random, pure)
    for _ in range(steps):
        step = random.choice(list(STEPS)[: 5 if pure else 6])
        value = random.choice(STEPS[step])
        if step != "subtract" or density(x).diagonal()[value:].real.sum() > 1e-3:
            state, x = getattr(state, step)(value), after(x, step, value)
    return state, x


def distribution(rho, lam, q, p):
    D = gate("displace", complex(q, p) / 2**0.5)
    return (1 - lam) * (lam**N * (D.conj().T @ rho @ D).diagonal()).sum()


def quadrature(rho, x, theta):
    h = [0, np.exp(-x * x / 2) / np.pi**0.25]
    for n in N[:-1]:
        h.append((2**0.5 * x * h[-1] - n**0.5 * h[-2]) / (n + 1) ** 0.5)
    row = np.array(h[1:]) * np.exp(-1j * theta * N)
    return row @ rho @ row.conj()
