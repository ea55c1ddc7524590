"""How onsets repeat, and the tempo that is chosen from that."""

import numpy as np

from indexer.detection.tempo import TEMPO_REVISION, TempoEstimate, estimate_tempo
from indexer.features.rhythm import LAGS, RHYTHM_REVISION, Periodicity, RhythmMeter
from indexer.library.analysis.feature import Feature
from indexer.store.values import Row

_CHANCES = ("chance_of_half", "chance", "chance_of_double")

RHYTHM = Feature[Periodicity](
    name="rhythm",
    title="tempo",
    revision=RHYTHM_REVISION,
    table="rhythms",
    meter=RhythmMeter,
    compute=RhythmMeter.finish,
    to_row=lambda periodicity: {"periodicity": periodicity.tobytes()},
    from_row=lambda row: np.frombuffer(row["periodicity"], np.int8).reshape(-1, LAGS),
)


def _tempo_row(tempo: TempoEstimate | None) -> Row:
    if tempo is None:  # there is no pulse
        return dict.fromkeys(("bpm", *_CHANCES))
    return {"bpm": tempo.bpm, **dict(zip(_CHANCES, tempo.chances, strict=True))}


TEMPO = Feature[TempoEstimate | None](
    name="tempo",
    revision=TEMPO_REVISION,
    table="rhythms",
    needs=(RHYTHM,),
    compute=estimate_tempo,
    to_row=_tempo_row,
    from_row=lambda row: (
        row["bpm"] and TempoEstimate(row["bpm"], tuple(map(row.__getitem__, _CHANCES)))
    ),
)
