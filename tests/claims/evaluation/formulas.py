"""True formulas of each kind that the evaluator bounds. The right sides are textbook values.

Each entry is name: (left, right), or (left, right, where).
"""

from sympy import (
    Abs,
    Catalan,
    Ci,
    Derivative,
    Ei,
    EulerGamma,
    Heaviside,
    I,
    Integral,
    Limit,
    Max,
    Piecewise,
    Product,
    Rational,
    Si,
    Subs,
    Sum,
    acos,
    airyai,
    asin,
    assoc_laguerre,
    atan,
    atanh,
    bernoulli,
    besseli,
    besselj,
    besselk,
    binomial,
    chebyshevt,
    chebyshevu,
    cos,
    cosh,
    erf,
    erfc,
    erfi,
    exp,
    factorial,
    floor,
    gamma,
    gegenbauer,
    harmonic,
    hermite,
    jacobi,
    laguerre,
    legendre,
    log,
    loggamma,
    oo,
    pi,
    polygamma,
    sign,
    sin,
    sinc,
    sinh,
    sqrt,
    symbols,
    zeta,
)

import exact
from exact.claims import PrincipalValue

j, k, m, n = symbols("j k m n", integer=True, nonnegative=True)
i = symbols("i", integer=True)
x, y, t = symbols("x y t", real=True)
r, eps = symbols("r epsilon", positive=True)
z = symbols("z")
half, third = Rational(1, 2), Rational(1, 3)
LINE, RAY, UNIT = (x, -oo, oo), (x, 0, oo), (x, 0, 1)
F, H, L = factorial, hermite, assoc_laguerre


def D(m, n):
    return exact.displacement(m, n, z).expr


def psi(n, x):
    return H(n, x) * exp(-(x**2) / 2) / sqrt(2**n * F(n) * sqrt(pi))


LOW_DEGREE = {
    "Hermite's recurrence": (
        H(n + 1, x),
        2 * x * H(n, x) - 2 * n * H(n - 1, x),
        {n: range(3), x: ["0.7"]},
    ),
    "the lowering operator": (
        x * psi(n, x) + Derivative(psi(n, x), x),
        sqrt(2 * n) * psi(n - 1, x),
        {n: range(3), x: ["0.7"]},
    ),
    "Laguerre's recurrence": (
        (n + 1) * L(n + 1, y, x),
        (2 * n + 1 + y - x) * L(n, y, x) - (n + y) * L(n - 1, y, x),
        {n: range(3), x: ["0.7"], y: [0, 2, "1/2"]},
    ),
    "Laguerre's derivative": (
        Derivative(L(n, m, x), x),
        -L(n - 1, m + 1, x),
        {n: range(3), m: range(2), x: [3]},
    ),
    "Chebyshev below zero": (
        chebyshevu(i - 1, cos(x)) * sin(x),
        sin(i * x),
        {i: range(-3, 3), x: [1]},
    ),
    "Bonnet's recurrence": (
        (i + 1) * legendre(i + 1, x),
        (2 * i + 1) * x * legendre(i, x) - i * legendre(i - 1, x),
        {i: range(-2, 3), x: ["0.3"]},
    ),
    "Bernoulli's derivative": (
        Derivative(bernoulli(n, x), x),
        n * bernoulli(n - 1, x),
        {n: range(4), x: [2]},
    ),
}

