import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.errors import UsageError
from indexer.theory.tempo import folded, parse_tempo, parse_tempo_range


@pytest.mark.parametrize("text", ["127.5", " 127,5 ", "127.50 BPM", "127.5bpm"])
def test_a_tempo_as_people_type_it(text):
    assert parse_tempo(text) == 127.5


@pytest.mark.parametrize("text", ["", "fast", "0", "-120", "1e2", "nan", "12000", "120-128"])
def test_what_is_no_tempo(text):
    with pytest.raises(UsageError, match="tempo"):
        parse_tempo(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("120-128", (120, 128)),
        ("120 \N{EN DASH} 128 bpm", (120, 128)),
        ("120.5..128", (120.5, 128)),
        ("124", (123.5, 124.5)),
        ("140-", (140, math.inf)),
        ("-100", (0, 100)),
    ],
)
def test_ranges(text, expected):
    assert parse_tempo_range(text) == expected


def test_a_bad_range_is_named():
    with pytest.raises(UsageError, match="write it as 120-128"):
        parse_tempo_range("128-120")
    with pytest.raises(UsageError, match="'-' is not a range"):
        parse_tempo_range("-")


@given(st.floats(40, 290), st.floats(40, 150), st.floats(1.05, 3))
def test_folding_gives_the_nearest_octave_in_the_range_or_the_nearest_to_it(bpm, slowest, width):
    fastest = slowest * width

    def distance(octaves):
        tempo = bpm * 2.0**octaves
        return max(math.log(slowest / tempo), math.log(tempo / fastest), 0)

    octaves = math.log2(folded(bpm, (slowest, fastest)) / bpm)
    assert octaves == round(octaves)
    assert distance(octaves) <= min(map(distance, range(-4, 5))) + 1e-9
    assert all(distance(fewer) > 0 for fewer in range(0, round(octaves), -1 if octaves < 0 else 1))
