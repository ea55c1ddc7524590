import re

import pytest

from tests.audio.odd_files import ID3V1, apev2, encode, id3v2, noise, read

FASTSTART = {"movflags": "+faststart"}
STATED = [
    ("mp3", "libmp3lame", {}),
    ("flac", "flac", {}),
    ("wav", "pcm_s16le", {}),
    ("wav", "pcm_s16le", {"rf64": "always"}),
    ("w64", "pcm_s16le", {}),
    ("aiff", "pcm_s16be", {}),
    ("caf", "pcm_s16be", {}),
    ("au", "pcm_s16be", {}),
    ("mp4", "aac", FASTSTART),
    ("matroska", "libopus", {}),
    ("asf", "wmav2", {}),
    ("flv", "aac", {}),
    ("wv", "wavpack", {}),
    ("tta", "tta", {}),
]


@pytest.mark.parametrize(("muxer", "codec", "options"), STATED)
def test_a_file_that_is_cut_short_says_how_much_it_holds(tmp_path, muxer, codec, options):
    whole = encode(tmp_path, muxer, codec, seconds=[6], options=options)
    assert read(tmp_path, whole).warning is None
    assert read(tmp_path, id3v2() + whole + apev2() + ID3V1).warning is None
    warning = read(tmp_path, whole[: len(whole) * 2 // 3]).warning
    assert re.fullmatch("cut short: it holds [34] s of the 6 s that its header states", warning)
    assert read(tmp_path, whole[: len(whole) * 98 // 100]).warning.startswith("cut short")


@pytest.mark.parametrize(
    ("muxer", "codec", "options"),
    [
        ("mp3", "libmp3lame", {}),
        ("flac", "flac", {}),
        ("mp4", "aac", FASTSTART),
        ("ogg", "flac", {}),
    ],
)
def test_zeros_in_place_of_the_end_are_a_cut_and_zeros_after_it_are_not(
    tmp_path, muxer, codec, options
):
    whole = encode(tmp_path, muxer, codec, options=options)
    assert read(tmp_path, whole[: len(whole) // 2].ljust(len(whole), b"\0")).warning
    assert read(tmp_path, whole + bytes(200_000)).warning is None


@pytest.mark.parametrize("codec", ["vorbis", "libopus"])
def test_an_ogg_stream_needs_its_last_page(tmp_path, codec):
    whole = encode(tmp_path, "ogg", codec)
    assert read(tmp_path, whole + noise(500)).warning is None
    for cut in (whole[:-1], whole[: whole.rindex(b"OggS")], whole[: whole.rindex(b"OggS") + 9]):
        assert read(tmp_path, cut).warning == "cut short: its last Ogg page is missing"


@pytest.mark.parametrize(
    ("muxer", "codec", "options"), [("mp3", "libmp3lame", {"write_xing": "0"}), ("adts", "aac", {})]
)
def test_frames_that_state_no_length_must_end_with_a_whole_one(tmp_path, muxer, codec, options):
    whole = encode(tmp_path, muxer, codec, options=options)
    assert read(tmp_path, whole).warning is None
    assert read(tmp_path, whole[:-1001]).warning == "cut short: it ends in the middle of a frame"
    assert read(tmp_path, whole[:-128] + ID3V1).warning is None


def test_a_vbri_header_states_a_length(tmp_path):
    frame = b"\xff\xfb\x90\0" + bytes(413)
    vbri = frame[:36] + b"VBRI\0\1" + bytes(4) + (417 * 201).to_bytes(4) + (200).to_bytes(4)
    whole = vbri.ljust(417, b"\0") + (frame[:-1] + b"\1") * 200
    assert read(tmp_path, whole).warning is None
    assert "3 s of the 5 s" in read(tmp_path, whole[: 417 * 120]).warning


@pytest.mark.parametrize(("muxer", "codec"), [("mp3", "libmp3lame"), ("flac", "flac")])
@pytest.mark.parametrize("rate", [8000, 44_100])
def test_neither_encoder_delay_nor_damage_further_in_is_a_cut(tmp_path, muxer, codec, rate):
    whole = encode(tmp_path, muxer, codec, rate=rate)
    half = len(whole) // 2
    for content in (whole, whole[:half] + noise(2000) + whole[half + 2000 :]):
        assert read(tmp_path, content).warning is None
