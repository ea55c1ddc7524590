"""The benchmarks and the training are too slow to run here, and some need further packages."""

import ast
from pathlib import Path
from pkgutil import resolve_name

ROOT = Path(__file__).parents[1]
SCRIPTS = sorted((ROOT / "research").rglob("*.py"))


def names_imported_from_indexer(script):
    for node in ast.walk(ast.parse(script.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "indexer":
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def exists(name):
    try:
        resolve_name(name)
    except (ImportError, AttributeError):
        return False
    return True


def test_what_the_scripts_import_still_exists():
    names = {name for script in SCRIPTS for name in names_imported_from_indexer(script)}
    assert "indexer.Library" in names
    assert {name for name in names if not exists(name)} == set()
