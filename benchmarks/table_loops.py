"""The loops that a user would write for the tables of tables.py, in mpmath and in python-flint.

    python benchmarks/table_loops.py mpmath|flint LOOP DIGITS FILE

Each evaluates the closed formula with the library's own special functions, keeps constants out of
the inner loop, uses the symmetries, and writes one value a line. mpmath works with 10 guard digits,
or 20 where the paper's sum needs them. python-flint starts with 64 guard bits, and doubles the
precision until the ball is good to the digits. Neither proves its rounding.
"""

import sys
from functools import cache

import axis_loops
import closed_form_loops
from closed_form_loops import points


class Mpmath:
    def __init__(self, digits, guard):
        import mpmath as mp

        mp.mp.dps = digits + guard
        self.number, self.complex, self.pi = mp.mpf, mp.mpc, lambda: mp.pi
        self.sqrt, self.exp, self.factorial = mp.sqrt, mp.exp, cache(mp.factorial)
        self.hermite, self.hyp1f1, self.laguerre = mp.hermite, mp.hyp1f1, mp.laguerre
        self.cos, self.sin, self.cosh, self.tanh = mp.cos, mp.sin, mp.cosh, mp.tanh
        self.binomial, self.hyp0f1, self.hyp2f1 = mp.binomial, mp.hyp0f1, mp.hyp2f1
        self.text = lambda formula, *arguments: mp.nstr(formula(*arguments), digits)
        self.texts = lambda formula, *arguments: [
            mp.nstr(part, digits) for z in [formula(*arguments)] for part in (z.real, z.imag)
        ]

    cached = staticmethod(cache)


class Flint:
    def __init__(self, digits):
        from flint import acb, arb, ctx

        self.digits, self.needed, self.ctx = digits, digits * 3322 // 1000 + 4, ctx
        self.number, self.complex, self.pi = arb, acb, arb.pi
        self.sqrt, self.exp = arb.sqrt, lambda x: x.exp()
        self.factorial = arb.fac_ui
        self.hermite = lambda n, x: x.hermite_h(n)
        self.hyp1f1 = lambda a, b, x: x.hypgeom_1f1(a, b)
        self.laguerre = lambda n, alpha, x: x.laguerre_l(n, alpha)
        self.cos, self.sin, self.tanh, self.binomial = arb.cos, arb.sin, arb.tanh, arb.bin_uiui
        self.cosh = lambda x: x.cosh()
        self.hyp0f1 = lambda b, x: x.hypgeom_0f1(b)
        self.hyp2f1 = lambda a, b, c, x: x.hypgeom_2f1(a, b, c)

    def cached(self, function):
        """Remember a function's values at each precision."""
        known = cache(lambda precision, *arguments: function(*arguments))
        return lambda *arguments: known(self.ctx.prec, *arguments)

    def value(self, formula, arguments):
        self.ctx.prec = self.needed + 64
        while (value := formula(*arguments)).rel_accuracy_bits() < self.needed:
            self.ctx.prec *= 2
        return value

    def text(self, formula, *arguments):
        return self.value(formula, arguments).str(self.digits, radius=False)

    def texts(self, formula, *arguments):
        z = self.value(formula, arguments)
        return [part.str(self.digits, radius=False) for part in (z.real, z.imag)]


def hermite_functions(L, x):
    """(n, i) ↦ h_n at the point x(i)."""
    norm = L.cached(lambda n: 1 / L.sqrt(2**n * L.factorial(n) * L.sqrt(L.pi())))
    gaussian = L.cached(lambda i: L.exp(-x(i) * x(i) / 2))
    return lambda n, i: L.hermite(n, x(i)) * gaussian(i) * norm(n)


def ket(size):
    """The benchmark's state: amplitudes of one size, with phases set by the bits of n."""
    return [1j ** bin(n).count("1") / size**0.5 for n in range(size)]


def kernel(L):
    @L.cached
    def constants():
        lam, r = L.number(-49) / 100, L.number(7) / 2
        s = (1 - lam) * r
        return lam, s, (1 - lam) * L.exp(-s * r), -s * s / lam

    def K(n, m):  # eq. (14)
        lam, s, scale, x = constants()
        root = L.sqrt(L.factorial(n) / L.factorial(m))
        return root * scale * s ** (m - n) * lam**n * L.laguerre(n, m - n, x)

    upper = {(n, m): L.text(K, n, m) for n in range(200) for m in range(n, 200)}
    return (upper[min(n, m), max(n, m)] for n in range(200) for m in range(200))


