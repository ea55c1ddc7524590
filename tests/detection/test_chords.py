"""The shipped chord model, on audio made here, and the steps after it, on made-up chords."""

import mir_eval
import numpy as np
import pytest

from indexer.detection.chords import decode_chords
from indexer.detection.model import estimate_harmony, estimate_key
from indexer.detection.progression import main_progression
from indexer.theory.chords import CHORDS, INTERVALS, NO_CHORD
from indexer.theory.keys import KEYS
from indexer.theory.notation import parse_key
from tests.detection.test_model import analyse, drums, noise, speech
from tests.music import RATE, piece

BY_SYMBOL = {chord.symbol(key): chord for chord in CHORDS for key in KEYS}


def tones(notes, seconds):
    time = np.arange(int(seconds * RATE)) / RATE
    hertz = 440 * 2 ** ((np.array(notes)[:, None] - 69) / 12)
    partials = sum(0.5**k * np.sin(2 * np.pi * k * hertz * time) for k in (1, 2, 3))
    return 0.2 * partials.sum(axis=0) * np.exp(-time / 2)


def played(symbols, seconds=1.5):
    """Each chord in close position, over its root."""
    chords = [BY_SYMBOL[symbol] for symbol in symbols.split()]
    voicings = [
        [36 + c.root, *(57 + (c.root + i + 3) % 12 for i in INTERVALS[c.quality])] for c in chords
    ]
    return np.concatenate([tones(notes, seconds) for notes in voicings])


def harmony(samples, rate=RATE):
    chromagram = analyse(samples, rate)
    return estimate_harmony(chromagram.frames, estimate_key(chromagram.frames, chromagram.texture))


def symbols(found):
    return " ".join(each.chord.symbol() if each.chord else "N" for each in found.chords.timed())


def indices(text):
    return [NO_CHORD if name == "N" else BY_SYMBOL[name].index for name in text.split()]


@pytest.mark.parametrize(
    "chords", ["Am F C G Am F C G", "C E Am D F Fm C Ab Bb C", "Dm7 G7 Cmaj7 Am7 Dm7 G7 Cmaj7"]
)
def test_chords_are_found_where_they_are(chords):
    found = harmony(played(chords))
    assert symbols(found) == chords
    starts = [each.start for each in found.chords.timed()]
    assert starts == pytest.approx(1.5 * np.arange(len(starts)), abs=0.4)


def test_silence_is_no_chord_but_a_short_rest_is_not():
    rest, silence = np.zeros(int(0.9 * RATE)), np.zeros(4 * RATE)
    found = harmony(np.concatenate([silence, played("C F"), rest, played("G C"), silence]))
    assert symbols(found) == "N C F G C N"


@pytest.mark.parametrize("sound", [lambda: np.zeros(0), lambda: noise(-1), drums, speech])
def test_what_is_not_music_has_no_chords(sound):
    found = harmony(sound())
    assert (symbols(found), found.loop, set(found.scales)) == ("N", (), {None})


@pytest.mark.parametrize(("gain", "reference"), [(0.003, 440), (1, 432), (1, 448)])
def test_level_and_tuning_change_no_chord(gain, reference):
    assert symbols(harmony(gain * played("Em C G D"), RATE * reference / 440)) == "Em C G D"


@pytest.mark.parametrize(
    ("chords", "key", "progression", "scale"),
    [
        ("Am F C G", "A minor", "i VI III VII", "natural minor"),
        ("Am F C G", "C major", "vi IV I V", "major"),
        ("Am F C G", "F# major", "biii VII bV bII", None),
        ("Dm G", "D minor", "i IV", None),
        ("Dm7 G C G", "D minor", "i IV VII IV", "dorian"),
        ("D C G D", "D major", "I bVII IV", "mixolydian"),
        ("F G", "F major", "I II", "lydian"),
        ("Em F Em Dm", "E minor", "i bII i vii", "phrygian"),
        ("Am Dm E Am", "A minor", "i iv V", "harmonic minor"),
        ("A7 A7 A7 A7 D7 D7 A7 A7 E7 D7 A7 A7", "A major", "I IV I V IV", "blues"),
    ],
)
def test_the_progression_and_the_scale_are_read_in_any_key(chords, key, progression, scale):
    found = harmony(np.tile(played(chords, 1.2), 3))
    assert " ".join(found.progression(parse_key(key))) == progression
    assert found.scale(parse_key(key)) == scale


def test_a_riff_on_the_blues_scale():
    riff = np.concatenate(
        [tones([45 + step, 57 + step], 0.5) for step in (0, 3, 5, 6, 7, 10, 7, 0)]
    )
    assert harmony(np.tile(riff, 4)).scale(parse_key("A minor")) == "blues"


def test_the_scale_is_that_of_the_sections_in_the_key():
    parts = [
        piece("C major", bars=16),
        piece("C major", seed=1, bars=16),
        piece("Eb major", bars=16),
    ]
    assert harmony(np.concatenate(parts)).scale(parse_key("C major")) == "major"


@pytest.mark.parametrize(
    ("chords", "loop"),
    [
        ("F G C Am F G C Am", "F G C Am"),
        ("Bb F G C Am F G C Am F G", "C Am F G"),
        ("C C7 F N G C F G", "C F G"),
        ("C F C F C F C F C F", "C F"),
        ("C Am F G C", ""),
        ("C Cm C Cm C Cm", ""),
        ("C G C G D E F# Bm A Eb Ab Fm Bb Gm Dm", ""),
        ("C", ""),
        ("N", ""),
    ],
)
def test_the_main_progression(chords, loop):
    found = main_progression(np.uint8(indices(chords)).repeat(8), parse_key("C major"))
    assert " ".join(chord.symbol() for chord in found) == loop


def test_a_doubtful_frame_or_a_passing_seventh_splits_no_chord():
    likeliest = np.repeat(indices("C Am C C7 C G7"), (6, 1, 6, 3, 2, 8))
    probabilities = np.float32(0.6 * np.eye(NO_CHORD + 1)[likeliest])
    probabilities[:, 0] += 0.1
    found = decode_chords(probabilities, np.ones(len(likeliest), bool))
    assert (found.starts.tolist(), found.chords.tolist()) == ([0, 18], indices("C G7"))


@pytest.mark.parametrize("key", [None, *KEYS], ids=str)
def test_mir_eval_reads_each_name_as_the_same_notes(key):
    for chord in CHORDS:
        root, intervals, _ = mir_eval.chord.encode(chord.harte(key))
        assert (root, tuple(np.flatnonzero(intervals))) == (chord.root, INTERVALS[chord.quality])
