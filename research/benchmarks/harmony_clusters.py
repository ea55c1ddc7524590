"""How well clusters by harmony agree with style, on music that their axes were not fitted to.

    python -m research.benchmarks.harmony_clusters LIBRARY.duckdb STYLES.tsv [--labels]

research/training/harmony_axes.py describes the arguments. A mix draws tracks of six styles, each
from one of its sets, and is clustered at the count that the method picks. It needs scikit-learn.
"""

import argparse
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import adjusted_mutual_info_score

from indexer.clustering.harmony import HarmonySpace
from indexer.clustering.harmony_axes import Axes, shipped_axes
from indexer.clustering.harmony_labels import harmony_labels
from indexer.clustering.space import Partition
from research.benchmarks.clustering import DRAWS, print_stability
from research.datasets.harmony_styles import StyledTracks, fit_axes, read_tracks

STYLES = ("blues", "jazz", "pop", "hip-hop", "rock", "baroque")
_EACH = 25  # tracks of a style in a mix, at most
_FEWEST = 10  # tracks that a set needs to stand for its style
_MIXES = 100
_HELD_OUT = 45  # % of the files, which played no part in choosing the features or the method
_HALVINGS = 10


def mixes(tracks: StyledTracks, count: int, seed: int) -> Iterator[StyledTracks]:
    random = np.random.default_rng(seed)
    for _ in range(count):
        rows = []
        for style in STYLES:
            sets, sizes = np.unique(tracks.sets[tracks.styles == style], return_counts=True)
            chosen = random.choice(sets[sizes >= min(_FEWEST, sizes.max())])
            drawn = np.flatnonzero((tracks.styles == style) & (tracks.sets == chosen))
            rows.append(random.permutation(drawn)[:_EACH])
        yield tracks.take(np.concatenate(rows))


def cluster(mix: StyledTracks, axes: Axes, *, plain: bool = False) -> Partition:
    """`plain` leaves out the axes, and uses the standardised features themselves."""
    positions = axes.standardised(mix.features) if plain else axes.positions(mix.features)
    return HarmonySpace.of_positions(positions.astype(np.float32)).partition(None)


def agreements(
    tracks: StyledTracks, held_out: NDArray[np.bool], count: int, seed: int, *, plain: bool = False
) -> list[float]:
    axes = fit_axes(tracks.take(~held_out))
    return [
        adjusted_mutual_info_score(mix.styles, cluster(mix, axes, plain=plain).labels)
        for mix in mixes(tracks.take(held_out), count, seed)
    ]


def half_of_artists(tracks: StyledTracks, seed: int) -> NDArray[np.bool]:
    """About half of the tracks of each style, with each artist on one side."""
    random, chosen = np.random.default_rng(seed), np.zeros(len(tracks.names), np.bool)
    for style in np.unique(tracks.styles):
        in_style, sizes = tracks.styles == style, [0, 0]
        for artist in random.permutation(np.unique(tracks.artists[in_style])):
            rows, side = in_style & (tracks.artists == artist), sizes[1] < sizes[0]
            chosen[rows] = side
            sizes[side] += int(rows.sum())
    return chosen


def print_labels(mix: StyledTracks, axes: Axes) -> None:
    members = cluster(mix, axes).members()
    for label, rows in zip(
        map(harmony_labels(mix.features, members).get, members), members.values(), strict=True
    ):
        styles, sizes = np.unique(mix.styles[rows], return_counts=True)
        held = ", ".join(f"{sizes[i]} {styles[i]}" for i in np.argsort(-sizes, kind="stable"))
        print(f"| {label} | {held} |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("library", type=Path)
    parser.add_argument("styles", type=Path)
    parser.add_argument("--labels", action="store_true", help="also print one mix's clusters")
    given = parser.parse_args()
    tracks = read_tracks(given.library, given.styles)
    held_out = np.array([zlib.crc32(name.encode()) % 100 < _HELD_OUT for name in tracks.names])
    halves = (half_of_artists(tracks, seed) for seed in range(_HALVINGS))
    results = {
        "Held-out tracks": agreements(tracks, held_out, _MIXES, 0),
        "Held-out tracks, without the axes": agreements(tracks, held_out, _MIXES, 0, plain=True),
        "Held-out artists": [
            value
            for seed, half in enumerate(halves)
            for value in agreements(tracks, half, _MIXES // _HALVINGS, seed)
        ],
    }
    print(f"{len(held_out)} tracks, of which {held_out.sum()} are held out.\n")
    print("| Mixes of | Adjusted mutual information | 95% of mixes |\n|---|---|---|")
    for name, values in results.items():
        low, high = np.percentile(values, (2.5, 97.5))
        print(f"| {name} | {np.mean(values):.2f} | {low:.2f} to {high:.2f} |")
    print("\n| Method | Kept after growth by a tenth (worst draw) | With --afresh |\n|---|---|---|")
    positions = shipped_axes().positions(tracks.features)
    print_stability(
        "harmony", lambda rows: HarmonySpace.of_positions(positions[rows]), len(positions), DRAWS
    )
    if given.labels:
        print("\n| Label | Tracks |\n|---|---|")
        print_labels(next(mixes(tracks.take(held_out), 1, 0)), fit_axes(tracks.take(~held_out)))


if __name__ == "__main__":
    main()
