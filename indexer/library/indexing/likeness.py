"""Which file is which, among several that have the same audio and have all moved."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from difflib import SequenceMatcher
from itertools import product
from pathlib import Path
from typing import Protocol, TypeVar

from indexer.library.indexing.paths import path_ending
from indexer.records.files import Metadata

MOST_COPIES = 30
"""Every pair in a group is scored, so a larger group is left to the caller's cheaper rules."""

Likeness = tuple[float, ...]


class _HasAudio(Protocol):
    @property
    def audio_id(self) -> str: ...


Old = TypeVar("Old", bound=_HasAudio)
New = TypeVar("New", bound=_HasAudio)


def likeliest_pairs(
    old: Iterable[Old], new: Iterable[New], likeness: Callable[[Old, New], Likeness | None]
) -> list[tuple[Old, New]]:
    """Pair old and new items that have the same audio, the most alike first.

    A tie goes to the pair that was given first. A `likeness` of None rules a pair out.
    """
    groups: defaultdict[str, tuple[list[Old], list[New]]] = defaultdict(lambda: ([], []))
    for before in old:
        groups[before.audio_id][0].append(before)
    for after in new:
        groups[after.audio_id][1].append(after)
    pairs = []
    for befores, afters in groups.values():
        if max(len(befores), len(afters)) > MOST_COPIES:
            continue
        every = product(range(len(befores)), range(len(afters)))
        scores = {(i, j): score for i, j in every if (score := likeness(befores[i], afters[j]))}
        taken: dict[int, int] = {}
        for i, j in sorted(scores, key=scores.__getitem__, reverse=True):
            if i not in taken and j not in taken.values():
                taken[i] = j
        pairs += [(befores[i], afters[j]) for i, j in taken.items()]
    return pairs


def metadata_likeness(old: Metadata, new: Metadata) -> int:
    return sum(before == after for before, after in zip(old, new, strict=False))


def path_likeness(old: Path, new: Path) -> Likeness:
    """A sort key: the same path, then the same folder and name, name, or a similar folder."""
    endings = (path_ending(old, names) == path_ending(new, names) for names in (2, 1))
    folders = SequenceMatcher(None, old.parent.name, new.parent.name)
    return (old == new, *endings, folders.ratio() > 0.5)
