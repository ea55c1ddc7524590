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
    session: Session, features: Features, *, only_present: bool = False, by_file: bool = False
) -> dict[int, frozenset[str]]:
    """By id, for each track that lacks any of these at its present revision: their names.

    With `by_file`, what a song lacks counts as its album's.
    """
    names = ", ".join(f"if({fresh_sql(each)}, NULL, '{each.name}')" for each in features)
    joins = " ".join(f"LEFT JOIN {table} USING (id)" for table in _tables(features))
    owner = "coalesce(album_id, id)" if by_file else "id"
    found = session.connection.execute(
        f"SELECT concat_ws(' ', {names}) AS names, list({owner}) FROM files {joins} "
        f"WHERE NOT ({' AND '.join(map(fresh_sql, features))}) AND NOT is_album "
        f"AND NOT (missing AND {only_present}) AND NOT (retired AND {by_file}) GROUP BY names"
    )
    stale: dict[int, frozenset[str]] = {}
    for text, ids in found.fetchall():
        lacking = frozenset(text.split())
        stale.update((i, stale[i] | lacking if i in stale else lacking) for i in ids)
    return stale


def drop_unowned_features(session: Session) -> None:
    """After tracks have been deleted from `files`, or have become albums."""
    owners = "SELECT id FROM files WHERE NOT is_album"
    session.connection.execute(f"DELETE FROM memberships WHERE track_id NOT IN ({owners})")
    for table in session.values("feature_tables"):
        session.connection.execute(f"DELETE FROM {table} WHERE id NOT IN ({owners})")


def _tables(features: Iterable[StoredFeature]) -> list[str]:
    return [*dict.fromkeys(each.table for each in features)]
