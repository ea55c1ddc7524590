import shutil
from dataclasses import replace

import numpy as np
import pytest

from indexer.cli.demo.encoding import write_audio
from indexer.detection.estimate import Section
from indexer.errors import TonalError, UsageError
from indexer.library.analysis.harmony import KEY
from indexer.library.analysis.registry import load_analyses
from indexer.library.indexing.scanning import scan
from indexer.library.search import rankings as search_rankings
from indexer.library.search.duplicates import find_duplicates
from indexer.library.search.similar import SearchOptions, find_similar, rank_among
from indexer.library.search.versions import version_groups
from indexer.library.settings import Settings
from indexer.library.tracks.lookup import find_track, find_tracks
from indexer.records.choices import Measure
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.store.files import mark_missing
from indexer.store.tracks import save_corrections, save_own_tempos
from indexer.theory.notation import parse_key
from tests.music import RATE, piece, write_beat, write_piece

BARS = 16


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    """One piece, with a copy and a cover in three files; four strangers; a medley; silence."""
    folder = tmp_path_factory.mktemp("search").resolve() / "music"
    write_piece(folder / "original.flac", bars=BARS)
    write_piece(folder / "copies/original.mp3", bars=BARS)
    for name in ("cover.flac", "copies/cover.mp3"):
        write_piece(folder / name, "D major", bpm=100, bars=BARS)
    shutil.copy(folder / "cover.flac", folder / "copies/cover.flac")
    for seed, key in enumerate(("C major", "G major", "A minor", "F# major"), start=1):
        write_piece(folder / f"strangers/{key}.flac", key, seed=seed, bars=BARS)
    halves = [piece("F major", seed=7, bars=24), piece("B major", seed=8, bars=24)]
    write_audio(folder / "medley.flac", np.concatenate(halves), RATE)
    write_audio(folder / "silence.flac", np.zeros(10 * RATE, np.float32), RATE)
    database = Database(folder.parent / "library.duckdb")
    scan(database, [folder], Settings(jobs=1))
    return database, folder


@pytest.fixture
def folder(scanned):
    return scanned[1]


@pytest.fixture
def library(scanned, database):
    database.path.parent.mkdir()
    shutil.copy(scanned[0].path, database.path)
    return database


@pytest.fixture
def search(library, folder):
    def run(name="original.flac", filters=None, **options):
        return find_similar(library, folder / name, filters or Filters(), SearchOptions(**options))

    return run


def stems(neighbours):
    return [each.track.path.stem for each in neighbours]


@pytest.mark.parametrize("by", Measure)
def test_every_measure_answers_in_order_without_itself_copies_or_silence(search, by):
    found = search(by=by, limit=10**25)
    assert len(found) == len(set(stems(found))) >= 3
    assert not {"original", "silence"} & set(stems(found))
    assert [each.score for each in found] == sorted((each.score for each in found), reverse=True)
    assert all(each.reason for each in found)
    assert search(by=by, limit=2) == found[:2]


@pytest.mark.parametrize("by", [Measure.OVERALL, Measure.VERSION])
def test_the_cover_comes_first_with_its_transposition(search, by):
    first, *others = search(by=by)
    assert first.track.path.stem == "cover"
    assert "a tone up" in first.reason
    assert len(first.copies) == 2
    assert first.score > 1.2 * others[0].score
    assert first.is_version
    assert first.reason.startswith("a version")
    assert not any(each.is_version or "a version" in each.reason for each in others)


def test_all_copies_are_listed_on_request(search):
    found = search(by=Measure.VERSION, all_copies=True, limit=4)
    assert stems(found) == ["original", "cover", "cover", "cover"]


@pytest.mark.parametrize("by", [Measure.PROFILE, Measure.EVOLUTION])
def test_a_far_key_counts_against_a_track_unless_keys_are_ignored(search, by):
    far = Filters(key=parse_key("F# major"), words=("F#",))
    (kept,), (ignored,) = (search(filters=far, by=by, ignore_key=flag) for flag in (False, True))
    assert ignored.score > kept.score + 0.2


def test_evolution_follows_a_modulation_in_another_key_and_tempo(search, tmp_path):
    halves = [piece(key, seed=9, bpm=150, bars=BARS) for key in ("G major", "Db major")]
    write_audio(tmp_path / "live.flac", np.concatenate(halves), RATE)
    (found,) = search(tmp_path / "live.flac", by=Measure.EVOLUTION, limit=1)
    assert found.track.path.stem == "medley"
    assert found.reason.startswith("a tone down")


@pytest.mark.parametrize("by", [Measure.VERSION, Measure.EVOLUTION, Measure.CONTOUR])
def test_a_shortlist_is_drawn_after_the_filters_and_grows_past_copies(
    monkeypatch, search, folder, by
):
    exact = search(by=by)
    for name in ("EXACT_UP_TO", "_SHORTLIST", "_CONTOUR_SHORTLIST", "_EVOLUTION_SHORTLIST"):
        monkeypatch.setattr(search_rankings, name, 0)
    monkeypatch.setattr("indexer.library.search.similar.SPARE", 0)
    assert len(search(by=by, limit=1)) == 1
    assert stems(search(by=by, limit=len(exact))) == stems(exact)
    strangers = search(by=by, limit=3, filters=Filters(under=folder / "strangers"))
    assert [each.track.path.parent.name for each in strangers] == ["strangers"] * 3


