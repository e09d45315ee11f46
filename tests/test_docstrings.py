"""The examples in docstrings run, each in an empty folder with `exact` imported."""

import doctest
import importlib
from pathlib import Path

import pytest

import exact

PACKAGE = Path(exact.__file__).parent
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
MODULES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


def run(test):
    assert not doctest.DocTestRunner(optionflags=FLAGS).run(test).failed


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", MODULES)
def test_examples_in_a_module(name):
    for test in doctest.DocTestFinder().find(
        importlib.import_module(name), extraglobs={"exact": exact}
    ):
        run(test)


def test_every_public_name_has_an_example():
    public = {name: getattr(exact, name) for name in exact.__all__}
    assert [name for name, x in public.items() if callable(x) and ">>>" not in x.__doc__] == []


@pytest.mark.parametrize("name", exact.QUANTITIES)
def test_example_of_a_quantity(name):
    text = exact.QUANTITIES[name].formula.__doc__
    run(doctest.DocTestParser().get_doctest(text, {"exact": exact}, name, name, 0))
