"""The library as the page reads it, with the rules by which it searches, filters and sorts.

page/shared/library.js has the types. Each field is a column, which is far smaller than objects.
"""

import os
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.space import Floats
from indexer.formats.playlists import m3u_line, vlc_options
from indexer.library.tracks.overview import SHOWN_COLUMNS, Overview
from indexer.records.filters import PAGE_FILTERS, Filter
from indexer.records.paths import text_to_name
from indexer.records.track import HEADINGS, is_unsure
from indexer.text import fold, printable, utf8_name
from indexer.theory.keys import KEYS, Key, note_names
from indexer.theory.notation import Notation, format_key

_MAP_STEPS = 2000  # finer than any screen shows the map
_LAST_MARK = 0x1F000  # no later character has a case or combines


def page_data(
    overview: Overview, threshold: float, styles: Floats | None = None
) -> dict[str, object]:
    """Tempos whose confidence is below `threshold` are shown as unsure.

    `styles` are the tracks' places on a map of harmonic style, to show instead of tonal space.
    """
    tracks = overview.tracks
    names = [*map(text_to_name, tracks["path"])]
    paths = [name if name.isascii() else utf8_name(name) for name in names]
    starts, ends = tracks["file_start"], tracks["file_end"]
    songs = {row: (starts[row], ends[row]) for row in np.flatnonzero(ends).tolist()}
    parts = [path.rpartition(os.sep) for path in paths]
    return {
        "headings": HEADINGS,
        "filters": [_filter(name, each) for name, each in PAGE_FILTERS.items()],
        "folding": _folding(),
        "separator": os.sep,
        "keys": [*map(_key, KEYS, overview.key_positions.tolist())],
        "method": overview.method,
        "clusters": [{"id": c.id, "label": printable(c.label)} for c in overview.clusters],
        "map": map_places(overview.positions if styles is None else styles)
        | {"ofStyles": styles is not None},
        "tracks": track_columns(overview, threshold)
        | {
            "folder": _shared(folder + separator for folder, separator, _ in parts),
            "file": [printable(name) for *_, name in parts],
        },
        # As single texts, these cost the browser next to nothing until they are used.
        "searchTexts": "\n".join(text.replace("\n", " ") for text in tracks["search_text"]),
        "ranks": {name: " ".join(map(str, each.tolist())) for name, each in overview.ranks.items()},
        "songStarts": {row: start for row, (start, _) in songs.items()},
        "playlistEntries": {
            row: "\n".join(
                [*vlc_options(*songs.get(row, (None, None))), m3u_line(Path(names[row]))]
            )
            for row, path in enumerate(paths)
            if row in songs or (not path.isprintable() and printable(path) != path)
        },
    }


def track_columns(overview: Overview, threshold: float) -> dict[str, object]:
    tracks = overview.tracks
    unsure_tempo = is_unsure(tracks["tempo"] > 0, tracks["tempo_certainty"], threshold)
    columns = {name: tracks[name] for name in SHOWN_COLUMNS} | {
        "duration": np.rint(tracks["duration"]).astype(int),
        "unsure_tempo": unsure_tempo,
    }
    return {name: _column(values) for name, values in columns.items()}


def map_places(positions: Floats) -> dict[str, object]:
    """In `steps` across and down, with -1 for a track that has no place."""
    x, y = np.nan_to_num(positions * _MAP_STEPS, nan=-1).astype(int).T.tolist()
    return {"steps": _MAP_STEPS, "x": x, "y": y}


def _filter(name: str, entry: Filter) -> dict[str, object]:
    control, field = entry.control.name.lower(), entry.field or name
    return {"name": name, "control": control, "label": entry.label, "field": field}


@cache
def _folding() -> dict[str, str]:
    """The characters that `fold` does more to than lower-casing, for the page's own `fold`."""
    letters = map(chr, range(0x80, _LAST_MARK))
    plain = (each for each in letters if each.isprintable() and not unicodedata.decomposition(each))
    return {
        each: folded
        for each in plain
        if (folded := fold(each)) != each.lower() and unicodedata.is_normalized("NFKD", each)
    }


def _key(key: Key, position: list[float]) -> dict[str, object]:
    return {
        "name": str(key),
        "short": format_key(key, Notation.STANDARD),
        "camelot": format_key(key, Notation.CAMELOT),
        "compatible": [other.index for other in key.compatible],
        "notes": note_names(key),
        "position": [round(value, 4) for value in position],
    }


def _column(values: NDArray[Any]) -> object:
    if values.dtype == object:
        return _shared(values)
    return (values.astype(int) if values.dtype == bool else values).tolist()


def _shared(texts: Iterable[str]) -> dict[str, object]:
    """A column of texts: each text once, and its number for each track."""
    numbers: dict[str, int] = {}
    rows = [numbers.setdefault(text, len(numbers)) for text in texts]
    return {"texts": [*map(printable, numbers)], "rows": rows}
