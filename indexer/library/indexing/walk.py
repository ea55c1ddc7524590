"""Finding the audio files below a folder, without opening any."""

import errno
import fnmatch
import os
import re
import stat
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event

from indexer.library.indexing.folders import is_within

AUDIO_EXTENSIONS = frozenset(
    {".mp3", ".mp2", ".flac", ".ogg", ".oga", ".opus", ".m4a", ".m4b", ".mp4", ".aac", ".alac"}
    | {".wav", ".wave", ".aif", ".aiff", ".aifc", ".wma", ".wv", ".ape", ".dsf", ".dff", ".mpc"}
    | {".tta"}
)
# Trash, snapshots and thumbnails. A leading dot is not enough: ".38 Special" is a band.
_NEVER_MUSIC = (
    *("._*", ".AppleDouble", "__MACOSX", ".Trash", ".Trash-*", ".Trashes", "$RECYCLE.BIN"),
    *("RECYCLER", "#recycle", "@Recycle", "@eaDir", ".@__thumb", "#snapshot", ".snapshot"),
    *(".snapshots", ".zfs", ".stversions", ".git", "lost+found", "System Volume Information"),
    *(".Spotlight-V100", ".fseventsd", ".TemporaryItems", ".DocumentRevisions-V100"),
)


@dataclass(slots=True)
class Listing:
    """Paths are strings, for speed at 100,000 files."""

    files: dict[str, tuple[int, int, int, int]] = field(default_factory=dict)
    """The fields of each file's `Stamp`."""
    unreadable: dict[str, str] = field(default_factory=dict)
    """Where we could not look, and why. Nothing is known of what lies there."""


class Walker:
    """Walks the library whose folders are `roots`.

    A pattern of `exclude` is matched, in any case, against each name and the end of each path.
    """

    def __init__(self, roots: Sequence[Path], exclude: Sequence[str], stop: Event) -> None:
        self.roots = roots
        self._stop = stop
        patterns = [os.path.expanduser(each).replace("\\", "/").rstrip("/") for each in exclude]
        self._names = _any_of([*_NEVER_MUSIC, *(each for each in patterns if "/" not in each)])
        self._paths = _any_of([f"*/{each.lstrip('/')}" for each in patterns if "/" in each])

    def covers(self, path: Path) -> bool:
        """Whether a walk of the roots would come this way."""
        for step in (path, *path.parents):
            if step in self.roots:
                return True
            if self._excludes(step.name, str(step)):
                break
        return False

    def walk(self, scopes: Sequence[Path]) -> Listing:
        """List the files at or below `scopes`. It is cut short if `stop` is set."""
        listing, visited = Listing(), set[str]()
        folders = deque[str]()
        links = deque[str]()
        for scope in scopes:
            if scope in self.roots:
                folders.append(str(scope))
            else:
                # By way of its folder: a disk that ignores case would also own to an old spelling.
                self._list(str(scope.parent), listing, folders, links, only=scope.name)
        while (folders or links) and not self._stop.is_set():
            if folders:
                self._list(folders.popleft(), listing, folders, links)
            else:
                self._follow(links.popleft(), listing, folders, visited)
        return listing

    def _list(
        self, folder: str, listing: Listing, folders: deque[str], links: deque[str], only: str = ""
    ) -> None:
        try:
            with os.scandir(folder) as scan:
                entries = [entry for entry in scan if not only or entry.name == only]
        except OSError as error:
            _note(listing, folder, error)
            return
        for entry in sorted(entries, key=lambda entry: entry.name):
            if self._excludes(entry.name, entry.path):
                continue
            try:
                if entry.is_symlink():
                    links.append(entry.path)
                elif entry.is_dir():
                    folders.append(entry.path)
                else:
                    _add_file(listing, entry.path)
            except OSError as error:
                _note(listing, entry.path, error)

    def _follow(self, link: str, listing: Listing, folders: deque[str], visited: set[str]) -> None:
        """Follow a link only to what is not reached some other way, which also ends loops."""
        target = Path(os.path.realpath(link))
        reached = [*self.roots, *map(Path, visited.intersection(map(str, target.parents)))]
        if str(target) in visited or is_within(target, reached):
            return
        try:
            if not stat.S_ISDIR(os.stat(link).st_mode):
                _add_file(listing, link)
            elif all(target not in root.parents for root in self.roots):
                folders.append(link)
            else:
                return
            visited.add(str(target))
        except FileNotFoundError:
            if not target.parent.is_dir():  # perhaps on a drive that is unplugged
                listing.unreadable[link] = "a link to a place that is not there"
        except OSError as error:
            _note(listing, link, error)

    def _excludes(self, name: str, path: str) -> bool:
        if self._names and self._names.match(name):
            return True
        return bool(self._paths and self._paths.match(path.replace(os.sep, "/")))


def has_audio_name(path: str) -> bool:
    """The name decides whether a file is looked at; its content decides what it is."""
    return path[path.rfind(".") :].lower() in AUDIO_EXTENSIONS


def _any_of(patterns: Sequence[str]) -> re.Pattern[str] | None:
    return re.compile("|".join(map(fnmatch.translate, patterns)), re.I) if patterns else None


def _add_file(listing: Listing, path: str) -> None:
    if has_audio_name(path):
        found = os.stat(path)
        if stat.S_ISREG(found.st_mode):
            listing.files[path] = (
                found.st_size,
                found.st_mtime_ns,
                found.st_ctime_ns,
                found.st_ino,
            )


def _note(listing: Listing, path: str, error: OSError) -> None:
    if error.errno not in (errno.ENOENT, errno.ENOTDIR, errno.ELOOP):
        listing.unreadable[path] = error.strerror or str(error)
