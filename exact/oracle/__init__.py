"""The oracle: it measures an implementation's errors against the true values.

`checking` makes a `Subject` of a function (`calling`) or a file (`results`) at some `points`. The
subject measures each result (`floats`) against its true value (`references`) and the `tolerance`,
and a `Report` tells what came of it. `peers` does the same for other `libraries`.
"""

from exact.oracle.checking import assert_accurate, check
from exact.oracle.peers import check_peer
from exact.oracle.report import Point, Report

__all__ = ["Point", "Report", "assert_accurate", "check", "check_peer"]
