"""The shape of the package, and the commands that the manual shows."""

import ast
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import networkx as nx
import pytest

import locbench as lb
from locbench.cli.main import run

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "locbench"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
UNDER_SOLVERS = {"common", "inputs"}
MAY_IMPORT = {
    "common": set(),
    "inputs": {"common"},
    "complexity": {"common"},
    "algorithms": UNDER_SOLVERS,
    "generators": {*UNDER_SOLVERS, "algorithms"},
    "checking": {*UNDER_SOLVERS, "algorithms"},
    "files": {*UNDER_SOLVERS, "algorithms"},
    "claims": {*UNDER_SOLVERS, "algorithms", "generators", "checking", "complexity"},
    "report": {*UNDER_SOLVERS, "algorithms", "files"},
    "cli": {*UNDER_SOLVERS, "algorithms", "generators", "complexity", "files", "claims", "report", ""},
}
# What families share, from the bottom up.
FLOORS = ["runtime", "primitives", "network", "ordered", "costs", "set_cover"]
BUILT_ON = {"p_center": "sites", "steiner": "sum_of_norms"}
SOURCES = {path.relative_to(ROOT).as_posix(): ast.parse(path.read_bytes()) for path in PACKAGE.rglob("*.py")}
COMMANDS = {
    line
    for page in PAGES
    for line in re.findall(
        r"^locbench (?:solve|generate|claims)[^#\n]*", page.read_text(encoding="utf-8"), re.M
    )
    if not re.search("PROBLEM|KIND|PATTERN", line)
}


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (prefix + alias.name for alias in node.names)


def imported_within(folder):
    names = {name for path in folder.rglob("*.py") for name in imported_modules(path)}
    return [[*name.split("."), "", ""][1:3] for name in names if name.partition(".")[0] == "locbench"]


@pytest.mark.parametrize("layer", sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py")))
def test_imports_run_one_way(layer):
    assert {first for first, _ in imported_within(PACKAGE / layer)} <= {layer, *MAY_IMPORT[layer]}


@pytest.mark.parametrize(
    "folder", sorted(path.parent.name for path in PACKAGE.glob("algorithms/*/__init__.py"))
)
def test_no_family_imports_another(folder):
    imported = {
        second for first, second in imported_within(PACKAGE / "algorithms" / folder) if first == "algorithms"
    }
    below = FLOORS[: FLOORS.index(folder) if folder in FLOORS else None]
    assert imported <= {folder, BUILT_ON.get(folder), *below}


def test_no_modules_import_each_other_in_a_circle():
    modules = {path.removesuffix(".py").replace("/", "."): ROOT / path for path in SOURCES}
    imports = nx.DiGraph(
        (module, imported)
        for module, path in modules.items()
        for name in imported_modules(path)
        for imported in {name, name.rpartition(".")[0]} & modules.keys()
    )
    assert (
        imports.edges and [part for part in nx.strongly_connected_components(imports) if len(part) > 1] == []
    )


@pytest.mark.parametrize("path", sorted(path for path in SOURCES if re.search(r"/.+/__init__", path)))
def test_every_folder_says_where_to_start(path):
    text, folder = ast.get_docstring(SOURCES[path]), (ROOT / path).parent
    assert "Start at" in text and all((folder / file).exists() for file in re.findall(r"[\w/]+\.py", text))


def test_no_code_reads_the_prose_of_a_result():
    def is_prose(node):
        named = isinstance(node, ast.Attribute) and node.attr in ("method", "message")
        return named and ast.unparse(node.value) not in ("options", "self")  # those hold the argument

    readers = [
        f"{path}:{node.lineno}"
        for path, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare | ast.Attribute | ast.Subscript)
        and any(map(is_prose, ast.iter_child_nodes(node)))
    ]
    assert readers == []


def test_each_tolerance_is_defined_once():
    def is_tiny(node):
        return isinstance(node, ast.Constant) and isinstance(node.value, float) and 0 < node.value < 1e-5

    lines = [line for tree in SOURCES.values() for line in tree.body if isinstance(line, ast.Assign)]
    targets = [line.targets[0] for line in lines if any(map(is_tiny, ast.walk(line.value)))]
    names = Counter(name for target in targets for name in re.findall(r"\w+", ast.unparse(target)))
    assert "CLOSED_GAP" in names and {name for name in names if names[name] > 1} <= {"CLAIMS"}


def test_solvers_carry_no_counter():
    sources = (path.read_text(encoding="utf-8") for path in PACKAGE.glob("algorithms/*/*.py"))
    assert [word for source in sources for word in re.findall(r"\bops\b|\btick\(", source)] == []


def test_numba_s_internals_are_used_in_one_module():
    users = {
        path.name
        for path in PACKAGE.rglob("*.py")
        for name in imported_modules(path)
        if name.startswith("numba.core") and not name.startswith("numba.core.event")
    }
    assert users == {"numba_internals.py"}


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        (
            "import locbench as lb; lb.euclidean_center, lb.l1_fit, lb.p_center, lb.judge",
            "pandas matplotlib networkx",
        ),
        ("import locbench.cli.main", "numpy numba"),
        ("import locbench as lb; lb.read_points", "pandas numba"),
    ],
)
def test_heavy_libraries_load_only_when_needed(code, heavy):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True
    )
    assert not set(heavy.split()) & set(loaded.split())


@pytest.mark.parametrize("name", lb.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(lb, name).__doc__


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_the_manual_s_commands_run(command, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    assert run(shlex.split(command)[1:]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual_s_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+\.\w+)[#)]", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