NESTED = {
    "unitarity": (
        Sum(D(m, k) * D(2, k).conjugate(), (k, 0, oo)),
        m / 2,
        {m: [0, 2], z: ["0.3+0.8j"]},
    ),
    "two indices in a degree": (
        Sum(H(j + k, 1) / F(j) / F(k) / 3**j / 6**k, (j, 0, oo), (k, 0, oo)),
        exp(3 * half / 2),
    ),
    "a tail in each term": (Sum(1 / (m**2 * n), (m, n + 1, oo), (n, 1, oo)), zeta(3)),
    "a product in each term": (
        Sum(Product((2 * j - 1) / (2 * j), (j, 1, n)) / 2**n, (n, 0, oo)),
        sqrt(2),
    ),
    "a mixture's variance": (
        Integral(x**2 * Sum(psi(k, x) ** 2 / 20**k, (k, 0, oo)), LINE),
        Rational(210, 361),
    ),
    "a series times its conjugate": (
        Integral(Abs(Sum(exp(I * k * x) / F(k), (k, 0, oo))) ** 2, (x, 0, 2 * pi)),
        2 * pi * besseli(0, 2),
    ),
    "two indices, apart": (Sum(1 / (j + 1) ** 2 / 3**k, (j, 0, oo), (k, 0, oo)), pi**2 / 4),
    "two indices, bound by a binomial": (
        Sum(binomial(j + k, k) * x**j * y**k, (j, 0, oo), (k, 0, oo)),
        1 / (1 - x - y),
        {x: ["1/10"], y: ["-1/8"]},
    ),
    "two indices under one factorial": (
        Sum(2**k / F(j + k), (j, 0, oo), (k, 0, oo)),
        2 * exp(2) - exp(1),
    ),
    "two indices in a denominator": (
        Sum(1 / (j + k + 1) / 9 ** (j + k), (j, 0, oo), (k, 0, oo)),
        Rational(9, 8),
    ),
    "Lambert's series": (
        Sum(x ** (j * k), (j, 1, oo), (k, 1, oo)),
        Sum(x**k / (1 - x**k), (k, 1, oo)),
        {x: ["1/100"]},
    ),
    "a row that starts on the diagonal": (
        Sum(binomial(m, n) * x**n / F(m), (m, n, oo), (n, 0, oo)),
        exp(1 + x),
        {x: ["1/2"]},
    ),
    "a Cauchy product": (
        Sum(y**n * Sum(H(k, x) / F(k) / F(n - k), (k, 0, n)), (n, 0, oo)),
        exp(2 * x * y - y**2 + y),
        {x: ["1/3"], y: ["1/4"]},
    ),
    "a triangle of half the height": (
        Sum(y**n * Sum((-1) ** k / F(k) / F(n - 2 * k), (k, 0, floor(n / 2))), (n, 0, oo)),
        exp(y - y**2),
        {y: ["1/3"]},
    ),
    "a squeezed state's purity": (
        Sum(Abs(exact.rho("squeezed:0.3", m, n).expr) ** 2, (m, 0, oo), (n, 0, oo)),
        1,
    ),
    "a partial sum in each term": (Sum(Sum(1 / k, (k, 1, n)) / 2**n, (n, 1, oo)), 2 * log(2)),
    "a derivative of a power series": (
        Derivative(Sum(z**k / k**2, (k, 1, oo)), z),
        -log(1 - z) / z,
        {z: ["-1/3", "0.2j"]},
    ),
    "derivatives at the centre": (
        Subs(Derivative(Sum(H(k, y) * z**k / F(k), (k, 0, oo)), (z, n)), z, 0),
        H(n, y),
        {n: range(1, 4), y: [2]},
    ),
    "a derivative of a polynomial series": (
        Derivative(Sum(H(k, x) / F(k) / 3**k, (k, 0, oo)), x),
        2 * exp(2 * x / 3 - third**2) / 3,
        {x: [1]},
    ),
    "a derivative of a Fourier series": (
        Derivative(Sum(sin(k * x) / k**3, (k, 1, oo)), x),
        pi**2 / 6 - pi * x / 2 + x**2 / 4,
        {x: [2]},
    ),
    "Planck's integral, term by term": (
        Integral(x**3 * Sum(exp(-k * x), (k, 1, oo)), RAY),
        pi**4 / 15,
    ),
    "a series that is slow at an end": (Integral(Sum(x**k / (k + 1), (k, 0, oo)), UNIT), pi**2 / 6),
    "a series under a Laplace integral": (
        Integral(exp(-x) * Sum((-x) ** k / F(k) ** 2, (k, 0, oo)), RAY),
        exp(-1),
    ),
    "a series times any factor": (
        Integral(Sum((-(x**2)) ** k / F(k), (k, 0, oo)) * exp(x**2) / (1 + x**2), (x, -1, 1)),
        pi / 2,
    ),
    "the square of a series": (Integral(Sum(x**k / F(k), (k, 0, oo)) ** 2, UNIT), (exp(2) - 1) / 2),
    "a Hermite coefficient in each term": (
        Sum(Integral(exp(-(x**2)) * H(n, x) * cos(x), LINE) / F(n) / 8**n, (n, 0, oo)),
        sqrt(pi) * exp(-half / 2) * cos(half / 4),
    ),
    "an integral in each term": (
        Sum(Integral(x**k * (1 - x) ** k, UNIT), (k, 0, oo)),
        2 * pi / sqrt(27),
    ),
}

