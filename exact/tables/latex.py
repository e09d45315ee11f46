"""A table for \\input in a LaTeX document."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from exact.tables.formats import Format, Meta
from exact.tables.grid import Grid

PAGE = 36  # rows that surely fit on a page; more need the package longtable

_HEADINGS = {
    "lam": r"$\lambda$",
    "lam2": r"$\lambda'$",
    **{name: f"$\\{name}$" for name in ("alpha", "mu", "theta")},
    "real": "real part",
    "imag": "imaginary part",
}
_WORDS = {
    "pi": r"\pi ",
    "j": r"\mathrm{i}",
    "*": r"\,",
    "hypgeom_0f1": "{}_0F_1",
    "hypgeom_1f1": "{}_1F_1",
    **{name: f"\\{name}" for name in ("exp", "cosh", "tanh")},
}
_TOKEN = re.compile(r"hypgeom_\df1|[a-z]{2,}|\^-?\d+|e[-+]?\d+|[\d.]+|.")


def typeset(text: str) -> str:
    """A decimal or a closed form, from the text that the other formats hold."""
    tokens = iter(_TOKEN.findall(text))

    def arguments() -> list[str]:
        """What stands between the commas, up to the closing bracket."""
        parts = [""]
        for token in tokens:
            if token == ")":
                break
            if token == ",":
                parts.append("")
            elif token == "sqrt" and next(tokens):
                parts[-1] += f"\\sqrt{{{arguments()[0]}}}"
            elif token == "(":
                first, *parameters = arguments()  # a hypergeometric function's variable is first
                parts[-1] += f"({';'.join([*parameters, first])})"
            elif token[0] == "^":
                parts[-1] += f"^{{{token[1:]}}}"
            elif token[0] == "e" and token[-1].isdigit():
                parts[-1] += f"\\times10^{{{token[1:].lstrip('+')}}}"
            else:
                parts[-1] += _WORDS.get(token, token)
        return parts

    return f"${arguments()[0]}$"


class Latex(Format):
    name = "latex"
    comment, between, end = "% ", " & ", " \\\\\n"

    def text(self, label: str) -> str:
        escaped = re.sub(r"[\\{}$&#^_%~<>|]", lambda found: f"\\symbol{{{ord(found[0])}}}", label)
        return f"\\texttt{{{escaped}}}"

    def argument(self, x: Any, real: bool) -> str:
        return typeset(str(x))

    def cells(self, name: str, results: list[Any]) -> Iterable[str]:
        return map(typeset, results)

    def head(self, grid: Grid, meta: Meta) -> str:
        names = self.columns(grid)
        titles = (_HEADINGS.get(name, f"${name}$" if len(name) == 1 else name) for name in names)
        top = f"{{{'r' * len(names)}}}\n\\hline\n{' & '.join(titles)} \\\\\n\\hline\n"
        if len(grid) <= PAGE:
            return f"{self.comments(meta)}\\begin{{tabular}}{top}"
        needs = "% The preamble needs \\usepackage{longtable}.\n"
        return f"{self.comments(meta)}{needs}\\begin{{longtable}}{top}\\endhead\n"

    def foot(self, grid: Grid) -> str:
        return f"\\hline\n\\end{{{'tabular' if len(grid) <= PAGE else 'longtable'}}}\n"