def displacement(L):
    @L.cached
    def constants():
        z = L.complex(L.number(21) / 10, L.number(13) / 10)
        x = z.real * z.real + z.imag * z.imag
        return z, x, L.exp(-x / 2)

    def D(m, n):
        z, x, gaussian = constants()
        root = L.sqrt(L.factorial(n) / L.factorial(m))
        return z ** (m - n) * (root * gaussian * L.laguerre(n, m - n, x))

    def negated(text):
        return text[1:] if text[0] == "-" else "-" + text

    lower = {(m, n): L.texts(D, m, n) for m in range(300) for n in range(m + 1)}
    for m in range(300):
        for n in range(300):
            real, imag = lower[max(m, n), min(m, n)]
            if m < n:  # ⟨m|D|n⟩ = (−1)^{n−m}·conj ⟨n|D|m⟩
                real, imag = (negated(real), imag) if (n - m) % 2 else (real, negated(imag))
            yield f"{real},{imag}"


def laguerre(L):
    x = points(L, 1, 100, 600)
    return (
        L.text(lambda n, i: L.laguerre(n, 5, x(i)), n, i) for n in range(100) for i in range(600)
    )


def hermite_function(L):
    h = hermite_functions(L, points(L, -10, 10, 600))
    return (L.text(h, n, i) for n in range(100) for i in range(600))


def y_derivative(L):
    x = points(L, -10, 10, 400)

    def Y(j, i):
        p, t = (j + 1) // 2, x(i)
        value = 2 * (-4) ** p * L.factorial(p) * L.hyp1f1(p + 1, 0.5 + j % 2, -t * t)
        return value * t if j % 2 else value

    return (L.text(Y, j, i) for j in range(100) for i in range(400))


def pattern(L):
    """The paper's sum over l, with each Y^(j)(x) and each coefficient worked out once."""
    x, f = points(L, -8, 8, 100), L.factorial

    @L.cached
    def Y(j, i):
        p, t = (j + 1) // 2, x(i)
        value = 2 * (-4) ** p * f(p) * L.hyp1f1(p + 1, 0.5 + j % 2, -t * t)
        return value * t if j % 2 else value

    @L.cached
    def weights(n, k):
        root = (-1) ** k * L.sqrt(f(n + k) * f(n) / 2**k)
        return [root / (f(l) * f(n - l) * f(k + l) * 2**l) for l in range(n + 1)]

    def value(n, k, i):
        return sum(c * Y(k + 2 * l, i) for l, c in enumerate(weights(n, k)))

    return (L.text(value, n, k, i) for n in range(30) for k in range(30) for i in range(100))


def distribution(L):
    """The Wigner function of a ket of size 4, by display 4-12 on the upper triangle."""
    x, psi, f = points(L, -4, 4, 120), ket(4), L.factorial

    @L.cached
    def weights():
        return [
            (n, m - n, L.complex(c) * ((-1) ** n * (2 - (m == n)) * L.sqrt(f(n) / f(m))))
            for n in range(4)
            for m in range(n, 4)
            for c in [psi[m] * psi[n].conjugate()]
        ]

    def W(i, j):
        w = L.complex(x(i), -x(j)) * L.sqrt(L.number(2))
        y = 2 * (x(i) * x(i) + x(j) * x(j))
        total = sum((c * w**k).real * L.laguerre(n, k, y) for n, k, c in weights())
        return 2 * L.exp(-y / 2) * total

    return (L.text(W, i, j) for i in range(120) for j in range(120))


def quadrature(L):
    """|Σ ψ_n·e^{−inθ}·h_n(x)|² for a ket of size 16, with each factor worked out once."""
    h, theta, psi = hermite_functions(L, points(L, -6, 6, 400)), points(L, 0, 3, 200), ket(16)
    hs = L.cached(lambda i: [h(n, i) for n in range(16)])
    turned = L.cached(
        lambda j: [L.complex(c) * L.exp(L.complex(0, -n * theta(j))) for n, c in enumerate(psi)]
    )

    def W(i, j):
        wave = sum(c * y for c, y in zip(turned(j), hs(i), strict=True))
        return wave.real * wave.real + wave.imag * wave.imag

    return (L.text(W, i, j) for i in range(400) for j in range(200))


if __name__ == "__main__":
    library, name, digits, path = sys.argv[1:]
    guard = 20 if name == "pattern" else 10
    L = Mpmath(int(digits), guard) if library == "mpmath" else Flint(int(digits))
    with open(path, "w") as file:
        for line in (vars(axis_loops) | vars(closed_form_loops) | globals())[name](L):
            file.write(line + "\n")
