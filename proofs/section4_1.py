"""Section 4.1: a λ-distribution as an average of the quadratures."""

# ruff: noqa: F403, F405
from typing import Any

from .notation import *
from .prelude import *

q, p, X = symbols("q p X", real=True)
shift = q * cos(theta) + p * sin(theta)

# Display 4.1-4 as corrected, which is the sum of eq. (19).
ratio = (1 - lam) / (1 + lam)
M = define("M", (lam, x), ratio * Y(0, sqrt(ratio) * x), "M_{#0}^{0,0}(#1)", opaque=True)


def average(kernel: Any, density: Any) -> Any:
    return Integral(kernel * density, REALS, CIRCLE) / (2 * pi)


distribution = library("distribution")(lam, q, p)
PLACES = {(rho, q, p): [(vacuum, 0, 0), (mixed4, 0, 0), (mixed2, "1/2", "-1/4")]}

Identity(
    "4.1-1",
    library("distribution")(0, q, p),
    Integral(M(0, x - shift) * W_qd(x, theta), REALS, CIRCLE),
    PLACES,
    erratum=Erratum(
        "It lacks the 1/2π of eq. (17). With the kernel M_0 that the section goes on to give, the "
        "integral is 2π times the Q-function.",
        values=("1", "6.28319"),
        right=average(M(0, x - shift), W_qd(x, theta)),
    ),
    title="the Q-function from the quadratures",
)
Identity(
    "4.1-2",
    distribution,
    average(M(lam, x - shift), W_qd(x, theta)),
    PLACES | {lam: ["1/3", "-1/2"]},
    title="any λ-distribution from the quadratures",
    note="M is the sum of eq. (19), which is 4.1-4 as corrected.",
)

aq, ap = symbols("q_0 p_0", real=True)
wave = define(
    "wave",
    (x, q, p),
    exp(I * p * (x - q / 2)) * h(0, x - q),
    "⟨#0|D(#1,#2)|0⟩",
)
Identity(
    "4.1-3/1",
    Abs(Integral(h(k, x) * exp(-I * p * (x + q / 2)) * wave(x + q, aq, ap), REALS)) ** 2,
    Abs(amplitude(k, (aq - q + I * (ap - p)) / sqrt(2))) ** 2,
    {k: range(4), (q, p, aq, ap): [("1/2", "-1/4", 1, 2)]},
    title="D(z)* takes |α⟩ to |α−z⟩, up to a phase",
)
d = Abs(alpha - z)
lines = [
    K_operator(0, 0, lam, z - alpha),
    (1 - lam) * Sum(lam**k * Abs(amplitude(k, alpha - z)) ** 2, (k, 0, oo)),
    (1 - lam) * exp(-(d**2)) * Sum(lam**k * d ** (2 * k) / factorial(k), (k, 0, oo)),
    W_coherent.body,
]
COHERENT = {lam: ["1/3", -1, "0.25+0.5j"], alpha: ["1+0.5j"], z: [0, "0.5-0.25j"]}
Identity("4.1-3/2", lines[0], lines[1], COHERENT, title="K^λ is diagonal in the number basis")
Identity("4.1-3/3", lines[1], lines[2], COHERENT, title="the amplitudes are Poisson's")
summed = Identity(
    "4.1-3/4",
    lines[2],
    lines[3],
    COHERENT,
    by=Proof(Use(axioms.EXPONENTIAL_SERIES, {"z": lam * d**2}, times=(1 - lam) * exp(-(d**2)))),
    title="a coherent state's distribution is a Gaussian",
)
Identity(
    "4.1-3/library",
    W_coherent(lam, 1 + I / 2, (q + I * p) / sqrt(2)),
    distribution,
    {rho: [coherent], lam: ["1/3", "0.25+0.5j"], q: ["1/2"], p: ["-1/4"]},
    title="it is the library's distribution",
)

Identity(
    "4.1-4",
    average((1 + lam) / (1 - lam) * Y(0, sqrt((1 + lam) / (1 - lam)) * x), W_qd(x, theta)),
    (1 - lam) * Sum(lam**n * rho(n, n), (n, 0, oo)),
    {rho: [vacuum, mixed4], lam: ["1/3", "-1/2", 0, "0.9"]},
    erratum=Erratum(
        "The ratio is upside down: the kernel is a·Y(√a·x) with a = (1−λ)/(1+λ). As printed it "
        "makes eq. (17) wrong unless λ = 0.",
        values=("4/3", "2/3"),
        left=average(M.body, W_qd(x, theta)),
        changes_result=True,
    ),
    title="the Markov kernel at the origin, put into eq. (17)",
)
KERNEL = {lam: ["1/3", "-1/2", "0.25+0.5j"], (q, p): [("1/2", "-1/4")], x: ["0.7", -2], theta: [1]}
Identity(
    "4.1-5",
    M(lam, x - shift),
    library("markov_kernel")(lam, q, p, x, theta),
    KERNEL,
    title="the kernel at any point is the library's",
)
coefficient = (lam - 1) ** k * factorial(k) / (2**k * factorial(2 * k))
Identity(
    "4.1-6",
    M(lam, x - shift),
    (1 - lam) * Sum(coefficient * hermite(2 * k, x - shift), (k, 0, oo)),
    KERNEL,
    title="the kernel as a Hermite series, for complex λ too",
    note="The series is right, and it sums to 4.1-4 as corrected.",
)
Identity(
    "4.1/shift",
    shift,
    sqrt(2) * re((q + I * p) / sqrt(2) * exp(-I * theta), evaluate=False),
    {q: ["1/2", 3], p: ["-1/4"], theta: [1, "pi/3"]},
    title="the shift a in terms of z",
)

