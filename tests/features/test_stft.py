import numpy as np
import pytest

from indexer.features.stft import stft_magnitudes


@pytest.mark.parametrize(("size", "hop"), [(256, 128), (2240, 1115), (16_384, 8192)])
@pytest.mark.parametrize("step", [1, 2])
def test_it_matches_one_window_at_a_time(size, hop, step):
    samples = np.random.default_rng(0).standard_normal(200_001, np.float32)[::step]
    taper = np.hanning(size).astype(np.float32)
    windows = [samples[at : at + size] for at in range(0, len(samples) - size + 1, hop)]
    plain = [np.abs(np.fft.rfft(window * taper))[:100] / size for window in windows]
    np.testing.assert_allclose(stft_magnitudes(samples, taper, hop, 100), plain, atol=1e-7)
