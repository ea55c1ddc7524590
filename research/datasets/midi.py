"""The notes of a standard MIDI file."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from research.datasets.synthesis.parts import Note

_NOTE_OFF, _NOTE_ON, _PROGRAM, _PRESSURE = 0x80, 0x90, 0xC0, 0xD0
_META, _SET_TEMPO = 0xFF, b"\xff\x51"
_DEFAULT_TEMPO = 500_000  # microseconds a beat


def read_midi(path: Path) -> list[list[Note]]:
    """The notes of each track that has any, in seconds. The pedal is ignored."""
    data = path.read_bytes()
    count, ticks_a_beat = struct.unpack_from(">HH", data, 10)
    tracks, place = [], 14
    for _ in range(count):
        size = int.from_bytes(data[place + 4 : place + 8])
        tracks.append(list(_events(data[place + 8 : place + 8 + size])))
        place += 8 + size
    events = [event for track in tracks for event in track]
    tempos = {0: _DEFAULT_TEMPO}
    tempos |= {tick: int.from_bytes(body[3:]) for tick, body in events if body[:2] == _SET_TEMPO}
    changes = [*sorted(tempos), max(tick for tick, _ in events) + 1]
    spans = np.diff(changes) * [tempos[tick] / ticks_a_beat / 1e6 for tick in changes[:-1]]
    times = np.append(0, spans.cumsum())
    timed = (
        zip(np.interp([tick for tick, _ in track], changes, times).tolist(), track, strict=True)
        for track in tracks
    )
    found = (sorted(_notes((time, body) for time, (_, body) in track)) for track in timed)
    return [notes for notes in found if notes]


def _notes(events: Iterator[tuple[float, bytes]]) -> Iterator[Note]:
    held: dict[int, float] = {}
    for time, body in events:
        if body[0] & 0xF0 in (_NOTE_OFF, _NOTE_ON):
            if (start := held.pop(body[1], None)) is not None:
                yield Note(start, time - start, body[1])
            if body[0] & 0xF0 == _NOTE_ON and body[2]:
                held[body[1]] = time


def _events(track: bytes) -> Iterator[tuple[int, bytes]]:
    """Each event's tick, and its bytes from the status on."""
    place = tick = status = 0
    while place < len(track):
        delta, place = _variable_length(track, place)
        tick += delta
        if track[place] & 0x80:  # if not, the last status runs on
            status, place = track[place], place + 1
        if status >= 0xF0:
            size, end = _variable_length(track, place + (status == _META))
            end += size
        else:
            end = place + (1 if status & 0xF0 in (_PROGRAM, _PRESSURE) else 2)
        yield tick, bytes([status]) + track[place:end]
        place = end


def _variable_length(data: bytes, place: int) -> tuple[int, int]:
    """The number that starts at `place`, and the place after it."""
    value = 0
    while data[place] & 0x80:
        value, place = value << 7 | data[place] & 0x7F, place + 1
    return value << 7 | data[place], place + 1
