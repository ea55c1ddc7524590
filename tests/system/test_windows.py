"""Windows' system calls. `.ci/windows` runs these under Wine."""

import os
import stat
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from indexer.system.windows import Windows

windows = Windows()


@pytest.fixture
def song(tmp_path):
    (path := tmp_path / "Café del Mar.mp3").write_bytes(b"abc")
    return path


@pytest.mark.parametrize(
    ("start", "opened"),
    [("C:\\", "\\\\?\\C:\\"), ("\\\\nas\\music\\", "\\\\?\\UNC\\nas\\music\\")],
)
def test_a_long_path_is_opened_in_its_extended_form(start, opened):
    assert windows.long_path(start + "a.mp3") == start + "a.mp3"
    assert windows.long_path(start + "x" * 260) == opened + "x" * 260
    assert windows.long_path(opened + "x" * 260) == opened + "x" * 260


@pytest.mark.windows
def test_a_file_at_a_long_path_is_found(tmp_path):
    path = tmp_path / ("x" * 150) / ("y" * 150 + ".mp3")
    os.mkdir(windows.long_path(path.parent))
    Path(windows.long_path(path)).write_bytes(b"abc")
    assert windows.stat(path).st_size == 3
    assert windows.is_being_written(path) is False


@pytest.mark.windows
def test_an_edit_that_keeps_the_modification_time_moves_the_change_time(song):
    os.utime(song, ns=(10**18, 10**18))
    before = windows.stat(song)
    time.sleep(0.05)
    song.write_bytes(b"xyz")
    os.utime(song, ns=(10**18, 10**18))
    after = windows.stat(song)
    assert (after.st_size, after.st_mtime_ns, after.st_ino) == (3, 10**18, song.stat().st_ino)
    assert before.st_ctime_ns < after.st_ctime_ns < time.time_ns() + 10**9


@pytest.mark.windows
def test_a_file_is_being_written_while_it_is_open_for_writing(song):
    with song.open("ab"):
        assert windows.is_being_written(song) is True
    with song.open("rb"):
        assert windows.is_being_written(song) is False
    with pytest.raises(FileNotFoundError):
        windows.is_being_written(song.with_name("none.mp3"))


@pytest.mark.windows
def test_it_cannot_tell_who_writes_to_a_share(song, monkeypatch):
    assert not windows.reaches_network(song.parent)
    monkeypatch.setattr(windows, "reaches_network", lambda _: True)
    assert windows.is_being_written(song) is None


@pytest.mark.windows
def test_a_copy_is_new_and_has_the_permissions_of_its_original(song):
    copy = song.with_name("copy.tmp")
    os.close(windows.create_like(song, copy))
    windows.copy_attributes(song, copy)
    assert windows._security(copy) == windows._security(song) != b""
    with pytest.raises(FileExistsError):
        windows.create_like(song, copy)


@pytest.mark.windows
def test_a_file_may_be_read_only_but_not_a_folder(song):
    assert not windows.is_read_only(song)
    for path in (song, song.parent):
        path.chmod(stat.S_IREAD)
    found = windows.is_read_only(song), windows.is_read_only(song.parent)
    for path in (song.parent, song):
        path.chmod(stat.S_IWRITE)
    assert found == (True, False)


@pytest.mark.windows
def test_a_lock_is_held_until_its_file_is_closed(song):
    with song.open("r+b") as second:
        with song.open("r+b") as first:
            assert windows.try_lock(first.fileno())
            assert not windows.try_lock(second.fileno())
        assert windows.try_lock(second.fileno())


@pytest.mark.windows
def test_a_process_runs_until_it_has_ended():
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as process:
        assert windows.is_running(process.pid)
        process.communicate(b"\n")
        assert not windows.is_running(process.pid)
    assert not windows.is_running(999_999_996)


@pytest.mark.windows
def test_a_pipe_takes_no_colour():
    code = "from indexer.system import host; print(host.enable_colour())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.parametrize(
    ("tag", "is_link"), [(0xA000_0003, True), (0x9000_001A, False), (0, False)]
)
def test_a_junction_is_a_link_and_a_cloud_folder_is_not(tag, is_link):
    """Wine makes neither, so the entry is imitated."""
    status = SimpleNamespace(st_reparse_tag=tag)
    entry = Mock(**{"stat.return_value": status, "is_symlink.return_value": False})
    assert windows.is_link(entry) == is_link


def test_only_stars_and_question_marks_are_expanded(tmp_path):
    paths = [tmp_path / name for name in ("Bada$$ [live].mp3", "Bada$$ l.mp3")]
    for path in paths:
        path.touch()
    unmatched = [paths[0], tmp_path / "none*"]
    assert windows.expand_wildcards(unmatched) == unmatched
    assert windows.expand_wildcards([tmp_path / "*.mp3"]) == paths
