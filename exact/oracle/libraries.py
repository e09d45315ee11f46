"""Other libraries' functions, in this package's conventions, with ordinary ranges for each."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import islice
from typing import Any

import numpy as np

from exact import limits, states
from exact.errors import InputError
from exact.numbers import BALLS, PI, Exact, I, integer, number, refine
from exact.numbers.ranges import parse_range
from exact.oracle.points import Axis
from exact.output import require
from exact.states import basis, named
from exact.tables.state_axis import StateAxis


@dataclass(frozen=True)
class Peer:
    """A library's function. Each callable here takes the settings by name as well."""

    quantity: str
    function: Callable[..., Any]  # of the quantity's arguments, less the fixed ones
    cases: Mapping[str, str]  # ranges, as on the command line; the first is the default
    meaning: str
    fixed: Mapping[str, int] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)  # with their defaults
    arrays: tuple[str, ...] = ()
    scale: Exact | None = None  # it returns the quantity times this
    prepare: Callable[..., None] | None = None  # moves the axes to where it is really evaluated
    truncated: Callable[..., complex] | None = None  # its result, were there no rounding


def _library(module: str) -> Any:
    return require(module, "peers")


def _size(cutoff: Any) -> int:
    size = integer(cutoff, "cutoff", 1)
    limits.check("state_size", size, "the cutoff")
    return size


# QuTiP's phase-space functions


@lru_cache(maxsize=8)
def stored_state(text: str, cutoff: str) -> Any:
    """The `Qobj` that a QuTiP user would make. The true values are those of its floats."""
    qutip, size, state = _library("qutip"), _size(cutoff), StateAxis(text, "exact")[0]
    if isinstance(state, named.Cat):
        alpha = complex(state.alpha)
        return (qutip.coherent(size, alpha) + qutip.coherent(size, -alpha)).unit()
    if isinstance(state, named.Coherent):
        return qutip.coherent(size, complex(state.alpha))
    if isinstance(state, named.Thermal):
        return qutip.thermal_dm(size, float(state.mean))
    if isinstance(state, named.Squeezed):
        return qutip.squeeze(size, complex(state.s * state.phase)) * qutip.basis(size, 0)
    assert isinstance(state, (states.Ket, states.Matrix))
    size = max(state.size, 2)
    is_ket = isinstance(state, states.Ket)
    array = np.zeros(size if is_ket else (size, size), complex)
    elements: Mapping[Any, Exact] = vars(state)["amplitudes" if is_ket else "elements"]
    for index, x in elements.items():
        array[index] = complex(x)
    return qutip.Qobj(array)


def _store_states(axes: dict[str, Axis], cutoff: str, **_: Any) -> None:
    given = axes["state"]
    _size(max(_size(cutoff), int(max(map(given.size, range(len(given))))) + 1))
    texts = [x if isinstance(x, str) else given.word(i) for i, x in enumerate(given.values)]
    axes["state"] = Axis("state", texts, lambda text: states.state(stored_state(text, cutoff)))


def _on_grid(name: str, state: str, q: Any, p: Any, cutoff: str, **options: Any) -> Any:
    (qs, i), (ps, j) = (np.unique(x, return_inverse=True) for x in (q, p))
    function = partial(getattr(_library("qutip"), name), stored_state(state, cutoff), **options)
    return function(qs, ps)[j, i]


def _xvec(text: str) -> Any:
    points = parse_range(text)
    limits.check("state_size", len(points), "the length of xvec")
    if (
        len(points) < 2
        or len(points.runs) > 1
        or not points[0].is_real
        or not points[1] > points[0]
    ):
        raise InputError("xvec must be evenly spaced and rising, as in -10..10:200")
    return np.array([float(x) for x in points])


@lru_cache(maxsize=2)
def _fft(state: str, cutoff: str, xvec: str) -> tuple[Any, Any, Any]:
    qs = _xvec(xvec)
    W, ps = _library("qutip").wigner(stored_state(state, cutoff), qs, method="fft")
    return W, qs, ps


