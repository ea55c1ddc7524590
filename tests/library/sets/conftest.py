import shutil

import pytest

from indexer import Library, parse_key
from indexer.store.database import Database
from indexer.store.files import save_folders
from tests.clustering.made_up import add_tracks
from tests.conftest import Program
from tests.music import write_beat

# Only this order has no clash, or its reverse.
SET = (("Dm", 118), ("Am", 124), ("Em", 130), ("Bm", 136))
TITLES = ("Dawn", 'A & <b>"B"</b>', "Échos #2", "Zenith")


@pytest.fixture(scope="session")
def _crate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crate")
    library = Library(folder / "library.duckdb")
    for seed, (name, title, (key, bpm)) in enumerate(zip("cadb", TITLES, SET, strict=True)):
        write_beat(folder / "music" / f"{name} é#1.flac", bpm, key, seed=seed, title=title)
    library.scan(folder / "music")
    for title, (key, _) in zip(TITLES, SET, strict=True):
        library.set_key(title, key)
    return folder


@pytest.fixture
def crate(_crate, tmp_path):
    """The program, on a database of its own. The music is shared, and must not be changed."""
    return Program(shutil.copy(_crate / "library.duckdb", tmp_path))


@pytest.fixture(scope="session")
def _empty(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("empty") / "library.duckdb")
    with database.write():
        return database.path


@pytest.fixture
def library_of(_empty, database):
    """Makes a library with no audio. Each track is 200 s long, with the keys and tempos of SET."""
    database.path.parent.mkdir()
    shutil.copy(_empty, database.path)  # which is quicker than running the migrations

    def make(folder, *names, **details):
        values = [SET[n % len(SET)] for n in range(len(names))]
        records = [
            {"path": folder / name, "bpm": bpm, **details}
            for name, (_, bpm) in zip(names, values, strict=True)
        ]
        add_tracks(database, [parse_key(key) for key, _ in values], details=records)
        with database.write() as session:
            save_folders(session, [folder])
        return Library(database.path)

    return make
