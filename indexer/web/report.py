"""The report: one file that holds its own data, and the styles and scripts of page/."""

import base64
import hashlib
import json
import os
from collections.abc import Iterable
from importlib.resources import files
from string import Template

import numpy as np

from indexer.clustering.space import Floats
from indexer.exchange.playlists import m3u
from indexer.library.tracks.overview import Overview
from indexer.store.records import is_unsure
from indexer.text import printable, utf8_name
from indexer.theory.keys import KEYS, Key
from indexer.theory.notation import Notation, format_key

_SCRIPTS = ("library.js", "wheel.js", "map.js", "table.js", "main.js")
_MAP_STEPS = 2000  # finer than any screen shows the map


def report_page(overview: Overview, threshold: float, styles: Floats | None = None) -> str:
    """Keys whose confidence is below `threshold` are shown as unsure.

    `styles` are the tracks' places on a map of harmonic style, to show instead of tonal space.
    """
    style, script = _source("page.css"), "\n".join(map(_source, _SCRIPTS))
    content = _data(overview, threshold, styles)
    data = json.dumps(content, ensure_ascii=False, separators=(",", ":"))
    return Template(_source("page.html")).substitute(
        policy=f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}",
        style=style,
        script=script,
        data=data.replace("<", "\\u003c"),  # so that no title can end the element that holds it
    )


def _source(name: str) -> str:
    return files(__package__).joinpath("page", name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _data(overview: Overview, threshold: float, styles: Floats | None) -> dict[str, object]:
    """A column for each field, which takes a third of the bytes of an object for each track."""
    tracks = overview.tracks
    paths = [utf8_name(track.path) for track in tracks]
    names = [os.path.basename(path) for path in paths]
    positions = overview.positions if styles is None else styles
    x, y = np.nan_to_num(positions * _MAP_STEPS, nan=-1).astype(int).T.tolist()
    return {
        "mapSteps": _MAP_STEPS,
        "mapsStyles": styles is not None,
        "method": overview.method,
        "clusters": [{"id": c.id, "label": printable(c.label)} for c in overview.clusters],
        "keys": [*map(_key, KEYS, overview.key_positions.tolist())],
        "tracks": {
            "folder": _shared(p.removesuffix(name) for p, name in zip(paths, names, strict=True)),
            "artist": _shared(track.artist or "" for track in tracks),
            "album": _shared(track.album or "" for track in tracks),
            "file": [*map(printable, names)],
            "title": [printable(track.title or "") for track in tracks],
            "seconds": [round(track.duration) for track in tracks],
            "key": [_index(track.key) for track in tracks],
            "runnerUp": [_index(track.runner_up) for track in tracks],
            "tagged": [_index(track.tagged_key) for track in tracks],
            # Rounded down, so that an unsure key never seems to reach the threshold.
            "percent": [int(round(track.confidence * 100, 2)) for track in tracks],
            "unsure": [int(is_unsure(t.key, t.confidence, threshold)) for t in tracks],
            "corrected": [int(track.corrected) for track in tracks],
            "cluster": [track.cluster or 0 for track in tracks],
            "x": x,
            "y": y,
        },
        "playlistEntries": {
            row: m3u([tracks[row]]).splitlines()[-1]
            for row, path in enumerate(paths)
            if printable(path) != path
        },
    }


def _key(key: Key, position: list[float]) -> dict[str, object]:
    return {
        "name": str(key),
        "short": format_key(key, Notation.STANDARD),
        "camelot": format_key(key, Notation.CAMELOT),
        "compatible": [other.index for other in key.compatible],
        "position": [round(value, 4) for value in position],
    }


def _index(key: Key | None) -> int:
    return key.index if key else -1


def _shared(texts: Iterable[str]) -> dict[str, object]:
    """A column whose texts repeat: each text once, and its number for each track."""
    numbers: dict[str, int] = {}
    rows = [numbers.setdefault(text, len(numbers)) for text in texts]
    return {"texts": [*map(printable, numbers)], "rows": rows}