def _snap_to_fft(axes: dict[str, Axis], cutoff: str, xvec: str) -> None:
    """The method chooses its own p, so take the nearest of its points."""
    _store_states(axes, cutoff)
    for name, offered in zip("qp", _fft("fock:0", cutoff, xvec)[1:], strict=True):
        nearest = {float(offered[np.abs(offered - x).argmin()]) for x in axes[name].values}
        axes[name] = Axis("real", sorted(nearest))


def _wigner_fft(state: str, q: float, p: float, cutoff: str, xvec: str) -> Any:
    W, qs, ps = _fft(state, cutoff, xvec)
    return W[list(ps).index(p), list(qs).index(q)]


@lru_cache(maxsize=2)
def _position_matrix(state: str, cutoff: str, xvec: str) -> tuple[Any, Any]:
    """⟨x|ρ|x′⟩ on the grid."""
    stored, xs = stored_state(state, cutoff), _xvec(xvec)
    rho = (stored.proj() if stored.isket else stored).full()

    def column(x: float) -> list[float] | None:
        h = list(islice(basis.hermite_recurrence(BALLS, number(x)), len(rho)))
        return [float(y.real) for y in h] if all(y.rad() < 1e-20 for y in h) else None

    h = np.array([refine(partial(column, x), 128, "h_n(x)") for x in xs.tolist()])
    return h @ rho @ h.T, xs


def _windowed_sum(state: str, q: float, p: float, cutoff: str, xvec: str) -> complex:
    """(1/π)·∫ ⟨q−y|ρ|q+y⟩·e^{2ipy} dy, as a sum over the points of xvec."""
    rho, xs = _position_matrix(state, cutoff, xvec)
    i, step = list(xs).index(q), xs[1] - xs[0]
    reach = min(i, len(xs) - 1 - i)
    j = np.arange(-reach, reach + 1)
    return complex(step / math.pi * np.sum(rho[i - j, i + j] * np.exp(2j * p * step * j)))


_COHERENT = "state=coherent:1,coherent:4+2j,coherent:6+4j q=-10..10:11 p=-10..10:11"
_STATES = {
    "coherent states": _COHERENT,
    "low Fock states": "state=fock:0..10 q=-6..6:13 p=0..6:4",
    "high Fock states": "state=fock:40..360:5 q=0..30:121 p=0",
}


def _phase_space(name: str, lam: int, **options: Any) -> Peer:
    shown = "".join(f", {key}={value!r}" for key, value in options.items())
    return Peer(
        "distribution",
        partial(_on_grid, name, **options),
        _STATES,
        f"{name}(state, q, p{shown}) is distribution(lam={lam})/2π of the stored state",
        fixed={"lam": lam},
        settings={"cutoff": "100"},
        arrays=("q", "p"),
        scale=1 / (2 * PI),
        prepare=_store_states,
    )


# Displacement matrices


@lru_cache(maxsize=32)
def _displace(z: complex, cutoff: str) -> Any:
    return _library("qutip").displace(_size(cutoff), z).full()


def _below_cutoff(axes: dict[str, Axis], cutoff: str) -> None:
    for name in "mn":
        if max(axes[name].values) >= _size(cutoff):
            raise InputError(f"{name} must be below the cutoff, {cutoff}: raise it with cutoff=N")


@lru_cache(maxsize=2)
def _truncated_position(size: int) -> Any:
    return np.linalg.eigh(np.diag(np.sqrt(np.arange(1, size)), -1))  # of a + a*


def _truncated_displacement(m: int, n: int, z: complex, cutoff: str) -> complex:
    """exp(z·a* − z̄·a) of the truncated a: a rotation turns the generator into i|z|·(a + a*)."""
    x, v = _truncated_position(_size(cutoff))
    turn = cmath.exp(1j * (m - n) * cmath.phase(z)) * (-1j) ** ((m - n) % 4)
    return complex(turn * np.sum(v[m] * v[n] * np.exp(1j * abs(z) * x)))


def _polar(axes: dict[str, Axis]) -> None:
    """thewalrus is given r and φ as floats, so the true value is at r·e^{iφ} of those."""
    _size(max(*axes["m"].values, *axes["n"].values) + 1)

    def given(z: complex) -> Exact:
        return number(abs(z)) * (I * number(cmath.phase(z))).exp()

    axes["z"] = Axis("complex", axes["z"].values, given)


