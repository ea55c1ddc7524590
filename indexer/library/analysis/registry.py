"""Every feature that is stored, and the values that one track has of them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeVar

from indexer.library.analysis.chroma import CHROMA, CONTOUR, NOTES, SEQUENCE, SUMMARY
from indexer.library.analysis.feature import Feature
from indexer.library.analysis.harmony import DESCRIPTOR, HARMONY, KEY, RUNS
from indexer.library.analysis.rhythm import RHYTHM, TEMPO
from indexer.library.analysis.sound import SOUND, TIMBRE
from indexer.store.features import load_rows, save_rows
from indexer.store.frames import save_frames
from indexer.store.session import Session
from indexer.store.values import Row

T = TypeVar("T")

# Each comes after those that it needs.
FEATURES: tuple[Feature[Any], ...] = (
    CHROMA, NOTES, SUMMARY, CONTOUR, SEQUENCE, KEY, HARMONY, DESCRIPTOR, RUNS,
    RHYTHM, TEMPO, TIMBRE, SOUND,
)  # fmt: skip
MEASURED = tuple(each for each in FEATURES if each.meter)


def outdated_by(stale: Collection[str]) -> list[Feature[Any]]:
    """The features of these names, and all that are computed from them."""
    return [each for each in FEATURES if any(source.name in stale for source in each.lineage)]


def derivable(stale: Collection[str]) -> list[Feature[Any]]:
    """Those of `outdated_by` that can be brought up to date without the audio."""
    needs_audio = outdated_by([each.name for each in MEASURED if each.name in stale])
    return [each for each in outdated_by(stale) if each not in needs_audio]


class Analysis:
    """The features of one track. Each is read from its stored row, or else computed, when used."""

    def __init__(
        self, values: Mapping[Feature[Any], object] | None = None, row: Row | None = None
    ) -> None:
        self._values: dict[Feature[Any], Any] = dict(values or {})
        self._row = row or {}

    def __getitem__(self, feature: Feature[T]) -> T:
        if feature not in self._values:
            value = feature.from_row(self._row) if self._is_stored(feature) else None
            if value is None:
                value = feature.compute(*(self[each] for each in feature.needs))
            self._values[feature] = value
        return self._values[feature]  # type: ignore[no-any-return]

    @property
    def stale(self) -> set[str]:
        """The names of the features that are not stored at their present revision."""
        return {f.name for f in FEATURES if self._row.get(f.revision_column) != f.revision}

    def refreshed(self) -> "Analysis":
        """A copy without those stale features that can be computed again without the audio."""
        dropped = {each.revision_column for each in derivable(self.stale)}
        return Analysis(row={name: self._row[name] for name in self._row.keys() - dropped})

    def new_columns(self) -> Row:
        """Compute the columns of every feature that is not stored and needs no more audio."""
        row: dict[str, Any] = {}
        for feature in FEATURES:
            sources = [each for each in feature.lineage if each.meter]
            is_at_hand = all(each in self._values or self._is_stored(each) for each in sources)
            if is_at_hand and not self._is_stored(feature):
                row |= {feature.revision_column: feature.revision, **feature.to_row(self[feature])}
        return row

    def _is_stored(self, feature: Feature[Any]) -> bool:
        return self._row.get(feature.revision_column) is not None


def load_analyses(session: Session, ids: Sequence[int]) -> dict[int, Analysis]:
    """As detected, without the user's corrections, and even if stale."""
    return {i: Analysis(row=row) for i, row in load_rows(session, FEATURES, ids).items()}


def save_analyses(session: Session, rows: Mapping[int, Row]) -> None:
    """Store rows that `Analysis.new_columns` made, by track id."""
    save_rows(session, FEATURES, rows)
    save_frames(session, {i: row["frames"] for i, row in rows.items() if "frames" in row})
