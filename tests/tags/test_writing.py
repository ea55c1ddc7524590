"""What happens to the file around its tag, and when a write cannot be finished."""

import os
import subprocess
import sys

import pytest

from indexer.errors import FileError
from indexer.system import host
from indexer.tags.changes import Request
from indexer.tags.leftovers import clear_leftovers, is_leftover
from indexer.tags.mp4 import Mp4
from indexer.tags.reading import read_tags
from indexer.tags.vorbis import VorbisComments
from indexer.tags.writing import ProtectedError, file_errors, open_track
from tests.tags.specimens import (
    chapter,
    flac_with,
    frame,
    full,
    id3_tag,
    lay_out,
    load,
    mp3_with,
    plain,
)
from tests.tags.test_contract import write

# Writes a key, and dies without a chance to tidy up at the given step. The steps are the calls
# that the writer makes to the system, and the blocks that it copies.
KILLED_WRITER = """
import os, sys
import av
from pathlib import Path
from indexer.tags import splices
from indexer.tags.changes import Request
from indexer.tags.writing import open_track

STEPS = {"spliced", "write", "replace", "flush_file", "flush_folder"}

def write(path, steps):
    def count(frame, event, called):
        nonlocal steps
        if event == "c_call" and called.__name__ in {"read", "flush", "fsync", "replace", "open"}:
            if frame.f_code.co_name in STEPS and (steps := steps - 1) < 0:
                os.kill(os.getpid(), 9)
    with open_track(path) as track:
        sys.setprofile(count)
        copy = track.copy_with(Request("F#m"))
    copy.replace(keep_mtime=False)

splices._BLOCK = 2**12
for folder in Path(sys.argv[1]).iterdir():
    if not os.fork():
        write(folder / "full.mp3", int(folder.name))
        os._exit(0)
    os.wait()
"""


def refused(path, cause, kind=FileError):
    original, neighbours = path.read_bytes(), set(path.parent.iterdir())
    with pytest.raises(kind, match=cause):
        write(path, "F#m")
    assert path.read_bytes() == original
    assert set(path.parent.iterdir()) == neighbours


@pytest.mark.posix
def test_a_kill_at_any_step_leaves_the_old_file_or_the_new(tmp_path):
    old = lay_out(tmp_path, "full.mp3").read_bytes()
    write(tmp_path / "full.mp3", "F#m")
    new = (tmp_path / "full.mp3").read_bytes()
    folders = [tmp_path / "runs" / str(step) for step in range(40)]
    for folder in folders:
        folder.mkdir(parents=True)
        lay_out(folder, "full.mp3", old)

    subprocess.run([sys.executable, "-c", KILLED_WRITER, tmp_path / "runs"], check=True)

    assert {(folder / "full.mp3").read_bytes() for folder in folders} == {old, new}
    leftovers = [p for folder in folders for p in folder.iterdir() if p.name != "full.mp3"]
    assert any(0 < path.stat().st_size < len(new) for path in leftovers)
    assert all(is_leftover(path.name) and path.name.startswith(".") for path in leftovers)
    for folder in folders:
        clear_leftovers(folder)
        assert os.listdir(folder) == ["full.mp3"]


@pytest.mark.posix
@pytest.mark.parametrize("share", [0, 0.5, 0.999])
def test_running_out_of_room_midway(tmp_path, share):
    import resource

    path = lay_out(tmp_path, "full.flac")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(path.stat().st_size * share), limits[1]))
    try:
        refused(path, "make room")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs the device that is always full")
def test_a_full_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(host, "create_like", lambda *_: os.open("/dev/full", os.O_RDWR))
    refused(lay_out(tmp_path, "full.flac"), "the disk is full")


@pytest.mark.posix
def test_permissions_and_owner_are_kept(tmp_path):
    path = lay_out(tmp_path, "full.mp3")
    if os.geteuid() == 0:
        os.chown(path, 1234, 5678)
    path.chmod(0o2664)
    old = path.stat()
    write(path, "Am")
    new = path.stat()
    assert (new.st_mode, new.st_uid, new.st_gid) == (old.st_mode, old.st_uid, old.st_gid)


def test_extended_attributes_are_kept(tmp_path):
    path = lay_out(tmp_path, "full.mp3")
    try:
        os.setxattr(path, "user.rating", b"\0\5")
    except (AttributeError, OSError):
        pytest.skip("Python cannot set extended attributes here")
    write(path, "Am")
    assert os.getxattr(path, "user.rating") == b"\0\5"


@pytest.mark.parametrize("keep", [True, False])
def test_the_modification_time_is_kept_on_request(tmp_path, keep):
    path = lay_out(tmp_path, "full.mp3")
    os.utime(path, ns=(10**18, 10**18))
    with open_track(path) as track:
        copy = track.copy_with(Request("Am"))
    status = copy.replace(keep_mtime=keep)
    assert (path.stat().st_mtime_ns == 10**18) == keep
    assert (status.st_size, status.st_mtime_ns) == (path.stat().st_size, path.stat().st_mtime_ns)


