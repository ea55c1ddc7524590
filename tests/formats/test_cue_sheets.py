from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.formats.cue_sheets import SheetError, fitted, read_sheet
from tests.albums import sheet


def songs(text):
    (file,) = read_sheet(text)
    return file.songs


def test_times_and_names():
    first, second = songs(
        """REM GENRE "Art Rock"
        REM COMPILATION TRUE
        PERFORMER "Various"
        TITLE "Hits"
        FILE "a.wav" WAVE
          TRACK 01 AUDIO
            REM COMPOSER "Bach"
            INDEX 00 00:00:00
            INDEX 01 00:00:32
            INDEX 02 00:10:00
          TRACK 02 AUDIO
            TITLE "Second"
            PERFORMER "Guest"
            INDEX 00 104:03:00
            INDEX 01 104:05:50
          TRACK 03 MODE1/2352
            INDEX 01 200:00:00"""
    )
    assert (first.start, second.start) == pytest.approx((32 / 75, 6245 + 50 / 75))
    assert (first.title, first.artist, first.composer) == (None, "Various", "Bach")
    assert (second.title, second.artist, second.album_artist) == ("Second", "Guest", "Various")
    assert (second.album, second.genre, second.composer) == ("Hits", "Art Rock", None)


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ('"The "Real" Thing"', 'The "Real" Thing'),
        ("No quotes at all", "No quotes at all"),
        ('"Never closed', "Never closed"),
        ("'Round Midnight", "'Round Midnight"),
        ("“Curly”", "Curly"),
        ('"Bell\x07"', "Bell"),
    ],
)
def test_loose_quotes(written, title):
    assert songs(f"track 1 audio\n\ttitle\t{written} \rindex 1 0:00:00")[0].title == title


@pytest.mark.parametrize(
    "written",
    [
        '"my rip.wav" WAVE',
        "my rip.wav WAVE",
        '"my rip.wav"',
        r'"D:\Rips\my rip.wav" MP3',
        '"../my rip.wav" OGG',
        "'my rip.wav' wave",
    ],
)
def test_the_name_of_a_file(written):
    (file,) = read_sheet(f"FILE {written}\nTRACK 01 AUDIO\nINDEX 01 00:00:00")
    assert file.name == "my rip.wav"


def test_a_song_belongs_to_the_file_in_which_it_starts():
    files = read_sheet(
        """FILE "1.wav" WAVE
        TRACK 01 AUDIO
        INDEX 01 00:00:00
        TRACK 02 AUDIO
        INDEX 00 04:00:00
        FILE "2.wav" WAVE
        INDEX 01 00:00:00"""
    )
    assert [(file.name, len(file.songs)) for file in files] == [("1.wav", 1), ("2.wav", 1)]


@pytest.mark.parametrize(("start", "numbers"), [("00:02:00", [1, 2]), ("00:25:00", [0, 1, 2])])
def test_a_long_stretch_before_the_first_track_is_a_hidden_song(start, numbers):
    found = fitted(songs(sheet(starts=(start, "01:00:00"))), 90)
    assert [song.number for song in found] == numbers


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (sheet(starts=("00:30:00", "00:10:00")), "line 10: track 2 does not start after track 1"),
        (sheet(starts=("00:00:00", "02:00:00")), "line 10: .* at 2:00, but the audio ends at 1:00"),
        (sheet(starts=("00:00:00", "soon")), "line 10: '01 soon' is not an index"),
        (sheet().replace("INDEX 01 00:20", "INDEX 00 00:20"), "line 8: track 2 has no INDEX 01"),
        (sheet().replace("TRACK 02", "TRASK 02"), "line 10: track 1 starts a second time"),
        ("TRACK 1 AUDIO\n" * 1000, "line 1000: it has over 999 tracks"),
        ("", "it has no TRACK"),
    ],
    ids=range(7),
)
def test_a_fault_is_named_with_its_line(text, cause):
    with pytest.raises(SheetError, match=cause):
        fitted(songs(text), 60)


_PIECES = st.sampled_from([*sheet().splitlines(), "FILE", "TRACK 9", "INDEX 01 99999:99:99", '"'])


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.tuples(_PIECES, st.text(max_size=4), st.sampled_from(["\n", "\r\n", " "]))))
def test_any_text_gives_songs_in_order_or_a_fault(lines):
    with suppress(SheetError):
        for file in read_sheet("".join(map("".join, lines))):
            starts = [song.start for song in fitted(file.songs, 600)]
            assert starts == sorted(set(starts))
            assert 0 <= starts[0] <= starts[-1] < 600
