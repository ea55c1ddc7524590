import queue
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest

from indexer.library.daemon import sources
from indexer.library.daemon.pending import PendingPaths
from indexer.library.daemon.watcher import FolderWatcher
from indexer.library.indexing.paths import covering_paths
from indexer.library.settings import Settings
from indexer.system.mounts import is_network_in
from tests.waiting import until


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_dead_observer_is_restarted(shelf, caplog):
    class Fragile(PendingPaths):
        def add(self, path, delay=0):
            if path.name == "fatal.flac":
                raise RuntimeError
            super().add(path, 0)

    pending = Fragile()
    watcher = FolderWatcher(shelf.folder, pending, Settings(), poll=False)
    watcher.check()
    (shelf / "fatal.flac").touch()
    until(lambda: watcher.check() or "restarting" in caplog.text)
    assert shelf.folder in pending.take()
    (shelf / "a.flac").touch()
    until(lambda: shelf / "a.flac" in pending.take())
    watcher.close()


@pytest.mark.linux
@pytest.mark.parametrize("at_start", [True, False])
def test_exhausted_watches_fall_back_to_polling(shelf, monkeypatch, caplog, at_start):
    from watchdog.observers.inotify_c import InotifyFD

    def exhausted(*arguments):  # the real limit is the whole machine's, and not ours to lower
        raise OSError(28, "inotify watch limit reached")

    caplog.set_level("INFO")
    pending, threads = PendingPaths(), threading.active_count()
    watcher = FolderWatcher(shelf.folder, pending, Settings(poll_seconds=0.1), poll=False)
    if not at_start:
        watcher.check()
    monkeypatch.setattr(InotifyFD, "add_callback", exhausted)
    (shelf / "new").mkdir()
    until(lambda: watcher.check() or "by polling" in caplog.text)
    assert isinstance(watcher._source, sources.Poller)
    until(lambda: shelf.folder in pending.take())
    (shelf / "new/a.flac").touch()
    until(lambda: shelf / "new/a.flac" in pending.take())
    watcher.close()
    until(lambda: threading.active_count() <= threads)


@pytest.mark.parametrize(
    ("folder", "remote"),
    [("/home/me", False), ("/mnt/my nas/music", True), ("/mnt", True), ("/Volumes/NAS", True)],
)
def test_network_shares_are_told_from_the_mount_table(folder, remote):
    table = (
        "/dev/sda1 / ext4 rw 0 0\nnas:/music /mnt/my\\040nas nfs4 rw 0 0\n"
        "//me@nas/music on /Volumes/NAS (smbfs, nodev, mounted by me)"
    )
    assert is_network_in(table, Path(folder)) == remote


def test_many_paths_become_a_few_folders():
    root = Path("/music")
    paths = [
        root / "drop" / str(album) / f"{track}.mp3" for album in range(40) for track in range(9)
    ]
    assert covering_paths([*paths, root / "a.mp3"], [root]) == [root / "a.mp3", root / "drop"]


@pytest.mark.parametrize("fault", ["will not start", "keeps dying"])
def test_a_drive_without_events_is_polled(shelf, monkeypatch, fault):
    if fault == "will not start":
        monkeypatch.setattr(sources.Observer, "start", Mock(side_effect=queue.Empty))
    else:
        monkeypatch.setattr(sources.Listener, "is_alive", lambda self: False)
    watcher = FolderWatcher(shelf.folder, PendingPaths(), Settings(), poll=False)
    for _ in range(3):
        watcher.check()
    assert isinstance(watcher._source, sources.Poller)
    watcher.close()
