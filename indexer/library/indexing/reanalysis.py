"""Bringing stale features up to date from stored frames, as after a new key model."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field

from indexer.errors import TonalError
from indexer.library.indexing.analysis import CURRENT
from indexer.library.indexing.jobs import RenewalJob
from indexer.library.indexing.pool import WorkerPool
from indexer.library.settings import Settings
from indexer.store import analyses
from indexer.store.analyses import Features
from indexer.store.database import Database
from indexer.store.rhythms import Rhythm, load_rhythms, save_rhythms, stale_rhythms

_BATCH = 400  # tracks in one write, which then takes a few tenths of a second
_JOBS_A_WORKER = 4  # in each batch, so that all workers end at about the same time
_TICK = 0.1


@dataclass(slots=True)
class Renewal:
    """How far it has come."""

    total: int = 0
    done: int = 0
    renewed: set[int] = field(default_factory=set)
    keys_changed: int = 0
    """Of the detected keys. A correction still wins over the new one."""


def renew_stale(database: Database, settings: Settings) -> Generator[Renewal, None, None]:
    """On all workers, with no audio. It yields often, and keeps what it has stored if dropped."""
    with database.read() as session:
        stale, stale_tempos = analyses.stale_tracks(session, CURRENT), stale_rhythms(session)
    state = Renewal(len(stale) + len(stale_tempos))
    if stale:
        yield from _renew_features(database, settings, stale, state)
    for start in range(0, len(stale_tempos), _BATCH):
        _renew_tempos(database, stale_tempos[start : start + _BATCH], state)
        yield state


def _renew_tempos(database: Database, ids: list[int], state: Renewal) -> None:
    """A tempo takes under a millisecond, which is not worth a worker."""
    with database.read() as session:
        old = load_rhythms(session, ids)
    new = {track: Rhythm.of(rhythm.periodicity) for track, rhythm in old.items()}
    with database.write() as session:
        still = sorted(new.keys() & stale_rhythms(session))
        save_rhythms(session, {track: new[track] for track in still})
    state.done += len(ids)
    state.renewed.update(still)


def _renew_features(
    database: Database, settings: Settings, stale: list[int], state: Renewal
) -> Generator[Renewal, None, None]:
    batches = [stale[start : start + _BATCH] for start in range(0, len(stale), _BATCH)]
    with closing(WorkerPool[RenewalJob](settings)) as pool:
        waiting = _submit(database, pool, batches[0])
        for following in [*batches[1:], []]:
            old: dict[int, Features] = {}
            new: dict[int, Features] = {}
            while len(new) < waiting:
                yield state
                for job, outcome in pool.collect(_TICK):
                    if not isinstance(outcome, dict):
                        raise TonalError("a worker died while renewing keys; run this again")
                    old |= {track: features for track, (features, _) in job.tracks.items()}
                    new |= outcome
                    state.done += len(outcome)
            waiting = _submit(database, pool, following)  # the workers go on while we write
            _store(database, old, new, state)
    yield state


def _submit(database: Database, pool: WorkerPool[RenewalJob], ids: list[int]) -> int:
    """Returns how many of the tracks are still there."""
    if not ids:
        return 0
    with database.read() as session:
        features, frames = analyses.load_features(session, ids), analyses.load_frames(session, ids)
    tracks = [(i, (each, frames[i])) for i, each in features.items()]
    jobs = min(len(tracks), _JOBS_A_WORKER * pool.size)
    for job in range(jobs):
        pool.submit(RenewalJob(dict(tracks[job::jobs])), 0)
    return len(tracks)


def _store(
    database: Database, old: dict[int, Features], new: dict[int, Features], state: Renewal
) -> None:
    with database.write() as session:
        # Another process may have renewed, reanalysed or forgotten some meanwhile.
        still = sorted(new.keys() & analyses.stale_tracks(session, CURRENT))
        analyses.save_features(session, {track: new[track] for track in still})
    state.renewed.update(still)
    state.keys_changed += sum(old[i].estimate.key != new[i].estimate.key for i in still)
