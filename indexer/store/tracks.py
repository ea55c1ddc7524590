"""Reading tracks, and the user's corrections to them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from indexer.store.records import (
    USUAL_ORDER,
    Correction,
    Counts,
    Filters,
    LastClustering,
    Order,
    Stamp,
    Track,
)
from indexer.store.session import Session
from indexer.store.text import fold, path_to_text, text_to_name, text_to_path
from indexer.theory.keys import KEYS, Key

_MOST_TRACKS = 2**31  # ids are 32-bit


def key_at(index: int | None) -> Key | None:
    return None if index is None else KEYS[index]


def index_of(key: Key | None) -> int | None:
    return None if key is None else key.index


def list_tracks(session: Session, filters: Filters, order: Order = USUAL_ORDER) -> list[Track]:
    """This sets the session's `selection`, which no limit cuts short."""
    session.select(filters)
    most = order.limit and min(order.limit, _MOST_TRACKS)
    by = order.by.value if order.by else "playlist" if filters.playlist else "path"
    rows = session.rows("list_tracks", sort_by=by, reverse=order.reverse, most=most)
    return [_track(*row) for row in rows]


def tracks_by_id(session: Session, ids: Sequence[int]) -> dict[int, Track]:
    """Those of the tracks that are present."""
    return {track.id: track for track in list_tracks(session, Filters(ids=tuple(ids)))}


def track_at(session: Session, spellings: Sequence[Path]) -> Track | None:
    """The track, perhaps a missing one, at any of these ways to write one path."""
    for track_id, missing in session.rows("track_at_path", paths=[*map(path_to_text, spellings)]):
        return list_tracks(session, Filters(ids=(track_id,), missing=missing))[0]
    return None


def ids_by_path(session: Session) -> dict[str, int]:
    """Of every track that is present. Paths are strings, for speed at 100,000 files."""
    return {text_to_name(path): track_id for path, track_id in session.rows("track_paths")}


def paths_with_stamp(session: Session, stamp: Stamp) -> list[Path]:
    rows = session.rows("tracks_by_stamp", size=stamp.size, mtime_ns=stamp.mtime_ns)
    return [text_to_path(path) for (path,) in rows]


def suggest_track(session: Session, words: str) -> Track | None:
    ids = [row[0] for row in session.rows("suggest_track", words=fold(words).split())]
    return next(iter(tracks_by_id(session, ids).values()), None)


def count_tracks(session: Session) -> Counts:
    return Counts(*session.rows("count_tracks")[0])


def last_clustering(session: Session) -> LastClustering | None:
    return next((LastClustering(*row) for row in session.rows("last_clustering")), None)


def cluster_labels(session: Session) -> dict[int, str]:
    """By id, for the method that was last chosen."""
    return dict(session.rows("cluster_labels"))


def save_corrections(session: Session, keys: Mapping[int, Key | None]) -> None:
    session.rows("save_corrections", ids=[*keys], keys=[*map(index_of, keys.values())])


def save_own_tempos(session: Session, tempos: Mapping[int, float | None]) -> None:
    session.rows("save_own_tempos", ids=[*tempos], tempos=[*tempos.values()])


def list_corrections(session: Session) -> list[Correction]:
    rows = session.rows("list_corrections")
    return [
        Correction(text_to_path(path), audio_id, key_at(key), tempo)
        for path, audio_id, key, tempo in rows
    ]


def _track(*row: Any) -> Track:
    fields = list(row)
    fields[1] = text_to_path(row[1])
    for column in (8, 10, 12, 13, 15):
        fields[column] = key_at(row[column])
    return Track(*fields)
