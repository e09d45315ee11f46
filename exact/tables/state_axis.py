"""The states of a table, and the text that gives them again."""

from __future__ import annotations

import copy
import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from exact import files, states
from exact.errors import InputError, quoted
from exact.numbers import Exact, number
from exact.numbers.ranges import parse_range
from exact.states import Finite, Ket, Matrix, State
from exact.states.parsing import NAMED
from exact.tables.inputs import nearest
from exact.tables.text import inert, label

MOST_STATES = 10_000  # unlike numbers, states are all held at once

_CELL = re.compile(r'(?P<quoted>"(?:[^"\\]|\\.)*")(?=\s*(?:[],]|$))|[^][,\s](?:[^][,]*[^][,\s])?')


class StateAxis(Sequence[State]):
    """One state or several. In text, an array stands in brackets: [0.6,0.8j]."""

    kind = "state"
    real = False

    def __init__(self, source: Any, inputs: str) -> None:
        self.given = [states.state(item) for item in _items(source)]
        self.samples = [_rounded(state, inputs) for state in self.given]
        self.labels = [
            label(rounded.name) if _has_name(state) else f"array{i}"
            for i, (state, rounded) in enumerate(zip(self.given, self.samples, strict=True), 1)
        ]
        self.longest_label = max(map(len, self.labels))

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, index: Any) -> Any:
        return self.samples[index]

    def landmarks(self) -> Iterator[State]:
        return iter(self.samples)

    def part(self, start: int, stop: int) -> StateAxis:
        axis = copy.copy(self)
        axis.given, axis.samples, axis.labels = [], self[start:stop], self.labels[start:stop]
        return axis

    def __str__(self) -> str:
        return ",".join(
            _word(state.name) if _has_name(state) else _array(state) for state in self.given
        )

    def fingerprints(self) -> list[str]:
        """The SHA-256 of the elements of each state from a file, since a file can change."""
        from hashlib import sha256

        read = (state for state in self.given if _has_name(state) and not _is_named(state.name))
        return [sha256(_array(state).encode()).hexdigest() for state in read]


def _is_named(text: str) -> bool:
    kind, colon, _ = text.partition(":")
    return bool(colon) and kind.strip().lower() in NAMED


def _has_name(state: State) -> bool:
    """Whether the state's name gives it again."""
    return not isinstance(state, Finite) or _is_named(state.name) or files.exists(state.name)


def _word(name: str) -> str:
    """A name as it stands in a list, on one line, and in double quotes if it must."""
    name = inert(name)
    if name.isprintable() and name == name.strip() and not re.search(r'[][,";]', name):
        return name
    # A spreadsheet would cut the command at a comma, and run what follows if it starts with =.
    text = json.dumps(name, ensure_ascii=not name.isprintable())
    return re.sub(r"[,;](?=[-=+@\\])", lambda mark: f"\\u{ord(mark[0]):04x}", text)


def _items(source: Any) -> list[Any]:
    if isinstance(source, str) and not files.exists(source):
        cells = _CELL.sub(lambda cell: cell["quoted"] or json.dumps(cell[0]), source)
        try:
            items = json.loads(f"[{cells}]")
        except (ValueError, RecursionError):
            raise InputError(f"{quoted(source)} is not a state or a list of states") from None
    elif isinstance(source, (list, tuple)) and any(map(_is_whole_state, source)):
        items = source
    else:
        items = [source]
    found: list[Any] = []
    for item in items:
        if isinstance(item, str) and _is_named(item) and ".." in item:
            kind, _, text = item.partition(":")
            found += [f"{kind}:{x}" for x in parse_range(text)[: MOST_STATES + 1]]
        else:
            found.append(item)
        if len(found) > MOST_STATES:
            raise InputError(f"a table takes at most {MOST_STATES:,} states")
    if not found:
        raise InputError("state: the list of states is empty")
    return found


def _is_whole_state(item: Any) -> bool:
    """Whether an item of a list is a state, and not an amplitude or a row."""
    if isinstance(item, str):
        with suppress(InputError):
            number(item)
            return False
        return files.exists(item) or bool(re.search(r"[:@]|^[a-z]+$|\.[a-zA-Z]", item))
    is_matrix = len(getattr(item, "shape", ())) == 2  # a Qobj is one, even if it is a ket
    return isinstance(item, (State, os.PathLike)) or is_matrix


def _array(state: Any) -> str:
    def bracket(items: Any) -> str:
        return f"[{','.join(map(str, items))}]"

    if isinstance(state, Ket):
        return bracket(state.amplitudes.get(n, 0) for n in range(state.size))
    indices = range(max(state.size, 2))  # one element alone would read back as a ket
    return bracket(bracket(state.elements.get((m, n), 0) for n in indices) for m in indices)


def _rounded(state: State, inputs: str) -> State:
    def each(elements: dict[Any, Exact]) -> dict[Any, Exact]:
        return {key: y for key, x in elements.items() if (y := nearest(x, inputs))}

    if inputs == "exact":
        return state
    if isinstance(state, Ket):
        return Ket(each(state.amplitudes), state.name)
    if isinstance(state, Matrix):
        return Matrix(each(state.elements), state.name)
    kind, _, parameter = state.name.partition(":")
    return states.state(f"{kind}:{nearest(number(parameter), inputs)}")
