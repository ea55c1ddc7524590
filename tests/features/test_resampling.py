import librosa
import numpy as np
import pytest

from indexer.features.resampling import resampler


def tones(rate, *frequencies):
    time = np.arange(rate // 2 + 3) / rate
    return sum(np.sin(2 * np.pi * hertz * time) for hertz in frequencies).astype(np.float32)


def resampled(samples, rate, block):
    stream = resampler(rate)
    parts = [stream.resample_chunk(samples[i : i + block]) for i in range(0, len(samples), block)]
    return np.concatenate([*parts, stream.resample_chunk(samples[:0], last=True)])


@pytest.mark.parametrize("rate", [8_000, 22_050, 44_100, 48_000, 352_800])
@pytest.mark.parametrize("block", [37, 10**6])
def test_it_agrees_with_librosa_where_the_spectrum_is_used(rate, block):
    samples = tones(rate, 55, 1000, 3500)
    expected = librosa.resample(samples, orig_sr=rate, target_sr=11_025)
    found = resampled(samples, rate, block)
    assert abs(len(found) - len(expected)) <= 1
    assert np.abs(found[200:5000] - expected[200:5000]).max() < 1e-3


def test_a_long_block_leaves_no_seams():
    samples = np.random.default_rng(0).standard_normal(300_001, np.float32)
    whole = resampled(samples, 44_100, len(samples))
    np.testing.assert_allclose(whole, resampled(samples, 44_100, 10_007), atol=1e-6)


def test_nothing_folds_back_into_the_spectrum():
    found = resampled(tones(44_100, 7_600, 10_000, 20_000), 44_100, 1000)
    assert np.abs(found[200:-200]).max() < 3e-4
