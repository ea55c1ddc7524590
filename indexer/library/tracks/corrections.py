"""The user's own keys and tempos, which win over the model's and outlast rescans and new models."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from indexer.errors import FileError
from indexer.formats.tables import Row
from indexer.library.clusters.clustering import assign_new_tracks
from indexer.records.results import Result
from indexer.records.track import Correction
from indexer.store import files, tracks
from indexer.store.database import Database
from indexer.store.files import KnownFile
from indexer.theory.keys import Key
from indexer.theory.tempo import checked_tempo


def set_keys(database: Database, keys: Mapping[int, Key | None]) -> None:
    """Correct the tracks with these ids. None clears a correction."""
    if keys:
        with database.write() as session:
            tracks.save_corrections(session, keys)
        assign_new_tracks(database)


def set_tempos(database: Database, ids: Iterable[int], bpm: float | None) -> None:
    """None clears the correction."""
    checked = None if bpm is None else checked_tempo(bpm)
    with database.write() as session:
        tracks.save_own_tempos(session, dict.fromkeys(ids, checked))


def list_corrections(database: Database) -> list[Correction]:
    with database.read() as session:
        return tracks.list_corrections(session)


def corrections_table(corrections: Iterable[Correction]) -> Result:
    rows = [(each.path, each.key, each.audio_id, each.tempo) for each in corrections]
    return Result(("path", "key", "audio_id", "tempo"), rows)


def load_corrections(database: Database, rows: Sequence[Row]) -> tuple[int, list[Correction]]:
    """Apply a table's corrections. Returns how many tracks took one, and those that fit none.

    A correction goes to the track at its path, unless that has other audio; failing that, to
    every track with its audio. So the file still serves after the music has moved.
    """
    wanted = [
        Correction(row.path, row.cells.get("audio_id") or None, row.key, row.tempo)
        for row in rows
        if row.key or row.tempo
    ]
    with database.read() as session:
        audio_ids = filter(None, (each.audio_id for each in wanted))
        known = files.known_files(session, (each.path for each in wanted), audio_ids, songs=True)
    at_path = {track.path: track for track in reversed(known) if not track.album_id}
    with_audio = defaultdict[str | None, list[KnownFile]](list)
    for track in known:
        with_audio[track.audio_id].append(track)
    keys: dict[int, Key | None] = {}
    tempos: dict[int, float | None] = {}
    unmatched = []
    for each in wanted:
        resident = at_path.get(each.path)
        if resident and resident.is_album and each.audio_id is None:
            raise FileError(
                rows[0].table, f"{each.path} holds several songs; correct each with `tonal set-key`"
            )
        own = [resident] if resident and each.audio_id in (None, resident.audio_id) else []
        if not (own or with_audio[each.audio_id]):
            unmatched.append(each)
        for track in own or with_audio[each.audio_id]:
            if each.key and (own or track.id not in keys):
                keys[track.id] = each.key
            if each.tempo and (own or track.id not in tempos):
                tempos[track.id] = each.tempo
    if keys or tempos:
        with database.write() as session:
            tracks.save_own_tempos(session, tempos)
            tracks.save_corrections(session, keys)
        assign_new_tracks(database)
    return len({*keys, *tempos}), unmatched
