"""What the daemon costs, and how soon it follows, in a library of 100,000 tracks.

    python -m research.benchmarks.daemon MUSIC [--work FOLDER]

MUSIC and the work folder are as for `benchmarks.speed`, whose large library this adds to.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

from indexer.cli.demo.composer import compose
from indexer.cli.demo.encoding import write_audio
from indexer.library.indexing.activity import running_daemon
from indexer.library.indexing.forgetting import forget
from indexer.library.tracks.lookup import find_tracks
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.theory.keys import KEYS
from research.benchmarks.speed import TONAL, large_library, prepare, run


def seconds_until(condition: Callable[[], object], pause: float) -> float:
    started = time.perf_counter()
    while not condition():
        time.sleep(pause)
    return time.perf_counter() - started


def processor_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def is_idle(database: Database, pid: int) -> bool:
    before = processor_seconds(pid)
    time.sleep(2)
    state = running_daemon(database)
    return bool(state and not state.queued and processor_seconds(pid) - before < 0.05)


def arrival(database: Database, source: Path, target: Path) -> float:
    shutil.copy(source, target)
    return seconds_until(lambda: find_tracks(database, Filters(words=(target.name,))), 0.25)


def measure(database: Database, work: Path, inbox: Path, pid: int, dropped: int) -> None:
    def listing() -> float:
        return run(*TONAL, "list", "track", "777", "--db", database.path).seconds

    seconds_until(lambda: is_idle(database, pid), 0)
    before = processor_seconds(pid)
    time.sleep(20)
    print(f"idle: {(processor_seconds(pid) - before) / 20:.2%} of a core")
    alone = median(listing() for _ in range(5))
    waits = [arrival(database, work / "0.mp3", inbox / f"new{n}.mp3") for n in range(5)]
    print(f"a four-minute MP3 is listed after {median(waits):.1f} s, at worst {max(waits):.1f} s")

    crate = work / "crate"
    crate.mkdir()
    write_audio(crate / "0.mp3", compose(KEYS[0], seed=0, bpm=120, bars=4, rate=11_025), 11_025)
    for number in range(1, dropped):
        shutil.copy(crate / "0.mp3", crate / f"{number}.mp3")
    crate.rename(inbox / "crate")
    started, beside = time.perf_counter(), []
    time.sleep(10)
    overtaking = arrival(database, work / "1.mp3", inbox / "late.mp3")
    while (state := running_daemon(database)) and state.queued:
        beside.append(listing())
        time.sleep(1)
    indexed = len(find_tracks(database, Filters(under=inbox / "crate")))
    print(f"{indexed:,} of {dropped:,} short files in {time.perf_counter() - started:.0f} s")
    print(f"a file that arrives behind them is listed after {overtaking:.1f} s")
    print(
        f"list: {alone:.2f} s alone; meanwhile {median(beside):.2f} s, at worst {max(beside):.2f} s"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="What the daemon costs, and how soon it follows.")
    parser.add_argument("music", type=Path)
    parser.add_argument("--work", type=Path)
    parser.add_argument("--dropped", type=int, default=10_000)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = (given.work or Path(scratch)).resolve()
        prepare(given.music, work)
        database, inbox = large_library(work, 100_000), work / "large" / "inbox"
        inbox.mkdir()
        command = [*TONAL, "watch", "--db", str(database.path)]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as daemon:
            try:
                measure(database, work, inbox, daemon.pid, given.dropped)
            finally:
                daemon.terminate()
        shutil.rmtree(inbox)
        forget(database, inbox)
    sys.exit(daemon.returncode)


if __name__ == "__main__":
    main()
