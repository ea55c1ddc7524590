"""How often the reasons of `similar` agree with Billboard's chord labels.

    python -m research.benchmarks.reasons billboard.npz billboard_chords.npz [--training]

Each song is a query among the others, by harmony, and the traits that its first ten answers name
are looked up in the labels of both songs. Keys and chords are the detected ones. The songs are
those of the artists whom the models never heard, or with `--training` all the others.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from indexer.detection.scale import CHORD_TONES, CONTRASTS
from indexer.similarity.chords import SCALES, count_changes, held_triads
from indexer.similarity.harmony import RAISED, harmony_similarity
from indexer.similarity.traits import Kind, SharedTraits, Trait
from indexer.theory.chords import NO_CHORD
from indexer.theory.keys import KEYS, Key
from indexer.theory.scales import Scale
from research.benchmarks.similarity import print_row
from research.datasets.chord_labels import ROOT_ONLY
from research.datasets.corpus import RESERVED_SHARE
from research.datasets.examples import Example, billboard, share_of
from research.datasets.harmonies import TRIAD_OF_LABEL, detect
from research.datasets.uncertainty import mean_interval

_ANSWERS = 10
# In the labels, a change or a loop must occur `_LEAST_COUNT` times. A change must also be
# `_LEAST_SHARE` of all changes, and a chord must fill that share of the time.
_LEAST_COUNT, _LEAST_SHARE, _ONE_CHORD = 3, 0.05, 0.7


def holds(trait: Trait, scale: Scale | None, song: Example, key: Key) -> bool:
    """Whether the song's labels show the trait in this key. A chord with no third may be either."""
    if trait.kind == Kind.SCALE:
        counts = np.bincount(song.known_chords, minlength=NO_CHORD)[:NO_CHORD]
        used = np.roll(counts @ CHORD_TONES, -key.tonic)
        contrasts = CONTRASTS[key.mode].get(scale, ()) if scale else ()
        return bool(contrasts) and all(used[has] >= used[lacks] for has, lacks in contrasts)
    named = RAISED[key.tonic, [*trait.triads]]
    triad_of = TRIAD_OF_LABEL.copy()
    triad_of[ROOT_ONLY + named % 12] = named
    triads = triad_of[song.known_chords]
    if trait.kind == Kind.CHANGE:
        changes = count_changes(triads)
        return bool(changes[tuple(named)] >= max(_LEAST_COUNT, _LEAST_SHARE * changes.sum()))
    if trait.kind == Kind.LOOP:
        windows = np.lib.stride_tricks.sliding_window_view(held_triads(triads), len(named))
        return bool((windows == named).all(axis=1).sum() >= _LEAST_COUNT)
    share = np.mean(triads[song.known_chords != NO_CHORD] == named[0])
    return bool(share >= (_ONE_CHORD if trait.kind == Kind.ONE_CHORD else _LEAST_SHARE))


def reasons(songs: Sequence[Example]) -> Iterator[tuple[str, list[tuple[Kind, bool, bool]]]]:
    """For each answer: the query's artist, and each trait's truth in detected and labelled keys."""
    library = detect(songs)
    for own, song in enumerate(songs):
        query = library.take(slice(own, own + 1))
        traits, scale = SharedTraits(query, library), SCALES[query.scales[0]]
        order = np.argsort(-harmony_similarity(query, library))
        for row in order[order != own][:_ANSWERS]:
            yield (
                song.group,
                [
                    (
                        trait.kind,
                        all(
                            holds(trait, scale, songs[i], KEYS[library.keys[i]]) for i in (own, row)
                        ),
                        all(
                            holds(trait, scale, songs[i], KEYS[songs[i].label]) for i in (own, row)
                        ),
                    )
                    for trait in traits.named(row)
                    if trait.kind != Kind.SCALE or scale != Scale.BLUES  # chords do not show it
                ],
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("archives", type=Path, nargs=2)
    parser.add_argument("--training", action="store_true")
    given = parser.parse_args()
    songs = [
        song
        for song in billboard(*given.archives)
        if (share_of(song.group.casefold()) >= RESERVED_SHARE) == given.training
    ]
    answers = [*reasons(songs)]
    whole = [(artist, np.all([t[1:] for t in found], 0)) for artist, found in answers if found]
    print(f"{len(songs)} songs. {len(whole)} of {len(answers)} answers name a trait.\n")
    rows = {
        kind.name.lower(): [
            (a, np.array(t[1:])) for a, found in answers for t in found if t[0] == kind
        ]
        for kind in Kind
    }
    rows["any trait"] = [row for some in rows.values() for row in some]
    print_row("Trait", "Named", "True in the detected keys", "True in the labelled keys")
    for name, found in {**rows, "whole reason": whole}.items():
        if found:
            artists, truths = zip(*found, strict=True)
            cells = (
                "{:.0%} ({:.0%} to {:.0%})".format(each.mean(), *mean_interval(each, artists))
                for each in np.array(truths, np.float64).T
            )
            print_row(name, len(found), *cells)


if __name__ == "__main__":
    main()
