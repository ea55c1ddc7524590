"""The figures that a training run prints. Each example is judged by weights that never saw it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from benchmarks.uncertainty import mean_interval
from indexer.detection.ensemble import KeyModel
from indexer.detection.estimate import KeyEstimate
from indexer.features.spectrum import FRAME_SECONDS, Floats
from indexer.features.summary import chroma_summary
from indexer.library.evaluation.scores import key_credit
from indexer.theory.keys import KEYS
from training.corpus import Sets
from training.examples import Example

ModelFor = Callable[[Example], KeyModel]

_CREDIT = np.array([[key_credit(truth, found) for found in KEYS] for truth in KEYS])
_THRESHOLDS = (0.0, 0.5, 0.6, 0.7, 0.8, 0.9)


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


def chances_of(examples: Sequence[Example], model_for: ModelFor) -> Floats:
    """Key probabilities, shape (n, 24). They are all zero where no key is given."""
    return np.array(
        [
            model_for(e).classify(e.sounding, np.arange(len(e.sounding)))[0]
            if e.texture is None
            else _estimate(e, model_for).probabilities
            for e in examples
        ]
    )


def print_accuracy(sets: Sets, model_for: ModelFor) -> None:
    """Scores with a 95% interval, then the share right / the share covered at each confidence."""
    _row("Set", "n", "Exact", "Weighted", *(f"≥ {threshold}" for threshold in _THRESHOLDS[1:]))
    for name, examples in sets.items():
        probabilities = chances_of(examples, model_for)
        credit, confidence = _credit(examples, probabilities), probabilities.max(axis=1)
        low, high = mean_interval(100 * credit, [example.group for example in examples])
        exact, *covered = (
            f"{100 * (credit[sure] == 1).sum() / max(sure.sum(), 1):.1f} / {100 * sure.mean():.0f}"
            for sure in (confidence >= threshold for threshold in _THRESHOLDS)
        )
        weighted = f"{100 * credit.mean():.1f} ({low:.0f} to {high:.0f})"
        _row(name, len(examples), exact.split()[0], weighted, *covered)


def print_keyless(sets: Sets, model_for: ModelFor) -> None:
    _row("Set", "n", "Given no key")
    for name, examples in sets.items():
        refused = sum(_estimate(example, model_for).key is None for example in examples)
        _row(name, len(examples), f"{refused} ({refused / len(examples):.1%})")


def print_sections(songs: Sequence[Example], model_for: ModelFor) -> None:
    """Songs in one key should have one section, and two once their second half is transposed."""
    single, found = [], []
    for number, song in enumerate(songs):
        frames, model = song.sounding.copy(), model_for(song)
        positions, half, shift = np.arange(len(frames)), len(frames) // 2, 1 + number % 11
        single.append(len(model.classify(frames, positions)[1]) == 1)
        frames[half:] = np.roll(frames[half:].reshape(-1, 2, 12), shift, axis=2).reshape(-1, 24)
        changes = model.classify(frames, positions)[1][1:]
        found.append(any(abs(change.start - half * FRAME_SECONDS) < 10 for change in changes))
    print(f"One section: {np.mean(single):.1%}. Change found within 10 s: {np.mean(found):.1%}.")


def print_neighbour_vote(examples: Sequence[Example], model_for: ModelFor) -> None:
    """The weighted score when each track's probabilities are blended with its neighbours'."""
    probabilities = chances_of(examples, model_for)
    summaries = np.array([chroma_summary(example.frames) for example in examples]) + 1e-6
    divergence = ((summaries[:, None] - summaries) * np.log(summaries[:, None] / summaries)).sum(2)
    nearest = divergence.argsort(axis=1)[:, 1:]
    shares = (0, 0.25, 0.5, 1)
    _row("Neighbours", *(f"{share:.0%} of the vote" for share in shares))
    for count in (3, 10):
        vote = probabilities[nearest[:, :count]].mean(axis=1)
        blends = (probabilities + share * (vote - probabilities) for share in shares)
        _row(count, *(f"{100 * _credit(examples, blend).mean():.1f}" for blend in blends))


def _estimate(example: Example, model_for: ModelFor) -> KeyEstimate:
    return model_for(example).estimate(example.frames, example.known_texture)


def _credit(examples: Sequence[Example], probabilities: Floats) -> NDArray[np.float64]:
    earned = _CREDIT[[example.label for example in examples], probabilities.argmax(axis=1)]
    return np.where(probabilities.any(axis=1), earned, 0)


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
