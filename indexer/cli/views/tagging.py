"""The plans and results of `tag` and `undo`, and the list of runs."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_records
from indexer.cli.views.table import Column, print_table
from indexer.cli.views.terminal import BOLD, paint, shorten, tell
from indexer.library.tagging.steps import Cause, Status, Step
from indexer.store.journal import TagRun
from indexer.text import counted, one_line, printable, rounded_down
from indexer.theory.tempo import format_tempo

# Each field of JSON and CSV, and its name in `Step`.
_STEP_FIELDS = {
    "id": "track_id",
    **{name: name for name in ("path", "old", "new", "confidence", "status", "reason")},
    "old_bpm": "old_bpm",
    "new_bpm": "new_bpm",
    "bpm_reason": "bpm_cause",
}
_RUN_FIELDS = ("id", "started_at", "files", "standing")
_LONGEST_KEY = 14  # columns; a key field may hold any text
_LONGEST_COMMENT = 40
# The files that will change come last, next to the question.
_HEADINGS = {Status.SKIPPED: "Skipped", Status.FAILED: "Cannot be changed", Status.PLANNED: ""}
# Why `tag` left some tracks, and what the user can do about it.
_CAUSES = {
    Cause.UNSURE: "confidence below {threshold:g}. `tonal list --unsure` shows them; "
    "confirm a key with `tonal set-key`, or lower --threshold",
    Cause.NO_KEY: "no key was found. You can set one with `tonal set-key`",
    Cause.OTHER_KEY: "another key is in the file. `tonal list --mismatched` shows them, "
    "and --overwrite replaces it",
    Cause.OTHER_TEXT: "the key field holds a text that is not a key. --overwrite replaces it",
    Cause.OTHER_SPELLING: "the file has this key in another notation. --overwrite respells it",
    Cause.ALBUM: "the file holds several songs, and its tag has room for one key. `tonal list` "
    "shows the songs' keys; split the file to tag each",
    Cause.OLD_PITCH: "the music is not played at modern pitch. `--old-pitch written` writes "
    "the key of the score, and `--old-pitch sounding` the key that is heard",
    Cause.UNFINISHED: "the file is incomplete and has just changed, so it may be a stalled "
    "download. Let it finish, or tag again in ten minutes",
    Cause.UNSURE_TEMPO: "confidence below {threshold:g}. Confirm a tempo with `tonal set-tempo`; "
    "if the doubt is between half and double, set tempo_range",
    Cause.NO_TEMPO: "no steady pulse was found. You can set a tempo with `tonal set-tempo`",
    Cause.UNMEASURED_TEMPO: "the tempo is not measured yet. `tonal scan` does that",
    Cause.OTHER_TEMPO: "another tempo is in the file. --overwrite replaces it",
}
# Other reasons are printed as they are. One that gives no advice of its own, after a semicolon,
# gets the advice of the first of these phrases that it contains.
_ADVICE = {
    "the file is read-only": "Allow writing to it, and tag again",
    "read-only": "Allow writing there, and tag again",
    "denied": "Run as a user who may write there",
    "hard links": "Make a separate copy, and tag that",
    "no tags that": "Convert it to a format such as FLAC, or list the keys with `tonal export`",
    "the same file as": "Nothing more is needed",
    "cut short": "Get a complete copy of it",
    "its ": "Open and save it in a tag editor, and tag again",
    "key": "Remove the old key in a tag editor, and tag again",
}
# The quickest way to deal with the tracks that are left for each cause.
_BY_EAR = "settle {count} by ear in `tonal serve`"
_WAYS = {
    Cause.OLD_PITCH: "add `--old-pitch written` for {count}",
    Cause.OTHER_SPELLING: "add `--overwrite` for {count}",
    Cause.OTHER_TEXT: "add `--overwrite` for {count}",
    Cause.UNSURE: _BY_EAR,
    Cause.OTHER_KEY: _BY_EAR,
    Cause.UNFINISHED: "wait ten minutes for {count}",
}
_LAST_ADVICE = "Check the file and its drive, and tag again"


def print_plan(steps: Sequence[Step], heading: str) -> None:
    """A table for each reason to leave files alone, then one under `heading` of those to change."""
    groups: defaultdict[tuple[Status, str], list[Step]] = defaultdict(list)
    for step in steps:
        groups[step.status, step.reason or ""].append(step)
    for status, title in _HEADINGS.items():
        for reason in sorted(reason for kind, reason in groups if kind == status):
            line = (title or heading) + (f": {reason}" if reason else "")
            print(paint(printable(line), BOLD))
            _print_files(groups[status, reason])
            print(flush=True)


def print_steps(steps: Sequence[Step], output: Format) -> None:
    """Every file, as JSON or CSV."""
    records = ({name: getattr(step, own) for name, own in _STEP_FIELDS.items()} for step in steps)
    print_records(records, [*_STEP_FIELDS], output)


def tell_surprises(planned: Sequence[Step], ended: Sequence[Step]) -> None:
    """Name each file that failed, and each that was planned but had to be skipped."""
    for before, after in zip(planned, ended, strict=True):
        if after.status == Status.FAILED or before.status != after.status == Status.SKIPPED:
            tell(f"{after.path}: left as it was: {after.reason}")
        elif after.status == Status.RESTORED and after.reason not in (None, before.reason):
            tell(f"{after.path}: restored in part: {after.reason}")


def tell_kept(steps: Sequence[Step], run: int) -> None:
    """Say how many files `undo` could not fully restore, and how to restore them later."""
    kept = [s for s in steps if s.reason and s.status in (Status.RESTORED, Status.SKIPPED)]
    if kept:
        tell(
            f"In {counted(len(kept), 'file')}, a value was changed after tagging and is left "
            f"alone. If tonal's value is put back, `tonal undo --run {run}` can still restore the "
            "original."
        )


def tell_causes(steps: Sequence[Step], threshold: float) -> None:
    """How many tracks `tag` left for each cause, the commonest first, with the next step."""
    left = _without_key(steps)
    if any(step.status in (Status.PLANNED, Status.WRITTEN) for step in left):
        heading = f"{counted(len(left), 'key')} not written:"
    else:
        they = "it was" if len(left) == 1 else "they were"
        heading = f"{counted(len(left), 'track')} left as {they}:"
    _tell_counts(heading, [_explanation(step, threshold) for step in left])
    tempos = [_CAUSES[s.bpm_cause].format(threshold=threshold) for s in steps if s.bpm_cause]
    _tell_counts(f"{counted(len(tempos), 'tempo')} not written:", tempos)


def tell_what_is_left(steps: Sequence[Step]) -> None:
    """In one line, after a run: how many keys are left, and the quickest way to write them."""
    left = _without_key(steps)
    if not left:
        if steps:
            tell("Every selected track has its key.")
        return
    counts = Counter(_WAYS[step.cause] for step in left if step.cause in _WAYS)
    ways = [way.format(count=f"{count:,}") for way, count in counts.most_common()]
    advice = f"To finish, {', '.join(ways)}, and tag again" if ways else "The list above says why"
    tell(f"Left to write: {len(left):,} of {counted(len(steps), 'key')}. {advice}.")


def _without_key(steps: Sequence[Step]) -> list[Step]:
    return [s for s in steps if s.cause or s.status in (Status.SKIPPED, Status.FAILED)]


def _tell_counts(heading: str, explanations: Sequence[str]) -> None:
    if counts := Counter(explanations).most_common():
        tell(heading)
    for explanation, count in counts:
        tell(f"  {count:>{len(f'{counts[0][1]:,}')},}  {explanation}.")


def _explanation(step: Step, threshold: float) -> str:
    if step.cause:
        return _CAUSES[step.cause].format(threshold=threshold)
    reason = step.reason or ""
    if reason.startswith("the same file as"):
        reason = "the same file as another track"
    advice = next((text for words, text in _ADVICE.items() if words in reason), _LAST_ADVICE)
    return reason if "; " in reason else f"{reason}. {advice}"


def summary(steps: Sequence[Step], always: Status | None = None) -> str:
    """As in "3 files written, 1 skipped". The status `always` is counted even if no file has it."""
    counts = Counter(step.status for step in steps)
    (first, number), *rest = [(k, counts[k]) for k in Status if counts[k] or k == always]
    return ", ".join([f"{counted(number, 'file')} {first}", *(f"{n:,} {kind}" for kind, n in rest)])


def print_runs(runs: Sequence[TagRun], output: Format) -> None:
    if output != Format.TABLE:
        rows = [(run.id, run.started_at.isoformat(), run.files, run.standing) for run in runs]
        print_records(
            (dict(zip(_RUN_FIELDS, row, strict=True)) for row in rows), _RUN_FIELDS, output
        )
    elif runs:
        print_table(
            [Column("Run", right=True), Column("Started"), Column("Files", right=True), Column("")],
            (
                (run.id, f"{run.started_at.astimezone():%Y-%m-%d %H:%M}", run.files, _state(run))
                for run in runs
            ),
        )


def _state(run: TagRun) -> str:
    if run.standing == run.files:
        return ""
    return f"undone except for {counted(run.standing, 'file')}" if run.standing else "undone"


def _print_files(steps: Sequence[Step]) -> None:
    columns: dict[Column, Callable[[Step], object]] = {
        Column("File", overflow="cut start"): lambda step: step.path,
        Column("Old"): lambda step: shorten(step.old or "-", _LONGEST_KEY),
        Column("New"): lambda step: shorten(step.new or "-", _LONGEST_KEY),
    }
    if any(step.confidence is not None for step in steps):
        columns[Column("Sure", right=True)] = _confidence
    if any(step.old_bpm != step.new_bpm for step in steps):
        columns[Column("Old BPM", right=True)] = lambda step: _bpm(step.old_bpm)
        columns[Column("New BPM", right=True)] = lambda step: _bpm(step.new_bpm)
    if any(step.comment for step in steps):
        columns[Column("New comment", overflow="cut")] = _new_comment
    print_table([*columns], ([cell(step) for cell in columns.values()] for step in steps))


def _confidence(step: Step) -> str | None:
    return None if step.confidence is None else rounded_down(step.confidence)


def _new_comment(step: Step) -> str | None:
    """Blank if the comment stays as it is, and a dash if it is removed."""
    return step.comment and shorten(one_line(step.comment[1]) or "-", _LONGEST_COMMENT)


def _bpm(bpm: float | None) -> str:
    return format_tempo(bpm) if bpm else "-"
