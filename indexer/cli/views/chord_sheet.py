"""All of a track's chords, as a sheet to play from."""

import textwrap
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, takewhile

from indexer.cli.views.chord_lines import MOST_TIMES, Cell, Line, Passage, lay_out
from indexer.cli.views.terminal import BOLD, DIM, columns, key_style, paint
from indexer.detection.chords import TimedChord
from indexer.detection.estimate import Section
from indexer.text import clock
from indexer.theory.chords import Chord
from indexer.theory.keys import Key

_STEP_WIDTH = 4  # characters. A longer name pushes its dots aside.
_REPEAT_WIDTH = len(f" ┘ × {MOST_TIMES}")
# The steps in a line: the first of these for which the terminal has room.
_IN_FOURS, _IN_THREES = (16, 8, 4), (12, 6, 3)
_BEATS = {4: "4 beats", 2: "2 beats", 1: "a beat", 0.5: "half a beat"}
_SECONDS = {4: "4 seconds", 2: "2 seconds", 1: "a second", 0.5: "half a second"}
_ODD_COST = 0.4  # an odd number of steps is rarer in music, so a length must be nearer to it

Span = tuple[Chord | None, float, float]
"""A chord, with its start and its end in seconds."""


def print_chord_sheet(
    chords: Sequence[TimedChord], sections: Sequence[Section], duration: float, tempo: float | None
) -> None:
    """Each section gets its key as a heading, and its chords are spelled in that key."""
    spans = _spans(chords, duration)
    if not spans:
        return
    beat = 60 / tempo if tempo else 1
    beats = _beats_in_step(spans, beat)
    length = (_BEATS if tempo else _SECONDS)[beats]
    print()
    for text in textwrap.wrap(f"Chords (each name or dot lasts about {length})", columns()):
        print(paint(text, DIM))
    margin = len(clock(duration))
    parts = _by_key(spans, sections)
    for number, (key, part) in enumerate(parts):
        if key and len(parts) > 1:
            heading = f"Change of key to {key}" if number else f"In {key}"
            print("\n" * bool(number) + paint(heading, key_style(key)))
        _print_part(part, key, beat * beats, margin)


def _spans(chords: Sequence[TimedChord], duration: float) -> list[Span]:
    """From the first chord to the last, without the silence around them."""
    ends = [*(each.start for each in chords[1:]), duration]
    spans = [(each.chord, each.start, end) for each, end in zip(chords, ends, strict=False)]
    sounding = [place for place, each in enumerate(chords) if each.chord]
    return spans[sounding[0] : sounding[-1] + 1] if sounding else []


def _beats_in_step(spans: Sequence[Span], beat: float) -> float:
    """The longest step that still shows the lengths of the shorter chords."""
    lengths = sorted((end - start) / beat for chord, start, end in spans if chord)
    short = lengths[len(lengths) // 4]
    return next((beats for beats in (4, 2) if short >= 1.6 * beats), 1 if short >= 0.75 else 0.5)


def _by_key(spans: list[Span], sections: Sequence[Section]) -> list[tuple[Key | None, list[Span]]]:
    """A chord belongs to the section that holds its middle."""
    starts = [section.start for section in sections]

    def key_of(span: Span) -> Key | None:
        _, start, end = span
        return sections[bisect_right(starts, (start + end) / 2) - 1].key if sections else None

    return [(key, list(part)) for key, part in groupby(spans, key_of)]


def _without_gaps(spans: Sequence[Span], step: float) -> list[Span]:
    """A gap of under a step counts with the chord before it."""
    joined: list[Span] = []
    for span in spans:
        chord, start, end = span
        if joined and (chord == joined[-1][0] or (not chord and end - start < step)):
            joined[-1] = (*joined[-1][:2], end)
        else:
            joined.append(span)
    return joined


def _cells(spans: Sequence[Span], step: float) -> Iterator[Cell]:
    """Each chord is rounded to one step or more, and then cut into cells of two steps."""
    owed = 0.0
    for chord, start, end in _without_gaps(spans, step):
        # A change that is heard late shortens the next chord, so half of the rounding carries over.
        exact = (end - start) / step + owed / 2
        below = max(1, int(exact))
        steps = min(below, below + 1, key=lambda n: (n - exact) ** 2 + _ODD_COST * (n % 2))
        owed = exact - steps
        for passed in range(0, max(1, steps - 1), 2):
            left = steps - passed
            yield Cell(chord, start + (end - start) * passed / steps, left if left <= 3 else 2)


def _line_lengths(cells: Sequence[Cell]) -> tuple[int, ...]:
    """Music in triple time shows by its chords, most of which last three or six steps."""
    held = [sum(cell.steps for cell in run) for _, run in groupby(cells, lambda cell: cell.chord)]
    is_triple = sum(steps in (3, 6) for steps in held) > len(held) / 2
    return _IN_THREES if is_triple else _IN_FOURS


def _texts(line: Line, names: Mapping[Chord | None, str]) -> Iterator[str]:
    """The line's text up to the end of each cell. A chord that is held is named only once."""
    text, column = "", 0
    for place, cell in enumerate(line):
        is_held = place > 0 and cell.chord == line[place - 1].chord
        for mark in ("." if is_held else names[cell.chord], *"." * (cell.steps - 1)):
            text = f"{text.ljust(column * _STEP_WIDTH)}{mark} "
            column += 1
        yield text.rstrip()


def _print_part(spans: Sequence[Span], key: Key | None, step: float, margin: int) -> None:
    room = columns() - margin - 2 - _REPEAT_WIDTH
    cells = [*_cells(spans, step)]
    usual = next(steps for steps in _line_lengths(cells) if (steps - 1) * _STEP_WIDTH < room)
    room = min(room, (usual + 1) * _STEP_WIDTH)  # a line may run a step over
    names = {chord: chord.symbol(key) if chord else "N.C." for chord, _, _ in spans}

    def most_cells(line: Line) -> int:
        return len([*takewhile(lambda text: len(text) <= room, _texts(line, names))])

    for passage in lay_out(cells, key.tonic if key else None, usual, most_cells):
        for line, sign in zip(passage.lines, _repeat_signs(passage), strict=True):
            *_, text = _texts(line, names)
            time = paint(clock(line[0].start).rjust(margin), DIM)
            ending = " " * (room - len(text) + 1) + paint(sign, BOLD) if sign else ""
            print(f"{time}  {text.replace(' .', paint(' .', DIM))}{ending}")


def _repeat_signs(passage: Passage) -> list[str]:
    """What stands to the right of each line. A bracket joins lines that are repeated together."""
    count, times = len(passage.lines), f"× {passage.times}"
    if passage.times == 1:
        return [""] * count
    return [f"  {times}"] if count == 1 else ["┐", *"│" * (count - 2), f"┘ {times}"]
