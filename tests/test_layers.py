"""Imports run one way: down the layers of docs/architecture.md, and never in a circle."""

import ast
import functools
import re
from collections import defaultdict
from pathlib import Path

import networkx as nx

import faultwise

ROOT = Path(__file__).resolve().parents[1]


@functools.cache
def modules():
    """The syntax tree of each module of the engine and the console, by its dotted name."""
    trees = {}
    for top in (ROOT / "engine", ROOT / "webui"):
        for path in top.rglob("*.py"):
            name = ".".join(path.relative_to(top).with_suffix("").parts).removesuffix(".__init__")
            trees[name] = ast.parse(path.read_text(encoding="utf-8"))
    return trees


def imported_names(tree):
    """Dotted, from wherever they stand: in a function and under TYPE_CHECKING too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape these tests"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@functools.cache
def import_graph():
    graph = nx.DiGraph()
    for module, tree in modules().items():
        for name in imported_names(tree):
            imported = name if name in modules() else name.rpartition(".")[0]
            if imported in modules():
                graph.add_edge(module, imported)
    return graph


def first_circle(graph):
    return next(nx.simple_cycles(graph), None)


def test_no_modules_import_each_other_in_a_circle():
    assert len(import_graph()) > 200
    assert first_circle(import_graph()) is None


def test_no_folders_import_each_other_in_a_circle():
    """A folder counts as one, among the folders and modules beside it. The command line stands above the console."""
    graph = nx.DiGraph()
    for importer, imported in import_graph().edges:
        if importer.startswith("faultwise._cli.") and imported == "faultwise_web":
            continue
        importer, imported = importer.split("."), imported.split(".")
        for depth in range(1, min(len(importer), len(imported)) + 1):
            if importer[:depth] != imported[:depth]:
                graph.add_edge(".".join(importer[:depth]), ".".join(imported[:depth]))
                break
    assert first_circle(graph) is None


def test_a_layer_imports_only_from_those_above_it_in_the_manual():
    manual = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    table = manual.partition("| Layer |")[2].partition("\n\n")[0]
    layers = re.findall(r"`(\w+)`", "".join(re.findall(r"^\| `.*? \|", table, re.M)))
    in_the_engine = {name.split(".")[1] for name in modules() if name.startswith("faultwise.")}
    assert set(layers) == in_the_engine - {"__main__"}
    for importer, imported in import_graph().edges:
        if importer.startswith("faultwise._") and imported.startswith("faultwise.") and "__main__" not in importer:
            assert layers.index(imported.split(".")[1]) <= layers.index(importer.split(".")[1]), (importer, imported)


def test_the_console_uses_only_the_public_api():
    console = [tree for module, tree in modules().items() if module.startswith("faultwise_web")]
    used = {name.split(".")[1] for tree in console for name in imported_names(tree) if name.startswith("faultwise.")}
    for tree in console:
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "faultwise":
                used.add(node.attr)
    assert "advise" in used
    assert used <= {*faultwise.__all__, "charts", "__version__"}


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for module, tree in modules().items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(module)
    assert {name: where for name, where in homes.items() if len(where) > 1} == {}
