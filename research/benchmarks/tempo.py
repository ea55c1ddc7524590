"""Tempo accuracy and speed beside Essentia and librosa, on the same files; and what it costs.

    python -m research.benchmarks.tempo accuracy FOLDER... [--unheard tempo-unheard.tsv]
    python -m research.benchmarks.tempo cost FOLDER...

For `accuracy`, each FOLDER holds audio and a labels.tsv with the columns `file` and `bpm`, and
perhaps `artist`. Essentia is left out unless it is installed. If the model was trained on these
folders, pass the answers that training left in its cache: they replace the shipped model's.
"""

import argparse
import csv
import importlib.util
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import librosa
import numpy as np
import soxr
from numpy.typing import NDArray

from indexer.audio.decoding import open_recording
from indexer.detection.tempo import TOLERANCE, estimate_tempo
from indexer.features.rhythm import RhythmMeter
from indexer.features.spectrum import SAMPLE_RATE
from indexer.formats.tables import read_table
from indexer.library.analysis.measuring import analyse
from indexer.library.analysis.rhythm import TEMPO
from indexer.runtime import tune_worker
from research.datasets.uncertainty import mean_interval

Values = NDArray[np.float64]

RELATED = (1, 2, 3, 1 / 2, 1 / 3)
# Each measure's tolerance, and the multiples of the label that it accepts.
MEASURES = {"Within 4%": (TOLERANCE, (1,)), "Or related": (TOLERANCE, RELATED)}
MEASURES |= {"Within 0.2%, or related": (0.002, RELATED)}
THRESHOLDS = (0.5, 0.6, 0.7, 0.8, 0.9)


def by_tonal(path: Path) -> tuple[float, float]:
    """The tempo, which is 0 if there is none, and the confidence."""
    found = analyse(path, [TEMPO]).features[TEMPO]
    return found.within(None) if found else (0, 0)


def by_essentia(path: Path) -> tuple[float, float]:
    from essentia import log
    from essentia.standard import MonoLoader, PercivalBpmEstimator

    log.warningActive = log.infoActive = False  # it would write several lines a file
    return PercivalBpmEstimator()(MonoLoader(filename=str(path))()), 1


def by_librosa(path: Path) -> tuple[float, float]:
    samples, rate = librosa.load(path)
    return librosa.feature.tempo(y=samples, sr=rate)[0], 1


def is_right(found: Values, labels: Values, measure: str = "Within 4%") -> NDArray[np.bool_]:
    tolerance, multiples = MEASURES[measure]
    return np.asarray((np.abs(found / np.outer(multiples, labels) - 1) <= tolerance).any(axis=0))


def print_accuracy(folders: Sequence[Path], unheard: Path | None) -> None:
    tools: dict[str, Callable[[Path], tuple[float, float]]] = {"tonal": by_tonal}
    if importlib.util.find_spec("essentia"):
        tools["Essentia (Percival)"] = by_essentia
    tools["librosa"] = by_librosa
    lines = unheard.read_text(encoding="utf-8").splitlines() if unheard else []
    saved = {row["file"]: row for row in csv.DictReader(lines, delimiter="\t")}
    print("Intervals are 95%, by a bootstrap over artists.\n")
    print(f"| Set | Tool | {' | '.join(MEASURES)} | ms a file |\n|---|---|---|---|---|---|")
    ours = []
    for folder in folders:
        rows = [row for row in read_table(folder / "labels.tsv", ["bpm"]) if row.cells["bpm"]]
        labels = np.array([float(row.cells["bpm"]) for row in rows])
        artists = [row.cells.get("artist", row.path.name) for row in rows]
        for name, detect in tools.items():
            detect(rows[0].path)
            start = time.process_time()
            answers = np.array([detect(row.path) for row in rows])
            milliseconds = 1000 * (time.process_time() - start) / len(rows)
            if detect is by_tonal:
                if saved:
                    fields = ("tempo", "confidence", "reserved")
                    cells = [[saved[row.cells["file"]][f] for f in fields] for row in rows]
                    answers = np.array(cells, float)
                ours.append(np.column_stack([labels, answers]))
            scores = (_share(is_right(answers[:, 0], labels, m), artists) for m in MEASURES)
            line = f"{folder.name}, {len(rows)} | {name} | {' | '.join(scores)}"
            print(f"| {line} | {milliseconds:.0f} |", flush=True)
    _print_confidence(np.vstack(ours))


def print_cost(folder: Path) -> None:
    """Both times are the processor's, taken file by file in one process."""
    paths = [path for path in sorted(folder.iterdir()) if path.suffix != ".tsv"]
    analyse(paths[0]).features.new_columns()
    whole = tempo = seconds = 0.0
    for path in paths:
        with open_recording(path, lambda: None) as recording:
            blocks = list(recording.blocks())
        samples = np.concatenate([block.samples for block in blocks])
        samples = soxr.resample(samples, blocks[0].rate, SAMPLE_RATE)
        start = time.process_time()
        found = analyse(path)
        found.features.new_columns()
        duration = found.duration
        middle = time.process_time()
        meter = RhythmMeter(duration)
        for block in np.array_split(samples, len(blocks)):
            meter.feed(block)
        estimate_tempo(meter.finish())
        whole, tempo = whole + middle - start, tempo + time.process_time() - middle
        seconds += duration
    print(
        f"{folder.name}: {len(paths)} files of {seconds / len(paths):.0f} s. The tempo takes "
        f"{1000 * tempo / len(paths):.1f} ms a file, and adds {tempo / (whole - tempo):.1%}."
    )


def _share(right: NDArray[np.bool_], artists: Sequence[str]) -> str:
    low, high = mean_interval(100 * right.astype(np.float64), artists)
    return f"{100 * right.mean():.1f} ({low:.0f} to {high:.0f})"


def _print_confidence(answers: Values) -> None:
    """Each row has the label, the tempo, the confidence and perhaps whether it was reserved."""
    labels, found, confidences, *reserved = answers.T
    right, related = is_right(found, labels), is_right(found, labels, "Or related")
    print(f"\nNo tempo: {(found == 0).sum()} of {len(found)}.")
    for threshold in THRESHOLDS:
        sure = confidences >= threshold
        print(f"From {threshold}: {sure.mean():.0%} of the tracks, {right[sure].mean():.0%} right.")
    for kept in (each > 0 for each in reserved):
        print(
            f"The {kept.sum()} reserved tracks alone: {right[kept].mean():.1%} within 4%, "
            f"and {related[kept].mean():.1%} related."
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=("accuracy", "cost"))
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--unheard", type=Path)
    given = parser.parse_args()
    if given.measure == "accuracy":
        print_accuracy(given.folders, given.unheard)
    else:
        tune_worker()
        for folder in given.folders:
            print_cost(folder)


if __name__ == "__main__":
    main()
