"""Time `tag` on 40 MP3s against a flushed copy of the same files, in turns.

    python -m research.benchmarks.tagging_speed FOLDER [--minutes 4] [--rounds 5]

Each file is some of FOLDER's audio, looped to the length of a song and encoded at 320 kbit/s by the
ffmpeg on the PATH. `--minutes 0` takes the first 40 MP3s as they are.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from indexer import Library

FILES = 40


def make_files(source: Path, music: Path, minutes: float) -> None:
    sources = sorted(source.glob("*.mp3"))[:FILES]
    song = music.with_name("song.mp3")
    if minutes:
        loop = ("-stream_loop", "-1", "-i", sources[0], "-t", str(60 * minutes), "-map", "0:a")
        coding = ("-ar", "44100", "-ac", "2", "-b:a", "320k", "-metadata", "title=Song")
        subprocess.run(["ffmpeg", "-v", "error", *loop, *coding, song], check=True)
    for number, path in enumerate([song] * FILES if minutes else sources):
        shutil.copyfile(path, music / f"{number:02}.mp3")


def flushed_copy(music: Path, target: Path) -> None:
    for path in music.iterdir():
        with path.open("rb") as original, (target / path.name).open("wb") as copy:
            shutil.copyfileobj(original, copy, 2**20)
            copy.flush()
            os.fsync(copy.fileno())


def timed(work: Callable[[], object]) -> float:
    os.sync()
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def measure(music: Path, rounds: int) -> None:
    database, settings = music.with_name("library.duckdb"), music.with_name("settings.toml")
    settings.touch()
    os.environ.update(TONAL_DB=str(database), TONAL_CONFIG=str(settings))

    def command(*arguments: str | Path) -> None:
        run = [sys.executable, "-m", "indexer", *arguments]
        subprocess.run(run, check=True, capture_output=True)

    command("scan", music)
    library = Library(database)
    for track in library.tracks():  # so that each is written, whatever its music and its tags
        library.set_key(track.id, "Db major")
    ways = {
        "Library.tag": lambda: library.tag(notation="openkey"),
        "tonal tag": lambda: command("tag", "--yes", "--notation=openkey"),
    }
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in ways}
    for _ in range(rounds):
        for name, tag in ways.items():
            with tempfile.TemporaryDirectory(dir=music.parent) as target:
                copying = timed(lambda: flushed_copy(music, Path(target)))
            times[name].append((copying, timed(tag)))
            restored = sum(step.status == "restored" for step in library.undo())
            assert restored == FILES, f"only {restored} files were written"

    megabytes = sum(path.stat().st_size for path in music.iterdir()) / 1e6
    print(f"{FILES} files, {megabytes:.0f} MB; load {os.getloadavg()[0]:.1f}; {rounds} rounds\n")
    print("| | Copy, s | Tagging, s | Median ratio | Range |\n|---|--:|--:|--:|--:|")
    for name, pairs in times.items():
        copying, tagging = map(statistics.median, zip(*pairs, strict=True))
        ratios = sorted(tagged / copied for copied, tagged in pairs)
        spread = f"{statistics.median(ratios):.1f} | {ratios[0]:.1f} to {ratios[-1]:.1f}"
        print(f"| `{name}` | {copying:.2f} | {tagging:.2f} | {spread} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--minutes", type=float, default=4)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (music := Path(scratch).resolve() / "music").mkdir()
        make_files(arguments.folder, music, arguments.minutes)
        measure(music, arguments.rounds)


if __name__ == "__main__":
    main()
