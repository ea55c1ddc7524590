"""The playlists that the settings name."""

import json
import shutil

import pytest

from indexer import FileError, Library, PlaylistSettings, Settings, TonalError
from indexer.library.settings import load_settings
from indexer.store.database import Database
from tests.library.conftest import Shelf
from tests.library_copies import copy_library
from tests.mpd_server import needs_mpd, running_mpd


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scanned")
    shelf = Shelf(folder / "music", Database(folder / "library.duckdb"))
    shelf.add("Été/a.flac", genre="House")
    shelf.add("#b.flac", "A minor", seed=1)
    shelf.add("c.flac", "G major", seed=2, title="It's here")
    shelf.scan()
    return folder


@pytest.fixture
def folder(scanned, shelf):
    copy_library(scanned, shelf.database, shelf.folder)
    return shelf / "Playlists"


@pytest.fixture
def library(shelf, folder):
    def make(saved=None, **options):
        playlists = PlaylistSettings(
            folder=folder, relative_to=shelf.folder, saved=(*(saved or {}).items(),), **options
        )
        return Library(shelf.database.path, settings=Settings(jobs=1, playlists=playlists))

    return make


def entries(path):
    lines = path.read_text("utf-8").splitlines()
    return [line.replace("\\", "/").removeprefix("./") for line in lines if line[0] != "#"]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_each_query_gives_what_its_command_prints(shelf, folder, tonal, tmp_path):
    saved = {
        "House": ["list", "--genre", "house"],
        "Last": ["list", "--sort", "key", "--reverse", "--limit", "2"],
        "Like": ["similar", "it's here", "--by", "harmony", "--from", "0:01"],
        "Path": ["similar", "a.flac", "--by", "evolution"],
        "Set": ["plan", "--first", "c.flac", "--tempo-tolerance", "0.1"],
        "Chords": ["progression", "I V"],
    }
    typed = {name: " ".join(f'"{word}"' for word in words) for name, words in saved.items()}
    (config := tmp_path / "settings.toml").write_text(
        '[playlists]\nfolder = "music/Playlists"\nrelative_to = "music"\n[playlists.saved]\n'
        + "".join(f"{name} = {json.dumps(text)}\n" for name, text in typed.items())
    )
    assert tonal("playlists", "--config", config).stdout == "6 playlists: 6 written\n"
    for name, words in saved.items():
        printed = tonal(*words, "--format", "m3u", "--relative-to", shelf.folder).stdout
        written = (folder / f"{name}.m3u").read_text("utf-8")
        assert written.partition(f"#PLAYLIST:{name}\n")[2] == printed.removeprefix("#EXTM3U\n")
    assert entries(folder / "House.m3u") == ["Été/a.flac"]


def test_a_file_changes_only_with_its_content_and_keeps_its_name(library, folder):
    tonal = library({"All": "list"})
    first = next(c for c in tonal.cluster().clusters if c.label == "A minor")
    assert len(tonal.playlists().written) == 4
    times = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    assert len(tonal.playlists().unchanged) == 4
    assert times == {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    tonal.rename_cluster(first.id, "Rainy days")
    (path,) = tonal.playlists().written
    assert path.name == f"{first.id:02} A minor.m3u"
    assert "#PLAYLIST:Rainy days\n" in path.read_text("utf-8")
    tonal.cluster(by="signature")
    assert len(tonal.playlists().removed) == 3
    assert len(library(clusters=False).playlists().removed) == 3
    assert names(folder) == []


def test_the_users_own_files_are_left(library, folder, caplog):
    tonal = library({"Mine": "list", "Ours": "list"})
    first = tonal.cluster(k=1).clusters[0]
    folder.mkdir()
    own = [folder / "Mine.m3u", folder / "01 A minor, C major and 1 more.m3u"]
    tonal.rename_cluster(first.id, own[1].stem[3:])
    for path in own:
        path.write_text("mine\n")
    (problem,) = tonal.playlists().problems
    assert "Mine.m3u" in problem
    assert f"{own[1]} is your own file" in caplog.text
    shutil.copy(folder / "Ours.m3u", folder / "Copy.m3u")
    tonal.cluster(by="signature", k=1, playlists=folder)
    tonal.cluster(k=1)
    assert len(library(clusters=False).playlists().removed) == 2
    assert len(names(folder)) == 4
    assert [path.read_text() for path in own] == 2 * ["mine\n"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("tag --yes", "begin with one of"),
        ("", "begin with one of"),
        ("plan --save out.m3u", "cannot have --save"),
        ("list --db other.duckdb", "cannot have --db"),
        ("similar --playing --queue", "cannot have --playing"),
        ("similar", "needs a track"),
        ("list --help", "No such option"),
        ("list --limit many", "'many' is not a valid"),
        ("list --energy 12", "from 1 to 10"),
        ("list --under a\0b", "null character"),
        ("similar it's", "quote is not closed"),
        ("similar $(touch out.m3u); `touch out.m3u` > out.m3u", "$(touch out.m3u)"),
    ],
)
def test_a_wrong_query_is_named_and_costs_nothing(
    library, folder, tmp_path, monkeypatch, query, cause
):
    monkeypatch.chdir(tmp_path)
    library({"Wrong": "list"}).playlists()
    report = library({"Wrong": query, "Right": "tonal list c.flac"}).playlists()
    (problem,) = report.problems
    assert '"Wrong"' in problem
    assert cause in problem
    assert (len(entries(folder / "Wrong.m3u")), len(entries(folder / "Right.m3u"))) == (3, 1)
    assert not (tmp_path / "out.m3u").exists()


