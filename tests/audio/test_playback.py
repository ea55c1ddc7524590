import io
import wave

import numpy as np
import pytest

from indexer.audio import packet_index
from indexer.audio.playback import Wav
from indexer.cli.demo.encoding import write_audio
from tests.audio.clocks import CONVERTED, PLAYED_AS_THEY_ARE, analysed, clock, second_in

RATE = 44_100
TIME = np.arange(6 * RATE) / RATE
SWEEP = (0.5 * np.sin(2 * np.pi * (200 * TIME + 50 * TIME**2))).astype(np.float32)


def read(wav, path, start=0, end=None):
    return b"".join(wav.read(path, (wav.skipped + wav.frames) / wav.rate, start, end or wav.size))


def left_channel(content):
    return np.frombuffer(content, "<i2")[::2] / 32768


@pytest.mark.parametrize("kind", ["aiff", "wv", "flac"])
def test_any_range_of_a_lossless_file_is_that_part_of_the_whole(tmp_path, kind):
    write_audio(path := tmp_path / f"a.{kind}", np.stack([SWEEP, -SWEEP]), RATE)
    whole = read(wav := Wav.lasting(6), path)
    with wave.open(io.BytesIO(whole)) as opened:
        assert opened.getparams()[:4] == (2, 2, RATE, len(SWEEP))
    np.testing.assert_allclose(left_channel(whole[44:]), SWEEP, atol=5e-3)  # the WavPack has 8 bits
    for start, end in ((0, 1), (10, 50), (45, 47), (500_001, 700_003), (wav.size - 5, wav.size)):
        assert read(wav, path, start, end) == whole[start:end]


@pytest.mark.parametrize("kind", ["wma", "aac", "m4a", "mp3", "opus"])
def test_a_lossy_file_is_sought_to_within_a_tenth_of_a_second(tmp_path, kind):
    write_audio(path := tmp_path / f"a.{kind}", SWEEP, RATE)
    start = 44 + 4 * 4 * RATE
    samples = left_channel(read(Wav.lasting(6), path, start, start + 4 * RATE // 2))
    hertz = 2 * np.abs(np.fft.rfft(samples * np.hanning(len(samples)))).argmax()
    assert hertz == pytest.approx(200 + 100 * 4.25, abs=10)


def test_a_file_that_is_shorter_than_was_thought_ends_in_silence(tmp_path):
    write_audio(path := tmp_path / "a.aiff", SWEEP, RATE)
    wav = Wav.lasting(8)
    assert len(read(wav, path)) == wav.size
    assert read(wav, path, wav.size - 1000) == bytes(1000)
    assert Wav.lasting(24 * 3600).size < 2**32


FILES = PLAYED_AS_THEY_ARE | CONVERTED


def heard(path, seconds, place):
    """The second that the tone tells, in a fifth of a second from that place."""
    start = 44 + 4 * round(place * RATE)
    content = b"".join(Wav.lasting(seconds).read(path, seconds, start, start + 4 * RATE // 5))
    return second_in(left_channel(content), RATE)


@pytest.mark.parametrize("name", FILES)
def test_every_place_has_the_sound_that_the_analysis_found_there(tmp_path, name):
    (path := tmp_path / name).write_bytes(FILES[name]())
    seconds, second_at = analysed(path)
    for place in (0.2, 0.93 * seconds, 0.45 * seconds, 0.7 * seconds):
        assert heard(path, seconds, place) == pytest.approx(second_at(place + 0.1), abs=0.06)


@pytest.mark.parametrize("name", ["joined.mp3", "chained.ogg", "chained.opus", "joined.flac"])
def test_a_reading_from_the_start_goes_on_through_every_part(tmp_path, name):
    (path := tmp_path / name).write_bytes(FILES[name]())
    seconds, second_at = analysed(path)
    end = left_channel(read(Wav.lasting(seconds), path)[44:])[-RATE : -RATE * 4 // 5]
    assert second_in(end, RATE) == pytest.approx(second_at(seconds - 0.9), abs=0.03)


@pytest.mark.parametrize("name", ["variable.mp3", "joined.mp3"])
def test_the_ranges_of_an_mp3_join_without_a_click(tmp_path, name):
    (path := tmp_path / name).write_bytes(FILES[name]())
    whole = read(wav := Wav.lasting(analysed(path)[0]), path)
    for start in (400_001, wav.size - 300_000):
        assert read(wav, path, start, start + 9000) == whole[start : start + 9000]


def test_a_song_begins_at_its_place_in_the_album(tmp_path):
    (path := tmp_path / "album.mp3").write_bytes(FILES["headless.mp3"]())
    content = b"".join(Wav.lasting(3, 14).read(path, analysed(path)[0], 44, 44 + 4 * RATE // 5))
    assert second_in(left_channel(content), RATE) == pytest.approx(14.1, abs=0.06)


@pytest.mark.parametrize("name", ["headless.mp3", "joined.mp3", "bare.aac", "chained.ogg"])
def test_a_seek_does_not_decode_what_comes_before_it(tmp_path, monkeypatch, name):
    (path := tmp_path / name).write_bytes(FILES[name]())
    seconds, lengths, decode = analysed(path)[0], [], packet_index.frames_of

    def counting(codec, packet):
        frames = decode(codec, packet)
        lengths.extend(frame.samples / frame.sample_rate for frame in frames)
        return frames

    for module in ("packet_index", "seeking"):
        monkeypatch.setattr(f"indexer.audio.{module}.frames_of", counting)
    heard(path, seconds, seconds - 2)
    assert 0 < sum(lengths) < 4


def test_a_file_that_has_changed_is_indexed_again(tmp_path):
    for bit_rate in (32_000, 128_000):
        (path := tmp_path / "a.mp3").write_bytes(clock("mp3", "libmp3lame", bit_rate=bit_rate))
        assert heard(path, 20, 15) == pytest.approx(15.1, abs=0.06)
