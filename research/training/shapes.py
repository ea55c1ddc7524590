"""Learn the shapes that the symbols of a track's descriptor stand for.

    python -m research.training.shapes billboard.npz

The archive holds `chroma` (frames, 24) and the frame at which each song `ends`. This is spherical
k-means in which every transposition of a shape is the same cluster. Raise `DESCRIPTOR_REVISION`
with any new shapes.
"""

import argparse
from pathlib import Path

import numpy as np

from indexer.features.spectrum import Floats
from indexer.similarity.descriptor import SHAPES, SHAPES_FILE
from indexer.similarity.steps import TRANSPOSED, aligned_steps

_ROUNDS = 25


def learn_shapes(samples: Floats, rng: np.random.Generator) -> Floats:
    """Unit vectors (SHAPES, 24) that best stand for the samples (n, 24)."""
    shapes = samples[rng.choice(len(samples), SHAPES, replace=False)]
    for _ in range(_ROUNDS):
        symbols = (samples @ shapes[:, TRANSPOSED].reshape(-1, 24).T).argmax(axis=1)
        on_c = np.take_along_axis(samples, TRANSPOSED[-symbols % 12], axis=1)
        shapes = np.array([on_c[symbols // 12 == shape].sum(axis=0) for shape in range(SHAPES)])
        shapes /= np.linalg.norm(shapes, axis=1, keepdims=True)
    return shapes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archive", type=Path)
    with np.load(parser.parse_args().archive) as archive:
        songs = np.split(archive["chroma"], archive["ends"][:-1])
    samples = np.concatenate([aligned_steps(song)[::3] for song in songs])
    np.save(SHAPES_FILE, learn_shapes(samples, np.random.default_rng(0)))


if __name__ == "__main__":
    main()
