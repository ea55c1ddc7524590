"""A seeded soak test of the daemon.

    python -m benchmarks.soak --minutes 15

Files are added, copied, moved, retagged, deleted and restored at random, the daemon is killed now
and then, and queries run throughout. At the end the index must equal a fresh scan, and every
correction must still be with its track.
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
from dataclasses import dataclass, field
from pathlib import Path

import mutagen

from indexer.demo.composer import compose
from indexer.demo.encoding import write_audio
from indexer.library.clusters.clustering import cluster_library
from indexer.library.indexing.scanning import scan
from indexer.library.settings import Settings
from indexer.library.tracks.corrections import set_keys
from indexer.library.tracks.lookup import find_track, find_tracks, indexed_track
from indexer.store.database import Database
from indexer.store.records import Filters
from indexer.theory.keys import KEYS, Key

_RATE = 11_025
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


class Soak:
    def __init__(self, folder: Path, seed: int) -> None:
        self._folder, self._random = folder, random.Random(seed)
        self._music, self._trash = folder / "music", folder / "trash"
        self._database = Database(folder / "soak.duckdb")
        self._pieces = self._names = 0
        self._copied: set[int] = set()
        self._corrections: dict[int, tuple[int, Key]] = {}  # track id: piece and key
        self.outcome = Outcome()
        self._trash.mkdir()
        for _ in range(4):
            self._add()
        self._daemon = self._start_daemon()

    def run(self, seconds: float, pause: float) -> Outcome:
        """Kills stop halfway, so that the second half shows whether one daemon's memory grows."""
        done, started = threading.Event(), time.monotonic()
        querying = threading.Thread(target=self._query, args=(done,))
        querying.start()
        weights: dict[Callable[[], None], int] = {
            self._add: 6,
            self._copy_slowly: 2,
            self._move: 5,
            self._move_folder: 2,
            self._retag: 4,
            self._delete: 4,
            self._restore: 2,
            self._correct: 4,
            self._cluster: 1,
            self._kill: 1,
        }
        try:
            while (elapsed := time.monotonic() - started) < seconds:
                (action,) = self._random.choices([*weights], [*weights.values()])
                if action != self._kill or elapsed < seconds / 2:
                    action()
                    self.outcome.actions[action.__name__.strip("_")] += 1
                time.sleep(self._random.expovariate(1 / pause))
                self.outcome.megabytes.append(_resident_megabytes(self._daemon.pid))
            done.set()
            self._check()
        finally:
            done.set()
            querying.join()
            self._daemon.terminate()
            if status := self._daemon.wait(60):
                self.outcome.faults.append(f"the daemon ended with status {status}")
        return self.outcome

    def _start_daemon(self) -> subprocess.Popen[bytes]:
        command = ["watch", str(self._music), "--db", str(self._database.path)]
        with (self._folder / "daemon.log").open("ab") as log:
            return subprocess.Popen([sys.executable, "-m", "indexer", *command], stderr=log)

    def _files(self, folder: Path | None = None) -> list[Path]:
        return sorted(path for path in (folder or self._music).rglob("*.*"))

    def _place(self, piece: int, suffix: str) -> Path:
        """A new path, whose name starts with the number of its piece."""
        self._names += 1
        folder = self._music / f"shelf {self._random.randrange(8)}"
        folder.mkdir(parents=True, exist_ok=True)
        return folder / f"{piece} {self._names}{suffix}"

    def _add(self) -> None:
        self._pieces += 1
        samples = compose(self._random.choice(KEYS), seed=self._pieces, bpm=120, bars=5, rate=_RATE)
        path = self._place(self._pieces, self._random.choice([".flac", ".mp3"]))
        write_audio(path, samples, _RATE, tags={"title": f"Piece {self._pieces}"})

    def _copy_slowly(self) -> None:
        source = self._random.choice(self._files())
        self._copied.add(_piece(source))
        content = source.read_bytes()
        with self._place(_piece(source), source.suffix).open("wb", buffering=0) as copy:
            copy.write(content[: len(content) // 2])
            time.sleep(self._random.uniform(0, 2.5))
            copy.write(content[len(content) // 2 :])

    def _move(self) -> None:
        path = self._random.choice(self._files())
        path.rename(self._place(_piece(path), path.suffix))

    def _move_folder(self) -> None:
        self._names += 1
        self._random.choice(self._files()).parent.rename(self._music / f"box {self._names}")

    def _retag(self) -> None:
        tags = mutagen.File(self._random.choice(self._files()), easy=True)
        tags["artist"] = "x" * self._random.randrange(1, 400)
        tags.save()

    def _delete(self) -> None:
        if len(files := self._files()) > 3:
            path = self._random.choice(files)
            path.rename(self._trash / path.name)

    def _restore(self) -> None:
        if files := self._files(self._trash):
            path = self._random.choice(files)
            shutil.move(path, self._place(_piece(path), path.suffix))

    def _correct(self) -> None:
        path, key = self._random.choice(self._files()), self._random.choice(KEYS)
        if track := indexed_track(self._database, path):
            set_keys(self._database, {track.id: key})
            self._corrections[track.id] = (_piece(path), key)

    def _cluster(self) -> None:
        cluster_library(self._database)

    def _kill(self) -> None:
        self._daemon.kill()
        self._daemon.wait()
        self._daemon = self._start_daemon()
        self.outcome.megabytes.clear()

    def _query(self, done: threading.Event) -> None:
        while not done.wait(1):
            started = time.monotonic()
            command = [sys.executable, "-m", "indexer", "list", "--db", str(self._database.path)]
            result = subprocess.run(command, capture_output=True, text=True, check=False)
            self.outcome.query_seconds.append(time.monotonic() - started)
            if result.returncode:
                self.outcome.faults.append(f"a query failed: {result.stderr}")

    def _check(self) -> None:
        fresh = Database(self._folder / "fresh.duckdb")
        scan(fresh, [self._music], Settings())
        expected, deadline = _contents(fresh), time.monotonic() + _SETTLING_SECONDS
        while (found := _contents(self._database)) != expected and time.monotonic() < deadline:
            time.sleep(0.5)
        faults = self.outcome.faults
        faults += [f"only in the index: {row}" for row in found - expected]
        faults += [f"only in a fresh scan: {row}" for row in expected - found]
        present = {_piece(path) for path in self._files()}
        for track_id, (piece, key) in self._corrections.items():
            track = find_track(self._database, track_id)
            stranded = track.missing and piece in present - self._copied
            if stranded or (track.key, track.corrected, _piece(track.path)) != (key, True, piece):
                faults.append(f"the correction of piece {piece} to {key} is lost: {track}")
        self.outcome.tracks, self.outcome.corrections = expected.total(), len(self._corrections)


def _piece(path: Path) -> int:
    return int(path.name.split()[0])


def _contents(database: Database) -> Counter[tuple[object, ...]]:
    tracks = find_tracks(database, Filters())
    return Counter((each.path, each.audio_id, each.duration, each.artist) for each in tracks)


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
    print(f"{len(waits)} queries: median {waits[len(waits) // 2]:.2f} s, longest {waits[-1]:.2f} s")
    tenths = (memory[len(memory) * tenth // 10 - 1] for tenth in range(1, 11))
    print("the last daemon's MB, at each tenth of its life:", *(f"{each:.0f}" for each in tenths))
    print(*outcome.faults or ["no faults"], sep="\n")
    sys.exit(bool(outcome.faults))


if __name__ == "__main__":
    main()
