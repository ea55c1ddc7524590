import numpy as np
import pytest

from indexer.detection.sound import SOUND_RECORD
from indexer.features.timbre import TIMBRE_RECORD, TimbreMeter, read_timbre
from tests.music import RATE, beat, drums, piece


def measured(samples, rate=RATE, block=50_000):
    meter = TimbreMeter(len(samples) / rate)
    for start in range(0, len(samples), block):
        meter.feed(samples[start : start + block], rate)
    return meter.finish()


def values(packed):
    return np.frombuffer(packed, "<f2").astype(np.float32)


def test_the_blocks_and_the_level_do_not_matter():
    whole = measured(beat(120))
    assert measured(beat(120), block=777) == whole
    assert values(measured(beat(120) / 30)) == pytest.approx(values(whole), abs=0.02)


def test_silence_around_a_track_does_not_matter():
    meter_length = 1024 + 127 * 512
    gap = np.zeros(3 * meter_length, np.float32)
    music = beat(120)[: 4 * meter_length]
    assert measured(np.concatenate([gap, music, gap])) == measured(music)


def test_a_long_track_is_heard_from_start_to_end():
    plain = np.tile(piece()[: 15 * RATE], 8)
    noisy = np.tile(drums(120), 10)
    ends = [read_timbre(measured(np.concatenate(halves)))["steadiness"][:, 2] for halves in (
        (plain, noisy), (noisy, plain)
    )]  # fmt: skip
    for lowest, _, highest in ends:
        assert lowest < 0.85 < 0.98 < highest


def test_tones_are_peaky_and_steady_and_drums_rise_steeply():
    tones, noise = read_timbre(measured(piece())), read_timbre(measured(drums(120)))
    for name in ("peakiness", "steadiness"):
        assert tones[name][1, 1:4].mean() > noise[name][1, 1:4].mean()
    assert (noise["flux"][0] > tones["flux"][0]).all()


@pytest.mark.parametrize(
    "samples",
    [np.zeros(9 * RATE), piece()[: 2 * RATE], np.full(9 * RATE, np.nan), np.ones(9 * RATE)],
)
def test_too_little_sound_has_no_timbre(samples):
    assert measured(samples.astype(np.float32)) == b""


@pytest.mark.parametrize("rate", [1000, 8000, 44_100, 192_000])
@pytest.mark.parametrize("kind", ["tone", "clicks", "damaged"])
def test_any_sound_at_any_rate_gives_numbers(rate, kind):
    samples = np.sin(np.arange(8 * rate) * 2 * np.pi * 220 / rate).astype(np.float32)
    if kind == "clicks":
        samples = np.float32(np.arange(8 * rate) % (rate // 2) < 20)
    if kind == "damaged":
        samples[[5, 1001]] = np.inf, np.nan
    found = values(measured(samples, rate))
    assert len(found)
    assert np.isfinite(found).all()


def test_a_track_stores_under_a_kilobyte():
    assert len(measured(piece())) == TIMBRE_RECORD.itemsize < 1000 - SOUND_RECORD.itemsize
