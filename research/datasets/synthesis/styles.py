"""Short pieces in the styles that the labelled recordings lack."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random

from indexer.theory.keys import KEYS, Key
from research.datasets.chord_labels import Span, from_intervals
from research.datasets.synthesis import harmony as h
from research.datasets.synthesis.harmony import Chord, Idiom, pick
from research.datasets.synthesis.parts import (
    Note,
    at_or_above,
    bass_line,
    comping,
    drum_bar,
    looped,
    melody,
    shifted,
    voicing,
    walking_bass,
)
from research.datasets.synthesis.studio import KITS, Instrument, Part

Instruments = tuple[Instrument, ...]
PIANOS: Instruments = (0, 0, 0, 1, 6)
KEYBOARDS: Instruments = (0, 0, 4, 5, 16, 48)
GUITARS: Instruments = (24, 25, 25, 26, 27)
BASSES: Instruments = (32, 33, 34, 38)
SYNTHS: Instruments = ("supersaw", "supersaw", "saw", "square", 50, 81, 89, 0, 4)
BELLS: Instruments = (0, 0, 4, 8, 11, 12, 24, 45, 46, 48, 52, 73, "soft")
SOLOISTS: Instruments = (0, 0, 21, 22, 25, 40, 40, 65, 71, 73, "singer", "singer")
_ENSEMBLES: Instruments = (0, 0, 0, 0, 1, 6, 6, 19, 24, 40, 48, 52)


@dataclass(frozen=True)
class Piece:
    key: Key | None
    parts: Sequence[Part]
    chords: Sequence[Span]
    """Empty where the chords go unheard."""
    tempo: float | None
    dry: bool = False


def dance(rng: Random) -> Piece:
    """Four on the floor, a bass riff and detuned saws over a modal loop."""
    modes = {h.POP_MINOR: 10, h.DORIAN_MINOR: 2, h.PHRYGIAN_MINOR: 1.5, h.JAZZ_MINOR: 1}
    idiom = pick(rng, {**modes, h.TONAL_MINOR: 1, h.POP_MAJOR: 3, h.ROCK_MAJOR: 0.5})
    return _loop(rng, idiom, rng.uniform(115, 150), SYNTHS, ("saw", "sub", "square", 38), True)


def hip_hop(rng: Random) -> Piece:
    """A slow loop on keys or bells over a sub bass, with or without a rapper."""
    modes = {h.POP_MINOR: 6, h.TONAL_MINOR: 3, h.JAZZ_MINOR: 2, h.PHRYGIAN_MINOR: 1.5}
    idiom = pick(rng, {**modes, h.DORIAN_MINOR: 1, h.POP_MAJOR: 2, h.JAZZ_MAJOR: 1.5})
    return _loop(rng, idiom, rng.uniform(65, 105), BELLS, ("sub", "sub", "sine", 32, 33), False)


def band(rng: Random) -> Piece:
    """A verse and a chorus of rock, pop, blues or jazz."""
    majors = {h.POP_MAJOR: 3, h.ROCK_MAJOR: 2.5, h.JAZZ_MAJOR: 1, h.BLUES_MAJOR: 0.7}
    minors = {h.POP_MINOR: 3, h.DORIAN_MINOR: 1.5, h.TONAL_MINOR: 1, h.BLUES_MINOR: 1.5}
    idiom = pick(rng, {**majors, **minors, h.JAZZ_MINOR: 1})
    chords = [chord for _ in range(2) for chord in _at_least(idiom.progression(rng), 8)]
    heavy = rng.random() < 0.35
    shape = "power" if heavy and rng.random() < 0.6 else "guitar"
    pentatonic = h.MINOR_PENTATONIC if idiom.is_minor else h.MAJOR_PENTATONIC
    tune = melody(rng, chords, 4, centre=64, scale=rng.choice((None, pentatonic)), final=0)
    parts = [
        Part(rng.choice(GUITARS), comping(rng, chords, 4, shape, 50), 1, 3.0 * heavy),
        Part(rng.choice(BASSES), bass_line(rng, chords, 4, 29)),
        Part(rng.choice(("singer", "singer", 29, 65)), tune),
        Part(rng.choice(list(KITS)), looped(drum_bar(rng, False), 4, len(chords))),
    ]
    if rng.random() < 0.5:
        parts.append(Part(rng.choice(KEYBOARDS), comping(rng, chords, 4, "close", 57), 0.6))
    return _perform(rng, idiom, parts, rng.uniform(85, 170), chords)


def blues(rng: Random) -> Piece:
    """Twelve bars. The chords may be major either way: the singer's third decides the mode."""
    idiom = pick(rng, {h.BLUES_MINOR: 3, h.BLUES_MAJOR: 1})
    chords = _at_least(rng.choice((idiom, h.BLUES_MAJOR)).progression(rng), 12)
    scale = h.MINOR_PENTATONIC if idiom.is_minor else h.MAJOR_PENTATONIC
    tune, licks = (melody(rng, chords, 4, centre=64, scale=scale, final=0) for _ in range(2))
    shape = rng.choice(("guitar", "power", "rooted"))
    parts = [
        Part(rng.choice((*GUITARS, 0)), comping(rng, chords, 4, shape, 52)),
        Part("singer", [note for note in tune if note.start % 16 < 10], 1.3),
        Part(rng.choice((*GUITARS, 22, 65)), [n for n in licks if n.start % 16 >= 8], 0.7),
    ]
    if rng.random() < 0.5:
        parts.append(Part(rng.choice(BASSES), walking_bass(rng, chords)))
        parts.append(Part(rng.choice(list(KITS)), looped(drum_bar(rng, False), 4, len(chords))))
    return _perform(rng, idiom, parts, rng.uniform(70, 150), chords)


