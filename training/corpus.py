"""All the training data, made once and split by artist."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from indexer.detection.keyless import FEWEST_FRAMES
from training import examples
from training.examples import Example, share_of
from training.synthesis.studio import Studio
from training.synthesis.styles import STYLES

FOLDS = 5
RESERVED_SHARE = 0.15  # of Billboard's artists: never trained on, and scored only on request
_PIECES = 4500
_KEYLESS_SOUNDS = 2400

Sets = dict[str, list[Example]]


@dataclass(frozen=True)
class Sources:
    billboard: Path
    labelled: Path
    unlabelled: Path
    scores: Path
    sound_fonts: Sequence[Path]


def gather(sources: Sources, seed: int, cache: Path) -> Sets:
    """Analyse and synthesise each set, or take it from `cache` if an earlier run left it there."""
    studio = Studio(sources.sound_fonts)
    folders = (sources.labelled, sources.unlabelled)
    makers: dict[str, Callable[[], Iterable[Example]]] = {
        "billboard": lambda: examples.billboard(sources.billboard),
        "labelled": lambda: examples.recordings(sources.labelled),
        "unlabelled": lambda: examples.recordings(sources.unlabelled),
        "excerpts": lambda: chain(*(examples.excerpts(folder, seed) for folder in folders)),
        "composed": lambda: examples.composed(studio, STYLES, _PIECES, seed),
        "songs": lambda: examples.songs(studio, sources.scores, seed),
        "keyless": lambda: examples.keyless(studio, _KEYLESS_SOUNDS, seed),
    }
    cache.mkdir(parents=True, exist_ok=True)
    sets: Sets = {}
    for name, make in makers.items():
        path = cache / f"{name}-{seed}.pickle"
        if not path.exists():
            print(f"Making {name}", flush=True)
            path.write_bytes(pickle.dumps(list(make())))
        sets[name] = [
            e for e in pickle.loads(path.read_bytes()) if len(e.sounding) >= FEWEST_FRAMES
        ]
    sets["reserved"] = [e for e in sets["billboard"] if share_of(e.group) < RESERVED_SHARE]
    sets["billboard"] = [e for e in sets["billboard"] if share_of(e.group) >= RESERVED_SHARE]
    return sets


def assign_folds(sets: Sets) -> dict[str, int]:
    """A fold for each group. Within a set, the largest group left joins the smallest fold."""
    folds: dict[str, int] = {}
    # The small labelled set goes first, so that its folds are the even ones. An artist who is in
    # two sets keeps one fold.
    for name in sorted(sets, key=lambda name: name != "labelled"):
        sizes = [0] * FOLDS
        counts = Counter(example.group for example in sets[name])
        for group in sorted(counts, key=lambda group: (-counts[group], group)):
            sizes[folds.setdefault(group, sizes.index(min(sizes)))] += counts[group]
    return folds


def outside(sets: Sets, folds: dict[str, int], fold: int) -> Sets:
    """What the member of this fold may learn from."""
    return {name: [e for e in found if folds[e.group] != fold] for name, found in sets.items()}
