"""Features and libraries in known keys, made without audio so that hundreds of tracks are cheap."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from indexer.detection.chords import ChordSequence
from indexer.detection.estimate import KeyEstimate, Section
from indexer.detection.harmony import Harmony
from indexer.detection.progression import main_progression
from indexer.detection.scale import CHORD_TONES
from indexer.features.chroma import ChromaExtractor
from indexer.features.summary import chroma_summary
from indexer.library.analysis.chroma import CHROMA, NOTES, SUMMARY
from indexer.library.analysis.harmony import HARMONY, KEY
from indexer.library.analysis.registry import FEATURES, Analysis, save_analyses
from indexer.records.files import FileRecord, FileStat
from indexer.store import files
from indexer.theory.chord_symbols import read_symbol
from indexer.theory.keys import KEYS, MAJOR_SCALE

MUSIC = Path("/music").absolute()
# Chords for a tonic of C, and the frames that each lasts.
STYLES = {
    "blues": ("C7 C7 C7 C7 F7 F7 C7 C7 G7 F7 C7 C7", 10),
    "jazz": ("Dm7 G7 Cmaj7 A7 Dm7 G7 Em7 A7", 6),
    "pop": ("C G Am F", 10),
    "minor vamp": ("Cm Bb", 20),
}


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
    nothing = replace(ChromaExtractor().finish(), frames=frames(KEYS[0]) * 0)
    analysis = Analysis({CHROMA: nothing, NOTES: np.zeros(12, np.int64)})
    return {each: analysis[each] for each in FEATURES if CHROMA in each.lineage}


def add_tracks(database, keys, *, confidence=0.9, details=None):
    """Index a track in each key, or a silent one for None. `details` are `FileRecord` fields."""
    with database.write() as session:
        ids = files.new_track_ids(session, len(keys))
        records, features = {}, {}
        for track_id, key, extra in zip(ids, keys, details or [{}] * len(keys), strict=True):
            fields = {"path": MUSIC / f"{track_id:04}.flac", "duration": 200.0, **extra}
            sure, style = fields.pop("confidence", confidence), fields.pop("style", None)
            records[track_id] = FileRecord(
                stat=FileStat(1, 1, 1, track_id), audio_id=str(track_id), **fields
            )
            features[track_id] = _features(key, sure, frames(key, track_id)) if key else _silence()
            if style:
                features[track_id] = _in_style(features[track_id], style, track_id)
        files.save_files(session, records)
        save_analyses(session, {i: Analysis(each).new_columns() for i, each in features.items()})
    return ids


def _features(key, confidence, chroma):
    chances = probabilities(key, confidence)
    estimate = KeyEstimate(key, confidence, key.transposed(7), chances, None, (Section(0.0, key),))
    return _silence() | {
        CHROMA: replace(_silence()[CHROMA], frames=chroma),
        SUMMARY: chroma_summary(chroma),
        KEY: estimate,
    }


def add_styles(database, styles):
    """Index a track in each of these `STYLES`, in a key of the right mode. Returns their ids."""
    tonics = np.random.default_rng(len(styles)).integers(0, 12, len(styles)).tolist()
    keys = [KEYS[t + 12 * ("minor" in style)] for style, t in zip(styles, tonics, strict=True)]
    return add_tracks(database, keys, details=[{"style": style} for style in styles])


def _in_style(features, style, seed):
    """200 s of the style's chords, at a pace of the track's own."""
    key, (symbols, length) = features[KEY].key, STYLES[style]
    random = np.random.default_rng(seed)
    loop = [read_symbol(each).nearest.transposed(key.tonic).index for each in symbols.split()]
    chords = np.resize(np.repeat(loop, length + random.integers(3)), 1076).astype(np.uint8)
    notes = CHORD_TONES[chords].mean(axis=0) + random.uniform(0.05, 0.1, 12)
    sequence = ChordSequence.from_frames(chords)
    return features | {
        SUMMARY: (notes / notes.sum()).astype(np.float32),
        NOTES: np.rint(100 * notes).astype(np.int64),
        HARMONY: Harmony(sequence, main_progression(chords, key), (None,) * 24),
    }


def groups(labels):
    """A clustering as a set of sets of rows, whatever its labels are."""
    return {frozenset(np.flatnonzero(np.equal(labels, label)).tolist()) for label in set(labels)}
