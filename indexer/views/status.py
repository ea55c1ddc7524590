"""What `status` and `scan` report."""

from dataclasses import asdict
from datetime import UTC
from typing import TYPE_CHECKING

from indexer.library.indexing.status import LibraryStatus
from indexer.text import counted
from indexer.views.formats import Format
from indexer.views.json_csv import print_csv, print_json
from indexer.views.terminal import print_field, tell

if TYPE_CHECKING:
    from indexer.library.indexing.scanning import ScanReport

_FAILURES_SHOWN = 50
_SCAN_COUNTS = ("added", "reanalysed", "moved", "refreshed", "unchanged", "missing")


def print_status(status: LibraryStatus, output: Format) -> None:
    if output == Format.TABLE:
        _print_status_fields(status)
        return
    record = asdict(status)
    record.update(record.pop("counts"))
    if status.clustering:
        record["clustering"]["chosen_at"] = status.clustering.chosen_at.replace(
            tzinfo=UTC
        ).isoformat()
    _print_record(record, output)


def print_scan(report: "ScanReport", output: Format) -> None:
    for failure in report.failed[:_FAILURES_SHOWN]:
        tell(f"failed: {failure.path}: {failure.cause}")
    if (hidden := len(report.failed) - _FAILURES_SHOWN) > 0:
        tell(f"and {hidden:,} more, which `tonal status --format json` lists")
    for path in report.unsettled:
        tell(f"{path} is still being written; scan again when that is done")
    for folder in report.offline:
        tell(f"{folder} is offline (absent or empty); any tracks from it are kept")
    if output != Format.TABLE:
        _print_record(asdict(report), output)
        return
    counts = {name: getattr(report, name) for name in _SCAN_COUNTS} | {"failed": len(report.failed)}
    parts = [f"{count:,} {name}" for name, count in counts.items() if count]
    print(", ".join(parts) or "no audio files found")


def _print_record(record: dict[str, object], output: Format) -> None:
    if output == Format.JSON:
        print_json(record)
    else:
        print_csv([record], [*record])


def _print_status_fields(status: LibraryStatus) -> None:
    counts, daemon, clustering = status.counts, status.daemon, status.clustering
    print_field("Database", str(status.database))
    folders = [f"{each.path}{' (offline)' * each.offline}" for each in status.folders]
    for place, folder in enumerate(folders or ["none yet; add one with `tonal scan FOLDER`"]):
        print_field("" if place else "Folders", folder)
    print_field("Tracks", f"{counts.tracks:,}, lasting {counts.seconds / 3600:,.1f} hours")
    print_field("Keys", f"{counts.without_key:,} with none, {counts.corrected:,} corrected by you")
    print_field("Tags", f"{counts.tagged:,} hold a key, {counts.mismatched:,} of them not ours")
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
    for failure in status.failures[:_FAILURES_SHOWN]:
        print_field("", f"{failure.path}: {failure.cause}")
    if (hidden := len(status.failures) - _FAILURES_SHOWN) > 0:
        print_field("", f"and {hidden:,} more, which --format json lists")
