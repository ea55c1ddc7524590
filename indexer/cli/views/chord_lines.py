"""Chords laid out as the lines of a chord sheet, with their repeats folded.

Lengths count in steps, which are the sheet's columns. Only the tempo is known, and not where the
bars begin, so the lines are broken where that shows the music's repetitions best.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median_low

from indexer.theory.chords import NO_CHORD, Chord

MOST_TIMES = 99  # in one repeat sign
_LONGEST_REPEAT = 48  # cells, which is about six lines

# What a layout costs, where a line costs 1. These were chosen by reading the sheets of real songs.
_UNEVEN = 0.4  # for a line that is neither the usual length nor half of it
_UNIQUE = 0.4  # for a line whose triads are played nowhere else
_MID_CHORD = 0.3  # for a line that starts while a chord is held
_OFF_TONIC = 0.2  # for a line that does not start on the tonic
_FOLD = 0.5  # for a repeat sign


@dataclass(frozen=True, slots=True)
class Cell:
    """One to three steps of a chord, or of no chord. A line may start at any cell."""

    chord: Chord | None
    start: float
    """Seconds from the start of the track."""
    steps: int


Line = Sequence[Cell]


@dataclass(frozen=True, slots=True)
class Passage:
    """One or more lines, which are played `times` times in a row."""

    lines: Sequence[Line]
    times: int = 1


_Choices = Iterator[tuple[int, float, Passage]]
"""The end and the cost of each passage that can start at some cell."""


def lay_out(
    cells: Line, tonic: int | None, usual: int, most_cells: Callable[[Line], int]
) -> list[Passage]:
    """The cheapest layout, found as a shortest path.

    `usual` is the best number of steps for a line. `most_cells` says how many of some cells fit
    on one.
    """
    chords = tuple(cell.chord.index if cell.chord else NO_CHORD for cell in cells)
    triads = tuple(cell.chord.triad.index if cell.chord else NO_CHORD for cell in cells)
    plays = Counter(
        triads[first:end]
        for first in range(len(cells))
        for end in range(first + 1, min(first + usual, len(cells)) + 1)
    )

    def lines_at(place: int, rest: Line) -> _Choices:
        """`rest` stands for the cells from `place` on."""
        opening, steps = rest[0].chord, 0
        base = 1 + _OFF_TONIC * (not opening or opening.root != tonic)
        base += _MID_CHORD * (place > 0 and chords[place] == chords[place - 1])
        for count in range(1, most_cells(rest[: usual + 1]) + 1):
            steps += rest[count - 1].steps
            cost = base + _UNEVEN * (steps not in (usual, usual // 2))
            cost += _UNIQUE * (plays[triads[place : place + count]] < 2)
            yield place + count, cost, Passage([rest[:count]])

    def folded(first: int, size: int, times: int) -> tuple[int, float, Passage]:
        end = first + size * times
        body = [_typical(cells[place:end:size]) for place in range(first, first + size)]
        cost, parts = _cheapest(first, first + size, lambda at: lines_at(at, body[at - first :]))
        return end, cost + _FOLD, Passage([part.lines[0] for part in parts], times)

    def passages_at(place: int) -> _Choices:
        yield from lines_at(place, cells[place : place + usual + 1])
        for size, times in _repeats(chords, place, shortest=max(2, usual // 4)):
            yield folded(place, size, times)

    return _cheapest(0, len(cells), passages_at)[1]


def _cheapest(
    first: int, end: int, choices: Callable[[int], _Choices]
) -> tuple[float, list[Passage]]:
    """The cost and the passages of the cheapest way from one cell to another."""
    costs = {first: 0.0}
    arrivals: dict[int, tuple[int, Passage]] = {}
    for place in range(first, end):
        for reached, cost, passage in choices(place):
            if costs[place] + cost < costs.get(reached, math.inf):
                costs[reached], arrivals[reached] = costs[place] + cost, (place, passage)
    passages, place = [], end
    while place > first:
        place, passage = arrivals[place]
        passages.append(passage)
    return costs[end], passages[::-1]


def _repeats(chords: tuple[int, ...], first: int, shortest: int) -> Iterator[tuple[int, int]]:
    """Each run from `first` that is played again at once: its size, and how often it is played."""
    covered = 0
    for size in range(shortest, _LONGEST_REPEAT + 1):
        body, times = chords[first : first + size], 1
        if 2 * size <= covered:  # it would only be a shorter repeat, taken twice
            continue
        while (
            times < MOST_TIMES and chords[first + size * times : first + size * (times + 1)] == body
        ):
            times += 1
        if times > 1:
            covered = max(covered, size * times)
            yield size, times


def _typical(rounds: Line) -> Cell:
    """The first round's cell, with a length that is within a step of its length in every round."""
    steps = [cell.steps for cell in rounds]
    return replace(rounds[0], steps=2 if max(steps) - min(steps) > 1 else median_low(steps))
