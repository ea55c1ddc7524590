"""The track that MPD is playing, and adding others to its queue.

MPD names a song by its path within its music folder, which may be mounted elsewhere here. So the
playing song is found by the end of its path, and that tells how the other paths correspond.
"""

import logging
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from indexer.errors import NoSuchTrackError
from indexer.formats.mpd import connected
from indexer.records.track import Track
from indexer.store import files, tracks
from indexer.store.database import Database
from indexer.text import counted, utf8_name

log = logging.getLogger(__name__)

Parts = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class NowPlaying:
    track: Track
    here: Parts
    there: Parts
    """`here` and `there` are one folder: its path in the library, and in MPD's music folder."""

    def enqueue(self, answers: Iterable[tuple[Track, Sequence[Path]]]) -> int:
        """Each answer is a track and its copies. Returns how many were added."""
        added, lacking = 0, []
        with connected() as player:
            queued = {*map(_nfc, player.queued())}
            for track, copies in answers:
                # For a song that MPD does not list by itself, it would play the whole album.
                is_playable = track.file_start is None or track.mpd_name
                own = self._uri_of(track.path, track.mpd_name) if is_playable else None
                known = [*filter(None, [own, *map(self._uri_of, copies)])]
                if not queued.isdisjoint(map(_nfc, known)):
                    continue
                # A copy stands in for a track that lies outside MPD's folder.
                if is_playable and known and player.add(known[0]):
                    added += 1
                    queued.add(_nfc(known[0]))
                else:
                    lacking.append(track.name)
        if lacking:
            log.warning(
                "MPD lacks %s, such as %s; `mpc update` lists what is new in its music folder",
                counted(len(lacking), "answer"),
                lacking[0],
            )
        return added

    def _uri_of(self, path: Path, song: str | None = None) -> str | None:
        """MPD's name for a file, or None if it is outside `here`. `song` is an `mpd_name`."""
        parts = _parts(path, song)
        if parts[: len(self.here)] != self.here:
            return None
        return str(PurePosixPath(*self.there, *parts[len(self.here) :]))


def now_playing(database: Database) -> NowPlaying:
    with connected() as player:
        playing = player.playing()
    uri = PurePosixPath(playing.uri).parts
    with database.read() as session:
        roots = files.list_folders(session)
        # A song of an album is named by its sheet, and then its number.
        ids = [i for name in uri[-2:] for i in session.values("tracks_named", name=_nfc(name))]
        named = tracks.tracks_by_id(session, ids).values()
    matches = []
    for track in named:
        sounds_now = (track.file_start or 0) <= playing.elapsed < (track.file_end or float("inf"))
        depth = min((len(r.parts) for r in roots if track.path.is_relative_to(r)), default=0)
        for song in [*filter(None, [track.mpd_name]), *([None] if sounds_now else [])]:
            parts = _parts(track.path, song)
            shared = _shared_ending(parts, uri)
            # One of the two paths must match in full, or any two files named 01.flac would match.
            if shared >= min(len(uri), len(parts) - depth):
                matches.append(NowPlaying(track, parts[:-shared], uri[:-shared]))
    if not matches:
        raise NoSuchTrackError(
            f"MPD is playing {playing.uri}, which is not in the library; `tonal scan` its folder"
        )
    return min(matches, key=lambda match: (len(match.there), len(match.here)))


def _parts(path: Path, song: str | None) -> Parts:
    parts = tuple(map(utf8_name, path.parts))
    return (*parts[:-1], *song.split("/")) if song else parts


def _shared_ending(ours: Parts, theirs: Parts) -> int:
    pairs = [*zip(reversed(ours), reversed(theirs), strict=False)]
    return next((n for n, (a, b) in enumerate(pairs) if _nfc(a) != _nfc(b)), len(pairs))


def _nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)
