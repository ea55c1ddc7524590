"""The library as the page reads it: a column for each field, a third of the size of objects."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from indexer.clustering.space import Floats
from indexer.formats.playlists import m3u_line
from indexer.library.tracks.overview import Overview
from indexer.text import printable, utf8_name
from indexer.theory.keys import KEYS, Key
from indexer.theory.notation import Notation, format_key

_MAP_STEPS = 2000  # finer than any screen shows the map


def page_data(
    overview: Overview, threshold: float, styles: Floats | None = None
) -> dict[str, object]:
    """Keys and tempos whose confidence is below `threshold` are shown as unsure.

    `styles` are the tracks' places on a map of harmonic style, to show instead of tonal space.
    """
    tracks = overview.tracks
    paths = [path if path.isascii() else utf8_name(path) for path in tracks.paths]
    parts = [path.rpartition(os.sep) for path in paths]
    return {
        "threshold": threshold,
        "mapSteps": _MAP_STEPS,
        "mapsStyles": styles is not None,
        "method": overview.method,
        "clusters": [{"id": c.id, "label": printable(c.label)} for c in overview.clusters],
        "keys": [*map(_key, KEYS, overview.key_positions.tolist())],
        "tracks": {
            "id": tracks.ids.tolist(),
            "folder": _shared(folder + separator for folder, separator, _ in parts),
            "artist": _shared(tracks.artists),
            "album": _shared(tracks.albums),
            "file": [printable(name) for *_, name in parts],
            "title": [*map(printable, tracks.titles)],
            "seconds": np.rint(tracks.durations).astype(int).tolist(),
            "key": tracks.keys.tolist(),
            "runnerUp": tracks.runners_up.tolist(),
            "tagged": tracks.tagged_keys.tolist(),
            # Rounded down, so that an unsure key never seems to reach the threshold.
            "percent": np.round(100 * tracks.confidences, 2).astype(int).tolist(),
            "unsure": ((tracks.keys >= 0) & (tracks.confidences < threshold)).astype(int).tolist(),
            "corrected": tracks.corrected.astype(int).tolist(),
            "tempo": tracks.tempos.tolist(),
            "unsureTempo": (tracks.tempo_confidences < threshold).astype(int).tolist(),
            "cluster": tracks.clusters.tolist(),
            **map_places(overview.positions if styles is None else styles),
        },
        "playlistEntries": {
            row: m3u_line(Path(tracks.paths[row]))
            for row, path in enumerate(paths)
            if not path.isprintable() and printable(path) != path
        },
    }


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


def _shared(texts: Iterable[str]) -> dict[str, object]:
    """A column whose texts repeat: each text once, and its number for each track."""
    numbers: dict[str, int] = {}
    rows = [numbers.setdefault(text, len(numbers)) for text in texts]
    return {"texts": [*map(printable, numbers)], "rows": rows}
