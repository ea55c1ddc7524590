"""How long `tonal plan` takes, beside a `list` that prints one track.

    python -m research.benchmarks.sets DATABASE

`benchmarks.synthetic_library` makes a database of any size.
"""

import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from indexer import Library

_ROUNDS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", type=Path)
    database = parser.parse_args().database
    paths = [path for (path,) in Library(database).sql("SELECT path FROM tracks ORDER BY id").rows]
    with tempfile.TemporaryDirectory() as folder:
        playlist = Path(folder, "200.m3u")
        playlist.write_text("\n".join(random.Random(0).sample(paths, 200)), encoding="utf-8")
        commands = {
            "`list --limit 1`": ["list", "--limit", "1"],
            "Ordering a playlist of 200": ["plan", "--playlist", str(playlist)],
            f"Picking 20 of {len(paths):,}": ["plan", "--length", "20"],
        }
        seconds: dict[str, list[float]] = {name: [] for name in commands}
        clashes = {}
        for _ in range(_ROUNDS):
            for name, arguments in commands.items():
                command = [sys.executable, "-m", "indexer", *arguments, "--db", str(database)]
                start = time.perf_counter()
                done = subprocess.run(
                    [*command, "--format", "json"], capture_output=True, check=True
                )
                seconds[name].append(time.perf_counter() - start)
                clashes[name] = sum(each.get("clash", 0) for each in json.loads(done.stdout))
    medians = {name: statistics.median(each) for name, each in seconds.items()}
    print("| | Seconds | Times the `list` | Clashes |\n|---|---|---|---|")
    for name, median in medians.items():
        ratio = median / next(iter(medians.values()))
        print(f"| {name} | {median:.2f} | {ratio:.1f} | {clashes[name]} |")


if __name__ == "__main__":
    main()
