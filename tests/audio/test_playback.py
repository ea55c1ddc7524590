import io
import wave

import numpy as np
import pytest

from indexer.audio.playback import Wav, browser_type
from indexer.cli.demo.encoding import write_audio
from indexer.errors import FileError

RATE = 44_100
TIME = np.arange(6 * RATE) / RATE
SWEEP = (0.5 * np.sin(2 * np.pi * (200 * TIME + 50 * TIME**2))).astype(np.float32)


def read(wav, path, start=0, end=None):
    return b"".join(wav.read(path, start, end or wav.size))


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


def test_which_files_browsers_get_as_they_are(tmp_path):
    for name, codec in (("a.mp3", None), ("a.m4a", None), ("b.m4a", "alac"), ("a.wma", None)):
        write_audio(tmp_path / name, SWEEP, RATE, codec=codec)
    found = {path.name: browser_type(path) for path in tmp_path.iterdir()}
    assert found == {"a.mp3": "audio/mpeg", "a.m4a": "audio/mp4", "b.m4a": None, "a.wma": None}
    (tmp_path / "a.mp3").write_text("a secret")
    with pytest.raises(FileError):
        browser_type(tmp_path / "a.mp3")
