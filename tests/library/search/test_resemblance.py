"""Searches by sound, by harmony and by both, and the energy that comes with the sound."""

import shutil

import numpy as np
import pytest
import soxr

from indexer import Filters, Settings, TonalError
from indexer.cli.demo.encoding import write_audio
from indexer.library.analysis.sound import SOUND
from indexer.library.front_end import FrontEnd
from indexer.store.database import Database
from indexer.theory.scales import Scale
from tests.music import RATE, drums, piece, write_beat, write_piece

KEYS = ("C major", "F# major", "A minor", "Eb minor")


def over_drums(n):
    chords = piece(KEYS[n], seed=10 + n, bpm=120 + 3 * n, bars=10)
    return 0.25 * chords + 1.2 * drums(120 + 3 * n, seed=n, seconds=22)[: len(chords)]


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    """Four tunes played plainly, four others over drums, two pieces of drums alone, and silence."""
    folder = tmp_path_factory.mktemp("sounds").resolve() / "music"
    for n, key in enumerate(KEYS):
        write_piece(folder / f"plain {n}.flac", key, seed=n, bpm=80, artist="Åsa", genre="Café")
        artist = ("DJ Ö", "dj o", "Other", None)[n]
        tags = {"genre": "Deep House", **({"artist": artist} if artist else {})}
        write_audio(folder / f"beat {n}.flac", over_drums(n), RATE, tags=tags)
    for n in range(2):
        write_audio(folder / f"drums {n}.flac", drums(110 + 15 * n, seed=n), RATE)
    write_audio(folder / "silence.flac", np.zeros(10 * RATE, np.float32), RATE)
    library = FrontEnd(folder.parent / "library.duckdb", settings=Settings(jobs=1))
    library.scan(folder)
    return library


@pytest.fixture
def library(scanned, database):
    database.path.parent.mkdir()
    shutil.copy(scanned.path, database.path)
    return FrontEnd(database.path, settings=Settings(jobs=1))


def stems(found):
    return [getattr(each, "track", each).path.stem for each in found]


def kinds(found):
    return [stem.split()[0] for stem in stems(found)]


def run(library, statement):
    with Database(library.path).write() as session:
        session.connection.execute(statement)


@pytest.mark.parametrize("kind", ["plain", "beat"])
def test_sound_finds_the_same_style_in_any_key(library, kind):
    found = library.similar(f"{kind} 0.flac", by="sound", limit=50)
    assert kinds(found)[:3] == 3 * [kind]
    assert len(found) == 9
    assert all(each.reason.startswith("both ") for each in found[:3])
    assert not any(each.is_version for each in found)


@pytest.mark.parametrize(
    ("name", "level", "rate"),
    [("quiet.flac", 0.02, RATE), ("low.mp3", 1, 16_000), ("high.opus", 1, 48_000)],
)
def test_a_copy_is_nearest_to_its_original(library, tmp_path, name, level, rate):
    samples = soxr.resample(level * over_drums(1), RATE, rate)
    write_audio(tmp_path / name, samples, rate)
    (found,) = library.similar(tmp_path / name, by="sound", limit=1)
    assert found.track.path.stem == "beat 1"
    assert found.score > 0.95


def test_harmony_finds_the_chords_in_another_key_and_style(library, tmp_path):
    other = write_beat(tmp_path / "other.flac", 80, "D minor", seed=2, seconds=23)
    first, *rest = library.similar(other, by="harmony", limit=50)
    assert (first.track.path.stem, first.is_version) == ("plain 2", False)
    assert first.reason.startswith("both ")
    assert "drums" not in kinds(rest)


def test_the_default_prefers_the_style_to_the_key_and_gives_real_reasons(library):
    found = library.similar("beat 0.flac", limit=50)
    assert stems(found).index("beat 1") < stems(found).index("plain 2")
    assert "drums" in kinds(found)
    for reason in (each.reason for each in found):
        assert reason.startswith(("both ", "alike in ", "not close", "a version"))


def test_a_score_does_not_depend_on_the_other_tracks(library):
    for by in ("overall", "harmony", "sound"):
        scores = {each.track.id: each.score for each in library.similar("plain 1.flac", by=by)}
        (alone,) = library.similar("plain 1.flac", Filters(words="beat 2.flac"), by=by)
        assert alone.score == pytest.approx(scores[alone.track.id])


def test_it_says_when_nothing_is_close(library, caplog):
    library.similar("plain 0.flac", by="sound")
    assert not caplog.text
    found = library.similar("plain 0.flac", Filters(words="drums"))
    assert [each.reason[:9] for each in found] == 2 * ["not close"]
    assert "no track is close" in caplog.text


def test_a_track_with_no_key_is_answered_by_its_sound(library, tmp_path):
    (track,) = library.tracks(Filters(words="drums 0.flac"))
    assert track.key is None
    found = library.similar(track)
    assert stems(found) == stems(library.similar(track, by="sound"))
    assert stems(found)[0] == "drums 1"
    assert stems(library.similar(track, start=2, end=9))[0] == "drums 1"
    for by in ("harmony", "version", "mix"):
        with pytest.raises(TonalError, match=r"has no key .* only `--by sound`"):
            library.similar(track, by=by)
    with pytest.raises(TonalError, match="too little sound"):
        library.similar("silence.flac", by="sound")

    (plain,) = library.tracks(Filters(words="plain 0.flac"))
    (playlist := tmp_path / "both.m3u").write_text(f"{track.path}\n{plain.path}\n", "utf-8")
    reasons = {each.track.path.stem: each.reason for each in library.similar(playlist)}
    assert reasons["drums 1"].endswith("like drums 0.flac")
    assert reasons["plain 1"].endswith("like plain 0.flac")


