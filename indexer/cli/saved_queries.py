"""The saved queries in the settings. The commands' own parser reads them, but no command is run.

The daemon starts this module as a program. It then reads the pickled database path and settings
from standard input, and writes a pickled `PlaylistReport` and the warnings to standard output.
"""

import logging
import pickle
import shlex
import sys
from collections.abc import Callable, Mapping
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import typer

from indexer.cli.commands import app
from indexer.cli.similar import seconds
from indexer.errors import TonalError, UsageError
from indexer.library.front_end import FrontEnd
from indexer.library.searching import RepeatedSearch
from indexer.library.sets.refreshing import PlaylistReport
from indexer.library.settings import Settings, overridden
from indexer.records.choices import Measure
from indexer.records.filters import FILTERS, Filters
from indexer.records.track import Track
from indexer.runtime import tuned_for_command
from indexer.system import host

Options = dict[str, Any]

_QUERIES = ("list", "similar", "progression", "plan")
# Options that a query may not have, since they write files or read something besides this library.
_REFUSED = ("save", "collection", "overwrite", "playing", "queue", "db", "config", "relative_to")


class SavedQueries:
    def __init__(self, library: FrontEnd) -> None:
        self._library, self._searches = library, RepeatedSearch(library, versions_first=True)
        self._commands: Mapping[str, Any] = vars(typer.main.get_command(app))["commands"]

    def refresh(self) -> PlaylistReport:
        return self._library.refresh_playlists(self.answer)

    def answer(self, text: str) -> list[Track]:
        name, options = self._parse(text)
        flags = {flag: options.pop(flag) for flag, each in FILTERS.items() if each.help}
        words = tuple(options.pop("words", None) or ())
        filters = Filters(words=words, missing=options.pop("missing", False), **flags)
        library = self._library
        if (tolerance := options.pop("tempo_tolerance", None)) is not None:
            settings = overridden(library.settings, {"tempo_tolerance": tolerance})
            library = FrontEnd(library.path, settings=settings)
        if name == "list":
            return library.tracks(filters, **options)
        if name == "plan":
            return [each.track for each in library.plan(filters, **options)]
        if name == "progression":
            chords = " ".join(options.pop("chords"))
            return [each.track for each in library.progression(chords, filters, **options)]
        if not (track := " ".join(options.pop("track") or ())):
            raise UsageError("`similar` needs a track")
        options["start"] = seconds("--from", options["start"])
        options["end"] = seconds("--to", options["end"])
        if tolerance is None and options["by"] != Measure.EVOLUTION:
            library = self._searches
        return [each.track for each in library.similar(track, filters, **options)]

    def _parse(self, text: str) -> tuple[str, Options]:
        """Quotes group words. Nothing else is special, so a Windows path keeps its backslashes."""
        if "\0" in text:  # no command line or path can hold one
            raise UsageError("it holds a null character; put a backslash inside 'single quotes'")
        reader = shlex.shlex(text, posix=True)
        reader.whitespace_split, reader.commenters, reader.escape = True, "", ""
        try:
            words = [*reader]
        except ValueError:
            raise UsageError(
                'a quote is not closed; put "double quotes" around an apostrophe'
            ) from None
        name, *arguments = (words[1:] if words[:1] == ["tonal"] else words) or [""]
        if name not in _QUERIES:
            raise UsageError(f"a query must begin with one of {', '.join(_QUERIES)}, not '{name}'")
        try:
            context = self._commands[name].make_context(name, arguments, help_option_names=[])
        except Exception as error:  # Typer does not export the class of its usage errors
            describe: Callable[[], str] = getattr(error, "format_message", error.__str__)
            raise UsageError(describe()) from error
        options = dict(context.params)
        for option in _REFUSED:
            if options.pop(option, None):
                raise UsageError(f"a saved query cannot have --{option.replace('_', '-')}")
        del options["output"]
        return name, options


def _serve_daemon() -> None:
    host.end_with_parent()
    given: tuple[Path, Settings] = pickle.load(sys.stdin.buffer)
    warnings = BufferingHandler(sys.maxsize)
    logging.getLogger().addHandler(warnings)
    try:
        report = SavedQueries(FrontEnd(given[0], settings=given[1])).refresh()
    except (TonalError, OSError) as error:
        report = PlaylistReport((), (), (), (f"the playlists are not written: {error}",))
    told = [record.getMessage() for record in warnings.buffer]
    pickle.dump((report, told), sys.stdout.buffer)


if __name__ == "__main__":
    with tuned_for_command():
        _serve_daemon()
