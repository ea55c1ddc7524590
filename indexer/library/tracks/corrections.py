"""The user's own keys, which win over the model's and outlast rescans and new models."""

from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from indexer.exchange.tables import read_table
from indexer.library.clusters.clustering import assign_new_tracks
from indexer.store import files, tracks
from indexer.store.database import Database
from indexer.store.files import KnownFile
from indexer.store.records import Correction
from indexer.theory.keys import Key


def set_keys(database: Database, keys: Mapping[int, Key | None]) -> None:
    """Correct the tracks with these ids. None clears a correction."""
    if keys:
        with database.write() as session:
            tracks.save_corrections(session, keys)
        assign_new_tracks(database)


def list_corrections(database: Database) -> list[Correction]:
    with database.read() as session:
        return tracks.list_corrections(session)


def load_corrections(database: Database, table: Path) -> tuple[int, list[Correction]]:
    """Apply a file of corrections. Returns how many tracks took one, and those that fit none.

    A correction goes to the track at its path, unless that has other audio; failing that, to
    every track with its audio. So the file still serves after the music has moved.
    """
    wanted = [
        Correction(row.path, row.cells.get("audio_id") or None, key)
        for row in read_table(table, ["key"])
        if (key := row.key)
    ]
    with database.read() as session:
        audio_ids = filter(None, (each.audio_id for each in wanted))
        known = files.known_files(session, (each.path for each in wanted), audio_ids)
    at_path = {track.path: track for track in reversed(known)}
    with_audio = defaultdict[str | None, list[KnownFile]](list)
    for track in known:
        with_audio[track.audio_id].append(track)
    keys: dict[int, Key | None] = {}
    unmatched = []
    for each in wanted:
        resident = at_path.get(each.path)
        if resident and each.audio_id in (None, resident.audio_id):
            keys[resident.id] = each.key
        elif twins := with_audio[each.audio_id]:
            for track in twins:
                keys.setdefault(track.id, each.key)
        else:
            unmatched.append(each)
    set_keys(database, keys)
    return len(keys), unmatched
