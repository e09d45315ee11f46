"""Which kind of data two or three columns look like, whatever they are called.

A heterodyne axis has the vacuum's noise in it, so its histogram ends in a Gaussian tail on both
sides. Phases end at an edge, or are a few angles. The points of a grid are every q with every p.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from exact.measured.arrays import Floats, subsample

FEWEST = 100  # samples, below which a histogram has no shape
SIGMAS = 3.5
# How far the outermost k samples reach on average, over the width of the 3k before them.
EDGE, TAIL = 1 / 6, 0.45  # for an even spread, and about the least for a Gaussian's tail


class _Ends(NamedTuple):
    ratios: tuple[float, ...]  # for each end, to compare with EDGE and TAIL
    error: float  # of the logarithm of one ratio
    width: float  # of the narrower tail


def _ends(column: Floats) -> _Ends:
    x = np.sort(subsample(column))
    # A digitiser's steps are smoothed over. That turns fixed angles into an even spread.
    steps = np.diff(np.unique(x))
    step = steps.min() if len(steps) else 1.0
    x = np.sort(x + step * np.random.default_rng(0).random(len(x)))
    k = min(len(x) // 20, 3 * math.isqrt(len(x)))
    reaches = [end[k] - end[:k].mean() for end in (x, -x[::-1])]
    insides = [end[4 * k] - end[k] for end in (x, -x[::-1])]
    ratios = [
        max(reach, 1e-300) / max(inside, reach / 100, 1e-298)
        for reach, inside in zip(reaches, insides, strict=True)
    ]
    return _Ends(tuple(ratios), 1 / math.sqrt(k), min(reaches))


def _drifts(column: Floats) -> bool:
    """Whether each value stays near the one before, as a scanned or a wandering phase does."""
    steps = np.diff(column[:100_000])
    is_sorted = bool((steps >= 0).all() or (steps <= 0).all())
    return not is_sorted and bool(np.median(np.abs(steps)) < 0.15 * column[:100_000].std())


def look_like_heterodyne(first: Floats, second: Floats) -> bool:
    """Whether the column that should hold phases has the tails of a quadrature."""
    if len(first) < FEWEST or _drifts(first):
        return False
    ends = _ends(first)
    ratio = math.sqrt(math.prod(ends.ratios))
    beyond_chance = ratio > max(0.3, EDGE * math.exp(SIGMAS * ends.error * 0.6))
    both_ends = min(ends.ratios) > 0.3 * math.exp(-2 * ends.error)
    # Angles with a little jitter have tails too, but far narrower than the quadratures'.
    return beyond_chance and both_ends and ends.width > _ends(second).width / 7


def look_like_phases(column: Floats, other: Floats) -> bool:
    """Whether a column that should be a heterodyne axis lacks the tails of one."""
    if len(column) < FEWEST:
        return False
    ends = _ends(column)
    ratio = math.sqrt(math.prod(ends.ratios))
    has_edges = ratio < min(0.27, TAIL * math.exp(-SIGMAS * ends.error * 0.8))
    has_one_edge = min(ends.ratios) < min(0.2, TAIL * math.exp(-(SIGMAS + 1) * ends.error * 1.2))
    return has_edges or has_one_edge or _drifts(column) or ends.width < _ends(other).width / 15


def form_a_grid(first: Floats, second: Floats) -> bool:
    """Whether the pairs are all those of two axes, once each."""
    if len(first) < 25 or len(np.unique(first[:2000])) * len(np.unique(second[:2000])) > len(first):
        return False
    counts = len(np.unique(first)), len(np.unique(second))
    is_product = min(counts) >= 5 and counts[0] * counts[1] == len(first)
    return is_product and len(np.unique(first + 1j * second)) == len(first)