def test_no_name_leads_out_of_the_folder(library, folder):
    wanted = ("../../up", "/root/x", "C:\\y", "nul", "é" * 300, "a\nb", "..", "UP")
    report = library(dict.fromkeys(wanted, "list")).playlists()
    stems = ("C y", "a b", "nul_", "root x", "up", "é" * 50)
    assert names(folder) == [f"{stem}.m3u" for stem in stems]
    assert "needs a letter" in report.problems[0]
    assert 'share a file with "../../up"' in report.problems[1]
    assert len(library(dict.fromkeys(wanted, "list")).playlists().unchanged) == 6


@pytest.mark.linux
def test_a_service_with_no_locale_writes_names_in_utf8(folder, tonal, tmp_path):
    (config := tmp_path / "settings.toml").write_text(
        f'[playlists]\nfolder = "{folder}"\n[playlists.saved]\n"Café" = "list"', "utf-8"
    )
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    for done in ("written", "unchanged"):
        assert f"1 {done}" in tonal("playlists", "--config", config, env=ascii_only).stdout
    assert names(folder) == ["Café.m3u"]


def test_an_unplugged_drive_empties_nothing_and_is_not_written_to(library, shelf, tmp_path):
    outside = PlaylistSettings(folder=tmp_path / "lists", saved=(("All", "list"),))
    elsewhere = Library(shelf.database.path, settings=Settings(playlists=outside))
    elsewhere.playlists()
    shelf.folder.rename(tmp_path / "unplugged")
    shelf.folder.mkdir()
    elsewhere.scan()
    assert len(elsewhere.playlists().unchanged) == 1
    with pytest.raises(TonalError, match="offline"):
        library({"All": "list"}).playlists()
    assert names(shelf.folder) == []
    with pytest.raises(TonalError, match="library is empty"):
        Library(tmp_path / "lost.duckdb", settings=Settings(playlists=outside)).playlists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("playlists = true", "must be a table"),
        ("[playlists]\nclusters = true", "needs a folder"),
        ("[playlists]\nfolder = 3", "playlists.folder must be the path"),
        ("[playlists]\nfolder = 'a'\ncluster = true", "did you mean clusters"),
        ("[playlists]\nfolder = 'a'\ntag_bpm = true", "move it above"),
        ("[playlists]\nfolder = 'a'\nsaved = 'list'", "playlists.saved must be a table"),
    ],
)
def test_wrong_settings_are_named(tmp_path, text, cause):
    (config := tmp_path / "settings.toml").write_text(text)
    with pytest.raises(FileError, match=cause):
        load_settings(config)


@pytest.mark.posix
@needs_mpd
def test_a_real_mpd_loads_them(library, shelf, folder, tmp_path_factory):
    tonal = library({"Warm-up & Café": "list"})
    tonal.cluster(k=1)
    tonal.playlists()
    with running_mpd(shelf.folder, tmp_path_factory.mktemp("mpd"), playlists=folder) as mpc:
        for path in folder.iterdir():
            mpc("clear")
            mpc("load", path.stem)
            assert mpc("--format", "%file%", "playlist") == ["#b.flac", "c.flac", "Été/a.flac"]
