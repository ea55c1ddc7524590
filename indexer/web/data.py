"""The library as the page reads it: a column for each field, a third of the size of objects."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.space import Floats
from indexer.formats.playlists import m3u_line, vlc_options
from indexer.library.tracks.overview import Overview
from indexer.records.paths import text_to_name
from indexer.records.track import HEADINGS, is_unsure
from indexer.text import printable, utf8_name
from indexer.theory.keys import KEYS, Key
from indexer.theory.notation import Notation, format_key
from indexer.theory.scales import Scale

_MAP_STEPS = 2000  # finer than any screen shows the map
_PLAIN_COLUMNS = ("id", "artist", "genre", "cluster", *HEADINGS)


def page_data(
    overview: Overview, threshold: float, styles: Floats | None = None
) -> dict[str, object]:
    """Keys and tempos whose confidence is below `threshold` are shown as unsure.

    `styles` are the tracks' places on a map of harmonic style, to show instead of tonal space.
    """
    tracks = overview.tracks
    names = [*map(text_to_name, tracks["path"])]
    paths = [name if name.isascii() else utf8_name(name) for name in names]
    starts, ends = tracks["file_start"], tracks["file_end"]
    songs = {row: (starts[row], ends[row]) for row in np.flatnonzero(ends).tolist()}
    parts = [path.rpartition(os.sep) for path in paths]
    return {
        "mapSteps": _MAP_STEPS,
        "mapsStyles": styles is not None,
        "method": overview.method,
        "scales": [*Scale],
        "clusters": [{"id": c.id, "label": printable(c.label)} for c in overview.clusters],
        "keys": [*map(_key, KEYS, overview.key_positions.tolist())],
        "tracks": {
            **{name: _column(tracks[name]) for name in _PLAIN_COLUMNS},
            "folder": _shared(folder + separator for folder, separator, _ in parts),
            "file": [printable(name) for *_, name in parts],
            "title": [*map(printable, tracks["title"])],
            "seconds": np.rint(tracks["duration"]).astype(int).tolist(),
            "tagged": tracks["tagged_key"].tolist(),
            "written": tracks["written_key"].tolist(),
            **correctable_columns(tracks, threshold),
            **map_places(overview.positions if styles is None else styles),
        },
        "songRows": [*songs],
        "playlistEntries": {
            row: "\n".join(
                [*vlc_options(*songs.get(row, (None, None))), m3u_line(Path(names[row]))]
            )
            for row, path in enumerate(paths)
            if row in songs or (not path.isprintable() and printable(path) != path)
        },
    }


def correctable_columns(
    tracks: Mapping[str, NDArray[Any]], threshold: float
) -> dict[str, list[Any]]:
    """All that a correction changes."""
    columns = {
        "key": tracks["key"],
        "runnerUp": tracks["runner_up"],
        # Rounded down, so that an unsure key never seems to reach the threshold.
        "percent": np.round(100 * tracks["confidence"], 2),
        "unsure": is_unsure(tracks["key"] >= 0, tracks["confidence"], threshold),
        "corrected": tracks["corrected"],
        "scale": np.select([tracks["scale"] == each for each in Scale], range(len(Scale)), -1),
        "unsureTempo": is_unsure(tracks["tempo"] > 0, tracks["tempo_certainty"], threshold),
    }
    whole = {name: column.astype(int).tolist() for name, column in columns.items()}
    return whole | {"tempo": tracks["tempo"].tolist()}


def map_places(positions: Floats) -> dict[str, list[int]]:
    """-1 for a track that has no place."""
    x, y = np.nan_to_num(positions * _MAP_STEPS, nan=-1).astype(int).T.tolist()
    return {"x": x, "y": y}


def _key(key: Key, position: list[float]) -> dict[str, object]:
    return {
        "name": str(key),
        "short": format_key(key, Notation.STANDARD),
        "camelot": format_key(key, Notation.CAMELOT),
        "compatible": [other.index for other in key.compatible],
        "position": [round(value, 4) for value in position],
    }


def _column(values: NDArray[Any]) -> object:
    return _shared(values) if values.dtype == object else values.tolist()


def _shared(texts: Iterable[str]) -> dict[str, object]:
    """A column whose texts repeat: each text once, and its number for each track."""
    numbers: dict[str, int] = {}
    rows = [numbers.setdefault(text, len(numbers)) for text in texts]
    return {"texts": [*map(printable, numbers)], "rows": rows}
