"""Rewrites the reference at the end of reference/commands.md from the commands themselves."""

from enum import StrEnum
from pathlib import Path
from typing import Any, get_args

from typer.main import get_command

from indexer.cli.commands import app
from indexer.cli.help import GROUPS

PAGE = Path(__file__).parent / "reference" / "commands.md"
_HEADING = "## Reference\n"
_FILTERS = {"key", "compatible_with", "min_confidence", "cluster", "under", "mismatched", "unsure"}


def page() -> str:
    program: Any = get_command(app)
    sections = []
    for job, names in GROUPS.items():
        sections += [f"\n### {job}\n", *(_section(name, program.commands[name]) for name in names)]
    return PAGE.read_text("utf-8").partition(_HEADING)[0] + _HEADING + "".join(sections)


def _section(name: str, command: Any) -> str:
    own = [each for each in command.params if each.name not in {"db", "config", *_FILTERS}]
    takes_filters = {each.name for each in command.params} >= _FILTERS
    examples = [line.strip() for line in command.epilog.splitlines()[2:]]
    lines = ["", f"#### {name}", "", command.help + " It takes the filters." * takes_filters, ""]
    lines += ["```sh", *examples, "```", ""]
    lines += [
        f"- `{_usage(each, command.callback.__annotations__.get(each.name))}`: {each.help}"
        for each in own
    ]
    return "\n".join(lines) + "\n"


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