@pytest.mark.posix
def test_a_link_is_followed_and_stays_a_link(tmp_path):
    target = lay_out(tmp_path, "x" * 250 + ".mp3", plain("flac"))
    (link := tmp_path / "link.ogg").symlink_to(target.name)
    write(link, "Am")
    assert link.is_symlink()
    assert load("flac", target.read_bytes())["INITIALKEY"] == ["Am"]


@pytest.mark.linux
@pytest.mark.parametrize("name", ["café", "\udce9", "http:%d\n'.m3u8"])
def test_any_name_will_do(tmp_path, name):
    write(path := lay_out(tmp_path, name, plain("mp3")), "Am")
    assert read_tags(path).key_text == "Am"


def test_protected_files_are_left(tmp_path):
    (locked := lay_out(tmp_path, "plain.mp3")).chmod(0o444)
    refused(locked, "read-only", ProtectedError)
    os.link(seeded := lay_out(tmp_path, "plain.flac"), tmp_path / "torrent.flac")
    refused(seeded, "hard links", ProtectedError)
    for kind in ("aac", "mka"):
        refused(lay_out(tmp_path, "a.mp3", plain(kind)), "no tags", ProtectedError)


@pytest.mark.linux
def test_a_stalled_download_is_left(tmp_path):
    path = lay_out(tmp_path, "plain.mp3")
    with path.open("ab"):
        refused(path, "open for writing", ProtectedError)
    assert write(path, "Am")


@pytest.mark.posix
def test_a_read_only_folder(tmp_path):
    path = lay_out(tmp_path, "plain.mp3")
    tmp_path.chmod(0o555)
    try:
        refused(path, "folder is read-only")
    finally:
        tmp_path.chmod(0o755)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: mp3_with(frame(b"TIT2", b"\0Title"))[:20], "wrong length"),
        (lambda: mp3_with(b"", version=5), "unknown kind"),
        (lambda: mp3_with(chapter(900)), "chapters"),
        (lambda: flac_with(b"TITLE=a", count=2), "cut short"),
        (lambda: id3_tag(frame(b"TPUB", b"\0Label")) + flac_with(), "hide its publisher"),
        (lambda: full("opus").replace(b"Rock", b"Rot!"), "pages that hold its comments"),
        (lambda: plain("dsf")[:-100], "cut short"),
        (lambda: plain("m4a")[:-100], "moov"),
        (lambda: plain("quicktime.m4a"), "not of the iTunes kind"),
    ],
)
def test_what_cannot_be_changed_safely_is_refused(tmp_path, make, cause):
    refused(lay_out(tmp_path, "track", make()), cause)


def test_an_ape_tag_that_is_not_utf8(tmp_path):
    latin = full("wv").replace("Sinéad".encode(), b"Sin\xe9ad ")
    write(path := lay_out(tmp_path, "a.wv", latin), "Am")
    assert (read_tags(path).artist, read_tags(path).key_text) == ("Sinéad", "Am")


def test_a_file_that_changes_meanwhile_is_left(tmp_path):
    path = lay_out(tmp_path, "full.mp3")
    with open_track(path) as track:
        copy = track.copy_with(Request("Am"))
    with path.open("ab") as file:
        file.write(b"TAG" + b"Theirs".ljust(125, b"\0"))
    with pytest.raises(FileError, match="meanwhile"), file_errors(path):
        copy.replace(keep_mtime=False)
    assert os.listdir(tmp_path) == [path.name]
    assert b"Theirs" in path.read_bytes()
    assert read_tags(path).key is None


def test_ffmpeg_catches_a_writer_that_forgets_the_offsets(tmp_path, monkeypatch):
    monkeypatch.setattr(Mp4, "_moved_offsets", lambda *_: [])
    refused(lay_out(tmp_path, "index first and bare.m4a"), "how its audio is read")


def test_ffmpeg_catches_a_parser_that_loses_a_field(tmp_path, monkeypatch):
    parse = VorbisComments.__init__

    def lossy(self, stored):
        parse(self, stored)
        self.fields = [field for field in self.fields if field.name != "cover"]

    monkeypatch.setattr(VorbisComments, "__init__", lossy)
    refused(lay_out(tmp_path, "full.flac"), "would hide its cover")


def test_reading_back_catches_a_writer_that_garbles_a_field(tmp_path, monkeypatch):
    render = VorbisComments.render
    monkeypatch.setattr(VorbisComments, "render", lambda *a: render(*a).replace(b"\xf6", b"?"))
    refused(lay_out(tmp_path, "not utf-8.flac"), "did not read back")


def test_reading_back_catches_a_drive_that_garbles_the_middle_of_an_mp3(tmp_path, monkeypatch):
    path = lay_out(tmp_path, "a.mp3", plain("mp3") * 60)

    def garble(descriptor):
        os.lseek(descriptor, path.stat().st_size // 2, os.SEEK_SET)
        os.write(descriptor, b"noise")

    monkeypatch.setattr(host, "flush_file", garble)
    refused(path, "check the drive")
