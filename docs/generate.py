"""Rewrites the reference at the end of reference/commands.md from the commands' own help."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Any, get_args

from typer.main import get_command

from indexer.cli.app import FilteredCommand
from indexer.cli.commands import app
from indexer.cli.help import GROUPS
from indexer.records.filters import FILTERS

PAGE = Path(__file__).parent / "reference" / "commands.md"
_HEADING = "## Shared options\n"
_MOST_EXAMPLES = 3
# The top of the page describes these, and the filters, TRACK and WORDS.
_INTRODUCED = {"--db", "--config", "--format"}


def page() -> str:
    """An option that several commands share is described once, and only named in each of them."""
    program: Any = get_command(app)
    commands = program.commands
    shared = _shared_lines(commands.values())
    sections = ["\n".join(["", *shared, ""])]
    for job, names in GROUPS.items():
        sections += [f"\n## {job}\n", *(_section(name, commands[name], shared) for name in names)]
    return PAGE.read_text("utf-8").partition(_HEADING)[0] + _HEADING + "".join(sections)


def _shared_lines(commands: Iterable[Any]) -> list[str]:
    """If a flag has two meanings, as --overwrite has, only the first is shared."""
    uses = Counter(option for each in commands for option in _options(each).items())
    shared: dict[str, str] = {}
    for (flag, line), count in uses.items():
        if count > 1 and flag.startswith("-"):
            shared.setdefault(flag, line)
    return [*shared.values()]


def _section(name: str, command: Any, shared: list[str]) -> str:
    options = _options(command)
    own = [line for line in options.values() if line not in shared]
    others = [f"`{flag}`" for flag, line in options.items() if line in shared]
    others += ["`--format`" for each in command.params if "--format" in each.opts]
    others += ["the filters"] * isinstance(command, FilteredCommand)
    examples = [line.strip() for line in command.epilog.splitlines()[2:]][:_MOST_EXAMPLES]
    blocks = [
        f"### {name}",
        command.help,
        "\n".join(f"    {each}" for each in examples),
        "\n".join(own),
        f"Shared options: {', '.join(others)}." if others else "",
    ]
    return "".join(f"\n{block}\n" for block in blocks if block)


def _options(command: Any) -> dict[str, str]:
    """The line that describes each option and argument, by its first flag."""
    hints, lines = command.callback.__annotations__, {}
    for each in command.params:
        is_filter = isinstance(command, FilteredCommand) and each.name in FILTERS
        is_words = each.metavar in ("TRACK", "[WORDS]...") and not each.opts[0].startswith("-")
        if not (is_filter or is_words or each.opts[0] in _INTRODUCED):
            lines[each.opts[0]] = f"- `{_usage(each, hints.get(each.name))}`: {each.help}"
    return lines


def _usage(parameter: Any, annotation: object) -> str:
    if not parameter.opts[0].startswith("-"):
        return str(parameter.metavar)
    value = parameter.metavar or "|".join(_choices(annotation))
    return f"{', '.join([*parameter.opts, *parameter.secondary_opts])} {value}".strip()


def _choices(annotation: object) -> list[str]:
    if isinstance(annotation, type) and issubclass(annotation, StrEnum):
        return list(annotation)
    return [choice for part in get_args(annotation) for choice in _choices(part)]


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
