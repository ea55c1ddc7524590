"""How often `similar` answers with the same style and the same chords, and the energy's accuracy.

    python -m research.benchmarks.likeness --styles gtzan emotify --others hiphop electronic \
        --moods moods --billboard billboard.npz billboard_chords.npz --performed pop909 \
        --charts fmak --cache CACHE [--reserved] [--peers]

`--reserved` adds the artists who were held out of the design, and gives them columns of their own.
`--peers` needs pymusly and bliss-audio. Versions are not put first.
"""

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import skew, spearmanr

from indexer.detection.sound import SOUND_RECORD
from indexer.library.analysis.measuring import analyse
from indexer.library.analysis.sound import SOUND
from indexer.records.track import ENERGIES
from indexer.similarity.overall import fitted_blend
from indexer.similarity.sound import sound_similarity
from indexer.similarity.without_sound import similarity_without_sound
from research.benchmarks.similarity import print_row
from research.datasets import similarity_sets
from research.datasets.corpus import cached
from research.datasets.similarity_sets import ANSWERS, HeldOut, Mask, Matrix, Tracks
from research.datasets.uncertainty import mean_interval

Method = Callable[[Tracks], Matrix | None]

_METHODS: dict[str, Method] = {
    "`overall`": lambda tracks: tracks.blended(fitted_blend()) if _has_sounds(tracks) else None,
    "`sound`": lambda tracks: tracks.cosines if tracks.paths else None,
    "`harmony`": lambda tracks: tracks.harmony,
    "`overall` before the sound is measured": lambda tracks: tracks.by_query(
        partial(similarity_without_sound, ignore_key=False)
    ),
}


def print_precisions(sets: Sequence[Tracks], methods: dict[str, Method], reserved: bool) -> None:
    columns = [(each.name, each, each.answerable & (reserved | ~each.reserved)) for each in sets]
    if reserved:
        columns += [(f"{s.name}, reserved", s, s.answerable & s.reserved) for s in sets]
    print_row("", *(f"{name}, {asked.sum()} queries" for name, _, asked in columns))
    for name, method in methods.items():
        scores = {each: method(each) for each in sets}
        print_row(name, *(_precision(each, scores[each], asked) for _, each, asked in columns))
    print_row("Chance", *(f"{each.chances[asked].mean():.0%}" for _, each, asked in columns))


def print_hubness(sets: Sequence[Tracks], methods: dict[str, Method]) -> None:
    """The skew of how often each track is among the first five, and the commonest one's share."""
    print_row("", *(f"{each.name}, {len(each.artists)} tracks" for each in sets))
    for name, method in methods.items():
        cells = []
        for each in sets:
            if (scores := method(each)) is None:
                cells.append("")
                continue
            scores = np.nan_to_num(scores, nan=-np.inf)
            np.fill_diagonal(scores, -np.inf)
            scores = scores[np.isfinite(scores).any(axis=1)]
            counts = np.bincount(np.argsort(-scores)[:, :ANSWERS].ravel(), minlength=len(scores))
            cells.append(f"{skew(counts):.1f}; {counts.max() / len(scores):.1%}")
        print_row(name, *cells)


def print_energy(held_out: HeldOut, reserved: bool) -> None:
    known = ~np.isnan(held_out.arousals)
    for name, rows in [("all", known), ("reserved", known & held_out.reserved)][: 1 + reserved]:
        pairs = np.column_stack([held_out.energies, held_out.arousals])[rows]
        draws = np.random.default_rng(0).choice(pairs, (1000, len(pairs)))
        low, high = np.percentile([spearmanr(draw).statistic for draw in draws], (2.5, 97.5))
        found = spearmanr(pairs).statistic
        print(f"Energy, {name} ({len(pairs)} clips): {found:.2f} ({low:.2f} to {high:.2f})")
    print("Clips at each level:", np.bincount(held_out.energies, minlength=ENERGIES.stop)[1:])
    kinds = np.array([f"{clip.collection} {clip.genre}" for clip in held_out.clips])
    for kind in sorted({*kinds}, key=lambda kind: held_out.energies[kinds == kind].mean()):
        print_row(kind, np.sum(kinds == kind), f"{held_out.energies[kinds == kind].mean():.1f}")


def _precision(tracks: Tracks, scores: Matrix | None, asked: Mask) -> str:
    """A query that a method refuses counts as wrong."""
    if scores is None:
        return ""
    answered = ~np.isnan(scores).all(axis=1)
    shares = (tracks.precision(np.nan_to_num(scores, nan=-np.inf)) * answered)[asked]
    low, high = mean_interval(shares, tracks.artists[asked].tolist())
    return f"{shares.mean():.0%} ({100 * low:.0f} to {100 * high:.0f})"


def _has_sounds(tracks: Tracks) -> bool:
    return not np.isnan(tracks.cosines).all()


def _shipped_cosines(paths: Sequence[Path]) -> Matrix:
    packed = b"".join(analyse(path, [SOUND]).features[SOUND] for path in paths)
    sounds = np.frombuffer(packed, SOUND_RECORD)
    return np.array([sound_similarity(sounds[i : i + 1], sounds) for i in range(len(sounds))])


def _peers(cache: Path) -> dict[str, Method]:
    from research.benchmarks.sound_peers import bliss, musly

    def run(peer: Callable[[Sequence[Path]], Matrix], tracks: Tracks) -> Matrix | None:
        kept = cache / f"{peer.__name__}-{tracks.name}-{len(tracks.paths)}.pickle"
        return cached(kept, partial(peer, tracks.paths)) if tracks.paths else None

    return {peer.__name__: partial(run, peer) for peer in (musly, bliss)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    similarity_sets.add_arguments(parser)
    parser.add_argument("--performed", type=Path, required=True, help="audio beside its MIDI")
    parser.add_argument("--charts", type=Path, required=True)
    parser.add_argument("--reserved", action="store_true")
    parser.add_argument("--peers", action="store_true")
    given = parser.parse_args()
    held_out = similarity_sets.cross_validate(given, with_reserved=given.reserved)
    styles = [similarity_sets.style_set(folder, held_out, given.cache) for folder in given.styles]
    songs = [
        similarity_sets.billboard_set(given, held_out, with_reserved=given.reserved),
        similarity_sets.performed_set(given.performed, given.cache, _shipped_cosines),
        similarity_sets.chart_set(given.charts, given.cache),
    ]
    methods = _METHODS | (_peers(given.cache) if given.peers else {})
    for title, sets in (("Style", styles), ("Harmony", songs)):
        print(f"\n{title}")
        print_precisions(sets, methods, given.reserved)
    print("\nHubness")
    print_hubness([*styles, songs[1]], methods)
    print()
    print_energy(held_out, given.reserved)


if __name__ == "__main__":
    main()
