"""From a laboratory's conventions to the paper's, with a warning where the data contradict them."""

from __future__ import annotations

import math

import numpy as np

from exact.errors import InputError
from exact.measured.arrays import Floats
from exact.measured.running import warn

SIGMAS = 5  # a contradiction is reported at this many standard errors
ENOUGH = 200_000  # samples for these tests: they then notice a variance that is 2% off
FARTHEST = 1e6  # a quadrature past this would take 10^11 photons


def convert(
    phases: Floats, quadratures: Floats, sign: int, degrees: bool, vacuum_variance: float
) -> tuple[Floats, Floats]:
    """θ in radians with the paper's sign, and x with the vacuum's variance 1/2."""
    scale = math.sqrt(0.5 / vacuum_variance)
    if not (farthest := float(np.abs(quadratures).max())) * scale < FARTHEST:
        raise InputError(
            f"a quadrature of size {farthest:.3g} is out of all proportion to the vacuum's "
            f"variance {vacuum_variance:g}: check --columns and --vacuum-variance"
        )
    largest = float(np.abs(phases).max())
    if degrees and 0 < largest <= 2 * math.pi + 0.1:
        warn(f"the phases reach only {largest:.3g}, which looks like radians, not --degrees")
    if not degrees and largest > 4 * math.pi + 0.1:
        warn(f"the phases reach {largest:.4g}, taken as radians: if they are not, use --degrees")
    if len(phases) >= 30 and quadratures.min() >= 0 > phases.min():
        warn("no quadrature is negative, but some phases are: if they are swapped, use --columns")
    theta = np.radians(phases % 360) if degrees else phases % (2 * math.pi)
    theta *= sign
    return theta, quadratures * scale


def check_moments(theta: Floats, x: Floats, vacuum_variance: float, efficiency: float) -> None:
    """Test what holds for every state: ⟨x⟩ = a·cos θ + b·sin θ, and the uncertainty relation."""
    if len(x) < 100:
        return
    if len(x) > ENOUGH:
        picked = np.random.default_rng(0).choice(len(x), ENOUGH, replace=False)
        theta, x = theta[picked], x[picked]
    axes = np.column_stack([np.cos(theta), np.sin(theta)])
    residual = x - _fitted(axes, x)

    constant = 1 - _fitted(axes, np.ones_like(x))  # what no mean field can imitate
    offset, noise = constant @ residual, np.linalg.norm(constant * residual)
    if constant @ constant > 1e-6 * len(x) and abs(offset) > SIGMAS * noise:
        size = offset / (constant @ constant) * math.sqrt(2 * vacuum_variance)
        warn(
            f"the quadratures have an offset of {size:.2g}, which no state gives: "
            "check the detector's zero, --columns and --degrees"
        )

    share, error = _uncertainty(axes, residual**2, 1.0)
    if share + SIGMAS * error < 1:
        warn(
            f"the variances are {share:.2g} times the uncertainty bound for a vacuum variance of "
            f"{vacuum_variance:g}: --vacuum-variance can be {share * vacuum_variance:.2g} at most"
        )
    elif efficiency < 1:
        share, error = _uncertainty(axes, residual**2, efficiency)
        if share + SIGMAS * error < 1:
            warn(
                f"the variances are below the uncertainty bound for efficiency {efficiency:g}: "
                "the data are more squeezed than that much loss allows"
            )


def _fitted(columns: Floats, values: Floats) -> Floats:
    return np.asarray(columns @ np.linalg.lstsq(columns, values, rcond=1e-8)[0])


def _uncertainty(axes: Floats, squares: Floats, efficiency: float) -> tuple[float, float]:
    """The variances as a share of the least that a state allows, and the error of that share.

    A covariance matrix V has det V ≥ 1/4. So for any weights w, with u = (cos θ, sin θ),
    Σ w·uᵀVu ≥ √det(Σ w·uuᵀ). Loss turns V into ηV + (1−η)/2. For a pure Gaussian state the bound
    is reached by w = 1/variance at two angles, and by its square at evenly spread ones.
    """
    cos, sin = axes.T
    variance = _fitted(np.column_stack([cos * cos, cos * sin, sin * sin]), squares)
    variance = np.maximum(variance, squares.mean() / 100 + 1e-30)
    found = [(math.inf, 0.0)]
    for power in (0, 1, 2):
        w = (variance / variance.mean()) ** -power
        area = math.sqrt(max(np.linalg.det((axes.T * w) @ axes), 0))
        least = efficiency * area + (1 - efficiency) / 2 * w.sum()
        if least > 1e-6 * w.sum():
            # The spread is judged at the bound, lest a low draw look certain for being low.
            share = w @ squares / least
            spread = np.linalg.norm(w * squares) / max(float(w @ squares), 1e-300)
            found.append((float(share), float(spread)))
    return min(found, key=lambda pair: pair[0] + SIGMAS * pair[1])
