"""A set or the library, as a file for another program."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from indexer.errors import FileError, UsageError
from indexer.formats.file_format import FileFormat, Naming
from indexer.formats.output import is_same_file, replace_file, replacing, require_other_file
from indexer.formats.playlists import is_plain_m3u
from indexer.formats.registry import format_of, playlist_entries, require_replaceable, suffixes_for
from indexer.library.sets.collections import ExportCounts, fill_collection
from indexer.library.sets.playable import playable, whole_files
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.store.adhoc import SelectedTracks
from indexer.store.database import Database
from indexer.store.tracks import cluster_labels, list_tracks
from indexer.theory.notation import Notation


@dataclass(frozen=True, slots=True)
class SaveOptions:
    collection: Path | None = None
    """The user's own collection. A changed copy of it is written."""
    overwrite: bool = False
    """Whether its existing keys and tempos are replaced. Otherwise only empty ones are filled."""
    notation: Notation = Notation.STANDARD
    naming: Naming = field(default_factory=Naming)


def export(
    database: Database, filters: Filters, file: Path, options: SaveOptions
) -> ExportCounts | None:
    """A collection gets a playlist for each cluster. The user's own collection gains no track."""
    require_other_file(file, filters.playlist)
    kind = format_of(file)
    if kind.collection:
        with database.read() as session:
            tracks, labels = list_tracks(session, filters), cluster_labels(session)
        members = defaultdict(list)
        for track in sorted(tracks, key=lambda track: track.tempo or 0):
            members[track.cluster].append(track)
        playlists = [(f"{i:02} {label}", members[i]) for i, label in sorted(labels.items())]
        if filters.playlist:
            playlists.insert(0, (filters.playlist_name or filters.playlist.stem, tracks))
        return _save_collection(
            database, tracks, playlists, file, options, add=not options.collection
        )
    if not kind.table:
        known = suffixes_for(lambda each: each.table or each.collection)
        if kind.playlist:
            raise UsageError(f"a {file.suffix} is for `plan --save`; end an export in {known}")
        raise UsageError(f"cannot tell the format of '{file.name}'; end it in {known}")
    _require_no_collection(file, options)
    with replacing(file) as draft, database.read() as session:
        session.select(filters)
        kind.table(SelectedTracks(session), draft)
    return None


def save_set(
    database: Database,
    tracks: Sequence[Track],
    file: Path,
    options: SaveOptions,
    playlist: Path | None = None,
) -> ExportCounts | None:
    """In a collection, the set becomes a playlist named after the file. Absent tracks are added.

    The `playlist` that the tracks came from is replaced only by a new order of all its entries.
    """
    if is_same_file(file, playlist):
        _require_all_kept(file, tracks)
    if format_of(file).collection:
        return _save_collection(database, tracks, [(file.stem, tracks)], file, options, add=True)
    _require_no_collection(file, options)
    require_replaceable(file)
    options = replace(options, naming=replace(options.naming, file=file))
    replace_file(file, set_as_bytes(tracks, file.stem, file.suffix, options))
    return None


def set_as_bytes(tracks: Sequence[Track], name: str, suffix: str, options: SaveOptions) -> bytes:
    """What a new file of this name would hold."""
    kind = format_of(Path(f"set{suffix}"))
    if kind.plays:
        tracks = playable(kind, whole_files(tracks))
    if kind.collection:
        collection = kind.collection(None, options.notation)
        return collection.to_bytes([(name, [*map(collection.add_track, tracks)])])
    if not kind.playlist:
        known = suffixes_for(lambda each: each.playlist or each.collection)
        raise UsageError(f"cannot save a set as '{name}{suffix}'; end it in {known}")
    return kind.playlist(tracks, options.naming)


def _save_collection(
    database: Database,
    tracks: Sequence[Track],
    playlists: Iterable[tuple[str, Sequence[Track]]],
    file: Path,
    options: SaveOptions,
    *,
    add: bool,
) -> ExportCounts:
    if is_same_file(file, options.collection):
        raise FileError(file, "is the collection itself, which is never changed; name a new file")
    kind = format_of(file)
    assert kind.collection
    _require_same_program(kind, file, options.collection)
    require_replaceable(file)
    collection = kind.collection(options.collection, options.notation)
    content, counts = fill_collection(
        database,
        collection,
        whole_files(tracks),
        playlists,
        original=options.collection,
        overwrite=options.overwrite,
        to_add=partial(playable, kind) if add else lambda _: [],
    )
    replace_file(file, content)
    return counts


def _require_no_collection(file: Path, options: SaveOptions) -> None:
    if options.collection:
        _require_same_program(format_of(file), file, options.collection)
        known = suffixes_for(lambda each: each.collection)
        raise UsageError(f"--collection is copied as XML, so end '{file.name}' in {known}")


def _require_same_program(kind: FileFormat, file: Path, collection: Path | None) -> None:
    if collection and (theirs := format_of(collection)).collection and theirs is not kind:
        raise UsageError(
            f"--collection is copied as XML of its own program, {theirs.program}, "
            f"so end '{file.name}' in {theirs.suffixes[0]}"
        )


def _require_all_kept(playlist: Path, tracks: Sequence[Track]) -> None:
    kind = format_of(playlist)
    if kind.playlists:
        lost = "all else that it holds"
    elif not kind.program and not is_plain_m3u(playlist, tracks):
        lost = "its comments and options"
    elif left_out := len(playlist_entries(playlist)) - len(tracks):
        lost = f"{abs(left_out):,} of its entries"
    else:
        return
    raise FileError(
        playlist, f"is the playlist that is read, and would lose {lost}; name a new file"
    )
