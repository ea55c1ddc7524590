import json
import os
import subprocess
import sys
from dataclasses import dataclass

import pytest
from hypothesis import settings

from indexer.system import host

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests spend time waiting for a daemon or a browser."""
    return host.usable_cores() + 1


def pytest_runtest_setup(item):
    here = {
        "linux": sys.platform == "linux",
        "posix": os.name == "posix",
        "windows": os.name == "nt",
    }
    for system, is_here in here.items():
        if item.get_closest_marker(system) and not is_here:
            pytest.skip(f"needs {system}")


@pytest.fixture(scope="session", autouse=True)
def _own_settings(tmp_path_factory):
    """No test sees the settings or the database of whoever runs it."""
    folder = tmp_path_factory.mktemp("home")
    (folder / "settings.toml").touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TONAL_CONFIG", str(folder / "settings.toml"))
        patch.setenv("TONAL_DB", str(folder / "library.duckdb"))
        patch.delenv("COLUMNS", raising=False)
        yield


@pytest.fixture
def database(tmp_path):
    from indexer.store.database import Database

    return Database(tmp_path / "index" / "library.duckdb")


@dataclass
class Program:
    """The real `tonal`, as a process of its own, on one database."""

    db: os.PathLike

    def start(self, *args, env=None, **options):
        streams = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
        }
        return subprocess.Popen(
            [sys.executable, "-m", "indexer", *map(str, args)],
            env={**os.environ, "TONAL_DB": str(self.db), **(env or {})},
            encoding="utf-8",
            errors="surrogateescape",
            **{**streams, **options},
        )

    def __call__(self, *args, status=0, **options):
        process = self.start(*args, **options)
        out, err = process.communicate(timeout=300)
        assert process.returncode == status, err
        assert "Traceback" not in err, err
        return subprocess.CompletedProcess(args, status, out, err)

    def json(self, *args, **options):
        return json.loads(self(*args, "--format", "json", **options).stdout)


@pytest.fixture
def tonal(database):
    return Program(database.path)
