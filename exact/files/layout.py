"""How a file of delimited text is laid out, worked out from its first lines."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from exact.errors import InputError, quoted
from exact.files.cells import is_number

Line = tuple[int, str]

SEPARATORS = ";\t,| "  # in order of preference; the space stands for any run of white space
# A spreadsheet's #N/A or #DIV/0! at the start of a row is a bad cell, and no comment.
COMMENT = re.compile(r'\s*"?(?:#(?!N/A|[A-Z/0]+[!?]|#{3,}"?[,;\t]"?-?\d)+|%+|//+|!|```\w*) ?')
_REMARK = re.compile(r'\s(?:#|%|//|!)(?:\s[^"]*|(?!N/A)[A-Za-z][^"!?]*)?$')
_QUOTED = r'"(?:[^"]|"")*"'
_CELL = {
    mark: re.compile(
        rf" *({_QUOTED}(?= *(?:[{mark}]|$))|\([^(){mark}]*,[^(){mark}]*\)(?= *(?:[{mark}]|$))"
        rf"|[^{mark}]*) *([{mark}]?)"
    )
    for mark in SEPARATORS[:-1]
}
# Between spaces, one cell may be '1 + 2im', '2. I', '( 1, 2)' or 'phase (rad)'.
_PIECE = r"(?:\([^()]*\)|\S)+"
_WORD = re.compile(
    rf"{_QUOTED}(?!\S)|{_PIECE}(?: [-+−*/] +{_PIECE}|(?<=[\d.]) I(?!\S)| [(\[][^\W\d][^)\]]*[)\]])*"
)
_UNIT = re.compile(r"\s*(?:[(\[][^()\[\]]*[)\]]|/ ?\w+)$")
_UNIT_ALONE = re.compile(r"[(\[].*[)\]]|rad(ians?)?|deg(rees?)?|°|[mµ]?V|a\.? ?u\.?|arb.*|-|")


def split(text: str, separator: str) -> list[str]:
    """The cells of a line, trimmed and unquoted, without a remark at its end."""
    text = _REMARK.sub("", text)
    if separator == " ":
        cells = _WORD.findall(text)
    elif '"' not in text and "(" not in text:
        return [cell.strip() for cell in text.split(separator)]
    else:
        cells = []
        for match in _CELL[separator].finditer(text):
            cells.append(match[1].strip())
            if not match[2]:
                break
    return [
        cell[1:-1].replace('""', '"').strip() if re.fullmatch(_QUOTED, cell) else cell
        for cell in cells
    ]


def _key(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).casefold().strip(" '\"")
    return re.sub(r"[\s_-]+", "_", name)


def _matches(header: Sequence[str], names: Collection[str]) -> list[int]:
    """The columns with one of these names; failing that, with one of them and a unit."""
    keys = {_key(name) for name in names}
    return [i for i, cell in enumerate(header) if _key(cell) in keys] or [
        i for i, cell in enumerate(header) if _key(_UNIT.sub("", cell)) in keys
    ]


def find_column(header: Sequence[str], *names: str) -> int | None:
    """The column that has one of these names, in any case and with or without a unit."""
    found = _matches(header, names)
    if len(found) > 1:
        first, second = (f"{i + 1} ({quoted(header[i])})" for i in found[:2])
        raise InputError(f"columns {first} and {second} could both be {quoted(names[0])}")
    return found[0] if found else None


@dataclass
class Layout:
    separator: str
    width: int
    header: list[str] | None
    start: int  # the line where the data begin
    preamble: list[str]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _numbers(cells: Sequence[str]) -> int:
    return sum(map(is_number, cells))


def _try_separator(lines: Sequence[Line], separator: str) -> tuple[int, int]:
    """A score for this separator, and the number of cells that it gives to most rows."""
    weights: Counter[int] = Counter()
    scores: Counter[int] = Counter()
    for _, text in lines:
        cells = split(text, separator)
        if numbers := _numbers(cells):
            # A cell with a separator left inside it was probably cut in the wrong place.
            uncut = sum(
                bool(re.search(r"\d[\s;,|]|[\s;,|]-?\d", c)) for c in cells if not is_number(c)
            )
            weights[len(cells)] += 100 * numbers**2 // len(_trimmed(cells)) ** 2
            scores[len(cells)] += 2 * numbers - uncut
    width = max(reversed(weights), key=weights.__getitem__, default=0)
    return (scores[width] if width > 1 or separator == " " else 0), width


def _known(cells: Sequence[str], names: Collection[str]) -> int:
    return sum(bool(_matches([cell], names)) for cell in cells)


def _named(text: str, separator: str, width: int, names: Collection[str]) -> list[str] | None:
    """The line as a header that has names we know, even if it is separated unlike the data."""
    options = [split(text, mark) for mark in separator + SEPARATORS]
    for cells in map(_trimmed, [*options, re.split(r"\s{2,}", text.strip())]):
        if len(cells) == width and _known(cells, names) >= min(2, width) and not _numbers(cells):
            return cells
    return None


def _is_pandas_header(cells: Sequence[str]) -> bool:
    """A data frame without column names is saved under the header ',0,1,2'."""
    return len(cells) > 1 and list(cells) == ["", *map(str, range(len(cells) - 1))]


def detect(lines: Sequence[Line], names: Collection[str]) -> Layout | None:
    """The layout of a file that starts with these lines, or None if they hold no numbers."""
    content = [line for line in lines if not COMMENT.match(line[1])]
    trials = {mark: _try_separator(content, mark) for mark in SEPARATORS}
    separator = max(trials, key=lambda mark: (trials[mark][1] > 0, trials[mark][0]))
    if content and (hint := re.fullmatch(r'"?sep=([;\t,|])"?\s*', content[0][1])):
        separator = hint[1]
    layout = _find_header(lines, separator, trials[separator][1], names)
    if layout and separator == "," and layout.width == 2 and layout.header is None:
        # Under a single name, '0,5' is one number.
        single = _find_header(lines, ";", 1, names) if trials[";"][1] == 1 else None
        digits = all(re.fullmatch(r"\D?\d+(,\d\S*)?", t) for n, t in content if n >= layout.start)
        if digits and single and single.header and _known(single.header, names):
            return single
    return layout


def _find_header(
    lines: Sequence[Line], separator: str, length: int, names: Collection[str]
) -> Layout | None:
    rows = {number: split(text, separator) for number, text in lines if not COMMENT.match(text)}
    full = {
        number: cells
        for number, cells in rows.items()
        if len(cells) == length and _numbers(cells) and not _is_pandas_header(cells)
    }
    if not full:
        return None
    width = max(len(_trimmed(cells)) for cells in full.values())
    counts = sorted(_numbers(cells) for cells in full.values())
    start = next(n for n, cells in full.items() if _numbers(cells) >= counts[len(counts) // 2])
    above = {n: _trimmed(cells) for n, cells in rows.items() if n < start and any(cells)}

    # The header is the line above the data with most known names, and then the nearest.
    candidates: list[tuple[int, int, list[str]]] = []
    for number, text in lines:
        if number in above:
            cells = above[number]
            known = _known(cells, names)
            fits = len(cells) == width or width < len(cells) <= length
            if len(cells) == width - 1 and next(iter(full.values()))[0] == "1" and known > 1:
                cells, fits = ["", *cells], True  # R leaves out the name of its row numbers
            if _is_pandas_header(cells) or (fits and not _numbers(cells)):
                units = all(map(_UNIT_ALONE.fullmatch, cells))
                candidates.append((known - units, number, cells))
            elif other := _named(text, separator, width, names):
                candidates.append((_known(other, names), number, other))
            elif known == len(cells) > 1:
                candidates.append(
                    (known, number, cells)
                )  # the rows will be refused for their width
    if not any(known > 0 for known, _, _ in candidates):
        comments = [line for line in lines if line[0] < start and line[0] not in rows]
        for number, text in comments:
            words = re.sub(r"(?i)^columns?\s*[:=]\s*", "", COMMENT.sub("", text, count=1))
            if other := _named(words, separator, width, names):
                candidates.append((_known(other, names), number, other))
    _, heading, header = max(candidates, default=(0, 0, None))

    # What is left above the first good row is a title, unless it could be a bad row.
    for number, cells in above.items():
        numbers = _numbers(cells)
        if heading in above:
            suspect = number > heading and not all(map(_UNIT_ALONE.fullmatch, cells))
        else:
            suspect = numbers > 0 and (len(cells) == width or 2 * numbers > len(cells))
        if suspect and not re.fullmatch(r"[-=_ :|]+", "".join(cells)):
            start = number
            break
    preamble = [
        (text if number in rows else COMMENT.sub("", text, count=1)).rstrip(" \t,;")
        for number, text in lines
        if number < start and number != heading
    ]
    return Layout(separator, len(header) if header else width, header, start, preamble)
