"""Linux."""

import errno
import fcntl
import os
import signal
from pathlib import Path

from indexer.system.posix import Posix

_PR_SET_PDEATHSIG = 1


class Linux(Posix):
    def is_being_written(self, path: Path) -> bool | None:
        """Linux refuses a read lease while a local program has the file open for writing."""
        if self.reaches_network(Path(os.path.realpath(path))):
            return None
        descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
        try:
            # If a writer opens the file now, we get a signal, and the default one would kill us.
            fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
        except BlockingIOError:
            return True
        except OSError:  # only the owner of a file may ask, and not on every file system
            return None
        finally:
            os.close(descriptor)
        return False

    def usable_cores(self) -> int:
        return len(os.sched_getaffinity(0))

    def end_with_parent(self) -> None:
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def _mount_table(self) -> bytes:
        return Path("/proc/self/mounts").read_bytes()

    def _copy_extended_attributes(self, original: Path, copy: Path) -> None:
        wanted, made = _extended_attributes(original), _extended_attributes(copy)
        for name in made.keys() - wanted.keys():  # such as the folder's default ACL
            os.removexattr(copy, name)
        for name, value in wanted.items() - made.items():
            os.setxattr(copy, name, value)


def _extended_attributes(path: Path) -> dict[str, bytes]:
    try:
        return {name: os.getxattr(path, name) for name in os.listxattr(path)}
    except OSError as error:
        if error.errno == errno.ENOTSUP:
            return {}
        raise
