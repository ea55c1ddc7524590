"""Chords at random, which teach the chord network to trust the notes over the usual changes."""

from random import Random

from indexer.theory.chords import CHORDS, INTERVALS
from research.datasets.chord_labels import Span
from research.datasets.synthesis.parts import Note, at_or_above
from research.datasets.synthesis.studio import Part
from research.datasets.synthesis.styles import GUITARS, KEYBOARDS, Piece

_OSCILLATORS = ("sine", "sine", "soft", "soft", "saw", "square")


def drill(rng: Random) -> Piece:
    """Block chords in no key, with or without a bass. Two in three are triads."""
    chords = rng.choices(CHORDS, [3] * 24 + [1] * 36, k=12)
    seconds, lowest = rng.uniform(0.7, 2.6), rng.randrange(48, 64)
    bass, root_position = rng.choice((None, 28, 36, 43)), rng.random() < 0.5
    notes, spans = [], []
    for index, chord in enumerate(chords):
        if index and rng.random() < 0.15:  # only the quality changes
            chord = chords[index] = chord.transposed(chords[index - 1].root - chord.root)
        floor = at_or_above(chord.root, lowest) if root_position else lowest
        pitches = [at_or_above(chord.root + step, floor) for step in INTERVALS[chord.quality]]
        pitches += [at_or_above(chord.root, bass)] if bass else []
        notes += [Note(index * seconds, seconds, pitch) for pitch in pitches]
        spans.append(Span(index * seconds, (index + 1) * seconds, chord.index))
    part = Part(rng.choice(_OSCILLATORS + KEYBOARDS + GUITARS), notes)
    return Piece(None, [part], spans, None, dry=rng.random() < 0.7)
