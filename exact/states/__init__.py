"""States: the named infinite-dimensional ones, and any finite ket or density matrix."""

from exact.states.base import State
from exact.states.finite import Finite, Ket, Matrix
from exact.states.parsing import state

__all__ = ["Finite", "Ket", "Matrix", "State", "state"]
