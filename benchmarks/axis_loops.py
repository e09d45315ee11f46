"""The loops along one long axis, where there is least to share. table_loops.py runs them."""

from closed_form_loops import two_modes

ROWS = 40000


def line(text, formula):
    return (text(formula, i) for i in range(ROWS))


def displacement_ray(L):
    """⟨5|D(z)|3⟩ at z = t + it, where z² = i·|z|²."""
    root = L.cached(lambda: 1 / L.sqrt(L.number(20)))

    def imag(i):
        t = L.number(2 * i) / (ROWS - 1)
        x = 2 * t * t
        return root() * x * L.exp(-x / 2) * L.laguerre(3, 2, x)

    return ("0," + text for text in line(L.text, imag))


def shift_kernel_line(L):
    scale = L.cached(lambda: 0.75 / L.pi())

    def g(i):
        q = L.number(i - 20000) / 5000
        return scale() * L.exp(-0.75 * (q * q + 1))

    return (L.text(g, i) for i in range(ROWS + 1))


def wigner_line(L):
    """The coherent state |1⟩ at p = 1/2."""
    constants = L.cached(lambda: (L.sqrt(L.number(2)), L.exp(L.number(-0.25)) / L.pi()))

    def W(i):
        centre, scale = constants()
        q = L.number(10 * i - 199995) / (ROWS - 1) - centre
        return scale * L.exp(-q * q)

    return line(L.text, W)


def fock_line(L):
    """The Wigner function of |5⟩ at p = 1/2."""
    scale = L.cached(lambda: -1 / L.pi())

    def W(i):
        q = L.number(10 * i - 199995) / (ROWS - 1)
        x = q * q + 0.25
        return scale() * L.exp(-x) * L.laguerre(5, 0, 2 * x)

    return line(L.text, W)


def cat_angles(L):
    """The even cat at α = 2, at x = 1."""

    @L.cached
    def constants():
        norm = 2 * L.sqrt(L.pi()) * (1 + L.exp(L.number(-8)))
        return L.pi() / (ROWS - 1), L.sqrt(L.number(8)), norm

    def W(i):
        step, radius, norm = constants()
        a, b = radius * L.cos(step * i), radius * L.sin(step * i)
        left, right = 1 + a, 1 - a
        fringes = 2 * L.exp(-1 - a * a) * L.cos(2 * b)
        return (L.exp(-left * left) + L.exp(-right * right) + fringes) / norm

    return line(L.text, W)


def squeezed_angles(L):
    """S(1/2)|0⟩ at x = 1: a Gaussian with twice the variance cosh 1 − sinh 1·cos 2θ."""

    @L.cached
    def constants():
        cosh = L.cosh(L.number(1))
        return 2 * L.pi() / (ROWS - 1), cosh, cosh * L.tanh(L.number(1)), L.pi()

    def W(i):
        step, cosh, sinh, pi = constants()
        width = cosh - sinh * L.cos(step * i)
        return L.exp(-1 / width) / L.sqrt(pi * width)

    return line(L.text, W)


def beam_splitter_angles(L):
    def U(i):
        theta = L.number(ROWS - 1 + 14 * i) / (10 * (ROWS - 1))
        return two_modes(L, 2, 3, 1, 4, L.sin(theta), L.cos(theta))

    return line(L.text, U)


def c_column(L):
    root = L.cached(lambda: L.sqrt(L.number(1) / 15))

    def value(l):
        return (-1) ** l * L.number(2) ** l * L.factorial(l + 3) * root() * L.binomial(l, 3)

    return ("0" if l < 3 else L.text(value, l) for l in range(ROWS))


def rho_column(L):
    scale = L.cached(lambda: 8 * L.exp(L.number(-4)) / L.sqrt(L.number(6)))
    return line(L.text, lambda m: scale() * L.number(2) ** m / L.sqrt(L.factorial(m)))
