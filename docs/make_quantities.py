"""Rewrite the table in quantities.md from the declarations."""

from pathlib import Path

from exact import QUANTITIES

PAGE = Path(__file__).with_name("quantities.md")
START, END = "<!-- made by `make docs` -->\n", "<!-- end -->\n"


def current():
    rows = [("Quantity", "Definition", "Domain"), ("---",) * 3]
    rows += [(f"`{q.signature}`", q.definition, q.domain) for q in QUANTITIES.values()]
    escapes = str.maketrans({"|": r"\|", "*": r"\*", "_": r"\_"})
    table = "".join(
        f"| {name} | {definition.translate(escapes)} | {domain.translate(escapes)} |\n"
        for name, definition, domain in rows
    )
    before, _, rest = PAGE.read_text("utf-8").partition(START)
    return before + START + table + END + rest.partition(END)[2]


if __name__ == "__main__":
    PAGE.write_text(current(), "utf-8")
