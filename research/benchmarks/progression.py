"""How right the progression search is, and how fast.

    python -m research.benchmarks.progression precision billboard.npz billboard_chords.npz
    python -m research.benchmarks.progression scale billboard.npz billboard_chords.npz [--tracks N]

`precision` searches among Billboard's reserved artists, whom the chord model never heard. `scale`
times the whole command on a library of that archive's songs; see billboard_library.py.
"""

import argparse
import tempfile
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from indexer.features.spectrum import FRAME_SECONDS
from indexer.library.search.progression import find_progression
from indexer.records.filters import Filters
from indexer.store.database import Database
from indexer.theory.chords import CHORDS, NO_CHORD
from indexer.theory.progressions import parse_progression
from research.benchmarks.billboard_library import copy_tracks, store_songs
from research.benchmarks.clustering import timed
from research.datasets.chord_labels import ROOT_ONLY, UNKNOWN
from research.datasets.corpus import RESERVED_SHARE
from research.datasets.examples import Example, billboard, share_of
from research.datasets.uncertainty import mean_interval

COMMON = (
    *("I V vi IV", "I vi IV V", "I vi ii V", "I IV vi V", "I IV I V", "I IV V IV", "I V ii IV"),
    *("I iii IV V", "I ii V IV", "i VII VI V", "i VII VI VII", "i III VII IV"),
    *("I IV V", "I V IV", "ii V I", "I bVII IV", "I ii IV", "i VII VI", "i iv v"),
)
_NEAR = 3.0  # seconds: about a bar


def labelled_starts(song: Example, numerals: str) -> list[float]:
    """The seconds at which the labels begin one round of the loop, from any point and in any key.

    A chord with no third counts as major, and one that is diminished or augmented as no chord.
    """
    triads = [chord.triad.index for chord in CHORDS] + [None] * (UNKNOWN + 1 - NO_CHORD)
    triads[ROOT_ONLY:UNKNOWN] = range(12)
    runs = [(triad, len([*run])) for triad, run in groupby(triads[c] for c in song.known_chords)]
    played = [triad for triad, _ in runs]
    starts = np.cumsum([0, *(length for _, length in runs)]) * FRAME_SECONDS
    loop = [chord.nearest.triad for chord in parse_progression(numerals).loop]
    rounds = {
        tuple(chord.transposed(shift).index for chord in loop[turn:] + loop[:turn])
        for shift in range(12)
        for turn in range(len(loop))
    }
    return [starts[at] for at in range(len(played)) if tuple(played[at : at + len(loop)]) in rounds]


def print_precision(database: Database, songs: Sequence[Example]) -> None:
    by_id = store_songs(database, songs)
    right, on_time, artists, possible = [], [], [], 0
    print("| Progression | Songs that hold it | Answers | Right |\n|---|---|---|---|")
    for numerals in COMMON:
        truth = {i: labelled_starts(song, numerals) for i, song in by_id.items()}
        answers = find_progression(database, numerals, Filters())
        marks = [bool(truth[each.track.id]) for each in answers]
        on_time += [
            min(abs(each.start - start) for start in truth[each.track.id]) <= _NEAR
            for each in answers
            if truth[each.track.id]
        ]
        right += marks
        artists += [by_id[each.track.id].group for each in answers]
        holders = sum(map(bool, truth.values()))
        possible += min(holders, 10)
        print(f"| {numerals} | {holders} | {len(marks)} | {sum(marks)} |", flush=True)
    low, high = mean_interval(np.array(right, float), artists)
    print(f"\n{len(songs)} songs. {sum(right)} of {len(right)} answers are right: ", end="")
    print(f"{np.mean(right):.1%} ({low:.1%} to {high:.1%}, by a bootstrap over artists).")
    print(f"A perfect search would give {possible}.")
    print(f"{np.mean(on_time):.1%} of the right answers start within {_NEAR:g} s of a round.")


def print_scale(database: Database, songs: Sequence[Example], tracks: int) -> None:
    store_songs(database, songs)
    copy_tracks(database, tracks)
    for numerals in ("I IV", "vi IV I V", "I iii vi II V", "I V vi iii IV I IV V"):
        print(f"{numerals}: {timed(database, 'progression', numerals)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=("precision", "scale"))
    parser.add_argument("archives", type=Path, nargs=2)
    parser.add_argument("--tracks", type=int, default=100_000)
    given = parser.parse_args()
    songs = list(billboard(*given.archives))
    with tempfile.TemporaryDirectory() as folder:
        database = Database(Path(folder, "library.duckdb"))
        if given.measure == "precision":
            unheard = [song for song in songs if share_of(song.group.casefold()) < RESERVED_SHARE]
            print_precision(database, unheard)
        else:
            print_scale(database, songs, given.tracks)


if __name__ == "__main__":
    main()
