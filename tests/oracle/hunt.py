"""A long hunt for missed and false diagnoses, over every quantity: `make hunt-diagnoses`.

Results are made from single values, one point at a time. Those with one or two usual mistakes must
get a diagnosis. Those with another fault on top must get none.
"""

import itertools
import random
import sys

import numpy as np

import exact

STATES = ["coherent:0.75+0.5j", "cat:1+0.5j", "squeezed:0.25+0.5j"]


def ranges_for(quantity, rng):
    def numbers(low, high):
        return sorted(round(rng.uniform(low, high), 3) for _ in range(3))

    draw = {
        "index": lambda: list(range(first := rng.randrange(3), first + 3)),
        "real": lambda: numbers(-2, 2),
        "radius": lambda: numbers(0.1, 2),
        "positive": lambda: [2.0],
        "complex": lambda: [complex(rng.uniform(-0.6, 0.6), rng.uniform(0.1, 0.6))],
        "state": lambda: [rng.choice(STATES)],
    }
    ranges = {name: draw[kind.name]() for name, kind in quantity.parameters.items()}
    if "x" in ranges:
        ranges["x"] = numbers(-2, 2) + numbers(0.1, 1)
    return ranges


def mistakes_for(quantity, rng):
    """Each changes the arguments, or the result."""
    kinds = {name: kind.name for name, kind in quantity.parameters.items()}
    factor = rng.choice([-1, 2, np.pi, 1j, rng.uniform(0.1, 9)])
    found = {"conjugate": (dict, np.conj), "factor": (dict, lambda x: factor * x)}
    for a, kind in kinds.items():
        if kind in ("real", "complex"):
            found[f"sign {a}"] = (lambda at, a=a: at | {a: -at[a]}, complex)
        if kind == "index":
            found[f"shift {a}"] = (lambda at, a=a: at | {a: at[a] + 1}, complex)
        if kind == "positive":
            found["hbar"] = (lambda at, a=a, x=rng.uniform(0.3, 1.9): at | {a: x}, complex)  # noqa: B008
    for a, b in itertools.combinations(kinds, 2):
        if kinds[a] == kinds[b] == "index" or {a, b} == {"q", "p"}:
            found[f"swap {a} {b}"] = (lambda at, a=a, b=b: at | {a: at[b], b: at[a]}, complex)
    return found


def spoiled(values, rng):
    noise = np.random.default_rng(rng.randrange(99999)).normal(size=values.shape)
    size = np.abs(values).max()
    spike = np.arange(values.size) == rng.randrange(values.size)
    return {
        "noise": values + 0.3 * size * noise,
        "spike": values + size * spike * rng.choice([1.31, 1e6]),
        "offset": values + 0.37 * size,
        "power": values * (np.abs(values) / size) ** 0.7 + 0.13 * size * spike,
    }


def hunt(rounds):
    wrong = made = faulty = 0
    for seed, quantity in zip(range(rounds), itertools.cycle(exact.QUANTITIES.values())):
        rng = random.Random(seed)
        ranges, mistakes = ranges_for(quantity, rng), mistakes_for(quantity, rng)
        chosen = rng.sample(sorted(mistakes), rng.choice([1, 2]))
        values = []
        try:
            for point in itertools.product(*ranges.values()):
                at = dict(zip(ranges, point, strict=True))
                for name in chosen:
                    at = mistakes[name][0](at)
                values.append(complex(quantity(**at)))
                for name in chosen:
                    values[-1] = mistakes[name][1](values[-1])
            report = exact.check(quantity, values := np.array(values), **ranges)
        except exact.InputError:  # outside the domain
            continue
        if len(np.unique(np.abs(values))) < 5:
            continue
        made += not report.passed
        if not report.passed and not report.diagnosis:
            wrong += 1
            print("missed:", seed, quantity.name, chosen)
        for name, bad in spoiled(values, rng).items():
            loose = rng.choice([{}, {"max_abs": 0.1 * np.abs(values).max()}, {"max_rel": 0.05}])
            faulty += 1
            if diagnosis := exact.check(quantity, bad, **ranges, **loose).diagnosis:
                wrong += 1
                print("false:", seed, quantity.name, chosen, name, loose, *diagnosis)
    print(f"{made} with usual mistakes, {faulty} with other faults: {wrong} judged wrongly")
    return wrong


if __name__ == "__main__":
    sys.exit(bool(hunt(int(sys.argv[1]) if sys.argv[1:] else 300)))
