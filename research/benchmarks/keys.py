"""Key accuracy and speed beside Essentia and the usual librosa recipe, on the same files.

    python -m research.benchmarks.keys FOLDER [--out-of-fold FILE.npz]

FOLDER holds audio and a labels.tsv with the columns `file` and `key`, and perhaps `artist` and
`genre`. Blues is scored by its tonic alone, and so is a table that has `tonic` in place of `key`.
Essentia is left out unless it is installed. If the model was trained on this folder, pass the
out-of-fold probabilities that training wrote: they replace the shipped model's answers.
"""

import argparse
import importlib.util
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import librosa
import numpy as np
from numpy.typing import NDArray

from indexer import Settings, detect_key
from indexer.formats.tables import Row, read_table
from indexer.library.evaluation.scores import key_credit
from indexer.theory.keys import KEYS, Key
from indexer.theory.notation import parse_key
from research.datasets.uncertainty import mean_interval

# Krumhansl and Kessler's probe-tone ratings (1982), from the tonic up.
MAJOR = (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88)
MINOR = (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17)


def by_tonal(path: Path) -> Key | None:
    return detect_key(path).key


def by_essentia(path: Path) -> Key:
    from essentia import log
    from essentia.standard import KeyExtractor, MonoLoader

    log.warningActive = False  # it would warn once a frame
    tonic, mode, _ = KeyExtractor()(MonoLoader(filename=str(path))())
    return parse_key(f"{tonic} {mode}")


def by_librosa(path: Path) -> Key:
    samples, rate = librosa.load(path)
    profile = librosa.feature.chroma_cqt(y=samples, sr=rate).mean(axis=1)
    templates = [np.roll(MINOR if key.is_minor else MAJOR, key.tonic) for key in KEYS]
    return KEYS[int(np.corrcoef(profile, templates)[0, 1:].argmax())]


def run(
    detect: Callable[[Path], Key | None], paths: Sequence[Path]
) -> tuple[list[Key | None], float]:
    """The keys, and the processor's milliseconds a file, decoding included, once warmed up."""
    detect(paths[0])
    start = time.process_time()
    return [detect(path) for path in paths], 1000 * (time.process_time() - start) / len(paths)


def out_of_fold(path: Path, names: Sequence[str]) -> tuple[list[Key | None], list[float]]:
    """The keys and their confidences."""
    with np.load(path) as saved:
        chances = dict(zip(saved["files"].tolist(), saved["probabilities"], strict=True))
    keys = [KEYS[chances[name].argmax()] if chances[name].any() else None for name in names]
    return keys, [chances[name].max() for name in names]


def print_sureness(confidences: NDArray[np.float64], credit: NDArray[np.float64]) -> None:
    sure = confidences >= Settings().threshold
    print(
        f"\n{sure.mean():.0%} of tonal's keys are sure. Their mean confidence is "
        f"{confidences[sure].mean():.2f}, and {(credit[sure] == 1).mean():.0%} are exactly right."
    )


def credit_for(row: Row, found: Key | None) -> float:
    if row.key and row.cells.get("genre") != "blues":
        return key_credit(row.key, found)
    return float(
        found is not None and found.tonic == (row.key or parse_key(row.cells["tonic"])).tonic
    )


def with_interval(values: NDArray[np.float64], artists: Sequence[str]) -> str:
    low, high = mean_interval(100 * values, artists)
    return f"{100 * values.mean():.1f} ({low:.1f} to {high:.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--out-of-fold", type=Path)
    given = parser.parse_args()
    table = read_table(given.folder / "labels.tsv", ["key", "tonic"])
    rows = [row for row in table if row.key or row.cells.get("tonic")]
    paths = [row.path for row in rows]
    artists = [row.cells.get("artist", str(row.path)) for row in rows]
    tools: dict[str, Callable[[Path], Key | None]] = {"tonal": by_tonal}
    if importlib.util.find_spec("essentia"):
        tools["Essentia KeyExtractor"] = by_essentia
    tools["librosa with Krumhansl profiles"] = by_librosa

    print(f"{len(rows)} files. Intervals are 95%, by a bootstrap over artists.\n")
    print(
        "| Tool | Exact % | Weighted % | Points behind tonal | ms a file |\n|---|---|---|---|---|"
    )
    credits, confidences = {}, list[float]()
    for name, detect in tools.items():
        keys, milliseconds = run(detect, paths)
        if detect is by_tonal and given.out_of_fold:
            names = [path.relative_to(given.folder.absolute()).as_posix() for path in paths]
            keys, confidences = out_of_fold(given.out_of_fold, names)
        elif detect is by_tonal:
            confidences = [detect_key(path).confidence for path in paths]
        credit = credits[name] = np.array([*map(credit_for, rows, keys)])
        behind = "" if detect is by_tonal else with_interval(credits["tonal"] - credit, artists)
        scores = f"{100 * (credit == 1).mean():.1f} | {with_interval(credit, artists)}"
        print(f"| {name} | {scores} | {behind} | {milliseconds:.0f} |", flush=True)
    print_sureness(np.array(confidences), credits["tonal"])


if __name__ == "__main__":
    main()
