"""The sets on which `similar` is scored: by genre, and by labelled chords.

The score is the precision at 5: the share of a query's first five answers that are right.
"""

import argparse
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from indexer.detection.sound import SoundModel
from indexer.similarity.harmony import Harmonies, harmony_similarity
from indexer.similarity.overall import Blend, key_fits
from indexer.theory.keys import KEYS
from research.datasets.corpus import RESERVED_SHARE, cached
from research.datasets.examples import Example, billboard, charts, recordings, share_of
from research.datasets.harmonies import detect, labelled_likeness, performances
from research.datasets.sound_fitting import fit
from research.datasets.styles import Clip, read_arousals, read_clips

Matrix = NDArray[np.float64]
Mask = NDArray[np.bool_]

ANSWERS = 5
_RESERVED_CLIPS, _FOLDS = 0.25, 4  # the share of artists held out, and the folds of the rest
_LIBRARY, _DRAWS = 157, 4  # each query is ranked in 4 random libraries of 157 songs
_MOST_CHARTS = 1000


@dataclass(frozen=True, eq=False)
class Tracks:
    """A set of n tracks. Each matrix has a row for each query."""

    name: str
    artists: NDArray[np.str_]
    reserved: Mask
    harmonies: Harmonies
    cosines: Matrix
    paths: Sequence[Path]
    """Empty if the set has no audio."""
    libraries: NDArray[np.intp]
    """Shape (draws, n, m): the tracks that each query is ranked against."""
    right: Mask
    """Of the same shape: which of those are right answers."""
    allowed: Mask
    """Shape (n, n): which tracks count as answers at all."""

    def answers(self, scores: Matrix) -> NDArray[np.intp]:
        """Shape (draws, n, `ANSWERS`): places in `libraries`."""
        among = np.take_along_axis(np.where(self.allowed, scores, -np.inf)[None], self.libraries, 2)
        return np.argpartition(-among, ANSWERS, axis=2)[..., :ANSWERS]

    def precision(self, scores: Matrix) -> NDArray[np.float64]:
        return np.asarray(np.take_along_axis(self.right, self.answers(scores), 2).mean(axis=(0, 2)))

    @cached_property
    def answerable(self) -> Mask:
        """The queries for which five right answers exist. No other is asked."""
        allowed = np.take_along_axis(self.allowed[None], self.libraries, 2)
        return np.asarray((self.right & allowed).sum(axis=2).min(axis=0) >= ANSWERS)

    @property
    def chances(self) -> NDArray[np.float64]:
        """The precision of answers that are drawn at random."""
        allowed = np.take_along_axis(self.allowed[None], self.libraries, 2)
        return np.asarray((self.right & allowed).sum(axis=(0, 2)) / allowed.sum(axis=(0, 2)))

    def by_query(self, similarity: Callable[[Harmonies, Harmonies], Matrix]) -> Matrix:
        """NaN where either track has no key."""
        songs, keyed = self.harmonies, self.harmonies.confidences > 0
        rows = [similarity(songs.take(slice(i, i + 1)), songs) for i in range(len(keyed))]
        return np.where(np.outer(keyed, keyed), rows, np.nan)

    @cached_property
    def harmony(self) -> Matrix:
        return self.by_query(harmony_similarity)

    @cached_property
    def key_fits(self) -> Matrix:
        return self.by_query(lambda ours, theirs: key_fits(KEYS[ours.keys[0]], theirs.keys))

    def blended(self, blend: Blend, *, ignore_key: bool = False) -> Matrix:
        return blend.scores(self.cosines, self.harmony, None if ignore_key else self.key_fits)


@dataclass(frozen=True, eq=False)
class HeldOut:
    """The cosines and energies of n clips, from models that were fitted without their artists."""

    clips: Sequence[Clip]
    arousals: NDArray[np.float64]
    reserved: Mask
    cosines: Matrix
    energies: NDArray[np.intp]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--styles", type=Path, nargs="+", required=True, help="with genres")
    parser.add_argument("--others", type=Path, nargs="*", default=[], help="only to fit on")
    parser.add_argument("--moods", type=Path, required=True)
    parser.add_argument("--billboard", type=Path, nargs=2, required=True, metavar="NPZ")
    parser.add_argument("--cache", type=Path, required=True)


def cross_validate(given: argparse.Namespace, *, with_reserved: bool) -> HeldOut:
    """Two clips are compared by a model that was fitted without the folds of both."""
    clips = read_clips([*given.styles, *given.others], given.cache)
    clips = [clip for clip in clips if with_reserved or share_of(clip.artist) >= _RESERVED_CLIPS]
    shares, arousals = (
        np.array([share_of(c.artist) for c in clips]),
        read_arousals(given.moods, clips),
    )
    reserved = shares < _RESERVED_CLIPS
    folds = np.where(reserved, _FOLDS, (shares * 1e6).astype(int) % _FOLDS)
    inputs = np.array([clip.inputs[0] for clip in clips])

    def without(*left_out: int) -> SoundModel:
        rows = np.flatnonzero(~np.isin(folds, left_out))
        return SoundModel(fit([clips[row] for row in rows], arousals[rows]))

    cosines, energies = np.zeros((len(clips),) * 2), np.zeros(len(clips), np.intp)
    for pair in combinations(np.unique(folds).tolist(), 2):
        rows = np.flatnonzero(np.isin(folds, pair))
        points = without(*pair).points(inputs[rows]).astype(np.float64)
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        cosines[np.ix_(rows, rows)] = points @ points.T
    for fold in np.unique(folds).tolist():
        energies[folds == fold] = without(fold).energies(inputs[folds == fold])
    return HeldOut(clips, arousals, reserved, cosines, energies)


