"""The loops for the gates, the coefficients and the named states. table_loops.py runs them."""

from itertools import product


def points(L, first, last, count):
    """i ↦ the i-th point of first..last:count."""
    return L.cached(lambda i: L.number(first * (count - 1 - i) + last * i) / (count - 1))


def square(text, formula, size):
    return (text(formula, i, j) for i in range(size) for j in range(size))


def dawson(L):
    def daw(i):
        x = L.number(20 * i - 399990) / 39999
        return x * L.hyp1f1(1, 1.5, -x * x)

    return (L.text(daw, i) for i in range(40000))


def one_hermite_function(L):
    norm = L.cached(lambda: 1 / L.sqrt(48 * L.sqrt(L.pi())))

    def h(i):
        x = L.number(20 * i - 399990) / 39999
        return L.hermite(3, x) * L.exp(-x * x / 2) * norm()

    return (L.text(h, i) for i in range(40000))


def y_element(L):
    f = L.factorial

    def element(j, low, d):
        half = (j + d) // 2
        if half < d:
            binomial = (-1) ** low * L.binomial(low + d - half - 1, low)
        else:
            binomial = L.binomial(half - d, low)
        return (-1) ** (half + low) * f(half) * L.sqrt(2**j * f(low) / f(low + d)) * binomial

    for j, m, n in product(range(40), repeat=3):
        yield "0" if (j + m + n) % 2 else L.text(element, j, min(m, n), abs(m - n))


def c(L):
    root = L.cached(lambda n: L.sqrt(8 * L.factorial(n) / L.factorial(n + 3)))

    def value(l, n):
        return (-1) ** (l + n + 3) * 2**l * L.factorial(l + 3) * root(n) * L.binomial(l, n)

    return ("0" if n > l else L.text(value, l, n) for l in range(600) for n in range(600))


def c_inverse(L):
    root = L.cached(lambda n: L.sqrt(L.factorial(n + 3) / (8 * L.factorial(n))))

    def value(n, l):
        return -root(n) * L.binomial(n, l) / (2**l * L.factorial(l + 3))

    return ("0" if l > n else L.text(value, n, l) for n in range(300) for l in range(300))


def overlap(L):
    """At k = 2, λ = −1/3 and μ = 1/4, where u = 13/25 and v = 12/25."""
    f, constants = L.factorial, L.cached(lambda: (L.number(13) / 25, L.number(12) / 25))

    def value(n, l):
        u, v = constants()
        root = L.sqrt(f(n + 2) * f(l + 2) / (f(n) * f(l)))
        return root / 4 * v**3 * u ** (n + l) * L.hyp2f1(-n, -l, 3, (v / u) ** 2)

    upper = {(n, l): L.text(value, n, l) for n in range(200) for l in range(n, 200)}
    return (upper[min(n, l), max(n, l)] for n in range(200) for l in range(200))


def markov_kernel(L):
    x, theta = points(L, -5, 5, 200), points(L, 0, 3, 200)
    centre = L.cached(lambda j: L.cos(theta(j)) / 2 - L.sin(theta(j)) / 4)

    def M(i, j):
        y = x(i) - centre(j)
        return L.hyp1f1(1, 0.5, -y * y / 2)

    return square(L.text, M, 200)


def shift_kernel(L):
    x, scale = points(L, -4, 4, 200), L.cached(lambda: 0.75 / L.pi())
    return square(L.text, lambda i, j: scale() * L.exp(-0.75 * (x(i) * x(i) + x(j) * x(j))), 200)


def squeeze(L):
    f = L.factorial
    constants = L.cached(lambda: (L.tanh(L.number(0.5)), 1 / L.cosh(L.number(0.5))))

    def S(m, n):
        (t, s), a, b, odd = constants(), m // 2, n // 2, m % 2
        scale = (-1) ** a * L.sqrt(f(m) * f(n) * s) * s**odd * (t / 2) ** (a + b) / (f(a) * f(b))
        return scale * L.hyp2f1(-a, -b, odd + 0.5, -((s / t) ** 2))

    upper = {(m, n): L.text(S, m, n) for m in range(300) for n in range(m, 300, 2)}
    for m, n in product(range(300), repeat=2):
        text = upper.get((min(m, n), max(m, n)), "0")
        yield text if m < n or (m - n) % 4 != 2 else text[1:] if text[0] == "-" else "-" + text


def two_modes(L, m1, m2, n1, n2, u, v):
    if n2 < m1:
        return (-1) ** (m1 - n2) * two_modes(L, m2, m1, n2, n1, u, v)
    f, d = L.factorial, n2 - m1
    scale = L.sqrt(f(m2) * f(n2) / (f(m1) * f(n1))) / f(d) * v**d * u ** (m1 + n1)
    return scale * L.hyp2f1(-m1, -n1, d + 1, -((v / u) ** 2))


