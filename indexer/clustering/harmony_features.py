"""What a track's harmonic language is made of: 90 numbers that are the same in any key.

Each is a share or a rate, so that a clip reads like the song that it is cut from. Degrees count
semitones from the tonic, and are named as in a major key whatever the mode.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.space import Floats, Integers
from indexer.detection.chord_table import NO_TRIAD, ChordTable, TrackChords
from indexer.detection.scale import CHORD_TONES
from indexer.features.spectrum import FRAME_SECONDS
from indexer.theory.chords import Quality
from indexer.theory.keys import MAJOR_SCALE
from indexer.theory.scales import Scale

Values = NDArray[np.float64]
HarmonyFeatures = dict[str, Floats]
"""Each feature's values, shape (n,), by its name."""

_DEGREES = ("1", "b2", "2", "b3", "3", "4", "b5", "5", "b6", "6", "b7", "7")
# Triads above the tonic, with 12 added for a minor one.
_TRIADS = {
    "I": [0],
    "IV": [5],
    "V": [7],
    "i": [12],
    "iv": [17],
    "v": [19],
    "ii": [14],
    "iii": [16],
    "vi": [21],
    "bIII": [3],
    "bVI": [8],
    "bVII": [10],
    "II": [2],
    "bII": [1, 13],
    "secondary dominants": [2, 4, 9, 11],
}
# Semitones up from one root to the next.
_MOVES = {
    "falling fifths": [5],
    "rising fifths": [7],
    "rising steps": [2],
    "falling steps": [10],
    "semitones": [1, 11],
    "thirds": [3, 4, 8, 9],
    "tritones": [6],
    "changes of third": [0],
}
_IN_SCALE = np.array([np.isin((np.arange(12) - tonic) % 12, MAJOR_SCALE) for tonic in range(12)])
# Shape (12, 24): the triads of each major scale.
_IN_KEY = np.array([~CHORD_TONES[:NO_TRIAD, ~scale].any(axis=1) for scale in _IN_SCALE])
_WINDOW = 30 / FRAME_SECONDS  # the length of the shortest clips that are common
_OPENING = 4  # chords in the commonest loops. A chord is new if it is not among the last four.
_MEMORY = 2 * _OPENING  # chords within which a change counts as repeated
_LONGEST_CHORD = 40  # frames. A drone counts as a chord of 7 s.


@dataclass(frozen=True, eq=False)
class StoredHarmony:
    """What is stored of n tracks that have a key and chords."""

    keys: Integers
    """Indices into `KEYS`."""
    chords: TrackChords
    loop_lengths: Integers
    """The chords in the main progression, or 0 if there is none."""
    scales: NDArray[np.object_]
    """Each a value of `Scale`, or the empty string."""
    modulates: NDArray[np.bool]
    summaries: Floats
    """Chroma summaries, shape (n, 12), from C."""
    note_counts: Floats
    """Pitch-class counts, shape (n, 12), from C."""

    def take(self, rows: Integers) -> "StoredHarmony":
        return StoredHarmony(
            self.keys[rows],
            self.chords.take(rows),
            self.loop_lengths[rows],
            self.scales[rows],
            self.modulates[rows],
            self.summaries[rows],
            self.note_counts[rows],
        )

    @cached_property
    def features(self) -> HarmonyFeatures:
        tonics = self.keys % 12
        blocks = []
        for block in self.chords.blocks():
            table = self.chords.table(block)
            sounding = table.sounding()
            changes, tracks = sounding.changes(0), len(tonics[block])
            frames = table.sounding_frames(tracks)
            blocks.append(
                {"no chord": 1 - frames / self.chords.frames[block].clip(1)}
                | _vocabulary(sounding, tonics[block], frames)
                | _variety(changes, frames)
                | _movement(changes, frames)
            )
        features = {
            **{name: np.concatenate([each[name] for each in blocks]) for name in blocks[0]},
            **{f"{scale} scale": self.scales == scale.value for scale in Scale},
            **_notes("chroma", self.summaries, tonics),
            **_notes("notes", self.note_counts, tonics),
            "minor key": self.keys >= 12,
            "loop": self.loop_lengths > 0,
            "short loop": np.isin(self.loop_lengths, (3, 4)),
            "key change": self.modulates,
        }
        return {name: np.asarray(values, np.float32) for name, values in features.items()}


