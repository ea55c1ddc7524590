import numpy as np
import pytest
import soxr
from scipy import signal

from indexer.features.rhythm import RhythmMeter, autocorrelation, band_powers
from indexer.features.spectrum import SAMPLE_RATE
from tests.music import RATE, beat


def measured(samples, block=10**9, expected=0):
    meter = RhythmMeter(expected)
    for start in range(0, len(samples), block):
        meter.feed(samples[start : start + block])
    return meter.finish()


def drums(bpm):
    return soxr.resample(beat(bpm), RATE, SAMPLE_RATE)


def test_neither_the_blocks_nor_the_level_matter():
    song = np.tile(drums(120), 8)
    seconds = len(song) / SAMPLE_RATE
    whole = measured(song, expected=seconds)
    assert whole.any()
    assert np.array_equal(measured(song, 7919, seconds), whole)
    assert np.abs(measured(song / 300, expected=seconds).astype(int) - whole).max() <= 1


def test_a_long_track_is_sampled_from_end_to_end():
    silence = np.zeros(200 * SAMPLE_RATE, np.float32)
    song = np.concatenate([silence, np.tile(drums(120), 5)])
    assert measured(song, expected=len(song) / SAMPLE_RATE)[0, 43] > 64  # a beat is 43 frames


@pytest.mark.parametrize("hiss", [0, 0.001])
@pytest.mark.parametrize("layout", ["s480", "480s", "s420s", "300s300", "s1500", "130s700s"])
def test_a_song_keeps_its_rhythm_wherever_the_silence_is(layout, hiss):
    song = np.tile(drums(120), 4)[: 40 * SAMPLE_RATE]
    gaps = [np.zeros(int(seconds or 0) * SAMPLE_RATE, np.float32) for seconds in layout.split("s")]
    track = np.concatenate([part for gap in gaps for part in (song, gap)][1:])
    if hiss:
        track += hiss * np.random.default_rng(0).standard_normal(len(track), np.float32)
    found = measured(track, 100_003, len(track) / SAMPLE_RATE)
    assert found[0, 43] > 0.9 * measured(song)[0, 43]
    assert np.array_equal(measured(track, expected=len(track) / SAMPLE_RATE), found)


def test_silence_a_moment_and_damaged_samples_give_zeros():
    damaged = drums(120)
    damaged[5000] = np.nan
    for samples in (np.zeros(10 * SAMPLE_RATE, np.float32), drums(120)[:20_000], damaged):
        assert not measured(samples).any()


def test_the_kernels_agree_with_scipy():
    samples = drums(120)
    spectrum = np.abs(signal.stft(samples, nperseg=256, boundary=None, padded=False)[2] / 2) ** 2
    powers = band_powers(samples)
    np.testing.assert_allclose(powers[0], spectrum[1], rtol=1e-2, atol=1e-9)
    np.testing.assert_allclose(powers[-1], spectrum[92:116].sum(axis=0), rtol=1e-2, atol=1e-9)
    envelopes = 3 * np.random.default_rng(0).standard_normal((5, 1000), np.float32)
    sums = np.array([signal.correlate(each, each)[999:][:345] for each in envelopes])
    means = sums / (1000 - np.arange(345))
    np.testing.assert_allclose(autocorrelation(envelopes), means / means[:, :1], atol=1e-5)
