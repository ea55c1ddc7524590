"""The lines that players make of a chord sequence. Times are in beats, pitches are MIDI numbers.

Everything is written in C; a style transposes it afterwards.
"""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from research.datasets.synthesis.harmony import Chord, pick

KICK, SNARE, CLAP, CLOSED_HAT, OPEN_HAT, RIDE = 36, 38, 39, 42, 46, 51

# The tonic and its fifth draw a melody whatever the chord beneath it.
_STABILITY = {0: 1.6, 7: 1.35, 3: 1.1, 4: 1.1}
_LEAP_WEIGHTS = (0.5, 1.0, 1.0, 0.55, 0.45, 0.35, 0.03, 0.18, 0.05, 0.06, 0.02, 0.005, 0.05)


class Note(NamedTuple):
    start: float
    length: float
    pitch: int


def shifted(notes: Sequence[Note], beats: float, semitones: int = 0) -> list[Note]:
    return [Note(start + beats, length, pitch + semitones) for start, length, pitch in notes]


def looped(notes: Sequence[Note], beats: float, times: int) -> list[Note]:
    return [note for turn in range(times) for note in shifted(notes, turn * beats)]


def at_or_above(pitch_class: int, lowest: int) -> int:
    return lowest + (pitch_class - lowest) % 12


def rhythm(rng: Random, bar: float, step: float, density: float) -> list[tuple[float, float]]:
    """Starts and lengths that fill one bar on a grid of `step` beats."""
    grid = [step * index for index in range(1, round(bar / step))]
    starts = [0.0, *(t for t in grid if rng.random() < density * (1.4 if t % 1 == 0 else 0.9))]
    return [(start, end - start) for start, end in zip(starts, [*starts[1:], bar], strict=True)]


def melody(
    rng: Random,
    chords: Sequence[Chord],
    bar: float,
    *,
    centre: int,
    step: float = 0.5,
    density: float = 0.6,
    scale: tuple[int, ...] | None = None,
    final: int | None = None,
) -> list[Note]:
    """A mostly stepwise line that favours chord tones on the beat.

    With `scale` it ignores the chords' own scales, as a blues singer does. With `final` its last
    bar comes to rest on that pitch class.
    """
    rhythms = [rhythm(rng, bar, step, density) for _ in range(3)]
    loyalty = rng.uniform(1.5, 3) if scale else rng.uniform(3, 9)
    notes: list[Note] = []
    pitch = centre
    for index, chord in enumerate(chords):
        for start, length in rng.choice(rhythms):
            pull = loyalty * (2 if start == 0 else 1) if start % 1 == 0 else 1.3
            weights = {
                choice: _LEAP_WEIGHTS[abs(choice - pitch)]
                * _STABILITY.get(choice % 12, 1)
                * (pull if choice % 12 in chord.tones else 1)
                / (1 + ((choice - centre) / 7) ** 4)
                for choice in range(pitch - 12, pitch + 13)
                if choice % 12 in (scale or chord.scale)
            }
            pitch = pick(rng, weights)
            notes.append(Note(index * bar + start, length, pitch))
    if final is not None:
        end = len(chords) * bar
        rest = end - bar * rng.choice((0.5, 0.5, 1))
        notes = [note for note in notes if note.start < rest]
        notes.append(Note(rest, end - rest, at_or_above(final, pitch - 7)))
    return notes


def bass_line(rng: Random, chords: Sequence[Chord], bar: float, lowest: int) -> list[Note]:
    """One figure on each chord's root, or now and then on the tonic throughout."""
    pattern = rhythm(rng, bar, rng.choice((0.25, 0.5, 0.5, 1)), rng.uniform(0.05, 0.7))
    variety = rng.choice((0, 0.3, 0.6))
    figure = [
        rng.choice((0, 4, 4, 7, 7, 2, -1, -3, 3)) if start and rng.random() < variety else 0
        for start, _ in pattern
    ]
    pedal, held = rng.random() < 0.08, rng.uniform(0.6, 1)
    notes = []
    for index, chord in enumerate(chords):
        root = at_or_above(0 if pedal else chord.tones[0], lowest)
        ladder = [pitch for pitch in range(root - 12, root + 25) if pitch % 12 in chord.scale]
        rung = sum(pitch < root for pitch in ladder)
        for (start, length), steps in zip(pattern, figure, strict=True):
            pitch = root + 12 if steps == 7 else ladder[rung + steps]
            notes.append(Note(index * bar + start, length * held, pitch))
    return notes


