"""A band's arrangement of a song that is written for piano."""

from collections.abc import Sequence
from random import Random

from research.datasets.synthesis.parts import Note, at_or_above, drum_bar, looped
from research.datasets.synthesis.studio import KITS, Part
from research.datasets.synthesis.styles import BASSES, GUITARS, KEYBOARDS, SYNTHS

_LOWEST_TUNE = 62  # the highest note of an onset is taken for the tune if it reaches this D


def arrange(rng: Random, piano: Sequence[Note], chords: Sequence[Note]) -> list[Part]:
    """A singer, an accompanist and perhaps a bass, a pad and drums. Times are in seconds."""
    highest = {note.start: note for note in sorted(piano, key=lambda note: note.pitch)}
    tune = {note for note in highest.values() if note.pitch >= _LOWEST_TUNE}
    octave, ring = rng.choice((0, 12, 12)), rng.uniform(1, 2.5)
    sung = [Note(start, max(length, 0.2), pitch - octave) for start, length, pitch in sorted(tune)]
    rest = [note._replace(length=ring * note.length + 0.1) for note in piano if note not in tune]
    lowest = {note.start: note for note in sorted(chords, key=lambda note: -note.pitch)}
    bass = [note._replace(pitch=at_or_above(note.pitch, 29)) for note in lowest.values()]
    beat = rng.uniform(0.4, 0.8)
    bars = looped(drum_bar(rng, rng.random() < 0.3), 4, int(max(piano).start / beat / 4))
    hits = [Note(start * beat, length * beat, drum) for start, length, drum in bars]
    chances = (
        (1.0, Part(rng.choice(("singer", "singer", "singer", 65, 0)), sung, 1.3)),
        (1.0, Part(rng.choice(KEYBOARDS + GUITARS), rest, 1, rng.choice((0, 0, 0, 2)))),
        (0.7, Part(rng.choice(BASSES), bass)),
        (0.3, Part(rng.choice(SYNTHS), chords, 0.4)),
        (0.75, Part(rng.choice(list(KITS)), hits, 1.3)),
    )
    return [
        Part(part.instrument, part.notes, part.level * 2 ** rng.uniform(-1, 1), part.drive)
        for chance, part in chances
        if part.notes and rng.random() < chance
    ]
