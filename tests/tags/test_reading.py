import base64
import zlib

import pytest
from mutagen import id3

from indexer.errors import FileError
from indexer.tags.reading import MAX_TEXT, Tags, read_tags
from indexer.tags.splices import MAX_PARTS, MAX_TAG_BYTES
from tests.tags.specimens import (
    KINDS,
    SPECIMENS,
    flac_with,
    frame,
    full,
    lay_out,
    mp3_with,
    plain,
    syncsafe,
    with_tags,
)


@pytest.fixture
def tags_of(tmp_path):
    """Every file is read under the name of another format."""
    return lambda data: read_tags(lay_out(tmp_path, "track.MP2", data))


@pytest.mark.parametrize("kind", KINDS)
def test_the_names_of_every_format(tags_of, kind):
    assert tags_of(full(kind)) == Tags("Sinéad", "Троя", "Album", "Rock", 128)
    assert tags_of(plain(kind)) == Tags()


@pytest.mark.parametrize(
    ("kind", "field"),
    [
        *(("flac", name) for name in ("INITIALKEY", "KEY", "initial_key", "Initial Key")),
        *(("m4a", f"----:com.apple.iTunes:{name}") for name in ("initialkey", "INITIALKEY", "KEY")),
        ("opus", "KEY"),
        ("wv", "INITIALKEY"),
        ("wv", "Key"),
        ("wma", "WM/InitialKey"),
        ("wma", "INITIALKEY"),
    ],
)
def test_every_field_that_holds_a_key(tags_of, kind, field):
    text = "D♯m/E♭m"
    tags = tags_of(with_tags(kind, {field: text.encode() if kind == "m4a" else text}))
    assert (tags.key_text, str(tags.key)) == (text, "Eb minor")


@pytest.mark.parametrize("encoding", range(4))
def test_every_encoding_of_id3(tags_of, encoding):
    entries = [id3.TKEY(encoding=encoding, text=" 8A "), id3.TPE1(encoding, text=["Á", "B"])]
    tags = tags_of(with_tags("mp3", entries))
    assert (tags.key_text, tags.artist) == ("8A", "Á; B")


def test_id3v22_and_numbered_genres(tags_of):
    body = frame(b"TKE", b"\0Bbm", version=2) + frame(b"TCO", b"\0(17)", version=2)
    tags = tags_of(mp3_with(body, version=2))
    assert (str(tags.key), tags.genre) == ("Bb minor", "Rock")


@pytest.mark.parametrize(
    ("name", "title"),
    [
        ("v1 only.mp3", "Old title"),
        ("v1 only.wv", "Old title"),
        ("every tag.mp3", "Троя"),
        ("inside id3.flac", "Троя"),
        ("info.wav", "Title"),
        ("itunes sizes.mp3", "Title"),
        ("unsynchronised.mp3", "Title"),
        ("damaged frame.mp3", "Title"),
    ],
)
def test_older_and_odder_tags(tags_of, name, title):
    assert tags_of(SPECIMENS[name]()).title == title


def test_a_field_that_spells_no_key(tags_of):
    assert tags_of(mp3_with(frame(b"TKEY", b"\0o"))) == Tags(key_text="o")
    assert tags_of(flac_with(b"KEY=" + base64.b64encode(b'{"key": "8A"}'))) == Tags()


def test_text_is_always_fit_for_a_database(tags_of):
    entries = (b"ARTIST=Bj\xf6rk\0\x1b[2J", b"TITLE=" + b"x" * 10**5, b"BPM=" + b"9" * 400)
    assert tags_of(flac_with(*entries)) == Tags("Björk; [2J", "x" * MAX_TEXT)
    assert tags_of(mp3_with(frame(b"TIT2", b"\1\xff\xfe\0\xd8a\0"))).title == "\ufffda"
    assert tags_of(mp3_with(frame(b"TCON", b"\0(" + b"9" * 400 + b")"))).genre is None


@pytest.mark.parametrize("data", [b"", b"ID3", b"fLaC", b"OggS" * 20, b"some words" * 50])
def test_what_is_not_audio_has_no_tags(tags_of, data):
    assert tags_of(data) == Tags()


def test_memory_is_bounded(tmp_path, tags_of):
    bomb = bytes(4) + zlib.compress(b"\0" + b"x" * 2**22)
    assert tags_of(mp3_with(frame(b"TIT2", bomb, flags=0x80))) == Tags()
    with pytest.raises(FileError, match="50,000 fields"):
        tags_of(mp3_with(frame(b"PRIV", b"x") * (MAX_PARTS + 1)))
    with (path := tmp_path / "huge.mp3").open("wb") as file:
        file.write(b"ID3\3\0\0" + syncsafe(MAX_TAG_BYTES))
        file.truncate(MAX_TAG_BYTES + 100)
    with pytest.raises(FileError, match="64 MB"):
        read_tags(path)


def test_a_file_that_is_not_there(tmp_path):
    with pytest.raises(FileError, match=r"gone\.mp3"):
        read_tags(tmp_path / "gone.mp3")
