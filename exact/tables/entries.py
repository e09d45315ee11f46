"""The correctly rounded entries of a grid that is small enough to hold: a tile."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count, islice, product
from operator import attrgetter
from typing import Any, NamedTuple

from exact.numbers import precisions, working_precision
from exact.quantities.ordering import to_lam
from exact.tables.grid import Grid, offsets
from exact.tables.plan import Ball, Plan, plan_for

Tick = Callable[[int], object]  # told how many more entries are done

ATTEMPTS = 5  # precisions at which a line is tried, before its entries are taken one by one
FEW = 128  # if under one entry in so many is undecided, single values are quicker than a new line


class Rounding(NamedTuple):
    """`each` rounds real balls or rationals, with None where undecided. `bits` usually suffice."""

    each: Callable[[Iterable[Any]], list[Any]]
    bits: int
    negated: Callable[[list[Any]], list[Any]] | None = None  # the results for −x, from those for x


def make_plan(grid: Grid, values: dict[str, list[Any]]) -> Plan | None:
    """The plan for these values of the arguments, if one pays."""
    kind = plan_for(grid.quantity.name)
    if kind is None:
        return None
    values = _with_lam(grid, values)
    plan = kind(**{name: _distinct(along) for name, along in values.items()})
    return plan if plan.pays else None


def _with_lam(grid: Grid, values: dict[str, list[Any]]) -> dict[str, list[Any]]:
    lams = {s: lam for lam, s in grid.quantity.s_for.items()}
    return {lams.get(n, n): [*map(to_lam, xs)] if n in lams else xs for n, xs in values.items()}


def _distinct(values: list[Any]) -> list[Any]:
    return sorted(set(values)) if type(values[0]) is int else values


def entries(
    grid: Grid, values: dict[str, list[Any]], rounding: Rounding, tick: Tick
) -> list[list[Any]]:
    """The rounded real parts in the order of the rows, and the imaginary ones unless `grid.real`.

    `values` holds the grid's axes as lists.
    """
    width = 1 if grid.real else 2

    def single(arguments: dict[str, Any]) -> tuple[Any, ...]:
        value = grid.quantity.at(grid.quantity.complete(arguments))
        tick(1)
        return value.rounded(lambda part: rounding.each([part])[0], rounding.bits)[:width]

    values = _with_lam(grid, values)
    plan = make_plan(grid, values)
    if plan is None:
        rows = (dict(zip(values, row, strict=True)) for row in product(*values.values()))
        return [list(column) for column in zip(*map(single, rows), strict=True)]

    if rounding.negated:
        plan.allow_negation()
    inner = [_distinct(values[name]) for name in plan.inner]
    points = list(product(*(values[name] for name in plan.outer)))
    if grid.quantity.requires:  # no plan has a condition on its inner arguments
        corner = {name: along[0] for name, along in values.items()}
        for point in points:
            grid.quantity.complete(corner | dict(zip(plan.outer, point, strict=True)))
    lines, unfinished = _lines(plan, points, rounding, width, tick)
    if unfinished:
        combinations: dict[int, tuple[Any, ...]] = {}
        for place, combination in zip(plan.places(0) or count(), product(*inner), strict=False):
            combinations.setdefault(place, combination)  # and not its mirror image, which is later
    for i in unfinished:
        line = lines[i]
        for place in sorted({j // width for j, part in enumerate(line) if part is None}):
            row = zip(plan.inner + plan.outer, combinations[place] + points[i], strict=True)
            line[place * width : (place + 1) * width] = single(dict(row))

    order = _order(plan, values)
    parts = (_unfolded(plan, lines, part, width, rounding) for part in range(width))
    return [list(map(part.__getitem__, order)) if order else part for part in parts]


def _unfolded(
    plan: Plan, lines: list[list[Any]], part: int, width: int, rounding: Rounding
) -> list[Any]:
    """One part of every entry, with those that the lines leave out."""
    if (places := plan.places(part)) is None:
        return list(chain.from_iterable(lines))[part::width]
    found: list[Any] = []
    negated = rounding.negated if min(places) < 0 else None
    for line in lines:
        entries = line[part::width]
        if negated:
            entries += negated(entries[::-1])
        found += map(entries.__getitem__, places)
    return found


def _order(plan: Plan, values: dict[str, list[Any]]) -> list[int] | None:
    """Where each row lies in the plan's order of arguments and of indices, if that is another."""
    varied = [name for name in plan.outer + plan.inner if len(values[name]) > 1]
    if varied == [name for name in values if name in varied] and all(
        along == _distinct(along) for along in values.values()
    ):
        return None
    steps: dict[str, Sequence[int]] = {}
    step = 1
    for name in reversed(plan.outer + plan.inner):
        distinct = _distinct(values[name])
        if distinct is values[name]:
            steps[name] = range(0, step * len(distinct), step)
        else:
            rank = {n: step * i for i, n in enumerate(distinct)}
            steps[name] = [rank[n] for n in values[name]]
        step *= len(distinct)
    return offsets(steps[name] for name in values)


def _lines(
    plan: Plan, points: list[tuple[Any, ...]], rounding: Rounding, width: int, tick: Tick
) -> tuple[list[list[Any]], list[int]]:
    """The rounded line for each point, and which lines still have an undecided entry."""
    lines: list[list[Any]] = [[]] * len(points)
    undecided: dict[int, int] = {}
    pending = list(range(len(points)))
    for bits in islice(precisions(rounding.bits + int(plan.loss) + 16), ATTEMPTS):
        again = []
        with working_precision(bits):
            for i, balls in zip(pending, plan.lines(points[i] for i in pending), strict=True):
                lines[i] = line = rounding.each(balls if width == 1 else _parts(balls))
                before, left = undecided.pop(i, None), line.count(None)
                if left:
                    undecided[i] = left
                    # Exact zeros and ties stay undecided at any precision.
                    if left * FEW > len(line) and (left != before or 2 * left > len(line)):
                        again.append(i)
                tick(len(line) // width * (before is None))
        if not (pending := again):
            break
    return lines, sorted(undecided)


def _parts(balls: Iterable[Ball]) -> Iterator[Ball]:
    return chain.from_iterable(map(attrgetter("real", "imag"), balls))