def walking_bass(rng: Random, chords: Sequence[Chord]) -> list[Note]:
    """Four notes a bar: the root, two others, and a step towards the next root."""
    notes = []
    for index, (chord, following) in enumerate(zip(chords, [*chords[1:], chords[0]], strict=True)):
        approach = following.tones[0] + rng.choice((-1, -1, 1, 2, 7, 7))
        steps = (chord.tones[0], rng.choice(chord.scale), rng.choice(chord.tones), approach)
        notes += [Note(4 * index + i, 0.9, at_or_above(step, 31)) for i, step in enumerate(steps)]
    return notes


def voicing(chord: Chord, shape: str, lowest: int) -> list[int]:
    """A chord's pitches in `close`, `rooted` (left hand below), `guitar` or `power` position."""
    close = sorted(at_or_above(tone, lowest) for tone in chord.tones)
    root = at_or_above(chord.tones[0], lowest - 12)
    power = [root, at_or_above(chord.tones[2], root), root + 12]
    shapes = {
        "close": close,
        "rooted": [root, *close],
        "power": power,
        "guitar": sorted({*power, *(at_or_above(tone, root + 8) for tone in chord.tones)}),
    }
    return shapes[shape]


def comping(
    rng: Random, chords: Sequence[Chord], bar: float, shape: str, lowest: int
) -> list[Note]:
    """Chords that are held, struck in a rhythm, broken, or alternated with their bass note."""
    manner = pick(rng, {"held": 2, "struck": 4, "broken": 2.5, "oom-pah": 1})
    density = {"held": 0, "struck": rng.uniform(0.2, 0.8), "broken": 1.2, "oom-pah": 1.2}[manner]
    pattern = rhythm(rng, bar, 1 if manner == "oom-pah" else 0.5, density)
    order = [0, *(rng.randrange(12) for _ in pattern[1:])]
    held, colour = rng.uniform(0.5, 1), rng.choice((0, 0, 0.15, 0.4))
    notes = []
    for index, chord in enumerate(chords):
        pitches = voicing(chord, shape, lowest)
        if rng.random() < colour:
            pitches = [*pitches, at_or_above(rng.choice(chord.scale), lowest + 7)]
        for turn, (start, length) in enumerate(pattern):
            sounded, ring = pitches, length * held
            if manner == "broken":
                sounded, ring = [pitches[order[turn] % len(pitches)]], min(3 * held, bar - start)
            elif manner == "oom-pah" and turn % 2 == 0:
                sounded = [at_or_above(chord.tones[turn % 4], lowest - 12)]
            notes += [Note(index * bar + start, ring, pitch) for pitch in sounded]
    return notes


def drum_bar(rng: Random, four_on_the_floor: bool) -> list[Note]:
    """Four beats of a kit, in General MIDI's drum numbers."""
    kicks = [0.0, 1, 2, 3] if four_on_the_floor else [t for t, _ in rhythm(rng, 4, 0.5, 0.25)]
    cymbal = pick(rng, {CLOSED_HAT: 5, OPEN_HAT: 1, RIDE: 1})
    snare = rng.choice((SNARE, SNARE, CLAP, 37, 40))
    hits = [(start, KICK) for start in kicks] + [(1.0, snare), (3.0, snare)]
    hits += [(start, cymbal) for start, _ in rhythm(rng, 4, rng.choice((0.25, 0.5)), 0.9)]
    for _ in range(rng.choice((0, 0, 1, 2))):
        drum = rng.randrange(41, 71)  # toms, cymbals and hand percussion
        hits += [(start, drum) for start, _ in rhythm(rng, 4, 0.25, 0.2)[1:]]
    return [Note(start, 2, drum) for start, drum in hits]
