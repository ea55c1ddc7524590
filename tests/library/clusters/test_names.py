"""Stored clusters: their names, and what is told of them."""

import shutil

import pytest

from indexer import Library, TonalError
from indexer.cli.views.cluster_details import print_cluster
from indexer.cli.views.formats import Format
from indexer.clustering.harmony_labels import LONGEST_LABEL
from indexer.library.clusters.clustering import assign_new_tracks
from indexer.store.database import Database
from indexer.theory.keys import KEYS
from tests.clustering.made_up import add_styles, add_tracks


@pytest.fixture(scope="module")
def four_styles(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("styles") / "library.duckdb")
    ids = add_styles(database, 8 * ["blues"] + 8 * ["jazz"] + 6 * ["pop"] + 6 * ["minor vamp"])
    with database.write() as session:
        session.update("files", [{"id": i, "genre": "Bebop"} for i in ids[8:15]])
        session.update("files", [{"id": i, "artist": "The Fours"} for i in ids[16:22]])
    return database.path


@pytest.fixture
def library(four_styles, database):
    database.path.parent.mkdir(exist_ok=True)
    shutil.copyfile(four_styles, database.path)
    return Library(database.path)


def cluster_of(clustering, track_id):
    return next(c for c in clustering.clusters if track_id in (track.id for track in c.tracks))


@pytest.mark.parametrize("count", [4, 7])
def test_names_are_short_begin_differently_and_may_tell_a_shared_tag(library, count):
    labels = [each.label for each in library.cluster(by="harmony", k=count).clusters]
    assert len({tuple(label.split()[:2]) for label in labels}) == count
    assert max(map(len, labels)) <= LONGEST_LABEL
    assert any(label.startswith("Bebop: ") for label in labels)
    assert any(label.startswith("The Fours: ") for label in labels)


def test_tags_play_no_part_in_the_clusters(library, database):
    before = library.cluster(by="harmony", k=4)
    with database.write() as session:
        session.connection.execute("UPDATE files SET genre = NULL, artist = NULL")
    after = library.cluster(by="harmony", k=4, afresh=True)
    assert after.changes.moved == 0
    assert cluster_of(before, 9).label != cluster_of(after, 9).label


@pytest.mark.parametrize("by", ["key", "harmony", "profile", "contour"])
def test_stored_clusters_read_back_with_no_write(library, database, by):
    with pytest.raises(TonalError, match="not clustered yet"):
        library.clusters()
    made = library.cluster(by=by)
    mark = database.change_mark()
    assert library.clusters().clusters == made.clusters
    assert database.change_mark() == mark
    add_styles(database, ["pop"])
    assert len(library.clusters().unclustered) == 1


def test_one_cluster_is_described(library, database, tonal, capsys):
    pop = cluster_of(library.cluster(by="harmony", k=4), 17)
    (new,) = add_styles(database, ["pop"])
    assign_new_tracks(database)
    shown = tonal.json("cluster", "--show", pop.id)
    assert (shown["size"], shown["joined"], shown["artists"]) == (7, [new], {"The Fours": 6})
    assert shown["progressions"] == {"I-V-vi-IV": 7}
    assert shown["description"][0].startswith("100% ")
    print_cluster(library.show_cluster(pop.id), Format.TABLE)
    printed = capsys.readouterr().out
    for words in (pop.label, "I-V-vi-IV (7)", "Most typical:", "Joined since the last run:"):
        assert words in printed
    with pytest.raises(TonalError, match="there is no cluster 99"):
        library.show_cluster(99)
    assert "--show 3" in tonal("cluster", 3, status=2).stderr


def test_the_users_name_follows_the_cluster(library, database, tonal):
    jazz = cluster_of(library.cluster(by="harmony", k=4), 9)
    tonal("cluster", "--rename", jazz.id, "  Late\tnight ")
    add_styles(database, 5 * ["jazz"])
    again = library.cluster(by="harmony", k=4, afresh=True)
    assert cluster_of(again, 9).label == "Late night"
    assert "Late night" in tonal("show", "id:9").stdout
    with pytest.raises(TonalError, match="is called 'Late night'"):
        library.rename_cluster(cluster_of(again, 1).id, "LATE NIGHT")
    assert library.rename_cluster(jazz.id, "").startswith("Bebop")


def test_a_name_goes_with_the_tracks_of_a_cluster_that_ends(database, tonal, caplog):
    add_tracks(database, [KEYS[0]] * 9 + [KEYS[7]] * 2 + [KEYS[5]])
    library = Library(database.path)
    _, small, smallest = library.cluster().clusters
    library.rename_cluster(small.id, "Sunny")
    library.rename_cluster(smallest.id, "Lonely")
    told = tonal("cluster", "-k", 1).stderr
    assert [each.label for each in library.clusters().clusters] == ["Sunny"]
    assert f"{smallest.id} (Lonely) into 1 (Sunny)" in told
    assert "its name 'Lonely' is dropped" in told
    assert "--by harmony" in told
