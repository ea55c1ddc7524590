"""Names for clusters, in a musician's words."""

from collections import Counter
from collections.abc import Callable, Mapping

import numpy as np

from indexer.clustering.key import KeySpace
from indexer.clustering.space import Floats, Integers
from indexer.theory.keys import KEYS, note_names

_SHARES = ((1, ""), (2 / 3, "mostly "), (1 / 3, "often "))


def key_labels(space: KeySpace, members: Mapping[int, Integers]) -> dict[int, str]:
    """As "C major", and for a second cluster of that key "C major, perhaps G major"."""
    return _class_labels(space, members, lambda index: str(KEYS[index]))


def signature_labels(space: KeySpace, members: Mapping[int, Integers]) -> dict[int, str]:
    """As "C major / A minor"."""
    return _class_labels(space, members, lambda index: f"{KEYS[index]} / {KEYS[index].relative}")


def profile_label(summaries: Floats, keys: Integers) -> str:
    """The three strongest notes and the commonest key, as in "C G E: mostly C major"."""
    key = KEYS[_commonest(keys)[0]]
    notes = " ".join(note_names(key)[note] for note in np.argsort(-summaries.mean(axis=0))[:3])
    share = np.mean(keys == key.index)
    named = (f"{word}{key}" for least, word in _SHARES if share >= least)
    return f"{notes}: {next(named, 'mixed keys')}"


def made_unique(labels: Mapping[int, str]) -> dict[int, str]:
    """Number the second and later clusters that have one label, in the order of their ids."""
    seen: Counter[str] = Counter()
    unique = {}
    for cluster_id, label in sorted(labels.items()):
        seen[label] += 1
        unique[cluster_id] = label if seen[label] == 1 else f"{label} ({seen[label]})"
    return unique


def _class_labels(
    space: KeySpace, members: Mapping[int, Integers], name: Callable[[int], str]
) -> dict[int, str]:
    def doubt(cluster_id: int) -> tuple[bool, int]:
        rows = members[cluster_id]
        return bool(np.all(space.runners_up[rows] != space.classes[rows])), -len(rows)

    labels: dict[int, str] = {}
    # The plain name goes to the cluster with the clear cases, or else to the largest.
    for cluster_id in sorted(members, key=doubt):
        classes, runners_up = (
            space.classes[members[cluster_id]],
            space.runners_up[members[cluster_id]],
        )
        label = _join_names([name(index) for index in _commonest(classes)])
        if label in labels.values() and (others := _commonest(runners_up[runners_up != classes])):
            label += f", perhaps {name(others[0])}"
        labels[cluster_id] = label
    return labels


def _commonest(values: Integers) -> list[int]:
    distinct, counts = np.unique(values, return_counts=True)
    return [int(value) for value in distinct[np.argsort(-counts, kind="stable")]]


def _join_names(names: list[str]) -> str:
    if len(names) <= 2:
        return " and ".join(names)
    return f"{names[0]}, {names[1]} and {len(names) - 2} more"
