import shutil
import subprocess

import pytest

from indexer.library.indexing.scanning import scan
from indexer.library.settings import Settings
from indexer.library.tracks.lookup import find_tracks
from indexer.records.filters import Filters
from tests.music import write_piece

# Workers load this as they start. It logs what they do, and makes files with certain names
# behave as the worst ones do.
SPY = """
import os, sys, time

def audit(event, arguments):
    name = str(arguments[0]) if event == "open" else ""
    if name.endswith((".flac", ".mp3")):
        verbs = {"analyse": "decoded", "analyse_songs": "decoded", "identify": "hashed"}
        verb = next(filter(None, (verbs.get(f.f_code.co_name) for f in frames())), "opened")
        with open(LOG, "a", errors="replace") as log:
            print(verb, os.path.basename(name), file=log)
        if name.endswith("crash.flac"):
            os.kill(os.getpid(), 9)
        if name.endswith("hang.flac"):
            time.sleep(1000)
        while name.endswith("endless.flac"):
            next(f.f_locals["heartbeat"] for f in frames() if "heartbeat" in f.f_locals)()
            time.sleep(0.01)
    if event == "import" and arguments[0] == "indexer.library.indexing.reading":
        time.sleep(float(os.environ.get("SLOW_START", 0)))

def frames():
    frame = sys._getframe()
    while frame := frame.f_back:
        yield frame

sys.addaudithook(audit)
"""


class Spy:
    def __init__(self, folder):
        self.folder, self._log = folder, folder / "log"
        folder.mkdir()
        self._log.touch()
        (folder / "sitecustomize.py").write_text(f"LOG = {str(self._log)!r}\n{SPY}")

    def take(self, verb=""):
        """The names of the files that were opened, hashed or decoded since the last call."""
        lines = self._log.read_text().splitlines()
        self._log.write_text("")
        return {line.partition(" ")[2] for line in lines if line.startswith(verb)}


@pytest.fixture
def spy(tmp_path, monkeypatch):
    spy = Spy(tmp_path / "spy")
    monkeypatch.syspath_prepend(spy.folder)
    monkeypatch.setenv("PYTHONPATH", str(spy.folder))
    return spy


class Shelf:
    """A folder of music and its index."""

    def __init__(self, folder, database):
        self.folder, self.database = folder, database
        folder.mkdir()

    def __truediv__(self, name):
        return self.folder / name

    def add(self, name, key="C major", **options):
        return write_piece(self.folder / name, key, **{"bars": 5, **options})

    def scan(self, *folders, full=False, **settings):
        return scan(
            self.database, folders or [self.folder], Settings(jobs=1, **settings), full=full
        )

    def tracks(self, **filters):
        found = find_tracks(self.database, Filters(**filters))
        named = {track.path.relative_to(self.folder.parent).as_posix(): track for track in found}
        assert len(named) == len(found)
        return {name.removeprefix("music/"): track for name, track in named.items()}

    def ids(self, **filters):
        return {name: track.id for name, track in self.tracks(**filters).items()}


@pytest.fixture
def shelf(tmp_path, database):
    return Shelf(tmp_path / "music", database)


def _succeeds(*command):
    return shutil.which(command[0]) and not subprocess.run(command, capture_output=True).returncode


class ExfatDrive:
    """A real drive that ignores letter case, as most USB sticks do."""

    def __init__(self, device):
        self._device, self._place = device, None

    def plug(self, place):
        place.mkdir(parents=True, exist_ok=True)
        if not _succeeds("mount.exfat-fuse", self._device, place):
            pytest.skip("exFAT cannot be mounted here")
        self._place = place
        return place

    def unplug(self):
        if self._place:
            subprocess.run(["umount", "--lazy", self._place], check=True)
            self._place = None


@pytest.fixture
def exfat(tmp_path):
    with (image := tmp_path / "exfat.img").open("wb") as file:
        file.truncate(16 * 2**20)
    if not _succeeds("mkfs.exfat", image) or not shutil.which("losetup"):
        pytest.skip("needs exfatprogs and exfat-fuse")
    looped = subprocess.run(["losetup", "--find", "--show", image], capture_output=True, text=True)
    if looped.returncode:
        pytest.skip("needs the right to make a loop device")
    drive = ExfatDrive(looped.stdout.strip())
    yield drive
    drive.unplug()
    subprocess.run(["losetup", "--detach", looped.stdout.strip()], check=True)
