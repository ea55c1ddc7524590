"""The commands that keep the index up to date: scan, watch, status and forget."""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli import tag_options
from indexer.cli.app import Context, FormatOption, command
from indexer.cli.views.formats import Format
from indexer.cli.views.terminal import tell
from indexer.errors import TonalError, UsageError
from indexer.system import host
from indexer.text import counted

FoldersArgument = Annotated[
    list[Path] | None,
    typer.Argument(metavar="[FOLDER]...", help="Default: the remembered folders."),
]
JobsOption = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=256, help="Worker processes. Default: one per core."),
]


@command("scan", "tonal scan ~/Music", "tonal scan --jobs 2")
def scan(
    context: Context,
    folders: FoldersArgument = None,
    jobs: JobsOption = None,
    full: Annotated[
        bool, typer.Option("--full", help="Decode every file, even unchanged and failed ones.")
    ] = False,
    output: FormatOption = Format.TABLE,
) -> None:
    """Bring the index up to date, and remember the folders. It changes no file."""
    from indexer.cli.signals import stop_on_signal
    from indexer.cli.views.progress import progress_bar
    from indexer.cli.views.status import print_scan

    library, paths = context.library(jobs=jobs), host.expand_wildcards(folders or ())
    with stop_on_signal() as stop, progress_bar("Scanning") as progress:
        report = library.scan(*paths, full=full, progress=progress, stop=stop)
    print_scan(report, output)
    if report.interrupted:
        raise TonalError("stopped; the progress is saved, so run `tonal scan` to continue")


@command("watch", "tonal watch ~/Music", "tonal watch --tag --bpm --notation camelot")
def watch(
    context: Context,
    folders: FoldersArgument = None,
    poll: Annotated[
        bool, typer.Option("--poll", help="Poll for changes, and use no file events.")
    ] = False,
    tag: Annotated[bool, typer.Option("--tag", help="Write the key into each new track.")] = False,
    bpm: tag_options.Bpm = None,
    overwrite: tag_options.Overwrite = None,
    threshold: tag_options.Threshold = None,
    notation: tag_options.Spelling = None,
    comment: tag_options.Comment = None,
    vorbis_key: tag_options.VorbisKey = None,
    old_pitch: tag_options.Pitch = None,
    keep_mtime: tag_options.KeepMtime = None,
    jobs: JobsOption = None,
) -> None:
    """Run the daemon, which keeps the index, clusters and playlists up to date.

    With --tag, the options of `tonal tag` say what to write. Changed settings need no restart.
    """
    import logging

    from indexer.cli.signals import stop_on_signal
    from indexer.cli.views.log import log_stray_errors, show_log

    library = context.library(
        jobs=jobs,
        tag_bpm=bpm,
        overwrite=overwrite,
        threshold=threshold,
        notation=notation,
        comment=comment,
        vorbis_key=vorbis_key,
        old_pitch=old_pitch,
        keep_mtime=keep_mtime,
    )
    show_log(logging.INFO, timestamps=True)
    log_stray_errors()
    host.lower_priority()
    with stop_on_signal() as stop:
        library.watch(*host.expand_wildcards(folders or ()), stop=stop, poll=poll, tag=tag)


@command("status", "tonal status")
def status(context: Context, output: FormatOption = Format.TABLE) -> None:
    """Show the folders, counts, failed files, daemon and clusters."""
    from indexer.cli.views.status import print_status

    print_status(context.library(strict=False).status(), output)


@command("forget", "tonal forget /Volumes/OldDrive", "tonal forget --missing")
def forget(
    context: Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[FOLDER]", help="Forget the tracks in this folder.")
    ] = None,
    missing: Annotated[bool, typer.Option("--missing", help="Forget all missing tracks.")] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
) -> None:
    """Remove tracks from the index, with their corrections. It deletes no file.

    If a track was later copied elsewhere in the library, the copy takes over its correction.
    """
    from indexer.cli.views.status import losses, print_forgotten

    if (folder is not None) == missing:
        raise UsageError("name one thing to forget: either a FOLDER or --missing")
    library = context.library(strict=False)
    if not yes and host.has_keyboard():
        plan = library.forget_counted(folder, missing=missing, dry_run=True)
        if plan.corrected:
            tell("To keep your corrections, first run `tonal corrections --save FILE.csv`.")
        question = f"Forget {counted(plan.tracks, 'track')}? You would lose {losses(plan)}."
        if losses(plan) and not typer.confirm(question, err=True):
            raise TonalError("nothing was forgotten")
    print_forgotten(library.forget_counted(folder, missing=missing, dry_run=False))
