"""The songs of albums that are one file. schema/011_songs.sql says how they are kept."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from indexer.store.session import Session


@dataclass(frozen=True, slots=True)
class KnownSong:
    id: int
    album_id: int
    file_start: float
    file_end: float
    title: str
    retired: bool


@dataclass(frozen=True, slots=True)
class SongPlace:
    id: int
    path: Path
    file_start: float
    sheet: str | None
    mpd_number: int | None


def known_songs(session: Session, albums: Iterable[int]) -> list[KnownSong]:
    """The songs that are still in a sheet come first, in their order."""
    return session.read(KnownSong, "known_songs", ids=[*albums])


def song_places(session: Session) -> list[SongPlace]:
    return session.read(SongPlace, "song_places")


def count_songs(session: Session) -> dict[int, int]:
    """The number of songs, by the id of each album."""
    return {row["album_id"]: row["songs"] for row in session.rows("count_songs")}
