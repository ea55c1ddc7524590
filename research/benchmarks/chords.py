"""How right the chords are, and what they cost.

    python -m research.benchmarks.chords accuracy billboard.npz billboard_chords.npz
    python -m research.benchmarks.chords cost FOLDER

`accuracy` scores Billboard's reserved artists, whom training never sees;
research/training/README.md describes the two files. `cost` analyses the audio files in FOLDER.
"""

import argparse
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import duckdb
import mir_eval
import numpy as np
from numpy.typing import NDArray

from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.harmony import Harmony
from indexer.detection.layer import standardise
from indexer.detection.model import estimate_harmony
from indexer.detection.progression import main_progression
from indexer.detection.scale import CHORD_TONES, CONTRASTS
from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.harmony import KEY
from indexer.library.analysis.measuring import analyse
from indexer.runtime import tune_worker
from indexer.theory.chords import CHORDS, NO_CHORD
from indexer.theory.keys import KEYS
from indexer.theory.scales import Scale
from research.datasets.corpus import RESERVED_SHARE
from research.datasets.examples import Example, billboard, share_of
from research.datasets.uncertainty import mean_interval

NAMES = np.array([*map(str, CHORDS), "N"])
MEASURES = {name: getattr(mir_eval.chord, name) for name in ("root", "majmin", "sevenths")}
_COPIES = 4000  # tracks in the table that is weighed, so that its last block counts for little


def by_templates(frames: NDArray[np.uint8]) -> NDArray[np.intp]:
    """The baseline: the triad whose root and notes best match a second of chroma."""
    templates = np.hstack([np.tile(np.eye(12), (2, 1)), CHORD_TONES[:24]])
    matches = standardise(frames) @ templates.T
    return np.asarray(
        np.apply_along_axis(np.convolve, 0, matches, np.ones(5), "same").argmax(axis=1)
    )


def in_labelled_key(song: Example) -> Harmony:
    key = KEYS[song.label]
    estimate = KeyEstimate(key, 1.0, None, np.zeros(24, np.float32), None, (Section(0.0, key),))
    return estimate_harmony(song.frames, estimate)


def print_accuracy(songs_file: Path, chords_file: Path) -> None:
    songs = list(billboard(songs_file, chords_file))
    with np.load(chords_file) as labels:
        ends = np.cumsum([len(song.frames) for song in songs])
        truths = dict(zip(songs, np.split(labels["names"][labels["chord"]], ends), strict=False))
    songs = [song for song in songs if share_of(song.group.casefold()) < RESERVED_SHARE]
    found = {song: in_labelled_key(song) for song in songs}
    chords = [found[song].chords.by_frame(len(song.frames)) for song in songs]
    triads = np.array([*(chord.triad.index for chord in CHORDS), NO_CHORD])
    answers = {
        "tonal": chords,
        "tonal, without its sevenths": [triads[each] for each in chords],
        "Triad templates": [by_templates(song.frames) for song in songs],
    }
    print(f"{len(songs)} songs. Intervals are 95%, by a bootstrap over artists.\n")
    print(f"| Chords by | {' | '.join(MEASURES)} |\n|---|---|---|---|")
    for name, estimates in answers.items():
        pairs = [(truths[song], NAMES[each]) for song, each in zip(songs, estimates, strict=True)]
        scores = (_score(measure, pairs, [song.group for song in songs]) for measure in MEASURES)
        print(f"| {name} | {' | '.join(scores)} |", flush=True)
    print()
    for name, check in {"progression": _progression_holds, "scale": _scale_holds}.items():
        counts = Counter(check(song, harmony) for song, harmony in found.items())
        print(f"A {name}: {counts[True] + counts[False]} songs. The labels agree: {counts[True]}.")


def print_cost(folder: Path) -> None:
    """Both times are the processor's, taken file by file in one process."""
    whole = chords = seconds = 0.0
    rows = []
    paths = [path for path in sorted(folder.iterdir()) if path.suffix != ".tsv"]
    analyse(paths[0]).features.new_columns()
    for path in paths:
        start = time.process_time()
        analysis = analyse(path)
        analysis.features.new_columns()
        middle = time.process_time()
        harmony = estimate_harmony(analysis.features[CHROMA].frames, analysis.features[KEY])
        whole, chords = whole + middle - start, chords + time.process_time() - middle
        seconds += analysis.duration
        sequence, loop = harmony.chords, [chord.index for chord in harmony.loop]
        rows.append((sequence.starts.tolist(), sequence.chords.tolist(), loop, [*harmony.scales]))
    print(f"{len(paths)} files of {seconds / len(paths):.0f} s on average.")
    print(
        f"Chords: {1000 * chords / len(paths):.1f} ms a file, {chords / whole:.1%} of the analysis."
    )
    print(f"Stored: {_bytes_a_row(rows):.0f} bytes a track.")


def _score(measure: str, pairs: Sequence[Sequence[NDArray[np.str_]]], artists: list[str]) -> str:
    """The share of the time that is right, among the chords that the measure can compare."""
    marks = []
    for pair in pairs:
        distinct, places = np.unique(np.stack(pair), axis=1, return_inverse=True)
        by_frame = MEASURES[measure](*distinct.tolist())[places]
        marks.append(100 * by_frame[by_frame >= 0])
    every = np.concatenate(marks)
    low, high = mean_interval(every, np.repeat(artists, [*map(len, marks)]).tolist())
    return f"{every.mean():.1f} ({low:.1f} to {high:.1f})"


def _progression_holds(song: Example, harmony: Harmony) -> bool | None:
    """Whether the labelled chords have the same main loop, from any point. None with no loop."""
    labelled = main_progression(np.minimum(song.known_chords, NO_CHORD), song.key)
    rotations = [labelled[turn:] + labelled[:turn] for turn in range(len(labelled))]
    return harmony.loop in rotations if harmony.loop else None


def _scale_holds(song: Example, harmony: Harmony) -> bool | None:
    """Whether the labelled chords never favour a note that the scale lacks over its own.

    None with no scale, and for blues, which the chords alone do not show.
    """
    key = KEYS[song.label]
    if (scale := harmony.scale(key)) in (None, Scale.BLUES):
        return None
    counts = np.bincount(song.known_chords, minlength=NO_CHORD)[:NO_CHORD]
    used = np.roll(counts @ CHORD_TONES, -key.tonic)
    return all(used[has] >= used[lacks] for has, lacks in CONTRASTS[key.mode][scale])


def _bytes_a_row(rows: Sequence[Sequence[object]]) -> float:
    """The size of a DuckDB file that holds the four columns of schema/005_chords.sql alone."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "chords.duckdb")
        with duckdb.connect(file) as connection:
            connection.execute(
                "CREATE TEMP TABLE one (a UINTEGER[], b UTINYINT[], c UTINYINT[], d VARCHAR[])"
            )
            connection.executemany("INSERT INTO one VALUES (?, ?, ?, ?)", rows)
            copies = -(-_COPIES // len(rows))
            connection.execute(
                f"CREATE TABLE many AS SELECT one.* FROM range({copies}), one ORDER BY random()"
            )
        return file.stat().st_size / (copies * len(rows))


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=("accuracy", "cost"))
    parser.add_argument("paths", type=Path, nargs="+")
    given = parser.parse_args()
    if len(given.paths) != 1 + (given.measure == "accuracy"):
        parser.error("accuracy takes two files, and cost one folder")
    if given.measure == "accuracy":
        print_accuracy(*given.paths)
    else:
        tune_worker()
        print_cost(*given.paths)


if __name__ == "__main__":
    main()
