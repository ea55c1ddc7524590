"""Each clustering method, joined to the stored features that it works on."""

import json
import textwrap
from collections.abc import Mapping
from functools import partial

from indexer.clustering.contour import ContourSpace, Frames
from indexer.clustering.harmony import HarmonySpace
from indexer.clustering.harmony_axes import locate
from indexer.clustering.harmony_features import StoredHarmony
from indexer.clustering.harmony_labels import LONGEST_LABEL, Trait, harmony_labels
from indexer.clustering.key import KeySpace
from indexer.clustering.labels import key_labels, made_unique, profile_label, signature_labels
from indexer.clustering.profile import ProfileSpace
from indexer.clustering.space import Integers, Space
from indexer.clustering.tag_traits import tag_traits
from indexer.library.clusters.inputs import ClusterInput
from indexer.progress import Progress
from indexer.records.choices import ClusterMethod
from indexer.store.database import Database
from indexer.store.frames import NO_FRAMES, load_frames
from indexer.store.tracks import tracks_by_id


def open_space(
    database: Database, method: ClusterMethod, rows: ClusterInput, progress: Progress
) -> Space:
    def read_frames(batch: Integers) -> list[Frames]:
        ids = rows.ids[batch].tolist()
        with database.read() as session:
            frames = load_frames(session, ids)
        # A track that was forgotten meanwhile counts as silent. It will not be stored.
        return [frames.get(each, NO_FRAMES) for each in ids]

    match method:
        case ClusterMethod.KEY:
            return KeySpace.of_keys(rows.features, rows.keys)
        case ClusterMethod.SIGNATURE:
            return KeySpace.of_signatures(rows.features, rows.keys)
        case ClusterMethod.PROFILE:
            return ProfileSpace(rows.features)
        case ClusterMethod.CONTOUR | ClusterMethod.CROSS_CONTOUR:
            cross = method == ClusterMethod.CROSS_CONTOUR
            return ContourSpace(rows.features, read_frames, progress, cross=cross)
        case ClusterMethod.HARMONY:
            return HarmonySpace(partial(locate, _harmony(rows)))


def label_clusters(
    database: Database, method: ClusterMethod, rows: ClusterInput, members: Mapping[int, Integers]
) -> dict[int, str]:
    """A unique label for each cluster. `members` has its rows, the most typical first."""
    match method:
        case ClusterMethod.KEY:
            labels = key_labels(KeySpace.of_keys(rows.features, rows.keys), members)
        case ClusterMethod.SIGNATURE:
            labels = signature_labels(KeySpace.of_signatures(rows.features, rows.keys), members)
        case ClusterMethod.PROFILE:
            labels = {
                i: profile_label(rows.features[at], rows.keys[at]) for i, at in members.items()
            }
        case ClusterMethod.CONTOUR | ClusterMethod.CROSS_CONTOUR:
            labels = _by_typical_track(database, rows, members)
        case ClusterMethod.HARMONY:
            labels = harmony_labels(
                _harmony(rows).features, members, _traits_of_tags(database, rows, members)
            )
            rest = {i: at for i, at in members.items() if i not in labels}
            for i, label in _by_typical_track(database, rows, rest).items():
                labels[i] = textwrap.shorten(label, LONGEST_LABEL, placeholder="…")
    return made_unique(labels)


def _by_typical_track(
    database: Database, rows: ClusterInput, members: Mapping[int, Integers]
) -> dict[int, str]:
    typical = {i: int(rows.ids[at[0]]) for i, at in members.items()}
    with database.read() as session:
        tracks = tracks_by_id(session, list(typical.values()))
    return {
        i: f"Like {tracks[track].name if track in tracks else 'a track that has gone'}"
        for i, track in typical.items()
    }


def _traits_of_tags(
    database: Database, rows: ClusterInput, members: Mapping[int, Integers]
) -> list[Trait]:
    """Tags are read only for the names, and only once the clusters are made."""
    with database.read() as session:
        columns = session.arrays("cluster_tags", ids=json.dumps(rows.ids.tolist()))
    if len(columns["energy"]) != len(rows.ids):  # a track has been forgotten meanwhile
        return []
    return tag_traits(
        [columns["genre"].tolist(), columns["artist"].tolist()], columns["energy"], members
    )


def _harmony(rows: ClusterInput) -> StoredHarmony:
    assert rows.harmony, "the rows were read for another method"
    return rows.harmony
