"""Density matrices with standard errors from measured homodyne samples, by eq. (11)."""

from exact.homodyne.reconstruction import reconstruct_data
from exact.homodyne.sampler import sample
from exact.measured.estimate import Estimate

__all__ = ["Estimate", "reconstruct_data", "sample"]
