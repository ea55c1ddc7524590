"""The settings file, in TOML. Flags override it."""

import codecs
import difflib
import os
import re
import reprlib
import tomllib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeVar

from indexer.errors import FileError, UsageError
from indexer.formats.encodings import read_text
from indexer.records.choices import OldPitch
from indexer.system.folders import expanded, settings_folder
from indexer.theory.notation import Notation
from indexer.theory.tempo import FASTEST, SLOWEST, TempoRange, parse_tempo_range

T = TypeVar("T")
_Reader = Callable[[object], object]


@dataclass(frozen=True, slots=True, kw_only=True)
class PlaylistSettings:
    folder: Path
    relative_to: Path | None = None
    clusters: bool = True
    saved: tuple[tuple[str, str], ...] = ()
    """Pairs of a name and a query."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """docs/reference/settings.md describes each setting."""

    folders: tuple[Path, ...] = ()
    exclude: tuple[str, ...] = ()
    jobs: int | None = None
    notation: Notation = Notation.STANDARD
    threshold: float = 0.8
    comment: bool = False
    keep_mtime: bool = False
    tempo_tolerance: float = 0.06
    recluster_growth: float = 0.1
    recluster_days: float = 7
    poll_seconds: float = 3
    reconcile_minutes: float = 10
    decoder_timeout: float = 30
    tag_encoding: str | None = None
    tempo_range: TempoRange | None = None
    cue_sheets: bool = True
    mpd_song_names: bool = False
    tag_bpm: bool = False
    vorbis_key: bool = False
    overwrite: bool = False
    old_pitch: OldPitch | None = None
    playlists: PlaylistSettings | None = None


def overridden(options: T, flags: Mapping[str, Any]) -> T:
    """A copy of `options` in which each flag that is not None replaces the field of its name."""
    given = {name: value for name, value in flags.items() if value is not None}
    return replace(options, **given)  # type: ignore[type-var]


def settings_path() -> Path | None:
    return folder / "settings.toml" if (folder := settings_folder()) else None


def load_settings(path: Path | None = None) -> Settings:
    """Read `path`, else `$TONAL_CONFIG`, else the user's settings file if there is one."""
    if path is None and (chosen := os.environ.get("TONAL_CONFIG")):
        path = Path(chosen)
    if path is None:
        path = settings_path()
        if path is None or not os.path.exists(path):
            return Settings()
    values, home = _read_table(path, _parse(path), _READERS), expanded(path).parent
    if "playlists" in values:
        table = _read_table(path, values["playlists"], _PLAYLIST_READERS, "playlists.")
        if "folder" not in table:
            raise FileError(path, '[playlists] needs a folder, as in folder = "~/Music/Playlists"')
        places = {name: home / table[name] for name in table.keys() & {"folder", "relative_to"}}
        values["playlists"] = PlaylistSettings(**table | places)
    settings = Settings(**values)
    return replace(settings, folders=tuple(home / folder for folder in settings.folders))


def _read_table(
    path: Path, table: Mapping[str, Any], readers: Mapping[str, _Reader], within: str = ""
) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for written, value in table.items():
        key = written.strip().lower().replace("-", "_")
        name = within + key
        if key not in readers:
            near = difflib.get_close_matches(key, readers, 1)
            advice = f"did you mean {near[0]}?" if near else f"choose from {', '.join(readers)}"
            if key in _READERS:
                advice = "move it above [playlists]"
            raise FileError(path, f"there is no setting '{within}{written}'; {advice}")
        if isinstance(value, dict) and readers[key] not in (_table, _queries):
            raise FileError(path, f"the setting {name} is a table; write it as {key} = value")
        if key in values:
            raise FileError(path, f"the setting {name} is there twice; keep one")
        try:
            values[key] = readers[key](value)
        except ValueError as error:
            cause = f"the setting {name} must be {error}, not {reprlib.repr(value)}"
            raise FileError(path, cause) from error
    return values


