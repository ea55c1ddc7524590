import csv
import shutil

from indexer.formats.playlist_folder import write_playlists
from indexer.library.clusters.clustering import cluster_library
from indexer.library.indexing.scanning import scan
from indexer.library.settings import Settings
from indexer.theory.notation import parse_key
from tests.clustering.made_up import MUSIC, add_tracks
from tests.music import write_piece

C, EB, FSM = map(parse_key, ("C", "Eb", "F#m"))


def test_audio_is_clustered_by_its_key(tmp_path, database, tonal):
    pieces = {
        name: {str(write_piece(tmp_path / f"music/{name} {n}.wav", name, seed=n)) for n in (0, 1)}
        for name in ("C major", "F# minor")
    }
    scan(database, [tmp_path / "music"], Settings(jobs=1))
    clusters = tonal.json("cluster")
    assert {cluster["label"]: set(cluster["paths"]) for cluster in clusters} == pieces
    listed = tonal.json("list", "--cluster", clusters[0]["id"])
    assert {track["path"] for track in listed} == set(clusters[0]["paths"])


def test_formats_and_changes(database, tonal):
    titles = [{"title": "[/red]\n\x1b[2J" + "long " * 30}, {}, {}, {}]
    add_tracks(database, [C, C, EB, None], details=titles)
    *_, apart = clusters = tonal.json("cluster")
    assert [(each["id"], each["size"]) for each in clusters] == [(1, 2), (2, 1), (None, 1)]
    assert apart["paths"] == [str(MUSIC / "0004.flac")]

    add_tracks(database, [FSM])
    table = tonal("cluster")
    assert max(map(len, table.stdout.splitlines())) <= 80
    assert "[/red]\\n\\x1b[2J" in table.stdout
    assert "1 track added, 0 moved.\n  New: 3 (F# minor)\n" in table.stderr

    too_many = tonal("cluster", "-k", 9, "--format", "csv")
    rows = list(csv.DictReader(too_many.stdout.splitlines()))
    assert [row["id"] for row in rows] == ["1", "1", "2", "3", ""]
    assert "Too few tracks differ" in too_many.stderr


def test_an_empty_library(tonal, database):
    result = tonal("cluster", "--format", "json")
    assert result.stdout == "[]\n"
    assert "tonal scan" in result.stderr


def test_a_file_is_no_folder_for_playlists(tmp_path, database, tonal):
    add_tracks(database, [C])
    (tmp_path / "song.mp3").write_text("music")
    assert (
        "name a folder" in tonal("cluster", "--playlists", tmp_path / "song.mp3", status=1).stderr
    )
    assert (tmp_path / "song.mp3").read_text() == "music"


def test_playlists_are_rewritten_in_place_and_nothing_else_is_touched(tmp_path, database):
    folder = tmp_path / "lists"
    folder.mkdir()
    (folder / "01 C major.m3u").write_text("#EXTM3U\nmine.mp3\n")
    add_tracks(database, [C, C, C, EB])
    write_playlists(cluster_library(database).clusters, "key", folder)
    ours, ended = folder / "01 C major (2).m3u", folder / "02 Eb major.m3u"
    shutil.copy(ended, folder / "my copy.m3u")
    write_playlists(cluster_library(database, "signature").clusters, "signature", folder)
    others = {path: path.read_bytes() for path in folder.iterdir() if path not in (ours, ended)}
    assert len(others) == 4

    write_playlists(cluster_library(database, count=1).clusters, "key", folder)
    assert set(folder.iterdir()) == {ours, *others}
    assert all(path.read_bytes() == content for path, content in others.items())
    entries = [line for line in ours.read_text().splitlines() if not line.startswith("#")]
    assert sorted(entries) == [str(MUSIC / f"000{n}.flac") for n in (1, 2, 3, 4)]


def test_a_title_cannot_lead_a_playlist_out_of_its_folder(tmp_path, database):
    add_tracks(database, [C], details=[{"title": "../../x\n:" + "é音" * 200}])
    for _ in range(2):
        write_playlists(
            cluster_library(database, "contour").clusters, "contour", tmp_path / "lists"
        )
    (playlist,) = tmp_path.rglob("*.m3u")
    assert playlist.parent == tmp_path / "lists"
    assert len(playlist.read_text(encoding="utf-8").splitlines()) == 5
