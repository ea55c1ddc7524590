"""A seeded soak test of the daemon.

    python -m research.benchmarks.soak --minutes 15

Files are added, copied, linked, moved, tagged, retagged, deleted and restored at random, the whole
library goes to new drives, the daemon is killed now and then, and queries run throughout. At the
end the index must equal a fresh scan, every track must have its id and its correction, and undo
must give back every original.
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from indexer import Filters, Key, Library, NoSuchTrackError, Settings, Track
from indexer.tags.reading import read_tags
from indexer.theory.keys import KEYS
from research.benchmarks.soak_music import Music, is_single, piece_of

_SETTLING_SECONDS = 120


@dataclass
class Outcome:
    actions: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)
    query_seconds: list[float] = field(default_factory=list)
    megabytes: list[float] = field(default_factory=list)
    """The daemon's resident memory, sampled since its last kill."""
    tracks: int = 0
    corrections: int = 0
    tags: int = 0


class Soak:
    def __init__(self, folder: Path, seed: int) -> None:
        self._folder, self._chance = folder, random.Random(seed)
        self._music, self._database = Music(folder, self._chance), folder / "soak.duckdb"
        self._library = Library(self._database, settings=Settings(threshold=0))
        self._corrections: dict[int, Key] = {}  # the last of each piece
        self._ids: dict[int, int] = {}  # of the single pieces that were corrected or tagged
        self.outcome = Outcome()
        self._library.scan(self._music.folder)
        self._daemon = self._start_daemon()

    def run(self, seconds: float, pause: float) -> Outcome:
        """Kills stop halfway, so that the second half shows whether one daemon's memory grows."""
        done, started, music = threading.Event(), time.monotonic(), self._music
        querying = threading.Thread(target=self._query, args=(done,))
        querying.start()
        weights: dict[Callable[[], None], int] = {
            music.add: 6,
            music.duplicate_slowly: 2,
            music.move: 5,
            music.move_folder: 2,
            music.copy_and_delete_later: 3,
            music.link_and_delete_later: 1,
            music.retag: 2,
            music.delete: 3,
            music.restore: 2,
            self._correct: 4,
            self._tag: 3,
            self._cluster: 1,
            self._kill: 1,
        }
        # Each way to a new drive is taken at least once, and about once in five minutes.
        ways = [self._replace_by_link, self._move_and_forget, self._empty_the_old_folder]
        drives = ways * max(1, round(seconds / 300))
        due = [seconds * (number + 0.5) / len(drives) for number in range(len(drives))]
        try:
            while (elapsed := time.monotonic() - started) < seconds or drives:
                if drives and elapsed >= due[-len(drives)]:
                    action = drives.pop(0)
                else:
                    (action,) = self._chance.choices([*weights], [*weights.values()])
                if action != self._kill or elapsed < seconds / 2:
                    action()
                    self.outcome.actions[action.__name__.strip("_")] += 1
                time.sleep(self._chance.expovariate(1 / pause))
                music.finish_due_moves(time.monotonic())
                self.outcome.megabytes.append(_resident_megabytes(self._daemon.pid))
            done.set()
            music.tidy()
            self._check_index()
            self._check_corrections()
            self._check_undo()
        finally:
            done.set()
            querying.join()
            self._daemon.terminate()
            if status := self._daemon.wait(60):
                self.outcome.faults.append(f"the daemon ended with status {status}")
        return self.outcome

    def _start_daemon(self) -> subprocess.Popen[bytes]:
        command = [sys.executable, "-m", "indexer", "watch", "--db", str(self._database)]
        with (self._folder / "daemon.log").open("ab") as log:
            return subprocess.Popen(command, stderr=log)

    def _kill(self) -> None:
        self._daemon.kill()
        self._daemon.wait()
        self._daemon = self._start_daemon()
        self.outcome.megabytes.clear()

    def _indexed(self, path: Path) -> Track | None:
        """The file's track, unless the daemon is still catching up with its piece."""
        tracks = [*self._library.tracks(), *self._library.tracks(Filters(missing=True))]
        same = [track for track in tracks if piece_of(track.path) == piece_of(path)]
        if is_single(piece_of(path)) and len(same) > 1:
            return None
        return next((track for track in same if track.path == path), None)

    def _correct(self) -> None:
        path, key = self._music.any_file(), self._chance.choice(KEYS)
        if track := self._indexed(path):
            with suppress(NoSuchTrackError):  # a duplicate has just been joined to its original
                self._library.set_key(track, key)
                self._corrections[piece_of(path)] = key
                self._note_id(track)

    def _tag(self) -> None:
        if is_single(piece_of(path := self._music.any_file())) and (track := self._indexed(path)):
            notation = self._chance.choice(["standard", "camelot"])
            steps = self._library.tag(Filters(ids=(track.id,)), notation=notation)
            self.outcome.tags += sum(step.status == "written" for step in steps)
            self._note_id(track)

    def _note_id(self, track: Track) -> None:
        if is_single(piece := piece_of(track.path)):
            self._ids.setdefault(piece, track.id)

    def _cluster(self) -> None:
        self._library.cluster()

    def _copy_to_new_drive(self) -> Path:
        self._music.tidy()
        self._library.scan()
        return self._music.copy_to_new_drive()

    def _replace_by_link(self) -> None:
        shutil.rmtree(old := self._copy_to_new_drive())
        old.symlink_to(self._music.folder)

    def _move_and_forget(self) -> None:
        shutil.rmtree(old := self._copy_to_new_drive())
        self._library.scan(self._music.folder)
        self._library.forget(old)

    def _empty_the_old_folder(self) -> None:
        old = self._copy_to_new_drive()
        self._library.scan(self._music.folder)
        for folder in old.iterdir():
            shutil.rmtree(folder)

    def _query(self, done: threading.Event) -> None:
        while not done.wait(1):
            started = time.monotonic()
            command = [sys.executable, "-m", "indexer", "list", "--db", str(self._database)]
            result = subprocess.run(command, capture_output=True, text=True, check=False)
            self.outcome.query_seconds.append(time.monotonic() - started)
            if result.returncode:
                self.outcome.faults.append(f"a query failed: {result.stderr}")

    def _check_index(self) -> None:
        fresh = Library(self._folder / "fresh.duckdb", settings=Settings())
        fresh.scan(self._music.folder)
        expected, deadline = _contents(fresh), time.monotonic() + _SETTLING_SECONDS
        while not self._has_settled(expected) and time.monotonic() < deadline:
            time.sleep(0.5)
        found = _contents(self._library)
        self.outcome.faults += [f"only in the index: {row}" for row in found - expected]
        self.outcome.faults += [f"only in a fresh scan: {row}" for row in expected - found]
        self.outcome.tracks = expected.total()

    def _has_settled(self, expected: Counter[tuple[object, ...]]) -> bool:
        return _contents(self._library) == expected and self._ids.items() <= self._present_ids()

    def _present_ids(self) -> set[tuple[int, int]]:
        return {(piece_of(track.path), track.id) for track in self._library.tracks()}

    def _check_corrections(self) -> None:
        faults, present = self.outcome.faults, self._library.tracks()
        # Of duplicates with two corrections, one may rightly stay with a missing track.
        missing = self._library.tracks(Filters(missing=True))
        tracks = [*present, *(each for each in missing if not is_single(piece_of(each.path)))]
        held = {(piece_of(track.path), track.key) for track in tracks if track.corrected}
        faults += [f"piece {p} lost its {key}" for p, key in self._corrections.items() - held]
        faults += [f"piece {p} lost its id {i}" for p, i in self._ids.items() - self._present_ids()]
        self.outcome.corrections = len(self._corrections)

    def _check_undo(self) -> None:
        faults = self.outcome.faults
        while steps := self._library.undo():
            faults += [f"not restored: {step}" for step in steps if step.status != "restored"]
        for path in self._music.files():
            if (piece := piece_of(path)) in self._music.retagged:
                is_original = read_tags(path).key_text is None
            else:
                is_original = path.read_bytes() == self._music.originals[piece]
            faults += [f"not as it was: {path}"] * (not is_original)