def _walrus(m: Any, n: Any, z: complex) -> Any:
    displacement = _library("thewalrus.fock_gradients").displacement
    return displacement(abs(z), cmath.phase(z), int(max(m.max(), n.max())) + 1)[m, n]


# Special functions


def _genlaguerre(kind: type) -> Peer:
    return Peer(
        "laguerre",
        lambda n, alpha, x: _library("scipy.special").eval_genlaguerre(n.astype(kind), alpha, x),
        {
            "n up to 60": "n=0..60:13 alpha=0..40:5 x=0..60:25",
            "n up to 8": "n=0..8 alpha=0,0.5,1,2 x=0..10:21",
        },
        f"eval_genlaguerre({kind.__name__}(n), alpha, x) is laguerre(n, alpha, x), for alpha > −1",
        arrays=("n", "alpha", "x"),
        prepare=_above_minus_one,
    )


def _above_minus_one(axes: dict[str, Axis]) -> None:
    if any(alpha.imag or alpha <= -1 for alpha in axes["alpha"].values):
        raise InputError("SciPy defines eval_genlaguerre only for real alpha > -1")


def _mpmath_laguerre(n: int, alpha: complex, x: complex) -> Any:
    return _mpmath_context().laguerre(n, alpha, x)


@lru_cache(maxsize=1)
def _mpmath_context() -> Any:
    return _library("mpmath").MPContext()  # 53 bits, whatever the caller's mp.dps is


PEERS = {
    **{
        f"qutip.wigner.{method}": _phase_space("wigner", -1, method=method)
        for method in ("clenshaw", "iterative", "laguerre")
    },
    "qutip.wigner.fft": Peer(
        "distribution",
        _wigner_fft,
        {
            "200 points": "state=fock:3,cat:2,fock:40 q=-8..8:9 p=-7..7:8",
            "201 points": "state=fock:3,cat:2,fock:40 q=-8..8:9 p=-7..7:8 xvec=-10..10:201",
        },
        "wigner(state, xvec, method='fft') is distribution(lam=-1)/2π, as a sum over xvec",
        fixed={"lam": -1},
        settings={"cutoff": "40", "xvec": "-10..10:200"},
        scale=1 / (2 * PI),
        prepare=_snap_to_fft,
        truncated=_windowed_sum,
    ),
    "qutip.qfunc": _phase_space("qfunc", 0),
    "qutip.displace": Peer(
        "displacement",
        lambda m, n, z, cutoff: _displace(z, cutoff)[m, n],
        {
            "the whole matrix": "m=0..49 n=0..49 z=3",
            "well below the cutoff": "m=0..10 n=0..10 z=0.5,1+1j,-2j",
        },
        "displace(cutoff, z)[m, n] is displacement(m, n, z), with the generator truncated",
        settings={"cutoff": "50"},
        arrays=("m", "n"),
        prepare=_below_cutoff,
        truncated=_truncated_displacement,
    ),
    "thewalrus.displacement": Peer(
        "displacement",
        _walrus,
        {"cutoff 100": "m=0..99 n=0..99 z=3", "cutoff 11": "m=0..10 n=0..10 z=0.5,1+1j,-2j"},
        "displacement(r, phi, cutoff)[m, n] is displacement(m, n, r·exp(i·phi))",
        arrays=("m", "n"),
        prepare=_polar,
    ),
    "scipy.eval_genlaguerre.int": _genlaguerre(int),
    "scipy.eval_genlaguerre.float": _genlaguerre(float),
    "scipy.dawsn": Peer(
        "dawson",
        lambda x: _library("scipy.special").dawsn(x),
        {"real": "x=-50..50:1001", "complex": "x=-5-2j..5+3j:201"},
        "dawsn(x) is dawson(x)",
        arrays=("x",),
    ),
    "mpmath.laguerre": Peer(
        "laguerre",
        _mpmath_laguerre,
        {
            "small integers": "n=0..6 alpha=0..4 x=0..10",
            "n up to 60": "n=0..60:7 alpha=0.5,30.5 x=0.1..60.1:13",
        },
        "laguerre(n, alpha, x) at 53 bits is laguerre(n, alpha, x)",
    ),
}
