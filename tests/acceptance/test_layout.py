"""The rules of the layout that the import contracts in pyproject.toml cannot state."""

import ast
import graphlib
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = [path.parent for path in ROOT.glob("*/__init__.py")]
FILES = {
    ".".join(("overhaul", *path.relative_to(ROOT).with_suffix("").parts)).removesuffix(".__init__"): path
    for path in (*ROOT.glob("*.py"), *(path for folder in FOLDERS for path in folder.rglob("*.py")))
}


def imported(text, package, modules):
    """The modules that a text imports anywhere: also inside functions, and for type checkers alone."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (name if (name := f"{source}.{each.name}") in modules else source for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def refuse_a_circle(texts, packages=()):
    graph = {
        name: set(imported(text, name if name in packages else name.rpartition(".")[0], texts))
        for name, text in texts.items()
    }
    graphlib.TopologicalSorter(graph).prepare()


def test_no_files_import_each_other_in_a_circle():
    assert len(FILES) > 100
    packages = {name for name, path in FILES.items() if path.name == "__init__.py"}
    refuse_a_circle({name: path.read_text(encoding="utf-8") for name, path in FILES.items()}, packages)


def test_a_circle_inside_a_function_would_be_found():
    with pytest.raises(graphlib.CycleError):
        refuse_a_circle({"p.a": "from .b import x", "p.b": "def f():\n    from . import a"})


def test_nothing_that_python_callers_meet_names_a_flag():
    """Only the command line reads a database, and prints or writes a result."""
    layers = tuple(f"overhaul.{layer}" for layer in ("models", "solvers", "estimation", "instances", "experiments"))
    texts = {name: path.read_text(encoding="utf-8") for name, path in FILES.items() if name.startswith(layers)}
    assert (
        texts and [name for name in texts if re.search(r"[ \"'`(]--(?!database|sql|json|out)[a-z{]", texts[name])] == []
    )
