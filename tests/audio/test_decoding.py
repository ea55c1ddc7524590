import os
import struct

import av
import numpy as np
import pytest
from mutagen.apev2 import APEv2
from mutagen.id3 import APIC, ID3, TIT2

from indexer.audio import decoding
from indexer.audio.decoding import identify, open_recording
from indexer.audio.downmix import downmix, downmix_cd
from indexer.cli.demo.encoding import write_audio
from indexer.detection.template import keys_by_template
from indexer.errors import FileError
from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.measuring import analyse
from tests.music import RATE, piece, write_piece

FORMATS = [
    *((e, None) for e in ["mp3", "flac", "ogg", "opus", "m4a", "aac", "wav", "aiff", "wma", "wv"]),
    ("m4a", "alac"),
]


def key_of(extraction):
    return str(keys_by_template(extraction.features[CHROMA].frames)[0])


def samples_of(path):
    with open_recording(path) as recording:
        return np.concatenate([block.samples for block in recording.blocks()])


@pytest.mark.parametrize(("extension", "codec"), FORMATS)
def test_every_format_is_read_by_its_content(tmp_path, extension, codec):
    path = write_piece(tmp_path / f"a.{extension}", "D major", bars=4, codec=codec)
    path = path.rename(tmp_path / "http:misnamed.ape")
    extracted = analyse(path)
    assert extracted.duration == pytest.approx(8, abs=0.15)
    assert key_of(extracted) == "D major"
    assert extracted.audio_id == identify(path)


@pytest.mark.parametrize("extension", ["wav", "flac", "aiff"])
def test_tags_that_are_not_utf_8_do_not_stop_the_audio(tmp_path, extension):
    path = write_piece(tmp_path / f"a.{extension}", bars=2, title="Cafe Noir")
    assert b"Cafe Noir" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"Cafe Noir", b"Caf\xe9 Noir"))
    assert analyse(path).duration == pytest.approx(4, abs=0.01)


def test_dsf(tmp_path):
    rate, seconds = 2_822_400, 2
    wave = np.sin(2 * np.pi * 440 * np.arange(rate * seconds) / rate)
    bits = np.packbits(
        wave / 2 > np.random.default_rng(0).uniform(-1, 1, wave.shape), bitorder="little"
    )
    data = bits.tobytes() + b"\x69" * (-len(bits) % 4096)
    header = struct.pack("<4sQQQ", b"DSD ", 28, 92 + len(data), 0)
    header += struct.pack("<4sQ6IQII", b"fmt ", 52, 1, 0, 1, 1, rate, 1, len(wave), 4096, 0)
    (tmp_path / "a.dsf").write_bytes(header + struct.pack("<4sQ", b"data", 12 + len(data)) + data)
    extracted = analyse(tmp_path / "a.dsf")
    assert extracted.duration == pytest.approx(seconds, abs=0.05)
    assert extracted.features[CHROMA].frames.sum(axis=0)[12:].argmax() == 9


@pytest.mark.parametrize("codec", ["pcm_u8", "pcm_s16le", "pcm_s24le", "pcm_f32le", "pcm_f64le"])
def test_every_sample_type_comes_out_at_one_scale(tmp_path, codec):
    write_audio(tmp_path / "a.wav", np.stack([piece(bars=2)] * 2), RATE, codec=codec)
    assert np.abs(samples_of(tmp_path / "a.wav") - piece(bars=2)).max() < 0.01


@pytest.mark.parametrize("rate", [8_000, 22_050, 32_000, 44_100, 48_000])
def test_mp3_frames_in_runs_decode_as_ffmpegs_own_packets_do(tmp_path, rate):
    path = tmp_path / "a.mp3"
    write_audio(path, piece(), rate, bit_rate=64_000)
    with av.open(path) as container:
        plain = np.concatenate([frame.to_ndarray()[0] for frame in container.decode(audio=0)])
    ours = samples_of(path)
    assert 0 <= len(ours) - len(plain) < 1152 * 2  # the encoder's padding, which is silent
    assert (ours[: len(plain)] == plain).all()

    before, junk = identify(path), np.random.default_rng(0).bytes(40_000)
    path.write_bytes(bytes(700) + path.read_bytes() + b"junk" + junk)
    assert identify(path) == before


@pytest.mark.parametrize("extension", ["mp3", "flac", "aac"])
def test_tags_at_either_end_change_neither_type_nor_identity(tmp_path, extension):
    path = write_piece(tmp_path / f"a.{extension}", bars=2)
    before = identify(path)
    ape = APEv2()
    ape["Title"] = "at the end"
    ape.save(path)
    id3 = ID3()
    id3.add(TIT2(text="at the start"))
    id3.add(APIC(data=bytes(3_000_000)))
    id3.save(path, v1=2)
    assert analyse(path).audio_id == identify(path) == before
    assert before != identify(write_piece(tmp_path / f"b.{extension}", bars=2, seed=1))


@pytest.mark.parametrize("extension", ["mp3", "flac", "ogg"])
def test_a_damaged_stretch_costs_only_itself(tmp_path, extension):
    path = write_piece(tmp_path / f"a.{extension}", "D major")
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 900] = np.random.default_rng(0).bytes(900)
    path.write_bytes(content)
    extracted = analyse(path)
    assert 14.5 < extracted.duration < 16.2
    assert key_of(extracted) == "D major"


