import subprocess
import sys

import pytest

SLOW_HANDLER = """
import signal, time
from indexer.library.indexing.pool import WorkerPool
from indexer.library.settings import Settings

pool = WorkerPool(Settings(jobs=1))
signal.signal(signal.SIGALRM, lambda *_: time.sleep(0.4))
signal.setitimer(signal.ITIMER_REAL, 0.1)
print(pool.collect(0.3))
"""


@pytest.mark.linux
def test_a_signal_that_is_handled_late_does_not_make_the_wait_endless():
    command = [sys.executable, "-c", SLOW_HANDLER]
    assert subprocess.run(command, capture_output=True, text=True, timeout=60).stdout == "[]\n"