def test_an_excerpt_has_its_own_sound(library, tmp_path, caplog):
    halves = [piece("G major", seed=30, bpm=80)[: 15 * RATE], drums(100, seed=5, seconds=15)]
    write_audio(path := tmp_path / "halves.flac", np.concatenate(halves), RATE)
    library.scan(tmp_path)
    assert kinds(library.similar(path, by="sound", end=15, limit=1)) == ["plain"]
    assert kinds(library.similar(path, by="sound", start=15, limit=1)) == ["drums"]
    path.unlink()
    assert library.similar("halves.flac", by="sound", start=15)
    assert "the sound of the whole track stands in" in caplog.text


def test_per_artist_keeps_each_artists_best_and_every_track_with_none(library, tonal):
    everything = stems(library.similar("drums 0.flac", by="sound", limit=50))
    dj, plain = ([s for s in everything if s in group] for group in (
        ("beat 0", "beat 1"), [f"plain {n}" for n in range(4)]
    ))  # fmt: skip
    arguments = ("similar", "drums 0.flac", "--by", "sound", "--db", library.path)
    found = [each["path"][:-5] for each in tonal.json(*arguments, "--per-artist", "1")]
    expected = [stem for stem in everything if stem not in (*dj[1:], *plain[1:])]
    assert len(found) == len(expected) == 5
    assert all(map(str.endswith, found, expected))
    assert (
        kinds(library.similar("plain 0.flac", by="sound", per_artist=2, limit=3)).count("plain")
        == 2
    )


def test_energy_is_higher_with_drums_and_filters_and_sorts(library, tonal):
    energies = {track.path.stem: track.energy for track in library.tracks()}
    assert energies["silence"] is None
    lowest = min(energies[f"drums {n}"] for n in range(2))
    assert 1 <= max(energies[f"plain {n}"] for n in range(4)) <= 3 < 7 <= lowest <= 10
    assert "plain" not in kinds(library.tracks(Filters(energy=(lowest, 10))))
    listed = tonal.json("list", "--sort", "energy", "--energy", "1-", "--db", library.path)
    assert [each["energy"] for each in listed] == sorted(filter(None, energies.values()))
    shown = tonal("show", "beat 0.flac", "--db", library.path).stdout
    assert f"{energies['beat 0']} of 10" in shown


def test_genre_and_scale_filter_lists_and_searches(library):
    assert kinds(library.tracks(Filters(genre="CAFE"))) == 4 * ["plain"]
    assert kinds(library.similar("plain 0.flac", Filters(genre="house"))) == 4 * ["beat"]
    assert library.tracks(Filters(genre="%")) == []
    scales = dict(library.sql("SELECT id, scale FROM tracks").rows)
    assert len({*scales.values()} - {None}) > 1
    for scale in Scale:
        found = {track.id for track in library.tracks(Filters(scale=scale.upper()))}
        assert found == {i for i, name in scales.items() if name == scale}


def test_an_older_library_ranks_by_key_and_chords_until_it_is_scanned(library, caplog, tonal):
    before = library.similar("beat 0.flac")
    run(library, "DELETE FROM sounds; UPDATE features SET runs_version = NULL, chord_runs = NULL")
    found = library.similar("beat 0.flac")
    assert "ranked by key and chords alone, until `tonal scan`" in caplog.text
    assert stems(found)[0] == "plain 0"
    assert library.similar("beat 0.flac", by="harmony")
    assert "runs of chords" in caplog.text
    for name, by in (("beat 0.flac", "sound"), ("drums 0.flac", "overall")):
        with pytest.raises(TonalError, match="not measured yet; run `tonal scan`"):
            library.similar(name, by=by)
    assert "energy is measured yet" in tonal("list", "--energy", "5", "--db", library.path).stderr

    report = library.scan()
    assert (report.sounds_measured, report.tempos_measured, report.keys_changed) == (11, 0, 0)
    assert library.similar("beat 0.flac") == before
    assert library.scan().unchanged == 11


def test_a_few_tracks_with_no_sound_yet_are_still_answers(library, caplog):
    run(
        library, "DELETE FROM sounds WHERE id IN (SELECT id FROM files WHERE path LIKE '%plain 0%')"
    )
    assert "plain 0" in stems(library.similar("beat 0.flac"))
    assert "1 track will rank better" in caplog.text
    assert "plain 0" not in stems(library.similar("beat 0.flac", by="sound"))
    assert "left out 1 track" in caplog.text


def test_new_weights_need_no_audio(library):
    before = library.tracks()
    run(library, f"UPDATE sounds SET {SOUND.revision_column} = 'old', sound = '', energy = 1")
    report = library.scan()
    assert (report.renewed, report.sounds_measured) == (11, 0)
    assert library.tracks() == before
