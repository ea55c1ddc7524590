"""The features of tracks, whichever there are. A track's are one row, gathered from all tables."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from indexer.records.features import StoredFeature
from indexer.store.session import Session
from indexer.store.values import Row

Features = Collection[StoredFeature]


def load_rows(session: Session, features: Features, ids: Sequence[int]) -> dict[int, Row]:
    """With the column `frames` too."""
    rows: dict[int, Row] = {}
    for table in (*_tables(features), "chroma"):
        for track_id, row in session.fetch(table, ids).items():
            rows[track_id] = {**rows.get(track_id, {}), **row}
    return rows


def save_rows(session: Session, features: Features, rows: Mapping[int, Row]) -> None:
    """Store what each row has of the tables of these features. The other columns stay."""
    for table in _tables(features):
        marks = {each.revision_column for each in features if each.table == table}
        given = [{**row, "id": i} for i, row in rows.items() if not marks.isdisjoint(row)]
        session.update(table, given, or_insert=True)


def fresh_sql(feature: StoredFeature) -> str:
    """The condition that a track has the feature's present revision."""
    return f"{feature.revision_column} IS NOT DISTINCT FROM {feature.revision!r}"


def stale_features(
    session: Session, features: Features, *, only_present: bool = False
) -> dict[int, frozenset[str]]:
    """By id, for each track that lacks any of these at its present revision: their names."""
    names = ", ".join(f"if({fresh_sql(each)}, NULL, '{each.name}')" for each in features)
    joins = " ".join(f"LEFT JOIN {table} USING (id)" for table in _tables(features))
    found = session.connection.execute(
        f"SELECT concat_ws(' ', {names}) AS names, list(id) FROM files {joins} "
        f"WHERE NOT ({' AND '.join(map(fresh_sql, features))}) "
        f"AND NOT (missing AND {only_present}) GROUP BY names"
    )
    stale: dict[int, frozenset[str]] = {}
    for stale_names, ids in found.fetchall():
        stale |= dict.fromkeys(ids, frozenset(stale_names.split()))
    return stale


def drop_unowned_features(session: Session) -> None:
    """After tracks have been deleted from `files`."""
    for table in session.values("feature_tables"):
        session.connection.execute(f"DELETE FROM {table} WHERE id NOT IN (SELECT id FROM files)")


def _tables(features: Iterable[StoredFeature]) -> list[str]:
    return [*dict.fromkeys(each.table for each in features)]
