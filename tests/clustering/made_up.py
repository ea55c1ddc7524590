"""Features and libraries in known keys, made without audio so that hundreds of tracks are cheap."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from indexer.detection.estimate import KeyEstimate, Section
from indexer.features.chroma import ChromaExtractor
from indexer.features.summary import chroma_summary
from indexer.library.indexing.analysis import derive
from indexer.store import analyses, files
from indexer.store.records import FileRecord, Stamp
from indexer.theory.keys import KEYS, MAJOR_SCALE

MUSIC = Path("/music").absolute()


def probabilities(key, confidence=0.9, rival=None):
    """The rest of the chance goes to `rival`, by default the key a fifth up."""
    chances = np.zeros(24, np.float32)
    chances[key.index] = confidence
    chances[(rival or key.transposed(7)).index] = 1 - confidence
    return chances


def frames(key, seed=0, length=64):
    """Random triads of the key's scale, the tonic's most of all."""
    random = np.random.default_rng(seed)
    scale = np.add(MAJOR_SCALE, key.signature) % 12
    home = 5 * key.is_minor
    roots = np.where(random.random(length) < 0.5, home, random.integers(0, 6, length))
    result = random.integers(0, 12, (length, 24))
    for frame, root in zip(result, roots, strict=True):
        frame[scale[root]] += 70
        frame[12 + scale[(root + np.array([0, 2, 4])) % 7]] += 60
    return result.astype(np.uint8)


def summaries(keys):
    return np.array([chroma_summary(frames(key, seed)) for seed, key in enumerate(keys)])


def random_keys(count, seed=0):
    return [KEYS[index] for index in np.random.default_rng(seed).integers(0, 24, count)]


@cache
def _silence():
    nothing = ChromaExtractor().finish()
    return derive(frames(KEYS[0]) * 0, nothing.texture, 0.0, np.zeros(12, np.int64))


def add_tracks(database, keys, *, confidence=0.9, details=None):
    """Index a track in each key, or a silent one for None. `details` are `FileRecord` fields."""
    with database.write() as session:
        ids = files.new_track_ids(session, len(keys))
        records, features, packed = {}, {}, {}
        for track_id, key, extra in zip(ids, keys, details or [{}] * len(keys), strict=True):
            fields = {"path": MUSIC / f"{track_id:04}.flac", "duration": 200.0, **extra}
            sure = fields.pop("confidence", confidence)
            records[track_id] = FileRecord(
                stamp=Stamp(1, 1, 1, track_id), audio_id=str(track_id), **fields
            )
            chroma = frames(key, track_id) if key else frames(KEYS[0]) * 0
            packed[track_id] = analyses.pack_frames(chroma)
            features[track_id] = _features(key, sure, chroma) if key else _silence()
        files.save_files(session, records)
        analyses.save_features(session, features)
        analyses.save_frames(session, packed)
    return ids


def _features(key, confidence, chroma):
    chances = probabilities(key, confidence)
    estimate = KeyEstimate(key, confidence, key.transposed(7), chances, None, (Section(0.0, key),))
    return replace(_silence(), chroma_summary=chroma_summary(chroma), estimate=estimate)


def groups(labels):
    """A clustering as a set of sets of rows, whatever its labels are."""
    return {frozenset(np.flatnonzero(np.equal(labels, label)).tolist()) for label in set(labels)}
