"""Fit the axes of `cluster --by harmony`, and write indexer/clustering/harmony_axes.csv.

    python -m research.training.harmony_axes LIBRARY.duckdb STYLES.tsv

The table names tracks of that library by `path`. It gives each one's `style`, the `set` that it
comes from and its `artist`. research/training/README.md describes the data.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

from indexer.clustering.harmony_axes import TABLE, Axes
from research.datasets.harmony_styles import fit_axes, read_tracks


def write_axes(axes: Axes) -> None:
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        numbers = range(1, axes.weights.shape[1] + 1)
        writer.writerow(["feature", "mean", "spread", *(f"axis {n}" for n in numbers)])
        table = np.column_stack([axes.means, axes.spreads, axes.weights])
        for name, row in zip(axes.names, table, strict=True):
            writer.writerow([name, *(f"{value:.4f}" for value in row)])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("library", type=Path)
    parser.add_argument("styles", type=Path)
    given = parser.parse_args()
    write_axes(fit_axes(read_tracks(given.library, given.styles)))


if __name__ == "__main__":
    main()
