"""Files as taggers, converters, recorders and DJ programs leave them."""

import struct
from io import BytesIO

import av
import pytest
from mutagen import id3

from indexer.audio.decoding import identify
from indexer.errors import FileError
from indexer.tags.reading import read_tags
from tests.tags.specimens import (
    flac_with,
    frame,
    id3_tag,
    lay_out,
    load,
    mp3_with,
    plain,
    with_tags,
)
from tests.tags.test_changes import comments
from tests.tags.test_code_pages import id3v1
from tests.tags.test_contract import mutagen_tags, undo, write

TITLE, ARTIST = "Quay Street", "The Lamplighters"


def frames(**texts):
    lead = {"COMM": b"\0eng\0"}
    return b"".join(frame(n.encode(), lead.get(n, b"\0") + t.encode()) for n, t in texts.items())


def chunk(name, content, order="<"):
    return name + struct.pack(order + "I", len(content)) + content + bytes(len(content) % 2)


def wav_with(*chunks):
    return chunk(b"RIFF", plain("wav")[8:] + b"".join(chunks))


def info(**texts):
    parts = (chunk(name.encode(), text.encode() + b"\0") for name, text in texts.items())
    return chunk(b"LIST", b"INFO" + b"".join(parts))


def aiff_with(**texts):
    data = plain("aiff")
    parts = b"".join(chunk(name.encode(), text.encode(), ">") for name, text in texts.items())
    return chunk(b"FORM", data[8:12] + parts + data[12:], ">")


def converted(muxer, codec, options=None, **metadata):
    file = BytesIO()
    with av.open(BytesIO(plain("wav"))) as old, av.open(file, "w", muxer, options) as new:
        new.metadata.update(metadata)
        stream = new.add_stream(codec, rate=48_000)
        for block in [*old.decode(), None]:
            new.mux(stream.encode(block))
    return file.getvalue()


def ape(**texts):
    return with_tags("wv", texts, plain("mp3"))


NAMES, OLD_NAMES = frames(TIT2=TITLE, TPE1=ARTIST), id3v1(TITLE.encode(), ARTIST.encode())
NAMED_ELSEWHERE = {
    "info.wav": lambda: wav_with(info(INAM=TITLE, IART=ARTIST)),
    "native.aiff": lambda: aiff_with(NAME=TITLE, AUTH=ARTIST),
    "ape.mp3": lambda: ape(Title=TITLE, Artist=ARTIST),
    "ape and v1.mp3": lambda: ape(Title=TITLE, Artist=ARTIST) + id3v1(b"Quay St", b"???"),
    "blank v2.mp3": lambda: mp3_with(frames(TIT2="", TPE1="")) + OLD_NAMES,
    "junk first.mp3": lambda: bytes(40_000) + plain("mp3") + OLD_NAMES,
    "stream.mp3": lambda: b"ICY 200 OK\r\n\r\n" + plain("mp3")[1000:] + plain("mp3") + OLD_NAMES,
    "second tag.mp3": lambda: id3_tag(bytes(20)) + mp3_with(NAMES),
    "outside.wav": lambda: plain("wav") + chunk(b"id3 ", id3_tag(NAMES)),
    "appended.wav": lambda: plain("wav") + id3_tag(NAMES),
    "id3 first.flac": lambda: id3_tag(NAMES) + flac_with(),
    "v1.wv": lambda: plain("wv") + OLD_NAMES,
}
KEYED_ELSEWHERE = {
    "converted.mp3": lambda: with_tags("mp3", [id3.TXXX(desc="INITIALKEY", text="5A")]),
    "converted.aiff": lambda: with_tags("aiff", [id3.TXXX(desc="initial key", text="5A")]),
    "converted.flac": lambda: flac_with(b"TKEY=5A"),
    "converted.opus": lambda: with_tags("opus", {"TKEY": "5A"}),
    "ape.mp3": lambda: ape(INITIALKEY="5A") + OLD_NAMES,
    "second tag.mp3": lambda: id3_tag(frames(TSSE="encoder")) + mp3_with(frames(TKEY="5A")),
    "second tag.wav": lambda: wav_with(
        chunk(b"id3 ", id3_tag(NAMES)), chunk(b"ID3 ", id3_tag(frames(TKEY="5A")))
    ),
    "appended.wav": lambda: plain("wav") + id3_tag(frames(TKEY="5A")),
    "id3 first.flac": lambda: id3_tag(frames(TKEY="5A")) + plain("flac"),
    "info key.wav": lambda: wav_with(info(IKEY="5A", INAM=TITLE)),
    "info comment.wav": lambda: wav_with(info(ICMT="5A - Energy 6", INAM=TITLE)),
    "annotation.aiff": lambda: aiff_with(ANNO="5A - Energy 6"),
    "v1 comment.mp3": lambda: mp3_with(NAMES) + id3v1(b"", comment=b"5A - Energy 6"),
    "described comment.mp3": lambda: with_tags("mp3", [id3.COMM(desc="Custom1", text="5A")]),
    "description.ogg": lambda: with_tags("ogg", {"DESCRIPTION": "Live. Key: 5A"}),
    "comment.m4a": lambda: with_tags("m4a", {"©cmt": "warm-up - 5A"}),
    "comment.wma": lambda: with_tags("wma", {"Description": "5A"}),
}


