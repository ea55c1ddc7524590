"""Pieces for the tempo model: drum patterns at the tempo that a DJ would call them, and no beat."""

from dataclasses import dataclass, replace
from itertools import accumulate
from random import Random

from research.datasets.synthesis.parts import (
    CLAP,
    CLOSED_HAT,
    KICK,
    OPEN_HAT,
    RIDE,
    SNARE,
    Note,
    looped,
)
from research.datasets.synthesis.studio import KITS, Part
from research.datasets.synthesis.styles import SYNTHS, Piece, baroque, dance, folk, guitar, hip_hop


@dataclass(frozen=True)
class Groove:
    """A bar in equal steps. An x is always struck, and a ? in some pieces."""

    slowest: float
    fastest: float
    kick: str
    snare: str
    hat: str


GROOVES = {
    "house": Groove(116, 130, "x...x...x...x..?", "....x.......x...", "??x???x???x???x?"),
    "techno": Groove(124, 150, "x...x...x...x...", "....?..?....?...", "??x???x???x???x?"),
    "hardcore": Groove(148, 195, "x...x...x...x...", "....x.......x...", "..x...x...x...x."),
    "breaks": Groove(122, 142, "x.?...?...x..?..", "....x..?.?..x..?", "x?x?x?x?x?x?x?x?"),
    "drum and bass": Groove(164, 180, "x.?.......x?....", "....x..?.?..x...", "x.x.x.x?x.x.x?x."),
    "dubstep": Groove(136, 152, "x..?..?.......?.", "........x.......", "x.?.x.?.x.?.x.??"),
    "reggaeton": Groove(88, 104, "x...x...x...x...", "...x..x....x..x.", "?.?.?.?.?.?.?.?."),
    "boom bap": Groove(78, 108, "x.??...??.x..?.?", "....x.......x...", "x?x.x?x.x?x.x?x?"),
    "rock": Groove(100, 190, "x.?...?.x.?...?.", "....x.......x...", "x.x.x.x.x.x.x.x."),
    "ballad": Groove(60, 84, "x..?..?.x.?....?", "....x.......x...", "x?x?x?x?x?x?x?x?"),
}


def grooved(rng: Random) -> Piece:
    """A loop of `dance` or `hip_hop`, played at a groove's tempo over its drums."""
    groove = GROOVES[rng.choice(list(GROOVES))]
    tempo = rng.uniform(groove.slowest, groove.fastest)
    piece = (dance if tempo > 110 else hip_hop)(rng)
    assert piece.tempo
    stretch, beat = piece.tempo / tempo, 60 / tempo
    parts = [
        replace(part, notes=[Note(t * stretch, held * stretch, p) for t, held, p in part.notes])
        for part in piece.parts
        if part.instrument not in KITS
    ]
    snare, hat = rng.choice((SNARE, CLAP, 40)), rng.choice((CLOSED_HAT, CLOSED_HAT, OPEN_HAT, RIDE))
    swing, busy = rng.choice((0, 0, rng.uniform(0, 0.08))), rng.uniform(0.1, 0.7)
    two_bars = [
        Note((step / 4 + swing * (step % 2)) * beat, 2 * beat, drum)
        for drum, pattern in ((KICK, groove.kick), (snare, groove.snare), (hat, groove.hat))
        for step, mark in enumerate(2 * pattern)
        if mark == "x" or (mark == "?" and rng.random() < busy)
    ]
    hits = looped(two_bars, 8 * beat, max(1, round(piece.chords[-1].end * stretch / beat / 8)))
    parts.append(Part(rng.choice(list(KITS)), hits, 2 ** rng.uniform(-0.5, 1.5)))
    heard = parts[-1:] if rng.random() < 0.15 else parts
    return Piece(None, heard, [], tempo, dry=rng.random() < 0.6)


def metronome(rng: Random) -> Piece:
    """One sound on every beat, perhaps with another on the first of the bar."""
    tempo, bar = rng.uniform(56, 200), rng.choice((0, 0, 3, 4, 4))
    instruments: tuple[int | str, ...] = (*KITS, "sine", "sine", "sine", "square", "saw", 0)
    instrument = rng.choice(instruments)
    pitch = rng.choice((KICK, KICK, 37, 56, 76)) if instrument in KITS else rng.randrange(36, 92)
    length, beats = rng.uniform(0.01, 0.2), range(int(rng.uniform(8, 30) * tempo / 60))
    pitches = [pitch + (bar > 0 and beat % bar == 0) for beat in beats]
    notes = [Note(beat * 60 / tempo, length, pitches[beat]) for beat in beats]
    return Piece(None, [Part(instrument, notes)], [], tempo, dry=rng.random() < 0.7)


def free_time(rng: Random) -> Piece:
    """A solo in which no two notes are the same time apart, or slow chords, or a drone."""
    solo = rng.choice((guitar, folk, baroque))(rng).parts[0]
    starts = sorted({note.start for note in solo.notes})
    pace = 2 ** rng.uniform(-2.5, 3)
    gaps = [pace * rng.lognormvariate(0, 0.6) for _ in starts]
    times = dict(zip(starts, zip(accumulate([0, *gaps]), gaps, strict=False), strict=True))
    instrument = rng.choice((solo.instrument, *SYNTHS, "sine", "soft"))
    notes = [Note(*times[start], pitch) for start, _, pitch in solo.notes if times[start][0] < 30]
    return Piece(None, [Part(instrument, notes)], [], None, dry=rng.random() < 0.3)
