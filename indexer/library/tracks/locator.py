"""Which track another program means by a path, which may be from another system or computer."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile
from operator import eq
from pathlib import Path
from typing import NamedTuple

from indexer.records.track import mpd_name_of
from indexer.store import files, tracks
from indexer.store.session import Session
from indexer.store.songs import song_places
from indexer.system import host
from indexer.text import caseless, utf8_name

_EARLY = 3  # seconds by which a player may start a song early, in the gap before it

_Parts = tuple[str, ...]


class Found(NamedTuple):
    ids: tuple[int, ...]
    """One track, or the songs of an album or of a cue sheet."""
    in_place: bool = True
    """False if only the end of the path matched."""


class Locator:
    """Finds the tracks that are present."""

    def __init__(self, session: Session, *, on_disk: bool = True) -> None:
        """With `on_disk` false, it uses only the index and never touches the file system."""
        self._on_disk = on_disk
        self._ids: dict[str, tuple[int, ...]] = {
            path: (i,) for path, i in tracks.ids_by_path(session).items()
        }
        self._roots = [_parts(utf8_name(root)) for root in files.list_folders(session)]
        self._starts: dict[int, float] = {}
        songs: defaultdict[str, list[int]] = defaultdict(list)
        for song in song_places(session):
            self._starts[song.id] = song.file_start
            songs[str(song.path)].append(song.id)
            for name in filter(None, (song.sheet, mpd_name_of(song.sheet, song.mpd_number))):
                songs[str(song.path.parent / os.fsdecode(name.encode()))].append(song.id)
        self._ids |= {path: tuple(ids) for path, ids in songs.items()}
        self._by_name: defaultdict[str, list[str]] = defaultdict(list)
        for path in self._ids:
            self._by_name[caseless(utf8_name(path.rpartition(os.sep)[2]))].append(path)
        self._real_folder = lru_cache(None)(
            lambda folder: str(host.real_path(Path(folder))) if on_disk else folder
        )

    def find(self, paths: Sequence[str], folder: Path, start: float | None = None) -> Found | None:
        """The track at any of `paths`. A relative one starts at `folder`.

        If no file is there, a track matches if the path ends with the track's path below its
        library folder, in any letter case. In an album, `start` picks the song at that second.
        """
        found = self._find(paths, folder)
        if found and start is not None and found.ids[0] in self._starts:
            begun = [song for song in found.ids if self._starts[song] <= start + _EARLY]
            return found._replace(ids=(*begun[-1:],) or found.ids[:1])
        return found

    def _find(self, paths: Sequence[str], folder: Path) -> Found | None:
        places = [place for path in paths if "\0" not in path for place in _places(path, folder)]
        for place in places:
            above, name = os.path.split(place)
            real = place if place in self._ids else os.path.join(self._real_folder(above), name)
            if real in self._ids:
                return Found(self._ids[real])
        for place in filter(os.path.exists, places if self._on_disk else ()):
            return Found(same) if (same := self._same_file(place)) else None
        for path in map(utf8_name, places):
            if alike := self._ending_alike(_parts(path)):
                return Found(alike, in_place=False)
        return None

    def _same_file(self, place: str) -> tuple[int, ...] | None:
        """The track that `place` reaches through a link, or on a drive that ignores case."""
        real = str(host.real_path(Path(place)))
        namesakes = self._by_name.get(caseless(utf8_name(os.path.basename(real))), ())
        return next((self._ids[path] for path in namesakes if _is_same(path, real)), None)

    def _ending_alike(self, wanted: _Parts) -> tuple[int, ...] | None:
        shared: defaultdict[int, list[str]] = defaultdict(list)
        for path in self._by_name.get(wanted[-1], ()):
            own = _parts(utf8_name(path))
            root = max((len(r) for r in self._roots if own[: len(r)] == r), default=0)
            length = sum(takewhile(bool, map(eq, reversed(own), reversed(wanted))))
            if length >= len(own) - root:
                shared[length].append(path)
        best = shared[max(shared, default=0)]
        return self._ids[best[0]] if len(best) == 1 else None


def _places(path: str, folder: Path) -> Iterable[str]:
    for text in dict.fromkeys((path, path.replace("\\", "/"))):
        name = os.fsdecode(text.encode("utf-8", "surrogateescape"))
        yield os.path.abspath(os.path.join(folder, os.path.expanduser(name)))


def _parts(path: str) -> _Parts:
    return tuple(caseless(path).replace("\\", "/").rstrip("/").split("/"))


def _is_same(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return False