def beam_splitter(L):
    constants = L.cached(lambda: (L.sin(L.number(7) / 10), L.cos(L.number(7) / 10)))

    def U(m1, m2, n1, n2):
        return (-1) ** m1 * two_modes(L, m1, m2, n1, n2, *constants())

    for m1, m2, n1, n2 in product(range(30), repeat=4):
        yield L.text(U, m1, m2, n1, n2) if m1 + m2 == n1 + n2 else "0"


def two_mode_squeeze(L):
    constants = L.cached(lambda: (L.tanh(L.number(0.5)), 1 / L.cosh(L.number(0.5))))

    def S(m1, m2, n1, n2):
        t, s = constants()
        return (-1) ** n1 * s * two_modes(L, m1, n2, n1, m2, t, s)

    for m1, m2, n1, n2 in product(range(30), repeat=4):
        yield L.text(S, m1, m2, n1, n2) if m1 - m2 == n1 - n2 else "0"


def rho(L):
    """The coherent state |2⟩."""
    f, gaussian = L.factorial, L.cached(lambda: L.exp(L.number(-4)))
    return square(L.text, lambda m, n: gaussian() * 2 ** (m + n) / L.sqrt(f(m) * f(n)), 200)


def wigner(L):
    """The even cat at α = 2: two Gaussians and their fringes."""
    x = points(L, -5, 5, 300)
    constants = L.cached(lambda: (L.sqrt(L.number(8)), 2 * L.pi() * (1 + L.exp(L.number(-8)))))

    def W(i, j):
        (a, norm), q, p = constants(), x(i), x(j)
        left, right, pp = q + a, q - a, p * p
        fringes = 2 * L.exp(-q * q - pp) * L.cos(2 * a * p)
        return (L.exp(-left * left - pp) + L.exp(-right * right - pp) + fringes) / norm

    return square(L.text, W, 300)


def husimi(L):
    """The even cat at α = 1 + i/2: |e^{z̄α} + e^{−z̄α}|², normalised."""
    x = points(L, -5, 5, 300)

    @L.cached
    def constants():
        norm = 2 * L.pi() * L.cosh(L.number(1.25))
        return L.complex(1, 0.5) / L.sqrt(L.number(2)), norm

    def Q(i, j):
        (a, norm), q, p = constants(), x(i), x(j)
        wave = L.cosh(L.complex(q, -p) * a)
        return L.exp(-(q * q + p * p) / 2) * (wave.real * wave.real + wave.imag * wave.imag) / norm

    return square(L.text, Q, 300)


def squeezed_distribution(L):
    """The Wigner function of S(0.3 + 0.4i)|0⟩, times 2π."""
    x = points(L, -4, 4, 300)

    @L.cached
    def constants():
        cosh = L.cosh(L.number(1))
        sinh = cosh * L.tanh(L.number(1))
        return cosh + sinh * 3 / 5, cosh - sinh * 3 / 5, sinh * 8 / 5

    def W(i, j):
        (a, b, c), q, p = constants(), x(i), x(j)
        return 2 * L.exp(-(a * q * q + b * p * p + c * q * p))

    return square(L.text, W, 300)


def cat_quadrature(L):
    x, theta = points(L, -6, 6, 300), points(L, 0, 3, 300)
    norm = L.cached(lambda: 2 * L.sqrt(L.pi()) * (1 + L.exp(L.number(-8))))
    centre = L.cached(lambda j: [L.sqrt(L.number(8)) * f(theta(j)) for f in (L.cos, L.sin)])

    def W(i, j):
        (a, b), y = centre(j), x(i)
        left, right = y + a, y - a
        fringes = 2 * L.exp(-y * y - a * a) * L.cos(2 * b * y)
        return (L.exp(-left * left) + L.exp(-right * right) + fringes) / norm()

    return square(L.text, W, 300)


def quadrature_moment(L):
    """The coherent state |3/2⟩, here and below."""
    f, gaussian = L.factorial, L.cached(lambda: L.exp(L.number(-2.25)))

    def W(k, l):
        scale = (-1) ** (l + k) * L.sqrt(L.number(2) ** (k + 2 * l)) * f(l) * gaussian()
        return scale * L.number(1.5) ** k * L.laguerre(l, k, L.number(2.25))

    return square(L.text, W, 200)


def radial(L):
    """At λ = −1/2."""
    r = points(L, 0, 5, 1000)

    def W(k, i):
        s = 1.5 * r(i)
        scale = 1.5 * (1.5 * s) ** k * L.exp(-s * r(i) - 3.375) / L.factorial(k)
        return scale * L.hyp0f1(k + 1, 2.25 * s * s)

    return (L.text(W, k, i) for k in range(40) for i in range(1000))


def radial_derivative(L):
    f, gaussian = L.factorial, L.cached(lambda: L.exp(L.number(-3.375)))

    def W(k, l):
        p = (l - k) // 2
        return f(l) * L.number(1.5) ** (2 * l + 1) * gaussian() / (f(p) * f(p + k))

    for k, l in product(range(100), range(600)):
        yield "0" if l < k or (l - k) % 2 else L.text(W, k, l)
