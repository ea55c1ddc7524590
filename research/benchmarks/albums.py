"""Whether the songs of an album that is one file get the features that they have apart.

    python -m research.benchmarks.albums MUSIC WORK [--songs 24] [--rounds 3]

It turns the first songs of the folder MUSIC into FLAC files of a disc's format, in WORK/apart, and
joins each twelve into one file with a cue sheet, in WORK/joined. Then it scans both in turn.
"""

import argparse
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import soundfile

from indexer import Library
from indexer.audio.extensions import has_audio_name

_RATE, _SECTOR, _SONGS_A_DISC = 44_100, 588, 12


def make(music: Path, work: Path, count: int) -> None:
    for folder in ("apart", "joined"):
        (work / folder).mkdir(parents=True)
    paths = [path for path in sorted(music.iterdir()) if has_audio_name(path.name)][:count]
    for first in range(0, len(paths), _SONGS_A_DISC):
        album, sheet = work / "joined" / f"{first:03}.flac", [f'FILE "{first:03}.flac" WAVE']
        with soundfile.SoundFile(album, "w", _RATE, 2, "PCM_16") as joined:
            for number, path in enumerate(paths[first : first + _SONGS_A_DISC], 1):
                decode = ["ffmpeg", "-v", "error", "-i", str(path), "-f", "s16le", "-ac", "2"]
                raw = subprocess.check_output([*decode, "-ar", str(_RATE), "-"])
                samples = np.frombuffer(raw, np.int16).reshape(-1, 2)
                samples = samples[: len(samples) // _SECTOR * _SECTOR]
                soundfile.write(work / "apart" / f"{first + number:03}.flac", samples, _RATE)
                seconds, sectors = divmod(joined.frames // _SECTOR, 75)
                index = f"{seconds // 60:02}:{seconds % 60:02}:{sectors:02}"
                sheet += [f"TRACK {number:02} AUDIO", f"INDEX 01 {index}"]
                joined.write(samples)
        album.with_suffix(".cue").write_text("\n".join(sheet), "utf-8")


def scan(work: Path, folder: str) -> tuple[float, float]:
    """The seconds that one worker takes, and the MB of the largest process."""
    for old in work.glob(f"{folder}.duckdb*"):
        old.unlink()
    command = [sys.executable, "-m", "indexer", "scan", str(work / folder), "--jobs", "1"]
    started = time.perf_counter()
    process = subprocess.Popen([*command, "--db", f"{work / folder}.duckdb"], stdout=sys.stderr)
    usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - started, usage.ru_maxrss / 2**10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("music", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--songs", type=int, default=24)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    if not given.work.exists():
        make(given.music, given.work, given.songs)
    rounds = [(scan(given.work, "apart"), scan(given.work, "joined")) for _ in range(given.rounds)]
    ratio = statistics.median(joined[0] / apart[0] for apart, joined in rounds)
    memory = max(joined[1] for _, joined in rounds)
    print(f"Joined, a scan takes {ratio:.2f} times as long, and at most {memory:.0f} MB a process.")
    columns = "key, confidence, tempo, progression, scale, chords, contour, pitch_class_counts"
    query = f"SELECT {columns} FROM tracks ORDER BY path, file_start"
    apart, joined = (Library(given.work / f"{n}.duckdb").sql(query) for n in ("apart", "joined"))
    for place, name in enumerate(apart.columns):
        same = sum(a[place] == b[place] for a, b in zip(apart.rows, joined.rows, strict=True))
        print(f"{name}: the same for {same} of {len(apart.rows)} songs")


if __name__ == "__main__":
    main()
