"""How often a search calls an unrelated track a version, and how many true versions it calls.

    python -m research.benchmarks.versions --cache FOLDER SET...

`version_sets` describes the sets. Each recording of a set's held-out part is a query in a library
of that part, and again in a library of ten. A set of versions is searched whole, and again with
each song given twenty versions. Intervals are 95%, by a bootstrap over works.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from indexer.similarity.steps import TRANSPOSED
from indexer.similarity.version_model import VERSION_THRESHOLD, version_score
from research.benchmarks.similarity import print_row
from research.datasets.corpus import cached
from research.datasets.uncertainty import mean_interval
from research.datasets.version_sets import Recording, read_set, search_all, split

_SMALL, _MANY = 10, 20


@dataclass(frozen=True)
class Outcome:
    work: str
    unrelated: list[str]
    """Those that the query calls versions."""
    versions: dict[str, bool]
    """Whether it calls each true one."""


def outcomes(library: Sequence[Recording], cache: Path | None = None) -> Iterator[Outcome]:
    searches = cached(cache, lambda: [*search_all(library)]) if cache else search_all(library)
    for query, found in zip(library, searches, strict=True):
        called = {
            library[row]: version_score(each) >= VERSION_THRESHOLD for row, each in found.items()
        }
        yield Outcome(
            query.work,
            [each.name for each in called if called[each] and each.work != query.work],
            {each.name: called[each] for each in called if each.work == query.work},
        )


def in_small_libraries(recordings: Sequence[Recording]) -> Iterator[Outcome]:
    for start in range(0, len(recordings) - _SMALL + 1, _SMALL):
        yield from outcomes(recordings[start : start + _SMALL])


def among_many_versions(recordings: Sequence[Recording]) -> Iterator[Outcome]:
    """Each work's first recording as the query. Only its real versions are counted.

    The others are made from the real ones, in other keys and tempos, with another song mixed in.
    """
    rng = np.random.default_rng(0)

    def varied(recording: Recording) -> Recording:
        times = np.arange(0, len(recording.frames) - 1, rng.uniform(0.8, 1.25)).astype(int)
        frames = recording.frames[times][:, TRANSPOSED[rng.integers(12)]]
        noise = np.resize(recordings[int(rng.integers(len(recordings)))].frames, frames.shape)
        share = rng.uniform(0, 0.5)
        return replace(recording, frames=((1 - share) * frames + share * noise).astype(np.uint8))

    for work in sorted({each.work for each in recordings}):
        own = [each for each in recordings if each.work == work]
        made = [varied(own[number % len(own)]) for number in range(len(own), _MANY + 1)]
        library = [*own, *made, *(each for each in recordings if each.work != work)]
        found = next(search_all(library))
        called = [row for row, each in found.items() if version_score(each) >= VERSION_THRESHOLD]
        unrelated = [library[row].name for row in called if row > _MANY]
        yield Outcome(work, unrelated, {own[row].name: row in called for row in range(1, len(own))})


def _share(marks: Sequence[tuple[str, bool]]) -> str:
    if not marks:
        return ""
    works, values = [work for work, _ in marks], np.array([mark for _, mark in marks], np.float64)
    low, high = mean_interval(values, works)
    return f"{values.sum():.0f} of {len(values)}, {values.mean():.1%} ({low:.1%} to {high:.1%})"


def report(name: str, found: Sequence[Outcome]) -> None:
    wrong = [(each.work, bool(each.unrelated)) for each in found]
    right = [(each.work, called) for each in found for called in each.versions.values()]
    print_row(name, _share(wrong), _share(right))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--cache", type=Path, required=True, help="keeps each finished step")
    given = parser.parse_args()
    print_row("Set", "Queries with a false claim", "Versions called")
    large, small = list[Outcome](), list[Outcome]()
    for path in given.sets:
        recordings = read_set(path, given.cache)
        held = split(recordings)[1]
        all_versions = len({each.work for each in recordings}) <= len(recordings) / 2
        library = recordings if all_versions else held
        found = [*outcomes(library, given.cache / f"held-out-{path.stem}.pickle")]
        if all_versions:
            report(f"{path.stem}, whole", found)
            report(f"{path.stem}, whole, with twenty versions", [*among_many_versions(library)])
            report(f"{path.stem}, whole, in tens", [*in_small_libraries(library)])
        found = [each for each, query in zip(found, library, strict=True) if query in held]
        report(f"{path.stem}, held out", found)
        large += found
        small += in_small_libraries(held)
    report("All held out", large)
    report("All held out, in tens", small)


if __name__ == "__main__":
    main()
