"""`exact table` beside loops in mpmath and python-flint, and its growth with the rows.

    python benchmarks/tables.py [QUANTITY…]

Each figure is a whole process on one core. The loops are in table_loops.py, and their values are
compared with the table's. The figures come out as the Markdown tables of docs/tables.md.
"""

import os
import sys
import tempfile
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from itertools import product
from pathlib import Path
from time import process_time
from timeit import repeat

from measure import EXACT, measure
from table_loops import ket

LOOPS = [sys.executable, str(Path(__file__).with_name("table_loops.py"))]


def state(size):
    return f"state=[{','.join(f'{c.real}{c.imag:+}j' for c in ket(size))}]"


# The digits, the ranges that the loops have too, and a change that gives ten times the rows.
CASES = {
    "kernel": (50, "n=0..199 m=0..199 lam=-0.49 r=3.5", "n=0..631 m=0..632"),
    "displacement": (30, "m=0..299 n=0..299 z=2.1+1.3j", "m=0..947 n=0..948"),
    "laguerre": (30, "n=0..99 alpha=5 x=1..100:600", "x=1..100:6000"),
    "hermite_function": (30, "n=0..99 x=-10..10:600", "n=0..999"),
    "y_derivative": (30, "j=0..99 x=-10..10:400", "x=-10..10:4000"),
    "pattern": (30, "n=0..29 k=0..29 x=-8..8:100", "x=-8..8:1000"),
    "distribution": (30, f"{state(4)} lam=-1 q=-4..4:120 p=-4..4:120", "q=-4..4:1200"),
    "quadrature": (30, f"{state(16)} x=-6..6:400 theta=0..3:200", "x=-6..6:4000"),
}
MILLIONS = [
    ("hermite_function n=0..999 x=-10..10:1000", ".json"),
    ("hermite_function n=0..999 x=-10..10:1000", ".npz"),
    ("hermite_function n=3 x=-10..10:1000000", ".csv"),
]


def table(name, digits, ranges, path):
    words = {word.partition("=")[0]: word for word in ranges.split()}
    return [*EXACT, "table", name, *words.values(), "--digits", str(digits), "-o", path]


def compare(ours, theirs, digits):
    """Stop unless a loop's values are the table's, to within a unit in the last place."""
    with open(ours, encoding="utf-8") as file, open(theirs) as other:
        rows = (line for line in file if not line.startswith("#"))
        next(rows)
        for count, (row, line) in enumerate(zip(rows, other, strict=True), 1):
            parts = line.split(",")
            for a, b in zip(row.split(",")[-len(parts) :], parts, strict=True):
                if abs(Decimal(a) - Decimal(b)) > Decimal(10) ** (
                    Decimal(a).adjusted() + 1 - digits
                ):
                    raise SystemExit(f"row {count} differs: {row.strip()} and {line.strip()}")
    return count


def share_of_digits(name, digits, ranges):
    """The part of the time, after start-up, that goes to rounding the balls and writing them."""
    import exact
    from exact.numbers import bits_for, working_precision
    from exact.tables.entries import make_plan
    from exact.tables.tiling import Grid, Tiling

    ranges = dict(word.split("=") for word in ranges.split())

    def whole():
        exact.table(name, digits=digits, output=os.devnull, **ranges)

    def balls_only():
        grid, bits = Grid(name, ranges), bits_for(digits)
        for tile in map(grid.part, Tiling(grid, bits).boxes()):
            values = {key: list(axis) for key, axis in tile.axes.items()}
            plan = make_plan(tile, values)
            with working_precision(bits + int(plan.loss) + 16):
                for line in plan.lines(product(*(values[key] for key in plan.outer))):
                    deque(line, maxlen=0)

    part, total = (
        min(repeat(f, timer=process_time, number=1, repeat=2)) for f in (balls_only, whole)
    )
    return 1 - part / total


def speed(name, folder):
    digits, ranges, larger = CASES[name]
    ours, theirs = f"{folder}/table.csv", f"{folder}/loop.txt"
    measure(table(name, digits, ranges, ours))  # so that its bytecode is there
    runs = {"exact": [], "mpmath": [], "flint": []}
    for _ in range(3 if name == "kernel" else 1):  # in turn, so that all meet the same machine
        for library in ("mpmath", "flint"):
            runs["exact"].append(measure(table(name, digits, ranges, ours)))
            runs[library].append(measure([*LOOPS, library, name, str(digits), theirs]))
            rows = compare(ours, theirs, digits)
    (seconds, megabytes), *loops = map(min, runs.values())
    peers = [f"{peer:.1f} s, {peer / seconds:.1f}×" for peer, _ in loops]
    with ProcessPoolExecutor(1) as apart:  # a child's peak memory starts from its parent's
        share = apart.submit(share_of_digits, name, digits, ranges).result()
    longer, more = measure(table(name, digits, f"{ranges} {larger}", ours))
    print(
        f"| `{name}` | {rows:,} | {digits} | {seconds:.2f} s, {megabytes:.0f} MB "
        f"| {' | '.join(peers)} | {share:.0%} | {longer:.1f} s, {more:.0f} MB |",
        flush=True,
    )


def main(names):
    with tempfile.TemporaryDirectory() as folder:
        # An installed package has its bytecode, so every process here may keep its own.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = f"{folder}/bytecode"
        measure([sys.executable, "-c", "import flint, mpmath, numpy"])
        print(
            "| quantity | rows | digits | `exact table` | mpmath | python-flint "
            "| printing | 10 × the rows |"
        )
        print("|---|--:|--:|--:|--:|--:|--:|--:|")
        for name in names or CASES:
            speed(name, folder)
        if not names:
            print("\n| a million rows | format | time | memory |\n|---|---|--:|--:|")
            for words, suffix in MILLIONS:
                path = f"{folder}/million{suffix}"
                options = ["--inputs", "float64"] if suffix == ".npz" else []
                seconds, megabytes = measure(
                    [*EXACT, "table", *words.split(), *options, "-o", path]
                )
                print(
                    f"| `{words}` | {suffix} | {seconds:.1f} s | {megabytes:.0f} MB |", flush=True
                )


if __name__ == "__main__":
    main(sys.argv[1:])
