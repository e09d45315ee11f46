"""Imports point down the layers of docs/architecture.md."""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "exact"
LAYERS = [
    *[
        "version",
        "errors",
        "limits",
        "loading",
        "output",
        "display",
        "numbers",
        "pool",
        "files",
        "states",
        "quantities",
    ],
    *["claims", "tables", "convergence", "reconstruction"],
    *["measured", "homodyne", "phase_space", "from_data", "oracle", "testing", "cli"],
]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_nothing_above_it(layer):
    above = {f"exact.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :]}
    paths = list((PACKAGE / layer).rglob("*.py")) or [PACKAGE / f"{layer}.py"]
    used = {".".join(name.split(".")[:2]) for path in paths for name in imported(path)}
    assert used & above == set()


def import_graph():
    """For each module, the modules that it names in an import, wherever that stands."""
    paths = {}
    for folder, package in ((PACKAGE, "exact"), (PACKAGE.parent / "proofs", "exact.proofs")):
        for path in folder.rglob("*.py"):
            parts = [package, *path.relative_to(folder).with_suffix("").parts]
            paths[".".join(parts).removesuffix(".__init__")] = path

    def module(name):
        return name if name in paths or not name else module(name.rpartition(".")[0])

    return {
        name: {module(target) for target in imported(path)} - {name, ""}
        for name, path in paths.items()
    }


def test_no_files_import_in_a_circle():
    graph = import_graph()
    assert "exact.pool" in graph["exact.claims.running"]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        pytest.fail(" imports ".join(reversed(error.args[1])))
