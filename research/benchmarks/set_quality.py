"""How well picked sets mix, by the labels of their tracks.

    python -m research.benchmarks.set_quality DATABASE FOLDER... [--length N] [--sets N]

Each FOLDER holds audio and a labels.tsv with the column `file`, and `key` or `genre`. They are
scanned into DATABASE, and are the pool. Each set opens with another track, drawn at random.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from random import Random

import numpy as np

from indexer import Library, SetEntry
from indexer.formats.tables import Row, read_table


def measures(
    entries: Sequence[SetEntry], labels: Mapping[Path, Row]
) -> Iterator[tuple[str, float]]:
    """Each measure's name, once for every value of it."""
    yield "Keys in a set", len({entry.track.key for entry in entries})
    for before, after in pairwise(entries):
        ours, theirs = labels[before.track.path], labels[after.track.path]
        genres = [row.cells.get("genre") for row in (ours, theirs)]
        if ours.key and theirs.key and "blues" not in genres:  # labellers disagree on its mode
            yield "Transitions that fit by the labels, %", 100 * (theirs.key in ours.key.compatible)
        if all(genres):
            yield "Neighbours of one genre, %", 100 * (genres[0] == genres[1])
            opening = labels[entries[0].track.path].cells.get("genre")
            yield "Tracks of the first one's genre, %", 100 * (genres[1] == opening)
        if before.track.energy and after.track.energy:
            yield "Step in energy", abs(after.track.energy - before.track.energy)
        yield "Mean chance, %", 100 * (after.chance or 0)
        yield "Clashes, %", 100 * after.clash
        yield "Doubtful transitions, %", 100 * after.doubtful


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("database", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--length", type=int, default=20)
    parser.add_argument("--sets", type=int, default=100)
    given = parser.parse_args()
    library = Library(given.database)
    library.scan(*given.folders)
    tables = (read_table(folder / "labels.tsv", ["key", "genre"]) for folder in given.folders)
    labels = {row.path: row for table in tables for row in table}
    tracks, values = library.tracks(), defaultdict(list)
    for first in Random(0).sample(tracks, min(given.sets, len(tracks))):
        for name, value in measures(library.plan(first=first, length=given.length), labels):
            values[name].append(value)
    print("| | Mean |\n|---|---|")
    for name, each in values.items():
        print(f"| {name} | {np.mean(each):.1f} |")


if __name__ == "__main__":
    main()
