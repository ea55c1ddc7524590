import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.errors import UsageError
from indexer.theory.keys import KEYS
from indexer.theory.notation import Notation, format_key, keys_in_comment, parse_key, read_key

SPELLINGS = {
    "A minor": ["Am", "Amin", "A minor", "Aminor", "8A", "08a", "1m", "1M", "8A (Am)", "Am / 8A"],
    "A major": ["a", " A ", "A MAJOR", "11B"],
    "C major": ["Cmaj", "8B", "1d", "B#", "8B - C"],
    "Db major": ["D♭", "C#"],
    "C# minor": ["C♯m", "c sharp minor"],
    "F# major": ["F♯/G♭", "F-Sharp Major"],
    "Eb minor": ["D♯m/E♭m", "D#/Eb minor"],
    "G# minor": ["A-Flat Minor"],
    "Ab major": ["04B", "4b", "Ab -50cents"],
    "F major": ["12d"],
    "Bb minor": ["A#m +50", "bbm"],
    "B major": ["b", "Cb"],
    "Bb major": ["bb", "BB"],
    "B minor": ["bm"],
}
OTHER_LANGUAGES_AND_PROGRAMS = {
    "A minor": "A aeolian|a-Moll|La mineur|La minore|la menor|Lam|ля минор|8A - Energy 6|8A/9A"
    "|Am/Em|Energy 7 - 8A|8A - 126|Am 128 BPM|Key: Am|8A Am|A harmonic minor",
    "D minor": "D dorian|D Phrygian|Ré mineur|d-moll",
    "Ab major": "Ab ionian|04I|As-Dur|La bémol majeur|Lab maggiore|Ab mixolydian",
    "B minor": "h|Hm|h-Moll|Si mineur|B mineur",
    "B major": "H|H-Dur|Si mayor|B lydian",
    "Bb major": "B-Dur|Bb-Dur|Sib|Si bemolle maggiore|Bes groot",
    "Bb minor": "b-Moll|ais-Moll",
    "F# minor": "fis|Fis-Moll|Fa dièse mineur|Fa# minore|Fa sostenido menor|fiss moll",
    "Eb minor": "es|dis",
    "Db major": "Cis|Des|des-Dur",
    "Eb major": "Es-Dur|Es|Mi bemol mayor",
}
keys, notations = st.sampled_from(KEYS), st.sampled_from(Notation)
seeded = settings(derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(("name", "spellings"), SPELLINGS.items())
def test_spellings_found_in_files(name, spellings):
    assert {text: str(read_key(text)) for text in spellings} == dict.fromkeys(spellings, name)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "o",
        "All",
        "None",
        "-",
        "A - side",
        "13A",
        "0B",
        "8",
        "8C",
        "CM",
        "8A (Cm)",
        "C/G",
        "Ambient",
        "A" * 999,
    ],
)
def test_what_is_not_one_key_is_not_read(text):
    assert read_key(text) is None


@pytest.mark.parametrize(("name", "spellings"), OTHER_LANGUAGES_AND_PROGRAMS.items())
def test_modes_other_languages_and_what_programs_add(name, spellings):
    assert [text for text in spellings.split("|") if str(read_key(text)) != name] == []


@pytest.mark.parametrize(
    ("comment", "found"),
    [
        ("5A - Energy 6", ["5A"]),
        ("C - Energy 6", ["C"]),
        ("8A/9A - Energy 6", ["8A/9A"]),
        ("8A long intro", ["8A"]),
        ("F#m warm-up", ["F#m"]),
        ("warm-up - 126 - Am", ["Am"]),
        ("Bought in 2019. Key: A minor, 126 BPM", ["A minor"]),
        ("Key: A minor", ["A minor"]),
        ("Initial key = Fis-Dur", ["Fis-Dur"]),
        ("peak time [11B]", ["11B"]),
        ("a-Moll", ["a-Moll"]),
        *((text, []) for text in ("A - side", "A", "Am I dreaming", "A minor miracle", "4AD")),
        *((text, []) for text in ("3d mix", "Do", "FM", "Side B, track 2", "Flat 4B", "B-side")),
        *((text, []) for text in ("Key: A great one", "Sim", "La mix", "0A 1B2C")),
    ],
)
def test_keys_in_comments(comment, found):
    assert [comment[span] for span in keys_in_comment(comment)] == found


def test_the_three_notations():
    assert [format_key(parse_key("F# minor"), n) for n in Notation] == ["F#m", "11A", "4m"]
    assert [format_key(parse_key("C major"), n) for n in Notation] == ["C", "8B", "1d"]


def test_errors_say_what_to_write():
    with pytest.raises(UsageError, match="'C major' or 'C minor'"):
        parse_key("CM")
    with pytest.raises(UsageError, match=r"'X moll' is not a key.*11A"):
        parse_key("X moll")


@seeded
@given(keys, notations, st.text(" \t", max_size=3), st.booleans())
def test_what_we_write_we_read(key, notation, space, lower):
    for text in (format_key(key, notation), str(key)):
        assert read_key(space + (text.lower() if lower else text) + space) == key


@seeded
@given(keys, st.sampled_from([Notation.CAMELOT, Notation.OPENKEY]))
def test_a_fifth_up_adds_one_and_relatives_share_a_number(key, notation):
    def number(key):
        return int(format_key(key, notation)[:-1])

    assert number(key.transposed(7)) == number(key) % 12 + 1
    assert number(key.relative) == number(key)


@seeded
@given(st.text() | st.text("ABbdmM#♭/()+- 0128", max_size=8))
def test_any_text_gives_a_key_or_a_usage_error(text):
    if key := read_key(text):
        assert parse_key(text) == key
    else:
        with pytest.raises(UsageError):
            parse_key(text)
