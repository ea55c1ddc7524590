"""Ctrl-C, a full disk, and a user with no home folder."""

import signal
import subprocess
import sys

import pytest

from indexer import Library
from indexer.library.backups import load_backup
from indexer.library.tracks.corrections import list_corrections
from indexer.store import tracks
from tests.music import write_piece

# It prints a line just before the query starts.
ANNOUNCED = """import duckdb
from indexer.cli.main import main
from indexer.store import session
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
opened = session.Session.__init__
session.Session.__init__ = lambda *given: (opened(*given), print(flush=True))[0]
main()"""


@pytest.fixture
def library(database, tmp_path):
    library = Library(database.path)
    library.scan(write_piece(tmp_path / "music" / "a.flac", bars=3).parent)
    return library


@pytest.mark.posix
@pytest.mark.parametrize(
    "query",
    [
        "SELECT sum(hash(range)) FROM range(1000000000000000)",
        "SELECT levenshtein(repeat('a', 3000000), repeat('b', 3000000))",  # never asks for signals
    ],
)
def test_ctrl_c_ends_a_query_without_a_word(library, database, query):
    command = [sys.executable, "-c", ANNOUNCED, "sql", query, "--db", database.path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGINT)
        try:
            assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 130)
        finally:
            process.kill()


def test_corrections_are_loaded_whole_or_not_at_all(library, database, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (table := tmp_path / "own.csv").write_text("file,key,bpm\nmusic/a.flac,F#,93\n")
    monkeypatch.setattr(tracks, "save_corrections", interrupt)
    with pytest.raises(KeyboardInterrupt):
        load_backup(database, table)
    assert list_corrections(database) == []


@pytest.mark.linux
@pytest.mark.parametrize("name", ["tracks.parquet", "tracks.csv", "tracks.xml"])
def test_a_file_that_finds_no_room_gets_one_sentence(library, tonal, tmp_path, name):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    (folder := tmp_path / "out").mkdir()
    no_bytecode = {"PYTHONDONTWRITEBYTECODE": "1"}  # which the limit would leave cut short
    told = tonal("export", folder / name, status=1, preexec_fn=limit, env=no_bytecode).stderr
    assert told.startswith(f"tonal: {folder / name}: cannot be written (File too large); check")
    assert not [*folder.iterdir()]


@pytest.mark.posix
def test_without_a_home_folder_only_the_database_must_be_named(library, database):
    script = """import os, pwd
os.environ.clear()
pwd.getpwuid = {}.__getitem__
from indexer.cli.main import main
main()"""

    def run(*arguments):
        command = [sys.executable, "-c", script, *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    (told,) = run("list").stderr.splitlines()
    assert "no home folder" in told
    assert "a.flac" in run("list", "--db", database.path).stdout
