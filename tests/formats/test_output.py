"""Saving a file as an editor would."""

import os
import subprocess
import sys

import pytest

from indexer.errors import FileError
from indexer.formats.output import replace_file, replacing


@pytest.mark.posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_it_goes_through_a_link_and_keeps_the_permissions(tmp_path, mode):
    (target := tmp_path / "real.m3u").write_bytes(b"old")
    target.chmod(mode)
    (link := tmp_path / "link.m3u").symlink_to(target.name)
    with replacing(link) as draft:
        assert draft.stat().st_mode & 0o777 == mode
        draft.write_bytes(b"new")
    assert link.is_symlink()
    assert (target.read_bytes(), target.stat().st_mode & 0o777) == (b"new", mode)


def test_a_read_only_file_and_a_folder_stay(tmp_path):
    (target := tmp_path / "a.m3u").write_bytes(b"old")
    target.chmod(0o444)
    with pytest.raises(FileError, match="is read-only"):
        replace_file(target, b"new")
    with pytest.raises(FileError, match="is not a file"):
        replace_file(tmp_path, b"new")
    assert target.read_bytes() == b"old"


def test_the_draft_of_a_killed_run_is_cleared_and_that_of_a_live_one_is_not(tmp_path):
    script = """import pathlib, sys
from indexer.formats.output import replacing
with replacing(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()"""
    command = [sys.executable, "-c", script, tmp_path / "a.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        replace_file(tmp_path / "b.csv", b"")
        assert len(os.listdir(tmp_path)) == 2
        other.kill()
    replace_file(tmp_path / "b.csv", b"")
    assert os.listdir(tmp_path) == ["b.csv"]
