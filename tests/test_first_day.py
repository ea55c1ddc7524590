"""A new user's first day, with the real program and awkward names. .ci/windows starts with this."""

from pathlib import Path

import pytest

from indexer.tags.reading import read_tags
from tests.conftest import Program
from tests.music import write_piece
from tests.waiting import until
from tests.web.servers import ServerProcess

SONGS = {"Björk/01 Café.mp3": "D", "Кино/02 Звезда.flac": "Bm", "A & B/03 50%.m4a": "A"}


@pytest.fixture
def music(tmp_path):
    for seed, (name, key) in enumerate(SONGS.items()):
        write_piece(tmp_path / "Ma musique" / name, key, seed=seed)
    return tmp_path / "Ma musique"


@pytest.fixture
def tonal(tmp_path):
    return Program(tmp_path / "Données à moi" / "library.duckdb")


def test_scan_tag_undo_search_cluster_plan_watch_and_serve(tonal, music):
    def paths(*command):
        return [Path(track["path"]) for track in tonal.json(*command)]

    songs = [music / name for name in SONGS]
    originals = [path.read_bytes() for path in songs]
    assert "3 added" in tonal("scan", music).stdout
    tonal("tag", "--yes", "--threshold", 0)
    assert [read_tags(path).key_text for path in songs] == [*SONGS.values()]
    tonal("undo", "--yes")
    assert [path.read_bytes() for path in songs] == originals

    assert {*paths("similar", songs[0])} == {*songs[1:]}
    tonal("cluster", "-k", 2, "--playlists", music / "Mes listes")
    assert len([*(music / "Mes listes").iterdir()]) == 2
    tonal(
        "plan", "--first", songs[1], "--save", saved := music / "Fête.m3u8", "--relative-to", music
    )
    assert paths("list", "--playlist", saved) == [songs[1], songs[0], songs[2]]

    with tonal.start("watch") as daemon:
        try:
            write_piece(new := music / "Über" / "04 Neu.flac", "G", seed=9)
            until(lambda: new in paths("list"))
            songs[0].rename(moved := music / "Über" / "Déplacé.mp3")
            until(lambda: {*paths("list")} == {moved, new, *songs[1:]})
        finally:
            daemon.terminate()
        assert "Traceback" not in daemon.communicate(timeout=60)[1]

    server = ServerProcess(tonal)
    try:
        (track,) = tonal.json("list", "déplacé")
        assert server.ask(f"audio/{track['id']}") == originals[0]
    finally:
        server.stop()
