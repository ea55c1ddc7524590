"""Writing a result to a file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from indexer.errors import FileError
from indexer.system import host
from indexer.system.drafts import drafted
from indexer.system.folders import expanded


def replace_file(path: Path, content: bytes) -> None:
    """Put `content` at `path` whole, or leave what is there as it was."""
    with replacing(path) as draft:
        draft.write_bytes(content)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` if all goes well.

    As in an editor, a link leads to the file that is replaced, and that keeps its permissions.
    """
    path = expanded(path)
    try:
        target = Path(os.path.realpath(path))
        if (exists := os.path.lexists(target)) and not target.is_file():
            raise FileError(path, "is not a file that can be replaced; name another")
        if exists and host.is_read_only(target):
            raise FileError(path, "is read-only; allow writing to it, or name another file")
        with drafted(target, like=target if exists else None) as draft:
            yield draft
    except OSError as error:
        advice = "check that its folder exists, may be written to and has room"
        raise FileError(path, f"cannot be written ({error.strerror}); {advice}") from error


def is_same_file(first: Path, second: str | Path | None) -> bool:
    try:
        return second is not None and os.path.samefile(expanded(first), expanded(Path(second)))
    except OSError:
        return False


def require_other_file(file: Path, playlist: str | Path | None) -> None:
    if is_same_file(file, playlist):
        raise FileError(file, "is the playlist that is read, and would be lost; name a new file")
