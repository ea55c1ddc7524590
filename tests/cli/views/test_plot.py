from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from indexer.cli.views.plot import write_plot
from indexer.detection.chords import TimedChord
from indexer.detection.estimate import Section
from indexer.errors import UsageError
from indexer.records.filters import Filters
from indexer.store.tracks import list_tracks
from indexer.theory.chords import Chord, Quality
from indexer.theory.notation import parse_key
from tests.clustering.made_up import add_tracks, frames

C, FSM = parse_key("C"), parse_key("F#m")
TITLE = r"$\frac$ </svg> & 音楽"


@pytest.fixture
def tracks(database):
    add_tracks(database, [C, None], details=[{"title": TITLE + "\x1b"}, {}])
    with database.read() as session:
        return list_tracks(session, Filters())


@pytest.mark.filterwarnings("error")
def test_an_svg_names_the_track_and_its_sections(tmp_path, tracks):
    chroma = np.vstack([frames(C, length=1000), frames(FSM, length=500)])
    write_plot(tmp_path / "a.SVG", tracks[0], [Section(0, C), Section(186, FSM)], chroma)
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "a.SVG").getroot().itertext()}
    assert {TITLE + "\\x1b", "C major", "F# minor", "4:30"} <= texts


def test_notes_are_spelled_by_the_key(tmp_path, tracks):
    write_plot(tmp_path / "a.svg", replace(tracks[0], key=FSM), [], frames(FSM))
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
    assert texts & {"G#", "Ab"} == {"G#"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("length", [0, 50])
def test_silence_is_a_dark_picture(tmp_path, tracks, length):
    write_plot(tmp_path / "a.png", tracks[1], [], np.zeros((length, 24), np.uint8))
    assert imread(tmp_path / "a.png")[300, 500, :3].max() < 0.1


def test_no_other_kind_of_file_is_written(tmp_path, tracks):
    with pytest.raises(UsageError, match=r"\.png or \.svg"):
        write_plot(tmp_path / "song.mp3", tracks[0], [], frames(C))
    assert not (tmp_path / "song.mp3").exists()


def test_each_triad_has_a_row_with_its_name_and_numeral(tmp_path, tracks):
    played = [None, Chord(9, Quality.MINOR_SEVENTH), Chord(10, Quality.MAJOR)]
    chords = [TimedChord(3.0 * place, chord) for place, chord in enumerate(played)]
    write_plot(tmp_path / "a.svg", tracks[0], [Section(0, C)], frames(C), chords)
    texts = {text.strip() for text in ElementTree.parse(tmp_path / "a.svg").getroot().itertext()}
    assert {"Am", "vi", "bVII"} <= texts
