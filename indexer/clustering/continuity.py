"""Keeping clusters stable: ids are carried from run to run, and few tracks may move.

Agglomeration and k-medians are unstable: a few new tracks can redraw every border. So a run moves
only so many of the tracks that the last run placed, in proportion to how much the library changed.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import count as count_from

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.space import UNPLACED, Integers, Partition, Space, contingency

# Tracks that may move for each that came, went or changed. Growth by a tenth moves 4% at most.
_MOVES_PER_CHANGE = 0.4
# The smallest change may still merge two tiny clusters, to make room for a key that is new.
_FEW_MOVES = 3
_FEW_MOVES_SHARE = 0.04

# The overlap, as a share of the tracks in either, from which a cluster is still the same one.
# It is what two equal clusters have in common when they share half their tracks.
_SAME_CLUSTER = 1 / 3


@dataclass(frozen=True, slots=True)
class Succession:
    """The ids of a cluster that merged into another, or of one and the part that split from it."""

    before: int
    after: int


@dataclass(frozen=True, slots=True)
class Changes:
    """What a run did to the last clustering. Clusters are given by id."""

    new: tuple[int, ...] = ()
    """Clusters made mostly of tracks that are new, or that came from several others."""
    merged: tuple[Succession, ...] = ()
    split: tuple[Succession, ...] = ()
    gone: tuple[int, ...] = ()
    """Clusters whose tracks left the library, or scattered."""
    added: int = 0
    """Tracks that the last run did not have."""
    moved: int = 0
    """Tracks that it had, and that are now in another cluster."""


def allowed_moves(settled: int, changed: int) -> int:
    """How many of the `settled` tracks may change cluster after `changed` came, went or changed."""
    return max(int(_MOVES_PER_CHANGE * changed), min(_FEW_MOVES, int(_FEW_MOVES_SHARE * settled)))


def continue_clustering(
    space: Space, previous: Partition, *, count: int | None, moves: int | None, next_id: int
) -> Partition:
    """Cluster every track, with ids as labels: those of `previous`, or new from `next_id` up.

    At most `moves` of the tracks placed in `previous` change id. None sets no limit, and gives
    exactly the method's own clusters. The limit also yields where keeping it would miss `count`,
    leave two keys in one cluster, or leave a remnant that is too small.
    """
    fresh = _with_ids(space.partition(count), previous, next_id)
    moving = (previous.labels != UNPLACED) & (previous.labels != fresh.labels)
    if moves is None or moving.sum() <= moves:
        return fresh
    labels = _adopt_within_limit(
        place_rest(space, previous).labels, fresh, moving, moves, exact=bool(count)
    )
    if labels is None or (space.mixes(Partition(labels)) and not space.mixes(fresh)):
        return fresh
    if not count:
        labels = place_rest(space, without_surplus(space, Partition(labels))).labels
    # Of the new ids only some are in use, so close the gaps.
    is_new = labels >= next_id
    labels[is_new] = next_id + np.unique(labels[is_new], return_inverse=True)[1]
    return Partition(labels, previous.exemplars + fresh.exemplars)


def without_surplus(space: Space, partition: Partition) -> Partition:
    """Unplace the tracks of the clusters that the method would not make by itself."""
    is_surplus = np.isin(partition.labels, space.surplus(partition))
    return Partition(np.where(is_surplus, UNPLACED, partition.labels), partition.exemplars)


def place_rest(space: Space, partition: Partition) -> Partition:
    """Put each unplaced track in the nearest cluster, of which there must be one."""
    labels = partition.labels.copy()
    if len(rest := np.flatnonzero(labels == UNPLACED)):
        labels[rest] = space.nearest(rest, partition)
    return Partition(labels, partition.exemplars)


def describe_changes(before: Integers, after: Integers, earlier_ids: set[int]) -> Changes:
    """Compare each track's id, `UNPLACED` in `before` for a track that is new."""
    flows = Counter(zip(before.tolist(), after.tolist(), strict=True))
    old_sizes, new_sizes = Counter(before.tolist()), Counter(after.tolist())
    ended, begun = earlier_ids - new_sizes.keys(), new_sizes.keys() - earlier_ids
    merged, split = [], []
    for (old, new), tracks in sorted(flows.items()):
        if old in ended and 2 * tracks > old_sizes[old]:
            merged.append(Succession(old, new))
        elif old != UNPLACED and new in begun and 2 * tracks > new_sizes[new]:
            split.append(Succession(old, new))
    return Changes(
        new=tuple(sorted(begun - {part.after for part in split})),
        merged=tuple(merged),
        split=tuple(split),
        gone=tuple(sorted(ended - {part.before for part in merged + split})),
        added=old_sizes[UNPLACED],
        moved=int(((before != UNPLACED) & (before != after)).sum()),
    )


def _with_ids(fresh: Partition, previous: Partition, next_id: int) -> Partition:
    """Give each cluster the id of the earlier one most like it, or a new id, the largest first."""
    settled = previous.labels != UNPLACED
    ids = np.full(fresh.labels.max() + 1, UNPLACED)
    if settled.any():
        # Imported here, since a scan places its new tracks with this module and has no other use
        # for SciPy.
        from scipy.optimize import linear_sum_assignment

        old_ids, labels, shared = contingency(previous.labels[settled], fresh.labels[settled])
        overlaps = shared / (shared.sum(axis=0) + shared.sum(axis=1, keepdims=True) - shared)
        overlaps[overlaps < _SAME_CLUSTER] = 0
        old, new = linear_sum_assignment(overlaps, maximize=True)
        same = overlaps[old, new] > 0
        ids[labels[new[same]]] = old_ids[old[same]]
    unused = count_from(next_id)
    for label in np.argsort(-np.bincount(fresh.labels), kind="stable"):
        if ids[label] == UNPLACED:
            ids[label] = next(unused)
    return Partition(ids[fresh.labels], fresh.exemplars)


def _adopt_within_limit(
    labels: Integers, fresh: Partition, moving: NDArray[np.bool], moves: int, *, exact: bool
) -> Integers | None:
    """Take over one fresh cluster after another, the cheapest first, while the moves last.

    If `exact`, the result has as many clusters as `fresh`, and is None if no step gave that many.
    Otherwise it has no more clusters than the larger of `fresh` and `labels`.
    """
    groups = fresh.members()
    costs = {cluster_id: int(moving[rows].sum()) for cluster_id, rows in groups.items()}
    waiting = sorted(groups, key=costs.__getitem__)
    sizes = Counter(labels.tolist())
    most = max(len(groups), len(sizes))
    result = None
    while True:
        if not exact or len(sizes) == len(groups):
            result = labels.copy()
        for cluster_id in (each for each in waiting if costs[each] <= moves):
            rows = groups[cluster_id]
            after = sizes - Counter(labels[rows].tolist()) + Counter({cluster_id: len(rows)})
            if len(after) <= most:
                break
        else:
            return result
        labels[rows], sizes = cluster_id, after
        moves -= costs[cluster_id]
        waiting.remove(cluster_id)
