# ruff: noqa: RUF001
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexer.errors import UsageError
from indexer.theory.chords import CHORDS
from indexer.theory.keys import KEYS
from indexer.theory.numerals import roman_numeral
from indexer.theory.progressions import parse_progression


def spelled(chords):
    return " ".join(chord.nearest.symbol() + "?" * (chord.third is None) for chord in chords)


@pytest.mark.parametrize(
    ("typed", "chords"),
    [
        ("Am F C G", "Am F C G"),
        ("am f c g", "Am F C G"),
        ("C-G-Am-F", "C G Am F"),
        ("C - G – Am → F -> Dm", "C G Am F Dm"),
        ("|: C / / / | G, Am | % | N.C. | F :|", "C G Am F"),
        ("F#m7 Bb/D E♭maj7 C♯min Cb", "F#m7 Bb Ebmaj7 C#m B"),
        ("D-7 G7(b9,#11) CΔ7 A- Bb6/9", "Dm7 G7 Cmaj7 Am Bb"),
        ("D-7-G7-CM7-Ami9-Fadd9-Emadd9", "Dm7 G7 Cmaj7 Am7 F Em"),
        ("A:min F:maj7 C:maj/3 G:7", "Am Fmaj7 C G7"),
        ("Bm7-5 E7alt Am(maj7) Bø F#dim7 Caug", "Bm7 E7 Am Bm F#m C"),
        ("E5 Dsus2 A7sus4 Gsus4 G G7 C C", "E? D? A7? G C"),
        ("vi IV I V", "Am F C G"),
        ("I-bVII-IV-iv", "C Bb F Fm"),
        ("ii7 V7 Imaj7", "Dm7 G7 Cmaj7"),
        ("IIm7 V7 IM7", "Dm7 G7 Cmaj7"),
        ("i VI III VII", "Cm Ab Eb Bb"),
        ("i ♭VI ♭III ♭VII", "Cm Ab Eb Bb"),
        ("iv VII III VI", "Fm Bb Eb Ab"),
        ("i vii° i iiø7 V", "Cm Bm Cm Dm G"),
        ("I6 V7/ii ii V/V V65 I64", "C A7 Dm D G7 C"),
        ("1-5-6-4", "C G Am F"),
        ("1 5/7 6m b7 4m 2-7", "C G Am Bb Fm Dm7"),
    ],
)
def test_chords_are_read_as_musicians_type_them(typed, chords):
    assert spelled(parse_progression(typed).chords) == chords


@given(st.sampled_from(CHORDS), st.sampled_from(KEYS))
def test_what_tonal_prints_can_be_typed(chord, key):
    other = chord.transposed(1)
    for spell in (chord.symbol, chord.harte):
        assert parse_progression(f"{spell(key)} {other}").chords[0].nearest == chord
    if chord.root != key.tonic:
        typed = f"{'i' if key.is_minor else 'I'} {roman_numeral(chord, key)}"
        assert parse_progression(typed).chords[1].nearest == chord.triad.transposed(-key.tonic)


@pytest.mark.parametrize(
    ("typed", "loop"),
    [
        ("C F G C", "C F G"),
        ("C G C G", "C G"),
        ("C G C G C", "C G"),
        ("C F C G", "C F C G"),
        ("I I I I IV IV I I V IV I I", "C F C G F"),
    ],
)
def test_the_loop_is_the_shortest_cycle(typed, loop):
    assert spelled(parse_progression(typed).loop) == loop


def test_numerals_ask_for_a_key_only_where_the_chords_imply_none_or_another():
    assert parse_progression("vi IV I V") == parse_progression("Am F C G")
    signatures = [
        parse_progression(each).signature for each in ("I IV", "I bVII IV", "i iv", "C F")
    ]
    assert signatures == [0, 0, 3, None]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("Am F Xm G", "cannot read the chord 'Xm'"),
        ("C Gfoo", "'Gfoo'"),
        ("C/X G", "'C/X'"),
        ("I VIII V", "'VIII'"),
        ("I Iv", "'Iv'"),
        ("Am F IV", "'IV' is not written like the other chords"),
        ("", "no chords"),
        (" | - ", "no chords"),
        ("Am", "two different chords"),
        ("C C7 C/E", "two different chords"),
        ("C G " * 40, "may have 64 chords, not 80"),
    ],
)
def test_an_error_names_its_cause(typed, cause):
    with pytest.raises(UsageError, match=cause):
        parse_progression(typed)


@given(st.text("ACGbIViv#m157/-+( |°", max_size=14))
def test_any_text_is_a_loop_or_a_clear_error(text):
    with suppress(UsageError):
        assert len(parse_progression(text).loop) >= 2
