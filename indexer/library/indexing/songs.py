"""Storing the songs of albums. A song keeps its id while its sheet is retitled or retimed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from indexer.library.analysis.registry import save_analyses
from indexer.library.indexing.jobs import FileResult
from indexer.library.indexing.sheets import named
from indexer.records.files import FileRecord, Song
from indexer.store import files
from indexer.store.session import Session
from indexer.store.songs import KnownSong, known_songs
from indexer.store.values import Row

_SAME_SONG = 0.5  # the least overlap in time of an old and a new song, as intersection over union


class _Found(NamedTuple):
    id: int | None
    """None for a new song."""
    record: FileRecord
    place: Row
    features: Row


class Albums:
    """The songs that some files have, or once had."""

    def __init__(self, session: Session, ids: Iterable[int]) -> None:
        self._session, self._songs = session, defaultdict[int, list[KnownSong]](list)
        for song in known_songs(session, ids):
            self._songs[song.album_id].append(song)

    def songs_of(self, album: int) -> list[KnownSong]:
        """The songs that the album has now, in order."""
        return [song for song in self._songs.get(album, ()) if not song.retired]

    def save(self, results: Mapping[int, FileResult]) -> None:
        """Call this after the files themselves have been saved under these ids."""
        albums = {i: each for i, each in results.items() if each.songs or i in self._songs}
        if not albums:
            return
        songs = [song for album, result in albums.items() for song in self._songs_in(album, result)]
        fresh = iter(files.new_track_ids(self._session, sum(not song.id for song in songs)))
        by_id = {song.id or next(fresh): song for song in songs}
        records = {i: song.record for i, song in by_id.items()}
        files.save_files(self._session, records, {i: song.place for i, song in by_id.items()})
        save_analyses(self._session, {i: song.features for i, song in by_id.items()})
        gone = (old.id for album in albums for old in self._songs[album] if old.id not in by_id)
        self._session.update("files", [{"id": i, "retired": True} for i in gone])
        self._session.run("follow_albums")

    def _songs_in(self, album: int, result: FileResult) -> list[_Found]:
        spans = [*zip(result.songs, [*result.starts[1:], result.file.duration], strict=False)]
        kept = _continued(self._songs[album], spans)
        features = result.song_features or [{}] * len(spans)
        return [
            _Found(kept.get(at), _record(result.file, *span), _place(album, *span), features[at])
            for at, span in enumerate(spans)
        ]


def _record(file: FileRecord, song: Song, end: float) -> FileRecord:
    """The file's key and tempo tags apply to none of its songs."""
    song = named(song, file, file.path)
    return replace(
        file,
        audio_id=f"{file.audio_id}@{song.start:.3f}-{end:.3f}",
        duration=round(end - song.start, 6),
        title=song.title,
        artist=song.artist,
        album=song.album,
        album_artist=song.album_artist,
        composer=song.composer,
        genre=song.genre,
        bpm=None,
        tag_text=None,
        tagged_key=None,
        warning=None,
    )


def _place(album: int, song: Song, end: float) -> Row:
    return {
        "album_id": album,
        "file_start": song.start,
        "file_end": end,
        "sheet": song.sheet,
        "mpd_number": song.mpd_number,
        "retired": False,
    }


def _continued(old: Sequence[KnownSong], spans: Sequence[tuple[Song, float]]) -> dict[int, int]:
    """For each index in `spans`, the id of the known song that covers much the same time.

    If the two have the same title, any overlap is enough.
    """
    pairs = []
    for place, (song, end) in enumerate(spans):
        for known in old:
            both = min(end, known.file_end) - max(song.start, known.file_start)
            share = both / (max(end, known.file_end) - min(song.start, known.file_start))
            if share > (0 if song.title == known.title else _SAME_SONG):
                pairs.append((not known.retired, share, place, known.id))
    kept: dict[int, int] = {}
    for *_, place, song_id in sorted(pairs, reverse=True):
        if song_id not in kept.values():
            kept.setdefault(place, song_id)
    return kept
