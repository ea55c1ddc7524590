"""The copies of one track, and what tells copies apart."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from indexer.errors import FileError
from indexer.records.track import Track
from indexer.store.database import Database
from indexer.store.session import Session
from indexer.store.tracks import tracks_by_id
from indexer.system import host

_NEAREST = 50  # by chroma. Copies lie far nearer than other recordings do.


@dataclass(frozen=True, slots=True)
class Coding:
    format: str
    bit_rate: int
    """In kbit/s."""
    size: int
    """The file's size in bytes."""


def copies_of(database: Database, track: Track) -> list[Track]:
    """The other tracks that hold its recording, as `duplicates` would find them."""
    with database.read() as session:
        near = session.values("possible_copies", track=track.id, count=_NEAREST)
        are_same = _are_copies(session, track.id, [ids[0] for ids in near])
        found = [ids for ids, same in zip(near, are_same, strict=True) if same or track.id in ids]
        return [*tracks_by_id(session, [i for ids in found for i in ids if i != track.id]).values()]


def are_one_recording(session: Session, tracks: Sequence[Track]) -> bool:
    first, *others = {track.audio_id: track.id for track in tracks}.values()
    return not others or all(_are_copies(session, first, others))


def codings(database: Database, tracks: Sequence[Track]) -> dict[int, Coding]:
    """The coding of each track id. An unreadable file is judged by its name and stored size."""
    from indexer.audio.coding import read_coding

    with database.read() as session:
        stored = {row["id"]: row for row in session.rows("file_sizes", ids=[t.id for t in tracks])}
    found = {}
    for track in tracks:
        row = stored.get(track.id, {"size": 0, "seconds": 0})  # it may be forgotten meanwhile
        size, seconds = row["size"], max(row["seconds"], 1e-3)
        try:
            name, bit_rate = read_coding(Path(host.long_path(track.path)), seconds)
        except FileError:
            name, bit_rate = track.path.suffix[1:].upper(), 8 * size / seconds
        found[track.id] = Coding(name, round(bit_rate / 1000), size)
    return found


def _are_copies(session: Session, track: int, others: Sequence[int]) -> Iterator[bool]:
    """Whether each of `others` is a copy of `track`. Their chroma is loaded lazily, in batches."""
    from indexer.similarity.fingerprints import Fingerprint, same_recording
    from indexer.store.frames import NO_FRAMES, load_frames

    own = Fingerprint(load_frames(session, [track]).get(track, NO_FRAMES))
    for start in range(0, len(others), _NEAREST):
        frames = load_frames(session, batch := others[start : start + _NEAREST])
        yield from (same_recording(own, Fingerprint(frames.get(i, NO_FRAMES))) for i in batch)
