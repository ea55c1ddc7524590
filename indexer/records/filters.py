"""The filters. Each one's flag, check, SQL and control all come from its entry here."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import Annotated, Any

from indexer.errors import UsageError
from indexer.records.paths import folder_prefix
from indexer.records.track import ENERGIES, PRINTED_CONFIDENCE
from indexer.system import host
from indexer.system.folders import expanded
from indexer.text import fold, printable
from indexer.theory.keys import Key
from indexer.theory.notation import parse_key
from indexer.theory.scales import Scale
from indexer.theory.tempo import RANGE_MARK, TempoRange, checked_tempo_range, parse_tempo_range

_ENERGY_RANGE = re.compile(rf"(\d{{1,9}})?({RANGE_MARK})?(\d{{1,9}})?")


class Control(Enum):
    """How a user gives a filter's value. The page has one rule for each kind, in filters.js."""

    WORDS = auto()
    KEY = auto()
    ID = auto()
    PATH = auto()
    SWITCH = auto()
    """The page learns from the clause itself which tracks pass."""
    TEXT = auto()
    """Text that the field must contain."""
    CHOICE = auto()
    """A value that the field must equal."""
    NUMBER = auto()
    """A share from 0 to 1, which the field must reach."""
    RANGE = auto()
    """A range in which the field must lie."""


@dataclass(frozen=True, slots=True)
class Filter:
    clause: str
    """A condition on the view `catalogue`. `$name` is a DuckDB variable."""
    read: Callable[[Any], object] = lambda value: value
    """Takes the value, or the text that a user types for it. Raises `UsageError`."""
    bind: Callable[["Filters"], object] | None = None
    """What its variable is set to, unless that is the value itself. A range sets two."""
    control: Control = Control.TEXT
    metavar: str | None = None
    help: str = ""
    """With this, every command that takes filters has a flag for it."""
    label: str = ""
    """With this, the page has a control for it."""
    field: str = ""
    """The column of `catalogue` that the control tests, unless that has the filter's name."""

    @property
    def variables(self) -> list[str]:
        return [*dict.fromkeys(re.findall(r"\$(\w+)", self.clause))]


def _key(value: Key | str) -> Key:
    return value if isinstance(value, Key) else parse_key(str(value))


