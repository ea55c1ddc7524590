"""What can be said in words of a track's key, tempo and tuning."""

from indexer.detection.titles import is_movement_key
from indexer.library.tracks.details import TrackDetails
from indexer.records.track import Track
from indexer.text import rounded_down
from indexer.theory.chords import CHORDS
from indexer.theory.keys import MAJOR_SCALE, Key, note_names
from indexer.theory.tempo import format_tempo

_PITCHES = {
    -1: "a semitone lower, at the baroque pitch of about A = 415 Hz",
    -2: "a tone lower, at the French baroque pitch of about A = 392 Hz",
    1: "a semitone higher, at the old organ pitch of about A = 466 Hz",
}


def key_evidence(details: TrackDetails) -> list[str]:
    """What speaks for the key or for its runner-up, as a listener could check it.

    The model weighs more than this, so the evidence may favour the runner-up.
    """
    key, rival = details.track.key, details.track.runner_up
    if key is None or rival is None:
        return []
    notes = f"{key} and {rival} have the same notes, so only the chords tell them apart."
    if key.signature != rival.signature:
        notes = f"Only {_own_notes(details, key, rival)}. Only {_own_notes(details, rival, key)}."
    if not any(each.chord for each in details.chords):
        return [notes]
    ours, theirs = CHORDS[key.index].symbol(key), CHORDS[rival.index].symbol(rival)
    chords = (
        f"The home chord of {key}, {ours}, sounds for {_time_at_home(details, key):.0%} of the "
        f"time, and {theirs} for {_time_at_home(details, rival):.0%}."
    )
    return [notes, chords]


def _own_notes(details: TrackDetails, key: Key, other: Key) -> str:
    scale = [(key.signature + step) % 12 for step in MAJOR_SCALE]
    own = [note for note in scale if (note - other.signature) % 12 not in MAJOR_SCALE]
    names, share = ", ".join(note_names(key)[n] for n in own), details.chroma_summary[own].sum()
    return f"{key} has {names}, which {'make' if own[1:] else 'makes'} {share:.0%} of the sound"


def _time_at_home(details: TrackDetails, key: Key) -> float:
    duration, home = details.track.duration, CHORDS[key.index]
    ends = [*(each.start for each in details.chords[1:]), duration]
    spans = zip(details.chords, ends, strict=True)
    return sum(end - c.start for c, end in spans if c.chord and c.chord.triad == home) / duration


def tuning_remark(details: TrackDetails) -> str:
    cents = details.tuning + 100 * _semitones_off(details.track)
    return f"A = {440 * 2 ** (cents / 1200):.1f} Hz ({round(cents):+} cents)"


def title_remark(track: Track) -> str:
    key, named = track.key, track.title_key
    if written := track.written_key:
        source = "its title" if written == named else "other titles of its album"
        return (
            f"written in {written}, according to {source}, and played "
            f"{_PITCHES[_semitones_off(track)]}; "
            "`tonal tag --old-pitch` chooses the key to write"
        )
    if named is None or key is None or track.corrected:
        return f"names {named}" if named else ""
    if named == key:
        return f"names {named} too, which makes the key surer"
    if is_movement_key(key, named):
        return f"names {named}; a movement is often in a key that is related to its work's"
    return f"names {named}, which differs from the detected key"


def _semitones_off(track: Track) -> int:
    if track.key is None or track.written_key is None:
        return 0
    return (track.key.tonic - track.written_key.tonic + 6) % 12 - 6


def tempo_remark(track: Track, threshold: float) -> str:
    if track.tempo_confidence is None:
        heard = "not measured yet; `tonal scan` does that"
    elif track.detected_tempo is None:
        heard = "no steady pulse is detected"
    else:
        heard = f"{format_tempo(track.detected_tempo)} BPM"
        heard += " is detected" * bool(track.tempo_corrected or track.bpm)
        heard += f", with confidence {rounded_down(track.tempo_confidence)}"
        heard += ", which is unsure" * track.has_unsure_tempo(threshold)
    if track.tempo and (track.tempo_corrected or track.bpm):
        source = "your own" if track.tempo_corrected else "from the tag"
        if track.bpm and track.tempo != track.bpm and not track.tempo_corrected:
            source = f"tagged as {format_tempo(track.bpm)}"
        return f"{format_tempo(track.tempo)} BPM, {source}; {heard}"
    return heard
