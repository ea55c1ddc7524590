import io
import shutil
import subprocess
from contextlib import suppress

import av
import numpy as np
import pytest
from mutagen.aiff import AIFF
from mutagen.id3 import APIC
from mutagen.ogg import OggPage
from mutagen.wave import WAVE

from indexer.audio import decoding
from indexer.audio.payload import Payload
from indexer.audio.release_1_0 import recheck
from indexer.errors import FileError
from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.measuring import analyse
from tests.audio.odd_files import ID3V1, apev2, chunk, encode, id3v2, noise, read

HTTP = b"HTTP/1.0 200 OK\r\nContent-Type: audio/mpeg\r\nicy-name: Radio\r\n\r\n"
BARE = {"mp3": "libmp3lame", "adts": "aac", "flac": "flac"}
LINKS = {
    "vorbis": {"codec": "vorbis"},
    "slow vorbis": {"codec": "vorbis", "rate": 22_050},
    "opus": {"codec": "libopus"},
    "mono opus": {"codec": "libopus", "channels": 1},
    "flac": {"codec": "flac"},
    "mono flac": {"codec": "flac", "channels": 1, "rate": 8000},
}
# The muxer, its codec, and where the length of the samples is: after what, how wide, which way.
SAMPLES = {
    "wav": ("wav", "pcm_s16le", b"data", 4, 4, "little"),
    "aiff": ("aiff", "pcm_s16be", b"SSND", 4, 4, "big"),
    "w64": ("w64", "pcm_s16le", b"data", 16, 8, "little"),
    "caf": ("caf", "pcm_s16be", b"data", 4, 8, "big"),
}


@pytest.mark.parametrize("same_serial", [False, True])
@pytest.mark.parametrize(
    "names",
    [
        ("vorbis", "slow vorbis"),
        ("vorbis", "vorbis"),
        ("mono opus", "opus"),
        ("flac", "mono flac"),
        ("opus", "vorbis", "flac", "opus"),
    ],
    ids="+".join,
)
def test_every_link_of_a_chain_is_decoded_whatever_its_comments(tmp_path, names, same_serial):
    extra = {"seconds": [2], "options": {"fflags": "+bitexact"} if same_serial else {}}
    plain, tagged = (
        [encode(tmp_path, "ogg", **LINKS[name], tags=tags, **extra) for name in names]
        for tags in ({}, {"title": "x" * 9000})
    )
    whole = read(tmp_path, b"".join(plain), must_decode=True)
    apart = [read(tmp_path, link) for link in plain]
    assert whole.duration == pytest.approx(sum(link.duration for link in apart), abs=1e-5)
    assert whole.warning is None
    assert whole.audio_id not in {link.audio_id for link in apart}
    assert read(tmp_path, b"".join(tagged), must_decode=True).audio_id == whole.audio_id


def test_a_link_that_is_tiny_cut_or_damaged_costs_only_itself(tmp_path):
    tiny = encode(tmp_path, "ogg", "libopus", seconds=[0.01])
    song = encode(tmp_path, "ogg", "vorbis", seconds=[2])
    for first in (tiny, song[:100], song[:58], song[5000:]):
        content = first + song + song[:200] + song
        assert read(tmp_path, content, must_decode=True).duration == pytest.approx(4, abs=0.1)


def test_ogg_streams_side_by_side_are_no_chain(tmp_path):
    extracted = read(tmp_path, encode(tmp_path, "ogg", "libopus", seconds=[2, 3]))
    assert (extracted.duration, extracted.warning) == (pytest.approx(2, abs=0.05), None)


@pytest.mark.parametrize("muxer", BARE)
@pytest.mark.parametrize(
    "junk",
    [HTTP, bytes(600), bytes(1_500_000), noise(50_000), id3v2() + bytes(500), HTTP + id3v2()],
    ids=len,
)
def test_junk_before_the_first_frame_is_passed_over(tmp_path, muxer, junk):
    content = encode(tmp_path, muxer, BARE[muxer], seconds=[2])
    clean = read(tmp_path, content)
    was_right = muxer != "flac" and len(junk) < 1000
    found = read(
        tmp_path, junk + content, must_decode=False if was_right else muxer == "flac" or None
    )
    assert (found.audio_id, found.warning) == (clean.audio_id, None)
    assert found.duration == pytest.approx(clean.duration, abs=0.03)


