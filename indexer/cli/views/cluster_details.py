"""One cluster in full."""

import textwrap
from collections.abc import Sequence

from indexer.cli.views.formats import Format
from indexer.cli.views.json_csv import print_record
from indexer.cli.views.terminal import BOLD, columns, paint, print_field, shorten
from indexer.library.clusters.details import ClusterDetails
from indexer.records.track import ENERGIES, Track
from indexer.text import counted, printable

_TRACKS_SHOWN = 5


def print_cluster(details: ClusterDetails, output: Format) -> None:
    cluster = details.cluster
    tallies: dict[str, Sequence[tuple[object, int]]] = {
        "progressions": details.progressions,
        "keys": details.keys,
        "artists": details.artists,
        "genres": details.genres,
    }
    if output != Format.TABLE:
        record = {
            "id": cluster.id,
            "label": cluster.label,
            "method": details.method,
            "size": len(cluster.tracks),
            "tightness": round(cluster.tightness, 4),
            "description": details.description,
            **{name: {str(v): n for v, n in tally} for name, tally in tallies.items()},
            "tempos": details.tempos,
            "energies": details.energies,
            "typical": cluster.typical.path,
            "paths": [track.path for track in cluster.tracks],
            "ids": [track.id for track in cluster.tracks],
            "joined": [track.id for track in details.joined],
        }
        print_record(record, output)
        return
    print(paint(printable(cluster.label), BOLD))
    heading = (
        f"Cluster {cluster.id} by {details.method} has {counted(len(cluster.tracks), 'track')}."
    )
    print(textwrap.fill(" ".join([heading, *details.description]), min(columns(), 100)), end="\n\n")
    for name, tally in tallies.items():
        heading = "Loops" if name == "progressions" else name.capitalize()
        print_field(heading, ", ".join(f"{value} ({n:,})" for value, n in tally))
    print_field("Tempo", _between(details.tempos, "BPM"))
    print_field("Energy", _between(details.energies, f"of {ENERGIES[-1]}"))
    _print_tracks("Most typical", cluster.tracks[:_TRACKS_SHOWN])
    _print_tracks("Joined since the last run", details.joined)


def _between(ends: tuple[int, int] | None, unit: str) -> str:
    return f"mostly {' to '.join(map(str, sorted({*ends})))} {unit}" if ends else ""


def _print_tracks(heading: str, tracks: Sequence[Track]) -> None:
    if tracks:
        print(f"\n{heading}:")
    for track in tracks[:_TRACKS_SHOWN]:
        print(shorten(f"{track.id:>8}  {printable(track.name)}", columns()))
    if len(tracks) > _TRACKS_SHOWN:
        print(f"{'':>8}  and {len(tracks) - _TRACKS_SHOWN:,} more")
