"""Fit the blend of `similar`, and write `indexer/similarity/blend.json`.

    python -m research.training.blend --styles gtzan emotify --others hiphop electronic \
        --moods moods --billboard billboard.npz billboard_chords.npz --cache CACHE

A blend's precision is divided by that of the sound alone on each set of genres, and by that of the
harmony alone on Billboard. The fit maximises the lowest of these ratios. The key raises none of
them, so it gets the greatest weight that lowers that ratio by at most 0.02. The reserved artists
are left out.
"""

import argparse
import json
from dataclasses import asdict, replace
from itertools import product

import numpy as np

from indexer.similarity.overall import BLEND_FILE, Blend
from research.datasets.similarity_sets import (
    Matrix,
    Tracks,
    add_arguments,
    billboard_set,
    cross_validate,
    style_set,
)

_SOUNDS = (0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6)
_MIDDLES = (0.1, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5)
_WIDTHS = (0.1, 0.15, 0.2, 0.3)  # with less, the sound would not order the tracks that have no key
_KEYS = (0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1)
_KEY_COST = 0.02
_CLOSE = 0.9  # of all pairs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    given = parser.parse_args()
    held_out = cross_validate(given, with_reserved=False)
    styles = [style_set(folder, held_out, given.cache) for folder in given.styles]
    songs = billboard_set(given, held_out, with_reserved=False)
    alone = {each: _precision(each, each.cosines) for each in styles}
    alone[songs] = _precision(songs, songs.harmony)

    def kept(blend: Blend) -> list[float]:
        return [_precision(each, each.blended(blend)) / best for each, best in alone.items()]

    def quantile(matrices: list[Matrix], share: float) -> float:
        pairs = [matrix[each.allowed] for matrix, each in zip(matrices, styles, strict=True)]
        return round(float(np.nanquantile(np.concatenate(pairs), share)), 3)

    harmonies, cosines = [each.harmony for each in styles], [each.cosines for each in styles]
    fixed = (quantile(harmonies, 0.5), quantile(cosines, _CLOSE), quantile(harmonies, _CLOSE), 0)
    grid = [Blend(s, 0, m, w, *fixed) for s, m, w in product(_SOUNDS, _MIDDLES, _WIDTHS)]
    keyless = max(grid, key=lambda blend: min(kept(blend)))
    keyed = [replace(keyless, key=k, sound=round(keyless.sound * (1 - k), 3)) for k in _KEYS]
    least = min(kept(keyless)) - _KEY_COST
    blend = [keyless, *(each for each in keyed if min(kept(each)) >= least)][-1]
    blend = replace(blend, close_overall=quantile([each.blended(blend) for each in styles], _CLOSE))
    BLEND_FILE.write_text(json.dumps(asdict(blend), indent=2) + "\n", "utf-8")
    print(blend)
    for each, share in zip(alone, kept(blend), strict=True):
        print(f"It keeps {share:.0%} of the precision on {each.name}.")


def _precision(tracks: Tracks, scores: Matrix) -> float:
    return float(tracks.precision(scores)[tracks.answerable].mean())


if __name__ == "__main__":
    main()
