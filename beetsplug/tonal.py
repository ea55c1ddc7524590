"""A beets plug-in that sets `initial_key` and `bpm`, on import and by `beet tonal`."""

import os
from collections.abc import Iterable
from typing import Any

from beets import ui
from beets.library import Item, Library
from beets.plugins import BeetsPlugin
from confuse import ConfigValueError


class TonalPlugin(BeetsPlugin):
    def __init__(self) -> None:
        super().__init__()
        self.config.add(
            {"auto": True, "overwrite": False, "threshold": 0.8, "tempo_range": [], "bpm": True}
        )
        if self.config["auto"].get(bool):
            self.import_stages = [self._on_import]

    def commands(self) -> list[ui.Subcommand]:
        command = ui.Subcommand("tonal", help="detect the key and the tempo")
        command.parser.add_option(
            "-f", "--force", action="store_true", help="replace the values that are there"
        )
        command.parser.add_option(
            "-p", "--pretend", action="store_true", help="show the changes, and make none"
        )
        command.func = self._on_command
        return [command]

    def _on_import(self, _session: Any, task: Any) -> None:
        for item, values in self._detected(task.imported_items(), force=False):
            item.update(values)
            item.store()

    def _on_command(self, library: Library, options: Any, query: list[str]) -> None:
        for item, values in self._detected(library.items(query), force=options.force):
            ui.print_(f"{item}: {', '.join(f'{name} {value}' for name, value in values.items())}")
            if not options.pretend:
                item.update(values)
                if ui.should_write():
                    item.try_write()
                item.store()

    def _detected(
        self, items: Iterable[Item], *, force: bool
    ) -> Iterable[tuple[Item, dict[str, object]]]:
        """The items that get a new value, with those values."""
        from indexer import FileError, Notation, detect_key, format_key

        threshold, tempo_range = self.config["threshold"].as_number(), self._tempo_range()
        fields = ("initial_key", "bpm") if self.config["bpm"].get(bool) else ("initial_key",)
        replace = force or self.config["overwrite"].get(bool)
        for item in items:
            wanted = [name for name in fields if replace or not item[name]]
            if not wanted:
                continue
            try:
                found = detect_key(os.fsdecode(item.path), tempo_range=tempo_range)
            except FileError as error:
                self._log.warning("{}", error)
                continue
            sure: dict[str, object] = {}
            if found.key and found.confidence >= threshold:
                sure["initial_key"] = format_key(found.key, Notation.STANDARD)
            if found.detected_tempo and found.tempo_confidence >= threshold:
                sure["bpm"] = int(found.detected_tempo + 0.5)
            if unsure := [name for name in wanted if name not in sure]:
                self._log.info("{}: unsure of {}", item, " and ".join(unsure))
            if values := {name: sure[name] for name in wanted if name in sure}:
                yield item, values

    def _tempo_range(self) -> tuple[float, float] | None:
        match self.config["tempo_range"].get():
            case [] | None:
                return None
            case [int() | float() as slowest, int() | float() as fastest] if 0 < slowest < fastest:
                return slowest, fastest
        raise ConfigValueError("tonal.tempo_range must be two tempos, as in [70, 140]")