def test_mix_goes_from_the_closing_key_to_the_opening_key(search, library):
    medley = find_track(library, "medley").id
    sections = (Section(0, parse_key("F major")), Section(48, parse_key("B major")))
    with library.write() as session:
        estimate = replace(load_analyses(session, [medley])[medley][KEY], sections=sections)
        session.update("features", [{"id": medley, **KEY.to_row(estimate)}])
    reasons = {each.track.path.stem: each.reason.split(";")[0] for each in search(by=Measure.MIX)}
    assert reasons == {
        "C major": "8B to 8B, the same key",
        "A minor": "8B to 8A, the relative minor",
        "G major": "8B to 9B, a fifth up",
        "medley": "8B to 7B, a fifth down",
    }
    assert stems(search("medley.flac", by=Measure.MIX)) == ["F# major"]
    assert set(stems(search("medley.flac", by=Measure.MIX, end=30))) == {"original", "C major"}


def test_mix_goes_by_each_tracks_tempo_and_hears_that_of_an_outside_file(search, library, tmp_path):
    ours, near, far = (find_track(library, f"{n} major.flac").id for n in ("F#", "G", "C"))
    with library.write() as session:
        save_corrections(session, {ours: parse_key("C major")})
        save_own_tempos(session, {ours: 140, near: 142, far: 100})
    first = search("strangers/F# major.flac", by=Measure.MIX)[0]
    assert (first.track.id, first.reason) == (near, "8B to 9B, a fifth up; 140 to 142 BPM")
    outside = write_beat(tmp_path / "beat.flac", 100, "C major")
    assert search(outside, by=Measure.MIX)[0].track.id == far


def test_mix_leaves_out_what_is_too_far_to_match_while_there_is_better(search, library):
    names = ("original.flac", "C major.flac", "G major.flac", "A minor.flac")
    ours, far, near, farther = (find_track(library, name).id for name in names)
    with library.write() as session:
        save_own_tempos(session, {ours: 100, far: 120, near: 109, farther: 140})
    found = search(by=Measure.MIX, filters=Filters(ids=(far, near, farther)))
    assert [(each.track.id, each.reason[-15:]) for each in found] == [(near, "a stretch of 9%")]
    found = search(by=Measure.MIX, filters=Filters(ids=(far, farther)))
    assert [each.reason[-16:] for each in found] == 2 * ["too far to match"]


def write_playlist(path, folder, *names):
    path.write_text("".join(f"{folder / name}\n" for name in names), "utf-8")
    return path


@pytest.mark.parametrize("by", [Measure.OVERALL, Measure.MIX, Measure.PROFILE])
def test_a_playlist_finds_what_is_near_any_of_its_tracks(search, folder, tmp_path, caplog, by):
    names = ("original.flac", "strangers/F# major.flac")
    playlist = write_playlist(tmp_path / "set.m3u", folder, *names, "silence.flac")
    found = search(playlist, by=by, limit=50)
    assert "1 track with no key" in caplog.text
    assert not {"original", "F# major", "silence"} & set(stems(found))
    assert [each.score for each in found] == sorted((each.score for each in found), reverse=True)
    (same,) = (each for each in found if each.track.path.stem == "G major")
    only = Filters(ids=(same.track.id,))
    alone = {name: each.score for name in names for each in search(name, only, by=by)}
    assert same.score == pytest.approx(max(alone.values()))
    assert same.reason.endswith(max(alone, key=alone.get).split("/")[-1])


def test_a_playlist_finds_the_versions_of_each_track(search, folder, tmp_path):
    playlist = write_playlist(tmp_path / "set.m3u", folder, "medley.flac", "original.flac")
    first, second = search(playlist, by=Measure.VERSION, limit=2)
    assert (first.track.path.stem, first.is_version, second.is_version) == ("cover", True, False)
    assert first.reason.endswith("; like original.flac")


def test_a_playlist_that_cannot_be_searched_says_why(search, folder, tmp_path):
    for names, cause in (([], "is in the library"), (["silence.flac"], "has a key")):
        with pytest.raises(TonalError, match=f"no track of .* {cause}"):
            search(write_playlist(tmp_path / "set.m3u", folder, *names))
    with pytest.raises(UsageError, match="playlist"):
        search(tmp_path / "set.m3u", start=10)
    with pytest.raises(TonalError, match="absent"):
        search(tmp_path / "absent.m3u")


def test_a_correction_counts_on_both_sides(search, library, folder):
    ids = [find_track(library, folder / name).id for name in ("original.flac", "silence.flac")]
    with library.write() as session:
        save_corrections(session, dict.fromkeys(ids, parse_key("F# major")))
    assert set(stems(search(by=Measure.MIX))) == {"F# major", "silence"}
    for by in {*Measure} - {Measure.SOUND}:
        assert np.isfinite([each.score for each in search("silence.flac", by=by)]).all()


