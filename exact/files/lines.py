"""From text to lines, and from a line to its cells."""

from __future__ import annotations

import re
from collections.abc import Iterator

Block = tuple[int, str]  # whole lines, and the number of the first
Line = tuple[int, str]

SEPARATORS = ";\t,| "  # in order of preference; the space stands for any run of white space
# A spreadsheet's #N/A or #DIV/0! at the start of a row is a bad cell, and no comment. Nor is a
# name in quotes with numbers after it, as in "#1.txt",0,0.5.
_NAMED_ROW = r'"(?:[^"]|"")*"(?:[,;\t]"?[-+]?\.?\d[^,;\t]*){2}'
COMMENT = re.compile(
    rf"(?!{_NAMED_ROW})" r'\s*"?(?:#(?!N/A|[A-Z/0]+[!?]|#{3,}"?[,;\t]"?-?\d)+|%+|//+|!|```\w*) ?'
)
_REMARK = re.compile(r'\s(?:#|%|//|!)(?:\s+[^"\s][^"]*|(?!N/A)[A-Za-z][^"!?]*)$')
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
_INTRICATE = re.compile(r'["(\[#%!/*I]|[-+−] ')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"(?:[^"]|"")*$')
_LIKE_A_ROW = re.compile(r"\s*-?[\d.]+[,;\t]")


def numbered(texts: Iterator[str]) -> Iterator[Block]:
    first = 1
    for text in texts:
        if text.count('"') % 2:  # a quoted cell may go on in the next block
            text += next(texts, "")
        yield first, text
        first += text.count("\n")


def lines_of(block: Block) -> Iterator[Line]:
    """The lines that are not blank. A line break inside quotes does not end a line."""
    first, text = block
    lines = text.replace("\ufeff", "").rstrip("\x1a").split("\n")
    end = 0
    for index, line in enumerate(lines):
        if index < end or not line.strip():
            continue
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not COMMENT.match(line):
            rest = range(index + 1, min(index + 20, len(lines)))
            closing = next((i for i in rest if lines[i].count('"') % 2), index)
            # Two stray quotes must not swallow the rows between them.
            if not any(map(_LIKE_A_ROW.match, lines[index + 1 : closing + 1])):
                end = closing + 1
                line = " ".join(lines[index:end])
        yield first + index, line


def split(text: str, separator: str) -> list[str]:
    """The cells of a line, trimmed and unquoted, without a remark at its end."""
    if _INTRICATE.search(text):
        text = _REMARK.sub("", text)
        if separator == " ":
            return list(map(_unquoted, _WORD.findall(text)))
        if '"' in text or "(" in text:
            cells = []
            for match in _CELL[separator].finditer(text):
                cells.append(_unquoted(match[1].strip()))
                if not match[2]:
                    return cells
    return text.split() if separator == " " else list(map(str.strip, text.split(separator)))


def _unquoted(cell: str) -> str:
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"').strip()
    return cell
