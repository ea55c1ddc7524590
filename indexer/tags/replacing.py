"""Replace a file with a changed copy, so that at every moment one of the two is there, whole."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from indexer.system import host
from indexer.tags.leftovers import temporary_name
from indexer.tags.splices import Splice, UnsafeError, spliced


def protection(path: Path) -> str | None:
    """Why a file must not be replaced, or None. `path` has no symbolic link in it."""
    if host.is_read_only(path):
        return "the file is read-only"
    if host.stat(path).st_nlink > 1:
        return "the file has several hard links, and replacing it would separate them"
    if host.is_being_written(path):
        return "another program has the file open for writing; try again when it is done"
    return None


class Replacement:
    """The file that is to take the place of `path`, whose status was `opened_as` when opened."""

    key_text: str | None = None
    bpm: float | None = None

    def __init__(self, path: Path, opened_as: os.stat_result) -> None:
        self.path, self.opened_as = path, opened_as
        self._copy_path = path.with_name(temporary_name())

    def write(
        self,
        original: BinaryIO,
        splices: Sequence[Splice],
        check: Callable[[BinaryIO], tuple[str | None, float | None]],
    ) -> None:
        """`check` gets the finished copy, and gives the key and the tempo in it or raises."""
        try:
            with open(host.create_like(self.path, self._copy_path), "r+b") as copy:
                copy.writelines(spliced(original, splices))
                copy.truncate()
                self._copy_attributes()
                host.flush_file(copy.fileno())
                copy.seek(0)
                if any(copy.read(len(b)) != b for b in spliced(original, splices)) or copy.read(1):
                    self._require_unchanged()
                    raise UnsafeError("the copy did not read back as written; check the drive")
                self.key_text, self.bpm = check(copy)
        except BaseException:
            self.discard()
            raise

    def replace(self, *, keep_mtime: bool) -> os.stat_result:
        """Returns the status of the new file. Close the original first, as Windows demands."""
        try:
            if keep_mtime:  # only now, since Windows sets the times when a written file is closed
                times = self.opened_as.st_atime_ns, self.opened_as.st_mtime_ns
                os.utime(self._copy_path, ns=times)
            written = host.stat(self._copy_path)
            self._require_unchanged()
            self._copy_path.replace(self.path)
        except BaseException:
            self.discard()
            raise
        host.flush_folder(self.path.parent)
        with suppress(OSError):
            # Renaming has changed the file's ctime.
            now = host.stat(self.path)
            if (now.st_size, now.st_mtime_ns) == (written.st_size, written.st_mtime_ns):
                return now
        return written

    def discard(self) -> None:
        with suppress(OSError):
            self._copy_path.unlink()

    def _copy_attributes(self) -> None:
        try:
            host.copy_attributes(self.path, self._copy_path)
        except PermissionError as error:
            cause = "a copy cannot be given its owner and attributes; run as its owner"
            raise UnsafeError(cause) from error

    def _require_unchanged(self) -> None:
        # The ctime reveals editors that put the modification time back.
        marks = ("st_ino", "st_size", "st_mtime_ns", "st_ctime_ns", "st_nlink", "st_mode")
        now = host.stat(self.path)
        differs = any(getattr(now, mark) != getattr(self.opened_as, mark) for mark in marks)
        if differs or host.is_being_written(self.path):
            raise UnsafeError("another program changed it meanwhile; try again")