def test_an_outside_file_finds_its_original_and_is_not_stored(search, library, tmp_path):
    before = find_tracks(library, Filters())
    outside = write_piece(tmp_path / "outside.opus", bars=BARS)
    assert stems(search(outside, by=Measure.VERSION, limit=2)) == ["original", "cover"]
    assert find_tracks(library, Filters()) == before


def test_an_excerpt_is_placed_in_the_cover(search):
    (found,) = search(by=Measure.VERSION, start=10, end=25, limit=1)
    *_, here, _, _, there = found.reason.split()
    seconds = [int(time[2:]) for time in f"{here}-{there}".split("-")]
    assert seconds == pytest.approx([10, 25, 12, 30], abs=2)
    assert [int(found.query_start), int(found.start)] == seconds[::2]


@pytest.mark.parametrize(
    "options",
    [
        {"start": 500},
        {"start": -1},
        {"start": 10, "end": 5},
        {"end": float("nan")},
        {"limit": 0},
        {"per_artist": 0},
        {"by": Measure.HARMONY, "ignore_key": False},
        {"tempo_tolerance": 6},
        {"by": Measure.MIX, "ignore_key": True},
    ],
)
def test_impossible_options_are_refused(search, options):
    with pytest.raises(UsageError):
        search(**options)


def test_nothing_is_like_silence(search):
    with pytest.raises(TonalError, match="has no key"):
        search("silence.flac")


@pytest.mark.parametrize("by", Measure)
def test_filters_that_pass_nothing_give_nothing(search, by):
    assert search(by=by, filters=Filters(key=parse_key("Eb minor"))) == []


def test_missing_and_stale_tracks_are_no_answers_but_can_be_asked_about(search, library, caplog):
    missing, stale = (find_track(library, name) for name in ("G major.flac", "A minor.flac"))
    with library.write() as session:
        mark_missing(session, {missing.id: missing.path})
        session.update("features", [{"id": stale.id, "contour_version": 0, "contour": "old"}])
    assert set(stems(search())) == {"cover", "C major", "F# major", "medley"}
    assert "tonal scan" in caplog.text
    assert search(missing.path)
    assert search(stale.path)


def test_rank_among_is_the_search_with_every_track_placed(search, library):
    tracks = {track.id: track.path.name for track in find_tracks(library, Filters())}
    rankings = rank_among(library, [*tracks], Measure.VERSION)
    named = {tracks[i]: [tracks[other] for other in others] for i, others in rankings.items()}
    found = search(by=Measure.VERSION, all_copies=True)
    assert named["original.flac"] == [*(each.track.path.name for each in found), "silence.flac"]
    assert named["silence.flac"] == []


def test_version_groups_join_copies_and_covers_among_the_tracks_given(library):
    ids = {track.id: track.path.stem for track in find_tracks(library, Filters())}
    piece = sorted(i for i, stem in ids.items() if stem in ("original", "cover"))
    assert version_groups(library, [*ids]) == [piece]
    assert version_groups(library, piece[-2:]) == [piece[-2:]]
    assert version_groups(library, [*{*ids} - {*piece[1:]}]) == []
    assert version_groups(library, piece[:1]) == version_groups(library, []) == []


def test_duplicates_are_copies_and_never_covers(library, folder):
    def groups(filters):
        found = find_duplicates(library, filters)
        return [[track.path.relative_to(folder).as_posix() for track in group] for group in found]

    assert groups(Filters()) == [
        ["copies/cover.flac", "copies/cover.mp3", "cover.flac"],
        ["copies/original.mp3", "original.flac"],
    ]
    assert groups(Filters(under=folder / "strangers")) == []


def test_the_commands_print_every_kind_of_result(library, tonal, folder):
    first, _ = tonal.json("similar", "original.flac", "--by", "mix", "--to", "0:20", "--limit", 2)
    assert first.keys() >= {"id", "path", "key", "camelot", "score", "reason", "copies"}
    assert (first["is_version"], first["query_start"], first["start"]) == (False, None, None)
    assert "a version, a tone up" in tonal("similar", "original.flac").stdout
    table = tonal("similar", "original.flac", "--by", "mix", "--format", "csv").stdout
    assert table.split(",")[25:28] == ["tempo_corrected", "score", "reason"]  # as in release 1.1
    playlist = ["--by", "profile", "--format", "m3u", "--relative-to", folder]
    lines = tonal("similar", "original.flac", *playlist).stdout.splitlines()
    assert lines[0] == "#EXTM3U"
    assert [(folder / line).is_file() for line in lines[2::2]] == [True] * 6
    assert [len(group["paths"]) for group in tonal.json("duplicates")] == [3, 2]
    assert "1:15" in tonal("similar", "original.flac", "--from", "1:75", status=2).stderr


def test_an_empty_library_says_so(tonal, folder):
    for arguments in (["duplicates"], ["similar", folder / "original.flac", "--by", "profile"]):
        done = tonal(*arguments, "--format", "json")
        assert done.stdout == "[]\n"
        assert "the library is empty" in done.stderr
