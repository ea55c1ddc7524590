import os
import shutil
import signal
from pathlib import Path

import pytest

from indexer.library.clusters.clustering import cluster_library
from indexer.library.indexing.status import library_status
from indexer.tags.reading import read_tags
from research.benchmarks.soak import Soak
from tests.store.test_database import named, users_shell
from tests.waiting import until
from tests.wine import IS_WINE


@pytest.mark.parametrize("options", [(), ("--poll",)])
def test_the_index_follows_the_library(shelf, watching, tmp_path, options):
    if IS_WINE and not options:
        pytest.skip("Wine sends no events from a subfolder that was there before the watch")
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
            until(lambda: named(shell) in daemon.log())
        until(shelf.ids)
    assert library_status(shelf.database).daemon is None


@pytest.mark.linux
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


@pytest.mark.linux
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_stopped_scan_leaves_no_worker_and_the_next_resumes(shelf, tonal, spy, name):
    shelf.add("a.flac")
    shelf.add("hang.flac", seed=1)
    with tonal.start("scan", shelf.folder, "--jobs", "1") as scan:
        until(shelf.ids)
        tasks = Path(f"/proc/{scan.pid}/task").iterdir()
        (worker,) = (pid for task in tasks for pid in (task / "children").read_text().split())
        scan.send_signal(signal.Signals[name])
        assert "Traceback" not in scan.communicate(timeout=60)[1]
    assert scan.returncode == (-9 if name == "SIGKILL" else 1)
    until(lambda: not os.path.exists(f"/proc/{worker}/exe"))
    (shelf / "hang.flac").rename(shelf / "b.flac")
    spy.take()
    assert shelf.scan().added == 1
    assert spy.take() == {"b.flac"}


@pytest.mark.linux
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


def test_a_deleted_database_is_named_and_waited_for(shelf, watching, tmp_path):
    shelf.add("a.flac")
    shelf.scan()
    shutil.copy(shelf.database.path, tmp_path / "backup")
    with watching() as daemon:
        shelf.database.path.unlink()
        shelf.add("b.flac", seed=1)
        until(lambda: "has been deleted" in daemon.log())
        assert not shelf.database.path.exists()
        (tmp_path / "backup").rename(shelf.database.path)
        until(lambda: shelf.ids() == {"a.flac": 1, "b.flac": 2})


@pytest.mark.posix
def test_a_track_follows_a_slow_move_and_a_folder_that_becomes_a_link(shelf, watching, tmp_path):
    shelf.add("a.flac")
    shelf.scan()
    with watching():
        for _ in range(300):  # folders that come and go, of which watchdog would warn
            (shelf / "tmp/a/b").mkdir(parents=True)
            shutil.rmtree(shelf / "tmp")
        shutil.copy(shelf / "a.flac", shelf / "b.flac")
        until(lambda: "b.flac" in shelf.ids())
        (shelf / "a.flac").unlink()
        until(lambda: shelf.ids() == {"b.flac": 1})

        shelf.folder.rename(tmp_path / "big")
        shelf.folder.symlink_to(tmp_path / "big")
        shelf.add("c.flac", seed=1)
        until(lambda: shelf.ids() == {"big/b.flac": 1, "big/c.flac": 3})
        os.link(shelf / "b.flac", shelf / "d.flac")
        shelf.add("e.flac", seed=2)
        until(lambda: "big/e.flac" in shelf.ids())
        assert sorted(shelf.ids().values()) == [1, 3, 4]


def test_a_drive_inside_the_library_is_watched_again_on_its_return(shelf, watching, exfat):
    shelf.add("a.flac")
    exfat.plug(shelf / "usb")
    shelf.add("usb/b.flac", seed=1)
    shelf.scan()
    with watching() as daemon:
        exfat.unplug()
        until(lambda: "usb is offline" in daemon.log())
        exfat.plug(shelf / "usb")
        until(lambda: "usb is back" in daemon.log())
        shelf.add("usb/c.flac", seed=2)
        until(lambda: len(shelf.ids()) == 3)
        assert "missing" not in daemon.log()


@pytest.mark.posix
def test_a_short_soak(tmp_path):
    outcome = Soak(tmp_path, seed=1).run(seconds=10, pause=0.1)
    assert outcome.faults == []
    assert outcome.tracks > 0
