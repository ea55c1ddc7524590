import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

import indexer
from indexer.errors import DatabaseBusyError, DatabaseError
from indexer.records.paths import path_to_text, text_to_name
from indexer.store import diagnosis, files, migrations
from indexer.store.database import Database
from indexer.store.session import sql_folder
from indexer.system import host
from indexer.text import fold
from indexer.theory.keys import KEYS
from indexer.theory.notation import Notation, format_key
from tests.wine import IS_WINE

MUSIC = Path("/music")


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("original") / "library.duckdb")
    with database.write() as session:
        files.save_folders(session, [MUSIC])
    return database


@pytest.fixture
def made(database, original):
    shutil.copytree(original.path.parent, database.path.parent)
    return database


def folders(database):
    with database.read() as session:
        return files.list_folders(session)


@contextmanager
def users_shell(path, *, read_only=False):
    script = (
        f"import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only={read_only}); "
        "print(flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as shell:
        shell.stdout.readline()
        yield shell


def named(holder):
    """As a message has it. Wine lacks the Restart Manager, by which DuckDB finds the process."""
    return "another program" if IS_WINE else f"PID {holder.pid}"


def test_reading_makes_no_database(database):
    assert folders(database) == []
    assert not database.path.parent.exists()


def test_a_failed_session_stores_nothing(made):
    def fail():
        with made.write() as session:
            files.save_folders(session, [])
            raise KeyError

    with pytest.raises(KeyError):
        fail()
    assert folders(made) == [MUSIC]


def test_the_storage_version_is_pinned(made):
    with made.read() as session:
        query = (
            "SELECT tags['storage_version'] FROM duckdb_databases() WHERE database_name = 'library'"
        )
        assert session.connection.sql(query).fetchall()[0][0].startswith("v1.4.0")


def test_a_stranger_is_named_and_then_waited_for(made):
    with users_shell(made.path) as shell:
        with pytest.raises(DatabaseBusyError, match=named(shell)):
            folders(Database(made.path, lambda waited: False))
        assert folders(Database(made.path, lambda waited: shell.stdin.close() or True)) == [MUSIC]


def test_a_writer_waits_for_a_program_that_only_reads(made):
    with users_shell(made.path, read_only=True) as shell:
        patient = Database(made.path, lambda waited: shell.stdin.close() or True)
        with patient.write():
            assert shell.stdin.closed


def test_a_writer_that_always_comes_back_starves_nobody(made):
    script = """if True:
        import sys, time, pathlib
        from indexer.store.database import Database
        while True:
            with Database(pathlib.Path(sys.argv[1])).write():
                print(flush=True)
                time.sleep(0.05)"""
    with subprocess.Popen([sys.executable, "-c", script, made.path], stdout=subprocess.PIPE) as hog:
        try:
            hog.stdout.readline()
            assert [folders(made) for _ in range(10)] == [[MUSIC]] * 10
        finally:
            hog.kill()


def test_among_many_reads_the_file_is_free_and_no_variable_stays(made):
    with made.many_reads():
        with pytest.raises(FileNotFoundError), made.read() as session:
            session.run("no_such_query", left_behind=1)
        script = "import duckdb, sys; duckdb.connect(sys.argv[1]).execute('DELETE FROM folders')"
        subprocess.run([sys.executable, "-c", script, made.path], check=True)
        assert folders(made) == []
        with made.read() as session:
            left = session.connection.sql("SELECT getvariable('left_behind')").fetchall()
        assert left == [(None,)]


def test_threads_take_turns(made):
    def add(number):
        with made.write() as session:
            files.save_folders(session, [*files.list_folders(session), Path(f"/{number}")])

    threads = [threading.Thread(target=add, args=(number,)) for number in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(folders(made)) == 7


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (
            lambda path: path.write_bytes(b"some other file " * 2000),
            "damaged, or is not a database",
        ),
        (lambda path: path.write_bytes(path.read_bytes()[:13_000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:12_288] + bytes(200_000)), "damaged"),
        (lambda path: path.write_bytes(b""), "damaged.*zero bytes"),
        (lambda path: path.write_bytes(path.read_bytes()[:10]), "damaged"),
        (lambda path: run(path, "UPDATE housekeeping SET schema_version = 999"), "newer tonal"),
        (lambda path: run(path, "DROP TABLE housekeeping"), "not a tonal database"),
    ],
)
def test_a_database_that_we_cannot_use_is_explained_and_left_alone(made, spoil, cause):
    spoil(made.path)
    before = made.path.read_bytes()
    for opening in (made.read, made.write):
        with pytest.raises(DatabaseError, match=cause), opening():
            pass
    assert made.path.read_bytes() == before


