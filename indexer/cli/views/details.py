"""One track in full."""

from collections.abc import Sequence

from indexer.cli.views.chord_sheet import print_chord_sheet
from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_record
from indexer.cli.views.terminal import BOLD, DIM, columns, key_style, paint, print_field, shorten
from indexer.cli.views.tracks import key_cell, track_record
from indexer.library.tracks.details import TrackDetails
from indexer.library.tracks.remarks import tempo_remark, title_remark, tuning_remark
from indexer.records.track import ENERGIES, is_unsure, place_of
from indexer.text import clock, printable, rounded_down
from indexer.theory.keys import MAJOR_SCALE, Key, note_names
from indexer.theory.notation import Notation, format_key

_EIGHTHS = " ▏▎▍▌▋▊▉"
_FILLS = "█▓▒░"  # tell the keys of a timeline apart where there is no colour
_SECTIONS_SHOWN = 40


def print_details(details: TrackDetails, output: Format, threshold: float = 0) -> None:
    """The table says so if the key or the tempo has a confidence below `threshold`."""
    if output == Format.TABLE:
        _print_facts(details, threshold)
        _print_chroma(details.chroma_summary.tolist(), details.track.key)
        _print_timeline(details)
        track = details.track
        print_chord_sheet(details.chords, details.sections, track.duration, track.tempo)
        return
    key = details.track.key
    record = {
        **track_record(details.track),
        "detected_key": details.detected_key,
        "sections": [{"start": round(s.start, 2), "key": s.key} for s in details.sections],
        "tuning": round(details.tuning, 1),
        "chroma_summary": [round(share, 6) for share in details.chroma_summary.tolist()],
        "center_of_effect": [round(place, 6) for place in details.center_of_effect.tolist()],
        "pitch_class_counts": details.pitch_class_counts.tolist(),
        "contour": details.contour,
        "tonal_sequence": details.tonal_sequence,
        "chords": [
            {"start": each.start, "chord": each.chord.harte(key) if each.chord else "N"}
            for each in details.chords
        ],
        "progression": details.progression,
        "scale": details.scale,
        "cluster_name": details.cluster_name,
    }
    print_record(record, output)


def _print_facts(details: TrackDetails, threshold: float) -> None:
    track = details.track
    print(paint(shorten(printable(track.name), columns()), BOLD))
    print_field("File", f"{place_of(track)}{' (missing)' * track.missing}")
    print_field("Warning", track.warning or "")
    by = f", by {track.album_artist}" if track.album_artist not in (None, track.artist) else ""
    print_field("Album", f"{track.album or 'untitled'}{by}" if by else track.album or "")
    print_field("Length", clock(track.duration))
    if key := track.key:
        standard, camelot, open_key = (format_key(key, notation) for notation in Notation)
        spellings = f"{key} ({standard}, Camelot {camelot}, Open Key {open_key})"
        print_field("Key", spellings, key_style(key))
    else:
        print_field("Key", f"none: {track.no_key_reason}")
    if track.corrected:
        print_field(
            "Confidence", f"your own key; the model detects {details.detected_key or 'none'}"
        )
    elif key:
        sure = rounded_down(track.confidence)
        remark = ", which is unsure" * is_unsure(True, track.confidence, threshold)
        print_field("Confidence", f"{sure}{remark}; the runner-up is {track.runner_up}")
    print_field("Pitch" if track.written_key else "Title", title_remark(track))
    print_field("Tempo", tempo_remark(track, threshold))
    print_field("Energy", f"{track.energy} of {ENERGIES[-1]}" if track.energy else "")
    print_field("Scale", details.scale or "")
    if key and details.progression:
        symbols = " ".join(chord.symbol(key) for chord in details.progression_chords)
        print_field("Progression", f"{' '.join(details.progression)} ({symbols})")
    if track.tag_text:
        remark = f" (differs: {track.mismatch})" if track.mismatch else ""
        print_field("Tag", track.tag_text + (remark if track.tagged_key else " (not a key)"))
    if details.detected_key:
        print_field("Tuning", tuning_remark(details))
    print_field(
        "Cluster", "" if track.cluster is None else f"{details.cluster_name} ({track.cluster})"
    )
    print_field("Id", str(track.id))


def _print_chroma(shares: Sequence[float], key: Key | None) -> None:
    """A bar for each note, from the tonic up. Notes outside the key's signature are dimmed."""
    if not any(shares):
        return
    print()
    width = min(48, columns() - 12)
    for step in range(12):
        note = (step + (key.tonic if key else 0)) % 12
        whole, part = divmod(round(8 * width * shares[note] / max(shares)), 8)
        in_key = key and (note - key.signature) % 12 in MAJOR_SCALE
        bar = paint(("█" * whole + _EIGHTHS[part]).rstrip(), key_style(key) if in_key else DIM)
        print(f"{note_names(key)[note]:<3}{shares[note]:>5.0%}    {bar}".rstrip())


def _print_timeline(details: TrackDetails) -> None:
    sections, duration = details.sections, details.track.duration
    if not sections:
        return
    keys = list(dict.fromkeys(section.key for section in sections))
    fills = {key: _FILLS[place % len(_FILLS)] for place, key in enumerate(keys)}
    width = min(columns(), 100) - len(clock(duration)) - 6
    edges = [round(width * section.start / duration) for section in sections] + [width]
    strip = "".join(
        paint(fills[section.key] * (end - start), key_style(section.key))
        for section, start, end in zip(sections, edges, edges[1:], strict=False)
    )
    print(f"\n0:00 {strip} {clock(duration)}")
    for section in sections[:_SECTIONS_SHOWN]:
        legend = paint(f"{fills[section.key]} {key_cell(section.key)}", key_style(section.key))
        print(f"{clock(section.start):>8}  {legend}")
    if (hidden := len(sections) - _SECTIONS_SHOWN) > 0:
        print(f"and {hidden} more sections; --format json lists them all")
