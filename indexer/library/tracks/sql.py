"""The index as data: the user's own SQL, and exports."""

from pathlib import Path

from indexer.records.filters import Filters
from indexer.store import adhoc
from indexer.store.adhoc import Result
from indexer.store.database import Database


def run_sql(database: Database, sql: str) -> Result:
    """Run one read-only query. The view `tracks` is the stable thing to ask."""
    with database.read() as session:
        return adhoc.run_select(session, sql)


def track_table(database: Database, filters: Filters) -> Result:
    """The view `tracks`, without its two long sequences."""
    with database.read() as session:
        session.select(filters)
        return adhoc.exported_tracks(session)


def export_parquet(database: Database, filters: Filters, file: Path) -> None:
    with database.read() as session:
        session.select(filters)
        adhoc.write_parquet(session, file)
