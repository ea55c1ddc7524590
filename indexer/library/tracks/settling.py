"""Corrections that can be taken back one by one, as the page makes them.

They do not assign the track to a cluster, since that takes seconds in a large library.
"""

from indexer.errors import NoSuchTrackError, TonalError
from indexer.records.track import Track
from indexer.store import steps, tracks
from indexer.store.database import Database
from indexer.store.session import Session
from indexer.store.steps import CorrectionStep
from indexer.text import one_line
from indexer.theory.keys import KEYS, Key
from indexer.theory.tempo import checked_tempo, format_tempo


class Settler:
    def __init__(self, database: Database) -> None:
        self._database = database

    def last_step(self) -> CorrectionStep | None:
        with self._database.read() as session:
            return steps.last_correction_step(session)

    def set_key(self, track_id: int, key: Key | None) -> None:
        """None goes back to the detected key."""
        with self._database.write() as session:
            old = _track(session, track_id)
            tracks.save_corrections(session, {track_id: key})
            _note(session, old, str(key or "the detected key"), is_key=True)

    def set_tempo(self, track_id: int, bpm: float | None) -> None:
        """None goes back to the tag's tempo, or the detected one."""
        with self._database.write() as session:
            _set_tempo(session, _track(session, track_id), bpm)

    def scale_tempo(self, track_id: int, factor: float) -> None:
        with self._database.write() as session:
            if not (old := _track(session, track_id)).tempo:
                raise TonalError(f"{old.name} has no tempo to halve or double; tap one")
            _set_tempo(session, old, old.tempo * factor)

    def take_back(self, expected: int | None = None) -> int:
        """Undo the last correction, which must be the step `expected`. Returns its track's id.

        If the track has another correction by now, this drops the step and raises.
        """
        with self._database.write() as session:
            if not (step := steps.last_correction_step(session)):
                raise TonalError("no choice is left to take back")
            if expected not in (None, step.step):
                raise TonalError("a later choice was made elsewhere, so nothing is taken back")
            steps.drop_step(session, step.step)
            track = tracks.tracks_by_id(session, [step.track_id]).get(step.track_id)
            if track and _correction(track, is_key=step.is_key) == step.new_correction:
                _restore(session, step)
                return track.id
        if track:
            raise TonalError(f"{track.name} has been corrected since, and stays as it is")
        raise NoSuchTrackError("that choice cannot be taken back, because its track is missing")


def _track(session: Session, track_id: int) -> Track:
    if not (track := tracks.tracks_by_id(session, [track_id]).get(track_id)):
        raise NoSuchTrackError("that track has left the library")
    return track


def _correction(track: Track, *, is_key: bool) -> float | None:
    if is_key:
        return track.key.index if track.key and track.corrected else None
    return track.tempo if track.tempo_corrected else None


def _set_tempo(session: Session, old: Track, bpm: float | None) -> None:
    bpm = None if bpm is None else checked_tempo(bpm)
    tracks.save_own_tempos(session, {old.id: bpm})
    _note(session, old, f"{format_tempo(bpm)} BPM" if bpm else "its original tempo", is_key=False)


def _note(session: Session, old: Track, value: str, *, is_key: bool) -> None:
    before, after = (_correction(each, is_key=is_key) for each in (old, _track(session, old.id)))
    if before != after:
        action = f"Set {one_line(old.name)} to {value}"
        step = CorrectionStep(old.id, action, is_key, before, after, old.tempo)
        steps.save_correction_step(session, step)


def _restore(session: Session, step: CorrectionStep) -> None:
    old = step.old_correction
    if step.is_key:
        tracks.save_corrections(session, {step.track_id: None if old is None else KEYS[int(old)]})
        return
    tracks.save_own_tempos(session, {step.track_id: old})
    # `tag` may have written the correction into the file, whose tempo would now count.
    if step.old_tempo and _track(session, step.track_id).tempo != step.old_tempo:
        tracks.save_own_tempos(session, {step.track_id: step.old_tempo})