def test_a_signature_in_the_junk_does_not_hide_the_audio(tmp_path):
    content = encode(tmp_path, "mp3", "libmp3lame", seconds=[2])
    junk = b"x\0\0\0\x18ftypavif" + noise(200) + b"OggS\0\2"
    assert read(tmp_path, junk + content).audio_id == read(tmp_path, content).audio_id


def test_tags_between_joined_mp3s_are_never_played(tmp_path):
    first, second, preview = (
        encode(
            tmp_path, "mp3", "libmp3lame", seconds=[2], hertz=hertz, options={"id3v2_version": "0"}
        )
        for hertz in (440, 550, 660)
    )
    plain = read(tmp_path, first + second)
    assert (plain.duration, plain.warning) == (pytest.approx(4, abs=0.15), None)
    too_long = id3v2(bytes(5000))[:100]
    for tags in (ID3V1 + id3v2(preview * 3), apev2(preview) + id3v2(noise(90_000)), too_long):
        joined = read(tmp_path, first + tags + second + id3v2(preview))
        assert (joined.audio_id, joined.duration) == (plain.audio_id, plain.duration)


@pytest.mark.parametrize("tag", [id3v2(footer=True), b"LYRICSBEGINlaLYRICSEND" + ID3V1], ids=len)
@pytest.mark.parametrize("muxer", BARE)
def test_rare_tags_at_the_end_are_not_audio(tmp_path, muxer, tag):
    content = encode(tmp_path, muxer, BARE[muxer], seconds=[1])
    tagged = read(tmp_path, content + tag, must_decode=muxer == "flac")
    assert tagged.audio_id == read(tmp_path, content).audio_id


def test_an_estimate_past_the_limit_is_not_believed(tmp_path, monkeypatch):
    quiet, loud = (encode(tmp_path, "adts", "aac", bit_rate=rate) for rate in (8000, 256_000))
    monkeypatch.setattr(decoding, "MAX_HOURS", 10 / 3600)
    extracted = read(tmp_path, quiet + loud)
    assert (extracted.duration, extracted.warning) == (pytest.approx(8, abs=0.1), None)


def with_length(folder, kind, length):
    """A whole file of one second, and the same with another length for its samples."""
    muxer, codec, name, distance, width, order = SAMPLES[kind]
    whole = encode(folder, muxer, codec, seconds=[1])
    at = whole.index(name) + distance
    return whole, whole[:at] + (length % 256**width).to_bytes(width, order) + whole[at + width :]


@pytest.mark.parametrize("length", [0, 40_008, -1])
@pytest.mark.parametrize("kind", SAMPLES)
def test_samples_that_go_on_past_their_length_are_played(tmp_path, kind, length):
    whole, stale = with_length(tmp_path, kind, length)
    found = read(tmp_path, stale, must_decode=length > 0 or None)
    assert (found.audio_id, found.duration) == (read(tmp_path, whole).audio_id, 1)
    assert found.warning is None


@pytest.mark.parametrize("length", [0, 40_008, 0x7FFF_FFFF, -1])
@pytest.mark.parametrize("kind", ["wav", "aiff"])
def test_chunks_after_a_wrong_length_are_not_played(tmp_path, kind, length):
    whole, stale = with_length(tmp_path, kind, length)
    identity, order = read(tmp_path, whole).audio_id, SAMPLES[kind][-1]
    for trailer in (
        chunk(b"LIST", b"INFOodd", order) + chunk(b"id3 ", id3v2(noise(30_001)), order),
        chunk(b"ID3 ", id3v2(footer=True), order),
        id3v2(noise(500)) + ID3V1,
    ):
        found = read(tmp_path, stale + trailer, must_decode=True)
        assert (found.audio_id, found.warning) == (identity, None)


@pytest.mark.parametrize(("kind", "tagger"), [("wav", WAVE), ("aiff", AIFF)])
def test_a_tag_that_was_put_among_the_samples_is_not_played(tmp_path, kind, tagger):
    whole, stale = with_length(tmp_path, kind, 40_008)
    _, _, name, _, _, order = SAMPLES[kind]
    file = io.BytesIO(stale[:4] + (stale.index(name) + 40_008).to_bytes(4, order) + stale[8:])
    audio = tagger(file)
    audio.add_tags()
    audio.tags.add(APIC(data=noise(20_001)))
    file.seek(0)
    audio.save(file)
    assert file.getvalue().endswith(whole[-999:])
    found = read(tmp_path, file.getvalue(), must_decode=True)
    assert found.audio_id == read(tmp_path, whole).audio_id


