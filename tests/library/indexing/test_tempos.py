"""Tempos in the index: measuring them late, folding them, and the user's own."""

import shutil
from threading import Event

import pytest

from indexer import Filters, Library, Settings, UsageError, detect_key
from indexer.library.indexing.scanning import scan
from tests.music import write_beat


@pytest.fixture
def library(shelf):
    write_beat(shelf / "a.flac", 100)
    write_beat(shelf / "b.flac", 128, seed=1, BPM="64")
    shelf.scan()
    return Library(shelf.database.path, settings=Settings(jobs=1))


def run(shelf, statement):
    with shelf.database.write() as session:
        session.connection.execute(statement)


def tempos(library):
    return [(track.tempo, track.detected_tempo) for track in library.tracks()]


def test_the_correction_wins_over_the_tag_and_the_tag_over_the_detector(library, tonal):
    assert tempos(library) == [(100, 100), (64, 128)]
    assert "b.flac: 128 BPM (was 64 BPM)" in tonal("set-tempo", "b.flac", "--double").stdout
    tonal("set-tempo", "a.flac", "99,5", "BPM")
    assert tempos(library) == [(99.5, 100), (128, 128)]
    assert [t.bpm for t in library.tracks(Filters(tempo=(120, 128)))] == [64]
    assert library.sql("SELECT tempo FROM tracks ORDER BY path").rows == [(99.5,), (128,)]
    assert library.set_tempo("b.flac", None).tempo == 64
    with pytest.raises(UsageError, match="from 10 to 1000"):
        library.set_tempo("a.flac", float("nan"))


def test_a_range_keeps_a_track_whose_tag_is_at_its_end(library, shelf):
    run(shelf, "UPDATE rhythms SET bpm = 128.2")
    assert [track.tempo for track in library.tracks(Filters(tempo=(60, 64)))] == [64.1]
    library.set_tempo("b.flac", 64.1)
    assert library.tracks(Filters(tempo=(60, 64))) == []


def test_a_range_folds_with_no_scan_just_as_it_does_for_a_file(library, shelf, tonal, tmp_path):
    for wanted in [(60, 119), (130, 260), (70, 180), (195, 210)]:
        tracks = Library(shelf.database.path, settings=Settings(tempo_range=wanted)).tracks()
        for track in tracks:
            found = detect_key(track.path, tempo_range=wanted)
            assert (track.tempo, track.detected_tempo) == (found.tempo, found.detected_tempo)
            assert track.tempo_confidence == pytest.approx(found.tempo_confidence, abs=2e-4)
        assert tracks[0].tempo == (100 if wanted[0] < 100 else 200)

    (config := tmp_path / "settings.toml").write_text("tempo_range = [130, 260]")
    found = tonal.json("list", "--tempo", "200", "--config", config)
    assert [(each["tempo"], each["bpm"]) for each in found] == [(200, None)]


def test_corrections_are_saved_loaded_and_follow_a_move(library, shelf, tonal, tmp_path):
    library.set_tempo("a.flac", 50)
    tonal("corrections", "--save", tmp_path / "saved.csv")
    library.set_tempo("a.flac", None)
    tonal("corrections", "--load", tmp_path / "saved.csv")
    shutil.copy(shelf / "a.flac", shelf / "c.flac")
    shelf.scan()
    assert tempos(library) == [(50, 100), (64, 128), (100, 100)]
    (shelf / "a.flac").unlink()
    shelf.scan()
    assert tempos(library) == [(64, 128), (50, 100)]
    assert not any(track.corrected for track in library.tracks())


def test_an_older_library_gets_its_tempos_in_steps_and_works_meanwhile(
    library, shelf, caplog, tonal
):
    run(shelf, "DELETE FROM rhythms")
    assert [track.tempo_confidence for track in library.tracks()] == [None, None]
    assert len(library.plan()) == 2
    halving = ("set-tempo", f"id:{library.tracks()[0].id}", "--half", "--db", shelf.database.path)
    assert "no tempo to halve" in tonal(*halving, status=1).stderr
    stop = Event()
    stopped = scan(
        shelf.database,
        [],
        Settings(jobs=1),
        progress=lambda done, _: done and stop.set(),
        stop=stop,
    )
    assert "measuring the tempo of 2 tracks" in caplog.text
    assert stopped.tempos_measured >= 1
    assert stopped.tempos_measured + shelf.scan().tempos_measured == 2
    assert tempos(library) == [(100, 100), (64, 128)]
    assert shelf.scan().unchanged == 2


def test_a_new_model_chooses_again_without_the_audio(library, shelf, spy):
    run(shelf, "UPDATE rhythms SET tempo_version = 'old', bpm = 77")
    assert shelf.scan().renewed == 2
    assert tempos(library) == [(100, 100), (64, 128)]
    assert not spy.take()
