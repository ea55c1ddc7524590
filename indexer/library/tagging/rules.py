"""What `tag` may write: by default only confident values, and none over another program's."""

from dataclasses import replace

from indexer.library.tagging.steps import Cause, TagOptions
from indexer.records.choices import OldPitch
from indexer.records.track import Track, is_unsure
from indexer.store.journal import History
from indexer.tags.changes import Request, has_bpm
from indexer.tags.reading import bpm_texts, comment_key_texts, key_field_texts, read_bpm
from indexer.tags.writing import OpenTrack
from indexer.theory.keys import Key
from indexer.theory.notation import format_key, read_key

_NOTHING = Request("", in_key_fields=False)


def key_to_write(track: Track, options: TagOptions) -> Key | Cause:
    """The key to write, or why there is none. This looks only at the index.

    For music at an old pitch, a file that has either the written or the sounding key keeps it.
    """
    if track.key is None:
        return Cause.NO_KEY
    if is_unsure(True, track.confidence, options.threshold):
        return Cause.UNSURE
    if track.written_key is None or options.old_pitch == OldPitch.SOUNDING:
        return track.key
    if options.old_pitch == OldPitch.WRITTEN:
        return track.written_key
    return track.tagged_key if track.tagged_key and not track.mismatch else Cause.OLD_PITCH


def bpm_to_write(track: Track, options: TagOptions) -> float | Cause:
    """The user's own tempo, or else the detected one. This looks only at the index."""
    if track.tempo and track.tempo_corrected:
        return track.tempo
    if track.tempo_confidence is None:
        return Cause.UNMEASURED_TEMPO
    if track.detected_tempo is None:
        return Cause.NO_TEMPO
    if is_unsure(True, track.tempo_confidence, options.threshold):
        return Cause.UNSURE_TEMPO
    return track.detected_tempo


def basis_of(track: Track, options: TagOptions) -> object:
    """All that a plan takes from the index. If this changes, the plan is out of date."""
    tempo = (bpm_to_write(track, options), track.tempo_corrected) if options.bpm else None
    return key_to_write(track, options), track.corrected, tempo


def request_for(
    file: OpenTrack, track: Track, history: History, options: TagOptions
) -> tuple[Request, Cause | None, Cause | None]:
    """What to write, the cause if the key is left out, and the cause if the tempo is."""
    key = _key_request(file, track, history, options)
    bpm = _bpm_request(file, track, history, options) if options.bpm else None
    request = replace(
        _NOTHING if isinstance(key, Cause) else key,
        encoding=options.encoding,
        bpm=None if isinstance(bpm, Cause) else bpm,
    )
    return request, cause_of(key), cause_of(bpm)


def cause_of(decision: object) -> Cause | None:
    return decision if isinstance(decision, Cause) else None


def _key_request(
    file: OpenTrack, track: Track, history: History, options: TagOptions
) -> Request | Cause:
    if isinstance(key := key_to_write(track, options), Cause):
        return key
    in_fields = set(key_field_texts(file.tags)) - {history.own_key}
    in_comments = set(comment_key_texts(file.tags)) - {history.own_key, *history.own_comments}
    may_replace = options.overwrite or track.corrected
    others = {read_key(other) for other in in_fields | in_comments} - {key}
    if others and not may_replace:
        return Cause.OTHER_KEY if any(others) else Cause.OTHER_TEXT
    return Request(
        format_key(key, options.notation),
        in_key_fields=may_replace or not in_fields,
        in_comment=options.comment,
        in_shared_field=options.vorbis_key,
        earlier=history.own_comments,
    )


def _bpm_request(
    file: OpenTrack, track: Track, history: History, options: TagOptions
) -> float | Cause | None:
    """The tempo to write, or None if the file has it already."""
    if isinstance(wanted := bpm_to_write(track, options), Cause):
        return wanted
    if has_bpm(file.tags, wanted):
        return None
    present = {read_bpm(text) for text in bpm_texts(file.tags)}
    if options.overwrite or track.tempo_corrected or present <= _spellings(history.own_bpm):
        return wanted
    agrees = all(other and abs(other - wanted) <= 0.5 for other in present)
    return None if agrees else Cause.OTHER_TEMPO


def _spellings(bpm: float | None) -> set[float]:
    """The tempo, and its rounded form for fields that take only whole numbers."""
    return {bpm, int(bpm + 0.5)} if bpm else set()
