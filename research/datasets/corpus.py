"""All the training data, made once and split by artist."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TypeVar

from indexer.detection.keyless import FEWEST_FRAMES
from indexer.features.spectrum import Floats
from indexer.theory.chords import NO_CHORD
from research.datasets import examples
from research.datasets.examples import Example, share_of
from research.datasets.synthesis.drills import drill
from research.datasets.synthesis.studio import Studio
from research.datasets.synthesis.styles import STYLES, stem

T = TypeVar("T")

FOLDS = 5
# Of the groups in these sets, this share is never trained on, and is scored only on request.
RESERVED_SHARE = 0.15
_PARTLY_RESERVED = ("billboard", "arranged", "charts")

Sets = dict[str, list[Example]]


@dataclass(frozen=True)
class Sources:
    billboard: Path
    billboard_chords: Path
    labelled: Path
    unlabelled: Path
    beats: Sequence[Path]
    whole_songs: Path
    soundtracks: Path
    charts: Path
    midi: Path
    scores: Path
    fonts: Sequence[Path]


def gather(
    sources: Sources, hear: Callable[[Floats], Floats], seed: int, cache: Path
) -> tuple[Sets, Sets]:
    """The sets to train on, and the reserved ones. Each is made once, and kept in `cache`.

    `hear` gives the teachers' opinions of some audio.
    """

    def taught(*folders: Path) -> Iterable[Example]:
        return chain(*(examples.taught(folder, hear) for folder in folders))

    studio = Studio(sources.fonts)
    folders = (sources.labelled, sources.unlabelled, *sources.beats)
    makers: dict[str, Callable[[], Iterable[Example]]] = {
        "billboard": lambda: examples.billboard(sources.billboard, sources.billboard_chords),
        "labelled": lambda: examples.recordings(sources.labelled),
        "unlabelled": lambda: examples.recordings(sources.unlabelled),
        "beats": lambda: chain(*map(examples.recordings, sources.beats)),
        "taught songs": lambda: taught(sources.whole_songs, sources.unlabelled),
        "taught beats": lambda: taught(*sources.beats),
        "taught soundtracks": lambda: taught(sources.soundtracks),
        "excerpts": lambda: chain(*(examples.excerpts(folder, seed) for folder in folders)),
        "charts": lambda: examples.charts(sources.charts),
        "arranged": lambda: examples.arranged(studio, sources.midi, seed),
        "songs": lambda: examples.songs(studio, sources.scores, seed),
        "composed": lambda: examples.composed(studio, STYLES, 4500, seed),
        "stems": lambda: examples.composed(studio, [stem], 900, seed),
        "drills": lambda: examples.composed(studio, [drill], 600, seed),
        "keyless": lambda: examples.keyless(studio, 2400, seed),
    }
    sets: Sets = {}
    for name, make in makers.items():
        found = cached(cache / f"{name}-{seed}.pickle", partial(listed, make))
        sets[name] = [replace(e, group=e.group.casefold()) for e in found if _is_long_enough(e)]
    reserved: Sets = {}
    for name in _PARTLY_RESERVED:
        reserved[name] = [e for e in sets[name] if share_of(e.group) < RESERVED_SHARE]
        sets[name] = [e for e in sets[name] if share_of(e.group) >= RESERVED_SHARE]
    return sets, reserved


def cached(path: Path, make: Callable[[], T]) -> T:
    """What an earlier run left at `path`, or else what `make` gives."""
    if not path.exists():
        print(f"Making {path.stem}", flush=True)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps(make()))
    found: T = pickle.loads(path.read_bytes())
    return found


def listed(make: Callable[[], Iterable[T]]) -> list[T]:
    return list(make())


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


def _is_long_enough(example: Example) -> bool:
    if len(example.frames):
        return len(example.sounding) >= FEWEST_FRAMES
    return example.chords is not None and (example.chords < NO_CHORD).sum() >= FEWEST_FRAMES