@pytest.mark.parametrize(
    "trailer",
    [
        chunk(b"Mine", noise(30_000)),
        chunk(b"id3 ", id3v2(noise(30_000)))[:20_000],
        bytes(2) + chunk(b"LIST", noise(30_000)),
        chunk(b"id3 ", b"") + id3v2(noise(30_000)),
        id3v2(noise(30_000)),
        bytes(90_000),
        noise(999),
        noise(40_000),
        b"<html>Not found</html>\n" * 999,
    ],
    ids=len,
)
def test_what_follows_a_true_length_is_not_played(tmp_path, trailer):
    whole = encode(tmp_path, "wav", "pcm_s16le", seconds=[1])
    found = read(tmp_path, whole + trailer)
    assert (found.audio_id, found.warning) == (read(tmp_path, whole).audio_id, None)


@pytest.mark.parametrize(
    ("muxer", "codec"), [*BARE.items(), ("ogg", "flac"), ("wav", "pcm_s16le"), ("mp4", "alac")]
)
def test_a_recheck_reads_little(tmp_path, monkeypatch, muxer, codec):
    pages = {"page_duration": "100000"} if muxer == "ogg" else {}  # as small as libogg makes them
    size = len(encode(tmp_path, muxer, codec, seconds=[20], bit_rate=320_000, options=pages))
    counts, plain = [], Payload.read

    def counted(payload, count):
        counts.append(len(data := plain(payload, count)))
        return data

    monkeypatch.setattr(Payload, "read", counted)
    assert not recheck(tmp_path / "encoded", 20).must_decode
    assert sum(counts) < size / 2


@pytest.mark.parametrize(
    ("muxer", "codec"),
    [*BARE.items(), ("ogg", "libopus"), ("aiff", "pcm_s16be"), ("matroska", "mp2"), ("asf", "mp2")],
)
def test_damage_gives_a_result_or_a_file_error(tmp_path, muxer, codec):
    whole, random = encode(tmp_path, muxer, codec, seconds=[0.5]), np.random.default_rng(0)
    for _ in range(20):
        content = np.frombuffer(whole[: random.integers(200, len(whole))], "u1").copy()
        content[random.integers(0, 200, 3)] = random.choice([0, 127, 255], 3)
        (tmp_path / "a").write_bytes(content)
        for attempt in (analyse, lambda path: recheck(path, 1)):
            with suppress(FileError):
                attempt(tmp_path / "a")


def test_a_long_pre_skip_is_no_sign_of_a_chain(tmp_path):
    file = io.BytesIO(encode(tmp_path, "ogg", "libopus"))
    page = OggPage(file)
    page.packets[0] = page.packets[0][:10] + b"\xff\xff" + page.packets[0][12:]
    extracted = read(tmp_path, page.write() + file.read())
    assert (extracted.duration, extracted.warning) == (pytest.approx(2.64, abs=0.01), None)


@pytest.mark.parametrize(
    ("muxer", "codec"), [("flac", "flac"), ("ipod", "alac"), ("wv", "wavpack")]
)
@pytest.mark.parametrize("order", ["<", ">"])
def test_dts_that_poses_as_stereo_is_decoded(tmp_path, muxer, codec, order):
    if not shutil.which("ffmpeg"):
        pytest.skip("needs the ffmpeg program, since PyAV has no encoder of DTS")
    wav = encode(tmp_path, "wav", "pcm_s16le", rate=44_100)
    command = [
        "ffmpeg",
        "-i",
        "-",
        "-c:a",
        "dca",
        "-strict",
        "-2",
        "-b:a",
        "1411200",
        "-f",
        "dts",
        "-",
    ]
    stream = subprocess.run(command, input=wav, capture_output=True, check=True).stdout
    wanted = read(tmp_path, stream).features[CHROMA].frames.sum(axis=0)
    words = np.frombuffer(bytes(40_000) + stream, f"{order}i2").astype("i2")
    with av.open(str(path := tmp_path / "rip"), "w", muxer) as container:
        output = container.add_stream(codec, 44_100, layout="stereo")
        output.format = "s16" if codec == "flac" else "s16p"
        frame = av.AudioFrame.from_ndarray(words[None], "s16", "stereo")
        frame.sample_rate, frame.pts = 44_100, 0
        container.mux([*output.encode(frame), *output.encode(None)])
    found = analyse(path).features[CHROMA].frames.sum(axis=0)
    assert np.corrcoef(found, wanted)[0, 1] > 0.99
