"""The shipped model, on audio made here by other code than made its training data."""

import tracemalloc

import numpy as np
import pytest
import soundfile
import soxr
from scipy.signal import lfilter

from indexer.cli.demo.encoding import write_audio
from indexer.detection.model import estimate_key
from indexer.features.chroma import ChromaExtractor
from indexer.features.spectrum import SAMPLE_RATE
from indexer.library.analysis import measuring
from indexer.library.analysis.chroma import CHROMA
from indexer.theory.keys import KEYS
from indexer.theory.notation import parse_key
from tests.music import RATE, piece

HOME = parse_key("F# minor")


def analyse(samples, rate=RATE):
    extractor = ChromaExtractor()
    extractor.feed(soxr.resample(np.float32(samples), rate, SAMPLE_RATE))
    return extractor.finish()


def estimate(samples, rate=RATE):
    chromagram = analyse(samples, rate)
    return estimate_key(chromagram.frames, chromagram.texture)


def key_of_file(path):
    chromagram = measuring.analyse(path).features[CHROMA]
    return estimate_key(chromagram.frames, chromagram.texture).key


def sines(chords, seconds):
    time = np.arange(int(seconds * RATE)) / RATE
    return np.concatenate(
        [sum(np.sin(2 * np.pi * 440 * 2 ** ((p - 69) / 12) * time) for p in c) / 5 for c in chords]
    )


def noise(slope, seconds=12, seed=0):
    white = np.fft.rfft(np.random.default_rng(seed).standard_normal(seconds * RATE))
    sound = np.fft.irfft(white * np.arange(1, len(white) + 1) ** (slope / 2))
    return 0.5 * sound / np.abs(sound).max()