INTEGRALS = {
    "roots at both ends": (Integral(exp(x) / sqrt(1 - x**2), (x, -1, 1)), pi * besseli(0, 1)),
    "a logarithm at an end": (Integral(log(sin(x)), (x, 0, pi / 2)), -pi * log(2) / 2),
    "a logarithm and a slow tail": (Integral(log(x) ** 2 / (1 + x**2), RAY), pi**3 / 8),
    "a complex power": (Integral(x ** (z - 1) / (1 + x), RAY), pi / sin(pi * z), {z: ["1/4+1j/3"]}),
    "an irrational power": (Integral(x ** (y - 1) / (1 + x), RAY), pi / sin(pi * y), {y: ["pi/5"]}),
    "a logarithm below": (Integral((x - 1) / log(x), UNIT), log(2)),
    "Euler's integral with logarithms": (
        Integral(exp(-x) * log(x) ** 2, RAY),
        EulerGamma**2 + pi**2 / 6,
    ),
    "a singularity inside": (Integral(exp(-(x**2)) / sqrt(Abs(x)), LINE), gamma(half / 2)),
    "a logarithm inside": (Integral(log(x**2) / (1 + x**2), (x, -1, 1)), -4 * Catalan),
    "an inverse sine at its branch point": (Integral(asin(x) / x, UNIT), pi * log(2) / 2),
    "an inverse tanh": (Integral(atanh(x) / x, UNIT), pi**2 / 8),
    "an essential zero": (Integral(exp(-x - 1 / x) / sqrt(x), RAY), sqrt(pi) * exp(-2)),
    "log Γ at its pole": (Integral(loggamma(x), UNIT), log(2 * pi) / 2),
    "K at 0": (Integral(x * besselk(0, x), UNIT), 1 - besselk(1, 1)),
    "E₁ at 0": (Integral(Ei(-x), RAY), -1),
    "Planck's integral": (Integral(x**3 / (exp(x) - 1), RAY), pi**4 / 15),
    "removable inside": (Integral(x / sinh(x), LINE), pi**2 / 2),
    "Frullani": (Integral((exp(-x) - exp(-3 * x)) / x, RAY), log(3)),
    "a Wigner function's modulus": (
        Integral(Abs(laguerre(2, x)) * exp(-x / 2), RAY),
        2 - 8 * (2 - sqrt(2)) * exp(1 / sqrt(2) - 1) + 8 * (2 + sqrt(2)) * exp(-1 / sqrt(2) - 1),
    ),
    "kinks at roots without radicals": (
        Integral(Abs(L(3, 0, x)) * exp(-x), RAY),
        Integral(2 * Max(L(3, 0, x), 0) * exp(-x), RAY),
    ),
    "a kink of a sine": (Integral(Abs(sin(x) - half), (x, 0, pi / 2)), sqrt(3) - 1 - pi / 12),
    "cases": (
        Integral(Piecewise((x, x < 1), (exp(1 - x), True)) * Heaviside(x - half) * sign(x), LINE),
        Rational(11, 8),
    ),
    "the sign of a cosine": (Integral(sign(cos(x)) * x, (x, 0, 2)), pi**2 / 4 - 2),
    "steps": (Integral(floor(x) * x, (x, 0, 3)), Rational(13, 2)),
    "a Hilbert transform": (
        PrincipalValue(exp(-(x**2)) / (y - x), LINE),
        pi * exp(-(y**2)) * erfi(y),
        {y: ["3/4"]},
    ),
    "a principal value on an interval": (PrincipalValue(exp(x) / x, (x, -1, 2)), Ei(2) - Ei(-1)),
    "a principal value as a limit": (
        Limit(
            Integral(1 / (x - 1), (x, 0, 1 - eps)) + Integral(1 / (x - 1), (x, 1 + eps, 3)), eps, 0
        ),
        log(2),
    ),
    "a wave over a quadratic": (Integral(cos(x) / (100 + x**2), LINE), pi * exp(-10) / 10),
    "Dirichlet": (Integral(sin(x) / x, RAY), pi / 2),
    "a wave with a root": (Integral(cos(x) / sqrt(x), RAY), sqrt(pi / 2)),
    "a wave with a logarithm": (Integral(sin(x) * log(x) / x, RAY), -pi * EulerGamma / 2),
    "Fresnel": (Integral(exp(I * x**2), RAY), sqrt(pi) / 2 * exp(I * pi / 4)),
    "a Bessel tail": (Integral(besselj(1, x) ** 2 / x, RAY), half),
    "a Bessel wave": (Integral(besselj(0, x), RAY), 1),
    "a Dawson tail": (Integral(exp(-(x**2)) * erfi(x) / x, RAY), pi / 2),
    "an erfc tail": (Integral(erfc(x) ** 2, RAY), (2 - sqrt(2)) / sqrt(pi)),
    "an Airy tail": (Integral(airyai(x), RAY), third),
    "Ci and Si": (Integral(Ci(x) * (Si(x) - pi / 2), RAY), log(2)),
    "a doubly exponential tail": (Integral(exp(-2 * cosh(x)), RAY), besselk(0, 2)),
    "a root in the exponent": (Integral(exp(-sqrt(x)), (x, 1, oo)), 4 / exp(1)),
    "a complex path": (Integral(1 / z, (z, 1, I)), I * pi / 2),
}

