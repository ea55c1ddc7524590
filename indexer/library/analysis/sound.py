"""The timbre, and the sound and energy that follow from it."""

import numpy as np

from indexer.detection.sound import SOUND_RECORD, SOUND_REVISION, describe_sound
from indexer.features.timbre import TIMBRE_REVISION, TimbreMeter
from indexer.library.analysis.feature import Feature
from indexer.library.analysis.rhythm import RHYTHM

TIMBRE = Feature[bytes](
    name="timbre",
    title="sound",
    revision=TIMBRE_REVISION,
    table="sounds",
    meter=TimbreMeter,
    at_own_rate=True,
    compute=TimbreMeter.finish,
    to_row=lambda timbre: {"timbre": timbre},
    from_row=lambda row: row["timbre"],
)

SOUND = Feature[bytes](
    name="sound",
    revision=SOUND_REVISION,
    table="sounds",
    needs=(TIMBRE, RHYTHM),
    compute=describe_sound,
    to_row=lambda sound: {
        "sound": sound,
        "energy": int(np.frombuffer(sound, SOUND_RECORD)["energy"][0]) or None,
    },
    from_row=lambda row: row["sound"],
)
