"""Editors and type checkers know every public name, and start-up pays nothing for it."""

import inspect
import runpy
import subprocess
import sys
from pathlib import Path

import jedi
import pytest

import exact

ROOT = Path(__file__).parent.parent


def test_the_stub_is_current():
    maker = runpy.run_path(str(ROOT / "docs" / "make_stub.py"))
    assert maker["STUB"].read_text("utf-8") == maker["current"](), "run make docs"


def test_a_quantity_has_its_signature():
    assert str(inspect.signature(exact.c)) == "(l, n, k)"
    assert str(inspect.signature(exact.overlap)) == "(n, l, k, lam, mu=None, *, s=None)"


@pytest.mark.parametrize("name", [n for n in exact.__all__ if callable(getattr(exact, n))])
def test_a_public_name_has_named_arguments(name):
    public = getattr(exact, name)
    if not (isinstance(public, type) and issubclass(public, Exception)):
        first = next(iter(inspect.signature(public).parameters.values()))
        assert first.kind is not first.VAR_KEYWORD and first.name != "args"


def test_an_editor_completes_names_and_arguments(tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))

    def completions(text):
        script = jedi.Script(
            f"import exact\n{text}",
            project=jedi.Project(ROOT),
            environment=jedi.InterpreterEnvironment(),
        )
        return {completion.name for completion in script.complete()}

    assert completions("exact.") >= set(exact.__all__)
    assert "lam=" in completions("exact.kernel(2, 5, la")


def test_arithmetic_and_signatures_load_neither_sympy_nor_numpy():
    program = (
        "import exact, inspect, sys; inspect.signature(exact.kernel); v = exact.dawson(1);"
        "f'{abs(v - 0.5) ** 2:.3e}', v < 1, hash(v); print({'sympy', 'numpy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
