"""The plug-in, in real beets. `.ci/run wheel` also runs it from the built wheel."""

import json
import os
import subprocess
import sys

import pytest

from indexer.tags.reading import read_tags
from tests.music import write_beat
from tests.wine import IS_WINE

pytestmark = pytest.mark.skipif(
    IS_WINE, reason="beets needs bcryptprimitives.dll, which Wine lacks"
)


@pytest.fixture
def beet(tmp_path):
    def run(*arguments, **plugin):
        config = {"plugins": ["tonal"], "directory": "beets", "tonal": {"threshold": 0.5, **plugin}}
        (tmp_path / "config.yaml").write_text(json.dumps(config))
        environment = os.environ | {"BEETSDIR": str(tmp_path)}
        command = [sys.executable, "-m", "beets", *map(str, arguments)]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    return run


def test_on_import_and_by_command(beet, tmp_path):
    write_beat(tmp_path / "new" / "a.flac", 124, "F#m", title="A")
    write_beat(tmp_path / "new" / "b.flac", 100, "C", title="B", BPM="77", INITIALKEY="Gm")
    beet("import", "--noautotag", "--singletons", tmp_path / "new")
    shown = beet("list", "-f", "$title $initial_key $bpm", "title+")
    assert shown.splitlines() == ["A F#m 124", "B Gm 77"]
    assert read_tags(tmp_path / "new" / "a.flac").key is None
    beet("write")  # which beets leaves undone when it imports as is

    assert "initial_key C, bpm 200" in beet("tonal", "--force", "title:B", tempo_range=[110, 220])
    written = sorted(map(read_tags, (tmp_path / "beets").rglob("*.flac")), key=lambda t: t.title)
    assert [(tags.key_text, tags.bpm) for tags in written] == [("F#m", 124), ("C", 200)]
