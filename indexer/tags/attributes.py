"""Give a copy what belongs to a file besides its bytes: owner, permissions, extended attributes.

Each function raises `OSError` rather than let the copy go without.
"""

import ctypes
import errno
import os
import stat
import sys
from pathlib import Path

if sys.platform == "win32":
    _OWNER_GROUP_AND_ACL = 0b111

    def create_like(original: Path, copy: Path) -> int:
        """Only CopyFile carries alternate data streams over, so the audio is copied twice."""
        if not ctypes.windll.kernel32.CopyFileW(str(original), str(copy), True):
            raise ctypes.WinError()
        return os.open(copy, os.O_RDWR | os.O_BINARY)

    def copy_attributes(original: Path, copy: Path) -> None:
        wanted = _security(original)
        if wanted != _security(copy) and not ctypes.windll.advapi32.SetFileSecurityW(
            str(copy), _OWNER_GROUP_AND_ACL, wanted
        ):
            raise ctypes.WinError()

    def _security(path: Path) -> bytes:
        """Empty on a file system that keeps no permissions."""
        descriptor, length = ctypes.create_string_buffer(2**17), ctypes.c_ulong()
        found = ctypes.windll.advapi32.GetFileSecurityW(
            str(path), _OWNER_GROUP_AND_ACL, descriptor, len(descriptor), ctypes.byref(length)
        )
        return descriptor.raw.rstrip(b"\0") + bytes(64) if found else b""

else:

    def create_like(original: Path, copy: Path) -> int:
        """Open a new file that nobody else can read until it has the original's permissions."""
        return os.open(copy, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600)

    def copy_attributes(original: Path, copy: Path) -> None:
        # Only what differs is set: FAT and many network drives refuse even a change to the same.
        wanted, made = original.stat(), copy.stat()
        if (made.st_uid, made.st_gid) != (wanted.st_uid, wanted.st_gid):
            os.chown(copy, wanted.st_uid, wanted.st_gid)
        _copy_extended(original, copy)
        if copy.stat().st_mode != wanted.st_mode:
            copy.chmod(stat.S_IMODE(wanted.st_mode))


if sys.platform == "darwin":
    _COPYFILE_ACL, _COPYFILE_STAT, _COPYFILE_XATTR = 1, 2, 4

    def _copy_extended(original: Path, copy: Path) -> None:
        """Python has no call for the extended attributes of macOS, such as Finder's tags."""
        system = ctypes.CDLL(None, use_errno=True)
        flags = _COPYFILE_ACL | _COPYFILE_STAT | _COPYFILE_XATTR
        if system.copyfile(os.fsencode(original), os.fsencode(copy), None, flags):
            code = ctypes.get_errno()
            raise OSError(code, os.strerror(code))
        os.utime(copy)  # The flags of a file come only together with its times.

elif sys.platform == "linux":

    def _copy_extended(original: Path, copy: Path) -> None:
        wanted, made = _extended(original), _extended(copy)
        for name in made.keys() - wanted.keys():  # such as the folder's default ACL
            os.removexattr(copy, name)
        for name, value in wanted.items() - made.items():
            os.setxattr(copy, name, value)

    def _extended(path: Path) -> dict[str, bytes]:
        try:
            return {name: os.getxattr(path, name) for name in os.listxattr(path)}
        except OSError as error:
            if error.errno == errno.ENOTSUP:
                return {}
            raise

else:

    def _copy_extended(original: Path, copy: Path) -> None:
        """Python reaches extended attributes on no other system."""