def _contents(library: Library) -> Counter[tuple[object, ...]]:
    return Counter(
        (each.path, each.audio_id, each.duration, each.artist, each.tag_text, each.warning)
        for each in library.tracks()
    )


def _resident_megabytes(pid: int) -> float:
    command = ["ps", "-o", "rss=", "-p", str(pid)]
    return int(subprocess.run(command, capture_output=True, check=False).stdout or 0) / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description="A seeded soak test of the daemon.")
    parser.add_argument("--minutes", type=float, default=15)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        outcome = Soak(Path(folder).resolve(), arguments.seed).run(60 * arguments.minutes, 0.4)
    waits, memory = sorted(outcome.query_seconds), outcome.megabytes
    print(f"{outcome.actions.total()} actions: {dict(outcome.actions)}")
    print(f"{outcome.tracks} tracks and {outcome.corrections} corrections at the end")
    print(f"{outcome.tags} tags written, and then undone")
    print(f"{len(waits)} queries: median {waits[len(waits) // 2]:.2f} s, longest {waits[-1]:.2f} s")
    tenths = (memory[len(memory) * tenth // 10 - 1] for tenth in range(1, 11))
    print("the last daemon's MB, at each tenth of its life:", *(f"{each:.0f}" for each in tenths))
    print(*outcome.faults or ["no faults"], sep="\n")
    sys.exit(bool(outcome.faults))


if __name__ == "__main__":
    main()
