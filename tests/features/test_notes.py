import numpy as np
import pytest
from scipy import signal

from indexer.features.notes import NoteCounter, cepstral_pitch


def buzz(hertz, rate, seconds=1.0):
    """Every harmonic up to the limit, over a little noise."""
    time = np.arange(round(rate * seconds)) / rate
    partials = np.arange(1, int(min(rate, 22_050) / 2 / hertz))[:, None]
    wave = (np.sin(2 * np.pi * hertz * partials * time) / partials).sum(axis=0) / 4
    return (wave + np.random.default_rng(0).normal(0, 1e-3, len(time))).astype(np.float32)


def count(samples, rate, block=10**9, seconds=1.0, tuning=0):
    counter = NoteCounter(seconds)
    for start in range(0, len(samples), block):
        counter.feed(samples[start : start + block], rate)
    return counter.finish(tuning)


def plain_pitch(frame, rate):
    """Resample to 22,050 Hz, and take the peak of the real cepstrum between 50 and 400 Hz."""
    frame = signal.resample_poly(frame, 22_050, rate)
    cepstrum = np.fft.irfft(np.log(np.abs(np.fft.rfft(frame * np.hamming(len(frame)), 4096))))
    return 22_050 / (55 + cepstrum[55:442].argmax())


@pytest.mark.parametrize("rate", [8_000, 22_050, 44_100, 48_000, 96_000])
@pytest.mark.parametrize("hertz", [82.4, 110, 196])
def test_the_pitch_agrees_with_the_plain_cepstrum_at_any_rate(rate, hertz):
    frame = buzz(hertz, rate, 0.052)
    (found,) = cepstral_pitch(frame[None], rate)
    assert found == pytest.approx(plain_pitch(frame, rate), rel=0.015)
    assert found == pytest.approx(hertz, rel=0.015)


def test_counts_follow_the_notes_and_not_the_blocks():
    samples = np.concatenate([buzz(110, 22_050, 2), np.zeros(22_050, "f4"), buzz(130.8, 22_050)])
    counts = count(samples, 22_050)
    assert counts[9] == pytest.approx(2 / 0.052, abs=2)
    assert counts[0] == pytest.approx(1 / 0.052, abs=2)
    assert counts.sum() == pytest.approx(3 / 0.052, abs=2)
    assert (count(samples, 22_050, block=777) == counts).all()


def test_a_long_track_is_sampled_evenly():
    samples = buzz(110, 22_050, 2)
    assert count(samples, 22_050, block=500, seconds=4 * 400 * 0.052)[9] == 10


def test_counts_are_corrected_for_tuning():
    flat = buzz(110 * 2 ** (-0.65 / 12), 22_050)
    assert (count(flat, 22_050).argmax(), count(flat, 22_050, tuning=-45).argmax()) == (8, 9)
