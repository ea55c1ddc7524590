"""Replace a file with a changed copy, so that at every moment one of the two is there, whole."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from indexer.system import host
from indexer.tags.fields import Splice, UnsafeError, size_of
from indexer.tags.leftovers import temporary_name

_BLOCK = 2**20


def protection(path: Path) -> str | None:
    """Why a file is not ours to replace, if it is not. `path` has no symbolic link in it."""
    if host.is_read_only(path):
        return "the file is read-only"
    if host.stat(path).st_nlink > 1:
        return "the file has several hard links, and a new copy would part them"
    if host.is_being_written(path):
        return "another program has the file open for writing; try again when it is done"
    return None


def require_writable_folder(path: Path) -> None:
    if host.is_read_only(path.parent):
        raise UnsafeError("its folder is read-only, and a copy must be made there")


def replace_spliced(
    path: Path,
    original: BinaryIO,
    opened_as: os.stat_result,
    splices: Sequence[Splice],
    check: Callable[[Path, BinaryIO], None],
    *,
    keep_mtime: bool,
) -> os.stat_result:
    """Put `original` with `splices` in its place, and return the status of the new file.

    `opened_as` is the status of `path` before its first byte was read. `check` gets the finished
    copy and raises to stop the replacement. `original` is closed, as Windows demands.
    """
    copy_path = path.with_name(temporary_name())
    try:
        with open(host.create_like(path, copy_path), "r+b") as copy:
            copy.writelines(_spliced(original, splices))
            copy.truncate()
            copy.flush()
            _copy_attributes(path, copy_path)
            host.flush_file(copy.fileno())
            copy.seek(0)
            whole = all(copy.read(len(b)) == b for b in _spliced(original, splices))
            if not whole or copy.read(1):
                _require_unchanged(path, opened_as)
                raise UnsafeError("the copy did not read back as it was written; check the drive")
            check(copy_path, copy)
        original.close()
        if keep_mtime:  # only now, since Windows sets the times when a written file is closed
            os.utime(copy_path, ns=(opened_as.st_atime_ns, opened_as.st_mtime_ns))
        written = host.stat(copy_path)
        _require_unchanged(path, opened_as)
        copy_path.replace(path)
    except BaseException:
        with suppress(OSError):
            copy_path.unlink()
        raise
    host.flush_folder(path.parent)
    with suppress(OSError):
        # The renaming has moved the time of the last status change on.
        now = host.stat(path)
        if (now.st_size, now.st_mtime_ns) == (written.st_size, written.st_mtime_ns):
            return now
    return written


def _spliced(file: BinaryIO, splices: Sequence[Splice]) -> Iterator[bytes]:
    at, size = 0, size_of(file)
    for splice in [*sorted(splices, key=lambda s: (s.start, s.end)), Splice(size, size, b"")]:
        if not at <= splice.start <= splice.end <= size:
            raise UnsafeError("its parts overlap, or reach past its end")
        for start in range(at, splice.start, _BLOCK):
            file.seek(start)
            yield file.read(min(_BLOCK, splice.start - start))
        yield splice.data
        at = splice.end


def _copy_attributes(path: Path, copy: Path) -> None:
    try:
        host.copy_attributes(path, copy)
    except PermissionError as error:
        cause = "a copy cannot be given its owner and attributes; run as its owner"
        raise UnsafeError(cause) from error


def _require_unchanged(path: Path, then: os.stat_result) -> None:
    # The time of the last status change gives away editors that put the modification time back.
    marks = ("st_ino", "st_size", "st_mtime_ns", "st_ctime_ns", "st_nlink", "st_mode")
    now = host.stat(path)
    if any(getattr(now, mark) != getattr(then, mark) for mark in marks) or host.is_being_written(
        path
    ):
        raise UnsafeError("another program changed it meanwhile; try again")
