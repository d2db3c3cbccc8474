"""Imports point one way, and what `check` needs is the standard library and python-flint."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import harvestproofs

PACKAGE = Path(harvestproofs.__file__).parent
# Each may import only those before it. The top level comes last.
LAYERS = ["kernel", "models", "records", "library", "language", "numerics", "prover", "symbolic", "report"]
PROVER = [
    "core",
    "arithmetic",
    "reasoning",
    "existence",
    "functions",
    "citing",
    "dynamics",
    "the table and the search",
    "queries",
]
SOURCES = sorted(PACKAGE.rglob("*.py"))


def imports(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def name_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


def graph():
    """Each module with those that it imports, at any time: within a function or for types too."""
    modules = {name_of(path): path for path in SOURCES}
    edges = {}
    for name, path in modules.items():
        own = [target.removeprefix("harvestproofs.") for target in imports(path) if target.startswith("harvestproofs.")]
        edges[name] = {t if t in modules else t.rpartition(".")[0] or "__init__" for t in own} - {name}
    return edges


def test_no_ring_of_imports_outside_the_kernel():
    outside = {name: targets for name, targets in graph().items() if not name.startswith("kernel")}
    assert len(list(TopologicalSorter(outside).static_order())) > 100  # a ring raises CycleError, which names it


def test_no_ring_of_folders():
    folders = defaultdict(set)
    for name, targets in graph().items():
        for target in targets:
            ours, theirs = name.split("."), target.split(".")
            parting = next((i for i, (a, b) in enumerate(zip(ours, theirs, strict=False)) if a != b), None)
            if parting is not None and ours[0] != "kernel":
                folders[".".join(ours[: parting + 1])].add(".".join(theirs[: parting + 1]))
    assert "prover.core" in list(TopologicalSorter(folders).static_order())


@pytest.mark.parametrize(("prefix", "order"), [("", LAYERS), ("prover.", PROVER)])
def test_imports_point_toward_the_kernel(prefix, order):
    def place(name):
        folder = name.removeprefix(prefix).split(".")[0]
        return order.index(folder) if folder in order else len(order) - 2 * bool(prefix)

    pairs = [(name, target) for name, targets in graph().items() for target in targets]
    assert [(a, b) for a, b in pairs if a.startswith(prefix) and b.startswith(prefix) and place(b) > place(a)] == []


def test_the_kernel_keeps_to_the_standard_library_and_flint():
    used = {name.split(".")[0] for path in (PACKAGE / "kernel").glob("*.py") for name in imports(path)}
    assert used - sys.stdlib_module_names == {"flint", "harvestproofs"}


def test_no_text_is_run_as_code():
    forbidden = {"eval", "exec", "sympify", "parse_expr"}
    calls = [
        (path.name, node.lineno)
        for path in SOURCES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", getattr(node.func, "attr", "")) in forbidden
    ]
    assert calls == []


@pytest.mark.parametrize("name", harvestproofs.__all__)
def test_no_submodule_shadows_a_public_name(name):
    assert not (PACKAGE / name).exists() and not (PACKAGE / f"{name}.py").exists()
    assert callable(getattr(harvestproofs, name))


def test_check_loads_no_prover_and_no_other_library(tmp_path):
    (tmp_path / "c.json").write_text(
        '{"format": 1, "verdict": "proved", "proof": [{"rule": "done"}],'
        ' "statement": {"claim": "1 < 2", "map": null, "harvest": "none", "where": []}}'
    )
    script = (
        "import sys; before = set(sys.modules); from harvestproofs.cli import main; status = main(['check', 'c.json']);"
        "print(*set(sys.modules) - before); sys.exit(status)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = done.stdout.splitlines()[-1].split()
    others = {name.split(".")[0] for name in loaded if "cython" not in name} - sys.stdlib_module_names
    assert others == {"flint", "harvestproofs"}
    assert not [name for name in loaded if name.startswith(("harvestproofs.prover", "harvestproofs.symbolic"))]