def style_set(folder: Path, held_out: HeldOut, cache: Path) -> Tracks:
    """An answer is right if it has the query's genre. Those by its own artist are passed over."""
    rows = np.flatnonzero([clip.collection == folder.name for clip in held_out.clips])
    clips = [held_out.clips[row] for row in rows.tolist()]
    names, found = cached(cache / f"harmony-{folder.name}.pickle", partial(_detected, folder))
    artists, genres = np.array([c.artist for c in clips]), np.array([c.genre for c in clips])
    return Tracks(
        folder.name,
        artists,
        held_out.reserved[rows],
        found.take(np.array([names.index(clip.path.name) for clip in clips])),
        held_out.cosines[np.ix_(rows, rows)],
        [clip.path for clip in clips],
        np.tile(np.arange(len(rows)), (1, len(rows), 1)),
        (genres[:, None] == genres)[None],
        artists[:, None] != artists,
    )


def billboard_set(given: argparse.Namespace, held_out: HeldOut, *, with_reserved: bool) -> Tracks:
    """Billboard has no audio, so its songs borrow the sounds of clips of one genre, at random.

    Each query draws a genre and a clip of it, and each of its answers another clip of that genre.
    """
    songs = _songs("billboard", partial(billboard, *given.billboard), given.cache, with_reserved)
    kinds = np.array([f"{clip.collection} {clip.genre}" for clip in held_out.clips])
    rng, cosines = np.random.default_rng(0), []
    lenders = np.flatnonzero(
        [c.collection in {f.name for f in given.styles} for c in held_out.clips]
    )
    lenders = np.array([row for row in lenders if np.sum(kinds == kinds[row]) > 2 * ANSWERS])
    for own in rng.choice(lenders, len(songs.names)):
        others = lenders[(kinds[lenders] == kinds[own]) & (lenders != own)]
        cosines.append(held_out.cosines[own, rng.choice(others, len(songs.names))])
    return _harmony_set("billboard", songs, np.array(cosines), [])


def performed_set(folder: Path, cache: Path, sounds: Callable[[list[Path]], Matrix]) -> Tracks:
    songs = _songs(folder.name, partial(performances, folder), cache, with_reserved=True)
    paths = [folder / name for name in songs.names]
    return _harmony_set(folder.name, songs, sounds(paths), paths)


def chart_set(folder: Path, cache: Path) -> Tracks:
    def some() -> list[Example]:
        return sorted(charts(folder), key=lambda song: song.name)[:_MOST_CHARTS]

    songs = _songs(folder.name, some, cache, with_reserved=True)
    return _harmony_set(folder.name, songs, np.full(songs.truth.shape, np.nan), [])


@dataclass(frozen=True, eq=False)
class _Songs:
    names: NDArray[np.str_]
    artists: NDArray[np.str_]
    harmonies: Harmonies
    truth: Matrix


def _songs(
    name: str, read: Callable[[], Iterable[Example]], cache: Path, with_reserved: bool
) -> _Songs:
    def measured() -> _Songs:
        songs = [*read()]
        names, artists = np.array([(song.name, song.group.casefold()) for song in songs]).T
        return _Songs(names, artists, detect(songs), labelled_likeness(songs))

    songs = cached(cache / f"chords-{name}.pickle", measured)
    rows = np.flatnonzero([with_reserved or share_of(a) >= RESERVED_SHARE for a in songs.artists])
    truth = songs.truth[np.ix_(rows, rows)]
    return _Songs(songs.names[rows], songs.artists[rows], songs.harmonies.take(rows), truth)


def _harmony_set(name: str, songs: _Songs, cosines: Matrix, paths: Sequence[Path]) -> Tracks:
    """An answer is right if it is in the nearest tenth of its library by the labelled chords."""
    count, rng = len(songs.names), np.random.default_rng(0)
    draws = rng.random((_DRAWS, count, count)) + np.eye(count)  # the query itself comes last
    libraries = draws.argsort(axis=2)[..., : min(_LIBRARY, count) - 1]
    truth = np.take_along_axis(songs.truth[None], libraries, 2)
    right = truth >= np.quantile(truth, 0.9, axis=2, keepdims=True)
    reserved = np.array([share_of(artist) < RESERVED_SHARE for artist in songs.artists])
    allowed = ~np.eye(count, dtype=np.bool_)
    return Tracks(
        name, songs.artists, reserved, songs.harmonies, cosines, paths, libraries, right, allowed
    )


def _detected(folder: Path) -> tuple[list[str], Harmonies]:
    songs = [*recordings(folder)]
    return [song.name for song in songs], detect(songs)
