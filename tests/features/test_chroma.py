import tracemalloc

import librosa
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.signal import stft

from indexer.features import spectrum
from indexer.features.chroma import ChromaExtractor
from indexer.features.spectrum import BIN_PITCHES, HOP, SAMPLE_RATE, WINDOW
from indexer.features.texture import TEXTURE_SIZE
from indexer.features.transcription import NOTE_PITCHES, note_spectra, transcribe


def chord(*pitches, seconds=3, cents=0, harmonics=6):
    time = np.arange(int(seconds * SAMPLE_RATE)) / SAMPLE_RATE
    partials = [
        0.6**k * np.sin(2 * np.pi * k * 440 * 2 ** ((pitch - 69 + cents / 100) / 12) * time)
        for pitch in pitches
        for k in range(1, harmonics + 1)
    ]
    return (0.1 * np.sum(partials, axis=0)).astype(np.float32)


CADENCE = np.concatenate(
    [chord(36, 60, 64, 67), chord(41, 60, 65, 69), chord(43, 62, 67, 71), chord(36, 60, 64, 67)]
)
HISSING = CADENCE + np.random.default_rng(0).normal(0, 0.01, len(CADENCE)).astype(np.float32)


def analyse(*blocks):
    extractor = ChromaExtractor()
    for block in blocks:
        extractor.feed(block)
    return extractor.finish()


def test_magnitudes_match_a_plain_transform():
    plain = stft(HISSING, nperseg=WINDOW, noverlap=WINDOW - HOP, boundary=None, padded=False)[2]
    expected = 2 * np.abs(plain.T[:, : spectrum.LINEAR_BINS])
    np.testing.assert_allclose(spectrum.magnitudes(HISSING), expected, atol=1e-6)


@pytest.mark.parametrize("pitch", [45, 60, 60 + 1 / 3, 81, 104])
def test_a_sine_peaks_at_its_own_log_bin(pitch):
    bins = spectrum.log_spectrum(spectrum.magnitudes(chord(pitch, harmonics=1)))
    assert BIN_PITCHES[bins.mean(axis=0).argmax()] == pytest.approx(pitch)


def test_a_band_matrix_multiplies_as_the_whole_matrix_does():
    random = np.random.default_rng(0)
    matrix = np.triu(np.tril(random.random((90, 70)), 3), -20)
    frames = random.random((5, 90), np.float32)
    np.testing.assert_allclose(spectrum._BandMatrix(matrix).apply(frames), frames @ matrix, 1e-5)


def test_whitening_matches_running_means():
    bins = spectrum.log_spectrum(spectrum.magnitudes(HISSING))[:3]

    def running_mean(row):
        window = np.hamming(19)
        return np.convolve(row, window, "same") / np.convolve(np.ones(len(row)), window, "same")

    for row, fast in zip(bins, spectrum.whiten(bins)[0], strict=True):
        excess = row - running_mean(row)
        deviation = np.sqrt(running_mean(excess**2)) + 5e-4 * row.max()
        np.testing.assert_allclose(fast, np.maximum(excess, 0) / deviation, atol=1e-4)


def test_transcription_is_close_to_an_exact_solver():
    whitened = spectrum.whiten(spectrum.log_spectrum(spectrum.magnitudes(HISSING)))[0][::4]
    exact = np.array([nnls(note_spectra(0), frame)[0] for frame in whitened])
    assert np.corrcoef(transcribe(whitened, 0).ravel(), exact.ravel())[0, 1] > 0.97


@pytest.mark.parametrize("tuning", [-50, -17, 0, 50])
def test_harmonics_are_given_back_to_their_note(tuning):
    note = note_spectra(tuning)[:, list(NOTE_PITCHES).index(48)]
    strengths = transcribe(note[None], tuning)[0]
    assert strengths[NOTE_PITCHES % 12 == 0].sum() > 0.8 * strengths.sum()  # of 0.65 before


def test_bass_and_treble_hold_their_own_notes():
    bass, treble = analyse(chord(38, 66, 69, 73)).frames.mean(axis=0).reshape(2, 12)
    assert bass.argmax() == 2
    assert set(np.argsort(treble)[-4:]) == {2, 6, 9, 1}


def test_the_treble_agrees_with_librosa():
    treble = analyse(HISSING).frames[:, 12:]
    plain = librosa.filters.chroma(sr=SAMPLE_RATE, n_fft=WINDOW)[:, : spectrum.LINEAR_BINS]
    expected = spectrum.magnitudes(np.pad(HISSING, HOP // 2)) @ plain.T
    assert np.corrcoef(treble[: len(expected)].ravel(), expected.ravel())[0, 1] > 0.8


@pytest.mark.parametrize("cents", [-45, -31.8, -8, 0, 10, 25, 45])
def test_tuning_is_found_and_corrected_for(cents):
    found = analyse(chord(48, 60, 64, 67, cents=cents))
    assert found.tuning == pytest.approx(cents, abs=5)
    assert set(np.argsort(found.frames[:, 12:].mean(axis=0))[-3:]) == {0, 4, 7}


@settings(max_examples=20)
@given(st.lists(st.integers(0, 2 * len(HISSING)), max_size=6))
def test_blocks_may_be_cut_anywhere(cuts):
    samples = np.tile(HISSING, 2)
    whole, pieces = analyse(samples), analyse(*np.split(samples, sorted(cuts)))
    np.testing.assert_array_equal(pieces.frames, whole.frames)
    np.testing.assert_array_equal(pieces.texture, whole.texture)


@pytest.mark.parametrize("size", [0, 1, HOP, HOP + 1, 64 * HOP, 65 * HOP - 1, 65 * HOP + 1])
def test_there_is_a_frame_for_every_hop_begun(size):
    found = analyse(np.resize(HISSING, size))
    assert found.frames.shape == (-(-size // HOP), 24)
    assert found.texture.shape == (TEXTURE_SIZE,)
    assert np.isfinite(found.texture).all()


@pytest.mark.parametrize("decibels", [-45, 30])
def test_level_does_not_matter(decibels):
    usual, scaled = analyse(HISSING), analyse(HISSING * np.float32(10 ** (decibels / 20)))
    np.testing.assert_allclose(scaled.frames.astype(int), usual.frames, atol=1)
    np.testing.assert_allclose(scaled.texture, usual.texture, atol=1e-3)


def test_silence_and_dither_are_all_zero():
    dither = np.random.default_rng(0).triangular(-1, 0, 1, 10 * HOP).round() / 2**15
    for quiet in (np.zeros(10 * HOP, np.float32), dither.astype(np.float32)):
        found = analyse(quiet)
        assert not found.frames.any()
        assert not found.texture.any()
        assert found.tuning == 0


def test_samples_that_are_not_numbers_cost_only_themselves():
    damaged = HISSING.copy()
    damaged[[100, 20_000, 50_000]] = np.nan, np.inf, -3e38
    found = analyse(damaged)
    assert np.corrcoef(found.frames.ravel(), analyse(HISSING).frames.ravel())[0, 1] > 0.99
    assert np.isfinite(found.texture).all()


def test_a_long_recording_is_analysed_in_bounded_memory():
    block = HISSING[: 64 * HOP]
    tracemalloc.start()
    found = analyse(*[block] * 400)  # 79 minutes, which are 210 MB of samples
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    np.testing.assert_allclose(found.frames[-62:-2].astype(int), found.frames[2:62], atol=1)
