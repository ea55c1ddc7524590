"""Fit the sound and the energy, and write `indexer/detection/sound_weights.npz`.

python -m research.training.sound gtzan emotify hiphop electronic --moods moods --cache CACHE

Measuring the clips and their altered copies takes about 15 minutes on two cores, and is cached.
"""

import argparse
from pathlib import Path

import numpy as np

from indexer.detection.sound import SOUND_WEIGHTS
from research.datasets.sound_fitting import fit
from research.datasets.styles import read_arousals, read_clips


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--moods", type=Path, required=True)
    parser.add_argument("--cache", type=Path, required=True)
    given = parser.parse_args()
    clips = read_clips(given.folders, given.cache)
    weights = fit(clips, read_arousals(given.moods, clips))
    np.savez_compressed(SOUND_WEIGHTS, allow_pickle=False, **weights)
    print(f"Fitted {len(weights['means'])} inputs on {len(clips)} clips.")


if __name__ == "__main__":
    main()
