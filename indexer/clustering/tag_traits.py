"""What the name of a cluster may say beyond its harmony: a genre, an artist or an energy."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.harmony_labels import Part, Trait
from indexer.clustering.space import Integers
from indexer.text import fold, printable

_LONGEST_TAG = 22  # characters; a longer one leaves no room for the harmony
_CALM, _ENERGETIC = 3, 8
_MORE_THAN_LIBRARY = 0.15  # of the tracks, or the trait would not set the cluster apart


def tag_traits(
    tags: Sequence[Sequence[str]], energies: NDArray[np.integer], members: Mapping[int, Integers]
) -> list[Trait]:
    """The traits that are clearly commoner in some cluster than in the whole library.

    `tags` holds a list for each kind of tag, with a text for each track. An unknown tag is empty,
    and an unknown energy is 0.
    """
    found = {"calm": (energies > 0) & (energies <= _CALM), "energetic": energies >= _ENERGETIC}
    for texts in tags:
        found |= dict(_commonest(texts, members))
    return [
        Trait(Part.TAG, words, holds)
        for words, holds in found.items()
        if any(holds[rows].mean() > holds.mean() + _MORE_THAN_LIBRARY for rows in members.values())
    ]


def _commonest(
    texts: Sequence[str], members: Mapping[int, Integers]
) -> Iterator[tuple[str, NDArray[np.bool]]]:
    firsts: dict[str, int] = {}
    numbers = np.array([firsts.setdefault(fold(text), row) for row, text in enumerate(texts)])
    for rows in members.values():
        first = int(np.bincount(numbers[rows]).argmax())
        if 0 < len(text := printable(texts[first]).strip()) <= _LONGEST_TAG:
            yield f"{text}:", numbers == first
