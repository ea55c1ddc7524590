"""Corrections that can be taken back."""

import pytest

from indexer import Library, Settings, TonalError, parse_key
from indexer.library.tracks.settling import Settler
from tests.clustering.made_up import add_tracks
from tests.music import write_beat

C, G, F = map(parse_key, "CGF")


def test_a_step_back_never_wipes_a_later_correction(database):
    add_tracks(database, [C, C])
    library, settler = Library(database.path), Settler(database)
    library.set_key(1, F)
    settler.set_key(1, G)
    settler.set_key(2, G)
    library.set_key(2, F)
    with pytest.raises(TonalError, match="corrected since, and stays"):
        settler.take_back()
    assert settler.take_back() == 1
    assert [track.key for track in library.tracks()] == [F, F]
    assert settler.last_step() is None


def test_a_step_back_restores_the_tempo_though_the_choice_was_tagged(database, tmp_path):
    library, settler = Library(database.path, settings=Settings(jobs=1)), Settler(database)
    library.scan(write_beat(tmp_path / "music" / "a.mp3", 121.5).parent)
    detected = library.show(1).track.tempo
    settler.scale_tempo(1, 0.5)
    library.tag(bpm=True)
    assert library.show(1).track.bpm == 61
    settler.take_back()
    assert library.show(1).track.tempo == detected
