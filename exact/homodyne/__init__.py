"""Density matrices with standard errors from measured homodyne samples, by eq. (11)."""

from exact.homodyne.estimate import Estimate
from exact.homodyne.reconstruction import reconstruct_data
from exact.homodyne.sampler import sample

__all__ = ["Estimate", "reconstruct_data", "sample"]
