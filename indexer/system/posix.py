"""What Linux, macOS and the BSDs have in common."""

import fcntl
import os
import shlex
import stat
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

from indexer.system.interface import AnyPath, System
from indexer.system.mounts import is_network_in

_ANYONE_WRITES = 0o222
_NICENESS = 10  # the default of `nice`


class Posix(System):
    def stat(self, path: AnyPath) -> os.stat_result:
        return os.stat(path)

    def real_path(self, path: AnyPath) -> Path:
        root, *names = Path(os.path.realpath(path)).parts
        real = Path(root)
        for name in names:
            real /= _as_listed(real, name)
        return real

    def is_link(self, entry: os.DirEntry[str]) -> bool:
        return entry.is_symlink()

    def long_path(self, path: AnyPath) -> str:
        return os.fspath(path)

    def reaches_network(self, folder: Path) -> bool:
        try:
            return is_network_in(os.fsdecode(self._mount_table()), folder)
        except OSError:
            return False

    def is_being_written(self, path: Path) -> bool | None:
        return None

    def is_read_only(self, path: Path) -> bool:
        return not path.stat().st_mode & _ANYONE_WRITES or not os.access(path, os.W_OK)

    def create_like(self, original: Path, copy: Path) -> int:
        # Nobody else may read it until it has the original's permissions.
        return os.open(copy, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600)

    def copy_attributes(self, original: Path, copy: Path) -> None:
        # Only what differs is set: FAT and many network drives refuse even the same value.
        wanted, made = original.stat(), copy.stat()
        if (made.st_uid, made.st_gid) != (wanted.st_uid, wanted.st_gid):
            os.chown(copy, wanted.st_uid, wanted.st_gid)
        self._copy_extended_attributes(original, copy)
        if copy.stat().st_mode != wanted.st_mode:
            copy.chmod(stat.S_IMODE(wanted.st_mode))

    def flush_file(self, descriptor: int) -> None:
        os.fsync(descriptor)

    def flush_folder(self, folder: Path) -> None:
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                self.flush_file(descriptor)
            finally:
                os.close(descriptor)

    def try_lock(self, descriptor: int) -> bool:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
        return True

    def is_running(self, process_id: int) -> bool:
        try:
            os.kill(process_id, 0)
        except OSError as error:
            return isinstance(error, PermissionError)  # It is another user's.
        return True

    def lower_priority(self) -> None:
        with suppress(OSError):
            os.nice(_NICENESS)

    def worker_options(self) -> dict[str, Any]:
        return {"process_group": 0}

    def quote_argument(self, text: str) -> str:
        return shlex.quote(text)

    def _mount_table(self) -> bytes:
        import subprocess

        return subprocess.run(["/sbin/mount"], capture_output=True, check=False).stdout

    def _copy_extended_attributes(self, original: Path, copy: Path) -> None:
        """POSIX has no call for them."""


def _as_listed(folder: Path, name: str) -> str:
    """The spelling under which `folder` lists the entry that `name` opens."""
    others = {name.swapcase(), *(unicodedata.normalize(form, name) for form in ("NFC", "NFD"))}
    # Listing a folder is slow, and needless on a drive that tells these spellings apart.
    if any(os.path.lexists(folder / other) for other in others - {name}):
        with suppress(OSError):
            if name not in (names := os.listdir(folder)) and os.path.lexists(folder / name):
                return next((each for each in names if _folded(each) == _folded(name)), name)
    return name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()