def test_a_file_is_read_to_its_end_whatever_its_header_says_and_across_a_change_of_rate(tmp_path):
    first = write_piece(tmp_path / "a.mp3", "D major", bars=4).read_bytes()
    doubled = np.repeat(piece("D major", bars=4), 2)
    write_audio(tmp_path / "b.mp3", np.stack([doubled] * 2), 2 * RATE)
    (tmp_path / "both.mp3").write_bytes(first + (tmp_path / "b.mp3").read_bytes())
    extracted = analyse(tmp_path / "both.mp3")
    assert extracted.duration == pytest.approx(16, abs=0.3)
    assert key_of(extracted) == "D major"


@pytest.mark.parametrize(
    "text",
    [
        "ffconcat version 1.0\nfile real.wav\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\nreal.wav\n#EXT-X-ENDLIST\n",
    ],
)
def test_a_playlist_never_opens_the_file_that_it_names(tmp_path, monkeypatch, text):
    monkeypatch.chdir(tmp_path)
    write_piece(tmp_path / "real.wav", bars=2)
    (tmp_path / "list.mp3").write_text(text)
    with pytest.raises(FileError, match="not audio"):
        analyse(tmp_path / "list.mp3")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting_on_it(tmp_path):
    os.mkfifo(tmp_path / "a.mp3")
    with pytest.raises(FileError, match="pipe"):
        analyse(tmp_path / "a.mp3")


@pytest.mark.parametrize(
    ("channels", "rate", "cause"), [(33, 8000, "33 channels"), (1, 100, "100 Hz")]
)
def test_limits_are_named(tmp_path, channels, rate, cause):
    data = bytes(2 * channels * 500)
    layout = struct.pack("<IHHIIHH", 16, 1, channels, rate, 2 * channels * rate, 2 * channels, 16)
    body = b"WAVEfmt " + layout + b"data" + struct.pack("<I", len(data)) + data
    (tmp_path / "a.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    with pytest.raises(FileError, match=cause):
        analyse(tmp_path / "a.wav")


def test_only_audio_that_is_really_too_long_is_refused(tmp_path, monkeypatch):
    path = write_piece(tmp_path / "a.flac", bars=2)
    content = bytearray(path.read_bytes())
    content[22:26] = (RATE * 3600 * 25).to_bytes(4)  # STREAMINFO's count of samples
    path.write_bytes(content)
    assert analyse(path).duration == pytest.approx(4, abs=0.01)
    monkeypatch.setattr(decoding, "MAX_HOURS", 3 / 3600)
    monkeypatch.setattr(decoding, "_mix", None)  # it is refused before any is decoded
    with pytest.raises(FileError, match="longer than the limit"):
        analyse(path)


def test_downmix_turns_an_opposed_channel_and_drops_what_is_not_a_number():
    left = piece(bars=2)
    assert downmix([left, -left], full_scale=1) == pytest.approx(left)
    assert downmix([0 * left, left], full_scale=1) == pytest.approx(left / 2)
    damaged = left.copy()
    damaged[[0, 5]] = np.nan, np.inf
    assert downmix([damaged, left], full_scale=1)[[0, 5, 900]] == pytest.approx([0, 0, left[900]])


@pytest.mark.parametrize("extension", ["mp3", "flac"])
def test_batches_change_neither_samples_nor_length_nor_identity(tmp_path, monkeypatch, extension):
    left = piece(bars=8)
    right = np.where(np.arange(len(left)) < len(left) // 2, left, -left)
    write_audio(path := tmp_path / f"a.{extension}", np.stack([left, right]), RATE)

    def read():
        with open_recording(path) as recording:
            blocks = [block.samples for block in recording.blocks()]
        return blocks, (recording.duration, recording.identity)

    (batched,), facts = read()
    monkeypatch.setattr(decoding, "_BLOCK", 1)
    monkeypatch.setattr(decoding, "_READ_AHEAD", 1)
    singly, plain_facts = read()
    assert len(singly) > 1
    np.testing.assert_array_equal(batched, np.concatenate(singly))
    assert facts == plain_facts
    for third in np.array_split(batched, 3)[::2]:  # the polarity is judged within a block too
        assert third.std() > 0.7 * left.std()


@pytest.mark.parametrize("gains", [(1, 1), (1, -1), (1, -0.5), (-0.5, 1), (0, 1), (0, 0)])
def test_the_downmix_of_a_cd_is_the_plain_one(gains):
    wave = np.random.default_rng(0).integers(-(2**15), 2**15, 5001)
    wave[:2] = -(2**15), 2**15 - 1
    stereo = np.outer(wave, gains).clip(max=2**15 - 1).astype(np.int16)
    downmix_cd(stereo.ravel(), mono := np.empty(len(wave), np.float32))
    np.testing.assert_array_equal(mono, downmix([*stereo.T], full_scale=2**15))


def test_samples_that_are_not_sound_are_mixed_as_silence():
    left, right = np.full((2, 4), 0.5, np.float32)
    left[1], right[2:] = np.nan, (np.inf, 1e30)
    assert downmix([left, right], full_scale=1).tolist() == [0.5, 0, 0, 0]
