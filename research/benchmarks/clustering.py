"""How pure, how stable and how fast the clusterings are.

    python -m research.benchmarks.clustering quality FOLDER [--genre NAME]
        [--probabilities FILE.npz]
    python -m research.benchmarks.clustering scale FOLDER [--sizes N...] [--contour-up-to N]

FOLDER holds audio and a labels.tsv whose column `file` names it. `quality` needs a column `key` or
`work` too. `scale` blends and transposes the folder's music into libraries of any size, and times
the real command; it needs `os.wait4`, which Windows lacks.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

import numpy as np

from indexer.clustering.continuity import allowed_moves, continue_clustering
from indexer.clustering.contour import ContourSpace
from indexer.clustering.key import KeySpace
from indexer.clustering.profile import ProfileSpace
from indexer.clustering.quality import score_clusters
from indexer.clustering.space import UNPLACED, Floats, Integers, Space
from indexer.detection.chords import ChordSequence
from indexer.detection.harmony import Harmony
from indexer.features.spectrum import FRAME_SECONDS
from indexer.library.analysis.chroma import CHROMA, CONTOUR, NOTES, SEQUENCE, SUMMARY
from indexer.library.analysis.feature import Feature
from indexer.library.analysis.harmony import DESCRIPTOR, HARMONY, KEY
from indexer.library.analysis.measuring import analyse
from indexer.library.analysis.registry import Analysis, save_analyses
from indexer.records.choices import ClusterMethod
from indexer.records.files import FileRecord, FileStat
from indexer.store import files
from indexer.store.database import Database
from indexer.theory.chords import NO_CHORD
from indexer.theory.notation import parse_key
from research.benchmarks.similarity import print_row

DRAWS = 20  # of old and new tracks, for the stability figures
SEEDS = 5  # for k-medians, as in the paper
METHODS = [method for method in ClusterMethod if method != ClusterMethod.CROSS_CONTOUR]
FOUR_MINUTES = round(240 / FRAME_SECONDS)


def read_labels(folder: Path, genre: str | None) -> list[dict[str, str]]:
    with (folder / "labels.tsv").open(encoding="utf-8") as file:
        return [r for r in csv.DictReader(file, delimiter="\t") if genre in (None, r.get("genre"))]


def print_scores(name: str, runs: Sequence[Integers], truth: Sequence[Hashable]) -> None:
    scores = [score_clusters(labels.tolist(), truth) for labels in runs]
    means = np.mean([(astuple(s.measured), astuple(s.chance)) for s in scores], axis=0)
    figures = (f"{measured:.1%} ({chance:.1%})" for measured, chance in means.T)
    print_row(name, f"{np.mean([score.clusters for score in scores]):g}", *figures)


def print_stability(
    name: str, space_of: Callable[[Integers], Space], size: int, draws: int
) -> None:
    old = size * 10 // 11
    kept = []
    for draw in range(draws):
        order = np.random.default_rng(draw).permutation(size)
        first, grown = space_of(order[:old]).partition(None), space_of(order)
        previous = replace(first, labels=np.append(first.labels, [UNPLACED] * (size - old)))
        for moves in (allowed_moves(old, size - old), None):
            after = continue_clustering(grown, previous, count=None, moves=moves, next_id=size)
            kept.append(np.mean(after.labels[:old] == first.labels))
    print_row(name, *(f"{np.mean(kept[i::2]):.1%} ({min(kept[i::2]):.1%})" for i in (0, 1)))


def quality(folder: Path, genre: str | None, held_out: Path | None) -> None:
    labels = read_labels(folder, genre)
    tracks = [analyse(folder / row["file"]).features for row in labels]
    summaries = np.array([track[SUMMARY] for track in tracks])
    chances = np.array([track[KEY].probabilities for track in tracks])
    if held_out:
        saved = np.load(held_out)
        by_name = dict(zip(saved["files"].tolist(), saved["probabilities"], strict=True))
        chances = np.array([by_name[row["file"]] for row in labels], np.float32)
    size = len(tracks)

    def contours(rows: Integers, cross: bool = False, seed: int = 0, limit: int = size) -> Space:
        return ContourSpace(
            summaries[rows],
            lambda batch: [tracks[row][CHROMA].frames for row in rows[batch]],
            cross=cross,
            seed=seed,
            exact_limit=limit,
        )

    print(f"{size} tracks; chance is in brackets.\n")
    print_row("Method", "Clusters", "Purity", "Rand index", "Majority purity")
    spaces: dict[str, Callable[[Integers], Space]] = {"contour": contours}
    if "work" in labels[0]:
        works, everything = [row["work"] for row in labels], np.arange(size)
        for name, cross, limit in (
            ("contour", False, size),
            ("cross-contour", True, size),
            ("contour, two stages", False, size * 3 // 4),
        ):
            seeded = (contours(everything, cross, seed, limit) for seed in range(SEEDS))
            print_scores(name, [each.partition(len(set(works))).labels for each in seeded], works)
    else:
        keys = [parse_key(row["key"]) for row in labels]
        signatures = [key.signature for key in keys]
        spaces = {
            "key": lambda rows: KeySpace.of_keys(chances[rows]),
            "signature": lambda rows: KeySpace.of_signatures(chances[rows]),
            "profile": lambda rows: ProfileSpace(summaries[rows]),
        }
        counts = {"key": 24, "signature": 12}  # as many as the paper allows
        found = {
            name: make(np.arange(size)).partition(counts.get(name)).labels
            for name, make in spaces.items()
        }
        print_scores("key", [found["key"]], keys)
        print_scores("signature, against signatures", [found["signature"]], signatures)
        print_scores("profile", [found["profile"]], keys)
        print_scores("profile, against signatures", [found["profile"]], signatures)
        staged = ProfileSpace(summaries, size // 2).partition(None)
        print_scores("profile, two stages", [staged.labels], keys)
    print(
        "\nOld tracks that keep their id after growth by a tenth; the worst draw is in brackets.\n"
    )
    print_row("Method", "Kept", "With --afresh")
    for name, make in spaces.items():
        print_stability(name, make, size, SEEDS if name == "contour" else DRAWS)


def transposed(values: Floats, semitones: int) -> Floats:
    """For any array whose last axis is one or two rounds of the twelve pitch classes."""
    return np.roll(values.reshape(-1, 12), semitones, axis=1).reshape(values.shape)


def long_harmony(track: Analysis, semitones: int) -> Harmony:
    """The track's chords in another key, repeated to fill four minutes."""
    harmony = track[HARMONY]
    chords = np.resize(harmony.chords.by_frame(len(track[CHROMA].frames)), FOUR_MINUTES)
    moved = np.where(chords == NO_CHORD, chords, chords - chords % 12 + (chords + semitones) % 12)
    return replace(harmony, chords=ChordSequence.from_frames(moved))


