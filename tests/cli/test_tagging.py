import os

import pytest

from indexer.library.indexing.scanning import scan
from indexer.library.settings import Settings
from indexer.tags.reading import read_tags
from tests.music import write_piece


@pytest.fixture
def song(tmp_path, database):
    path = write_piece(tmp_path / "music" / "song.flac", "A minor")
    write_piece(path.with_name("locked.mp3"), "C major").chmod(0o444)
    scan(database, [path.parent], Settings(jobs=1))
    return path


def test_tag_and_undo_from_a_script(tonal, song):
    original = song.read_bytes()
    plan = tonal("tag", "--threshold=0", "--dry-run", "--yes").stdout
    assert "Skipped: the file is read-only" in plan
    assert plan.strip().splitlines()[-1].split()[1:3] == ["-", "Am"]
    assert "add --yes" in tonal("tag", "--threshold=0", status=1).stderr
    assert "from 0 to 1" in tonal("tag", "--threshold=80", "--yes", status=2).stderr
    assert song.read_bytes() == original

    (step,) = tonal.json("tag", "song", "--threshold=0", "--notation=openkey", "--yes")
    assert (step["old"], step["new"], step["status"]) == (None, "1m", "written")
    assert [run["standing"] for run in tonal.json("undo", "--list")] == [1]
    song.chmod(0o444)
    assert "song.flac: left as it was" in tonal("undo", "--yes", status=1).stderr
    song.chmod(0o644)
    assert "1 file restored" in tonal("undo", "--yes").stderr
    assert song.read_bytes() == original


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_on_a_terminal_it_asks(tonal, song):
    keyboard, terminal = os.openpty()
    for answer, key in ((b"\n", None), (b"y\n", "Am")):
        os.write(keyboard, answer)
        assert "Write 1 file?" in tonal("tag", "--threshold=0", stdin=terminal).stderr
        assert read_tags(song).key_text == key
    os.close(keyboard)
    os.close(terminal)
