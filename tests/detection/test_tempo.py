import numpy as np
import pytest
import soxr

from indexer import detect_key
from indexer.detection.tempo import TempoEstimate, estimate_tempo
from indexer.features.rhythm import RhythmMeter
from indexer.features.spectrum import SAMPLE_RATE
from tests.music import RATE, beat, write_beat

TIME = np.arange(20 * SAMPLE_RATE) / SAMPLE_RATE
CHORD = sum(np.sin(2 * np.pi * hertz * TIME) for hertz in (220, 261.63, 329.63)) / 5


def tempo_of(samples):
    meter = RhythmMeter()
    meter.feed(samples.astype(np.float32))
    return estimate_tempo(meter.finish())


@pytest.mark.parametrize("bpm", [87, 100, 121.5, 128, 143.3])
def test_sequenced_music_gets_its_tempo_closely_enough_to_stay_in_step(bpm):
    found = tempo_of(soxr.resample(beat(bpm), RATE, SAMPLE_RATE))
    assert found.bpm == (bpm if bpm % 1 == 0 else pytest.approx(bpm, rel=5e-4))
    assert sum(found.chances) > 0.9


def test_a_kick_under_a_held_chord_is_a_pulse():
    since = TIME % 0.5
    assert tempo_of(CHORD + np.sin(2 * np.pi * 60 * since) * np.exp(-20 * since)).bpm == 120


def test_what_has_no_pulse_gets_no_tempo():
    rng = np.random.default_rng(0)
    knocks = np.convolve(rng.random(len(TIME)) < 3 / SAMPLE_RATE, rng.standard_normal(300), "same")
    tone = np.sin(2 * np.pi * 440 * TIME)
    for samples in (0 * TIME, tone, CHORD, rng.standard_normal(len(TIME)), knocks):
        assert tempo_of(samples) is None


def test_a_range_folds_the_tempo_and_settles_the_octaves_that_it_makes_the_same():
    estimate = TempoEstimate(87.0, (0.1, 0.5, 0.3))
    assert estimate.within(None) == (87, 0.5)
    assert estimate.within((100, 200)) == (174, 0.9)
    assert estimate.within((70, 180)) == (87, 0.6)


def test_the_codec_does_not_matter(tmp_path):
    files = [write_beat(tmp_path / f"a.{kind}", 124) for kind in ("flac", "mp3", "opus", "m4a")]
    assert {detect_key(path).detected_tempo for path in files} == {124}
