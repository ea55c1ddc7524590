import os
import re
import shutil
import signal
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from benchmarks.soak import Soak
from indexer.library.clusters.clustering import cluster_library
from indexer.library.daemon import sources
from indexer.library.daemon.pending import PendingPaths
from indexer.library.daemon.watcher import FolderWatcher
from indexer.library.indexing.folders import covering_paths
from indexer.library.indexing.status import library_status
from indexer.library.settings import Settings
from indexer.system.mounts import is_network_in
from indexer.tags.reading import read_tags
from tests.store.test_database import users_shell

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="looks into Linux")


def until(condition):
    """The limit only ends a test that has failed. It says nothing of speed."""
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never came true"
        time.sleep(0.2)
    return result


@pytest.fixture
def watching(tonal, shelf, tmp_path):
    @contextmanager
    def watch(*options):
        log = tmp_path / "daemon.log"
        with (
            log.open("w") as file,
            tonal.start("watch", shelf.folder, *options, stderr=file) as daemon,
        ):
            try:
                daemon.log = log.read_text
                until(lambda: "watching" in daemon.log())
                yield daemon
            finally:
                daemon.terminate()
        assert daemon.returncode == 0, daemon.log()
        assert all(re.match(r"\d{4}-\d\d-\d\d \d\d:", line) for line in daemon.log().splitlines())

    return watch


@pytest.mark.parametrize("options", [(), ("--poll",)])
def test_the_index_follows_the_library(shelf, watching, tmp_path, options):
    shelf.add("old/a.flac")
    (tmp_path / "quick.toml").write_text("poll_seconds = 0.3")
    with watching("--config", tmp_path / "quick.toml", *options):
        (first,) = until(shelf.ids).values()

        whole = shelf.add("../outside/deep/b.mp3", bars=8, seed=1).read_bytes()
        (tmp_path / "outside/deep/b.mp3").write_bytes(whole[: len(whole) // 2])
        (tmp_path / "outside").rename(shelf / "in")
        (shelf / "old").rename(shelf / "new")
        until(lambda: set(shelf.ids()) == {"new/a.flac", "in/deep/b.mp3"})
        ids = shelf.ids()
        assert ids["new/a.flac"] == first

        (shelf / "in/deep/b.mp3").write_bytes(whole)
        shelf.add("../saved.flac", title="Saved").replace(shelf / "new/a.flac")
        until(lambda: shelf.tracks()["in/deep/b.mp3"].duration > 15.9)
        until(lambda: shelf.tracks()["new/a.flac"].title == "Saved")
        assert shelf.ids() == ids

        (shelf / "in").rename(tmp_path / "out")
        until(lambda: set(shelf.ids(missing=True)) == {"in/deep/b.mp3"})


def test_watching_resumes_when_a_drive_returns(shelf, watching, tmp_path):
    shelf.add("a.flac")
    with watching() as daemon:
        before = until(shelf.ids)
        shelf.folder.rename(tmp_path / "unplugged")
        until(lambda: "offline" in daemon.log())
        shelf.add("../unplugged/b.flac", seed=1)
        assert shelf.ids() == before
        (tmp_path / "unplugged").rename(shelf.folder)
        until(lambda: "b.flac" in shelf.ids())
        shelf.add("c.flac", seed=2)
        until(lambda: "c.flac" in shelf.ids())
        assert shelf.ids()["a.flac"] == before["a.flac"]


def test_a_second_daemon_is_refused_and_a_users_shell_is_waited_for(shelf, watching, tonal):
    with watching() as daemon:
        assert f"PID {daemon.pid}" in tonal("watch", status=1).stderr
        assert tonal.json("status")["daemon"]["pid"] == daemon.pid
        with users_shell(shelf.database.path) as shell:
            shelf.add("a.flac")
            until(lambda: f"PID {shell.pid}" in daemon.log())
        until(shelf.ids)
    assert library_status(shelf.database).daemon is None


@linux_only
def test_new_tracks_are_clustered_and_tagged_but_not_while_they_are_written(shelf, watching, spy):
    shelf.add("old.flac", "D major")
    shelf.scan()
    cluster_library(shelf.database)
    with watching("--tag", "--threshold", "0", "--notation", "camelot"):
        with shelf.add("stalled.flac", "D major", seed=1).open("ab"):
            until(lambda: "stalled.flac" in shelf.ids())
            shelf.add("new.flac", "D major", seed=2)
            until(lambda: len(shelf.tracks()) == 3)
            spy.take()
            until(lambda: shelf.tracks()["new.flac"].tag_text == "10B")
            assert read_tags(shelf / "stalled.flac").key is None
        until(lambda: shelf.tracks()["stalled.flac"].tag_text == "10B")
        until(lambda: all(track.cluster for track in shelf.tracks().values()))
    assert read_tags(shelf / "old.flac").key is None
    assert spy.take("decoded") == set()


@linux_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_scan_leaves_no_worker_and_the_next_resumes(shelf, tonal, spy, number):
    shelf.add("a.flac")
    shelf.add("hang.flac", seed=1)
    with tonal.start("scan", shelf.folder, "--jobs", "1") as scan:
        until(shelf.ids)
        tasks = Path(f"/proc/{scan.pid}/task").iterdir()
        (worker,) = (pid for task in tasks for pid in (task / "children").read_text().split())
        scan.send_signal(number)
        assert "Traceback" not in scan.communicate(timeout=60)[1]
    assert scan.returncode == (-9 if number == signal.SIGKILL else 1)
    until(lambda: not os.path.exists(f"/proc/{worker}/exe"))
    (shelf / "hang.flac").rename(shelf / "b.flac")
    spy.take()
    assert shelf.scan().added == 1
    assert spy.take() == {"b.flac"}


@linux_only
def test_a_full_disk_is_named_and_loses_nothing(shelf, tonal):
    import resource

    shelf.add("a.flac")
    shelf.scan()
    shutil.copy(shelf / "a.flac", shelf / "b.flac")
    full = tonal(
        "scan", status=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))
    )
    assert "the disk is full" in full.stderr
    assert [*shelf.ids()] == ["a.flac"]
    assert shelf.scan().added == 1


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


@linux_only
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


def test_a_short_soak(tmp_path):
    outcome = Soak(tmp_path, seed=1).run(seconds=15, pause=0.1)
    assert outcome.faults == []
    assert outcome.tracks > 0
