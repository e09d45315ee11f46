"""The quantities from their definitions, in mpmath, sharing no code with the package."""

from functools import cache

from mpmath import mp, mpf


def h(n, x):
    return _h(n, x, mp.prec)


@cache
def _h(n, x, precision):
    return (
        mp.hermite(n, x, zeroprec=2000)
        * mp.exp(-x * x / 2)
        / mp.sqrt(2**n * mp.fac(n) * mp.sqrt(mp.pi))
    )


@cache
def _dawson(x, precision):
    return mp.sqrt(mp.pi) / 2 * mp.exp(-x * x) * mp.erfi(x)


def Y(j, x):
    """Y^(j) by the recurrence that follows from daw′ = 1 − 2x·daw."""
    with mp.extraprec(500 if j < 60 else 5 * j):
        daw = _dawson(x, mp.prec)
        before, current = daw, 1 - 2 * x * daw
        for i in range(1, j + 1):
            before, current = current, -2 * x * current - 2 * i * before
    return 2 * current


def laguerre(n, alpha, x):
    before, current = 0, mpf(1)
    for j in range(n):
        before, current = (
            current,
            ((2 * j + 1 + alpha - x) * current - (j + alpha) * before) / (j + 1),
        )
    return current


@cache
def displaced(n, z, size):
    """The amplitudes of D(z)|n⟩ = (a* − z̄)ⁿ/√n!·|z⟩."""
    if n == 0:
        return [mp.exp(-(abs(z) ** 2) / 2) * z**m / mp.sqrt(mp.fac(m)) for m in range(size)]
    below = displaced(n - 1, z, size)
    return [(mp.sqrt(m) * below[m - 1] - mp.conj(z) * below[m]) / mp.sqrt(n) for m in range(size)]


def kernel(n, m, lam, z, size=140):
    """⟨n|D(z)·K^λ·D(z)*|m⟩, summed over the eigenvectors of K^λ."""
    left, right = displaced(n, -z, size), displaced(m, -z, size)
    return (1 - lam) * mp.fsum(lam**j * mp.conj(left[j]) * right[j] for j in range(size))


def mixture(name, size):
    """A named state as [(weight, amplitudes)], cut at `size`."""
    kind, text = name.split(":")
    a = mp.mpmathify(text)
    if kind == "thermal":
        return [(a**n / (1 + a) ** (n + 1), {n: 1}) for n in range(size)]
    if kind == "fock":
        return [(1, {int(a): 1})]
    psi = {n: a**n / mp.sqrt(mp.fac(n)) for n in range(0, size, 2 if kind == "cat" else 1)}
    if kind == "squeezed":  # annihilated by a·cosh s + a*·e^{iφ}·sinh s
        psi = {0: mpf(1)}
        for n in range(2, size, 2):
            psi[n] = -a / abs(a) * mp.tanh(abs(a)) * mp.sqrt(mpf(n - 1) / n) * psi[n - 2]
    return [(1 / mp.fsum(abs(x) ** 2 for x in psi.values()), psi)]


def rho(state, m, n):
    return mp.fsum(w * psi.get(m, 0) * mp.conj(psi.get(n, 0)) for w, psi in state)


def quadrature(state, x, theta):
    def wave(psi):
        return mp.fsum(c * mp.expj(-n * theta) * h(n, x) for n, c in psi.items())

    return mp.fsum(w * abs(wave(psi)) ** 2 for w, psi in state)


def distribution(state, lam, z, size=140):
    """Display 4-2."""

    def shifted(psi, j):
        return mp.fsum(c * displaced(n, -z, size)[j] for n, c in psi.items())

    terms = (w * lam**j * abs(shifted(psi, j)) ** 2 for w, psi in state for j in range(size))
    return (1 - lam) * mp.fsum(terms)
