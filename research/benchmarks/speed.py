"""How fast and how small: scanning, beside Essentia and a bare decode, and answering.

    pip install essentia
    python -m research.benchmarks.speed MUSIC [--work FOLDER] [--only scan|size|mix|answers]

MUSIC is any folder with 16 minutes or more of music. Every figure is of a whole process, start-up
included, and the contenders take turns. It needs Linux, and 5 GB in the work folder.
"""

import argparse
import itertools
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import av
import numpy as np

from indexer import Library
from indexer.audio.extensions import has_audio_name
from indexer.cli.demo.encoding import write_audio
from indexer.features.spectrum import Floats
from indexer.library.analysis.measuring import analyse
from indexer.library.analysis.registry import save_analyses
from indexer.library.indexing.reader_revision import reader_version
from indexer.library.settings import Settings
from indexer.records.files import FileRecord, FileStat
from indexer.store import files
from indexer.store.database import Database
from indexer.theory.keys import KEYS

RATE, SECONDS, CLIPS = 44_100, 240, 4
FORMATS = {"MP3": "mp3", "FLAC": "flac", "AAC": "m4a"}
TONAL = (sys.executable, "-m", "indexer")
BARE_DECODE = """
import av, sys
for path in sys.argv[1:]:
    with av.open(path) as container:
        container.streams.audio[0].thread_count = 1
        for frame in container.decode(audio=0):
            pass
"""
ESSENTIA = """
import essentia, essentia.standard as es, sys
essentia.log.warningActive = False
for path in sys.argv[1:]:
    es.KeyExtractor()(es.MonoLoader(filename=path)())
"""
ESSENTIA_WITH_TEMPO = """
import essentia, essentia.standard as es, sys
essentia.log.warningActive = False
for path in sys.argv[1:]:
    audio = es.MonoLoader(filename=path)()
    es.KeyExtractor()(audio), es.PercivalBpmEstimator()(audio)
"""
# A child inherits its parent's peak memory, so it is started from a parent that has none.
PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    output: str