def grow(database: Database, music: Sequence[Analysis], count: int, *, with_frames: bool) -> None:
    """Add tracks that are each a real one, in any key, with a tinge of another."""
    with database.write() as session:
        ids = files.new_track_ids(session, count)
        random = np.random.default_rng(ids[0])
        records, features = {}, {}
        for track_id in ids:
            main, *others = (music[i] for i in random.integers(len(music), size=16))
            shift, tinge = int(random.integers(12)), 0.2 * random.random()
            summary = (1 - tinge) * main[SUMMARY]
            summary += tinge * others[0][SUMMARY]
            estimate = main[KEY]
            key = estimate.key and estimate.key.transposed(shift)
            medley = np.vstack([track[CHROMA].frames for track in (main, *others)])
            values: dict[Feature[Any], object] = {
                CONTOUR: main[CONTOUR],
                SEQUENCE: main[SEQUENCE],
                CHROMA: replace(main[CHROMA], frames=medley[: FOUR_MINUTES * with_frames]),
                NOTES: np.roll(main[NOTES], shift),
                SUMMARY: transposed(summary, shift),
                KEY: replace(
                    estimate, key=key, probabilities=transposed(estimate.probabilities, shift)
                ),
                HARMONY: long_harmony(main, shift),
                DESCRIPTOR: b"",
            }
            features[track_id] = Analysis(values).new_columns()
            path = Path(f"/music/Artist {track_id // 50}/Album {track_id // 10}/{track_id}.flac")
            records[track_id] = FileRecord(
                path=path, stat=FileStat(1, 1, 1, track_id), audio_id=str(track_id), duration=240
            )
        files.save_files(session, records)
        save_analyses(session, features)


def timed(database: Database, *arguments: str | Path) -> str:
    # Through a small go-between, since a child's peak memory starts at that of its parent.
    script = (
        "import os, subprocess as s, sys;"
        "_, status, usage = os.wait4(s.Popen(sys.argv[1:], stdout=s.DEVNULL).pid, 0);"
        "print(usage.ru_maxrss, usage.ru_utime + usage.ru_stime); sys.exit(bool(status))"
    )
    command = [sys.executable, "-c", script, sys.executable, "-m", "indexer", *arguments]
    started = time.perf_counter()
    environment = os.environ | {"TONAL_DB": str(database.path)}
    result = subprocess.run(command, env=environment, capture_output=True, check=True)
    peak, busy = map(float, result.stdout.split())
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return f"{time.perf_counter() - started:.1f} s ({busy:.1f}), {megabytes:.0f} MB"


def scale(folder: Path, sizes: Sequence[int], contour_limit: int) -> None:
    music = [analyse(folder / row["file"]).features for row in read_labels(folder, None)]
    print("Seconds, with processor seconds in brackets, and peak memory.\n")
    print_row("Tracks", *METHODS, "report")
    with tempfile.TemporaryDirectory() as scratch:
        database, held = Database(Path(scratch, "library.duckdb")), 0
        for size in sorted(sizes):
            for start in range(held, size, 2000):
                grow(database, music, min(2000, size - start), with_frames=size <= contour_limit)
            held = size
            methods = [m for m in METHODS if m != ClusterMethod.CONTOUR or size <= contour_limit]
            times = {m: timed(database, "cluster", "--by", m, "--afresh") for m in methods}
            page = timed(database, "report", Path(scratch, "report.html"))
            print_row(f"{size:,}", *(times.get(m, "") for m in METHODS), page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("measure", choices=("quality", "scale"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--genre", help="only the rows with this in the column `genre`")
    parser.add_argument(
        "--probabilities",
        type=Path,
        help="arrays `files` and `probabilities` (n, 24) from a model not trained on these tracks",
    )
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000, 100_000])
    parser.add_argument("--contour-up-to", type=int, default=10_000)
    given = parser.parse_args()
    if given.measure == "quality":
        quality(given.folder, given.genre, given.probabilities)
    else:
        scale(given.folder, given.sizes, given.contour_up_to)


if __name__ == "__main__":
    main()
