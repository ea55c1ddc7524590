from datetime import timedelta

import pytest

from indexer.clustering.continuity import Changes, Succession
from indexer.errors import UsageError
from indexer.library.clusters.clustering import assign_new_tracks, cluster_library, recluster_if_due
from indexer.records.choices import ClusterMethod
from indexer.records.filters import Filters
from indexer.store import files
from indexer.store.tracks import list_tracks, save_corrections
from indexer.theory.notation import parse_key
from tests.clustering.made_up import MUSIC, STYLES, add_styles, add_tracks, random_keys

C, AM, EB, FSM = map(parse_key, ("C", "Am", "Eb", "F#m"))
KEY, SIGNATURE, PROFILE, CONTOUR, _, HARMONY = ClusterMethod
WEEK = timedelta(days=7)


def places(database):
    with database.read() as session:
        return {track.id: track.cluster for track in list_tracks(session, Filters())}


def correct(database, track_id, key):
    with database.write() as session:
        save_corrections(session, {track_id: key})


def labels(clustering):
    return {cluster.id: cluster.label for cluster in clustering.clusters}


@pytest.mark.parametrize("method", [each for each in ClusterMethod if each != SIGNATURE])
def test_a_library_from_nothing_up(database, method):
    assert cluster_library(database, method).clusters == ()
    silent, first = add_tracks(database, [None, C])
    assert assign_new_tracks(database) == 1
    (second,) = add_tracks(database, [C])
    clustering = cluster_library(database, method)
    assert [track.id for track in clustering.unclustered] == [silent]
    assert places(database) == {silent: None, first: 1, second: 1}
    assert clustering.changes == Changes(added=1)


def test_each_method_keeps_its_own_ids(database):
    add_tracks(database, [C, C, C, AM, AM, EB])
    by_key = cluster_library(database)
    assert (labels(by_key), by_key.changes) == ({1: "C major", 2: "A minor", 3: "Eb major"}, None)
    by_signature = cluster_library(database, SIGNATURE)
    assert labels(by_signature) == {4: "C major / A minor", 5: "Eb major / C minor"}
    assert [*places(database).values()] == [4, 4, 4, 4, 4, 5]
    assert cluster_library(database).changes == Changes()
    assert [*places(database).values()] == [1, 1, 1, 2, 2, 3]


def test_a_track_is_clustered_by_the_key_that_it_is_listed_in(database):
    add_tracks(database, [C], confidence=0.5)
    add_tracks(database, [C.transposed(5)], confidence=0.5)  # F major, in a tie with C major
    assert set(labels(cluster_library(database)).values()) == {"C major", "F major"}


def test_clusters_of_doubt_that_were_stored_before_are_merged_by_the_next_run(database):
    add_tracks(database, [C, EB])
    add_tracks(database, [C, C], confidence=0.55)
    assert "C major, perhaps G major" in labels(cluster_library(database, KEY, 3)).values()
    with database.write() as session:  # as release 1.0 left it, with no -k
        session.connection.execute("UPDATE clusterings SET requested = NULL")
    sure, _, doubtful, _ = places(database).values()
    again = cluster_library(database)
    assert labels(again)[sure] == "C major"
    assert again.changes == Changes(merged=(Succession(doubtful, sure),), moved=2)


def test_styles_are_found_in_any_key_and_named(database):
    styles = [*STYLES] * 6
    ids = add_styles(database, styles)
    clustering = cluster_library(database, HARMONY)
    found = {
        tuple({styles[ids.index(track.id)] for track in cluster.tracks}): cluster.label
        for cluster in clustering.clusters
    }
    assert found.keys() == {(style,) for style in STYLES}
    assert "I-IV-V with flat sevenths" in found["blues",]
    assert "ii-V" in found["jazz",]
    assert "minor loops on two chords" in found["minor vamp",]

    before = places(database)
    new = add_styles(database, [*STYLES])
    assert assign_new_tracks(database) == len(new)
    assert [places(database)[i] for i in new] == [before[i] for i in ids[: len(STYLES)]]
    assert recluster_if_due(database, 0.1, WEEK).changes == Changes(added=len(new))


def test_a_style_that_dwindles_joins_its_neighbours(database):
    ids = add_styles(database, [*STYLES] * 4)
    assert len(cluster_library(database, HARMONY).clusters) == 4
    with database.write() as session:
        files.mark_missing(session, {ids[0]: MUSIC / f"{ids[0]:04}.flac"})
    assert min(len(each.tracks) for each in cluster_library(database, HARMONY).clusters) >= 4