def run(*command: object, cores: int = 0) -> Run:
    """Time a command by the clock, held to the first `cores` cores or free to use all."""
    allowed = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, allowed[:cores] or allowed)
    started = time.perf_counter()
    result = subprocess.run([*map(str, command)], capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - started
    os.sched_setaffinity(0, allowed)
    return Run(seconds, result.stdout)


def clips(music: Path) -> Iterator[Floats]:
    """The folder's music end to end, as four-minute stereo clips."""
    queue = av.AudioFifo()
    for path in sorted(path for path in music.rglob("*") if has_audio_name(path.name)):
        converter = av.AudioResampler("fltp", "stereo", RATE)
        with av.open(str(path)) as container:
            for frame in itertools.chain(*map(converter.resample, container.decode(audio=0))):
                frame.pts = None
                queue.write(frame)
        while clip := queue.read(RATE * SECONDS):
            yield np.asarray(clip.to_ndarray(), np.float32)


def prepare(music: Path, work: Path) -> None:
    if (work / f"{CLIPS - 1}.m4a").exists():
        return
    for number, samples in enumerate(itertools.islice(clips(music), CLIPS)):
        for extension in FORMATS.values():
            write_audio(work / f"{number}.{extension}", samples, RATE, bit_rate=256_000)


def fresh_scan(folder: Path, jobs: int = 1) -> tuple[object, ...]:
    database = folder.with_suffix(".duckdb")
    database.unlink(missing_ok=True)
    return (*TONAL, "scan", folder, "--db", database, "--jobs", jobs)


def scanning(work: Path, count: int, rounds: int) -> None:
    print(f"\nSeconds a four-minute track, over {count} tracks; the median of {rounds} rounds\n")
    print("| | Bare decode | Essentia | With tempo | `scan` | `scan` / decode ", end="")
    print("| Essentia / `scan` | With tempo / `scan` | Two cores against one | KB a track |")
    print("|---" * 10 + "|")
    run(*TONAL, "key", *(work / f"0.{each}" for each in FORMATS.values()))  # warms the caches
    for name, extension in FORMATS.items():
        folder = work / extension
        folder.mkdir(exist_ok=True)
        paths = [folder / f"{number}.{extension}" for number in range(count)]
        for number, path in enumerate(paths):
            shutil.copyfile(work / f"{number % CLIPS}.{extension}", path)
        times = [
            (
                run(sys.executable, "-c", BARE_DECODE, *paths, cores=1).seconds,
                run(sys.executable, "-c", ESSENTIA, *paths, cores=1).seconds,
                run(*fresh_scan(folder), cores=1).seconds,
                run(*fresh_scan(folder, 2), cores=2).seconds,
            )
            for _ in range(rounds)
        ]
        bare, key, one, two = (median(each) / count for each in zip(*times, strict=True))
        # It is slow, and far enough behind that one round tells.
        both = run(sys.executable, "-c", ESSENTIA_WITH_TEMPO, *paths, cores=1).seconds / count
        kilobytes = folder.with_suffix(".duckdb").stat().st_size / count / 1000
        print(
            f"| {name} | {bare:.3f} | {key:.3f} | {both:.3f} | {one:.3f} | {one / bare:.2f} "
            f"| {key / one:.2f} | {both / one:.2f} | {one / two:.2f} | {kilobytes:.1f} |",
            flush=True,
        )


def added_alone(work: Path, count: int) -> None:
    """A scan for each file, which stores it by itself as the daemon would."""
    folder = work / "alone"
    folder.mkdir()
    library = Library(work / "alone.duckdb", settings=Settings(jobs=1))
    for number in range(count):
        shutil.copyfile(work / f"{number % CLIPS}.mp3", folder / f"{number}.mp3")
        library.scan(folder)
    kilobytes = library.status().database.stat().st_size / count / 1000
    print(f"\nEach of {count} tracks added alone: {kilobytes:.1f} KB a track")
    shutil.rmtree(folder)
    for path in work.glob("alone.duckdb*"):
        path.unlink()


def long_mix(work: Path) -> None:
    print("\n| One MP3 of | Scan, s | s an hour | Largest process, MB |\n|---|---|---|---|")
    folder = work / "mix"
    folder.mkdir(exist_ok=True)
    for hours in (1, 3, 12):
        with (folder / "mix.mp3").open("wb") as mix:
            for number in range(hours * 3600 // SECONDS):
                # Without its first frames, a clip has no header to claim that it ends early.
                mix.write((work / f"{number % CLIPS}.mp3").read_bytes()[4096:])
        done = run(sys.executable, "-c", PEAK_MEMORY, *fresh_scan(folder))
        seconds, megabytes = done.seconds, float(done.output)
        print(f"| {hours} h | {seconds:.1f} | {seconds / hours:.1f} | {megabytes:.0f} |")
    shutil.rmtree(folder)


def large_library(work: Path, count: int) -> Database:
    """Real features under `count` names, in batches as a scan writes them. The files are empty."""
    database, root = Database(work / "large.duckdb"), work / "large"
    if database.exists():
        return database
    extracted = [analyse(work / f"{number}.mp3").features.new_columns() for number in range(CLIPS)]
    version = reader_version(Settings())
    for _ in range(0, count, 50):
        with database.write() as session:
            ids = files.new_track_ids(session, 50)
            records, features = {}, {}
            for i in ids:
                artist, album, title = f"Artist {i // 60}", f"Album {i // 12}", f"Track {i}"
                path = root / artist / album / f"{title}.mp3"
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch()
                stat, real = FileStat.of(path.stat()), extracted[i % CLIPS]
                records[i] = FileRecord(
                    path=path, stat=stat, audio_id=f"{i:032x}", duration=SECONDS,
                    artist=artist, album=album, title=title, reader_version=version,
                )  # fmt: skip
                features[i] = {**real, "key": i % len(KEYS)}
            files.save_folders(session, [root])
            files.save_files(session, records)
            save_analyses(session, features)
    return database


def answers(work: Path, count: int) -> None:
    database = large_library(work, count)
    print(f"\n{count:,} tracks, {database.path.stat().st_size / count / 1000:.1f} KB each\n")
    print("| Command | Median of 5, s |\n|---|---|")
    commands: Sequence[Sequence[object]] = (
        ("--help",),
        ("list", "--key", "8A"),
        ("list", "track", "777"),
        ("show", f"id:{count // 2}"),
        ("show", "track", count - 1),
        ("status",),
        ("scan",),
        ("key", work / "0.mp3"),
    )
    for modules in ("typer", "typer, duckdb"):  # the floor, which also shows the machine's pace
        seconds = median(run(sys.executable, "-c", f"import {modules}").seconds for _ in range(5))
        print(f"| Python importing {modules} | {seconds:.2f} |")
    for command in commands:
        seconds = median(run(*TONAL, "--db", database.path, *command).seconds for _ in range(5))
        shown = " ".join(part.name if isinstance(part, Path) else str(part) for part in command)
        print(f"| `{shown}` | {seconds:.2f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="How fast and how small tonal is.")
    parser.add_argument("music", type=Path)
    parser.add_argument("--work", type=Path, help="keep the prepared files here, for next time")
    parser.add_argument("--only", choices=["scan", "size", "mix", "answers"])
    parser.add_argument("--files", type=int, default=100)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--tracks", type=int, default=100_000)
    given = parser.parse_args()
    (processor, *_) = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [""]
    print(f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        work = (given.work or Path(scratch)).resolve()
        work.mkdir(parents=True, exist_ok=True)
        prepare(given.music, work)
        if given.only in (None, "scan"):
            scanning(work, given.files, given.rounds)
        if given.only in (None, "size"):
            added_alone(work, given.files)
        if given.only in (None, "mix"):
            long_mix(work)
        if given.only in (None, "answers"):
            answers(work, given.tracks)


if __name__ == "__main__":
    main()
