"""The commands that change files: tag and undo."""

import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from functools import partial
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli import tag_options
from indexer.cli.app import Context, FilteredCommand, FormatOption, WordsArgument, command
from indexer.cli.signals import stop_between_files
from indexer.cli.views.formats import Format
from indexer.cli.views.terminal import tell
from indexer.progress import Progress
from indexer.system import host
from indexer.text import counted

if TYPE_CHECKING:
    from indexer.library.tagging.steps import Step

_Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]
_DryRun = Annotated[bool, typer.Option("--dry-run", help="Show the plan and write nothing.")]


@command(
    "tag",
    "tonal tag --dry-run",
    "tonal tag --bpm",
    "tonal tag --under ~/Music/Sets --notation camelot --comment",
    kind=FilteredCommand,
)
def tag(
    context: Context,
    words: WordsArgument = None,
    yes: _Yes = False,
    dry_run: _DryRun = False,
    bpm: tag_options.Bpm = None,
    overwrite: tag_options.Overwrite = None,
    threshold: tag_options.Threshold = None,
    notation: tag_options.Spelling = None,
    comment: tag_options.Comment = None,
    vorbis_key: tag_options.VorbisKey = None,
    old_pitch: tag_options.Pitch = None,
    keep_mtime: tag_options.KeepMtime = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Write keys into files, changing nothing else in them."""
    from indexer.cli.views.progress import progress_bar
    from indexer.cli.views.tagging import tell_causes, tell_what_is_left
    from indexer.library.tagging.steps import Status

    library = context.library(
        tag_bpm=bpm,
        overwrite=overwrite,
        threshold=threshold,
        notation=notation,
        comment=comment,
        vorbis_key=vorbis_key,
        old_pitch=old_pitch,
        keep_mtime=keep_mtime,
    )
    filters = context.filters(words)
    with progress_bar("Reading tags") as advance:
        plan = library.plan_tagging(filters, advance)
    if not plan.steps:
        tell(f"No tracks to tag: {library.why_none(filters)}")
    ended = _offer(
        plan.steps,
        partial(library.apply, plan),
        "Write",
        "`tonal undo` takes back what was written, and `tonal tag` does the rest.",
        output,
        yes=yes,
        dry_run=dry_run,
    )
    tell_causes(ended or plan.steps, library.settings.threshold)
    if any(step.status == Status.WRITTEN for step in ended):
        tell("`tonal undo` takes this back. In DJ software, reload the tags to see them.")
    tell_what_is_left(ended)
    raise typer.Exit(any(step.status == Status.FAILED for step in ended))


@command("undo", "tonal undo", "tonal undo --list")
def undo(
    context: Context,
    yes: _Yes = False,
    dry_run: _DryRun = False,
    show_runs: Annotated[bool, typer.Option("--list", help="List the tagging runs.")] = False,
    run: Annotated[
        int | None, typer.Option(metavar="N", help="Take back this run instead of the last.")
    ] = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """Take back the last tagging run. Repeat it to go further back."""
    from indexer.cli.views.progress import progress_bar
    from indexer.cli.views.tagging import print_runs, tell_kept
    from indexer.library.tagging.steps import Status

    library = context.library()
    if show_runs:
        print_runs(runs := library.tag_runs(), output)
        if not runs:
            tell("No files have been tagged.")
        return
    with progress_bar("Reading tags") as advance:
        plan = library.plan_undo(run, advance)
    for later in plan.passed_over:
        tell(
            f"Run {later.id} has {counted(later.standing, 'file')} that cannot be restored now; "
            f"`tonal undo --run {later.id}` says why."
        )
    if plan.run:
        tell(f"Run {plan.run.id}, of {plan.run.started_at.astimezone():%Y-%m-%d %H:%M}")
    else:
        tell("Nothing to undo.")
    ended = _offer(
        plan.steps,
        partial(library.apply, plan),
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
    can_ask = host.has_keyboard()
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
        tell("tonal cannot ask without a terminal; add --yes to go ahead.")
        raise typer.Exit(1)
    return ended if agreed else ()
