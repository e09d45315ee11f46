"""Seeded data of every kind, from the definitions. Nothing here uses the library."""

import math

import numpy as np

KET = np.array([0.6, 0.48j, -0.64])
RHO = np.outer(KET, KET.conj())
ROOM = 90  # levels, so that a displaced state stays far from the last


def padded(rho, size):
    return np.pad(rho, (0, max(size - len(rho), 0)))[:size, :size]


def coherent(alpha, size=25):
    ket = np.array([alpha**n / math.sqrt(math.factorial(n)) for n in range(size)], complex)
    return ket * math.exp(-(abs(alpha) ** 2) / 2)


def pure(ket):
    return np.outer(ket, np.conj(ket))


def lossy(rho, eta):
    """By the Kraus operators of a beam splitter."""
    size, total = len(rho), 0
    for lost in range(size):
        shares = [math.comb(n, lost) * eta ** (n - lost) for n in range(lost, size)]
        kraus = np.diag(np.sqrt(np.array(shares) * (1 - eta) ** lost), lost)
        total = total + kraus @ rho @ kraus.T
    return total


def grid(reach=4.0, count=31):
    axis = np.linspace(-reach, reach, count)
    return tuple(part.ravel() for part in np.meshgrid(axis, axis))


def parity(rho, q, p):
    """tr ρ·D(α)·(−1)^N·D(α)* = tr ρ·D(2α)·(−1)^N, with D from the eigenvectors of a + a*."""
    root = np.sqrt(np.arange(1, ROOM))
    x, vectors = np.linalg.eigh(np.diag(root, 1) + np.diag(root, -1))
    z, n = math.sqrt(2) * (q + 1j * p), np.arange(len(rho))
    rows = np.exp(1j * np.outer(np.angle(z) - math.pi / 2, n))
    pairs = vectors[n, None] * vectors[None, n] * (rho.T * (-1) ** n)[:, :, None]
    moved = (np.exp(1j * np.outer(np.abs(z), x)) @ pairs.reshape(-1, ROOM).T).reshape(
        -1, *rho.shape
    )
    return np.einsum("im,imn,in->i", rows, moved, rows.conj()).real


def wigner(rho, q, p):
    return parity(rho, q, p) / math.pi


def husimi(rho, q, p):
    """⟨α|ρ|α⟩/2π."""
    alpha = (q + 1j * p) / math.sqrt(2)
    kets = np.vander(alpha, len(rho), True) / np.sqrt(
        [float(math.factorial(n)) for n in range(len(rho))]
    )
    inner = np.einsum("im,im->i", kets.conj() @ rho, kets).real
    return inner * np.exp(-(np.abs(alpha) ** 2)) / (2 * math.pi)


VALUES = {"wigner": wigner, "parity": parity, "husimi": husimi}


def heterodyne(rho, count, rng, efficiency=1):
    """The Husimi function by rejection from that of an even mixture, then the noise of loss."""
    size, kept = len(rho), []
    while sum(map(len, kept)) < count:
        radius = np.sqrt(rng.gamma(rng.integers(1, size + 1, size * count // 2 + 99)))
        z = math.sqrt(2) * radius * np.exp(2j * math.pi * rng.random(len(radius)))
        bound = husimi(np.eye(size), z.real, z.imag)
        kept.append(z[rng.random(len(z)) * bound < husimi(rho, z.real, z.imag)])
    z = math.sqrt(efficiency) * np.concatenate(kept)[:count]
    return tuple(x + math.sqrt(1 - efficiency) * rng.normal(size=count) for x in (z.real, z.imag))


def homodyne(alpha, theta, rng):
    """Quadratures of a coherent state."""
    return rng.normal(math.sqrt(2) * (alpha * np.exp(-1j * theta)).real, math.sqrt(0.5))


def shots(parities, count, rng):
    """The mean of `count` outcomes ±1 at each point."""
    return 2 * rng.binomial(count, (1 + parities.clip(-1, 1)) / 2) / count - 1
