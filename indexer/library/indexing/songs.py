"""Storing the songs of albums. A song keeps its id while its sheet is retitled or retimed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from indexer.library.analysis.registry import save_analyses
from indexer.library.indexing.jobs import FileResult
from indexer.library.indexing.sheets import named
from indexer.records.files import FileRecord, Song
from indexer.store import files
from indexer.store.session import Session
from indexer.store.songs import KnownSong, known_songs
from indexer.store.values import Row

_SAME_SONG = 0.5  # of the time that either of two covers, the share that both must


class Albums:
    """The songs that some files have, or once had."""

    def __init__(self, session: Session, ids: Iterable[int]) -> None:
        self._session, self._songs = session, defaultdict[int, list[KnownSong]](list)
        for song in known_songs(session, ids):
            self._songs[song.album_id].append(song)

    def songs_of(self, album: int) -> list[KnownSong]:
        """Those that it has now, in order."""
        return [song for song in self._songs.get(album, ()) if not song.retired]

    def save(self, results: Mapping[int, FileResult]) -> None:
        """After the files themselves are saved, under these ids."""
        albums = {i: each for i, each in results.items() if each.songs or i in self._songs}
        for album, result in albums.items():
            self._save(album, result)
        if albums:
            self._session.run("follow_albums")

    def _save(self, album: int, result: FileResult) -> None:
        ends = [*result.starts[1:], result.file.duration]
        spans = [*zip(result.songs, ends, strict=False)]
        records = [_record(result.file, song, end) for song, end in spans]
        old = self._songs.get(album, [])
        kept = _continued(old, spans, records)
        fresh = iter(files.new_track_ids(self._session, len(spans) - len(kept)))
        ids = [kept.get(place) or next(fresh) for place in range(len(spans))]
        places = {i: _place(album, *span) for i, span in zip(ids, spans, strict=True)}
        files.save_files(self._session, dict(zip(ids, records, strict=True)), places)
        save_analyses(self._session, dict(zip(ids, result.song_features, strict=False)))
        gone = [{"id": song.id, "retired": True} for song in old if song.id not in places]
        self._session.update("files", gone)


def _record(file: FileRecord, song: Song, end: float) -> FileRecord:
    """The file's key and tempo are no song's."""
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


def _continued(
    old: Sequence[KnownSong], spans: Sequence[tuple[Song, float]], records: Sequence[FileRecord]
) -> dict[int, int]:
    """By place, the id of each song that takes up much the same time as a known one.

    With the same title, any time in common will do.
    """
    pairs = []
    for place, ((song, end), record) in enumerate(zip(spans, records, strict=True)):
        for known in old:
            both = min(end, known.file_end) - max(song.start, known.file_start)
            share = both / (max(end, known.file_end) - min(song.start, known.file_start))
            if share > (0 if song.title and record.title == known.title else _SAME_SONG):
                pairs.append((not known.retired, share, place, known.id))
    kept: dict[int, int] = {}
    for *_, place, song_id in sorted(pairs, reverse=True):
        if song_id not in kept.values():
            kept.setdefault(place, song_id)
    return kept
