"""The command that writes the playlists of the settings."""

from dataclasses import asdict

import typer

from indexer.cli.app import Context, FormatOption, command
from indexer.cli.views.formats import Format
from indexer.cli.views.terminal import tell
from indexer.runtime import keep_freed_memory
from indexer.text import counted


@command("playlists", "tonal playlists")
def playlists(context: Context, output: FormatOption = Format.TABLE) -> None:
    """Write the playlists that the settings name. The daemon keeps them fresh."""
    from indexer.cli.saved_queries import SavedQueries
    from indexer.cli.views.json_csv import print_record

    library = context.library()
    keep_freed_memory()
    report = SavedQueries(library).refresh()
    done = {"written": report.written, "unchanged": report.unchanged, "removed": report.removed}
    if output != Format.TABLE:
        print_record(asdict(report), output)
    elif any(done.values()):
        counts = [f"{len(paths):,} {verb}" for verb, paths in done.items() if paths]
        print(
            f"{counted(sum(map(len, done.values())), 'playlist')}: {', '.join(counts)}", flush=True
        )
    elif not report.problems:
        tell("no playlist to write; run `tonal cluster --by harmony`, or add [playlists.saved]")
    for problem in report.problems:
        tell(f"tonal: {problem}")
    raise typer.Exit(bool(report.problems))
