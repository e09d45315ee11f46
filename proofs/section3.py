"""Section 3: the density matrix from all rotated quadratures."""

# ruff: noqa: F403, F405
from typing import Any

from .notation import *
from .prelude import *

g = unknown("g", "g(#0)")
BOUNDED = [Lambda(x, exp(-((x - 1) ** 2))), Lambda(x, cos(x) + sin(2 * x))]

W_qd_k = define(
    "W_qd_k",
    (k, x),
    Integral(exp(I * k * theta) * W_qd(x, theta), CIRCLE) / (2 * pi),
    "W_{ρ,#0}^{qd}(#1)",
)
moment = define(
    "moment", (k, l), Integral(Y(k + 2 * l, x) * W_qd_k(k, x), REALS), "W_{ρ,#0,#1}^{qd}"
)
c = define(
    "c",
    (l, n, k),
    (-1) ** (l + n + k)
    * 2 ** (k / 2 + l)
    * factorial(k + l)
    * sqrt(factorial(n) / factorial(n + k))
    * binomial(l, n),
    "c_{#0,#1}(#2)",
    uses="eq8",
)

Identity(
    "3/density",
    W_qd(x, theta),
    library("quadrature")(x, theta),
    {rho: [mixed4], x: ["0.7", -1], theta: [0, 1]},
    title="the density of Q_θ is the library's quadrature",
)
Identity(
    "3-1",
    Integral(g(x) * W_qd_k(k, x), REALS),
    Sum(rho(n + k, n) * Integral(g(x) * h(n, x) * h(n + k, x), REALS), (n, 0, oo)),
    {rho: [mixed3], g: BOUNDED, k: range(3)},
    title="averages of a harmonic are linear in one diagonal of ρ",
)
Definition("3-2", W_qd_k, title="the harmonics of the quadrature density, with f_nm = h_n·h_m")
Identity(
    "3-3",
    exp(-(x**2)) * Integral(exp(y**2), (y, 0, x)),
    exact.dawson(x).expr,
    {x: [0, "0.7", "-3/2", 6]},
    title="Dawson's integral",
)
Identity(
    "3/dawson-library",
    exp(-(x**2)) * Integral(exp(y**2), (y, 0, x)),
    library("dawson")(x),
    {x: [0, "0.7", "-3/2", 6]},
    title="the library's values of it",
)
Identity(
    "3/Y",
    Y(j, x),
    library("y_derivative")(j, x),
    {j: range(6), x: [0, "0.7", "-5/4"]},
    title="Y = 2·daw′ and its derivatives are the library's",
)
Inequality(
    "3/Y-bounded",
    Abs(Y(j, x)),
    2 ** (j + 1) * gamma(j / 2 + 1),
    {j: range(6), x: ["1/10", "-0.7", 2, 9]},
    title="each derivative of Y is bounded",
    note="The paper gives no constant. This one is ∫₀^∞ t^(j+1)·exp(−t²/4) dt.",
)
Identity(
    "3-4",
    moment(k, l),
    library("quadrature_moment")(k, l),
    {rho: [mixed4], k: range(3), l: range(3)},
    title="the moments W_{ρ,k,l}",
)
Identity(
    "3-5",
    Y_element(k + 2 * l, n, n + k),
    exact.c(l, n, k).expr,
    {l: range(3), n: range(3), k: range(3)},
    uses="3-7",
    title="c_ln(k) as an integral",
)
Identity(
    "3/c-library",
    Y_element(k + 2 * l, n, n + k),
    library("c")(l, n, k),
    {l: range(3), n: range(3), k: range(3)},
    title="the library's values of it",
)
Identity(
    "3-6",
    moment(k, l),
    Sum(c(l, n, k) * rho(n + k, n), (n, 0, l)),
    {rho: [mixed4], k: range(4), l: range(4)},
    uses="3-7",
    title="the moments are a triangular transform of ρ",
)
Identity(
    "3-6/finite",
    Sum(c(l, n, k) * rho(n + k, n), (n, 0, oo)),
    Sum(c(l, n, k) * rho(n + k, n), (n, 0, l)),
    {rho: [coherent], k: range(2), l: range(3)},
    title="the series stops at n = l",
)
Identity(
    "3-7",
    Y_element(k + 2 * l, n, n + k),
    c.body,
    {l: range(5), n: range(5), k: range(4)},
    title="c_ln(k) in closed form, against its integral",
    slip="The source gives eq. (29) this equation's label too.",
)

