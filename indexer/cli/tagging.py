"""The commands that change files: tag and undo."""

import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any

import typer

from indexer.cli.app import FormatOption, WordsArgument, command
from indexer.cli.signals import stop_between_files
from indexer.cli.views.formats import Format
from indexer.cli.views.terminal import tell
from indexer.progress import Progress
from indexer.records.filters import Filters
from indexer.text import counted
from indexer.theory.notation import Notation

if TYPE_CHECKING:
    from indexer.library.settings import Settings
    from indexer.library.tagging.steps import Step
    from indexer.store.database import Database

_Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]
_DryRun = Annotated[bool, typer.Option("--dry-run", help="Show the plan and write nothing.")]


@command(
    "tag",
    "tonal tag --dry-run",
    "tonal tag --bpm",
    "tonal tag --under ~/Music/Sets --notation camelot --comment",
)
def tag(
    database: "Database",
    filters: Filters,
    settings: "Settings",
    words: WordsArgument = None,
    yes: _Yes = False,
    dry_run: _DryRun = False,
    bpm: Annotated[bool, typer.Option("--bpm", help="Also write the tempo.")] = False,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace what something else wrote.")
    ] = False,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="X", help="Skip what is less sure than this, from 0 to 1."),
    ] = None,
    notation: Annotated[
        Notation | None,
        typer.Option(case_sensitive=False, help="Write F#m (the default), 11A or 4m."),
    ] = None,
    comment: Annotated[
        bool | None, typer.Option(help="Also put the key at the start of the comment.")
    ] = None,
    vorbis_key: Annotated[
        bool, typer.Option("--vorbis-key", help="Also add the field KEY to FLAC and Ogg files.")
    ] = False,
    keep_mtime: Annotated[
        bool | None, typer.Option(help="Keep each file's modification time.")
    ] = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Write keys into files, changing nothing else in them."""
    from indexer.cli.views.progress import progress_bar
    from indexer.cli.views.tagging import tell_causes
    from indexer.library.tagging.steps import Status, TagOptions
    from indexer.library.tagging.writing import apply_tagging, plan_tagging

    flags: dict[str, Any] = {
        "bpm": bpm,
        "overwrite": overwrite,
        "threshold": threshold,
        "notation": notation,
        "comment": comment,
        "vorbis_key": vorbis_key,
        "keep_mtime": keep_mtime,
    }
    options = replace(TagOptions.of(settings), **{k: v for k, v in flags.items() if v is not None})
    with progress_bar("Reading tags") as advance:
        plan = plan_tagging(database, replace(filters, words=tuple(words or ())), options, advance)
    if not plan.steps:
        tell("No tracks to tag. `tonal scan FOLDER` adds tracks, and `tonal list` shows them.")
    ended = _offer(
        plan.steps,
        lambda advance, stop: apply_tagging(database, plan, advance, stop),
        "Write",
        "`tonal undo` takes back what was written, and `tonal tag` does the rest.",
        output,
        yes=yes,
        dry_run=dry_run,
    )
    tell_causes(ended or plan.steps, options.threshold)
    if any(step.status == Status.WRITTEN for step in ended):
        tell("`tonal undo` takes this back. DJ software shows new tags once told to reload them.")
    raise typer.Exit(any(step.status == Status.FAILED for step in ended))


@command("undo", "tonal undo", "tonal undo --list")
def undo(
    database: "Database",
    settings: "Settings",
    yes: _Yes = False,
    dry_run: _DryRun = False,
    show_runs: Annotated[bool, typer.Option("--list", help="Show the runs instead.")] = False,
    run: Annotated[
        int | None, typer.Option(metavar="N", help="Take back this run instead of the last.")
    ] = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Take back the last tagging run. Repeat it to go further back."""
    from indexer.cli.views.progress import progress_bar
    from indexer.cli.views.tagging import print_runs, tell_kept
    from indexer.library.tagging.steps import Status
    from indexer.library.tagging.undo import apply_undo, list_runs, plan_undo

    if show_runs:
        print_runs(runs := list_runs(database), output)
        if not runs:
            tell("No files have been tagged.")
        return
    with progress_bar("Reading tags") as advance:
        plan = plan_undo(database, run, advance, settings.exclude)
    for later in plan.passed_over:
        tell(
            f"Run {later.id} still stands in {counted(later.standing, 'file')} that cannot be "
            f"restored now; `tonal undo --run {later.id}` says why."
        )
    if plan.run:
        tell(f"Run {plan.run.id}, of {plan.run.started_at.astimezone():%Y-%m-%d %H:%M}")
    else:
        tell("Nothing to undo.")
    ended = _offer(
        plan.steps,
        lambda advance, stop: apply_undo(database, plan, advance, stop),
        "Restore",
        "`tonal undo` does the rest.",
        output,
        yes=yes,
        dry_run=dry_run,
    )
    if plan.run:
        tell_kept(ended, plan.run.id)
    raise typer.Exit(any(step.status == Status.FAILED for step in ended))


def _offer(
    steps: Sequence["Step"],
    carry_out: Callable[[Progress, Event], Sequence["Step"]],
    verb: str,
    if_stopped: str,
    output: Format,
    *,
    yes: bool,
    dry_run: bool,
) -> Sequence["Step"]:
    """Show a plan and carry it out if the user agrees. Returns the steps that were carried out."""
    from indexer.cli.views.progress import progress_bar
    from indexer.cli.views.tagging import print_plan, print_steps, summary, tell_surprises
    from indexer.library.tagging.steps import Status

    planned = sum(step.status == Status.PLANNED for step in steps)
    must_ask = planned and not yes and not dry_run
    can_ask = sys.stdin is not None and sys.stdin.isatty()
    if output == Format.TABLE or (must_ask and can_ask):
        with redirect_stdout(sys.stdout if output == Format.TABLE else sys.stderr):
            print_plan(steps, f"To {verb.lower()}")
    question = f"{verb} {counted(planned, 'file')}?"
    agreed = not dry_run and (not must_ask or (can_ask and typer.confirm(question, err=True)))
    ended, stop, signals = steps, Event(), list[int]()
    if agreed:
        with stop_between_files(stop) as signals, progress_bar("Writing") as advance:
            ended = carry_out(advance, stop)
        tell_surprises(steps, ended)
    if output != Format.TABLE:
        print_steps(ended, output)
    if signals and (left := sum(step.status == Status.PLANNED for step in ended)):
        done = [step for step in ended if step.status != Status.PLANNED]
        first = Status.WRITTEN if verb == "Write" else Status.RESTORED
        tell(f"Stopped: {summary(done, first)}, {left:,} not begun. {if_stopped}")
        raise typer.Exit(128 + signals[0])
    if steps:
        tell(f"{summary(ended)}." + ("" if agreed else " Nothing was written."))
    if must_ask and not can_ask:
        tell("There is no terminal to ask on; add --yes to go ahead.")
        raise typer.Exit(1)
    return ended if agreed else ()
