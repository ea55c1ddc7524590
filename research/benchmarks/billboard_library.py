"""A library of Billboard's songs, which are published as chroma and cannot be scanned."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from indexer.features.spectrum import FRAME_SECONDS
from indexer.library.analysis.chroma import CHROMA, CONTOUR, NOTES, SEQUENCE
from indexer.library.analysis.feature import Feature
from indexer.library.analysis.harmony import DESCRIPTOR, KEY
from indexer.library.analysis.registry import Analysis, save_analyses
from indexer.records.files import FileRecord, FileStat
from indexer.store.database import Database
from indexer.store.files import new_track_ids, save_files
from indexer.store.values import Row
from research.datasets.examples import Example
from research.datasets.harmonies import analysis_of

_BATCH = 2048


def store_songs(database: Database, songs: Sequence[Example]) -> dict[int, Example]:
    """Index the songs with their detected keys and chords. Returns the song of each id."""
    features = [*map(_features, songs)]
    with database.write() as session:
        by_id = dict(zip(new_track_ids(session, len(songs)), songs, strict=True))
        save_files(session, {i: _file(i, song) for i, song in by_id.items()})
        save_analyses(session, dict(zip(by_id, features, strict=True)))
    return by_id


def copy_tracks(database: Database, tracks: int) -> None:
    """Repeat the library's tracks until it has this many. Their ids must run from 1."""
    with database.read() as session:
        ((originals,),) = session.connection.execute("SELECT count(*) FROM files").fetchall()
    for first in range(originals + 1, tracks + 1, _BATCH):
        copies = f"range({first}, {min(first + _BATCH, tracks + 1)})"
        with database.write() as session:
            for table in ("files", "features", "chroma"):
                session.connection.execute(
                    f"INSERT INTO {table} SELECT {table}.* REPLACE (range AS id) FROM {copies} "
                    f"JOIN {table} ON id = range % {originals} + 1 ORDER BY range"
                )


def _features(song: Example) -> Row:
    """What needs the audio, or serves only `similar`, is left empty."""
    found = analysis_of(song)
    empty: dict[Feature[Any], object] = {
        NOTES: np.zeros(12, np.int64),
        CONTOUR: "",
        SEQUENCE: [],
        DESCRIPTOR: b"",
    }
    return Analysis({CHROMA: found[CHROMA], KEY: found[KEY], **empty}).new_columns()


def _file(track_id: int, song: Example) -> FileRecord:
    return FileRecord(
        path=Path(f"/billboard/{track_id}.flac"),
        stat=FileStat(0, 0, 0, track_id),
        audio_id=str(track_id),
        duration=len(song.frames) * FRAME_SECONDS,
        artist=song.group,
        title=song.name,
    )
