"""Each run is a process of its own, since what matters is what the next one loads."""

import os
import subprocess
import sys

import numpy as np
import pytest

from indexer.kernels.kernel import kernel

SCRIPT = """
import sys
import numpy as np
from indexer.kernels.kernel import kernel

GAINS = np.array([{gain}, 1])

def scaled(value):
    return {scaled}

@kernel
def fill(table, offset, sums):
    for i in range(table.shape[0]):
        for j in range(table.shape[1]):
            sums[i] += scaled(table[i, j]) + offset

sums = np.zeros(2)
fill(np.arange(6, dtype=np.int16).reshape(2, 3), 0.5, sums)
print(*sums, "compiled" if "numba" in sys.modules else "loaded")
"""


@pytest.fixture
def run(tmp_path):
    def run(gain=2, scaled="GAINS[0] * value"):
        script = tmp_path / "script.py"
        script.write_text(SCRIPT.format(gain=gain, scaled=scaled))
        environment = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache")}
        command = [sys.executable, script]
        return subprocess.check_output(command, env=environment, text=True).strip()

    return run


def test_it_is_compiled_once_and_again_after_a_change_or_damage(run, tmp_path):
    assert [run(), run()] == ["7.5 25.5 compiled", "7.5 25.5 loaded"]
    assert run(gain=3) == "10.5 37.5 compiled"
    (stored,) = tmp_path.glob("__pycache__/*.kernel")
    stored.write_bytes(stored.read_bytes()[:-100])
    assert run(gain=3) == "10.5 37.5 compiled"


@pytest.mark.linux
def test_the_users_cache_serves_where_the_package_cannot_be_written(run, tmp_path):
    (tmp_path / "__pycache__").write_text("no folder")
    assert [run(), run()] == ["7.5 25.5 compiled", "7.5 25.5 loaded"]


def test_a_kernel_that_needs_numbas_runtime_is_right_and_is_not_kept(run, tmp_path):
    assert run(scaled="len(np.unique(np.arange(value))) * 2") == "7.5 25.5 compiled"
    assert not [*tmp_path.rglob("*.kernel")]


def test_an_array_with_gaps_is_refused():
    with pytest.raises(ValueError, match="contiguous"):
        kernel(lambda values: None)(np.zeros(9)[::2])
