"""Writing a result to a file."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from indexer.errors import FileError
from indexer.system.folders import expanded


def replace_file(path: Path, content: bytes) -> None:
    """Put `content` at `path` whole, or leave what is there as it was."""
    with replacing(path) as draft:
        draft.write_bytes(content)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` if all goes well."""
    path = expanded(path)
    draft = path.with_name(f".tonal-{os.getpid()}.part")
    try:
        draft.touch()
        yield draft
        draft.replace(path)
    except OSError as error:
        advice = "check that its folder exists, may be written to and has room"
        raise FileError(path, f"cannot be written ({error.strerror}); {advice}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
