"""Random tables against single values: python -m tests.tables.hunt SECONDS [SEED]."""

import math
import random
import sys
import time
import warnings

import exact
from exact.tables import Grid
from tests.tables.test_states import STATES
from tests.tables.test_values import texts

RANGES = {
    "index": ["0", "1", "2", "7", "0..3", "0..12", "9..0", "3,3,1", "0..40", "60..66", "0,150,41"],
    "real": [
        "0",
        "0.7",
        "pi/4",
        "-1..1:9",
        "-2..2:101",
        "0..pi:5",
        "0..pi:101",
        "-9..30:40",
        "1e-9",
    ],
    "radius": ["0", "1.5", "0..3:7", "0..6:101", "1e-20,20"],
    "positive": ["1", "2", "1/3,4"],
    "complex": [
        "0",
        "-1",
        "0.3",
        "0.5j",
        "0.2+0.2j",
        "-1..0.5:4",
        "-0.9..0.9:101",
        "0,1j,-0.5",
        "-0.5j..0.4+0.5j:70",
        "-0.3-0.3j..0.6+0.6j:100",
    ],
}


def random_table(rng):
    quantity = rng.choice(list(exact.QUANTITIES.values()))
    names = [
        name for name in quantity.parameters if name not in quantity.defaults or rng.random() < 0.7
    ]
    rng.shuffle(names)
    ranges = {}
    for name in names:
        kind = quantity.parameters[name].name
        ranges[name] = rng.choice(list(STATES.values()) if kind == "state" else RANGES[kind])
    return quantity, ranges, rng.choice(["exact", "exact", "float64"])


def hunt(seconds, seed):
    rng, tables, end = random.Random(seed), 0, time.process_time() + seconds
    while time.process_time() < end:
        quantity, ranges, inputs = random_table(rng)
        digits = rng.choice([1, 3, 17, 20, 30, 40])
        try:
            grid = Grid(quantity, ranges, inputs)
            if math.prod(grid.shape) > 3000:
                continue
            found = texts(exact.table(quantity, digits=digits, inputs=inputs, **ranges))
        except exact.InputError:
            continue
        except exact.Undecided as error:
            print(error)
            continue
        tables += 1
        for row in {0, len(grid) // 2, len(grid) - 1, *rng.choices(range(len(grid)), k=12)}:
            single = quantity.at(grid.point(row)).decimal(digits)
            assert found[row] == single, (quantity, ranges, inputs, digits, row, found[row], single)
    print(f"{tables} tables agree with their single values")


if __name__ == "__main__":
    warnings.simplefilter("ignore", exact.ExactWarning)
    hunt(float(sys.argv[1]), seed=int(sys.argv[2]) if sys.argv[2:] else 0)
