"""What a title that names a key adds to the key that is heard: more confidence, or another pitch.

Period instruments play at A = 415 or 392 Hz, and some organs at 466. A "Sonata in C minor" then
sounds in B, B flat or C sharp minor.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from indexer.theory.keys import FIFTH, Key

_PITCHES = (0, -1, -2, 1)  # semitones from the written key to the one that sounds
# About seven movements in ten are in the key of their work, and the rest share five related keys.
_TITLE_ODDS = 10
# A tone below is left out. It is rare, and only a fifth from a key that movements often have.
_SUPPORTING = (0, -1, 1)
_LEAST_TO_VOTE = 0.5  # confidence
_MAJORITY = 2 / 3
_VOTES_FOR_UNTITLED = 2


class Heard(NamedTuple):
    """A track, with the model's key and confidence."""

    key: Key | None
    confidence: float
    title_key: Key | None
    artist: str | None = None

    @property
    def pitch(self) -> int | None:
        """Semitones from its title's key to its own, if they are one key at any known pitch."""
        if self.title_key is None:
            return None
        return next((p for p in _PITCHES if self.title_key.transposed(p) == self.key), None)

    @property
    def titled_confidence(self) -> float | None:
        """Its confidence, if its title agrees."""
        if self.pitch not in _SUPPORTING:
            return None
        return _TITLE_ODDS * self.confidence / (1 + (_TITLE_ODDS - 1) * self.confidence)


def written_keys(album: Sequence[Heard]) -> list[Key | None]:
    """For each track that is played at another pitch, the key in which it is written."""
    votes = Counter(
        (track.artist, track.pitch)
        for track in album
        if track.pitch is not None
        and (track.titled_confidence or track.confidence) >= _LEAST_TO_VOTE
    )
    usual = _usual_pitch(votes)
    pitches = (_pitch(track, usual, votes[track.artist, usual]) for track in album)
    return [
        track.key.transposed(-pitch) if track.key and pitch else None
        for track, pitch in zip(album, pitches, strict=True)
    ]


def is_movement_key(key: Key, work: Key) -> bool:
    """Whether a work in one key often has a movement in the other."""
    return key == work.parallel or (key.signature - work.signature) % 12 in (0, FIFTH, 12 - FIFTH)


def _usual_pitch(votes: Counter[tuple[str | None, int]]) -> int:
    pitches = Counter(pitch for _, pitch in votes.elements())
    return next((p for p, count in pitches.items() if count >= _MAJORITY * pitches.total()), 0)


def _pitch(track: Heard, usual: int, votes_of_artist: int) -> int:
    """A track's own title comes first, since a compilation mixes pitches."""
    if track.pitch is not None or track.key is None:
        return track.pitch or 0
    if track.title_key and is_movement_key(track.key.transposed(-usual), track.title_key):
        return usual
    if track.title_key and is_movement_key(track.key, track.title_key):
        return 0
    return usual if votes_of_artist >= _VOTES_FOR_UNTITLED else 0
