"""The paper's quantities. Each is declared once, and `QUANTITIES` holds them by name."""

from exact.quantities import of_states, phase_space, quadratures  # noqa: F401  (they register)
from exact.quantities.declaration import QUANTITIES, Kind, Quantity, lookup

__all__ = ["QUANTITIES", "Kind", "Quantity", "lookup"]
