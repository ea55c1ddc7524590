"""The chord sheet of `show`."""

import random
import re
from itertools import accumulate

import pytest

from indexer import parse_key
from indexer.cli.views.chord_sheet import print_chord_sheet
from indexer.detection.chords import TimedChord
from indexer.detection.estimate import Section
from indexer.theory.chord_symbols import read_symbol

LOOP = "C:2 G:2 Am:2 F:2 "
VERSE = "C:4 Em:4 F:4 G:4 Am:4 Dm:4 Bb:4 G7:4 "


@pytest.fixture
def sheet(capsys, monkeypatch):
    def printed(song, keys=((0, "C"),), tempo=60, width=80):
        """The lines for chords written as symbol:seconds, with N for no chord."""
        monkeypatch.setenv("COLUMNS", str(width))
        symbols, lengths = zip(*(word.split(":") for word in song.split()), strict=True)
        *starts, duration = accumulate(map(float, lengths), initial=0)
        chords = [
            TimedChord(start, None if symbol == "N" else read_symbol(symbol).nearest)
            for start, symbol in zip(starts, symbols, strict=True)
        ]
        sections = [Section(start, parse_key(key)) for start, key in keys]
        print_chord_sheet(chords, sections, duration, tempo)
        return capsys.readouterr().out.splitlines()[1:]

    return printed


def played(lines):
    """The chord of each step, as a musician would play the sheet."""
    steps, bracket = [], None
    for line in lines:
        if found := re.fullmatch(r" *[\d:]+  (.+?) *([┐│┘])?(?: × (\d+))?", line):
            marks, sign, times = found.groups()
            bracket = bracket if sign in ("│", "┘") else len(steps)
            assert not marks.startswith(".")
            for mark in marks.split():
                steps.append(steps[-1] if mark == "." else mark)
            steps += steps[bracket:] * (int(times or 1) - 1)
    return steps


def test_lines_start_with_their_time_and_repeats_are_folded(sheet):
    assert sheet("N:3 " + LOOP * 4 + VERSE * 2 + "F:3 Fm:1 N:4 C:8 N:9") == [
        "Chords (each name or dot lasts about a beat)",
        "0:03  C   .   G   .   Am  .   F   .                                         × 4",
        "0:35  C   .   .   .   Em  .   .   .   F   .   .   .   G   .   .   .       ┐",
        "0:51  Am  .   .   .   Dm  .   .   .   Bb  .   .   .   G7  .   .   .       ┘ × 2",
        "1:39  F   .   .   Fm  N.C. .  .   .   C   .   .   .   .   .   .   .",
    ]


def test_loose_timing_is_folded_but_not_another_chord_or_length(sheet):
    assert len(sheet(LOOP + "C:2.4 G:1.5 Am:2.3 F:1.8 " + LOOP)) == 2
    for other in ("C:2 G7:2 Am:2 F:2 ", "C:2 G:4 Am:2 F:2 "):
        assert "×" not in "".join(sheet(LOOP + other))


def test_a_key_change_is_a_heading_and_respells_the_chords(sheet):
    lines = sheet("E:2 G#m:2 A:2 B:2 F:2 Bbm:2 Ab:2 C:2", keys=[(0, "E"), (8.7, "Fm")])
    assert lines[1:] == [
        "In E major",
        "0:00  E   .   G#m .   A   .   B   .",
        "",
        "Change of key to F minor",
        "0:08  F   .   Bbm .   Ab  .   C   .",
    ]


@pytest.mark.parametrize(
    ("tempo", "step"),
    [(20, "half a beat"), (60, "a beat"), (120, "2 beats"), (240, "4 beats"), (None, "a second")],
)
def test_the_step_suits_the_pace_of_the_chords(sheet, tempo, step):
    assert sheet(LOOP, tempo=tempo)[0].endswith(f"lasts about {step})")


def test_a_waltz_has_lines_of_twelve_beats(sheet):
    lines = sheet("C:3 F:3 G:3 Am:3 Dm:6 E:3 G7:3 C:6 Bb:3 F:3")
    assert [len(played([line])) for line in lines[1:]] == [12, 12, 12]


def test_a_brief_chord_is_shown_and_a_brief_gap_is_not(sheet):
    lines = sheet("C:2 N:0.4 C:1.6 D:0.2 G:4 F:2 E:2", keys=())
    assert played(lines) == [*"CCCCDGGGGFFEE"]


def test_a_track_without_chords_has_no_sheet(sheet):
    assert sheet("N:30", keys=()) == []


def test_a_drone_of_an_hour_takes_a_few_lines(sheet):
    lines = sheet("D:3600")
    assert len(lines) < 6
    assert played(lines) == ["D"] * 900


@pytest.mark.parametrize("width", [40, 60, 80, 200])
def test_a_long_track_is_all_there_and_fits_the_terminal(sheet, width):
    draw, names, song = random.Random(width), ["C", "Bbmaj7", "F#m7", "G7", "Am", "N.C."], []
    while len(song) < 600:
        passage = [(name, draw.choice([2, 2, 4, 8, 22])) for name in draw.sample(names, 4)]
        song += [*passage, ("E", 2)] * draw.choice([1, 1, 2, 5])
    song = [("E", 2), *song]
    lines = sheet(" ".join(f"{n.replace('N.C.', 'N')}:{beats}" for n, beats in song), width=width)
    assert played(lines) == [name for name, beats in song for _ in range(beats)]
    assert max(map(len, lines)) <= width
    assert any("×" in line for line in lines)