def test_nothing_is_left_beside_a_file_that_is_no_database(tmp_path):
    (tmp_path / "song.mp3").write_bytes(b"ID3" + bytes(100))
    with pytest.raises(DatabaseError, match="not a database"):
        folders(Database(tmp_path / "song.mp3"))
    assert [path.name for path in tmp_path.iterdir()] == ["song.mp3"]


def test_an_empty_file_that_was_never_used_becomes_a_database(tmp_path):
    (tmp_path / "fresh").touch()
    database = Database(tmp_path / "fresh")
    assert folders(database) == []
    with database.write() as session:
        files.save_folders(session, [MUSIC])
    assert folders(database) == [MUSIC]


def test_a_connection_of_this_program_is_no_damage_and_is_not_waited_for(made):
    with duckdb.connect(made.path), pytest.raises(DatabaseBusyError, match="this same program"):
        folders(made.waiting_until(threading.Event()))
    assert folders(made) == [MUSIC]


@pytest.mark.linux
@pytest.mark.parametrize(("name", "cause"), [("what?", "has a \\?"), ("caf\udce9", "not UTF-8")])
def test_a_folder_that_duckdb_cannot_use_is_named(tmp_path, name, cause):
    with pytest.raises(DatabaseError, match=cause), Database(tmp_path / name / "a").write():
        pass
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(("held", "cause"), [(True, "another program"), (False, None)])
def test_a_refusal_in_another_language_is_no_damage(tmp_path, monkeypatch, held, cause):
    path = tmp_path / "corrupt" / "a.duckdb"
    error = duckdb.IOException(f'IO Error: Cannot open file "{path}": Zugriff verweigert')
    monkeypatch.setattr(host, "is_held_open", lambda path: held)
    assert diagnosis.holder_of(path, error) == cause
    assert "damaged" not in str(diagnosis.explain(path, error))


def run(path, sql):
    with duckdb.connect(path) as connection:
        connection.execute(sql)


def test_a_migration_is_applied_whole_or_not_at_all(made, tmp_path, monkeypatch):
    script, known = tmp_path / "next.sql", migrations.migrations()
    for module in ("indexer.store.migrations", "indexer.store.database"):
        monkeypatch.setattr(f"{module}.migrations", lambda: (*known, script))
    script.write_text("DELETE FROM folders; SELECT * FROM nowhere;")
    with pytest.raises(duckdb.CatalogException):
        folders(made)
    script.write_text("ALTER TABLE folders ADD COLUMN note VARCHAR;")
    assert folders(made) == [MUSIC]
    with made.read() as session:
        assert migrations.schema_version(session.connection) == len(known) + 1


def test_every_query_runs_as_it_is_and_is_used(made):
    source = "".join(
        path.read_text("utf-8") for path in Path(indexer.__file__).parent.rglob("*.py")
    )
    queries = sorted(sql_folder("queries").glob("*.sql"))
    assert queries
    with duckdb.connect(made.path) as shell:
        for query in queries:
            with shell.cursor() as fresh:  # which has no variable or temporary table yet
                fresh.execute(query.read_text("utf-8"))
            assert query.read_text("utf-8").startswith("-- "), query.name
            assert re.search(f'"{query.stem}"', source), query.name
    assert folders(made) == [MUSIC]


def test_sql_spells_keys_as_python_does(made):
    with made.read() as session:
        rows = session.connection.sql(
            "SELECT key_name(i), camelot(i) FROM range(24) t(i)"
        ).fetchall()
    assert rows == [(str(key), format_key(key, Notation.CAMELOT)) for key in KEYS]


@pytest.mark.posix
@given(st.binary() | st.text("aé\U0010ff80\U0010ffff").map(str.encode))
def test_any_file_name_is_stored_exactly(name):
    stored = path_to_text(os.fsdecode(name)).encode("utf-8").decode("utf-8")
    assert os.fsencode(text_to_name(stored)) == name


def test_search_text_has_no_case_or_accents():
    assert fold("BJÖRK Røyksopp Straße Beyonce\u0301") == "bjork royksopp strasse beyonce"
