"""A state from its distribution, by each method of the paper, with a certified error bound."""

from exact.reconstruction.text import matrix_text

__all__ = ["matrix_text"]