def drums(seconds=16):
    time, hiss = np.arange(RATE // 4) / RATE, np.random.default_rng(1).standard_normal
    kick = np.sin(2 * np.pi * (52 * time + 4 * (1 - np.exp(-25 * time)))) * np.exp(-14 * time)
    hits = []
    for eighth in range(4 * seconds):
        hat = 0.1 * np.diff(hiss(len(time) + 1)) * np.exp(-70 * time)
        snare = (0.4 * hiss(len(time)) + 0.4 * np.sin(2 * np.pi * 187 * time)) * np.exp(-24 * time)
        hits.append(hat + kick * (eighth % 4 == 0) + snare * (eighth % 4 == 2))
    return 0.5 * np.concatenate(hits)


def speech(syllables=60):
    rng, said = np.random.default_rng(2), []
    for _ in range(syllables):
        size = int(rng.uniform(0.1, 0.3) * RATE)
        cycles = np.linspace(*rng.uniform(100, 160, 2), size).cumsum() / RATE
        voice = np.diff(np.floor(cycles), prepend=0)
        for formant in rng.uniform((300, 900), (800, 2200)):
            voice = lfilter([1], [1, -1.96 * np.cos(2 * np.pi * formant / RATE), 0.9604], voice)
        said += [voice / np.abs(voice).max() * np.hanning(size), np.zeros(rng.integers(3000))]
    return 0.5 * np.concatenate(said)


@pytest.mark.parametrize("key", KEYS, ids=str)
def test_a_piece_in_each_key(key):
    found = estimate(piece(str(key), seed=key.index))
    assert found.key == found.opening_key == found.closing_key == key
    assert found.no_key_reason is None
    assert found.probabilities.sum() == pytest.approx(1, abs=1e-5)
    assert found.confidence == found.probabilities[key.index]
    assert found.probabilities[found.runner_up.index] == np.sort(found.probabilities)[-2]


@pytest.mark.parametrize(
    ("key", "chords", "seconds"),
    [
        ("C major", [(60, 64, 67), (60, 65, 69), (62, 67, 71), (60, 64, 67)], 1),
        ("A minor", [(57, 60, 64), (57, 62, 65), (56, 59, 64), (57, 60, 64)], 2),
        ("G major", [(43, 59, 62, 67), (50, 57, 62, 66), (40, 59, 64, 67), (48, 60, 64, 67)], 2),
        ("Eb major", [(51, 55, 58)], 8),
        ("D major", [(p,) for p in (62, 62, 69, 69, 71, 71, 69, 67, 67, 66, 66, 64, 64, 62)], 0.5),
        ("E minor", [(p,) for p in (64, 66, 67, 69, 71, 72, 71, 69, 67, 66, 63, 64, 64)], 0.6),
    ],
)
def test_short_loops_and_tunes_of_bare_sines(key, chords, seconds):
    assert estimate(sines(chords, seconds)).key == parse_key(key)


C, G, G7 = (48, 60, 64, 67), (43, 59, 62, 67), (43, 59, 62, 65, 67)
AM, F, E = (45, 57, 60, 64), (41, 57, 60, 65), (40, 56, 59, 64)


@pytest.mark.parametrize("loop", [(C, G), (C, F), (AM, F), (AM, G), (C, AM), (C, C, G)], ids=str)
def test_a_loop_of_two_chords_that_fits_two_keys_is_not_sure_however_long(loop):
    assert estimate(np.tile(sines(loop, 2), 30)).confidence < 0.8


@pytest.mark.parametrize(
    ("key", "loop"), [("C major", (C, G7)), ("A minor", (AM, E)), ("C major", (C, F, G, C))]
)
def test_a_dominant_makes_a_loop_sure(key, loop):
    found = estimate(np.tile(sines(loop, 2), 6))
    assert (str(found.key), found.confidence >= 0.8) == (key, True)


@pytest.mark.parametrize(
    ("keys", "is_sure"), [("C C G F D", False), ("C G C Am Em", False), ("C C C C D", True)]
)
def test_a_file_is_sure_only_if_one_key_holds_for_most_of_it(keys, is_sure):
    songs = [piece(key, seed=seed, bars=48) for seed, key in enumerate(keys.split())]
    found = estimate(np.concatenate(songs))
    assert (found.confidence >= 0.8) == is_sure
    assert found.probabilities.sum() == pytest.approx(1, abs=1e-5)


def test_music_keeps_its_key_under_loud_drums():
    music = piece(str(HOME))[: len(drums())]
    assert estimate(music / music.std() + 2 * drums() / drums().std()).key == HOME


@pytest.mark.parametrize("extension", ["wav", "flac", "mp3", "ogg", "opus", "m4a", "wma"])
def test_any_codec(tmp_path, extension):
    write_audio(tmp_path / f"a.{extension}", piece(str(HOME)), RATE)
    assert key_of_file(tmp_path / f"a.{extension}") == HOME


@pytest.mark.parametrize("rate", [8000, 11_025, 44_100, 48_000, 96_000, 192_000])
def test_any_sample_rate(tmp_path, rate):
    soundfile.write(tmp_path / "a.wav", soxr.resample(piece(str(HOME)), RATE, rate), rate)
    assert key_of_file(tmp_path / "a.wav") == HOME


@pytest.mark.parametrize(
    "gains",
    [(1,), (0, 1), (1, -1), (0.5, 0.5, 1, 0, 0.2, 0.2), (0, 0, 1, 0, 0, 0), (10 ** (-45 / 20),)],
    ids=["mono", "one side", "opposite phase", "5.1", "centre only", "-45 dB"],
)
def test_any_channels_and_level(tmp_path, gains):
    soundfile.write(tmp_path / "a.wav", np.outer(piece(str(HOME)), gains), RATE, "PCM_16")
    assert key_of_file(tmp_path / "a.wav") == HOME


@pytest.mark.parametrize("reference", [430, 432, 446, 450])
def test_any_tuning(reference):
    assert estimate(piece(str(HOME)), RATE * reference / 440).key == HOME


def test_a_quarter_tone_off_is_a_toss_up_between_two_keys():
    found = estimate(piece(str(HOME)), RATE * 2 ** (0.5 / 12))
    assert {found.key, found.runner_up} == {HOME, HOME.transposed(1)}
    assert found.confidence < 0.7


def test_minutes_of_leading_silence_change_nothing():
    plain = estimate(piece(str(HOME)))
    late = estimate(np.concatenate([np.zeros(300 * RATE), piece(str(HOME))]))
    assert late.sections == plain.sections
    assert late.confidence == pytest.approx(plain.confidence, abs=0.05)


@pytest.mark.parametrize("semitones", [-5, -2, -1, 1, 3, 6])
def test_transposed_audio_gives_the_transposed_key(semitones):
    found = estimate(piece(str(HOME)), RATE * 2 ** (semitones / 12))
    assert found.key == HOME.transposed(semitones)


@pytest.mark.parametrize(
    ("sound", "reason"),
    [
        pytest.param(lambda: np.zeros(0), "silence", id="empty"),
        pytest.param(lambda: np.zeros(10 * RATE), "silence", id="silence"),
        pytest.param(lambda: piece()[: 2 * RATE], "too short", id="two seconds"),
        pytest.param(lambda: np.pad(piece()[:RATE], 20 * RATE), "too short", id="a lone blip"),
        *(pytest.param(lambda s=s: noise(s), "noise", id=f"noise {s}") for s in range(-2, 3)),
        pytest.param(drums, "drums", id="drums"),
        pytest.param(speech, "speech", id="speech"),
        pytest.param(lambda: sines([(69,)], 10), "tone", id="test tone"),
    ],
)
def test_what_has_no_key_says_why(sound, reason):
    found = estimate(sound())
    assert reason in found.no_key_reason
    assert (found.key, found.runner_up, found.opening_key, found.sections) == (None, None, None, ())
    assert found.confidence == found.probabilities.max() == 0


@pytest.mark.parametrize("key", ["Bb major", "C minor"])
def test_a_long_piece_in_one_key_has_one_section(key):
    found = estimate(np.concatenate([piece(key, seed=seed) for seed in range(6)]))
    assert [(section.start, str(section.key)) for section in found.sections] == [(0, key)]


@pytest.mark.parametrize(
    "keys",
    [
        ("C major", "D major"),
        ("C major", "G major"),
        ("E minor", "E major"),
        ("A minor", "F# major", "A minor"),
    ],
)
def test_key_changes_are_found_where_they_are(keys):
    parts = [piece(key, seed=seed, bars=16) for seed, key in enumerate(keys)]
    found = estimate(np.concatenate([np.zeros(20 * RATE), *parts]))
    assert [str(section.key) for section in found.sections] == [*keys]
    changes = 20 + np.cumsum([len(part) for part in parts[:-1]]) / RATE
    assert [s.start for s in found.sections] == pytest.approx([0, *changes], abs=5)
    assert (str(found.opening_key), str(found.closing_key)) == (keys[0], keys[-1])
    assert str(found.key) in keys


def test_a_mix_of_three_hours_is_judged_in_bounded_memory():
    chromagram = analyse(piece("C major", bars=16))
    track = np.tile(chromagram.frames, (10, 1)).reshape(-1, 2, 12)
    mix = np.concatenate([np.roll(track, 7 * turn, axis=2) for turn in range(34)]).reshape(-1, 24)
    tracemalloc.start()
    found = estimate_key(mix, chromagram.texture)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6
    assert [section.key for section in found.sections] == [KEYS[7 * n % 12] for n in range(34)]
    assert found.confidence < 0.5
