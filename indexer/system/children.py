"""Starting a module of ours in a process of its own."""

import os
import subprocess
import sys

from indexer.system import host


def start_module(name: str, stderr: int | None = None) -> subprocess.Popen[bytes]:
    """It has pipes for its input and output, and imports from where this process does.

    Ctrl-C is for the parent alone, which then stops its children in good order.
    """
    return subprocess.Popen(
        [sys.executable, "-P", "-m", name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        **host.worker_options(),
    )