def _parse(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise FileError(path, "it is nested too deeply; no setting needs that") from None
    except ValueError as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else text.rstrip().rpartition("\n")[2]
        advice = "write each setting as name = value, with text in straight quotes"
        if "\\" in line:
            advice = "put a Windows path in 'single quotes'"
        elif "\xa0" in line:
            advice = "type a plain space in place of the non-breaking one"
        raise FileError(path, f"not valid TOML at `{line.strip()}`: {error}; {advice}") from error


def _texts(value: object) -> tuple[str, ...]:
    items = value if isinstance(value, list) else [value]
    if not all(isinstance(item, str) and item.strip() and item.isprintable() for item in items):
        raise ValueError("a list of quoted names, with any backslash inside 'single quotes'")
    return tuple(map(str, items))


def _folder(value: object) -> Path:
    if not (isinstance(value, str) and value.strip() and value.isprintable()):
        raise ValueError("the path of a folder, with any backslash inside 'single quotes'")
    return Path(os.path.expanduser(value))


def _table(value: object) -> dict[str, object]:
    if not isinstance(value, dict):
        raise ValueError("a table, which begins with its name in [brackets]")
    return value


def _queries(value: object) -> tuple[tuple[str, str], ...]:
    """A query is checked only when it runs, so that a wrong one stops no other playlist."""
    return tuple((name, str(query)) for name, query in _table(value).items())


def _number(lowest: float, highest: float, *, whole: bool = False) -> Callable[[object], float]:
    def read(value: object) -> float:
        with suppress(ValueError):
            number = float(str(value))  # a number in quotes is no error
            if lowest <= number <= highest and not (whole and number % 1):
                return int(number) if whole else number
        raise ValueError(f"a {'whole ' * whole}number from {lowest:g} to {highest:g}")

    return read


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("true or false")
    return value


def _one_of(choices: type[StrEnum]) -> _Reader:
    def read(value: object) -> StrEnum:
        name = re.sub(r"[\s_-]", "", str(value)).lower()
        if name not in list(choices):
            raise ValueError(f"one of {', '.join(choices)}")
        return choices(name)

    return read


def _encoding(value: object) -> str | None:
    if str(value).lower() == "auto":
        return None
    with suppress(LookupError, ValueError):
        if b"Title 1".decode(name := codecs.lookup(str(value)).name) == "Title 1":
            return name
    raise ValueError('"auto" or a code page, such as "cp1251", "gbk" or "latin-1"')


def _tempo_range(value: object) -> TempoRange:
    with suppress(UsageError):
        text = "-".join(map(str, value)) if isinstance(value, list) else str(value)
        slowest, fastest = parse_tempo_range(text)
        if SLOWEST <= slowest < fastest - 1 < FASTEST:
            return slowest, fastest
    raise ValueError("the slowest and the fastest tempo, as in [70, 140]")


_READERS: dict[str, _Reader] = {
    "folders": lambda value: tuple(Path(os.path.expanduser(text)) for text in _texts(value)),
    "exclude": _texts,
    "jobs": _number(1, 256, whole=True),
    "notation": _one_of(Notation),
    "threshold": _number(0, 1),
    "comment": _flag,
    "keep_mtime": _flag,
    "tempo_tolerance": _number(0, 1),
    "recluster_growth": _number(0, 100),
    "recluster_days": _number(0, 36500),
    "poll_seconds": _number(0.1, 86400),
    "reconcile_minutes": _number(0.01, 10080),
    "decoder_timeout": _number(1, 3600),
    "tag_encoding": _encoding,
    "tempo_range": _tempo_range,
    "cue_sheets": _flag,
    "mpd_song_names": _flag,
    "tag_bpm": _flag,
    "vorbis_key": _flag,
    "overwrite": _flag,
    "old_pitch": _one_of(OldPitch),
    "playlists": _table,
}
_PLAYLIST_READERS: dict[str, _Reader] = {
    "folder": _folder,
    "relative_to": _folder,
    "clusters": _flag,
    "saved": _queries,
}
