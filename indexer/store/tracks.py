"""Reading tracks, and the user's corrections to them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from indexer.records.files import FileStat
from indexer.records.filters import Filters
from indexer.records.paths import text_to_name, text_to_path
from indexer.records.results import Counts, LastClustering
from indexer.records.track import USUAL_ORDER, Correction, Order, Track
from indexer.store.session import Session
from indexer.text import fold
from indexer.theory.keys import Key


def list_tracks(session: Session, filters: Filters, order: Order = USUAL_ORDER) -> list[Track]:
    """This also sets the session's `selection`, to which the order's limit does not apply."""
    session.select(filters, order)
    return session.read(Track, "list_tracks")


def tracks_by_id(session: Session, ids: Sequence[int]) -> dict[int, Track]:
    """Those of the tracks that are present."""
    return {track.id: track for track in list_tracks(session, Filters(ids=tuple(ids)))}


def track_at(session: Session, spellings: Sequence[Path]) -> Track | None:
    """The track, perhaps a missing one, at any of these ways to write one path."""
    for row in session.rows("track_at_path", paths=spellings):
        filters = Filters(ids=(row["id"],), missing=row["missing"])
        return next(iter(list_tracks(session, filters)), None)  # an album is no track
    return None


def ids_by_path(session: Session) -> dict[str, int]:
    """Every track that is present. Paths are strings, for speed at 100,000 files."""
    columns = session.columns("track_paths")
    return dict(zip(map(text_to_name, columns["path"]), columns["id"], strict=True))


def paths_with_stat(session: Session, stat: FileStat) -> list[Path]:
    paths = session.values("tracks_by_stat", size=stat.size, mtime_ns=stat.mtime_ns)
    return [*map(text_to_path, paths)]


def suggest_track(session: Session, words: str) -> Track | None:
    ids = session.values("suggest_track", words=fold(words).split())
    return next(iter(tracks_by_id(session, ids).values()), None)


def cluster_labels(session: Session) -> dict[int, str]:
    """Each cluster's name by its id, for the method that was chosen last."""
    return {row["id"]: row["label"] for row in session.rows("cluster_labels")}


def count_tracks(session: Session) -> Counts:
    return session.read(Counts, "count_tracks")[0]


def last_clustering(session: Session) -> LastClustering | None:
    return next(iter(session.read(LastClustering, "last_clustering")), None)


def save_corrections(session: Session, keys: Mapping[int, Key | None]) -> None:
    session.update("files", [{"id": i, "correction": key} for i, key in keys.items()])


def save_own_tempos(session: Session, tempos: Mapping[int, float | None]) -> None:
    session.update("files", [{"id": i, "own_tempo": tempo} for i, tempo in tempos.items()])


def list_corrections(session: Session) -> list[Correction]:
    return session.read(Correction, "list_corrections")
