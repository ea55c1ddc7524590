"""What `status`, `scan` and `forget` report."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import UTC
from typing import TYPE_CHECKING

from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_record
from indexer.cli.views.terminal import print_field, tell
from indexer.library.indexing.status import LibraryStatus
from indexer.records.files import Failure
from indexer.text import counted

if TYPE_CHECKING:
    from indexer.library.indexing.forgetting import Forgotten
    from indexer.library.indexing.scanning import ScanReport

_FAILURES_SHOWN = 50
_EXTENSIONS_SHOWN = 6
_SCAN_COUNTS = ("added", "reanalysed", "moved", "refreshed", "unchanged", "missing")


def print_status(status: LibraryStatus, output: Format) -> None:
    if output == Format.TABLE:
        _print_status_fields(status)
        return
    record = asdict(status)
    record.update(record.pop("counts"))
    if status.clustering:
        chosen_at = status.clustering.chosen_at.replace(tzinfo=UTC)
        record["clustering"]["chosen_at"] = chosen_at.isoformat()
    print_record(record, output)


def print_scan(report: "ScanReport", output: Format) -> None:
    for label, files in (("warning", report.warnings), ("failed", report.failed)):
        for line in _first_of(files, "`tonal status --format json`"):
            tell(f"{label}: {line}")
    for path in report.unsettled:
        tell(f"{path} is still being written; scan again when that is done")
    for folder in report.offline:
        tell(f"{folder} is offline (absent or empty); any tracks from it are kept")
    for move in report.possible_moves:
        tell(move)
    if report.passed_over:
        tell(_passed_over(report.passed_over))
    if report.renewed:
        renewed, changed = counted(report.renewed, "track"), counted(report.keys_changed, "key")
        tell(f"reanalysed {renewed} from stored features; {changed} changed")
    if report.keys_changed:
        tell("your corrections are kept; run `tonal tag` to write the new keys into the files")
    if report.tempos_measured:
        tell(f"measured the tempo of {counted(report.tempos_measured, 'track')}")
    if report.sounds_measured:
        tell(f"measured the sound and energy of {counted(report.sounds_measured, 'track')}")
    if output != Format.TABLE:
        print_record(asdict(report), output)
        return
    counts = {name: getattr(report, name) for name in _SCAN_COUNTS} | {"failed": len(report.failed)}
    parts = [f"{count:,} {name}" for name, count in counts.items() if count]
    print(", ".join(parts) or "no audio files found")


def print_forgotten(forgotten: "Forgotten") -> None:
    print(f"forgot {counted(forgotten.tracks, 'track')}", flush=True)
    if forgotten.carried_over:
        tracks = counted(forgotten.carried_over, "track")
        tell(f"copies took over the corrections and undo history of {tracks}")
    if lost := losses(forgotten):
        tell(f"this also removed {lost}")
    if forgotten.comes_back:
        tell("the next scan will find them again, unless the setting `exclude` names that folder")


def losses(forgotten: "Forgotten") -> str:
    """Words for what no scan can bring back. Empty if nothing is lost."""
    corrections = counted(forgotten.corrected, "correction")
    undo = f"the ability to undo {counted(forgotten.tagged, 'tag')} after the files move"
    counts = {corrections: forgotten.corrected, undo: forgotten.tagged}
    return " and ".join(words for words, count in counts.items() if count)


def _print_status_fields(status: LibraryStatus) -> None:
    counts, daemon, clustering = status.counts, status.daemon, status.clustering
    print_field("Database", str(status.database))
    folders = [f"{each.path}{' (offline)' * each.offline}" for each in status.folders]
    folders += [f"{path} (offline)" for path in status.unplugged]
    for place, folder in enumerate(folders or ["none yet; add one with `tonal scan FOLDER`"]):
        print_field("" if place else "Folders", folder)
    print_field("Tracks", f"{counts.tracks:,}, lasting {counts.seconds / 3600:,.1f} hours")
    without_key = f"{counted(counts.without_key, 'track')} with no key"
    print_field("Keys", f"{without_key}, {counts.corrected:,} corrected by you")
    tagged = f"{counted(counts.tagged, 'file')} with a key tag"
    print_field("Tags", f"{tagged}, {counts.mismatched:,} differing from tonal's key")
    if counts.missing:
        print_field("Missing", f"{counts.missing:,}; `tonal list --missing` shows them")
    if daemon:
        queued = f"{daemon.queued:,} queued"
        print_field("Daemon", f"running (PID {daemon.pid}, since {daemon.started}), {queued}")
    else:
        print_field("Daemon", "not running")
    if clustering:
        when = f"{clustering.chosen_at.replace(tzinfo=UTC).astimezone():%Y-%m-%d %H:%M}"
        print_field("Clusters", f"{clustering.clusters} by {clustering.method}, at {when}")
    else:
        print_field("Clusters", "none yet; make them with `tonal cluster`")
    print_field("Failed", counted(len(status.failures), "file"))
    for line in _first_of(status.failures, "--format json"):
        print_field("", line)
    if status.warnings:
        print_field("Warnings", counted(len(status.warnings), "file"))
    for line in _first_of(status.warnings, "--format json"):
        print_field("", line)


def _first_of(files: Sequence[Failure], source_of_all: str) -> list[str]:
    lines = [f"{each.path}: {each.cause}" for each in files[:_FAILURES_SHOWN]]
    hidden = len(files) - len(lines)
    return [*lines, f"and {hidden:,} more, which {source_of_all} lists"] if hidden else lines


def _passed_over(counts: Mapping[str, int]) -> str:
    kinds = [f"{count:,} {extension or 'with no extension'}" for extension, count in counts.items()]
    shown = ", ".join(kinds[:_EXTENSIONS_SHOWN]) + " and others" * (len(kinds) > _EXTENSIONS_SHOWN)
    return f"skipped {counted(sum(counts.values()), 'file')} with no audio extension: {shown}"
