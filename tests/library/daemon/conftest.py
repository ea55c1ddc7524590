import os
import re
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.waiting import until

# The real program, with shorter pauses between its rounds.
HURRIED = """
from indexer.cli.main import main
from indexer.library.daemon import loop, playlists, reloading, tagger

loop._CHECK_SECONDS = reloading._EVERY = 0.3
playlists._QUIET_SECONDS = tagger._QUIET_SECONDS = 0.5
main()
"""


@pytest.fixture
def watching(shelf, tmp_path):
    @contextmanager
    def watch(*options, hurried=False):
        log = tmp_path / "daemon.log"
        program = [sys.executable, *(("-c", HURRIED) if hurried else ("-m", "indexer"))]
        command = [*program, "watch", shelf.folder, "--db", shelf.database.path, *options]
        with (
            log.open("w") as file,
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=file) as daemon,
        ):
            try:
                daemon.log = log.read_text
                until(lambda: "watching" in daemon.log())
                yield daemon
            finally:
                daemon.terminate()
        # Windows has no SIGTERM, and ends the process outright.
        assert daemon.returncode == (os.name == "nt"), daemon.log()
        assert all(re.match(r"\d{4}-\d\d-\d\d \d\d:", line) for line in daemon.log().splitlines())

    return watch
