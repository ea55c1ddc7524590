"""Bringing stale features up to date from stored ones, as after a new key model."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache

from indexer.errors import TonalError
from indexer.library.analysis.registry import FEATURES, derivable, save_analyses
from indexer.library.indexing.jobs import ReanalysisJob
from indexer.library.indexing.pool import WorkerPool
from indexer.library.indexing.titles import read_titles
from indexer.library.settings import Settings
from indexer.store.database import Database
from indexer.store.features import load_rows, stale_features
from indexer.store.session import Session
from indexer.store.values import Row

_BATCH = 400  # tracks in one write, which then takes a few tenths of a second
_JOBS_A_WORKER = 4  # in each batch, so that all workers end at about the same time
_TICK = 0.1


@dataclass(slots=True)
class Reanalysis:
    """The progress of a reanalysis, in tracks."""

    total: int = 0
    done: int = 0
    updated: set[int] = field(default_factory=set)
    keys_changed: int = 0
    """How many detected keys changed. A correction still overrides the new key."""


def reanalyse_stale(database: Database, settings: Settings) -> Generator[Reanalysis, None, None]:
    """Use all workers, and read no audio. Yields often; closing it keeps what is stored."""
    with database.read() as session:
        stale = sorted(_stale_tracks(session))
    if not stale:
        return
    state = Reanalysis(len(stale))
    batches = [stale[start : start + _BATCH] for start in range(0, len(stale), _BATCH)]
    with closing(WorkerPool[ReanalysisJob](settings)) as pool:
        old = _submit(database, pool, batches[0])
        for following in [*batches[1:], []]:
            new: dict[int, Row] = {}
            while len(new) < len(old):
                yield state
                for _, outcome in pool.collect(_TICK):
                    if not isinstance(outcome, dict):
                        raise TonalError(
                            "a worker crashed during reanalysis; run this command again"
                        )
                    new |= outcome
                    state.done += len(outcome)
            submitted = _submit(database, pool, following)  # the workers go on while we write
            _store(database, old, new, state)
            old = submitted
    yield state


def _stale_tracks(session: Session) -> set[int]:
    can_update = cache(derivable)
    return {i for i, names in stale_features(session, FEATURES).items() if can_update(names)}


def _submit(database: Database, pool: WorkerPool[ReanalysisJob], ids: list[int]) -> dict[int, Row]:
    """Returns the rows of the tracks that are still there."""
    with database.read() as session:
        rows = load_rows(session, FEATURES, ids)
    jobs = min(len(rows), _JOBS_A_WORKER * pool.size)
    for job in range(jobs):
        pool.submit(ReanalysisJob(dict([*rows.items()][job::jobs])), 0)
    return rows


def _store(database: Database, old: dict[int, Row], new: dict[int, Row], state: Reanalysis) -> None:
    with database.write() as session:
        # Another process may have updated or forgotten some meanwhile.
        still = {i: new[i] for i in sorted(new.keys() & _stale_tracks(session))}
        save_analyses(session, still)
        read_titles(session, still)
    state.updated.update(still)
    state.keys_changed += sum(
        row["key"] != old[i]["key"] for i, row in still.items() if "key" in row
    )
