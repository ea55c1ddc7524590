"""The names of our temporary copies, so that a scan can skip them and a run can delete them."""

import os
import re
from contextlib import suppress
from pathlib import Path

_LEFTOVER = re.compile(r"\.tonal-[0-9a-f]{16}\.tmp")


def temporary_name() -> str:
    """A fresh hidden name. It leaves out the track's own, which may be as long as a name can be."""
    return f".tonal-{os.urandom(8).hex()}.tmp"


def is_leftover(name: str) -> bool:
    return _LEFTOVER.fullmatch(name) is not None


def clear_leftovers(folder: Path) -> None:
    """Delete the copies that a killed run left in a folder, as far as the folder allows."""
    with suppress(OSError):
        for name in filter(is_leftover, os.listdir(folder)):
            with suppress(OSError):
                (folder / name).unlink()
