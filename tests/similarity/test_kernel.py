"""Each run is a process of its own, since what matters is what the next one loads."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import sys
import numpy as np
from indexer.similarity.kernel import kernel

def scaled(value):
    return 2 * value

@kernel
def fill(table, offset, sums):
    for i in range(table.shape[0]):
        for j in range(table.shape[1]):
            sums[i] += scaled(table[i, j]) + offset

sums = np.zeros(2)
fill(np.arange(6, dtype=np.int16).reshape(2, 3), 0.5, sums)
assert "scipy.linalg" not in sys.modules
print(*sums)
"""


@pytest.fixture
def start(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    own = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_DEBUG_CACHE": "1"}
    own["NUMBA_CACHE_DIR"] = ""  # so that numba picks the folder itself
    options = {"env": os.environ | own, "stdout": subprocess.PIPE, "text": True}
    return lambda: subprocess.Popen([sys.executable, script], **options)


def outcome(process):
    lines, _ = process.communicate()
    assert (process.returncode, lines.splitlines()[-1]) == (0, "7.5 25.5")
    return "loaded" if "data loaded" in lines else "compiled"


def test_two_processes_may_compile_at_once_and_the_next_need_not(start):
    assert "compiled" in [*map(outcome, [start(), start()])]
    assert outcome(start()) == "loaded"


@pytest.mark.parametrize(("suffix", "kept"), [(".nbi", 0), (".nbc", 1000)])
def test_a_damaged_cache_is_made_again(start, tmp_path, suffix, kept):
    outcome(start())
    (stored,) = tmp_path.glob(f"__pycache__/*{suffix}")
    stored.write_bytes(stored.read_bytes()[:kept])
    assert [outcome(start()), outcome(start())] == ["compiled", "loaded"]


@pytest.mark.linux
def test_where_the_package_cannot_be_written_the_users_cache_serves_or_none(start, tmp_path):
    (tmp_path / "__pycache__").write_text("no folder")
    (tmp_path / "cache").write_text("nor this")
    assert outcome(start()) == "compiled"
    (tmp_path / "cache").unlink()
    assert [outcome(start()), outcome(start())] == ["compiled", "loaded"]
