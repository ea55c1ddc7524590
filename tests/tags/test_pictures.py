import base64
import struct
import tracemalloc
import zlib

import pytest
from mutagen import flac, id3, mp4

from indexer.tags.pictures import MAX_PICTURE, read_pictures
from tests.tags.specimens import frame, mp3_with, plain, syncsafe, with_tags

FRONT, BACK = b"\xff\xd8\xff\xe0\0\0front\xff\0", b"\x89PNG\0back"
APIC = b"\0image/jpeg\0\3\0" + FRONT
KINDS = ("mp3", "wav", "aiff", "dsf", "flac", "ogg", "opus", "oga", "m4a", "wv", "wma")


def block(kind, data, mime):
    picture = flac.Picture()
    picture.type, picture.data, picture.mime, picture.desc = kind, data, mime, "Größe"
    return picture.write()


def illustrated(kind, front=FRONT, mime="image/jpeg"):
    """The back cover comes first, where the format can tell the two apart."""
    pictures = {4: (BACK, "image/png"), 3: (front, mime)}.items()
    if kind == "flac":
        blocks = (block(n, *picture) for n, picture in pictures)
        added = b"".join(b"\6" + len(each).to_bytes(3) + each for each in blocks)
        return plain(kind)[:42] + added + plain(kind)[42:]
    if kind in ("ogg", "opus", "oga"):
        texts = [base64.b64encode(block(n, *picture)).decode() for n, picture in pictures]
        return with_tags(kind, {"METADATA_BLOCK_PICTURE": [text.rstrip("=") for text in texts]})
    if kind == "m4a":
        return with_tags(kind, {"covr": [mp4.MP4Cover(front), mp4.MP4Cover(BACK)]})
    if kind == "wv":
        items = {"Cover Art (Back)": b"b.png\0" + BACK, "Cover Art (Front)": b"f.jpg\0" + front}
        return with_tags(kind, items)
    if kind == "wma":
        values = [
            struct.pack("<BI", n, len(data)) + f"{mime}\0Ā\0".encode("utf-16-le") + data
            for n, (data, mime) in pictures
        ]
        return with_tags(kind, {"WM/Picture": values})
    frames = [id3.APIC(3, mime, n, f"aĀ{n}", data) for n, (data, mime) in pictures]
    return with_tags(kind, frames)


@pytest.fixture
def pictures(tmp_path):
    def read(content):
        (tmp_path / "file").write_bytes(content)
        return read_pictures(tmp_path / "file")

    return read


@pytest.mark.parametrize("kind", KINDS)
def test_the_front_cover_comes_first(pictures, kind):
    assert pictures(illustrated(kind)) == [FRONT, BACK]
    assert pictures(plain(kind)) == []


@pytest.mark.parametrize("kind", ["mp3", "flac", "opus", "wma"])
def test_a_linked_picture_is_left_out(pictures, kind):
    assert pictures(illustrated(kind, mime="-->")) == [BACK]


@pytest.mark.parametrize(
    ("version", "flags", "content"),
    [
        (3, 0, b"\1image/jpeg\0\3\xff\xfea\0\0\1\0\0" + FRONT),
        (3, 0x80, len(APIC).to_bytes(4) + zlib.compress(APIC)),
        (3, 0x20, b"g" + APIC),
        (4, 0x03, syncsafe(len(APIC)) + APIC.replace(b"\xff", b"\xff\0")),
        (4, 0x09, syncsafe(len(APIC)) + zlib.compress(APIC)),
    ],
    ids=["utf-16", "packed", "grouped", "unsynchronised", "packed in v2.4"],
)
def test_each_way_to_store_an_id3_frame(pictures, version, flags, content):
    body = frame(b"APIC", content, version=version, flags=flags)
    assert pictures(mp3_with(body, version=version)) == [FRONT]


def test_the_older_forms(pictures):
    content = b"\0JPG\3\0" + FRONT
    assert pictures(mp3_with(b"PIC" + len(content).to_bytes(3) + content, version=2)) == [FRONT]
    assert pictures(with_tags("ogg", {"COVERART": base64.b64encode(FRONT).decode()})) == [FRONT]


@pytest.mark.parametrize("kind", ["mp3", "aiff", "flac", "m4a", "wv", "wma"])
def test_an_oversized_picture_is_not_read(tmp_path, kind):
    (path := tmp_path / "file").write_bytes(illustrated(kind, bytes(MAX_PICTURE + 2**20)))
    tracemalloc.start()
    found, peak = read_pictures(path), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found in ([], [BACK])
    assert peak < MAX_PICTURE


def test_a_picture_that_unpacks_beyond_the_limit_is_left_out(pictures):
    packed = bytes(4) + zlib.compress(APIC + bytes(2 * MAX_PICTURE))
    assert pictures(mp3_with(frame(b"APIC", packed, flags=0x80) + frame(b"APIC", APIC))) == [FRONT]


@pytest.mark.parametrize("kind", KINDS)
def test_damage_near_a_picture_is_no_fault(pictures, kind):
    whole = illustrated(kind)
    place = whole.find(b"PICTURE" if kind in ("ogg", "opus", "oga") else FRONT)
    for at in range(place - 40, place + 40, 3):
        assert len(pictures(whole[:at] + b"\xff" + whole[at + 1 :])) <= 2
        assert len(pictures(whole[:at])) <= 2


def test_a_missing_file_has_none(tmp_path):
    assert read_pictures(tmp_path / "gone.mp3") == []