def test_by_harmony_a_track_waits_for_its_chords_and_follows_a_correction(database):
    old, corrected, *_ = add_styles(database, [*STYLES] * 5)
    with database.write() as session:
        session.connection.execute(
            "UPDATE features SET chord_starts = NULL, chord_indices = NULL, chord_loop = NULL, "
            "scales = NULL WHERE id = ?",
            [old],
        )
    assert [track.id for track in cluster_library(database, HARMONY).unclustered] == [old]
    correct(database, corrected, FSM)
    assert assign_new_tracks(database) == 1


def test_an_id_is_never_used_again(database):
    _, _, last = add_tracks(database, [C, C, EB])
    cluster_library(database)
    with database.write() as session:
        files.mark_missing(session, {last: MUSIC / f"{last:04}.flac"})
    assert cluster_library(database).changes == Changes(gone=(2,))
    add_tracks(database, [FSM])
    assert labels(cluster_library(database)) == {1: "C major", 3: "F# minor"}


def test_a_correction_is_certain_and_moves_its_track(database):
    first, _, _, silent = add_tracks(database, [C, C, EB, None])
    cluster_library(database)
    correct(database, first, EB)
    correct(database, silent, C)
    assert assign_new_tracks(database) == 2
    assert [*places(database).values()] == [2, 1, 2, 1]
    assert {c.typical.id for c in cluster_library(database).clusters} == {first, silent}
    correct(database, silent, None)
    assign_new_tracks(database)
    assert places(database)[silent] is None


@pytest.mark.parametrize("method", [KEY, PROFILE, CONTOUR, HARMONY])
def test_growth_by_a_tenth(database, method):
    add_tracks(database, random_keys(100))
    cluster_library(database, method)
    before = places(database)
    add_tracks(database, random_keys(10, seed=1))
    assert assign_new_tracks(database) == 10
    assert set(places(database).values()) == set(before.values())
    changes = recluster_if_due(database, 0.1, WEEK).changes
    after = places(database)
    assert changes.added == 10
    assert changes.moved == sum(after[track] != before[track] for track in before) < 5
    assert assign_new_tracks(database) == 0


def test_when_to_cluster_again(database):
    add_tracks(database, [C, EB, FSM] * 4)
    assert (assign_new_tracks(database), recluster_if_due(database, 0, timedelta())) == (0, None)
    cluster_library(database, PROFILE, 2)
    assert recluster_if_due(database, 0, timedelta()) is None
    add_tracks(database, [AM])
    assert recluster_if_due(database, 0.1, WEEK) is None
    again = recluster_if_due(database, 0.1, timedelta())
    assert [cluster.id for cluster in again.clusters] == [1, 2]


def test_stale_features_cost_no_ids(database):
    add_tracks(database, [C, C, EB, EB])
    cluster_library(database, PROFILE)
    before = places(database)
    for step, clusters in ((-1, 1), (1, 2)):
        with database.write() as session:
            session.connection.execute(
                "UPDATE features SET chroma_version = chroma_version + ? WHERE id > 2", [step]
            )
        clustering = cluster_library(database, PROFILE)
        assert (len(clustering.clusters), clustering.changes) == (clusters, Changes())
        assert places(database) == before


def test_an_interrupted_run_changes_nothing(database):
    add_tracks(database, [C, EB, FSM])
    cluster_library(database)

    def interrupt(done, total):
        assert [*places(database).values()] == [1, 2, 3]  # so the database is free meanwhile
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cluster_library(database, CONTOUR, progress=interrupt)
    assert [*places(database).values()] == [1, 2, 3]


def test_the_daemon_never_overrules_a_choice_made_while_it_worked(database):
    add_tracks(database, [C, EB, FSM])
    cluster_library(database, CONTOUR)
    add_tracks(database, [AM])
    chosen = []

    def choose(done, total):
        chosen[:] = chosen or [cluster_library(database, KEY)]

    assert recluster_if_due(database, 0.1, WEEK, choose) is None
    assert set(places(database).values()) == set(labels(chosen[0]))


def test_repeated_runs_do_not_grow_the_file(database):
    add_tracks(database, random_keys(100))
    sizes = []
    for _ in range(10):  # the size swings by a few blocks, with a period of several runs
        for count in (3, None):
            cluster_library(database, KEY, count)
            sizes.append(database.path.stat().st_size)
    assert max(sizes[10:]) <= max(sizes[:10])


def test_a_count_out_of_range(database):
    with pytest.raises(UsageError, match="1 to 1000"):
        cluster_library(database, KEY, 0)
