"""Finds the links, commands and flags in a Markdown page that do not exist. The tests run it."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from typer.main import get_command

from indexer.cli.commands import app

_ROOT = Path(__file__).parent.parent
_SCRIPT_FOLDERS = ("research", "docs")
_FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
_INDENTED = re.compile(r"(?<=\n\n)(?: {4}.*\n)+")
_FLAG = re.compile(r"--[a-z][\w-]*|-[a-zA-Z]\b")


def broken_links(page: Path) -> list[str]:
    prose = _FENCED.sub("", page.read_text("utf-8"))
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", prose)
    return [link for link in links if not _leads_somewhere(page, link)]


def _leads_somewhere(page: Path, link: str) -> bool:
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.is_file() and anchor in _anchors(target) if anchor else target.exists()


def _anchors(page: Path) -> set[str]:
    """As GitHub makes them from headings: a repeated one gets -1, -2 and so on."""
    headings = re.findall(r"^#+ (.*)", _FENCED.sub("", page.read_text("utf-8")), re.MULTILINE)
    slugs = Counter(re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings)
    return {f"{slug}-{n}" if n else slug for slug, count in slugs.items() for n in range(count)}


def unknown_usage(markdown: str) -> list[str]:
    """The commands and flags in a page's code that tonal and the repository's scripts lack.

    A flag must belong to the command that it follows. One that stands alone may belong to any of
    ours, so write another program's flag after that program's name.
    """
    return [problem for words in _command_lines(markdown) for problem in _unknown(words)]


def _command_lines(markdown: str) -> Iterator[list[str]]:
    for code in _code(markdown):
        code = re.sub(r"\"[^\"\n]*\"|'[^'\n]*'", "TEXT", code)
        code = re.sub(r"(^|\s)#.*", "", code, flags=re.MULTILINE)
        for line in re.split(r"\n|&&|;|\s\|+\s", code):
            words = [word.strip("[],") for word in line.removeprefix("$ ").split()]
            while words and re.match(r"[A-Z_]+=", words[0]):  # environment variables
                del words[0]
            if words:
                yield words


def _code(markdown: str) -> Iterator[str]:
    markdown = markdown.replace("\\\n", " ")
    for language, block in _FENCED.findall(markdown):
        if language == "console" or block.startswith("$ "):  # the other lines are output
            yield from re.findall(r"^\$ (.*)", block, re.MULTILINE)
        else:
            yield block
    prose = _FENCED.sub("", markdown)
    yield from _INDENTED.findall(prose)
    yield from (span.replace("\n", " ") for span in re.findall(r"`([^`]+)`", prose))


def _unknown(words: list[str]) -> list[str]:
    program = re.split(r"[/\\]", words[0])[-1]
    if program == "tonal":
        return _unknown_to_tonal(words[1:])
    if words[0] in _commands():
        return _unknown_to_tonal(words)
    if program.startswith("python"):
        return _unknown_to_script(words[1:])
    if _FLAG.match(words[0]):
        return [flag for flag in _flags(words) if flag not in _every_flag()]
    return []


def _unknown_to_tonal(words: list[str]) -> list[str]:
    options = _options(_tonal())
    while words and words[0].partition("=")[0] in options:
        words = words[2 if options.get(words[0]) else 1 :]
    if not words or words[0].isupper():  # a placeholder, such as COMMAND
        return []
    name = words[0]
    if name not in _commands():
        return [f"tonal {name}"]
    known = _options(_commands()[name])
    return [f"tonal {name} {flag}" for flag in _flags(words) if flag not in known]


def _unknown_to_script(words: list[str]) -> list[str]:
    script, *arguments = (words[1:] if words[:1] == ["-m"] else words) or [""]
    module = script.removesuffix(".py").replace("/", ".")
    if module == "indexer":
        return _unknown_to_tonal(arguments)
    if module.partition(".")[0] not in _SCRIPT_FOLDERS:
        return []
    path = _ROOT.joinpath(*module.split("."))
    source = path / "__main__.py" if path.is_dir() else path.with_suffix(".py")
    if not source.exists():
        return [module]
    # Scripts that read the same data declare its flags once, in a module of the datasets.
    shared = re.findall(r"^from (research\.datasets\.\w+) import", source.read_text("utf-8"), re.M)
    sources = [source, *(_ROOT.joinpath(*name.split(".")).with_suffix(".py") for name in shared)]
    known = {flag for each in sources for flag in _script_flags(each)}
    return [f"{module} {flag}" for flag in _flags(arguments) if flag not in known]


def _flags(words: list[str]) -> list[str]:
    return [found[0] for word in words if (found := _FLAG.match(word))]


@cache
def _tonal() -> Any:
    return get_command(app)


def _commands() -> dict[str, Any]:
    return _tonal().commands


def _options(command: Any) -> dict[str, bool]:
    """Each flag, and whether it takes a value."""
    return {"-h": False, "--help": False} | {
        flag: not parameter.is_flag
        for parameter in command.params
        for flag in _flags([*parameter.opts, *parameter.secondary_opts])
    }


def _script_flags(source: Path) -> set[str]:
    """Read from the source, since importing a script may need PyTorch or Essentia."""
    return {"-h", "--help", *re.findall(f'"({_FLAG.pattern})"', source.read_text("utf-8"))}


@cache
def _every_flag() -> set[str]:
    scripts = [path for folder in _SCRIPT_FOLDERS for path in (_ROOT / folder).rglob("*.py")]
    parsers = [path for path in scripts if "import argparse" in path.read_text("utf-8")]
    commands = [_tonal(), *_commands().values()]
    return set().union(*map(_options, commands), *map(_script_flags, parsers))
