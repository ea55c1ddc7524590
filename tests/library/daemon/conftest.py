import os
import re
from contextlib import contextmanager

import pytest

from tests.waiting import until


@pytest.fixture
def watching(tonal, shelf, tmp_path):
    @contextmanager
    def watch(*options):
        log = tmp_path / "daemon.log"
        with (
            log.open("w") as file,
            tonal.start("watch", shelf.folder, *options, stderr=file) as daemon,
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
