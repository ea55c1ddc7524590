"""Telling network shares, which send no events for what other machines change."""

import os
import re
import subprocess
import sys
from pathlib import Path

_NETWORK = re.compile(
    r"nfs\d?|cifs|smb\w*|afpfs|afs|9p|drvfs|virtiofs|vboxsf|ceph|glusterfs|webdav|davfs"
    r"|fuse\.(sshfs|rclone|gvfsd-fuse|s3fs|glusterfs|smbnetfs|curlftpfs)"
)
_DRIVE_REMOTE = 4


def reaches_network(folder: Path) -> bool:
    """Whether the folder, or any below it, is on a network share."""
    if sys.platform == "win32":
        import ctypes

        return bool(ctypes.windll.kernel32.GetDriveTypeW(folder.anchor) == _DRIVE_REMOTE)
    try:
        if sys.platform == "linux":
            table = Path("/proc/self/mounts").read_bytes()
        else:
            table = subprocess.run(["/sbin/mount"], capture_output=True, check=False).stdout
    except OSError:
        return False
    return is_network_in(os.fsdecode(table), folder)


def is_network_in(table: str, folder: Path) -> bool:
    """The same, by a mount table as Linux or as macOS prints it."""
    kinds = {}
    for line in table.splitlines():
        found = re.match(r".+? on (/.*) \((\w+)", line) or re.match(r"\S+ (\S+) (\S+)", line)
        if found:
            place = re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), found[1])
            kinds[Path(place)] = found[2]
    own = next((place for place in (folder, *folder.parents) if place in kinds), None)
    return any(
        _NETWORK.fullmatch(kind)
        for place, kind in kinds.items()
        if place == own or place.is_relative_to(folder)
    )
