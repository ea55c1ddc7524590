"""Writing and reading the rhythms of tracks, in bulk."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from indexer.detection.tempo import TEMPO_VERSION, TempoEstimate, estimate_tempo
from indexer.features.rhythm import LAGS, RHYTHM_VERSION, Periodicity
from indexer.store.session import Session
from indexer.store.values import json_rows

_CHANCES = ("chance_of_half", "chance", "chance_of_double")


@dataclass(frozen=True, slots=True, eq=False)
class Rhythm:
    periodicity: Periodicity
    tempo: TempoEstimate | None
    """None if there is no pulse."""
    tempo_version: str = TEMPO_VERSION

    @classmethod
    def of(cls, periodicity: Periodicity) -> "Rhythm":
        return cls(periodicity, estimate_tempo(periodicity))


def save_rhythms(session: Session, rhythms: Mapping[int, Rhythm]) -> None:
    if rhythms:
        rows = json_rows({"id": i, **_columns(each)} for i, each in rhythms.items())
        session.run("save_rhythms", rows=rows)


def load_rhythms(session: Session, ids: Sequence[int]) -> dict[int, Rhythm]:
    rows = session.tuples("track_rhythms", ids=[*ids], rhythm_version=RHYTHM_VERSION)
    return {
        track_id: Rhythm(
            np.frombuffer(periodicity, np.int8).reshape(-1, LAGS),
            TempoEstimate(bpm, tuple(chances)) if bpm else None,
            version,
        )
        for track_id, periodicity, version, bpm, *chances in rows
    }


def stale_rhythms(session: Session) -> list[int]:
    """Tracks whose tempo was chosen by another model."""
    rows = session.tuples(
        "stale_rhythms", rhythm_version=RHYTHM_VERSION, tempo_version=TEMPO_VERSION
    )
    return [track_id for (track_id,) in rows]


def _columns(rhythm: Rhythm) -> dict[str, object]:
    tempo = rhythm.tempo
    return {
        "rhythm_version": RHYTHM_VERSION,
        "tempo_version": rhythm.tempo_version,
        "periodicity": base64.b64encode(rhythm.periodicity.tobytes()).decode(),
        **({"bpm": tempo.bpm, **dict(zip(_CHANCES, tempo.chances, strict=True))} if tempo else {}),
    }
