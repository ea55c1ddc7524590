"""Files that are written under a hidden name, so that they appear whole or not at all."""

import os
import re
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from indexer.system import host

_DRAFT = re.compile(r"\.tonal-(\d{1,9})(?:-\d+)?\.part")


@contextmanager
def drafted(path: Path, like: Path | None = None) -> Iterator[Path]:
    """Gives an empty draft, which takes the place of `path` if all goes well.

    It has the owner and permissions of `like`, as far as the drive allows. The drafts that killed
    runs left in the folder are deleted.
    """
    _clear_drafts(path.parent)
    draft = path.with_name(f".tonal-{os.getpid()}-{threading.get_native_id()}.part")
    try:
        draft.write_bytes(b"")
        if like:
            with suppress(OSError):
                shutil.copymode(like, draft)
            with suppress(OSError):
                host.copy_attributes(like, draft)
        yield draft
        with draft.open("ab") as file:
            host.flush_file(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _clear_drafts(folder: Path) -> None:
    with suppress(OSError):
        for found in filter(None, map(_DRAFT.fullmatch, os.listdir(folder))):
            if not host.is_running(int(found[1])):
                with suppress(OSError):
                    (folder / found[0]).unlink()