def _vocabulary(table: ChordTable, tonics: Integers, frames: Values) -> dict[str, Values]:
    """Shares of the time with chords."""
    degrees = (table.chords % 12 - tonics[table.rows]) % 12
    cells = 12 * (table.chords // 12) + degrees
    shares = _tally(table.rows, cells, table.lengths, (len(frames), 12 * len(Quality)))
    shares /= frames.clip(1)[:, None]
    major, minor, dominant, minor_seventh, major_seventh = np.split(shares, len(Quality), axis=1)
    triads = np.hstack([major + dominant + major_seventh, minor + minor_seventh])
    roots = triads[:, :12] + triads[:, 12:]
    commonest = -np.sort(-roots)
    return {
        **{name: triads[:, places].sum(axis=1) for name, places in _TRIADS.items()},
        "minor chords": triads[:, 12:].sum(axis=1),
        "tonic": roots[:, 0],
        "primary chords": roots[:, [0, 5, 7]].sum(axis=1),
        "commonest root": commonest[:, 0],
        "two commonest roots": commonest[:, :2].sum(axis=1),
        "sevenths": (dominant + minor_seventh + major_seventh).sum(axis=1),
        "dominant sevenths": dominant.sum(axis=1),
        "minor sevenths": minor_seventh.sum(axis=1),
        "major sevenths": major_seventh.sum(axis=1),
        "I7 and IV7": dominant[:, [0, 5]].sum(axis=1),
    }


def _variety(table: ChordTable, frames: Values) -> dict[str, Values]:
    """Means over each track's half minutes, since a long track has time for more chords."""
    counts = np.rint(frames / _WINDOW).clip(1).astype(np.int64)
    # A chord belongs to the window in which it starts.
    before = table.lengths.cumsum() - table.lengths - (frames.cumsum() - frames).take(table.rows)
    places = (before * counts.take(table.rows) / frames.take(table.rows)).astype(np.int64)
    places += (counts.cumsum() - counts).take(table.rows)
    windows = _tally(places, table.triads, table.lengths, (counts.sum(), NO_TRIAD))
    lengths, rows = windows.sum(axis=1), np.arange(len(frames)).repeat(counts)
    shares = windows / lengths.clip(1)[:, None]
    by_window = {
        "chord entropy": _entropy(shares),
        "triads": np.count_nonzero(windows, axis=1),
        "chromatic chords": 1 - (shares @ _IN_KEY.T).max(axis=1),
    }
    return {
        name: np.bincount(rows, values * lengths, len(frames)) / frames.clip(1)
        for name, values in by_window.items()
    }


def _movement(table: ChordTable, frames: Values) -> dict[str, Values]:
    """The pace, and shares of the changes of chord."""
    rows, triads, tracks = table.rows, table.triads.astype(np.int16), len(frames)
    chords = np.bincount(rows, minlength=tracks)
    # How many chords of its track come before each, as far back as anything here looks.
    before = np.arange(len(rows)) - (chords.cumsum() - chords).repeat(chords)
    place = before.clip(max=_MEMORY + 1).astype(np.int8)
    previous = np.roll(triads, 1)
    moves = np.where(place > 0, (triads + NO_TRIAD - previous) % 12, 12)
    by_move = _tally(rows, moves, None, (tracks, 13)) / chords.clip(1)[:, None]
    falls, is_minor, was_minor = moves == 5, triads >= 12, previous >= 12
    changes = np.where(place > 0, NO_TRIAD * previous + triads, -1)
    is_repeat, is_recent = np.zeros((2, len(rows)), bool)
    for lag in range(1, _MEMORY + 1):
        is_repeat |= (changes == np.roll(changes, lag)) & (place > lag)
        if lag <= _OPENING:
            is_recent |= triads == np.roll(triads, lag)

    def count(happens: NDArray[np.bool]) -> Integers:
        return np.bincount(rows.take(np.flatnonzero(happens)), minlength=tracks)

    def share_after_opening(happens: NDArray[np.bool], usual: float) -> Values:
        """Smoothed with two chords at the `usual` rate, since a vamp has too few to judge by."""
        later = (chords - _OPENING).clip(0)
        return np.asarray((count(happens & (place >= _OPENING)) + 2 * usual) / (later + 2))

    held = table.lengths * np.log2(table.lengths.clip(1, _LONGEST_CHORD), dtype=np.float32)
    return {
        **{name: by_move[:, steps].sum(axis=1) for name, steps in _MOVES.items()},
        "chains of fifths": count(falls & np.roll(falls, 1)) / chords.clip(1),
        "ii-V": count(falls & was_minor & ~is_minor) / chords.clip(1),
        "V-i": count(falls & ~was_minor & is_minor) / chords.clip(1),
        "repeated changes": share_after_opening(is_repeat, usual=0.7),
        "new chords": share_after_opening(~is_recent, usual=0.15),
        "chords a minute": 60 * chords / (FRAME_SECONDS * frames.clip(1)),
        "log chord length": np.bincount(rows, held, tracks) / frames.clip(1),
    }


def _notes(source: str, weights: Floats, tonics: Integers) -> dict[str, Values]:
    """The scale in use, from weights of the pitch classes."""
    shares = np.take_along_axis(weights, (np.arange(12) + tonics[:, None]) % 12, 1).astype(float)
    shares[~shares.any(axis=1)] = 1
    shares /= shares.sum(axis=1, keepdims=True)
    features = {
        **dict(zip(_DEGREES, shares.T, strict=True)),
        "entropy": _entropy(shares),
        "outside the scale": 1 - (shares @ _IN_SCALE.T).max(axis=1),
        "close in fifths": np.abs(np.fft.rfft(shares)[:, 5]),
        "both thirds": shares[:, 3:5].min(axis=1),
        "both sevenths": shares[:, 10:].min(axis=1),
    }
    return {f"{source}: {name}": values for name, values in features.items()}


def _tally(
    rows: NDArray[np.integer],
    columns: NDArray[np.integer],
    weights: NDArray[np.integer] | None,
    shape: tuple[int, int],
) -> Values:
    sums = np.bincount(rows * shape[1] + columns, weights, shape[0] * shape[1])
    return sums.reshape(shape).astype(np.float64, copy=False)


def _entropy(shares: Values) -> Values:
    logarithms = np.log2(shares, out=np.zeros_like(shares), where=shares > 0)
    return np.asarray(-np.einsum("nk,nk->n", shares, logarithms))
