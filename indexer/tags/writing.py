"""Write a key into a file, or take it back. On any `FileError` the file is as it was."""

import errno
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from indexer.errors import FileError
from indexer.system import host
from indexer.tags.changes import Change, Request, applied, change_for, reverted
from indexer.tags.containers import Container, TaglessError, open_container
from indexer.tags.fields import Field, UnsafeError
from indexer.tags.reading import key_text_of, key_texts_of
from indexer.tags.replacing import protection, replace_spliced, require_writable_folder

_ADVICE = {
    errno.ENOSPC: "the disk is full; make room for a copy of the file",
    errno.EDQUOT: "the disk quota is used up; make room for a copy of the file",
    errno.EFBIG: "files of this size are not allowed here; make room for a copy of the file",
    errno.EROFS: "the drive is read-only",
    errno.ENOENT: "the file is not there; plug its drive in, or scan again",
}


class ProtectedError(FileError):
    """The file is sound, but is not one that we write to."""


@dataclass(frozen=True, slots=True)
class OpenTrack:
    """A file that is open for its key to be looked at, and then changed once at most."""

    path: Path
    status: os.stat_result
    _file: BinaryIO
    _container: Container

    @property
    def key_text(self) -> str | None:
        return key_text_of(self._container.tag.fields)

    @property
    def key_texts(self) -> list[str]:
        """What each of its key fields says, for they need not agree."""
        return key_texts_of(self._container.tag.fields)

    def key_text_without(self, change: Change) -> str | None:
        return key_text_of(reverted(self._container.tag, change) or ())

    def change_for(self, request: Request) -> Change | None:
        """What `request` would change, if anything. Raises if that plainly cannot be done."""
        tag = self._container.tag
        if change := change_for(tag, request):
            self.require_writable()
            tag.splices(applied(tag, change))
        return change

    def holds(self, change: Change) -> bool:
        """Whether `change` was made, and its key is still there."""
        return reverted(self._container.tag, change) is not None

    def apply(self, change: Change, *, keep_mtime: bool = False) -> os.stat_result:
        """Make a change that `change_for` gave, and return the status of the new file."""
        tag = self._container.tag
        keys = (e.new.text for e in change.edits if tag.same_name(e.new.name, tag.key_name))
        return self._store(applied(tag, change), 0, next(keys, None), keep_mtime)

    def revert(self, change: Change, *, keep_mtime: bool = False) -> os.stat_result:
        """Take back a change that the file `holds`, and return the status of the new file."""
        fields = reverted(self._container.tag, change)
        if fields is None:
            raise UnsafeError("its key has been changed since")
        return self._store(fields, change.created, None, keep_mtime)

    def require_writable(self) -> None:
        if cause := protection(self.path):
            raise ProtectedError(self.path, cause)
        require_writable_folder(self.path)
        if flaw := self._container.tag.flaw:
            raise UnsafeError(flaw)

    def _store(
        self, fields: Sequence[Field], prune: int, key: str | None, keep_mtime: bool
    ) -> os.stat_result:
        # FFmpeg takes a while to load, and a plan or a dry run has no use for it.
        from indexer.tags.comparison import compare

        self.require_writable()
        container = self._container

        def check(copy_path: Path, copy: BinaryIO) -> None:
            new = open_container(copy)
            if new.family != container.family or new.tag.flaw or list(new.tag.fields) != fields:
                raise UnsafeError("its tags did not read back as they were written")
            touched = set(container.tag.stored_fields) ^ set(new.tag.stored_fields)
            compare(container, self.path, copy_path, touched, key)

        splices = container.tag.splices(fields, prune)
        return replace_spliced(
            self.path, self._file, self.status, splices, check, keep_mtime=keep_mtime
        )


@contextmanager
def open_track(path: Path) -> Iterator[OpenTrack]:
    """Open a file, or the target of a link. What goes wrong in the block becomes a `FileError`."""
    try:
        target = Path(host.long_path(os.path.realpath(path)))
        status = host.stat(target)
        if not stat.S_ISREG(status.st_mode):
            raise UnsafeError("it is not a file")
        with target.open("rb") as file:
            yield OpenTrack(target, status, file, open_container(file))
    except TaglessError as error:
        raise ProtectedError(path, str(error)) from error
    except UnsafeError as error:
        raise FileError(path, str(error)) from error
    except OSError as error:
        cause = _ADVICE.get(error.errno or 0) or error.strerror or str(error)
        raise FileError(path, cause) from error
