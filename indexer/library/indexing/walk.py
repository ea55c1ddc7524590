"""Finding the audio files below a folder, without opening any."""

import errno
import os
import stat
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from threading import Event

from indexer.audio.extensions import has_audio_name
from indexer.library.indexing.exclusions import Exclusions
from indexer.library.indexing.paths import is_within
from indexer.library.indexing.sheet_names import is_sheet_name, sheets_digest
from indexer.system import host


@dataclass(slots=True)
class Listing:
    """Paths are strings, for speed at 100,000 files."""

    files: dict[str, tuple[int, int, int, int]] = field(default_factory=dict)
    """The fields of each file's `FileStat`, under the first path that led to it."""
    aliases: dict[str, str] = field(default_factory=dict)
    """Each further path to one of those files, such as a hard link, with that first path."""
    unreadable: dict[str, str] = field(default_factory=dict)
    """Where we could not look, and why. Nothing is known of what lies there."""
    mounts: list[str] = field(default_factory=list)
    """The folders that are on another drive than the folder above them."""
    sheets: dict[str, str] = field(default_factory=dict)
    """The `sheets_digest` of each folder that has cue sheets."""
    passed_over: Counter[str] = field(default_factory=Counter)
    """The files that are named neither as audio nor as a cue sheet, counted by extension."""


class Walker:
    """Walks the library's folders, `roots`, and skips what the `exclude` patterns match."""

    def __init__(self, roots: Sequence[Path], exclude: Sequence[str], stop: Event) -> None:
        self.roots = roots
        self._exclusions, self._stop = Exclusions(roots, exclude), stop

    def covers(self, path: Path) -> bool:
        """Whether a walk of the roots would reach this path."""
        for step in (path, *path.parents):
            if step in self.roots:
                return True
            if self._exclusions.match(step.name, str(step)):
                break
        return False

    def walk(self, scopes: Sequence[Path]) -> Listing:
        """List the files at or below `scopes`. It is cut short if `stop` is set."""
        walk = _Walk(self.roots, self._exclusions)
        for scope in scopes:
            if scope in self.roots:
                walk.folders.append((str(scope), None))
            else:
                # List its parent, since a drive that ignores case would also open an old spelling.
                walk.list_folder(str(scope.parent), None, only=scope.name)
        # Links come last, so that a file is listed under its own path if it has one.
        while (walk.folders or walk.links) and not self._stop.is_set():
            if walk.folders:
                walk.list_folder(*walk.folders.popleft())
            else:
                walk.follow_link(*walk.links.popleft())
        return walk.listing


class _Walk:
    """One walk. Each queued folder or link is paired with the device of its parent folder."""

    def __init__(self, roots: Sequence[Path], exclusions: Exclusions) -> None:
        self._roots, self._exclusions = roots, exclusions
        self.listing = Listing()
        self.folders = deque[tuple[str, int | None]]()
        self.links = deque[tuple[str, int]]()
        self._followed: set[Path] = set()
        self._first_paths: dict[tuple[int, ...], str] = {}

    def list_folder(self, folder: str, device_above: int | None, only: str = "") -> None:
        try:
            device = host.stat(folder).st_dev
            with os.scandir(host.long_path(folder)) as scan:
                entries = list(scan)
        except OSError as error:
            self._note(folder, error)
            return
        if device_above not in (None, device):
            self.listing.mounts.append(folder)
        if digest := sheets_digest(entries):
            self.listing.sheets[folder] = digest
        entries = [entry for entry in entries if not only or entry.name == only]
        prefix = os.path.join(folder, "")
        for entry in sorted(entries, key=attrgetter("name")):
            if self._exclusions.match(entry.name, path := prefix + entry.name):
                continue
            try:
                if host.is_link(entry):
                    self.links.append((path, device))
                elif entry.is_dir():
                    self.folders.append((path, device))
                else:
                    self._add_file(entry.name, path)
            except OSError as error:
                self._note(path, error)

    def follow_link(self, link: str, device_above: int) -> None:
        """Follow a link only to what is not reached some other way, which also ends loops."""
        target = host.real_path(link)
        if is_within(target, self._roots) or self._followed & {target, *target.parents}:
            return
        try:
            if not stat.S_ISDIR(host.stat(link).st_mode):
                self._add_file(os.path.basename(link), link)
            elif all(target not in root.parents for root in self._roots):
                self.folders.append((link, device_above))
                self._followed.add(target)
        except FileNotFoundError:
            if not target.parent.is_dir():  # perhaps on a drive that is unplugged
                self.listing.unreadable[link] = "a link whose target does not exist"
        except OSError as error:
            self._note(link, error)

    def _add_file(self, name: str, path: str) -> None:
        if not has_audio_name(name):
            if not name.startswith(".") and not is_sheet_name(name):
                self.listing.passed_over[os.path.splitext(name)[1].lower()] += 1
            return
        found = host.stat(path)
        if stat.S_ISREG(found.st_mode):
            file_stat = (found.st_size, found.st_mtime_ns, found.st_ctime_ns, found.st_ino % 2**64)
            # The whole stat must agree, since some shares give one inode to many files, or none.
            first = self._first_paths.setdefault(file_stat, path)
            if first == path or not found.st_ino or host.stat(first).st_dev != found.st_dev:
                self.listing.files[path] = file_stat
            else:
                self.listing.aliases[path] = first

    def _note(self, path: str, error: OSError) -> None:
        if error.errno not in (errno.ENOENT, errno.ENOTDIR, errno.ELOOP):
            self.listing.unreadable[path] = error.strerror or str(error)