def swing(rng: Random) -> Piece:
    """A horn over piano and a walking bass, with a bridge in a neighbouring key."""
    idiom = pick(rng, {h.JAZZ_MAJOR: 2, h.JAZZ_MINOR: 1})
    strain = _at_least(idiom.progression(rng), 4) + _at_least(idiom.progression(rng), 4)
    away = rng.choice((3, 8) if idiom.is_minor else (5, 5, 7, 0))
    bridge = [chord.transposed(away) for chord in h.JAZZ_MAJOR.progression(rng)[:4]]
    chords = strain + bridge + strain
    line = melody(rng, chords, 4, centre=rng.randrange(56, 70), density=0.8, final=0)
    line = [note._replace(pitch=note.pitch - (rng.random() < 0.1)) for note in line]
    parts = [
        Part(rng.choice((65, 71, "singer", 26, 0)), line, 1.3),
        Part(rng.choice((0, 0, 26)), comping(rng, chords, 4, "close", 53), 0.7),
        Part(32, walking_bass(rng, chords)),
        Part(rng.choice(("jazz", "brush")), looped(drum_bar(rng, False), 4, len(chords)), 0.5),
    ]
    return _perform(rng, idiom, parts, rng.uniform(110, 240), chords)


def guitar(rng: Random) -> Piece:
    """One guitar, comping or soloing over chords that go unheard."""
    majors = {h.POP_MAJOR: 4, h.ROCK_MAJOR: 1, h.JAZZ_MAJOR: 2, h.BLUES_MAJOR: 2}
    minors = {h.POP_MINOR: 2.5, h.DORIAN_MINOR: 0.7, h.TONAL_MINOR: 1.2, h.BLUES_MINOR: 0.7}
    idiom = pick(rng, {**majors, **minors, h.JAZZ_MINOR: 2})
    chords = _at_least(idiom.progression(rng), rng.choice((4, 8, 12)))
    if rng.random() < 0.7:
        notes = comping(rng, chords, 4, rng.choice(("guitar", "guitar", "rooted")), 52)
    else:
        notes = melody(rng, chords, 4, centre=60, final=rng.choice((0, None)))
        chords = []
    return _perform(rng, idiom, [Part(rng.choice(GUITARS), notes)], rng.uniform(70, 180), chords)


def folk(rng: Random) -> Piece:
    """A tune in two repeated strains: alone, over a drone, or with chords."""
    majors = {h.FOLK_MAJOR: 10, h.FOLK_PENTATONIC: 1.5, h.ROCK_MAJOR: 1}
    idiom = pick(rng, {**majors, h.DORIAN_MINOR: 2, h.POP_MINOR: 2, h.TONAL_MINOR: 1.5})
    bar, centre, density = rng.choice((2, 3, 4, 4)), rng.randrange(62, 74), rng.uniform(0.4, 1)
    leading = "V" if 11 in idiom.scale or idiom is h.FOLK_PENTATONIC else "bVII"
    chords: list[Chord] = []
    tune: list[Note] = []
    for lift in (0, 4):
        question = _at_least(idiom.progression(rng), 4)[:4]
        answer = [*question[:2], *idiom.spell(leading), idiom.home]
        call = melody(rng, question, bar, centre=centre + lift, density=density)
        close = melody(rng, answer[2:], bar, centre=centre, density=density, final=0)
        echo = [note for note in call if note.start < 2 * bar]
        strain = call + shifted(echo, 4 * bar) + shifted(close, 6 * bar)
        repeats = rng.choice((1, 2))
        tune += shifted(looped(strain, 8 * bar, repeats), len(chords) * bar)
        chords += (question + answer) * repeats
    parts = [Part(rng.choice(SOLOISTS), tune)]
    backing = pick(rng, {"none": 4, "chords": 5, "drone": 0.6})
    if backing == "chords":
        notes = comping(rng, chords, bar, rng.choice(("close", "rooted")), rng.randrange(46, 56))
        parts.append(Part(rng.choice((0, 0, 21, 24, 25, 46)), notes))
    elif backing == "drone":
        parts.append(Part(21, looped([Note(0, bar, 48), Note(0, bar, 55)], bar, len(chords)), 0.5))
    played = chords if backing == "chords" else []
    return _perform(rng, idiom, parts, rng.uniform(95, 210), played, bar)


