"""Assertions for other projects' test suites."""

from exact.claims import assert_claim
from exact.oracle import assert_accurate

__all__ = ["assert_accurate", "assert_claim"]
