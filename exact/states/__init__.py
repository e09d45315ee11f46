"""States: named families, finite kets and matrices, the steps on them, and their sums."""

from exact.states.base import State
from exact.states.finite import Finite, Ket, Matrix
from exact.states.parsing import gaussian, mixture, state, superposition
from exact.states.prepared import Prepared

__all__ = [
    "Finite",
    "Ket",
    "Matrix",
    "Prepared",
    "State",
    "gaussian",
    "mixture",
    "state",
    "superposition",
]
