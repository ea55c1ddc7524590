"""The promise of `tag`, which every format keeps: the key changes, and nothing else does."""

import random
from dataclasses import replace

import pytest
from mutagen.ogg import OggPage

from indexer.errors import FileError
from indexer.tags.changes import Request
from indexer.tags.reading import read_tags
from indexer.tags.release_1_0 import read_change
from indexer.tags.writing import file_errors, open_track
from tests.tags.specimens import (
    ID3V1,
    KINDS,
    SPECIMENS,
    ffmpeg_tags,
    frame,
    lay_out,
    load,
    mp3_with,
    plain,
    sound,
)

KEY_FIELDS = {"tkey", "tke", "initialkey", "wm/initialkey", "----:com.apple.itunes:initialkey"}
# These have their names in another tag than the one that gets the key, which must repeat them.
NAMES_ARE_COPIED = {"info.wav", "v1.wav", "v1 only.wv"}
every_specimen = pytest.mark.parametrize("name", SPECIMENS)


def write(path, text, **options):
    request = Request(text, **options)
    with open_track(path) as track:
        if not (change := track.change_for(request)):
            return None
        copy = track.copy_with(request)
    with file_errors(path):
        copy.replace(keep_mtime=False)
    return change.to_json()


def undo(path, change):
    with open_track(path) as track:
        copy = track.copy_without(read_change(change))
    copy.replace(keep_mtime=False)


def mutagen_tags(path):
    tags = load(path.name, path.read_bytes()) or {}
    return {name.lower(): getattr(value, "text", value) for name, value in tags.items()}


def without_key(tags):
    return {name: value for name, value in tags.items() if name not in KEY_FIELDS}


@every_specimen
def test_the_key_changes_and_nothing_else_does(tmp_path, name):
    path = lay_out(tmp_path, name)
    original, samples = path.read_bytes(), sound(path)
    by_mutagen, by_ffmpeg, by_us = mutagen_tags(path), ffmpeg_tags(path), read_tags(path)

    write(path, "F#m")

    assert str(read_tags(path).key) == "F# minor"
    key, *others = (value for field, value in mutagen_tags(path).items() if field in KEY_FIELDS)
    assert others == [key] * name.endswith(".wma")  # beets reads another field than Windows does
    assert "F#m" in repr(key)
    if name in NAMES_ARE_COPIED:
        assert by_us.title in repr(mutagen_tags(path))
    else:
        assert without_key(mutagen_tags(path)) == without_key(by_mutagen)
    assert replace(read_tags(path), key=None, key_text=None) == by_us
    if name != "falsely unsynchronised.mp3":  # FFmpeg believed the flag, and showed noise.
        assert set(without_key(by_ffmpeg).values()) <= set(ffmpeg_tags(path).values())
    assert sound(path) == samples
    tagged = path.read_bytes()
    assert tagged.endswith(ID3V1) == original.endswith(ID3V1)
    if original.startswith(b"ID3"):
        assert tagged[:5] == original[:5].replace(b"\2", b"\3")
    assert [entry.name for entry in tmp_path.iterdir()] == [name]


@every_specimen
def test_a_second_run_changes_nothing_and_undoing_gives_back_every_byte(tmp_path, name):
    path = lay_out(tmp_path, name)
    original = path.read_bytes()
    first = write(path, "Am", in_comment=True)
    between = path.read_bytes()
    assert write(path, "Am", in_comment=True) is None
    second = write(path, "11A", in_comment=True)
    assert read_tags(path).key_text == "11A"

    undo(path, second)
    assert path.read_bytes() == between
    undo(path, first)
    assert path.read_bytes() == original


@every_specimen
def test_a_damaged_file_is_refused_or_can_be_put_back(tmp_path, name):
    original, chance = SPECIMENS[name](), random.Random(name)
    for _ in range(2):
        data = bytearray(original)
        for _ in range(3):
            data[chance.randrange(-300, 300)] = chance.choice([0, 1, 127, 255])
        path = lay_out(tmp_path, name, data[: chance.choice([None, None, 200, -20])])
        damaged, tags = path.read_bytes(), read_tags(path)
        try:
            change = write(path, "F#m")
        except FileError:
            assert path.read_bytes() == damaged
        else:
            undo(path, change)
            assert read_tags(path) == tags


@pytest.mark.parametrize("name", ["full.ogg", "full.opus", "full.oga", "full page.opus"])
def test_ogg_pages_stay_numbered_and_checksummed(tmp_path, name):
    path = lay_out(tmp_path, name)
    write(path, "F#m" * 200)
    with path.open("rb") as file:
        pages = [OggPage(file)]
        while not pages[-1].last:
            pages.append(OggPage(file))
    assert [page.sequence for page in pages] == list(range(len(pages)))
    assert [page.continued for page in pages[1:]] == [not page.complete for page in pages[:-1]]
    assert b"".join(page.write() for page in pages) == path.read_bytes()


@pytest.mark.parametrize("name", ["checksummed v2.3.mp3", "checksummed v2.4.mp3", "footer.mp3"])
def test_no_stale_id3_checksum_or_footer_is_left(tmp_path, name):
    write(path := lay_out(tmp_path, name), "F#m")
    data = path.read_bytes()
    assert (data[5], data[10:14]) == (0, b"TKEY")
    assert data[load(name, data).size :] == plain("mp3")


def test_a_last_frame_with_the_plain_size_that_itunes_wrote_stays_whole(tmp_path):
    data = mp3_with(frame(b"PRIV", b"owner\0" + b"\xfe" * 700) + bytes(50), version=4)
    write(path := lay_out(tmp_path, "a.mp3", data), "F#m")
    assert load(path.name, path.read_bytes()).getall("PRIV")[0].data == b"\xfe" * 700


def test_every_frame_of_id3v22_is_carried_over(tmp_path):
    frames = {b"TT2": b"\0Title", b"PIC": b"\0JPG\3\0\xff\xd8", b"TCP": b"\x001", b"XYZ": b"mine"}
    body = b"".join(frame(name, content, version=2) for name, content in frames.items())
    write(path := lay_out(tmp_path, "a.mp3", mp3_with(body, version=2)), "F#m")
    tag = load(path.name, path.read_bytes())
    assert (tag["TIT2"], tag["TCMP"]) == ("Title", "1")
    assert (tag["APIC:"].mime, tag["APIC:"].data) == ("image/jpeg", b"\xff\xd8")
    assert tag.unknown_frames == [frame(b"XYZ0", b"mine")]


@pytest.mark.parametrize("kind", KINDS)
def test_the_journal_does_not_grow_with_the_cover(tmp_path, kind):
    assert len(write(lay_out(tmp_path, f"full.{kind}"), "F#m")) < 3000


def test_audio_that_chapters_point_into_stays_in_place(tmp_path):
    path = lay_out(tmp_path, "chapters by byte.mp3")
    size = path.stat().st_size
    write(path, "F#m")
    assert path.stat().st_size == size


@pytest.mark.parametrize(
    ("name", "at", "width", "uncounted"),
    [("info.wav", 4, 4, 8), ("full.wav", 4, 4, 8), ("plain.dsf", 12, 8, 0), ("plain.wma", 0, 8, 0)],
)
def test_a_header_states_the_new_length_of_the_file(tmp_path, name, at, width, uncounted):
    write(path := lay_out(tmp_path, name), "F#m")
    data = path.read_bytes()
    at = at or data.index(bytes.fromhex("a1dcab8c47a9cf11")) + 40
    assert int.from_bytes(data[at : at + width], "little") == len(data) - uncounted
