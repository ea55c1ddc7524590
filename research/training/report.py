"""The figures that a training run prints, computed with the NumPy code that ships."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from indexer.detection.chord_network import ChordNetwork
from indexer.detection.ensemble import KeyModel
from indexer.detection.estimate import KeyEstimate, Section
from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.features.summary import chroma_summary
from indexer.library.evaluation.scores import key_credit
from indexer.theory.keys import KEYS
from research.datasets.corpus import Sets
from research.datasets.examples import Example
from research.datasets.uncertainty import mean_interval

_CREDIT = np.array([[key_credit(truth, found) for found in KEYS] for truth in KEYS])
_THRESHOLDS = (0.0, 0.5, 0.6, 0.7, 0.8, 0.9)


@dataclass(frozen=True)
class Detector:
    chords: ChordNetwork
    model_for: Callable[[Example], KeyModel]
    """Gives a key model that never saw the example."""

    def estimate(self, example: Example) -> KeyEstimate:
        chords = self.chords.probabilities(example.sounding)
        return self.model_for(example).estimate(example.frames, example.known_texture, chords)

    def classify(self, example: Example) -> tuple[Floats, tuple[Section, ...]]:
        frames = example.sounding
        chords = self.chords.probabilities(frames)
        return self.model_for(example).classify(frames, chords, np.arange(len(frames)))

    def probabilities(self, examples: Sequence[Example]) -> Floats:
        """Key probabilities, shape (n, 24). They are all zero where no key is given."""
        return np.array(
            [
                self.classify(e)[0] if e.texture is None else self.estimate(e).probabilities
                for e in examples
            ]
        )


def clips_of(songs: Sequence[Example], seconds: float) -> list[Example]:
    """Three clips of each song, around its quarter points."""
    size = round(seconds / FRAME_SECONDS)
    return [
        replace(
            song, frames=song.sounding[max(len(song.sounding) * q // 4 - size // 2, 0) :][:size]
        )
        for song in songs
        for q in (1, 2, 3)
    ]


def loops_of(songs: Sequence[Example]) -> list[Example]:
    """Three passages of 8 s from each song, each played four times."""
    return [replace(clip, frames=np.tile(clip.frames, (4, 1))) for clip in clips_of(songs, 8)]


def print_accuracy(sets: Sets, detector: Detector) -> None:
    """Scores with a 95% interval, then the share right / the share covered at each confidence."""
    _row("Set", "n", "Exact", "Weighted", *(f"≥ {threshold}" for threshold in _THRESHOLDS[1:]))
    for name, examples in sets.items():
        probabilities = detector.probabilities(examples)
        credit, confidence = _credit(examples, probabilities), probabilities.max(axis=1)
        low, high = mean_interval(100 * credit, [example.group for example in examples])
        exact, *covered = (
            f"{100 * (credit[sure] == 1).sum() / max(sure.sum(), 1):.1f} / {100 * sure.mean():.0f}"
            for sure in (confidence >= threshold for threshold in _THRESHOLDS)
        )
        weighted = f"{100 * credit.mean():.1f} ({low:.0f} to {high:.0f})"
        _row(name, len(examples), exact.split()[0], weighted, *covered)


def print_keyless(sets: Sets, detector: Detector) -> None:
    _row("Set", "n", "Given no key")
    for name, examples in sets.items():
        refused = sum(detector.estimate(example).key is None for example in examples)
        _row(name, len(examples), f"{refused} ({refused / len(examples):.1%})")


def print_sections(songs: Sequence[Example], detector: Detector) -> None:
    """Songs in one key should have one section, and two once their second half is transposed."""
    single, found = [], []
    for number, song in enumerate(songs):
        frames = song.sounding.copy()
        half, shift = len(frames) // 2, 1 + number % 11
        single.append(len(detector.classify(song)[1]) == 1)
        frames[half:] = np.roll(frames[half:].reshape(-1, 2, 12), shift, axis=2).reshape(-1, 24)
        changes = detector.classify(replace(song, frames=frames))[1][1:]
        found.append(any(abs(change.start - half * FRAME_SECONDS) < 10 for change in changes))
    print(f"One section: {np.mean(single):.1%}. Change found within 10 s: {np.mean(found):.1%}.")


def print_neighbour_vote(examples: Sequence[Example], detector: Detector) -> None:
    """The weighted score when each track's probabilities are blended with its neighbours'."""
    probabilities = detector.probabilities(examples)
    summaries = np.array([chroma_summary(example.frames) for example in examples]) + 1e-6
    divergence = ((summaries[:, None] - summaries) * np.log(summaries[:, None] / summaries)).sum(2)
    nearest = divergence.argsort(axis=1)[:, 1:]
    shares = (0, 0.25, 0.5, 1)
    _row("Neighbours", *(f"{share:.0%} of the vote" for share in shares))
    for count in (3, 10):
        vote = probabilities[nearest[:, :count]].mean(axis=1)
        blends = (probabilities + share * (vote - probabilities) for share in shares)
        _row(count, *(f"{100 * _credit(examples, blend).mean():.1f}" for blend in blends))


def _credit(examples: Sequence[Example], probabilities: Floats) -> NDArray[np.float64]:
    """Blues is scored by its tonic alone."""
    rows, found = np.arange(len(examples)), probabilities.argmax(axis=1)
    accepted = np.array([example.accepted_keys for example in examples])
    weighted = _CREDIT[[example.label for example in examples], found]
    earned = np.where(accepted.sum(axis=1) > 1, accepted[rows, found], weighted)
    return np.where(probabilities.any(axis=1), earned, 0)


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