centre = define(
    "centre", (alpha, theta), sqrt(2) * re(alpha * exp(-I * theta)), "ũ(#0,#1)", opaque=True
)
gaussian = exp(-((x - centre(alpha, theta)) ** 2))
turned = (aq + I * ap) / sqrt(2) * exp(-I * theta)
lines = [
    Integral(exact.quadrature(coherent.name, x, theta).expr, (x, X, oo)),
    Integral(Abs(wave(x, sqrt(2) * re(turned), sqrt(2) * re(-I * turned))) ** 2, (x, X, oo)),
    Integral(gaussian.subs(alpha, (aq + I * ap) / sqrt(2)), (x, X, oo)) / sqrt(pi),
]
SETS = {(aq, ap): [(sqrt(2), sqrt(2) / 2)], theta: [0, 1], X: [0, "-3/2"]}
Identity("4.1-7/1", lines[0], lines[1], SETS, title="Q_θ in |α⟩ is Q in the state turned back")
Identity("4.1-7/2", lines[1], lines[2], SETS, title="its density is a Gaussian about ũ")

density = define(
    "W_qd_coherent", (alpha, x, theta), gaussian / sqrt(pi), "W_{|#0⟩⟨#0|}^{qd}(#1,#2)"
)
kernel = M(lam, x - centre(z, theta))
start = average(kernel, gaussian) / sqrt(pi)
ONE_POINT = {lam: ["1/3"], alpha: ["1+0.5j"], z: ["0.5-0.25j"]}
Identity(
    "4.1-8",
    average(kernel, density(alpha, x, theta)),
    start,
    ONE_POINT,
    by=Proof(),
    title="eq. (17) for a coherent state",
)

# The first three steps of 4.1-9 change each term of a series by itself, so they are checked so.
w = alpha - z
terms = [
    average((1 - lam) * coefficient * hermite(2 * k, x - centre(z, theta)), gaussian) / sqrt(pi),
    (1 - lam)
    / sqrt(pi)
    * average(
        coefficient * hermite(2 * k, x), exp(-((x + centre(z, theta) - centre(alpha, theta)) ** 2))
    ),
    (1 - lam)
    * (lam - 1) ** k
    * factorial(k)
    / factorial(2 * k)
    * Sum(
        binomial(2 * k, l)
        * w**l
        * conjugate(w) ** (2 * k - l)
        * Integral(exp(2 * I * theta * (k - l)), CIRCLE)
        / (2 * pi),
        (l, 0, 2 * k),
    ),
    (1 - lam) * (lam - 1) ** k * d ** (2 * k) / factorial(k),
]
TERMS = ONE_POINT | {k: range(4)}
Identity("4.1-9/1", terms[0], terms[1], TERMS, title="the k-th term, with x shifted")
Identity("4.1-9/2", terms[1], terms[2], TERMS, title="the k-th term, integrated over x")
Identity("4.1-9/3", terms[2], terms[3], TERMS, title="the k-th term, integrated over θ")
Identity(
    "4.1-9/sum",
    start,
    Sum(terms[3], (k, 0, oo)),
    ONE_POINT,
    title="the terms add up to the integral",
)
Identity(
    "4.1-9/4",
    Sum(terms[3], (k, 0, oo)),
    (1 - lam) * Sum(exp(-(1 - lam) * d**2), (k, 0, oo)),
    {lam: [0, "1/3"], alpha: [0, "1+0.5j"], z: [0, "0.5-0.25j"]},
    erratum=Erratum(
        "The last line keeps a sum over k that has already been done.",
        values=("1", "diverges"),
        right=(1 - lam) * exp(-(1 - lam) * d**2),
        by=Proof(Use(axioms.EXPONENTIAL_SERIES, {"z": (lam - 1) * d**2}, times=1 - lam)),
    ),
    title="the exponential series",
)
Identity(
    "4.1-10",
    W_coherent(lam, alpha, z),
    start,
    ONE_POINT | {lam: ["-1/2"]},
    title="eq. (17) holds for coherent states",
    slip="It writes M(θ,x) for M(x,θ).",
)
Cited(
    "4.1/all-states",
    rests_on="that a bounded operator is fixed by its expectation values in coherent states",
    checked="eq. (17) for finite mixed states, in 4.1-2",
    title="from coherent states to all states",
)
