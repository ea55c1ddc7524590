"""Which track another program means by a path, which may be from another system or computer."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import takewhile
from operator import eq
from pathlib import Path
from typing import NamedTuple

from indexer.store import files, tracks
from indexer.store.database import Database
from indexer.system import host
from indexer.text import utf8_name

_Parts = tuple[str, ...]


class Found(NamedTuple):
    id: int
    in_place: bool = True
    """False if only the end of the path is the track's."""


class Locator:
    """Finds the tracks that are present."""

    def __init__(self, database: Database) -> None:
        with database.read() as session:
            self._ids = tracks.ids_by_path(session)
            self._roots = [_parts(utf8_name(root)) for root in files.list_folders(session)]
        self._by_name: defaultdict[str, list[str]] = defaultdict(list)
        for path in self._ids:
            self._by_name[_folded(utf8_name(path.rpartition(os.sep)[2]))].append(path)
        self._real_folder = lru_cache(None)(lambda folder: str(host.real_path(Path(folder))))

    def find(self, paths: Sequence[str], folder: Path) -> Found | None:
        """The track at any of `paths`. A relative one starts at `folder`.

        If no file is there, it is the one track whose place below its library folder is the end
        of the path, whatever the letter case.
        """
        places = [place for path in paths if "\0" not in path for place in _places(path, folder)]
        for place in places:
            above, name = os.path.split(place)
            real = place if place in self._ids else os.path.join(self._real_folder(above), name)
            if real in self._ids:
                return Found(self._ids[real])
        for place in filter(os.path.exists, places):
            return Found(same) if (same := self._same_file(place)) else None
        for path in map(utf8_name, places):
            if alike := self._ending_alike(_parts(path)):
                return Found(alike, in_place=False)
        return None

    def _same_file(self, place: str) -> int | None:
        """Through a link, or by another spelling on a drive that ignores case."""
        real = str(host.real_path(Path(place)))
        namesakes = self._by_name.get(_folded(utf8_name(os.path.basename(real))), ())
        return next((self._ids[path] for path in namesakes if _is_same(path, real)), None)

    def _ending_alike(self, wanted: _Parts) -> int | None:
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
    return tuple(_folded(path).replace("\\", "/").rstrip("/").split("/"))


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).casefold()


def _is_same(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return False
