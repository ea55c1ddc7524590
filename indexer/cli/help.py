"""The list of commands in `tonal --help`."""

from typing import Any

from typer.core import TyperGroup

# Every command, by job, in the order that a user meets them.
GROUPS = {
    "Build the index": ("demo", "scan", "watch", "status", "forget"),
    "Look at tracks": ("list", "show", "key", "serve", "report"),
    "Correct and tag": ("set-key", "set-tempo", "corrections", "tag", "undo"),
    "Find and group": ("similar", "progression", "duplicates", "cluster"),
    "Play and hand on": ("playlists", "plan", "export"),
    "Study the data": ("sql", "evaluate"),
}


class GroupedCommands(TyperGroup):
    """Typer groups commands only through Rich, and without it cuts long descriptions off."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, names in GROUPS.items():
            with formatter.section(job):
                formatter.write_dl([(name.ljust(width), self._summary(name)) for name in names])

    def _summary(self, name: str) -> str:
        return (self.commands[name].help or "").partition("\n\n")[0]
