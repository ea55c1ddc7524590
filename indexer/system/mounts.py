"""Mount tables, as Linux and as macOS print them."""

import re
from functools import lru_cache
from pathlib import Path

_NETWORK = re.compile(
    r"nfs\d?|cifs|smb\w*|afpfs|afs|9p|drvfs|virtiofs|vboxsf|ceph|glusterfs|webdav|davfs"
    r"|fuse\.(sshfs|rclone|gvfsd-fuse|s3fs|glusterfs|smbnetfs|curlftpfs)"
)


def is_network_in(table: str, path: Path) -> bool:
    """Whether the table puts the path, or anything below it, on a network share."""
    kinds = _kinds_by_place(table)
    own = next((place for place in (path, *path.parents) if place in kinds), None)
    return any(
        _NETWORK.fullmatch(kind)
        for place, kind in kinds.items()
        if place == own or place.is_relative_to(path)
    )


@lru_cache(maxsize=1)  # Tagging asks about each file, and the table seldom changes.
def _kinds_by_place(table: str) -> dict[Path, str]:
    kinds = {}
    for line in table.splitlines():
        found = re.match(r".+? on (/.*) \((\w+)", line) or re.match(r"\S+ (\S+) (\S+)", line)
        if found:
            place = re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), found[1])
            kinds[Path(place)] = found[2]
    return kinds