def baroque(rng: Random) -> Piece:
    """Counterpoint that tours the related keys, and in minor often ends on a Picardy third."""
    major, minor = h.FOLK_MAJOR, h.TONAL_MINOR
    idiom = rng.choice((major, minor))
    related = {(7, major): 5, (9, minor): 3, (2, minor): 1.5, (5, major): 1.5, (4, minor): 1}
    if idiom.is_minor:
        related = {(3, major): 4, (7, minor): 4, (5, minor): 2, (8, major): 1, (10, major): 1}
    tour = [(0, idiom)] * rng.choice((1, 2))
    tour += [pick(rng, {**related, (0, idiom): 2}) for _ in range(rng.randrange(1, 6))]
    chords = [c.transposed(up) for up, key in [*tour, (0, idiom)] for c in _phrase(rng, key)]
    if idiom.is_minor and rng.random() < 0.65:
        chords[-1] = major.home
    bar, instrument = rng.choice((1, 2, 2, 3)), rng.choice(_ENSEMBLES)
    step = 0.5 if bar == 1 else rng.choice((0.25, 0.5))
    notes = [Note(len(chords) * bar, 4, pitch) for pitch in voicing(chords[-1], "rooted", 55)]
    for centre in (47, 72, 64, 57)[: rng.randrange(2, 5)]:
        notes += melody(rng, chords, bar, centre=centre, step=step, density=rng.uniform(0.2, 1))
    if rng.random() < 0.5:
        notes += [Note(i * bar, 1, at_or_above(c.tones[0], 41)) for i, c in enumerate(chords)]
    return _perform(rng, idiom, [Part(instrument, notes)], rng.uniform(60, 115), chords, bar)


def exercise(rng: Random) -> Piece:
    """Block chords, a scale or a bare tune on an oscillator, as in a lesson or a test signal."""
    idiom = pick(rng, {h.POP_MAJOR: 3, h.FOLK_MAJOR: 2, h.TONAL_MINOR: 3, h.POP_MINOR: 2})
    chords = _at_least(idiom.progression(rng), rng.choice((4, 8, 16)))
    chords += [idiom.home] * rng.randrange(2)
    if rng.random() < 0.1:
        chords = [idiom.home] * len(chords)
    shape, lowest = rng.choice(("close", "rooted", "rooted")), rng.randrange(50, 64)
    blocks = [Note(2 * i, 2, p) for i, c in enumerate(chords) for p in voicing(c, shape, lowest)]
    tune = melody(rng, chords, 2, centre=lowest + 12, final=0)
    steps = [*idiom.scale, 12, *reversed(idiom.scale)]
    scale = [Note(beat, 1, 60 + step) for beat, step in enumerate(steps)]
    notes = rng.choices((blocks, blocks + tune, tune, scale), (5, 3, 1.5, 0.7))[0]
    instrument = rng.choice(("sine", "sine", "soft", "soft", "saw", "square", 0))
    played = [] if notes in (tune, scale) else chords
    piece = _perform(rng, idiom, [Part(instrument, notes)], rng.uniform(55, 130), played, 2)
    return replace(piece, dry=rng.random() < 0.8)


