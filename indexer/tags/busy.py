"""Whether another program has a file open for writing, as a stalled download does.

Replacing such a file would send the rest of the download to a file that no longer has a name.
Linux can tell. Windows refuses the replacement by itself. Elsewhere we cannot know.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "linux":
    import fcntl
    import signal

    def is_being_written(path: Path) -> bool:
        """A read lease is refused on just such a file."""
        with suppress(OSError):  # Only the owner of a file may ask.
            descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
            try:
                # A writer who comes in this instant makes the system signal us, by default fatally.
                fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
                fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
                fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
            except BlockingIOError:
                return not _is_shared(os.fstat(descriptor).st_dev)
            finally:
                os.close(descriptor)
        return False

    def _is_shared(device: int) -> bool:
        """NFS and SMB refuse every lease that their server has not granted first."""
        number = f"{os.major(device)}:{os.minor(device)}".encode()
        return any(
            mount.split()[2] == number
            and mount.partition(b" - ")[2].startswith((b"nfs", b"cifs", b"smb"))
            for mount in Path("/proc/self/mountinfo").read_bytes().splitlines()
        )

else:

    def is_being_written(path: Path) -> bool:
        return False
