"""Sets of real recordings, in which it is known which are the same piece.

A set is a folder with a labels.tsv, or an archive of whole songs with `chroma`, `ends` and `title`.
Files with one `work` or else one artist and title, songs with one title, and copies of one
recording are the same piece.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from indexer.library.analysis.chroma import CHROMA
from indexer.library.analysis.harmony import KEY
from indexer.library.analysis.measuring import analyse
from indexer.similarity.descriptor import describe, read_descriptors
from indexer.similarity.fingerprints import Fingerprint, possible_copies, same_recording
from indexer.similarity.steps import Frames
from indexer.similarity.version import Performance
from indexer.similarity.version_evidence import Comparisons, Evidence
from indexer.tags.reading import read_tags
from research.datasets.corpus import cached


@dataclass(frozen=True, eq=False)
class Recording:
    name: str
    work: str
    frames: Frames


def read_set(source: Path, cache: Path) -> list[Recording]:
    """Those that have a key, since a search knows no others."""
    read = _songs if source.suffix == ".npz" else _files
    found = cached(cache / f"recordings-{source.stem}.pickle", lambda: [*read(source)])
    for a, b in possible_copies(read_descriptors([describe(each.frames) for each in found])):
        if same_recording(Fingerprint(found[a].frames), Fingerprint(found[b].frames)):
            found[b] = replace(found[b], work=found[a].work)
    return found


def split(recordings: Sequence[Recording]) -> tuple[list[Recording], list[Recording]]:
    """The part that may choose constants, and the part that is held out.

    Versions are scarce, so a set of them holds out only every fourth work, by name. Any other set
    holds out every second recording.
    """
    counts = Counter(each.work for each in recordings)
    if min(counts.values()) == 1:
        return [*recordings[::2]], [*recordings[1::2]]
    held = sorted(counts)[3::4]
    return (
        [each for each in recordings if each.work not in held],
        [each for each in recordings if each.work in held],
    )


def search_all(recordings: Sequence[Recording]) -> Iterator[dict[int, Evidence]]:
    """Each in turn as the query in a library of them all, with no shortlist."""
    frames = [each.frames for each in recordings]
    descriptors = read_descriptors([*map(describe, frames)])
    comparisons = Comparisons(descriptors, lambda rows: iter([[frames[row] for row in rows]]))
    for own, query in enumerate(frames):
        yield comparisons.weigh(Performance(query), np.delete(np.arange(len(frames)), own), own)


def _files(folder: Path) -> Iterator[Recording]:
    with (folder / "labels.tsv").open(encoding="utf-8", newline="") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            analysis = analyse(folder / row["file"], [KEY]).features
            if analysis[KEY].key:
                work = row.get("work") or _tagged_work(folder / row["file"]) or row["file"]
                yield Recording(row["file"], work, analysis[CHROMA].frames)


def _tagged_work(path: Path) -> str | None:
    tags = read_tags(path)
    return f"{tags.artist}: {tags.title}".casefold() if tags.title else None


def _songs(archive: Path) -> Iterator[Recording]:
    with np.load(archive) as songs:
        frames = np.split(songs["chroma"], songs["ends"][:-1])
        for title, each in zip(songs["title"].tolist(), frames, strict=True):
            yield Recording(title, re.sub(r"[\W_]", "", title.casefold()), each)
