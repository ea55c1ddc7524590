"""Tracks as the arrays by which transitions are graded."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.detection.sound import SOUND_RECORD
from indexer.library.analysis.sound import SOUND
from indexer.library.search.candidates import unpack_records
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.similarity.transitions import NO_KEY, MixPoints, Values, key_chances
from indexer.store.database import Database
from indexer.theory.keys import KEYS, Key


def mix_points_of(database: Database, tracks: Sequence[Track]) -> MixPoints:
    with database.read() as session:
        session.select(Filters(ids=tuple(track.id for track in tracks)))
        stored = session.arrays("mix_points", sound_version=SOUND.revision)
    place_of = {track_id: place for place, track_id in enumerate(stored["id"].tolist())}
    places = [place_of.get(track.id, -1) for track in tracks]  # one may be forgotten meanwhile

    def probabilities(column: str) -> Values:
        rows = [*stored[column], np.zeros(len(KEYS))]
        return np.array(rows, np.float32)[places]

    keys = _indices(track.key for track in tracks)
    confidences = np.array([track.confidence for track in tracks], np.float32)
    whole = key_chances(probabilities("probabilities"), keys, confidences)
    opening, closing = probabilities("opening"), probabilities("closing")
    return MixPoints(
        keys=keys,
        opening=_indices(track.opening_key or track.key for track in tracks),
        closing=_indices(track.closing_key or track.key for track in tracks),
        opening_chances=np.where(opening.any(axis=1, keepdims=True), opening, whole),
        closing_chances=np.where(closing.any(axis=1, keepdims=True), closing, whole),
        tempos=np.array([track.tempo or 0 for track in tracks], np.float64),
        sounds=unit_sounds([*stored["sound"], b""])[places],
        energies=np.array([track.energy or 0 for track in tracks], np.intp),
    )


def unit_sounds(packed: list[bytes]) -> Values:
    """Unit vectors, or zeros for a track whose sound is not measured. This empties `packed`."""
    records, _ = unpack_records(packed, SOUND_RECORD)
    points = records["point"].astype(np.float32)
    points /= np.sqrt(np.einsum("td,td->t", points, points)).clip(1)[:, None]
    return points


def _indices(keys: Iterable[Key | None]) -> NDArray[np.intp]:
    return np.array([key.index if key else NO_KEY for key in keys], np.intp)