def _words(value: str | tuple[str, ...]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def _confidence(value: float) -> float:
    if not 0 <= value <= 1:
        raise UsageError(f"--min-confidence is from 0 to 1, not {value:g}; try 0.8")
    return value


def _cluster(value: int) -> int:
    if not 0 <= value <= 2**31:
        raise UsageError(f"no cluster can have the id {value}; `tonal cluster` lists them")
    return value


def _prefix(filters: "Filters") -> str | None:
    return folder_prefix(host.real_path(expanded(filters.under))) if filters.under else None


def _tempos(value: TempoRange | str) -> TempoRange:
    return parse_tempo_range(value) if isinstance(value, str) else checked_tempo_range(*value)


def _energies(value: tuple[int, int] | int | str) -> tuple[int, int]:
    """As in "6-8", "7", "6-" or "-3"."""
    lowest, highest = ENERGIES[0], ENERGIES[-1]
    if isinstance(value, int | str):
        found = _ENERGY_RANGE.fullmatch(str(value).strip())
        if not found or not (found[1] or found[3]):
            raise UsageError(f"'{value}' is not a range of energy; write it as in 6-8")
        value = int(found[1] or lowest), int((found[3] or highest) if found[2] else found[0])
    low, high = value
    if low not in ENERGIES or high not in ENERGIES:
        wrong = high if low in ENERGIES else low
        raise UsageError(f"energy is a whole number from {lowest} to {highest}, not {wrong}")
    if low > high:
        raise UsageError(f"'{low}-{high}' runs backwards; write it as {high}-{low}")
    return low, high


def _genre(value: str) -> str:
    if not (text := printable(str.strip(value))):
        raise UsageError("--genre needs some text to look for, as in --genre house")
    return text


def _name(value: str) -> str:
    """With no locale, an argument comes as surrogates that stand for the bytes of its UTF-8."""
    return str.encode(value, "utf-8", "surrogateescape").decode("utf-8", "surrogateescape")


def _scale(value: Scale | str) -> Scale:
    name = " ".join(re.findall(r"[^\s_-]+", value)).lower()
    if name not in [*Scale]:
        raise UsageError(f"there is no scale '{value}'; choose from {', '.join(Scale)}")
    return Scale(name)


@dataclass(frozen=True, slots=True, kw_only=True)
class Filters:
    """Which tracks a command works on. A track must pass every filter that is set."""

    words: Annotated[
        tuple[str, ...],
        Filter(
            "list_bool_and([contains(search_text, word) FOR word IN $only_words::VARCHAR[]])",
            _words,
            lambda filters: fold(" ".join(filters.words)).split() or None,
            Control.WORDS,
            label="Search",
        ),
    ] = ()
    """Each must occur in the artist, title, album, album artist, composer or file name.

    Case and accents are ignored.
    """
    key: Annotated[
        Key | None,
        Filter(
            "list_contains($only_keys::INTEGER[], key)",
            _key,
            lambda filters: [filters.key],
            Control.KEY,
            metavar="KEY",
            help="Only this key.",
            label="Keys",
        ),
    ] = None
    compatible_with: Annotated[
        Key | None,
        Filter(
            "list_contains($only_compatible::INTEGER[], key)",
            _key,
            lambda filters: filters.compatible_with and filters.compatible_with.compatible,
            Control.KEY,
            metavar="KEY",
            help="Only keys that mix with this one.",
        ),
    ] = None
    min_confidence: Annotated[
        float | None,
        Filter(
            f"{PRINTED_CONFIDENCE} >= $only_confidence::DOUBLE",
            _confidence,
            control=Control.NUMBER,
            metavar="X",
            help="Only keys with at least this confidence, from 0 to 1.",
            label="Least confidence",
            field="confidence",
        ),
    ] = None
    cluster: Annotated[
        int | None,
        Filter(
            "cluster = $only_cluster::BIGINT",
            _cluster,
            control=Control.ID,
            metavar="ID",
            help="Only this cluster.",
            label="Clusters",
        ),
    ] = None
    under: Annotated[
        Path | None,
        Filter(
            "starts_with(path, $only_under::VARCHAR)",
            Path,
            _prefix,
            Control.PATH,
            metavar="FOLDER",
            help="Only tracks below this folder.",
            label="Folder",
        ),
    ] = None
    mismatched: Annotated[
        bool,
        Filter(
            "is_mistagged OR NOT $only_mismatched",
            control=Control.SWITCH,
            help="Only files whose key tag differs from tonal's key.",
            label="Tag disagrees",
        ),
    ] = False
    missing: bool = False
    """The missing tracks, in place of those that are present."""
    ids: Annotated[
        tuple[int, ...] | None, Filter("id IN (SELECT unnest($only_ids::INTEGER[]))", tuple)
    ] = None
    unsure: Annotated[
        bool,
        Filter(
            f"key IS NOT NULL AND {PRINTED_CONFIDENCE} < $only_below::DOUBLE",
            bind=lambda filters: filters.threshold,
            control=Control.SWITCH,
            help="Only keys too unsure for `tonal tag` to write.",
            label="Unsure",
        ),
    ] = False
    """The tracks whose key `is_unsure`."""
    threshold: float | None = None
    """The confidence below which a key is unsure. None leaves it to the setting."""
    tempo: Annotated[
        TempoRange | None,
        Filter(
            # A track that is tagged 128 and measured at 128.02 belongs to 120-128.
            "tempo BETWEEN $only_slowest::DOUBLE AND $only_fastest::DOUBLE OR own_tempo IS NULL"
            " AND bpm BETWEEN $only_slowest::DOUBLE AND $only_fastest::DOUBLE",
            _tempos,
            control=Control.RANGE,
            metavar="RANGE",
            help="Only these tempos, as in 120-128.",
            label="Tempo",
        ),
    ] = None
    """The slowest and the fastest, both included."""
    playlist: Annotated[
        Path | None,
        Filter(
            "",  # the library reads it into `ids`
            Path,
            control=Control.PATH,
            metavar="FILE",
            help="Only the tracks of a playlist or crate, in its order.",
        ),
    ] = None
    """A playlist, a Serato crate or a collection. The tracks then have its order."""
    playlist_name: Annotated[
        str | None,
        Filter(
            "",
            _name,
            metavar="NAME",
            help="Which playlist of a Rekordbox, Traktor or iTunes file.",
        ),
    ] = None
    """If `playlist` is a collection, one of its playlists, as in "Friday" or "Gigs/Friday"."""
    energy: Annotated[
        tuple[int, int] | None,
        Filter(
            "energy BETWEEN $only_calmest::INTEGER AND $only_liveliest::INTEGER",
            _energies,
            control=Control.RANGE,
            metavar="RANGE",
            help="Only this energy, from 1 to 10, as in 6-8.",
            label="Energy",
        ),
    ] = None
    """The lowest and the highest, both included."""
    genre: Annotated[
        str | None,
        Filter(
            "contains(lower(strip_accents(genre)), lower(strip_accents($only_genre::VARCHAR)))",
            _genre,
            metavar="TEXT",
            help="Only genre tags that contain this text.",
            label="Genre",
        ),
    ] = None
    """It must occur in the genre tag, whatever its case and accents."""
    scale: Annotated[
        Scale | None,
        Filter(
            "scale = $only_scale::VARCHAR",
            _scale,
            control=Control.CHOICE,
            metavar="NAME",
            help=f"Only this scale: {', '.join(Scale)}.",
            label="Scale",
        ),
    ] = None

    def __post_init__(self) -> None:
        for name, value in given_filters(self).items():
            try:
                object.__setattr__(self, name, FILTERS[name].read(value))
            except (TypeError, ValueError):
                raise UsageError(f"the filter {name} cannot be {value!r}") from None

    def with_threshold(self, threshold: float) -> "Filters":
        return replace(self, threshold=threshold) if self.threshold is None else self


FILTERS: dict[str, Filter] = {
    name: hint.__metadata__[0]
    for name, hint in Filters.__annotations__.items()
    if hasattr(hint, "__metadata__")
}


PAGE_FILTERS = {name: each for name, each in FILTERS.items() if each.label}


def given_filters(filters: Filters) -> dict[str, Any]:
    values = {name: getattr(filters, name) for name in FILTERS}
    return {name: each for name, each in values.items() if each is not None and each is not False}


ALL_TRACKS = Filters()
