"""The pieces of a notebook's HTML."""

from html.parser import HTMLParser

import pytest

import exact
from exact import display

HOSTILE = '<script>alert("$x$")</script> &amp; \\(y\\)'


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    "make",
    [
        *[display.text, display.number, display.math, display.strong],
        lambda x: display.block(display.paragraph(x)),
        lambda x: display.table([x], [[x]]),
    ],
)
def test_a_users_text_stays_text(make):
    page = Page(make(HOSTILE))
    assert HOSTILE in page.text and "script" not in page.tags


@pytest.mark.parametrize("lam", ["0.3", "0.1,0.3"])
def test_a_cancellation_shows_its_figures_and_its_plot(lam):
    report = exact.cancellation("thermal:1", lam=lam, digits=5)
    page = Page(report._repr_html_())
    assert {"img", "table"} <= set(page.tags) and "digits lost" in page.text


def test_a_decimal_gets_its_powers_of_ten():
    assert display.number("-2.9e-2+1.6e+0j") == "−2.9×10<sup>−2</sup>+1.6&thinsp;i"