def stem(rng: Random) -> Piece:
    """A few bars on one instrument, as producers share them: a bass line, a hook or chords."""
    modes = {h.POP_MINOR: 8, h.TONAL_MINOR: 2, h.JAZZ_MINOR: 1.5, h.PHRYGIAN_MINOR: 1.5}
    idiom = pick(rng, {**modes, h.DORIAN_MINOR: 1.5, h.POP_MAJOR: 4, h.JAZZ_MAJOR: 1})
    chords, bar = _at_least(idiom.progression(rng), 4), rng.choice((2, 4, 4))
    role = rng.choice(("bass", "hook", "chords"))
    if role == "bass":
        notes = bass_line(rng, chords, bar, rng.randrange(28, 42))
    elif role == "hook":
        notes = melody(rng, chords, bar, centre=rng.randrange(55, 78), step=rng.choice((0.25, 0.5)))
    else:
        notes = comping(rng, chords, bar, rng.choice(("close", "rooted")), rng.randrange(50, 66))
    sounds = ("saw", "sub", "square", *BASSES) if role == "bass" else SYNTHS + BELLS
    times = rng.choice((1, 2))
    parts = [Part(rng.choice(sounds), looped(notes, bar * len(chords), times))]
    if rng.random() < 0.3:
        drums = looped(drum_bar(rng, rng.random() < 0.5), 4, bar * len(chords) * times // 4)
        parts.append(Part(rng.choice(list(KITS)), drums))
    played = chords * times if role == "chords" else []
    piece = _perform(rng, idiom, parts, rng.uniform(80, 160), played, bar)
    return replace(piece, dry=rng.random() < 0.5)


STYLES: tuple[Callable[[Random], Piece], ...] = (
    dance,
    hip_hop,
    band,
    blues,
    swing,
    guitar,
    folk,
    baroque,
    exercise,
)


def _loop(
    rng: Random, idiom: Idiom, tempo: float, leads: Instruments, basses: Instruments, club: bool
) -> Piece:
    chords = _at_least(idiom.progression(rng), 4)
    bar = rng.choice((2, 4, 4, 4, 8) if club else (2, 4, 4))
    beats = bar * len(chords)
    times = max(1, round(rng.uniform(15, 35) * tempo / 60 / beats))
    hook = melody(rng, chords, bar, centre=rng.randrange(62, 78), density=rng.uniform(0.2, 0.8))
    backing = comping(rng, chords, bar, rng.choice(("close", "rooted")), rng.randrange(52, 62))
    parts = [Part(rng.choice(leads), notes, 0.6) for notes in (hook, backing)]
    parts = rng.sample(parts, rng.choice((1, 2, 2)))
    if rng.random() < 0.9:
        parts.append(Part(rng.choice(basses), bass_line(rng, chords, bar, rng.randrange(26, 36))))
    if rng.random() < 0.9:
        parts.append(Part(rng.choice(list(KITS)), looped(drum_bar(rng, club), 4, beats // 4), 1.3))
    if rng.random() < (0.1 if club else 0.35):
        parts.append(Part("speaker", []))
    parts = [replace(part, notes=looped(part.notes, beats, times)) for part in parts]
    return _perform(rng, idiom, parts, tempo, chords * times, bar)


def _phrase(rng: Random, idiom: Idiom) -> list[Chord]:
    """An opening, perhaps a sequence of falling fifths, and a cadence."""
    if idiom.is_minor:
        openings = ("i iv viio i", "i V i i", "i iio V i", "i i iv V", "i v iv V", "V7 i bVI iv")
        fifths, cadences = "iv bVII bIII bVI", ("iio V i", "iv i V7 i", "i IV V i")
    else:
        openings = ("I IV viio I", "I V I I", "I ii V7 I", "I vi IV V", "I I7 IV V", "V7 I vi II7")
        fifths, cadences = "IV viio iii vi", ("ii V I", "IV I V7 I", "vi ii7 V I")
    return idiom.spell(f"{rng.choice(openings)} {rng.choice((fifths, ''))} {rng.choice(cadences)}")


def _at_least(chords: list[Chord], count: int) -> list[Chord]:
    return chords * -(-count // len(chords))


def _perform(
    rng: Random,
    idiom: Idiom,
    parts: Sequence[Part],
    tempo: float,
    chords: Sequence[Chord],
    bar: float = 4,
) -> Piece:
    """Give parts written in C and in beats a key, a tempo and a balance. A chord lasts a bar."""
    semitones, beat = rng.randrange(-5, 7), 60 / tempo
    played = []
    for part in parts:
        up = 0 if part.instrument in KITS else semitones
        notes = [Note(n.start * beat, n.length * beat, n.pitch + up) for n in part.notes]
        played.append(replace(part, notes=notes, level=part.level * 2 ** rng.uniform(-1, 1)))
    spans = [
        Span(index * bar * beat, (index + 1) * bar * beat, _label(chord.transposed(semitones)))
        for index, chord in enumerate(chords)
    ]
    return Piece(KEYS[12 * idiom.is_minor].transposed(semitones), played, spans, tempo)


def _label(chord: Chord) -> int:
    root = chord.tones[0]
    return from_intervals(root, [(tone - root) % 12 for tone in chord.tones])
