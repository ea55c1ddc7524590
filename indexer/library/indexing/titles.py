"""Storing what titles say of keys, whenever a title or a detected key may have changed."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from indexer.detection.titles import Heard, written_keys
from indexer.store.session import Session
from indexer.text import utf8_name
from indexer.theory.keys import Key
from indexer.theory.titles import key_in_title


@dataclass(frozen=True, slots=True)
class _Titled:
    id: int
    path: Path
    artist: str | None
    title: str | None
    album: str | None
    key: Key | None
    confidence: float
    has_result: bool


def title_key_of(title: str | None, path: Path) -> Key | None:
    """A file's name stands in for a title that it lacks."""
    return key_in_title(title or utf8_name(path.stem))


def read_titles(session: Session, ids: Collection[int]) -> None:
    """Update these tracks and the rest of their albums: the same album tag in the same folder."""
    if not ids:
        return
    albums = defaultdict[object, list[_Titled]](list)
    for track in session.read(_Titled, "album_titles", ids=[*ids]):
        albums[(track.album, track.path.parent) if track.album else track.id].append(track)
    rows = []
    for album in albums.values():
        heard = [Heard(t.key, t.confidence, title_key_of(t.title, t.path), t.artist) for t in album]
        rows += [
            {"id": track.id, "title_key": each.title_key, "written_key": written}
            | {"titled_confidence": each.titled_confidence}
            for track, each, written in zip(album, heard, written_keys(heard), strict=True)
            if track.has_result or each.title_key or written
        ]
    session.update("files", rows)