@pytest.mark.parametrize("in_comment", [False, True])
@pytest.mark.parametrize("name", NAMED_ELSEWHERE)
def test_the_tag_that_gets_the_key_shows_the_names(tmp_path, name, in_comment):
    path = lay_out(tmp_path, name, original := NAMED_ELSEWHERE[name]())
    identity = identify(path)
    assert (read_tags(path).title, read_tags(path).artist) == (TITLE, ARTIST)
    change = write(path, "Am", in_comment=in_comment)
    assert all(text in repr(mutagen_tags(path)) for text in (TITLE, ARTIST, "Am"))
    assert identify(path) == identity
    undo(path, change)
    assert path.read_bytes() == original


@pytest.mark.parametrize(("in_comment", "comment"), [(False, "warm-up"), (True, "Am - warm-up")])
def test_a_new_tag_repeats_the_comment(tmp_path, in_comment, comment):
    path = lay_out(tmp_path, "a.wav", wav_with(info(ICMT="warm-up")))
    write(path, "Am", in_comment=in_comment)
    assert comments(path) == [comment]


def test_copied_names_go_with_the_key_though_the_file_has_changed_since(tmp_path):
    path = lay_out(tmp_path, "a.mp3", original := NAMED_ELSEWHERE["ape.mp3"]())
    change = write(path, "Am")
    path.write_bytes(path.read_bytes() + OLD_NAMES)
    undo(path, change)
    assert path.read_bytes() == original + OLD_NAMES


@pytest.mark.parametrize("name", KEYED_ELSEWHERE)
def test_a_key_anywhere_is_read_and_gives_way_to_the_new_one(tmp_path, name):
    path = lay_out(tmp_path, name, original := KEYED_ELSEWHERE[name]())
    identity = identify(path)
    assert str(read_tags(path).key) == "C minor"
    change = write(path, "F#m")
    tagged = path.read_bytes()
    assert read_tags(path).key_text == "F#m"
    spellings = [text.encode(codec) for text in ["5A"] for codec in ("utf-8", "utf-16-le")]
    assert sum(map(tagged.count, spellings)) == sum(map(original.count, spellings)) - 1
    assert identify(path) == identity
    undo(path, change)
    assert path.read_bytes() == original


def test_a_key_that_cannot_be_replaced_is_not_contradicted(tmp_path):
    path = lay_out(tmp_path, "a.mp3", plain("mp3") + id3v1(b"", comment=b"5A - " + b"x" * 25))
    with pytest.raises(FileError, match="no room"):
        write(path, "F#m")


@pytest.mark.parametrize(
    ("make", "bpm"),
    [
        (lambda: with_tags("mp3", [id3.TXXX(desc="BPM", text="126")]), 126),
        (lambda: with_tags("mp3", [id3.TXXX(desc="BPM (beats per minute)", text="126")]), 126),
        (lambda: flac_with(b"TBPM=126"), 126),
        (lambda: with_tags("m4a", {"tmpo": [0], "----:com.apple.iTunes:BPM": b"126"}), 126),
        (lambda: mp3_with(frames(TBPM="12600")), 126),
        (lambda: mp3_with(frames(TBPM="9550")), 95.5),
        (lambda: mp3_with(frames(TBPM="126,5 BPM")), 126.5),
        (lambda: mp3_with(frames(TBPM="0")), None),
    ],
)
def test_tempos(tmp_path, make, bpm):
    assert read_tags(lay_out(tmp_path, "track", make())).bpm == bpm


@pytest.mark.parametrize(
    ("muxer", "codec", "options"),
    [
        ("wav", "pcm_s16le", {"rf64": "always"}),
        ("mov", "aac", None),
        ("mp4", "aac", {"movflags": "use_metadata_tags"}),
        ("webm", "libopus", None),
        ("matroska", "flac", None),
        ("caf", "pcm_s16le", None),
    ],
)
def test_ffmpeg_finds_the_names_that_mutagen_cannot(tmp_path, muxer, codec, options):
    data = converted(muxer, codec, options, title=TITLE, artist=ARTIST, INITIALKEY="Cm", BPM="126")
    tags = read_tags(lay_out(tmp_path, "track", data))
    assert (tags.title, tags.artist) == (TITLE, ARTIST)
    assert (tags.key_text, tags.bpm) == ("Cm", 126) or muxer in ("wav", "mov")


def test_an_id3_tag_before_an_mp4_is_read(tmp_path):
    assert read_tags(lay_out(tmp_path, "a.m4a", id3_tag(NAMES) + plain("m4a"))).title == TITLE


@pytest.mark.parametrize(
    ("kind", "entries"),
    [
        ("mp3", [id3.TPE2(text="Band"), id3.TCOM(text="Writer")]),
        ("flac", {"ALBUM ARTIST": "Band", "composer": "Writer"}),
        ("m4a", {"aART": "Band", "©wrt": "Writer"}),
        ("wv", {"Album Artist": "Band", "Composer": "Writer"}),
        ("wma", {"WM/AlbumArtist": "Band", "WM/Composer": "Writer"}),
    ],
)
def test_the_album_artist_stands_in_for_the_artist(tmp_path, kind, entries):
    tags = read_tags(lay_out(tmp_path, "track", with_tags(kind, entries)))
    assert (tags.artist, tags.album_artist, tags.composer) == ("Band", "Band", "Writer")


def test_no_tag_lands_among_samples_that_go_on_past_the_stated_length(tmp_path):
    data = bytearray(plain("wav"))
    data[4:8], data[40:44] = struct.pack("<I", 36 + 4000), struct.pack("<I", 4000)
    path = lay_out(tmp_path, "stale.wav", data)
    identity = identify(path)
    write(path, "Am")
    assert path.read_bytes().endswith(data[36:])
    assert load("wav", path.read_bytes())["TKEY"] == "Am"
    assert identify(path) == identity
