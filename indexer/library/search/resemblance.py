"""The rankings by sound, by harmony and by their blend, with the reasons that they give."""

import logging
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from indexer.errors import TonalError
from indexer.library.search.candidates import Candidates
from indexer.library.search.query import Query
from indexer.library.search.ranking import Ranking, Request
from indexer.records.choices import Measure
from indexer.similarity.harmony import harmony_similarity
from indexer.similarity.overall import Scores, fitted_blend, key_fits
from indexer.similarity.sound import marked_qualities, nearest_qualities, sound_similarity
from indexer.similarity.traits import SharedTraits
from indexer.similarity.without_sound import CLOSE_WITHOUT_SOUND, similarity_without_sound
from indexer.similarity.wording import key_move
from indexer.text import counted
from indexer.theory.keys import KEYS

log = logging.getLogger(__name__)

_MOST_BESIDE_SOUND = 2  # traits of the harmony in one reason


def by_sound(request: Request, candidates: Candidates) -> Ranking:
    """From 0 to 1. Unrelated sounds have about 0.5."""
    ours, theirs = request.query.sounds, candidates.sounds
    cosines = sound_similarity(ours, theirs)

    def shared(row: int) -> list[str]:
        return marked_qualities(ours[0], theirs[row]) or nearest_qualities(ours[0], theirs[row])

    return _ranking((1 + cosines) / 2, cosines >= fitted_blend().close_sound, shared, "sound")


def by_harmony(request: Request, candidates: Candidates) -> Ranking:
    """From 0 to 1."""
    ours, theirs = request.query.harmonies, candidates.harmonies
    scores, traits = harmony_similarity(ours, theirs), SharedTraits(ours, theirs)

    def shared(row: int) -> list[str]:
        return traits.describe(row) or traits.common_ground(row)

    return _ranking(scores, scores >= fitted_blend().close_harmony, shared, "chords")


def by_blend(request: Request, candidates: Candidates) -> Ranking:
    """From 0 to 1. A query with no key is ranked by its sound, on the same scale."""
    query, blend = request.query, fitted_blend()
    sound, sounds = query.sounds, candidates.sounds
    cosines = sound_similarity(sound, sounds)
    if not query.known_key:
        scores = blend.scores(cosines, np.full(len(cosines), np.nan), None)
        alone = by_sound(request, candidates)
        return Ranking(
            np.where(np.isnan(cosines), np.nan, scores), alone.reason, is_close=alone.is_close
        )

    ours, theirs = query.harmonies, candidates.harmonies
    harmony, traits = (
        candidates.for_all(harmony_similarity(ours, theirs)),
        SharedTraits(ours, theirs),
    )
    if request.with_sound:
        fits = None if request.ignore_key else candidates.for_all(key_fits(query.key, theirs.keys))
        scores = blend.scores(cosines, harmony, fits)
        scores[np.isnan(cosines) & np.isnan(harmony)] = np.nan
        close = scores >= blend.close_overall
    else:
        scores = similarity_without_sound(ours, theirs, ignore_key=request.ignore_key)
        close = scores >= CLOSE_WITHOUT_SOUND
    sounds_alike, chords_alike = cosines >= blend.close_sound, harmony >= blend.close_harmony

    def shared(row: int) -> list[str]:
        """What stands out is always named. What does not is named only for a half that is close."""
        words = marked_qualities(sound[0], sounds[row])
        if not words and sounds_alike[row]:
            words = nearest_qualities(sound[0], sounds[row]) or ["alike in sound"]
        if row >= len(candidates):  # it has no key
            return words or nearest_qualities(sound[0], sounds[row])
        chords = traits.describe(row, _MOST_BESIDE_SOUND) if words else traits.describe(row)
        words += chords or (traits.common_ground(row) if chords_alike[row] or not words else [])
        words = words or nearest_qualities(sound[0], sounds[row])
        move = None if request.ignore_key else key_move(query.key, KEYS[theirs.keys[row]])
        return [*words, move] if move else words

    return _ranking(scores, close, shared, "sound and chords")


def can_weigh_sound(queries: Sequence[Query], candidates: Candidates) -> bool:
    """Whether the sound is known of a query, and of at least half of the candidates."""
    enough = 2 * candidates.lacking_sound <= len(candidates.ids)
    return enough and any(query.has_sound for query in queries)


def tell_of_unmeasured(measure: Measure, queries: Sequence[Query], candidates: Candidates) -> None:
    """Say what a search lacks until the next scan. Raises `TonalError` if that is everything."""
    lacking, tracks = candidates.lacking_sound, counted(candidates.lacking_sound, "track")
    is_keyless = not any(query.known_key for query in queries)
    if measure == Measure.SOUND or (measure == Measure.OVERALL and is_keyless):
        if lacking and lacking == len(candidates.ids):
            raise TonalError("the sound of the tracks is not measured yet; run `tonal scan`")
        if lacking:
            log.warning("left out %s until `tonal scan` measures their sound", tracks)
    elif measure == Measure.OVERALL and can_weigh_sound(queries, candidates):
        if lacking:
            log.warning("%s will rank better once `tonal scan` has measured their sound", tracks)
    elif measure == Measure.OVERALL and (lacking or any(each.sound is None for each in queries)):
        log.warning("ranked by key and chords alone, until `tonal scan` has measured the sound")
    elif measure == Measure.HARMONY and candidates.lacking_runs:
        log.warning(
            "%s will rank better once `tonal scan` has listed their runs of chords",
            counted(candidates.lacking_runs, "track"),
        )


def _ranking(
    scores: Scores, close: NDArray[np.bool_], shared: Callable[[int], list[str]], alike: str
) -> Ranking:
    """`alike` names what two close tracks share, if `shared` finds no words for it."""

    def reason(row: int) -> str:
        words = "; ".join(shared(row))
        if close[row]:
            return words or f"alike in {alike}"
        return f"not close, but {words}" if words else "not close"

    return Ranking(scores, reason, is_close=lambda row: bool(close[row]))
