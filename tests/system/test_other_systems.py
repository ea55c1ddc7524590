"""macOS and Windows, with their system calls imitated."""

import ctypes
import errno
import os
import re
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import indexer
from indexer.system.windows import Windows


@pytest.fixture
def windows():
    system = Windows()
    system._kernel = Mock(**{"CreateFileW.return_value": 7, "GetStdHandle.return_value": 3})
    return system


def test_no_other_package_asks_which_system_it_is_on():
    source = Path(indexer.__file__).parent
    asking = {
        path.relative_to(source).as_posix()
        for path in source.rglob("*.py")
        if re.search(r"sys\.platform|os\.name|import platform$", path.read_text("utf-8"), re.M)
    }
    assert asking == {"system/__init__.py"}


@pytest.mark.posix
@pytest.mark.parametrize("failure", [None, errno.ENOTSUP, errno.EIO])
def test_macos_flushes_past_the_drives_cache_where_it_can(monkeypatch, failure):
    from indexer.system.macos import MacOS

    control, sync = Mock(side_effect=failure and OSError(failure, "refused")), Mock()
    monkeypatch.setattr("fcntl.fcntl", control)
    monkeypatch.setattr(os, "fsync", sync)
    if failure == errno.EIO:
        with pytest.raises(OSError, match="refused"):
            MacOS().flush_file(9)
    else:
        MacOS().flush_file(9)
    control.assert_called_once_with(9, 51)
    assert sync.called == (failure == errno.ENOTSUP)


@pytest.mark.linux
def test_linux_cannot_tell_who_writes_to_a_share(tmp_path, monkeypatch):
    from indexer.system.linux import Linux

    system, path = Linux(), tmp_path / "a.mp3"
    with path.open("wb"):
        assert system.is_being_written(path) is True
    assert system.is_being_written(path) is False
    monkeypatch.setattr(system, "_mount_table", lambda: f"nas:/m {tmp_path} nfs4 rw 0 0".encode())
    assert system.is_being_written(path) is None


@pytest.mark.parametrize(
    ("start", "opened"),
    [("C:\\", "\\\\?\\C:\\"), ("\\\\nas\\music\\", "\\\\?\\UNC\\nas\\music\\")],
)
def test_windows_opens_a_long_path_in_its_extended_form(windows, start, opened):
    assert windows.long_path(start + "a.mp3") == start + "a.mp3"
    assert windows.long_path(start + "x" * 260) == opened + "x" * 260
    assert windows.long_path(opened + "x" * 260) == opened + "x" * 260


def test_windows_gives_the_time_of_the_last_change(windows, tmp_path):
    def answer(handle, kind, times, size):
        times[3] = 116_444_736_000_000_000 + 12_345

    (path := tmp_path / "a.mp3").write_bytes(b"abc")
    assert windows.stat(path).st_ctime_ns == path.stat().st_mtime_ns  # as on FAT, which has none
    windows._kernel.GetFileInformationByHandleEx.side_effect = answer
    status = windows.stat(path)
    assert (status.st_ctime_ns, status.st_size) == (1_234_500, 3)
    assert (status.st_mtime_ns, status.st_ino) == (path.stat().st_mtime_ns, path.stat().st_ino)
    assert windows._kernel.CloseHandle.call_count == 2


def test_windows_tells_a_file_that_is_being_written(windows, tmp_path):
    assert windows.is_being_written(tmp_path) is False
    windows._kernel.GetDriveTypeW.return_value = 4
    assert windows.is_being_written(tmp_path) is None
    refusal = OSError()
    refusal.winerror = 32
    windows._kernel.CreateFileW.return_value = ctypes.c_void_p(-1).value
    windows._last_error = lambda: refusal
    assert windows.is_being_written(tmp_path) is True


@pytest.mark.parametrize(
    ("tag", "is_link"), [(0xA000_0003, True), (0x9000_001A, False), (0, False)]
)
def test_a_junction_is_a_link_and_a_cloud_folder_is_not(windows, tag, is_link):
    status = SimpleNamespace(st_reparse_tag=tag)
    entry = Mock(**{"stat.return_value": status, "is_symlink.return_value": False})
    assert windows.is_link(entry) == is_link


@pytest.mark.parametrize("obeys", [0, 1])
def test_the_windows_console_is_told_to_take_escape_codes(windows, obeys):
    windows._kernel.SetConsoleMode.return_value = obeys
    assert windows.enable_colour() == obeys
    assert windows._kernel.SetConsoleMode.call_args.args[1] == 4


def test_on_windows_only_stars_and_question_marks_are_expanded(windows, tmp_path):
    names = ["Bada$$ [live].mp3", "Bada$$ l.mp3"]
    paths = [tmp_path / name for name in names]
    for path in paths:
        path.touch()
    assert windows.expand_wildcards([paths[0], tmp_path / "none*"]) == [
        paths[0],
        tmp_path / "none*",
    ]
    assert windows.expand_wildcards([tmp_path / "*.mp3"]) == paths
