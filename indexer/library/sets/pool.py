"""The shortlist: the tracks of a pool that are worth considering for a set."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.errors import UsageError
from indexer.library.analysis.sound import SOUND
from indexer.library.sets.mix_points import mix_points_of, unit_sounds
from indexer.library.sets.options import LONGEST_SET, PlanOptions
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.similarity.picking import Rows, shortlist
from indexer.similarity.transitions import Values, sound_distance
from indexer.store.database import Database
from indexer.store.tracks import tracks_by_id

Columns = Mapping[str, NDArray[Any]]
Drawbacks = NDArray[np.float64]

_TEMPO_BINS = 18  # to the octave, so 4% wide
_ENERGY_BIN = 4  # levels
# The following are on the scale of a transition's cost, where a fifth costs 0.15.
_TEMPO_DOUBT = 0.15  # for a tempo that has no confidence at all
_KEY_DOUBT = 5.0  # likewise, but only for the shortlist: a transition's cost has its own chance
_STRAYING = 1.5  # times the `sound_distance`
_ODD_LENGTH = 3.0  # for a sample or a whole mix among tracks of ordinary length
_LUCK = 2.0  # the most that a seed adds
_PLAYABLE_SECONDS = (60, 900)
_MARK_AXES = 8  # axes of the sound that help to tell copies from other tracks


def draw_shortlist(
    database: Database, filters: Filters, options: PlanOptions
) -> tuple[list[Track], Drawbacks]:
    """The shortlist and the set's fixed ends, with the cost of playing each track at all."""
    with database.read() as session:
        session.select(filters)
        pool = session.arrays("set_pool", sound_version=SOUND.revision)
    drawback_of = _shortlisted(database, pool, options) if len(pool["id"]) else {}
    with database.read() as session:
        tracks = [*tracks_by_id(session, [*(t.id for t in options.ends), *drawback_of]).values()]
    return tracks, np.array([drawback_of.get(track.id, 0) for track in tracks])


def _shortlisted(database: Database, pool: Columns, options: PlanOptions) -> dict[int, float]:
    by_id = np.argsort(pool["id"], kind="stable")
    pool = {name: column[by_id] for name, column in pool.items()}
    wanted = options.length or 60 * (options.minutes or 0) / max(1, pool["duration"].mean())
    if min(wanted, len(by_id)) > LONGEST_SET:
        raise UsageError(f"that takes over {LONGEST_SET:,} of these tracks; lower --minutes")
    drawbacks, sounds = _drawbacks(pool, options.seed), unit_sounds(pool["sound"].tolist())
    doubts = _KEY_DOUBT * (1 - pool["confidence"]) ** 2
    # A set stays near the sound of its fixed ends. Without any, the best track is the anchor.
    anchors = sounds[[(drawbacks + doubts).argmin()]]
    if options.ends:
        anchors = mix_points_of(database, options.ends).sounds
    straying = _STRAYING * sound_distance((sounds @ anchors.T).max(axis=1))
    ranking = drawbacks + doubts + straying
    drawbacks += straying * bool(options.ends)
    bins = _bins(pool, by_energy=bool(options.energy_curve))
    rows = shortlist(bins, _marks(pool, sounds), ranking, round(wanted))
    return dict(zip(pool["id"][rows].tolist(), drawbacks[rows].tolist(), strict=True))


def _drawbacks(pool: Columns, seed: int | None) -> Drawbacks:
    durations, usual = pool["duration"], np.median(pool["duration"])
    shortest, longest = _PLAYABLE_SECONDS
    is_odd = (durations < min(shortest, usual / 3)) | (durations > max(longest, 3 * usual))
    luck = 0 if seed is None else np.random.default_rng(seed).random(len(durations))
    doubt = 1 - pool["tempo_certainty"]
    return np.asarray(_TEMPO_DOUBT * doubt + _ODD_LENGTH * is_odd + _LUCK * luck, np.float64)


def _bins(pool: Columns, *, by_energy: bool) -> Rows:
    tempos = (_TEMPO_BINS * np.log2(np.maximum(pool["tempo"], 1))).astype(np.intp)
    energies = pool["energy"].astype(np.intp) // _ENERGY_BIN * by_energy
    return np.asarray((tempos * 100 + pool["opening_key"]) * 100 + energies)


def _marks(pool: Columns, sounds: Values) -> Rows:
    """A number that most copies of one recording share, from its length and its sound."""
    signs = (sounds[:, :_MARK_AXES] > 0) @ (1 << np.arange(_MARK_AXES))
    return np.asarray((pool["duration"].astype(np.intp) << _MARK_AXES) + signs)
