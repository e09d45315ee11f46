"""The report as one HTML page that needs nothing else. Every text from a claim is escaped."""

from __future__ import annotations

import re
from html import escape
from importlib.resources import files
from itertools import groupby
from typing import Any

import sympy

from exact.claims.claim import Cited, Definition
from exact.claims.notation import definitions
from exact.claims.reports.mathml import mathml, sign, symbol_text, tag
from exact.claims.results import STATUSES, Entry, Report, Result, effect
from exact.claims.sources import contents
from exact.version import __version__

PAPER = (
    "Kiukas, Pellonpää and Schultz, State reconstruction formulas for the s-distributions and "
    "quadratures, arXiv:0909.3416"
)


def _text(words: str) -> str:
    """Escaped, and with the symbols' names as in the formulas."""
    names = r"(?<![\w|])(lam2|lam|theta|alpha|beta|epsilon|delta|eta|mu|rho)(?![\w|])|\|lam\|"
    return escape(re.sub(names, lambda name: symbol_text(name[0]), words))


def _typeset(*parts: Any) -> str:
    """Expressions and signs. Each side is a `math` element, so that a long line can break."""
    pieces, before = [], ""
    for part in parts:
        if isinstance(part, str):
            before = tag("mtext", "&#160;diverges") if part == "diverges" else sign(part)
            continue
        try:
            pieces.append(tag('math displaystyle="true"', before, mathml(part)))
        except Exception:  # an expression that has no typeset form is still shown
            pieces.append(tag("math", before) + tag("code", escape(str(part))))
        before = ""
    return tag('div class="formula"', *pieces, tag("math", before) * bool(before))


def _sides(claim: Any) -> list[Any]:
    if isinstance(claim, Cited):
        return [] if claim.formula is None else [claim.formula]
    if isinstance(claim, Definition):
        return [claim.left, "≔", claim.right]
    if claim.relation == "diverges":
        return [claim.left, "diverges"]
    return [claim.left, claim.relation, claim.right]


def _details(**rows: str) -> str:
    return tag("dl", *(f"<dt>{name}</dt><dd>{value}</dd>" for name, value in rows.items() if value))


def _badge(status: str) -> str:
    return tag(f'span class="badge {status}"', status)


def _counterexample(result: Result) -> str:
    if not (found := result.counterexample):
        return ""
    point = ", ".join(f"{name} = {value}" for name, value in found.point.items())
    left, right = (tag("code", escape(x)) for x in found.values)
    return f"{_text(point) + '<br>' if point else ''}left {left}, right {right}"


def _article(entry: Entry, result: Result, anchor: str) -> str:
    claim: Any = entry.claim
    sides = _sides(claim)
    link = tag(f'a href="#{escape(anchor)}"', escape(claim.id))
    equation = tag('span class="equation"', f"eq. ({entry.equation})") * bool(entry.equation)
    beyond = tag('span class="equation"', "beyond the paper") * claim.beyond
    parts = [
        tag("h3", _badge(result.status), link, equation, beyond, tag("span", escape(claim.title))),
        _typeset(*sides) * bool(sides),
        _details(
            counterexample=_counterexample(result),
            reason=escape(result.reason),
            scope=_text(result.scope),
            method=_text(result.method),
            assumes=escape(result.assumes),
            note=escape(claim.note),
            slip=escape(claim.slip),
        ),
    ]
    if fix := result.correction:
        corrected = _sides(claim.corrected())
        told = tag("p", _badge(fix.status), escape(f"{claim.erratum.explanation} {effect(claim)}"))
        rows = _details(
            scope=_text(fix.scope), method=_text(fix.method), assumes=escape(fix.assumes)
        )
        parts.append(
            tag('div class="correction"', tag("h4", "Correction"), told, _typeset(*corrected), rows)
        )
        sides += corrected
    used = [
        f for f in definitions(*(x for x in sides if isinstance(x, sympy.Basic))) if not f.inline
    ]
    if lines := [_typeset(f(*f.parameters), "≔", f.body) for f in used if f.body not in sides]:
        parts.append(tag("details" + " open" * bool(fix), tag("summary", "Its symbols"), *lines))
    return tag(f'article id="{escape(anchor)}" data-status="{result.status}"', *parts)


def _anchors(report: Report) -> list[str]:
    """Each claim's id, made fit for a link and unique."""
    taken: dict[str, None] = {}
    for entry in report.entries:
        stem = name = re.sub(r"[^\w./-]+", "-", entry.claim.id)
        while name in taken:
            name = f"{stem}.{len(taken)}" if name == stem else name + "-"
        taken[name] = None
    return list(taken)


def _errata(rows: list[tuple[Entry, Result, str]]) -> str:
    items = []
    for entry, result, anchor in rows:
        claim: Any = entry.claim
        link = tag(f'a href="#{escape(anchor)}"', escape(entry.name))
        told = tag("b" if claim.erratum.changes_result else "span", effect(claim))
        cells = link, f"{escape(claim.erratum.explanation)} {told}", _counterexample(result)
        items.append(tag("tr", *(tag("td", cell) for cell in cells)))
    head = tag("tr", *(tag("th", x) for x in ("Where", "What is wrong", "Smallest counterexample")))
    table = tag('div class="wide"', tag("table", head, *items))
    return tag('section id="section:errata" data-status="refuted"', "<h2>Errata</h2>", table)


def page(report: Report) -> str:
    rows = list(zip(report.entries, report.results, _anchors(report), strict=True))
    sections = contents().SECTIONS
    of_paper = any(entry.section in sections for entry in report.entries)
    title = "The paper, formula by formula" if of_paper else "Checked claims"
    filters = [
        f'<label><input type="radio" name="status" value="{status}" autocomplete="off">'
        f"{_badge(status)} <b>{count}</b> {tag('span', STATUSES[status])}</label>"
        for status, count in report.totals.items()
        if count
    ]
    everything = (
        '<label><input type="radio" name="status" value="all" autocomplete="off" checked>'
        f"{_badge('all')} <b>{len(report)}</b></label>"
    )
    body, links, anchors = [], [], {anchor for *_, anchor in rows}
    if refuted := [row for row in rows if row[1].correction]:
        body.append(_errata(refuted))
        links.append('<a href="#section:errata">Errata</a>')
    for i, (name, group) in enumerate(groupby(rows, lambda row: row[0].section)):
        heading = sections[name].title if name in sections else name or "Claims"
        heading = escape(f"{name} {heading}" if name in sections and name[0].isdigit() else heading)
        articles = []
        for entry, result, anchor in group:
            if entry.display and entry.display not in anchors:  # a display can be linked as a whole
                anchors.add(entry.display)
                articles.append(tag(f'span id="{entry.display}"'))
            articles.append(_article(entry, result, anchor))
        body.append(tag(f'section id="section:{i}"', tag("h2", heading), *articles))
        links.append(tag(f'a href="#section:{i}"', heading))
    style, script = (
        files(__package__).joinpath(x).read_text("utf-8") for x in ("page.css", "page.js")
    )
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>exact: {title}</title>\n<style>\n{style}</style>\n</head>\n<body>",
            tag("h1", title),
            tag("p", f"{PAPER}. " * of_paper, f"Checked by exact {__version__}."),
            tag(f'p class="{"good" if report.passed else "bad"}"', escape(report.summary)),
            tag("fieldset", tag("legend", "Show"), everything, *filters),
            tag("nav", *links) * (len(links) > 1),
            *body,
            f"<script>\n{script}</script>\n</body>\n</html>\n",
        ]
    )
