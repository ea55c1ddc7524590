"""The one track that a user means by a path, an id or a few words."""

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from indexer.audio.extensions import has_audio_name
from indexer.errors import NoSuchTrackError
from indexer.library.indexing.sheet_names import is_sheet_name
from indexer.library.tracks.copies import are_one_recording
from indexer.library.tracks.locator import Locator
from indexer.records.files import FileStat
from indexer.records.filters import Filters
from indexer.records.track import ENERGIES, USUAL_ORDER, Order, Track, place_of
from indexer.store import tracks
from indexer.store.database import Database
from indexer.store.session import Session
from indexer.system import host
from indexer.text import fold, utf8_name

EMPTY_LIBRARY = "the library is empty; add music with `tonal scan FOLDER`"

_ID = re.compile(r"id:(\d{1,9})")
_CANDIDATES_SHOWN = 20
_ANY_ENERGY = Filters(energy=(ENERGIES[0], ENERGIES[-1]))


def find_tracks(database: Database, filters: Filters, order: Order = USUAL_ORDER) -> list[Track]:
    with database.read() as session:
        return tracks.list_tracks(session, filters, order)


def why_none(database: Database, filters: Filters) -> str:
    """What to tell a user whose filters found no track."""
    with database.read() as session:
        if filters.missing:
            return "no missing track matches"
        if filters.words and not tracks.list_tracks(session, Filters(words=filters.words)):
            return _no_match(session, " ".join(filters.words))
        if not tracks.count_tracks(session).tracks:
            return EMPTY_LIBRARY
        if filters.energy and not tracks.list_tracks(session, _ANY_ENERGY, Order(limit=1)):
            return "no track's energy is measured yet; `tonal scan` does that"
    if replace(filters, threshold=None) == Filters(mismatched=True):
        return "no file's key tag differs from its key in the index"
    return "no track passes the filters; try fewer"


def is_indexed(database: Database, path: Path) -> bool:
    """Whether it is a track, perhaps a missing one, or an album or a cue sheet of some."""
    with database.read() as session:
        return bool(_track_at(session, path) or _songs_at(session, path))


def find_track(database: Database, wanted: str | Path | int) -> Track:
    """Find a track by path, by id (a number, or text such as "id:12"), or by words.

    Raises `NoSuchTrackError` unless exactly one matches. Words may match several copies of one
    recording, and then pick one of them.
    """
    text = f"id:{wanted}" if isinstance(wanted, int) else str(wanted)
    with database.read() as session:
        if found := _ID.fullmatch(text):
            for missing in (False, True):
                filters = Filters(ids=(int(found[1]),), missing=missing)
                for track in tracks.list_tracks(session, filters):
                    return track
            raise NoSuchTrackError(f"no track has the id {found[1]}; `tonal list` shows the ids")
        if at_path := _track_at(session, Path(text)):
            return at_path
        if len(songs := _songs_at(session, Path(text))) == 1:
            return songs[0]
        if songs:
            raise NoSuchTrackError(
                f"{text} holds {len(songs):,} songs; name one by its words or its id",
                tuple(f"id:{song.id}  {song.name}" for song in songs),
            )
        if os.path.isfile(os.path.expanduser(text)):
            raise NoSuchTrackError(f"{text} is not in the library; run `tonal scan` on its folder")
        return _by_words(session, text)


def _track_at(session: Session, path: Path) -> Track | None:
    """The track at any spelling of `path`, or at another path to that file, such as a hard link."""
    spellings = _spellings(path)
    if track := tracks.track_at(session, spellings):
        return track
    with suppress(OSError):
        status = host.stat(spellings[0])
        for other in tracks.paths_with_stat(session, FileStat.of(status)):
            if status.st_ino and os.path.samestat(status, host.stat(other)):
                return tracks.track_at(session, [other])
    return None


def _songs_at(session: Session, path: Path) -> list[Track]:
    """The songs of an album or a cue sheet, or the one song that has this name in MPD."""
    if not (has_audio_name(path.name) or any(map(is_sheet_name, path.parts[-2:]))):
        return []
    found = Locator(session).find([utf8_name(path)], Path.cwd())
    by_id = tracks.tracks_by_id(session, found.ids) if found and found.in_place else {}
    return [track for track in by_id.values() if track.file_start is not None]


def _spellings(path: Path) -> list[Path]:
    """Folders are stored resolved, but a link inside one is stored under its own name."""
    whole = Path(os.path.abspath(os.path.expanduser(path)))
    resolved = (host.real_path(above) / whole.relative_to(above) for above in whole.parents)
    return [whole, *resolved, host.real_path(whole)]


def _by_words(session: Session, text: str) -> Track:
    matches = tracks.list_tracks(session, Filters(words=(text,)))
    if len(matches) > 1:
        folded = fold(text)
        exact = [
            track
            for track in matches
            if folded in map(fold, (track.name, track.title or "", track.path.name))
        ]
        matches = exact if exact and folded and are_one_recording(session, exact) else matches
    if matches and are_one_recording(session, matches):
        return min(matches, key=lambda copy: (not copy.corrected, bool(copy.warning)))
    if matches:
        raise NoSuchTrackError(
            f"{len(matches):,} tracks match '{text}'; add words, or name one by its path or id",
            tuple(f"id:{track.id}  {place_of(track)}" for track in matches[:_CANDIDATES_SHOWN]),
        )
    raise NoSuchTrackError(_no_match(session, text))


def _no_match(session: Session, text: str) -> str:
    if not tracks.count_tracks(session).tracks:
        return EMPTY_LIBRARY
    if near := tracks.suggest_track(session, text):
        return f"no track matches '{text}'; did you mean '{near.name}' (id:{near.id})?"
    return f"no track matches '{text}'; `tonal list` shows them all"
