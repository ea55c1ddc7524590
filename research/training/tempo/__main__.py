"""Rebuild the weights of the tempo model alone. `python -m research.training` rebuilds them too."""

import argparse
from pathlib import Path

import torch

from indexer.detection.tempo import TEMPO_WEIGHTS
from research.training.tempo.rebuilding import rebuild_tempo

parser = argparse.ArgumentParser("python -m research.training.tempo", description=__doc__)
parser.add_argument("folders", type=Path, nargs="+", help="of audio; labels.tsv has file and bpm")
parser.add_argument("--fonts", type=Path, nargs="+", required=True, help="General MIDI .sf2")
parser.add_argument("--cache", type=Path, required=True, help="where to keep the measured data")
parser.add_argument("--output", type=Path, default=TEMPO_WEIGHTS.parent, help="the weights' folder")
parser.add_argument("--seed", type=int, default=0)
given = parser.parse_args()
torch.set_num_threads(1)  # the order of sums, and so the weights, would vary with the cores
rebuild_tempo(given.folders, given.fonts, given.cache, given.output, given.seed)
