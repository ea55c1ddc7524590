import shutil

import pytest

from indexer import Library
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
