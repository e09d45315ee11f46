"""A state from its distribution, by each method of the paper, with a certified error bound."""

from exact.reconstruction.conversion import reconstruct_distribution
from exact.reconstruction.matrices import reconstruct
from exact.reconstruction.text import matrix_text

__all__ = ["matrix_text", "reconstruct", "reconstruct_distribution"]