# With eq. (7) in place of the moments, the inversion is algebra.
moment7 = define(
    "moment7", (k, l), Sum(c(l, j, k) * rho(j + k, j), (j, 0, l)), "W_{ρ,#0,#1}^{qd}", uses="eq7"
)
y_l = define(
    "y_scaled", (k, l), (-1) ** l * moment7(k, l) / (2**l * factorial(k + l)), "y_{#1}(#0)"
)
x_n = define(
    "x_scaled",
    (k, n),
    (-1) ** k * sqrt(2**k * factorial(n) / factorial(k + n)) * rho(n + k, n),
    "x_{#1}(#0)",
)
Identity(
    "3-8",
    y_l(k, l),
    Sum((-1) ** n * binomial(l, n) * x_n(k, n), (n, 0, l)),
    {rho: [coherent], k: range(3), l: range(4)},
    title="eq. (7) is a binomial transform",
)
Definition("3-9/y", y_l, title="the scaled moments")
Definition("3-9/x", x_n, title="the scaled elements of ρ")

transform = define("transform", (l,), Sum((-1) ** j * binomial(l, j) * x_(j), (j, 0, l)), "y_{#0}")
Identity(
    "3-10",
    x_(n),
    Sum((-1) ** l * binomial(n, l) * transform(l), (l, 0, n)),
    {x_: SEQUENCES, n: range(6)},
    title="the binomial inversion",
)


def reconstruction(moments: Any) -> Any:
    """The right side of eqs. (11) and (13), for moments that depend on k and l."""
    return (
        (-1) ** k
        * sqrt(factorial(n + k) / (2**k * factorial(n)))
        * Sum(binomial(n, l) * moments / (2**l * factorial(k + l)), (l, 0, n))
    )


Identity(
    "3-11",
    rho(n + k, n),
    reconstruction(moment7(k, l)),
    {rho: [coherent], n: range(4), k: range(3)},
    title="ρ from the moments of eq. (7)",
    note="It takes the moments from eq. (7). 3-11/integrals takes them from their integrals.",
)
Identity(
    "3-11/c-inverse",
    Sum(exact.c_inverse(n, l, k).expr * exact.c(l, j, k).expr, (l, 0, n)),
    delta(n, j),
    {n: range(4), j: range(4), k: range(3)},
    title="the library's c_inverse is the inverse of its c",
)
Identity(
    "3-11/integrals",
    rho(n + k, n),
    reconstruction(moment(k, l)),
    {rho: [mixed4], n: range(4), k: range(4)},
    uses="3-7",
    title="ρ from integrals of the quadrature density",
)
Identity(
    "3-11/pattern",
    reconstruction(Y(k + 2 * l, x)),
    library("pattern")(n, k, x),
    {n: range(4), k: range(3), x: ["0.7", -3]},
    title="the kernel of eq. (11) is the library's pattern function",
)
Identity(
    "3-11/coherent",
    rho(n + k, n),
    reconstruction(
        Integral(
            exp(I * k * theta) * Y(k + 2 * l, x) * exact.quadrature(coherent.name, x, theta).expr,
            REALS,
            CIRCLE,
        )
        / (2 * pi)
    ),
    {rho: [coherent], (n, k): [(0, 0), (1, 1)]},
    title="the same for a coherent state, whose matrix is infinite",
)
Cited(
    "3/all-states",
    rests_on="that tr ρA is continuous in the trace norm for a bounded A, such as Y^(j)(Q_θ)",
    checked="eqs. (6), (7) and (11) for finite states, and (11) for a coherent state",
    uses=["2/lemma-1", "3/Y-bounded"],
    title="eqs. (6), (7), (9) and (11) for infinite states",
)
