"""What a scan skips: the user's `exclude` patterns, and the housekeeping of other programs."""

import fnmatch
import glob
import os
import re
from collections.abc import Sequence
from pathlib import Path

# Trash, snapshots, thumbnails and staging. A leading dot is not enough: ".38 Special" is a band.
_SYSTEM = (
    # macOS, and its traces on other systems' drives
    *("._*", ".AppleDouble", "__MACOSX", ".Trashes", ".Spotlight-V100", ".fseventsd"),
    *(".TemporaryItems", ".DocumentRevisions-V100", "Backups.backupdb", "Network Trash Folder"),
    # Windows, and Linux's desktops and file systems
    *("$RECYCLE.BIN", "System Volume Information", "RECYCLER/S-1-*", "lost+found/#*"),
    *(".Trash", ".Trash-*", ".zfs", ".snapshots", ".snap", ".git"),
    # Synology, QNAP, Western Digital, NetApp and Samba
    *("#recycle", "#snapshot", "@eaDir", "@tmp", "@sharesnap", "@Recycle", "@Recently-Snapshot"),
    *(".@__*", ".@upload_cache", "@Transcode", ".streams", ".wdmc", ".recycle", ".recycle_bin"),
    *(".snapshot", "~snapshot", "@GMT-*", ".SynologyWorkingDirectory"),
    # Syncthing, Resilio, Dropbox, Google Drive, MEGA, Nextcloud, Unison, FreeFileSync and rsync
    *(".stversions", ".stfolder", ".syncthing.*", "~syncthing~*", ".sync", ".SyncArchive"),
    *(".SyncTrash", ".dropbox.cache", ".tmp.drivedownload", ".tmp.driveupload", ".debris"),
    *("files_trashbin", "files_versions", ".unison.*", "*.ffs_tmp", ".~tmp~", ".rsync-partial"),
)
# Albums have these names too. So they are skipped only in this exact case, and only at the top of
# a drive or of a library folder.
_AT_THE_TOP = frozenset({"RECYCLER", "RECYCLED", "lost+found"})


class Exclusions:
    """A pattern is matched, in any case, against each name and the end of each path."""

    def __init__(self, roots: Sequence[Path], patterns: Sequence[str]) -> None:
        self._roots = roots
        own = [os.path.expanduser(each).replace("\\", "/").rstrip("/") for each in patterns]
        names = [each for each in (*_SYSTEM, *own) if "/" not in each]
        # Every file of the library is tested, and a set is quicker than a pattern.
        self._plain_names = {each.lower() for each in names if not glob.has_magic(each)}
        self._names = _any_of([each for each in names if glob.has_magic(each)])
        self._system_paths = _any_of([f"*/{each}" for each in _SYSTEM if "/" in each])
        paths = [f"*/{each.lstrip('/')}" for each in own if "/" in each]
        self._own_paths = _any_of(paths) if paths else None

    def match(self, name: str, path: str) -> bool:
        if name.lower() in self._plain_names or self._names.match(name):
            return True
        if name in _AT_THE_TOP:
            above = Path(path).parent
            if above in self._roots or os.path.ismount(above):
                return True
        if name.startswith(("S-1-", "#")) and self._system_paths.match(path.replace(os.sep, "/")):
            return True
        return bool(self._own_paths and self._own_paths.match(path.replace(os.sep, "/")))


def _any_of(patterns: Sequence[str]) -> re.Pattern[str]:
    return re.compile("|".join(map(fnmatch.translate, patterns)), re.IGNORECASE)
