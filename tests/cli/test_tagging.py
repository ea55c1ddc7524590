import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from indexer.cli.views.tagging import print_plan
from indexer.library.indexing.scanning import scan
from indexer.library.settings import Settings
from indexer.library.tagging.steps import Status, Step
from indexer.store.database import Database
from indexer.tags.reading import read_tags
from tests.in_process import InProcess
from tests.music import write_piece

# Gets a signal just as its first file is replaced.
SIGNALLED_RUN = """
import signal, sys
from pathlib import Path
from indexer.cli.main import main

replace, number = Path.replace, int(sys.argv.pop())
def signalled(copy, target):
    replace(copy, target)
    signal.raise_signal(number)
Path.replace = signalled
signal.signal(signal.SIGINT, signal.default_int_handler)
main()
"""


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    """The index holds absolute paths, so each test gets a fresh copy in the same place."""
    live = tmp_path_factory.mktemp("tagging") / "live"
    write_piece(live / "music" / "song.flac", "A minor")
    write_piece(live / "music" / "locked.mp3", "C major")
    scan(Database(live / "library.duckdb"), [live / "music"], Settings(jobs=1))
    return live.rename(live.with_name("kept"))


@pytest.fixture
def database(scanned):
    live = shutil.copytree(scanned, scanned.with_name("live"))
    (locked := live / "music" / "locked.mp3").chmod(0o444)
    yield Database(live / "library.duckdb")
    locked.chmod(0o644)  # Windows deletes no read-only file.
    shutil.rmtree(live)


@pytest.fixture
def song(database):
    return database.path.with_name("music") / "song.flac"


@pytest.fixture
def quick(database):
    return InProcess(database.path)


def test_tag_and_undo_from_a_script(tonal, quick, song):
    original = song.read_bytes()
    plan = quick("tag", "--threshold=0", "--dry-run", "--yes").stdout
    assert "Skipped: the file is read-only" in plan
    assert plan.strip().splitlines()[-1].split()[1:3] == ["-", "Am"]
    assert "add --yes" in tonal("tag", "--threshold=0", status=1).stderr
    assert "from 0 to 1" in tonal("tag", "--threshold=80", "--yes", status=2).stderr
    assert song.read_bytes() == original

    (step,) = quick.json("tag", "song", "--threshold=0", "--notation=openkey", "--yes")
    assert (step["old"], step["new"], step["status"]) == (None, "1m", "written")
    assert [run["standing"] for run in quick.json("undo", "--list")] == [1]
    song.chmod(0o444)
    assert "song.flac: left as it was" in tonal("undo", "--yes", status=1).stderr
    song.chmod(0o644)
    assert "1 file restored" in quick("undo", "--yes").stderr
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


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_between_files_and_says_how_far_it_got(quick, song, database, number):
    def signalled(*arguments):
        command = [sys.executable, "-c", SIGNALLED_RUN, "--db", database.path, *arguments]
        result = subprocess.run([*command, str(int(number))], capture_output=True, text=True)
        assert result.returncode == 128 + number
        assert len(os.listdir(song.parent)) == 2
        return result.stderr

    song.with_name("locked.mp3").chmod(0o644)
    told = signalled("tag", "--yes", "--threshold=0")
    assert "1 file written, 1 not begun. `tonal undo` takes back" in told
    quick("tag", "--yes", "--threshold=0", "--notation=camelot")
    assert "1 file restored, 1 not begun" in signalled("undo", "--yes")


def test_it_ends_with_what_it_left_and_why(quick):
    told = quick("tag", "--threshold=0", "--yes").stderr
    assert "1 track left as it was:\n  1  the file is read-only. Allow writing" in told
    told = quick("tag", "--threshold=1", "--dry-run").stderr
    assert "2  confidence below 1. `tonal list --unsure` shows them" in told


def test_an_empty_selection_says_why(quick):
    assert "No tracks to tag: no track matches 'zzzz'" in quick("tag", "zzzz").stderr
    assert "no file's key tag differs" in quick("tag", "--mismatched").stderr


def test_a_plan_shows_the_comment_that_it_will_write(capsys):
    comments = [("warm-up", "Am - warm-up"), None, ("Am", ""), ("", "Am - a\nb" + "c" * 99)]
    print_plan([Step(1, Path("a"), None, "Am", comment=each) for each in comments], "To write")
    rows = [row.split(maxsplit=3)[3:] for row in capsys.readouterr().out.splitlines()[1:-1]]
    assert rows == [["New comment"], ["Am - warm-up"], [], ["-"], [f"Am - a b{'c' * 31}…"]]


def test_a_confidence_is_never_shown_as_more_than_it_is(capsys, tmp_path):
    steps = [Step(1, tmp_path, None, "Am", sure, Status.SKIPPED) for sure in (0.7999, 0.8, 0.29)]
    print_plan(steps, "To write")
    rows = capsys.readouterr().out.strip().splitlines()[-3:]
    assert [row.split()[-1] for row in rows] == ["0.79", "0.80", "0.29"]
