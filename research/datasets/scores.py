"""Songs from MuseScore 3 files (.mscx), with a key worked out from the notation.

A song is used only if it keeps one key signature from start to finish and its last bass note is
that signature's major or minor tonic. That note then tells the mode.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from indexer.theory.keys import FIFTH, Key, Mode
from research.datasets.synthesis.parts import Note

_VALUES = ("long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
_BEATS = {name: 16 / 2**index for index, name in enumerate(_VALUES)}
_DEFAULT_TEMPO = 1.5  # quarter notes a second


@dataclass(frozen=True)
class Song:
    """Times are in seconds."""

    key: Key
    voice: list[Note]
    accompaniment: list[Note]


def read_song(path: Path) -> Song | None:
    """The song, or None if its key is not plain from the score. Repeats are not taken."""
    score = ElementTree.parse(path).getroot()
    staves = score.findall("Score/Staff")
    tempo = float(score.findtext(".//Tempo/tempo") or _DEFAULT_TEMPO)
    lines = [list(_read_staff(staff, 1 / tempo)) for staff in staves]
    accompaniment = [note for line in lines[1:] for note in line]
    if not accompaniment or not lines[0]:
        return None
    opening = staves[-1].findtext("Measure[1]/voice/KeySig/accidental") or "0"
    signatures = {opening, *(e.text for e in staves[-1].iterfind(".//KeySig/accidental"))}
    end = max(note.start for note in accompaniment)
    bass = min(note.pitch for note in accompaniment if note.start + note.length > end - 1.5)
    major = Key(FIFTH * int(opening) % 12, Mode.MAJOR)
    keys = [key for key in (major, major.relative) if key.tonic == bass % 12]
    return Song(keys[0], lines[0], accompaniment) if keys and len(signatures) == 1 else None


def _read_staff(staff: Element, beat: float) -> Iterator[Note]:
    start, metre = 0.0, 4.0
    for measure in staff.iterfind("Measure"):
        if (signature := measure.find("voice/TimeSig")) is not None:
            metre = 4 * _ratio(signature, "sigN", "sigD")
        for voice in measure.iterfind("voice"):
            for offset, length, pitch in _read_voice(voice):
                yield Note((start + offset) * beat, length * beat, pitch)
        start += 4 * float(Fraction(measure.get("len", "0"))) or metre


def _read_voice(voice: Element) -> Iterator[Note]:
    """One voice of one bar, in quarter notes. Tied notes are struck again; graces are left out."""
    position, tuplets = 0.0, [1.0]
    for event in voice:
        if event.tag == "location":
            position += 4 * float(Fraction(event.findtext("fractions", "0")))
        elif event.tag == "Tuplet":
            tuplets.append(tuplets[-1] * _ratio(event, "normalNotes", "actualNotes"))
        elif event.tag == "endTuplet" and len(tuplets) > 1:
            tuplets.pop()
        elif event.tag in ("Chord", "Rest") and not _is_grace(event):
            dotted = 2 - 0.5 ** int(event.findtext("dots", "0"))
            length = _BEATS.get(event.findtext("durationType", ""), 0) * dotted * tuplets[-1]
            for note in event.iterfind("Note"):
                yield Note(max(position, 0), length, int(note.findtext("pitch", "0")))
            position += length


def _ratio(element: Element, numerator: str, denominator: str) -> float:
    return int(element.findtext(numerator, "1")) / int(element.findtext(denominator, "1"))


def _is_grace(chord: Element) -> bool:
    return any(child.tag.startswith(("grace", "acciaccatura", "appoggiatura")) for child in chord)
