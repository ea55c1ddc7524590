"""What Linux and macOS do their own way. The calls of macOS are imitated."""

import errno
import os
import re
from pathlib import Path
from unittest.mock import Mock

import pytest

import indexer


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
