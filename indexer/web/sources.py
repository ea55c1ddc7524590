"""Reading the files of page/. The report and the served page both use its folder shared/."""

import posixpath
import re
from collections.abc import Iterator
from importlib.resources import files
from string import Template

_IMPORT = re.compile(r'^import [^;]*"(\.[^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def source(name: str) -> str:
    return files(__package__).joinpath("page", *name.split("/")).read_text(encoding="utf-8")


def joined_script(module: str) -> str:
    """A module and its imports as one script. They share a scope, so names must be unique."""
    texts = map(source, _with_imports(module, set()))
    return "\n".join(_EXPORT.sub("", _IMPORT.sub("", text)) for text in texts)


def served_page() -> str:
    """It names every module, so that the browser need not find them one import after another."""
    modules = _with_imports("served/main.js", set())
    links = "\n".join(f'<link rel="modulepreload" href="{name}">' for name in modules)
    return Template(source("served/index.html")).substitute(modules=links)


def served_files() -> dict[str, str]:
    """The text of every script, style sheet and picture, by its path."""
    names = (
        f"{folder}/{file.name}"
        for folder in ("shared", "served", "served/views")
        for file in files(__package__).joinpath("page", *folder.split("/")).iterdir()
    )
    return {name: source(name) for name in names if name.endswith((".js", ".css", ".svg"))}


def _with_imports(module: str, seen: set[str]) -> Iterator[str]:
    """The module and all that it imports, each after its own imports."""
    if module not in seen:
        seen.add(module)
        for relative in _IMPORT.findall(source(module)):
            yield from _with_imports(posixpath.normpath(f"{module}/../{relative}"), seen)
        yield module