TAILS = {
    "a root": (Sum(k ** Rational(-3, 2), (k, 1, oo)), zeta(3 * half)),
    "a complex exponent": (Sum(k**-z, (k, 1, oo)), zeta(z), {z: ["2+3j"]}),
    "a logarithm": (Sum(log(k) / k**2, (k, 1, oo)), -Subs(Derivative(zeta(z), z), z, 2)),
    "an alternating logarithm": (
        Sum((-1) ** k * log(k) / k, (k, 1, oo)),
        EulerGamma * log(2) - log(2) ** 2 / 2,
    ),
    "terms that cancel": (Sum(1 / k - log(1 + 1 / k), (k, 1, oo)), EulerGamma),
    "Euler's sum": (Sum(harmonic(k) / k**2, (k, 1, oo)), 2 * zeta(3)),
    "harmonic numbers of order 2": (Sum(harmonic(k, 2) / k**2, (k, 1, oo)), 7 * pi**4 / 360),
    "harmonic and binomial": (
        Sum(binomial(2 * k, k) * harmonic(k) / k / 4**k, (k, 1, oo)),
        pi**2 / 3,
    ),
    "a Fourier series": (Sum(sin(k * x) / k, (k, 1, oo)), (pi - x) / 2, {x: [1]}),
    "Poisson's entropy terms": (
        Sum(loggamma(k + 1) / 2**k, (k, 1, oo)),
        Sum(2 * log(k) / 2**k, (k, 1, oo)),
    ),
    "ζ in each term": (Sum(zeta(k) - 1, (k, 2, oo)), 1),
    "Legendre": (
        Sum(legendre(k, x) / 5**k, (k, 0, oo)),
        1 / sqrt(Rational(26, 25) - 2 * x / 5),
        {x: ["0.3", -1, "1.2"]},
    ),
    "Legendre, slowly": (
        Sum(legendre(k, x) / (k + 1), (k, 0, oo)),
        log(1 + sqrt(2 / (1 - x))),
        {x: ["1/3"]},
    ),
    "Gegenbauer": (
        Sum(gegenbauer(k, -third, x) / 5**k, (k, 0, oo)),
        (Rational(26, 25) - 2 * x / 5) ** third,
        {x: ["0.3"]},
    ),
    "Chebyshev": (
        Sum(chebyshevt(k, x) / k**2, (k, 1, oo)),
        pi**2 / 6 - pi * acos(x) / 2 + acos(x) ** 2 / 4,
        {x: ["0.3"]},
    ),
    "Jacobi": (
        Sum(jacobi(k, 1, 0, x) / 8**k, (k, 0, oo)),
        2 / sqrt(Rational(65, 64) - x / 4) / (Rational(7, 8) + sqrt(Rational(65, 64) - x / 4)),
        {x: ["0.3"]},
    ),
    "Hermite off the real axis": (Sum(H(k, z) / F(k), (k, 0, oo)), exp(2 * z - 1), {z: ["1+2j"]}),
    "Jacobi and Anger": (
        Sum(besselj(i, x) * exp(I * i * y), (i, -oo, oo)),
        exp(I * x * sin(y)),
        {x: [3, -1], y: [1]},
    ),
    "Neumann": (Sum(besselj(i, x) ** 2, (i, -oo, oo)), 1, {x: [2]}),
    "modified Bessel": (Sum(besseli(i, x), (i, -oo, oo)), exp(x), {x: [2]}),
    "Bernoulli": (Sum(bernoulli(k, x) / F(k), (k, 0, oo)), exp(x) / (exp(1) - 1), {x: ["1/3"]}),
    "Faulhaber": (
        Sum(k**m, (k, 0, n - 1)),
        (bernoulli(m + 1, n) - bernoulli(m + 1, 0)) / (m + 1),
        {m: range(4), n: range(4)},
    ),
    "Wallis": (Product(4 * k**2 / (4 * k**2 - 1), (k, 1, oo)), pi / 2),
    "the sine's product": (
        Product(1 - z**2 / k**2, (k, 1, oo)),
        sinc(pi * z),
        {z: ["5/2", 3, "1j"]},
    ),
    "Weierstrass": (
        Product((1 + x / k) * exp(-x / k), (k, 1, oo)),
        exp(-EulerGamma * x) / gamma(x + 1),
        {x: ["1/3"]},
    ),
    "Viète": (Product(cos(x / 2**k), (k, 1, oo)), sin(x) / x, {x: [5]}),
    "Euler's partitions": (
        Product(1 + x**k, (k, 1, oo)),
        Product(1 / (1 - x ** (2 * k - 1)), (k, 1, oo)),
        {x: ["1/2"]},
    ),
    "compound interest": (Limit((1 + z / n) ** n, n, oo), exp(z), {z: [2, "1j"]}),
    "Poisson's limit": (
        Limit(binomial(n, k) * (r / n) ** k * (1 - r / n) ** (n - k), n, oo),
        exp(-r) * r**k / F(k),
        {k: range(3), r: ["3/2"]},
    ),
    "Stirling": (Limit(F(n) * exp(n) / n ** (n + half), n, oo), sqrt(2 * pi)),
    "Euler's constant": (Limit(Sum(1 / k, (k, 1, n)) - log(n), n, oo), EulerGamma),
    "a Riemann sum": (Limit(Sum(1 / (n + k), (k, 1, n)), n, oo), log(2)),
    "partial sums": (Limit(Sum((-1) ** k / F(k), (k, 0, n)), n, oo), exp(-1)),
    "Mehler and Heine for Laguerre": (
        Limit(L(n, y, r / n) / n**y, n, oo),
        r ** (-y / 2) * besselj(y, 2 * sqrt(r)),
        {r: [3], y: [0, "1/2"]},
    ),
    "Mehler and Heine for Legendre": (
        Limit(legendre(n, cos(x / n)), n, oo),
        besselj(0, x),
        {x: [2]},
    ),
    "Mehler and Heine for Hermite": (
        Limit((-1) ** n * H(2 * n + 1, x / (2 * sqrt(n))) / 4**n / F(n), n, oo),
        2 * sin(x) / sqrt(pi),
        {x: [2]},
    ),
    "a quotient at 0": (Limit((x - sin(x)) / (x - atan(x)), x, 0, "+-"), half),
    "a power at 0": (Limit(r**r, r, 0), 1),
    "a pole of ψ": (Limit(polygamma(1, x) - 1 / x**2, x, 0), pi**2 / 6),
    "a scaled erfc": (Limit(x * exp(x**2) * erfc(x), x, oo), 1 / sqrt(pi)),
    "erf at −∞": (Limit(erf(x), x, -oo), -1),
    "a scaled Bessel function": (Limit(sqrt(x) * exp(-x) * besseli(1, x), x, oo), 1 / sqrt(2 * pi)),
    "a damped wave": (Limit(Integral(exp(-eps * x) * sin(x), RAY), eps, 0), 1),
}


# Each left side is 0.
ZEROS = {
    "Neumann's sum off the diagonal": (
        Sum(besselj(i, x) * besselj(i + 2, x), (i, -oo, oo)),
        {x: [1]},
    ),
    "a slow series": (Sum(1 / (k + 1) ** 2 - (pi**2 / 6 - 1) / 2**k, (k, 1, oo)), {}),
    "orthogonality with a singular weight": (
        Integral(chebyshevt(2, x) / sqrt(1 - x**2), (x, -1, 1)),
        {},
    ),
    "Bessel's recurrence": (besselj(0, x) + besselj(2, x) - 2 * besselj(1, x) / x, {x: [3]}),
}
