"""macOS. The constants are those of <sys/fcntl.h> and <copyfile.h>."""

import errno
import fcntl
import os
from pathlib import Path

from indexer.system.posix import Posix

F_FULLFSYNC = 51
_COPYFILE_ACL, _COPYFILE_STAT, _COPYFILE_XATTR = 1, 2, 4
_UNSUPPORTED = (errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL, errno.ENOTTY)


class MacOS(Posix):
    def flush_file(self, descriptor: int) -> None:
        """Here `fsync` stops at the drive's own cache, which a power cut empties."""
        try:
            fcntl.fcntl(descriptor, F_FULLFSYNC)
        except OSError as error:
            if error.errno not in _UNSUPPORTED:  # as it is on many network shares
                raise
            os.fsync(descriptor)

    def _copy_extended_attributes(self, original: Path, copy: Path) -> None:
        """Python has no call for the extended attributes of macOS, such as Finder's tags."""
        import ctypes

        library = ctypes.CDLL(None, use_errno=True)
        flags = _COPYFILE_ACL | _COPYFILE_STAT | _COPYFILE_XATTR
        if library.copyfile(os.fsencode(original), os.fsencode(copy), None, flags):
            code = ctypes.get_errno()
            raise OSError(code, os.strerror(code))
        os.utime(copy)  # copyfile cannot copy a file's flags without its times.
