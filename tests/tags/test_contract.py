"""The promise of `tag`, which every format keeps: the key changes, and nothing else does."""

import random
import zlib

import pytest
from mutagen.id3 import BitPaddedInt
from mutagen.ogg import OggPage

from indexer.errors import FileError
from indexer.tags.changes import Change, Request
from indexer.tags.reading import read_tags
from indexer.tags.writing import open_track
from tests.tags.specimens import ID3V1, SPECIMENS, ffmpeg_tags, lay_out, load, sound

KEY_FIELDS = {"tkey", "tke", "initialkey", "wm/initialkey", "----:com.apple.itunes:initialkey"}
every_specimen = pytest.mark.parametrize("name", SPECIMENS)


def write(path, text, **options):
    with open_track(path) as track:
        if change := track.change_for(Request(text, **options)):
            track.apply(change)
    return change


def undo(path, change):
    with open_track(path) as track:
        track.revert(Change.from_json(change.to_json()))


def mutagen_tags(path):
    tags = load(path.name, path.read_bytes()) or {}
    return {name.lower(): getattr(value, "text", value) for name, value in tags.items()}


def without_key(tags):
    return {name: value for name, value in tags.items() if name not in KEY_FIELDS}


@every_specimen
def test_the_key_changes_and_nothing_else_does(tmp_path, name):
    path = lay_out(tmp_path, name)
    original, samples = path.read_bytes(), sound(path)
    by_mutagen, by_ffmpeg = mutagen_tags(path), ffmpeg_tags(path)

    write(path, "F#m")

    assert str(read_tags(path).key) == "F# minor"
    (key,) = (value for field, value in mutagen_tags(path).items() if field in KEY_FIELDS)
    assert "F#m" in repr(key)
    assert without_key(mutagen_tags(path)) == without_key(by_mutagen)
    assert set(without_key(by_ffmpeg).values()) <= set(ffmpeg_tags(path).values())
    assert sound(path) == samples
    tagged = path.read_bytes()
    assert tagged.endswith(ID3V1) == original.endswith(ID3V1)
    assert tagged[:6] == original[:6] or not original.startswith(b"ID3")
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


def test_id3_checksums_and_footers_stay_true(tmp_path):
    def tagged(name):
        write(path := lay_out(tmp_path, name), "F#m")
        data = path.read_bytes()
        return data, 10 + BitPaddedInt(data[6:10])

    data, end = tagged("checksummed v2.3.mp3")
    assert int.from_bytes(data[20:24]) == zlib.crc32(data[24 : end - 20])
    data, end = tagged("checksummed v2.4.mp3")
    assert BitPaddedInt(data[17:22]) == zlib.crc32(data[22:end])
    data, end = tagged("footer.mp3")
    assert data[end : end + 10] == b"3DI" + data[3:10]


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
